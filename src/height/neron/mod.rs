//! Néron symbols: exact rationals at each place away from p.

pub mod away;
pub mod bounds;
pub mod certificate;
pub mod search;
pub mod site;
pub mod symbol;
