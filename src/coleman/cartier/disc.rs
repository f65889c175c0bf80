//! Integrals within one residue disc, by power series with integral coefficients.

use super::conjugates::Conjugates;
use crate::cohomology::frobenius::{Expansions, PolarPart};
use crate::fields::{LocalField, Residues, Tail};
use crate::kernel::{IntegerRing, Ring, Scalar};
use crate::runtime::{Step, watch};
use std::borrow::Cow;

/// A residue, and the digits to which it is known.
type Known<A> = (<A as IntegerRing>::Integer, i64);

/// A sum of paths from the centre of a disc, as p^shift times its integrals of the tⁿ·dt.
pub struct Paths<A: IntegerRing> {
    weights: Vec<A::Integer>,
    /// The valuation of the integral of the later terms of an integral series.
    pub tail: i64,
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

impl<A: IntegerRing> Paths<A> {
    /// From x to x + δ, with v(δ) ≥ 1.
    pub fn along(expansions: &Expansions<A::Scalars>, ring: &A, delta: &A::Integer, cut: Cut) -> Self {
        Paths {
            weights: scaled(ring, expansions.inverses()[1..cut.terms].iter(), delta.clone(), delta),
            tail: cut.tail,
        }
    }
}

impl<R: Ring> Paths<R> {
    /// From 1 to each p-th root of unity. The sum of the (ζ − 1)^m is p times the constant term of (z − 1)^m modulo
    /// z^p − 1.
    pub fn to_roots_of_unity(expansions: &Expansions<R>, cut: Cut) -> Self {
        let (ring, p) = (&expansions.k.ring, expansions.k.prime() as usize);
        let (mut power, mut weights) = (vec![ring.zero(); p], Vec::with_capacity(cut.terms));
        power[0] = ring.small(p as i64);
        for (m, inverse) in expansions.inverses()[1..cut.terms].iter().enumerate() {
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
    pub fn stretched<A: IntegerRing<Scalars = R>>(&self, ring: &A, factor: &A::Integer) -> Paths<A> {
        Paths { weights: scaled(ring, self.weights.iter(), factor.clone(), factor), tail: self.tail }
    }
}

/// The a_n·first·xⁿ.
fn scaled<'a, A: IntegerRing>(
    ring: &A,
    a: impl Iterator<Item = &'a Scalar<A>>,
    first: A::Integer,
    x: &A::Integer,
) -> Vec<A::Integer> {
    let mut power = first;
    let term = |a| {
        let next = ring.product(&power, x);
        ring.scalar_multiple(&std::mem::replace(&mut power, next), a)
    };
    a.map(term).collect()
}

/// A series G in t = x − centre with the constant term 1, of which 1/y or √t/y is a multiple.
pub struct BranchSeries<'a, A: IntegerRing> {
    expansions: &'a Expansions<A::Scalars>,
    /// They lie in the disc and its conjugates.
    pub points: Conjugates<'a, A>,
    centre: A::Integer,
    series: Vec<A::Integer>,
}

impl<'a, A: IntegerRing> BranchSeries<'a, A> {
    /// About a point where y is a unit.
    pub fn about(expansions: &'a Expansions<A::Scalars>, points: Conjugates<'a, A>, terms: usize) -> Step<Self> {
        let s = points.shifted(&expansions.residues_of_f, &points.x, expansions.f.len());
        let series = expansions.inverse_root(points.ring, &s, terms)?;
        Ok(BranchSeries { expansions, centre: points.x.clone(), points, series })
    }

    /// About the Weierstrass point beside (x, y), with a path, and a factor and its digits. The integral of r·dx/y from the
    /// opposite point to (x, y) is the factor times that of r·G·dt along the path.
    ///
    /// With f = t·q, the primitive of tⁿ·dt/√t is 2·√t·tⁿ/(2n + 1), and √t/√q(0) = y·G/q(0).
    pub fn weierstrass(
        expansions: &'a Expansions<A::Scalars>,
        points: Conjugates<'a, A>,
        y: &A::Integer,
    ) -> Step<(Self, Paths<A>, Known<A>)> {
        let (ring, f, scalars) = (points.ring, &expansions.residues_of_f, &expansions.k.ring);
        let (cut, centre) = (Cut::of_weierstrass_path(expansions.k.prime(), expansions.omitted()), points.root_of(f)?);
        let (q, delta) =
            (points.shifted(f, &centre, f.len())[1..].to_vec(), ring.difference(points.x.clone(), &centre));
        let disc = BranchSeries { expansions, series: expansions.inverse_root(ring, &q, cut.terms)?, points, centre };
        let odd = expansions.inverses()[1..2 * cut.terms].iter().step_by(2);
        let path = Paths { weights: scaled(ring, odd, ring.constant(scalars.small(1)), &delta), tail: cut.tail };
        let (value, known) = disc.value(&delta, 2);
        let factor = ring.product(&ring.product(y, &value), &ring.unit_inverse(&q[0])?);
        Ok((disc, path, (ring.scalar_multiple(&factor, &scalars.small(4)), known)))
    }

    /// G at a t of at least the given valuation, and the digits that the cut leaves it.
    pub fn value(&self, t: &A::Integer, valuation: i64) -> Known<A> {
        let terms = self.series.len().min(self.expansions.digits_of_weights() as usize);
        (self.divided(&self.series[..terms], t, |_, _| ()), valuation * terms as i64)
    }

