//! Rounding a piece: replacing a wide ball by an exact piece in it, so that the losses of a ladder do not add up.
//!
//! The true piece is joined to the exact one by the family u_t = u_0 + tδ, which is proved analytic for v(t) ≥ −v(p).
//! So a valuation does not change along it, and an integral changes by a tiny integral of known size.

use super::model::{BallPiece, EvenModel};
use crate::algebra::{Element, Poly, Polynomials, Quotients};
use crate::curve::Piece;
use crate::fields::{Attempt, HasPrecision, Hensel, LocalField, least_precision};
use crate::runtime::{Step, Stop};

/// The record of one replacement.
pub struct Rounding<K: LocalField> {
    /// A ball that holds every u_t.
    family: Poly<K>,
    slope: i64,
    bound: i64,
}

impl<K: LocalField> Rounding<K> {
    /// A valuation for the change in the integral of r·dx/y, for a polynomial r.
    ///
    /// The derivative of the integral in t is minus the leading coefficient of rδ/y modulo u_t. As the family is
    /// analytic for v(t) ≥ −v(p), the n-th Taylor coefficient of that is smaller than its bound by p^n, which n + 1
    /// divides in the ring of integers. So integrating from 0 to 1 loses nothing.
    fn polynomial_bound(&self, k: &K, r: &[Element<K>]) -> i64 {
        self.bound + k.weighted_valuation(r, self.slope)
    }

    /// That of r·dx/2y.
    pub fn form_bound(&self, k: &K, r: &[Element<K>]) -> i64 {
        self.polynomial_bound(k, r) - k.valuation_of_two()
    }

    /// That of r·dx/y, for r = numerator/denominator. It fails if the family may meet a pole.
    ///
    /// The inverse of the denominator is its adjugate over its norm.
    pub fn fraction_bound(&self, k: &K, numerator: &[Element<K>], denominator: &[Element<K>]) -> Step<i64> {
        let adjugate = (self.family.len() as i64 - 2) * k.weighted_valuation(denominator, self.slope);
        Ok(self.polynomial_bound(k, numerator) + adjugate - k.valuation(&k.norm(&self.family, denominator)?)?)
    }

    /// Fails unless the families keep clear of the piece, so that they change no Néron symbol with it.
    pub fn require_clear(k: &K, roundings: &[Self], pole: &BallPiece<K>) -> Step<()> {
        roundings.iter().try_for_each(|rounding| rounding.fraction_bound(k, &[], &pole.u).map(drop))
    }
}

/// When to round: once a piece has lost `slack` of the digits that it could have.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub slack: i64,
}

impl Tolerance {
    /// For a result of so many digits. A third of the others may be lost at a time.
    pub fn above(k: &impl LocalField, digits: i64) -> Self {
        Tolerance { slack: (k.digits() - digits) / 3 }
    }

    /// Inexact input has no digit to spare, so its pieces are rounded as soon as they lose one.
    pub fn of(k: &impl LocalField, attempt: Attempt) -> Self {
        if attempt.is_frugal { Tolerance { slack: 0 } } else { Tolerance::above(k, attempt.target) }
    }

    /// The piece, rounded if it is due and can be.
    pub fn apply<K: LocalField>(
        self,
        model: &EvenModel<K>,
        piece: BallPiece<K>,
        roundings: &mut Vec<Rounding<K>>,
    ) -> Step<BallPiece<K>> {
        let lost =
            least_precision(model.f).min(model.k.digits()) - least_precision(&piece.u).min(least_precision(&piece.v));
        // A piece near infinity is rounded at a worse price, so it waits longer.
        if lost <= self.slack || (lost <= 2 * self.slack && model.k.root_slope(&piece.u) > 0) {
            return Ok(piece);
        }
        match round(model.k, model.f, &piece) {
            Ok((rounded, rounding)) => {
                roundings.push(rounding);
                Ok(rounded)
            }
            Err(stop) if stop.is_singular() => Ok(piece),
            Err(stop) => Err(stop),
        }
    }
}

