//! The expansions at infinity behind the Cartier operator U, kept whole, so that U can be applied to forms with poles.
//!
//! A form r·dx/y is (1/λ)·Σ c_e·x^(e/2)·dx/x, where λ² is the leading coefficient of f. It is held as the c_e for
//! e = d − 2, d − 4, …, as far down as meets a test form. U keeps the c_(pe), times the quadratic character of λ².
//! docs/proofs/cartier.md has the proofs.

use super::duality::adjoint;
use super::parameters::Parameters;
use super::series::{PowerCoefficients, reciprocals_of_steps, reversed_multiple, series_loss};
use super::summation::pairing::Weights;
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials};
use crate::cohomology::basis::symplectic_basis;
use crate::fields::{FiniteField, LocalField, Number, Qp, Residues};
use crate::kernel::{IntegerRing, Matrix, Ring, floor_log, split_small};
use crate::runtime::{Step, watch};
use std::sync::Arc;

/// The sum of weight/(x − a) over the roots a of a monic denominator, which are integral, as their weights are.
pub struct PolarPart<R: Ring> {
    pub numerator: Residues<R::Residue>,
    pub denominator: Residues<R::Residue>,
    /// The digits of both.
    pub known: i64,
}

impl<R: Ring> PolarPart<R> {
    /// Its numerator over the denominator images(x^p), from the constant term up, times a factor. That denominator is the
    /// polynomial of the p-th powers of the roots.
    fn numerator_over(&self, ring: &R, images: &[R::Residue], factor: &R::Residue) -> Vec<R::Residue> {
        let (n, p) = (self.numerator.len(), ring.base().to_usize_wrapping());
        let mut numerator = Vec::with_capacity(n * p);
        numerator.resize(n * p - n, ring.zero());
        numerator.extend(self.numerator.iter().map(|c| ring.mul(c, factor)));
        for m in (0..n * p - 1).rev() {
            let higher = ring.dot(self.denominator[..n].iter().rev().zip(&numerator[m + 1..]));
            ring.decrease(&mut numerator[m], &higher);
        }
        for m in 0..n * p - p {
            let more = ring.dot(images[..n].iter().rev().zip(numerator[m + p..].iter().step_by(p)));
            ring.increase(&mut numerator[m], &more);
        }
        numerator
    }
}

/// A numerator, and a series in 1/x that it multiplies.
type Multiple<'a, R> = (&'a [<R as Ring>::Residue], &'a [<R as Ring>::Residue]);

/// Adds to a sum x times the first multiple over a monic denominator, and every p-th coefficient of the same for the second,
/// over that denominator at x^p. The first to be kept is the p-th. The second may be empty.
fn add_quotient<R: Ring>(ring: &R, multiples: [Multiple<R>; 2], denominator: &[R::Residue], sum: &mut [R::Residue]) {
    let (n, negated) = (denominator.len() - 1, |c: &R::Residue| ring.sub(&ring.zero(), c));
    // For a rational point the quotient stays in a register.
    if let [([only], series), (wide, decimated)] = multiples {
        let (weight, mut quotient) = (negated(&denominator[0]), ring.zero());
        let mut chunks = decimated.chunks_exact(wide.len().max(1));
        for (sum, c) in sum.iter_mut().zip(series) {
            let mut next = ring.empty_sum();
            chunks.next().unwrap_or_default().iter().zip(wide).for_each(|(a, b)| ring.accumulate(&mut next, a, b));
            ring.accumulate(&mut next, c, only);
            ring.accumulate(&mut next, &quotient, &weight);
            quotient = ring.finish(next);
            ring.increase(sum, &quotient);
        }
        return;
    }
    let (weights, mut quotient) =
        (Vec::from_iter(denominator[..n].iter().map(negated)), vec![ring.zero(); n + sum.len()]);
    let strides = multiples.map(|(numerator, _)| numerator.len() / n);
    for (m, sum) in sum.iter_mut().enumerate() {
        let mut next = ring.empty_sum();
        for ((numerator, series), stride) in multiples.iter().zip(strides) {
            let (end, count) = ((m + 1) * stride, n.min(m + 1) * stride);
            let terms = numerator[numerator.len() - count..].iter().zip(&series[end - count..end]);
            terms.for_each(|(a, b)| ring.accumulate(&mut next, a, b));
        }
        weights.iter().zip(&quotient[m..]).for_each(|(a, b)| ring.accumulate(&mut next, a, b));
        quotient[m + n] = ring.finish(next);
        ring.increase(sum, &quotient[m + n]);
    }
}

