//! The centre of a residue disc of the line, and the forms and their primitives as series there.

use crate::algebra::{Element, Field, Poly, Polynomials};
use crate::cohomology::frobenius::windows::windows;
use crate::coleman::LocalCurve;
use crate::coleman::integrals::meromorphic;
use crate::curve::equation::genus;
use crate::curve::function::Function;
use crate::curve::{Change, Divisor, Piece, Summand, Term};
use crate::fields::{Hensel, LocalField, Number, PrimeField, Qp, double_integral_tail};
use crate::kernel::{Matrix, Ring};
use crate::runtime::{Step, Stop};

/// The I_j and the J_ij at a point. The second are known up to constants.
pub struct Primitives<R: Ring> {
    pub single: Poly<Qp<R>>,
    pub double: Matrix<Element<Qp<R>>>,
}

/// The root of f in the disc, or else an integer.
pub struct LineCentre<'a, R: Ring> {
    k: &'a Qp<R>,
    pub x: Element<Qp<R>>,
    pub is_root: bool,
    /// Each y·I_j there, which does not depend on the sign of y.
    pub start: Poly<Qp<R>>,
}

/// Series in a coordinate z that vanishes at a centre. The curve is Y² = κ²·z^(2δ)·unit(z), with δ = ½ at a root and otherwise 0.
pub struct AtCentre<R: Ring> {
    /// κ², and that unit times it.
    pub square: Element<Qp<R>>,
    pub unit: Poly<Qp<R>>,
    /// κ/Y, without the power of z.
    measure: Poly<Qp<R>>,
    /// Entry m of each belongs to z^(m−δ)·dz/z in κ·ω_j.
    pub forms: Matrix<Element<Qp<R>>>,
    /// 1/(m − δ), after a zero.
    weights: Poly<Qp<R>>,
}

impl<'a, R: Ring> LineCentre<'a, R> {
    /// Of the disc of an x above which the curve y² = f has a point.
    pub fn new(k: &'a Qp<R>, curve: &LocalCurve, f: &[Element<Qp<R>>], x: &Element<Qp<R>>, digits: i64) -> Step<Self> {
        let (residues, residue, count) = (PrimeField(k.prime()), k.reduce(x)?, f.len() - 2);
        let y = residues.square_root_of(k.reduce(&k.evaluate(f, &k.lift(&residue)))?).ok_or(Stop::TooFewDigits)?;
        if y == 0 {
            let x = k.neg(&k.lift_factor(f, &[residues.neg(&residue), 1])?[0]);
            return Ok(LineCentre { k, x, is_root: true, start: vec![k.zero(); count] });
        }
        let x = k.lift(&residue);
        let y = k.sharpen_sqrt(f, &[k.neg(&x), k.one()], &[k.add_error(&k.lift(&y), 1)])?.swap_remove(0);
        let point =
            Summand::Affine(Piece { u: vec![Number::from(residue).negated(), 1.into()], v: vec![k.to_number(&y)] });
        let path = Divisor::new(
            [(point.opposite(), -2), (point, 2)].map(|(summand, n)| Term { summand, halves: n.into() }).into(),
        )?;
        let twice = meromorphic::integrate(
            curve,
            &Vec::from_iter((0..count).map(Function::basis)),
            &path,
            &Number::default(),
            digits + 2,
        )?;
        Ok(LineCentre { k, start: k.scaled(&k.import_all(&twice), &k.over(&y, 2)?), x, is_root: false })
    }

    /// With x = (centre + slope·z)/(1 + tilt·z), and Y = y·(1 + tilt·z)^(g+1).
    pub fn expanded(
        &self,
        f: &[Element<Qp<R>>],
        [slope, tilt]: [Element<Qp<R>>; 2],
        length: usize,
    ) -> Step<AtCentre<R>> {
        let (k, g) = (self.k, genus(f));
        let change = Change { top: [self.x.clone(), slope], bottom: [k.one(), tilt], y_scale: k.one() };
        let unit = change.equation(k, f).split_off(usize::from(self.is_root));
        let measure = windows(k, &unit, -1, (1, 1, length))?;
        let first = k.scaled(&change.holomorphic(k, &[k.one()], g), &k.inverse(&k.integer(2))?);
        let times_x = |form: &Poly<Qp<R>>| {
            Some(k.series_div_monic(&k.series_mul(form, &change.top, length), &change.bottom, length))
        };
        let forms = std::iter::successors(Some(k.raised(&k.series_mul(&first, &measure, length - 1), 1)), times_x)
            .take(f.len() - 2)
            .collect();
        let inverses = k.inverses_up_to(length as i64 * (1 + i64::from(self.is_root)))?;
        let weight = |m: usize| if self.is_root { k.times(&inverses[2 * m - 2], 2) } else { inverses[m - 1].clone() };
        let weights = std::iter::once(k.zero()).chain((1..length).map(weight)).collect();
        Ok(AtCentre { square: unit[0].clone(), unit, measure, forms, weights })
    }

    /// κ·I_j, whose entry m belongs to z^(m−δ).
    pub fn primitive(&self, series: &AtCentre<R>, j: usize) -> Poly<Qp<R>> {
        let terms = series.forms[j].iter().zip(&series.weights).skip(1).map(|(c, weight)| self.k.mul(c, weight));
        std::iter::once(self.start[j].clone()).chain(terms).collect()
    }

    /// At a point (x, y) of the disc, with each J_ij taken to vanish at the centre.
    pub fn at(&self, f: &[Element<Qp<R>>], [x, y]: &[Element<Qp<R>>; 2], digits: i64) -> Step<Primitives<R>> {
        let (k, shift, floor) = (self.k, usize::from(self.is_root), self.k.gauss_valuation(&self.start).min(0));
        let first = (1..).find(|&n| double_integral_tail(k.prime(), n) + floor >= digits).unwrap_or(1);
        let (tail, length) = (double_integral_tail(k.prime(), first) + floor, first as usize + shift + 1);
        let (series, z) = (self.expanded(f, [k.one(), k.zero()], length)?, k.normalised(k.sub(x, &self.x)));
        let (scale, inverses) = (k.inverse(&series.square)?, k.inverses_up_to(length as i64)?);
        let value = |terms: &[Element<Qp<R>>]| k.mul(&k.add_error(&k.evaluate(terms, &z), tail), &scale);
        let primitives = Vec::from_iter((0..series.forms.len()).map(|j| self.primitive(&series, j)));
        let single = |primitive: &Poly<Qp<R>>| {
            k.mul(y, &value(&k.series_mul(&primitive[shift..], &series.measure, length - shift)))
        };
        let double = |form: &Poly<Qp<R>>, primitive: &Poly<Qp<R>>| {
            let terms = k
                .series_mul(form, primitive, length)
                .into_iter()
                .skip(shift + 1)
                .zip(&inverses)
                .map(|(c, inverse)| k.mul(&c, inverse));
            value(&Vec::from_iter(std::iter::once(k.zero()).chain(terms)))
        };
        let double = series
            .forms
            .iter()
            .map(|form| primitives.iter().map(|primitive| double(form, primitive)).collect())
            .collect();
        Ok(Primitives { single: primitives.iter().map(single).collect(), double })
    }
}
