//! Tiny integrals by bit bursts, in time quasi-linear in the digits.
//!
//! If u_R has no repeated root modulo p, then u_T has a root θ beside x in A = Z_p[x]/u_R, whose conjugates are its
//! other roots. So the integral from R to T is the trace of one integral from x to θ.

use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials, Quotients};
use crate::coleman::chords::{BallPiece, Base, EvenModel};
use crate::fields::{BurstSizes, DifferentialEquation, Hensel, LocalField, ShortIntegers, least_precision};
use crate::runtime::{Step, Stop};

pub struct TinyPath<K: LocalField> {
    /// A short multiple of f.
    f: Poly<K>,
    root: Poly<K>,
    loss: i64,
    digits: i64,
    /// The integrals of x^j·dx/y, for j ≤ 2g.
    moments: Poly<K>,
}

/// The equation 2fa·h′ + (f′a + 2fa′)·h = 0 of h = 1/(ay), for an integral a.
fn equation<'a, K: LocalField>(
    k: &'a K,
    base: &'a Base<K>,
    f: &[Element<K>],
    a: &[Element<K>],
    loss: i64,
) -> DifferentialEquation<'a, K> {
    let doubled = k.poly_add(f, f);
    let r = k.plus(k.poly_mul(&k.derivative(f), a), &k.poly_mul(&doubled, &k.derivative(a)));
    DifferentialEquation { k, u: &base.piece.u, q: k.poly_mul(&doubled, a), r, loss }
}

/// Those of the path for the polynomials, and of one for each denominator.
pub fn sizes<K: LocalField>(model: &EvenModel<K>, base: &Base<K>, denominators: &[&Poly<K>]) -> Step<Vec<BurstSizes>> {
    let (k, f) = (model.k, model.k.cleared(model.f)?);
    let fraction = |a: &Poly<K>| Ok(equation(k, base, &f, &k.cleared(&k.primitive(a)?)?, 0).sizes(a.len() - 1));
    let polynomials = equation(k, base, &f, &[k.one()], 0).sizes(2 * model.genus() + 1);
    std::iter::once(Ok(polynomials)).chain(denominators.iter().copied().map(fraction)).collect()
}

impl<K: LocalField> TinyPath<K> {
    pub fn new(model: &EvenModel<K>, base: &Base<K>, end: &BallPiece<K>, loss: i64, digits: i64) -> Step<Self> {
        let (k, u) = (model.k, &base.piece.u);
        // This also shows that T is on the branch of y that continues R.
        base.closeness(k, end).filter(|&closeness| closeness > loss).ok_or(Stop::TooFewDigits)?;
        let (root, digits) = (k.lift_root(&end.u, u)?, digits - base.inverse_valuation + loss);
        let mut path = TinyPath { f: k.cleared(model.f)?, root, loss, digits, moments: Vec::new() };
        let integrals = path.integrals(k, base, &[k.one()], 2 * model.genus() + 1)?;
        path.moments = integrals.iter().map(|integral| k.trace(&k.poly_mul(integral, &base.inverse), u)).collect();
        Ok(path)
    }

    /// Of x^j·dx/(ay), over the value of 1/(ay) at the start.
    fn integrals(&self, k: &K, base: &Base<K>, a: &[Element<K>], count: usize) -> Step<Vec<Poly<K>>> {
        let digits = self.digits.min(least_precision(&self.root));
        equation(k, base, &self.f, a, self.loss).integrals((&k.monomial(1), &self.root), count, digits, None)
    }

    pub fn polynomial(&self, k: &K, r: &[Element<K>]) -> Element<K> {
        k.dot(r.iter().zip(&self.moments))
    }

    pub fn fraction(&self, k: &K, base: &Base<K>, n: &[Element<K>], a: &[Element<K>]) -> Step<Element<K>> {
        let (u, integrals) = (&base.piece.u, self.integrals(k, base, &k.cleared(&k.primitive(a)?)?, a.len() - 1)?);
        Ok(k.trace(&k.div_mod(&k.poly_mul(&k.combination(n, &integrals), &base.inverse), a, u)?, u))
    }
}
