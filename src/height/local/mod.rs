//! The local height at p, by the ladder:
//!
//! ```text
//! h(D₁, D₂) = ¼·h(D₁⁺, D₂⁺) + ¼·(∫ over D₂⁻ of ν(D₁⁻) + Σ_k (Z_k(D₁⁻) + Σ_j L_j(D₁⁻)·c_jk)·L_k(D₂⁻)).
//! ```

pub mod by_cartier;
pub mod canonical;
pub mod climbed;
pub mod covered;
pub mod input_error;
pub mod one_ladder;

use super::Choices;
use crate::algebra::{Element, Poly};
use crate::coleman::chords::{LocalTerm, start_terms};
use crate::coleman::inexact::approximation::ExactApproximation;
use crate::coleman::ladder::setup::LadderSetup;
use crate::coleman::{Covering, LocalCurve};
use crate::curve::Divisor;
use crate::fields::{GoodFor, INFINITE, InputPrecision, LocalField, Padic, Place, redraw, refine, with_completion};
use crate::kernel::Matrix;
use crate::runtime::{Result, Step, threads};
use climbed::Climbed;
use covered::covered_pairings;
use input_error::height_error;
use std::sync::Arc;

/// The heights of the given pairs of aligned divisors, before any trace. At a shared point the tangent vector is d/dx.
pub fn local_heights<P: Place>(
    curve: &LocalCurve<P>,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Result<Vec<P::Exported>> {
    let identified = |heights: Vec<Padic>| heights.into_iter().map(P::identified).collect();
    let Some(rational) = curve.over_q().filter(|_| curve.model.is_good_and_odd()) else {
        return by_ladder(curve, divisors, pairs, choices, choices.extent(curve, divisors, []));
    };
    if let Some(heights) = by_cartier::pairings(rational, divisors, pairs, choices)? {
        return Ok(identified(heights));
    }
    match choices.extent(curve, divisors, []) {
        input if input.is_exact() => by_ladder(curve, divisors, pairs, choices, input),
        _ => beside_exact_input(rational, divisors, pairs, choices).map(identified),
    }
}

/// By the theorem on congruent curves. The exact divisors have a y with only the digits to pick a square root.
fn beside_exact_input(
    curve: &LocalCurve,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Result<Vec<Padic>> {
    let GoodFor((exact, errors), _) = refine(choices.digits, 8, choices.prepare(curve, divisors, [])?, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &Divisor::abscissas(divisors))?;
        let approximation = ExactApproximation::new(curve, &space, divisors)?;
        let errors = pairs.iter().map(|&pair| height_error(&approximation, pair, choices)).collect::<Step<Vec<_>>>()?;
        let least = errors.iter().fold(INFINITE, |least, &error| least.min(error));
        Ok(GoodFor((approximation.divisors, errors), least))
    })?;
    let centre = curve.centre()?;
    let curve = centre.as_deref().unwrap_or(curve);
    let choices = choices.centre(errors.iter().fold(1, |most, &error| most.max(error)).min(choices.digits));
    let otherwise = || by_ladder(curve, &exact, pairs, &choices, InputPrecision::EXACT);
    let heights = by_cartier::pairings(curve, &exact, pairs, &choices)?.map_or_else(otherwise, Ok)?;
    Ok(heights.iter().zip(errors).map(|(height, error)| height.truncated(error)).collect())
}

/// [`pairings`], to the digits asked for. Inexact input goes up the ladder in balls.
fn by_ladder<P: Place>(
    curve: &LocalCurve<P>,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
    input: InputPrecision,
) -> Result<Vec<P::Exported>> {
    let covering =
        Covering::new(curve, divisors, (choices.digits.min(input.finest).max(1), Some(&choices.subspace)), true)?;
    if !covering.inner.is_empty() {
        return covered_pairings(&covering, divisors, pairs, choices, input);
    }
    let (avoid, estimate) = (Divisor::abscissas(divisors), covering.outer);
    redraw(choices.digits, estimate.guard, input, |attempt| {
        with_completion!([P] curve.place, curve.working(&estimate, attempt), R => {
            let setup = curve.setup::<R>(&estimate, attempt, &avoid)?;
            let (k, subspace) = (&setup.space.k, |digits| curve.subspace::<R>(&setup.space, &choices.subspace, digits));
            Ok(k.export_all(&pairings(&setup, divisors, pairs, subspace, &k.embed(&choices.log_p)?)?, choices.digits))
        })
    })
}

/// The heights of the given pairs of aligned divisors, before their trace to Q_p. Each divisor is climbed once.
/// `subspace` gives the matrix c to so many digits.
fn pairings<K: LocalField>(
    setup: &LadderSetup<K>,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    subspace: impl FnOnce(i64) -> Step<Arc<Matrix<Element<K>>>>,
    log_p: &Element<K>,
) -> Step<Poly<K>> {
    let moved = divisors.iter().map(|divisor| setup.moved(divisor)).collect::<Step<Vec<_>>>()?;
    let climbed = threads::map("ladders", divisors.len(), |i| Climbed::new(setup, &moved[i], &moved, pairs, i))?;
    let c = subspace(subspace_digits(setup, &climbed))?;
    threads::map("pairings", pairs.len(), |index| height(setup, &moved, &climbed, pairs[index], &c, log_p))
}

fn subspace_digits<K: LocalField>(setup: &LadderSetup<K>, climbed: &[Climbed<K>]) -> i64 {
    let least = climbed.iter().map(|divisor| setup.space.k.gauss_valuation(&divisor.holomorphic)).min();
    setup.attempt.target - 2 * least.unwrap_or(0).min(1)
}

fn height<K: LocalField>(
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
