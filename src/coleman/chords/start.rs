//! The foot of a ladder: the pieces of a divisor, merged by chords into one piece T₁ ~ R + E − ιE.

use super::chord::Chord;
use super::model::{BallPiece, EvenModel, LocalTerm, ModelMap};
use super::rounding::{Rounding, Tolerance};
use crate::algebra::{Element, Poly, Polynomials, Quotients, Scratch};
use crate::curve::support::is_shared;
use crate::curve::{Piece, Term};
use crate::fields::{LocalField, Product};
use crate::runtime::{Random, Step};
use rug::Integer;

/// The terms that are not symmetric, grouped by the size of their multiplicity. Each group is one ladder.
pub fn groups<K: LocalField>(divisor: &[LocalTerm<K>]) -> Vec<(Integer, Vec<usize>)> {
    let mut groups: Vec<(Integer, Vec<usize>)> = Vec::new();
    for (index, moved) in divisor.iter().enumerate().filter(|(_, moved)| !moved.piece.is_symmetric()) {
        match groups.iter_mut().find(|(halves, _)| halves.cmp_abs(&moved.term.halves).is_eq()) {
            Some((_, members)) => members.push(index),
            None => groups.push((moved.term.halves.clone().abs(), vec![index])),
        }
    }
    groups
}

pub struct Link<K: LocalField> {
    pub chord: Chord<K>,
    /// The term of the divisor on which the chord vanishes twice, or on whose opposite if it is negative.
    pub term: Option<usize>,
    /// α² − β²f, over the square of that term's polynomial.
    pub cofactor: Poly<K>,
}

pub struct Start<K: LocalField> {
    /// Twice the multiplicity of the group.
    pub halves: Integer,
    pub links: Vec<Link<K>>,
    pub roundings: Vec<Rounding<K>>,
    pub end: BallPiece<K>,
}

/// How the chords of a ladder are drawn.
pub struct ChordRule<'a, K: LocalField> {
    pub model: EvenModel<'a, K>,
    pub base: &'a BallPiece<K>,
    /// The degree of every piece on the ladder. With none, they are those of [`EvenModel::finite_chord`].
    pub degree: Option<usize>,
    /// The draws of such a chord that may degenerate.
    pub patience: usize,
    /// A piece to add with each term and take off again. Without it, a term of order 2 has no chord.
    pub detour: Option<&'a BallPiece<K>>,
    pub tolerance: Tolerance,
}

impl<'a, K: LocalField> ChordRule<'a, K> {
    /// For integrals. A base of a degree above g gives that degree to every piece.
    pub fn on_base(model: EvenModel<'a, K>, base: &'a BallPiece<K>, tolerance: Tolerance) -> Self {
        let degree = Some(base.degree()).filter(|&degree| degree > model.genus());
        ChordRule { model, base, degree, patience: usize::MAX, detour: None, tolerance }
    }

    pub fn chord(&self, single: &BallPiece<K>, doubled: &BallPiece<K>, random: &mut Random) -> Step<Chord<K>> {
        match self.degree {
            Some(degree) => self.model.chord(single, doubled, degree, random),
            None => self.model.finite_chord(single, doubled, self.patience, random),
        }
    }

