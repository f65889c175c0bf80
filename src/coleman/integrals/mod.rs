//! The integrals of meromorphic forms over a divisor.

pub mod meromorphic;
pub mod odd_forms;
