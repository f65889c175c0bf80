//! The p-adic logarithm, and products that wait for one.

pub mod algebra;
pub mod burst;

use super::cost::{log_is_by_bursts, powers_before_log};
use crate::algebra::{Element, Polynomials};
use crate::fields::{DifferentialEquation, FiniteField, HasPrecision, LocalField, Tail};
use crate::runtime::Step;
use rug::Integer;
use rug::ops::Pow;

/// log a, on the branch with log π = 0.
///
/// The unit of a is raised to the power (q − 1)·p^m, which lies in 1 + πO, and the series is summed at the centre of
/// the ball. If the unit is known modulo π^n, with n ≥ 1, then its logarithm is known up to log(1 + z) with v(z) ≥ n.
pub fn logarithm<K: LocalField>(k: &K, a: &Element<K>) -> Step<Element<K>> {
    let (p, e, unit) = (k.prime(), k.ramification_index(), k.split(a)?.1);
    let needed = k.digits().min(2 * unit.precision());
    let by_bursts = K::HAS_SHORT_INTEGERS && log_is_by_bursts(k.bits() * needed as f64 / k.digits() as f64);
    let powers = if by_bursts { 64 / p.ilog2() } else { powers_before_log(p, needed / e) };
    let exponent = Integer::from(p).pow(powers) * (k.residue_field().size() - 1u32);
    let z = k.normalised(k.sub(&k.one(), &k.power(&k.centre(&unit), &exponent)));
    let digits = unit.precision() + e * i64::from(powers);
    let sum = if by_bursts { log_by_bursts(k, &z, digits)? } else { log_by_series(k, &z, digits)? };
    let known = Tail::new(k, unit.precision(), 1).valuation(1);
    Ok(k.add_error(&k.div(&sum, &k.big_integer(&-exponent))?, known))
}

/// −log(1 − z) = Σ z^n/n, for v(z) ≥ 1, which [`Tail`] asserts.
fn log_by_series<K: LocalField>(k: &K, z: &Element<K>, digits: i64) -> Step<Element<K>> {
    let tail = Tail::new(k, k.known_valuation(z).min(k.digits()), 1);
    let omitted = tail.first_negligible(digits);
    let sum = k.inverses_up_to(omitted - 1)?.iter().rev().fold(k.zero(), |sum, c| k.mul(&k.add(&sum, c), z));
    Ok(k.add_error(&sum, tail.valuation(omitted)))
}

/// The same, as the integral from 0 to z of h = 1/(1 − x).
fn log_by_bursts<K: LocalField>(k: &K, z: &Element<K>, digits: i64) -> Step<Element<K>> {
    let (q, r) = (vec![k.one(), k.integer(-1)], vec![k.integer(-1)]);
    let equation = DifferentialEquation { k, u: &k.monomial(1), q, r, loss: 0 };
    Ok(equation.integrals((&[k.zero()], std::slice::from_ref(z)), 1, digits, None)?.swap_remove(0).swap_remove(0))
}

/// π^valuation·numerator/denominator, with both of those units: a sum of logarithms, for the price of one.
pub struct Product<K: LocalField> {
    numerator: Element<K>,
    denominator: Element<K>,
    pub valuation: Integer,
}

impl<K: LocalField> Product<K> {
    pub fn one(k: &K) -> Self {
        Product { numerator: k.one(), denominator: k.one(), valuation: Integer::new() }
    }

    pub fn ratio(k: &K, numerator: &Element<K>, denominator: &Element<K>) -> Step<Self> {
        let ((above, numerator), (below, denominator)) = (k.split(numerator)?, k.split(denominator)?);
        Ok(Product { numerator, denominator, valuation: (above - below).into() })
    }

    /// Multiplies by other^n.
    pub fn absorb(&mut self, k: &K, other: &Product<K>, n: &Integer) {
        let (up, down) =
            if *n < 0 { (&other.denominator, &other.numerator) } else { (&other.numerator, &other.denominator) };
        self.numerator = k.mul(&self.numerator, &k.power(up, n));
        self.denominator = k.mul(&self.denominator, &k.power(down, n));
        self.valuation += &other.valuation * n;
    }

    pub fn square(&mut self, k: &K) {
        self.numerator = k.mul(&self.numerator, &self.numerator);
        self.denominator = k.mul(&self.denominator, &self.denominator);
        self.valuation <<= 1;
    }

    /// Forgets all but so many digits of the unit, which makes its logarithm cheap.
    pub fn shorten(&mut self, k: &K, digits: i64) {
        self.numerator = k.add_error(&self.numerator, digits);
    }

    pub fn log(&self, k: &K, log_p: &Element<K>) -> Step<Element<K>> {
        let units = k.log(&k.div(&self.numerator, &self.denominator)?)?;
        Ok(k.add(&units, &k.mul(&k.big_integer(&self.valuation), &k.log_uniformiser(log_p)?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::fields::Qp;
    use crate::fields::local::cost::LOG_BURST_WORDS;
    use crate::kernel::{Big, digits_in_words};

    #[test]
    fn bursts_agree_with_the_series() {
        for (p, digits) in [(3u64, 20), (3, 700), (7, 3000), (65537, 400), (4_294_967_291, 500)] {
            let k = Qp::<Big>::new(&p.into(), digits);
            for depth in [1, 2, 9] {
                let z = k.shift(&k.inverse(&k.integer(1234 * p as i64 + 2)).unwrap(), depth);
                let mut gap = k.sub(&log_by_bursts(&k, &z, digits).unwrap(), &log_by_series(&k, &z, digits).unwrap());
                assert!(!k.certify_nonzero(&mut gap) && gap.precision() >= digits - 12, "{p} {digits} {depth}");
            }
        }
    }

    #[test]
    fn the_logarithm_is_additive_on_both_sides_of_the_crossover() {
        for words in [LOG_BURST_WORDS, LOG_BURST_WORDS + 1] {
            let k = Qp::<Big>::new(&5.into(), digits_in_words(5, words));
            let [a, b, product] = [12, 35, 420].map(|n| k.log(&k.integer(n)).unwrap());
            let mut gap = k.sub(&k.add(&a, &b), &product);
            assert!(!k.certify_nonzero(&mut gap) && gap.precision() >= k.digits() - 100);
            // log 12 = log(12⁴)/4, and 12⁴ = 1 + 10 modulo 25.
            assert_eq!(k.export(&a, 2).lift(), 15);
        }
    }
}