    pub fn start(
        &self,
        divisor: &[LocalTerm<K>],
        (halves, members): (Integer, Vec<usize>),
        random: &mut Random,
    ) -> Step<Start<K>> {
        let k = self.model.k;
        let mut start = Start { halves, links: Vec::new(), roundings: Vec::new(), end: self.base.clone() };
        let mut link = |doubled: &BallPiece<K>, term: Option<usize>, beside: &[Element<K>]| {
            let chord = self.chord(&start.end, doubled, random)?;
            let cofactor = k.poly_mul(&k.poly_mul(&start.end.u, &chord.rest.u), &k.scaled(beside, chord.norm_lead()));
            start.end = self.tolerance.apply(&self.model, chord.rest.clone(), &mut start.roundings)?;
            start.links.push(Link { chord, term, cofactor });
            Step::Ok(())
        };
        for index in members {
            let LocalTerm { term, piece } = &divisor[index];
            let piece = if term.halves < 0 { piece.opposite(k) } else { piece.clone() };
            match self.detour {
                None => link(&piece, Some(index), &[k.one()])?,
                Some(detour) => {
                    let correction = k.div_mod(&k.poly_sub(&detour.v, &piece.v), &piece.u, &detour.u)?;
                    let sum = Piece {
                        u: k.poly_mul(&piece.u, &detour.u),
                        v: k.poly_add(&piece.v, &k.poly_mul(&piece.u, &correction)),
                    };
                    link(&sum, Some(index), &k.poly_mul(&detour.u, &detour.u))?;
                    link(&detour.opposite(k), None, &[k.one()])?;
                }
            }
        }
        Ok(start)
    }
}

/// The part of 16·h(poles, divisor) that comes before the ladders' first rungs, before its logarithm.
///
/// For a point P and a term E with the chord F, the symmetric part ½·log u_E(P) and the antisymmetric
/// ¼·log(F(P)/F(ιP)) add up to ¼·log(F(P)²/cofactor(P)). That stays finite when ιP lies on E. At a shared
/// point, u_E gives way to its derivative, which is the height with the tangent vector d/dx. Without the way
/// from the user's model, no point is shared.
pub fn start_terms<'a, K: LocalField>(
    k: &K,
    model_map: Option<&ModelMap<K>>,
    poles: &[LocalTerm<K>],
    divisor: &[LocalTerm<K>],
    starts: impl Iterator<Item = &'a Start<K>> + Clone,
) -> Step<Product<K>> {
    let (mut total, scratch) = (Product::one(k), &Scratch::new(k));
    for LocalTerm { term: pole, piece: at } in poles {
        let square = |a: &Element<K>| k.mul(a, a);
        let derivative_norm = |term: &Term| {
            let map = model_map.filter(|_| is_shared(&pole.summand, &term.summand));
            map.map(|map| map.change.derivative_norm(k, at, pole.summand.piece().is_none())).transpose()
        };
        let discriminant = || k.norm(&k.derivative(&at.u), &at.u);
        for LocalTerm { term, piece } in divisor.iter().filter(|moved| at.is_symmetric() || moved.piece.is_symmetric())
        {
            let (top, bottom) = if let Some(derivative) = derivative_norm(term)? {
                (discriminant()?, derivative)
            } else {
                (k.norm(&piece.u, &at.u)?, k.one())
            };
            total.absorb(k, &Product::ratio(k, &top, &bottom)?, &(Integer::from(&pole.halves * &term.halves) * 2));
        }
        for (start, link) in starts
            .clone()
            .filter(|_| !at.is_symmetric())
            .flat_map(|start| start.links.iter().map(move |link| (start, link)))
        {
            let Some(LocalTerm { term, .. }) = link.term.map(|index| &divisor[index]) else {
                total.absorb(
                    k,
                    &link.chord.third_kind_term(scratch, at)?,
                    &Integer::from(&pole.halves * &start.halves),
                );
                continue;
            };
            let ((mut direct, mut opposite), cofactor) =
                (link.chord.values(scratch, at)?, k.norm(&link.cofactor, &at.u)?);
            if term.halves < 0 {
                std::mem::swap(&mut direct, &mut opposite);
            }
            let factor = if let Some(derivative) = derivative_norm(term)? {
                Product::ratio(
                    k,
                    &k.mul(&square(&square(&discriminant()?)), &cofactor),
                    &square(&k.mul(&opposite, &square(&derivative))),
                )?
            } else {
                Product::ratio(k, &square(&direct), &cofactor)?
            };
            total.absorb(k, &factor, &Integer::from(&pole.halves * &term.halves));
        }
    }
    Ok(total)
}
