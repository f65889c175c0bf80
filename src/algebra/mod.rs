//! The trait [`Field`], and polynomials, series, matrices and étale algebras over any field.

mod cost;
mod elimination;
mod euclid;
mod field;
mod hankel;
mod matrix;
mod poly;
mod quotient;
mod scratch;

pub use cost::HANKEL_DEGREE;
pub use elimination::Echelon;
pub use euclid::Euclid;
pub use field::{Element, Field, Poly};
pub use hankel::Hankel;
pub use matrix::{LinearAlgebra, transposed};
pub use poly::{Polynomials, reversed};
pub use quotient::{Modulo, Quotients};
pub use scratch::{Loan, Scratch};
