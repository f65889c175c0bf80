//! The finite sets in which the local heights away from p lie, in quadratic Chabauty.
//!
//! Each function, Σ weight·λ_q or the μ_q of an endomorphism, has no pole on the points that are sought. So it is constant on each
//! component of a regular model, and on each disc of the curve. One point is taken in each part of the walk.

use super::plan::{Chabauty, Plan};
use super::problem::Problem;
use super::walk::{PartOfCurve, Walk};
use crate::algebra::{Field, Poly, Polynomials};
use crate::curve::{Equation, Piece, Summand};
use crate::fields::{Ball, LocalField, Number, Numbers, Qp};
use crate::height::neron::away::contributions;
use crate::height::neron::pairs::Pairs;
use crate::height::neron::site::Site;
use crate::height::neron::symbol::Grounds;
use crate::jacobian::classes::{Abscissa, OddClass, binary_form};
use crate::jacobian::endomorphisms::Sample;
use crate::jacobian::model::bad_primes;
use crate::kernel::prime_factors;
use crate::runtime::{Result, Step, Stop, refuse, threads, watch};
use rug::{Integer, Rational};

/// Each costs a search for zeros on every disc.
const MOST_VALUES: usize = 1 << 16;

/// A label numbers a choice of one value at each prime.
#[derive(Default)]
pub struct LocalValues {
    /// A value has an entry for each function. At all other primes it is 0.
    pub sets: Vec<(Integer, Vec<Vec<Rational>>)>,
    /// An endomorphism's values are taken less those at one x. These are its Σ μ_q·log q there, over all q, as Σ n·log r.
    pub offsets: Vec<Vec<(Rational, Rational)>>,
    pub origin: Option<Rational>,
    at_origin: Vec<Vec<Rational>>,
    /// Whether a symbol rests on the quoted bound.
    pub is_quoted: bool,
}

impl LocalValues {
    pub fn new(plan: &Plan, problem: &Problem) -> Result<Self> {
        let mut values = LocalValues::default();
        if plan.method == Chabauty::Coleman {
            return Ok(values);
        }
        let numbers = plan.quotients.iter().map(|quotient| bad_primes(&quotient.charts[0])).chain([Ok(2.into())]);
        values.fix_origin(plan)?;
        for q in prime_factors(&numbers.collect::<Result<Vec<_>>>()?, &problem.factors, problem.effort)? {
            let parts = Walk::new(plan.model.equation(), &q).parts(plan.method == Chabauty::Integral, usize::MAX)?;
            let at_origin =
                values.origin.clone().map(|x| of_endomorphisms(plan, &q, std::iter::once(x.into()))).transpose()?;
            let (at_origin, is_quoted) = at_origin.unwrap_or_default();
            let found = threads::map("local heights", parts.len(), |i| in_part(plan, &q, &parts[i]))?;
            values.is_quoted |= is_quoted || found.iter().any(|(_, is_quoted)| *is_quoted);
            let mut set = Vec::from_iter(found.into_iter().map(|(value, _)| less(value, &at_origin)));
            set.sort();
            set.dedup();
            values.sets.push((q, set));
            values.at_origin.push(at_origin);
        }
        if values.sets.iter().map(|(_, set)| set.len() as f64).product::<f64>() > MOST_VALUES as f64 {
            refuse!(
                Limit,
                "the local heights away from p take more than {MOST_VALUES} values; no option raises this limit"
            );
        }
        Ok(values)
    }

    fn fix_origin(&mut self, plan: &Plan) -> Result<()> {
        let integers = (0..).flat_map(|n: i64| [n, -1 - n]).map(|n| Abscissa::from(Rational::from(n)));
        let (x, samples) = first_samples(plan, integers)?;
        for Sample { twist, divisors, weights, mut logarithms } in samples {
            let (away, is_quoted) = contributions(&twist, None, &divisors, &Sample::PAIRS)?;
            let weighted =
                |symbols: &[Rational]| symbols.iter().zip(&weights).map(|(a, b)| Rational::from(a * b)).sum();
            logarithms.extend(away.iter().map(|each| (weighted(&each.symbols), each.site.base().into())));
            self.offsets.push(logarithms);
            self.origin = Some(x.clone());
            self.is_quoted |= is_quoted;
        }
        Ok(())
    }

    /// For each label, and each of so many functions: Σ value·log q.
    pub fn sums(&self, k: &Qp, count: usize) -> Step<Vec<Poly<Qp>>> {
        let offsets = self.offsets.iter().map(|terms| sum_of_logarithms(k, terms)).collect::<Step<_>>()?;
        self.sets.iter().try_fold(vec![k.resized(offsets, count)], |sums, (q, set)| {
            let log = k.log(&k.big_integer(q))?;
            let term = |value: &Vec<Rational>| value.iter().map(|entry| Ok(k.mul(&k.rational(entry)?, &log))).collect();
            let terms = set.iter().map(term).collect::<Step<Vec<Poly<Qp>>>>()?;
            Ok(sums.iter().flat_map(|sum| terms.iter().map(|term| k.poly_add(sum, term))).collect())
        })
    }

    pub fn of_label(&self, mut label: usize) -> Vec<&Vec<Rational>> {
        let mut values = Vec::new();
        for (_, set) in self.sets.iter().rev() {
            values.insert(0, &set[label % set.len()]);
            label /= set.len();
        }
        values
    }

