//! The local height.

use super::answer::NoteKind;
use super::methods::{by_method, by_reciprocity};
use super::places::{Places, at_places};
use super::request::Request;
use super::value::LocalNumber;
use super::{Value, global, toolbox};
use crate::coleman::reciprocity::Task;
use crate::coleman::{LocalCurve, reciprocity};
use crate::curve::support::aligned;
use crate::curve::{Divisor, Term};
use crate::fields::{Number, Place};
use crate::height::local::local_heights;
use crate::height::require_disjoint;
use crate::runtime::{Result, refuse};
use std::sync::Arc;

/// The two divisors of a local pairing, aligned. They may meet only if a tangent vector was chosen.
pub fn pair(request: &Request) -> Result<Vec<Divisor>> {
    let divisors = aligned(vec![request.divisor(0)?, request.divisor(1)?])?;
    let is_alike =
        |a: &Term| divisors[1].terms.iter().any(|b| a.summand == b.summand && !a.summand.is_same(&b.summand));
    if !request.options.tangent {
        require_disjoint(&divisors[0], &divisors[1])?;
    } else if divisors[0].terms.iter().any(is_alike) {
        let note = "p-adic points that are written alike in the two divisors are taken to be the same point; if they are only \
                    near each other, give them more digits";
        request.note(NoteKind::Assumption, note);
    }
    Ok(divisors)
}

/// The τ of the trace map, or none for the integral itself.
fn trace(request: &Request) -> Result<Option<Number>> {
    match request.options.trace.as_deref() {
        None => Ok(Some(1.into())),
        Some("none") => Ok(None),
        Some(text) => request.element(text, "the trace").map(Some),
    }
}

pub fn local(request: &Request) -> Result<LocalNumber> {
    by_method(
        request,
        |request| at_places!(request, places => by_own_method(&places)),
        |request| at_places!(request, places => by_method_of_paper(&places)),
    )
}

fn by_own_method<P: Place>(places: &Places<P>) -> Result<LocalNumber> {
    let request = places.request;
    let (choices, divisors) = (places.choices(request.log_p()?)?, pair(request)?);
    let height =
        |curve: &LocalCurve<P>, digits| local_heights(curve, &divisors, &[(0, 1)], &choices.with_digits(digits));
    let value = places.sum(trace(request)?.as_ref(), &height)?.swap_remove(0);
    request.explain(|| {
        let multiplier = |curve: &LocalCurve<P>| {
            Result::Ok((if curve.model.is_good { "jacobian_order" } else { "multiplier" }, curve.multiplier()?.into()))
        };
        let describe = |(site, curve): (_, &Arc<LocalCurve<P>>)| {
            Ok(Value::record([global::naming(site)?, vec![multiplier(curve)?]].concat()))
        };
        let mut details = match request.field() {
            None => vec![multiplier(&places.curves[0])?],
            Some(_) => vec![
                ("places", places.sites.iter().zip(&places.curves).map(describe).collect::<Result<Vec<_>>>()?.into()),
                ("integral", places.sum(None, &height)?.swap_remove(0).into()),
            ],
        };
        let holomorphic = |divisor| toolbox::basis_integrals(places, divisor, request.equation().genus());
        details.extend([
            ("subspace", toolbox::subspace(request)?.into()),
            ("psi_nu", toolbox::own_psi(request)?.into()),
            ("eta", toolbox::own_eta(request)?.into()),
            ("holomorphic_integrals_1", holomorphic(&divisors[0])?.into()),
            ("holomorphic_integrals_2", holomorphic(&divisors[1])?.into()),
        ]);
        Ok(details)
    })?;
    Ok(value)
}

/// Even degree is served only to verify the ladder.
fn by_method_of_paper<P: Place>(places: &Places<P>) -> Result<LocalNumber> {
    let request = places.request;
    let (choices, divisors) = (places.choices(request.log_p()?)?, pair(request)?);
    if require_disjoint(&divisors[0], &divisors[1]).is_err() {
        refuse!(
            Unsupported,
            "the reciprocity method, like the paper, needs disjoint supports; set the option method to ladder"
        );
    }
    let task = Task::Height(&divisors, &choices.subspace, &choices.log_p);
    if let Some(curve) = places.curves[0].over_q().filter(|curve| !curve.equation.has_odd_degree()) {
        return reciprocity::height_by_base_change(curve, task, choices.digits).map(LocalNumber::Padic);
    }
    request.explain(|| Ok(vec![("cup", toolbox::cup_by_residues(request)?.into())]))?;
    Ok(by_reciprocity(places, trace(request)?.as_ref(), task)?.swap_remove(0))
}
