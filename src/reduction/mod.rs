//! The curve at a place: its minimal model with the fibre of that, and at a bad place its clusters and components.

pub mod clusters;
pub mod component_group;
pub mod fibre;
pub mod fractional;
pub mod model;
pub mod multiplier;

pub use clusters::{ClosedDisc, Cluster, nearness};
pub use component_group::ComponentGroup;
pub use fibre::Fibre;
pub use model::IntegralModel;
