//! Tiny integrals from the base R to a piece T beside it. A cost model picks the method, and how near T must come.

mod path;
mod series;

use super::BallPiece;
use super::base::Base;
use super::chord::Model;
use crate::arith::ball::{Poly, Scalar};
use crate::arith::burst::Sizes;
use crate::arith::ring::{FIXED_WORDS, product_cost};
use crate::arith::{Field, Ring, Scalars, floor_log};
use crate::error::Step;
use path::Path;
use series::Series;

#[derive(Clone, Copy)]
pub struct Plan {
    /// The closeness to R at which further rungs cost more than the terms of the tiny integral that they save.
    pub closeness: i64,
    /// The most that the base loses to its branch, or to a denominator that will be integrated.
    loss: i64,
    by_path: bool,
}

/// Products of residues in a chord and the terms read from it.
fn chord_cost(g: f64) -> f64 {
    (60.0 + 6.0 * g) * g * g + 300.0
}

impl Plan {
    pub fn new<'p, R: Ring>(
        model: &Model<R>,
        base: &Base<R>,
        denominators: impl Iterator<Item = &'p Poly<R>> + Clone,
        digits: i64,
    ) -> Step<Self> {
        let (k, mut loss, mut paths) = (model.k, base.branch_loss(), Vec::new());
        for a in denominators.clone() {
            loss = loss.max(base.pole_loss(k, a)?);
        }
        if !R::IS_FIXED_WIDTH && base.is_separable {
            paths = path::sizes(model, base, denominators)?;
        }
        Ok(Self::cheapest(k.prime(), model.genus(), digits, loss, &paths))
    }

    /// For two simple poles, if no coefficient is short. Other plans seldom climb further.
    pub fn guess(p: u64, g: usize, digits: i64) -> Self {
        let modulus = digits as f64 * (p as f64).log2();
        let sizes = Sizes { degree: g, order: 2 * g + 3, feeds: 2, modulus, coefficients: modulus };
        let paths = if modulus > 64.0 * FIXED_WORDS as f64 { 3 } else { 0 };
        Self::cheapest(p, g, digits, 0, &[sizes; 3][..paths])
    }

    fn cheapest(p: u64, g: usize, digits: i64, loss: i64, paths: &[Sizes]) -> Self {
        let (g, n, digit) = (g as f64, digits as f64, (p as f64).log2());
        // A series of m terms takes 4g²m² products.
        let closeness = ((8.0 * g * g * n * n / (chord_cost(g) * digit)).cbrt() as i64).max(1);
        let mut plan = Plan { closeness: 2 * loss + closeness, loss, by_path: false };
        if paths.is_empty() || !paths.iter().all(|path| path.fits()) {
            return plan;
        }
        let product = product_cost(n * digit) + 100.0;
        let climb = |closeness: i64| closeness as f64 * digit * chord_cost(g) * product;
        let mut least = climb(closeness) + (2.0 * g * n / closeness as f64).powi(2) * product;
        for closeness in std::iter::successors(Some(1), |c| Some(c + 1 + c / 4)).take_while(|&c| c <= closeness) {
            let cost = climb(closeness) + paths.iter().map(|path| path.cost(closeness as f64 * digit)).sum::<f64>();
            if cost < least {
                (least, plan) = (cost, Plan { closeness: 2 * loss + closeness, loss, by_path: true });
            }
        }
        plan
    }

    /// A guess of the digits that the last chords and the tiny integral will lose.
    pub fn guard(self, p: u64, digits: i64) -> i64 {
        3 * (self.closeness - 1) + if self.by_path { 2 * floor_log(p, digits) + digits.isqrt() / 2 } else { 0 }
    }
}

pub enum Tiny<R: Ring> {
    Series(Series<R>),
    Path(Path<R>),
}

impl<R: Ring> Tiny<R> {
    pub fn new(model: &Model<R>, base: &Base<R>, end: &BallPiece<R>, plan: Plan, digits: i64) -> Step<Self> {
        Ok(if plan.by_path {
            Tiny::Path(Path::new(model, base, end, plan.loss, digits)?)
        } else {
            Tiny::Series(Series::new(model, base, end, plan.loss, digits)?)
        })
    }

