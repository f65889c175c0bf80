//! Measured guesses of the digits, memory and work that integrals take. No result depends on them.

use super::affinoid::Affinoid;
use super::tiny::TinyMethod;
use crate::cohomology::frobenius::kedlaya::terms_needed;
use crate::cohomology::{Crystal, Subspace};
use crate::fields::{Attempt, FiniteField, LocalField, Place, Qp};
use crate::kernel::{digits_in_words, fixed_width, product_cost, valuation};
use crate::runtime::{Result, watch};
use rug::Integer;

/// The guard digits on a double line, in powers of p. There y is no unit along the base, so a ladder must come nearer to
/// it, by more factors p.
const DOUBLE_LINE_GUARD: i64 = 28;
/// The bits of a multiplier that take as long as the further models and ladders of an affinoid.
const AFFINOID_BITS: f64 = 12.0;

/// Beyond so many terms, the series for a pole near the branch locus is slower than a general logarithm.
pub const MOST_ARTANH_TERMS: i64 = 1000;

/// The sizes that a request starts from.
pub struct LadderEstimate {
    pub multiplier: Integer,
    /// Whether the multiplier is #J(F_q), and so takes every class into the kernel of reduction.
    pub is_good: bool,
    /// A first guess of the guard digits.
    pub guard: i64,
    /// How far below 0 an integral's valuation is likely to be.
    pub anomaly: i64,
    /// Where the ladders run. At a good place it is the default.
    pub affinoid: Affinoid,
    p: u64,
    e: i64,
}

impl LadderEstimate {
    /// `subspace` is the one that will be used, if any.
    pub fn new<P: Place>(curve: &Crystal<P>, digits: i64, subspace: Option<&Subspace>) -> Result<Self> {
        let (place, model) = (&*curve.place, &curve.model);
        let (p, e, f) = (place.prime(), place.ramification_index(), place.residue_degree());
        let (g, is_good) = (model.genus(), model.is_good);
        Self::afford(place, g, digits)?;
        if subspace == Some(&Subspace::UnitRoot) {
            // Integrals of holomorphic forms are mostly divisible by p, which spares two digits of Frobenius.
            curve.require_unit_root(if p > 100 && e == 1 { digits - 2 } else { digits + 2 * e })?;
        }
        let (multiplier, digits) = (curve.fibre_multiplier(1)?, digits / e);
        let anomaly = e * valuation(&multiplier, &p.into());
        // Chords lose digits where they degenerate modulo π, about once in q steps.
        let degeneracy =
            ((10.0 + 8.0 * (g as f64).ln() + 0.7 * g as f64) * 1.6 / (f as f64 * (p as f64).log2())) as i64;
        let guard = 3 * e - 2 + 2 * anomaly + degeneracy + e * TinyMethod::guess(p, g, digits).guard(p, digits);
        // At 2 the square root of f converges on smaller discs, and at a bad place more factors p are needed.
        let further = if p == 2 { 40 * e } else { 0 } + if is_good { 0 } else { 2 * degeneracy + 4 * e };
        // A height is divided by 16, and at a bad place the integrals can have denominators.
        let anomaly = anomaly + if p == 2 { 4 * e } else { 0 } + if is_good { 0 } else { 2 * e };
        let guard = (guard + further).max(if model.fibre.is_double { DOUBLE_LINE_GUARD * e } else { 0 });
        Ok(LadderEstimate { multiplier, is_good, guard, anomaly, affinoid: Affinoid::default(), p, e })
    }

    /// For ladders on that affinoid, whose multiplier needs a further factor for hidden components.
    pub fn on_affinoid(self, affinoid: Affinoid, hidden: Integer) -> Self {
        let loss = |factor: &Integer| self.e * valuation(factor, &self.p.into());
        let guard = self.guard + 2 * (loss(&hidden) + affinoid.group.as_ref().map_or(0, |group| loss(&group.order())));
        let anomaly = self.anomaly + loss(&hidden);
        LadderEstimate { multiplier: hidden * &self.multiplier, guard, anomaly, affinoid, ..self }
    }

    /// Whether an attempt leaves the identity component to a field with fewer digits. That needs the order of the class
    /// to be guessed rightly. The field of a covering has no fixed width, so its ladders always gain.
    pub fn lowers_precision(&self, attempt: Attempt) -> bool {
        let is_wild = self.affinoid.group.as_ref().is_some_and(|group| group.is_wild);
        attempt.trusts_guesses() && !is_wild && (self.affinoid.has_holes() || 4 * self.spare_digits() > attempt.working)
    }

    /// The most factors p that it takes to leave a cluster. One of s roots at the depth δ needs (s/2 − 1)·δ digits, and f has
    /// the valuation sδ on it.
    pub fn additive_powers(&self) -> u64 {
        let group = self.affinoid.group.as_ref().filter(|_| self.affinoid.may_enter);
        group.map_or(0, |group| (group.depth / (2 * self.e)) as u64)
    }

    /// The draws of a chord that may degenerate. Among thick nodes they mostly do so for lack of digits.
    pub fn patience(&self, attempt: Attempt) -> usize {
        if attempt.trusts_guesses() && self.spare_digits() > attempt.target { 1 } else { usize::MAX }
    }

    /// A point in a node has a y that is known to fewer digits by its depth, which is up to half of the thickness. A chord
    /// loses as many again for each such point. One with most of its points on one of two lines is nearly y − √f, and
    /// loses a few times the digits of that root. A chord vanishes twice at a point, so one beside it loses twice their
    /// nearness.
    fn spare_digits(&self) -> i64 {
        let Affinoid { distance, crowding, group, .. } = &self.affinoid;
        distance + 2 * crowding + group.as_ref().map_or(0, |group| 2 * group.depth + 3 * group.splitting())
    }

    /// The digits that an attempt needs for its first rungs. At a bad place a failure is seldom a matter of luck.
    pub fn working(&self, attempt: Attempt) -> i64 {
        attempt.working + attempt.widened(self.spare_digits(), if self.is_good { 0 } else { self.guard })
    }

    /// Refuses a ladder that is too large.
    pub fn afford(place: &impl Place, g: usize, working: i64) -> Result<()> {
        let (p, degree, working) = (place.prime(), place.local_degree(), working / place.ramification_index());
        let n = degree as f64;
        let rungs = ((g * degree) as i64 + TinyMethod::guess(p, g, working).closeness) as f64 * (p as f64).log2();
        let (g, bits) = (g as f64, working as f64 * (p as f64).log2());
        let bytes = (8.0 * g * g + 16.0 * g * rungs + 200.0) * n * (bits / 8.0 + 64.0);
        watch::afford("the ladder", bytes, n * n * rungs * (4.0 * g + 30.0) * g * g * product_cost(bits))
    }
}

/// Whether a disc at that distance from the minimal model spares more rungs than its own ladders cost.
pub fn is_worth_an_affinoid(k: &impl LocalField, distance: i64) -> bool {
    distance as f64 * k.residue_field().size().to_f64().log2() >= AFFINOID_BITS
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
