//! What the ladders of one attempt share: the ring, the model that they run on, and the base divisor.
//!
//! That model is the good one, moved so that its degree is even and no point in play is at infinity.

use super::base::Base;
use super::chord::Model;
use super::ladder::{Goal, Ladder};
use super::settle::Tolerance;
use super::start::{Moved, Mover, Route, groups};
use super::tiny::Plan;
use crate::arith::attempt::Attempt;
use crate::arith::ball::{Poly, Scalar};
use crate::arith::ring::{digits_in_words, fixed_width, product_cost};
use crate::arith::{Field, Matrix, Number, Numbers, Polynomials, Random, Ring, valuation};
use crate::cache::Cache;
use crate::cohomology::subspace::transported;
use crate::cohomology::{Crystal, Subspace};
use crate::curve::{Change, Divisor, Term};
use crate::error::{Error, Result, Step, Stop};
use rug::Integer;
use std::any::TypeId;
use std::sync::Arc;

/// What a curve keeps for one working precision and one model.
pub struct Workspace<R: Ring> {
    pub k: Field<R>,
    pub f: Poly<R>,
    /// From the user's model, exactly and in balls.
    pub change: Change,
    pub mover: Mover<R>,
    from_good_model: Change,
    bases: Cache<u64, Arc<Base<R>>>,
    subspaces: Cache<(Subspace, i64), Arc<Matrix<Scalar<R>>>>,
}

/// An exact polynomial rules out no more centres than its degree, and the limits keep all degrees below this.
const CENTRES: usize = 1 << 16;
/// The residue discs in which a retry looks for a centre with no point of the input.
const DISCS: usize = 12;

impl<R: Ring> Workspace<R> {
    fn new(crystal: &Crystal, digits: i64, index: usize) -> Step<Self> {
        let (k, good) = (Field::<R>::new(&crystal.prime().into(), digits), &crystal.model);
        let form = Numbers.resized(good.f.clone(), 2 * good.genus() + 3);
        let mut centres = good.centres().take(4 * (index + form.len())).filter(|centre| !centre.may_lose_root(&form));
        let from_good_model = centres.nth(index).ok_or(Stop::Imprecise)?;
        let change = good.change.then(&from_good_model);
        let f = from_good_model.convert(|n| k.number(n))?.equation(&k, &k.numbers(&good.f)?);
        let mover = Mover { user_f: k.numbers(&crystal.equation.f)?, change: change.convert(|n| k.number(n))? };
        Ok(Workspace { k, f, change, mover, from_good_model, bases: Cache::default(), subspaces: Cache::default() })
    }

    /// Whether a root may be at infinity, or nearer to it than the given depth.
    fn crowds_infinity(&self, u: &[Number], depth: i64) -> bool {
        let (p, moved) = (self.k.prime(), self.change.form(&Numbers, u, u.len() - 1));
        let lead = &moved[u.len() - 1];
        lead.may_be_zero() || moved.iter().any(|c| lead.valuation(p) - c.valuation(p) > depth)
    }

    fn kept(crystal: &Crystal, digits: i64, index: usize) -> Step<Arc<Self>> {
        crate::watch::poll()?;
        let make = || Step::Ok(Arc::new(Self::new(crystal, digits, index)?) as Arc<_>);
        let kept = crystal.workspaces.get_or_make(&(TypeId::of::<R>(), digits, index), make)?;
        Ok(kept.downcast::<Self>().map_err(|_| Error::Internal("a workspace has the wrong ring".into()))?)
    }

