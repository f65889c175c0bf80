//! Kedlaya's algorithm in its dual form, which needs no product of long polynomials.
//!
//! With the lift x → x^p, the Cartier operator U = p/Frobenius keeps every p-th coefficient of a form's expansion
//! at infinity. A form's class is read from its cup products with the forms x^k·f^(K−½)·dx. Those vanish to high
//! order at the Weierstrass points, so each cup product is one residue at infinity. See docs/proofs/precision.md.

use super::cost::Algorithm;
use super::duality::frobenius_from;
use super::functionals::both_sides;
use super::parameters::Parameters;
use super::series::reversed_multiple;
use crate::algebra::Field;
use crate::fields::{FiniteField, InputPrecision, LocalField, Number, Padic, PrimeField, Qp, refine};
use crate::kernel::{Matrix, Ring, with_ring};
use crate::runtime::{Result, Step, Stop};
use rug::Integer;

/// The first guess of the guard digits is only a guess: the balls say what was achieved.
pub fn frobenius(f: &[Number], p: u64, digits: i64, forced: Option<Algorithm>) -> Result<Matrix<Padic>> {
    let (s, degree) = (reversed_multiple(f), f.len() as i64 - 1);
    refine(digits, Parameters::first_margin(p, degree, digits), InputPrecision::EXACT, |sizes| {
        let parameters = Parameters::new(p, degree, sizes.target, sizes.guard());
        let algorithm = forced.unwrap_or(parameters.algorithm(&s)?);
        with_ring!(&p.into(), parameters.working, R => {
            let ring = if algorithm.giant_steps { R::narrow } else { R::new };
            attempt(&Qp::on(ring(&p.into(), parameters.working)), f, &s, &parameters, algorithm, digits)
        })
    })
}

/// s is a multiple of f, with its coefficients reversed.
fn attempt<R: Ring>(
    k: &Qp<R>,
    f: &[Number],
    s: &[Integer],
    parameters: &Parameters,
    algorithm: Algorithm,
    digits: i64,
) -> Step<Matrix<Padic>> {
    let lead = f[f.len() - 1].mod_p(parameters.p).ok_or_else(|| Stop::fault("the good model is not integral"))?;
    // Frobenius multiplies the square root of the leading coefficient by this sign.
    let sign = k.integer(PrimeField(parameters.p).quadratic_character(&lead));
    let (f, sides) = (k.embed_all(f)?, both_sides(k, s, parameters, algorithm)?);
    let matrix = frobenius_from(k, [&f, &f], sides, &sign, parameters.vanishing)?;
    Ok(k.export_matrix(&matrix, digits))
}
