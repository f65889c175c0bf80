//! The operations `points` and `chabauty`.

use super::Value;
use super::answer::NoteKind;
use super::options::Named;
use super::proof_details::details;
use super::request::Request;
use super::value::record;
use crate::algebra::{Field, Polynomials};
use crate::fields::{Ball, GoodFor, InputPrecision, LocalField, Numbers, Qp, refine};
use crate::height::global::require_exact;
use crate::height::neron::bounds::QUOTED_BOUND;
use crate::jacobian::classes::Abscissa;
use crate::points::methods::problem::Problem;
use crate::points::proof::Proof;
use crate::points::zeros::lift::{PadicPoint, points_above};
use crate::points::zeros::locus::{Fate, Locus, Zero};
use crate::runtime::{Result, Step, Stop, refuse};
use rug::Rational;

fn problem(request: &Request, p: Option<u64>) -> Result<Problem> {
    let (options, generators) = (request.options, request.generators()?);
    require_exact(request.equation(), &Vec::from_iter(&generators))?;
    let rank = match options.rank {
        None if generators.is_empty() && options.generators.is_none() => refuse!(
            Invalid,
            "the rank of the Jacobian is missing; give generators of a subgroup of finite index, or set the option rank \
             to R, even if that is 0"
        ),
        Some(rank) if rank < generators.len() => {
            refuse!(
                Invalid,
                "there are {} generators for the rank {rank}; give only independent ones",
                generators.len()
            )
        }
        rank => rank.unwrap_or(generators.len()),
    };

    Ok(Problem {
        equation: request.curve.0.equation.clone(),
        generators,
        rank,
        is_integral: options.has(Named::Integral),
        p,
        search: options.search(),
        effort: options.effort(),
    })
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
        let y = y / scale.centre() - half_h.centre();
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

fn listed(request: &Request, proof: &Proof) -> Vec<RationalPoint> {
    let both = proof
        .points()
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

fn answer(request: &Request, problem: &Problem, proof: &Proof, extra: Vec<Vec<Value>>) -> Result<PointList> {
    let mut assumptions = vec![format!("the Jacobian has rank {} over Q", problem.rank)];
    assumptions.extend(proof.is_quoted().then(|| QUOTED_BOUND.into()));
    let probable = proof.values.sets.iter().map(|(q, _)| q).filter(|q| q.significant_bits() > 64);
    assumptions.extend(probable.map(|q| format!("{q} is prime: it is only a probable prime, by the Baillie-PSW test")));
    request.assume(assumptions.clone(), true);
    request.explain(|| Ok(details(proof)))?;
    Ok(PointList { points: listed(request, proof), complete: proof.is_complete(), extra, assumptions })
}

pub fn points(request: &Request) -> Result<PointList> {
    let problem = problem(request, None)?;
    let mut proof = Proof::new(&problem)?;
    proof.run(problem.effort)?;
    let best = proof.best().ok_or_else(|| Stop::fault("no prime was tried"))?;
    if !proof.is_complete() {
        let remedy = match problem.equation.genus() {
            1 => {
                "in genus 1 no sieve can remove them, and a higher value of the option effort only looks for larger points"
            }
            _ => "raise the option effort",
        };
        let note = format!(
            "the list is not proved complete: any other point is in a ball of extra, at p = {}; {remedy}",
            best.p
        );
        request.note(NoteKind::Incomplete, note);
    }
    answer(request, &problem, &proof, extra(&proof, best, best.open(), &listed(request, &proof), best.digits)?)
}

pub fn chabauty(request: &Request) -> Result<PointList> {
    let (p, digits) = (request.prime()?, request.digits()?);
    let problem = problem(request, Some(p))?;
    let mut proof = Proof::new(&problem)?;
    if !proof.plan.is_good(p) {
        refuse!(
            Unsupported,
            "chabauty needs an odd prime at which the model is good, and {p} is not one; choose another"
        );
    }
    let GoodFor(others, _) = refine(digits, 4, InputPrecision::EXACT, |attempt| {
        proof.add_locus(p, attempt.working)?;
        let others = extra(&proof, &proof.loci[0], proof.loci[0].zeros.iter(), &listed(request, &proof), digits)?;
        let reached = others.iter().flatten().filter_map(Value::precision).fold(digits, i64::min);
        Ok(GoodFor(others, reached))
    })?;
    if proof.loci[0].zeros.iter().any(|zero| zero.count > 1) {
        let note = "a ball of extra holds a multiple zero, or zeros that these digits do not part; the option explain counts them";
        request.note(NoteKind::Reading, note);
    }
    answer(request, &problem, &proof, others)
}
