//! From a zero on the line of u to the points over Q_p above it, on the user's model.

use super::locus::Zero;
use super::strassmann::square_root;
use crate::algebra::{Field, Polynomials, reversed};
use crate::fields::{Ball, LocalField, Numbers, Qp};
use crate::jacobian::classes::binary_form;
use crate::points::methods::plan::Plan;
use crate::runtime::{Step, Stop};

/// (x : y : z) in the user's coordinates, with z = 1; or with x = 1, if z may be zero.
pub struct PadicPoint {
    pub is_affine: bool,
    /// Whichever of x and z is not 1.
    pub abscissa: Ball,
    pub y: Ball,
}

/// Both square roots, or one if the ball holds zero.
fn square_roots(k: &Qp, a: &Ball) -> Step<Vec<Ball>> {
    let Some(mut root) = square_root(k, a)? else { return Ok(Vec::new()) };
    Ok(if k.certify_nonzero(&mut root) { vec![k.neg(&root), root] } else { vec![root] })
}

/// The roots (x, z) of a binary form of degree 1 or 2.
fn roots(k: &Qp, form: &[Ball]) -> Step<Vec<[Ball; 2]>> {
    let [c, b, a] = form else { return Ok(vec![[k.neg(&form[0]), form[1].clone()]]) };
    let root = |radical: Ball| {
        let ways = [[k.sub(&radical, b), k.times(a, 2)], [k.times(c, -2), k.add(&radical, b)]];
        ways.into_iter().min_by_key(|way| k.gauss_valuation(way))
    };
    Ok(square_roots(k, &k.sub(&k.mul(b, b), &k.times(&k.mul(a, c), 4)))?.into_iter().filter_map(root).collect())
}

pub fn points_above(plan: &Plan, k: &Qp, zero: &Zero) -> Step<Vec<PadicPoint>> {
    let (cover, back, mut points) = (&plan.covers[0], &plan.model.back, Vec::new());
    let [top, bottom] = if zero.is_inverted() { [&cover.bottom, &cover.top] } else { [&cover.top, &cover.bottom] };
    let fibre = k.poly_sub(&k.embed_all(top)?, &k.scaled(&k.embed_all(bottom)?, &k.import(&zero.ball)));
    let f = k.embed_all(&binary_form(&back.target))?;
    let half_h =
        k.embed_all(&Numbers.resized(back.target.half_h.clone(), back.target.half_h.len().max(f.len() / 2 + 1)))?;
    for [x, z] in roots(k, &fibre)? {
        let moved = |form| Step::Ok(k.dot(k.embed_all(form)?.iter().zip([&z, &x])));
        let (x, mut z) = (moved(&back.top)?, moved(&back.bottom)?);
        let is_affine = k.certify_nonzero(&mut z);
        let abscissa = if is_affine { k.div(&x, &z)? } else { k.div(&z, &x).map_err(|_| Stop::TooFewDigits)? };
        // A model whose h is too long has no coordinate y at infinity, so there it is the Y of the completed square.
        let at = |form: &[Ball]| k.evaluate(&if is_affine { form.to_vec() } else { reversed(form) }, &abscissa);
        let shift = if is_affine || half_h.len() == f.len() / 2 + 1 { at(&half_h) } else { k.zero() };
        let point = |y: Ball| PadicPoint { is_affine, abscissa: abscissa.clone(), y: k.sub(&y, &shift) };
        points.extend(square_roots(k, &at(&f))?.into_iter().map(point));
    }
    Ok(points)
}
