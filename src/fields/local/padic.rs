//! A p-adic result.

use crate::algebra::Field;
use crate::fields::{Number, Numbers};
use rug::ops::Pow;
use rug::{Integer, Rational};
use std::fmt;
use std::sync::Arc;

/// unit·p^valuation + O(p^precision), every digit of it proved.
///
/// It prints as the series that PARI and Sage read. Zero has unit 0 and its precision as valuation.
#[derive(Clone, Debug, Eq)]
pub struct Padic {
    prime: u64,
    unit: Integer,
    valuation: i64,
    precision: i64,
    note: Option<Arc<String>>,
}

/// The notes do not count.
impl PartialEq for Padic {
    fn eq(&self, other: &Padic) -> bool {
        (self.prime, self.valuation, self.precision, &self.unit)
            == (other.prime, other.valuation, other.precision, &other.unit)
    }
}

impl Padic {
    pub(crate) fn new(prime: u64, unit: Integer, valuation: i64, precision: i64) -> Self {
        Padic { prime, unit, valuation, precision, note: None }
    }

    pub(crate) fn with_note(self, note: Option<String>) -> Self {
        Padic { note: note.map(Arc::new), ..self }
    }

    /// For a number that a method of [`Curve`](crate::api::Curve) returned bare: the [notes](crate::api::Answer::note) of its answer.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref().map(String::as_str)
    }

    /// The prime p.
    pub fn prime(&self) -> u64 {
        self.prime
    }

    /// The valuation; for a number with no nonzero digit, its precision.
    pub fn valuation(&self) -> i64 {
        self.valuation
    }

    /// The absolute precision: the n of O(p^n).
    pub fn precision(&self) -> i64 {
        self.precision
    }

    /// The unit, in decimal: an integer in [0, p^(precision − valuation)).
    pub fn unit(&self) -> String {
        self.unit.to_string()
    }

    pub(crate) fn unit_integer(&self) -> &Integer {
        &self.unit
    }

    pub(crate) fn lift(&self) -> Rational {
        Rational::from(self.prime).pow(self.valuation as i32) * &self.unit
    }

    pub(crate) fn to_number(&self) -> Number {
        Numbers.add(&self.lift().into(), &Number::error_term(self.prime, self.precision))
    }

    /// The same number to at most the given precision.
    #[must_use]
    pub fn truncated(&self, precision: i64) -> Padic {
        let precision = precision.min(self.precision);
        let valuation = self.valuation.min(precision);
        let unit = &self.unit % Integer::from(self.prime).pow((precision - valuation) as u32);
        Padic { prime: self.prime, unit, valuation, precision, note: self.note.clone() }
    }
}

/// Appends the `count` lowest digits of n in base p, splitting in halves to stay subquadratic.
fn push_digits(n: Integer, p: u64, count: u32, digits: &mut Vec<u64>) {
    if let Some(mut n) = n.to_u64() {
        for _ in 0..count {
            digits.push(n % p);
            n /= p;
        }
        return;
    }
    let (high, low) = n.div_rem(Integer::from(p).pow(count / 2));
    push_digits(low, p, count / 2, digits);
    push_digits(high, p, count - count / 2, digits);
}

impl fmt::Display for Padic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (p, mut digits) = (self.prime, Vec::new());
        push_digits(self.unit.clone(), p, (self.precision - self.valuation) as u32, &mut digits);
        // A series of series has millions of terms, and writing them cannot be cancelled: `write!` is too slow.
        let (mut text, base, mut decimal) =
            (String::with_capacity(8 * digits.len()), p.to_string(), itoa::Buffer::new());
        for (digit, exponent) in digits.into_iter().zip(self.valuation..).filter(|&(digit, _)| digit != 0) {
            if exponent == 0 {
                text += decimal.format(digit);
            } else if digit == 1 {
                text += &base;
            } else {
                text.extend([decimal.format(digit), "*", &base]);
            }
            if exponent != 0 && exponent != 1 {
                text.extend(["^", decimal.format(exponent)]);
            }
            text += " + ";
        }
        out.write_str(&text)?;
        if self.precision == 1 { write!(out, "O({p})") } else { write!(out, "O({p}^{})", self.precision) }
    }
}
