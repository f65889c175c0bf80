//! What the ladders of one attempt share: the field, the model that they run on, and the base divisor.

use super::ascent::Ascent;
use super::flights::Ladder;
use super::missing_factors::MissingFactors;
use super::rest::LowerPrecision;
use super::workspace::Workspace;
use crate::algebra::{Poly, Polynomials, Quotients};
use crate::coleman::chords::{Base, ChordRule, EvenModel, LocalTerm, Tolerance, groups};
use crate::coleman::cost::LadderEstimate;
use crate::coleman::tiny::TinyMethod;
use crate::curve::Divisor;
use crate::fields::{Attempt, Exported, INFINITE, LocalField};
use crate::runtime::{Random, Step};
use rug::Integer;
use std::sync::Arc;

pub struct LadderSetup<'a, K: LocalField> {
    curve: &'a dyn LowerPrecision<Exported<K>>,
    estimate: &'a LadderEstimate,
    pub attempt: Attempt,
    pub space: Arc<Workspace<K>>,
    pub base: Arc<Base<K>>,
    detour: Option<Arc<Base<K>>>,
}

impl<'a, K: LocalField> LadderSetup<'a, K> {
    /// The workspace has the digits of [`LadderEstimate::working`].
    pub fn new(
        curve: &'a dyn LowerPrecision<Exported<K>>,
        estimate: &'a LadderEstimate,
        attempt: Attempt,
        space: Arc<Workspace<K>>,
    ) -> Step<Self> {
        let detour = attempt.cautious.then(|| space.base(2 * attempt.index + 1)).transpose()?;
        Ok(LadderSetup { curve, estimate, attempt, base: space.base(2 * attempt.index)?, space, detour })
    }

    /// The terms of a divisor on the ladder's model.
    pub fn moved<'d>(&self, divisor: &'d Divisor) -> Step<Vec<LocalTerm<'d, K>>> {
        self.space.moved(divisor, self.attempt.index > 0 || self.estimate.affinoid.distance > 0)
    }

    /// The ladders of a divisor, fit to integrate forms with the given denominators.
    pub fn ladders(&self, divisor: &[LocalTerm<K>], denominators: &[&Poly<K>]) -> Step<Vec<Ladder<K>>> {
        let (LadderSetup { estimate, attempt, base, .. }, k) = (self, &self.space.k);
        let rule = ChordRule {
            patience: estimate.patience(*attempt),
            detour: self.detour.as_ref().map(|base| &base.piece),
            ..ChordRule::on_base(self.space.model(), &base.piece, Tolerance::of(k, *attempt))
        };
        let ladder = |group: (Integer, Vec<usize>)| {
            let (own, order) = (&divisor[group.1[0]].piece, self.likely_order(divisor, &group.1)?);
            let start = rule.start(divisor, group, &mut Random::new(0))?;
            let (multiplier, digits) = (estimate.multiplier.clone(), attempt.target + estimate.anomaly);
            let mut ascent = Ascent { rule: &rule, base, multiplier, digits, is_frugal: attempt.is_frugal };
            if estimate.lowers_precision(*attempt) {
                return ascent.to_identity_component(start, order, denominators, (self.curve, attempt.working));
            }
            ascent.multiplier *= order;
            let method = TinyMethod::new(&rule.model, base, denominators, digits, attempt.is_frugal)?;
            ascent.to_base(
                start,
                method,
                (!estimate.is_good).then(|| MissingFactors::new(Some(own), estimate.additive_powers())),
            )
        };
        groups(divisor).into_iter().map(ladder).collect()
    }

    /// A guess of the order in the component group of the sum of some terms. Where f is a unit, a point is smooth.
    fn likely_order(&self, divisor: &[LocalTerm<K>], members: &[usize]) -> Step<Integer> {
        let (k, Some(group)) = (&self.space.k, &self.estimate.affinoid.group) else { return Ok(1.into()) };
        let mut may_leave = group.is_two_lines;
        for &index in members {
            may_leave |= k.least_valuation(&k.norm(&self.space.f, &divisor[index].piece.u)?) != 0;
        }
        Ok(if may_leave { group.order() } else { 1.into() })
    }

    /// The digits beyond which no result of this attempt is known.
    pub fn useful_digits(&self) -> i64 {
        if self.estimate.lowers_precision(self.attempt) { self.attempt.working } else { INFINITE }
    }

    /// The sums over a divisor's ladders of a vector of g integrals. Those are twice the integrals over D − ιD.
    pub fn sum(
        &self,
        ladders: &[Ladder<K>],
        integrals: impl Fn(&Ladder<K>, &EvenModel<K>) -> Step<Poly<K>>,
    ) -> Step<Poly<K>> {
        let model = self.space.model();
        let zero = model.k.resized(Vec::new(), model.genus());
        ladders.iter().try_fold(zero, |sum, ladder| Ok(model.k.poly_add(&sum, &integrals(ladder, &model)?)))
    }
}
