//! The operations `points` and `chabauty`.

pub(super) mod details;

use super::Value;
use super::answer::NoteKind;
use super::options::Named;
use super::request::Request;
use super::value::polynomial_text;
use super::value::record;
use crate::algebra::{Field, Polynomials};
use crate::curve::Divisor;
use crate::fields::{Ball, GoodFor, InputPrecision, LocalField, Numbers, Qp, refine};
use crate::height::global::require_exact;
use crate::height::neron::bounds::QUOTED_BOUND;
use crate::jacobian::classes::Abscissa;
use crate::jacobian::classes::binary_form;
use crate::jacobian::law::Jacobian;
use crate::jacobian::model::{OtherModel, bad_primes};
use crate::jacobian::mordell_weil::group::Group;
use crate::points::methods::involution::quotients;
use crate::points::methods::plan::Plan;
use crate::points::methods::problem::Problem;
use crate::points::methods::solubility::{Obstruction, obstruction};
use crate::points::proof::Proof;
use crate::points::proof::prove;
use crate::points::zeros::lift::{PadicPoint, points_above};
use crate::points::zeros::locus::{Fate, Locus, Zero};
use crate::runtime::{Result, Step, Stop, refuse};
use details::{coefficients, details};
use rug::Rational;

/// The equations of the quotients by the first involution, in the order of the option `quotient-ranks`.
fn quotients_in_words(request: &Request, p: Option<u64>) -> Result<Vec<String>> {
    let covers = quotients(OtherModel::small(&request.curve.0.equation, p)?.equation())?.into_iter().take(1).flatten();
    Ok(covers.map(|cover| format!("y^2 = {}", polynomial_text("x", &cover.target.f))).collect())
}

/// The user's divisors, or a basis of their span if they are dependent.
fn independent(request: &Request, given: Vec<Divisor>) -> Result<Vec<Divisor>> {
    if given.is_empty() {
        return Ok(given);
    }
    // Twice a divisor always has a class.
    let mut doubled = given.clone();
    doubled.iter_mut().flat_map(|divisor| &mut divisor.terms).for_each(|term| term.halves *= 2);
    let basis = Group::new(&request.curve.0.equation, request.options.effort())?
        .generators(Some(&doubled), None, 0, 0)?
        .classes;
    if basis.len() == given.len() {
        return Ok(given);
    }
    request.note(NoteKind::Reading, format!("the generators are dependent, and span a group of rank {}", basis.len()));
    let law = Jacobian::of(request.equation())?;
    basis.iter().map(|class| law.divisor(class)).collect()
}

fn problem(request: &Request, given: Vec<Divisor>, p: Option<u64>) -> Result<Problem> {
    let (options, is_given) = (request.options, !given.is_empty() || request.options.generators.is_some());
    let generators = independent(request, given)?;
    let rank = match options.rank {
        None if options.has(Named::QuotientRanks) => None,
        None if !is_given => {
            let quotients = Some(quotients_in_words(request, p)?.join(" and ")).filter(|words| !words.is_empty());
            refuse!(
                Invalid,
                "the rank of the Jacobian is missing; give generators of a subgroup of finite index, or set the option rank to R, \
                 even if that is 0{}",
                quotients.map_or_else(String::new, |words| format!(
                    "; or set the option quotient-ranks to those of {words}"
                ))
            )
        }
        Some(rank) if rank < generators.len() => {
            refuse!(
                Invalid,
                "there are {} independent generators for the rank {rank}; give the true rank",
                generators.len()
            )
        }
        rank => Some(rank.unwrap_or(generators.len())),
    };
    Ok(Problem {
        equation: request.curve.0.equation.clone(),
        generators,
        rank,
        quotient_ranks: options.quotient_ranks,
        factors: options.factors.to_vec(),
        is_integral: options.has(Named::Integral),
        p,
        search: options.search(),
        effort: options.effort(),
    })
}

/// The generators as they are given, once they, the curve and the factors are checked.
fn given(request: &Request) -> Result<Vec<Divisor>> {
    let given = request.generators()?;
    require_exact(request.equation(), &Vec::from_iter(&given))?;
    for q in request.options.factors.iter().filter(|&q| *q != 2) {
        if !bad_primes(request.equation())?.is_divisible(q) {
            refuse!(Invalid, "{q} does not divide the discriminant; leave it out of the option factors");
        }
    }
    Ok(given)
}

