//! The model that ladders run on: the minimal one, moved so that its degree is even and no point in play is at
//! infinity.

use crate::algebra::{Element, Poly};
use crate::cohomology::Subspace;
use crate::coleman::chords::{Base, EvenModel, LocalTerm, ModelMap};
use crate::curve::{Change, Divisor, Equation, Term};
use crate::fields::{FiniteField, LocalField, Number, Numbers, Place};
use crate::kernel::Matrix;
use crate::reduction::IntegralModel;
use crate::runtime::{Cache, Step};
use std::sync::Arc;

/// What a curve keeps for one working precision and one model.
pub struct Workspace<K: LocalField> {
    pub k: K,
    /// Which of the good model's charts it is.
    pub chart: usize,
    pub f: Poly<K>,
    /// Above 2, f is the square of this modulo 4.
    h: Poly<K>,
    /// From the user's model, exactly and in balls.
    pub change: Change,
    pub model_map: ModelMap<K>,
    pub from_minimal_model: Change,
    /// Whether the reduction has a point at infinity, so that rational points can lie in that disc.
    pub has_point_at_infinity: bool,
    bases: Cache<u64, Arc<Base<K>>>,
    /// The matrix c on this model, by the subspace and its digits.
    pub subspaces: Cache<(Subspace, i64), Arc<Matrix<Element<K>>>>,
}

impl<K: LocalField> Workspace<K> {
    pub fn new<P: Place>(
        k: K,
        equation: &Equation,
        model: &IntegralModel<P>,
        (chart, from_minimal_model): (usize, Change),
    ) -> Step<Self> {
        let change = model.change.then(&from_minimal_model);
        let moving = from_minimal_model.convert(|n| k.embed(n))?;
        let f = moving.equation(&k, &k.embed_all(&model.f)?);
        let h = if model.h.is_empty() {
            Vec::new()
        } else {
            moving.form(&k, &k.embed_all(&model.h)?, equation.genus() + 1)
        };
        let has_point_at_infinity =
            k.prime() == 2 || k.residue_field().quadratic_character(&k.reduce(&f[f.len() - 1])?) >= 0;
        let model_map = ModelMap { user_f: k.embed_all(&equation.f)?, change: change.convert(|n| k.embed(n))? };
        let (bases, subspaces) = Default::default();
        Ok(Workspace { k, chart, f, h, change, model_map, from_minimal_model, has_point_at_infinity, bases, subspaces })
    }

    /// The terms of a divisor on this model. Moving a piece in balls can cost many digits, so on request those that are
    /// exact and of modest degree are moved exactly.
    pub fn moved<'d>(&self, divisor: &'d Divisor, exactly: bool) -> Step<Vec<LocalTerm<'d, K>>> {
        let (k, g) = (&self.k, crate::curve::equation::genus(&self.f));
        let moved = |term: &'d Term| {
            let piece = if exactly && term.summand.prime().is_none() && term.summand.degree() <= 2 * g + 4 {
                self.change.piece(&Numbers, &term.summand, g)?.convert(|n| k.embed(n))?
            } else {
                self.model_map.piece(k, &term.summand)?
            };
            Ok(LocalTerm { term, piece })
        };
        divisor.terms.iter().map(moved).collect()
    }

    /// The valuation at infinity of the primitive form on this model that has the roots of a form on the user's.
    pub fn nearness_to_infinity(&self, u: &[Number]) -> Step<i64> {
        let (k, moved) = (&self.k, self.model_map.change.form(&self.k, &self.k.embed_all(u)?, u.len() - 1));
        Ok(k.valuation(&moved[u.len() - 1])? - k.gauss_valuation(&moved))
    }

    /// A binary form of the integral model, on this chart of it.
    pub fn on_chart(&self, form: &[Number]) -> Step<Poly<K>> {
        self.k.embed_all(&self.from_minimal_model.form(&Numbers, form, form.len() - 1))
    }

    pub fn model(&self) -> EvenModel<'_, K> {
        EvenModel::new(&self.k, &self.f)
    }

    pub fn base(&self, seed: u64) -> Step<Arc<Base<K>>> {
        self.bases.get_or_make(&seed, || Ok(Arc::new(Base::draw(&self.model(), &self.h, seed)?)))
    }
}
