//! The terms of a global height away from p, with no factoring.

use super::bounds::may_split_above_two;
use super::pairs::{Pairs, SymbolSource};
use super::site::Site;
use super::symbol::{Grounds, Symbols};
use crate::algebra::{Euclid, Polynomials};
use crate::curve::{Divisor, Equation, Term};
use crate::fields::{Number, NumberField, Numbers, cleared};
use crate::kernel::CoprimeBase;
use crate::runtime::{Result, Step, Stop, threads};
use rug::{Integer, Rational};
use std::sync::Arc;

/// The symbols of each pair at a site. If that is several places, each has these times its valuation of the site's
/// ideal.
pub struct Contribution {
    pub site: Site,
    pub symbols: Vec<Rational>,
}

/// Algebraic integers, one of which vanishes at each place where points of a pair can interact.
///
/// Where the cover does not split at the Gauss point, only points with the same x modulo the place do. A point meets
/// itself or its opposite only if it is at infinity, beside a conjugate, Weierstrass modulo the place, or above 2.
fn meetings(Pairs { source, divisors, pairs, .. }: &Pairs) -> Step<Vec<Number>> {
    let invariants = match source {
        SymbolSource::Formulas(cubic, formulas) => {
            return Ok(formulas.iter().map(|formula| cubic.support(formula)).collect::<Step<Vec<_>>>()?.concat());
        }
        SymbolSource::Invariants(invariants) => invariants,
    };
    let (k, mut numbers) = (Numbers, Vec::new());
    let form = |term: &Term| cleared(&term.summand.abscissas()).0;
    let forms: Vec<Vec<Vec<Number>>> =
        divisors.iter().map(|divisor| divisor.terms.iter().map(form).collect()).collect();
    for &(i, j) in *pairs {
        for (a, b) in forms[i].iter().flat_map(|a| forms[j].iter().map(move |b| (a, b))) {
            if a == b {
                numbers.extend([k.resultant(a, &invariants.form)?, k.resultant(a, &k.derivative(a))?, 2.into()]);
            } else {
                numbers.push(k.resultant(a, b)?);
            }
        }
    }
    numbers.retain(|n| !n.may_be_zero());
    Ok(numbers)
}

/// A coprime base for the primes under the places at which a symbol may be nonzero.
fn primes_that_matter(source: &SymbolSource, meetings: &[Number], is_rational: bool) -> Step<CoprimeBase> {
    let mut base = CoprimeBase::default();
    for number in meetings {
        base.add(number.norm()?.numer())?;
    }
    let SymbolSource::Invariants(invariants) = source else { return Ok(base) };
    base.add(&invariants.split_primes.clone().remove_factor(&2.into()).0)?;
    if !is_rational || may_split_above_two(&invariants.form, &2u64)? {
        base.add(&2.into())?;
    }
    if is_rational {
        for n in [invariants.discriminant.centre().numer(), invariants.content.numer(), invariants.content.denom()] {
            base.refine(n)?;
        }
    }
    Ok(base)
}

/// The symbols at each site of one element of a coprime base. Sites part as they must, and a factor of the element ends
/// the work.
struct Away<'a> {
    field: Option<&'a Arc<NumberField>>,
    meetings: Vec<Number>,
    pairs: Pairs<'a>,
}

impl Away<'_> {
    fn above(&self, base: &Integer) -> Step<Vec<(Site, Symbols)>> {
        let (mut pending, mut found) = (Site::all_above(self.field, base)?, Vec::new());
        pending.reverse();
        while let Some(site) = pending.pop() {
            match (self.at(&site), site) {
                (Err(Stop::PolynomialFactor(factor)), Site::Block(block)) => {
                    pending.extend(block.parted(factor).map(Site::Block))
                }
                (symbols, site) => found.extend(symbols?.map(|symbols| (site, symbols))),
            }
        }
        Ok(found)
    }

    /// None at a site that only shares its prime with one that matters.
    fn at(&self, site: &Site) -> Step<Option<Symbols>> {
        let mut matters = self.field.is_none();
        match (&self.pairs.source, site) {
            (SymbolSource::Formulas(..), _) => {}
            (SymbolSource::Invariants(invariants), Site::Place(places, index)) if site.base() == 2 => {
                matters |= may_split_above_two(&invariants.form, &*places[*index])?
            }
            (SymbolSource::Invariants(invariants), _) => {
                matters |= invariants.split_primes.clone().gcd(&site.base()) > 1
            }
        }
        for number in &self.meetings {
            matters = matters || site.valuation(number)? > 0;
        }
        matters.then(|| self.pairs.at(site)).transpose()
    }
}

/// The nonzero contributions to the given pairs of aligned divisors, by increasing base, and whether any symbol rests
/// on the quoted bound.
pub fn contributions(
    equation: &Equation,
    field: Option<&Arc<NumberField>>,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
) -> Result<(Vec<Contribution>, bool)> {
    let pairs = Pairs::new(equation, divisors, pairs)?;
    let meetings = meetings(&pairs)?;
    let mut pending = primes_that_matter(&pairs.source, &meetings, field.is_none())?.0;
    let (away, mut found, mut is_quoted) = (Away { field, meetings, pairs }, Vec::new(), false);
    while !pending.is_empty() {
        let outcomes = threads::map("symbols", pending.len(), |index| match away.above(&pending[index]) {
            Err(Stop::Refused(error)) => Err(error),
            outcome => Ok(outcome),
        })?;
        for (base, outcome) in std::mem::take(&mut pending).into_iter().zip(outcomes) {
            if let Err(Stop::Factor(factor)) = outcome {
                let mut finer = CoprimeBase(vec![base]);
                finer.refine(&factor)?;
                pending.extend(finer.0);
                continue;
            }
            for (site, Symbols { values, grounds }) in outcome? {
                is_quoted |= grounds == Grounds::QuotedBound;
                found.extend(
                    values.iter().any(|value| !value.is_zero()).then_some(Contribution { site, symbols: values }),
                );
            }
        }
    }
    found.sort_by_key(|contribution| contribution.site.base());
    Ok((found, is_quoted))
}