/// A point in the user's coordinates.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct RationalPoint {
    /// None at infinity.
    pub x: Option<Rational>,
    /// At infinity, the limit of y/x^(g+1).
    pub y: Rational,
    /// How it is written, unless the option `coordinates` asks for numbers.
    text: Option<String>,
}

impl From<RationalPoint> for Value {
    fn from(RationalPoint { x, y, text }: RationalPoint) -> Value {
        let z = Rational::from(x.is_some());
        text.map_or_else(|| vec![x.unwrap_or_else(|| 1.into()), y, z].into(), Value::Text)
    }
}

record! {
    /// The points that were found, and what is left open.
    PointList {
        /// In the order of x.
        points: Vec<RationalPoint>,
        /// Whether they are proved to be all, under the assumptions.
        complete: bool,
        /// Balls (x, y, 1) or (1, y, z) that hold any other point.
        extra: Vec<Vec<Value>>,
        /// What the proof rests on.
        assumptions: Vec<String>,
    }
}

impl RationalPoint {
    fn new(request: &Request, abscissa: &Abscissa, y: Rational) -> Self {
        let (k, x, equation) = (Numbers, abscissa.affine(), request.equation());
        let g = equation.genus();
        let (half_h, scale) = match &x {
            Some(x) => (k.evaluate(&equation.half_h, &x.into()), k.power(&(&abscissa.z).into(), &(g + 1).into())),
            None => (k.coefficient(&equation.half_h, g + 1), k.one()),
        };
        let y = y / scale.centre().to_rational() - half_h.centre().to_rational();
        let text = match &x {
            Some(x) => format!("({x}, {y})"),
            None if equation.has_odd_degree() => "inf".into(),
            None => format!("(1 : {y} : 0)"),
        };
        RationalPoint { x, y, text: (!request.options.has(Named::Coordinates)).then_some(text) }
    }

    fn is_integral(&self) -> bool {
        self.x.as_ref().is_some_and(Rational::is_integer) && self.y.is_integer()
    }

    fn lies_in(&self, k: &Qp, other: &PadicPoint) -> bool {
        let holds = |ball: &Ball, r: &Rational| k.rational(r).is_ok_and(|r| !k.certify_nonzero(&mut k.sub(ball, &r)));
        self.x.is_some() == other.is_affine
            && holds(&other.abscissa, &self.x.clone().unwrap_or_default())
            && holds(&other.y, &self.y)
    }
}

fn listed(request: &Request, proofs: &[Proof]) -> Vec<RationalPoint> {
    let both = proofs
        .iter()
        .flat_map(Proof::points)
        .flat_map(|at| [-at.y.clone(), at.y.clone()].map(|y| RationalPoint::new(request, &at.abscissa, y)));
    let mut points: Vec<_> =
        both.filter(|point| !request.options.has(Named::Integral) || point.is_integral()).collect();
    points.sort();
    points.dedup();
    points
}

/// The points above some zeros as triples, but for those that are listed.
fn extra<'a>(
    proof: &Proof,
    locus: &Locus,
    zeros: impl Iterator<Item = &'a Zero>,
    listed: &[RationalPoint],
    digits: i64,
) -> Step<Vec<Vec<Value>>> {
    let (k, mut extra) = (Qp::new(&locus.p.into(), locus.digits + 8), Vec::new());
    for zero in zeros {
        for point in points_above(&proof.plan, &k, zero)? {
            if zero.fate != Fate::Point || !listed.iter().any(|known| known.lies_in(&k, &point)) {
                let [other, y] = [&point.abscissa, &point.y].map(|n| Value::from(k.export(n, digits)));
                let one = Value::rational(1);
                extra.push(if point.is_affine { vec![other, y, one] } else { vec![one, y, other] });
            }
        }
    }
    Ok(extra)
}