/// The coefficients of Uν − ν′, where ν′ has the residues of Uν.
pub struct Defect<R: Ring> {
    coefficients: Vec<R::Residue>,
    known: i64,
    solution: Solution<R>,
}

impl<R: Ring> Defect<R> {
    /// The form is Σ class_i·r_i·dx/y + dh, for the numerators r_i of the symplectic basis.
    pub fn class(&self) -> &[Element<Qp<R>>] {
        &self.solution.class
    }
}

/// A class, from the values of the test forms. In even degree a last entry is minus the constant term of h at infinity.
///
/// It is an exact guess and a correction, as the error of an inverse matrix would count twice in one product.
struct Solution<R: Ring> {
    class: Poly<Qp<R>>,
    guess: Poly<Qp<R>>,
    /// The values less those of the guess, with the error of what the residues at infinity leave out.
    residuals: Poly<Qp<R>>,
}

/// A test form, as the map from a form to p^`shift` times the residue at infinity of its primitive against it.
pub struct TestForm<R: Ring> {
    weights: Weights<R>,
    known: i64,
    /// Its values on the symplectic basis, and in even degree on the constant term of a primitive.
    row: Poly<Qp<R>>,
}

/// The divisions by integers, which no curve changes.
struct Denominators<R: Ring> {
    shift: i64,
    /// The p^shift/m, for m up to the largest exponent and up to the length asked for.
    inverses: Vec<R::Residue>,
    /// The p^shift/e, for each exponent e.
    over_exponents: Vec<R::Residue>,
    /// For the steps of a recurrence: as many as those, and at a fixed width all of a short one.
    reciprocals: Vec<R::Reciprocal>,
}

impl<R: Ring> Denominators<R> {
    fn new(ring: &R, parameters: Parameters, most: i64, steps: i64) -> Step<Self> {
        let (p, two, shift) = (parameters.p, ring.small(2), floor_log(parameters.p, most));
        let reciprocals = reciprocals_of_steps(ring, most.max(steps) as u64)?;
        let numerators = Vec::from_iter((0..=shift).map(|valuation| ring.shift_up(&two, shift - valuation)));
        let inverse = |(reciprocal, m)| {
            let mut inverse = numerators[split_small(m, p).1 as usize].clone();
            ring.divide(&mut inverse, reciprocal);
            inverse
        };
        let inverses =
            Vec::from_iter([ring.zero()].into_iter().chain(reciprocals.iter().zip(1..=most as u64).map(inverse)));
        let over = |&e: &i64| {
            if e < 0 { ring.sub(&ring.zero(), &inverses[-e as usize]) } else { inverses[e as usize].clone() }
        };
        Ok(Denominators {
            over_exponents: parameters.exponents(1).iter().map(over).collect(),
            inverses,
            reciprocals,
            shift,
        })
    }
}

