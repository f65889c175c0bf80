//! At a bad place: the affinoids on whose models the ladders run, and the way between those.

pub mod cover;
pub mod patch;
pub mod survey;
