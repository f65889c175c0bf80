//! At a bad place: the factors that the multiplier of a ladder still lacks.

use super::flights::Flight;
use crate::coleman::chords::{BallPiece, EvenModel, SymbolEstimate, TrialFactors};
use crate::fields::LocalField;
use crate::runtime::limits::MAX_TRIAL_FACTOR;
use crate::runtime::{Step, refuse, watch};
use rug::Integer;

pub struct MissingFactors<'a, K: LocalField> {
    /// A piece whose symbol with the class suggests factors, and the sum of the valuations of the chords at it.
    pole: Option<(&'a BallPiece<K>, Integer)>,
    /// The flights that are in that sum.
    read: usize,
    factors: TrialFactors,
    stage: u64,
    /// The factors p that the depth of a cluster may call for.
    powers: u64,
}

impl<'a, K: LocalField> MissingFactors<'a, K> {
    pub fn new(pole: Option<&'a BallPiece<K>>, powers: u64) -> Self {
        let pole = pole.map(|pole| (pole, Integer::new()));
        MissingFactors { pole, read: 0, factors: TrialFactors::START, stage: 0, powers }
    }

    /// After the given flights, which have multiplied the class by `reached`.
    pub fn next_factor(&mut self, model: &EvenModel<K>, flights: &[Flight<K>], reached: &Integer) -> Step<Integer> {
        let (k, p) = (model.k, model.k.residue_characteristic());
        if self.factors.trial > MAX_TRIAL_FACTOR {
            refuse!(
                Limit,
                "the reduction at {p} hides a component whose number of points has a factor past the limit of \
                 {MAX_TRIAL_FACTOR}; work over a field where the clusters of the roots of f are rational"
            );
        }
        watch::report("the order of the class", self.factors.trial as usize, MAX_TRIAL_FACTOR as usize)?;
        let mut estimates = Vec::new();
        if let Some((pole, sum)) = &mut self.pole {
            for Flight { factor, rungs } in &flights[std::mem::replace(&mut self.read, flights.len())..] {
                let mut further = Integer::new();
                for rung in rungs {
                    further = further * 2 + rung.third_kind_term(&model.scratch, pole)?.valuation;
                }
                *sum = further + &*sum * factor;
            }
            estimates.push(SymbolEstimate::new(sum, reached, (4 * k.digits()).into()));
        }
        // Each factor p costs a digit. Only at a small p, or in a deep cluster, does an additive part need many.
        self.stage += 1;
        let is_due = self.stage <= self.powers + if *p <= 3 { 8 } else { 2 } || self.stage.isqrt().pow(2) == self.stage;
        let factor = self.factors.following(reached, &estimates);
        Ok(if is_due { factor * p } else { factor })
    }
}
