//! The cup products of the test forms with the ω_i and with the U(ω_i), as residues at infinity.

use super::cost::{Algorithm, Summation, raising_pays, step_cost};
use super::duality::{BothSides, Functionals};
use super::giant_steps::GiantSteps;
use super::parameters::Parameters;
use super::series::{PowerCoefficients, Visit, series_loss, series_of_balls};
use super::summation::clenshaw::Clenshaw;
use super::summation::pairing::OverExponents;
use super::summation::{blocks, raising};
use crate::algebra::{Element, Poly, Polynomials, reversed};
use crate::fields::{INFINITE, IntegerOf, LocalField, Qp};
use crate::kernel::{IntegerRing, Matrix, Ring, floor_log, product_cost};
use crate::runtime::{Pipeline, Step, threads, watch};
use rug::Integer;
use std::ops::Range;

/// The periods whose coefficients are held at a time.
const HELD_PERIODS: usize = 128;
/// Measured: from so many products of words at a time, threads pay.
const SHARED_PAIRINGS: f64 = 1e6;

/// Shows the windows of some periods, each range after the last.
type Sampler<'a, A> = dyn FnMut(Range<usize>, Visit<A>) -> Step<()> + Send + 'a;

/// Over Q_p, where s is a multiple of f with its coefficients reversed.
pub fn both_sides<R: Ring>(
    k: &Qp<R>,
    s: &[Integer],
    parameters: &Parameters,
    algorithm: Algorithm,
) -> Step<BothSides<Qp<R>>> {
    let start = || Ok((PowerCoefficients::new(&k.ring, s, -1)?, INFINITE));
    let side = |parameters, stride| Side { k, start: &start, parameters, stride };
    let (images, mut series) = (side(parameters, parameters.p), start()?.0);
    let (first, periods) = (parameters.first_sample(parameters.p).1, parameters.exponents(parameters.p).len());
    let giant = algorithm.giant_steps.then(|| GiantSteps::new(&series, first, periods, parameters.working));
    let mut giant = giant.transpose()?;
    let sample: &mut Sampler<R> = &mut |periods, visit| match &mut giant {
        Some(giant) => giant.sample(&mut series, periods, visit),
        None => series.sample((first, parameters.p), periods, visit),
    };
    let listed = |at: &Parameters| PowerCoefficients::new(&k.ring, s, at.mu())?.all(at.last_test_index() as u64);
    if algorithm.sums == Summation::Direct && !raising_pays(s, parameters.p, k.bits()) {
        let (test, basis) = (listed(parameters)?, side(parameters, 1));
        let own = own_residues(k, parameters, &test, basis.known(INFINITE));
        return Ok((own, [basis.by_single_steps(&test, INFINITE)?, images.paired(&test, INFINITE, sample)?]));
    }
    let foot = Parameters { vanishing: 0, ..*parameters };
    let Functionals { rows, residues } = side(&foot, 1).by_single_steps(&listed(&foot)?, INFINITE)?;
    let raising::Raised { rows, own } = raising::raise(k, s, (&rows, &residues), parameters.vanishing)?;
    if algorithm.sums == Summation::Direct {
        return Ok((own, [Functionals { rows, residues }, images.paired(&listed(parameters)?, INFINITE, sample)?]));
    }
    // Summing by a recurrence may divide too.
    let headroom = series_loss(parameters.p, parameters.last_test_index());
    let sums = if algorithm.sums == Summation::Blocks {
        let sums = blocks::sums(parameters, s, images.shift() + headroom)?;
        sums.into_iter().map(|row| row.into_iter().map(|sum| k.ring.reduce(&-sum)).collect()).collect()
    } else {
        by_clenshaw(&k.ring, s, parameters, images.shift() + headroom, sample)?
    };
    Ok((own, [Functionals { rows, residues }, images.enclosed(sums, headroom, INFINITE)?]))
}

/// Over any field, for the forms of y² = f and the test forms of y² = `twisted`.
pub fn both_sides_of_twist<K: LocalField>(
    k: &K,
    [f, twisted]: [&[Element<K>]; 2],
    parameters: &Parameters,
) -> Step<BothSides<K>> {
    let last = parameters.last_test_index() as u64;
    let (series, given) = series_of_balls(k, &reversed(twisted), parameters.mu(), last)?;
    let test = series.all(last)?;
    let side = |f: &[Element<K>], stride| {
        let start = || series_of_balls(k, &reversed(f), -1, 0);
        Side { k, start: &start, parameters, stride }.by_single_steps(&test, given)
    };
    Ok((own_residues(k, parameters, &test, given), [side(twisted, 1)?, side(f, parameters.p)?]))
}

fn own_residues<K: LocalField>(k: &K, parameters: &Parameters, test: &[IntegerOf<K>], known: i64) -> Poly<K> {
    parameters
        .own_indices()
        .map(|index| index.map_or_else(|| k.zero(), |i| k.enclose(test[i].clone(), known)))
        .collect()
}

/// The ω_i, for a stride of 1, or the U(ω_i), for a stride of p.
struct Side<'a, 'k, K: LocalField> {
    k: &'k K,
    /// The series of 1/y, and the precision of the curve.
    start: &'a dyn Fn() -> Step<(PowerCoefficients<'k, K::Integers>, i64)>,
    parameters: &'a Parameters,
    stride: u64,
}

