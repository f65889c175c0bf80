//! The places that a request is about, and how values at them are put together. Over Q there is one.

use super::answer::NoteKind;
use super::options::SubspaceChoice;
use super::request::Request;
use super::value::{LocalNumber, padic};
use crate::algebra::{Field, LinearAlgebra, Polynomials};
use crate::cohomology::unit_root::tate;
use crate::cohomology::{Crystal, Subspace};
use crate::coleman::LocalCurve;
use crate::fields::{
    FieldPlace, GoodFor, INFINITE, LocalField, Number, NumberField, Numbers, Padic, Place, Presentation, refine,
};
use crate::height::Choices;
use crate::height::neron::site::Site;
use crate::kernel::Big;
use crate::runtime::{Cache, Result, Step, refuse, threads};
use crate::text;
use std::fmt::Display;
use std::sync::Arc;

/// Some values on a curve, to so many digits.
type AtPlace<'a, P> = dyn Fn(&LocalCurve<P>, i64) -> Result<Vec<<P as Place>::Exported>> + Sync + 'a;

pub struct Places<'a, P: Place> {
    pub request: &'a Request<'a>,
    pub curves: Vec<Arc<LocalCurve<P>>>,
    /// The place of each curve, over a number field.
    pub sites: Vec<Site>,
}

/// Evaluates `$body` with `$places` bound to those of a request above its prime; or above a prime of a sweep, at which the
/// curve keeps nothing.
macro_rules! at_places {
    ($request:expr, $places:ident => $body:expr) => {
        at_places!($request, $request.prime()?, true, $places => $body)
    };
    ($request:expr, $p:expr, $is_kept:expr, $places:ident => $body:expr) => {
        match ($request).field() {
            None => {
                let $places = Places::of_rationals($request, $p, $is_kept)?;
                $body
            }
            Some(field) => {
                let $places = Places::of_field($request, field, $p, $is_kept)?;
                $body
            }
        }
    };
}
pub(super) use at_places;

fn kept<K: PartialEq + Clone, V: Clone>(
    cache: &Cache<K, V>,
    key: Option<K>,
    make: impl FnOnce() -> Result<V>,
) -> Result<V> {
    match key {
        Some(key) => cache.get_or_make(&key, make),
        None => make(),
    }
}

impl<'a> Places<'a, u64> {
    pub fn of_rationals(request: &'a Request, p: u64, is_kept: bool) -> Result<Self> {
        let shared = &request.curve.0;
        let curve = kept(&shared.at_primes, is_kept.then_some(p), || LocalCurve::new(shared.equation.clone(), p))?;
        Ok(Places { request, curves: vec![curve], sites: Vec::new() })
    }
}

impl<'a> Places<'a, FieldPlace> {
    /// All above p, or the one that the option `place` picks.
    pub fn of_field(request: &'a Request, field: &Arc<NumberField>, p: u64, is_kept: bool) -> Result<Self> {
        let shared = &request.curve.0;
        let all: Arc<[_]> = kept(&shared.places, is_kept.then_some(p), || Ok(FieldPlace::all_above(field, p)?))?.into();
        let picked = picked(request, all.len(), (&p, true), |index, generator| all[index].valuation(generator))?;
        let indices = picked.map_or_else(|| (0..all.len()).collect(), |index| vec![index]);
        let mut curves: Vec<Arc<LocalCurve<FieldPlace>>> = Vec::new();
        for &index in &indices {
            curves.push(kept(&shared.at_places, is_kept.then_some((p, index)), || {
                let crystal = Crystal::new(shared.equation.clone(), all[index].clone())?;
                Ok(LocalCurve::of(curves.iter().fold(crystal, |crystal, earlier| crystal.sharing(earlier))))
            })?);
        }
        Ok(Places {
            request,
            curves,
            sites: indices.into_iter().map(|index| Site::Place(all.clone(), index)).collect(),
        })
    }
}

/// None if the digits do not tell.
fn is_split_multiplicative<P: Place>(curve: &LocalCurve<P>) -> Option<bool> {
    if curve.model.is_good {
        return Some(false);
    }
    let is_split = refine(1, 16, curve.input_precision([].iter()), |attempt| {
        let k = curve.field::<Big>(attempt.working)?;
        Ok(GoodFor(tate::is_split(&k, &k.embed_all(&curve.model.f)?)?, INFINITE))
    });
    is_split.ok().map(|answer| answer.0)
}

