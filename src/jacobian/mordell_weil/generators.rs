//! Generators modulo torsion, from the user's classes or from a search, saturated at the primes below a bound.

use super::basis::Basis;
use super::characters::Trial;
use super::exact::size;
use super::group::Group;
use super::saturation::{KnownTorsion, SMALL_PRIMES};
use crate::curve::Divisor;
use crate::jacobian::finite::reductions::primes_from;
use crate::jacobian::law::Class;
use crate::jacobian::rational::{Remainders, reconstructed};
use crate::jacobian::search;
use crate::runtime::{Result, Step, refuse, watch};
use rug::{Integer, Rational};

/// The primes ℓ from which the weights of a relation are read. Their product has over a thousand bits.
const RELATION_PRIMES: usize = 150;
/// Those at which the classes of a search are tried for independence. A class may be a multiple by the first.
const INDEPENDENCE_PRIMES: usize = 2;

pub struct Saturated {
    /// On the user's model.
    pub classes: Vec<Class>,
    /// Of the span of the input in theirs.
    pub index: Integer,
    /// The first prime at which they are not proved saturated, or the bound.
    pub below: u64,
}

impl Group {
    /// Primes ℓ with no torsion, so that a relation can be divided by ℓ until it shows under every map to Z/ℓ.
    fn trials(&self, count: usize, has_few_classes: bool) -> impl Iterator<Item = Trial> + use<> {
        let (bound, most) = (self.torsion_bound.clone(), self.reach());
        let trial = move |ell| {
            let reach = most.min(3 * (count + 12) * ell as usize);
            Trial { ell, killed: 0, uses_logarithm: has_few_classes && ell > SMALL_PRIMES, patience: 9, reach }
        };
        primes_from(3).filter(move |&ell| !bound.is_divisible_u(ell as u32)).map(trial)
    }

    /// The relation, modulo torsion, between independent classes and one more; none if that is proved independent too.
    fn relation(&mut self, classes: &[Class]) -> Result<Option<Vec<Integer>>> {
        let mut known = Remainders::new(classes.len());
        for trial in self.trials(classes.len(), true).take(RELATION_PRIMES) {
            let vector = match &self.kernel(classes, trial)?.vectors[..] {
                [] => return Ok(None),
                [vector] if vector.len() == classes.len() => vector.clone(),
                _ => continue,
            };
            known.extend(trial.ell, &vector);
            let weights = Vec::from_iter(known.residues.iter().map(|residue| reconstructed(residue, &known.modulus)));
            let denominator = weights.iter().fold(Integer::from(1), |lcm, weight| lcm.lcm(weight.denom()));
            let whole = Vec::from_iter(
                weights.into_iter().map(|weight: Rational| (weight * &denominator).into_numer_denom().0),
            );
            if whole.last() != Some(&Integer::new())
                && self.order(&Vec::from_iter(classes.iter().cloned().zip(whole.clone())))?.is_some()
            {
                return Ok(Some(whole));
            }
        }
        refuse!(
            Limit,
            "class {} is not proved independent of those before it, and no relation was found; leave it out",
            classes.len()
        )
    }

    /// A basis of the span of some divisors. A common factor of the multiplicities is kept aside, and never multiplied out.
    fn span(&mut self, divisors: &[Divisor]) -> Result<Basis> {
        let mut basis = Basis::default();
        for divisor in divisors {
            let mut terms = self.terms(divisor)?;
            terms.retain(|(class, _)| !class.is_zero());
            let mut common = terms.iter().fold(Integer::new(), |common, (_, n)| common.gcd(n)).max(1.into());
            if terms
                .iter()
                .filter(|(class, n)| !self.law.is_in_jacobian(class) && (n.clone() / &common).is_odd())
                .count()
                % 2
                == 1
            {
                common /= 2;
            }
            terms.iter_mut().for_each(|(_, n)| *n /= &common);
            if self.order(&terms)?.is_none() {
                basis.push(self.law.sum(&terms)?, common);
                if let Some(relation) =
                    (basis.classes.len() > 1).then(|| self.relation(&basis.classes)).transpose()?.flatten()
                {
                    basis.eliminate(&self.law, relation)?;
                }
            }
        }
        Ok(basis)
    }

    /// The classes of one stage of the search, the smallest first. In even degree a point needs another.
    fn candidates(&self, height: i64, stage: u32) -> Result<Vec<Class>> {
        let found = search::stage(&self.equation, height, stage)?;
        let summands = found.points.iter().map(|point| point.summand(self.law.genus())).take(search::CANDIDATES);
        let classes =
            summands.chain(found.pairs).map(|summand| self.law.of_summand(&summand)).collect::<Step<Vec<_>>>()?;
        let classes = Vec::from_iter(classes.into_iter().flatten());
        let anchor = classes.iter().find(|class| !self.law.is_in_jacobian(class));
        let even = |class: &Class| match anchor.filter(|_| !self.law.is_in_jacobian(class)) {
            Some(anchor) => self.law.add(class, anchor),
            None => Ok(class.clone()),
        };
        let mut classes = classes.iter().map(even).collect::<Step<Vec<_>>>()?;
        classes.retain(|class| !class.is_zero());
        classes.sort_by_cached_key(|class| size(&class.u));
        Ok(classes)
    }

    fn search(&mut self, rank: usize, height: i64) -> Result<Basis> {
        let mut best = Vec::new();
        for stage in 0..search::stages(height, self.effort) {
            let candidates = self.candidates(height, stage)?;
            for trial in self.trials(rank, false).take(INDEPENDENCE_PRIMES + stage as usize) {
                let kernel = self.kernel(&candidates, trial)?;
                let independent = (0..candidates.len()).filter(|&index| kernel.is_independent(index));
                best = std::cmp::max_by_key(
                    Vec::from_iter(independent.map(|index| candidates[index].clone())),
                    best,
                    Vec::len,
                );
                if search::is_enough(best.len(), rank)? {
                    let mut basis = Basis::default();
                    best.into_iter().for_each(|class| basis.push(class, 1.into()));
                    return Ok(basis);
                }
            }
        }
        Err(search::too_few(best.len(), rank))
    }

    /// With no divisors, as many as the rank are searched for.
    pub fn generators(
        &mut self,
        divisors: Option<&[Divisor]>,
        rank: Option<usize>,
        height: i64,
        bound: u64,
    ) -> Result<Saturated> {
        let mut basis = match divisors {
            Some(divisors) => self.span(divisors)?,
            None => self.search(rank.unwrap_or(0), height)?,
        };
        if let Some(rank) = rank.filter(|&rank| rank != basis.classes.len()) {
            refuse!(
                Invalid,
                "the divisors span a group of rank {}, not {rank}; give more or fewer of them, or none to have them searched for",
                basis.classes.len()
            );
        }
        let mut below = bound;
        if !basis.classes.is_empty() {
            let mut parts = self.torsion()?;
            for ell in primes_from(2).take_while(|&ell| ell < bound) {
                watch::report("saturation", ell as usize, bound as usize)?;
                let known = parts.iter_mut().find(|part| part.ell == ell).map(|part| &mut part.known);
                if !self.saturate(&mut basis, known.unwrap_or(&mut KnownTorsion::default()), ell)? {
                    below = below.min(ell);
                }
            }
        }
        let classes = basis.classes.iter().map(|class| self.on_users_model(class)).collect::<Step<_>>()?;
        Ok(Saturated { classes, index: if divisors.is_some() { basis.index() } else { 1.into() }, below })
    }
}
