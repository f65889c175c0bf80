//! Double Coleman integrals at a good odd prime. docs/proofs/iterated.md has the proofs.
//!
//! With I_j the odd primitive of ω_j, the form ω_i·I_j is one on the line of x, and has a primitive J_ij there. Entry (i, j) is
//! J_ij(Q) − J_ij(P) − I_j(P)·(I_i(Q) − I_i(P)).

mod between;
mod centre;
mod exact_parts;
mod model;

use super::LocalCurve;
use crate::algebra::{LinearAlgebra, Polynomials};
use crate::curve::Summand;
use crate::fields::{LocalField, Padic, Qp, refine};
use crate::kernel::{Matrix, Ring, floor_log, with_ring};
use crate::runtime::{Result, Step};
use centre::{LineCentre, Primitives};
use model::SmoothModel;

fn attempt<R: Ring>(
    k: &Qp<R>,
    curve: &LocalCurve,
    ends: [&Summand; 2],
    count: usize,
    target: i64,
) -> Step<Matrix<Padic>> {
    let model = SmoothModel::new(k, curve, ends, count)?;
    let own = model.curve(curve)?;
    let own = own.as_deref().unwrap_or(curve);
    let [first, second] = ends.map(|end| model.point(end));
    let points = [first?, second?];
    let (f, digits) = (&model.f, target + 2);
    let [mut start, mut end] = [LineCentre::new(k, f, &points[0][0])?, LineCentre::new(k, f, &points[1][0])?];
    let mut crossing = Vec::new();
    if k.reduce(&start.x)? == k.reduce(&end.x)? {
        start.integrate(own, f, digits)?;
        end.start.clone_from(&start.start);
    } else {
        crossing = between::crossing(k, own, f, [&mut start, &mut end], target)?;
    }
    let mut values = [start.at(f, &points[0], digits)?, end.at(f, &points[1], digits)?];
    values[1].double.iter_mut().zip(crossing).for_each(|(row, more)| *row = k.plus(more, row));
    let [from, to]: [Primitives<R>; 2] = model.for_user(values, &points, digits)?;
    let single = k.poly_sub(&to.single, &from.single);
    let row = |i: usize| {
        k.minus(
            k.poly_sub(&to.double[i], &from.double[i]),
            &k.combination(&single[i..=i], std::slice::from_ref(&from.single)),
        )
    };
    Ok(k.export_matrix(&Vec::from_iter((0..count).map(row)), digits))
}

/// Entry (i, j) is the integral between two points of ω_i times the integral of ω_j from the first, for so many of the user's forms.
pub fn double_integrals(curve: &LocalCurve, ends: [&Summand; 2], count: usize, digits: i64) -> Result<Matrix<Padic>> {
    let p = curve.prime();
    curve.model.require_good_and_odd(&p, "iterated", "choose another prime")?;
    let input = curve.input_precision(ends.iter().flat_map(|end| end.numbers()));
    let entries = refine(digits, 6 + 3 * floor_log(p, 8 * (digits + 6)), input, |sizes| {
        with_ring!(&p.into(), sizes.working, R => {
            Ok(attempt(&Qp::on(R::narrow(&p.into(), sizes.working)), curve, ends, count, sizes.target)?.concat())
        })
    })?;
    Ok(entries.chunks(count).map(|row| row.iter().map(|entry| entry.truncated(digits)).collect()).collect())
}
