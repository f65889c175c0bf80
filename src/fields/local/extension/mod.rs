//! A finite extension of Q_p at a working precision. Its elements are balls about integers of a tower.

pub mod residues;
pub mod tower;

use super::cost::long_product_length;
use super::logarithm::logarithm;
use crate::algebra::{Field, Poly, Polynomials};
use crate::fields::{
    Ball, Digits, GaloisField, HasPrecision, Hensel, INFINITE, LocalField, Number, Padic, Qp, Residue, Residues,
    TowerRing,
};
use crate::kernel::{Big, Ring};
use crate::runtime::{Random, Step, Stop};
use residues::ResidueRing;
use rug::{Integer, Rational};
use smallvec::SmallVec;
use tower::{Tower, unramified_polynomial};

/// p^exponent·residues + O(π^precision), with e·exponent ≤ valuation ≤ precision ≤ e·(exponent + the ring's digits).
///
/// The valuation is a lower bound, on the centre too.
#[derive(Clone, Debug)]
pub struct ExtensionBall<T> {
    residues: Residues<T>,
    exponent: i64,
    valuation: i64,
    precision: i64,
}

impl<T> HasPrecision for ExtensionBall<T> {
    #[inline]
    fn precision(&self) -> i64 {
        self.precision
    }
}

/// An element in the basis of its tower, with its precision in powers of π.
#[derive(Clone, Debug, PartialEq)]
pub struct Coordinates {
    pub coordinates: Vec<Padic>,
    pub precision: i64,
}

impl Digits for Coordinates {
    fn precisions(&self) -> Vec<i64> {
        vec![self.precision]
    }
}

pub struct Extension<R: Ring = Big> {
    pub ring: TowerRing<R>,
    e: i64,
    /// The powers of π that the residues hold.
    width: i64,
    powers_of_theta: Poly<Self>,
    /// π and 1/π.
    uniformisers: Poly<Self>,
}

type Of<R> = ExtensionBall<<R as Ring>::Residue>;

impl<R: Ring> Extension<R> {
    /// The powers of p that a ring needs, for elements of the given relative precision. In a ramified field, a product
    /// leaves up to two of them unused.
    pub fn ring_digits(e: i64, digits: i64) -> i64 {
        (digits.max(1) + e - 1) / e + if e > 1 { 2 } else { 0 }
    }

    /// The tower must be exact to the digits of the base.
    pub(super) fn new(base: Qp<R>, e: i64, residues: ResidueRing, tower: &Tower) -> Step<Self> {
        let (width, ring) = (e * base.digits(), TowerRing::new(base, e as usize, residues, tower));
        let mut k = Extension { ring, e, width, powers_of_theta: Vec::new(), uniformisers: Vec::new() };
        let integral = |row: &Vec<Integer>| k.enclose(row.iter().map(|c| k.ring.base.ring.reduce(c)).collect(), width);
        k.powers_of_theta = tower.powers.iter().map(integral).collect();
        if e > 1 {
            // 1/π = π^(e−1)/p, over the unit π^e/p.
            let pi = k.normalised(k.enclose(k.ring.monomial(k.ring.base.ring.small(1), k.ring.f), width));
            let cofactor = k.times_power_of_p(k.power(&pi, &(e - 1).into()), -1);
            k.uniformisers = vec![pi.clone(), k.mul(&cofactor, &k.inverse(&k.mul(&cofactor, &pi))?)];
        }
        Ok(k)
    }

    #[inline(always)]
    fn ball(&self, residues: Residues<R::Residue>, exponent: i64, valuation: i64, precision: i64) -> Of<R> {
        let precision = precision.min(self.e * exponent + self.width);
        let ball = ExtensionBall { residues, exponent, valuation: valuation.min(precision), precision };
        // Whole powers of p are moved into the exponent, so that products do not run out of digits.
        if ball.valuation >= self.e * (exponent + 1) { self.normalised(ball) } else { ball }
    }

