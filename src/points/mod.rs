//! All the rational or integral points of a curve over Q: Chabauty's method, its quadratic form, and the Mordell–Weil
//! sieve. docs/proofs/points.md gives the proof that these files carry out.
//!
//! A [`plan::Plan`] holds one or two quotients of the curve over the same line, each with generators. Its functions on
//! that line have a finite [`locus::Locus`] of zeros at each prime, and the sieve removes those that are no points.

pub mod methods;
pub mod proof;
pub mod sieve;
pub mod zeros;
