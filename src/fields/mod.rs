//! The fields: finite, global and local, in that order, as a local field embeds a global one and reduces to a finite
//! one. Each kind has a trait, and `laws` tests every field against it.

mod finite;
mod global;
mod local;

#[cfg(test)]
mod laws;

pub use finite::*;
pub use global::*;
pub use local::*;
