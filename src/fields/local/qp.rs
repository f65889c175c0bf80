//! Q_p at a working precision. Its elements are balls: residues with a proved bound on their error.

use super::cost::long_product_length;
use super::logarithm::logarithm;
use crate::algebra::{Field, Poly};
use crate::fields::{HasPrecision, INFINITE, LocalField, Number, Padic, PrimeField, least_precision};
use crate::kernel::{Big, Ring, nearest_to_zero, polynomial_product, remainder, split_small};
use crate::runtime::{Step, Stop};
use rug::Integer;
use rug::ops::Pow;

/// residue·p^exponent + O(p^precision), with 0 ≤ precision − exponent ≤ the ring's digits.
///
/// The exponent is only a lower bound on the valuation. Sums with exponent 0 are left so, which keeps
/// integral computations at the speed of plain residues.
#[derive(Clone, Debug)]
pub struct Ball<T = Integer> {
    pub(super) residue: T,
    pub(super) exponent: i64,
    pub(super) precision: i64,
}

impl<T> HasPrecision for Ball<T> {
    #[inline]
    fn precision(&self) -> i64 {
        self.precision
    }
}

/// Q_p, on the residues of the ring R.
pub struct Qp<R: Ring = Big> {
    pub ring: R,
    digits: i64,
    one: Ball<R::Residue>,
    /// The length from which polynomials are multiplied as long integers.
    long_from: usize,
}

impl<R: Ring> Qp<R> {
    pub fn new(base: &Integer, digits: i64) -> Self {
        Self::on(R::new(base, digits))
    }

    pub fn on(ring: R) -> Self {
        let (digits, long_from) = (ring.digits(), long_product_length(R::IS_FIXED_WIDTH));
        Qp { one: Ball { residue: ring.small(1), exponent: 0, precision: digits }, ring, digits, long_from }
    }

    /// O(p^precision).
    #[inline]
    fn error_term(&self, precision: i64) -> Ball<R::Residue> {
        let precision = if precision > INFINITE / 2 { INFINITE } else { precision };
        Ball { residue: self.ring.zero(), exponent: precision, precision }
    }

    /// The residue of a/p^exponent, where the exponent is at most that of a.
    #[inline]
    fn aligned(&self, a: &Ball<R::Residue>, exponent: i64) -> R::Residue {
        match a.exponent - exponent {
            0 => a.residue.clone(),
            gap if gap < self.digits => self.ring.shift_up(&a.residue, gap),
            _ => self.ring.zero(),
        }
    }

    pub fn to_number(&self, a: &Ball<R::Residue>) -> Number {
        if self.is_zero(a) {
            return Number::default();
        }
        self.export(a, a.precision).to_number()
    }

    #[inline(always)]
    fn sum_ball(&self, residue: R::Residue, exponent: i64, precision: i64) -> Ball<R::Residue> {
        let sum = Ball { residue, exponent, precision };
        if exponent == 0 { sum } else { self.normalised(sum) }
    }

    #[inline(always)]
    fn combine(
        &self,
        a: &Ball<R::Residue>,
        b: &Ball<R::Residue>,
        op: impl Fn(&R::Residue, &R::Residue) -> R::Residue,
    ) -> Ball<R::Residue> {
        if a.exponent == 0 && b.exponent == 0 {
            return Ball { residue: op(&a.residue, &b.residue), exponent: 0, precision: a.precision.min(b.precision) };
        }
        self.mixed_combine(a, b, op)
    }

    #[inline(never)]
    fn mixed_combine(
        &self,
        a: &Ball<R::Residue>,
        b: &Ball<R::Residue>,
        op: impl Fn(&R::Residue, &R::Residue) -> R::Residue,
    ) -> Ball<R::Residue> {
        let (exponent, precision) = (a.exponent.min(b.exponent), a.precision.min(b.precision));
        let residue = if a.exponent == b.exponent {
            op(&a.residue, &b.residue)
        } else {
            op(&self.aligned(a, exponent), &self.aligned(b, exponent))
        };
        self.sum_ball(residue, exponent, precision)
    }

    #[inline(never)]
    fn mixed_dot<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Ball<R::Residue>, &'a Ball<R::Residue>)> + Clone,
    ) -> Ball<R::Residue> {
        let bounds = pairs.clone().map(|(a, b)| product_bounds(a, b));
        let (exponent, precision) = bounds.fold((INFINITE, INFINITE), |(e, n), (f, m)| (e.min(f), n.min(m)));
        if exponent > INFINITE / 2 {
            return self.zero();
        }
        let mut sum = self.ring.empty_sum();
        for (a, b) in pairs {
            match a.exponent + b.exponent - exponent {
                0 => self.ring.accumulate(&mut sum, &a.residue, &b.residue),
                gap if gap < self.digits => {
                    self.ring.accumulate(&mut sum, &self.ring.shift_up(&a.residue, gap), &b.residue)
                }
                _ => {}
            }
        }
        self.sum_ball(self.ring.finish(sum), exponent, precision)
    }

    /// One exponent and one precision for a whole polynomial, and its residues at that exponent.
    fn flatten(&self, a: &[Ball<R::Residue>]) -> (i64, i64, Vec<R::Residue>) {
        let exponent = a.iter().map(|c| c.exponent).min().unwrap_or(INFINITE);
        (exponent, least_precision(a), a.iter().map(|c| self.aligned(c, exponent)).collect())
    }
}

