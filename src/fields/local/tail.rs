//! The bound on the tail of a series of logarithmic type, from which most other bounds follow.

use crate::fields::{INFINITE, LocalField};
use crate::kernel::floor_log;

/// A series whose term n has valuation at least t(n) = slope·n − e·⌊log_p(scale·n)⌋.
///
/// The series of log(1 + z) is one, with the slope v(z) and the scale 1, since v(n) ≤ e·⌊log_p n⌋.
#[derive(Clone, Copy)]
pub struct Tail {
    p: u64,
    e: i64,
    slope: i64,
    scale: i64,
}

impl Tail {
    pub fn new(k: &impl LocalField, slope: i64, scale: i64) -> Self {
        Tail { e: k.ramification_index(), ..Tail::over_qp(k.prime(), slope, scale) }
    }

    /// The slope and the scale must be at least 1. With a smaller slope the series need not converge.
    pub fn over_qp(p: u64, slope: i64, scale: i64) -> Self {
        assert!(slope >= 1 && scale >= 1, "a tail bound needs a slope and a scale of at least 1");
        Tail { p, e: 1, slope, scale }
    }

    /// A valuation for the sum of the terms from `first` on: the least t(n) with n ≥ `first` ≥ 1.
    ///
    /// The least is attained below max(first + e, 2e). For if n ≥ 2e, then n ≤ 2(n − e) ≤ p(n − e), so the floor of the
    /// logarithm grows by at most 1 from n − e to n, and t(n) − t(n − e) ≥ slope·e − e ≥ 0.
    pub fn valuation(self, first: i64) -> i64 {
        assert!(first >= 1, "a tail starts at the first term or later");
        let term = |n: i64| self.slope * n - self.e * floor_log(self.p, self.scale * n);
        (first..(first + self.e).max(2 * self.e)).map(term).fold(INFINITE, i64::min)
    }

    /// The least n ≥ 1 from which the terms are O(π^digits).
    pub fn first_negligible(self, digits: i64) -> i64 {
        let mut first = (digits / self.slope).max(1);
        while self.valuation(first) < digits {
            first += 1;
        }
        first
    }
}

/// A valuation for the terms from the index `first` ≥ 1 on, where term n is pⁿ times a double integral of integral forms.
///
/// Each integration divides by a number of at most 2n + 1, so the term has valuation at least n − 2⌊log_p(2n + 1)⌋. That
/// does not fall from n to n + 2, as 2n + 5 ≤ p(2n + 1).
pub fn double_integral_tail(p: u64, first: i64) -> i64 {
    assert!(p > 2 && first >= 1, "the bound needs an odd prime and a tail");
    (first..first + 2).map(|n| n - 2 * floor_log(p, 2 * n + 1)).min().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_bound_is_the_least_over_a_long_stretch_of_terms(
            p in prop::sample::select(vec![2u64, 3, 5, 101]),
            (e, slope, scale, first) in (1..20i64, 1..6i64, 1..9i64, 1..300i64),
        ) {
            let least = (first..2000).map(|n| slope * n - e * floor_log(p, scale * n)).min();
            prop_assert_eq!(Some(Tail { p, e, slope, scale }.valuation(first)), least);
        }
    }

    #[test]
    #[should_panic(expected = "slope")]
    fn a_series_that_need_not_converge_has_no_bound() {
        Tail::over_qp(5, 0, 1);
    }
}
