//! Local fields in ball arithmetic, the algorithms that need no more than such a field, and raising the precision.

mod algebra_log;
mod attempt;
mod block;
mod burst;
mod cost;
mod extension;
mod field;
mod hensel;
mod input_precision;
mod irreducible;
mod log;
mod padic;
mod place;
mod qp;
mod residues;
mod short;
mod tail;
mod tower;

pub use algebra_log::DoubleCover;
pub use attempt::{Attempt, Digits, GoodFor, redraw, refine, until_exact};
pub use block::Block;
pub use burst::DifferentialEquation;
pub use cost::{BurstSizes, powers_before_log};
pub use extension::{Coordinates, Extension};
pub use field::{Exported, HasPrecision, InputElement, LocalField, Residue, least_precision};
pub use hensel::Hensel;
pub use input_precision::InputPrecision;
pub use irreducible::number_field;
pub use log::Product;
pub use padic::Padic;
pub(crate) use place::with_completion_ring;
pub use place::{Place, Presentation};
pub use qp::{Ball, Qp};
pub use residues::{Residues, TowerRing};
pub use short::ShortIntegers;
pub use tail::Tail;
