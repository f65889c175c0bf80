//! Curves, their models, and divisors on them, in the numbers of the input.

pub mod change;
pub mod divisor;
pub mod equation;
pub mod function;
pub mod support;

pub use change::Change;
pub use divisor::{Divisor, Piece, Summand, Term};
pub use equation::Equation;
