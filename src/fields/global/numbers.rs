//! The numbers of the input: rational or algebraic, and exact or with an error O(p^n).
//!
//! In a number field the error is any element of p^n·Z_p[θ].

use crate::algebra::{Euclid, Field, Polynomials, Quotients};
use crate::fields::{NumberField, PrimeField, Ratio};
use crate::kernel::{inverse_mod, remainder, valuation};
use crate::runtime::{Step, Stop, watch};
use rug::integer::MiniInteger;
use rug::ops::{Pow, RemRounding};
use rug::{Integer, Rational};
use std::fmt;
use std::sync::Arc;

/// The valuation and the precision of an exact zero.
pub const INFINITE: i64 = 1 << 58;

/// Arithmetic on integers of so many words is too quick to need a chance to cancel.
const SHORT_WORDS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Number {
    /// The rational part of the centre.
    centre: Ratio,
    irrational: Option<Box<Irrational>>,
    /// The p and n of O(p^n). Callers see to it that numbers which meet have the same p.
    error: Option<(u64, i64)>,
}

/// The coordinates of θ, θ², …, of which the last is not zero.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Irrational {
    field: Arc<NumberField>,
    coordinates: Vec<Ratio>,
}

impl<T: Into<Ratio>> From<T> for Number {
    fn from(value: T) -> Self {
        Number { centre: value.into(), irrational: None, error: None }
    }
}

impl Number {
    pub fn error_term(p: u64, precision: i64) -> Self {
        Number { centre: Ratio::default(), irrational: None, error: Some((p, precision)) }
    }

