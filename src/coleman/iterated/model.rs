//! A good model with a unit as leading coefficient, on which both points are affine; and the user's forms on it.

use super::centre::Primitives;
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials, reversed, transposed};
use crate::cohomology::exact_forms::lower_degree;
use crate::coleman::LocalCurve;
use crate::curve::{Change, Equation, Summand};
use crate::fields::{Hensel, LocalField, Number, Numbers, Place, Qp};
use crate::kernel::{Matrix, Ring, floor_log};
use crate::runtime::{Step, Stop, refuse};
use std::sync::Arc;

pub struct SmoothModel<'a, R: Ring> {
    k: &'a Qp<R>,
    /// From the user's.
    change: Change<Element<Qp<R>>>,
    numbers: Vec<Number>,
    pub f: Poly<Qp<R>>,
    /// That of the user's forms.
    count: usize,
}

impl<'a, R: Ring> SmoothModel<'a, R> {
    pub fn new(k: &'a Qp<R>, curve: &LocalCurve, ends: [&Summand; 2], count: usize) -> Step<Self> {
        let (p, g, mut change) = (curve.prime(), curve.model.genus(), curve.model.change.clone());
        let mut residues = Vec::new();
        for end in ends {
            let abscissa = change.form(&Numbers, &end.abscissas(), 1);
            let is_infinite = p.valuation(&abscissa[1])? > p.valuation(&abscissa[0])?;
            residues.push(
                (!is_infinite)
                    .then(|| k.reduce(&k.neg(&k.div(&k.embed(&abscissa[0])?, &k.embed(&abscissa[1])?)?)))
                    .transpose()?,
            );
        }
        if residues.contains(&None) {
            if count > g {
                refuse!(
                    Invalid,
                    "x^i dx/2y has a pole at infinity for i >= {g}, and an endpoint lies there or in its residue disc; set the option \
                     holomorphic for the other forms"
                );
            }
            let f = k.reduction(&k.embed_all(&curve.model.f)?)?;
            let free = (0..p).take(2 * g + 4).filter(|&c| !residues.contains(&Some(c)));
            change = change.then(&Change::new(
                free.min_by_key(|c| k.residue_field().evaluate(&f, c) == 0).unwrap_or(0),
                1,
                1,
                0,
            ));
        }
        let mut numbers = Numbers.trimmed(change.equation(&Numbers, &curve.equation.f));
        if numbers.len() % 2 == 1 && k.reduce(&k.embed(&numbers[2 * g + 2])?)? == 0 {
            let root = k.neg(&k.lift_factor(&reversed(&k.embed_all(&numbers)?), &[0, 1])?[0]);
            let step = Change::new(1, 0, k.to_number(&root), 1);
            (numbers, change) = (Numbers.resized(step.equation(&Numbers, &numbers), 2 * g + 2), change.then(&step));
        }
        Ok(SmoothModel { k, change: change.convert(|n| k.embed(n))?, f: k.embed_all(&numbers)?, numbers, count })
    }

    /// None if it is the user's, which keeps its Frobenius data.
    pub fn curve(&self, user: &LocalCurve) -> Step<Option<Arc<LocalCurve>>> {
        let own = || Ok(LocalCurve::new(Equation::new(&self.numbers, &[])?.into(), user.prime())?);
        (self.numbers != user.equation.f).then(own).transpose()
    }

    /// Its x and y.
    pub fn point(&self, end: &Summand) -> Step<[Element<Qp<R>>; 2]> {
        let piece = self.change.piece(self.k, &end.convert(|n| self.k.embed(n))?, (self.f.len() - 2) / 2)?;
        Ok([self.k.neg(&piece.u[0]), self.k.coefficient(&piece.v, 0)])
    }

    /// The numerator of each of the user's forms, and a valuation for the double integrals that a truncation leaves out, if the
    /// primitives of the basis are integral.
    ///
    /// Where a root was moved to infinity, a numerator is a series whose term n has valuation n more than the form. Taking it to
    /// the basis divides by at most 2n + deg f (Kedlaya), and so does each of the two integrations.
    fn numerators(&self, digits: i64) -> Step<(Matrix<Element<Qp<R>>>, i64)> {
        let (k, g, bottom) = (self.k, (self.f.len() - 2) / 2, &self.change.bottom);
        let is_cut = self.count > g && !k.is_zero(&bottom[1]);
        let loss = |n: i64| 3 * floor_log(k.prime(), 2 * n + 6 * g as i64 + 2);
        let terms = (1..).find(|&n| n - loss(n) - 3 >= digits).unwrap_or(1);
        let numerator = |j: usize| {
            let own = self.change.holomorphic(k, &k.monomial(j), g.max(j + 1));
            let length = own.len() + if is_cut && j >= g { terms as usize } else { 0 };
            k.series_div(&own, &k.poly_power(bottom, (j + 1).saturating_sub(g)), length)
        };
        Ok((
            (0..self.count).map(numerator).collect::<Step<_>>()?,
            if is_cut { digits } else { crate::fields::INFINITE },
        ))
    }

    /// From the primitives of this model's forms at both points, those of the user's.
    ///
    /// Let the user's ω_j be η_j + d(y·G_j), with η_j in the span of the basis. Then its J_ij is that of the η, plus y·G_i·∫η_j, plus
    /// the primitive of the polynomial form y·G_j·ω_i − y·G_i·η_j.
    pub fn for_user(
        &self,
        values: [Primitives<R>; 2],
        points: &[[Element<Qp<R>>; 2]; 2],
        digits: i64,
    ) -> Step<[Primitives<R>; 2]> {
        let (k, (whole, cut)) = (self.k, self.numerators(digits)?);
        let mut reduced = whole.clone();
        let exact =
            reduced.iter_mut().map(|numerator| lower_degree(k, &self.f, numerator)).collect::<Step<Matrix<_>>>()?;
        let least = |numbers: Poly<Qp<R>>| k.gauss_valuation(&numbers).min(0);
        let floor =
            values.iter().map(|at| least(at.double.concat()).min(2 * least(at.single.clone()))).min().unwrap_or(0);
        let error = cut + floor + 2 * least(whole.concat());
        let one = |at: &Primitives<R>, [x, y]: &[Element<Qp<R>>; 2]| {
            let (single, exact_at) = (
                k.apply(&reduced, &at.single),
                Vec::from_iter(exact.iter().map(|part| k.mul(y, &k.evaluate(part, x)))),
            );
            let mut double = k.matrix_mul(&reduced, &k.matrix_mul(&at.double, &transposed(&reduced))?)?;
            for (i, j) in (0..self.count * self.count).map(|index| (index / self.count, index % self.count)) {
                let form = k.poly_sub(&k.poly_mul(&exact[j], &whole[i]), &k.poly_mul(&exact[i], &reduced[j]));
                let further = k.add(&k.mul(&exact_at[i], &single[j]), &k.over(&k.evaluate(&k.integral(&form)?, x), 2)?);
                double[i][j] = k.add_error(&k.add(&double[i][j], &further), error);
            }
            Ok::<_, Stop>(Primitives { single: k.add_error_to_all(&k.poly_add(&single, &exact_at), error), double })
        };
        Ok([one(&values[0], &points[0])?, one(&values[1], &points[1])?])
    }
}
