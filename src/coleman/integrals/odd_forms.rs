//! The integrals that are not elementary: of the ω_j, the ρ_j and the odd forms with simple poles, on a given model.
//!
//! At a good odd p they are computed on an exact approximation of the input, and widened by the bounds of
//! docs/proofs/inexact.md. What comes out depends on the input and the digits alone, and not on the ladder's random choices.

use crate::algebra::{Element, Field, Poly, Polynomials, Quotients};
use crate::coleman::chords::{Link, LocalTerm};
use crate::coleman::covering::cover::Covering;
use crate::coleman::covering::patch::{Passage, Patch, require_partition};
use crate::coleman::hermite::{PoleFactor, SimplePoles};
use crate::coleman::inexact::approximation::ExactApproximation;
use crate::coleman::inexact::odd_errors::input_errors;
use crate::coleman::ladder::flights::Ladder;
use crate::coleman::ladder::setup::LadderSetup;
use crate::coleman::ladder::simple_form::SimpleForm;
use crate::coleman::ladder::workspace::Workspace;
use crate::coleman::local_curve::{LocalCurve, WorkspaceAt};
use crate::curve::Divisor;
use crate::fields::{
    Completion, DoubleCover, InputPrecision, LocalField, Number, Numbers, Padic, Place, Qp, centres, redraw,
};
use crate::kernel::Big;
use crate::runtime::Step;

/// Four times each integral.
pub struct OddIntegrals<K: LocalField> {
    pub holomorphic: Poly<K>,
    pub second_kind: Poly<K>,
    pub third_kind: Poly<K>,
}

impl<K: LocalField> OddIntegrals<K> {
    fn new(mut values: Poly<K>, genus: usize) -> Self {
        let third_kind = values.split_off(2 * genus);
        OddIntegrals { second_kind: values.split_off(genus), holomorphic: values, third_kind }
    }
}

/// Over a divisor, on the model of the workspace, to the given digits or to those that the input proves. Where the theorem
/// on congruent curves does not serve, inexact input goes up the ladder in balls.
pub fn odd_integrals<P: Place>(
    curve: &LocalCurve<P>,
    space: &WorkspaceAt<P>,
    divisor: &Divisor,
    poles: &[SimplePoles],
    log_p: &Number,
    digits: i64,
) -> Step<OddIntegrals<Completion<P>>> {
    let input =
        curve.input_precision(divisor.numbers().chain(poles.iter().flat_map(|form| form.numerator)).chain([log_p]));
    let values = match curve.over_q().filter(|_| !input.is_exact() && curve.model.is_good_and_odd()) {
        Some(curve) => {
            let space = curve.workspace_on_chart(space.k.digits(), space.chart)?;
            beside_exact_input(curve, &space, divisor, poles, log_p, digits)?.into_iter().map(P::identified).collect()
        }
        None => by_ladders(curve, space.chart, divisor, poles, log_p, (digits, input))?,
    };
    Ok(OddIntegrals::new(values.iter().map(|value| space.k.import(value)).collect(), curve.equation.genus()))
}

fn beside_exact_input(
    curve: &LocalCurve,
    space: &Workspace<Qp>,
    divisor: &Divisor,
    poles: &[SimplePoles],
    log_p: &Number,
    digits: i64,
) -> Step<Vec<Padic>> {
    let approximation = ExactApproximation::new(curve, space, std::slice::from_ref(divisor))?;
    let errors = input_errors(&approximation, poles, log_p)?;
    let digits = errors.iter().fold(1, |most, &error| most.max(error)).min(digits);
    let numerators: Vec<_> = poles.iter().map(|form| centres(form.numerator)).collect();
    let poles: Vec<_> =
        poles.iter().zip(&numerators).map(|(form, numerator)| SimplePoles { pole: form.pole, numerator }).collect();
    let (divisor, log_p) = (&approximation.divisors[0], Numbers.centre(log_p));
    let exact = approximation.centre.as_deref().unwrap_or(curve);
    let values = by_ladders(exact, space.chart, divisor, &poles, &log_p, (digits, InputPrecision::EXACT))?;
    Ok(values.iter().zip(errors).map(|(value, error)| value.truncated(error)).collect())
}

fn by_ladders<P: Place>(
    curve: &LocalCurve<P>,
    chart: usize,
    divisor: &Divisor,
    poles: &[SimplePoles],
    log_p: &Number,
    (digits, input): (i64, InputPrecision),
) -> Step<Vec<P::Exported>> {
    let (divisors, g) = (std::slice::from_ref(divisor), curve.equation.genus());
    // At a pole on the divisor, the integral is regularised in the coordinate of the chart.
    let is_apart = !poles.iter().any(|form| divisor.terms.iter().any(|term| form.pole.lies_under(&term.summand)));
    let (covering, mut avoid) = (
        Covering::new(curve, divisors, (digits.min(input.finest).max(1), None), is_apart)?,
        Divisor::abscissas(divisors),
    );
    avoid.extend(poles.iter().map(|form| form.pole.summand.abscissas().into()));
    Ok(redraw(digits, covering.guard() + if poles.is_empty() { 0 } else { 4 }, input, |attempt| {
        let attempt = attempt.deeper(covering.loss(0));
        let space = curve.workspace_on_chart::<Big>(covering.working(attempt), chart)?;
        let (k, patches) = (&space.k, covering.patches(attempt, space.clone(), &avoid)?);
        let cuts = patches.iter().map(|patch| patch.cut(divisor)).collect::<Step<Vec<_>>>()?;
        require_partition(divisor, cuts.iter())?;
        let (mut values, log_p) = (k.resized(Vec::new(), 2 * g + poles.len()), k.embed(log_p)?);
        for (patch, cut) in patches.iter().zip(&cuts) {
            values = k.poly_add(&values, &on_patch(patch, cut.inside(), poles, &log_p)?);
        }
        Ok(k.export_all(&values, digits))
    })?)
}

