//! The form ν_A of a piece A, whose residue divisor is A less its opposite, and how it depends on the model.

use crate::algebra::{Element, Field, Poly, Polynomials, Quotients};
use crate::coleman::chords::LocalTerm;
use crate::curve::{Change, Piece};
use crate::fields::LocalField;
use crate::runtime::Step;

/// The numerator n of ν = n/u·dx/y.
pub fn third_kind_numerator<S: Field>(k: &S, piece: &Piece<S::Element>) -> Vec<S::Element> {
    k.mul_mod(&k.derivative(&piece.u), &piece.v, &piece.u)
}

/// Σ multiplicity·½ν, less the same sum on the model that a change leads to, in that model's ω_j. There each ν is a
/// proper fraction, or a multiple of x^g·dx/y, so the difference is the polynomial part of the form. Only the user's model
/// may have a point of the divisor at infinity.
pub fn holomorphic_excess<K: LocalField>(
    k: &K,
    change: &Change<Element<K>>,
    terms: &[LocalTerm<K>],
    g: usize,
    is_users: bool,
) -> Step<Poly<K>> {
    let mut excess = k.resized(Vec::new(), g);
    for LocalTerm { term, piece } in terms.iter().filter(|moved| !moved.piece.is_symmetric()) {
        let [numerator, mut denominator] = change.fraction(k, &third_kind_numerator(k, piece), &piece.u, g);
        if is_users && term.summand.piece().is_none() {
            denominator.pop();
        }
        let scale = k.div(&k.big_integer(&term.halves), &k.times(&denominator[denominator.len() - 1], 2))?;
        let polynomial = k.resized(k.quotient(&numerator, &k.monic(&denominator)?), g);
        excess = k.poly_add(&excess, &k.scaled(&polynomial, &scale));
    }
    Ok(excess)
}
