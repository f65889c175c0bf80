//! The operations of Coleman integration and cohomology.

use super::Value;
use super::methods::{by_method, by_reciprocity};
use super::options::Named;
use super::places::{Places, at_places};
use super::request::Request;
use super::value::{LocalNumber, Rows, record};
use crate::algebra::{Field, reversed};
use crate::cohomology::basis::cup_matrix;
use crate::cohomology::matrices;
use crate::coleman::integrals::meromorphic::integrate as integrate_forms;
use crate::coleman::iterated::double_integrals;
use crate::coleman::reciprocity::{self, Task};
use crate::curve::function::Function;
use crate::curve::{Change, Divisor};
use crate::fields::Padic;
use crate::fields::{Number, Numbers, Place, Presentation};
use crate::height::expand;
use crate::height::expand::iterated::double_series;
use crate::height::expand::lambda::lambda;
use crate::height::local::canonical;
use crate::runtime::{Result, refuse};
use crate::text;
use rug::{Integer, Rational};

fn in_rows(request: &Request, entries: Vec<LocalNumber>) -> Rows<LocalNumber> {
    Rows::of_length(entries, request.equation().f.len() - 2)
}

fn of_paper(request: &Request, task: Task) -> Result<Vec<LocalNumber>> {
    at_places!(request, places => by_reciprocity(&places, None, task))
}

pub fn frobenius(request: &Request) -> Result<Rows<LocalNumber>> {
    at_places!(request, places => _ = places.only("frobenius")?);
    let own = |request: &Request| at_places!(request, places => places.sum(None, &|curve, digits| Ok(matrices::frobenius(curve, digits)?.concat())));
    Ok(in_rows(request, by_method(request, own, |request| of_paper(request, Task::Frobenius))?))
}

pub fn charpoly(request: &Request) -> Result<Vec<Integer>> {
    at_places!(request, places => Ok(reversed(places.only("charpoly")?.characteristic(1)?)))
}

/// At every place.
pub fn ordinary(request: &Request) -> Result<bool> {
    at_places!(request, places => places.curves.iter().try_fold(true, |all, curve| Ok(curve.is_ordinary(1)? && all)))
}

fn exact_matrix(request: &Request, rows: &[Vec<Number>]) -> Result<Rows<Value>> {
    let entries = rows.iter().flatten().map(|n| Value::number(n, request.field().map(|field| &**field)));
    Ok(Rows::of_length(entries.collect::<Result<_>>()?, rows.len()))
}

pub fn cup(request: &Request) -> Result<Rows<Value>> {
    by_method(request, |request| exact_matrix(request, &cup_matrix(&Numbers, &request.equation().f)?), cup_by_residues)
}

pub fn cup_by_residues(request: &Request) -> Result<Rows<Value>> {
    reciprocity::require_odd_degree(request.equation())?;
    exact_matrix(request, &reciprocity::cup_by_residues(&Numbers, &request.equation().f)?)
}

pub fn subspace(request: &Request) -> Result<Rows<LocalNumber>> {
    at_places!(request, places => {
        let subspace = places.choices(request.log_p()?)?.subspace;
        Ok(in_rows(request, places.sum(None, &|curve, digits| Ok(matrices::subspace_basis(curve, &subspace, digits)?.concat()))?))
    })
}

/// The divisor of `integrals`, and how many forms are wanted.
fn path_and_count(request: &Request) -> Result<(Divisor, usize)> {
    let (mut divisor, equation) = (request.divisor(0)?, request.equation());
    if equation.has_odd_degree() {
        // The forms are odd, so their integral over D is half of that over D − ιD, from which infinity cancels.
        divisor.terms.retain(|term| term.summand.piece().is_some());
    } else if !request.options.has(Named::Holomorphic)
        && divisor.terms.iter().any(|term| term.summand.piece().is_none())
    {
        refuse!(
            Invalid,
            "the integral diverges: x^i dx/2y has a pole at infinity for i >= {}, and the divisor holds infinity; set \
             the option holomorphic for the others, or use an affine divisor such as anti(u, v)",
            equation.genus()
        );
    }
    Ok((divisor, if request.options.has(Named::Holomorphic) { equation.genus() } else { equation.f.len() - 2 }))
}