fn answer(request: &Request, problem: &Problem, proofs: &[Proof], extra: Vec<Vec<Value>>) -> Result<PointList> {
    let mut assumptions = Vec::from_iter(problem.rank.map(|rank| format!("the Jacobian has rank {rank} over Q")));
    if request.options.has(Named::QuotientRanks) {
        let ranks = quotients_in_words(request, problem.p)?.into_iter().zip(problem.quotient_ranks);
        assumptions.extend(
            ranks.filter_map(|(curve, rank)| Some(format!("the Jacobian of {curve} has rank {} over Q", rank?))),
        );
    }
    assumptions.extend(proofs.iter().any(Proof::is_quoted).then(|| QUOTED_BOUND.into()));
    let probable = proofs[0].values.sets.iter().map(|(q, _)| q).filter(|q| q.significant_bits() > 64);
    assumptions.extend(probable.map(|q| format!("{q} is prime: it is only a probable prime, by the Baillie-PSW test")));
    request.assume(assumptions.clone(), true);
    let other_case = |proof| ("other_case", Value::record(details(proof)));
    let is_integral = ("is_integral", problem.is_integral.into());
    request.explain(|| {
        Ok(details(&proofs[0]).into_iter().chain([is_integral]).chain(proofs.get(1).map(other_case)).collect())
    })?;
    Ok(PointList {
        points: listed(request, proofs),
        complete: proofs.iter().all(Proof::is_complete),
        extra,
        assumptions,
    })
}

/// What is left of a proof that is not complete, and what can help.
fn what_is_left(proof: &Proof, best: &Locus) -> String {
    let remedy = if proof.plan.model.equation().genus() == 1 {
        "in genus 1 no sieve can remove them, and a higher value of the option effort only looks for larger points"
    } else if proof.has_multiple_point() {
        "a known point is a multiple zero at every prime tried, and no effort parts it from the rest of its ball"
    } else {
        "the sieve has not removed them, and a higher value of the option effort makes it larger"
    };
    format!(
        "the list is not proved complete: any other point is in a ball of extra, from {} zeros at p = {}; {remedy}",
        best.open().count(),
        best.p
    )
}

pub fn points(request: &Request) -> Result<PointList> {
    let given = given(request)?;
    if let Some(obstruction) = obstruction(&request.curve.0.equation)? {
        let place = if let Obstruction::Prime(q) = obstruction { q.into() } else { Value::Text("real".into()) };
        let model = coefficients(&binary_form(request.equation()));
        request.explain(|| {
            Ok(vec![("method", Value::Text("no local point".into())), ("place", place), ("model", model)])
        })?;
        return Ok(PointList { points: Vec::new(), complete: true, extra: Vec::new(), assumptions: Vec::new() });
    }
    let problem = problem(request, given, None)?;
    let (proofs, mut others) = (prove(&problem)?, Vec::new());
    for proof in proofs.iter().filter(|proof| !proof.is_complete()) {
        let best = proof.best().ok_or_else(|| Stop::fault("no prime was tried"))?;
        request.note(NoteKind::Incomplete, what_is_left(proof, best));
        others.extend(extra(proof, best, best.open(), &listed(request, &proofs), best.digits)?);
    }
    answer(request, &problem, &proofs, others)
}

pub fn chabauty(request: &Request) -> Result<PointList> {
    let (p, digits) = (request.prime()?, request.digits()?);
    let problem = problem(request, given(request)?, Some(p))?;
    let mut proof = Proof::new(Plan::cases(&problem, 0)?.swap_remove(0), &problem)?;
    if !proof.plan.is_good(p) {
        refuse!(
            Unsupported,
            "chabauty needs an odd prime at which the model is good, and {p} is not one; choose another"
        );
    }
    let GoodFor(others, _) = refine(digits, 4, InputPrecision::EXACT, |attempt| {
        proof.add_locus(p, attempt.working)?;
        let others = extra(
            &proof,
            &proof.loci[0],
            proof.loci[0].zeros.iter(),
            &listed(request, std::slice::from_ref(&proof)),
            digits,
        )?;
        let reached = others.iter().flatten().filter_map(Value::precision).fold(digits, i64::min);
        Ok(GoodFor(others, reached))
    })?;
    if proof.loci[0].zeros.iter().any(|zero| zero.count > 1) {
        let note = "a ball of extra holds a multiple zero, or zeros that these digits do not part; the option explain counts them";
        request.note(NoteKind::Reading, note);
    }
    answer(request, &problem, &[proof], others)
}