pub struct Expansions<R: Ring> {
    pub k: Qp<R>,
    pub f: Poly<Qp<R>>,
    pub residues_of_f: Vec<R::Residue>,
    /// The numerators of the ω_j and the ρ_j.
    pub basis: Matrix<Element<Qp<R>>>,
    parameters: Parameters,
    /// The digits of the series at infinity, and of any [`Expansions::inverse_root`].
    pub known: i64,
    pub shift: i64,
    denominators: Arc<Denominators<R>>,
    /// The coefficients of s^(−½), after so many zeros that each chunk of p ends with one of U(dx/xy).
    series: Vec<R::Residue>,
    /// Those of s^(K−½).
    test_series: Vec<R::Residue>,
    tests: Vec<TestForm<R>>,
    /// The inverse of the matrix of their rows.
    to_class: Matrix<Element<Qp<R>>>,
    /// The quadratic character of λ².
    sign: i64,
}

impl<R: Ring> Expansions<R> {
    /// The coefficients of f must be exact and integral, with a unit leading, and no repeated root modulo the odd p.
    /// No series on a disc may have more terms than `longest`, or than the largest exponent.
    pub fn new(f: &[Number], parameters: Parameters, longest: i64) -> Step<Self> {
        let Parameters { p, degree, .. } = parameters;
        assert!(parameters.vanishing >= 1, "a test form with a pole needs a factor f");
        let (k, most) = (Qp::<R>::new(&p.into(), parameters.working), parameters.top().max(longest));
        let (ring, s) = (&k.ring, reversed_multiple(f));
        let zeros = (degree + p as i64 * (degree - 2)) / 2 + p as i64 - 1;
        let length = p as i64 * ((parameters.top() + degree) / 2) + degree - 1;
        let known = k.digits() - series_loss(p, most.max(length));
        let steps = if parameters.is_small::<R>() { length - zeros - 1 } else { 0 };
        let denominators = parameters.kept::<R, _>(most, || Denominators::new(ring, parameters, most, steps))?;
        // Short coefficients save time only in GMP's ring.
        let residues = Vec::from_iter(s.iter().map(|c| ring.reduce(c)));
        let power = |mu: i64| match R::IS_FIXED_WIDTH {
            true => PowerCoefficients::of_residues(ring, &residues, mu, &denominators.reciprocals),
            false => PowerCoefficients::new(ring, &s, mu),
        };
        let mut series = Vec::with_capacity(length as usize);
        series.resize(zeros as usize, ring.zero());
        series.push(ring.small(1));
        power(-1)?.list((length - zeros - 1) as u64, &mut series)?;
        let test_series = power(parameters.mu())?.all(parameters.last_test_index() as u64)?;
        let f = k.embed_all(f)?;
        let mut expansions = Expansions {
            sign: k.residue_field().quadratic_character(&k.reduce(&f[f.len() - 1])?),
            basis: symplectic_basis(&k, &f)[..(f.len() - 2) / 2 * 2].iter().map(|r| k.with_exponents_zero(r)).collect(),
            residues_of_f: f.iter().map(|c| k.residue(c)).collect::<Step<_>>()?,
            tests: Vec::new(),
            to_class: Vec::new(),
            k,
            f,
            parameters,
            known,
            shift: denominators.shift,
            denominators,
            series,
            test_series,
        };
        let size = degree as usize - 1;
        let test = |power: usize| expansions.test_form(&expansions.test_series[..=expansions.foot() + power], known);
        expansions.tests = (0..size).map(test).collect::<Step<_>>()?;
        let rows = expansions.tests.iter().map(|test| test.row.clone()).collect();
        expansions.to_class = expansions.k.inverse_matrix(rows)?;
        Ok(expansions)
    }

    /// 0, and then the p^shift/m for m from 1 on.
    pub fn inverses(&self) -> &[R::Residue] {
        &self.denominators.inverses
    }

    /// The valuation of what the residues at infinity leave out.
    pub fn omitted(&self) -> i64 {
        self.parameters.omitted()
    }

    /// From p^shift times a number.
    pub fn unshifted(&self, a: &Element<Qp<R>>) -> Element<Qp<R>> {
        self.k.with_exponent_zero(self.k.normalised(self.k.shift(a, -self.shift)))
    }

