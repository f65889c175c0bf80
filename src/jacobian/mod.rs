//! The group law, and the rational classes of a curve over Q: searches for them, their reductions, and the group that they form.

pub mod classes;
pub mod endomorphisms;
pub mod finite;
pub mod law;
pub mod model;
pub mod mordell_weil;
pub mod nagell_lutz;
pub mod rational;
pub mod search;
