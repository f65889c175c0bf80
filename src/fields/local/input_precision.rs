//! How many digits the input has, which tells when raising the precision is of no more use.

use crate::fields::global::{INFINITE, Number};

/// How precise the input is.
#[derive(Clone, Copy)]
pub struct InputPrecision {
    /// The finest precision of an inexact number.
    pub finest: i64,
    /// A working precision at which a failure is put down to the input. Too low a guess costs an answer, never a digit.
    pub(super) ample: i64,
    /// The ramification index, as precisions count powers of the uniformiser.
    pub(super) e: i64,
}

impl InputPrecision {
    pub const EXACT: Self = InputPrecision { finest: INFINITE, ample: INFINITE, e: 1 };

    pub fn of<'a>(input: impl Iterator<Item = &'a Number>) -> Self {
        let (mut finest, mut lowest, mut exact_bits, mut base) = (None, 0, 0, 2);
        for number in input {
            match number.prime() {
                None => exact_bits += number.bits(),
                Some(p) => {
                    (finest, base) = (finest.max(Some(number.precision())), p);
                    lowest = number.valuation(p).min(lowest);
                }
            }
        }
        // Beyond the digits of the inexact numbers, only those of the exact ones can cancel.
        let ample = |finest: i64| 4 * (finest.max(0) - lowest) + 2 * (exact_bits / u64::from(base.ilog2())) as i64 + 32;
        InputPrecision { finest: finest.unwrap_or(INFINITE), ample: finest.map_or(INFINITE, ample), e: 1 }
    }

    /// The same, counted in powers of a uniformiser with the given ramification index.
    pub fn ramified(self, e: i64) -> Self {
        if self.is_exact() { self } else { InputPrecision { finest: e * self.finest, ample: e * self.ample, e } }
    }

    pub fn is_exact(self) -> bool {
        self.finest == INFINITE
    }
}