    /// The digits of the weight of a pole that count.
    pub fn digits_of_weights(&self) -> i64 {
        self.omitted() + self.shift
    }

    /// The first terms of s^(−½), over its constant term.
    pub fn inverse_root<A: IntegerRing<Scalars = R>>(
        &self,
        ring: &A,
        s: &[A::Integer],
        terms: usize,
    ) -> Step<Vec<A::Integer>> {
        assert!(terms <= self.inverses().len(), "a series is longer than its bound on the digits lost allows");
        PowerCoefficients::of_residues(ring, s, -1, &self.denominators.reciprocals)?.all(terms as u64 - 1)
    }

    /// The index of the coefficient of f^(K−½) that meets the first exponent.
    fn foot(&self) -> usize {
        self.parameters.test_index(self.parameters.degree - 2) as usize
    }

    /// The series from the first coefficient of x^(i−1)·dx/y on, for a stride of 1; or of its image, for a stride of p.
    fn series_of(&self, i: usize, stride: u64) -> &[R::Residue] {
        let Parameters { p, degree, .. } = self.parameters;
        &self.series[((p - stride) * (degree as u64 - 2) / 2 + p - 1) as usize + i..]
    }

    /// From the coefficients of a test form, of which the last meets the first exponent.
    fn test_form(&self, coefficients: &[R::Residue], known: i64) -> Step<TestForm<R>> {
        let (k, ring, d) = (&self.k, &self.k.ring, self.f.len() - 1);
        watch::poll()?;
        let weights = Weights::new(ring, coefficients, &self.denominators.over_exponents);
        let value = |i: usize| k.enclose(weights.pair(ring, self.series_of(i + 1, 1)), known);
        let mut row = k.apply(&self.basis, &(0..d - 1).map(value).collect::<Vec<_>>());
        if d % 2 == 0 {
            row.push(k.enclose(coefficients[coefficients.len() - d / 2].clone(), known));
        }
        Ok(TestForm { weights, known, row })
    }

    /// The class of a form with the given residues at infinity against the test forms.
    fn solve(&self, residues: &[Element<Qp<R>>]) -> Solution<R> {
        let k = &self.k;
        let entry = |row: &Poly<Qp<R>>, values: &[Element<Qp<R>>]| k.dot(row.iter().zip(values));
        let exact = |c| k.with_exponent_zero(k.centre(&k.normalised(c)));
        let guess: Poly<Qp<R>> = self.to_class.iter().map(|row| exact(entry(row, residues))).collect();
        let residual = |(test, residue): (&TestForm<R>, _)| {
            k.normalised(k.add_error(&k.sub(residue, &entry(&test.row, &guess)), self.omitted() + self.shift))
        };
        let residuals: Poly<Qp<R>> = self.tests.iter().zip(residues).map(residual).collect();
        let mut class: Poly<Qp<R>> =
            self.to_class.iter().zip(&guess).map(|(row, c)| k.add(c, &entry(row, &residuals))).collect();
        k.normalise_exponents(&mut class);
        Solution { class, guess, residuals }
    }

    /// The images under U of the symplectic basis, in that basis.
    pub fn images(&self) -> Step<Matrix<Element<Qp<R>>>> {
        let (k, ring, p) = (&self.k, &self.k.ring, self.parameters.p);
        let of_monomial = |i: usize| {
            watch::poll()?;
            let coefficients: Vec<_> = self.series_of(i + 1, p).iter().step_by(p as usize).cloned().collect();
            let residue = |test: &TestForm<R>| k.enclose(test.weights.pair(ring, &coefficients), self.known);
            Ok(self.tests.iter().map(|test| k.times(&residue(test), self.sign)).collect())
        };
        let of_monomials = (0..self.tests.len()).map(of_monomial).collect::<Step<Matrix<_>>>()?;
        let image = |residues: &Poly<Qp<R>>| {
            watch::poll()?;
            Ok(k.resized(self.solve(residues).class, self.basis.len()))
        };
        k.matrix_mul(&self.basis, &of_monomials)?.iter().map(image).collect()
    }

