//! The antisymmetric part of a divisor, split by the kind of residue disc.

use crate::algebra::{Element, Euclid, Polynomials};
use crate::coleman::chords::ModelMap;
use crate::curve::{Divisor, Piece, Summand};
use crate::fields::{FiniteField, Hensel, LocalField};
use crate::runtime::{Step, refuse};
use rug::Integer;

#[derive(Clone, Copy, PartialEq)]
pub enum Discs {
    NonWeierstrass,
    FiniteWeierstrass,
    Infinite,
}

/// weight·(piece − opposite piece), with all points in discs of one kind.
pub struct DiscPart<K: LocalField> {
    pub piece: Piece<Element<K>>,
    pub weight: Element<K>,
    pub discs: Discs,
}

/// ½(D − ιD) on the good model y² = f of odd degree. Each weight is positive.
pub fn antisymmetric_parts<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    model_map: &ModelMap<K>,
    divisor: &Divisor,
) -> Step<Vec<DiscPart<K>>> {
    let mut merged: Vec<(Summand, Integer)> = Vec::new();
    for term in divisor.terms.iter().filter(|term| !term.summand.is_symmetric()) {
        match merged.iter_mut().find(|(summand, _)| summand.is_same(&term.summand.opposite())) {
            Some((_, halves)) => *halves -= &term.halves,
            None => merged.push((term.summand.clone(), term.halves.clone())),
        }
    }
    let (branch_locus, residues, mut parts) = (k.reduction(f)?, k.residue_field(), Vec::new());
    for (summand, halves) in merged.into_iter().filter(|(_, halves)| *halves != 0) {
        let summand = if halves < 0 { summand.opposite() } else { summand };
        let piece = model_map.piece(k, &summand)?;
        let (weight, primitive) = (k.over(&k.big_integer(&halves.abs()), 4)?, k.primitive(&piece.u)?);
        let finite = residues.monic(&k.reduction(&primitive)?)?;
        let weierstrass = residues.part_dividing(&finite, &branch_locus)?;
        let part = |u: Vec<_>, discs| DiscPart {
            piece: Piece { v: k.remainder(&piece.v, &u), u },
            weight: weight.clone(),
            discs,
        };
        let mut rest = piece.u.clone();
        for (reduction, discs) in
            [(residues.quotient(&finite, &weierstrass), Discs::NonWeierstrass), (weierstrass, Discs::FiniteWeierstrass)]
        {
            if reduction.len() > 1 {
                let u = k.lift_factor(&primitive, &reduction)?;
                rest = k.quotient(&rest, &u);
                parts.push(part(u, discs));
            }
        }
        if rest.len() > 1 {
            parts.push(part(rest, Discs::Infinite));
        }
    }
    Ok(parts)
}

/// The paper's tiny integrals, and so its reciprocity, need a form with no pole on the discs of the path.
pub fn require_separate_discs<K: LocalField>(k: &K, first: &[DiscPart<K>], second: &[DiscPart<K>]) -> Step<()> {
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))).filter(|(a, b)| a.discs == b.discs) {
        if a.discs == Discs::Infinite
            || !k.residue_field().coprime(&k.reduction(&a.piece.u)?, &k.reduction(&b.piece.u)?)?
        {
            refuse!(
                Unsupported,
                "the divisors have points in the same residue disc, or in opposite discs, which is outside the paper's \
                 hypotheses for the reciprocity method; set the option method to ladder"
            );
        }
    }
    Ok(())
}