    /// The value of a polynomial at τ. Each coefficient of its quotient by t − τ is shown, with its index.
    #[inline]
    fn divided(&self, a: &[A::Integer], tau: &A::Integer, mut visit: impl FnMut(usize, &A::Integer)) -> A::Integer {
        let ring = self.points.ring;
        a[..a.len() - 1].iter().enumerate().rev().fold(a[a.len() - 1].clone(), |quotient, (index, c)| {
            visit(index, &quotient);
            ring.sum(ring.product(&quotient, tau), c)
        })
    }

    /// The quotient and the remainder by t − τ.
    fn division(&self, a: &[A::Integer], tau: &A::Integer) -> (Residues<A::Integer>, A::Integer) {
        let mut quotient = Residues::from_iter(a[1..].iter().cloned());
        let value = self.divided(a, tau, |index, c| quotient[index].clone_from(c));
        (quotient, value)
    }

    /// p^shift times the integral of t^j times a series.
    fn moment(&self, paths: &Paths<A>, j: usize, series: &[A::Integer]) -> A::Integer {
        self.points.ring.sum_of_products(paths.weights[j.min(paths.weights.len())..].iter().zip(series))
    }

    /// p^shift times the integrals of x^j·G·dt, for j < deg f − 1.
    pub fn moments(&self, paths: &Paths<A>) -> Vec<A::Integer> {
        let (ring, size) = (self.points.ring, self.expansions.f.len() - 2);
        let mut moments = Vec::from_iter((0..size).map(|j| self.moment(paths, j, &self.series)));
        for done in 1..size {
            for j in (done..size).rev() {
                moments[j] = ring.sum(ring.product(&moments[j - 1], &self.centre), &moments[j]);
            }
        }
        moments
    }

    /// p^shift times the integral of fraction·G·dt, less its polar part if a pole is in the disc.
    ///
    /// In that case the form is an integral series over t − τ, with v(τ) ≥ 1, and its term t^m gives the tⁿ·τ^(m−1−n). No path is
    /// so short that the bound on its terms falls by more than 1 from each to the one before. So the cut in the series costs no
    /// more than the tail of the path.
    pub fn fraction(&self, paths: &Paths<A>, fraction: &PolarPart<A::Scalars>) -> Step<A::Integer> {
        watch::poll()?;
        if let ([weight], [constant, _]) = (&fraction.numerator[..], &fraction.denominator[..]) {
            return self.simple_pole(paths, constant).map(|sum| self.points.ring.scalar_multiple(&sum, weight));
        }
        let (ring, shifted) = (self.points.ring, |a: &[Scalar<A>]| self.points.shifted(a, &self.centre, a.len()));
        let (mut top, mut bottom) = (shifted(&fraction.numerator), shifted(&fraction.denominator));
        let mut pole = None;
        if !self.points.is_unit(&bottom[0]) {
            let tau = ring.difference(self.points.root_of(&fraction.denominator)?, &self.centre);
            let weight;
            ((top, weight), bottom) = (self.division(&top, &tau), self.division(&bottom, &tau).0);
            pole = Some((tau, weight));
        }
        // The series is G over the bottom, which is scaled to start with 1.
        let (mut series, scale) = (
            Cow::from(&self.series[..=paths.weights.len().min(self.series.len() - 1)]),
            ring.unit_inverse(&bottom[0])?,
        );
        let lower = Residues::from_iter(bottom[1..].iter().map(|c| ring.product(c, &scale)));
        if !lower.is_empty() {
            let series = series.to_mut();
            for m in 1..series.len() {
                let (earlier, rest) = series.split_at_mut(m);
                ring.lower_by(&mut rest[0], &ring.sum_of_products(lower.iter().zip(earlier.iter().rev())));
            }
        }
        let mut moments = Residues::from_iter((0..top.len()).map(|j| self.moment(paths, j, &series)));
        if let Some((tau, weight)) = pole {
            moments.push(self.moment(paths, 0, &self.division(&series, &tau).0));
            top.push(weight);
        }
        Ok(ring.product(&ring.sum_of_products(top.iter().zip(&moments)), &scale))
    }

    /// The same for 1/(x + constant), whose quotient needs no memory.
    fn simple_pole(&self, paths: &Paths<A>, constant: &Scalar<A>) -> Step<A::Integer> {
        let (ring, weights) = (self.points.ring, &paths.weights);
        let (gap, zero) =
            (ring.sum(ring.constant(constant.clone()), &self.centre), ring.constant(ring.scalars().zero()));
        let mut quotient = zero.clone();
        if !self.points.is_unit(&gap) {
            return Ok(weights.iter().zip(&self.series[1..]).rev().fold(zero, |sum, (weight, c)| {
                quotient = ring.difference(c.clone(), &ring.product(&quotient, &gap));
                ring.sum(sum, &ring.product(&quotient, weight))
            }));
        }
        let inverse = ring.unit_inverse(&gap)?;
        Ok(weights.iter().zip(&self.series).fold(zero, |sum, (weight, c)| {
            quotient = ring.product(&ring.difference(c.clone(), &quotient), &inverse);
            ring.sum(sum, &ring.product(&quotient, weight))
        }))
    }

    /// Whether a pole lies under the disc.
    pub fn holds(&self, fraction: &PolarPart<A::Scalars>) -> bool {
        !self.points.is_unit(&self.points.shifted(&fraction.denominator, &self.centre, 1)[0])
    }
}
