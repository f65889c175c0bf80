//! Changes of model: x = (aX + b)/(cX + d) and y = eY/(cX + d)^(g+1).

use super::divisor::{Piece, Summand};
use super::equation::genus;
use crate::algebra::{Field, Polynomials, Quotients};
use crate::fields::{Number, Numbers};
use crate::runtime::Step;

#[derive(Clone, Debug, PartialEq)]
pub struct Change<T = Number> {
    /// aX + b and cX + d.
    pub top: [T; 2],
    pub bottom: [T; 2],
    /// 1/e.
    pub y_scale: T,
}

impl Change {
    pub fn new(a: impl Into<Number>, b: impl Into<Number>, c: impl Into<Number>, d: impl Into<Number>) -> Self {
        Change { top: [b.into(), a.into()], bottom: [d.into(), c.into()], y_scale: 1.into() }
    }

    pub fn identity() -> Self {
        Change::new(1, 0, 0, 1)
    }

    /// x = 1/X.
    pub fn inversion() -> Self {
        Change::new(0, 1, 1, 0)
    }

    /// This change, and then `next` on its result.
    pub fn then(&self, next: &Change) -> Change {
        self.followed_by(&Numbers, next)
    }

    pub fn inverse(&self) -> Step<Change> {
        let (k, scale) = (Numbers, Numbers.inverse(&self.determinant(&Numbers))?);
        let ([b, a], [d, c]) = (&self.top, &self.bottom);
        let (plus, minus) = (|n| k.mul(n, &scale), |n| k.neg(&k.mul(n, &scale)));
        Ok(Change { top: [minus(b), plus(d)], bottom: [plus(a), minus(c)], y_scale: k.inverse(&self.y_scale)? })
    }

    pub fn convert<T>(&self, convert: impl Fn(&Number) -> Step<T>) -> Step<Change<T>> {
        let pair = |form: &[Number; 2]| Step::Ok([convert(&form[0])?, convert(&form[1])?]);
        Ok(Change { top: pair(&self.top)?, bottom: pair(&self.bottom)?, y_scale: convert(&self.y_scale)? })
    }

    /// Whether a root of the polynomial may go to infinity.
    pub fn may_lose_root(&self, u: &[Number]) -> bool {
        let (k, a, c) = (Numbers, &self.top[1], &self.bottom[1]);
        if c.is_one() {
            k.evaluate(u, a).may_be_zero()
        } else {
            k.homogeneous(u, u.len() - 1, &self.top[1..], &self.bottom[1..])[0].may_be_zero()
        }
    }
}

impl<T: Clone + 'static> Change<T> {
    /// [`Change::then`], over any field.
    pub fn followed_by(&self, k: &impl Field<Element = T>, next: &Self) -> Self {
        let compose = |form: &[T; 2]| {
            std::array::from_fn(|i| k.dot([(&form[1], &next.top[i]), (&form[0], &next.bottom[i])].into_iter()))
        };
        Change { top: compose(&self.top), bottom: compose(&self.bottom), y_scale: k.mul(&self.y_scale, &next.y_scale) }
    }

    pub fn determinant(&self, k: &impl Field<Element = T>) -> T {
        k.sub(&k.mul(&self.top[1], &self.bottom[0]), &k.mul(&self.top[0], &self.bottom[1]))
    }

    /// (cX + d)^degree·a(x).
    pub fn form(&self, k: &impl Field<Element = T>, a: &[T], degree: usize) -> Vec<T> {
        k.homogeneous(a, degree, &self.top, &self.bottom)
    }

    /// The new right side, as a form of degree 2g + 2.
    pub fn equation(&self, k: &impl Field<Element = T>, f: &[T]) -> Vec<T> {
        k.scaled(&self.form(k, f, 2 * genus(f) + 2), &k.mul(&self.y_scale, &self.y_scale))
    }

    /// The new numerator of a(x)·dx/y, where a has degree below g.
    pub fn holomorphic(&self, k: &impl Field<Element = T>, a: &[T], g: usize) -> Vec<T> {
        k.scaled(&self.form(k, a, g - 1), &k.mul(&self.determinant(k), &self.y_scale))
    }

    /// The integrals of the old ω_j, from those of the new.
    pub fn old_integrals(&self, k: &impl Field<Element = T>, new: &[T]) -> Vec<T> {
        (0..new.len()).map(|j| k.dot(self.holomorphic(k, &k.monomial(j), new.len()).iter().zip(new))).collect()
    }

    /// The new numerator and denominator of a proper fraction n/u·dx/y.
    pub fn fraction(&self, k: &impl Field<Element = T>, n: &[T], u: &[T], g: usize) -> [Vec<T>; 2] {
        let degree = u.len() - 1;
        [k.poly_mul(&self.holomorphic(k, n, degree), &k.poly_power(&self.bottom, g)), self.form(k, u, degree)]
    }

    /// A summand that stays away from the new infinity, as a piece.
    pub fn piece(&self, k: &impl Field<Element = T>, summand: &Summand<T>, g: usize) -> Step<Piece<T>> {
        match summand {
            Summand::Affine(piece) => {
                let u = k.monic(&self.form(k, &piece.u, piece.degree()))?;
                let Some(degree) = piece.v.len().checked_sub(1) else { return Ok(Piece { u, v: Vec::new() }) };
                let v = k.scaled(&self.form(k, &piece.v, degree), &self.y_scale);
                let weight = k.power_mod(&self.bottom, &degree.abs_diff(g + 1).into(), &u);
                let v = if degree <= g + 1 { k.mul_mod(&v, &weight, &u) } else { k.div_mod(&v, &weight, &u)? };
                Ok(Piece { u, v })
            }
            Summand::Infinity(slope) => {
                let u = k.monic(&self.bottom)?;
                let weight = k.mul(&k.power(&k.norm(&self.top, &u)?, &(g + 1).into()), &self.y_scale);
                Ok(Piece { v: slope.iter().map(|s| k.mul(s, &weight)).collect(), u })
            }
        }
    }

    /// Up to sign, the product over a moved summand of dx/dX; of d(1/x)/dX if it was at infinity.
    pub fn derivative_norm(&self, k: &impl Field<Element = T>, moved: &Piece<T>, was_infinite: bool) -> Step<T> {
        let norm = k.norm(if was_infinite { &self.top } else { &self.bottom }, &moved.u)?;
        k.div(&k.power(&self.determinant(k), &moved.degree().into()), &k.mul(&norm, &norm))
    }
}