pub fn basis_integrals<P: Place>(places: &Places<P>, divisor: &Divisor, count: usize) -> Result<Vec<LocalNumber>> {
    let (forms, log_p) = (Vec::from_iter((0..count).map(Function::basis)), places.request.log_p()?);
    places.sum(None, &|curve, digits| integrate_forms(curve, &forms, divisor, &log_p, digits))
}

pub fn integrals(request: &Request) -> Result<Vec<LocalNumber>> {
    by_method(
        request,
        |request| at_places!(request, places => path_and_count(request).and_then(|(path, count)| basis_integrals(&places, &path, count))),
        |request| path_and_count(request).and_then(|(path, count)| of_paper(request, Task::Integrals(&path, count))),
    )
}

pub fn integrate(request: &Request) -> Result<LocalNumber> {
    at_places!(request, places => {
        let (forms, divisor, log_p) = ([request.read(request.text(0)?, text::form)?], request.divisor(1)?, request.log_p()?);
        request.check_prime("the form", forms[0].numbers().find_map(Number::prime))?;
        Ok(places.sum(None, &|curve, digits| integrate_forms(curve, &forms, &divisor, &log_p, digits))?.swap_remove(0))
    })
}

pub fn iterated(request: &Request) -> Result<Rows<Padic>> {
    let (curve, equation) =
        (Places::of_rationals(request, request.prime()?, true)?.curves.swap_remove(0), request.equation());
    let [from, to] = [request.read(request.text(0)?, text::point)?, request.read(request.text(1)?, text::point)?];
    request.check_prime("a point", from.prime()).and(request.check_prime("a point", to.prime()))?;
    let count = if request.options.has(Named::Holomorphic) { equation.genus() } else { equation.f.len() - 2 };
    double_integrals(&curve, [&from, &to], count, request.digits()?).map(Rows)
}

pub fn own_psi(request: &Request) -> Result<Vec<LocalNumber>> {
    let divisor = request.divisor(0)?;
    at_places!(request, places => places.sum(None, &|curve, digits| canonical::psi(curve, &divisor, digits)))
}

pub fn psi(request: &Request) -> Result<Vec<LocalNumber>> {
    by_method(request, own_psi, |request| of_paper(request, Task::Psi(&request.divisor(0)?)))
}

pub fn own_eta(request: &Request) -> Result<Vec<LocalNumber>> {
    at_places!(request, places => {
        let (divisor, choices) = (request.divisor(0)?, places.choices(request.log_p()?)?);
        places.sum(None, &|curve, digits| canonical::eta(curve, &divisor, &choices.with_digits(digits)))
    })
}

pub fn eta(request: &Request) -> Result<Vec<LocalNumber>> {
    by_method(request, own_eta, |request| {
        let subspace = at_places!(request, places => places.choices(request.log_p()?)?.subspace);
        of_paper(request, Task::Eta(&request.divisor(0)?, &subspace))
    })
}

record! {
    /// A term n·log w(t) of a height.
    Logarithm {
        /// n.
        multiple: Rational,
        /// The coefficients of w.
        of: Vec<LocalNumber>,
    }
}

record! {
    /// Power series in a parameter t on a residue disc, by their coefficients from the constant term up.
    Expansion {
        /// The user's x and y, in the coordinates X and Y of the model on which the disc is affine.
        chart: String,
        /// t, in those coordinates.
        parameter: String,
        /// X(t).
        x as "X": Vec<LocalNumber>,
        /// Y(t).
        y as "Y": Vec<LocalNumber>,
        /// h(D, P(t) − P), less any logarithms.
        height: Vec<LocalNumber>,
        /// From P to P(t), of each basis form that has no pole on the disc.
        integrals: Vec<Vec<LocalNumber>>,
        /// In those series the coefficient of tⁿ has at least this valuation, less that of n.
        tail_bound: Rational,
        /// Where D has points on the disc.
        logarithms: Option<Vec<Logarithm>> => optional,
        /// With the option `lambda`: λ_p(P(t)), less a multiple of log X(t).
        lambda: Option<Vec<LocalNumber>> => optional,
        /// That multiple.
        lambda_log_x as "lambda_log_X": Option<Integer> => optional,
        /// The coefficient of tⁿ in λ_p has at least this valuation, less 2⌊log_p n⌋.
        lambda_tail_bound: Option<Rational> => optional,
        /// With the option `iterated`: for each outer form and each inner one, the double integral from P to P(t).
        iterated: Option<Vec<Vec<Vec<LocalNumber>>>> => optional,
        /// The coefficient of tⁿ in those has at least this valuation, less 2⌊log_p n⌋.
        iterated_tail_bound: Option<Rational> => optional,
    }
}

