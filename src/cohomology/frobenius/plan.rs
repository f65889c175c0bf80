//! The sizes of one computation by the Cartier operator, and the choice of its algorithm.
//!
//! Exponents of x are doubled here, as they are half-integers in odd degree.

use super::{blocks, giant_steps, sums};
use crate::arith::ring::product_cost;
use crate::error::Result;
use crate::watch;
use rug::Integer;

/// The choices that a cost model makes, and that tests force.
#[derive(Clone, Copy, Debug)]
pub struct Algorithm {
    /// Time about √p, in place of p. Blocks have no use for it.
    pub giant_steps: bool,
    pub sums: Summation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Summation {
    /// N products of N digits.
    Direct,
    /// Time N².
    Clenshaw,
    /// Time N·log³N, with a large constant.
    Blocks,
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub p: u64,
    pub degree: i64,
    /// K.
    pub vanishing: i64,
    pub working: i64,
}

impl Plan {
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

    /// Picks the cheapest algorithm, and refuses what is too large.
    pub fn algorithm(&self, s: &[Integer]) -> Result<Algorithm> {
        let (d, periods, digits) = (self.degree as f64, self.top() as f64 / 2.0 + 1.0, self.working as f64);
        let bits = digits * (self.p as f64).log2();
        let (product, step) = (product_cost(bits), sums::step_cost(s, self.p, bits));
        let linear = periods * self.p as f64 * step;
        let giant = giant_steps::cost(self.p, d, digits, periods);
        // A product that is only added to a sum is not reduced, which halves its cost.
        let clenshaw = step < product / 2.0 && 2.0 * d * d * d < periods;
        let (sums, held, term) = if clenshaw {
            (Summation::Clenshaw, 2.0 * d * d * d, step)
        } else {
            (Summation::Direct, periods, 2.0 * product)
        };
        let bytes = |residues: f64| (held + 12.0 * d * d + residues) * (bits / 8.0 + 48.0) + 128.0 * periods;
        let giant_bytes = bytes(giant_steps::footprint(self.p, d, digits));
        let gain = if giant_bytes <= watch::memory_cap() as f64 { giant_steps::speed_up(giant) } else { 1.0 / 20.0 };
        let giant_steps = giant < linear * gain;
        // Threads must not change what is refused.
        let (bytes, steps) = if giant_steps { (giant_bytes, giant.min(linear)) } else { (bytes(0.0), linear) };
        let (work, growth) = (steps + periods * (d - 1.0) * (d - 1.0) * term, blocks::growth(s, self.p, periods));
        // Measured: beside single steps, blocks take half of what their shape suggests.
        let block_work = blocks::shape(d).cost(periods * growth, bits) / 2.0;
        let block_bytes = blocks::shape(d).bytes(bits);
        if block_work < work && 8.0 * growth < bits && block_bytes <= watch::memory_cap() as f64 {
            watch::afford("the Frobenius matrix", block_bytes, block_work)?;
            return Ok(Algorithm { giant_steps: false, sums: Summation::Blocks });
        }
        watch::afford("the Frobenius matrix", bytes, work)?;
        Ok(Algorithm { giant_steps, sums })
    }
}
