//! A covering of the line by affinoids, each with an integral model on which its points are smooth or nearly so.
//!
//! A point at the depth δ in a cluster of three or more roots needs a multiplier of about p^δ on the minimal model, and
//! no such factor on the model of its own disc. An integral is the same on every model. So each point is climbed where
//! that is cheap. The choice of the discs bears on time alone, but each point must lie in exactly one affinoid. At a
//! good place, and mostly at a bad one, the one affinoid is the whole line.

use super::survey::affinoids;
use crate::cohomology::Subspace;
use crate::coleman::affinoid::Affinoid;
use crate::coleman::cost::LadderEstimate;
use crate::coleman::local_curve::LocalCurve;
use crate::curve::Divisor;
use crate::fields::{Attempt, Place, all_exact};
use crate::runtime::Result;
use std::sync::Arc;

/// Each affinoid comes with the sizes of its ladders.
pub struct Covering<'a, P: Place> {
    pub curve: &'a LocalCurve<P>,
    /// On the minimal model.
    pub outer: LadderEstimate,
    /// Each with the curve on its own model.
    pub inner: Vec<(Arc<LocalCurve<P>>, LadderEstimate)>,
}

fn sized(curve: &LocalCurve<impl Place>, affinoid: Affinoid, estimate: LadderEstimate) -> Result<LadderEstimate> {
    let hidden = if affinoid.may_enter { curve.multiplier()? / curve.fibre_multiplier(1)? } else { 1.into() };
    Ok(estimate.on_affinoid(affinoid, hidden))
}

impl<'a, P: Place> Covering<'a, P> {
    /// For aligned divisors. `subspace` is the one that will be used, if any. Unless `may_cut`, the outer affinoid is the
    /// whole line. So it is if the input is inexact, and may not tell where its points are.
    pub fn new(
        curve: &'a LocalCurve<P>,
        divisors: &[Divisor],
        (digits, subspace): (i64, Option<&Subspace>),
        may_cut: bool,
    ) -> Result<Self> {
        let estimate = LadderEstimate::new(curve, digits, subspace)?;
        if estimate.is_good {
            return Ok(Covering { curve, outer: estimate, inner: Vec::new() });
        }
        let mut forms = Vec::new();
        for (index, divisor) in divisors.iter().enumerate() {
            let climbed = divisor.terms.iter().filter(|term| !term.summand.is_symmetric());
            forms.extend(climbed.map(|term| (index, term.summand.abscissas())));
        }
        let (outer, inner) = match all_exact(&curve.equation.f) && forms.iter().all(|(_, form)| all_exact(form)) {
            true => affinoids(curve, &forms, may_cut)?,
            false => (Affinoid { may_enter: true, ..Affinoid::default() }, Vec::new()),
        };
        let on_model = |(model, affinoid): (Arc<LocalCurve<P>>, Affinoid)| {
            sized(&*model, affinoid, LadderEstimate::new(&model, digits, None)?).map(|estimate| (model, estimate))
        };
        let inner = inner.into_iter().map(on_model).collect::<Result<_>>()?;
        Ok(Covering { curve, outer: sized(curve, outer, estimate)?, inner })
    }

    fn estimates(&self) -> impl Iterator<Item = &LadderEstimate> {
        self.inner.iter().map(|(_, estimate)| estimate).chain([&self.outer])
    }

    /// A first guess of the guard digits.
    pub fn guard(&self) -> i64 {
        self.estimates().map(|estimate| estimate.guard).fold(0, i64::max)
    }

    /// The digits of the field that all the affinoids share.
    pub fn working(&self, attempt: Attempt) -> i64 {
        self.estimates().map(|estimate| estimate.working(attempt)).fold(0, i64::max)
    }

    /// The digits that the integrals over a divisor lose on their way to the minimal model.
    pub fn loss(&self, divisor: usize) -> i64 {
        let affinoids = self.estimates().map(|estimate| &estimate.affinoid);
        affinoids
            .filter(|affinoid| affinoid.divisors.contains(&divisor))
            .map(|affinoid| affinoid.loss)
            .fold(0, i64::max)
    }
}
