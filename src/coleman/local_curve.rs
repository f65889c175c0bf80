//! A curve at one place, with the workspaces that it keeps, and the choice among them.

use super::cost::{LadderEstimate, rounded_up};
use super::ladder::low_precision::LowPrecisionLadder;
use super::ladder::rest::{FootOfRest, LowerPrecision, RestOfLadder};
use super::ladder::setup::LadderSetup;
use super::ladder::workspace::Workspace;
use crate::cohomology::subspace::transported;
use crate::cohomology::unit_root::tate;
use crate::cohomology::{Crystal, Subspace};
use crate::curve::{Change, Equation};
use crate::fields::{Attempt, BallAt, Completion, FiniteField, INFINITE, LocalField, Number, Place, with_completion};
use crate::kernel::{Big, Matrix, Ring};
use crate::runtime::{Cache, Kept, Result, Step, Stop, watch};
use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

/// The residue discs in which to look for one with no point of the input.
const DISCS: usize = 12;

pub type WorkspaceAt<P, R = Big> = Workspace<Completion<P, R>>;

/// Digits count powers of the uniformiser.
pub struct LocalCurve<P: Place = u64> {
    crystal: Crystal<P>,
    /// What is made for one ring and one size, by that size.
    kept: Kept<[i64; 2]>,
    inner_models: Cache<Change, Arc<Self>>,
}

impl<P: Place> std::ops::Deref for LocalCurve<P> {
    type Target = Crystal<P>;

    fn deref(&self) -> &Crystal<P> {
        &self.crystal
    }
}

impl<P: Place> LocalCurve<P> {
    pub fn new(equation: Arc<Equation>, place: impl Into<Arc<P>>) -> Result<Arc<Self>> {
        Crystal::new(equation, place).map(Self::of)
    }

    pub fn of(crystal: Crystal<P>) -> Arc<Self> {
        Arc::new(LocalCurve { crystal, kept: Kept::default(), inner_models: Cache::default() })
    }

    /// The same curve, for the methods that serve only Q.
    pub fn over_q(&self) -> Option<&LocalCurve> {
        (self as &dyn Any).downcast_ref()
    }

    /// The one value of its type for a size, which is made if it is not kept.
    pub fn kept<T: Any + Send + Sync>(&self, size: [i64; 2], make: impl FnOnce() -> Step<T>) -> Step<Arc<T>> {
        self.kept.get_or_make(size, make)
    }

    /// The exact curve whose coefficients are the centres of this one's, if that is another.
    pub fn centre(&self) -> Step<Option<Arc<Self>>> {
        let centre = || Ok(Arc::clone(&*self.kept([0, 0], || Ok(Self::of(self.crystal.centre()?)))?));
        self.equation.prime.map(|_| centre()).transpose()
    }

    /// At a bad place: the same curve, on the normal model that a step leads to.
    pub fn on_model(&self, step: &Change) -> Result<Arc<Self>> {
        self.inner_models.get_or_make(step, || self.moved(step).map(Self::of))
    }

    pub fn field<R: Ring>(&self, digits: i64) -> Step<Completion<P, R>> {
        LadderEstimate::afford(&*self.place, self.model.genus(), digits)?;
        self.place.completion(digits)
    }

    pub fn workspace_on_chart<R: Ring>(&self, digits: i64, index: usize) -> Step<Arc<WorkspaceAt<P, R>>> {
        watch::poll()?;
        self.kept([digits, index as i64], || {
            let chart =
                self.model.charts(&self.place).nth(index).ok_or_else(|| Stop::fault("the charts have run out"))?;
            Workspace::new(self.field::<R>(digits)?, &self.equation, &self.model, (index, chart))
        })
    }

    /// The first chart that keeps the roots of the given forms off infinity. Roots near it cost many digits, so a thorough
    /// search keeps them out of its residue disc if it can, and otherwise from very near. A quick one looks at the disc
    /// only if rational points can lie in it. A root that the balls cannot tell from infinity rules a chart out, so the
    /// search may need more digits.
    pub fn workspace_avoiding<R: Ring>(
        &self,
        digits: i64,
        avoid: &[Cow<[Number]>],
        is_thorough: bool,
    ) -> Step<Arc<WorkspaceAt<P, R>>> {
        let discs = self.place.residue_field().size().to_usize().map_or(DISCS, |q| DISCS.min(q + 1));
        let roots = self.equation.f.len() + avoid.iter().map(|u| u.len()).sum::<usize>();
        for (count, may_be_near) in [(discs, false), (DISCS + 4 * roots, true)] {
            for index in 0..count {
                let space = self.workspace_on_chart::<R>(digits, index)?;
                let depth = |u: &[Number]| match (may_be_near, is_thorough) {
                    (_, false) if may_be_near || !space.has_point_at_infinity => INFINITE,
                    (true, _) => self.place.ramification_index() * (u.len() + index) as i64,
                    _ => 0,
                };
                let is_fit = |u: &Cow<[Number]>| space.nearness_to_infinity(u).is_ok_and(|near| near <= depth(u));
                if space.k.valuation(&space.f[space.f.len() - 1]).is_ok() && avoid.iter().all(is_fit) {
                    return Ok(space);
                }
            }
        }
        Err(Stop::TooFewDigits)
    }

