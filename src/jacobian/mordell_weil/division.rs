//! Dividing a rational class by ℓ: in J(F_p), then modulo powers of p by Newton's method, and then by reading fractions.
//!
//! A quotient counts only once it has been checked over Q.

use super::auxiliary::Reduced;
use super::group::Group;
use super::sylow::Sylow;
use crate::algebra::{Field, Polynomials, Quotients, reversed};
use crate::fields::{IntegersMod, Number, Numbers};
use crate::jacobian::law::{Class, Combination, Jacobian};
use crate::jacobian::rational::short_fraction;
use crate::runtime::{Random, Result, Step, Stop, watch};
use rug::Integer;

/// The primes among which the one with the fewest quotients is taken, and the most quotients that are lifted.
const PRIMES: usize = 6;
const MOST_QUOTIENTS: u64 = 1 << 10;
/// The bases that are drawn before a lift is given up.
const DRAWS: u64 = 12;

/// What became of one quotient modulo p.
enum DivisionLift {
    Rational(Class),
    /// It is no rational class of this size with the same degree.
    TooLarge,
    Failed,
}

impl Jacobian<IntegersMod> {
    /// With w = (f − v²)/u, a pair moves on the curve by δu = 2vτ and δv = −wτ. That changes the integral of x^j·dx/2y by
    /// minus the sum of the residues of x^j·τ/u.
    fn moved(&self, a: &Class<Integer>, along_u: &[Integer], along_v: &[Integer]) -> Class<Integer> {
        let k = &self.k;
        let v = k.trimmed(k.poly_add(&a.v, &k.remainder(along_v, &a.u)));
        Class { u: k.poly_add(&a.u, &k.remainder(along_u, &a.u)), v, n: a.n }
    }

    /// A pair that lies on the curve to half the digits, moved onto it. Some 2v + λw is a unit, as the curve is smooth.
    fn onto_curve(&self, a: &Class<Integer>) -> Step<Class<Integer>> {
        let k = &self.k;
        let (w, residual) = k.divide(&k.poly_sub(&self.f, &k.poly_mul(&a.v, &a.v)), &a.u);
        let step = |lambda| {
            let unit = k.poly_add(&k.scaled(&a.v, &k.integer(2)), &k.scaled(&w, &k.integer(lambda)));
            let along_v = k.mul_mod(&residual, &self.inverse_mod(&unit, &a.u).ok()?, &a.u);
            Some(self.moved(a, &k.scaled(&along_v, &k.integer(lambda)), &along_v))
        };
        (0..=a.u.len() as i64).find_map(step).ok_or(Stop::UnluckyDraw)
    }

    /// From a class with ℓ·class + terms = 0 to half the digits, the one to all. The error is read beside a general base.
    fn newton(
        &self,
        class: &Class<Integer>,
        ell: u64,
        mut terms: Combination<Integer>,
        base: &Class<Integer>,
    ) -> Step<Class<Integer>> {
        let k = &self.k;
        terms.push((class.clone(), ell.into()));
        let end = self.shifted_sum(base, &terms)?;
        if (end.u.len(), end.n) != (base.u.len(), base.n) {
            return Err(Stop::UnluckyDraw);
        }
        let over_v = self.inverse_mod(&k.scaled(&base.v, &k.integer(-2 * ell as i64)), &base.u)?;
        let error = k.mul_mod(&k.poly_sub(&end.u, &base.u), &over_v, &base.u);
        let residues = Vec::from_iter((0..class.u.len() - 1).map(|j| k.residue_sum(&k.raised(&error, j), &base.u)));
        let tau = reversed(&k.series_mul(&reversed(&class.u), &residues, residues.len()));
        let twice_v = k.scaled(&class.v, &k.integer(2));
        Ok(self.moved(class, &k.poly_mul(&twice_v, &tau), &k.poly_neg(&k.poly_mul(&self.cofactor(class), &tau))))
    }
}

