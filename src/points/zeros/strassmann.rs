//! The common zeros in Z_p of some power series, by Strassmann's theorem.

use crate::algebra::{Field, Poly, Polynomials};
use crate::fields::{Ball, FiniteField, HasPrecision, Hensel, LocalField, Qp, least_precision};
use crate::runtime::{Step, Stop, watch};

/// A series on Z_p: a polynomial, plus a series whose coefficients are all O(p^error) and tend to zero.
#[derive(Clone)]
pub struct Truncated {
    pub coefficients: Poly<Qp>,
    pub error: i64,
}

impl Truncated {
    pub fn at(&self, k: &Qp, t: &Ball) -> Ball {
        k.add_error(&k.evaluate(&self.coefficients, t), self.error)
    }

    /// Its least valuation, and its reduction once that is divided out; none if the errors hide them. By Strassmann and
    /// Weierstrass, each residue disc has at most as many zeros as the reduction has roots there.
    fn reduction(&self, k: &Qp) -> Step<Option<(i64, Vec<u64>)>> {
        let content = k.gauss_valuation(&self.coefficients);
        if content >= self.error.min(least_precision(&self.coefficients)) {
            return Ok(None);
        }
        Ok(Some((content, k.reduction(&k.primitive(&self.coefficients)?)?)))
    }

    /// The one zero of a series whose reduction is linear. Such a series multiplies all distances by |p|^content.
    fn only_zero(&self, k: &Qp, content: i64) -> Step<Ball> {
        let (slope, mut t) = (k.derivative(&self.coefficients), k.zero());
        loop {
            let value = k.normalised(self.at(k, &t));
            if k.known_valuation(&value) >= value.precision() {
                return Ok(k.add_error(&t, value.precision() - content));
            }
            t = k.centre(&k.sub(&t, &k.div(&value, &k.evaluate(&slope, &t))?));
        }
    }
}

/// A ball with at most `count` zeros of the series with the index `by`, counted with multiplicity.
pub struct Isolated {
    pub ball: Ball,
    pub count: usize,
    pub by: usize,
}

/// Disjoint balls that hold all the common zeros. A multiple zero is followed for as long as the digits last.
pub fn isolate(k: &Qp, series: Vec<Truncated>) -> Step<Vec<Isolated>> {
    let (mut pending, mut found, residues) = (vec![(series, k.zero(), 0, None)], Vec::new(), k.residue_field());
    while let Some((series, centre, depth, above)) = pending.pop() {
        watch::poll()?;
        let reductions = series.iter().map(|each| each.reduction(k)).collect::<Step<Vec<_>>>()?;
        let known = reductions.into_iter().enumerate().filter_map(|(by, reduction)| Some((by, reduction?)));
        let Some((by, (content, reduction))) = known.min_by_key(|(_, (_, reduction))| reduction.len()) else {
            let (count, by) = above.ok_or(Stop::TooFewDigits)?;
            found.push(Isolated { ball: k.add_error(&centre, depth), count, by });
            continue;
        };
        let placed = |t: &Ball| k.add(&centre, &k.shift(t, depth));
        if reduction.len() == 2 {
            let t = series[by].only_zero(k, content)?;
            if !series.iter().any(|other| k.certify_nonzero(&mut other.at(k, &t))) {
                found.push(Isolated { ball: placed(&t), count: 1, by });
            }
            continue;
        }
        for root in residues.roots(&reduction)? {
            let count = residues.part_dividing(&reduction, &[residues.neg(&root), 1])?.len() - 1;
            let step = [k.lift(&root), k.uniformiser()];
            let inside = |Truncated { coefficients, error }: &Truncated| Truncated {
                coefficients: k.series_compose(coefficients, &step, coefficients.len()),
                error: *error,
            };
            pending.push((series.iter().map(inside).collect(), placed(&step[0]), depth + 1, Some((count, by))));
        }
    }
    Ok(found)
}

/// For odd p: a ball that holds a square root of each square in the given ball; none if that has no square.
pub fn square_root(k: &Qp, a: &Ball) -> Step<Option<Ball>> {
    let mut a = a.clone();
    if !k.certify_nonzero(&mut a) {
        return Ok(Some(if k.is_zero(&a) { a } else { k.add_error(&k.zero(), (a.precision() + 1).div_euclid(2)) }));
    }
    let ((valuation, unit), residues) = (k.split(&a)?, k.residue_field());
    let equation = [k.neg(&unit), k.zero(), k.one()];
    let Some(root) = residues.roots(&k.reduction(&equation)?)?.into_iter().min().filter(|_| valuation % 2 == 0) else {
        return Ok(None);
    };
    Ok(Some(k.shift(&k.neg(&k.lift_factor(&equation, &[residues.neg(&root), 1])?[0]), valuation / 2)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        /// The roots crowd together and repeat, and the polynomial is wrong in the first digit that it may be.
        #[test]
        fn each_root_lies_in_one_ball_whose_count_covers_it(
            p in prop::sample::select(vec![3i64, 5, 11]),
            roots in prop::collection::vec((0..3i64, 0..4u32, 0..3i64), 0..6),
            (error, noise) in (1..25i64, prop::collection::vec(-9..9i64, 8)),
        ) {
            let (k, roots) = (Qp::new(&p.into(), 40), Vec::from_iter(roots.iter().map(|&(a, n, b)| a + p.pow(n) * b)));
            let exact = roots.iter().fold(vec![k.one()], |f, &root| k.poly_mul(&f, &[k.integer(-root), k.one()]));
            let noise: Poly<Qp> = noise.iter().map(|&n| k.shift(&k.integer(n), error)).collect();
            let balls = isolate(&k, vec![Truncated { coefficients: k.poly_add(&exact, &noise), error }]).unwrap();
            let holds = |found: &Isolated, root: i64| !k.certify_nonzero(&mut k.sub(&found.ball, &k.integer(root)));
            prop_assert!(roots.iter().all(|&root| balls.iter().filter(|found| holds(found, root)).count() == 1));
            for found in &balls {
                prop_assert_eq!(roots.iter().filter(|&&root| holds(found, root)).count(), found.count);
            }
        }
    }
}
