//! Laurent series in s over a prime field, each with its precision.

use crate::algebra::{Field, Polynomials};
use crate::fields::{INFINITE, PrimeField};
use crate::runtime::{Step, Stop};

/// s^valuation·Σ terms + O(s^precision). The first term is not zero.
#[derive(Clone)]
pub struct Series {
    pub valuation: i64,
    terms: Vec<u64>,
    pub precision: i64,
}

impl Series {
    pub fn new(valuation: i64, mut terms: Vec<u64>, precision: i64) -> Self {
        let precision = if precision > INFINITE / 2 { INFINITE } else { precision };
        terms.truncate((precision - valuation).clamp(0, terms.len() as i64) as usize);
        let zeros = terms.iter().take_while(|&&term| term == 0).count();
        terms.drain(..zeros);
        Series { valuation: if terms.is_empty() { precision } else { valuation + zeros as i64 }, terms, precision }
    }

    pub fn coefficient(&self, n: i64) -> u64 {
        usize::try_from(n - self.valuation).ok().and_then(|index| self.terms.get(index)).copied().unwrap_or(0)
    }
}

/// No series keeps more than `length` terms.
pub struct Laurent {
    pub k: PrimeField,
    pub length: usize,
}

impl Laurent {
    fn termwise(&self, a: &Series, b: &Series, combine: impl Fn(&u64, &u64) -> u64) -> Series {
        let (start, precision) = (a.valuation.min(b.valuation), a.precision.min(b.precision));
        let end = [a, b]
            .into_iter()
            .filter(|c| !c.terms.is_empty())
            .map(|c| c.valuation + c.terms.len() as i64)
            .max()
            .unwrap_or(start);
        Series::new(
            start,
            (start..end.min(precision)).map(|n| combine(&a.coefficient(n), &b.coefficient(n))).collect(),
            precision,
        )
    }
}

impl Field for Laurent {
    type Element = Series;

    fn integer(&self, n: i64) -> Series {
        Series::new(0, vec![self.k.integer(n)], INFINITE)
    }

    fn add(&self, a: &Series, b: &Series) -> Series {
        self.termwise(a, b, |a, b| self.k.add(a, b))
    }

    fn sub(&self, a: &Series, b: &Series) -> Series {
        self.termwise(a, b, |a, b| self.k.sub(a, b))
    }

    fn mul(&self, a: &Series, b: &Series) -> Series {
        let (valuation, precision) =
            (a.valuation + b.valuation, (a.precision + b.valuation).min(b.precision + a.valuation));
        let length = (a.terms.len() + b.terms.len())
            .saturating_sub(1)
            .min((precision - valuation).clamp(0, self.length as i64) as usize);
        Series::new(valuation, self.k.series_mul(&a.terms, &b.terms, length), precision)
    }

    fn inverse(&self, a: &Series) -> Step<Series> {
        let known = a.precision - a.valuation;
        let length = if a.terms.len() == 1 { 1 } else { known.min(self.length as i64) as usize };
        let precision = if a.terms.len() == 1 { known } else { length as i64 } - a.valuation;
        match a.terms.is_empty() {
            true => Err(Stop::TooFewDigits),
            false => Ok(Series::new(-a.valuation, self.k.series_div(&[1], &a.terms, length)?, precision)),
        }
    }

    fn is_zero(&self, a: &Series) -> bool {
        a.terms.is_empty() && a.precision == INFINITE
    }

    fn certify_nonzero(&self, a: &mut Series) -> bool {
        !a.terms.is_empty()
    }

    fn known_valuation(&self, a: &Series) -> i64 {
        a.valuation
    }
}