    /// From its coordinates in the powers of θ.
    pub fn algebraic(field: &Arc<NumberField>, mut coordinates: Vec<Rational>) -> Self {
        coordinates.truncate(coordinates.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1));
        if coordinates.len() < 2 {
            return coordinates.pop().unwrap_or_default().into();
        }
        let mut coordinates = Vec::from_iter(coordinates.into_iter().map(Ratio::from));
        let centre = coordinates.remove(0);
        Number { centre, irrational: Some(Box::new(Irrational { field: field.clone(), coordinates })), error: None }
    }

    /// The a of a number field.
    pub fn generator(field: &Arc<NumberField>) -> Self {
        let theta = field.mul(&[0.into(), 1.into()], &[Rational::from((1, &field.scale))]);
        Number::algebraic(field, theta)
    }

    /// Its field, unless its centre is rational.
    pub fn field(&self) -> Option<&Arc<NumberField>> {
        self.irrational.as_ref().map(|part| &part.field)
    }

    /// Those of the centre in the powers of θ, up to the last that is not zero.
    pub fn coordinates(&self) -> impl Iterator<Item = &Ratio> {
        std::iter::once(&self.centre).chain(self.irrational.iter().flat_map(|part| &part.coordinates))
    }

    pub fn rational_coordinates(&self) -> Vec<Rational> {
        self.coordinates().map(Ratio::to_rational).collect()
    }

    /// The centre, which must be rational.
    pub fn centre(&self) -> &Ratio {
        assert!(self.irrational.is_none(), "an algebraic number was taken for a rational one");
        &self.centre
    }

    /// The number, if it is exactly an integer.
    pub fn as_integer(&self) -> Option<&Integer> {
        self.centre.as_integer().filter(|_| self.is_exact() && self.irrational.is_none())
    }

    /// An operation on the centres, if one of them is irrational.
    #[inline]
    fn in_field(
        [a, b]: [&Number; 2],
        error: Option<(u64, i64)>,
        operation: impl FnOnce(&NumberField, Vec<Rational>, Vec<Rational>) -> Vec<Rational>,
    ) -> Option<Number> {
        let field = a.field().or(b.field())?;
        watch::checkpoint();
        let [a, b] = [a, b].map(|n| n.rational_coordinates());
        Some(Number { error, ..Number::algebraic(field, operation(field, a, b)) })
    }

    /// A positive rational with the primes of the norm of the centre: that norm, unless the centre is rational.
    pub fn norm(&self) -> Step<Rational> {
        let Some(field) = self.field() else { return Ok(self.centre.to_rational().abs()) };
        let modulus: Vec<Number> = field.polynomial.iter().map(Number::from).collect();
        Ok(Numbers
            .resultant(&modulus, &self.coordinates().map(Number::from).collect::<Vec<_>>())?
            .centre
            .to_rational()
            .abs())
    }

    pub fn bits(&self) -> u64 {
        // GMP's own count takes a division.
        let bits = |n: &Integer| {
            n.as_limbs().last().map_or(0, |top| 64 * n.as_limbs().len() as u64 - u64::from(top.leading_zeros()))
        };
        self.coordinates().map(|c| bits(c.numer()).max(bits(c.denom()))).sum()
    }

    /// The least valuation of a coordinate, or of the error.
    pub fn valuation(&self, p: u64) -> i64 {
        let p = MiniInteger::from(p);
        let below = |c: &Ratio| if c.as_integer().is_some() { 0 } else { valuation(c.denom(), &p.borrow()) };
        let of = |c: &Ratio| valuation(c.numer(), &p.borrow()) - below(c);
        self.coordinates().filter(|c| !c.is_zero()).map(of).fold(self.precision(), i64::min)
    }

    /// The reduction modulo a prime, if the number is integral there and known that far. An irrational number has one
    /// only at the split prime of its field.
    pub fn mod_p(&self, p: u64) -> Option<u64> {
        if let Some(field) = self.field() {
            let digits = self.coordinates().map(|c| Number::from(c).mod_p(p)).collect::<Option<Vec<u64>>>()?;
            return (field.split_prime.0 == p && self.is_exact())
                .then(|| PrimeField(p).evaluate(&digits, &field.split_prime.1));
        }
        let inverse =
            if self.centre.as_integer().is_some() { 1 } else { inverse_mod(remainder(self.centre.denom(), p), p)? };
        (self.precision() >= 1).then(|| PrimeField(p).mul(&remainder(self.centre.numer(), p), &inverse))
    }

    /// Adds another number, in the memory of that one where this saves any.
    pub fn increase(&mut self, mut other: Number) {
        if Numbers.is_zero(self) {
            return *self = other;
        }
        let (error, is_rational) = (sum_error(self, &other), self.irrational.is_none() && other.irrational.is_none());
        *self = match other.centre.as_integer_mut().zip(self.centre.as_integer()).filter(|_| is_rational) {
            Some((sum, own)) => {
                *sum += own;
                Number::rounded(other.centre, error)
            }
            None => Numbers.add(self, &other),
        };
    }

    /// Adds a product, in place if all three are short integers.
    pub fn increase_by_product(&mut self, a: &Number, b: &Number) {
        let is_short = |n: &Number| n.as_integer().is_some_and(|n| n.as_limbs().len() <= SHORT_WORDS);
        let is_plain = is_short(self) && is_short(a) && is_short(b);
        match self.centre.as_integer_mut().filter(|_| is_plain) {
            Some(sum) => *sum += a.centre.numer() * b.centre.numer(),
            None if Numbers.is_zero(a) || Numbers.is_zero(b) => {}
            None => self.increase(Numbers.mul(a, b)),
        }
    }

    pub fn negated(self) -> Number {
        if self.irrational.is_some() { Numbers.neg(&self) } else { Number { centre: self.centre.negated(), ..self } }
    }

    /// Keeps the centre of an inexact number from outgrowing the digits that it has.
    fn rounded(centre: Ratio, error: Option<(u64, i64)>) -> Number {
        let mut number = Number { centre, irrational: None, error };
        let words = number.centre.numer().as_limbs().len().max(number.centre.denom().as_limbs().len());
        if words > 1 {
            watch::checkpoint();
        }
        let Some((p, precision)) = error else { return number };
        if 64 * words as u64 > 512 + 4 * precision.unsigned_abs() * u64::from(p.ilog2() + 1) {
            let valuation = number.valuation(p);
            let (scale, modulus) =
                (Rational::from(p).pow(valuation as i32), Integer::from(p).pow((precision - valuation) as u32));
            let (numerator, denominator) = (number.centre.to_rational() / &scale).into_numer_denom();
            number.centre =
                ((numerator * denominator.invert(&modulus).unwrap_or_default()).rem_euc(modulus) * scale).into();
        }
        number
    }
}

impl Number {
    pub fn is_one(&self) -> bool {
        self.as_integer().is_some_and(|n| *n == 1)
    }

    pub fn is_exact(&self) -> bool {
        self.error.is_none()
    }

    /// The rational prime under its error, if it has one.
    pub fn prime(&self) -> Option<u64> {
        self.error.map(|(p, _)| p)
    }

