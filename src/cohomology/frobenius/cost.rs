//! Measured costs of the algorithms for Frobenius, and the choice among them. No result depends on them.

use super::parameters::Parameters;
use super::series::{require_short_indices, short_lead};
use crate::kernel::{FIXED_WORDS, TransferShape, has_transforms, product_cost};
use crate::runtime::{Result, watch};
use rug::Integer;

/// The most products of matrices that one thread takes at a time.
pub const BLOCK: usize = 1024;
/// Measured: threads pay on a table of this many words.
pub const SHARED_WORDS: usize = 4096;
/// Measured: from this many products of words, all but this share of the time is spread over the threads.
const SHARED_COST: f64 = 1e8;
const SERIAL_SHARE: f64 = 0.2;

/// Measured: up to this many terms, a character sum gives the zeta function at 2 faster than Frobenius does.
pub const CHARACTER_SUM_TERMS: u32 = 1 << 14;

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

impl Parameters {
    /// Picks the cheapest algorithm, and refuses what is too large.
    pub fn algorithm(&self, s: &[Integer]) -> Result<Algorithm> {
        let (d, periods, digits) = (self.degree as f64, self.top() as f64 / 2.0 + 1.0, self.working as f64);
        require_short_indices(self.p, self.top())?;
        let bits = digits * (self.p as f64).log2();
        let (product, step) = (product_cost(bits), step_cost(s, self.p, bits));
        let linear = periods * self.p as f64 * step;
        let giant = giant_cost(self.p, d, digits, periods);
        // A product that is only added to a sum is not reduced, which halves its cost.
        let clenshaw = step < product / 2.0 && 2.0 * d * d * d < periods;
        let (sums, held, term) = if clenshaw {
            (Summation::Clenshaw, 2.0 * d * d * d, step)
        } else {
            (Summation::Direct, periods + periods.min(128.0) * d, 2.0 * product)
        };
        let bytes = |residues: f64| (held + 12.0 * d * d + residues) * (bits / 8.0 + 48.0) + 128.0 * periods;
        let giant_bytes = bytes(giant_footprint(self.p, d, digits));
        let gain = if giant_bytes <= watch::memory_cap() as f64 { giant_speed_up(giant) } else { 1.0 / 20.0 };
        let giant_steps = giant < linear * gain;
        // Threads must not change what is refused.
        let (bytes, steps) = if giant_steps { (giant_bytes, giant.min(linear)) } else { (bytes(0.0), linear) };
        let (work, growth) = (steps + periods * (d - 1.0) * (d - 1.0) * term, block_growth(s, self.p, periods));
        // Measured: beside single steps, blocks take half of what their shape suggests.
        let block_work = block_shape(d).cost(periods * growth, bits) / 2.0;
        let block_bytes = block_shape(d).bytes(bits);
        if block_work < work && 8.0 * growth < bits && block_bytes <= watch::memory_cap() as f64 {
            watch::afford("the Frobenius matrix", block_bytes, block_work)?;
            return Ok(Algorithm { giant_steps: false, sums: Summation::Blocks });
        }
        watch::afford("the Frobenius matrix", bytes, work)?;
        Ok(Algorithm { giant_steps, sums })
    }
}

/// About how many products of words one step of the recurrence of s costs, forwards or transposed.
pub fn step_cost(s: &[Integer], p: u64, bits: f64) -> f64 {
    let (words, product, d) = ((bits / 64.0).ceil(), product_cost(bits), s.len() as f64 - 1.0);
    if words <= FIXED_WORDS as f64 {
        return (d + 6.0) * product;
    }
    // GMP's product with a short weight takes one pass a word, and its division by a word about eight.
    let weight = |c: &Integer| ((f64::from(c.significant_bits() / 64) + 1.0) * words).min(product / 2.0) + 20.0;
    let lead = if short_lead(s, p).is_some() { 0.0 } else { product };
    s[1..].iter().map(weight).sum::<f64>() + lead + 8.0 * words + 200.0
}

/// Whether the test forms meet the ω_i more cheaply by raising their order than by direct sums.
pub fn raising_pays(s: &[Integer], p: u64, bits: f64) -> bool {
    bits > 64.0 * FIXED_WORDS as f64 && step_cost(s, p, bits) < 4.0 * product_cost(bits)
}

/// The largest power of two L with L(L + 2) < p, so that the shifts divide only by units; or less, if the memory cap or
/// the longest transform asks for that.
pub fn baby_steps(p: u64, d: f64, digits: f64) -> u64 {
    const SHORTEST_CUT: u64 = 1 << 10;
    let bytes = 10.0 * (d * d + 1.0) * (digits * (p as f64).log2() / 8.0 + 48.0);
    let affordable = ((0.9 * watch::memory_cap() as f64 / bytes) as u64).clamp(SHORTEST_CUT, 1 << 21);
    1 << (p.isqrt() - 1).clamp(1, affordable).ilog2()
}

