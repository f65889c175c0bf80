//! Euclid's algorithm on polynomials, over fields whose zero test is exact.

use super::{Field, Polynomials};
use crate::runtime::{Step, watch};

pub trait Euclid: Field + Sized {
    /// The gcd by a faster way, where the field has one.
    fn quick_gcd(&self, _a: &[Self::Element], _b: &[Self::Element]) -> Step<Option<Vec<Self::Element>>> {
        Ok(None)
    }

    /// The monic greatest common divisor; empty if both are zero.
    fn gcd(&self, a: &[Self::Element], b: &[Self::Element]) -> Step<Vec<Self::Element>> {
        let [a, b] = [a, b].map(|a| &a[..a.iter().rposition(|c| !self.is_zero(c)).map_or(0, |top| top + 1)]);
        if let Some(gcd) = self.quick_gcd(a, b)? {
            return Ok(gcd);
        }
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            watch::poll()?;
            let divisor = self.monic(&b)?;
            b = self.trimmed(self.reduced(a, &divisor));
            a = divisor;
        }
        if a.is_empty() { Ok(a) } else { self.monic(&a) }
    }

    fn coprime(&self, a: &[Self::Element], b: &[Self::Element]) -> Step<bool> {
        Ok(self.gcd(a, b)?.len() == 1)
    }

    /// In characteristic zero: the monic a as Π s^n, with the s squarefree and coprime, as pairs (s, n).
    fn squarefree_factors(&self, a: &[Self::Element]) -> Step<Vec<(Vec<Self::Element>, usize)>> {
        let mut repeated = self.gcd(a, &self.derivative(a))?;
        let (mut radical, mut factors, mut n) = (self.quotient(a, &repeated), Vec::new(), 1);
        while radical.len() > 1 {
            let higher = self.gcd(&radical, &repeated)?;
            if higher.len() < radical.len() {
                factors.push((self.quotient(&radical, &higher), n));
            }
            (repeated, radical, n) = (self.quotient(&repeated, &higher), higher, n + 1);
        }
        Ok(factors)
    }

    /// Up to sign, the product of the differences between the roots of two monic squarefree polynomials, which are
    /// coprime or equal. Those that vanish are left out.
    fn root_differences(&self, a: &[Self::Element], b: &[Self::Element]) -> Step<Self::Element>
    where
        Self::Element: PartialEq,
    {
        match (a, b) {
            _ if a == b => self.resultant(a, &self.derivative(a)),
            ([x, _], [other, _]) => Ok(self.sub(x, other)),
            _ => self.resultant(a, b),
        }
    }

    /// The resultant of two binary forms, up to sign. Their lengths give their degrees.
    fn resultant(&self, a: &[Self::Element], b: &[Self::Element]) -> Step<Self::Element> {
        let (mut a, mut b, mut product) = (a.to_vec(), b.to_vec(), self.one());
        while a.len() > 1 && b.len() > 1 {
            watch::poll()?;
            if self.is_zero(&b[b.len() - 1]) {
                b.pop();
                product = self.mul(&product, &a[a.len() - 1]);
            } else if a.len() < b.len() {
                std::mem::swap(&mut a, &mut b);
            } else {
                product = self.mul(&product, &self.power(&b[b.len() - 1], &(a.len() + 1 - b.len()).into()));
                (b, a) = (self.remainder(&a, &self.monic(&b)?), b);
            }
        }
        let (constant, other) = if a.len() == 1 { (a, b) } else { (b, a) };
        Ok(self.mul(&product, &self.power(&constant[0], &(other.len() - 1).into())))
    }
}