    /// An element of Q_p.
    pub fn included(&self, a: &Ball<R::Residue>) -> Of<R> {
        if self.ring.base.is_zero(a) {
            return self.zero();
        }
        self.ball(self.ring.monomial(a.residue.clone(), 0), a.exponent, self.e * a.exponent, self.e * a.precision)
    }

    fn error_term(&self, precision: i64) -> Of<R> {
        let residues = self.ring.monomial(self.ring.base.ring.zero(), 0);
        if precision > INFINITE / 2 {
            return ExtensionBall { residues, exponent: INFINITE, valuation: INFINITE, precision: INFINITE };
        }
        ExtensionBall { residues, exponent: precision.div_euclid(self.e), valuation: precision, precision }
    }

    fn times_power_of_p(&self, a: Of<R>, n: i64) -> Of<R> {
        if self.is_zero(&a) {
            return a;
        }
        let (valuation, precision) = (a.valuation + self.e * n, a.precision + self.e * n);
        ExtensionBall { residues: a.residues, exponent: a.exponent + n, valuation, precision }
    }

    /// The residues of a·p^gap over the exponent of a, for a gap of at least 0.
    fn raised_by(&self, a: &Of<R>, gap: i64) -> Residues<R::Residue> {
        let ring = &self.ring.base.ring;
        match gap {
            0 => a.residues.clone(),
            _ if gap < ring.digits() => a.residues.iter().map(|c| ring.shift_up(c, gap)).collect(),
            _ => self.ring.monomial(ring.zero(), 0),
        }
    }

    /// A sum may cancel, which matters to later products unless its valuation is known to be 0 or more at no cost.
    #[inline(always)]
    fn sum_ball(&self, residues: Residues<R::Residue>, exponent: i64, valuation: i64, precision: i64) -> Of<R> {
        let sum = self.ball(residues, exponent, valuation, precision);
        if valuation == 0 { sum } else { self.normalised(sum) }
    }

    #[inline(always)]
    fn combine(&self, a: &Of<R>, b: &Of<R>, operation: impl Fn(&R::Residue, &R::Residue) -> R::Residue) -> Of<R> {
        let exponent = a.exponent.min(b.exponent);
        let zipped = |x: &[R::Residue], y: &[R::Residue]| x.iter().zip(y).map(|(x, y)| operation(x, y)).collect();
        let residues = match exponent {
            INFINITE => return self.zero(),
            _ if a.exponent == b.exponent => zipped(&a.residues, &b.residues),
            _ => zipped(&self.raised_by(a, a.exponent - exponent), &self.raised_by(b, b.exponent - exponent)),
        };
        self.sum_ball(residues, exponent, a.valuation.min(b.valuation), a.precision.min(b.precision))
    }

    /// A coordinate in the basis of the tower, in Q_p.
    fn coordinate(&self, a: &Of<R>, index: usize) -> Ball<R::Residue> {
        if self.is_zero(a) {
            return self.ring.base.zero();
        }
        let precision = (a.precision - (index / self.ring.f) as i64 + self.e - 1).div_euclid(self.e);
        Ball { residue: a.residues[index].clone(), exponent: a.exponent, precision }
    }

    pub fn coordinates(&self, a: &Of<R>) -> Poly<Qp<R>> {
        (0..self.ring.degree()).map(|index| self.coordinate(a, index)).collect()
    }

    pub fn basis(&self) -> Poly<Self> {
        let element = |index| self.enclose(self.ring.monomial(self.ring.base.ring.small(1), index), self.width);
        (0..self.ring.degree()).map(element).collect()
    }
}

/// The exponent, valuation and precision of a product of nonzero balls.
#[inline(always)]
fn product_bounds<T>(a: &ExtensionBall<T>, b: &ExtensionBall<T>) -> [i64; 3] {
    [a.exponent + b.exponent, a.valuation + b.valuation, (a.precision + b.valuation).min(b.precision + a.valuation)]
}

