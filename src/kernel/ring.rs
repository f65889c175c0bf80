//! Residues modulo a power of a base, behind one interface.

use crate::runtime::Step;
use rug::Integer;
use std::fmt::Debug;

/// Z/b^w. The base b is a prime, or a composite that is treated as one until [`Ring::invert`] finds a factor.
pub trait Ring: Sized + Send + Sync + 'static {
    /// Whether a product is cheap enough to be computed on the chance that it is needed.
    const IS_FIXED_WIDTH: bool;
    type Residue: Clone + Debug + Send + Sync;
    /// A sum of products whose reduction is delayed.
    type Sum: Send;
    /// What it takes to divide by a small integer.
    type Reciprocal: Send + Sync;

    /// A ring of at least `digits` digits, and more if they cost nothing.
    fn new(base: &Integer, digits: i64) -> Self;
    /// A ring of just those digits, whose long products need fewer primes.
    fn narrow(base: &Integer, digits: i64) -> Self {
        Self::new(base, digits)
    }
    fn base(&self) -> &Integer;
    fn digits(&self) -> i64;
    fn modulus(&self) -> &Integer;

    fn zero(&self) -> Self::Residue;
    fn small(&self, n: i64) -> Self::Residue;
    fn reduce(&self, n: &Integer) -> Self::Residue;
    /// The representative in [0, modulus).
    fn lift(&self, a: &Self::Residue) -> Integer;

    fn add(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue;
    fn sub(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue;
    fn mul(&self, a: &Self::Residue, b: &Self::Residue) -> Self::Residue;
    fn empty_sum(&self) -> Self::Sum;
    fn accumulate(&self, sum: &mut Self::Sum, a: &Self::Residue, b: &Self::Residue);
    fn finish(&self, sum: Self::Sum) -> Self::Residue;
    fn invert(&self, a: &Self::Residue) -> Step<Self::Residue>;
    /// For positive integers prime to the base.
    fn reciprocals(&self, divisors: &[u64], out: &mut Vec<Self::Reciprocal>) -> Step<()>;
    fn divide(&self, a: &mut Self::Residue, by: &Self::Reciprocal);

    /// a·b^k, for 0 ≤ k < digits.
    fn shift_up(&self, a: &Self::Residue, k: i64) -> Self::Residue;
    /// Divides by the base while it can, at most `most` times, and returns how often.
    fn strip(&self, a: &mut Self::Residue, most: i64) -> i64;

    /// The stored form, as a number in [0, modulus), least significant word first. `out` is zero on entry.
    fn export(&self, a: &Self::Residue, out: &mut [u64]);
    /// The residue of a sum of fewer than 2^64 products of exported numbers.
    fn import_product(&self, words: &[u64]) -> Self::Residue;

    fn words(&self) -> usize {
        self.modulus().significant_digits::<u64>()
    }

    #[inline(always)]
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Self::Residue, &'a Self::Residue)>) -> Self::Residue {
        let mut sum = self.empty_sum();
        for (a, b) in pairs {
            self.accumulate(&mut sum, a, b);
        }
        self.finish(sum)
    }

    /// [`Ring::dot`], in the memory of `out`. It may leave the reduction to [`Ring::divide`] or [`Ring::mul`], one of
    /// which must follow.
    #[inline(always)]
    fn dot_into<'a>(
        &self,
        out: &mut Self::Residue,
        pairs: impl Iterator<Item = (&'a Self::Residue, &'a Self::Residue)>,
    ) {
        *out = self.dot(pairs);
    }

    fn is_zero(&self, a: &Self::Residue) -> bool {
        self.strip(&mut a.clone(), self.digits()) == self.digits()
    }

    #[inline(always)]
    fn decrease(&self, a: &mut Self::Residue, by: &Self::Residue) {
        *a = self.sub(a, by);
    }

    #[inline(always)]
    fn increase(&self, a: &mut Self::Residue, by: &Self::Residue) {
        *a = self.add(a, by);
    }

    /// The inverses of units, for one inversion and three products each.
    fn invert_all(&self, units: &[Self::Residue]) -> Step<Vec<Self::Residue>> {
        let mut product = self.small(1);
        let mut inverses = Vec::with_capacity(units.len());
        for unit in units {
            let next = self.mul(&product, unit);
            inverses.push(std::mem::replace(&mut product, next));
        }
        let mut rest = self.invert(&product)?;
        for (inverse, unit) in inverses.iter_mut().zip(units).rev() {
            *inverse = self.mul(inverse, &rest);
            rest = self.mul(&rest, unit);
        }
        Ok(inverses)
    }
}

/// How many digits fit in the given number of machine words, with one bit to spare for a sum.
pub fn digits_in_words(base: u64, words: usize) -> i64 {
    // The margin is far above the rounding error, and far below a digit.
    ((64 * words - 1) as f64 / (base as f64).log2() - 1e-9) as i64
}
