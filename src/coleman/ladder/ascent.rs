//! The choice of a ladder's rungs: one flight along the binary digits of each factor, until the climb ends beside R.

use super::flights::{Flight, Ladder, Rest};
use super::missing_factors::MissingFactors;
use super::rest::{FootOfRest, LowerPrecision, exported};
use crate::algebra::{Element, Poly};
use crate::coleman::chords::{BallPiece, Base, Chord, ChordRule, End, Goal, Rounding, Rung, Start, climb};
use crate::coleman::tiny::{Tiny, TinyMethod};
use crate::fields::{Exported, LocalField};
use crate::kernel::valuation;
use crate::runtime::{Random, Step, Stop, watch};
use rug::Integer;
use rug::ops::Pow;
use std::sync::Arc;

/// The flights by powers of p after which a search tries other factors, though the piece is beside R; and those after
/// which an attempt is given up.
const POWERS_BEFORE_SEARCH: u64 = 8;
const MOST_POWERS: u64 = 64;

/// The least power of p whose valuation reaches the given one.
fn power_of_p<K: LocalField>(k: &K, valuation: i64) -> Integer {
    k.residue_characteristic().clone().pow((valuation as u32).div_ceil(k.ramification_index() as u32))
}

pub struct Ascent<'a, K: LocalField> {
    pub rule: &'a ChordRule<'a, K>,
    pub base: &'a Arc<Base<K>>,
    /// A guess of what takes the class into a pro-p group.
    pub multiplier: Integer,
    /// Those to which series are summed.
    pub digits: i64,
    /// Whether the input is inexact, so that no guard digit makes up for a needless factor p.
    pub is_frugal: bool,
}

/// The flights so far, which have led to T_k.
struct Progress<K: LocalField> {
    flights: Vec<Flight<K>>,
    roundings: Vec<Rounding<K>>,
    reached: Integer,
    piece: BallPiece<K>,
}

impl<K: LocalField> Progress<K> {
    fn from(start: &Start<K>) -> Self {
        Progress { flights: Vec::new(), roundings: Vec::new(), reached: 1.into(), piece: start.end.clone() }
    }

    /// The digits that dividing by k costs.
    fn loss(&self, k: &K) -> i64 {
        k.ramification_index() * valuation(&self.reached, k.residue_characteristic())
    }

    fn into_ladder(self, k: &K, start: Start<K>, rest: Rest<K>) -> Step<Ladder<K>> {
        let share = k.inverse(&k.big_integer(&self.reached))?;
        Ok(Ladder { start, flights: self.flights, roundings: self.roundings, rest, share })
    }
}

