//! Divisors of degree zero, as sums of summands: affine pieces, and points at infinity.

use super::equation::Equation;
use crate::algebra::{Field, Polynomials};
use crate::fields::{Number, Numbers, all_exact};
use crate::runtime::{Result, Step};
use rug::Integer;
use std::borrow::Cow;

/// An effective affine divisor in Mumford form: u is monic and divides f − v².
///
/// An empty v marks a symmetric piece, half of the fibres above the roots of u. Weierstrass points are such.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece<T = Number> {
    pub u: Vec<T>,
    pub v: Vec<T>,
}

impl<T: Clone + 'static> Piece<T> {
    pub fn degree(&self) -> usize {
        self.u.len() - 1
    }

    pub fn is_symmetric(&self) -> bool {
        self.v.is_empty()
    }

    pub fn opposite(&self, k: &impl Field<Element = T>) -> Self {
        Piece { u: self.u.clone(), v: k.poly_neg(&self.v) }
    }

    pub fn convert<U>(&self, convert: impl Fn(&T) -> Step<U>) -> Step<Piece<U>> {
        let all = |a: &[T]| a.iter().map(&convert).collect::<Step<Vec<U>>>();
        Ok(Piece { u: all(&self.u)?, v: all(&self.v)? })
    }

    /// The part above the roots of a monic factor of u.
    pub fn restricted(&self, k: &impl Field<Element = T>, u: Vec<T>) -> Self {
        let v = if self.is_symmetric() { Vec::new() } else { k.remainder(&self.v, &u) };
        Piece { v: if v.iter().all(|c| k.is_zero(c)) { Vec::new() } else { v }, u }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Summand<T = Number> {
    Affine(Piece<T>),
    /// The point where Y/x^(g+1) tends to the given nonzero number. With none, half of the fibre at
    /// infinity, which in odd degree is the one point there.
    Infinity(Option<T>),
}

impl Summand {
    /// Checks that (u, v), in the user's coordinates, lies on the curve.
    pub fn affine(equation: &Equation, u: Vec<Number>, v: Vec<Number>) -> Result<Option<Summand>> {
        let k = Numbers;
        let u = if u[u.len() - 1].is_one() { u } else { k.monic(&u)? };
        let mut v = k.reduced(k.plus(v, &equation.half_h), &u);
        let f = k.remainder(&equation.f, &u);
        if !k.reduced(k.minus(k.poly_mul(&v, &v), &f), &u).iter().all(Number::may_be_zero) {
            return Ok(None);
        }
        if v.iter().all(|c| k.is_zero(c)) || f.iter().all(|c| k.is_zero(c)) {
            v.clear();
        }
        Ok(Some(Summand::Affine(Piece { u, v })))
    }

    /// Checks that the curve has a point at infinity where the user's y/x^(g+1) tends to `slope`.
    pub fn at_infinity(equation: &Equation, slope: &Number) -> Option<Summand> {
        let (k, g) = (Numbers, equation.genus());
        let slope = k.add(slope, &k.coefficient(&equation.half_h, g + 1));
        let on_curve = k.sub(&k.mul(&slope, &slope), &k.coefficient(&equation.f, 2 * g + 2)).may_be_zero();
        (on_curve && equation.half_h.len() <= g + 2)
            .then(|| Summand::Infinity((!equation.has_odd_degree()).then_some(slope)))
    }

    pub fn degree(&self) -> usize {
        self.piece().map_or(1, Piece::degree)
    }

    pub fn piece(&self) -> Option<&Piece> {
        match self {
            Summand::Affine(piece) => Some(piece),
            Summand::Infinity(_) => None,
        }
    }

    /// The coefficients of v, or the slope at infinity.
    pub fn ordinates(&self) -> &[Number] {
        match self {
            Summand::Affine(piece) => &piece.v,
            Summand::Infinity(slope) => slope.as_slice(),
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.ordinates().is_empty()
    }

    /// The binary form whose roots lie under the summand.
    pub fn abscissas(&self) -> Vec<Number> {
        self.piece().map_or_else(|| vec![1.into(), 0.into()], |piece| piece.u.clone())
    }

    pub fn opposite(&self) -> Summand {
        match self {
            Summand::Affine(piece) => Summand::Affine(piece.opposite(&Numbers)),
            Summand::Infinity(slope) => Summand::Infinity(slope.as_ref().map(|s| Numbers.neg(s))),
        }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.piece().into_iter().flat_map(|piece| &piece.u).chain(self.ordinates())
    }

    /// The p of any O(p^n) in it.
    pub fn prime(&self) -> Option<u64> {
        self.numbers().find_map(Number::prime)
    }

    /// Whether the two are provably the same. Above an exact x, the two y are equal or opposite at each place, so it is
    /// enough that their sum vanishes at none.
    pub fn is_same(&self, other: &Summand) -> bool {
        let (u, other_u) = (self.piece().map(|piece| &piece.u), other.piece().map(|piece| &piece.u));
        if u != other_u || u.is_some_and(|u| !all_exact(u)) {
            return false;
        }
        match (self.ordinates(), other.ordinates()) {
            ([y], [z]) => Numbers.sub(y, z).may_be_zero() && !Numbers.add(y, z).may_vanish(),
            (v, w) => v == w && all_exact(v),
        }
    }

    pub fn convert<T>(&self, convert: impl Fn(&Number) -> Step<T>) -> Step<Summand<T>> {
        Ok(match self {
            Summand::Affine(piece) => Summand::Affine(piece.convert(convert)?),
            Summand::Infinity(slope) => Summand::Infinity(slope.as_ref().map(&convert).transpose()?),
        })
    }
}

#[derive(Clone, Debug)]
pub struct Term {
    pub summand: Summand,
    /// Twice the multiplicity: a Mumford pair of odd degree puts halves at the two infinities.
    pub halves: Integer,
}

/// Its exact summands are squarefree, and any two of them are opposite or lie above different x.
#[derive(Clone, Debug, Default)]
pub struct Divisor {
    pub terms: Vec<Term>,
}

impl Divisor {
    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.terms.iter().flat_map(|term| term.summand.numbers())
    }

    pub fn prime(&self) -> Option<u64> {
        self.numbers().find_map(Number::prime)
    }

    /// The polynomials under its affine summands.
    pub fn polynomials(&self) -> impl Iterator<Item = &[Number]> {
        self.terms.iter().filter_map(|term| term.summand.piece()).map(|piece| &piece.u[..])
    }

    /// The binary forms whose roots lie under some divisors. A Weierstrass point at infinity is left out.
    pub fn abscissas(divisors: &[Self]) -> Vec<Cow<'_, [Number]>> {
        let mut summands = divisors.iter().flat_map(|divisor| &divisor.terms).map(|term| &term.summand);
        let infinity = summands.find(|summand| matches!(summand, Summand::Infinity(Some(_)))).map(Summand::abscissas);
        divisors.iter().flat_map(Divisor::polynomials).map(Cow::from).chain(infinity.map(Cow::from)).collect()
    }
}

/// A summand in words, on the model Y² = f + h²/4.
impl std::fmt::Display for Summand {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Summand::Infinity(None) => write!(out, "infinity"),
            Summand::Infinity(Some(slope)) => write!(out, "the point at infinity where (y + h/2)/x^(g+1) is {slope}"),
            Summand::Affine(Piece { u, .. }) if u.len() == 2 => {
                write!(out, "the point with x = {}", Numbers.neg(&u[0]))
            }
            Summand::Affine(Piece { u, .. }) => {
                let terms: Vec<String> = u
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|(_, c)| !Numbers.is_zero(c))
                    .map(|(i, c)| format!("({c})*x^{i}"))
                    .collect();
                write!(out, "the points with {} = 0", terms.join(" + "))
            }
        }
    }
}
