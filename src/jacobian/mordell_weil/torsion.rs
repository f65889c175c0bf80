//! The torsion subgroup: its classes of prime order are lifted from a reduction, and then it is saturated.

use super::basis::Basis;
use super::exact::size;
use super::group::Group;
use super::saturation::KnownTorsion;
use super::sylow::Sylow;
use crate::jacobian::classes::binary_form;
use crate::jacobian::law::Class;
use crate::jacobian::nagell_lutz::abscissa_bound;
use crate::runtime::{Result, Step, refuse};
use rug::Integer;

/// The reductions whose structure bounds the torsion. Those past the first count serve only while it is not proved.
const STRUCTURES: [usize; 2] = [8, 60];

/// The ℓ-part, by the exponents of its cyclic summands from the largest down.
pub struct Part {
    pub ell: u64,
    pub(super) known: KnownTorsion,
    pub exponents: Vec<u32>,
    /// Those of a group into which it injects. They are its own if it is proved.
    pub bound: Vec<u32>,
}

/// The invariant factors of the sum of some ℓ-groups, from the largest down.
pub fn invariants<'a>(parts: impl Iterator<Item = (u64, &'a Vec<u32>)>) -> Vec<Integer> {
    let mut invariants = Vec::new();
    for (ell, exponents) in parts {
        invariants.resize(invariants.len().max(exponents.len()), Integer::from(1));
        invariants.iter_mut().zip(exponents).for_each(|(n, &k)| *n *= Integer::from(Integer::u_pow_u(ell as u32, k)));
    }
    invariants
}

impl Group {
    /// A subgroup's i-th largest summand is no larger than that of the group.
    fn bound(&mut self, ell: u64, count: usize) -> Step<Vec<u32>> {
        let most = self.torsion_bound.clone().remove_factor(&ell.into()).1;
        let mut bound = Vec::from_iter((1..=most).map(|i| most / i).take(2 * self.law.genus()));
        for index in 0..if most > 1 { count } else { 0 } {
            let Some(at) = self.orders.reduced(index, &self.law)? else { continue };
            if let Some(group) = Sylow::whole(&at, ell, &[])? {
                bound = bound.into_iter().zip(group.exponents()).map(|(a, b)| a.min(b)).collect();
            }
        }
        Ok(bound)
    }

    fn exponents(&mut self, ell: u64, classes: &[Class]) -> Result<Vec<u32>> {
        for index in 0.. {
            let Some(at) = self.large.reduced(index, &self.law)? else { continue };
            let residues: Option<Vec<_>> =
                classes.iter().map(|class| at.class(&self.law, class)).collect::<Step<_>>()?;
            match residues.map(|residues| Sylow::generated(&at, ell, &residues)).transpose()? {
                Some(Some(group)) => return Ok(group.exponents()),
                Some(None) => break,
                None => {}
            }
        }
        refuse!(
            Limit,
            "the torsion has over 10^10 classes of order {ell}, which is past the limit; no option raises that"
        )
    }

    /// Bits of a modulus that shows every class of order ℓ, where that is known.
    ///
    /// On a cubic its x is bounded by Nagell and Lutz, and then its y by the equation. In odd degree or even genus a class of
    /// order 2 is a factor of f, which Mignotte bounds.
    fn order_bits(&self, ell: u64) -> Option<u64> {
        let (f, law) = (&self.law.f, &self.law);
        let length = match f.len() {
            4 => 2 * u64::from(abscissa_bound(&binary_form(&self.equation)).significant_bits()),
            _ if ell == 2 && (law.has_odd_degree() || law.genus().is_multiple_of(2)) => 2 * f.len() as u64,
            _ => return None,
        };
        Some(2 * (length + size(f)) + 32)
    }

    fn part(&mut self, ell: u64) -> Result<Part> {
        let (mut bound, mut known) = (self.bound(ell, STRUCTURES[0])?, KnownTorsion::default());
        let mut has_all_of_order_ell = false;
        for round in 0..2 {
            let bits = self.order_bits(ell).unwrap_or_else(|| self.quotient_bits(&[], 2 * round));
            let (found, is_exhaustive) = self.of_order(ell, bound.len(), bits, round)?;
            known.generators = std::cmp::max_by_key(known.generators, found, Vec::len);
            has_all_of_order_ell =
                known.generators.len() == bound.len() || is_exhaustive && self.order_bits(ell).is_some();
            if has_all_of_order_ell {
                break;
            } else if round == 0 {
                bound = self.bound(ell, STRUCTURES[1])?;
            }
        }
        let is_saturated = bound.iter().all(|&k| k == 1) || self.saturate(&mut Basis::default(), &mut known, ell)?;
        let exponents = self.exponents(ell, &known.generators)?;
        if has_all_of_order_ell && is_saturated {
            bound = exponents.clone();
        } else if has_all_of_order_ell {
            bound = self.bound(ell, STRUCTURES[1])?;
            bound.truncate(exponents.len());
        }
        known.doubt = bound.first().copied().filter(|_| bound != exponents);
        Ok(Part { ell, known, exponents, bound })
    }

    pub fn torsion(&mut self) -> Result<Vec<Part>> {
        self.torsion_primes()?.into_iter().map(|ell| self.part(ell)).collect()
    }
}
