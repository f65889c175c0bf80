//! The choice of a method for tiny integrals, by measured costs. No result depends on it.

use super::path;
use crate::algebra::Poly;
use crate::coleman::chords::{Base, EvenModel};
use crate::fields::{BurstSizes, LocalField};
use crate::kernel::{FIXED_WORDS, floor_log, product_cost};
use crate::runtime::Step;

/// Each factor p that brings T nearer costs a digit of inexact input, so that comes only near enough for so many terms.
const FRUGAL_TERMS: i64 = 40;

#[derive(Clone, Copy)]
pub struct TinyMethod {
    /// The closeness to R at which further rungs cost more than the terms of the tiny integral that they save.
    pub closeness: i64,
    /// The most that the base loses to its branch, or to a denominator that will be integrated.
    pub loss: i64,
    pub by_path: bool,
    /// Whether the input is inexact.
    pub is_frugal: bool,
}

/// Products of residues in a chord and the terms read from it.
fn chord_cost(g: f64) -> f64 {
    (60.0 + 6.0 * g) * g * g + 300.0
}

impl TinyMethod {
    pub fn new<K: LocalField>(
        model: &EvenModel<K>,
        base: &Base<K>,
        denominators: &[&Poly<K>],
        digits: i64,
        is_frugal: bool,
    ) -> Step<Self> {
        let (k, mut loss, mut paths) = (model.k, base.ordinate_loss(), Vec::new());
        for a in denominators {
            loss = loss.max(base.pole_loss(k, a)?);
        }
        if K::HAS_SHORT_INTEGERS && base.is_separable && k.prime() != 2 {
            paths = path::sizes(model, base, denominators)?;
        }
        let (p, e) = (k.prime(), k.ramification_index());
        let method = Self::cheapest(p, model.genus(), digits / e, &paths);
        // From a closeness above e/(p − 1), each factor p of the multiplier adds e.
        let (least, further) = (loss + 1 + e / (p as i64 - 1), loss + e * (method.closeness - 1));
        let closeness = least + if is_frugal { further.min((digits / FRUGAL_TERMS).max(loss / 3)) } else { further };
        Ok(TinyMethod { closeness, loss, by_path: method.by_path && !is_frugal, is_frugal })
    }

    /// For two simple poles, if no coefficient is short. Other methods seldom climb further.
    pub fn guess(p: u64, g: usize, digits: i64) -> Self {
        let modulus = digits as f64 * (p as f64).log2();
        let sizes = BurstSizes { degree: g, span: 2 * g + 3, feeds: 2, modulus, coefficients: modulus };
        let paths = if modulus > 64.0 * FIXED_WORDS as f64 { 3 } else { 0 };
        Self::cheapest(p, g, digits, &[sizes; 3][..paths])
    }

    fn cheapest(p: u64, g: usize, digits: i64, paths: &[BurstSizes]) -> Self {
        let (g, n, digit) = (g as f64, digits as f64, (p as f64).log2());
        // A series of m terms takes 4g²m² products.
        let closeness = ((8.0 * g * g * n * n / (chord_cost(g) * digit)).cbrt() as i64).max(1);
        let mut method = TinyMethod { closeness, loss: 0, by_path: false, is_frugal: false };
        if paths.is_empty() || !paths.iter().all(|path| path.fits()) {
            return method;
        }
        let product = product_cost(n * digit) + 100.0;
        let climb = |closeness: i64| closeness as f64 * digit * chord_cost(g) * product;
        let mut least = climb(closeness) + (2.0 * g * n / closeness as f64).powi(2) * product;
        for closeness in std::iter::successors(Some(1), |c| Some(c + 1 + c / 4)).take_while(|&c| c <= closeness) {
            let cost = climb(closeness) + paths.iter().map(|path| path.cost(closeness as f64 * digit)).sum::<f64>();
            if cost < least {
                (least, method) = (cost, TinyMethod { closeness, by_path: true, ..method });
            }
        }
        method
    }

    /// A guess of the digits that the last chords and the tiny integral will lose.
    pub fn guard(self, p: u64, digits: i64) -> i64 {
        3 * (self.closeness - 1) + if self.by_path { 2 * floor_log(p, digits) + digits.isqrt() / 2 } else { 0 }
    }
}
