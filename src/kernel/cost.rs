//! Measured costs and crossovers of the kernels. They choose among methods, and no result depends on them.

/// With factors shorter than this, GMP is faster than transforms.
pub const TRANSFORM_MIN_BITS: u32 = 3000;
/// Recombining from the primes of a transform is quadratic in the width, so wider rings stay with GMP.
pub const TRANSFORM_MAX_WORDS: usize = 160;
/// In longer blocks of binary splitting, cancelling common factors costs more than it saves.
pub const CANCELLING_BITS: u32 = 1 << 12;
/// A residue may outgrow its modulus by this many bits, as a long quotient costs less a word than a short one.
pub const SLACK_BITS: u32 = 384;

/// About how many products of words one modular product of this size costs.
pub fn product_cost(bits: f64) -> f64 {
    let words = (bits / 64.0).ceil();
    2.0 * words * words.min(8.0 * words.powf(0.4)) + 4.0
}

/// Whether the transforms have a vector unit to run on.
pub fn has_vector_unit() -> bool {
    #[cfg(target_arch = "x86_64")]
    return std::arch::is_x86_feature_detected!("avx2") && std::arch::is_x86_feature_detected!("fma");
    // Every such processor has NEON, with its fused products and its rounding.
    #[cfg(not(target_arch = "x86_64"))]
    cfg!(target_arch = "aarch64")
}

pub fn has_transforms(words: usize) -> bool {
    has_vector_unit() && words <= TRANSFORM_MAX_WORDS
}

/// Whether they pay for one product of polynomials with these lengths. A longer one could not be interrupted in time.
pub fn product_by_transforms_pays(words: usize, lengths: [usize; 2]) -> bool {
    has_transforms(words) && lengths[0].min(lengths[1]) >= 256 && (lengths[0] + lengths[1]) * words <= 1 << 20
}

/// Whether transforms pay for sums of `terms` products of integers with the given bits.
pub fn transforms_pay(bits: [u32; 2], terms: usize) -> bool {
    let [short, long] = [bits[0].min(bits[1]), bits[0].max(bits[1])];
    short >= TRANSFORM_MIN_BITS && long / 16 <= short && terms >= 3 && has_vector_unit()
}

/// The shape of a transfer in binary splitting: the lengths of x and of each y, and the number of feeds.
#[derive(Clone, Copy)]
pub struct TransferShape {
    pub source: f64,
    pub carry: f64,
    pub feeds: f64,
}

impl TransferShape {
    pub fn entries(self) -> f64 {
        self.source * self.source + self.carry * (self.carry + self.feeds * self.source)
    }

    /// About how many products of words it costs to advance in blocks, when the steps lengthen a transfer by
    /// `growth` bits in all and the modulus has `bits`.
    pub fn cost(self, growth: f64, bits: f64) -> f64 {
        let levels = (bits / f64::from(TRANSFORM_MIN_BITS)).log2().max(0.0) + 4.0;
        growth / 64.0 * levels * self.entries() * (90.0 + 6.0 * (self.source + self.carry))
    }

    /// The memory for that on each thread, which holds about three blocks, and the transforms of five matrices.
    pub fn bytes(self, bits: f64) -> f64 {
        let transforms = 2.0 * self.source * (self.source + self.carry) + 2.0 * self.carry * self.carry;
        (0.75 * self.entries() + 1.5 * transforms) * bits
    }
}
