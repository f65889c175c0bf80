//! In genus 1, a bound on the size of the points that give classes of finite order. In rank 0 those are all.

use crate::algebra::Polynomials;
use crate::cohomology::elliptic::jacobian_of_quartic;
use crate::fields::{Number, Numbers};
use rug::Integer;
use rug::ops::Pow;

/// A bound on both terms of the abscissa of a rational point P of y² = f, for a binary quartic f, if P − ιP has finite order.
///
/// Make f integral, with invariants I and J and the quartic covariant g₄. A point with y ≠ 0 maps to the point with
/// ξ = 3g₄/4f on η² = ξ³ − 27Iξ − 27J, by the syzygy of the covariants. That has finite order, so
/// by Nagell and Lutz ξ is an integer, and η² is at most the discriminant. This bounds ξ. The abscissa is a root of
/// 3g₄ − 4ξf or of f, so each of its terms divides a coefficient that is not zero.
pub fn abscissa_bound(form: &[Number]) -> Integer {
    let scale = form.iter().fold(Integer::from(1), |lcm, c| lcm.lcm(c.centre().denom())).square();
    let f = Numbers.scaled(form, &scale.into());
    let [a, b] = jacobian_of_quartic(&Numbers, &f).map(|c| c.centre().numer().clone());
    let discriminant = (a.clone().pow(3) * 4u32 + b.clone().square() * 27u32).abs();
    let xi = (a.abs() * 2u32).sqrt().max(((b.abs() + discriminant) * 2u32).root(3)) + 1u32;
    // The coefficients of g₄ are quadratic in those of f, with weights whose sizes sum to at most 58.
    let largest = f.iter().map(|c| c.centre().numer().clone().abs()).max().unwrap_or_default();
    (largest.clone() * (3u32 * 58) + xi * 4u32) * largest
}
