//! The canonical form of a divisor, and from it η and Ψ in the user's model.

use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials};
use crate::cohomology::Subspace;
use crate::cohomology::basis::rhos;
use crate::coleman::chords::LocalTerm;
use crate::coleman::integrals::odd_forms::odd_integrals;
use crate::coleman::ladder::workspace::Workspace;
use crate::coleman::{LocalCurve, WorkspaceAt, holomorphic_excess};
use crate::curve::{Change, Divisor};
use crate::fields::{Completion, Exported, LocalField, Place, refine};
use crate::height::Choices;
use crate::kernel::Big;
use crate::runtime::{Result, Step};

/// ω_D = Σ multiplicity·½(dlog u + ν) − Σ η_k ω_k, in the ladder's model.
pub struct CanonicalForm<'a, K: LocalField> {
    pub terms: Vec<LocalTerm<'a, K>>,
    pub eta: Poly<K>,
    /// The integrals of the ω_j over the divisor.
    pub holomorphic: Poly<K>,
}

impl<'a, K: LocalField> CanonicalForm<'a, K> {
    pub fn new(
        curve: &LocalCurve<impl Place<Field<Big> = K, Exported = Exported<K>>>,
        space: &Workspace<K>,
        divisor: &'a Divisor,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Self> {
        let (k, terms) = (&space.k, space.moved(divisor, true)?);
        let (times_4, quarter) =
            (odd_integrals(curve, space, divisor, &[], &0.into(), digits)?, k.inverse(&k.integer(4))?);
        let [holomorphic, second_kind] = [times_4.holomorphic, times_4.second_kind].map(|a| k.scaled(&a, &quarter));
        let c = curve.subspace::<Big>(space, subspace, digits - k.gauss_valuation(&holomorphic).min(0))?;
        Ok(CanonicalForm {
            terms,
            eta: k.poly_neg(&k.poly_add(&second_kind, &k.combination(&holomorphic, &c))),
            holomorphic,
        })
    }

    /// The integrals of the user's ω_j.
    pub(super) fn holomorphic_for_user(&self, space: &Workspace<K>) -> Poly<K> {
        space.model_map.change.old_integrals(&space.k, &self.holomorphic)
    }

    /// η in the user's model.
    pub(super) fn eta_for_user(&self, space: &Workspace<K>) -> Step<Poly<K>> {
        self.eta_on(&space.k, &space.change.inverse()?.convert(|n| space.k.embed(n))?, true)
    }

    /// The same on the model that a change leads to: the user's, or one with no point of the divisor at infinity.
    pub fn eta_on(&self, k: &K, back: &Change<Element<K>>, is_users: bool) -> Step<Poly<K>> {
        let g = self.eta.len();
        Ok(k.poly_sub(&back.holomorphic(k, &self.eta, g), &holomorphic_excess(k, back, &self.terms, g, is_users)?))
    }
}

fn with_form<P: Place>(
    curve: &LocalCurve<P>,
    divisor: &Divisor,
    choices: &Choices,
    read: impl Fn(&WorkspaceAt<P>, &CanonicalForm<Completion<P>>, Poly<Completion<P>>) -> Poly<Completion<P>>,
) -> Result<Vec<P::Exported>> {
    let divisors = std::slice::from_ref(divisor);
    refine(choices.digits, 6, choices.prepare(curve, divisors, [])?, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &Divisor::abscissas(divisors))?;
        let (k, form) = (&space.k, CanonicalForm::new(curve, &space, divisor, &choices.subspace, attempt.target)?);
        Ok(k.export_all(&read(&space, &form, form.eta_for_user(&space)?), choices.digits))
    })
}

/// The η with ω_D = ν_D − Σ η_i ω_i.
pub fn eta<P: Place>(curve: &LocalCurve<P>, divisor: &Divisor, choices: &Choices) -> Result<Vec<P::Exported>> {
    with_form(curve, divisor, choices, |_, _, eta| eta)
}

/// Ψ(ν_D) in the basis ω_i. It is Σ η_j ω_j + L_j ρ_j, with the η of the algebraic subspace.
pub fn psi<P: Place>(curve: &LocalCurve<P>, divisor: &Divisor, digits: i64) -> Result<Vec<P::Exported>> {
    let choices =
        Choices { digits, subspace: Subspace::algebraic(&curve.equation), log_p: 0.into(), needs_ladder: false };
    with_form(curve, divisor, &choices, |space, form, eta| {
        let k = &space.k;
        k.poly_add(&eta, &k.combination(&form.holomorphic_for_user(space), &rhos(k, &space.model_map.user_f)))
    })
}
