//! A curve over Q or Q_p at one prime, with the workspaces that it keeps, and the choice among them.

use super::cartier::CartierOperator;
use super::cartier::cost::likely_anomaly;
use super::continuation::{Continuation, Handover, Narrowing};
use super::cost::LadderEstimate;
use super::narrow::NarrowLadder;
use super::workspace::Workspace;
use crate::algebra::{Field, Polynomials};
use crate::cohomology::frobenius::Parameters;
use crate::cohomology::{Crystal, Subspace};
use crate::coleman::LocalCurve;
use crate::curve::{Change, Equation};
use crate::fields::FiniteField;
use crate::fields::{Ball, GlobalElement, LocalField, Number, Numbers, Padic, PrimeField, Qp, all_exact};
use crate::kernel::{Big, Matrix, Montgomery, Ring, with_ring};
use crate::runtime::{Cache, Result, Step, Stop, watch};
use rug::Integer;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

/// An exact polynomial rules out no more charts than its degree, and the limits keep all degrees below this.
const CHARTS: usize = 1 << 16;
/// The residue discs in which to look for one with no point of the input.
const DISCS: usize = 12;

/// A workspace, and what lies at its infinity.
pub struct Chart<R: Ring> {
    space: Arc<Workspace<Qp<R>>>,
    /// Whether a root of f may lie there, which leaves no model of even degree.
    is_degenerate: bool,
    /// The reduction of the change from the user's model, if that is invertible.
    change_mod_p: Option<Change<u64>>,
    /// Whether the curve's reduction has a point there, so that rational points can lie in that disc.
    has_point_at_infinity: bool,
}

impl<R: Ring> Chart<R> {
    fn new(crystal: &Crystal, digits: i64, index: usize) -> Step<Self> {
        let (p, good) = (crystal.prime(), &crystal.model);
        let from_minimal_model = good.charts(&p).nth(index).ok_or_else(|| Stop::fault("the charts have run out"))?;
        let is_degenerate = from_minimal_model.may_lose_root(&Numbers.resized(good.f.clone(), 2 * good.genus() + 3));
        let space = Workspace::new(
            Qp::<R>::new(&p.into(), digits),
            &crystal.equation,
            (&good.change, [&good.f, &good.h]),
            (index, from_minimal_model),
        )?;
        let change_mod_p = space.change.convert(|n| n.mod_p(p).ok_or(Stop::TooFewDigits)).ok();
        Ok(Chart {
            is_degenerate,
            change_mod_p: change_mod_p.filter(|change| change.determinant(&PrimeField(p)) != 0),
            has_point_at_infinity: p == 2
                || PrimeField(p).quadratic_character(&space.k.reduce(&space.f[space.f.len() - 1])?) >= 0,
            space: Arc::new(space),
        })
    }

    /// Whether a root may be at infinity, or nearer to it than the given depth.
    fn crowds_infinity(&self, u: &[Number], depth: i64) -> bool {
        if let Some(meets) = self.meets_infinity_mod_p(u).filter(|&meets| depth == 0 || !meets) {
            return meets;
        }
        let (p, moved) = (self.space.k.prime(), self.space.change.form(&Numbers, u, u.len() - 1));
        let lead = &moved[u.len() - 1];
        lead.may_be_zero() || moved.iter().any(|c| lead.valuation(p) - c.valuation(p) > depth)
    }

    /// Whether a root of the primitive u is in the disc at infinity, if the reductions of u and of the change tell.
    fn meets_infinity_mod_p(&self, u: &[Number]) -> Option<bool> {
        let (k, change) = (self.space.k.residue_field(), self.change_mod_p.as_ref()?);
        let (a, c) = (&change.top[1], &change.bottom[1]);
        let horner = |(lead, power), coefficient: &Number| {
            Some((k.add(&k.mul(&lead, a), &k.mul(&coefficient.mod_p(k.0)?, &power)), k.mul(&power, c)))
        };
        Some(u.iter().rev().try_fold((0, 1), horner)?.0 == 0)
    }
}

/// What a curve keeps on one ring.
pub struct KeptOnRing<R: Ring> {
    /// By their working precision and their index.
    charts: Cache<(i64, usize), Arc<Chart<R>>>,
    operators: Cache<Parameters, Arc<CartierOperator<R>>>,
}

impl<R: Ring> Default for KeptOnRing<R> {
    fn default() -> Self {
        KeptOnRing { charts: Cache::default(), operators: Cache::default() }
    }
}

