//! The local height at p of divisors of integral points of unramified fields, by the Cartier operator.
//!
//! ```text
//! h(D₁, D₂) = Σ n·n*·(½·log(x − x*) + ½·ε·log(X − X*)) + ¼·(the height of the odd parts, without its logarithms),
//! ```
//!
//! where x is the user's coordinate and X the good model's. A difference that vanishes, or meets infinity, counts as 1.

mod terms;

use crate::algebra::{Euclid, Field, Polynomials, Quotients};
use crate::cohomology::Subspace;
use crate::cohomology::frobenius::Parameters;
use crate::coleman::LocalCurve;
use crate::coleman::cartier::{CartierOperator, OddPart, cost};
use crate::curve::Divisor;
use crate::fields::{
    Digits, GoodFor, Hensel, INFINITE, InputPrecision, LocalField, Numbers, Padic, Product, Qp, refine,
};
use crate::height::Choices;
use crate::kernel::{Ring, with_ring};
use crate::runtime::{Result, Step, Stop};
use rug::Integer;
use terms::AffineTerm;

/// After these, the ladder takes over.
const ATTEMPTS: u64 = 4;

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
    let Some(points) = divisors.iter().map(|divisor| AffineTerm::all(curve, divisor)).collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    let is_apart = |&(i, j): &(usize, usize)| points[i].iter().all(|a| points[j].iter().all(|b| a.is_apart(b)));
    if !pairs.iter().all(is_apart) {
        return Ok(None);
    }
    let size = |index: usize, power| {
        // A term and its opposite are one point to odd forms.
        let terms = points[index]
            .iter()
            .enumerate()
            .filter(|(i, term)| points[index][..*i].iter().all(|other| other.u != term.u));
        terms.flat_map(|(_, term)| &term.discs).map(|disc| disc.degree().pow(power)).sum::<usize>()
    };
    let counts =
        [(0..points.len()).map(|i| size(i, 2)).sum(), pairs.iter().map(|&(i, j)| size(i, 1) * size(j, 1)).sum()];
    let degree = model.f.len() as i64 - 1;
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
    points: &[Vec<AffineTerm>],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Step<GoodFor<Option<Vec<Padic>>>> {
    if let missing @ 1.. = choices.digits + cost::loss(operator.anomaly) - digits {
        return Ok(GoodFor(None, choices.digits - missing));
    }
    let (k, c) = (&operator.expansions.k, operator.subspace(curve, &choices.subspace)?);
    let odd = points.iter().map(|terms| AffineTerm::integral_points(terms, operator)).collect::<Step<Vec<_>>>()?;
    let odd_part = |index: usize| OddPart::new(operator, &odd[index], pairs.iter().any(|pair| pair.1 == index));
    let parts = (0..odd.len()).map(odd_part).collect::<Step<Vec<_>>>()?;
    let height = |&(i, j): &(usize, usize)| {
        let logarithms = differences(k, curve, [&points[i], &points[j]], digits)?.log(k, &k.embed(&choices.log_p)?)?;
        Ok(k.export(&k.over(&k.add(&logarithms, &parts[i].height(&parts[j], &c)?), 16)?, choices.digits))
    };
    let heights: Vec<Padic> = pairs.iter().map(height).collect::<Step<_>>()?;
    let reached = heights.digits();
    Ok(GoodFor(Some(heights), reached))
}

/// The product whose logarithm is 16 times the first sum of the height. Its digits are cut, which shortens that series.
fn differences<R: Ring>(
    k: &Qp<R>,
    curve: &LocalCurve,
    [first, second]: [&[AffineTerm]; 2],
    digits: i64,
) -> Step<Product<Qp<R>>> {
    let (mut product, scale, one) = (Product::one(k), &curve.model.change.top[1], k.add_error(&k.one(), digits));
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
        let mut absorb = |number: &_, factor: i64| {
            let weight = Integer::from(&a.term.halves * &b.term.halves) * (2 * factor);
            Product::ratio(k, number, &one).map(|ratio| product.absorb(k, &ratio, &weight))
        };
        // Of the product of the differences that do not vanish.
        let mut exponent = 1;
        for (disc, sign) in a.meetings(b) {
            if a.u == b.u || a.u.len() + b.u.len() == 4 {
                absorb(&k.embed(scale)?, -sign * disc.degree() as i64)?;
                exponent += if a.u == b.u { 0 } else { sign };
            } else {
                let u = a.factor(k, disc)?;
                absorb(&k.norm(&k.minus(k.lift_root(&b.factor(k, disc)?, &u)?, &k.monomial(1)), &u)?, sign)?;
            }
        }
        if exponent != 0 {
            absorb(&k.embed(&Numbers.root_differences(a.u, b.u)?)?, exponent)?;
        }
    }
    Ok(product)
}

#[cfg(test)]
mod tests;