pub fn expand(request: &Request) -> Result<Expansion> {
    at_places!(request, places => expansion(&places))
}

fn expansion<P: Place>(places: &Places<P>) -> Result<Expansion> {
    let (request, curve) = (places.request, places.only("expand")?);
    let choices =
        places.choices(request.log_p()?)?.with_digits(places.digits_at(&curve.place, Presentation::AtThisPlace)?);
    let (point, terms) = (request.read(request.text(1)?, text::point)?, request.options.terms);
    request.check_prime("the point", point.prime())?;
    let series = expand::expand(curve, &request.divisor(0)?, &point, &choices, terms)?;
    let own = request.options.has(Named::Lambda).then(|| lambda(curve, &point, &choices, terms)).transpose()?;
    let double = request
        .options
        .has(Named::Iterated)
        .then(|| double_series(curve, &point, choices.digits, terms))
        .transpose()?;
    let show = |series| places.shown(Presentation::AtThisPlace, &[(&*curve.place, series)]);
    let bound = |bound: i64| Rational::from((bound, curve.place.ramification_index()));
    let logarithms =
        series.logarithms.into_iter().map(|(multiple, roots)| Ok(Logarithm { multiple, of: show(roots)? }));
    Ok(Expansion {
        chart: chart_in_words(&series.chart, request)?,
        parameter: if series.is_weierstrass { "t = Y - Y(P)" } else { "t = X - X(P)" }.into(),
        x: show(series.x)?,
        y: show(series.y)?,
        height: show(series.height)?,
        integrals: series.integrals.into_iter().map(show).collect::<Result<_>>()?,
        tail_bound: bound(series.bound),
        logarithms: Some(logarithms.collect::<Result<Vec<_>>>()?).filter(|all| !all.is_empty()),
        lambda_log_x: own.as_ref().map(|own| own.log_multiple.into()),
        lambda_tail_bound: own.as_ref().map(|own| bound(own.bound)),
        lambda: own.map(|own| show(own.series)).transpose()?,
        iterated_tail_bound: double.as_ref().map(|double| bound(double.bound)),
        iterated: double
            .map(|double| double.series.into_iter().map(show).collect::<Result<Vec<_>>>())
            .transpose()?
            .map(|all| all.chunks(all.len().isqrt()).map(<[_]>::to_vec).collect()),
    })
}

/// The user's coordinates in terms of the chart's, which is an affine change of X or of 1/X.
fn chart_in_words(chart: &Change, request: &Request) -> Result<String> {
    let is_inverted = Numbers.is_zero(&chart.bottom[0]);
    let (scale, shift) = if is_inverted { (&chart.top[0], &chart.top[1]) } else { (&chart.top[1], &chart.top[0]) };
    let scaled = |factor: String, text: &str| if factor == "1" { text.to_owned() } else { format!("{factor}*{text}") };
    let x = if is_inverted { format!("{scale}/X") } else { scaled(scale.to_string(), "X") };
    let x = if Numbers.is_zero(shift) { x } else { format!("{x} + {shift}") };
    let y = if is_inverted { format!("Y/X^{}", request.equation().genus() + 1) } else { "Y".into() };
    let y = scaled(Numbers.inverse(&chart.y_scale)?.to_string(), &y);
    Ok(format!("x = {x}, y = {y}{}", if request.equation().half_h.is_empty() { "" } else { " - h(x)/2" }))
}
