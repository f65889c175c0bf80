//! Laws that must hold on random samples, and the samples.

pub mod bad_primes;
pub mod campaign;
pub mod coarse;
pub mod expansions;
pub mod field_samples;
pub mod fields;
pub mod generate;
pub mod global;
mod iterated;
pub mod local;
pub mod number_fields;
pub mod toolbox;
