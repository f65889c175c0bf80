//! The rational classes of a curve over Q, their reductions, and searches for them.

pub mod classes;
pub mod finite;
pub mod model;
pub mod rational;
pub mod search;
