//! Residues modulo a power of a base, behind one interface, and the choice of their width.

use crate::error::Step;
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

/// The widest fixed-width ring.
pub const FIXED_WORDS: usize = 6;

/// The words of the narrowest fixed-width ring that holds the digits, or 0 if GMP must.
pub fn fixed_width(base: &Integer, digits: i64) -> usize {
    let Some(prime) = base.to_u32() else { return 0 };
    [1, 2, 3, 4, FIXED_WORDS].into_iter().find(|&words| digits_in_words(prime.into(), words) >= digits).unwrap_or(0)
}

/// About how many products of words one modular product of this size costs.
pub fn product_cost(bits: f64) -> f64 {
    let words = (bits / 64.0).ceil();
    2.0 * words * words.min(8.0 * words.powf(0.4)) + 4.0
}

/// Evaluates `$body` with `$ring` naming the fastest ring type for `$digits` digits of a base.
macro_rules! with_ring {
    ($base:expr, $digits:expr, $ring:ident => $body:expr) => {
        $crate::arith::ring::with_ring!(@ $crate::arith::ring::fixed_width($base, $digits), $ring, $body, 1 2 3 4 6)
    };
    (@ $width:expr, $ring:ident, $body:expr, $($words:literal)*) => {
        match $width {
            $($words => {
                type $ring = $crate::arith::montgomery::Montgomery<$words>;
                $body
            })*
            _ => {
                type $ring = $crate::arith::big::Big;
                $body
            }
        }
    };
}
pub(crate) use with_ring;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use rug::ops::RemRounding;

    fn agrees_with_gmp<R: Ring>(ring: &R) {
        let (m, p) = (ring.modulus().clone(), ring.base().clone());
        let mut random = Random::new(1);
        let mut values = vec![Integer::ZERO, Integer::from(1), m.clone() - 1, m.clone() - 2, m.clone() / &p];
        values.extend((0..20).map(|_| (0..9).fold(Integer::new(), |n, _| (n << 64) + random.word()) % &m));
        for a in &values {
            let x = ring.reduce(a);
            for b in &values {
                let y = ring.reduce(b);
                assert_eq!(ring.lift(&ring.add(&x, &y)), (a.clone() + b) % &m);
                assert_eq!(ring.lift(&ring.sub(&x, &y)), (a.clone() - b).rem_euc(&m));
                assert_eq!(ring.lift(&ring.mul(&x, &y)), a.clone() * b % &m);
                assert_eq!(ring.lift(&ring.dot(std::iter::repeat_n((&x, &y), 70))), a.clone() * b * 70 % &m);
            }
            assert_eq!(ring.invert(&x).ok().map(|i| ring.lift(&i)), a.clone().invert(&m).ok());
            let mut unit = x.clone();
            let removed = ring.strip(&mut unit, ring.digits() - 1);
            assert_eq!(ring.lift(&ring.shift_up(&unit, removed)), *a);
            assert!(removed == ring.digits() - 1 || !ring.lift(&unit).is_divisible(&p));
            let (divisors, mut reciprocals) = ([1, 11, 1_000_000_007, (1 << 61) - 1], Vec::new());
            ring.reciprocals(&divisors, &mut reciprocals).unwrap();
            for factor in [1i64, -1, 3, -77, 1 << 49, -1 << 62].map(Integer::from).iter().chain(&values) {
                for (reciprocal, divisor) in reciprocals.iter().zip(divisors) {
                    ring.dot_into(&mut unit, [(&x, &ring.reduce(factor))].into_iter());
                    ring.divide(&mut unit, reciprocal);
                    assert_eq!(ring.lift(&unit) * divisor % &m, (a.clone() * factor).rem_euc(&m));
                }
            }
        }
    }

    #[test]
    fn every_width_agrees_with_gmp_on_both_sides_of_its_boundary() {
        for p in [2u64, 3, 7, 503, 65537, 4_294_967_291] {
            for words in [1, 2, 3, 4, 6] {
                let (base, most) = (Integer::from(p), digits_in_words(p, words));
                for digits in [most, most + 1] {
                    with_ring!(&base, digits, R => {
                        let ring = R::new(&base, digits);
                        assert!(ring.digits() >= digits);
                        agrees_with_gmp(&ring);
                    });
                }
            }
        }
    }
}
