//! Néron symbols: exact rationals at each place away from p.

pub mod away;
pub mod bounds;
mod certificate;
mod elliptic;
pub mod pairs;
mod root_free;
mod search;
pub mod site;
pub mod symbol;
