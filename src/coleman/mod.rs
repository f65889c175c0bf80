//! Coleman integrals: by the ladder of chords, by the [`cartier`] operator, and by the paper's own route in [`reciprocity`].

mod affinoid;
pub mod approximation;
mod ascent;
mod at_place;
mod at_prime;
pub mod cartier;
pub mod chords;
mod closure;
mod continuation;
mod cost;
mod covering;
mod factor_search;
mod forms;
pub mod integrate;
pub mod ladder;
mod local_curve;
mod narrow;
mod odd_errors;
pub mod odd_forms;
mod patch;
pub mod reciprocity;
pub mod setup;
mod simple_form;
mod survey;
mod third_kind;
mod tiny;
pub mod workspace;

pub use at_place::CurveAtPlace;
pub use at_prime::CurveAtPrime;
pub(crate) use at_prime::with_setup;
pub use cost::{LadderEstimate, rounded_up};
pub use covering::Covering;
pub use local_curve::LocalCurve;
pub use odd_forms::OddForms;
pub use patch::{CutDivisor, Passage, Patch, require_partition};
pub use third_kind::{holomorphic_excess, third_kind_numerator};
