//! A completion of a number field as a tower: W = Z_p[t]/m is unramified, and the integers are W[π].
//!
//! The basis is the t^i·π^j with i < f and j < e, in the order of j·f + i. The valuation of an element is then read
//! from its coordinates. Everything here is exact modulo a power of p.

use crate::algebra::{LinearAlgebra, transposed};
use crate::fields::{Ball, FiniteField, GaloisField, LocalField, Order, PrimeIdeal, Qp, least_precision};
use crate::kernel::{Big, Matrix};
use crate::runtime::{Step, Stop};
use rug::Integer;
use rug::ops::Pow;

pub struct Tower {
    /// The coordinates of t^i·π^j, for i ≤ 2f − 2 and j ≤ 2e − 2, in the order of j·(2f − 1) + i.
    pub monomials: Matrix<Integer>,
    /// The coordinates of the powers of θ.
    pub powers: Matrix<Integer>,
    /// The basis, as elements of the order that vanish at the other places.
    pub basis: Matrix<Integer>,
}

/// The coefficients of m: those of the residue field's polynomial that are nearest to zero.
pub fn unramified_polynomial(residues: &GaloisField) -> Vec<i64> {
    residues.modulus.iter().map(|&c| if 2 * c > residues.p { c as i64 - residues.p as i64 } else { c as i64 }).collect()
}

impl Tower {
    pub fn new(order: &Order, prime: &PrimeIdeal, digits: i64) -> Step<Tower> {
        let (e, f) = (prime.ramification_index, prime.residue_field.degree());
        let modulus = Integer::from(order.p()).pow(digits as u32);
        let mul = |a: &[Integer], b: &[Integer]| order.mul_mod(a, b, &modulus);
        let (one, t) = lifted_generator(order, prime, &modulus);
        let mut monomials = Matrix::new();
        for power_of_pi in
            std::iter::successors(Some(one.clone()), |x| Some(mul(x, &prime.uniformiser))).take(2 * e - 1)
        {
            monomials.extend(std::iter::successors(Some(power_of_pi), |x| Some(mul(x, &t))).take(2 * f - 1));
        }
        let basis: Matrix<Integer> =
            (0..e * f).map(|index| monomials[index / f * (2 * f - 1) + index % f].clone()).collect();

        let (k, columns) = (Qp::<Big>::new(&order.p().into(), digits), order.pivots(&basis)?);
        let minor = |vector: &Vec<Integer>| columns.iter().map(|&j| k.big_integer(&vector[j])).collect::<Vec<_>>();
        let powers: Matrix<Integer> = order.powers.iter().map(|power| mul(power, &one)).collect();
        let sides: Matrix<_> = monomials.iter().chain(&powers).map(minor).collect();
        let solved = k.solve(transposed(&basis.iter().map(minor).collect::<Vec<_>>()), &sides)?;
        if columns.len() < e * f || solved.iter().any(|row| least_precision(row) < digits) {
            return Err(Stop::fault("a tower has no integral basis"));
        }
        let integers = |row: &Vec<Ball>| row.iter().map(|c| k.signed_integer(c)).collect();
        let mut coordinates = solved.iter().map(integers).collect::<Step<Matrix<_>>>()?;
        Ok(Tower { powers: coordinates.split_off(monomials.len()), monomials: coordinates, basis })
    }
}

/// The idempotent of the place, and the root t of m there, by Newton's iteration until each satisfies its equation.
fn lifted_generator(order: &Order, prime: &PrimeIdeal, modulus: &Integer) -> (Vec<Integer>, Vec<Integer>) {
    let mul = |a: &[Integer], b: &[Integer]| order.mul_mod(a, b, modulus);
    let mut one = order.sum_mod(&[(1, &prime.idempotent)], modulus);
    let mut square = mul(&one, &one);
    while square != one {
        one = order.sum_mod(&[(3, &square), (-2, &mul(&square, &one))], modulus);
        square = mul(&one, &one);
    }
    let m = unramified_polynomial(&prime.residue_field);
    let derivative: Vec<i64> = m.iter().zip(0..).skip(1).map(|(c, i)| c * i).collect();
    let at = |a: &[i64], t: &[Integer]| {
        a.iter()
            .rev()
            .fold(order.sum_mod(&[], modulus), |sum, &c| order.sum_mod(&[(1, &mul(&sum, t)), (c, &one)], modulus))
    };
    let mut t = mul(&prime.generator, &one);
    let mut inverse = None;
    loop {
        let residual = at(&m, &t);
        if residual.iter().all(Integer::is_zero) {
            return (one, t);
        }
        let slope = at(&derivative, &t);
        let guess = inverse.unwrap_or_else(|| order.power_mod_p(&slope, &(prime.residue_field.size() - 2u32)));
        let better = order.sum_mod(&[(2, &guess), (-1, &mul(&mul(&guess, &guess), &slope))], modulus);
        t = order.sum_mod(&[(1, &t), (-1, &mul(&residual, &better))], modulus);
        inverse = Some(better);
    }
}
