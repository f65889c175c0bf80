//! The good model of odd degree on which the paper's method runs.

use crate::algebra::{Element, Poly, Polynomials, reversed};
use crate::coleman::chords::ModelMap;
use crate::curve::equation::genus;
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, Hensel, LocalField, Number};
use crate::runtime::{Step, refuse};

pub struct OddModel<K: LocalField> {
    pub f: Poly<K>,
    pub model_map: ModelMap<K>,
    /// From the good model to the user's. It serves only where the user's degree is odd.
    pub back: Change<Element<K>>,
}

impl<K: LocalField> OddModel<K> {
    /// In even degree, a Weierstrass point over the field is sent to infinity.
    pub fn new(k: &K, equation: &Equation, to_minimal_model: &Change, minimal_f: &[Number]) -> Step<Self> {
        let (mut f, mut change) = (k.embed_all(minimal_f)?, to_minimal_model.convert(|n| k.embed(n))?);
        if !equation.has_odd_degree() {
            let moving = sending_a_root_to_infinity(k, &f)?;
            f = k.resized(moving.equation(k, &f), 2 * genus(&f) + 2);
            change = change.followed_by(k, &moving);
        }
        let model_map = ModelMap { user_f: k.embed_all(&equation.f)?, change };
        Ok(OddModel { f, model_map, back: to_minimal_model.inverse()?.convert(|n| k.embed(n))? })
    }
}

fn sending_a_root_to_infinity<K: LocalField>(k: &K, f: &[Element<K>]) -> Step<Change<Element<K>>> {
    let (residues, reduction) = (k.residue_field(), k.reduction(f)?);
    if reduction.len() < f.len() {
        let inverse_root = k.neg(&k.lift_factor(&reversed(f), &residues.monomial(1))?[0]);
        return Ok(Change { top: [k.zero(), k.one()], bottom: [k.one(), inverse_root], y_scale: k.one() });
    }
    let Some(linear) = residues.irreducible_factors(&reduction)?.into_iter().find(|factor| factor.len() == 2) else {
        refuse!(
            Unsupported,
            "the reciprocity method, like the paper, needs a model of odd degree, and the curve has none at this place; \
             set the option method to ladder"
        );
    };
    Ok(Change { top: [k.one(), k.neg(&k.lift_factor(f, &linear)?[0])], bottom: [k.zero(), k.one()], y_scale: k.one() })
}
