//! The ladder: the choice of its rungs, the integrals that are read from them, and what the ladders of an attempt share.

pub mod ascent;
pub mod flights;
pub mod low_precision;
pub mod missing_factors;
pub mod rest;
pub mod setup;
pub mod simple_form;
pub mod third_kind;
pub mod workspace;