/// (a + O(p^m))(b + O(p^n)) = ab + O(p^min(m + v(b), n + v(a))).
#[inline(always)]
fn product_bounds<T>(a: &Ball<T>, b: &Ball<T>) -> (i64, i64) {
    // Fields stay far below 2^62, as `mul` caps them above and its check on the exponent fails first below.
    (a.exponent + b.exponent, a.precision.wrapping_add(b.exponent).min(b.precision.wrapping_add(a.exponent)))
}

impl<R: Ring> Field for Qp<R> {
    type Element = Ball<R::Residue>;

    #[inline]
    fn zero(&self) -> Ball<R::Residue> {
        self.error_term(INFINITE)
    }

    #[inline]
    fn one(&self) -> Ball<R::Residue> {
        self.one.clone()
    }

    #[inline]
    fn integer(&self, n: i64) -> Ball<R::Residue> {
        if n == 0 { self.zero() } else { Ball { residue: self.ring.small(n), exponent: 0, precision: self.digits } }
    }

    #[inline(always)]
    fn add(&self, a: &Ball<R::Residue>, b: &Ball<R::Residue>) -> Ball<R::Residue> {
        self.combine(a, b, |x, y| self.ring.add(x, y))
    }

    #[inline(always)]
    fn sub(&self, a: &Ball<R::Residue>, b: &Ball<R::Residue>) -> Ball<R::Residue> {
        self.combine(a, b, |x, y| self.ring.sub(x, y))
    }

    #[inline]
    fn neg(&self, a: &Ball<R::Residue>) -> Ball<R::Residue> {
        Ball { residue: self.ring.sub(&self.ring.zero(), &a.residue), exponent: a.exponent, precision: a.precision }
    }

    #[inline(always)]
    fn mul(&self, a: &Ball<R::Residue>, b: &Ball<R::Residue>) -> Ball<R::Residue> {
        let (exponent, precision) = product_bounds(a, b);
        if exponent > INFINITE / 2 {
            return self.zero();
        }
        Ball { residue: self.ring.mul(&a.residue, &b.residue), exponent, precision }
    }

    fn inverse(&self, a: &Ball<R::Residue>) -> Step<Ball<R::Residue>> {
        let a = self.normalised(a.clone());
        if a.exponent == a.precision {
            return Err(if self.is_zero(&a) { Stop::DivisionByZero } else { Stop::TooFewDigits });
        }
        Ok(Ball {
            residue: self.ring.invert(&a.residue)?,
            exponent: -a.exponent,
            precision: a.precision - 2 * a.exponent,
        })
    }

    #[inline]
    fn is_zero(&self, a: &Ball<R::Residue>) -> bool {
        a.exponent == INFINITE
    }

    #[inline]
    fn certify_nonzero(&self, a: &mut Ball<R::Residue>) -> bool {
        a.exponent += self.ring.strip(&mut a.residue, a.precision - a.exponent);
        a.exponent < a.precision
    }

    #[inline]
    fn known_valuation(&self, a: &Ball<R::Residue>) -> i64 {
        a.exponent
    }

    /// It has the full working precision.
    fn centre(&self, a: &Ball<R::Residue>) -> Ball<R::Residue> {
        if a.exponent == a.precision { self.zero() } else { Ball { precision: a.exponent + self.digits, ..a.clone() } }
    }

    #[inline(always)]
    fn dot<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Ball<R::Residue>, &'a Ball<R::Residue>)> + Clone,
    ) -> Ball<R::Residue> {
        if !R::IS_FIXED_WIDTH {
            return self.mixed_dot(pairs);
        }
        // One pass serves the usual case, where every exponent is 0.
        let (mut sum, mut precision, mut exponents) = (self.ring.empty_sum(), INFINITE, 0);
        for (a, b) in pairs.clone() {
            exponents |= a.exponent | b.exponent;
            precision = precision.min(a.precision).min(b.precision);
            self.ring.accumulate(&mut sum, &a.residue, &b.residue);
        }
        if exponents != 0 {
            return self.mixed_dot(pairs);
        } else if precision == INFINITE {
            return self.zero();
        }
        Ball { residue: self.ring.finish(sum), exponent: 0, precision }
    }

    #[inline]
    fn is_long(&self, length: usize) -> bool {
        length >= self.long_from
    }

    fn long_product(&self, a: &[Ball<R::Residue>], b: &[Ball<R::Residue>]) -> Option<Poly<Qp<R>>> {
        let ((e, m, a), (f, n, b)) = (self.flatten(a), self.flatten(b));
        let ball = |residue| {
            if e + f > INFINITE / 2 { self.zero() } else { self.sum_ball(residue, e + f, (m + f).min(n + e)) }
        };
        Some(polynomial_product(&self.ring, &a, &b).into_iter().map(ball).collect())
    }
}

