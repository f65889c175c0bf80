//! Guessing the correspondence of β = 2α, or in odd genus 2α + 1, modulo large primes. Nothing here bears on the proof.
//!
//! P moves in a parameter s at a Weierstrass point. Points T_i near some random R_i follow it, with Σ (T_i − R_i) ~ α·(P − ιP).
//! The chord through the T_i, the ιR_i, and P in odd genus, meets the curve in E_P. Padé's method then reads its x as functions of t.

use super::action::Action;
use super::correspondence::Correspondence;
use super::laurent::{Laurent, Series};
use crate::algebra::{Field, LinearAlgebra, Polynomials, transposed};
use crate::curve::Equation;
use crate::fields::{FiniteField, INFINITE, Number, PrimeField, cleared};
use crate::jacobian::finite::reductions::primes_from;
use crate::jacobian::rational::{Remainders, short_fraction};
use crate::kernel::Matrix;
use crate::runtime::{Random, Result, Step, Stop, watch};
use std::sync::Arc;

/// Sums of products of residues below this need few reductions.
const FIRST_PRIME: u64 = 1 << 31;
/// Terms in t beyond those that fix a rational function, which must then agree with it.
const SPARE_TERMS: usize = 6;

pub enum Guess {
    Proved(Correspondence),
    /// E_P has a multiple or a fixed point, or is special.
    Degenerate,
    /// The series are not those of rational functions, so α is no endomorphism.
    Transcendental,
}

/// The series of x and y.
type Moving = [Vec<u64>; 2];

/// The points with these constant terms for which Σ x^j·dx/2y is the j-th of the given forms, term by term.
fn following(k: &PrimeField, f: &[u64], starts: &[[u64; 2]], forms: &[Vec<u64>]) -> Step<Vec<Moving>> {
    let (g, length) = (starts.len(), forms[0].len());
    // For each point: the powers of x, y, and dx/2y.
    let mut powers =
        Vec::from_iter(starts.iter().map(|[x, _]| Vec::from_iter((0..f.len()).map(|j| vec![k.power(x, &j.into())]))));
    let mut ordinates = Vec::from_iter(starts.iter().map(|[_, y]| vec![*y]));
    let mut speeds = vec![Vec::new(); g];
    let solver = k.inverse_matrix((0..g).map(|j| powers.iter().map(|own| own[j][0]).collect()).collect())?;
    for n in 0..length - 1 {
        watch::poll()?;
        let known = |j: usize| {
            (0..g).fold(forms[j][n], |rest, i| k.sub(&rest, &k.product_coefficient(&powers[i][j], &speeds[i], n)))
        };
        for (i, speed) in k.apply(&solver, &Vec::from_iter((0..g).map(known))).into_iter().enumerate() {
            let (own, y) = (&mut powers[i], &mut ordinates[i]);
            speeds[i].push(speed);
            own[1].push(k.over(&k.times(&k.product_coefficient(y, &speeds[i], n), 2), n as i64 + 1)?);
            own[0].push(0);
            for j in 2..f.len() {
                let next = k.product_coefficient(&own[j - 1], &own[1], n + 1);
                own[j].push(next);
            }
            let square = k.dot(f.iter().zip(own.iter().map(|power| &power[n + 1])));
            y.push(k.div(&k.sub(&square, &k.product_coefficient(y, y, n + 1)), &k.times(&y[0], 2))?);
        }
    }
    Ok(powers.into_iter().zip(ordinates).map(|(mut own, y)| [own.swap_remove(1), y]).collect())
}

/// The monic polynomial of the g other zeros of the chord through some points.
fn other_zeros(k: &Laurent, f: &[Series], points: &[[Series; 2]], g: usize) -> Step<Vec<Series>> {
    let poles = (points.len() + g) / 2;
    let powers = |x: &Series, first: &Series, count| {
        Vec::from_iter(std::iter::successors(Some(first.clone()), |power| Some(k.mul(power, x))).take(count))
    };
    let rows = points.iter().map(|[x, y]| [powers(x, &k.one(), poles + 1), powers(x, y, poles - g)].concat()).collect();
    let mut alpha = k.kernel_vector(rows, &[k.one()])?;
    let beta = alpha.split_off(poles + 1);
    let norm = k.poly_sub(&k.poly_mul(&alpha, &alpha), &k.poly_mul(&k.poly_mul(&beta, &beta), f));
    k.monic(&points.iter().fold(norm, |rest, [x, _]| k.quotient(&rest, &[k.neg(x), k.one()])))
}

