//! The operations that give Néron symbols, global heights and regulators, over Q or a number field.

use super::answer::NoteKind;
use super::heights::pair;
use super::mordell_weil::for_regulator;
use super::options::Named;
use super::options::SubspaceChoice;
use super::places::{Places, at_places, picked};
use super::request::Request;
use super::value::{Rows, record};
use super::{Value, heights};
use crate::cohomology::Subspace;
use crate::coleman::LocalCurve;
use crate::curve::Divisor;
use crate::fields::{ImaginaryQuadratic, Number, Padic, Place, Presentation};
use crate::height::Choices;
use crate::height::character::Character;
use crate::height::global::{GlobalPairings, Summary, require_exact};
use crate::height::local::local_heights;
use crate::height::neron::bounds::QUOTED_BOUND;
use crate::height::neron::pairs::Pairs;
use crate::height::neron::site::Site;
use crate::height::neron::symbol::Grounds;
use crate::height::supersingular::vector_regulator;
use crate::kernel::is_prime;
use crate::runtime::{Error, Result, refuse, threads};
use rug::Rational;
use std::sync::Arc;

/// The one place above the option `at` that is meant.
fn site_of_symbol(request: &Request) -> Result<Site> {
    let missing = || Error::Invalid("the prime is missing; set the option at to Q".into());
    let q = request.options.at.as_ref().ok_or_else(missing)?;
    let mut sites = Site::places_above(request.field(), q)?;
    let index = match picked(request, sites.len(), (q, false), |index, generator| sites[index].valuation(generator))? {
        Some(index) => index,
        None if sites.len() == 1 => 0,
        None => refuse!(
            Invalid,
            "symbol needs one place, and the field has {} above {q}; set the option place to an element that vanishes at \
             one of them, such as {}",
            sites.len(),
            sites[0].name()?
        ),
    };
    Ok(sites.swap_remove(index))
}

pub fn symbol(request: &Request) -> Result<Rational> {
    let (site, equation, divisors) = (site_of_symbol(request)?, request.equation(), pair(request)?);
    require_exact(equation, &[&divisors[0], &divisors[1]])?;
    let pairs = Pairs::new(equation, &divisors, &[(0, 1)])?;
    let mut symbols = pairs.at(&site)?;
    request.assume((symbols.grounds == Grounds::QuotedBound).then_some(QUOTED_BOUND), false);
    request.explain(|| {
        let bounds = pairs.model(&site)?.bounds;
        Ok(vec![
            ("denominator_bound", bounds.denominator.into()),
            ("depth_bound", bounds.depth.into()),
            ("has_certificate", (symbols.grounds < Grounds::Bound).into()),
        ])
    })?;
    Ok(symbols.values.swap_remove(0))
}

/// The symbols of a request, which are the same at every p.
fn pairings(request: &Request, divisors: &[Divisor], pairs: Vec<(usize, usize)>) -> Result<GlobalPairings> {
    let character = match request.options.is_anticyclotomic {
        true => Character::Anticyclotomic(ImaginaryQuadratic::new(request.field())?),
        false => Character::Cyclotomic,
    };
    let pairings =
        GlobalPairings::new(request.equation(), request.field(), character, &Vec::from_iter(divisors), pairs)?;
    request.assume(pairings.is_quoted.then_some(QUOTED_BOUND), false);
    Ok(pairings)
}

/// The fields that name a place of a number field.
pub fn naming(site: &Site) -> Result<Vec<(&'static str, Value)>> {
    let ((e, f), name) = (site.degrees(), site.name()?.to_string());
    Ok(vec![("place", name.into()), ("ramification_index", Value::rational(e)), ("residue_degree", Value::rational(f))])
}

/// How the values of the pairs are shown.
type Shape = fn(Vec<Value>) -> Value;

fn square<T>(entries: Vec<T>) -> Rows<T> {
    let size = entries.len().isqrt();
    Rows::of_length(entries, size)
}

