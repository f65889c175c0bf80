//! The rational function R that takes the poles out of the local height of P − ιP against E_P − ιE_P.
//!
//! Let the trace of ρ_k over E_P be βρ_k + d(y·r_k). That it is proves the rest of the matrix of β, and that β is symmetric. Then
//! θ = 2·Tr((s − v)/(x − t)) + 2·Σ r_k·t^k is 2R′/R + q, with the poles of R′/R among the roots of U(t, t).

use super::correspondence::Correspondence;
use crate::algebra::{Euclid, Field, Polynomials, Quotients};
use crate::cohomology::basis::rhos;
use crate::curve::{Divisor, Equation, Piece, Summand};
use crate::fields::{Number, Numbers};
use crate::jacobian::classes::OddClass;
use crate::runtime::{Step, Stop, watch};
use rug::Rational;
use std::sync::Arc;

/// The values of θ, beyond those that fix it, which must agree.
const SPARE_VALUES: usize = 2;

pub struct Endomorphism {
    pub correspondence: Correspondence,
    /// Those of R², each monic, with its exponent.
    pub factors: Vec<(Vec<Number>, i64)>,
}

/// What gives μ = g·λ^β − tr(β)·λ above one x, at any prime: Σ weight·(the pairing of the first divisor with each), plus
/// Σ n·log r or Σ n·v(r). The twist by f(x) has a rational point there, and is the same curve over an extension.
pub struct Sample {
    pub twist: Arc<Equation>,
    /// P − ιP, and E_P − ιE_P.
    pub divisors: Vec<Divisor>,
    pub weights: [Rational; 2],
    pub logarithms: Vec<(Rational, Rational)>,
}

impl Sample {
    pub const PAIRS: [(usize, usize); 2] = [(0, 0), (0, 1)];
}

/// The polynomial P with a·P′ + b·P = c, if there is one, from its leading term down. At one degree the leading terms of the left
/// side may cancel, and that coefficient is read from what is left at the end.
fn polynomial_solution(a: &[Number], b: &[Number], c: Vec<Number>, most: usize) -> Step<Option<Vec<Number>>> {
    let (k, offset) = (Numbers, a.len() - 2);
    let image = |n: usize| k.poly_add(&k.scaled(a, &n.into()), &k.raised(b, 1));
    // Each has the solution so far, and x times what is left of its right side.
    let mut parts = vec![(vec![Number::default(); most + 1], k.resized(k.raised(&c, 1), most + a.len()))];
    for n in (0..=most).rev() {
        watch::poll()?;
        let image = image(n);
        let inverse = k.inverse(&image[offset + 1]).ok();
        if inverse.is_none() {
            parts.push((vec![Number::default(); most + 1], vec![Number::default(); most + a.len()]));
        }
        for (index, (solution, rest)) in parts.iter_mut().enumerate() {
            solution[n] = inverse.as_ref().map_or(index.into(), |inverse| k.mul(&rest[n + offset + 1], inverse));
            rest[n..].iter_mut().zip(&image).for_each(|(rest, c)| *rest = k.sub(rest, &k.mul(c, &solution[n])));
        }
    }
    let (mut solution, mut rest) = parts.remove(0);
    if let Some((free, left)) = parts.pop()
        && let Some(place) = left.iter().position(|c| !k.is_zero(c))
    {
        let times = k.div(&rest[place], &left[place])?;
        (solution, rest) = (k.minus(solution, &k.scaled(&free, &times)), k.minus(rest, &k.scaled(&left, &times)));
    }
    Ok(k.trimmed(rest).is_empty().then_some(solution))
}

/// The numerator and denominator of Σ r_k·t^k; none if the traces are not the images that the action says.
fn exact_parts(correspondence: &Correspondence) -> Step<Option<[Vec<Number>; 2]>> {
    let (k, f, g) = (Numbers, &correspondence.equation.f, correspondence.equation.genus());
    let ((traces, denominator), lead, rhos) = (correspondence.traces()?, &correspondence.polynomial[g], rhos(&k, f));
    // With r = P/denominator, d(y·r) has the numerator (a·P′ + b·P)/(lead·denominator).
    let a = k.scaled(&k.poly_mul(f, lead), &2.into());
    let b = k.poly_sub(
        &k.poly_mul(&k.derivative(f), lead),
        &k.scaled(&k.poly_mul(f, &k.derivative(lead)), &(2 * g + 2).into()),
    );
    let mut sum = Vec::new();
    for (index, rho) in rhos.iter().enumerate() {
        let trace = rho.iter().zip(&traces).fold(Vec::new(), |sum, (c, trace)| k.plus(sum, &k.scaled(trace, c)));
        let exact =
            k.trimmed(k.minus(trace, &k.poly_mul(&correspondence.action.image_of_rho(&rhos, index), &denominator)));
        let most = exact.len().max(denominator.len());
        let Some(numerator) = polynomial_solution(&a, &b, k.poly_mul(&exact, lead), most)? else { return Ok(None) };
        sum = k.plus(sum, &k.raised(&numerator, index));
    }
    Ok(Some([sum, denominator]))
}