    /// The first model that keeps the roots of the given polynomials off infinity. Roots near it cost many digits,
    /// so a retry keeps them out of its residue disc if it can, and otherwise from very near.
    fn avoiding(crystal: &Crystal, attempt: Attempt, avoid: &[&[Number]]) -> Step<Arc<Self>> {
        for index in (0..DISCS.min(crystal.prime() as usize + 1)).filter(|_| attempt.index > 0) {
            let space = Self::kept(crystal, attempt.working, index)?;
            if !avoid.iter().any(|u| space.crowds_infinity(u, 0)) {
                return Ok(space);
            }
        }
        let exact = avoid.iter().all(|u| crate::arith::number::all_exact(u));
        // An inexact polynomial can rule out every centre, so the search must give up.
        for index in 0..if exact { CENTRES } else { 8 + avoid.iter().map(|u| u.len()).sum::<usize>() } {
            let space = Self::kept(crystal, attempt.working, index)?;
            let is_unfit = |u: &&[Number]| match attempt.index {
                0 => space.change.may_lose_root(u),
                _ => space.crowds_infinity(u, (u.len() + index) as i64),
            };
            if !avoid.iter().any(is_unfit) {
                return Ok(space);
            }
        }
        Err(Stop::Imprecise)
    }

    pub fn model(&self) -> Model<'_, R> {
        Model::new(&self.k, &self.f)
    }

    fn base(&self, seed: u64) -> Step<Arc<Base<R>>> {
        self.bases.get_or_make(&seed, || Ok(Arc::new(Base::draw(&self.model(), seed)?)))
    }
}

/// The sizes that a request starts from.
pub struct Outlook {
    pub order: Integer,
    /// A first guess of the guard digits.
    pub guard: i64,
    /// How far below 0 an integral's valuation is likely to be.
    anomaly: i64,
}

impl Outlook {
    /// `subspace` is the one that will be used, if any.
    pub fn new(crystal: &Crystal, digits: i64, subspace: Option<&Subspace>) -> Result<Self> {
        let (p, g) = (crystal.prime(), crystal.model.genus());
        let order = if subspace == Some(&Subspace::UnitRoot) {
            // Integrals of holomorphic forms are mostly divisible by p, which spares two digits of Frobenius.
            let planned = if p > 100 { digits - 2 } else { digits + 2 };
            Self::afford(p, g, digits)?;
            crystal.require_ordinary(planned)?;
            crystal.jacobian_order(planned)?
        } else {
            crystal.jacobian_order(1)?
        };
        let anomaly = valuation(&order, &p.into());
        // Chords lose digits where they degenerate modulo p, about once in p steps.
        let degeneracy = ((10.0 + 8.0 * (g as f64).ln() + 0.7 * g as f64) * 1.6 / (p as f64).log2()) as i64;
        Ok(Outlook { guard: 1 + 2 * anomaly + degeneracy + Plan::guess(p, g, digits).guard(p, digits), order, anomaly })
    }

    fn afford(p: u64, g: usize, working: i64) -> Result<()> {
        let rungs = (g as i64 + Plan::guess(p, g, working).closeness) as f64 * (p as f64).log2();
        let (g, bits) = (g as f64, working as f64 * (p as f64).log2());
        let bytes = (8.0 * g * g + 16.0 * g * rungs + 200.0) * (bits / 8.0 + 64.0);
        crate::watch::afford("the ladder", bytes, rungs * (4.0 * g + 30.0) * g * g * product_cost(bits))
    }
}

pub struct Frame<'a, R: Ring> {
    crystal: &'a Crystal,
    outlook: &'a Outlook,
    pub attempt: Attempt,
    pub space: Arc<Workspace<R>>,
    pub base: Arc<Base<R>>,
    detour: Option<Arc<Base<R>>>,
}

impl<'a, R: Ring> Frame<'a, R> {
    pub fn new(crystal: &'a Crystal, outlook: &'a Outlook, attempt: Attempt, avoid: &[&[Number]]) -> Step<Self> {
        Outlook::afford(crystal.prime(), crystal.model.genus(), attempt.working)?;
        let space = Workspace::avoiding(crystal, attempt, avoid)?;
        let detour = attempt.cautious.then(|| space.base(2 * attempt.index + 1)).transpose()?;
        Ok(Frame { crystal, outlook, attempt, base: space.base(2 * attempt.index)?, space, detour })
    }