/// The pair over Q with these residues, if its fractions are short and it lies on the curve.
fn recognised(exact: &Jacobian<Numbers>, class: &Class<Integer>, modulus: &Integer) -> Option<Class> {
    let fraction = |residue| short_fraction(residue, modulus).map(Number::from);
    let u: Vec<Number> = class.u.iter().map(fraction).collect::<Option<_>>()?;
    let v = Numbers.trimmed(class.v.iter().map(fraction).collect::<Option<_>>()?);
    let residual = Numbers.trimmed(Numbers.remainder(&Numbers.poly_sub(&exact.f, &Numbers.poly_mul(&v, &v)), &u));
    (residual.is_empty() && (class.n == 0 || exact.slope().is_some())).then_some(Class { u, v, n: class.n })
}

/// The equation ℓ·Q + terms = 0, at one prime.
struct Divider<'a> {
    exact: &'a Jacobian<Numbers>,
    at: &'a Reduced,
    ell: u64,
    terms: &'a [(Class, Integer)],
    /// Of the modulus at which the lifting ends.
    bits: u64,
}

impl Divider<'_> {
    fn lift_beside(&self, start: &Class<u64>, base: &Class<u64>) -> Step<Option<Class>> {
        let [mut class, mut base] = [start, base].map(|class| class.convert(|&c| Integer::from(c)));
        let (mut k, mut slope) =
            (IntegersMod(self.at.q.into()), self.at.law.slope().map(|&slope| Integer::from(slope)));
        while u64::from(k.0.significant_bits()) < self.bits {
            watch::poll()?;
            k.0.square_mut();
            let residues = |numbers: &[Number]| {
                let residue = |c: &Number| k.div(&k.reduce(c.centre().numer()), &k.reduce(c.centre().denom()));
                numbers.iter().map(residue).collect::<Step<Vec<_>>>()
            };
            let f = residues(&self.exact.f)?;
            slope = slope.map(|s| k.over(&k.add(&s, &k.div(&f[f.len() - 1], &s)?), 2)).transpose()?;
            let law = Jacobian::new(k.clone(), f, slope.clone())?;
            let term = |(a, n): &(Class, Integer)| {
                Ok((law.reduced(Class { u: residues(&a.u)?, v: residues(&a.v)?, n: a.n })?, n.clone()))
            };
            base = law.onto_curve(&base)?;
            if class.u.len() > 1 {
                class = law.newton(
                    &law.onto_curve(&class)?,
                    self.ell,
                    self.terms.iter().map(term).collect::<Step<_>>()?,
                    &base,
                )?;
            }
            if let Some(quotient) = recognised(self.exact, &class, &k.0) {
                let relation = [self.terms, &[(quotient.clone(), self.ell.into())]].concat();
                if self.exact.sum(&relation)?.is_zero() {
                    return Ok(Some(quotient));
                }
            }
        }
        Ok(None)
    }

    fn lift(&self, start: &Class<u64>) -> Step<DivisionLift> {
        let g = self.exact.genus();
        for seed in 0..DRAWS {
            let base = self.at.random_sum(g, &mut Random::new(seed))?;
            match (base.u.len() == g + 1).then(|| self.lift_beside(start, &base)) {
                Some(Ok(found)) => return Ok(found.map_or(DivisionLift::TooLarge, DivisionLift::Rational)),
                Some(Err(Stop::Refused(error))) => return Err(error.into()),
                _ => {}
            }
        }
        Ok(DivisionLift::Failed)
    }
}

/// The combinations of the bottoms, one for each line if `are_lines`, with the fewest terms first.
fn translates(group: &Sylow, ell: u64, are_lines: bool) -> impl Iterator<Item = Combination<u64>> {
    let count = ell.saturating_pow(group.bottoms.len() as u32).min(MOST_QUOTIENTS);
    let weights =
        move |index: u64| std::iter::successors(Some(index), move |rest| Some(rest / ell)).map(move |rest| rest % ell);
    let is_line = move |&index: &u64| index > 0 && weights(index).find(|&weight| weight != 0) == Some(1);
    let translate = move |index| group.bottoms.iter().cloned().zip(weights(index).map(Integer::from)).collect();
    (0..count).filter(move |index| !are_lines || is_line(index)).map(translate)
}

