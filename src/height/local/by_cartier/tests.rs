//! The Cartier method against the ladder, which shares no formula for an integral with it.

use super::*;
use crate::curve::support::aligned;
use crate::curve::{Equation, Summand, Term};
use crate::fields::Number;
use crate::height::local::local_heights;
use crate::runtime::{Error, Random};
use rug::Rational;
use rug::ops::Pow;

struct Draws(Random, u64);

impl Draws {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.below(choices.len() as u64) as usize]
    }

    fn small(&mut self) -> Number {
        (self.0.below(41) as i64 - 20).into()
    }

    fn power(&mut self, exponents: &[i32]) -> Number {
        Rational::from(self.1).pow(self.pick(exponents)).into()
    }

    /// Often in the disc of an earlier one, or its image under Frobenius.
    fn abscissa(&mut self, earlier: &[Number]) -> Number {
        let (k, last) = (Numbers, earlier.get(self.0.below(4) as usize));
        match (self.0.below(8), last) {
            (0 | 1, Some(last)) => k.add(last, &k.mul(&self.power(&[1, 1, 2, 9, 40]), &self.small())),
            (2, Some(last)) if last.bits() < 8 => k.power(last, &self.1.into()),
            (3, _) => k.over(&self.small(), self.pick(&[2, 4, 37])).unwrap(),
            _ => self.small(),
        }
    }

    /// Monic polynomials of at most so many roots in all. One that is not linear is often near the one before.
    fn polynomials(&mut self, mut roots: usize, degrees: &[usize]) -> Vec<Vec<Number>> {
        let (k, mut abscissas, mut all) = (Numbers, Vec::new(), Vec::<Vec<Number>>::new());
        while roots > 0 && all.len() < 5 {
            let mut u = vec![k.one()];
            match (self.pick(degrees).min(roots), all.last()) {
                (1, _) => {
                    abscissas.push(self.abscissa(&abscissas.clone()));
                    u.insert(0, k.neg(&abscissas[abscissas.len() - 1]));
                }
                (_, Some(last)) if last.len() <= roots + 1 && self.0.below(3) == 0 => {
                    u = k.poly_add(last, &[k.mul(&self.power(&[1, 1, 2]), &self.small())]);
                }
                (degree, _) => (0..degree).for_each(|_| u.insert(0, self.small())),
            }
            roots -= u.len() - 1;
            all.push(u);
        }
        all
    }

    /// y² = v² + w·Πu, with its Mumford pairs (u, v), on a model that may not be minimal.
    fn curve(&mut self, degree: usize, degrees: &[usize]) -> Option<(Equation, Vec<[Vec<Number>; 2]>)> {
        let (k, polynomials) = (Numbers, self.polynomials(degree, degrees));
        let mut v: Vec<Number> = (0..degree.div_ceil(2)).map(|_| self.small()).collect();
        if self.0.below(4) == 0 {
            let y = k.mul(&self.power(&[1, 1, 2, 7]), &self.pick(&[1, -1, 2, 0]).into());
            v = k.poly_add(&k.poly_sub(&v, &k.remainder(&v, &polynomials[0])), &[y]);
        }
        let w: Vec<Number> = (polynomials.iter().map(|u| u.len() - 1).sum()..=degree).map(|_| self.small()).collect();
        let product = polynomials.iter().fold(w, |product, u| k.poly_mul(&product, u));
        let f = k.poly_add(&k.poly_mul(&v, &v), &product);
        let ([scale, y_scale], offset) = ([0; 2].map(|_| self.power(&[0, 0, 0, 0, 1, -1, 2])), self.small());
        let f = k.scaled(
            &k.homogeneous(&f, degree, &[offset.clone(), scale.clone()], &[k.one()]),
            &k.mul(&y_scale, &y_scale),
        );
        let moved = |a: &[Number]| k.homogeneous(a, a.len() - 1, &[offset.clone(), scale.clone()], &[k.one()]);
        let pair = |u: &Vec<Number>| [k.monic(&moved(u)).unwrap(), k.scaled(&moved(&k.remainder(&v, u)), &y_scale)];
        Some((Equation::new(&f, &[]).ok()?, polynomials.iter().map(pair).collect()))
    }

    fn divisor(&mut self, equation: &Equation, points: &[[Vec<Number>; 2]]) -> Divisor {
        let (k, mut terms, mut degree) = (Numbers, Vec::new(), 0);
        let count = points.len().min(1 + self.0.below(3) as usize);
        for (index, [u, v]) in points[..count].iter().enumerate() {
            let is_last = index > 0 && index + 1 == count && self.0.below(4) > 0;
            let n = if is_last { -degree } else { self.pick(&[1, 1, 1, -1, 2, -3, self.1 as i64]) };
            let mut v = k.scaled(v, &self.pick(&[1, -1]).into());
            if self.0.below(6) == 0 && !k.is_zero(&v[0]) && u.len() == 2 {
                v[0] = k.add(&v[0], &Number::error_term(self.1, v[0].valuation(self.1) + self.pick(&[1, 2, 9, 60])));
            }
            let summand = Summand::affine(equation, u.to_vec(), v).unwrap().unwrap();
            if self.0.below(5) == 0 {
                terms.push(Term { summand: summand.opposite(), halves: (-2).into() });
                degree -= u.len() as i64 - 1;
            }
            terms.push(Term { summand, halves: (2 * n).into() });
            degree += n * (u.len() as i64 - 1);
        }
        terms.push(Term { summand: Summand::Infinity(None), halves: (-2 * degree).into() });
        Divisor::new(terms).unwrap()
    }

    fn subspace(&mut self, equation: &Equation) -> Subspace {
        let g = equation.genus();
        match self.0.below(4) {
            0 => Subspace::algebraic(equation),
            1 => Subspace::Given(
                (0..g)
                    .map(|_| (0..g).map(|_| Numbers.mul(&self.small(), &self.power(&[0, 0, -2]))).collect())
                    .collect(),
            ),
            _ => Subspace::UnitRoot,
        }
    }
}