/// Four times the integrals of the outer model's forms, over the terms that are inside a patch.
fn on_patch<K: LocalField>(
    patch: &Patch<K>,
    terms: &[LocalTerm<K>],
    poles: &[SimplePoles],
    log_p: &Element<K>,
) -> Step<Poly<K>> {
    let (setup, k, g) = (&patch.setup, &patch.setup.space.k, patch.setup.space.model().genus());
    // On this model each form is a holomorphic one, and a proper fraction.
    let moved = |SimplePoles { pole, numerator }: &SimplePoles| {
        let Some(Passage { change, .. }) = &patch.passage else {
            return Ok((Vec::new(), (*pole).clone(), numerator.to_vec()));
        };
        let [top, bottom] = change.fraction(&Numbers, numerator, &pole.pi, g);
        let (scale, pi) = (Numbers.inverse(&bottom[bottom.len() - 1])?, Numbers.monic(&bottom)?);
        let (polynomial, numerator) = Numbers.divide(&Numbers.scaled(&top, &scale), &pi);
        Ok((k.embed_all(&polynomial)?, PoleFactor { pi, ..(*pole).clone() }, numerator))
    };
    let forms = poles.iter().map(moved).collect::<Step<Vec<_>>>()?;
    let denominators = forms.iter().map(|(_, pole, _)| k.embed_all(&pole.pi)).collect::<Step<Vec<_>>>()?;
    let ladders = setup.ladders(terms, &denominators.iter().collect::<Vec<_>>())?;
    let (holomorphic, second_kind) =
        (setup.sum(&ladders, Ladder::holomorphic)?, setup.sum(&ladders, Ladder::second_kind)?);
    let mut values = patch.outer_holomorphic(&holomorphic);
    values.extend(patch.outer_second_kind(terms, [&holomorphic, &second_kind])?);
    for (polynomial, pole, numerator) in &forms {
        let form = SimplePoles { pole, numerator };
        let add = |sum, ladder| Step::Ok(k.add(&sum, &third_kind(setup, ladder, terms, &form, log_p)?));
        values.push(ladders.iter().try_fold(k.dot(polynomial.iter().zip(&holomorphic)), add)?);
    }
    Ok(values)
}

/// Σ c·log z over the roots of π.
pub fn weighted_logarithm<K: LocalField>(
    k: &K,
    pi: &[Element<K>],
    c: &[Element<K>],
    z: &[Element<K>],
    log_p: &Element<K>,
) -> Step<Element<K>> {
    let cover = DoubleCover { k, a: pi, f: Vec::new() };
    k.over(&cover.trace_of_log(&(c.to_vec(), Vec::new()), &(k.remainder(z, pi), Vec::new()), log_p)?, 2)
}

/// Four times the integral over one ladder's group.
fn third_kind<K: LocalField>(
    setup: &LadderSetup<K>,
    ladder: &Ladder<K>,
    divisor: &[LocalTerm<K>],
    SimplePoles { pole, numerator }: &SimplePoles,
    log_p: &Element<K>,
) -> Step<Element<K>> {
    let k = &setup.space.k;
    let pi = k.embed_all(&pole.pi)?;
    let n = k.scaled(&k.embed_all(numerator)?, &k.inverse(&k.integer(2))?);
    let form = SimpleForm::new(k, &setup.space.f, n, &pi, log_p.clone())?;
    let link_term = |Link { chord, term: source, cofactor }: &Link<K>| {
        let Some(LocalTerm { term: source, piece }) =
            source.map(|index| &divisor[index]).filter(|moved| pole.lies_under(&moved.term.summand))
        else {
            return form.term(chord);
        };
        // F(P)/F(ιP) vanishes twice at P. Its leading coefficient is u′²·cofactor/F(ιP)².
        let y = if source.halves < 0 { k.poly_neg(&piece.v) } else { piece.v.clone() };
        let ratio = k.div_mod(&k.derivative(&pi), &k.poly_sub(&chord.alpha, &k.poly_mul(&chord.beta, &y)), &pi)?;
        let leading = k.poly_mul(&k.poly_mul(&ratio, &ratio), cofactor);
        let residue = k.div_mod(&form.numerator, &k.poly_mul(&k.derivative(&pi), &y), &pi)?;
        weighted_logarithm(k, &pi, &residue, &leading, log_p)
    };
    let start = ladder.start.links.iter().try_fold(k.zero(), |sum, link| Step::Ok(k.add(&sum, &link_term(link)?)))?;
    ladder.simple_poles(&form, &start)
}
