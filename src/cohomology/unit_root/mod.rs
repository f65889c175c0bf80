//! The unit-root subspace where Frobenius does not give it: at 2, and at a bad place.

pub mod cost;
pub mod hasse_witt;
pub mod nodes;
pub mod tate;
