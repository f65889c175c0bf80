//! Saturation at one prime ℓ: either the maps to Z/ℓ leave no combination, or one that they leave is divided.

use super::basis::Basis;
use super::characters::Trial;
use super::exact::size;
use super::group::Group;
use crate::algebra::{Field, Polynomials};
use crate::fields::PrimeField;
use crate::jacobian::law::{Class, Combination};
use crate::kernel::nearest_word;
use crate::runtime::Result;
use rug::Integer;

/// The bits of maps that must kill a combination before it is divided. Each failure doubles them.
const PATIENCE: u32 = 8;
const ROUNDS: u32 = 4;
/// The most combinations that are divided in one round.
const MOST_LINES: usize = 16;
/// Up to this ℓ, the reductions are the cheaper maps.
pub const SMALL_PRIMES: u64 = 5;

/// The ℓ-part of the torsion, as far as it is known.
#[derive(Default)]
pub struct KnownTorsion {
    /// No fewer generate that.
    pub generators: Vec<Class>,
    /// Unless it holds every class of order ℓ: the exponent of a power of ℓ that kills the whole ℓ-part.
    pub doubt: Option<u32>,
}

/// The multiple of a combination whose weights, taken nearest to zero, promise the smallest class.
fn shortest(classes: &[Class], vector: &[u64], ell: u64) -> Vec<i64> {
    let multiple = |n: u64| Vec::from_iter(vector.iter().map(|c| nearest_word(c * n % ell, ell)));
    let height = |weights: &Vec<i64>| {
        weights.iter().zip(classes).map(|(w, class)| (w * w) as f64 * size(&class.u) as f64).sum::<f64>() as u64
    };
    (1..=ell.div_ceil(2).min(ell - 1)).map(multiple).min_by_key(height).unwrap_or_default()
}

impl Group {
    /// The most reductions for one prime.
    pub(super) fn reach(&self) -> usize {
        (1 << (self.effort + 10)) / self.law.genus().pow(2)
    }

    /// Bits for the lift of a quotient. That lies in the box that the classes span, and its v is a few times as long as its u.
    pub(super) fn quotient_bits(&self, classes: &[Class], round: u32) -> u64 {
        let length = classes.iter().map(|class| size(&class.u)).sum::<u64>() * classes.len() as u64;
        ((length + 4 * size(&self.law.f) + 32) * (self.law.genus() as u64 + 2)) << round
    }

    /// One step: whether a combination was divided, and the group enlarged by the quotient.
    fn enlarge(
        &mut self,
        basis: &mut Basis,
        torsion: &mut KnownTorsion,
        vector: &[u64],
        ell: u64,
        round: u32,
    ) -> Result<bool> {
        let (rank, classes) = (basis.classes.len(), [&basis.classes[..], &torsion.generators].concat());
        let mut vector = vector.to_vec();
        let first = vector.iter().position(|&c| c != 0).unwrap_or(0);
        let free = vector.len();
        vector.resize(classes.len(), 0);
        // Where the maps do not see the torsion, each of its classes is tried.
        let count =
            if torsion.doubt.is_some() { ell.saturating_pow(torsion.generators.len() as u32).min(64) } else { 1 };
        for index in 0..count {
            for place in (rank.max(free)..classes.len()).filter(|_| count > 1) {
                vector[place] = index / ell.saturating_pow((place - rank) as u32) % ell;
            }
            let weights = match first < rank {
                true => shortest(&classes, &vector, ell),
                false => PrimeField(ell)
                    .scaled(&vector, &PrimeField(ell).inverse(&vector[first])?)
                    .iter()
                    .map(|&c| c as i64)
                    .collect(),
            };
            let terms: Combination =
                classes.iter().cloned().zip(weights.iter().map(|&w| w.into())).filter(|(_, w)| *w != 0).collect();
            let Some(quotient) = self.divide(&terms, ell, self.quotient_bits(&classes, round), round)? else {
                continue;
            };
            if first < rank {
                basis.push(quotient, Integer::new());
                basis
                    .eliminate(&self.law, weights[..rank].iter().chain([&(ell as i64)]).map(|&w| w.into()).collect())?;
            } else {
                torsion.generators[first - rank] = quotient;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Enlarges the basis and the torsion, and tells whether they are then proved saturated at ℓ.
    pub(super) fn saturate(&mut self, basis: &mut Basis, torsion: &mut KnownTorsion, ell: u64) -> Result<bool> {
        let (killed, mut round) = (torsion.doubt.unwrap_or(0), 0);
        while round < ROUNDS {
            let seen = if torsion.doubt.is_some() { &[] } else { &torsion.generators[..] };
            let uses_logarithm = !basis.classes.is_empty() && (ell > SMALL_PRIMES || killed > 0);
            // A first round that is short spares a long search for maps where the combination is a multiple.
            let reach = if round == 0 { self.reach().min(200) } else { self.reach() };
            let trial = Trial { ell, killed, uses_logarithm, patience: PATIENCE << round, reach };
            let kernel = self.kernel(&[&basis.classes[..], seen].concat(), trial)?;
            if kernel.vectors.is_empty() {
                return Ok(true);
            }
            let mut is_enlarged = false;
            for vector in kernel.lines().take(MOST_LINES).filter(|_| round > 0 || kernel.has_met_a_spare_map) {
                is_enlarged = is_enlarged || self.enlarge(basis, torsion, &vector, ell, round)?;
            }
            if let ([vector], 2, None, false) = (&kernel.vectors[..], ell, torsion.doubt, is_enlarged) {
                let classes = basis.classes.iter().chain(&torsion.generators).zip(vector).filter(|(_, c)| **c == 1);
                if self.is_twice_an_odd_class_alone(&Vec::from_iter(classes.map(|(class, _)| class.clone())), round)? {
                    return Ok(true);
                }
            }
            round = if is_enlarged { 0 } else { round + 1 };
        }
        Ok(false)
    }
}
