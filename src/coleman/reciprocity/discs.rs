//! Tiny integrals, from a primitive y·Σ G_n·π^n on the residue discs above the roots of π. Sums over conjugate
//! points are traces, so no field is ever built.

use super::parts::{DiscPart, Discs};
use crate::algebra::{Element, Poly, Polynomials, Quotients, reversed};
use crate::cohomology::exact_forms::Expansion;
use crate::cohomology::frobenius::kedlaya::residue_size;
use crate::curve::equation::genus;
use crate::curve::{Change, Piece, Summand};
use crate::fields::{FiniteField, Hensel, LocalField, Number, Residue, Tail};
use crate::kernel::floor_log;
use crate::runtime::{Step, Stop, watch};

/// The points (x, y) of the curve that are given by elements of K[T]/u. With no x, it is T itself.
pub struct Points<K: LocalField> {
    pub u: Poly<K>,
    pub x: Option<Poly<K>>,
    pub y: Poly<K>,
}

impl<K: LocalField> Points<K> {
    pub fn of(piece: &Piece<Element<K>>) -> Self {
        Points { u: piece.u.clone(), x: None, y: piece.v.clone() }
    }

    pub fn at(&self, k: &K, a: &[Element<K>]) -> Poly<K> {
        match &self.x {
            None => k.remainder(a, &self.u),
            Some(x) => a
                .iter()
                .rev()
                .fold(Vec::new(), |value, c| k.poly_add(&k.mul_mod(&value, x, &self.u), std::slice::from_ref(c))),
        }
    }
}

/// The form numerator/denominator·dx/2y.
pub struct Form<K: LocalField> {
    pub numerator: Poly<K>,
    pub denominator: Poly<K>,
}

impl<K: LocalField> Form<K> {
    /// The form with a primitive denominator, which is then a unit on every disc without a pole.
    pub fn new(k: &K, numerator: &[Element<K>], denominator: &[Element<K>]) -> Step<Self> {
        let content = k.content(denominator)?;
        Ok(Form {
            numerator: numerator.iter().map(|c| k.shift(c, -content)).collect(),
            denominator: k.primitive(denominator)?,
        })
    }
}

/// The valuation of the terms of a primitive from π^(period·first) on, where π^period has the given valuation.
///
/// That valuation must be at least 1, and the form integral on the disc. The coefficient G_n comes from integrating an
/// integral series in a local parameter, up to its power 2n + 1. In the m-th period that is below 4m·period.
fn disc_tail_bound(p: u64, period: i64, valuation: i64, first: i64) -> i64 {
    Tail::over_qp(p, valuation, 4 * period).valuation(first)
}

pub struct Primitive<'a, K: LocalField> {
    k: &'a K,
    pi: &'a [Element<K>],
    expansion: Expansion<'a, K>,
    lowest: i64,
    digits: Vec<Poly<K>>,
    /// The valuation of the form, less what integrating its principal part may cost.
    size: i64,
}

impl<'a, K: LocalField> Primitive<'a, K> {
    /// Of form·π^order.
    pub fn new(
        k: &'a K,
        f: &'a [Element<K>],
        pi: &'a [Element<K>],
        ramified: bool,
        form: &'a Form<K>,
        pi_power: i64,
    ) -> Step<Self> {
        let expansion = Expansion::new(k, f, pi, ramified, &form.denominator)?.of(form.numerator.clone(), pi_power);
        let size = k.gauss_valuation(&form.numerator) - floor_log(k.prime(), -2 * pi_power);
        Ok(Primitive { k, pi, lowest: expansion.next_power(), expansion, digits: Vec::new(), size })
    }

    /// The coefficients up to that of π^(end − 1).
    pub fn digits(&mut self, end: i64) -> Step<&[Poly<K>]> {
        while self.expansion.next_power() < end {
            self.digits.push(self.expansion.peel()?);
        }
        Ok(&self.digits[..(end - self.lowest).max(0) as usize])
    }

