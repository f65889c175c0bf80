//! The groups J(F_q) at the odd good primes, into each of which the torsion injects.

use crate::algebra::{Field, Polynomials};
use crate::cohomology::{Crystal, elliptic};
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, Number, Numbers, PrimeField};
use crate::jacobian::finite::reductions::primes_from;
use crate::jacobian::law::{Class, Combination, Jacobian};
use crate::jacobian::model::bad_primes;
use crate::runtime::{Random, Result, Step, Stop, threads};
use rug::Integer;
use std::sync::Arc;

/// The orders of those groups, which are found as they are needed.
pub struct Orders {
    equation: Arc<Equation>,
    /// The primes that divide it are left out: the bad ones, and those at which the degree drops.
    excluded: Integer,
    first: u64,
    known: Vec<(u64, Integer)>,
}

fn residues(q: u64, numbers: &[Number]) -> Option<Vec<u64>> {
    numbers.iter().map(|c| c.mod_p(q)).collect()
}

impl Orders {
    /// On a model over Z, at the primes from `first` on.
    pub fn new(equation: &Arc<Equation>, first: u64) -> Result<Self> {
        let excluded = bad_primes(equation)? * equation.f[equation.f.len() - 1].centre().numer() * 2;
        Ok(Orders { equation: equation.clone(), excluded, first, known: Vec::new() })
    }

    pub fn starting_at(&self, first: u64) -> Self {
        Orders { equation: self.equation.clone(), excluded: self.excluded.clone(), first, known: Vec::new() }
    }

    pub fn excludes(&self, q: u64) -> bool {
        self.excluded.is_divisible_u(q as u32)
    }

    fn count(&self, q: u64) -> Result<Integer> {
        let quartic = residues(q, &self.equation.f).filter(|f| f.len() < 6).map(|f| PrimeField(q).resized(f, 5));
        match quartic.map(|form| elliptic::trace(q, &form)).transpose()?.flatten() {
            Some(trace) => Ok(Integer::from(q + 1) - trace),
            None => Crystal::new(self.equation.clone(), q)?.jacobian_order(1),
        }
    }

    pub fn get(&mut self, index: usize) -> Result<&(u64, Integer)> {
        while self.known.len() <= index {
            let next = primes_from(self.known.last().map_or(self.first, |(q, _)| q + 1));
            let primes = Vec::from_iter(next.filter(|&q| !self.excludes(q)).take(1 + self.known.len() / 16));
            let orders = threads::map("reductions", primes.len(), |index| self.count(primes[index]))?;
            self.known.extend(primes.into_iter().zip(orders));
        }
        Ok(&self.known[index])
    }

    /// None if no model there has unique reduced classes.
    pub fn reduced(&mut self, index: usize, exact: &Jacobian<Numbers>) -> Step<Option<Reduced>> {
        let (q, order) = self.get(index)?.clone();
        let (k, mut change) = (PrimeField(q), None);
        let mut f = residues(q, &exact.f).ok_or_else(|| Stop::fault("the model is not integral"))?;
        let mut slope = exact.slope().and_then(|slope| slope.mod_p(q));
        if slope.is_none() && !exact.has_odd_degree() {
            if exact.genus() % 2 == 1 && k.quadratic_character(&f[f.len() - 1]) < 0 {
                let Some(x) = (0..q).find(|x| k.quadratic_character(&k.evaluate(&f, x)) > 0) else { return Ok(None) };
                f = change.insert(Change { top: [1, x], bottom: [0, 1], y_scale: 1 }).equation(&k, &f);
            }
            slope = k.square_root_of(f[f.len() - 1]);
        }
        Ok(Some(Reduced { q, order, law: Jacobian::new(k, f, slope)?, change }))
    }
}

/// J(F_q), on a model where each class has one reduced form.
pub struct Reduced {
    pub q: u64,
    pub order: Integer,
    pub law: Jacobian<PrimeField>,
    /// If that is not the reduction of the model over Q.
    pub change: Option<Change<u64>>,
}

impl Reduced {
    /// None if q divides a denominator.
    pub fn class(&self, exact: &Jacobian<Numbers>, class: &Class) -> Step<Option<Class<u64>>> {
        let [Some(a), Some(b)] = exact.forms(class).map(|form| residues(self.q, &form)) else { return Ok(None) };
        match &self.change {
            Some(change) => self.law.of_moved_forms([a, b], change),
            None => self.law.of_forms([a, b]),
        }
        .map(Some)
    }

    pub fn sum(&self, exact: &Jacobian<Numbers>, terms: &[(Class, Integer)]) -> Step<Option<Class<u64>>> {
        let term = |(class, n): &(Class, Integer)| Ok(self.class(exact, class)?.map(|class| (class, n.clone())));
        let terms: Option<Combination<u64>> = terms.iter().map(term).collect::<Step<_>>()?;
        terms.map(|terms| self.law.sum(&terms)).transpose()
    }

    /// The sum of so many random points, or of fewer if they are rare.
    pub fn random_sum(&self, count: usize, random: &mut Random) -> Step<Class<u64>> {
        let (law, k) = (&self.law, &self.law.k);
        let draw = |_| {
            let (x, sign) = (random.below(self.q), [1, -1][random.below(2) as usize]);
            let y = k.times(&k.square_root_of(k.evaluate(&law.f, &x))?, sign);
            Some(Class { u: vec![k.neg(&x), 1], v: vec![y], n: 0 })
        };
        (0..16 * count)
            .filter_map(draw)
            .take(count)
            .try_fold(law.zero(), |sum, point| law.add(&sum, &law.reduced(point)?))
    }
}
