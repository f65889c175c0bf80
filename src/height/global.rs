//! Global heights: the heights above p, less the sum of each symbol times the character's value on its ideal.

use super::Choices;
use super::character::{Character, IdealValue};
use super::local::local_heights;
use super::neron::away::{Contribution, contributions};
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials};
use crate::coleman::LocalCurve;
use crate::curve::support::aligned;
use crate::curve::{Divisor, Equation};
use crate::fields::{Attempt, InputPrecision, LocalField, NumberField, Padic, Place, Qp, powers_before_log, refine};
use crate::kernel::{Big, Matrix, Ring, valuation, with_ring};
use crate::runtime::{Result, Step, refuse, threads};
use std::sync::Arc;

/// Pairings of exact divisors, with all that does not depend on p computed.
pub struct GlobalPairings {
    pub divisors: Vec<Divisor>,
    pub pairs: Vec<(usize, usize)>,
    /// For each pair, its index among the symbols, which are symmetric and so computed once.
    symbol_index: Vec<usize>,
    character: Character,
    pub away: Vec<(Contribution, IdealValue)>,
    /// Whether a symbol rests on the quoted bound.
    pub is_quoted: bool,
}

/// What one place above p gives.
struct Share {
    /// For each pair.
    heights: Vec<Padic>,
    /// For each contribution, its part of the character's value if that needs the place.
    values: Vec<Option<Padic>>,
}

pub fn require_exact(equation: &Equation, divisors: &[&Divisor]) -> Result<()> {
    if let Some(p) = equation.prime.or(divisors.iter().find_map(|divisor| divisor.prime())) {
        refuse!(
            Invalid,
            "the input holds a {p}-adic number, but heights away from p need a curve and divisors over Q or a number \
             field; give exact numbers"
        );
    }
    Ok(())
}

impl GlobalPairings {
    /// Every ordered pair, row by row.
    pub fn all_pairs(count: usize) -> Vec<(usize, usize)> {
        (0..count * count).map(|index| (index / count, index % count)).collect()
    }

    pub fn new(
        equation: &Equation,
        field: Option<&Arc<NumberField>>,
        character: Character,
        divisors: &[&Divisor],
        pairs: Vec<(usize, usize)>,
    ) -> Result<Self> {
        require_exact(equation, divisors)?;
        let divisors = aligned(divisors.iter().copied().cloned().collect())?;
        let upper: Vec<(usize, usize)> = pairs.iter().copied().filter(|(i, j)| i <= j).collect();
        let symbol_index =
            pairs.iter().map(|&(i, j)| upper.binary_search(&(i.min(j), i.max(j))).unwrap_or(0)).collect();
        let (away, is_quoted) = contributions(equation, field, &divisors, &upper)?;
        let away =
            away.into_iter().map(|each| character.at(&each.site).map(|value| (each, value))).collect::<Result<_>>()?;
        Ok(GlobalPairings { away, is_quoted, character, divisors, pairs, symbol_index })
    }

    /// The symbol of each pair.
    pub fn symbols_of<'a>(&'a self, contribution: &'a Contribution) -> impl Iterator<Item = &'a rug::Rational> {
        self.symbol_index.iter().map(|&index| &contribution.symbols[index])
    }

    /// The heights of the pairs, or the determinant of their matrix.
    pub fn at<P: Place>(
        &self,
        above: &[Arc<LocalCurve<P>>],
        choices: &Choices,
        summary: Summary,
    ) -> Result<Vec<Padic>> {
        let (p, input) = (above[0].prime(), InputPrecision::of(choices.subspace.numbers()));
        // The determinant may need more digits of its entries than are asked of it.
        refine(choices.digits, 2, input, |attempt| {
            let shares = threads::map("places", above.len(), |index| self.at_place(&above[index], choices, attempt))?;
            let (base, working) = (p.into(), attempt.working + i64::from(powers_before_log(p, attempt.working)));
            with_ring!(few &base, working, R => {
                let k = Qp::<R>::new(&base, working);
                Ok(k.export_all(&self.summarise(&k, &shares, summary, attempt.working)?, choices.digits))
            })
        })
    }

    fn at_place<P: Place>(&self, curve: &LocalCurve<P>, choices: &Choices, attempt: Attempt) -> Step<Share> {
        let e = curve.place.ramification_index();
        let integrals = local_heights(curve, &self.divisors, &self.pairs, &choices.with_digits(e * attempt.target))?;
        let working = 2 * attempt.working + i64::from(powers_before_log(curve.prime(), attempt.working)) + 4;
        let k = curve.place.completion::<Big>(e * working)?;
        let tau = k.embed(&self.character.tau())?;
        let value = |(_, value): &(_, IdealValue)| match value {
            IdealValue::Of(power) => self.character.part(&k, power, attempt.working).map(Some),
            _ => Ok(None),
        };
        let trace = |integral| k.absolute_trace(&k.mul(&k.import(integral), &tau), attempt.target);
        Ok(Share {
            heights: integrals.iter().map(trace).collect(),
            values: self.away.iter().map(value).collect::<Step<_>>()?,
        })
    }

    /// The term of each contribution, for each pair, to so many digits. With log p = 0, the cyclotomic ones above p are zero.
    fn terms<R: Ring>(&self, k: &Qp<R>, shares: &[Share], digits: i64) -> Step<Matrix<Element<Qp<R>>>> {
        let term = |(index, (contribution, value)): (usize, &(Contribution, IdealValue))| {
            let site = &contribution.site;
            let value = match value {
                IdealValue::LogarithmOfNorm => {
                    // The ring's spare digits would only lengthen the series.
                    let losses = contribution.symbols.iter().map(|symbol| valuation(symbol.denom(), k.ring.base()));
                    let unit = k.split(&k.big_integer(&site.base()))?.1;
                    k.times(&k.log(&k.add_error(&unit, digits + losses.max().unwrap_or(0)))?, site.degrees().1 as i64)
                }
                _ => shares
                    .iter()
                    .filter_map(|share| share.values[index].as_ref())
                    .fold(k.zero(), |sum, part| k.add(&sum, &k.import(part))),
            };
            self.symbols_of(contribution).map(|symbol| Ok(k.neg(&k.mul(&k.rational(symbol)?, &value)))).collect()
        };
        self.away.iter().enumerate().map(term).collect()
    }

    fn summarise<R: Ring>(&self, k: &Qp<R>, shares: &[Share], summary: Summary, digits: i64) -> Step<Poly<Qp<R>>> {
        let local = shares.iter().fold(Vec::new(), |sum, share| k.plus(sum, &k.import_all(&share.heights)));
        let terms = self.terms(k, shares, digits)?;
        let heights = terms.iter().fold(local.clone(), |sum, term| k.poly_add(&sum, term));
        Ok(match summary {
            Summary::Heights => heights,
            Summary::Terms => [local, terms.concat()].concat(),
            Summary::Determinant => {
                vec![k.determinant(heights.chunks(self.divisors.len().max(1)).map(<[_]>::to_vec).collect())?]
            }
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Summary {
    Heights,
    /// The terms at p, then those of each contribution.
    Terms,
    Determinant,
}
