//! The canonical form of a divisor, and from it η and Ψ in the user's model.

use super::Choices;
use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials};
use crate::cohomology::Subspace;
use crate::cohomology::basis::rhos;
use crate::coleman::OddForms;
use crate::coleman::chords::LocalTerm;
use crate::coleman::holomorphic_excess;
use crate::coleman::workspace::Workspace;
use crate::curve::{Change, Divisor};
use crate::fields::{Exported, Number};
use crate::fields::{LocalField, refine};
use crate::runtime::{Result, Step};

/// ω_D = Σ multiplicity·½(dlog u + ν) − Σ η_k ω_k, in the ladder's model.
pub struct CanonicalForm<'a, K: LocalField> {
    pub terms: Vec<LocalTerm<'a, K>>,
    pub eta: Poly<K>,
    /// The integrals of the ω_j over the divisor.
    pub holomorphic: Poly<K>,
}

impl<'a, K: LocalField<Input = Number>> CanonicalForm<'a, K> {
    pub fn new(
        curve: &impl OddForms<Field = K>,
        space: &Workspace<K>,
        divisor: &'a Divisor,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Self> {
        let (k, terms) = (&space.k, space.moved(divisor, true)?);
        let (times_4, quarter) =
            (curve.odd_integrals(space, divisor, &[], &0.into(), digits)?, k.inverse(&k.integer(4))?);
        let [holomorphic, second_kind] = [times_4.holomorphic, times_4.second_kind].map(|a| k.scaled(&a, &quarter));
        let c = curve.subspace(space, subspace, digits - k.gauss_valuation(&holomorphic).min(0))?;
        Ok(CanonicalForm {
            terms,
            eta: k.poly_neg(&k.poly_add(&second_kind, &k.combination(&holomorphic, &c))),
            holomorphic,
        })
    }

    /// The integrals of the user's ω_j.
    pub(super) fn holomorphic_for_user(&self, space: &Workspace<K>) -> Poly<K> {
        let (k, g) = (&space.k, self.holomorphic.len());
        let pulled_back: Vec<_> = (0..g).map(|j| space.model_map.change.holomorphic(k, &k.monomial(j), g)).collect();
        k.apply(&pulled_back, &self.holomorphic)
    }

    /// η in the user's model.
    pub(super) fn eta_for_user(&self, space: &Workspace<K>) -> Step<Poly<K>> {
        self.eta_on(&space.k, &space.change.inverse()?.convert(|n| space.k.embed(n))?, true)
    }

    /// The same on the model that a change leads to: the user's, or one with no point of the divisor at infinity.
    pub(super) fn eta_on(&self, k: &K, back: &Change<Element<K>>, is_users: bool) -> Step<Poly<K>> {
        let g = self.eta.len();
        Ok(k.poly_sub(&back.holomorphic(k, &self.eta, g), &holomorphic_excess(k, back, &self.terms, g, is_users)?))
    }
}

fn with_form<K: LocalField<Input = Number>>(
    curve: &impl OddForms<Field = K>,
    divisor: &Divisor,
    choices: &Choices,
    read: impl Fn(&Workspace<K>, &CanonicalForm<K>, Poly<K>) -> Poly<K>,
) -> Result<Vec<Exported<K>>> {
    let divisors = std::slice::from_ref(divisor);
    refine(choices.digits, 6, choices.prepare(curve, divisors, [])?, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &Divisor::abscissas(divisors))?;
        let (k, form) = (&space.k, CanonicalForm::new(curve, &space, divisor, &choices.subspace, attempt.target)?);
        Ok(k.export_all(&read(&space, &form, form.eta_for_user(&space)?), choices.digits))
    })
}

/// The η with ω_D = ν_D − Σ η_i ω_i.
pub fn eta<K: LocalField<Input = Number>>(
    curve: &impl OddForms<Field = K>,
    divisor: &Divisor,
    choices: &Choices,
) -> Result<Vec<Exported<K>>> {
    with_form(curve, divisor, choices, |_, _, eta| eta)
}

/// Ψ(ν_D) in the basis ω_i. It is Σ η_j ω_j + L_j ρ_j, with the η of the algebraic subspace.
pub fn psi<K: LocalField<Input = Number>>(
    curve: &impl OddForms<Field = K>,
    divisor: &Divisor,
    digits: i64,
) -> Result<Vec<Exported<K>>> {
    let choices =
        Choices { digits, subspace: Subspace::algebraic(curve.equation()), log_p: 0.into(), needs_ladder: false };
    with_form(curve, divisor, &choices, |space, form, eta| {
        let k = &space.k;
        k.poly_add(&eta, &k.combination(&form.holomorphic_for_user(space), &rhos(k, &space.model_map.user_f)))
    })
}
