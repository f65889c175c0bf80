//! The sizes of one computation by the Cartier operator.
//!
//! Exponents of x are doubled here, as they are half-integers in odd degree.

use super::duality::weierstrass_residue_bound;
use super::series::series_loss;
use crate::kernel::{Ring, floor_log};
use crate::runtime::{Kept, Step};
use std::any::Any;
use std::sync::Arc;

/// Tables for a series of up to so many terms take under 1 MB, at any fixed width.
const KEPT_TERMS: i64 = 1 << 13;

thread_local! {
    static KEPT: Kept<(Parameters, i64)> = Kept::default();
}

#[derive(Clone, Copy, PartialEq)]
pub struct Parameters {
    pub p: u64,
    pub degree: i64,
    /// The K of the test forms x^k·f^(K−½)·dx.
    pub vanishing: i64,
    pub working: i64,
}

impl Parameters {
    /// A guess of the digits that the cup products lose.
    pub fn first_margin(p: u64, degree: i64, digits: i64) -> i64 {
        2 * floor_log(p, 2 * digits + degree)
    }

    pub fn first(p: u64, degree: i64, digits: i64) -> Self {
        Self::new(p, degree, digits, Self::first_margin(p, degree, digits))
    }

    pub fn new(p: u64, degree: i64, digits: i64, margin: i64) -> Self {
        let sizes = Parameters { p, degree, vanishing: (digits + margin - 1).max(0), working: 0 };
        let loss = series_loss(p, sizes.top().saturating_mul(p as i64));
        Parameters {
            working: (sizes.vanishing + 1 + loss + floor_log(p, sizes.top()) + margin / 2).max(2 * loss),
            ..sizes
        }
    }

    /// Whether its tables are small enough to keep.
    pub fn is_small<R: Ring>(&self) -> bool {
        R::IS_FIXED_WIDTH && self.top().saturating_mul(self.p as i64) / 2 <= KEPT_TERMS
    }

    /// A table of some length that depends on no curve. Each thread keeps the small ones for its next curves.
    pub fn kept<R: Ring, T: Any + Send + Sync>(&self, length: i64, make: impl Fn() -> Step<T>) -> Step<Arc<T>> {
        let kept = self.is_small::<R>().then(|| KEPT.try_with(|kept| kept.get_or_make((*self, length), &make)).ok());
        kept.flatten().unwrap_or_else(|| make().map(Arc::new))
    }

    /// The valuation of what the residues at infinity leave out of a cup product.
    pub fn omitted(&self) -> i64 {
        weierstrass_residue_bound(self.p, self.vanishing)
    }

    /// The doubled power of f in the test forms.
    pub fn mu(&self) -> i64 {
        2 * self.vanishing - 1
    }

    /// The largest exponent in the primitive of a test form.
    pub fn top(&self) -> i64 {
        2 * (self.degree - 1) + self.degree * self.mu()
    }

    /// The index of the coefficient of the first test form that meets the given exponent. The k-th has k more.
    pub fn test_index(&self, exponent: i64) -> i64 {
        1 + (self.degree * self.mu() + exponent) / 2
    }

    /// In even degree, the indices of the residues of the test forms themselves. A negative one stands for zero.
    pub fn own_indices(&self) -> impl Iterator<Item = Option<usize>> {
        let count = if self.degree % 2 == 0 { self.degree as usize - 1 } else { 0 };
        (self.test_index(0)..).take(count).map(|index| index.try_into().ok())
    }

    pub fn last_test_index(&self) -> i64 {
        (self.top() + self.degree) / 2
    }

    /// The largest exponent in the primitives of the ω_i (for a stride of 1) or of the U(ω_i) (for a stride of p),
    /// and the index of the series that gives it.
    pub fn first_sample(&self, stride: u64) -> (i64, u64) {
        let highest = (self.degree - 2) / stride as i64;
        let highest = highest - (highest + self.degree) % 2;
        (highest, (self.degree - 2 - stride as i64 * highest) as u64 / 2)
    }

    /// All those that meet a test form, falling.
    pub fn exponents(&self, stride: u64) -> Vec<i64> {
        (-self.top()..=self.first_sample(stride).0).rev().step_by(2).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Big, Montgomery};

    #[test]
    fn a_table_is_shared_only_at_the_same_small_sizes_and_a_fixed_width() {
        fn is_shared<R: Ring>(sizes: [(Parameters, i64); 2]) -> bool {
            let [first, second] = sizes.map(|(sizes, length)| sizes.kept::<R, _>(length, || Ok(0u8)).unwrap());
            Arc::ptr_eq(&first, &second)
        }
        let [small, other, large] = [7, 11, 1009].map(|p| Parameters::first(p, 5, 10));
        assert!(!is_shared::<Big>([(small, 1); 2]) && is_shared::<Montgomery<1>>([(small, 1); 2]));
        for sizes in [[(small, 1), (small, 2)], [(small, 1), (other, 1)], [(large, 1); 2]] {
            assert!(!is_shared::<Montgomery<1>>(sizes));
        }
    }
}
