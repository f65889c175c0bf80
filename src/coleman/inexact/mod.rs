//! p-adic input over Q_p at a good odd prime: exact input beside it, and the digits that carry over.

pub mod approximation;
pub mod closure;
pub mod odd_errors;
