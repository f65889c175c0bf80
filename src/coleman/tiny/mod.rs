//! Tiny integrals from the base R to a piece T beside it. A cost model picks the method, and how near T must come.

pub mod cost;
pub mod path;
pub mod series;

pub use cost::TinyMethod;

use super::chords::{BallPiece, Base, EvenModel};
use crate::algebra::{Element, Poly};
use crate::fields::LocalField;
use crate::runtime::{Step, threads};
use path::TinyPath;
use series::TinySeries;

pub enum Tiny<K: LocalField> {
    TinySeries(TinySeries<K>),
    TinyPath(TinyPath<K>),
}

impl<K: LocalField> Tiny<K> {
    pub fn new(
        model: &EvenModel<K>,
        base: &Base<K>,
        end: &BallPiece<K>,
        method: TinyMethod,
        digits: i64,
    ) -> Step<Self> {
        Ok(if K::HAS_SHORT_INTEGERS && method.by_path {
            Tiny::TinyPath(TinyPath::new(model, base, end, method.loss, digits)?)
        } else {
            Tiny::TinySeries(TinySeries::new(model, base, end, method, digits)?)
        })
    }

    /// Of r·dx/y, for a polynomial r of degree at most 2g.
    pub fn polynomial(&self, k: &K, r: &[Element<K>]) -> Element<K> {
        match self {
            Tiny::TinySeries(series) => series.polynomial(k, r),
            Tiny::TinyPath(path) => path.polynomial(k, r),
        }
    }

    /// Of a proper fraction n/a·dx/y, for a monic a.
    pub fn fraction(&self, k: &K, base: &Base<K>, n: &[Element<K>], a: &[Element<K>]) -> Step<Element<K>> {
        match self {
            Tiny::TinySeries(series) => series.fraction(k, base, n, a),
            Tiny::TinyPath(path) => path.fraction(k, base, n, a),
        }
    }

    /// Of the sum of such fractions. Each has a path of its own, which is worth a thread.
    pub fn fractions(&self, k: &K, base: &Base<K>, fractions: &[(Poly<K>, &Poly<K>)]) -> Step<Element<K>> {
        let each = |i: usize| self.fraction(k, base, &fractions[i].0, fractions[i].1);
        let integrals = match self {
            Tiny::TinySeries(_) => (0..fractions.len()).map(each).collect(),
            Tiny::TinyPath(_) => threads::map("tiny integrals", fractions.len(), each),
        };
        Ok(integrals?.iter().fold(k.zero(), |sum, integral| k.add(&sum, integral)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::algebra::{Polynomials, Quotients};
    use crate::curve::Piece;
    use crate::fields::{HasPrecision, Hensel, Qp};
    use crate::kernel::Big;
    use crate::runtime::Random;

    /// The base is any piece on a curve made for it. It may be in a Weierstrass disc, or beside the poles.
    fn agree(p: u64, g: usize, seed: u64, spares: &mut Vec<i64>) -> Option<i64> {
        let (k, mut random) = (Qp::<Big>::new(&p.into(), 160), Random::new(seed));
        let mut draw = |length: usize| (0..length).map(|_| k.integer(random.below(99) as i64 - 49)).collect::<Vec<_>>();
        let ([u, poles], v) =
            ([g, 1 + seed as usize % 3].map(|degree| [draw(degree), vec![k.one()]].concat()), draw(g));
        let f = k.poly_add(&k.poly_mul(&v, &v), &k.poly_mul(&u, &draw(g + 3)));
        k.valuation(&k.norm(&k.derivative(&u), &u).ok()?).ok().filter(|&discriminant| discriminant == 0)?;
        let (model, base) = (EvenModel::new(&k, &f), Base::on(&k, Piece { u, v }, true).ok()?);
        let loss = TinyMethod::new(&model, &base, &[&poles], 1, false).ok().filter(|method| method.loss < 5)?.loss;
        let closeness = 2 * loss + 1 + seed as i64 % 4;
        let u = k.poly_add(&base.piece.u, &k.scaled(&draw(g), &k.shift(&k.inverse(&k.integer(16)).ok()?, closeness)));
        let end = Piece { v: k.sharpen_sqrt(&f, &u, &k.add_error_to_all(&base.piece.v, closeness - loss)).ok()?, u };
        let (r, n) = (draw(2 * g + 1), draw(poles.len() - 1));
        // Each is held to a longer sum by the other, so that its tail is tested too.
        for digits in [[40, 60], [60, 40]] {
            let [by_series, by_path] = [false, true].map(|by_path| {
                let tiny = Tiny::new(
                    &model,
                    &base,
                    &end,
                    TinyMethod { closeness, loss, by_path, is_frugal: false },
                    digits[usize::from(by_path)],
                )
                .unwrap();
                [tiny.polynomial(&k, &r), tiny.fraction(&k, &base, &n, &poles).unwrap()]
            });
            for mut gap in k.poly_sub(&by_series, &by_path) {
                assert!(!k.certify_nonzero(&mut gap), "p = {p}, g = {g}, seed {seed}");
                assert!(loss > 0 || gap.precision() >= 40, "p = {p}, g = {g}, seed {seed}");
            }
        }
        // The same input, in balls about other centres.
        let (known, method) = (closeness + loss + 9, TinyMethod { closeness, loss, by_path: false, is_frugal: true });
        let mut blurred = |a: &[Element<Qp>], exact: usize| {
            let moved = k.poly_add(&a[..a.len() - exact], &k.scaled(&draw(a.len() - exact), &k.shift(&k.one(), known)));
            [&k.add_error_to_all(&moved, known), &a[a.len() - exact..]].concat()
        };
        let piece = |u, v: &[_]| Piece { u, v: k.add_error_to_all(v, known - loss) };
        let (coarse_f, coarse_end) = (blurred(&f, 0), piece(blurred(&end.u, 1), &end.v));
        let coarse_base = Base::on(&k, piece(blurred(&base.piece.u, 1), &base.piece.v), true).unwrap();
        let coarse = Tiny::new(&EvenModel::new(&k, &coarse_f), &coarse_base, &coarse_end, method, 40).unwrap();
        let exact = Tiny::new(&model, &base, &end, TinyMethod { is_frugal: false, ..method }, 40).unwrap();
        let of_fraction = coarse.fraction(&k, &coarse_base, &blurred(&n, 0), &blurred(&poles, 1)).unwrap();
        for (ours, truth) in [
            (coarse.polynomial(&k, &r), exact.polynomial(&k, &r)),
            (of_fraction, exact.fraction(&k, &base, &n, &poles).unwrap()),
        ] {
            spares.push(k.least_valuation(&k.sub(&k.centre(&ours), &truth)) - ours.precision());
        }
        Some(loss)
    }

    #[test]
    fn the_series_and_the_path_agree_and_the_error_of_coarse_input_is_bounded_sharply() {
        let mut spares = Vec::new();
        let losses: Vec<i64> =
            (0..300).filter_map(|i| agree([3, 5, 7, 101][i % 4], 1 + i / 4 % 4, i as u64 / 2, &mut spares)).collect();
        assert_eq!(spares.iter().min(), Some(&0));
        assert!(losses.len() > 150 && losses.iter().filter(|&&loss| loss > 0).count() > 30, "{losses:?}");
    }
}
