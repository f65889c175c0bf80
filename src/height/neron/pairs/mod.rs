//! The symbols of some pairs of divisors at any site: by one formula for points of a cubic, and otherwise on a model there.
//!
//! Two summands A and T give ½·v(Res(u_A, u_T)) + ¼·G(A, T). For a point with itself, both leave out the difference of the x,
//! and that is the symbol with the tangent vector d/dx.

use super::bounds::Invariants;
use super::elliptic::{Formula, MonicCubic};
use super::site::Site;
use super::symbol::{Grounds, LocalModel, Symbols};
use crate::algebra::Euclid;
use crate::curve::{Divisor, Equation, Summand, Term};
use crate::fields::{Number, Numbers};
use crate::runtime::{Result, Step};
use rug::Rational;

/// Aligned exact divisors on a curve, and the pairs of them that are wanted.
pub struct Pairs<'a> {
    equation: &'a Equation,
    pub divisors: &'a [Divisor],
    pub pairs: &'a [(usize, usize)],
    pub source: SymbolSource,
}

/// What the symbols at every site come from.
pub enum SymbolSource {
    /// For points on a cubic, with the symbol of each pair.
    Formulas(MonicCubic, Vec<Formula>),
    Invariants(Invariants),
}

/// The summands of a pair, two at a time, with the product of their multiplicities.
fn products(divisors: &[Divisor], (i, j): (usize, usize)) -> impl Iterator<Item = (Rational, [&Summand; 2])> {
    fn product<'a>(a: &'a Term, b: &'a Term) -> (Rational, [&'a Summand; 2]) {
        ((a.halves.clone() * &b.halves, 4).into(), [&a.summand, &b.summand])
    }
    divisors[i].terms.iter().flat_map(move |a| divisors[j].terms.iter().map(move |b| product(a, b)))
}

/// The product of the differences of their x that are neither zero nor infinite.
fn differences([a, b]: [&Summand; 2]) -> Step<Number> {
    a.piece().zip(b.piece()).map_or_else(|| Ok(1.into()), |(a, b)| Numbers.root_differences(&a.u, &b.u))
}

impl<'a> Pairs<'a> {
    pub fn new(equation: &'a Equation, divisors: &'a [Divisor], pairs: &'a [(usize, usize)]) -> Result<Self> {
        let mut summands = divisors.iter().flat_map(|divisor| &divisor.terms).map(|term| &term.summand);
        if equation.f.len() > 4 || summands.any(|summand| !summand.is_symmetric() && summand.degree() > 1) {
            return Ok(Pairs {
                equation,
                divisors,
                pairs,
                source: SymbolSource::Invariants(Invariants::new(&equation.f)?),
            });
        }
        let cubic = MonicCubic::new(&equation.f);
        let formula = |&pair| {
            let mut formula = Formula::default();
            for (weight, [a, b]) in products(divisors, pair) {
                let differences = Some(differences([a, b])?).filter(|n| !n.is_one());
                formula.valuations.extend(differences.map(|n| (weight.clone() / 2, n)));
                if let Some((a, b)) = a.piece().zip(b.piece()).filter(|_| !a.is_symmetric() && !b.is_symmetric()) {
                    cubic.add(&mut formula, weight / 4, [a, b])?;
                }
            }
            Ok(formula)
        };
        let formulas = pairs.iter().map(formula).collect::<Step<_>>()?;
        Ok(Pairs { equation, divisors, pairs, source: SymbolSource::Formulas(cubic, formulas) })
    }

    pub fn at(&self, site: &Site) -> Step<Symbols> {
        let SymbolSource::Formulas(cubic, formulas) = &self.source else {
            return self.model(site)?.symbols(self.divisors, self.pairs);
        };
        let values = formulas.iter().map(|formula| cubic.value(formula, site)).collect::<Step<_>>()?;
        Ok(Symbols { values, grounds: Grounds::ClosedForm })
    }

    pub fn model<'s>(&'s self, site: &'s Site) -> Step<LocalModel<'s>> {
        match &self.source {
            SymbolSource::Invariants(invariants) => LocalModel::new(self.equation, invariants, site),
            SymbolSource::Formulas(..) => LocalModel::new(self.equation, &Invariants::new(&self.equation.f)?, site),
        }
    }
}

#[cfg(test)]
mod tests;
