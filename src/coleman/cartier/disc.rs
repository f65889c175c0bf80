//! Integrals within one residue disc, by power series with integral coefficients.

use crate::algebra::{Element, Field};
use crate::cohomology::frobenius::Expansions;
use crate::fields::{Hensel, LocalField, Qp, Tail, least_precision};
use crate::kernel::Ring;
use crate::runtime::{Step, watch};
use std::iter::successors;

/// A sum of paths from the centre of a disc, as p^shift times its integrals of the tⁿ·dt.
pub struct Paths<R: Ring> {
    weights: Vec<R::Residue>,
    /// The valuation of the integral of the later terms of an integral series.
    tail: i64,
}

/// How many terms of a series an integral needs, and the valuation of those left out.
#[derive(Clone, Copy)]
pub struct Cut {
    pub terms: usize,
    tail: i64,
}

impl Cut {
    /// `terms` is how many come before a given term of the tail.
    fn new(tail: Tail, digits: i64, terms: impl Fn(i64) -> i64) -> Self {
        let first = tail.first_negligible(digits).max(2);
        Cut { terms: terms(first) as usize, tail: tail.valuation(first) }
    }

    /// For a path of a length δ with v(δ) ≥ 1. The term δ^m/m has a valuation of at least m − ⌊log_p m⌋.
    pub fn of_path(p: u64, digits: i64) -> Self {
        Self::new(Tail::over_qp(p, 1, 1), digits, |m| m)
    }

    /// For the paths from x to all ζx with ζ^p = 1. The sum of the (ζ − 1)^m lies in Z, and so has a valuation of at
    /// least j = ⌈m/(p − 1)⌉. It is divided by m ≤ (p − 1)j.
    pub fn of_trace(p: u64, digits: i64) -> Self {
        Self::new(Tail::over_qp(p, 1, p as i64 - 1), digits, |j| (j - 1) * (p as i64 - 1) + 1)
    }

    /// For a path from a Weierstrass point, along which x changes by a δ with v(δ) = 2v(y) ≥ 2. The terms are
    /// δⁿ/(2n + 1), and 2n + 1 ≤ 3n.
    fn of_weierstrass_path(p: u64, digits: i64) -> Self {
        Self::new(Tail::over_qp(p, 2, 3), digits, |n| n)
    }
}

impl<R: Ring> Paths<R> {
    /// From x to x + δ, with v(δ) ≥ 1.
    pub fn along(expansions: &Expansions<R>, delta: &R::Residue, cut: Cut) -> Self {
        Paths { weights: scaled(&expansions.k.ring, &expansions.inverses[1..cut.terms], delta), tail: cut.tail }
    }

    /// From 1 to each p-th root of unity. The sum of the (ζ − 1)^m is p times the constant term of (z − 1)^m modulo
    /// z^p − 1.
    pub fn to_roots_of_unity(expansions: &Expansions<R>, cut: Cut) -> Self {
        let (ring, p) = (&expansions.k.ring, expansions.k.prime() as usize);
        let (mut power, mut weights) = (vec![ring.zero(); p], Vec::with_capacity(cut.terms));
        power[0] = ring.small(p as i64);
        for (m, inverse) in expansions.inverses[1..cut.terms].iter().enumerate() {
            watch::checkpoint_in_loop(m);
            // Modulo z^p − 1, a product with 1/z − 1 has the same constant terms.
            let first = power[0].clone();
            (1..p).for_each(|i| power[i - 1] = ring.sub(&power[i], &power[i - 1]));
            power[p - 1] = ring.sub(&first, &power[p - 1]);
            weights.push(ring.mul(&power[0], inverse));
        }
        Paths { weights, tail: cut.tail }
    }

    /// The paths with x multiplied by an integral factor.
    pub fn stretched(&self, ring: &R, factor: &R::Residue) -> Self {
        Paths { weights: scaled(ring, &self.weights, factor), tail: self.tail }
    }
}

/// The a_n·x^(n+1).
fn scaled<R: Ring>(ring: &R, a: &[R::Residue], x: &R::Residue) -> Vec<R::Residue> {
    a.iter().zip(successors(Some(x.clone()), |power| Some(ring.mul(power, x)))).map(|(a, x)| ring.mul(a, &x)).collect()
}

/// A series G in t = x − centre with the constant term 1, of which 1/y or √t/y is a multiple.
pub struct BranchSeries<'a, R: Ring> {
    expansions: &'a Expansions<R>,
    pub centre: R::Residue,
    series: Vec<R::Residue>,
    known: i64,
}

/// The coefficients of f(x + t).
fn shifted<R: Ring>(ring: &R, f: &[R::Residue], x: &R::Residue) -> Vec<R::Residue> {
    let mut f = f.to_vec();
    for done in 1..f.len() {
        for i in (done..f.len()).rev() {
            f[i - 1] = ring.add(&f[i - 1], &ring.mul(&f[i], x));
        }
    }
    f
}

impl<'a, R: Ring> BranchSeries<'a, R> {
    /// With G = s^(−½), up to a factor.
    fn new(expansions: &'a Expansions<R>, centre: R::Residue, s: &[R::Residue], terms: usize) -> Step<Self> {
        Ok(BranchSeries { expansions, centre, series: expansions.inverse_root(s, terms)?, known: expansions.known })
    }

