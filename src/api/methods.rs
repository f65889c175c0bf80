//! The choice between our own methods and the paper's, and the comparison of the two.

use super::handles::Curve;
use super::options::{Method, Named, SubspaceChoice};
use super::places::Places;
use super::request::Request;
use super::value::LocalNumber;
use super::{Divisor, Input, Options, Value};
use crate::coleman::inexact::approximation::ExactApproximation;
use crate::coleman::reciprocity::Task;
use crate::coleman::{LocalCurve, reciprocity};
use crate::curve;
use crate::curve::support::aligned;
use crate::fields::{GoodFor, INFINITE, InputPrecision, Number, Place, Presentation, centres, refine};
use crate::runtime::{Result, refuse};

/// The result of the method that the options choose. With `verify` the other runs too, and leaves no notes or details.
pub fn by_method<T: Clone + Into<Value>>(
    request: &Request,
    own: fn(&Request) -> Result<T>,
    of_paper: fn(&Request) -> Result<T>,
) -> Result<T> {
    let options = request.options;
    let (is_of_paper, is_verified) = (options.method == Method::Reciprocity, options.has(Named::Verify));
    if !is_of_paper && !is_verified {
        return own(request);
    } else if is_of_paper {
        reciprocity::require_odd_degree(request.equation())?;
    }
    let unexplained = options.clone().with("explain", "false")?;
    let aside = Request::new(request.curve, request.inputs, &unexplained);
    let input = input_precision(request)?;
    if let (None, Some(p), false) = (request.field(), options.p, input.is_exact())
        && let Some(curve) =
            Places::of_rationals(request, p, true)?.curves.pop().filter(|curve| curve.model.is_good_and_odd())
    {
        // Kedlaya's reduction would spend the digits of p-adic input. So the two methods are compared on exact input beside
        // it, and the digits are those that the bound on the input's error proves.
        let value = own(if is_of_paper { &aside } else { request })?;
        let digits = value.clone().into().precision().unwrap_or(1);
        let (exact, divisors, options) = exact_approximation(request, &curve, input, digits.max(1))?;
        let inputs = Vec::from_iter(divisors.iter().map(Input::Divisor));
        let [first, second] = [(); 2].map(|()| Request::new(&exact, &inputs, &options));
        let theirs = of_paper(&second)?;
        require_agreement(own(&first)?.into(), theirs.into())?;
        // Only these are as near to the true ones as the height is.
        let parts = second.into_findings().details.into_iter().filter_map(|(name, value)| match value {
            Value::Padic(part) if is_of_paper && name.ends_with("symmetric_height") => {
                Some((name, part.truncated(digits).into()))
            }
            _ => None,
        });
        return request.explain(|| Ok(parts.collect())).map(|()| value);
    }
    let theirs = of_paper(if is_of_paper { request } else { &aside })?;
    if !is_verified {
        return Ok(theirs);
    }
    let ours = own(if is_of_paper { &aside } else { request })?;
    require_agreement(ours.clone().into(), theirs.clone().into())?;
    Ok(if is_of_paper { theirs } else { ours })
}

fn input_precision(request: &Request) -> Result<InputPrecision> {
    let (divisors, rows) = (request.divisors()?, request.subspace_rows()?.unwrap_or_default());
    let numbers =
        divisors.iter().flat_map(curve::Divisor::numbers).chain(&request.equation().f).chain(rows.iter().flatten());
    Ok(InputPrecision::of(numbers.chain([&request.options.log_p])))
}

/// An exact curve, divisors and options beside those of a request, for the given digits.
fn exact_approximation(
    request: &Request,
    curve: &LocalCurve,
    input: InputPrecision,
    digits: i64,
) -> Result<(Curve, Vec<Divisor>, Options)> {
    let given = aligned(request.divisors()?)?;
    let GoodFor(exact, _) = refine(digits, 8, input, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &curve::Divisor::abscissas(&given))?;
        let approximation = ExactApproximation::new(curve, &space, &given)?;
        let digits = approximation.terms.iter().flatten().map(|near| near.congruence).fold(INFINITE, i64::min);
        Ok(GoodFor(approximation.divisors, digits))
    })?;
    let equation = curve.centre()?.as_deref().unwrap_or(curve).equation.clone();
    let divisor = |terms| Divisor { equation: equation.clone(), terms, notes: Vec::new() };
    let mut options = request.options.clone();
    (options.digits, options.log_p) = (Some(digits), options.log_p.centre().into());
    if let SubspaceChoice::Rows(rows) = &mut options.subspace {
        rows.iter_mut().for_each(|row| *row = centres(row));
    }
    Ok((request.curve.with_equation(equation.clone()), exact.into_iter().map(divisor).collect(), options))
}

/// The entries of the paper's result, summed over the places, and its steps over Q.
pub fn by_reciprocity<P: Place>(places: &Places<P>, tau: Option<&Number>, task: Task) -> Result<Vec<LocalNumber>> {
    let request = places.request;
    // Over Q the input is exact here, but for a y that its x determines.
    let input = if P::IS_RATIONAL { InputPrecision::EXACT } else { input_precision(request)? };
    places.sum(tau, &|curve, digits| {
        let worked = reciprocity::compute(curve, task, digits, input)?;
        let step = |(name, values): (String, Vec<P::Exported>)| {
            let mut values = places.shown(Presentation::AtThisPlace, &[(&*curve.place, values)])?;
            let is_vector = name.starts_with("psi") || name.starts_with("eta");
            Ok((name, if is_vector { values.into() } else { values.swap_remove(0).into() }))
        };
        request.explain(|| worked.steps.into_iter().filter(|_| places.curves.len() == 1).map(step).collect())?;
        Ok(worked.rows.concat())
    })
}

fn require_agreement(ladder: Value, reciprocity: Value) -> Result<()> {
    if !ladder.agrees_with(&reciprocity) {
        refuse!(Internal, "THE TWO METHODS DISAGREE: the ladder gives {ladder}, and reciprocity gives {reciprocity}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fields::Padic;
    use crate::runtime::Error;

    #[test]
    fn verification_fails_on_one_wrong_digit_and_ignores_digits_that_one_side_lacks() {
        let answer = |unit: u32, precision| Value::from(vec![Padic::new(7, unit.into(), 0, precision)]);
        assert!(require_agreement(answer(1 + 49, 3), answer(1, 2)).is_ok());
        assert!(matches!(require_agreement(answer(1 + 49, 3), answer(1, 3)), Err(Error::Internal(_))));
    }
}
