//! The rounds of a proof. Each has more primes, more digits and a larger sieve, until some locus has no open zero.

use super::methods::plan::{Chabauty, Plan};
use super::methods::problem::Problem;
use super::methods::stationary::RationalAnnihilator;
use super::methods::values::LocalValues;
use super::sieve::{SieveRecord, SieveSize, sieve};
use super::zeros::known::KnownZeros;
use super::zeros::locus::Zero;
use super::zeros::locus::{Fate, Locus};
use crate::fields::until_exact;
use crate::jacobian::classes::{RationalPoint, binary_form};
use crate::jacobian::finite::reductions::{REDUCTION_LIMIT, primes_from};
use crate::jacobian::nagell_lutz::abscissa_bound;
use crate::runtime::{Error, Stop};
use crate::runtime::{Result, Step, refuse, watch};
use rug::Integer;

/// The bits of the integrals. A second look for large points has as many again for each unit of effort.
const FIRST_BITS: f64 = 32.0;

/// The digits double with each attempt. After so many, integrals that are not told apart are taken to be dependent.
const DEPENDENT_ATTEMPTS: u64 = 4;

pub struct Proof {
    pub plan: Plan,
    pub values: LocalValues,
    pub known: KnownZeros,
    /// One on the terms of u, if a quotient of genus 1 has rank 0.
    pub bound: Option<Integer>,
    pub loci: Vec<Locus>,
    pub sieves: Vec<SieveRecord>,
}

fn digits_for(bits: f64, p: u64) -> i64 {
    (bits / (p as f64).log2()).ceil() as i64 + 3
}

impl Proof {
    pub fn new(plan: Plan, problem: &Problem) -> Result<Self> {
        let values = LocalValues::new(&plan, problem)?;
        let finite = plan.quotients.iter().filter(|quotient| quotient.genus() == 1 && quotient.generators.is_empty());
        let bound = finite.map(|quotient| abscissa_bound(&binary_form(&quotient.charts[0]))).min();
        Ok(Proof { known: KnownZeros::new(&plan, &values)?, plan, values, bound, loci: Vec::new(), sieves: Vec::new() })
    }

    /// The points found so far, on the user's model and up to the sign of y.
    pub fn points(&self) -> impl Iterator<Item = &RationalPoint> {
        self.known.by_abscissa.values().flat_map(|zero| &zero.points)
    }

    /// The locus with the fewest open zeros.
    pub fn best(&self) -> Option<&Locus> {
        self.loci.iter().min_by_key(|locus| locus.open().count())
    }

    pub fn is_complete(&self) -> bool {
        self.best().is_some_and(|locus| locus.open().next().is_none())
    }

    /// Whether at every prime a known point lies in an open ball with several zeros. No sieve can remove that.
    pub fn has_multiple_point(&self) -> bool {
        let is_on_point = |zero: &Zero| zero.count > 1 && self.known.points_of(zero, self.plan.method).next().is_some();
        self.loci.iter().all(|locus| locus.open().any(is_on_point))
    }

    pub fn is_quoted(&self) -> bool {
        self.values.is_quoted
            || self.plan.quotients.iter().flat_map(|quotient| &quotient.pairings).any(|gram| gram.is_quoted)
    }

    /// The locus to at least so many digits, after what it shows of new points has been kept.
    fn locus(&mut self, p: u64, digits: i64) -> Result<Locus> {
        let locus = until_exact(digits, |attempt| {
            if attempt.index == DEPENDENT_ATTEMPTS {
                refuse!(
                    Unsupported,
                    "the integrals of the generators are dependent at p = {p}, to {} digits, as they are when a factor of \
                     the Jacobian has a rank above its dimension; no method here applies",
                    attempt.working / 2 - 2
                );
            }
            Locus::new(&self.plan, &self.values, p, attempt.working)
        })?;
        locus.recognise(&self.plan, &self.values, &mut self.known)?;
        Ok(locus)
    }

    /// Adds a locus, in place of any at the same prime.
    pub fn add_locus(&mut self, p: u64, digits: i64) -> Result<()> {
        let locus = self.locus(p, digits)?;
        self.loci.retain(|other| other.p != p);
        self.loci.push(locus);
        Ok(self.judge()?)
    }

    fn judge(&mut self) -> Step<()> {
        self.loci.iter_mut().try_for_each(|locus| locus.judge(self.plan.method, &self.known, self.bound.as_ref()))
    }

    /// Goes on until the list is proved complete, or the effort is spent.
    pub fn run(&mut self, effort: u32) -> Result<()> {
        // A curve of genus 1 fills its Jacobian, so a larger sieve removes no more.
        let rounds = if self.plan.model.equation().genus() > 1 { effort } else { 1 };
        let bits = self.bound.as_ref().map_or(FIRST_BITS, |bound| f64::from(2 * bound.significant_bits() + 4));
        let primes: Vec<u64> = primes_from(3).filter(|&p| self.plan.is_good(p)).take(1 + 2 * rounds as usize).collect();
        for round in 0..rounds {
            watch::report("rounds", round as usize, rounds as usize)?;
            for &p in &primes[self.loci.len()..3 + 2 * round as usize] {
                self.add_locus(p, digits_for(bits, p))?;
                if self.is_complete() {
                    return Ok(());
                }
            }
            if round == 0
                && self.has_multiple_point()
                && self.plan.covers.len() == 1
                && self.plan.method == Chabauty::Coleman
            {
                self.known.annihilator = RationalAnnihilator::new(&self.plan.quotients[0], self.loci[0].p, effort)?;
                self.judge()?;
            }
            self.sieve(round)?;
            if round > 0 && self.has_multiple_point() {
                break;
            } else if !self.is_complete() && (round % 2 == 1 || round + 1 == rounds) {
                self.look_closer(bits + FIRST_BITS * f64::from(if round + 1 == rounds { effort } else { 1 + round }))?;
            }
            if self.is_complete() {
                break;
            }
        }
        Ok(())
    }

