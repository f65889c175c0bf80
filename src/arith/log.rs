//! The p-adic logarithm, and products that wait for one.

use super::ball::Scalar;
use super::burst::Equation;
use super::{Field, Polynomials, Ring, Scalars, first_negligible_term, tail_valuation};
use crate::error::{Step, Stop};
use rug::Integer;
use rug::ops::Pow;

/// Measured: beyond this many words, bit bursts beat the series.
const BURST_WORDS: usize = 120;

/// How many p-th powers to take before the series, to balance their cost against its length.
pub fn log_squarings(p: u64, digits: i64) -> u32 {
    ((digits as f64 / (p as f64).log2()).sqrt() - 3.0).max(0.0) as u32
}

impl<R: Ring> Field<R> {
    /// log a, on the branch with log p = 0.
    ///
    /// It is computed at the centre: a unit known modulo p^n, n ≥ 1, has its logarithm known modulo p^n.
    pub fn log(&self, a: &Scalar<R>) -> Step<Scalar<R>> {
        let (p, unit) = (self.prime(), self.split(a)?.1);
        let by_bursts = self.ring.words() > BURST_WORDS;
        let squarings = if by_bursts { 64 / p.ilog2() } else { log_squarings(p, self.digits()) };
        let exponent = Integer::from(p).pow(squarings) * (p - 1);
        let z = self.tight(self.sub(&self.one(), &self.power(&self.centre(&unit), &exponent)));
        if self.order(&z) < 1 {
            return Err(Stop::Imprecise);
        }
        let digits = unit.precision() + i64::from(squarings);
        let sum = if by_bursts { self.log_by_bursts(&z, digits)? } else { self.log_by_series(&z, digits)? };
        Ok(self.blur(&self.div(&sum, &self.big_integer(&-exponent))?, unit.precision()))
    }

    /// −log(1 − z). The term z^k/k has valuation at least k·v(z) − log_p k.
    fn log_by_series(&self, z: &Scalar<R>, digits: i64) -> Step<Scalar<R>> {
        let (p, slope) = (self.prime(), self.order(z));
        let omitted = first_negligible_term(p, slope, digits, 1);
        let sum =
            self.inverses_up_to(omitted - 1)?.iter().rev().fold(self.zero(), |sum, c| self.mul(&self.add(&sum, c), z));
        Ok(self.blur(&sum, tail_valuation(p, slope, omitted, 1)))
    }

    /// The same, as the integral from 0 to z of h = 1/(1 − x).
    fn log_by_bursts(&self, z: &Scalar<R>, digits: i64) -> Step<Scalar<R>> {
        let (u, q, r) = (self.monomial(1), vec![self.one(), self.integer(-1)], vec![self.integer(-1)]);
        let path = (&[self.zero()][..], std::slice::from_ref(z));
        Ok(Equation { k: self, u: &u, q, r, loss: 0 }.integrals(path, 1, digits, None)?.swap_remove(0).swap_remove(0))
    }

    /// 1/1, …, 1/n, for one inversion.
    pub fn inverses_up_to(&self, n: i64) -> Step<Vec<Scalar<R>>> {
        let parts: Vec<(u64, i64)> = (1..=n as u64).map(|k| split_small(k, self.prime())).collect();
        let mut reciprocals = Vec::new();
        self.ring.reciprocals(&parts.iter().map(|part| part.0).collect::<Vec<_>>(), &mut reciprocals)?;
        let inverse = |(reciprocal, part): (_, &(u64, i64))| {
            let mut unit = self.ring.small(1);
            self.ring.divide(&mut unit, reciprocal);
            self.shift(&self.enclose(unit, self.digits()), -part.1)
        };
        Ok(reciprocals.iter().zip(&parts).map(inverse).collect())
    }
}

/// A positive n as its part prime to p, and its valuation.
pub fn split_small(mut n: u64, p: u64) -> (u64, i64) {
    let mut valuation = 0;
    while n.is_multiple_of(p) {
        (n, valuation) = (n / p, valuation + 1);
    }
    (n, valuation)
}

/// p^order·numerator/denominator, with both of those units: a sum of logarithms, for the price of one.
pub struct Product<R: Ring> {
    numerator: Scalar<R>,
    denominator: Scalar<R>,
    pub order: Integer,
}

impl<R: Ring> Product<R> {
    pub fn one(k: &Field<R>) -> Self {
        Product { numerator: k.one(), denominator: k.one(), order: Integer::new() }
    }

    pub fn ratio(k: &Field<R>, numerator: &Scalar<R>, denominator: &Scalar<R>) -> Step<Self> {
        let ((above, numerator), (below, denominator)) = (k.split(numerator)?, k.split(denominator)?);
        Ok(Product { numerator, denominator, order: (above - below).into() })
    }

    /// Multiplies by other^n.
    pub fn absorb(&mut self, k: &Field<R>, other: &Product<R>, n: &Integer) {
        let (up, down) =
            if *n < 0 { (&other.denominator, &other.numerator) } else { (&other.numerator, &other.denominator) };
        self.numerator = k.mul(&self.numerator, &k.power(up, n));
        self.denominator = k.mul(&self.denominator, &k.power(down, n));
        self.order += &other.order * n;
    }

    pub fn square(&mut self, k: &Field<R>) {
        self.numerator = k.mul(&self.numerator, &self.numerator);
        self.denominator = k.mul(&self.denominator, &self.denominator);
        self.order <<= 1;
    }

    pub fn log(&self, k: &Field<R>, log_p: &Scalar<R>) -> Step<Scalar<R>> {
        let units = k.log(&k.div(&self.numerator, &self.denominator)?)?;
        Ok(k.add(&units, &k.mul(&k.big_integer(&self.order), log_p)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::big::Big;

    #[test]
    fn bursts_agree_with_the_series() {
        for (p, digits) in [(3u64, 20), (3, 700), (7, 3000), (65537, 400), (4_294_967_291, 500)] {
            let k = Field::<Big>::new(&p.into(), digits);
            for depth in [1, 2, 9] {
                let z = k.shift(&k.inverse(&k.integer(1234 * p as i64 + 2)).unwrap(), depth);
                let mut gap = k.sub(&k.log_by_bursts(&z, digits).unwrap(), &k.log_by_series(&z, digits).unwrap());
                assert!(!k.certify_nonzero(&mut gap) && gap.precision() >= digits - 12, "{p} {digits} {depth}");
            }
        }
    }

    #[test]
    fn the_logarithm_is_additive_on_both_sides_of_the_crossover() {
        for words in [BURST_WORDS, BURST_WORDS + 1] {
            let k = Field::<Big>::new(&5.into(), crate::arith::ring::digits_in_words(5, words));
            let [a, b, product] = [12, 35, 420].map(|n| k.log(&k.integer(n)).unwrap());
            let mut gap = k.sub(&k.add(&a, &b), &product);
            assert!(!k.certify_nonzero(&mut gap) && gap.precision() >= k.digits() - 100);
            // log 12 = log(12⁴)/4, and 12⁴ = 1 + 10 modulo 25.
            assert_eq!(k.export(&a, 2).lift(), 15);
        }
    }
}
