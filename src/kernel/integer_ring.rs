//! The integers of a local field modulo a power of p, as vectors of residues. Those of Q_p are the residues themselves.

use super::{Ring, power_by};
use crate::runtime::Step;
use rug::Integer;

pub type Scalar<A> = <<A as IntegerRing>::Scalars as Ring>::Residue;

pub trait IntegerRing: Sync + Sized + 'static {
    type Scalars: Ring;
    type Integer: Clone + Send + Sync;

    fn scalars(&self) -> &Self::Scalars;
    fn constant(&self, c: Scalar<Self>) -> Self::Integer;
    fn coordinates(a: &Self::Integer) -> &[Scalar<Self>];
    fn coordinates_mut(a: &mut Self::Integer) -> &mut [Scalar<Self>];
    fn sum_of_products<'a>(&self, pairs: impl Iterator<Item = (&'a Self::Integer, &'a Self::Integer)>)
    -> Self::Integer;
    fn unit_inverse(&self, a: &Self::Integer) -> Step<Self::Integer>;

    #[inline(always)]
    fn product(&self, a: &Self::Integer, b: &Self::Integer) -> Self::Integer {
        self.sum_of_products([(a, b)].into_iter())
    }

    fn raised_to(&self, a: &Self::Integer, n: &Integer) -> Self::Integer {
        power_by(a, n, |a, b| self.product(a, b)).unwrap_or_else(|| self.constant(self.scalars().small(1)))
    }

    #[inline(always)]
    fn sum(&self, mut a: Self::Integer, b: &Self::Integer) -> Self::Integer {
        Self::coordinates_mut(&mut a)
            .iter_mut()
            .zip(Self::coordinates(b))
            .for_each(|(a, b)| self.scalars().increase(a, b));
        a
    }

    #[inline(always)]
    fn difference(&self, mut a: Self::Integer, b: &Self::Integer) -> Self::Integer {
        self.lower_by(&mut a, b);
        a
    }

    /// As [`Ring::dot_into`].
    #[inline(always)]
    fn sum_into<'a>(
        &self,
        out: &mut Self::Integer,
        pairs: impl Iterator<Item = (&'a Self::Integer, &'a Self::Integer)>,
    ) {
        *out = self.sum_of_products(pairs);
    }

    #[inline(always)]
    fn lower_by(&self, a: &mut Self::Integer, by: &Self::Integer) {
        Self::coordinates_mut(a).iter_mut().zip(Self::coordinates(by)).for_each(|(a, b)| self.scalars().decrease(a, b));
    }

    #[inline(always)]
    fn scalar_multiple(&self, a: &Self::Integer, c: &Scalar<Self>) -> Self::Integer {
        let mut product = a.clone();
        Self::coordinates_mut(&mut product).iter_mut().for_each(|a| *a = self.scalars().mul(a, c));
        product
    }
}

impl<R: Ring> IntegerRing for R {
    type Scalars = R;
    type Integer = R::Residue;

    #[inline(always)]
    fn scalars(&self) -> &R {
        self
    }

    fn constant(&self, c: R::Residue) -> R::Residue {
        c
    }

    #[inline(always)]
    fn coordinates(a: &R::Residue) -> &[R::Residue] {
        std::slice::from_ref(a)
    }

    #[inline(always)]
    fn coordinates_mut(a: &mut R::Residue) -> &mut [R::Residue] {
        std::slice::from_mut(a)
    }

    #[inline(always)]
    fn sum_of_products<'a>(&self, pairs: impl Iterator<Item = (&'a R::Residue, &'a R::Residue)>) -> R::Residue {
        self.dot(pairs)
    }

    fn unit_inverse(&self, a: &R::Residue) -> Step<R::Residue> {
        self.invert(a)
    }

    #[inline(always)]
    fn product(&self, a: &R::Residue, b: &R::Residue) -> R::Residue {
        self.mul(a, b)
    }

    #[inline(always)]
    fn sum_into<'a>(&self, out: &mut R::Residue, pairs: impl Iterator<Item = (&'a R::Residue, &'a R::Residue)>) {
        self.dot_into(out, pairs);
    }
}
