//! The de Rham cohomology of a curve: bases, the cup product, Frobenius, and the subspace W.

pub mod basis;
pub mod crystal;
pub mod elliptic;
pub mod exact_forms;
pub mod frobenius;
pub mod matrices;
pub mod subspace;
pub mod unit_root;
pub mod zeta;

pub use crystal::Crystal;
pub use subspace::Subspace;