/// Polynomials of at most that degree in s² that are proportional to the series; none if there are none.
fn without_denominator(
    k: &PrimeField,
    series: &[Series],
    degree: usize,
    random: &mut Random,
) -> Step<Option<Matrix<u64>>> {
    let (lowest, count) = (series.iter().map(|c| c.valuation).fold(0, i64::min), 2 * degree + 1 + SPARE_TERMS);
    if series.iter().any(|c| c.precision < lowest + 2 * count as i64) {
        return Err(Stop::TooFewDigits);
    }
    let even: Matrix<u64> =
        series.iter().map(|c| (0..count as i64).map(|n| c.coefficient(lowest + 2 * n)).collect()).collect();
    let mixed = k.combination(&Vec::from_iter(even.iter().map(|_| random.below(k.0))), &even);
    let (mut last, mut next) = ((k.monomial(count), Vec::new()), (k.trimmed(mixed), vec![1]));
    while next.0.len() > degree + 1 {
        let scale = k.inverse(&next.0[next.0.len() - 1])?;
        next = (k.scaled(&next.0, &scale), k.scaled(&next.1, &scale));
        let (quotient, remainder) = k.divide(&last.0, &next.0);
        let cofactor = k.minus(last.1, &k.poly_mul(&quotient, &next.1));
        last = std::mem::replace(&mut next, (k.trimmed(remainder), cofactor));
    }
    let cleared = Vec::from_iter(even.iter().map(|c| k.trimmed(k.series_mul(c, &next.1, count))));
    Ok(cleared.iter().all(|c| c.len() <= degree + 1).then_some(cleared))
}

/// The coefficients of U(x, t), for each power of x in turn, with the last one that is not zero made 1. `root` is one of f.
fn modulo(k: PrimeField, f: &[u64], root: u64, half: &[Vec<u64>], degree: usize) -> Step<Option<Vec<u64>>> {
    let (g, mut random) = (half.len(), Random::new(k.0));
    let length = 4 * degree + 2 * SPARE_TERMS + 8 * g;
    let slope = k.evaluate(&k.derivative(f), &root);
    let t = [root, 0, k.inverse(&slope)?];
    let y_over_s = k.series_sqrt(&k.series_compose(f, &t, length + 2)[2..], &1, length)?;
    let form = |column: &Vec<u64>| {
        k.series_div(&k.scaled(&k.series_compose(column, &t, length), &k.times(&t[2], 2)), &y_over_s, length)
    };
    let forms = transposed(half).iter().map(form).collect::<Step<Matrix<_>>>()?;
    let above = |x: u64| Some([x, k.square_root_of(k.evaluate(f, &x))?]);
    let starts = Vec::from_iter(std::iter::repeat_with(|| random.below(k.0)).filter_map(above).take(g));
    let (series, exact) = (|terms| Series::new(0, terms, length as i64), |c: u64| Series::new(0, vec![c], INFINITE));
    let mut points = Vec::from_iter(following(&k, f, &starts, &forms)?.into_iter().map(|point| point.map(series)));
    points.extend(starts.iter().map(|[x, y]| [*x, k.neg(y)].map(exact)));
    points.extend((g % 2 == 1).then(|| [t.to_vec(), k.raised(&y_over_s, 1)].map(series)));
    let laurent = Laurent { k: PrimeField(k.0), length };
    let u = other_zeros(&laurent, &Vec::from_iter(f.iter().copied().map(exact)), &points, g)?;
    let Some(cleared) = without_denominator(&k, &u, degree, &mut random)? else { return Ok(None) };
    let square = [k.neg(&k.mul(&root, &slope)), slope];
    let all =
        Vec::from_iter(cleared.iter().flat_map(|c| k.resized(k.series_compose(c, &square, degree + 1), degree + 1)));
    let last = all.iter().rfind(|&&c| c != 0).ok_or(Stop::DivisionByZero)?;
    Ok(Some(k.scaled(&all, &k.inverse(last)?)))
}

/// `degree` is that of the correspondence in t.
pub fn correspondence(equation: &Arc<Equation>, half: &Action, degree: usize) -> Result<Guess> {
    let g = equation.genus();
    let most_bits = 200 + 4 * degree as u64 * (4 + equation.f.iter().map(Number::bits).max().unwrap_or(0));
    let mut known = Remainders::new((g + 1) * (degree + 1));
    for k in primes_from(FIRST_PRIME).map(PrimeField) {
        watch::report("the correspondence", known.modulus.significant_bits() as usize, most_bits as usize)?;
        let (prime, residues) = (k.0, |a: &[Number]| Vec::from_iter(a.iter().map(|c| c.mod_p(k.0).unwrap_or(0))));
        let (f, half_modulo) =
            (residues(&equation.f), Vec::from_iter(half.holomorphic.iter().map(|row| residues(row))));
        let Some(&root) = k.roots(&f)?.first() else { continue };
        match modulo(k, &f, root, &half_modulo, degree) {
            Ok(Some(coefficients)) => known.extend(prime, &coefficients),
            Err(Stop::Refused(error)) => return Err(error),
            Ok(None) if known.modulus == 1 => return Ok(Guess::Transcendental),
            _ => break,
        }
        let fractions = known.residues.iter().map(|residue| short_fraction(residue, &known.modulus).map(Number::from));
        if let Some(fractions) = fractions.collect::<Option<Vec<_>>>() {
            let polynomial = cleared(&fractions).0.chunks(degree + 1).map(<[_]>::to_vec).collect();
            return Ok(Correspondence::checked(equation, polynomial, half.combined(2, g as i64 % 2))?
                .map_or(Guess::Degenerate, Guess::Proved));
        } else if u64::from(known.modulus.significant_bits()) > most_bits {
            break;
        }
    }
    Ok(Guess::Degenerate)
}
