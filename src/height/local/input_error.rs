//! How many digits of a local height p-adic input proves. docs/proofs/inexact.md proves the bounds.

use crate::cohomology::Subspace;
use crate::coleman::LocalCurve;
use crate::coleman::inexact::approximation::ExactApproximation;
use crate::coleman::ladder::workspace::Workspace;
use crate::curve::support::is_shared;
use crate::fields::{INFINITE, LocalField, Number, Qp, least_precision};
use crate::height::Choices;
use crate::runtime::{Step, Stop};

/// What the subspace's matrix c does to the error, on the model of the workspace.
struct SubspaceError {
    /// How far below −1 the valuation of c lies.
    excess: i64,
    /// A valuation for the change in a height that the error of c makes.
    bound: i64,
}

impl SubspaceError {
    fn new(curve: &LocalCurve, space: &Workspace<Qp>, subspace: &Subspace) -> Step<Self> {
        let (valuation, precision) = match subspace {
            Subspace::UnitRoot => (0, curve.model.precision()),
            Subspace::Given(_) | Subspace::Schneider(_) => {
                let c = curve.subspace(space, subspace, 0)?.concat();
                let is_exact = subspace.numbers().chain(&curve.equation.f).all(Number::is_exact);
                (space.k.gauss_valuation(&c), if is_exact { INFINITE } else { least_precision(&c) })
            }
        };
        // c stands between two integrals of holomorphic forms, each of valuation at least 1 − anomaly.
        Ok(SubspaceError { excess: (-1 - valuation).max(0), bound: precision + 2 - 2 * curve.anomaly()? })
    }
}

/// A valuation for the difference between the height of the two divisors and that of their exact neighbours.
pub fn height_error(approximation: &ExactApproximation, (i, j): (usize, usize), choices: &Choices) -> Step<i64> {
    let curve = approximation.curve;
    let (mut least, mut meet) = (INFINITE, false);
    for (a, b) in approximation.terms[i].iter().flat_map(|a| approximation.terms[j].iter().map(move |b| (a, b))) {
        let (congruence, intersection_exponent) =
            (a.congruence.min(b.congruence), approximation.intersection_exponent(a, b)?);
        if congruence <= intersection_exponent {
            return Err(Stop::TooFewDigits);
        }
        least = least.min(congruence - intersection_exponent);
        meet |= intersection_exponent > 0 || is_shared(a.summand, b.summand);
    }
    if meet {
        least = least.min(choices.log_p.precision());
    }
    if [i, j].into_iter().all(|side| approximation.odd_terms(side).next().is_some()) {
        let (anomaly, subspace) =
            (curve.anomaly()?, SubspaceError::new(curve, approximation.space, &choices.subspace)?);
        let points = [i, j].into_iter().flat_map(|side| approximation.odd_terms(side)).map(|near| near.congruence);
        let holomorphic = points.fold(approximation.curve_congruence - anomaly, i64::min);
        least = least.min(holomorphic - anomaly - subspace.excess).min(subspace.bound);
    }
    Ok(least)
}
