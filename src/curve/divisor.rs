//! Divisors of degree zero, as sums of components: affine pieces, and points at infinity.

use super::Equation;
use crate::algebra::{Field, Polynomials};
use crate::fields::{GlobalElement, Number, all_exact};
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
pub enum Component<T = Number> {
    Affine(Piece<T>),
    /// The point where Y/x^(g+1) tends to the given nonzero number. With none, half of the fibre at
    /// infinity, which in odd degree is the one point there.
    Infinity(Option<T>),
}

impl<N: GlobalElement> Component<N> {
    /// Checks that (u, v), in the user's coordinates, lies on the curve.
    pub fn affine(equation: &Equation<N>, u: &[N], v: &[N]) -> Result<Option<Component<N>>> {
        let k = N::FIELD;
        let u = if u[u.len() - 1].is_one() { u.to_vec() } else { k.monic(u)? };
        let mut v = k.reduced(k.poly_add(v, &equation.half_h), &u);
        let f = k.remainder(&equation.f, &u);
        if !k.reduced(k.minus(k.poly_mul(&v, &v), &f), &u).iter().all(N::may_be_zero) {
            return Ok(None);
        }
        if v.iter().all(|c| k.is_zero(c)) || f.iter().all(|c| k.is_zero(c)) {
            v.clear();
        }
        Ok(Some(Component::Affine(Piece { u, v })))
    }

    /// Checks that the curve has a point at infinity where the user's y/x^(g+1) tends to `slope`.
    pub fn at_infinity(equation: &Equation<N>, slope: &N) -> Option<Component<N>> {
        let (k, g) = (N::FIELD, equation.genus());
        let slope = k.add(slope, &k.coefficient(&equation.half_h, g + 1));
        let on_curve = k.sub(&k.mul(&slope, &slope), &k.coefficient(&equation.f, 2 * g + 2)).may_be_zero();
        (on_curve && equation.half_h.len() <= g + 2)
            .then(|| Component::Infinity((!equation.has_odd_degree()).then_some(slope)))
    }

    pub fn degree(&self) -> usize {
        self.piece().map_or(1, Piece::degree)
    }

    pub fn piece(&self) -> Option<&Piece<N>> {
        match self {
            Component::Affine(piece) => Some(piece),
            Component::Infinity(_) => None,
        }
    }

    /// The coefficients of v, or the slope at infinity.
    pub fn ordinates(&self) -> &[N] {
        match self {
            Component::Affine(piece) => &piece.v,
            Component::Infinity(slope) => slope.as_slice(),
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.ordinates().is_empty()
    }

    /// The binary form whose roots lie under the component.
    pub fn abscissas(&self) -> Vec<N> {
        self.piece().map_or_else(|| vec![1.into(), 0.into()], |piece| piece.u.clone())
    }

    pub fn opposite(&self) -> Component<N> {
        match self {
            Component::Affine(piece) => Component::Affine(piece.opposite(&N::FIELD)),
            Component::Infinity(slope) => Component::Infinity(slope.as_ref().map(|s| N::FIELD.neg(s))),
        }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &N> {
        self.piece().into_iter().flat_map(|piece| &piece.u).chain(self.ordinates())
    }

    /// The p of any O(p^n) in it.
    pub fn prime(&self) -> Option<u64> {
        self.numbers().find_map(N::prime)
    }

    /// Whether the two are provably the same. Above an exact x, the two y are equal or opposite at each place, so it is
    /// enough that their sum vanishes at none.
    pub fn is_same(&self, other: &Component<N>) -> bool {
        let (u, other_u) = (self.piece().map(|piece| &piece.u), other.piece().map(|piece| &piece.u));
        if u != other_u || u.is_some_and(|u| !all_exact(u)) {
            return false;
        }
        match (self.ordinates(), other.ordinates()) {
            ([y], [z]) => N::FIELD.sub(y, z).may_be_zero() && !N::FIELD.add(y, z).may_vanish(),
            (v, w) => v == w && all_exact(v),
        }
    }

    pub fn convert<T>(&self, convert: impl Fn(&N) -> Step<T>) -> Step<Component<T>> {
        Ok(match self {
            Component::Affine(piece) => Component::Affine(piece.convert(convert)?),
            Component::Infinity(slope) => Component::Infinity(slope.as_ref().map(&convert).transpose()?),
        })
    }
}

#[derive(Clone, Debug)]
pub struct Term<N = Number> {
    pub component: Component<N>,
    /// Twice the multiplicity: a Mumford pair of odd degree puts halves at the two infinities.
    pub halves: Integer,
}

/// Its exact components are squarefree, and any two of them are opposite or lie above different x.
#[derive(Clone, Debug, Default)]
pub struct Divisor<N = Number> {
    pub terms: Vec<Term<N>>,
}

impl<N: GlobalElement> Divisor<N> {
    pub fn numbers(&self) -> impl Iterator<Item = &N> {
        self.terms.iter().flat_map(|term| term.component.numbers())
    }

    pub fn prime(&self) -> Option<u64> {
        self.numbers().find_map(N::prime)
    }

    /// The polynomials under its affine components.
    pub fn polynomials(&self) -> impl Iterator<Item = &[N]> {
        self.terms.iter().filter_map(|term| term.component.piece()).map(|piece| &piece.u[..])
    }

    /// The binary forms whose roots lie under some divisors. A Weierstrass point at infinity is left out.
    pub fn abscissas(divisors: &[Self]) -> Vec<Cow<'_, [N]>> {
        let mut components = divisors.iter().flat_map(|divisor| &divisor.terms).map(|term| &term.component);
        let infinity =
            components.find(|component| matches!(component, Component::Infinity(Some(_)))).map(Component::abscissas);
        divisors.iter().flat_map(Divisor::polynomials).map(Cow::from).chain(infinity.map(Cow::from)).collect()
    }
}

/// A component in words, on the model Y² = f + h²/4.
impl<N: GlobalElement> std::fmt::Display for Component<N> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Component::Infinity(None) => write!(out, "infinity"),
            Component::Infinity(Some(slope)) => write!(out, "the point at infinity where (y + h/2)/x^(g+1) is {slope}"),
            Component::Affine(Piece { u, .. }) if u.len() == 2 => {
                write!(out, "the point with x = {}", N::FIELD.neg(&u[0]))
            }
            Component::Affine(Piece { u, .. }) => {
                let terms: Vec<String> = u
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|(_, c)| !N::FIELD.is_zero(c))
                    .map(|(i, c)| format!("({c})*x^{i}"))
                    .collect();
                write!(out, "the points with {} = 0", terms.join(" + "))
            }
        }
    }
}
