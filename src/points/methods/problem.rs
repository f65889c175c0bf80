//! What the user asks for, and assumes.

use crate::curve::{Divisor, Equation};
use std::sync::Arc;

pub struct Problem {
    pub equation: Arc<Equation>,
    pub generators: Vec<Divisor>,
    /// None if only those of quotients are given.
    pub rank: Option<usize>,
    /// Of the quotients by the first involution.
    pub quotient_ranks: [Option<usize>; 2],
    /// Known primes of the discriminant.
    pub factors: Vec<rug::Integer>,
    pub is_integral: bool,
    /// A prime that the user has chosen.
    pub p: Option<u64>,
    /// The size of the points in the first search.
    pub search: i64,
    pub effort: u32,
}
