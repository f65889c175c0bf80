//! The finite sets in which the local heights away from p lie, in quadratic Chabauty.
//!
//! The function Σ weight·λ_q has no pole on the points that are sought. So it is constant on each summand of a
//! regular model, and on each disc of the curve. The walk cuts the line of x into such parts, and takes a point in each.

use super::plan::{Chabauty, Plan};
use crate::algebra::{Euclid, Field, Poly, Polynomials};
use crate::curve::{Change, Equation, Piece, Summand};
use crate::fields::{FiniteField, IntegersMod, LocalField, Number, Numbers, Qp};
use crate::height::neron::bounds::Invariants;
use crate::height::neron::site::Site;
use crate::height::neron::symbol::LocalModel;
use crate::jacobian::classes::{Abscissa, OddClass, binary_form};
use crate::jacobian::model::bad_primes;
use crate::jacobian::rational::prime_factors;
use crate::runtime::{Result, Step, refuse, threads, watch};
use rug::ops::Pow;
use rug::{Integer, Rational};

/// Each costs a search for zeros on every disc.
const MOST_VALUES: usize = 1 << 16;

/// A label numbers a choice of one value at each prime.
#[derive(Default)]
pub struct LocalValues {
    /// At all other primes the value is 0.
    pub sets: Vec<(Integer, Vec<Rational>)>,
    /// Whether a symbol rests on the quoted bound.
    pub is_quoted: bool,
}

impl LocalValues {
    pub fn new(plan: &Plan, effort: u32) -> Result<Self> {
        let mut values = LocalValues::default();
        if plan.method == Chabauty::Coleman {
            return Ok(values);
        }
        let numbers = plan.quotients.iter().map(|quotient| bad_primes(&quotient.charts[0])).chain([Ok(2.into())]);
        for q in prime_factors(&numbers.collect::<Result<Vec<_>>>()?, 1 << (16 + effort))? {
            let (samples, mut set) = (Walk::new(plan, &q).samples()?, Vec::new());
            for (value, is_quoted) in
                threads::map("local heights", samples.len(), |i| local_value(plan, &q, &samples[i]))?
            {
                values.is_quoted |= is_quoted;
                set.push(value);
            }
            set.sort();
            set.dedup();
            values.sets.push((q, set));
        }
        if values.sets.iter().map(|(_, set)| set.len() as f64).product::<f64>() > MOST_VALUES as f64 {
            refuse!(
                Limit,
                "the local heights away from p take more than {MOST_VALUES} values; no option raises this limit"
            );
        }
        Ok(values)
    }

    /// Σ value·log q, for each label.
    pub fn sums(&self, k: &Qp) -> Step<Poly<Qp>> {
        self.sets.iter().try_fold(vec![k.zero()], |sums, (q, set)| {
            let log = k.log(&k.big_integer(q))?;
            let terms = set.iter().map(|value| Ok(k.mul(&k.rational(value)?, &log))).collect::<Step<Vec<_>>>()?;
            Ok(sums.iter().flat_map(|sum| terms.iter().map(|term| k.add(sum, term))).collect())
        })
    }

    pub fn of_label(&self, mut label: usize) -> Vec<&Rational> {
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
        for (q, set) in &self.sets {
            let Ok(place) = set.binary_search(&local_value(plan, q, u)?.0) else { return Ok(None) };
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
        let model = LocalModel::new(&twist, &Invariants::new(&twist.f)?, &site)?;
        let symbols = model.symbols(&[OddClass(vec![(point, 1.into())]).divisor()?], &[(0, 0)])?;
        is_quoted |= symbols.uses_bound && model.bounds.is_quoted;
        sum += (symbols.values[0].clone() + 2 * site.valuation(&k.times(&value, 4))?) * quotient.weight;
    }
    Ok((sum, is_quoted))
}

struct Walk<'a> {
    plan: &'a Plan,
    q: &'a Integer,
    form: Vec<Number>,
}

/// What a disc X ∈ Z_q holds: the residue of a point that stands for all those outside the smaller discs, and the
/// residues of those discs.
type Contents = (Option<Integer>, Vec<Integer>);