/// Whether the Cartier method served.
fn agrees(seed: u64, degrees: &[usize]) -> bool {
    let mut draws = Draws(Random::new(seed), 0);
    draws.1 = draws.pick(&[3, 3, 3, 5, 5, 7, 7, 11, 13, 29]);
    let degree = draws.pick(&[3, 4, 5, 5, 5, 6, 6, 7, 8, 9, 14]);
    let (curve, mut points) = loop {
        let Some((equation, points)) = draws.curve(degree, degrees) else { continue };
        match LocalCurve::new(equation.into(), draws.1).unwrap() {
            curve if curve.model.is_good => break (curve, points),
            _ => continue,
        }
    };
    let first = draws.divisor(&curve.equation, &points);
    let turn = draws.pick(&[0, 1, 2, 2, 2, 2]) % points.len();
    points.rotate_left(turn);
    let divisors = aligned(vec![first, draws.divisor(&curve.equation, &points)]).unwrap();
    let (digits, log_p) = (draws.pick(&[1, 2, 3, 5, 8, 10, 12, 17, 25, 40]), draws.pick(&[0, 0, 1, -7]).into());
    let choices = Choices { digits, log_p, subspace: draws.subspace(&curve.equation), needs_ladder: false };
    let Some(ours) = pairings(&curve, &divisors, &[(0, 1), (1, 0)], &choices).transpose() else { return false };
    let choices = Choices { needs_ladder: true, ..choices };
    let theirs = local_heights(&curve, &divisors, &[(0, 1), (1, 0)], &choices);
    assert_eq!(ours, theirs, "seed {seed}");
    assert!(matches!(ours, Ok(_) | Err(Error::Unsupported(_))), "seed {seed}");
    ours.is_ok()
}

/// The percentage of the seeds that it left to the ladder. The variable PADICHEIGHT_SEEDS gives another range, as in `0..100000`.
fn skipped(degrees: &[usize]) -> usize {
    let range = std::env::var("PADICHEIGHT_SEEDS").unwrap_or("0..3000".into());
    let (first, last) = range.split_once("..").unwrap();
    let seeds = first.parse::<u64>().unwrap()..last.parse().unwrap();
    let skipped = seeds.clone().filter(|&seed| !agrees(seed, degrees)).count();
    println!("{skipped} of {} skipped", seeds.clone().count());
    100 * skipped / seeds.count()
}

#[test]
fn the_cartier_method_agrees_with_the_ladder() {
    assert!(skipped(&[1]) < 35);
}

/// At these small primes many pairs have a repeated root modulo p, or share a Weierstrass disc.
#[test]
fn it_agrees_on_mumford_pairs_too() {
    assert!(skipped(&[1, 2, 2, 2, 3, 4]) < 65);
}
