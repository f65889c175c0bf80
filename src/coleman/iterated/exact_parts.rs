//! The functions F_j and Θ_ij of the Frobenius z ↦ z^p, as series at z = 0. Both Θ and F/y are nearly rational, with a known
//! denominator, so those series give their values at z = ∞.

use super::centre::{AtCentre, LineCentre};
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials, transposed};
use crate::cohomology::frobenius::windows::windows;
use crate::curve::equation::genus;
use crate::fields::{FiniteField, LocalField, Qp};
use crate::kernel::{Matrix, Ring, floor_log};
use crate::runtime::{Result, Step, watch};

/// The digits by which the Laurent coefficients of F/y are smaller than the bound for Θ, as I has the valuation −1 where J has −3.
pub const EXACT_PART_GAIN: i64 = 2;

/// Orders of poles past which the Laurent coefficients of Θ are O(p^digits): at a root of f, and at infinity.
///
/// Let M have the valuation μ ≤ 0. On the circle v = 1/p of a Weierstrass disc, J has valuation at least −3 and I at least −1. So
/// the coefficient of the n-th pole has at least n/p − 3 + 2μ, rounded up. At infinity it has at least
/// n/p − 2g − 1 + 2μ − 2⌊log_p 2n⌋, which falls by less than 2 as n grows.
fn pole_orders(p: i64, g: i64, mu: i64, digits: i64) -> [i64; 2] {
    let is_enough = |&m: &i64| m - 2 * g - 3 + 2 * mu - 2 * floor_log(p as u64, 2 * m * p) >= digits;
    [p * (digits + 2 - 2 * mu), p * (1..).find(is_enough).unwrap_or(1)]
}

/// The series at a of the F_j, and of a denominator H that clears their poles and those of Θ. Its constant term is 1.
pub struct ExactParts<'a, R: Ring> {
    k: &'a Qp<R>,
    series: AtCentre<R>,
    /// 1 if a is a root.
    half: usize,
    /// At a root, φ takes κ·√z to ±κ·z^(p/2).
    sign: Element<Qp<R>>,
    denominator: Poly<Qp<R>>,
    /// 1/κ², over the leading coefficient of H.
    scale: Element<Qp<R>>,
    /// Each p^shift·κ·F_j. That power keeps the arithmetic integral, and so fast.
    parts: Matrix<Element<Qp<R>>>,
    shift: i64,
    /// The valuation of what H does not clear.
    digits: i64,
}

impl<'a, R: Ring> ExactParts<'a, R> {
    /// The constant terms of the F_j are left at zero.
    pub fn new(
        k: &'a Qp<R>,
        f: &[Element<Qp<R>>],
        [a, b]: [&LineCentre<R>; 2],
        images: &[Poly<Qp<R>>],
        digits: i64,
    ) -> Step<Self> {
        let (p, g, half) = (k.prime(), genus(f), usize::from(a.is_root));
        let [order, at_infinity] = pole_orders(p as i64, g as i64, k.gauss_valuation(&images.concat()).min(0), digits);
        // H is a power of the roots of f but a and b, and of some factors 1 − z for infinity.
        let extra = (at_infinity as usize).div_ceil(order as usize) - usize::from(f.len().is_multiple_of(2));
        let degree = 2 * g + 2 - half - usize::from(b.is_root);
        let length = (degree + extra) * order as usize;
        afford(k, f, length as f64)?;
        let series = a.expanded(f, [k.neg(&b.x), k.integer(-1)], length + g + 3)?;
        let radical = k.poly_mul(&series.unit[..=degree], &k.poly_power(&[k.one(), k.integer(-1)], extra));
        let lead = k.power(&k.div(&radical[degree + extra], &radical[0])?, &order.into());
        let mut exact = ExactParts {
            k,
            half,
            sign: k.integer(k.residue_field().quadratic_character(&k.reduce(&series.square)?)),
            denominator: windows(k, &radical, 2 * order, (1, 1, length + 1))?,
            scale: k.inverse(&k.mul(&lead, &series.square))?,
            parts: Vec::new(),
            shift: floor_log(p, (series.weights.len() << half) as i64),
            series,
            digits,
        };
        let weights = exact.shifted(&exact.series.weights);
        let primitive =
            |form: &Poly<Qp<R>>| Vec::from_iter(form.iter().zip(&weights).map(|(c, weight)| k.mul(c, weight)));
        let primitives = Vec::from_iter(exact.series.forms.iter().map(primitive));
        for (image, own) in images.iter().zip(&primitives) {
            watch::poll()?;
            let (image, mut part) = (k.with_exponents_zero(image), exact.pulled_back(own, &exact.sign));
            for (n, c) in part.iter_mut().enumerate() {
                *c = k.sub(c, &k.dot(image.iter().zip(primitives.iter().map(|primitive| &primitive[n]))));
            }
            exact.parts.push(part);
        }
        Ok(exact)
    }

