//! The pairing of a form with a test form: the residue at infinity of the primitive of one against the other.
//!
//! For a form Σ c_e·x^(e/2)·dx/x, and the coefficient t_e of the test form that meets it, that is a multiple of
//! Σ t_e·c_e/e. A power of p, the *shift*, keeps the sum integral.

use crate::kernel::{IntegerRing, Ring, Scalar, split_small};
use crate::runtime::Step;

/// Products with the p^shift/e for some exponents, or with 0 for e = 0. Dividing by a word is cheaper than a long product.
pub struct OverExponents<R: Ring> {
    numerators: Vec<R::Residue>,
    reciprocals: Vec<R::Reciprocal>,
}

impl<R: Ring> OverExponents<R> {
    /// No exponent may have a valuation above the shift.
    pub fn new(ring: &R, exponents: &[i64], shift: i64) -> Step<Self> {
        let p = ring.base().to_u64_wrapping();
        let parts = Vec::from_iter(exponents.iter().map(|e| split_small(e.unsigned_abs().max(1), p)));
        let mut reciprocals = Vec::new();
        ring.reciprocals(&Vec::from_iter(parts.iter().map(|part| part.0)), &mut reciprocals)?;
        let numerator = |(e, part): (&i64, &(u64, i64))| ring.shift_up(&ring.small(e.signum()), shift - part.1);
        Ok(OverExponents { numerators: exponents.iter().zip(&parts).map(numerator).collect(), reciprocals })
    }

    /// Writes over `out` the product of some residues with the factor of one exponent.
    #[inline]
    pub fn scale(&self, ring: &R, index: usize, residues: &[R::Residue], out: &mut [R::Residue]) {
        for (out, a) in out.iter_mut().zip(residues) {
            ring.dot_into(out, [(a, &self.numerators[index])].into_iter());
            ring.divide(out, &self.reciprocals[index]);
        }
    }
}

/// A test form, as the weights of the coefficients of a form.
pub struct Weights<A: IntegerRing>(Vec<A::Integer>);

impl<A: IntegerRing> Weights<A> {
    /// The last coefficient meets the first exponent.
    pub fn new(ring: &A, coefficients: &[A::Integer], over_exponents: &[Scalar<A>]) -> Self {
        Weights(coefficients.iter().rev().zip(over_exponents).map(|(t, e)| ring.scalar_multiple(t, e)).collect())
    }

    #[inline]
    pub fn pair<'a>(&'a self, ring: &A, form: impl IntoIterator<Item = &'a A::Integer>) -> A::Integer {
        ring.sum_of_products(self.0.iter().zip(form))
    }
}
