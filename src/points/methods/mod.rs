//! The choice among Chabauty's methods, and the local heights that the quadratic ones need.

pub mod generators;
pub mod involution;
pub mod plan;
pub mod problem;

pub mod solubility;
pub mod stationary;
pub mod values;
pub mod walk;