    /// Frobenius, from those images.
    pub fn frobenius(&self, images: &[Poly<Qp<R>>]) -> Step<Matrix<Element<Qp<R>>>> {
        adjoint(&self.k, images, &self.k.integer(self.sign))
    }

    /// For ν = Σ fraction·dx/y over `poles`, where y is a unit, and ν′ the same over their `images` under x ↦ x^p.
    pub fn defect(&self, poles: &[PolarPart<R>], images: &[PolarPart<R>]) -> Step<Defect<R>> {
        let (k, ring) = (&self.k, &self.k.ring);
        let known = poles.iter().chain(images).map(|pole| pole.known).fold(self.known, i64::min);
        let (mut coefficients, sign) =
            (vec![ring.zero(); self.denominators.over_exponents.len()], ring.small(self.sign));
        for (pole, image) in poles.iter().zip(images) {
            watch::poll()?;
            let wide = pole.numerator_over(ring, &image.denominator, &sign);
            let less = Vec::from_iter(image.numerator.iter().map(|c| ring.sub(&ring.zero(), c)));
            add_quotient(
                ring,
                [(&less, self.series_of(0, 1)), (&wide, &self.series)],
                &image.denominator,
                &mut coefficients,
            );
        }
        let residue = |test: &TestForm<R>| k.enclose(test.weights.pair(ring, &coefficients), known);
        Ok(Defect { solution: self.solve(&self.tests.iter().map(residue).collect::<Vec<_>>()), coefficients, known })
    }

    /// The weight in an [`Expansions::evaluation`] of a point with the given 1/y.
    ///
    /// The residue of h·f^K·dx/((x − a)y) at infinity gives h·f^K/y at a. The expansions of h and of f^K/y leave out
    /// λ^(2K−2), so a point has the weight (λ²/y²)^(K−1)/y.
    pub fn weight_of_value<A: IntegerRing<Scalars = R>>(&self, ring: &A, inverse: &A::Integer) -> A::Integer {
        let ratio = ring.scalar_multiple(&ring.product(inverse, inverse), &self.residues_of_f[self.f.len() - 1]);
        ring.product(&ring.raised_to(&ratio, &(self.parameters.vanishing - 1).into()), inverse)
    }

    /// The test form that sums an odd function over some points.
    pub fn evaluation(&self, points: &[PolarPart<R>]) -> Step<TestForm<R>> {
        let mut coefficients = vec![self.k.ring.zero(); self.foot()];
        for point in points {
            watch::poll()?;
            let multiples = [(&point.numerator[..], &self.test_series[..]), (&[], &[])];
            add_quotient(&self.k.ring, multiples, &point.denominator, &mut coefficients);
        }
        self.test_form(&coefficients, points.iter().map(|point| point.known).fold(self.known, i64::min))
    }

    /// The sum over those points of the function h of a defect.
    pub fn exact_part(&self, defect: &Defect<R>, evaluation: &TestForm<R>) -> Element<Qp<R>> {
        let (k, Solution { guess, residuals, .. }) = (&self.k, &defect.solution);
        let whole = evaluation.weights.pair(&k.ring, &defect.coefficients);
        let mut rest =
            k.sub(&k.enclose(whole, defect.known.min(evaluation.known)), &k.dot(evaluation.row.iter().zip(guess)));
        // The denominators of the row and of the inverse matrix mostly cancel, so they are multiplied first.
        for (j, residual) in residuals.iter().enumerate() {
            let weight = k.normalised(k.dot(evaluation.row.iter().zip(self.to_class.iter().map(|row| &row[j]))));
            rest = k.sub(&rest, &k.mul(&weight, residual));
        }
        k.add_error(&self.unshifted(&k.add(&rest, &rest)), self.omitted())
    }
}
