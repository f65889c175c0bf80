//! Symbols at an odd place, if the points lie in discs with no root of f, whose boundaries have one preimage on the curve.
//! A point at a cusp mostly does. docs/proofs/symbols.md has the proof.

use crate::algebra::{Element, Field, Modulo, Polynomials, Quotients};
use crate::coleman::chords::{BallPiece, LocalTerm};
use crate::curve::equation::genus;
use crate::curve::{Change, Piece};
use crate::fields::LocalField;
use crate::runtime::{Step, Stop, watch};
use rug::Rational;
use std::cell::OnceCell;

/// The discs v(x − x(a)) > depth around the points a of a piece.
struct RootFreeDiscs<'a, K: LocalField> {
    k: &'a K,
    piece: &'a BallPiece<K>,
    depth: Rational,
}

/// A polynomial, over a quotient ring.
fn constants<T: Clone>(a: &[T]) -> Vec<Vec<T>> {
    a.iter().map(|c| vec![c.clone()]).collect()
}

/// None for a ball that may be zero.
fn valuation<K: LocalField>(k: &K, a: &Element<K>) -> Step<Option<i64>> {
    k.certify_nonzero(&mut a.clone()).then(|| k.valuation(a)).transpose()
}

/// The sum of max(0, −v(z) − depth) over the numbers z with the given power sums, from their Newton polygon.
fn excess<K: LocalField>(k: &K, power_sums: &[Element<K>], depth: &Rational) -> Step<Rational> {
    let (mut known, mut possible) = (Rational::new(), Rational::new());
    for (c, i) in k.with_power_sums(power_sums)?.iter().rev().zip(0i64..) {
        let height = -(depth.clone() * i) - k.least_valuation(c);
        if height > known && valuation(k, c)?.is_some() {
            known = height;
        } else {
            possible = possible.max(height);
        }
    }
    if possible > known { Err(Stop::TooFewDigits) } else { Ok(known) }
}

impl<'a, K: LocalField> RootFreeDiscs<'a, K> {
    /// None unless the discs have one depth, and one term of the series of y shows that no boundary splits.
    fn around(k: &'a K, f: &[Element<K>], piece: &'a BallPiece<K>) -> Step<Option<Self>> {
        if piece.is_symmetric() {
            return Ok(None);
        }
        watch::poll()?;
        let (u, g, degree) = (&piece.u[..], genus(f), piece.degree());
        let ring = Modulo { k, u };
        let x = k.remainder(&k.monomial(1), u);
        let rest = ring.homogeneous(&constants(f), f.len() - 1, &[x, ring.one()], &[ring.one()]);
        let taylor = ring.scaled(&rest, &ring.inverse(&rest[0])?);
        let mut depth = None;
        for (i, term) in ring.series_sqrt(&taylor, &ring.one(), 2 * g + 3)?.iter().enumerate().skip(g + 2) {
            depth = depth.max(valuation(k, &k.norm(term, u)?)?.map(|norm| Rational::from((-norm, i * degree))));
        }
        let Some(depth) = depth else { return Ok(None) };
        for (j, term) in taylor.iter().enumerate().skip(1) {
            if excess(k, &k.power_sums(term, u, degree), &(depth.clone() * j))? != 0 {
                return Ok(None);
            }
        }
        Ok(Some(RootFreeDiscs { k, piece, depth }))
    }

    /// G(A, T), over the pairs of points with different x. T is above the same x as A, or above others.
    fn symbol(&self, other: &BallPiece<K>, has_same_x: bool) -> Step<Rational> {
        let (k, Piece { u, v }) = (self.k, self.piece);
        let ring = Modulo { k, u };
        // Polynomials over the ring are in the x of the other point.
        let gap = [ring.neg(&k.monomial(1)), ring.one()];
        let others = if has_same_x { ring.quotient(&constants(u), &gap) } else { constants(&other.u) };
        let count = self.piece.degree() * (others.len() - 1);
        if count == 0 {
            return Ok(Rational::new());
        }
        let (cofactor, value) = ring.divide(&others, &gap);
        let over_gap = ring.scaled(&cofactor, &ring.inverse(&ring.mul(&value[0], v))?);
        let side = |ordinate: &[Element<K>]| {
            watch::poll()?;
            let rise = ring.poly_add(std::slice::from_ref(v), &constants(ordinate));
            let sums = ring.power_sums(&ring.mul_mod(&rise, &over_gap, &others), &others, count);
            excess(k, &Vec::from_iter(sums.iter().map(|sum| k.trace(sum, u))), &self.depth)
        };
        Ok((side(&other.v)? - side(&k.poly_neg(&other.v))?) * 2)
    }
}

/// The symbols of some pairs of aligned divisors that a change has moved to y² = f. None if some G has no discs on either side.
pub fn symbols<K: LocalField>(
    k: &K,
    (f, change): (&[Element<K>], &Change<Element<K>>),
    divisors: &[Vec<LocalTerm<K>>],
    pairs: &[(usize, usize)],
) -> Step<Option<Vec<Rational>>> {
    let surrounded = |term| Surrounded { k, f, term, discs: OnceCell::new() };
    let terms = Vec::from_iter(divisors.iter().map(|divisor| Vec::from_iter(divisor.iter().map(surrounded))));
    pairs.iter().map(|&(i, j)| symbol(k, change, [&terms[i], &terms[j]])).collect()
}

/// A term, whose discs are found when they are first needed.
struct Surrounded<'a, K: LocalField> {
    k: &'a K,
    f: &'a [Element<K>],
    term: &'a LocalTerm<'a, K>,
    discs: OnceCell<Option<RootFreeDiscs<'a, K>>>,
}

impl<'a, K: LocalField> Surrounded<'a, K> {
    fn discs(&self) -> Step<Option<&RootFreeDiscs<'a, K>>> {
        if self.discs.get().is_none() {
            _ = self.discs.set(RootFreeDiscs::around(self.k, self.f, &self.term.piece)?);
        }
        Ok(self.discs.get().and_then(Option::as_ref))
    }
}

fn symbol<K: LocalField>(
    k: &K,
    change: &Change<Element<K>>,
    divisors: [&[Surrounded<K>]; 2],
) -> Step<Option<Rational>> {
    let mut total = Rational::new();
    for second in divisors[1] {
        for first in divisors[0] {
            let (a, b) = (first.term, second.term);
            let (u, has_same_x) = (&a.piece.u, a.term.summand.abscissas() == b.term.summand.abscissas());
            // A point with itself has a difference of 1 in the user's x.
            let tangent = match has_same_x {
                true => -k.valuation(&change.derivative_norm(k, &a.piece, a.term.summand.piece().is_none())?)?,
                false => 0,
            };
            let differences = k.norm(&if has_same_x { k.derivative(u) } else { b.piece.u.clone() }, u)?;
            let mut quarters = Rational::from(2 * (k.valuation(&differences)? + tangent));
            if !a.piece.is_symmetric() && !b.piece.is_symmetric() {
                let (own, other) = if first.discs()?.is_some() { (first, b) } else { (second, a) };
                let Some(discs) = own.discs()? else { return Ok(None) };
                quarters += discs.symbol(&other.piece, has_same_x)?;
                if has_same_x {
                    let sign = if a.term.summand == b.term.summand { 2 } else { -2 };
                    quarters += (tangent - discs.depth.clone() * a.piece.degree()) * sign;
                }
            }
            total += quarters * &a.term.halves * &b.term.halves / 16;
        }
    }
    Ok(Some(total))
}
