//! The model that ladders run on: the minimal one, moved so that its degree is even and no point in play is at
//! infinity.

use crate::algebra::{Element, Poly};
use crate::cohomology::Subspace;
use crate::cohomology::subspace::transported;
use crate::coleman::chords::{Base, EvenModel, LocalTerm, ModelMap};
use crate::curve::{Change, Divisor, Equation, Term};
use crate::fields::Number;
use crate::fields::{GlobalElement, InputElement, LocalField};
use crate::kernel::Matrix;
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
    pub change: Change<InputElement<K>>,
    pub model_map: ModelMap<K>,
    from_minimal_model: Change<InputElement<K>>,
    bases: Cache<u64, Arc<Base<K>>>,
    /// The matrix c on this model, by the subspace and its digits.
    subspaces: Cache<(Subspace, i64), Arc<Matrix<Element<K>>>>,
}

impl<K: LocalField> Workspace<K> {
    pub fn new(
        k: K,
        equation: &Equation<InputElement<K>>,
        (to_minimal_model, [minimal_f, h]): (&Change<InputElement<K>>, [&[InputElement<K>]; 2]),
        (chart, from_minimal_model): (usize, Change<InputElement<K>>),
    ) -> Step<Self> {
        let change = to_minimal_model.then(&from_minimal_model);
        let moving = from_minimal_model.convert(|n| k.embed(n))?;
        let f = moving.equation(&k, &k.embed_all(minimal_f)?);
        let h = if h.is_empty() { Vec::new() } else { moving.form(&k, &k.embed_all(h)?, equation.genus() + 1) };
        let model_map = ModelMap { user_f: k.embed_all(&equation.f)?, change: change.convert(|n| k.embed(n))? };
        let (bases, subspaces) = Default::default();
        Ok(Workspace { k, chart, f, h, change, model_map, from_minimal_model, bases, subspaces })
    }

    /// The terms of a divisor on this model. Moving a piece in balls can cost many digits, so on request those that are
    /// exact and of modest degree are moved exactly.
    pub fn moved<'d>(&self, divisor: &'d Divisor<InputElement<K>>, exactly: bool) -> Step<Vec<LocalTerm<'d, K>>> {
        let (k, g) = (&self.k, crate::curve::equation::genus(&self.f));
        let moved = |term: &'d Term<InputElement<K>>| {
            let piece = if exactly && term.component.prime().is_none() && term.component.degree() <= 2 * g + 4 {
                self.change.piece(&K::Input::FIELD, &term.component, g)?.convert(|n| k.embed(n))?
            } else {
                self.model_map.piece(k, &term.component)?
            };
            Ok(LocalTerm { term, piece })
        };
        divisor.terms.iter().map(moved).collect()
    }

    /// A binary form of the integral model, on this chart of it.
    pub fn on_chart(&self, form: &[InputElement<K>]) -> Step<Poly<K>> {
        self.k.embed_all(&self.from_minimal_model.form(&K::Input::FIELD, form, form.len() - 1))
    }

    pub fn model(&self) -> EvenModel<'_, K> {
        EvenModel::new(&self.k, &self.f)
    }

    pub fn base(&self, seed: u64) -> Step<Arc<Base<K>>> {
        self.bases.get_or_make(&seed, || Ok(Arc::new(Base::draw(&self.model(), &self.h, seed)?)))
    }
}

impl<K: LocalField<Input = Number>> Workspace<K> {
    /// The matrix c of a subspace on this model. The good model has the given f, and the given unit-root subspace, to
    /// which alone the digits matter.
    pub fn subspace(
        &self,
        minimal_f: &[Number],
        subspace: &Subspace,
        digits: i64,
        unit_root: impl FnOnce() -> Step<Matrix<Element<K>>>,
    ) -> Step<Arc<Matrix<Element<K>>>> {
        let Workspace { k, model_map, from_minimal_model, subspaces, .. } = self;
        subspaces.get_or_make(&(subspace.clone(), digits), || {
            Ok(Arc::new(match subspace {
                Subspace::UnitRoot => transported(
                    k,
                    &k.embed_all(minimal_f)?,
                    &unit_root()?,
                    &from_minimal_model.convert(|n| k.embed(n))?,
                )?,
                Subspace::Schneider(log_p) => crate::cohomology::tate::schneider(k, &self.f, &k.embed(log_p)?)?,
                Subspace::Given(c) => {
                    let c = c.iter().map(|row| k.embed_all(row)).collect::<Step<Vec<_>>>()?;
                    transported(k, &model_map.user_f, &c, &model_map.change)?
                }
            }))
        })
    }
}
