//! The centre of a residue disc of the line, and the forms and their primitives as series there.

use crate::algebra::{Element, Field, Poly, Polynomials};
use crate::cohomology::frobenius::windows::windows;
use crate::coleman::LocalCurve;
use crate::coleman::integrals::meromorphic;
use crate::curve::equation::genus;
use crate::curve::function::Function;
use crate::curve::{Change, Divisor, Piece, Summand, Term};
use crate::fields::{Hensel, LocalField, Number, Qp, double_integral_tail};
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
    pub measure: Poly<Qp<R>>,
    /// Entry m of each belongs to z^(m−δ)·dz/z in κ·ω_j.
    pub forms: Matrix<Element<Qp<R>>>,
    /// 1/(m − δ), after a zero.
    pub weights: Poly<Qp<R>>,
    /// 1/m, from m = 1 on.
    pub inverses: Poly<Qp<R>>,
    /// x is the first plus the second times z, over 1 less the third times z.
    abscissa: [Element<Qp<R>>; 3],
}

impl<R: Ring> AtCentre<R> {
    /// A series, and its products with the powers of x(z^stride): one for each form.
    pub fn multiples(&self, k: &Qp<R>, first: Poly<Qp<R>>, stride: usize, count: usize) -> Matrix<Element<Qp<R>>> {
        let mut all = vec![first];
        while all.len() < count {
            let (last, mut next) = (&all[all.len() - 1], Vec::with_capacity(all[0].len()));
            for (n, c) in last.iter().enumerate() {
                next.push(match n.checked_sub(stride) {
                    None => k.mul(c, &self.abscissa[0]),
                    Some(m) => k.dot(self.abscissa.iter().zip([c, &last[m], &next[m]])),
                });
            }
            all.push(next);
        }
        all
    }
}

impl<'a, R: Ring> LineCentre<'a, R> {
    /// Of the disc of an x. Its start is left at zero, which is right for a root.
    pub fn new(k: &'a Qp<R>, f: &[Element<Qp<R>>], x: &Element<Qp<R>>) -> Step<Self> {
        let (residue, start) = (k.reduce(x)?, vec![k.zero(); f.len() - 2]);
        let is_root = k.reduce(&k.evaluate(f, &k.lift(&residue)))? == 0;
        let x = match is_root {
            true => k.neg(&k.lift_factor(f, &[k.residue_field().neg(&residue), 1])?[0]),
            false => k.lift(&residue),
        };
        Ok(LineCentre { k, x, is_root, start })
    }

    /// Finds the start by the ladder, which is the cheaper way if no other disc is to be reached.
    pub fn integrate(&mut self, curve: &LocalCurve, f: &[Element<Qp<R>>], digits: i64) -> Step<()> {
        let (k, x, count) = (self.k, &self.x, f.len() - 2);
        if self.is_root {
            return Ok(());
        }
        let y = k.residue_field().square_root_of(k.reduce(&k.evaluate(f, x))?).ok_or(Stop::TooFewDigits)?;
        let y = k.sharpen_sqrt(f, &[k.neg(x), k.one()], &[k.add_error(&k.lift(&y), 1)])?.swap_remove(0);
        let point = Summand::Affine(Piece {
            u: vec![Number::from(k.reduce(x)?).negated(), 1.into()],
            v: vec![k.to_number(&y)],
        });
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
        self.start = k.scaled(&k.import_all(&twice), &k.over(&y, 2)?);
        Ok(())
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
        let abscissa =
            [self.x.clone(), change.top[1].clone(), k.neg(&change.bottom[1])].map(|c| k.with_exponent_zero(c));
        let unit = change.equation(k, f).split_off(usize::from(self.is_root));
        let measure = windows(k, &unit, -1, (1, 1, length))?;
        let first = k.scaled(&change.holomorphic(k, &[k.one()], g), &k.inverse(&k.integer(2))?);
        let first = k.raised(&k.series_mul(&k.with_exponents_zero(&first), &measure, length - 1), 1);
        let inverses = k.inverses_up_to(length as i64 * (1 + i64::from(self.is_root)))?;
        let weight = |m: usize| if self.is_root { k.times(&inverses[2 * m - 2], 2) } else { inverses[m - 1].clone() };
        let weights = std::iter::once(k.zero()).chain((1..length).map(weight)).collect();
        let mut series =
            AtCentre { square: unit[0].clone(), unit, measure, forms: Vec::new(), weights, inverses, abscissa };
        series.forms = series.multiples(k, k.with_exponents_zero(&first), 1, f.len() - 2);
        Ok(series)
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
        let (scale, inverses) = (k.inverse(&series.square)?, &series.inverses);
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
                .zip(inverses)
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
