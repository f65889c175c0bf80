//! The user's model y² + hy = f, kept as Y² = f + h²/4 with Y = y + h/2.

use crate::algebra::{Euclid, Polynomials};
use crate::fields::{Number, Numbers, all_exact};
use crate::runtime::limits::MAX_GENUS;
use crate::runtime::{Result, refuse};

#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    /// f + h²/4, with a nonzero leading coefficient.
    pub f: Vec<Number>,
    pub half_h: Vec<Number>,
    /// The p of any O(p^n) in the coefficients.
    pub prime: Option<u64>,
}

impl Equation {
    pub fn new(f: &[Number], h: &[Number]) -> Result<Self> {
        let half_h = Numbers.trimmed(Numbers.scaled(h, &(1, 2).into()));
        let f = Numbers.trimmed(Numbers.poly_add(f, &Numbers.poly_mul(&half_h, &half_h)));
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
        if all_exact(&f) && !Numbers.coprime(&f, &Numbers.derivative(&f))? {
            refuse!(Invalid, "the curve is singular: f + h^2/4 has a repeated root; remove its square factor");
        }
        let prime = f.iter().chain(&half_h).find_map(Number::prime);
        Ok(Equation { f, half_h, prime })
    }

    pub fn genus(&self) -> usize {
        genus(&self.f)
    }

    pub fn has_odd_degree(&self) -> bool {
        self.f.len().is_multiple_of(2)
    }
}

/// The genus of y² = f, from the length of f.
pub fn genus<T>(f: &[T]) -> usize {
    (f.len() - 2) / 2
}
