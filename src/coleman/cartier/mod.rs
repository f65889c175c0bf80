//! Coleman integrals between integral points of unramified fields, from one equation in the Cartier operator. docs/proofs/cartier.md has
//! the proofs. The time is linear in p, and needs no count of points, so this beats the ladder where p is small.

mod conjugates;
pub mod cost;
pub mod disc;
pub mod operator;
pub mod pairing;
mod point;

pub use operator::CartierOperator;
pub use pairing::OddPart;
pub use point::IntegralPoint;
