//! The change of J between two centres a and b, by the Frobenius z ↦ z^p in the coordinate z = (x − a)/(x − b), which fixes both.
//!
//! With φ*ω = Mᵀω + dF, the function Θ_ij = J_ij∘φ − (MᵀJM)_ij − F_i·(MᵀI)_j has dΘ_ij = F_j·φ*ω_i − F_i·(Mᵀω)_j. It is nearly a
//! rational function with a known denominator, so its series at a gives its value at b.

use super::centre::LineCentre;
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials, transposed};
use crate::cohomology::frobenius::windows::windows;
use crate::cohomology::matrices;
use crate::coleman::LocalCurve;
use crate::curve::equation::genus;
use crate::fields::{FiniteField, LocalField, Qp};
use crate::kernel::{Matrix, Ring, floor_log};
use crate::runtime::{Step, Stop, watch};

/// Orders of poles past which the Laurent coefficients of Θ are O(p^digits): at a root of f, and at infinity.
///
/// Let M have the valuation μ ≤ 0. On the circle v = 1/p of a Weierstrass disc, J has valuation at least −3 and I at least −1. So
/// the coefficient of the n-th pole has at least n/p − 3 + 2μ. At infinity it has at least n/p − 2g − 1 + 2μ − 2⌊log_p 2n⌋, which
/// falls by less than 2 as n grows.
fn pole_orders(p: i64, g: i64, mu: i64, digits: i64) -> [i64; 2] {
    let is_enough = |&m: &i64| m - 2 * g - 3 + 2 * mu - 2 * floor_log(p as u64, 2 * m * p) >= digits;
    [p * (digits + 3 - 2 * mu), p * (1..).find(is_enough).unwrap_or(1)]
}

/// The X with X − MᵀXM equal to the given matrix. No eigenvalue of M⊗M is 1, by Weil.
fn fixed_point<R: Ring>(k: &Qp<R>, m: &[Poly<Qp<R>>], sides: Poly<Qp<R>>) -> Step<Matrix<Element<Qp<R>>>> {
    let n = m.len();
    let entry = |row: usize, column: usize| {
        k.sub(&k.integer((row == column).into()), &k.mul(&m[column / n][row / n], &m[column % n][row % n]))
    };
    let system = (0..n * n).map(|row| (0..n * n).map(|column| entry(row, column)).collect()).collect();
    Ok(k.solve_one(system, sides)?.chunks(n).map(<[_]>::to_vec).collect())
}

/// J(b) − J(a).
pub fn crossing<R: Ring>(
    k: &Qp<R>,
    curve: &LocalCurve,
    f: &[Element<Qp<R>>],
    [a, b]: [&LineCentre<R>; 2],
    digits: i64,
) -> Step<Matrix<Element<Qp<R>>>> {
    let (p, g, count, half) = (k.prime() as usize, genus(f), f.len() - 2, usize::from(a.is_root));
    let afford = |length: f64| {
        let (words, count) = (2.0 + k.bits() / 64.0, count as f64);
        watch::afford(
            "the matrix of double integrals",
            8.0 * (words + 2.0) * (length * (3.0 * count + 12.0) + count.powi(4)),
            words * words * (length * count * (count + 60.0) + count.powi(6)),
        )
    };
    afford(p as f64 * digits as f64 * (2 * g + 2) as f64)?;
    let m = Vec::from_iter(matrices::frobenius(curve, digits + 4)?.iter().map(|row| k.import_all(row)));
    let images = transposed(&m);
    let [order, at_infinity] = pole_orders(p as i64, g as i64, k.gauss_valuation(&m.concat()).min(0), digits.max(1));
    // The denominator is a power of the roots of f but a and b, and of some factors 1 − z for infinity.
    let extra = (at_infinity as usize).div_ceil(order as usize) - usize::from(f.len().is_multiple_of(2));
    let degree = 2 * g + 2 - half - usize::from(b.is_root);
    let length = (degree + extra) * order as usize;
    afford(length as f64)?;
    let series = a.expanded(f, [k.neg(&b.x), k.integer(-1)], length + half + 1)?;
    let radical = k.poly_mul(&series.unit[..=degree], &k.poly_power(&[k.one(), k.integer(-1)], extra));
    let lead = k.power(&k.div(&radical[degree + extra], &radical[0])?, &order.into());
    let inverses = k.inverses_up_to(length as i64)?;
    let weights = Vec::from_iter(
        windows(k, &radical, 2 * order, (1, 1, length))?
            .iter()
            .zip(inverses.iter().rev())
            .map(|(c, inverse)| k.mul(c, inverse)),
    );

    // At a root, φ takes κ·√z to ±κ·z^(p/2).
    let sign = k.integer(k.residue_field().quadratic_character(&k.reduce(&series.square)?));
    let pulled_back = |terms: &[Element<Qp<R>>], scale: &Element<Qp<R>>| {
        let mut image = vec![k.zero(); terms.len()];
        let places = (half..).map(|m| (m, p * m - half * (p - 1) / 2)).take_while(|(_, place)| *place < terms.len());
        places.for_each(|(m, place)| image[place] = k.mul(&terms[m], scale));
        image
    };
    let primitives = Vec::from_iter((0..count).map(|j| a.primitive(&series, j)));
    let exact_parts = Vec::from_iter(
        (0..count).map(|j| k.minus(pulled_back(&primitives[j], &sign), &k.combination(&images[j], &primitives))),
    );
    drop(primitives);
    // For a form, and each F_j: the change from a to b of the primitive of their product.
    let changes = |form: &[Element<Qp<R>>]| {
        watch::poll()?;
        let dual = k.series_mul(form, &weights, length + half + 1);
        Ok(Vec::from_iter(exact_parts.iter().map(|part| k.dot(part.iter().zip(dual.iter().rev())))))
    };
    let of_images = series
        .forms
        .iter()
        .map(|form| changes(&pulled_back(form, &k.times(&sign, p as i64))))
        .collect::<Step<Matrix<_>>>()?;
    let of_forms =
        k.matrix_mul(&images, &series.forms.iter().map(|form| changes(form)).collect::<Step<Matrix<_>>>()?)?;

    let scale = k.inverse(&k.mul(&lead, &series.square))?;
    // I_i·I_j at each centre. As F = I − MᵀI there, those give F_i·(MᵀI)_j too.
    let products = |centre: &LineCentre<R>| {
        let over_square = if centre.is_root { k.zero() } else { k.inverse(&k.evaluate(f, &centre.x))? };
        Step::Ok(Vec::from_iter(centre.start.iter().map(|own| k.scaled(&centre.start, &k.mul(own, &over_square)))))
    };
    let products = Vec::from_iter(products(b)?.iter().zip(products(a)?).map(|(to, from)| k.poly_sub(to, &from)));
    let once = k.matrix_mul(&products, &m)?;
    let twice = k.matrix_mul(&images, &once)?;
    let side = |(i, j): (usize, usize)| {
        let theta = k.add_error(&k.mul(&k.sub(&of_images[i][j], &of_forms[j][i]), &scale), digits);
        k.add(&theta, &k.sub(&once[i][j], &twice[i][j]))
    };
    let pairs = || (0..count * count).map(|index| (index / count, index % count));
    let change = fixed_point(k, &m, pairs().map(side).collect())?;
    // A free check: J_ij + J_ji is I_i·I_j.
    if pairs().any(|(i, j)| k.certify_nonzero(&mut k.sub(&k.add(&change[i][j], &change[j][i]), &products[i][j]))) {
        return Err(Stop::fault("the double integrals break the shuffle relation"));
    }
    Ok(change)
}
