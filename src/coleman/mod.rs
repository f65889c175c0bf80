//! Coleman integrals: by the ladder of chords, by the [`cartier`] operator, and by the paper's own route in [`reciprocity`].

pub mod approximation;
mod ascent;
mod at_place;
mod at_prime;
pub mod cartier;
pub mod chords;
mod closure;
mod continuation;
mod cost;
mod factor_search;
mod forms;
pub mod integrate;
pub mod ladder;
mod local_curve;
mod narrow;
mod odd_errors;
pub mod odd_forms;
pub mod reciprocity;
pub mod setup;
mod simple_form;
mod tiny;
pub mod workspace;

pub use at_place::CurveAtPlace;
pub use at_prime::CurveAtPrime;
pub(crate) use at_prime::with_setup;
pub use cost::{LadderEstimate, rounded_up};
pub use local_curve::LocalCurve;
pub use odd_forms::OddForms;

use crate::algebra::{Field, Polynomials, Quotients};
use crate::curve::Piece;

/// The numerator n of ν = n/u·dx/y, the form whose residue divisor is the piece less its opposite.
pub fn third_kind_numerator<S: Field>(k: &S, piece: &Piece<S::Element>) -> Vec<S::Element> {
    k.mul_mod(&k.derivative(&piece.u), &piece.v, &piece.u)
}
