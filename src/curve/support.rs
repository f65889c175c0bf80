//! Cutting exact summands by gcds, until it is plain where divisors meet.

use super::divisor::{Divisor, Piece, Summand, Term};
use crate::algebra::{Euclid, Polynomials};
use crate::fields::{Number, Numbers, all_exact};
use crate::runtime::{Result, Step, refuse, watch};
use rug::{Integer, Rational};

fn exact_piece(summand: &Summand) -> Option<&Piece> {
    summand.piece().filter(|piece| all_exact(&piece.u) && all_exact(&piece.v))
}

/// The term cut along a monic factor of its polynomial; whole, if the factor is trivial.
pub fn cut(term: Term, factor: &[Number]) -> Vec<Term> {
    let Some(piece) = term.summand.piece().filter(|piece| factor.len() > 1 && factor.len() < piece.u.len()) else {
        return vec![term];
    };
    let part = |u| Term { summand: Summand::Affine(piece.restricted(&Numbers, u)), halves: term.halves.clone() };
    vec![part(factor.to_vec()), part(Numbers.quotient(&piece.u, factor))]
}

/// Turns repeated roots into multiplicities, and sets Weierstrass points apart.
pub fn squarefree(terms: Vec<Term>) -> Result<Vec<Term>> {
    let mut simple = Vec::with_capacity(terms.len());
    for term in terms {
        let Some(piece) = exact_piece(&term.summand).filter(|piece| piece.degree() > 1) else {
            simple.push(term);
            continue;
        };
        if Numbers.coprime(&piece.u, &Numbers.poly_mul(&Numbers.derivative(&piece.u), &piece.v))? {
            simple.push(term);
            continue;
        }
        for (u, n) in Numbers.squarefree_factors(&piece.u)? {
            let part = piece.restricted(&Numbers, u);
            let weierstrass = Numbers.gcd(&part.u, &part.v)?;
            simple.extend(cut(Term { summand: Summand::Affine(part), halves: term.halves.clone() * n }, &weierstrass));
        }
    }
    Ok(simple)
}

/// A factor along which at least one of two summands must be cut.
fn overlap(a: &Summand, b: &Summand) -> Step<Option<Vec<Number>>> {
    let Some((a, b)) = exact_piece(a).zip(exact_piece(b)).filter(|(a, b)| a.degree() + b.degree() > 2) else {
        return Ok(None);
    };
    let common = Numbers.gcd(&a.u, &if a.u == b.u { Numbers.poly_sub(&a.v, &b.v) } else { b.u.clone() })?;
    Ok((common.len() > 1 && common.len() < a.u.len().max(b.u.len())).then_some(common))
}

/// Twice the degree.
pub fn half_degree(terms: &[Term]) -> Integer {
    terms.iter().fold(Integer::new(), |sum, term| sum + &term.halves * term.summand.degree() as u64)
}

impl Divisor {
    pub fn new(terms: Vec<Term>) -> Result<Divisor> {
        let halves = half_degree(&terms);
        if halves != 0 {
            let degree = Rational::from((halves, 2));
            refuse!(
                Invalid,
                "the divisor has degree {degree}, not 0; subtract other points, as in (x, y) - inf, or (x, y) - (1 : s : 0) in even degree"
            );
        }
        Ok(aligned(vec![Divisor { terms: squarefree(terms)? }])?.swap_remove(0))
    }
}

/// The same divisors, written so that any two exact summands among them are the same, opposite, or above different x.
pub fn aligned(mut divisors: Vec<Divisor>) -> Result<Vec<Divisor>> {
    let mut pending: Vec<(usize, Term)> = Vec::with_capacity(divisors.iter().map(|d| d.terms.len()).sum());
    for (owner, divisor) in divisors.iter_mut().enumerate().rev() {
        pending.extend(divisor.terms.drain(..).rev().map(|term| (owner, term)));
    }
    let infinity = pending
        .iter()
        .map(|(_, term)| &term.summand)
        .find(|summand| matches!(summand, Summand::Infinity(Some(_))))
        .cloned();
    let mut done: Vec<(usize, Term)> = Vec::with_capacity(pending.len());
    'pending: while let Some((owner, term)) = pending.pop() {
        watch::poll()?;
        if let (Summand::Infinity(None), Some(point)) = (&term.summand, &infinity) {
            // The fibre has whole multiplicities, so its halves are even.
            pending.extend(
                [point.clone(), point.opposite()]
                    .map(|summand| (owner, Term { summand, halves: term.halves.clone() / 2 })),
            );
            continue;
        }
        for index in 0..done.len() {
            if let Some(factor) = overlap(&term.summand, &done[index].1.summand)? {
                for (owner, term) in [done.swap_remove(index), (owner, term)] {
                    pending.extend(cut(term, &factor).into_iter().map(|part| (owner, part)));
                }
                continue 'pending;
            }
        }
        match done.iter_mut().find(|(other, old)| *other == owner && old.summand.is_same(&term.summand)) {
            Some((_, old)) => old.halves += term.halves,
            None => done.push((owner, term)),
        }
    }
    done.into_iter().filter(|(_, term)| term.halves != 0).for_each(|(owner, term)| divisors[owner].terms.push(term));
    Ok(divisors)
}

/// Whether summands of two aligned divisors count as one. p-adic summands written alike do.
pub fn is_shared(a: &Summand, b: &Summand) -> bool {
    a.is_same(b) || a == b
}
