//! Searches for rational points, and for pairs of conjugate ones, on a model over Z. No proof rests on them.

mod pairs;
mod points;

use super::classes::RationalPoint;
use crate::curve::{Equation, Summand};
use crate::runtime::limits::MAX_SEARCH;
use crate::runtime::{Error, Result, refuse};

pub use points::points;

pub const DEFAULT_HEIGHT: i64 = 100;
/// The most classes of each kind, from one search, that are looked at.
pub const CANDIDATES: usize = 60;

pub struct Found {
    pub points: Vec<RationalPoint>,
    pub pairs: Vec<Summand>,
}

pub fn stages(height: i64, effort: u32) -> u32 {
    if height == 0 { 1 } else { 3 + effort / 2 }
}

/// Each stage takes about 16 times as long as the last. In odd degree there are few denominators, so it goes further.
pub fn stage(equation: &Equation, height: i64, stage: u32) -> Result<Found> {
    let growth: i64 = if equation.has_odd_degree() { 8 } else { 4 };
    let points = points(equation, (height * growth.pow(stage)).min(MAX_SEARCH as i64 * growth.pow(3)))?;
    // On a cubic a pair is a point, and one that is small only by chance.
    let size = if height == 0 || equation.f.len() == 4 && stage == 0 { 0.0 } else { 5.0 * 2.5f64.powi(stage as i32) };
    let mut pairs = pairs::conjugate_pairs(equation, size as i64)?;
    pairs.truncate(CANDIDATES);
    Ok(Found { points, pairs })
}

/// Whether so many independent classes are as many as the rank.
pub fn is_enough(count: usize, rank: usize) -> Result<bool> {
    if count > rank {
        refuse!(
            Invalid,
            "the rank is not {rank}: the search found too many classes, {count} that are proved independent; give the true \
             rank, or as many generators"
        );
    }
    Ok(count == rank)
}

pub fn too_few(count: usize, rank: usize) -> Error {
    Error::Limit(format!(
        "the search found too few independent classes, {count} for the rank {rank}; check the rank, give the generators, or \
         raise the option effort"
    ))
}
