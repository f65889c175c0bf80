//! The group law of the Jacobian by chords, over any local field, and the one driver that doubles with it.
//!
//! Nothing here integrates. Integrals and Néron symbols each read what they need from the chords.

pub mod base;
pub mod chord;
pub mod climb;
pub mod factors;
pub mod model;
pub mod multiples;
pub mod rounding;
pub mod start;
pub mod tangency;

pub use base::{Base, InverseOrdinate};
pub use chord::Chord;
pub use climb::{End, Goal, Rung, climb};
pub use factors::{SymbolEstimate, TrialFactors};
pub use model::{BallPiece, EvenModel, LocalTerm, ModelMap};
pub use multiples::Multiples;
pub use rounding::{Rounding, Tolerance, round};
pub use start::{ChordRule, Link, Start, groups, start_terms};