impl<R: Ring> Field for Extension<R> {
    type Element = Of<R>;

    fn zero(&self) -> Of<R> {
        self.error_term(INFINITE)
    }

    fn integer(&self, n: i64) -> Of<R> {
        self.included(&self.ring.base.integer(n))
    }

    #[inline(never)]
    fn add(&self, a: &Of<R>, b: &Of<R>) -> Of<R> {
        self.combine(a, b, |x, y| self.ring.base.ring.add(x, y))
    }

    #[inline(never)]
    fn sub(&self, a: &Of<R>, b: &Of<R>) -> Of<R> {
        self.combine(a, b, |x, y| self.ring.base.ring.sub(x, y))
    }

    #[inline(never)]
    fn mul(&self, a: &Of<R>, b: &Of<R>) -> Of<R> {
        if self.is_zero(a) || self.is_zero(b) {
            return self.zero();
        }
        let [exponent, valuation, precision] = product_bounds(a, b);
        self.ball(self.ring.mul(&a.residues, &b.residues), exponent, valuation, precision)
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Of<R>, &'a Of<R>)> + Clone) -> Of<R> {
        // One copy of the arithmetic serves every caller.
        self.dot_of_nonzero(&pairs.filter(|(a, b)| !self.is_zero(a) && !self.is_zero(b)).collect::<SmallVec<[_; 16]>>())
    }

    fn inverse(&self, a: &Of<R>) -> Step<Of<R>> {
        if self.is_zero(a) {
            return Err(Stop::DivisionByZero);
        }
        let (valuation, unit) = self.split(a)?;
        Ok(self.shift(&self.enclose(self.ring.invert(&self.residue(&unit)?)?, unit.precision), -valuation))
    }

    #[inline]
    fn is_zero(&self, a: &Of<R>) -> bool {
        a.exponent == INFINITE
    }

    /// The coordinate of t^i·π^j adds a term of the valuation e·v_p + j, and terms of one valuation cannot cancel.
    #[inline(never)]
    fn certify_nonzero(&self, a: &mut Of<R>) -> bool {
        if self.is_zero(a) {
            return false;
        }
        let (ring, e) = (&self.ring.base.ring, self.e);
        let mut least = a.precision - e * a.exponent;
        for (index, c) in a.residues.iter().enumerate() {
            let j = (index / self.ring.f) as i64;
            if j < least {
                least = least.min(e * ring.strip(&mut c.clone(), (least - j + e - 1) / e) + j);
            }
        }
        a.valuation = e * a.exponent + least;
        if a.valuation == a.precision {
            *a = self.error_term(a.precision);
            return false;
        }
        if least >= e {
            a.residues.iter_mut().for_each(|c| _ = ring.strip(c, least / e));
            a.exponent += least / e;
        }
        true
    }

    #[inline]
    fn known_valuation(&self, a: &Of<R>) -> i64 {
        a.valuation
    }

    fn is_long(&self, length: usize) -> bool {
        self.e == 1 && length >= 2 * long_product_length(R::IS_FIXED_WIDTH)
    }

    /// In an unramified field, by Kronecker's substitution of x^(2f − 1) for x and x for t.
    fn long_product(&self, a: &[Of<R>], b: &[Of<R>]) -> Option<Poly<Self>> {
        let (base, stride) = (&self.ring.base, 2 * self.ring.f - 1);
        let spread = |a: &[Of<R>]| a.iter().flat_map(|c| base.resized(self.coordinates(c), stride)).collect::<Vec<_>>();
        let powers: Poly<Self> = (0..stride).map(|i| self.enclose(self.ring.power_of_t(i), self.width)).collect();
        let gathered = |slots: &[Ball<R::Residue>]| {
            self.dot(slots.iter().map(|c| self.included(c)).collect::<Vec<_>>().iter().zip(&powers))
        };
        Some(
            base.long_product(&spread(a), &spread(b))?
                .chunks(stride)
                .take(a.len() + b.len() - 1)
                .map(gathered)
                .collect(),
        )
    }

