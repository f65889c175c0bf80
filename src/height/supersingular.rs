//! The regulator of an elliptic curve at a good supersingular prime, as a vector in H¹_dR (Bernardi and Perrin-Riou).

use super::Choices;
use super::global::{GlobalPairings, Summary};
use crate::algebra::Field;
use crate::cohomology::Subspace;
use crate::cohomology::subspace::transported;
use crate::coleman::LocalCurve;
use crate::fields::{InputPrecision, LocalField, Number, Numbers, Padic, Place, Qp, refine};
use crate::kernel::Big;
use crate::runtime::{Result, Step, Stop};
use std::sync::Arc;

/// The coordinates on ω and φω, as PARI's `ellpadicregulator` has them. They do not depend on the model.
///
/// The heights for the subspace ρ + cω are linear in c, with a slope of rank 1. So their determinant R(c) is linear too. If
/// φω = y·(ρ + c·ω), the coordinates are R(c) and −R′/y.
pub fn vector_regulator<P: Place>(
    above: &[Arc<LocalCurve<P>>],
    pairings: &GlobalPairings,
    choices: &Choices,
) -> Result<[Padic; 2]> {
    let curve = above[0].over_q().ok_or_else(|| Stop::fault("a vector regulator over a field"))?;
    let pair = refine(choices.digits, 2, InputPrecision::EXACT, |attempt| {
        let k = Qp::<Big>::new(&curve.prime().into(), 2 * attempt.working + 8);
        let regulator = |c: i64| {
            let c = transported(&Numbers, &curve.model.f, &[vec![Number::from(c)]], &curve.model.change.inverse()?)?;
            let choices = Choices { subspace: Subspace::Given(c), ..choices.with_digits(attempt.working) };
            Step::Ok(k.import(&pairings.at(above, &choices, Summary::Determinant)?[0]))
        };
        let (start, [c, y]) = (regulator(0)?, curve.image_of_holomorphic_form(&k, attempt.working + 1)?);
        let slope = k.sub(&regulator(1)?, &start);
        Ok(k.export_all(&[k.add(&start, &k.mul(&c, &slope)), k.neg(&k.div(&slope, &y)?)], choices.digits))
    })?;
    Ok([pair[0].clone(), pair[1].clone()])
}