impl<R: Ring> LocalField for Qp<R> {
    type ResidueField = PrimeField;
    type Integers = R;
    type Exported = Padic;
    const HAS_SHORT_INTEGERS: bool = !R::IS_FIXED_WIDTH;

    fn integers(&self) -> &R {
        &self.ring
    }

    fn enclose(&self, residue: R::Residue, precision: i64) -> Ball<R::Residue> {
        self.add_error(&Ball { residue, exponent: 0, precision: self.digits }, precision)
    }

    fn residue(&self, a: &Ball<R::Residue>) -> Step<R::Residue> {
        let a = self.normalised(a.clone());
        if a.exponent < 0 || a.precision < 1 { Err(Stop::TooFewDigits) } else { Ok(self.aligned(&a, 0)) }
    }

    fn residue_characteristic(&self) -> &Integer {
        self.ring.base()
    }

    fn ramification_index(&self) -> i64 {
        1
    }

    fn uniformiser(&self) -> Ball<R::Residue> {
        self.shift(&self.one, 1)
    }

    fn residue_field(&self) -> PrimeField {
        PrimeField(self.prime())
    }

    #[inline]
    fn digits(&self) -> i64 {
        self.digits
    }

    fn embed(&self, n: &Number) -> Step<Ball<R::Residue>> {
        Ok(self.add_error(&n.centre().lend(|r| self.rational(r))?, n.precision()))
    }

    fn reduce(&self, a: &Ball<R::Residue>) -> Step<u64> {
        Ok(remainder(&self.ring.lift(&self.residue(a)?), self.prime()))
    }

    fn lift(&self, a: &u64) -> Ball<R::Residue> {
        self.integer(*a as i64)
    }

    fn by_schoolbook(&self) -> Option<Self> {
        Some(Qp { long_from: usize::MAX, ..Qp::new(self.ring.base(), self.digits) })
    }

    fn import(&self, a: &Padic) -> Ball<R::Residue> {
        self.add_error(&self.shift(&self.big_integer(a.unit_integer()), a.valuation()), a.precision())
    }

    fn export(&self, a: &Ball<R::Residue>, precision: i64) -> Padic {
        let a = self.normalised(self.add_error(a, precision));
        let unit = self.ring.lift(&a.residue) % self.ring.base().clone().pow((a.precision - a.exponent) as u32);
        Padic::new(self.prime(), unit, a.exponent, a.precision)
    }

    fn log(&self, a: &Ball<R::Residue>) -> Step<Ball<R::Residue>> {
        logarithm(self, a)
    }

    fn log_uniformiser(&self, log_p: &Ball<R::Residue>) -> Step<Ball<R::Residue>> {
        Ok(log_p.clone())
    }

    fn absolute_trace(&self, a: &Ball<R::Residue>, precision: i64) -> Padic {
        self.export(a, precision)
    }

    fn add_error(&self, a: &Ball<R::Residue>, precision: i64) -> Ball<R::Residue> {
        if precision <= a.exponent {
            return self.error_term(precision);
        }
        Ball { precision: a.precision.min(precision), ..a.clone() }
    }

    fn shift(&self, a: &Ball<R::Residue>, k: i64) -> Ball<R::Residue> {
        if self.is_zero(a) {
            a.clone()
        } else {
            Ball { residue: a.residue.clone(), exponent: a.exponent + k, precision: a.precision + k }
        }
    }

    fn split(&self, a: &Ball<R::Residue>) -> Step<(i64, Ball<R::Residue>)> {
        let a = self.normalised(a.clone());
        if a.exponent == a.precision {
            return Err(Stop::TooFewDigits);
        }
        if self.ring.base().significant_bits() > 32 {
            let common = self.ring.lift(&a.residue).gcd(self.ring.base());
            if common != 1 {
                return Err(Stop::Factor(common));
            }
        }
        Ok((a.exponent, self.shift(&a, -a.exponent)))
    }

    fn big_integer(&self, n: &Integer) -> Ball<R::Residue> {
        if n.is_zero() {
            return self.zero();
        }
        if !n.is_divisible(self.ring.base()) {
            return self.enclose(self.ring.reduce(n), self.digits);
        }
        let (unit, valuation) = n.clone().remove_factor(self.ring.base());
        self.shift(&self.big_integer(&unit), valuation.into())
    }

    fn signed_integer(&self, a: &Ball<R::Residue>) -> Step<Integer> {
        let residue = self.ring.lift(&self.residue(a)?);
        if a.precision() >= self.digits() {
            return Ok(nearest_to_zero(residue, self.ring.modulus()));
        }
        Ok(nearest_to_zero(residue, &self.residue_characteristic().clone().pow(a.precision() as u32)))
    }

    fn with_exponent_zero(&self, a: Ball<R::Residue>) -> Ball<R::Residue> {
        if a.exponent <= 0 || !R::IS_FIXED_WIDTH {
            return a;
        }
        Ball { residue: self.aligned(&a, 0), exponent: 0, precision: a.precision.min(self.digits) }
    }

    /// For one inversion.
    fn inverses_up_to(&self, n: i64) -> Step<Vec<Ball<R::Residue>>> {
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
