//! Reading what people type and paste. Text is parsed into a tree and interpreted; it is never executed.

mod base;
mod clean;
mod curve;
mod divisor;
mod evaluate;
mod expression;
mod field;
mod form;
mod generators;
mod lmfdb;
mod matrix;
mod prose;
mod stack;
mod syntax;

pub use base::BaseRing;
pub use curve::{Variables, curve};
pub use divisor::{divisor, point};
pub use field::field;
pub use form::form;
pub use generators::{generators, sole_generator};
pub use matrix::{element, ideal, matrix, number};
pub use stack::with_room;

/// What a text was taken to mean, with a note for each place where something else may have been meant.
pub struct Reading<T> {
    pub value: T,
    pub notes: Vec<String>,
}