    /// A zero that stays may be a large point, or several zeros that are close together.
    fn look_closer(&mut self, bits: f64) -> Result<()> {
        let Some(best) = self.best() else { return Ok(()) };
        let (p, has_cluster) = (best.p, best.open().any(|zero| zero.count > 1));
        let mut finer = self.locus(p, digits_for(bits, p))?;
        finer.judge(self.plan.method, &self.known, self.bound.as_ref())?;
        if let Some(place) = self.loci.iter_mut().find(|locus| locus.p == p && has_cluster) {
            // What was proved of a ball holds for the balls inside it.
            for zero in finer.zeros.iter_mut().filter(|zero| zero.fate == Fate::Open) {
                zero.fate =
                    place.zeros.iter().find(|coarse| coarse.covers(zero)).map_or(Fate::Open, |coarse| coarse.fate);
            }
            *place = finer;
        }
        Ok(self.judge()?)
    }

    fn sieve(&mut self, round: u32) -> Result<()> {
        let is_linear = self.plan.method == Chabauty::Coleman;
        let q = (if is_linear { 60u64 } else { 120 } << round.min(10)).min(REDUCTION_LIMIT);
        let size =
            SieveSize { q, ell: 20 + 10 * u64::from(round), list: 1 << (10 + round.min(6)), budget: 200_000 << round };
        self.plan.quotients.iter_mut().try_for_each(|quotient| quotient.reductions.extend(size.q).map(drop))?;
        let record = sieve(&self.plan, &mut self.loci, &size, self.sieves.len())?;
        self.sieves.push(record);
        Ok(self.judge()?)
    }
}

/// The proof of each case, from the first attempt that completes them, or else from the first that ran. A case that a point
/// contradicts is left out.
pub fn prove(problem: &Problem) -> Result<Vec<Proof>> {
    let mut first = None;
    for attempt in 0.. {
        let run = |plan| Proof::new(plan, problem).and_then(|mut proof| proof.run(problem.effort).map(|()| proof));
        let outcome = Plan::cases(problem, attempt).and_then(|cases| {
            let mut proofs = Vec::from_iter(cases.into_iter().map(run));
            if proofs.iter().any(Result::is_ok) {
                proofs.retain(|proof| !matches!(proof, Err(Error::Invalid(_))));
            }
            proofs.into_iter().collect::<Result<Vec<_>>>()
        });
        let may_improve = match &outcome {
            Ok(proofs) if proofs.is_empty() => break,
            Ok(proofs) if proofs.iter().all(Proof::is_complete) => return outcome,
            Ok(proofs) => proofs.iter().any(Proof::has_multiple_point),
            Err(Error::Unsupported(_)) => true,
            Err(Error::Limit(_)) if attempt > 0 => false,
            Err(_) => return outcome,
        };
        if first.as_ref().is_none_or(|first: &Result<_>| first.is_err() && outcome.is_ok()) {
            first = Some(outcome);
        }
        if !may_improve {
            break;
        }
    }
    first.unwrap_or_else(|| Err(Stop::fault("no plan was made").into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::Equation;
    use crate::fields::Number;
    use crate::jacobian::model::OtherModel;

    #[test]
    fn on_a_bielliptic_curve_an_endomorphism_gives_the_points_that_the_quotients_give() {
        for f in [[-1, 0, 1, 0, 1, 0, 3], [1, 0, 1, 0, 0, 0, 1], [-1, 0, 19, 0, -3, 0, 1]] {
            let equation = Equation::new(&f.map(Number::from), &[]).unwrap().into();
            let (generators, factors, quotient_ranks) = Default::default();
            let problem = Problem {
                equation,
                generators,
                rank: Some(2),
                quotient_ranks,
                factors,
                is_integral: false,
                p: None,
                search: 100,
                effort: 6,
            };
            let plan =
                Plan::with_endomorphisms(&problem, OtherModel::small(&problem.equation, None).unwrap(), Vec::new())
                    .unwrap();
            let mut new = Proof::new(Plan { found: Vec::new(), ..plan }, &problem).unwrap();
            new.run(6).unwrap();
            let abscissas = |proof: &Proof| {
                std::collections::BTreeSet::from_iter(proof.points().map(|point| point.abscissa.clone()))
            };
            assert!(abscissas(&new) == abscissas(&prove(&problem).unwrap()[0]));
            // The function is even, so a point that x ↦ −x fixes is a double zero. Only the quotients settle that.
            let has_fixed_point = f[6] == 1;
            assert_eq!((new.is_complete(), new.has_multiple_point()), (!has_fixed_point, has_fixed_point));
        }
    }
}
