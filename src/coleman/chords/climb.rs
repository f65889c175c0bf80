//! The driver of every ladder: T is doubled by one chord after another, until a goal has what it needs.

use super::chord::Chord;
use super::model::BallPiece;
use super::rounding::Rounding;
use super::start::ChordRule;
use crate::fields::LocalField;
use crate::runtime::{Random, Step};

/// A chord through `single`, and twice through the current piece.
pub struct Rung<'a, K: LocalField> {
    pub single: &'a BallPiece<K>,
    pub end: End<'a, K>,
}

/// Which piece of its class a rung leads to.
pub enum End<'a, K: LocalField> {
    ByRule,
    OfDegree(usize),
    Towards(&'a BallPiece<K>),
}

/// What a climb is after. It chooses the rungs, and reads from them what it needs.
pub trait Goal<'a, K: LocalField> {
    /// The rung that leaves this piece, or none if the climb ends at it.
    fn next_rung(&mut self, piece: &BallPiece<K>) -> Step<Option<Rung<'a, K>>>;
    /// Hears of the chord of that rung, and of any rounding of the piece before it.
    fn record(&mut self, roundings: Vec<Rounding<K>>, chord: Chord<K>) -> Step<()>;
}

/// Climbs from a piece, which is taken as it is, and returns the one at which the goal ends the climb.
pub fn climb<'a, K: LocalField>(
    rule: &ChordRule<K>,
    first: &BallPiece<K>,
    goal: &mut impl Goal<'a, K>,
    random: &mut Random,
) -> Step<BallPiece<K>> {
    let mut piece = first.clone();
    let mut is_first = true;
    while let Some(Rung { single, end }) = goal.next_rung(&piece)? {
        let mut roundings = Vec::new();
        if !std::mem::take(&mut is_first) {
            piece = rule.tolerance.apply(&rule.model, piece, &mut roundings)?;
        }
        let chord = match end {
            End::OfDegree(degree) => rule.model.chord(single, &piece, degree, random)?,
            End::Towards(target) => rule.model.chord_towards(single, &piece, target)?,
            End::ByRule => rule.chord(single, &piece, random)?,
        };
        piece.u.clone_from(&chord.rest.u);
        piece.v.clone_from(&chord.rest.v);
        goal.record(roundings, chord)?;
    }
    Ok(piece)
}
