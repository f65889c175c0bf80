//! Residues modulo four primes at once, as integers in floating point.
//!
//! Each prime q is below 2^49, so integers up to 16q are exact. Sizes below are multiples of q.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

pub const LANES: usize = 4;
pub const PRIME_BITS: u32 = 49;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes(pub [f64; LANES]);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes(from_fn(|i| self.0[i].$method(other.0[i])))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

impl Lanes {
    #[inline(always)]
    pub fn splat(x: f64) -> Lanes {
        Lanes([x; LANES])
    }

    /// Integers in [0, 2^52), which are the low bits of their sums with 2^52.
    #[inline(always)]
    pub fn to_words(self) -> [u64; LANES] {
        const LEADING: f64 = (1u64 << 52) as f64;
        from_fn(|i| (self.0[i] + LEADING).to_bits() ^ LEADING.to_bits())
    }
}

#[derive(Clone, Copy)]
pub struct Moduli {
    pub primes: Lanes,
    pub reciprocals: Lanes,
}

impl Moduli {
    pub fn new(primes: [u64; LANES]) -> Self {
        assert!(primes.iter().all(|q| q >> PRIME_BITS == 0), "a prime is too long for floating point");
        Moduli { primes: Lanes(primes.map(|q| q as f64)), reciprocals: Lanes(primes.map(|q| 1.0 / q as f64)) }
    }

    /// An integer h less the multiple of q that is nearest to it, but for the rounding of h/q. That has two relative
    /// errors of 2^−53, so the result has a size of at most ½ + 2^−52·|h/q|·(1 + 2^−50). Below 16 it is exact.
    #[inline(always)]
    pub fn reduce(self, h: Lanes) -> Lanes {
        let quotients = h * self.reciprocals;
        Lanes(from_fn(|i| (-quotients.0[i].round_ties_even()).mul_add(self.primes.0[i], h.0[i])))
    }

    /// Exactly a residue of ab, of a size of at most ½ + B/5, if the product of the sizes is at most B ≤ 16.
    ///
    /// The rounded product reduces to a size of about ½ + B/8. Its error is found exactly by one fused operation, and
    /// has a size of at most B/16.
    #[inline(always)]
    pub fn mul(self, a: Lanes, b: Lanes) -> Lanes {
        let high = a * b;
        self.reduce(high) + Lanes(from_fn(|i| a.0[i].mul_add(b.0[i], -high.0[i])))
    }
}

/// Runs work that is inlined here with vector instructions, if the processor has them. The results are the same.
#[inline(always)]
#[allow(unsafe_code)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if crate::kernel::cost::has_vector_unit() {
        #[target_feature(enable = "avx2,fma")]
        fn with_vectors<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has both features, as was just detected.
        return unsafe { with_vectors(work) };
    }
    work()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn products_are_exact_and_within_their_bound(
            primes in prop::array::uniform4((1u64 << 48)..(1 << PRIME_BITS)),
            (first, second) in (-1.0..1.0f64, prop::sample::select(vec![1.0, -1.0, 0.999_999, 0.37, 1e-9])),
            sizes in prop::sample::select(vec![(8.0, 0.5), (2.0, 2.0), (4.0, 4.0), (0.5, 0.5)]),
        ) {
            let [a, b] = [first * sizes.0, second * sizes.1].map(|size| Lanes(primes.map(|q| (q as f64 * size).trunc())));
            let product = vectorised(|| Moduli::new(primes).mul(a, b));
            for (i, q) in primes.into_iter().enumerate() {
                prop_assert_eq!((a.0[i] as i128 * b.0[i] as i128 - product.0[i] as i128) % i128::from(q), 0);
                prop_assert!(product.0[i].abs() <= q as f64 * (0.5 + sizes.0 * sizes.1 / 5.0));
            }
        }
    }
}
