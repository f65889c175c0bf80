//! The groups J(F_q) at small good primes.

pub mod cantor;
pub mod reductions;
pub mod subgroup;
