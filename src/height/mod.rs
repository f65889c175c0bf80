//! Heights: local at p, Néron symbols away from it, and their sum.

pub mod character;
pub mod cost;
pub mod expand;
pub mod global;
pub mod local;
pub mod neron;
pub mod supersingular;

use crate::cohomology::Subspace;
use crate::coleman::{LadderEstimate, LocalCurve};
use crate::curve::Divisor;
use crate::curve::support::is_shared;
use crate::fields::{InputPrecision, Number, Place, centres};
use crate::runtime::{Result, refuse};

/// The choices that define a height at p, and the digits wanted, in powers of the uniformiser.
pub struct Choices {
    pub digits: i64,
    pub subspace: Subspace,
    pub log_p: Number,
    /// Whether the ladder is asked for, even where the Cartier operator is faster.
    pub needs_ladder: bool,
}

impl Choices {
    pub fn with_digits(&self, digits: i64) -> Choices {
        Choices { digits, subspace: self.subspace.clone(), log_p: self.log_p.clone(), ..*self }
    }

    /// With each p-adic number replaced by its centre.
    pub fn centre(&self, digits: i64) -> Choices {
        let subspace = match &self.subspace {
            Subspace::UnitRoot => Subspace::UnitRoot,
            Subspace::Schneider(log_p) => Subspace::Schneider(log_p.centre().into()),
            Subspace::Given(c) => Subspace::Given(c.iter().map(|row| centres(row)).collect()),
        };
        Choices { digits, subspace, log_p: self.log_p.centre().into(), ..*self }
    }

    /// How precise the whole input is, with any further numbers. Frobenius is computed here, once, to the digits that
    /// the subspace is likely to need.
    pub fn prepare<'a>(
        &'a self,
        curve: &'a LocalCurve<impl Place>,
        divisors: &'a [Divisor],
        further: impl IntoIterator<Item = &'a Number>,
    ) -> Result<InputPrecision> {
        let extent = self.extent(curve, divisors, further);
        LadderEstimate::new(curve, self.digits.min(extent.finest).max(1), Some(&self.subspace)).map(|_| extent)
    }

    /// Refuses what is too large, at no cost.
    pub fn afford(&self, curve: &LocalCurve<impl Place>) -> Result<()> {
        let digits = self.digits.min(self.extent(curve, &[], []).finest).max(1);
        LadderEstimate::afford(&*curve.place, curve.model.genus(), digits)?;
        if self.subspace == Subspace::UnitRoot { curve.afford_unit_root(digits) } else { Ok(()) }
    }

    pub fn extent<'a>(
        &'a self,
        curve: &'a LocalCurve<impl Place>,
        divisors: &'a [Divisor],
        further: impl IntoIterator<Item = &'a Number>,
    ) -> InputPrecision {
        let own = self.subspace.numbers().chain([&self.log_p]).chain(further);
        curve.input_precision(own.chain(divisors.iter().flat_map(Divisor::numbers)))
    }
}

/// Refuses two aligned divisors that meet.
pub fn require_disjoint(first: &Divisor, second: &Divisor) -> Result<()> {
    match first.terms.iter().find(|a| second.terms.iter().any(|b| is_shared(&a.summand, &b.summand))) {
        Some(term) => refuse!(
            Invalid,
            "the supports of the divisors share {}; move one divisor in its class, or set the option tangent to x",
            term.summand
        ),
        None => Ok(()),
    }
}