    fn centre(&self, a: &Of<R>) -> Of<R> {
        if a.valuation == a.precision {
            return self.zero();
        }
        ExtensionBall { precision: self.e * a.exponent + self.width, ..a.clone() }
    }
}

impl<R: Ring> Extension<R> {
    #[inline(never)]
    fn dot_of_nonzero(&self, pairs: &[(&Of<R>, &Of<R>)]) -> Of<R> {
        let least = |least: [i64; 3], bounds: [i64; 3]| [0, 1, 2].map(|i| least[i].min(bounds[i]));
        let Some([exponent, valuation, precision]) = pairs.iter().map(|(a, b)| product_bounds(a, b)).reduce(least)
        else {
            return self.zero();
        };
        let gap = |(a, b): &(&Of<R>, &Of<R>)| a.exponent + b.exponent - exponent;
        let raised: SmallVec<[_; 4]> =
            pairs.iter().filter(|pair| gap(pair) > 0).map(|pair| (self.raised_by(pair.0, gap(pair)), pair.1)).collect();
        let level = pairs.iter().filter(|pair| gap(pair) == 0).map(|(a, b)| (&a.residues[..], &b.residues[..]));
        let residues = self.ring.dot(level.chain(raised.iter().map(|(a, b)| (&a[..], &b.residues[..]))));
        self.sum_ball(residues, exponent, valuation, precision)
    }
}

impl<R: Ring> LocalField for Extension<R> {
    type ResidueField = GaloisField;
    type Integers = TowerRing<R>;
    type Exported = Coordinates;

    fn integers(&self) -> &TowerRing<R> {
        &self.ring
    }

    fn enclose(&self, residues: Residues<R::Residue>, precision: i64) -> Of<R> {
        self.ball(residues, 0, 0, precision)
    }

    fn residue(&self, a: &Of<R>) -> Step<Residues<R::Residue>> {
        let a = if a.valuation < 0 { self.normalised(a.clone()) } else { a.clone() };
        if a.valuation < 0 || a.precision < 1 { Err(Stop::TooFewDigits) } else { Ok(self.raised_by(&a, a.exponent)) }
    }

    fn unramified_part(&self, a: &Of<R>) -> Step<Of<R>> {
        let mut residues = self.residue(a)?;
        residues[self.ring.f..].fill(self.ring.base.ring.zero());
        Ok(self.enclose(residues, self.width))
    }

    fn frobenius_automorphism(&self) -> Step<impl Fn(&Of<R>) -> Of<R>> {
        let mut images = vec![self.one()];
        if self.ring.f > 1 {
            let m: Poly<Self> =
                unramified_polynomial(self.ring.residue_field()).iter().map(|&c| self.integer(c)).collect();
            let near = self.power(&self.basis()[1], self.residue_characteristic());
            let root = self.lift_root(&m, &[self.neg(&near), self.one()])?.swap_remove(0);
            (1..self.ring.f).for_each(|i| images.push(self.mul(&images[i - 1], &root)));
        }
        Ok(move |a: &Of<R>| {
            let weights: Poly<Self> = (0..self.ring.f).map(|i| self.included(&self.coordinate(a, i))).collect();
            self.dot(weights.iter().zip(&images))
        })
    }

    fn residue_characteristic(&self) -> &Integer {
        self.ring.base.residue_characteristic()
    }

    fn ramification_index(&self) -> i64 {
        self.e
    }

    fn uniformiser(&self) -> Of<R> {
        self.shift(&self.one(), 1)
    }

    fn residue_field(&self) -> GaloisField {
        self.ring.residue_field().clone()
    }

    fn digits(&self) -> i64 {
        if self.e > 1 { self.width - 2 * self.e } else { self.width }
    }

