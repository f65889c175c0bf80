//! The zeros of Chabauty's functions at one prime.

pub mod known;
pub mod lift;
pub mod locus;
pub mod series;
pub mod strassmann;