    /// Of r·dx/y, for a polynomial r of degree at most 2g.
    pub fn polynomial(&self, k: &Field<R>, r: &[Scalar<R>]) -> Scalar<R> {
        match self {
            Tiny::Series(series) => series.polynomial(k, r),
            Tiny::Path(path) => path.polynomial(k, r),
        }
    }

    /// Of a proper fraction n/a·dx/y, for a monic a.
    pub fn fraction(&self, k: &Field<R>, base: &Base<R>, n: &[Scalar<R>], a: &[Scalar<R>]) -> Step<Scalar<R>> {
        match self {
            Tiny::Series(series) => series.fraction(k, base, n, a),
            Tiny::Path(path) => path.fraction(k, base, n, a),
        }
    }

    /// Of the sum of such fractions. Each has a path of its own, which is worth a thread.
    pub fn fractions(&self, k: &Field<R>, base: &Base<R>, fractions: &[(Poly<R>, &Poly<R>)]) -> Step<Scalar<R>> {
        let each = |i: usize| self.fraction(k, base, &fractions[i].0, fractions[i].1);
        let integrals = match self {
            Tiny::Series(_) => (0..fractions.len()).map(each).collect(),
            Tiny::Path(_) => crate::watch::map("tiny integrals", fractions.len(), each),
        };
        Ok(integrals?.iter().fold(k.zero(), |sum, integral| k.add(&sum, integral)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::big::Big;
    use crate::arith::{Polynomials, Quotients, Random};
    use crate::curve::Piece;

    /// The base is any piece on a curve made for it. It may be in a Weierstrass disc, or beside the poles.
    fn agree(p: u64, g: usize, seed: u64) -> Option<i64> {
        let (k, mut random) = (Field::<Big>::new(&p.into(), 160), Random::new(seed));
        let mut draw = |length: usize| (0..length).map(|_| k.integer(random.below(99) as i64 - 49)).collect::<Vec<_>>();
        let ([u, poles], v) =
            ([g, 1 + seed as usize % 3].map(|degree| [draw(degree), vec![k.one()]].concat()), draw(g));
        let f = k.poly_add(&k.poly_mul(&v, &v), &k.poly_mul(&u, &draw(g + 3)));
        k.valuation(&k.norm(&k.derivative(&u), &u).ok()?).ok().filter(|&discriminant| discriminant == 0)?;
        let (model, base) = (Model::new(&k, &f), Base::on(&k, Piece { u, v }, true).ok()?);
        let loss = Plan::new(&model, &base, [&poles].into_iter(), 1).ok().filter(|plan| plan.loss < 5)?.loss;
        let closeness = 2 * loss + 1 + seed as i64 % 4;
        let u = k.poly_add(&base.piece.u, &k.scaled(&draw(g), &k.shift(&k.inverse(&k.integer(16)).ok()?, closeness)));
        let end = Piece { v: k.sharpen_sqrt(&f, &u, &k.blur_all(&base.piece.v, closeness - loss)).ok()?, u };
        let (r, n) = (draw(2 * g + 1), draw(poles.len() - 1));
        // Each is held to a longer sum by the other, so that its tail is tested too.
        for digits in [[40, 60], [60, 40]] {
            let [by_series, by_path] = [false, true].map(|by_path| {
                let tiny =
                    Tiny::new(&model, &base, &end, Plan { closeness, loss, by_path }, digits[usize::from(by_path)])
                        .unwrap();
                [tiny.polynomial(&k, &r), tiny.fraction(&k, &base, &n, &poles).unwrap()]
            });
            for mut gap in k.poly_sub(&by_series, &by_path) {
                assert!(!k.certify_nonzero(&mut gap), "p = {p}, g = {g}, seed {seed}");
                assert!(loss > 0 || gap.precision() >= 40, "p = {p}, g = {g}, seed {seed}");
            }
        }
        Some(loss)
    }

    #[test]
    fn the_series_and_the_path_agree() {
        let losses: Vec<i64> =
            (0..300).filter_map(|i| agree([3, 5, 7, 101][i % 4], 1 + i / 4 % 4, i as u64 / 2)).collect();
        assert!(losses.len() > 150 && losses.iter().filter(|&&loss| loss > 0).count() > 30, "{losses:?}");
    }
}
