//! The multiples of a class, with the sums from which [Néron symbols](super::factors) are read.

use super::chord::Chord;
use super::climb::{End, Goal, Rung, climb};
use super::model::BallPiece;
use super::rounding::Rounding;
use super::start::ChordRule;
use crate::algebra::Quotients;
use crate::fields::LocalField;
use crate::runtime::{Random, Step};
use rug::Integer;

pub struct Multiples<'a, K: LocalField> {
    rule: &'a ChordRule<'a, K>,
    pub piece: BallPiece<K>,
    pub multiplier: Integer,
    pub rungs: usize,
    /// The pieces A that are still followed, with their sums.
    pub poles: Vec<Option<(&'a BallPiece<K>, Integer)>>,
    random: Random,
}

/// The goal of one factor.
struct OneFactor<'a, 'p, K: LocalField> {
    rule: &'a ChordRule<'a, K>,
    /// As for the ladder of an integral: the opposites of the first piece and of R, and the factor less 1.
    opposites: &'a [BallPiece<K>; 2],
    bits: Integer,
    left: u32,
    /// It is told the multiplier that a rung reaches, if that is small, and whether the rung is the last.
    end: &'a dyn Fn(Option<usize>, bool) -> End<'a, K>,
    earlier: Option<usize>,
    poles: Vec<Option<(&'p BallPiece<K>, Integer)>>,
}

impl<'a, K: LocalField> Goal<'a, K> for OneFactor<'a, '_, K> {
    fn next_rung(&mut self, _: &BallPiece<K>) -> Step<Option<Rung<'a, K>>> {
        let Some(index) = self.left.checked_sub(1) else { return Ok(None) };
        let reached = self.earlier.zip((self.bits.clone() >> index).to_usize()).and_then(|(k, n)| k.checked_mul(n + 1));
        self.left = index;
        Ok(Some(Rung {
            single: &self.opposites[usize::from(self.bits.get_bit(index))],
            end: (self.end)(reached, index == 0),
        }))
    }

    fn record(&mut self, roundings: Vec<Rounding<K>>, chord: Chord<K>) -> Step<()> {
        for (pole, sum) in self.poles.iter_mut().flatten() {
            Rounding::require_clear(self.rule.model.k, &roundings, pole)?;
            *sum <<= 1;
            *sum += chord.third_kind_term(&self.rule.model.scratch, pole)?.valuation;
        }
        Ok(())
    }
}

impl<'a, K: LocalField> Multiples<'a, K> {
    pub fn new(rule: &'a ChordRule<'a, K>, first: BallPiece<K>, poles: &[&'a BallPiece<K>], seed: u64) -> Self {
        let poles = poles.iter().map(|&pole| Some((pole, Integer::new()))).collect();
        Multiples { rule, piece: first, multiplier: 1.into(), rungs: 0, poles, random: Random::new(seed) }
    }

    /// With a target, the last rung leads towards it. `degree` is that of the piece of each small multiple, and of all
    /// later ones.
    pub fn multiply(
        &mut self,
        factor: &Integer,
        target: Option<&BallPiece<K>>,
        degree: &dyn Fn(Option<usize>) -> usize,
    ) -> Step<()> {
        let (rule, k, mut roundings) = (self.rule, self.rule.model.k, Vec::new());
        let first = rule.tolerance.apply(&rule.model, self.piece.clone(), &mut roundings)?;
        self.poles.iter().flatten().try_for_each(|(pole, _)| Rounding::require_clear(k, &roundings, pole))?;
        let end = |reached: Option<usize>, is_last: bool| {
            target.filter(|_| is_last).map_or_else(|| End::OfDegree(degree(reached)), End::Towards)
        };
        let (bits, opposites) = (factor.clone() - 1u32, [first.opposite(k), rule.base.opposite(k)]);
        let poles = self.poles.iter().map(|pole| pole.as_ref().map(|(pole, _)| (*pole, Integer::new()))).collect();
        let (left, earlier) = (bits.significant_bits(), self.multiplier.to_usize());
        let mut goal = OneFactor { rule, opposites: &opposites, bits, left, end: &end, earlier, poles };
        let piece = climb(rule, &first, &mut goal, &mut self.random)?;
        for ((_, sum), (_, further)) in self.poles.iter_mut().flatten().zip(goal.poles.into_iter().flatten()) {
            *sum *= factor;
            *sum += further;
        }
        (self.piece, self.rungs) = (piece, self.rungs + left as usize);
        self.multiplier *= factor;
        Ok(())
    }

    /// The valuation of the resultant of the primitive forms under a piece and under T_k.
    pub fn overlap(&self, pole: &BallPiece<K>) -> Step<i64> {
        let (k, (a, t)) = (self.rule.model.k, (pole, &self.piece));
        Ok(k.valuation(&k.norm(&t.u, &a.u)?)?
            - t.degree() as i64 * k.content(&a.u)?
            - a.degree() as i64 * k.content(&t.u)?)
    }
}