/// The term at p, and for each contribution the prime, the symbol and the term. Over Q, the one at p is left out. Over a
/// field, each place above p follows, with the integral there before any trace.
fn each_term<P: Place>(
    places: &Places<P>,
    choices: &Choices,
    pairings: &GlobalPairings,
    shape: Shape,
) -> Result<Vec<(&'static str, Value)>> {
    let numbers = pairings.at(&places.curves, choices, Summary::Terms)?;
    let mut terms = numbers
        .chunks(pairings.pairs.len().max(1))
        .map(|chunk| shape(chunk.iter().cloned().map(Value::from).collect()));
    let (at_p, mut away) = (terms.next().unwrap_or_else(|| shape(Vec::new())), Vec::new());
    for ((contribution, _), term) in pairings.away.iter().zip(terms) {
        let q = contribution.site.base();
        let symbols = shape(pairings.symbols_of(contribution).map(Value::rational).collect());
        let mut fields =
            vec![("q", Value::rational(&q)), ("is_prime", is_prime(&q).into()), ("symbol", symbols), ("term", term)];
        if !P::IS_RATIONAL {
            fields.extend(naming(&contribution.site)?);
        } else if q == places.curves[0].prime() {
            continue;
        }
        away.push(Value::record(fields));
    }
    let describe = |(site, curve): (_, &Arc<LocalCurve<P>>)| {
        let choices = choices.with_digits(places.digits_at(&curve.place, Presentation::AtThisPlace)?);
        let integrals = local_heights(curve, &pairings.divisors, &pairings.pairs, &choices)?;
        let integrals = places.shown(Presentation::AtThisPlace, &[(&*curve.place, integrals)])?;
        Ok(Value::record(
            [naming(site)?, vec![("integral", shape(integrals.into_iter().map(Value::from).collect()))]].concat(),
        ))
    };
    let above = places.sites.iter().zip(&places.curves).map(describe).collect::<Result<Vec<_>>>()?;
    Ok([("at_p", at_p), ("away", away.into())]
        .into_iter()
        .chain((!above.is_empty()).then(|| ("above_p", above.into())))
        .collect())
}

/// The global height does not depend on the branch of the logarithm.
fn global_choices<P: Place>(places: &Places<P>) -> Result<Choices> {
    if places.request.options.place.is_some() {
        refuse!(Invalid, "a global height is a sum over all places; leave out the option place");
    }
    places.choices(0.into())
}

fn global_values(
    request: &Request,
    divisors: &[Divisor],
    pairs: Vec<(usize, usize)>,
    (summary, shape): (Summary, Shape),
) -> Result<Vec<Padic>> {
    require_exact(request.equation(), &Vec::from_iter(divisors))?;
    at_places!(request, places => {
        let choices = global_choices(&places)?;
        places.curves.iter().try_for_each(|curve| choices.afford(curve))?;
        let pairings = pairings(request, divisors, pairs)?;
        let values = pairings.at(&places.curves, &choices, summary)?;
        request.explain(|| each_term(&places, &choices, &pairings, shape)).map(|()| values)
    })
}

pub fn global(request: &Request) -> Result<Padic> {
    let shape: Shape = |mut one| one.swap_remove(0);
    let height = global_values(request, &request.divisors()?, vec![(0, 1)], (Summary::Heights, shape))?.swap_remove(0);
    if request.options.has(Named::Verify) {
        // With a tangent vector, supports that meet are refused for what they are: outside the paper's hypotheses.
        let settings = [("log-p", "0"), ("tangent", "x"), ("explain", "false"), ("trace", "none")];
        let options =
            settings.iter().try_fold(request.options.clone(), |options, (name, value)| options.with(name, value))?;
        heights::local(&Request::new(request.curve, request.inputs, &options))?;
    }
    Ok(height)
}

fn of_generators(request: &Request, generators: &[Divisor], summary: Summary) -> Result<Vec<Padic>> {
    global_values(request, generators, GlobalPairings::all_pairs(generators.len()), (summary, |all| square(all).into()))
}

pub fn gram(request: &Request) -> Result<Rows<Padic>> {
    of_generators(request, &for_regulator(request, request.generators()?)?, Summary::Heights).map(square)
}

/// A p-adic regulator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Regulator {
    /// The determinant of the heights.
    Number(Padic),
    /// With the option `vector`, at a supersingular prime: the coordinates on ω and its image under Frobenius.
    Vector([Padic; 2]),
}

impl Regulator {
    /// The number, unless it is a vector.
    pub fn padic(&self) -> Option<&Padic> {
        if let Regulator::Number(number) = self { Some(number) } else { None }
    }
}

impl From<Regulator> for Value {
    fn from(regulator: Regulator) -> Value {
        match regulator {
            Regulator::Number(number) => number.into(),
            Regulator::Vector(pair) => Vec::from(pair).into(),
        }
    }
}

impl std::fmt::Display for Regulator {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Value::from(self.clone()).fmt(out)
    }
}

/// Refuses the option `vector` where it can have no meaning.
fn check_vector(request: &Request) -> Result<()> {
    let has_subspace = !matches!(
        request.options.subspace,
        SubspaceChoice::Default | SubspaceChoice::UnitRoot | SubspaceChoice::Schneider
    );
    if request.options.has(Named::Vector)
        && (request.equation().genus() > 1 || request.field().is_some() || has_subspace)
    {
        refuse!(
            Unsupported,
            "the option vector serves an elliptic curve over Q, with the subspace of p-adic BSD; leave it out"
        );
    }
    Ok(())
}

/// The curve, if it is elliptic over Q with good supersingular reduction, and no other subspace was given.
fn supersingular<'a, P: Place>(places: &'a Places<P>, choices: &Choices) -> Result<Option<&'a LocalCurve>> {
    let curve = places.curves[0].over_q().filter(|curve| curve.model.genus() == 1 && curve.model.is_good);
    let Some(curve) = curve.filter(|_| choices.subspace == Subspace::UnitRoot) else { return Ok(None) };
    Ok((!curve.is_ordinary(choices.digits)?).then_some(curve))
}

