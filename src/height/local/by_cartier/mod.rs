//! The local height at p of divisors of integral points, by the Cartier operator.
//!
//! ```text
//! h(D₁, D₂) = Σ n·n*·(½·log(x − x*) + ½·ε·log(X − X*)) + ¼·(the height of the odd parts, without its logarithms),
//! ```
//!
//! where x is the user's coordinate and X the good model's. A difference that vanishes, or meets infinity, counts as 1.

use crate::algebra::{Field, Polynomials};
use crate::cohomology::Subspace;
use crate::cohomology::frobenius::Parameters;
use crate::coleman::LocalCurve;
use crate::coleman::cartier::{CartierOperator, IntegralPoint, OddPart, cost};
use crate::curve::support::is_shared;
use crate::curve::{Change, Divisor, Piece, Summand, Term};
use crate::fields::{
    Digits, GoodFor, HasPrecision, Hensel, INFINITE, InputPrecision, LocalField, Number, Numbers, Padic, PrimeField,
    Product, Qp, refine,
};
use crate::height::Choices;
use crate::kernel::{Ring, with_ring};
use crate::runtime::{Result, Step, Stop};
use rug::Integer;

/// After these, the ladder takes over.
const ATTEMPTS: u64 = 4;

/// An affine point of a divisor.
struct Point<'a> {
    term: &'a Term,
    /// Minus its x, on the user's model.
    minus_x: &'a Number,
    /// None if it is symmetric.
    odd: Option<OddPoint<'a>>,
}

struct OddPoint<'a> {
    /// Minus its X.
    minus_x: Number,
    /// On the user's model.
    y: &'a Number,
    /// Its X and Y modulo p.
    reduction: (u64, u64),
}

/// The affine points of a divisor, if the method serves all of its terms.
fn points<'a>(curve: &LocalCurve, divisor: &'a Divisor) -> Option<Vec<Point<'a>>> {
    let (p, Change { top: [offset, scale], y_scale, .. }) = (curve.prime(), &curve.model.change);
    let is_moved = !Numbers.is_zero(offset) || !scale.is_one();
    let mut points = Vec::with_capacity(divisor.terms.len());
    for term in divisor.terms.iter().filter(|term| !matches!(term.summand, Summand::Infinity(None))) {
        let Piece { u, v } = term.summand.piece().filter(|piece| piece.degree() == 1 && piece.u[0].is_exact())?;
        let odd = |y: &'a Number| {
            let minus_x = if is_moved { Numbers.div(&Numbers.add(&u[0], offset), scale).ok()? } else { u[0].clone() };
            let y_mod_p = if y_scale.is_one() { y.mod_p(p) } else { Numbers.mul(y, y_scale).mod_p(p) };
            let reduction = (PrimeField(p).neg(&minus_x.mod_p(p)?), y_mod_p?);
            (!y.may_be_zero()).then_some(OddPoint { minus_x, y, reduction })
        };
        points.push(Point { term, minus_x: &u[0], odd: if v.is_empty() { None } else { Some(odd(&v[0])?) } });
    }
    Some(points)
}

/// The ε of two points. None if they share a Weierstrass disc, or are the same without being written so.
fn sign(a: &Point, b: &Point) -> Option<i64> {
    let is_plain = a.minus_x != b.minus_x || is_shared(&a.term.summand, &b.term.summand);
    let (Some(first), Some(second)) = (&a.odd, &b.odd) else { return is_plain.then_some(0) };
    match (first.reduction, second.reduction) {
        ((x, _), (other, _)) if x != other => Some(0),
        ((_, y), (_, other)) if y != other => Some(-1),
        ((_, y), _) => (y != 0 && is_plain).then_some(1),
    }
}

