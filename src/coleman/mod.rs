//! Coleman integrals: by the ladder of chords, by the [`cartier`] operator, and by the paper's own route in [`reciprocity`].

pub mod affinoid;
pub mod cartier;
pub mod chords;
pub mod cost;
pub mod covering;
pub mod hermite;
pub mod inexact;
pub mod integrals;
pub mod iterated;
pub mod ladder;
pub mod local_curve;
pub mod reciprocity;
pub mod tiny;

pub use cost::LadderEstimate;
pub use covering::cover::Covering;
pub use covering::patch::{CutDivisor, Passage, Patch, require_partition};
pub use ladder::third_kind::{holomorphic_excess, third_kind_numerator};
pub use local_curve::{LocalCurve, WorkspaceAt};