    /// About a point where y is a unit.
    pub fn about(expansions: &'a Expansions<R>, x: R::Residue, terms: usize) -> Step<Self> {
        let s = shifted(&expansions.k.ring, &expansions.residues_of_f, &x);
        Self::new(expansions, x, &s, terms)
    }

    /// About the Weierstrass point beside (x, y), with a path and a factor. The integral of r·dx/y from the opposite
    /// point to (x, y) is the factor times that of r·G·dt along the path.
    ///
    /// With f = t·q, the primitive of tⁿ·dt/√t is 2·√t·tⁿ/(2n + 1), and √t/√q(0) = y·G/q(0).
    pub fn weierstrass(
        expansions: &'a Expansions<R>,
        (x, y): (&R::Residue, &Element<Qp<R>>),
    ) -> Step<(Self, Paths<R>, Element<Qp<R>>)> {
        let (k, ring) = (&expansions.k, &expansions.k.ring);
        let cut = Cut::of_weierstrass_path(k.prime(), expansions.omitted());
        let start = k.reduce(&k.neg(&k.enclose(x.clone(), 1)))?;
        let factor = k.lift_factor(&expansions.f, &[start, 1])?;
        let root = k.residue(&k.neg(&factor[0]))?;
        let (q, delta) = (shifted(ring, &expansions.residues_of_f, &root).split_off(1), ring.sub(x, &root));
        let mut disc = Self::new(expansions, root, &q, cut.terms)?;
        disc.known = disc.known.min(least_precision(&factor));
        let powers = successors(Some(ring.small(1)), |power| Some(ring.mul(power, &delta)));
        let weights = (0..cut.terms).zip(powers).map(|(n, power)| ring.mul(&power, &expansions.inverses[2 * n + 1]));
        let factor = k.div(&k.times(&k.mul(y, &disc.value(&delta, 2)), 4), &k.enclose(q[0].clone(), disc.known))?;
        Ok((disc, Paths { weights: weights.collect(), tail: cut.tail }, factor))
    }

    /// G at a t of at least the given valuation.
    pub fn value(&self, t: &R::Residue, valuation: i64) -> Element<Qp<R>> {
        let (k, terms) = (&self.expansions.k, self.series.len().min(self.expansions.digits_of_weights() as usize));
        let value = self.series[..terms].iter().rev().fold(k.ring.zero(), |sum, c| k.ring.add(&k.ring.mul(&sum, t), c));
        k.enclose(value, self.known.min(valuation * terms as i64))
    }

    /// It is p^shift times an integral.
    fn enclosed(&self, sum: R::Residue, paths: &Paths<R>) -> Element<Qp<R>> {
        self.expansions.k.enclose(sum, self.known.min(paths.tail + self.expansions.shift))
    }

    /// p^shift times the integrals of x^j·G·dt, for j < deg f − 1.
    pub fn moments(&self, paths: &Paths<R>) -> impl Iterator<Item = Element<Qp<R>>> {
        let (ring, size) = (&self.expansions.k.ring, self.expansions.f.len() - 2);
        let of_power = |j: usize| ring.dot(paths.weights[j.min(paths.weights.len())..].iter().zip(&self.series));
        let mut moments: Vec<R::Residue> = (0..size).map(of_power).collect();
        for done in 1..size {
            for j in (done..size).rev() {
                moments[j] = ring.add(&moments[j], &ring.mul(&moments[j - 1], &self.centre));
            }
        }
        moments.into_iter().map(|sum| self.enclosed(sum, paths))
    }

    /// p^shift times the integral of G·dt/(x − pole). If the pole is in the disc, then of (G − G(pole))·dt/(x − pole).
    ///
    /// In that case a term t^m of G gives the tⁿ·τ^(m−1−n), with v(τ) ≥ 1. No path is so short that the bound on its
    /// terms falls by more than 1 from each to the one before. So the cut in G costs no more than the tail of the path.
    pub fn fraction(&self, paths: &Paths<R>, pole: &R::Residue) -> Step<Element<Qp<R>>> {
        let (ring, weights) = (&self.expansions.k.ring, &paths.weights);
        let (tau, mut quotient, mut sum) = (ring.sub(pole, &self.centre), ring.zero(), ring.empty_sum());
        watch::poll()?;
        if self.holds(pole) {
            for (weight, c) in weights.iter().zip(&self.series[1..=weights.len()]).rev() {
                quotient = ring.add(&ring.mul(&quotient, &tau), c);
                ring.accumulate(&mut sum, weight, &quotient);
            }
        } else {
            let inverse = ring.invert(&tau)?;
            for (weight, c) in weights.iter().zip(&self.series[..weights.len()]) {
                quotient = ring.mul(&ring.sub(&quotient, c), &inverse);
                ring.accumulate(&mut sum, weight, &quotient);
            }
        }
        Ok(self.enclosed(ring.finish(sum), paths))
    }

    /// Whether x lies under the disc.
    pub fn holds(&self, x: &R::Residue) -> bool {
        let ring = &self.expansions.k.ring;
        ring.strip(&mut ring.sub(x, &self.centre), 1) == 1
    }
}
