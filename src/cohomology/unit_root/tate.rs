//! The subspaces of a genus-1 curve with multiplicative reduction, from Tate's parameter q.
//!
//! On the Tate curve, (℘ − E₂/12)·dt/t has no constant term, so its primitive is bounded and it spans the unit-root
//! subspace. Schneider's subspace is that of the form with no period from 1 to q.

use crate::algebra::{Element, Field, Polynomials};
use crate::fields::{FiniteField, HasPrecision, LocalField};
use crate::runtime::{Step, Stop, refuse, watch};
use rug::Integer;
use rug::ops::Pow;

/// c₄ and c₆ of the Jacobian of y² = f, with the differential dx/2y.
pub fn invariants<S: Field>(k: &S, f: &[S::Element]) -> [S::Element; 2] {
    let term =
        |weight: i64, indices: &[usize]| indices.iter().fold(k.integer(weight), |product, &i| k.mul(&product, &f[i]));
    let sum = |terms: &[(i64, &[usize])]| {
        let present = terms.iter().filter(|(_, indices)| indices.iter().all(|&i| i < f.len()));
        present.fold(k.zero(), |sum, (weight, indices)| k.add(&sum, &term(*weight, indices)))
    };
    let c4 = k.times(&sum(&[(12, &[4, 0]), (-3, &[3, 1]), (1, &[2, 2])]), 16);
    let c6 =
        k.times(&sum(&[(72, &[4, 2, 0]), (9, &[3, 2, 1]), (-27, &[4, 1, 1]), (-27, &[0, 3, 3]), (-2, &[2, 2, 2])]), 32);
    [c4, c6]
}

fn inverse_j<S: Field>(k: &S, c4: &S::Element, c6: &S::Element) -> Step<S::Element> {
    let cube = k.power(c4, &3.into());
    k.div(&k.sub(&cube, &k.mul(c6, c6)), &k.times(&cube, 1728))
}

/// E₂, E₄ and E₆. Their coefficients are integers, so the terms from q^n on have a valuation of at least n·v(q).
fn eisenstein<K: LocalField>(k: &K, q: &Element<K>) -> Step<[Element<K>; 3]> {
    let slope = k.least_valuation(q).min(k.digits());
    if slope < 1 {
        return Err(Stop::TooFewDigits);
    }
    let omitted = (k.digits() / slope + 1) as usize;
    let series = |(power, factor): (u32, i32)| {
        watch::poll()?;
        let mut sums = vec![Integer::new(); omitted];
        sums[0] += 1;
        for d in 1..omitted {
            let weight = Integer::from(d).pow(power) * factor;
            sums[d..].iter_mut().step_by(d).for_each(|sum| *sum += &weight);
        }
        let coefficients: Vec<_> = sums.iter().map(|sum| k.big_integer(sum)).collect();
        Step::Ok(k.add_error(&k.evaluate(&coefficients, q), omitted as i64 * slope))
    };
    Ok([series((1, -24))?, series((3, 240))?, series((5, -504))?])
}

/// By Newton's iteration. As 1/j = q − 744q² + … is an isometry of the maximal ideal, q is right to the valuation of
/// the residual.
fn parameter<K: LocalField>(k: &K, wanted: &Element<K>) -> Step<Element<K>> {
    let (mut q, mut known) = (k.centre(&k.normalised(wanted.clone())), 0);
    loop {
        let [_, e4, e6] = eisenstein(k, &q)?;
        let value = inverse_j(k, &e4, &e6)?;
        let residual = k.normalised(k.sub(wanted, &value));
        let reached = k.known_valuation(&residual);
        if reached <= known || reached >= residual.precision() {
            return Ok(k.add_error(&q, reached));
        }
        known = reached;
        // The derivative of 1/j in log q is E₆/(E₄·j).
        let step = k.div(&k.mul(&k.mul(&residual, &q), &e4), &k.mul(&value, &e6))?;
        q = k.centre(&k.normalised(k.add(&q, &step)));
    }
}

/// The 1 × 1 matrix c of the unit-root subspace; or of Schneider's, given log p. The j-invariant must not be integral.
pub fn subspace<K: LocalField>(k: &K, f: &[Element<K>], log_p: Option<&Element<K>>) -> Step<Element<K>> {
    let [c4, c6] = invariants(k, f);
    let q = parameter(k, &inverse_j(k, &c4, &c6)?)?;
    let [e2, e4, e6] = eisenstein(k, &q)?;
    // dt/t is the square root of this, times dx/2y.
    let scale = k.neg(&k.div(&k.mul(&c6, &e4), &k.mul(&c4, &e6))?);
    let mut constant = k.over(&e2, 12)?;
    if let Some(log_p) = log_p {
        let log_q = k.add(&k.log(&q)?, &k.times(&k.log_uniformiser(log_p)?, k.valuation(&q)?));
        constant = k.add(&constant, &k.inverse(&log_q)?);
    }
    Ok(k.sub(&k.over(&k.coefficient(f, 2), 3)?, &k.mul(&scale, &constant)))
}

/// Whether the Jacobian of y² = f is a Tate curve over Q_p: j is not integral, and −c₆ is a square.
pub fn is_split<K: LocalField>(k: &K, f: &[Element<K>]) -> Step<bool> {
    let residues = k.residue_field();
    if f.len() > 5 || k.ramification_index() > 1 || residues.size() != *k.residue_characteristic() {
        return Ok(false);
    }
    let [c4, c6] = invariants(k, f);
    let cube = k.power(&c4, &3.into());
    let (top, bottom) = (k.times(&cube, 1728), k.sub(&cube, &k.mul(&c6, &c6)));
    // j is top/bottom. Balls that are too coarse to compare the two must ask for digits, and not say no.
    if k.valuation(&bottom).is_ok_and(|valuation| valuation <= k.least_valuation(&top)) {
        return Ok(false);
    } else if k.least_valuation(&bottom) <= k.valuation(&top)? {
        return Err(Stop::TooFewDigits);
    }
    let (valuation, unit) = k.split(&k.neg(&c6))?;
    let is_square = match k.prime() {
        2 => k.least_valuation(&k.sub(&unit, &k.one())) >= 3,
        _ => residues.quadratic_character(&k.reduce(&unit)?) == 1,
    };
    Ok(valuation % 2 == 0 && is_square)
}

/// Schneider's matrix c.
pub fn schneider<K: LocalField>(k: &K, f: &[Element<K>], log_p: &Element<K>) -> Step<Vec<Vec<Element<K>>>> {
    if !is_split(k, f)? {
        refuse!(
            Unsupported,
            "Schneider's subspace needs a curve of genus 1 with split multiplicative reduction over Q_p, and this one \
             is not such at {}; set the option subspace to unit-root or algebraic",
            k.prime()
        );
    }
    Ok(vec![vec![subspace(k, f, Some(log_p))?]])
}
