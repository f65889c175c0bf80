//! How many digits of the integrals of odd forms p-adic input over Q_p proves. docs/proofs/inexact.md proves the bounds.

use super::approximation::ExactApproximation;
use crate::coleman::hermite::SimplePoles;
use crate::fields::{INFINITE, LocalField, Number};
use crate::kernel::floor_log;
use crate::runtime::{Step, Stop};

/// For each integral, a valuation of its difference from the one on the exact approximation.
pub fn input_errors(approximation: &ExactApproximation, poles: &[SimplePoles], log_p: &Number) -> Step<Vec<i64>> {
    let (k, g) = (&approximation.space.k, approximation.curve.model.genus());
    if approximation.odd_terms(0).next().is_none() {
        return Ok(vec![INFINITE; 2 * g + poles.len()]);
    }
    let anomaly = approximation.curve.anomaly()?;
    let (mut holomorphic, mut second_kind) = (approximation.curve_congruence - anomaly, INFINITE);
    for near in approximation.odd_terms(0) {
        // The primitive of ρ_j has a pole of order at most g at infinity.
        let at_infinity = -k.content(&near.piece.u)?;
        if near.congruence <= at_infinity {
            return Err(Stop::TooFewDigits);
        }
        holomorphic = holomorphic.min(near.congruence);
        second_kind = second_kind.min(near.congruence - (g as i64 + 1) * at_infinity);
    }
    let mut errors = [vec![holomorphic; g], vec![holomorphic.min(second_kind); g]].concat();
    for form in poles {
        errors.push(third_kind_error(approximation, form, log_p, anomaly)?);
    }
    Ok(errors)
}

/// The bound (c) of the theorem on congruent curves.
fn third_kind_error(approximation: &ExactApproximation, form: &SimplePoles, log_p: &Number, anomaly: i64) -> Step<i64> {
    let (k, of_curve) = (&approximation.space.k, approximation.curve_congruence);
    let (pi, numerator) = (k.embed_all(&form.pole.pi)?, k.embed_all(form.numerator)?);
    let size = k.gauss_valuation(&numerator) - k.content(&pi)?;
    let (discriminant, ramified) =
        (approximation.discriminant(&pi)?, approximation.resultant(&approximation.space.f, &pi)?);
    let (mut moved, mut closest) = (INFINITE, 0);
    for near in approximation.odd_terms(0) {
        let intersection_exponent = match [near.summand, &near.exact].map(|summand| form.pole.lies_under(summand)) {
            [false, false] => approximation.resultant(&pi, &near.piece.u)?,
            [true, true] => discriminant + ramified,
            _ => return Err(Stop::TooFewDigits),
        };
        if near.congruence <= intersection_exponent || of_curve <= intersection_exponent + ramified {
            return Err(Stop::TooFewDigits);
        }
        (moved, closest) = (moved.min(near.congruence - intersection_exponent), closest.max(intersection_exponent));
    }
    let in_field = 2 * floor_log(k.prime(), 2 * (pi.len() as i64 - 1));
    let loss = anomaly + in_field + discriminant + ramified - log_p.valuation(k.prime()).min(0);
    let of_numerator = form.numerator.iter().map(Number::precision).min().unwrap_or(INFINITE) - k.content(&pi)?;
    let of_branch = if closest > 0 { log_p.precision() } else { INFINITE };
    Ok((size + moved).min(of_numerator.min(size + of_curve - ramified - closest).min(size + of_branch) - loss))
}
