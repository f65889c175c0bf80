//! Local fields in ball arithmetic, the algorithms that need no more than such a field, and raising the precision.

mod attempt;
mod block;
mod cost;
mod extension;
mod field;
mod field_place;
mod hensel;
mod input_precision;
mod irreducible;
mod logarithm;
mod padic;
mod place;
mod qp;
mod short;
mod tail;

pub use attempt::{Attempt, Digits, GoodFor, redraw, refine, until_exact};
pub use block::Block;
pub use cost::{BurstSizes, powers_before_log};
pub use extension::residues::{Residues, TowerRing};
pub use extension::{Coordinates, Extension};
pub use field::{Exported, HasPrecision, IntegerOf, LocalField, Residue, least_precision};
pub use field_place::FieldPlace;
pub use hensel::Hensel;
pub use input_precision::InputPrecision;
pub use irreducible::number_field;
pub use logarithm::Product;
pub use logarithm::algebra::DoubleCover;
pub use logarithm::burst::DifferentialEquation;
pub use padic::Padic;
pub(crate) use place::with_completion;
pub use place::{BallAt, Completion, Place, Presentation, ResidueAt};
pub use qp::{Ball, Qp};
pub use short::ShortIntegers;
pub use tail::{Tail, double_integral_tail};
