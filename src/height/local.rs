//! The local height at p, by the ladder:
//!
//! ```text
//! h(D₁, D₂) = ¼·h(D₁⁺, D₂⁺) + ¼·(∫ over D₂⁻ of ν(D₁⁻) + Σ_k (Z_k(D₁⁻) + Σ_j L_j(D₁⁻)·c_jk)·L_k(D₂⁻)).
//! ```

use super::climbed::Climbed;
use super::covered::covered_pairings;
use super::input_error::height_error;
use super::{Choices, by_cartier};
use crate::algebra::{Element, Poly};
use crate::coleman::approximation::ExactApproximation;
use crate::coleman::chords::{LocalTerm, start_terms};
use crate::coleman::setup::LadderSetup;
use crate::coleman::{Covering, CurveAtPlace, LocalCurve};
use crate::coleman::{CurveAtPrime, with_setup};
use crate::curve::Divisor;
use crate::fields::GoodFor;
use crate::fields::{Coordinates, redraw, with_completion_ring};
use crate::fields::{Digits, InputElement, InputPrecision, LocalField, Padic, refine};
use crate::kernel::Matrix;
use crate::runtime::{Result, Step, threads};
use std::sync::Arc;

/// The height of two aligned divisors. At a shared point the tangent vector is d/dx.
pub fn local_height(curve: &CurveAtPrime, divisors: &[Divisor], choices: &Choices) -> Result<Padic> {
    if let Some(mut heights) = by_cartier::pairings(curve, divisors, &[(0, 1)], choices)? {
        return Ok(heights.swap_remove(0));
    }
    let input = choices.extent(curve, divisors, []);
    if input.is_exact() || !curve.model.is_good_and_odd() {
        return Ok(by_ladder(curve, divisors, &[(0, 1)], choices, input)?.swap_remove(0));
    }
    let GoodFor(exact, digits) = refine(choices.digits, 8, choices.prepare(curve, divisors, [])?, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &Divisor::abscissas(divisors))?;
        let approximation = ExactApproximation::new(curve, &space, divisors)?;
        let digits = height_error(curve, &approximation, choices)?.min(choices.digits);
        Ok(GoodFor(approximation.divisors, digits))
    })?;
    Ok(traced_pairings(curve.centre()?, &exact, &[(0, 1)], &choices.centre(digits.max(1)))?[0].truncated(digits))
}

/// The heights of some pairs at a place of a number field, before any trace. Inexact input goes up the ladder in balls.
pub fn pairings_at(
    curve: &CurveAtPlace,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Result<Vec<Coordinates>> {
    let input = choices.prepare(curve, divisors, [])?;
    let covering = Covering::new(curve, divisors, (choices.digits, None), true)?;
    if !covering.inner.is_empty() {
        return covered_pairings(&covering, divisors, pairs, choices, input);
    }
    let (avoid, estimate) = (Divisor::abscissas(divisors), covering.outer);
    redraw(choices.digits, estimate.guard, input, |attempt| {
        let digits = estimate.working(attempt);
        with_completion_ring!(curve.0.place, digits, R => {
            let setup = LadderSetup::new(curve, &estimate, attempt, curve.workspace_avoiding::<R>(digits, &avoid)?.into())?;
            let (k, subspace) = (&setup.space.k, |digits| curve.subspace_on(&setup.space, &choices.subspace, digits));
            Ok(k.export_all(&pairings(&setup, divisors, pairs, subspace, &k.embed(&choices.log_p)?)?, choices.digits))
        })
    })
}

/// The heights of the given pairs of aligned divisors, to the digits asked for. The divisors are exact, but for a y
/// that has only the digits to pick a square root.
pub fn traced_pairings(
    curve: &CurveAtPrime,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Result<Vec<Padic>> {
    let otherwise = || by_ladder(curve, divisors, pairs, choices, choices.extent(curve, &[], []));
    by_cartier::pairings(curve, divisors, pairs, choices)?.map_or_else(otherwise, Ok)
}

/// [`pairings`], to the digits asked for. Inexact input goes up the ladder in balls.
fn by_ladder(
    curve: &CurveAtPrime,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
    input: InputPrecision,
) -> Result<Vec<Padic>> {
    let covering = Covering::new(curve, divisors, (choices.digits, Some(&choices.subspace)), true)?;
    if !covering.inner.is_empty() {
        return covered_pairings(&covering, divisors, pairs, choices, input);
    }
    let (avoid, estimate) = (Divisor::abscissas(divisors), covering.outer);
    redraw(choices.digits, estimate.guard, input, |attempt| {
        with_setup!(curve, &estimate, attempt, &avoid, setup => {
            let (k, subspace) = (&setup.space.k, |digits| curve.subspace_on(&setup.space, &choices.subspace, digits));
            let integrals = pairings(&setup, divisors, pairs, subspace, &k.embed(&choices.log_p)?)?;
            Ok(integrals.iter().map(|integral| k.absolute_trace(integral, choices.digits)).collect())
        })
    })
}

/// The heights of the given pairs of aligned divisors, before their trace to Q_p. Each divisor is climbed once.
/// `subspace` gives the matrix c to so many digits.
fn pairings<K: LocalField>(
    setup: &LadderSetup<K>,
    divisors: &[Divisor<InputElement<K>>],
    pairs: &[(usize, usize)],
    subspace: impl FnOnce(i64) -> Step<Arc<Matrix<Element<K>>>>,
    log_p: &Element<K>,
) -> Step<Poly<K>> {
    let moved = divisors.iter().map(|divisor| setup.moved(divisor)).collect::<Step<Vec<_>>>()?;
    let climbed = threads::map("ladders", divisors.len(), |i| Climbed::new(setup, &moved[i], &moved, pairs, i))?;
    let c = subspace(subspace_digits(setup, &climbed))?;
    threads::map("pairings", pairs.len(), |index| height(setup, &moved, &climbed, pairs[index], &c, log_p))
}

pub(super) fn subspace_digits<K: LocalField>(setup: &LadderSetup<K>, climbed: &[Climbed<K>]) -> i64 {
    let least = climbed.iter().map(|divisor| setup.space.k.gauss_valuation(&divisor.holomorphic)).min();
    setup.attempt.target - 2 * least.unwrap_or(0).min(1)
}

pub(super) fn height<K: LocalField>(
    setup: &LadderSetup<K>,
    moved: &[Vec<LocalTerm<K>>],
    climbed: &[Climbed<K>],
    (i, j): (usize, usize),
    c: &[Poly<K>],
    log_p: &Element<K>,
) -> Step<Element<K>> {
    let k = &setup.space.k;
    let near = start_terms(k, Some(&setup.space.model_map), &moved[i], &moved[j], climbed[j].starts())?;
    k.over(&climbed[j].height_times_16(setup, &moved[i], near, &climbed[i].minus_eta(k, c), log_p)?, 16)
}
