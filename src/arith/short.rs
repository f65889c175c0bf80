//! Short integers inside balls. A product with one takes linear time.

use super::ball::{Poly, Scalar, least_precision};
use super::{Field, Polynomials, Ring};
use crate::error::{Step, Stop};
use rug::Integer;
use rug::ops::{Pow, RemRounding};

/// The longest denominator that is looked for.
const DENOMINATOR_BITS: u32 = 1024;

fn nearest_to_zero(n: Integer, modulus: &Integer) -> Integer {
    let n = n.rem_euc(modulus);
    let below = Integer::from(&n - modulus);
    if below.cmp_abs(&n).is_lt() { below } else { n }
}

impl<R: Ring> Field<R> {
    /// The integer of least absolute value in an integral ball.
    pub fn signed_integer(&self, a: &Scalar<R>) -> Step<Integer> {
        let residue = self.ring.lift(&self.residue(a)?);
        if a.precision() >= self.digits() {
            return Ok(nearest_to_zero(residue, self.ring.modulus()));
        }
        Ok(nearest_to_zero(residue, &self.ring.base().clone().pow(a.precision() as u32)))
    }

    /// The bits of the longest coefficient, or of the modulus if one is not integral.
    pub fn longest(&self, a: &[Scalar<R>]) -> u32 {
        let bits = |c| self.signed_integer(c).as_ref().unwrap_or(self.ring.modulus()).significant_bits();
        a.iter().map(bits).max().unwrap_or(0)
    }

    /// Exact coefficients with no digit from the given place on, that agree with those of a before it.
    pub fn rounded(&self, a: &[Scalar<R>], precision: i64) -> Step<Poly<R>> {
        if least_precision(a) < precision {
            return Err(Stop::Imprecise);
        }
        let least = self.gauss_valuation(a).min(0);
        let round = |c| self.signed_integer(&self.shift(&self.blur(c, precision), -least));
        a.iter().map(|c| Ok(self.shift(&self.big_integer(&round(c)?), least))).collect()
    }

    /// An integral polynomial times a unit that makes it short, if Euclid's algorithm finds a common denominator.
    pub fn cleared(&self, a: &[Scalar<R>]) -> Step<Poly<R>> {
        let modulus = self.ring.base().clone().pow(least_precision(a).clamp(1, self.digits()) as u32);
        let (most, mut cleared) = (DENOMINATOR_BITS.min(modulus.significant_bits() / 3), a.to_vec());
        for index in 0..a.len() {
            crate::watch::poll()?;
            let mut earlier = (modulus.clone(), Integer::new());
            let mut later = (nearest_to_zero(self.signed_integer(&cleared[index])?, &modulus), Integer::from(1));
            while later.0.significant_bits() > most && later.1.significant_bits() <= most {
                let (quotient, remainder): (Integer, Integer) = earlier.0.div_rem_ref(&later.0).into();
                let next = (remainder, earlier.1 - quotient * &later.1);
                earlier = std::mem::replace(&mut later, next);
            }
            if later.1.significant_bits() > most || later.1.is_divisible(self.ring.base()) {
                return Ok(a.to_vec());
            }
            cleared = self.scaled(&cleared, &self.big_integer(&later.1));
        }
        Ok(cleared)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::big::Big;
    use crate::arith::{Number, Scalars};

    fn integers(k: &Field<Big>, a: &[Scalar<Big>]) -> Vec<Integer> {
        a.iter().map(|c| k.signed_integer(c).unwrap()).collect()
    }

    #[test]
    fn a_short_common_denominator_is_cleared_and_a_long_one_is_left() {
        let k = Field::<Big>::new(&7.into(), 60);
        let fractions = k.numbers(&[(1, 6).into(), (-7, 10).into(), Number::from(2)]).unwrap();
        for given in [fractions.clone(), k.blur_all(&fractions, 20)] {
            let cleared = k.cleared(&given).unwrap();
            assert_eq!(
                integers(
                    &k,
                    &k.scaled(&cleared, &k.integer(k.signed_integer(&cleared[0]).unwrap().signum().to_i64_wrapping()))
                ),
                [5, -21, 60]
            );
            assert_eq!((k.longest(&cleared), least_precision(&cleared)), (6, least_precision(&given)));
        }
        let long = [k.one(), k.inverse(&k.big_integer(&(Integer::from(1) << 90))).unwrap()];
        assert_eq!(integers(&k, &k.cleared(&long).unwrap()), integers(&k, &long));
    }

    #[test]
    fn rounding_keeps_the_first_digits_and_needs_them_known() {
        let k = Field::<Big>::new(&7.into(), 60);
        let given = k.numbers(&[(1, 2).into(), (1, 14).into()]).unwrap();
        let rounded = k.rounded(&given, 2).unwrap();
        assert_eq!(integers(&k, &k.scaled(&rounded, &k.integer(7))), [-168, -171]);
        assert!(least_precision(&rounded) >= 59 && k.rounded(&k.blur_all(&given, 1), 2).is_err());
    }
}