impl<K: LocalField> Ascent<'_, K> {
    /// The ladder that ends in a tiny integral. With a search, the multiplier may lack other factors than p.
    pub fn to_base(&self, start: Start<K>, method: TinyMethod, search: Option<MissingFactors<K>>) -> Step<Ladder<K>> {
        let (k, may_climb_again) = (self.rule.model.k, self.is_frugal && search.is_some());
        let mut progress = self.arrive(&start, &self.multiplier, method.closeness, search)?;
        if may_climb_again && progress.loss(k) > 0 {
            let prime_to_p = progress.reached.clone().remove_factor(k.residue_characteristic()).0;
            match self.arrive(&start, &prime_to_p, method.closeness, None) {
                Ok(again) if again.loss(k) <= progress.loss(k) => progress = again,
                Ok(_) | Err(Stop::TooFewDigits | Stop::UnluckyDraw) => {}
                Err(stop) => return Err(stop),
            }
        }
        let tiny = Tiny::new(&self.rule.model, self.base, &progress.piece, method, self.digits + progress.loss(k))?;
        progress.into_ladder(k, start, Rest::Tiny(tiny, Arc::clone(self.base)))
    }

    /// Climbs by a multiplier, and then by what it lacks, to the wanted closeness.
    fn arrive(
        &self,
        start: &Start<K>,
        multiplier: &Integer,
        wanted: i64,
        mut search: Option<MissingFactors<K>>,
    ) -> Step<Progress<K>> {
        let (Ascent { rule, base, .. }, k, mut progress) = (self, self.rule.model.k, Progress::from(start));
        let (mut factor, mut powers) = (power_of_p(k, wanted - 1) * multiplier, 0);
        loop {
            self.fly(&mut progress, factor, wanted, Some(&base.piece))?;
            factor = match (base.closeness(k, &progress.piece), &mut search) {
                (Some(closeness), _) if closeness >= wanted => return Ok(progress),
                _ if progress.loss(k) >= k.digits() || powers == MOST_POWERS => return Err(Stop::TooFewDigits),
                (closeness, Some(search)) if closeness.is_none() || powers == POWERS_BEFORE_SEARCH => {
                    search.next_factor(&rule.model, &progress.flights, &progress.reached)?
                }
                (closeness, _) => {
                    powers += 1;
                    power_of_p(k, closeness.map_or(1, |closeness| wanted - closeness))
                }
            };
        }
    }

    /// The ladder that climbs by the order of the class in the component group, and leaves the rest to a field of
    /// `working` digits.
    pub fn to_identity_component(
        &self,
        start: Start<K>,
        order: Integer,
        denominators: &[&Poly<K>],
        (curve, working): (&dyn LowerPrecision<Exported<K>>, i64),
    ) -> Step<Ladder<K>> {
        let (k, mut progress) = (self.rule.model.k, Progress::from(&start));
        // Only a torsion class comes so near to R or to T₁.
        self.fly(&mut progress, order, k.digits() / 2, None)?;
        let ladder = curve.rest_of_ladder(FootOfRest {
            f: k.export_whole(self.rule.model.f),
            base: exported(k, &self.base.piece),
            is_separable: self.base.is_separable,
            piece: exported(k, &progress.piece),
            denominators: denominators.iter().map(|a| k.export_whole(a)).collect(),
            multiplier: &self.multiplier,
            digits: self.digits + progress.loss(k),
            working,
        })?;
        progress.into_ladder(k, start, Rest::AtLowerPrecision(ladder, working))
    }

    /// Multiplies by a factor, or by less if that brings the class to the given closeness. With a target, the last rung
    /// leads towards that.
    fn fly(
        &self,
        progress: &mut Progress<K>,
        mut factor: Integer,
        closeness: i64,
        target: Option<&BallPiece<K>>,
    ) -> Step<()> {
        let (Ascent { rule, base, .. }, k, mut first) = (self, self.rule.model.k, progress.piece.clone());
        if !progress.flights.is_empty() {
            first = rule.tolerance.apply(&rule.model, first, &mut progress.roundings)?;
        }
        let opposites = [first.opposite(k), base.piece.opposite(k)];
        loop {
            let rungs = Vec::with_capacity(factor.significant_bits() as usize);
            let mut goal = Return {
                k,
                base,
                first: &first,
                target,
                opposites: &opposites,
                bits: factor - 1,
                closeness,
                flight: Flight { factor: 1.into(), rungs },
                roundings: Vec::new(),
                has_come_round: false,
            };
            let end = climb(rule, &first, &mut goal, &mut Random::new(progress.flights.len() as u64 + 1))?;
            if goal.has_come_round {
                // If T₂ were truly near T₁, that would have been near R.
                if goal.flight.factor == 2 {
                    return Err(Stop::TooFewDigits);
                }
                factor = goal.flight.factor - 1;
                continue;
            }
            (progress.piece, progress.reached) = (end, goal.flight.factor.clone() * &progress.reached);
            progress.roundings.extend(goal.roundings);
            progress.flights.push(goal.flight);
            return Ok(());
        }
    }
}

/// The goal of coming back beside R, along the binary digits of a factor.
struct Return<'a, K: LocalField> {
    k: &'a K,
    base: &'a Base<K>,
    first: &'a BallPiece<K>,
    target: Option<&'a BallPiece<K>>,
    /// Those of T₁ and of R. From k − 1, a rung through the former appends the bit 0, and through the latter the bit 1.
    opposites: &'a [BallPiece<K>; 2],
    /// The factor less 1.
    bits: Integer,
    closeness: i64,
    /// So far.
    flight: Flight<K>,
    roundings: Vec<Rounding<K>>,
    /// Whether T_k has come back to the first piece. Then k − 1 is a better factor.
    has_come_round: bool,
}

impl<'a, K: LocalField> Goal<'a, K> for Return<'a, K> {
    fn next_rung(&mut self, piece: &BallPiece<K>) -> Step<Option<Rung<'a, K>>> {
        let (length, Flight { factor, rungs }) = (self.bits.significant_bits() as usize, &mut self.flight);
        let has_arrived = self.base.closeness(self.k, piece).is_some_and(|reached| reached >= self.closeness);
        let Some(index) = length.checked_sub(rungs.len() + 1).filter(|_| !has_arrived) else { return Ok(None) };
        let bit = self.bits.get_bit(index as u32);
        if !bit && coincide(self.k, piece, self.first, self.closeness) {
            self.has_come_round = true;
            return Ok(None);
        }
        watch::report("ladder", rungs.len(), length)?;
        *factor <<= 1;
        *factor -= u32::from(!bit);
        Ok(Some(Rung {
            single: &self.opposites[usize::from(bit)],
            end: self.target.filter(|_| index == 0).map_or(End::ByRule, End::Towards),
        }))
    }

    fn record(&mut self, roundings: Vec<Rounding<K>>, chord: Chord<K>) -> Step<()> {
        self.roundings.extend(roundings);
        self.flight.rungs.push(chord);
        Ok(())
    }
}

/// Whether T_k is so near T₁ that their chord would degenerate.
fn coincide<K: LocalField>(k: &K, a: &BallPiece<K>, b: &BallPiece<K>, wanted: i64) -> bool {
    let is_near = |(x, y): (&Element<K>, &Element<K>)| {
        let mut gap = k.sub(x, y);
        !k.certify_nonzero(&mut gap) || k.known_valuation(&gap) >= wanted + k.digits() / 4
    };
    a.degree() == b.degree() && a.u.iter().zip(&b.u).chain(a.v.iter().zip(&b.v)).all(is_near)
}