/// A ring for which a curve keeps workspaces.
pub trait KeptRing: Ring {
    fn kept(kept: &KeptOnRings) -> &KeptOnRing<Self>;
}

macro_rules! kept_rings {
    ($($name:ident: $ring:ty),*) => {
        #[derive(Default)]
        pub struct KeptOnRings {
            $($name: KeptOnRing<$ring>),*
        }

        $(impl KeptRing for $ring {
            fn kept(kept: &KeptOnRings) -> &KeptOnRing<Self> {
                &kept.$name
            }
        })*
    };
}
kept_rings!(one: Montgomery<1>, two: Montgomery<2>, three: Montgomery<3>, four: Montgomery<4>, six: Montgomery<6>, big: Big);

pub struct CurveAtPrime {
    crystal: Arc<Crystal>,
    kept: KeptOnRings,
    likely_anomaly: OnceLock<i64>,
    centre: OnceLock<Box<CurveAtPrime>>,
    inner_models: Cache<Change, Arc<CurveAtPrime>>,
}

impl std::ops::Deref for CurveAtPrime {
    type Target = Crystal;

    fn deref(&self) -> &Crystal {
        &self.crystal
    }
}

impl CurveAtPrime {
    pub fn new(equation: Arc<Equation>, p: u64) -> Result<Self> {
        Ok(Self::of(Arc::new(Crystal::new(equation, p)?)))
    }

    fn of(crystal: Arc<Crystal>) -> Self {
        let (kept, likely_anomaly, centre, inner_models) = Default::default();
        CurveAtPrime { crystal, kept, likely_anomaly, centre, inner_models }
    }

    /// The exact curve whose coefficients are the centres of this one's.
    pub fn centre(&self) -> Result<&CurveAtPrime> {
        if self.equation.prime.is_none() {
            return Ok(self);
        }
        let crystal = self.crystal.centre()?;
        Ok(self.centre.get_or_init(|| Box::new(Self::of(crystal.clone()))))
    }

    fn chart<R: KeptRing>(&self, digits: i64, index: usize) -> Step<Arc<Chart<R>>> {
        watch::poll()?;
        R::kept(&self.kept).charts.get_or_make(&(digits, index), || Chart::new(self, digits, index).map(Arc::new))
    }

    /// At a good odd prime. No result depends on it.
    pub fn likely_anomaly(&self) -> Step<i64> {
        if let Some(&known) = self.likely_anomaly.get() {
            return Ok(known);
        }
        let guess = likely_anomaly(self.prime(), &self.model.fibre.f)?;
        Ok(*self.likely_anomaly.get_or_init(|| guess))
    }

    pub fn cartier<R: KeptRing>(&self, parameters: Parameters) -> Step<Arc<CartierOperator<R>>> {
        R::kept(&self.kept).operators.get_or_make(&parameters, || CartierOperator::new(self, parameters).map(Arc::new))
    }

    /// The first model that keeps the roots of the given polynomials off infinity. Roots near it cost many digits, so a
    /// thorough search keeps them out of its residue disc if it can, and otherwise from very near. A quick one looks at
    /// the disc only if rational points can lie in it.
    pub fn workspace_avoiding<R: KeptRing>(
        &self,
        digits: i64,
        avoid: &[Cow<[Number]>],
        is_thorough: bool,
    ) -> Step<Arc<Workspace<Qp<R>>>> {
        LadderEstimate::afford(self.prime(), self.model.genus(), digits)?;
        for index in 0..DISCS.min(self.prime() as usize + 1) {
            let chart = self.chart::<R>(digits, index)?;
            if chart.is_degenerate {
                continue;
            } else if !is_thorough && !chart.has_point_at_infinity {
                break;
            } else if !avoid.iter().any(|u| chart.crowds_infinity(u, 0)) {
                return Ok(chart.space.clone());
            }
        }
        let is_exact = all_exact(&self.equation.f) && avoid.iter().all(|u| all_exact(u));
        // An inexact polynomial can rule out every chart, so the search must give up.
        let roots = self.equation.f.len() + avoid.iter().map(|u| u.len()).sum::<usize>();
        for index in 0..if is_exact { CHARTS } else { 8 + roots } {
            let chart = self.chart::<R>(digits, index)?;
            let is_unfit = |u: &Cow<[Number]>| match is_thorough {
                false => chart.space.change.may_lose_root(u),
                true => chart.crowds_infinity(u, (u.len() + index) as i64),
            };
            if !chart.is_degenerate && !avoid.iter().any(is_unfit) {
                return Ok(chart.space.clone());
            }
        }
        Err(Stop::TooFewDigits)
    }

