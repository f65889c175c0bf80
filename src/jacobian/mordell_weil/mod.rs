//! The group J(Q): orders, torsion, relations and saturation. docs/proofs/mordell-weil.md has the proofs.

mod auxiliary;
mod basis;
mod characters;
mod division;
pub mod exact;
pub mod generators;
pub mod group;
mod odd_halves;
mod saturation;
mod sylow;
pub mod torsion;