impl<P: Place> Places<'_, P> {
    /// For an operation that has a meaning only at one place.
    pub fn only(&self, operation: &str) -> Result<&LocalCurve<P>> {
        match &self.curves[..] {
            [curve] => Ok(curve),
            all => refuse!(
                Invalid,
                "{operation} needs one place, and the field has {} above {}; set the option place to an element that \
                 vanishes at one of them",
                all.len(),
                all[0].prime()
            ),
        }
    }

    /// The choices on a branch of the logarithm. Schneider's subspace is the unit-root one, but at a split multiplicative
    /// prime. There a note says that the default is not that of Sage and PARI.
    pub fn choices(&self, log_p: Number) -> Result<Choices> {
        let mut choices = self.request.choices(log_p)?;
        let is_plain = |curve: &Arc<LocalCurve<P>>| {
            curve.model.is_good
                || P::IS_RATIONAL
                    && curve.model.genus() == 1
                    && curve.equation.prime.is_none()
                    && is_split_multiplicative(curve) == Some(false)
        };
        match self.request.options.subspace {
            SubspaceChoice::Schneider if self.curves.iter().all(is_plain) => choices.subspace = Subspace::UnitRoot,
            SubspaceChoice::Default if self.curves.iter().any(|curve| is_split_multiplicative(curve) == Some(true)) => {
                let note = format!(
                    "the reduction at {} is split multiplicative, and this is the height of Mazur and Tate; for Schneider's, \
                     which Sage and PARI print and p-adic BSD wants, set the option subspace to schneider",
                    self.curves[0].prime()
                );
                self.request.note(NoteKind::Reading, note);
            }
            _ => {}
        }
        Ok(choices)
    }

    /// How an element of the field is shown: modulo T, or modulo its factor at the one place.
    fn as_element(&self) -> Presentation<'static> {
        if self.curves.len() == 1 { Presentation::AtThisPlace } else { Presentation::AtAllPlaces }
    }

    /// The powers of the uniformiser that a value needs, for its presentation to have the digits asked for.
    pub fn digits_at(&self, place: &P, presentation: Presentation) -> Result<i64> {
        let least = place.matrix(presentation, 1)?.iter().flatten().map(Padic::valuation).fold(0, i64::min);
        Ok(place.ramification_index() * (self.request.digits()? - least))
    }

    /// The sum of the presentations of values at some places.
    pub fn shown(&self, presentation: Presentation, at_each: &[(&P, Vec<P::Exported>)]) -> Result<Vec<LocalNumber>> {
        let Some(field) = self.request.field() else {
            return Ok(at_each[0].1.iter().map(|value| LocalNumber::Padic(P::coordinates(value)[0].clone())).collect());
        };
        let (p, digits) = (self.curves[0].prime(), self.request.digits()?);
        let numbers = |row: &[Padic]| Vec::from_iter(row.iter().map(Padic::to_number));
        let mut sums = vec![Vec::new(); at_each[0].1.len()];
        for (place, values) in at_each {
            let least = values.iter().flat_map(P::coordinates).map(Padic::valuation).fold(0, i64::min);
            let matrix = Vec::from_iter(place.matrix(presentation, digits - least)?.iter().map(|row| numbers(row)));
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum = Numbers.poly_add(sum, &Numbers.combination(&numbers(P::coordinates(value)), &matrix));
            }
        }
        let show = |vector: &Vec<Number>| {
            let coefficient = |c| padic(&Numbers.add(c, &Number::error_term(p, digits)), p);
            Ok(match <[_; 1]>::try_from(vector.iter().map(coefficient).collect::<Step<Vec<_>>>()?) {
                Ok([number]) => LocalNumber::Padic(number),
                Err(coefficients) => LocalNumber::Polynomial(field.variable.clone(), coefficients),
            })
        };
        sums.iter().map(show).collect()
    }

    /// Computes values at each place, to so many powers of its uniformiser, and adds them up: as elements of K ⊗ Q_p, or
    /// given τ as their traces.
    pub fn sum(&self, tau: Option<&Number>, compute: &AtPlace<P>) -> Result<Vec<LocalNumber>> {
        let presentation = tau.map_or(self.as_element(), Presentation::Trace);
        let at_each = threads::map("places", self.curves.len(), |index| {
            let (curve, place) = (&self.curves[index], &*self.curves[index].place);
            Result::Ok((place, compute(curve, self.digits_at(place, presentation)?)?))
        })?;
        self.shown(presentation, &at_each)
    }
}

/// If the option `place` is set: the index of the one place above a prime at which all of its generators vanish.
pub fn picked(
    request: &Request,
    count: usize,
    (prime, may_be_inexact): (&dyn Display, bool),
    valuation: impl Fn(usize, &Number) -> Step<i64>,
) -> Result<Option<usize>> {
    let Some(text) = &request.options.place else { return Ok(None) };
    let (generators, mut found) = (text::with_room(|| text::ideal(text, request.field()))?, Vec::from_iter(0..count));
    for generator in &generators {
        request.check_prime("the place", generator.prime())?;
        if !may_be_inexact && !generator.is_exact() {
            refuse!(Invalid, "the place of a symbol needs an exact element; leave out its error");
        }
        let valuations = (0..count).map(|index| valuation(index, generator)).collect::<Step<Vec<_>>>()?;
        found.retain(|&index| valuations[index] > 0);
    }
    match found[..] {
        [index] => Ok(Some(index)),
        _ => refuse!(
            Invalid,
            "{text:.80} has positive valuation at {} of the {count} places above {prime}; set the option place to a prime ideal, or \
             to an element that vanishes at exactly one",
            if found.is_empty() { "none".into() } else { found.len().to_string() }
        ),
    }
}