    /// The matrix c of a subspace, on the model of a workspace. `digits` matters only to the unit-root subspace.
    pub fn subspace_on<R: Ring>(
        &self,
        space: &Workspace<Qp<R>>,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Arc<Matrix<Ball<R::Residue>>>> {
        space.subspace(&self.model.f, subspace, digits, || Ok(self.unit_root(&space.k, digits)?))
    }
}

impl Narrowing<Padic> for CurveAtPrime {
    fn continuation(&self, handover: Handover<Padic>) -> Step<Box<dyn Continuation<Padic>>> {
        let (p, digits) = (self.prime().into(), handover.working);
        with_ring!(&p, digits, R => NarrowLadder::boxed(Qp::<R>::new(&p, digits), handover))
    }
}

impl LocalCurve for CurveAtPrime {
    type Field = Qp;

    fn equation(&self) -> &Equation {
        &self.equation
    }

    fn to_model(&self) -> &Change {
        &self.model.change
    }

    fn model_f(&self) -> &[Number] {
        &self.model.f
    }

    fn on_model(&self, step: &Change) -> Result<Arc<Self>> {
        self.inner_models.get_or_make(step, || Ok(Self::of(self.moved(step)?.into()).into()))
    }

    fn is_two_lines(&self) -> Step<bool> {
        self.model.fibre.is_two_lines(&PrimeField(self.prime()))
    }

    fn field(&self, digits: i64) -> Step<Qp> {
        LadderEstimate::afford(self.prime(), self.model.genus(), digits)?;
        Ok(Qp::new(&self.prime().into(), digits))
    }

    fn require_good_and_odd(&self, subject: &str, remedy: &str) -> Result<()> {
        self.model.require_good_and_odd(&self.prime(), subject, remedy)
    }

    fn ramification_index(&self) -> i64 {
        1
    }

    fn valuation(&self, a: &Number) -> Step<i64> {
        Ok(a.valuation(self.prime()))
    }

    fn uniformiser(&self) -> Number {
        self.prime().into()
    }

    fn number_in(&self, k: &Qp, ball: &Ball) -> Step<Number> {
        Ok(k.signed_integer(ball)?.into())
    }

    fn hidden_factor(&self) -> Result<Integer> {
        Ok(self.multiplier(1)? / self.fibre_multiplier(1)?)
    }

    fn estimate(&self, digits: i64, subspace: Option<&Subspace>) -> Result<LadderEstimate> {
        LadderEstimate::new(self, digits, subspace)
    }

    fn workspace_on_chart(&self, digits: i64, chart: usize) -> Step<Arc<Workspace<Qp>>> {
        LadderEstimate::afford(self.prime(), self.model.genus(), digits)?;
        Ok(self.chart(digits, chart)?.space.clone())
    }

    fn fixed_workspace(&self, digits: i64, avoid: &[Cow<[Number]>]) -> Step<Arc<Workspace<Qp>>> {
        self.workspace_avoiding(digits, avoid, true)
    }

    fn subspace(&self, space: &Workspace<Qp>, subspace: &Subspace, digits: i64) -> Step<Arc<Matrix<Ball>>> {
        self.subspace_on(space, subspace, digits)
    }
}

/// Evaluates `$body` with `$setup` bound to what the ladders of an attempt share, on the fastest ring for it.
macro_rules! with_setup {
    ($curve:expr, $estimate:expr, $attempt:expr, $avoid:expr, $setup:ident => $body:expr) => {{
        let digits = $crate::coleman::rounded_up($estimate.working($attempt), $curve.prime());
        $crate::kernel::with_ring!(&$curve.prime().into(), digits, R => {
            let space = $curve.workspace_avoiding::<R>(digits, $avoid, $attempt.index > 0)?;
            let $setup = $crate::coleman::setup::LadderSetup::new($curve, $estimate, $attempt, space)?;
            $body
        })
    }};
}
pub(crate) use with_setup;

#[cfg(test)]
mod tests {
    use super::*;

    /// y² = x⁵ − x + 4 has two points above each x of F_5, and one at infinity.
    fn first_choice(avoid: &[Cow<[Number]>]) -> Arc<Workspace<Qp>> {
        let equation = Equation::new(&[4, -1, 0, 0, 0, 1].map(Number::from), &[]).unwrap();
        CurveAtPrime::new(Arc::new(equation), 5).unwrap().workspace_avoiding(10, avoid, false).unwrap()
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
