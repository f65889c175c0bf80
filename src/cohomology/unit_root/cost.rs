//! Guesses of the memory and work that the cohomology of a nodal curve takes. No result depends on them.

use crate::kernel::product_cost;
use crate::runtime::{Result, watch};

/// Refuses so many terms of 1/y, if they are too large. With one node each term has one digit in the base s.
pub fn afford_nodes(genus: usize, nodes: usize, terms: i64, bits: f64) -> Result<()> {
    let (g, t, terms) = (genus as f64, nodes as f64, terms as f64);
    let products = terms * (terms * t * (t - 1.0) + 100.0 * g * g * t);
    watch::afford("the unit-root subspace", 3.0 * terms * t * (bits / 8.0 + 64.0), products * product_cost(bits))
}

/// What the balls lose in lowering the poles at a node, at worst. Each term brings a digit and takes two divisions, which cost
/// e/(p − 1) digits each on average.
pub fn node_guard(p: u64, e: i64, digits: i64) -> i64 {
    if p == 2 { 0 } else { (2 * e * digits / (p as i64 - 1) - digits).max(0) }
}