pub fn regulator(request: &Request) -> Result<Regulator> {
    check_vector(request)?;
    let given = request.generators()?;
    require_exact(request.equation(), &Vec::from_iter(&given))?;
    let is_plain = !request.options.has(Named::Rank) && !request.options.has(Named::Saturate);
    let vector = at_places!(request, places => {
        let choices = global_choices(&places)?;
        match supersingular(&places, &choices)? {
            Some(curve) if !request.options.has(Named::Vector) => refuse!(
                Unsupported,
                "the curve is not ordinary at {}, so it has no unit-root subspace; set the option vector for the regulator of \
                 p-adic BSD, or set the option subspace to algebraic",
                curve.prime()
            ),
            Some(_) => {
                let generators = for_regulator(request, given.clone())?;
                if request.options.has(Named::Explain) {
                    request.note_unused("explain", "lists no terms of a vector");
                }
                let pairings = pairings(request, &generators, GlobalPairings::all_pairs(generators.len()))?;
                Some(vector_regulator(&places.curves, &pairings, &choices)?)
            }
            None if is_plain => None,
            // A refusal comes before the search for generators.
            None => places.curves.iter().try_for_each(|curve| choices.prepare(curve, &[], []).map(drop)).map(|()| None)?,
        }
    });
    if let Some(vector) = vector {
        return Ok(Regulator::Vector(vector));
    }
    let regulator = of_generators(request, &for_regulator(request, given)?, Summary::Determinant)?.swap_remove(0);
    if is_plain && request.options.generators.is_some() && regulator.unit_integer().is_zero() {
        request.note(
            NoteKind::Reading,
            "the regulator is zero to this precision; if the list has points of finite order, leave them out, or set the option rank",
        );
    }
    Ok(Regulator::Number(regulator))
}

record! {
    /// The regulator at one prime of a sweep.
    RegulatorAt {
        /// The prime.
        p: u64,
        /// The regulator.
        regulator: Regulator,
    }
}

record! {
    /// A prime at which a sweep has no regulator.
    Skipped {
        /// The prime.
        p: u64,
        /// Why not, in words.
        reason: String,
    }
}

record! {
    /// The regulators at many primes, in the order of the primes.
    Sweep {
        /// Where there is one.
        regulators: Vec<RegulatorAt>,
        /// The other primes.
        skipped: Vec<Skipped>,
    }
}

/// The regulator, or why the prime is skipped.
fn swept<P: Place>(
    places: &Places<P>,
    pairings: &GlobalPairings,
) -> Result<std::result::Result<Regulator, &'static str>> {
    if !places.curves.iter().all(|curve| curve.model.is_good) && !places.request.options.has(Named::BadPrimes) {
        return Ok(Err("bad reduction"));
    }
    let choices = global_choices(places)?;
    if places.request.options.has(Named::Vector) && supersingular(places, &choices)?.is_some() {
        return Ok(Ok(Regulator::Vector(vector_regulator(&places.curves, pairings, &choices)?)));
    }
    match (pairings.at(&places.curves, &choices, Summary::Determinant), &choices.subspace) {
        (Err(Error::Unsupported(_)), Subspace::UnitRoot) => Ok(Err("not ordinary")),
        (Err(Error::Unsupported(_)), Subspace::Schneider(_)) => Ok(Err("not split multiplicative")),
        (regulator, _) => Ok(Ok(Regulator::Number(regulator?.swap_remove(0)))),
    }
}

pub fn sweep(request: &Request) -> Result<Sweep> {
    let missing = || Error::Invalid("the range is missing; set the option primes to A..B".into());
    let primes = request.options.primes.as_ref().ok_or_else(missing)?.list();
    if !request.choices(0.into())?.subspace.numbers().all(Number::is_exact) {
        refuse!(Invalid, "a sweep needs a subspace that makes sense at every prime; give rational entries");
    }
    check_vector(request)?;
    let generators = for_regulator(request, request.generators()?)?;
    let pairings = pairings(request, &generators, GlobalPairings::all_pairs(generators.len()))?;
    // Each prime has its own notes, so that their order does not depend on the threads.
    let outcomes = threads::map("primes", primes.len(), |index| {
        let own = Request::new(request.curve, request.inputs, request.options);
        let outcome = at_places!(&own, primes[index], false, places => swept(&places, &pairings))?;
        Result::Ok((outcome, own.into_findings().notes))
    })?;
    let mut sweep = Sweep { regulators: Vec::new(), skipped: Vec::new() };
    for (p, (outcome, notes)) in primes.into_iter().zip(outcomes) {
        notes.into_iter().for_each(|note| request.note(note.kind, note.text));
        match outcome {
            Ok(regulator) => sweep.regulators.push(RegulatorAt { p, regulator }),
            Err(reason) => sweep.skipped.push(Skipped { p, reason: reason.into() }),
        }
    }
    Ok(sweep)
}
