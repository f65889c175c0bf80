//! Searches for rational points, and for pairs of conjugate ones, on a model over Z. No proof rests on them.

mod pairs;
mod points;

use super::classes::{Abscissa, RationalPoint, binary_form};
use super::model::{OtherModel, moving_to_infinity};
use crate::curve::{Equation, Summand};
use crate::runtime::limits::MAX_SEARCH;
use crate::runtime::{Error, Result, refuse};
use std::sync::Arc;

pub use points::points;

pub const DEFAULT_HEIGHT: i64 = 100;
/// The most classes of each kind, from one search, that are looked at.
pub const CANDIDATES: usize = 60;

pub struct Found {
    pub points: Vec<RationalPoint>,
    pub pairs: Vec<Summand>,
}

/// A small model with a rational Weierstrass point at infinity. If there is none, one of odd genus gets any point there, as its
/// classes need that to be unique.
pub fn model(equation: &Arc<Equation>) -> Result<OtherModel> {
    let small = OtherModel::small(equation, None)?;
    let form = binary_form(small.equation());
    let mut best = if equation.has_odd_degree() {
        vec![small.forth.abscissa(&Abscissa::infinity())]
    } else {
        Abscissa::roots_of(&form)?
    };
    if best.is_empty()
        && equation.genus() % 2 == 1
        && RationalPoint::above(small.equation(), &Abscissa::infinity()).is_none()
    {
        best.extend(points(small.equation(), DEFAULT_HEIGHT)?.into_iter().map(|point| point.abscissa));
    }
    let Some(point) = best.first() else { return Ok(small) };
    OtherModel::by(&small.change.then(&moving_to_infinity(small.equation(), point)), equation)
}

pub fn stages(height: i64, effort: u32) -> u32 {
    if height == 0 { 1 } else { 3 + effort / 2 }
}

/// Each stage takes about 16 times as long as the last. In odd degree there are few denominators, so it goes further.
pub fn stage(equation: &Equation, height: i64, stage: u32) -> Result<Found> {
    let growth: i64 = if equation.has_odd_degree() { 10 } else { 4 };
    let points = points(equation, (height * growth.pow(stage)).min(MAX_SEARCH as i64 * growth.pow(3)))?;
    // On a cubic a pair is a point, and seldom one that the search for points does not reach first.
    let size = if height == 0 || equation.f.len() == 4 { 0.0 } else { 5.0 * 2.5f64.powi(stage as i32) };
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
