//! Measured guesses of the digits, memory and work that heights take. No result depends on them.

use crate::fields::LocalField;
use crate::kernel::product_cost;
use crate::runtime::{Result, watch};
use rug::Integer;

/// The digits of the first attempt at a symbol, given the valuation of the discriminant.
pub fn symbol_digits(base: &Integer, (e, f): (i64, usize), genus: usize, discriminant_valuation: i64) -> i64 {
    let degeneracy = (24.0 + 12.0 * genus as f64) / (f as f64 * f64::from(base.significant_bits()));
    6 * e + degeneracy as i64 + 2 * discriminant_valuation.min(20)
}

/// Refuses a symbol if even a short search is too large.
pub fn afford_symbol(base: &Integer, digits: i64, degree: usize, genus: usize) -> Result<()> {
    let n = degree as f64;
    let (bits, size) = (digits as f64 * f64::from(base.significant_bits()), genus as f64 + 1.0);
    let bytes = 60.0 * n * size.powi(2) * (bits / 8.0 + 64.0);
    watch::afford("the Néron symbol", bytes, 600.0 * n * n * size.powi(3) * product_cost(bits))
}

/// Whether to look for discs with no root around pieces of such a degree, before a ladder at the base.
pub fn root_free_discs_pay(base: &Integer, discriminant_valuation: i64, degree: usize) -> bool {
    let depth_bits = discriminant_valuation.unsigned_abs() * u64::from(base.significant_bits());
    discriminant_valuation > 1 && degree <= 6 && depth_bits >= 12 * degree.pow(2) as u64
}

/// The rungs to spend on the search for a certificate. At 2 the other way rests on a quoted bound. At a large prime a
/// search ends at once or not at all.
pub fn search_rungs(base: &Integer, may_split: bool) -> usize {
    match base.to_u32() {
        Some(2) => 2000,
        _ if may_split => 0,
        Some(..50) => 120,
        _ => 60,
    }
}

/// How many functions to try for a certificate. Each has another zero on one of the discs of a piece with a chance of
/// about 2/q for each of its points.
pub fn certificate_draws(base: &Integer, degree: usize) -> usize {
    1 + base.to_usize().map_or(0, |q| 12 * degree.min(4).pow(2) / q)
}

/// Refuses series on a disc that are too long.
pub fn afford_series(k: &impl LocalField, genus: usize, length: usize) -> Result<()> {
    let bytes = (length * (24 + 4 * genus)) as f64 * (k.bits() / 4.0 + 64.0);
    watch::afford("the series", bytes, (length * length) as f64 * k.bits() / 8.0)
}