/// The heights of the given pairs of aligned divisors, to the digits asked for. None if the ladder must serve, or is
/// the faster.
pub fn pairings(
    curve: &LocalCurve,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Result<Option<Vec<Padic>>> {
    let (p, model) = (curve.prime(), &curve.model);
    let is_served = model.is_good_and_odd()
        && !model.degree_drops()
        && !matches!(choices.subspace, Subspace::Schneider(_))
        && choices.extent(curve, &[], []).is_exact();
    if choices.needs_ladder || !is_served {
        return Ok(None);
    }
    let Some(points) = divisors.iter().map(|divisor| points(curve, divisor)).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let is_apart = |&(i, j): &(usize, usize)| points[i].iter().all(|a| points[j].iter().all(|b| sign(a, b).is_some()));
    if !pairs.iter().all(is_apart) {
        return Ok(None);
    }
    let pairs_of_points = pairs.iter().map(|&(i, j)| points[i].len() * points[j].len()).sum();
    let (degree, counts) = (model.f.len() as i64 - 1, [points.iter().map(Vec::len).sum(), pairs_of_points]);
    let anomaly = curve.kept([0, 0], || cost::likely_anomaly(p, &model.fibre.f))?;
    let spare = (choices.digits + cost::loss(*anomaly)).max(2) - choices.digits;
    let margin = Parameters::first_margin(p, degree, choices.digits + spare);
    let heights = refine(choices.digits, margin, InputPrecision::EXACT, |sizes| {
        let parameters = Parameters::new(p, degree, sizes.target + spare, sizes.guard());
        if sizes.index == ATTEMPTS || !cost::pays(&parameters, counts, choices.subspace == Subspace::UnitRoot) {
            return Ok(GoodFor(None, INFINITE));
        }
        let outcome = with_ring!(&p.into(), parameters.working, R => {
            let operator = curve.kept([parameters.vanishing, parameters.working], || CartierOperator::<R>::new(curve, parameters));
            operator.and_then(|operator| attempt(curve, &operator, sizes.target + spare, &points, pairs, choices))
        });
        outcome.map_err(|stop| if stop.is_singular() { Stop::TooFewDigits } else { stop })
    });
    Ok(heights?.0)
}

/// With an operator that was made for the given digits.
fn attempt<R: Ring>(
    curve: &LocalCurve,
    operator: &CartierOperator<R>,
    digits: i64,
    points: &[Vec<Point>],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Step<GoodFor<Option<Vec<Padic>>>> {
    if let missing @ 1.. = choices.digits + cost::loss(operator.anomaly) - digits {
        return Ok(GoodFor(None, choices.digits - missing));
    }
    let (k, c) = (&operator.expansions.k, operator.subspace(curve, &choices.subspace)?);
    let odd_part = |(index, points): (usize, &Vec<Point>)| {
        let odd =
            points.iter().filter_map(|point| Some(integral_point(curve, operator, point.odd.as_ref()?, point.term)));
        OddPart::new(operator, &odd.collect::<Step<Vec<_>>>()?, pairs.iter().any(|pair| pair.1 == index))
    };
    let parts = points.iter().enumerate().map(odd_part).collect::<Step<Vec<_>>>()?;
    let height = |&(i, j): &(usize, usize)| {
        let logarithms = differences(k, curve, [&points[i], &points[j]], digits)?.log(k, &k.embed(&choices.log_p)?)?;
        Ok(k.export(&k.over(&k.add(&logarithms, &parts[i].height(&parts[j], &c)?), 16)?, choices.digits))
    };
    let heights: Vec<Padic> = pairs.iter().map(height).collect::<Step<_>>()?;
    let reached = heights.digits();
    Ok(GoodFor(Some(heights), reached))
}

/// With twice its multiplicity. The digits of y that the user left out are filled in.
fn integral_point<R: Ring>(
    curve: &LocalCurve,
    operator: &CartierOperator<R>,
    point: &OddPoint,
    term: &Term,
) -> Step<IntegralPoint<R>> {
    let (k, f) = (&operator.expansions.k, &operator.expansions.f);
    let x = k.neg(&k.embed(&point.minus_x)?);
    let mut y = k.mul(&k.embed(point.y)?, &k.embed(&curve.model.change.y_scale)?);
    if y.precision() < operator.expansions.digits_of_weights() {
        y = k.sharpen_sqrt(&[k.evaluate(f, &x)], &k.monomial(1), &[y])?.swap_remove(0);
    }
    let multiplicity = k.with_exponent_zero(k.big_integer(&term.halves));
    Ok(IntegralPoint { x: k.residue(&x)?, y: k.with_exponent_zero(k.normalised(y)), multiplicity })
}

/// The product whose logarithm is 16 times the first sum of the height. Its digits are cut, which shortens that series.
fn differences<R: Ring>(
    k: &Qp<R>,
    curve: &LocalCurve,
    [first, second]: [&[Point]; 2],
    digits: i64,
) -> Step<Product<Qp<R>>> {
    let (mut product, scale, one) = (Product::one(k), &curve.model.change.top[1], k.add_error(&k.one(), digits));
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
        let mut absorb = |number: &Number, factor: i64| {
            let weight = Integer::from(&a.term.halves * &b.term.halves) * (2 * factor);
            Product::ratio(k, &k.embed(number)?, &one).map(|ratio| product.absorb(k, &ratio, &weight))
        };
        let sign = sign(a, b).unwrap_or(0);
        if a.minus_x != b.minus_x && sign != -1 {
            absorb(&Numbers.sub(a.minus_x, b.minus_x), 1 + sign)?;
        }
        if !scale.is_one() && sign != 0 {
            absorb(scale, -sign)?;
        }
    }
    Ok(product)
}

#[cfg(test)]
mod tests;
