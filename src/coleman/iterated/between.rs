//! The change of J between two centres a and b, by the Frobenius z ↦ z^p in the coordinate z = (x − a)/(x − b), which fixes both.
//!
//! With φ*ω = Mᵀω + dF, the function Θ_ij = J_ij∘φ − (MᵀJM)_ij − F_i·(MᵀI)_j has dΘ_ij = F_j·φ*ω_i − F_i·(Mᵀω)_j.

use super::centre::LineCentre;
use super::exact_parts::{EXACT_PART_GAIN, ExactParts, afford};
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials, transposed};
use crate::cohomology::matrices;
use crate::coleman::LocalCurve;
use crate::curve::equation::genus;
use crate::fields::{LocalField, Qp};
use crate::kernel::{Matrix, Ring, floor_log};
use crate::runtime::{Step, Stop};

/// The matrix of X ↦ MᵀXM on antisymmetric matrices, by their entries at the given places.
fn exterior_square<R: Ring>(k: &Qp<R>, m: &[Poly<Qp<R>>], places: &[(usize, usize)]) -> Matrix<Element<Qp<R>>> {
    let minor =
        |(i, j): (usize, usize), (r, s): (usize, usize)| k.sub(&k.mul(&m[r][i], &m[s][j]), &k.mul(&m[s][i], &m[r][j]));
    places.iter().map(|&row| places.iter().map(|&column| minor(row, column)).collect()).collect()
}

/// No eigenvalue of M, nor a product of two, is 1, by Weil.
fn inverse_of_one_less<R: Ring>(k: &Qp<R>, a: Matrix<Element<Qp<R>>>) -> Step<Matrix<Element<Qp<R>>>> {
    let row = |(i, row): (usize, &Poly<Qp<R>>)| k.with_exponents_zero(&k.poly_sub(&k.monomial(i), row));
    k.inverse_matrix(a.iter().enumerate().map(row).collect())
}

/// J(b) − J(a), to about the target's digits. It gives both centres their starts.
pub fn crossing<R: Ring>(
    k: &Qp<R>,
    curve: &LocalCurve,
    f: &[Element<Qp<R>>],
    [a, b]: [&mut LineCentre<R>; 2],
    target: i64,
) -> Step<Matrix<Element<Qp<R>>>> {
    let (g, count) = (genus(f), f.len() - 2);
    afford(k, f, k.prime() as f64 * (target + 2) as f64 * (2 * g + 2) as f64)?;
    // An error in M is divided by both integrations, so it needs as many digits as the series keep.
    let denominators = floor_log(k.prime(), 6 * k.prime() as i64 * (target + 3));
    let m = Vec::from_iter(matrices::frobenius(curve, k.digits() - denominators)?.iter().map(|row| k.import_all(row)));
    let images = transposed(&m);
    let places = Vec::from_iter((0..count).flat_map(|i| (0..i).map(move |j| (i, j))));
    let (single, double) =
        (inverse_of_one_less(k, images.clone())?, inverse_of_one_less(k, exterior_square(k, &m, &places))?);
    // A guess of what the two systems lose, and an error in F(a) with them, which spares an attempt.
    let loss = [&single, &double].map(|inverse| -k.gauss_valuation(&inverse.concat()).min(0));
    let spare = loss[1] + (denominators.max(2 * loss[0]) + 1 - EXACT_PART_GAIN).max(0);
    let mut exact = ExactParts::new(k, f, [a, b], &images, (target + spare).max(1))?;
    let values = exact.values(g, &k.evaluate(f, &b.x))?;

    // The change of I_i·I_j. As F = I − MᵀI at a centre, that gives the change of F_i·(MᵀI)_j too.
    let mut products = vec![vec![k.zero(); count]; count];
    for ((centre, value), sign) in
        [a, b].into_iter().zip(values).zip([-1, 1]).filter(|((centre, _), _)| !centre.is_root)
    {
        centre.start = k.apply(&single, &value);
        let over_square = k.scaled(&centre.start, &k.times(&k.inverse(&k.evaluate(f, &centre.x))?, sign));
        products.iter_mut().zip(&centre.start).for_each(|(row, own)| *row = k.plus(k.scaled(&over_square, own), row));
    }
    // J_ij + J_ji is I_i·I_j, which leaves the antisymmetric part to solve for, and gives a free check.
    let (theta, once) = (exact.change(&images)?, k.matrix_mul(&products, &m)?);
    let side = |i: usize, j: usize| k.add(&theta[i][j], &once[i][j]);
    let twice = k.matrix_mul(&images, &once)?;
    let mut pairs = (0..count).flat_map(|i| (0..=i).map(move |j| (i, j)));
    if pairs.any(|(i, j)| {
        k.certify_nonzero(&mut k.sub(&k.add(&side(i, j), &side(j, i)), &k.add(&products[i][j], &twice[i][j])))
    }) {
        return Err(Stop::fault("the double integrals break the shuffle relation"));
    }
    let sides = Vec::from_iter(places.iter().map(|&(i, j)| k.sub(&side(i, j), &side(j, i))));
    for (&(i, j), difference) in places.iter().zip(k.apply(&double, &sides)) {
        products[i][j] = k.add(&products[i][j], &difference);
        products[j][i] = k.sub(&products[j][i], &difference);
    }
    let half = k.inverse(&k.integer(2))?;
    Ok(products.iter().map(|row| k.scaled(row, &half)).collect())
}