impl<K: LocalField> Side<'_, '_, K> {
    /// The digits of both series, if the curves have those given.
    fn known(&self, given: i64) -> i64 {
        let (parameters, (highest, first)) = (self.parameters, self.parameters.first_sample(self.stride));
        let last = first as i64 + self.stride as i64 * ((highest + parameters.top()) / 2 + 1);
        let loss = series_loss(parameters.p, last.max(parameters.last_test_index() + 1));
        given.min(self.k.ramification_index() * (parameters.working - loss))
    }

    fn shift(&self) -> i64 {
        floor_log(self.parameters.p, self.parameters.top())
    }

    /// From the sums, which have the shift and a further power of p.
    fn enclosed(&self, sums: Matrix<IntegerOf<K>>, headroom: i64, given: i64) -> Step<Functionals<K>> {
        let (k, (mut series, own), (highest, first)) =
            (self.k, (self.start)()?, self.parameters.first_sample(self.stride));
        let (known, p) = (self.known(given.min(own)), k.big_integer(k.residue_characteristic()));
        let scale = k.neg(&k.inverse(&k.normalised(k.power(&k.normalised(p), &(self.shift() + headroom).into())))?);
        let ball = |sum| k.mul(&k.enclose(sum, known + headroom), &scale);
        let mut residues = k.resized(Vec::new(), sums.len());
        if highest % 2 == 0 {
            series.advance(first + self.stride * highest as u64 / 2, |_, _| Ok(()))?;
            residues = series.window.drain(1..).map(|c| k.enclose(c, known)).collect();
        }
        Ok(Functionals { rows: sums.into_iter().map(|row| row.into_iter().map(ball).collect()).collect(), residues })
    }

    fn by_single_steps(&self, test: &[IntegerOf<K>], given: i64) -> Step<Functionals<K>> {
        let (mut series, steps) = ((self.start)()?.0, (self.parameters.first_sample(self.stride).1, self.stride));
        self.paired(test, given, &mut |periods, visit| series.sample(steps, periods, visit))
    }

    fn paired(&self, test: &[IntegerOf<K>], given: i64, sample: &mut Sampler<K::Integers>) -> Step<Functionals<K>> {
        let (ring, parameters, exponents) =
            (self.k.integers(), self.parameters, self.parameters.exponents(self.stride));
        let size = parameters.degree as usize - 1;
        let mut sums = vec![vec![ring.constant(ring.scalars().zero()); size]; size];
        for (exponents, done) in exponents.chunks(HELD_PERIODS).zip((0..).step_by(HELD_PERIODS)) {
            let over = OverExponents::new(ring.scalars(), exponents, self.shift())?;
            let mut primitives = vec![Vec::with_capacity(exponents.len()); size];
            sample(done..done + exponents.len(), &mut |window| {
                for (primitive, c) in primitives.iter_mut().zip(&window[1..]) {
                    let mut term = ring.constant(ring.scalars().zero());
                    let (from, to) = (K::Integers::coordinates(c), K::Integers::coordinates_mut(&mut term));
                    over.scale(ring.scalars(), primitive.len(), from, to);
                    primitive.push(term);
                }
                Ok(())
            })?;
            let row = |power: usize| {
                let test = &test[..(parameters.test_index(exponents[0]) + power as i64 + 1).max(0) as usize];
                let more = |(sum, primitive): (_, &Vec<_>)| {
                    let own = ring.sum_of_products(test.iter().rev().zip(primitive));
                    ring.sum(own, sum)
                };
                Step::Ok(Vec::from_iter(sums[power].iter().zip(&primitives).map(more)))
            };
            let cost = (size * size * exponents.len()) as f64 * product_cost(self.k.bits());
            let part = (done, parameters.top() as usize / 2 + size);
            sums = watch::with_threads(1 + (cost / SHARED_PAIRINGS) as usize, || {
                threads::map_part("Frobenius", part, size, row)
            })?;
        }
        self.enclosed(sums, 0, given)
    }
}

/// The same sums for the U(ω_i), where the test forms are known only by their recurrence.
fn by_clenshaw<R: Ring>(
    ring: &R,
    s: &[Integer],
    parameters: &Parameters,
    shift: i64,
    sample: &mut Sampler<R>,
) -> Step<Matrix<R::Residue>> {
    let (exponents, size) = (parameters.exponents(parameters.p), s.len() - 2);
    let over = OverExponents::new(ring, &exponents, shift)?;
    let term = step_cost(s, parameters.p, f64::from(ring.modulus().significant_bits()));
    let pipeline = Pipeline::new(exponents.len(), (size * size) as f64 * term);
    let start =
        |columns: Range<usize>| Ok((Clenshaw::new(ring, s, parameters.mu(), columns.len())?, Vec::new(), columns));
    let mut shares = pipeline.shares(size).map(start).collect::<Step<Vec<_>>>()?;
    pipeline.run("Frobenius", sample, &mut shares, |(sums, primitive, columns), index, window| {
        primitive.resize(columns.len(), ring.zero());
        over.scale(ring, index, &window[1 + columns.start..], primitive);
        sums.add(parameters.test_index(exponents[index]), primitive)
    })?;
    let mut rows = vec![Vec::new(); size];
    for (sums, ..) in shares {
        rows.iter_mut().zip(sums.finish()).for_each(|(row, part)| row.extend(part));
    }
    Ok(rows)
}
