//! Global fields, in which the input is written.

mod gcd;
mod number_field;
mod numbers;
mod order;
mod quadratic;
mod ratio;

pub use number_field::NumberField;
pub use numbers::{INFINITE, Number, Numbers, all_exact, centres, cleared, primitive_part};
pub use order::{Order, PrimeIdeal};
pub use quadratic::{ImaginaryQuadratic, PrincipalPower};
pub use ratio::Ratio;
