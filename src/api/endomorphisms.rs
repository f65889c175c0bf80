//! The operation `endomorphisms`.

use super::answer::NoteKind;
use super::points::details::{coefficients, endomorphism};
use super::request::Request;
use super::value::{Rows, Value};
use crate::algebra::{LinearAlgebra, Polynomials, transposed};
use crate::fields::Numbers;
use crate::jacobian::classes::binary_form;
use crate::jacobian::endomorphisms::{Action, symmetric};
use crate::jacobian::model::OtherModel;
use crate::runtime::{Result, Step, refuse};
use rug::Rational;

pub fn endomorphisms(request: &Request) -> Result<Vec<Rows<Rational>>> {
    let (k, equation, g) = (Numbers, &request.curve.0.equation, request.equation().genus());
    if let Some(p) = equation.prime {
        refuse!(Invalid, "the curve holds a {p}-adic number, but endomorphisms needs one over Q; give exact numbers");
    }
    let small = OtherModel::small(equation, None)?;
    let found = symmetric(small.equation(), request.options.effort())?;
    if !found.is_complete {
        let note = "there may be more: Frobenius leaves room for others, which may be defined only over a field, or may need a higher \
                    value of the option effort";
        request.note(NoteKind::Incomplete, note);
    }
    request.explain(|| {
        let proofs = Vec::from_iter(found.proved.iter().map(|each| Value::record(endomorphism(each))));
        Ok(vec![("model", coefficients(&binary_form(small.equation()))), ("endomorphisms", proofs.into())])
    })?;
    // Column j holds the user's ω_j on the small model.
    let forth =
        transposed(&Vec::from_iter((0..g).map(|j| k.resized(small.change.holomorphic(&k, &k.monomial(j), g), g))));
    let (back, identity) = (k.inverse_matrix(forth.clone())?, Action::identity(g));
    let actions = found.proved.iter().map(|each| &each.correspondence.action).chain([&identity]);
    let moved = actions.map(|action| Ok(k.matrix_mul(&back, &k.matrix_mul(&action.holomorphic, &forth)?)?.concat()));
    let echelon = k.echelon_rows(moved.collect::<Step<_>>()?)?;
    Ok(echelon
        .into_iter()
        .map(|(_, row)| Rows::of_length(row.iter().map(|c| c.centre().to_rational()).collect(), g))
        .collect())
}