    /// The one on which a computation with no random choices runs.
    pub fn fixed_workspace(&self, digits: i64, avoid: &[Cow<[Number]>]) -> Step<Arc<WorkspaceAt<P>>> {
        self.workspace_avoiding::<Big>(digits, avoid, true)
    }

    /// The digits of the field for an attempt: over Q all that its ring holds, so that nearby requests share a workspace.
    pub fn working(&self, estimate: &LadderEstimate, attempt: Attempt) -> i64 {
        if P::IS_RATIONAL { rounded_up(estimate.working(attempt), self.prime()) } else { estimate.working(attempt) }
    }

    /// What the ladders of an attempt share.
    pub fn setup<'a, R: Ring>(
        &'a self,
        estimate: &'a LadderEstimate,
        attempt: Attempt,
        avoid: &[Cow<[Number]>],
    ) -> Step<LadderSetup<'a, Completion<P, R>>> {
        let is_thorough = attempt.index > 0 || attempt.is_frugal;
        LadderSetup::new(
            self,
            estimate,
            attempt,
            self.workspace_avoiding::<R>(self.working(estimate, attempt), avoid, is_thorough)?,
        )
    }

    /// The matrix c of a subspace, on the model of a workspace. `digits` matters only to the unit-root subspace.
    pub fn subspace<R: Ring>(
        &self,
        space: &WorkspaceAt<P, R>,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Arc<Matrix<BallAt<P, R>>>> {
        let (k, map) = (&space.k, &space.model_map);
        space.subspaces.get_or_make(&(subspace.clone(), digits), || {
            Ok(Arc::new(match subspace {
                Subspace::UnitRoot => {
                    let chart = space.from_minimal_model.convert(|n| k.embed(n))?;
                    transported(k, &k.embed_all(&self.model.f)?, &self.unit_root::<R>(k, digits)?, &chart)?
                }
                Subspace::Schneider(log_p) => tate::schneider(k, &space.f, &k.embed(log_p)?)?,
                Subspace::Given(c) => {
                    let c = c.iter().map(|row| k.embed_all(row)).collect::<Step<Vec<_>>>()?;
                    transported(k, &map.user_f, &c, &map.change)?
                }
            }))
        })
    }
}

impl<P: Place> LowerPrecision<P::Exported> for LocalCurve<P> {
    fn rest_of_ladder(&self, foot: FootOfRest<P::Exported>) -> Step<Box<dyn RestOfLadder<P::Exported>>> {
        with_completion!([P] self.place, foot.working, R => LowPrecisionLadder::boxed(self.field::<R>(foot.working)?, foot))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::fields::Numbers;

    /// y² = x⁵ − x + 4 has two points above each x of F_5, and one at infinity.
    fn first_choice(avoid: &[Cow<[Number]>]) -> Arc<WorkspaceAt<u64>> {
        let equation = Equation::new(&[4, -1, 0, 0, 0, 1].map(Number::from), &[]).unwrap();
        LocalCurve::<u64>::new(Arc::new(equation), 5).unwrap().workspace_avoiding::<Big>(10, avoid, false).unwrap()
    }

    #[test]
    fn the_disc_at_infinity_has_the_fewest_points_and_none_of_the_input() {
        let space = first_choice(&[]);
        assert!(space.k.valuation(&space.f[6]).unwrap() > 0);
        // The forms of x = 1/5, 5, 1, 7 and −1 leave only the disc of 3.
        let roots = [(1, 5), (5, 1), (1, 1), (7, 1), (-1, 1)];
        let avoid = roots.map(|(top, bottom)| Cow::from(vec![Number::from((-top, bottom)), 1.into()]));
        let space = first_choice(&avoid);
        assert_eq!(Numbers.div(&space.change.top[1], &space.change.bottom[1]).unwrap().mod_p(5), Some(3));
    }
}