impl Group {
    /// A prime on whose reduction of this model the classes are defined, with as few elements of order ℓ as can be.
    fn prime_for_division(&mut self, ell: u64, terms: &[(Class, Integer)], round: u32) -> Step<Option<Reduced>> {
        let (mut best, mut tried) = (None::<(usize, Reduced)>, 0);
        for index in (round as usize * 2 * PRIMES..).take(8 * PRIMES) {
            let Some(at) = self.large.reduced(index, &self.law)?.filter(|at| at.change.is_none() && at.q != ell) else {
                continue;
            };
            let rank = Sylow::whole(&at, ell, &[])?.map(|group| group.basis.len());
            let Some(rank) = rank.filter(|_| at.sum(&self.law, terms).is_ok_and(|sum| sum.is_some())) else { continue };
            best = best.filter(|(least, _)| *least <= rank).or(Some((rank, at)));
            tried += 1;
            if rank == 0 || tried == PRIMES {
                break;
            }
        }
        Ok(best.map(|(_, at)| at))
    }

    /// A Q with ℓ·Q + terms = 0, if one is found whose fractions need a modulus of at most so many bits.
    pub(super) fn divide(
        &mut self,
        terms: &[(Class, Integer)],
        ell: u64,
        bits: u64,
        round: u32,
    ) -> Result<Option<Class>> {
        let Some(at) = self.prime_for_division(ell, terms, round)? else { return Ok(None) };
        let (Some(group), Some(sum)) = (Sylow::whole(&at, ell, &[])?, at.sum(&self.law, terms)?) else {
            return Ok(None);
        };
        // Away from ℓ there is one quotient. What is then left lies in the ℓ-part, and its coordinates are divided.
        let power = at.order.clone() / at.cofactor(ell);
        let inverse = (power.clone() * ell).invert(&at.cofactor(ell)).unwrap_or_default() * power;
        let mut first = at.law.multiple(&sum, -inverse)?;
        let rest = at.law.add(&sum, &at.law.multiple(&first, ell)?)?;
        for ((generator, _), coordinate) in group.basis.iter().zip(group.log(&rest)?) {
            if !coordinate.is_divisible_u(ell as u32) {
                return Ok(None);
            }
            first = at.law.add(&first, &at.law.multiple(generator, -coordinate / ell)?)?;
        }
        let division = Divider { exact: &self.law, at: &at, ell, terms, bits };
        for translate in translates(&group, ell, false) {
            if let DivisionLift::Rational(quotient) = division.lift(&at.law.add(&first, &at.law.sum(&translate)?)?)? {
                return Ok(Some(quotient));
            }
        }
        Ok(None)
    }

    /// Independent classes of order ℓ, and whether they span all whose fractions need a modulus of at most so many bits, and
    /// whose degree does not drop modulo any large good prime. It stops at `most`.
    pub(super) fn of_order(&mut self, ell: u64, most: usize, bits: u64, round: u32) -> Result<(Vec<Class>, bool)> {
        let Some(at) = self.prime_for_division(ell, &[], round)? else { return Ok((Vec::new(), false)) };
        let Some(group) = Sylow::whole(&at, ell, &[])? else { return Ok((Vec::new(), false)) };
        let division = Divider { exact: &self.law, at: &at, ell, terms: &[], bits };
        let (mut found, mut residues, mut span) = (Vec::new(), Vec::new(), Sylow::generated(&at, ell, &[])?);
        let mut is_exhaustive = ell.saturating_pow(group.bottoms.len() as u32) <= MOST_QUOTIENTS;
        let singles = group.bottoms.iter().map(|bottom| vec![(bottom.clone(), Integer::from(1))]);
        let others = translates(&group, ell, true).filter(|terms| terms.iter().filter(|(_, n)| *n != 0).count() > 1);
        for translate in singles.chain(others) {
            let residue = at.law.sum(&translate)?;
            if found.len() == most {
                break;
            } else if span.as_ref().map(|span| span.weights(&residue)).transpose()?.flatten().is_none() {
                match division.lift(&residue)? {
                    DivisionLift::Rational(class) if at.class(&self.law, &class)?.as_ref() == Some(&residue) => {
                        found.push(class);
                        residues.push(residue);
                        span = Sylow::generated(&at, ell, &residues)?;
                    }
                    DivisionLift::TooLarge => {}
                    _ => is_exhaustive = false,
                }
            }
        }
        Ok((found, is_exhaustive))
    }
}