/// The polynomial of least degree with these values, by Newton's method.
fn interpolated(values: &[[Number; 2]]) -> Step<Vec<Number>> {
    let (k, mut sum, mut vanishing) = (Numbers, Vec::new(), vec![Number::from(1)]);
    for [t, value] in values {
        let weight = k.div(&k.sub(value, &k.evaluate(&sum, t)), &k.evaluate(&vanishing, t))?;
        sum = k.plus(sum, &k.scaled(&vanishing, &weight));
        vanishing = k.poly_mul(&vanishing, &[k.neg(t), k.one()]);
    }
    Ok(k.trimmed(sum))
}

impl Endomorphism {
    /// None if the correspondence does not act on the ρ_k as its action says.
    pub fn new(correspondence: Correspondence) -> Step<Option<Self>> {
        let Some([numerator, denominator]) = exact_parts(&correspondence)? else { return Ok(None) };
        let (k, diagonal, polar) = (Numbers, correspondence.diagonal(), correspondence.action.polar_part());
        let poles = k.monic(&k.quotient(&diagonal, &k.gcd(&diagonal, &k.derivative(&diagonal))?))?;
        let mut values = Vec::new();
        for t in (1..).map(|n: i64| Number::from(if n % 2 == 0 { n / 2 } else { -n / 2 })) {
            watch::poll()?;
            if values.len() + 1 == poles.len() + SPARE_VALUES {
                break;
            } else if let Some(fibre) = correspondence.at(&t)? {
                let Piece { u, v } = &fibre.piece;
                let trace = k.trace(&k.div_mod(&k.poly_sub(&fibre.speed, v), &[k.neg(&t), k.one()], u)?, u);
                let theta =
                    k.times(&k.add(&trace, &k.div(&k.evaluate(&numerator, &t), &k.evaluate(&denominator, &t))?), 2);
                values.push([t.clone(), k.mul(&k.sub(&theta, &k.evaluate(&polar, &t)), &k.evaluate(&poles, &t))]);
            }
        }
        // Each residue is twice a sum of orders of contact with signs.
        let (top, slope, most) = (interpolated(&values)?, k.derivative(&poles), 2 * diagonal.len() as i64);
        let (mut factors, mut rest) = (Vec::new(), poles.clone());
        for n in (1..=2 * most + 1).map(|n| if n % 2 == 0 { -n / 2 } else { n / 2 }) {
            let factor =
                if rest.len() > 1 { k.gcd(&rest, &k.poly_sub(&top, &k.scaled(&slope, &n.into())))? } else { break };
            rest = k.quotient(&rest, &factor);
            factors.extend((factor.len() > 1 && n != 0).then_some((factor, n)));
        }
        if rest.len() > 1 || top.len() >= poles.len() {
            return Err(Stop::fault("the height along a correspondence has a pole that is not logarithmic"));
        }
        Ok(Some(Endomorphism { correspondence, factors }))
    }

    /// None at the finitely many x where the correspondence has no fibre.
    pub fn sample(&self, x: &Rational) -> Step<Option<Sample>> {
        let (k, x, Correspondence { equation, action, .. }) = (Numbers, Number::from(x), &self.correspondence);
        let Some(fibre) = self.correspondence.at(&x)? else { return Ok(None) };
        let (value, g, trace) =
            (k.evaluate(&equation.f, &x), equation.genus() as i64, action.trace().centre().to_rational());
        let point = Piece { u: vec![k.neg(&x), k.one()], v: vec![value.clone()] };
        let image = Piece { v: k.scaled(&fibre.piece.v, &value), u: fibre.piece.u };
        let divisors = [point, image].map(|piece| OddClass(vec![(Summand::Affine(piece), 1.into())]).divisor());
        let of_factor =
            |(factor, n): &(Vec<Number>, i64)| (Rational::from(-g * n), k.evaluate(factor, &x).centre().to_rational());
        Ok(Some(Sample {
            twist: Equation::new(&k.scaled(&equation.f, &value), &[])?.into(),
            divisors: divisors.into_iter().collect::<Result<_, _>>()?,
            logarithms: self
                .factors
                .iter()
                .map(of_factor)
                .chain([(trace.clone() * -2, value.centre().to_rational() * 4)])
                .collect(),
            weights: [-trace, g.into()],
        }))
    }
}