    /// The terms of a divisor on the ladder's model.
    pub fn moved<'d>(&self, divisor: &'d Divisor) -> Step<Vec<Moved<'d, R>>> {
        let Workspace { k, change, mover, .. } = &*self.space;
        let g = self.crystal.model.genus();
        // Moving a piece in balls can cost many digits, so a retry moves those of modest degree exactly.
        let moved = |term: &'d Term| {
            let piece = if self.attempt.index > 0 && term.place.prime().is_none() && term.place.degree() <= 2 * g + 4 {
                change.piece(&Numbers, &term.place, g)?.convert(|n| k.number(n))?
            } else {
                mover.piece(k, &term.place)?
            };
            Ok(Moved { term, piece })
        };
        divisor.terms.iter().map(moved).collect()
    }

    /// The ladders of a divisor, fit to integrate forms with the given denominators.
    pub fn ladders<'p>(
        &self,
        divisor: &[Moved<R>],
        denominators: impl Iterator<Item = &'p Poly<R>> + Clone,
    ) -> Step<Vec<Ladder<R>>> {
        let (model, k) = (self.space.model(), &self.space.k);
        let digits = self.attempt.target + self.outlook.anomaly;
        let goal =
            Goal { order: &self.outlook.order, tiny: Plan::new(&model, &self.base, denominators, digits)?, digits };
        let tolerance = Tolerance { slack: (k.digits() - self.attempt.target) / 3 };
        let route = Route {
            degree: None,
            model,
            base: &self.base.piece,
            detour: self.detour.as_ref().map(|base| &base.piece),
            tolerance,
        };
        let ladder =
            |group| Ladder::climb(&route, &self.base, route.start(divisor, group, &mut Random::new(0))?, &goal);
        groups(divisor).into_iter().map(ladder).collect()
    }

    /// The sums over a divisor's ladders of a vector of g integrals. Those are twice the integrals over D − ιD.
    pub fn sum(
        &self,
        ladders: &[Ladder<R>],
        integrals: impl Fn(&Ladder<R>, &Model<R>) -> Step<Poly<R>>,
    ) -> Step<Poly<R>> {
        let model = self.space.model();
        let zero = model.k.resized(Vec::new(), model.genus());
        ladders.iter().try_fold(zero, |sum, ladder| Ok(model.k.poly_add(&sum, &integrals(ladder, &model)?)))
    }

    /// The matrix c of the subspace in the ladder's model. `digits` matters only to the unit-root subspace.
    pub fn subspace(&self, subspace: &Subspace, digits: i64) -> Step<Arc<Matrix<Scalar<R>>>> {
        let Workspace { k, mover, from_good_model, subspaces, .. } = &*self.space;
        subspaces.get_or_make(&(subspace.clone(), digits), || {
            Ok(Arc::new(match subspace {
                Subspace::UnitRoot => {
                    let c = self.crystal.unit_root(k, digits)?;
                    transported(k, &k.numbers(&self.crystal.model.f)?, &c, &from_good_model.convert(|n| k.number(n))?)?
                }
                Subspace::Given(c) => transported(
                    k,
                    &mover.user_f,
                    &c.iter().map(|row| k.numbers(row)).collect::<Step<Vec<_>>>()?,
                    &mover.change,
                )?,
            }))
        })
    }
}

/// The attempt with all the digits that its fixed-width ring holds, so that nearby requests share a workspace.
pub fn rounded_up(attempt: Attempt, p: u64) -> Attempt {
    match fixed_width(&p.into(), attempt.working) {
        0 => attempt,
        words => Attempt { working: digits_in_words(p, words), ..attempt },
    }
}

/// Evaluates `$body` with `$frame` bound to the frame of an attempt, on the fastest ring for it.
macro_rules! with_frame {
    ($crystal:expr, $outlook:expr, $attempt:expr, $avoid:expr, $frame:ident => $body:expr) => {{
        let attempt = $crate::coleman::frame::rounded_up($attempt, $crystal.prime());
        $crate::arith::ring::with_ring!(&$crystal.prime().into(), attempt.working, R => {
            let $frame = $crate::coleman::frame::Frame::<R>::new($crystal, $outlook, attempt, $avoid)?;
            $body
        })
    }};
}
pub(crate) use with_frame;