    /// Its sum over points of the discs.
    pub fn sum(&mut self, points: &Points<K>, target: i64) -> Step<Element<K>> {
        let (k, u, lowest, size) = (self.k, &points.u, self.lowest, self.size);
        let parameter =
            if points.x.is_none() && self.pi.len() < u.len() { self.pi.to_vec() } else { points.at(k, self.pi) };
        let powers = std::iter::successors(Some(parameter.clone()), |power| Some(k.mul_mod(power, &parameter, u)));
        let mut valuations = powers.take(u.len() - 1).map(|power| k.gauss_valuation(&power).min(k.digits())).zip(1..);
        let (valuation, period) = valuations.find(|&(valuation, _)| valuation > 0).ok_or(Stop::TooFewDigits)?;
        let omitted = Tail::new(k, valuation, 4 * period).first_negligible(target - size);
        let mut value = Vec::new();
        for digit in self.digits(period * omitted)?.iter().rev() {
            watch::poll()?;
            value = k.poly_add(&k.mul_mod(&value, &parameter, u), &points.at(k, digit));
        }
        let (value, scale) = (k.poly_mul(&value, &points.y), k.power_mod(&parameter, &lowest.into(), u));
        let value = if lowest < 0 { k.div_mod(&value, &scale, u)? } else { k.mul_mod(&value, &scale, u) };
        Ok(k.add_error(&k.trace(&value, u), disc_tail_bound(k.prime(), period, valuation, omitted) + size))
    }
}

/// A polynomial with one simple root in each disc of an integral piece.
pub fn disc_centres<K: LocalField>(k: &K, u: &[Element<K>]) -> Step<Vec<Residue<K>>> {
    k.residue_field().radical(&k.reduction(u)?)
}

/// The integral from the opposite of a part in Weierstrass discs to the part, which is tiny.
pub fn across_weierstrass<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    form: &Form<K>,
    part: &DiscPart<K>,
    target: i64,
) -> Step<Element<K>> {
    let half = if part.discs == Discs::Infinite {
        let (g, chart) = (genus(f), Change::<Number>::inversion().convert(|n| k.embed(n))?);
        let pi_power = g as i64 - 1 + form.denominator.len() as i64 - form.numerator.len() as i64;
        let form = Form { numerator: k.poly_neg(&reversed(&form.numerator)), denominator: reversed(&form.denominator) };
        let (f, pi) = (reversed(&k.resized(f.to_vec(), 2 * g + 3)), k.monomial(1));
        Primitive::new(k, &f, &pi, true, &form, pi_power)?
            .sum(&Points::of(&chart.piece(k, &Summand::Affine(part.piece.clone()), g)?), target)?
    } else {
        let pi = k.lift_factor(f, &disc_centres(k, &part.piece.u)?)?;
        Primitive::new(k, f, &pi, true, form, 0)?.sum(&Points::of(&part.piece), target)?
    };
    Ok(k.times(&half, 2))
}

/// 1/√(f(x)·f(x^q)) modulo u, on the branch of y^(−q−1), given 1/f(x^q) modulo p.
///
/// If z²c = 1 modulo p^n then z is the root modulo p^n, as p is odd.
fn inverse_root<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    twisted: &[Element<K>],
    twisted_inverse: &[Element<K>],
    u: &[Element<K>],
) -> Step<Poly<K>> {
    let (c, half) = (k.mul_mod(f, twisted, u), k.inverse(&k.integer(2))?);
    let mut z = k.mul_mod(&k.power_mod(f, &(residue_size(k) / 2).into(), u), twisted_inverse, u);
    let error = |z: &[Element<K>]| k.poly_sub(&[k.one()], &k.mul_mod(&k.mul_mod(z, z, u), &c, u));
    for _ in 0..=k.digits().ilog2() {
        watch::poll()?;
        z = k.poly_add(&z, &k.mul_mod(&k.scaled(&z, &half), &error(&z), u));
    }
    Ok(k.add_error_to_all(&z, k.gauss_valuation(&error(&z))))
}

/// φ of a piece in non-Weierstrass discs.
pub fn image<K: LocalField>(k: &K, f: &[Element<K>], piece: &Piece<Element<K>>) -> Step<Points<K>> {
    let u = &piece.u;
    let mut points = Points { x: Some(k.power_mod(&k.monomial(1), &residue_size(k).into(), u)), ..Points::of(piece) };
    let twisted = points.at(k, f);
    let root = inverse_root(k, f, &twisted, &k.inverse_mod(&twisted, u)?, u)?;
    points.y = k.mul_mod(&k.poly_mul(&piece.v, &twisted), &root, u);
    Ok(points)
}

/// The points that φ takes to such a piece, q for each of its own.
pub fn preimage<K: LocalField>(k: &K, f: &[Element<K>], piece: &Piece<Element<K>>) -> Step<Points<K>> {
    let inflated = |a: &[Element<K>]| k.inflated(a, residue_size(k));
    let u = inflated(&piece.u);
    let root = inverse_root(k, f, &inflated(&k.remainder(f, &piece.u)), &inflated(&k.inverse_mod(f, &piece.u)?), &u)?;
    Ok(Points { y: k.mul_mod(&k.poly_mul(&inflated(&piece.v), f), &root, &u), x: None, u })
}
