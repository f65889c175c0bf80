//! Measured guesses of the digits, memory and work that integrals take. No result depends on them.

use super::tiny::TinyMethod;
use crate::cohomology::frobenius::kedlaya::terms_needed;
use crate::cohomology::{ComponentGroup, Crystal, ExtensionCrystal, Subspace};
use crate::fields::Place;
use crate::fields::{Attempt, LocalField, Qp};
use crate::kernel::{digits_in_words, fixed_width, product_cost, valuation};
use crate::runtime::{Result, watch};
use rug::Integer;

/// The sizes that a request starts from.
pub struct LadderEstimate {
    pub multiplier: Integer,
    /// Whether the multiplier is #J(F_q), and so takes every class into the kernel of reduction.
    pub is_good: bool,
    /// A first guess of the guard digits.
    pub guard: i64,
    /// How far below 0 an integral's valuation is likely to be.
    pub anomaly: i64,
    /// At a bad place, if the divisors reach beyond the outer component.
    pub group: Option<ComponentGroup>,
    /// At a bad place, whether the curve or an x is inexact. Then each factor p of a multiplier costs a digit for good.
    pub is_frugal: bool,
}

impl LadderEstimate {
    /// `subspace` is the one that will be used, if any.
    pub fn new(curve: &Crystal, digits: i64, subspace: Option<&Subspace>) -> Result<Self> {
        let (p, g) = (curve.prime(), curve.model.genus());
        let multiplier = if subspace == Some(&Subspace::UnitRoot) {
            // Integrals of holomorphic forms are mostly divisible by p, which spares two digits of Frobenius.
            let planned = if p > 100 { digits - 2 } else { digits + 2 };
            Self::afford(p, g, digits)?;
            curve.require_ordinary(planned)?;
            curve.multiplier(planned)?
        } else {
            curve.multiplier(1)?
        };
        Ok(Self::of((p, 1, 1), g, digits, multiplier, curve.model.is_good))
    }

    /// The same over an extension, in powers of its uniformiser.
    pub fn at_place(curve: &ExtensionCrystal, digits: i64, subspace: Option<&Subspace>) -> Result<Self> {
        let (place, g) = (&curve.place, curve.model.genus());
        let (p, e) = (place.prime(), place.ramification_index());
        Self::afford_at(place, g, digits)?;
        if subspace == Some(&Subspace::UnitRoot) {
            curve.require_ordinary(if p > 100 && e == 1 { digits - 2 } else { digits + 2 * e })?;
        }
        Ok(Self::of((p, e, place.residue_degree()), g, digits / e, curve.multiplier(1)?, curve.model.is_good))
    }

    fn of((p, e, f): (u64, i64, usize), g: usize, digits: i64, multiplier: Integer, is_good: bool) -> Self {
        let anomaly = e * valuation(&multiplier, &p.into());
        // Chords lose digits where they degenerate modulo π, about once in q steps.
        let degeneracy =
            ((10.0 + 8.0 * (g as f64).ln() + 0.7 * g as f64) * 1.6 / (f as f64 * (p as f64).log2())) as i64;
        let guard = 3 * e - 2 + 2 * anomaly + degeneracy + e * TinyMethod::guess(p, g, digits).guard(p, digits);
        // At 2 the square root of f converges on smaller discs, and at a bad place more factors p are needed.
        let further = if p == 2 { 40 * e } else { 0 } + if is_good { 0 } else { 2 * degeneracy + 4 * e };
        // A height is divided by 16, and at a bad place the integrals can have denominators.
        let anomaly = anomaly + if p == 2 { 4 * e } else { 0 } + if is_good { 0 } else { 2 * e };
        LadderEstimate { multiplier, is_good, guard: guard + further, anomaly, group: None, is_frugal: false }
    }

    /// For ladders that reach that part of the component group. `lost` is the valuation of its order.
    pub fn reaching(self, group: ComponentGroup, lost: i64) -> Self {
        LadderEstimate { guard: self.guard + 2 * lost, group: Some(group), ..self }
    }

    /// Whether an attempt leaves the identity component to a field with fewer digits. Later ones do not, in case the
    /// order of the class has been guessed wrongly.
    pub fn narrows(&self, attempt: Attempt) -> bool {
        attempt.index < 3 && 4 * self.spare_digits() > attempt.working
    }