    fn add_error(&self, a: &Of<R>, precision: i64) -> Of<R> {
        if precision <= a.valuation {
            return self.error_term(precision);
        }
        ExtensionBall { precision: a.precision.min(precision), ..a.clone() }
    }

    fn shift(&self, a: &Of<R>, n: i64) -> Of<R> {
        if self.e == 1 || n == 0 {
            return self.times_power_of_p(a.clone(), n);
        }
        self.mul(a, &self.power(&self.uniformisers[usize::from(n < 0)], &n.into()))
    }

    fn split(&self, a: &Of<R>) -> Step<(i64, Of<R>)> {
        let mut a = a.clone();
        if !self.certify_nonzero(&mut a) {
            return Err(Stop::TooFewDigits);
        }
        let unit = self.shift(&a, -a.valuation);
        let unit = if unit.exponent == 0 { unit } else { self.normalised(unit) };
        self.ring.require_unit(&unit.residues).map(|()| (a.valuation, unit))
    }

    fn big_integer(&self, n: &Integer) -> Of<R> {
        self.included(&self.ring.base.big_integer(n))
    }

    fn rational(&self, r: &Rational) -> Step<Of<R>> {
        Ok(self.included(&self.ring.base.rational(r)?))
    }

    fn embed(&self, n: &Number) -> Step<Of<R>> {
        let weights = n.coordinates().map(|c| c.lend(|c| self.rational(c))).collect::<Step<SmallVec<[_; 4]>>>()?;
        let centre = self.dot(weights.iter().zip(&self.powers_of_theta));
        Ok(if n.is_exact() { centre } else { self.add_error(&centre, self.e * n.precision()) })
    }

    fn reduce(&self, a: &Of<R>) -> Step<Residue<Self>> {
        Ok(self.ring.reduce(&self.residue(a)?))
    }

    fn lift(&self, a: &Residue<Self>) -> Of<R> {
        if self.ring.residue_field().is_zero(a) { self.zero() } else { self.enclose(self.ring.lift(a), self.width) }
    }

    fn signed_integer(&self, a: &Of<R>) -> Step<Integer> {
        self.ring.base.signed_integer(&self.coordinate(a, 0))
    }

    fn export(&self, a: &Of<R>, precision: i64) -> Coordinates {
        let a = self.add_error(a, precision);
        let export = |c: &Ball<R::Residue>| self.ring.base.export(c, c.precision);
        Coordinates { coordinates: self.coordinates(&a).iter().map(export).collect(), precision: a.precision }
    }

    fn import(&self, a: &Coordinates) -> Of<R> {
        let centre = |c: &Padic| self.times_power_of_p(self.big_integer(c.unit_integer()), c.valuation());
        let weights: Poly<Self> = a.coordinates.iter().map(centre).collect();
        self.normalised(self.add_error(&self.dot(weights.iter().zip(&self.basis())), a.precision))
    }

    fn log(&self, a: &Of<R>) -> Step<Of<R>> {
        logarithm(self, a)
    }

    /// That of the matrix of multiplication by a.
    fn absolute_trace(&self, a: &Of<R>, precision: i64) -> Padic {
        let (base, basis) = (&self.ring.base, self.basis());
        let diagonal = basis.iter().enumerate().map(|(index, b)| self.coordinate(&self.mul(a, b), index));
        base.export(&diagonal.fold(base.zero(), |sum, c| base.add(&sum, &c)), precision)
    }

    fn random_integer(&self, random: &mut Random) -> Of<R> {
        let draw = |_| self.ring.base.ring.small((random.word() >> 24) as i64);
        self.enclose((0..self.ring.degree()).map(draw).collect(), self.width)
    }

    fn inverses_up_to(&self, n: i64) -> Step<Poly<Self>> {
        Ok(self.ring.base.inverses_up_to(n)?.iter().map(|inverse| self.included(inverse)).collect())
    }

    fn bits(&self) -> f64 {
        self.ring.degree() as f64 * self.ring.base.bits()
    }
}