impl<'a> Walk<'a> {
    fn new(plan: &'a Plan, q: &'a Integer) -> Self {
        Walk { plan, q, form: binary_form(plan.model.equation()) }
    }

    fn valuation(&self, c: &Integer) -> i64 {
        if c.is_zero() { crate::fields::INFINITE } else { crate::kernel::valuation(c, self.q) }
    }

    /// The u of one point in each part that has any.
    fn samples(&self) -> Step<Vec<Abscissa>> {
        let (mut pending, mut samples) = (vec![Change::identity()], Vec::new());
        pending.extend((self.plan.method != Chabauty::Integral).then(|| Change::new(0, 1, self.q, 0)));
        while let Some(disc) = pending.pop() {
            watch::poll()?;
            let f = disc.form(&Numbers, &self.form, self.form.len() - 1);
            let f: Vec<Integer> = f.iter().map(|c| c.centre().numer().clone()).collect();
            let (sample, smaller) = if *self.q == 2 { self.at_two(&f) } else { self.at_odd_prime(&f)? };
            pending.extend(smaller.into_iter().map(|residue| disc.then(&Change::new(self.q, residue, 0, 1))));
            // Steps of 64q keep the class of f modulo squares, and pass the finitely many branch points of the quotients.
            let image = |x: Integer| {
                let [x, z] =
                    [&disc.top, &disc.bottom].map(|form| Numbers.evaluate(form, &(&x).into()).centre().clone());
                self.plan.covers[0].abscissa(&Abscissa::of_ratio(x, z))
            };
            let is_unbranched =
                |u: &Abscissa| self.plan.quotients.iter().all(|at| !u.on(&binary_form(&at.charts[0])).is_zero());
            let near = std::iter::successors(sample, |x| Some(self.q.clone() * 64 + x));
            samples.extend(near.map(image).find(is_unbranched));
        }
        samples.sort();
        samples.dedup();
        Ok(samples)
    }

    /// With an even power of q in f, the points off the multiple roots reduce to one summand, or to two opposite
    /// ones. With an odd power, all points lie near roots.
    fn at_odd_prime(&self, f: &[Integer]) -> Step<Contents> {
        let (k, content) = (IntegersMod(self.q.clone()), f.iter().map(|c| self.valuation(c)).min().unwrap_or(0));
        let power = self.q.clone().pow(content as u32);
        let f = k.trimmed(f.iter().map(|c| k.reduce(&(c.clone() / &power))).collect());
        let is_never_square =
            f.len() % 2 == 1 && k.quadratic_character(&f[f.len() - 1]) < 0 && k.is_square_up_to_scale(&f)?;
        let mut residues =
            (0u64..).map(Integer::from).take_while(|x| x < self.q && content % 2 == 0 && !is_never_square);
        let sample = residues.find(|x| k.quadratic_character(&k.evaluate(&f, x)) > 0);
        let smaller = if sample.is_some() { k.gcd(&f, &k.derivative(&f))? } else { f };
        Ok((sample, k.roots(&smaller)?))
    }

    /// The curve above the disc is made of discs once f is a constant, or a linear factor, times 1 + 8·(a polynomial).
    /// In the second case one of any 32 integers in a row gives a square with at most one 2 more than the slope.
    fn at_two(&self, f: &[Integer]) -> Contents {
        let valuations: Vec<i64> = f.iter().map(|c| self.valuation(c)).collect();
        let leads =
            |i: usize| valuations[0] >= valuations[i] && valuations[i + 1..].iter().all(|&v| v > valuations[i] + 2);
        let Some(degree) = (0..2).find(|&i| leads(i)) else { return (None, vec![0.into(), 1.into()]) };
        let gives_square = |x: &Integer| {
            let (unit, twos) = f.iter().rev().fold(Integer::new(), |value, c| value * x + c).remove_factor(self.q);
            twos % 2 == 0 && i64::from(twos) <= valuations[degree] + 1 && unit.mod_u(8) == 1
        };
        ((0..1 + 31 * degree).map(Integer::from).find(gives_square), Vec::new())
    }
}
