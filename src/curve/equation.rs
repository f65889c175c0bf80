//! The user's model y² + hy = f, kept as Y² = f + h²/4 with Y = y + h/2.

use super::Fibre;
use crate::algebra::{Euclid, Field, Polynomials};
use crate::fields::{GlobalElement, Number, PrimeField, all_exact};
use crate::runtime::limits::MAX_GENUS;
use crate::runtime::{Result, refuse};

#[derive(Clone, Debug, PartialEq)]
pub struct Equation<N = Number> {
    /// f + h²/4, with a nonzero leading coefficient.
    pub f: Vec<N>,
    pub half_h: Vec<N>,
    /// The p of any O(p^n) in the coefficients.
    pub prime: Option<u64>,
}

impl<N: GlobalElement> Equation<N> {
    pub fn new(f: &[N], h: &[N]) -> Result<Self> {
        let half_h = N::FIELD.trimmed(N::FIELD.scaled(h, &(1, 2).into()));
        let f = N::FIELD.trimmed(N::FIELD.poly_add(f, &N::FIELD.poly_mul(&half_h, &half_h)));
        let degree = f.len().saturating_sub(1);
        if degree < 3 {
            refuse!(Invalid, "y^2 = f(x) with f of degree {degree} has genus 0; the degree must be at least 3");
        }
        if genus(&f) > MAX_GENUS {
            refuse!(Limit, "the genus is {}, past the limit of {MAX_GENUS}", genus(&f));
        }
        if f[degree].may_vanish() {
            refuse!(Precision, "the leading coefficient {} may be zero; drop it, or give it more digits", f[degree]);
        }
        if all_exact(&f) && !N::FIELD.coprime(&f, &N::FIELD.derivative(&f))? {
            refuse!(Invalid, "the curve is singular: f + h^2/4 has a repeated root; remove its square factor");
        }
        let prime = f.iter().chain(&half_h).find_map(N::prime);
        Ok(Equation { f, half_h, prime })
    }

    pub fn genus(&self) -> usize {
        genus(&self.f)
    }

    pub fn has_odd_degree(&self) -> bool {
        self.f.len().is_multiple_of(2)
    }
}

impl Equation {
    /// A model over Z whose reduction is the given curve over F_p.
    pub fn lifted_from(f: &[Number], h: &[Number], p: u64) -> Result<Self> {
        let reduce = |a: &[Number]| a.iter().map(|c| c.mod_p(p).filter(|_| c.is_exact())).collect::<Option<Vec<_>>>();
        let Some((f, h)) = reduce(f).zip(reduce(h)) else {
            refuse!(Invalid, "a coefficient is not in the field F_{p}; give integers");
        };
        let k = PrimeField(p);
        let (f, h) = match p {
            2 => (k.trimmed(f), k.trimmed(h)),
            _ => (k.trimmed(k.poly_add(&f, &k.scaled(&k.poly_mul(&h, &h), &k.over(&1, 4)?))), Vec::new()),
        };
        let genus = (f.len() / 2).saturating_sub(1).max(h.len().saturating_sub(2));
        let fibre = Fibre { genus, h, f, is_double: false };
        if genus > 0 && (fibre.branch_locus(&k).is_empty() || !fibre.is_smooth(&k)?) {
            refuse!(Invalid, "the curve is singular over F_{p}: h^2 + 4f has a repeated root; give its smooth model");
        }
        let [f, h] = [fibre.f, fibre.h].map(|a| a.into_iter().map(Number::from).collect::<Vec<_>>());
        Equation::new(&f, &h)
    }
}

/// The genus of y² = f, from the length of f.
pub fn genus<T>(f: &[T]) -> usize {
    (f.len() - 2) / 2
}
