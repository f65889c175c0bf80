//! Machine arithmetic: residues in words or in GMP, transforms, and binary splitting. Nothing here tracks an error.

mod big;
mod coprime;
mod cost;
mod factoring;
mod integer_ring;
mod integers;
mod lll;
mod montgomery;
mod ring;
mod splitting;
mod transforms;
mod widths;
mod word_divisor;

pub use big::Big;
pub use coprime::{CoprimeBase, TRIAL_BOUND};
pub use cost::{TransferShape, has_transforms, product_cost};
pub use factoring::prime_factors;
pub use integer_ring::{IntegerRing, Scalar};
pub use integers::{
    exact_root, floor_log, inverse_mod, is_prime, nearest_to_zero, nearest_word, power_by, power_mod, product_mod,
    remainder, split_small, valuation,
};
pub use lll::reduced_basis;
pub use montgomery::Montgomery;
pub use ring::{Ring, digits_in_words};
pub use splitting::{Run, Steps, Transfer};
pub use transforms::{Convolver, Images, Prepared, polynomial_product};
pub(crate) use widths::with_ring;
pub use widths::{FIXED_WORDS, fixed_width};

/// A vector of rows.
pub type Matrix<T> = Vec<Vec<T>>;
