//! The integers of a tower modulo a power of p, as vectors of residues. A sum of products is reduced only once.

use super::tower::Tower;
use crate::algebra::{Element, Euclid, Field, Polynomials, Quotients};
use crate::fields::{GaloisField, IntegersMod, Qp};
use crate::kernel::{IntegerRing, Ring};
use crate::runtime::{Step, Stop};
use rug::Integer;
use smallvec::SmallVec;

/// A few residues, such as the coordinates of an integer in the basis of a tower.
pub type Residues<T> = SmallVec<[T; 3]>;

/// The integers modulo π.
#[derive(Clone)]
pub enum ResidueRing {
    Field(GaloisField),
    /// Of a block of places: (Z/q)[t] modulo a monic polynomial. Only a Néron symbol works there.
    Algebra(IntegersMod, Vec<Integer>),
}

pub struct TowerRing<R: Ring> {
    pub base: Qp<R>,
    pub e: usize,
    pub f: usize,
    residue_ring: ResidueRing,
    /// Where each element of the basis stands among the monomials of a product.
    slots: Vec<usize>,
    /// The other monomials, with their coordinates.
    reductions: Vec<(usize, Residues<R::Residue>)>,
}

impl<R: Ring> TowerRing<R> {
    pub fn new(base: Qp<R>, e: usize, residue_ring: ResidueRing, tower: &Tower) -> Self {
        let f = tower.monomials[0].len() / e;
        let slots: Vec<usize> = (0..e * f).map(|index| index / f * (2 * f - 1) + index % f).collect();
        let outside = tower.monomials.iter().enumerate().filter(|(slot, _)| !slots.contains(slot));
        let reductions = outside.map(|(slot, row)| (slot, row.iter().map(|c| base.ring.reduce(c)).collect())).collect();
        TowerRing { base, e, f, residue_ring, slots, reductions }
    }

    /// Z_p[t]/u, for a monic u that is irreducible modulo p, on the residues of k.
    pub fn unramified(k: &Qp<R>, u: &[R::Residue], reduction: &[u64]) -> Self {
        let (base, ring, f) = (Qp::<R>::new(k.ring.base(), k.ring.digits()), &k.ring, u.len() - 1);
        assert!(base.ring.modulus() == ring.modulus(), "two rings of the same digits differ");
        let next = |power: &Residues<_>| {
            let lower = std::iter::once(ring.zero()).chain(power.iter().cloned());
            Some(lower.zip(&u[..f]).map(|(c, u)| ring.sub(&c, &ring.mul(u, &power[f - 1]))).collect())
        };
        let first = u[..f].iter().map(|c| ring.sub(&ring.zero(), c)).collect();
        let reductions = (f..2 * f - 1).zip(std::iter::successors(Some(first), next)).collect();
        let field = GaloisField { p: ring.base().to_u64_wrapping(), modulus: reduction.into() };
        TowerRing { base, e: 1, f, residue_ring: ResidueRing::Field(field), slots: (0..f).collect(), reductions }
    }

    pub fn residue_field(&self) -> &GaloisField {
        let ResidueRing::Field(field) = &self.residue_ring else {
            unreachable!("a block of places has no residue field")
        };
        field
    }

    /// Of an integer that π does not divide. In a block it may vanish at some places only, which then part.
    pub fn require_unit(&self, a: &[R::Residue]) -> Step<()> {
        let ResidueRing::Algebra(k, modulus) = &self.residue_ring else { return Ok(()) };
        let common = k.gcd(modulus, &self.reduce_in(k, a))?;
        if common.len() > 1 { Err(Stop::PolynomialFactor(common)) } else { Ok(()) }
    }

    fn reduce_in(&self, k: &IntegersMod, a: &[R::Residue]) -> Vec<Integer> {
        a[..self.f].iter().map(|c| k.reduce(&self.base.ring.lift(c))).collect()
    }

    /// The inverse of a unit modulo π.
    fn first_inverse(&self, a: &[R::Residue]) -> Step<Residues<R::Residue>> {
        let ResidueRing::Algebra(k, modulus) = &self.residue_ring else {
            return Ok(self.lift(&self.residue_field().inverse(&self.reduce(a))?));
        };
        let inverse = k.resized(k.inverse_mod(&self.reduce_in(k, a), modulus)?, self.degree());
        Ok(inverse.iter().map(|c| self.base.ring.reduce(c)).collect())
    }

    pub fn degree(&self) -> usize {
        self.slots.len()
    }

    /// A residue of Z_p times an element of the basis.
    pub fn monomial(&self, c: R::Residue, index: usize) -> Residues<R::Residue> {
        let mut residues: Residues<_> = (0..self.degree()).map(|_| self.base.ring.zero()).collect();
        residues[index] = c;
        residues
    }

