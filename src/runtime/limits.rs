//! The limits on size. Each is checked before the memory that it guards is allocated.

pub const MAX_PRIME: u64 = 1 << 63;
/// Over a number field. The time there is linear in p.
pub const MAX_PRIME_OF_PLACE: u64 = 1 << 32;
pub const MAX_GENUS: usize = 100;
pub const MAX_DIGITS: u32 = 100_000;
/// Of any polynomial in the input, and of the support of a divisor.
pub const MAX_DEGREE: usize = 512;
pub const MAX_TEXT_BYTES: usize = 1 << 22;
pub const MAX_NESTING: usize = 100;
/// Of a numerator or denominator in the input, or of the modulus in `O(p^n)`.
pub const MAX_NUMBER_BITS: u64 = 1 << 20;
pub const MAX_MULTIPLICITY_BITS: u32 = 256;
/// Of the prime of a Néron symbol, which has to be tested for primality.
pub const MAX_SYMBOL_PRIME_BITS: u32 = 4096;
pub const MAX_GENERATORS: usize = 64;
pub const MAX_SWEEP_WIDTH: u64 = 1_000_000;
pub const MAX_THREADS: usize = 1024;
pub const DEFAULT_MEMORY: u64 = 1 << 30;
/// Estimated products of machine words in one stage: some hours on one core.
pub const MAX_WORK: f64 = 2e13;
/// Curves kept by a session, and primes kept by a curve.
pub const CACHE_ENTRIES: usize = 16;
/// Of a number field over Q.
pub const MAX_FIELD_DEGREE: usize = 16;
/// Of a coefficient of its polynomial, once that is made monic over Z.
pub const MAX_FIELD_BITS: u64 = 1 << 13;
/// Of a factor in the order of a class that the reduction does not show, and that the ladder finds by trial.
pub const MAX_TRIAL_FACTOR: u64 = 50_000;
/// Of the squarefree part of a discriminant, for the anticyclotomic character.
pub const MAX_QUADRATIC_DISCRIMINANT_BITS: u32 = 56;
/// Of the rounds of a proof that a list of points is complete, and of the size of the points in any search.
pub const MAX_EFFORT: u64 = 12;
pub const MAX_SEARCH: u64 = 100_000;
/// Of a coefficient of a class over Q, as the group law adds them.
pub const MAX_CLASS_BITS: u64 = 1 << 18;
/// Of the primes at which generators are saturated.
pub const MAX_SATURATION: u64 = 100_000;