/// Products of words for `periods` periods of order d. Transforms count as ten products of residues an entry.
fn giant_cost(p: u64, d: f64, digits: f64, periods: f64) -> f64 {
    let (l, per_value) = (baby_steps(p, d, digits) as f64, d * d * d + 10.0 * d * d);
    let products = (digits.min(periods) * (p as f64 / l + l) / 2.0 + 4.0 * l) * per_value
        + periods * (l * (d + 6.0) + digits * d * d);
    // Measured beside single steps, whose divisions weigh more in wide rings. Kronecker's substitution is slower.
    let bits = digits * (p as f64).log2();
    let words = (bits / 64.0).ceil();
    let share = (2.0 / words).powf(0.6).max(0.3) * if has_transforms(words as usize) { 0.7 } else { 2.5 };
    products * product_cost(bits) * share.min(1.0)
}

/// By how much the threads allowed shorten work of this cost. Single steps gain nothing from them.
fn giant_speed_up(cost: f64) -> f64 {
    if watch::threads() == 1 || cost < SHARED_COST {
        return 1.0;
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    1.0 / (SERIAL_SHARE + (1.0 - SERIAL_SHARE) / watch::threads().min(cores) as f64)
}

/// Residues held at once on one thread: values, their transforms, and the shifted values.
fn giant_footprint(p: u64, d: f64, digits: f64) -> f64 {
    (d * d + 1.0) * (baby_steps(p, d, digits) as f64 * 10.0 + 2.0 * digits)
}

pub fn block_shape(d: f64) -> TransferShape {
    TransferShape { source: d, carry: d, feeds: (d - 1.0) * (d - 1.0) }
}

/// About how many bits one period adds to a transfer.
fn block_growth(s: &[Integer], p: u64, periods: f64) -> f64 {
    // The solutions grow as the largest root of s does.
    let root = s
        .iter()
        .zip(0..)
        .skip(1)
        .map(|(c, i)| f64::from(c.significant_bits().saturating_sub(s[0].significant_bits())) / f64::from(i));
    let step = (periods * p as f64).log2() + f64::from(s[0].significant_bits()) + root.fold(0.0, f64::max);
    (p + 2) as f64 * step
}

/// Refuses the Frobenius matrix over an extension of the given degree, if it is too large. Its steps are single.
pub fn afford_semilinear(parameters: &Parameters, local_degree: usize) -> Result<()> {
    let (d, n, periods) = (parameters.degree as f64, local_degree as f64, parameters.top() as f64 / 2.0 + 1.0);
    let bits = parameters.working as f64 * (parameters.p as f64).log2();
    let products = periods * d * (parameters.p as f64 + 2.0 * d) * n * n;
    watch::afford("the Frobenius matrix", periods * (d + 4.0) * n * (bits / 8.0 + 64.0), products * product_cost(bits))
}

/// Whether giant steps are the cheaper way across so many periods of the recurrence of s.
pub fn giant_steps_pay(s: &[Integer], p: u64, digits: i64, periods: usize) -> bool {
    let (d, digits, periods) = (s.len() as f64 - 1.0, digits as f64, periods as f64);
    let bits = digits * (p as f64).log2();
    let fits = giant_footprint(p, d, digits) * (bits / 8.0 + 48.0) <= watch::memory_cap() as f64;
    fits && giant_cost(p, d, digits, periods) < periods * p as f64 * step_cost(s, p, bits)
}

/// Refuses a decimation that is too large. An element has the given bits, and so many powers of p.
pub fn afford_decimation(p: u64, length: usize, genus: usize, bits: f64, digits: i64) -> Result<()> {
    let (length, d, digit_bits) = (length as f64, 2.0 * genus as f64 + 2.0, digits as f64 * (p as f64).log2());
    let (window, degree) = (length.min(p as f64), (bits / digit_bits).round().max(1.0));
    let steps = if degree > 1.0 {
        length * p as f64 * d
    } else {
        giant_cost(p, d, digits as f64, length) / product_cost(digit_bits)
    };
    let products = steps + digits as f64 * d * length * length.min(200.0 * window);
    let bytes = length * (4.0 * window + 2.0 * d) * degree * (digit_bits / 8.0 + 64.0);
    watch::afford("the decimation", bytes, products * degree * degree * product_cost(digit_bits))
}