    /// The valuation of its error.
    pub fn precision(&self) -> i64 {
        self.error.map_or(INFINITE, |(_, precision)| precision)
    }

    /// Whether one of the numbers that it stands for is zero at some place.
    ///
    /// The error has a valuation of at least that of p^n at each place. The centre has a smaller one at all of them if every
    /// slope of the Newton polygon of its characteristic polynomial is below n.
    pub fn may_vanish(&self) -> bool {
        let (Some(field), Some((p, precision)), false) = (self.field(), self.error, self.may_be_zero()) else {
            return self.may_be_zero();
        };
        let (k, modulus) = (Numbers, Vec::from_iter(field.polynomial.iter().map(Number::from)));
        let centre = Vec::from_iter(self.coordinates().map(Number::from));
        k.with_power_sums(&k.power_sums(&centre, &modulus, field.degree())).map_or(true, |own| {
            own[1..].iter().zip(1..).any(|(c, i)| c.valuation(p) + i * precision <= own[0].valuation(p))
        })
    }

    /// Whether zero is among the numbers that it stands for: at all the places above its prime at once.
    pub fn may_be_zero(&self) -> bool {
        let Some((p, precision)) = self.error else { return Numbers.is_zero(self) };
        if self.irrational.is_some() {
            return self.valuation(p) >= precision;
        }
        // A numerator that p divides has a denominator that is a unit.
        match u32::try_from(precision).ok().filter(|&n| n > 0).and_then(|n| u128::from(p).checked_pow(n)) {
            Some(modulus) => self.centre.numer().is_divisible(&MiniInteger::from(modulus).borrow()),
            None => self.valuation(p) >= precision,
        }
    }
}

pub fn all_exact(numbers: &[Number]) -> bool {
    numbers.iter().all(Number::is_exact)
}

pub fn centres(numbers: &[Number]) -> Vec<Number> {
    numbers.iter().map(|n| Numbers.centre(n)).collect()
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.field() {
            None => write!(out, "{}", self.centre)?,
            Some(field) => {
                let coefficients = field.in_user_basis(&self.rational_coordinates());
                let terms = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).map(|(i, c)| {
                    let power = if i > 1 { format!("{}^{i}", field.variable) } else { field.variable.clone() };
                    if i == 0 {
                        c.to_string()
                    } else if *c == 1 {
                        power
                    } else {
                        format!("{c}*{power}")
                    }
                });
                write!(out, "({})", terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- "))?
            }
        }
        self.error.map_or(Ok(()), |(p, precision)| write!(out, " + O({p}^{precision})"))
    }
}

/// The coprime integers proportional to the centres, and the factor that was taken out.
pub fn primitive_part(numbers: &[Number]) -> (Vec<Integer>, Rational) {
    let denominator = numbers.iter().fold(Integer::from(1), |lcm, n| lcm.lcm(n.centre().denom()));
    let numerator = numbers.iter().fold(Integer::new(), |gcd, n| gcd.gcd(n.centre().numer())).max(Integer::from(1));
    let content = Rational::from((numerator, denominator));
    let integer = |n: &Number| match content == 1 {
        true => n.centre.numer().clone(),
        false => (n.centre.to_rational() / &content).into_numer_denom().0,
    };
    (numbers.iter().map(integer).collect(), content)
}

/// The same for exact algebraic numbers: a rational multiple whose coordinates are coprime integers.
pub fn cleared(numbers: &[Number]) -> (Vec<Number>, Rational) {
    let content = primitive_part(&numbers.iter().flat_map(Number::coordinates).map(Number::from).collect::<Vec<_>>()).1;
    (Numbers.scaled(numbers, &content.clone().recip().into()), content)
}

/// The arithmetic of [`Number`]s. Those that meet must lie in one number field.
pub struct Numbers;

fn sum_error(a: &Number, b: &Number) -> Option<(u64, i64)> {
    a.prime().or(b.prime()).map(|p| (p, a.precision().min(b.precision())))
}

impl Field for Numbers {
    type Element = Number;

    fn integer(&self, n: i64) -> Number {
        n.into()
    }

