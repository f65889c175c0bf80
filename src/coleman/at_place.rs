//! A curve over a number field at one place, and the choice of its workspaces.

use super::continuation::{Continuation, Handover, Narrowing};
use super::narrow::NarrowLadder;
use super::workspace::Workspace;
use crate::algebra::{Element, Polynomials};
use crate::cohomology::{ExtensionCrystal, Subspace};
use crate::coleman::{LadderEstimate, LocalCurve};
use crate::curve::{Change, Equation};
use crate::fields::{Coordinates, Extension, GlobalField, INFINITE, LocalField, Number, Numbers, with_completion_ring};
use crate::kernel::{Matrix, Ring};
use crate::runtime::{Result, Step, Stop, watch};
use rug::Integer;
use std::borrow::Cow;
use std::sync::Arc;

/// The residue discs in which to look for one with no point of the input.
const DISCS: usize = 12;

pub struct CurveAtPlace(pub ExtensionCrystal);

impl CurveAtPlace {
    /// The first model that keeps the roots of the given forms out of the residue disc at infinity, or else from very
    /// near to infinity. A root that the balls cannot tell from infinity rules a model out, so the search may need more
    /// digits.
    pub fn workspace_avoiding<R: Ring>(&self, digits: i64, avoid: &[Cow<[Number]>]) -> Step<Workspace<Extension<R>>> {
        let ExtensionCrystal { place, model, .. } = &self.0;
        let k = self.completion::<R>(digits)?;
        let form = k.resized(k.embed_all(&model.f)?, 2 * model.genus() + 3);
        let to_minimal_model = model.change.convert(|n| k.embed(n))?;
        let moved = |u: &Cow<[Number]>| k.primitive(&to_minimal_model.form(&k, &k.embed_all(u)?, u.len() - 1));
        let avoid = avoid.iter().map(moved).collect::<Step<Vec<_>>>()?;
        let roots = form.len() + avoid.iter().map(Vec::len).sum::<usize>();
        let searches = [(DISCS, false), (DISCS + 4 * roots, true)];
        for ((index, chart), may_be_near) in searches.iter().flat_map(|&(count, may_be_near)| {
            model.charts(place).enumerate().take(count).map(move |chart| (chart, may_be_near))
        }) {
            watch::poll()?;
            let point = [k.embed(&chart.top[1])?, k.embed(&chart.bottom[1])?];
            let nearness = |u: &[_]| k.valuation(&k.homogeneous(u, u.len() - 1, &point[..1], &point[1..])[0]).ok();
            let depth = |length: usize| if may_be_near { k.ramification_index() * (length + index) as i64 } else { 0 };
            if nearness(&form).is_some() && avoid.iter().all(|u| nearness(u).is_some_and(|v| v <= depth(u.len()))) {
                return self.workspace(k, (index, chart));
            }
        }
        Err(Stop::TooFewDigits)
    }

    fn completion<R: Ring>(&self, digits: i64) -> Step<Extension<R>> {
        LadderEstimate::afford_at(&self.0.place, self.0.model.genus(), digits)?;
        self.0.place.completion(digits)
    }

    fn workspace<R: Ring>(&self, k: Extension<R>, chart: (usize, Change)) -> Step<Workspace<Extension<R>>> {
        Workspace::new(k, &self.0.equation, (&self.0.model.change, [&self.0.model.f, &self.0.model.h]), chart)
    }

    pub fn subspace_on<R: Ring>(
        &self,
        space: &Workspace<Extension<R>>,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Arc<Matrix<Element<Extension<R>>>>> {
        space.subspace(&self.0.model.f, subspace, digits, || self.0.unit_root(&space.k, digits))
    }
}

impl Narrowing<Coordinates> for CurveAtPlace {
    fn continuation(&self, handover: Handover<Coordinates>) -> Step<Box<dyn Continuation<Coordinates>>> {
        let digits = handover.working;
        with_completion_ring!(self.0.place, digits, R => NarrowLadder::boxed(self.completion::<R>(digits)?, handover))
    }
}

impl LocalCurve for CurveAtPlace {
    type Field = Extension;

    fn equation(&self) -> &Equation {
        &self.0.equation
    }

    fn to_model(&self) -> &Change {
        &self.0.model.change
    }

    fn model_f(&self) -> &[Number] {
        &self.0.model.f
    }

    fn on_model(&self, step: &Change) -> Result<Arc<Self>> {
        Ok(CurveAtPlace(self.0.moved(step)?).into())
    }

    fn is_two_lines(&self) -> Step<bool> {
        self.0.model.fibre.is_two_lines(&Numbers.residue_field(&*self.0.place))
    }

    fn field(&self, digits: i64) -> Step<Extension> {
        self.completion(digits)
    }

    fn require_good_and_odd(&self, subject: &str, remedy: &str) -> Result<()> {
        self.0.model.require_good_and_odd(&self.0.place, subject, remedy)
    }

    fn ramification_index(&self) -> i64 {
        self.0.place.ramification_index()
    }

    fn valuation(&self, a: &Number) -> Step<i64> {
        Numbers.valuation(a, &*self.0.place)
    }

    fn uniformiser(&self) -> Number {
        Numbers.uniformiser(&*self.0.place)
    }

    fn number_in(&self, k: &Extension, ball: &Element<Extension>) -> Step<Number> {
        self.0.place.number_in(&k.export(ball, INFINITE))
    }

    fn hidden_factor(&self) -> Result<Integer> {
        Ok(self.0.multiplier(1)? / self.0.fibre_multiplier()?)
    }

    fn estimate(&self, digits: i64, subspace: Option<&Subspace>) -> Result<LadderEstimate> {
        LadderEstimate::at_place(&self.0, digits, subspace)
    }

    fn workspace_on_chart(&self, digits: i64, index: usize) -> Step<Arc<Workspace<Extension>>> {
        let chart =
            self.0.model.charts(&self.0.place).nth(index).ok_or_else(|| Stop::fault("the charts have run out"))?;
        self.workspace(self.completion(digits)?, (index, chart)).map(Arc::new)
    }

    fn fixed_workspace(&self, digits: i64, avoid: &[Cow<[Number]>]) -> Step<Arc<Workspace<Extension>>> {
        self.workspace_avoiding(digits, avoid).map(Arc::new)
    }

    fn subspace(
        &self,
        space: &Workspace<Extension>,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Arc<Matrix<Element<Extension>>>> {
        self.subspace_on(space, subspace, digits)
    }
}