    #[inline(always)]
    pub fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a [R::Residue], &'a [R::Residue])>) -> Residues<R::Residue> {
        let ring = &self.base.ring;
        if self.degree() != 2 {
            return self.dot_in_any_degree(pairs);
        }
        let (mut low, mut middle, mut high) = (ring.empty_sum(), ring.empty_sum(), ring.empty_sum());
        for (a, b) in pairs {
            ring.accumulate(&mut low, &a[0], &b[0]);
            ring.accumulate(&mut middle, &a[0], &b[1]);
            ring.accumulate(&mut middle, &a[1], &b[0]);
            ring.accumulate(&mut high, &a[1], &b[1]);
        }
        let (high, square) = (ring.finish(high), &self.reductions[0].1);
        ring.accumulate(&mut low, &high, &square[0]);
        ring.accumulate(&mut middle, &high, &square[1]);
        SmallVec::from_buf_and_len([ring.finish(low), ring.finish(middle), ring.zero()], 2)
    }

    #[inline(never)]
    fn dot_in_any_degree<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a [R::Residue], &'a [R::Residue])>,
    ) -> Residues<R::Residue> {
        let ring = &self.base.ring;
        let mut sums: SmallVec<[R::Sum; 5]> =
            (0..self.degree() + self.reductions.len()).map(|_| ring.empty_sum()).collect();
        for (a, b) in pairs {
            for (x, i) in a.iter().zip(&self.slots) {
                b.iter().zip(&self.slots).for_each(|(y, j)| ring.accumulate(&mut sums[i + j], x, y));
            }
        }
        for (slot, coordinates) in &self.reductions {
            let c = ring.finish(std::mem::replace(&mut sums[*slot], ring.empty_sum()));
            self.slots.iter().zip(coordinates).for_each(|(&i, x)| ring.accumulate(&mut sums[i], &c, x));
        }
        self.slots.iter().map(|&i| ring.finish(std::mem::replace(&mut sums[i], ring.empty_sum()))).collect()
    }

    #[inline(never)]
    pub fn mul(&self, a: &[R::Residue], b: &[R::Residue]) -> Residues<R::Residue> {
        self.dot([(a, b)].into_iter())
    }

    /// The coordinates of t^i, for i ≤ 2f − 2.
    pub fn power_of_t(&self, i: usize) -> Residues<R::Residue> {
        if i < self.f { self.monomial(self.base.ring.small(1), i) } else { self.reductions[i - self.f].1.clone() }
    }

    /// Modulo π.
    pub fn reduce(&self, a: &[R::Residue]) -> Element<GaloisField> {
        a[..self.f].iter().map(|c| self.base.ring.lift(c).mod_u(self.residue_field().p as u32).into()).collect()
    }

    pub fn lift(&self, a: &[u64]) -> Residues<R::Residue> {
        (0..self.degree()).map(|index| self.base.ring.small(a.get(index).map_or(0, |&c| c as i64))).collect()
    }

    /// Of a unit: its conjugate over its norm in degree 2, and otherwise by Newton's iteration.
    pub fn invert(&self, a: &[R::Residue]) -> Step<Residues<R::Residue>> {
        let ring = &self.base.ring;
        if let [x, y] = a {
            let conjugate = [ring.add(x, &ring.mul(y, &self.reductions[0].1[1])), ring.sub(&ring.zero(), y)];
            let scale = ring.invert(&self.mul(a, &conjugate)[0])?;
            return Ok(conjugate.iter().map(|c| ring.mul(c, &scale)).collect());
        }
        let mut inverse = self.first_inverse(a)?;
        for _ in 0..(self.e * ring.digits() as usize).next_power_of_two().ilog2() {
            let excess = self.mul(&self.mul(a, &inverse), &inverse);
            inverse.iter_mut().zip(&excess).for_each(|(x, y)| *x = ring.sub(&ring.add(x, x), y));
        }
        Ok(inverse)
    }
}

impl<R: Ring> IntegerRing for TowerRing<R> {
    type Scalars = R;
    type Integer = Residues<R::Residue>;

    fn scalars(&self) -> &R {
        &self.base.ring
    }

    fn constant(&self, c: R::Residue) -> Self::Integer {
        self.monomial(c, 0)
    }

    fn coordinates(a: &Self::Integer) -> &[R::Residue] {
        a
    }

    fn coordinates_mut(a: &mut Self::Integer) -> &mut [R::Residue] {
        a
    }

    fn sum_of_products<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Self::Integer, &'a Self::Integer)>,
    ) -> Self::Integer {
        self.dot(pairs.map(|(a, b)| (&a[..], &b[..])))
    }

    fn unit_inverse(&self, a: &Self::Integer) -> Step<Self::Integer> {
        self.invert(a)
    }

    #[inline(always)]
    fn product(&self, a: &Self::Integer, b: &Self::Integer) -> Self::Integer {
        self.mul(a, b)
    }
}