    fn shifted(&self, terms: &[Element<Qp<R>>]) -> Poly<Qp<R>> {
        terms.iter().map(|c| self.k.with_exponent_zero(self.k.shift(c, self.shift))).collect()
    }

    fn pulled_back(&self, terms: &[Element<Qp<R>>], scale: &Element<Qp<R>>) -> Poly<Qp<R>> {
        let (k, p) = (self.k, self.k.prime() as usize);
        let mut image = vec![k.with_exponent_zero(k.zero()); terms.len()];
        let places = (self.half..).map(|m| (m, p * m - self.half * (p - 1) / 2));
        places
            .take_while(|(_, place)| *place < terms.len())
            .for_each(|(m, place)| image[place] = k.mul(&terms[m], scale));
        image
    }

    /// Each y·F_j at a and at b, unless that is a root. It fills in the constant terms.
    ///
    /// H·F/Y is nearly a polynomial of degree deg H − g − 1. A later coefficient gives F at a, and that one gives F at b.
    pub fn values(&mut self, g: usize, square_at_b: &Element<Qp<R>>) -> Step<[Poly<Qp<R>>; 2]> {
        let (k, last) = (self.k, self.denominator.len() - g - 2);
        let over_y = k.series_mul(&self.denominator, &self.series.measure, self.series.measure.len());
        let coefficient = |part: &Poly<Qp<R>>, n: usize| {
            let sum = k.dot(part.iter().zip(over_y[..=n + self.half].iter().rev()));
            k.add_error(&k.shift(&sum, -self.shift), self.digits + EXACT_PART_GAIN)
        };
        let mut at_a = vec![k.zero(); self.parts.len()];
        if self.half == 0 {
            let n = (last + 1..over_y.len()).min_by_key(|&n| k.least_valuation(&over_y[n])).unwrap_or(last + 1);
            let weight = k.neg(&k.inverse(&over_y[n])?);
            at_a = self.parts.iter().map(|part| k.mul(&coefficient(part, n), &weight)).collect();
            for (index, constant) in self.shifted(&at_a).into_iter().enumerate() {
                self.parts[index][0] = constant;
            }
        }
        let weight = k.times(&k.mul(&self.scale, square_at_b), if g.is_multiple_of(2) { -1 } else { 1 });
        Ok([at_a, self.parts.iter().map(|part| k.mul(&coefficient(part, last), &weight)).collect()])
    }

    /// Θ(b) − Θ(a).
    pub fn change(&self, images: &[Poly<Qp<R>>]) -> Step<Matrix<Element<Qp<R>>>> {
        let (k, count, length) = (self.k, images.len(), self.denominator.len() - 1);
        let inverses = self.shifted(&self.series.inverses[..length]);
        let weights =
            Vec::from_iter(self.denominator.iter().zip(inverses.iter().rev()).map(|(c, inverse)| k.mul(c, inverse)));
        // For each form that the first leads to, and each F_j: the change of the primitive of their product.
        let changes = |first: &[Element<Qp<R>>], stride: usize| {
            watch::poll()?;
            let duals = self.series.multiples(k, k.series_mul(first, &weights, length + self.half + 1), stride, count);
            let row =
                |dual: &Poly<Qp<R>>| self.parts.iter().map(|part| k.dot(part.iter().zip(dual.iter().rev()))).collect();
            Step::Ok(Matrix::from_iter(duals.iter().map(row)))
        };
        let (p, first) = (k.prime(), &self.series.forms[0]);
        let of_images = changes(&self.pulled_back(first, &k.times(&self.sign, p as i64)), p as usize)?;
        let of_forms = transposed(&k.matrix_mul(images, &changes(first, 1)?)?);
        let scale = k.shift(&self.scale, -2 * self.shift);
        let row = |(a, b): (&Poly<Qp<R>>, &Poly<Qp<R>>)| {
            k.add_error_to_all(&k.scaled(&k.poly_sub(a, b), &scale), self.digits)
        };
        Ok(of_images.iter().zip(&of_forms).map(row).collect())
    }
}

/// Refuses series of so many terms, if they are too long.
pub fn afford<R: Ring>(k: &Qp<R>, f: &[Element<Qp<R>>], length: f64) -> Result<()> {
    let (words, count) = (2.0 + k.bits() / 64.0, (f.len() - 2) as f64);
    watch::afford(
        "the matrix of double integrals",
        8.0 * (words + 2.0) * (length * (3.0 * count + 12.0) + count.powi(4)),
        words * words * (length * count * (count + 60.0) + count.powi(6)),
    )
}