    fn add(&self, a: &Number, b: &Number) -> Number {
        let sum = |_: &NumberField, a: Vec<Rational>, b: Vec<Rational>| {
            let (mut long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
            long.iter_mut().zip(short).for_each(|(x, y)| *x += y);
            long
        };
        if let Some(sum) = Number::in_field([a, b], sum_error(a, b), sum) {
            return sum;
        }
        let sum = a.centre.combined(&b.centre, |x, y| (x + y).into(), |x, y| (x + y).into());
        Number::rounded(sum, sum_error(a, b))
    }

    fn sub(&self, a: &Number, b: &Number) -> Number {
        if a.irrational.is_some() || b.irrational.is_some() {
            return self.add(a, &self.neg(b));
        }
        let gap = a.centre.combined(&b.centre, |x, y| (x - y).into(), |x, y| (x - y).into());
        Number::rounded(gap, sum_error(a, b))
    }

    fn neg(&self, a: &Number) -> Number {
        let negated = |_: &NumberField, a: Vec<Rational>, _| a.into_iter().map(|c| -c).collect();
        Number::in_field([a, a], a.error, negated)
            .unwrap_or_else(|| Number { error: a.error, ..Number::from(a.centre.clone().negated()) })
    }

    fn mul(&self, a: &Number, b: &Number) -> Number {
        if self.is_zero(a) || self.is_zero(b) {
            return Number::default();
        }
        let error = a.prime().or(b.prime());
        let error = error.map(|p| (p, (a.precision() + b.valuation(p)).min(b.precision() + a.valuation(p))));
        if let Some(product) = Number::in_field([a, b], error, |field, a, b| field.mul(&a, &b)) {
            return product;
        }
        let product = a.centre.combined(&b.centre, |x, y| (x * y).into(), |x, y| (x * y).into());
        Number::rounded(product, error)
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Number, &'a Number)> + Clone) -> Number {
        let mut sum = Number::default();
        pairs.for_each(|(a, b)| sum.increase_by_product(a, b));
        sum
    }

    fn quick_value(&self, a: &[Number], x: &Number) -> Option<Number> {
        let (x, mut value) = (x.as_integer()?, Integer::with_capacity(256));
        for c in a.iter().rev() {
            if value.as_limbs().len() > SHORT_WORDS {
                watch::checkpoint();
            }
            value *= x;
            value += c.as_integer()?;
        }
        Some(value.into())
    }

    fn inverse(&self, a: &Number) -> Step<Number> {
        if a.may_be_zero() {
            return Err(if a.is_exact() { Stop::DivisionByZero } else { Stop::TooFewDigits });
        }
        let inverse = match a.field() {
            None => Number::from(a.centre.to_rational().recip()),
            Some(field) => {
                let modulus: Vec<Number> = field.polynomial.iter().map(Number::from).collect();
                let inverse = self.inverse_mod(&a.coordinates().map(Number::from).collect::<Vec<_>>(), &modulus)?;
                Number::algebraic(field, inverse.into_iter().map(|c| c.centre.to_rational()).collect())
            }
        };
        // 1/(c + ε) = (1/c)·Σ (−ε/c)^n, which converges if ε/c has positive valuation.
        match a.error {
            Some((p, n)) if n + inverse.valuation(p) < 1 => Err(Stop::TooFewDigits),
            error => Ok(Number { error: error.map(|(p, n)| (p, n + 2 * inverse.valuation(p))), ..inverse }),
        }
    }

    fn is_zero(&self, a: &Number) -> bool {
        a.is_exact() && a.irrational.is_none() && a.centre.is_zero()
    }

    fn certify_nonzero(&self, a: &mut Number) -> bool {
        !a.may_vanish()
    }

    fn centre(&self, a: &Number) -> Number {
        Number { error: None, ..a.clone() }
    }

    fn known_valuation(&self, a: &Number) -> i64 {
        a.prime().map_or(0, |p| a.valuation(p))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_may_be_zero_exactly_when_its_error_covers_its_centre() {
        // 7^45 is the last power below 2^128.
        for (valuation, precision) in
            (-3..50).flat_map(|valuation| (-3..50).map(move |precision| (valuation, precision)))
        {
            let centre: Rational = Rational::from((-3, 5)) * Rational::from(7).pow(valuation);
            let number = Number { centre: centre.into(), irrational: None, error: Some((7, precision)) };
            assert_eq!(number.may_be_zero(), i64::from(valuation) >= precision, "{number}");
            assert!(Number::error_term(7, precision).may_be_zero());
        }
    }
}
