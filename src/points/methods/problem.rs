//! What the user asks for, and assumes.

use crate::curve::{Divisor, Equation};
use std::sync::Arc;

pub struct Problem {
    pub equation: Arc<Equation>,
    pub generators: Vec<Divisor>,
    pub rank: usize,
    pub is_integral: bool,
    /// A prime that the user has chosen.
    pub p: Option<u64>,
    /// The size of the points in the first search.
    pub search: i64,
    pub effort: u32,
}
