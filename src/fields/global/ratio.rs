//! A rational number that is mostly an integer. GMP's own allocates a denominator even then, which doubles the cost of a short one.

use rug::{Integer, Rational};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ratio(Stored);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Stored {
    Whole(Integer),
    /// Never an integer, so that equal numbers have one form.
    Broken(Rational),
}

impl Default for Ratio {
    fn default() -> Self {
        Ratio(Stored::Whole(Integer::new()))
    }
}

impl From<Rational> for Ratio {
    fn from(r: Rational) -> Self {
        Ratio(if r.is_integer() { Stored::Whole(r.into_numer_denom().0) } else { Stored::Broken(r) })
    }
}

macro_rules! from_integers {
    ($($source:ty),*) => {$(
        impl From<$source> for Ratio {
            fn from(n: $source) -> Self {
                Ratio(Stored::Whole(n.into()))
            }
        }
    )*};
}
from_integers!(i32, i64, u32, u64, usize, Integer, &Integer);

impl From<&Rational> for Ratio {
    fn from(r: &Rational) -> Self {
        if r.is_integer() { r.numer().into() } else { r.clone().into() }
    }
}

impl From<&Ratio> for Ratio {
    fn from(r: &Ratio) -> Self {
        r.clone()
    }
}

impl<A, B> From<(A, B)> for Ratio
where
    Rational: From<(A, B)>,
{
    fn from(parts: (A, B)) -> Self {
        Rational::from(parts).into()
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lend(|r| r.fmt(out))
    }
}

impl Ratio {
    pub fn as_integer(&self) -> Option<&Integer> {
        if let Stored::Whole(n) = &self.0 { Some(n) } else { None }
    }

    pub fn as_integer_mut(&mut self) -> Option<&mut Integer> {
        if let Stored::Whole(n) = &mut self.0 { Some(n) } else { None }
    }

    pub fn numer(&self) -> &Integer {
        match &self.0 {
            Stored::Whole(n) => n,
            Stored::Broken(r) => r.numer(),
        }
    }

    pub fn denom(&self) -> &Integer {
        if let Stored::Broken(r) = &self.0 { r.denom() } else { Integer::ONE }
    }

    pub fn is_zero(&self) -> bool {
        self.numer().is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.numer().is_negative()
    }

    /// Shows it to a function of GMP's rationals, with no copy.
    pub fn lend<T>(&self, use_it: impl FnOnce(&Rational) -> T) -> T {
        match &self.0 {
            Stored::Whole(n) => use_it(&n.as_rational()),
            Stored::Broken(r) => use_it(r),
        }
    }

    pub fn to_rational(&self) -> Rational {
        self.lend(Rational::clone)
    }

    pub fn negated(self) -> Ratio {
        Ratio(match self.0 {
            Stored::Whole(n) => Stored::Whole(-n),
            Stored::Broken(r) => Stored::Broken(-r),
        })
    }

    /// One operation, given for integers and for all rationals.
    #[inline]
    pub fn combined(
        &self,
        other: &Ratio,
        on_integers: impl FnOnce(&Integer, &Integer) -> Integer,
        on_rationals: impl FnOnce(&Rational, &Rational) -> Rational,
    ) -> Ratio {
        match self.as_integer().zip(other.as_integer()) {
            Some((a, b)) => on_integers(a, b).into(),
            None => self.lend(|a| other.lend(|b| on_rationals(a, b))).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_those_of_gmp_and_equal_numbers_have_one_form() {
        let all = Vec::from_iter((-6..7).flat_map(|n| (1..5).map(move |d| Rational::from((n, d)))));
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            let sum = Ratio::from(a).combined(&b.into(), |a, b| (a + b).into(), |a, b| (a + b).into());
            let expected = Rational::from(a + b);
            assert_eq!((sum.numer(), sum.denom()), (expected.numer(), expected.denom()));
            assert_eq!(sum.as_integer().is_some(), expected.is_integer());
            assert_eq!(sum.negated(), Ratio::from(-expected));
        }
    }
}
