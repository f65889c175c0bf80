//! Long products by number-theoretic transforms. One stack serves polynomials and integers, which differ only in how
//! they recombine.

mod fourier;
mod integers;
mod lanes;
mod polynomials;
mod stack;

pub use integers::{Multiplier, Operand, Plans};
pub use polynomials::{Convolver, Prepared, polynomial_product};
pub use stack::Images;