    /// The label of a u above which each quotient has a rational point; none if its values are not in the sets.
    pub fn label_of(&self, plan: &Plan, u: &Abscissa) -> Step<Option<usize>> {
        let elsewhere = || self.sets.iter().fold(u.z.clone(), |rest, (q, _)| rest.remove_factor(q).0);
        if plan.method == Chabauty::Integral && elsewhere() != 1 {
            return Ok(None);
        }
        let mut label = 0;
        for ((q, set), at_origin) in self.sets.iter().zip(&self.at_origin) {
            let value = match plan.method {
                Chabauty::Endomorphisms if set.len() == 1 => set[0].clone(),
                Chabauty::Endomorphisms => {
                    less(in_part(plan, q, &Walk::new(plan.model.equation(), q).around(u))?.0, at_origin)
                }
                _ => vec![local_value(plan, q, u)?.0],
            };
            let Ok(place) = set.binary_search(&value) else { return Ok(None) };
            label = label * set.len() + place;
        }
        Ok(Some(label))
    }
}

/// Σ weight·λ_q above u, and whether it rests on the quoted bound.
///
/// The points are over Q_q. The twist by F(u) is the same curve there, and has them over Q.
fn local_value(plan: &Plan, q: &Integer, u: &Abscissa) -> Step<(Rational, bool)> {
    let (k, site, mut sum, mut is_quoted) = (Numbers, Site::Rational(q.clone()), Rational::new(), false);
    for quotient in &plan.quotients {
        let (f, u) = (&quotient.charts[usize::from(u.z.is_zero())].f, Number::from(u.affine().unwrap_or_default()));
        let value = k.evaluate(f, &u);
        if k.is_zero(&value) {
            sum += 2 * site.valuation(&k.evaluate(&k.derivative(f), &u))? * quotient.weight;
            continue;
        }
        let twist = Equation::new(&k.scaled(f, &value), &[])?;
        let point = Summand::Affine(Piece { u: vec![k.neg(&u), 1.into()], v: vec![value.clone()] });
        let symbols = Pairs::new(&twist, &[OddClass(vec![(point, 1.into())]).divisor()?], &[(0, 0)])?.at(&site)?;
        is_quoted |= symbols.grounds == Grounds::QuotedBound;
        sum += (symbols.values[0].clone() + 2 * site.valuation(&k.times(&value, 4))?) * quotient.weight;
    }
    Ok((sum, is_quoted))
}

/// Σ n·log r, with log p = 0.
pub fn sum_of_logarithms(k: &Qp, terms: &[(Rational, Rational)]) -> Step<Ball> {
    terms.iter().try_fold(k.zero(), |sum, (n, r)| Ok(k.add(&sum, &k.mul(&k.rational(n)?, &k.log(&k.rational(r)?)?))))
}

fn less(mut value: Vec<Rational>, other: &[Rational]) -> Vec<Rational> {
    value.iter_mut().zip(other).for_each(|(a, b)| *a -= b);
    value
}

/// The first x at which every endomorphism has a sample, and those.
pub fn first_samples(plan: &Plan, abscissas: impl Iterator<Item = Abscissa>) -> Step<(Rational, Vec<Sample>)> {
    for x in abscissas.filter_map(|x| x.affine()) {
        watch::poll()?;
        if let Some(samples) = plan.endomorphisms.iter().map(|each| each.sample(&x)).collect::<Step<_>>()? {
            return Ok((x, samples));
        }
    }
    Err(Stop::fault("a correspondence has no general point"))
}

/// The μ_q at the first x that serves, and whether one rests on the quoted bound.
fn of_endomorphisms(
    plan: &Plan,
    q: &Integer,
    abscissas: impl Iterator<Item = Abscissa>,
) -> Step<(Vec<Rational>, bool)> {
    let (site, mut values, mut is_quoted) = (Site::Rational(q.clone()), Vec::new(), false);
    for Sample { twist, divisors, weights, logarithms } in first_samples(plan, abscissas)?.1 {
        let symbols = Pairs::new(&twist, &divisors, &Sample::PAIRS)?.at(&site)?;
        is_quoted |= symbols.grounds == Grounds::QuotedBound;
        let valuations = logarithms.iter().map(|(n, r)| Ok(n.clone() * site.valuation(&r.into())?));
        values.push(
            symbols
                .values
                .into_iter()
                .zip(weights)
                .map(|(a, b)| Ok(a * b))
                .chain(valuations)
                .sum::<Step<Rational>>()?,
        );
    }
    Ok((values, is_quoted))
}

fn in_part(plan: &Plan, q: &Integer, part: &PartOfCurve) -> Step<(Vec<Rational>, bool)> {
    if plan.method == Chabauty::Endomorphisms {
        return of_endomorphisms(plan, q, part.abscissas());
    }
    let is_unbranched = |u: &Abscissa| plan.quotients.iter().all(|at| !u.on(&binary_form(&at.charts[0])).is_zero());
    let u = part.abscissas().map(|x| plan.covers[0].abscissa(&x)).find(is_unbranched);
    local_value(plan, q, &u.ok_or_else(|| Stop::fault("a part has no point"))?)
        .map(|(value, is_quoted)| (vec![value], is_quoted))
}
