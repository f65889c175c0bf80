//! The de Rham cohomology of a curve: bases, the cup product, Frobenius, and the subspace W.

pub mod basis;
mod clusters;
mod component_group;
mod cost;
pub mod crystal;
pub mod elliptic;
mod extension;
mod fractional;
pub mod frobenius;
mod hasse_witt;
pub mod matrices;
mod multiplier;
mod nodes;
pub mod reduction;
pub mod subspace;
pub mod tate;
pub mod zeta;

pub use clusters::{ClosedDisc, Cluster, nearness};
pub use component_group::ComponentGroup;
pub use crystal::Crystal;
pub use extension::ExtensionCrystal;
pub use subspace::Subspace;
