//! The rest of a ladder, on a field with fewer digits.
//!
//! Outside the identity component, the multiples of a class pass through the nodes, where a chord loses as many digits
//! as the node is thick. Only the first few rungs are there. So they alone are drawn with those digits, and lead to a
//! piece T. The integral from R to T is then that of a second ladder, which needs no more digits than at a good place.

use crate::coleman::chords::BallPiece;
use crate::curve::Piece;
use crate::fields::{Exported, LocalField};
use crate::runtime::Step;
use rug::Integer;

/// What the second ladder is given. Numbers pass between the two fields as X, their exported form.
pub struct FootOfRest<'a, X> {
    pub f: Vec<X>,
    pub base: Piece<X>,
    pub is_separable: bool,
    /// T.
    pub piece: Piece<X>,
    pub denominators: Vec<Vec<X>>,
    pub multiplier: &'a Integer,
    /// The digits to which series are summed, and those that the arithmetic carries.
    pub digits: i64,
    pub working: i64,
}

/// The integrals from R to T. Each is as the method of [`super::flights::Ladder`] that has its name.
pub trait RestOfLadder<X>: Send + Sync {
    fn holomorphic(&self) -> Step<Vec<X>>;
    fn second_kind(&self) -> Step<Vec<X>>;
    fn third_kind(&self, poles: &[(&Integer, Piece<X>)], log_p: &X) -> Step<X>;
    fn simple_poles(&self, numerator: &[X], pi: &[X], log_p: &X) -> Step<X>;
}

/// A curve that can make a field with fewer digits.
pub trait LowerPrecision<X>: Sync {
    fn rest_of_ladder(&self, foot: FootOfRest<X>) -> Step<Box<dyn RestOfLadder<X>>>;
}

pub fn exported<K: LocalField>(k: &K, piece: &BallPiece<K>) -> Piece<Exported<K>> {
    Piece { u: k.export_whole(&piece.u), v: k.export_whole(&piece.v) }
}

pub fn imported<K: LocalField>(k: &K, piece: &Piece<Exported<K>>) -> BallPiece<K> {
    Piece { u: k.import_all(&piece.u), v: k.import_all(&piece.v) }
}