    /// A chord loses up to half of the thickness of a node, and rounding its piece needs three times as much. One that
    /// passes from one of two lines to the other loses twice the thickness.
    fn spare_digits(&self) -> i64 {
        let factor = |group: &ComponentGroup| if group.is_two_lines { 5 } else { 2 };
        self.group.as_ref().map_or(0, |group| factor(group) * group.depth)
    }

    /// The digits that an attempt needs for its first rungs. At a bad place a failure is seldom a matter of luck.
    pub fn working(&self, attempt: Attempt) -> i64 {
        let further = if attempt.index == 1 && !self.is_good { self.guard } else { 0 };
        attempt.working + further + self.spare_digits() * (2 + attempt.index.min(3) as i64) / 2
    }

    pub fn afford_at(place: &Place, g: usize, working: i64) -> Result<()> {
        Self::afford_in_degree(place.prime(), place.local_degree(), g, working / place.ramification_index())
    }

    /// Refuses a ladder that is too large.
    pub fn afford(p: u64, g: usize, working: i64) -> Result<()> {
        Self::afford_in_degree(p, 1, g, working)
    }

    fn afford_in_degree(p: u64, degree: usize, g: usize, working: i64) -> Result<()> {
        let n = degree as f64;
        let rungs = ((g * degree) as i64 + TinyMethod::guess(p, g, working).closeness) as f64 * (p as f64).log2();
        let (g, bits) = (g as f64, working as f64 * (p as f64).log2());
        let bytes = (8.0 * g * g + 16.0 * g * rungs + 200.0) * n * (bits / 8.0 + 64.0);
        watch::afford("the ladder", bytes, n * n * rungs * (4.0 * g + 30.0) * g * g * product_cost(bits))
    }
}

/// All the digits that the fixed-width ring for so many holds, so that nearby requests share a workspace.
pub fn rounded_up(digits: i64, p: u64) -> i64 {
    match fixed_width(&p.into(), digits) {
        0 => digits,
        words => digits_in_words(p, words),
    }
}

/// Refuses the closures of pieces of the given degree, if they are too large.
pub fn afford_closures(k: &Qp, degree: usize, genus: usize) -> Result<()> {
    let entries = 12.0 * (degree * (degree + genus)) as f64;
    watch::afford("the bound on the input's error", entries * (k.bits() / 8.0 + 64.0), 0.0)
}

/// What the cost of the reciprocity method depends on: p, q, the degree of the field, and that of f.
pub struct ReciprocitySize {
    p: u64,
    q: u64,
    field_degree: f64,
    d: i64,
}

impl ReciprocitySize {
    /// It refuses what is too large at once.
    pub fn new(p: u64, residue_degree: usize, genus: usize, digits: i64) -> Result<Self> {
        let q = p.saturating_pow(residue_degree as u32).min(1 << 36);
        let size = ReciprocitySize { p, q, field_degree: residue_degree as f64, d: 2 * genus as i64 + 1 };
        size.afford(digits, 2 * digits).map(|()| size)
    }

    pub fn guard(&self) -> i64 {
        8 + self.d
    }

    /// The digits to sum to, and those to carry.
    pub fn digits(&self, attempt: Attempt, anomaly: i64) -> Result<(i64, i64)> {
        // Solving with M − I costs up to the valuation of its determinant, and heights pair two solutions.
        let target = attempt.target + 2 * anomaly;
        // The balls of Kedlaya's reduction lose a digit at every p-th pole order.
        let loss = terms_needed((self.p, self.q), self.d, target) * (self.q as i64 + 1) / (self.p as i64 - 1);
        let working = attempt.working + 2 * anomaly + loss;
        self.afford(target, working).map(|()| (target, working))
    }

    fn afford(&self, target: i64, working: i64) -> Result<()> {
        let (q, d, n) = (self.q as f64, self.d as f64, self.field_degree);
        let coefficients = terms_needed((self.p, self.q), self.d, target) as f64 * d * q;
        let bits = working as f64 * (self.p as f64).log2();
        let bytes = coefficients * (d + 24.0) * (2.0 * n - 1.0) * (bits / 8.0 + 64.0);
        watch::afford("the reciprocity method", bytes, coefficients * n * n * (q + 200.0 * d) * product_cost(bits))
    }
}