/// An exact piece on y² = f inside the given ball, and the record of the replacement.
///
/// Let (u, v) be the exact piece, and f − v² = uw. Modulo u_t, f is v²(1 + ε) with ε = −tδ·w/v². If ε/4 has a positive
/// valuation, then the binomial series of v·√(1 + ε) is a branch of y on the family. It is the only one within 2πv of v.
/// Deep in a node w is as small as v, so δ need only be smaller than v, and not than its square.
pub fn round<K: LocalField>(k: &K, f: &[Element<K>], piece: &BallPiece<K>) -> Step<(BallPiece<K>, Rounding<K>)> {
    let (lower, e) = (&piece.u[..piece.degree()], k.ramification_index());
    let family: Poly<K> = lower.iter().map(|c| k.add_error(c, c.precision() - e)).chain([k.one()]).collect();
    let (slope, two) = (k.root_slope(&family), k.valuation_of_two());
    let displacement = lower.iter().zip(0..).map(|(c, i)| c.precision() - i * slope).min().unwrap_or(0);
    let u: Poly<K> = piece.u.iter().map(|c| k.centre(c)).collect();
    let v = k.sharpen_sqrt(f, &u, &piece.v)?;
    let w = k.quotient(&k.poly_sub(f, &k.poly_mul(&v, &v)), &u);
    let over_v = |a: &[Element<K>]| Step::Ok(k.weighted_valuation(&k.div_mod(a, &v, &family)?, slope));
    let inverse_valuation = over_v(&[k.one()])?;
    let converges = |w_over_v: i64| displacement - e + w_over_v + inverse_valuation > 2 * two;
    let is_analytic = converges(k.weighted_valuation(&w, slope) + inverse_valuation) || converges(over_v(&w)?);
    if !is_analytic || k.weighted_valuation(&k.poly_sub(&piece.v, &v), slope) + inverse_valuation <= two {
        return Err(Stop::TooFewDigits);
    }
    let bound = displacement + inverse_valuation + (piece.degree() as i64 - 1) * slope;
    Ok((Piece { u, v }, Rounding { family, slope, bound }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fields::FieldPlace;
    use crate::fields::Number;
    use crate::fields::Place;
    use crate::fields::Qp;
    use crate::fields::number_field;
    use crate::kernel::Big;

    /// Near x = π^20 the curve is y² = x², so a move by π^n changes the integral of dx/2y by ½·log(1 + π^(n − 20)).
    fn rounds_a_point_in_a_node(k: &impl LocalField) {
        let (power, e, two) = (|n| k.shift(&k.one(), n), k.ramification_index(), k.valuation_of_two());
        let f = k.poly_mul(&[power(99), k.zero(), k.one()], &[k.one(), k.integer(4), k.integer(4)]);
        let rounded = |x_digits, y_digits| {
            let u = vec![k.add_error(&k.neg(&power(20)), x_digits), k.one()];
            round(k, &f, &Piece { u, v: vec![k.add_error(&power(20), y_digits)] })
        };
        for n in 21 + e + 2 * two..40 {
            let (Piece { u, v }, rounding) = rounded(n, n).unwrap();
            let change = k.over(&k.log(&k.add(&k.one(), &power(n - 20))).unwrap(), 2).unwrap();
            assert_eq!(rounding.form_bound(k, &[k.one()]), k.valuation(&change).unwrap());
            assert!(k.gauss_valuation(&k.remainder(&k.poly_sub(&k.poly_mul(&v, &v), &f), &u)) > 150);
        }
        // The family reaches the node, or the ball holds both branches.
        assert!(rounded(20 + e, 30).is_err() && rounded(30, 20).is_err());
    }

    #[test]
    fn a_point_in_a_node_is_rounded_from_just_beyond_its_depth() {
        for p in [2, 7] {
            rounds_a_point_in_a_node(&Qp::<Big>::new(&p.into(), 200));
            let field = number_field("a", &[Number::from(p), 0.into(), 0.into(), 1.into()]).unwrap();
            rounds_a_point_in_a_node(
                &FieldPlace::all_above(&field.into(), p).unwrap()[0].completion::<Big>(200).unwrap(),
            );
        }
    }
}
