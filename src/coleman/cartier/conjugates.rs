//! The roots of a polynomial that is irreducible modulo p. One of them, in the ring that it generates, stands for all.

use crate::algebra::{LinearAlgebra, transposed};
use crate::cohomology::frobenius::PolarPart;
use crate::fields::{LocalField, Qp, Residues, least_precision};
use crate::kernel::{IntegerRing, Ring, Scalar};
use crate::runtime::{Step, Stop};
use smallvec::smallvec;
use std::iter::successors;

pub struct Conjugates<'a, A: IntegerRing> {
    pub ring: &'a A,
    /// Their monic polynomial.
    pub u: &'a [Scalar<A>],
    /// The one root. Coordinates are on its powers.
    pub x: A::Integer,
    /// The traces of those powers.
    traces: Residues<Scalar<A>>,
}

impl<'a, A: IntegerRing> Conjugates<'a, A> {
    pub fn new(ring: &'a A, u: &'a [Scalar<A>]) -> Self {
        let (scalars, n) = (ring.scalars(), u.len() - 1);
        let mut traces: Residues<_> = smallvec![scalars.small(n as i64)];
        for m in 1..n {
            // Newton's identities.
            let (count, lower) = (scalars.small(m as i64), u[..n].iter().rev());
            let sum = scalars.dot(lower.zip(traces[1..].iter().rev().chain([&count])));
            traces.push(scalars.sub(&scalars.zero(), &sum));
        }
        let mut x = ring.constant(if n == 1 { scalars.sub(&scalars.zero(), &u[0]) } else { scalars.zero() });
        A::coordinates_mut(&mut x).iter_mut().skip(1).take(1).for_each(|c| *c = scalars.small(1));
        Conjugates { ring, u, x, traces }
    }

    pub fn with_coordinates(&self, coordinates: &[Scalar<A>]) -> A::Integer {
        let mut element = self.x.clone();
        A::coordinates_mut(&mut element).clone_from_slice(coordinates);
        element
    }

    pub fn trace(&self, a: &A::Integer) -> Scalar<A> {
        self.ring.scalars().dot(A::coordinates(a).iter().zip(&self.traces))
    }

    pub fn is_unit(&self, a: &A::Integer) -> bool {
        A::coordinates(a).iter().any(|c| self.ring.scalars().strip(&mut c.clone(), 1) == 0)
    }

    /// The first coefficients of a(centre + t), for a polynomial over Z_p.
    pub fn shifted(&self, a: &[Scalar<A>], centre: &A::Integer, count: usize) -> Residues<A::Integer> {
        let mut a = Residues::from_iter(a.iter().map(|c| self.ring.constant(c.clone())));
        for done in 1..a.len().min(count + 1) {
            for i in (done..a.len()).rev() {
                a[i - 1] = self.ring.sum(self.ring.product(&a[i], centre), &a[i - 1]);
            }
        }
        a.truncate(count);
        a
    }

    /// The root beside x of a polynomial over Z_p, modulo which x must be a simple root. A linear one must be monic.
    /// Each of Newton's steps doubles the digits.
    pub fn root_of(&self, a: &[Scalar<A>]) -> Step<A::Integer> {
        let (ring, mut root) = (self.ring, self.x.clone());
        if let [constant, _] = a {
            return Ok(ring.constant(ring.scalars().sub(&ring.scalars().zero(), constant)));
        }
        for _ in 0..(ring.scalars().digits() as u64).next_power_of_two().ilog2() {
            let near = self.shifted(a, &root, 2);
            if A::coordinates(&near[0]).iter().all(|c| ring.scalars().is_zero(c)) {
                break;
            }
            root = ring.difference(root, &ring.product(&near[0], &ring.unit_inverse(&near[1])?));
        }
        Ok(root)
    }

    /// The monic polynomial of the p-th powers of the roots. It is u modulo p, so the powers of x^p are a basis of the ring.
    pub fn of_images(&self, k: &Qp<A::Scalars>) -> Step<Residues<Scalar<A>>> {
        let (ring, n, one) = (self.ring, self.traces.len(), k.ring.small(1));
        let image = ring.raised_to(&self.x, k.ring.base());
        if let [image] = A::coordinates(&image) {
            return Ok(smallvec![k.ring.sub(&k.ring.zero(), image), one]);
        }
        let powers = successors(Some(ring.constant(one.clone())), |power| Some(ring.product(power, &image)));
        let balls = |a| Vec::from_iter(A::coordinates(&a).iter().map(|c| k.enclose(c.clone(), k.digits())));
        let powers = Vec::from_iter(powers.take(n + 1).map(balls));
        let lower = k.solve_one(transposed(&powers[..n]), powers[n].clone())?;
        if least_precision(&lower) < k.digits() {
            return Err(Stop::fault("the powers of a root are no integral basis"));
        }
        lower.iter().map(|c| Ok(k.ring.sub(&k.ring.zero(), &k.residue(c)?))).chain([Ok(one)]).collect()
    }

    /// The sum of the conjugates of weight/(x − pole), given the polynomial of the pole.
    pub fn fraction(
        &self,
        (pole, denominator): (&A::Integer, &[Scalar<A>]),
        weight: A::Integer,
        known: i64,
    ) -> PolarPart<A::Scalars> {
        let (ring, n) = (self.ring, self.traces.len());
        let mut sums: Residues<_> = smallvec![self.trace(&weight)];
        (1..n).fold(weight, |term, _| {
            let term = ring.product(&term, pole);
            sums.push(self.trace(&term));
            term
        });
        let numerator = (1..=n).map(|i| ring.scalars().dot(denominator[i..].iter().zip(&sums))).collect();
        PolarPart { numerator, denominator: denominator.iter().cloned().collect(), known }
    }
}
