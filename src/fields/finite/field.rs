//! What is asked of a residue field, and as much factoring over it as the library needs.

use crate::algebra::{Euclid, Poly, Polynomials, Quotients};
use crate::runtime::{Random, Step, watch};
use rug::ops::Pow;

pub trait FiniteField: Euclid<Element: PartialEq> {
    /// The number of its elements.
    fn size(&self) -> rug::Integer;
    /// The elements in some order, which starts with 0 and repeats after the size.
    fn numbered(&self, index: u64) -> Self::Element;

    /// In odd characteristic: 1 on a nonzero square, 0 on zero, and otherwise −1.
    fn quadratic_character(&self, a: &Self::Element) -> i64 {
        match self.power(a, &(self.size() >> 1)) {
            power if power == self.one() => 1,
            power => -i64::from(!self.is_zero(&power)),
        }
    }

    fn has_characteristic_two(&self) -> bool {
        self.is_zero(&self.integer(2))
    }

    /// In characteristic 2: the one square root.
    fn square_root(&self, a: &Self::Element) -> Self::Element {
        self.power(a, &(self.size() >> 1))
    }

    /// In characteristic 2: 1 if y² + y = a has a root, and otherwise −1.
    fn additive_character(&self, a: &Self::Element) -> i64 {
        let trace = (1..self.size().significant_bits()).fold(self.zero(), |sum, _| self.add(&self.mul(&sum, &sum), a));
        if self.is_zero(&trace) { 1 } else { -1 }
    }

    /// The monic irreducible factors of a polynomial, each once, by Cantor and Zassenhaus.
    fn irreducible_factors(&self, a: &[Self::Element]) -> Step<Vec<Poly<Self>>> {
        // Half of all quadratics need only their discriminant.
        if let [c, b, lead] = a
            && !self.has_characteristic_two()
            && self.quadratic_character(&self.sub(&self.mul(b, b), &self.times(&self.mul(c, lead), 4))) < 0
        {
            return Ok(vec![self.monic(a)?]);
        }
        let (mut pending, mut factors) = (self.distinct_degree_radicals(a, a.len())?, Vec::new());
        let mut random = Random::new(0);
        while let Some((degree, product)) = pending.pop() {
            if product.len() == degree + 1 {
                factors.push(product);
                continue;
            }
            let draw: Poly<Self> = (1..product.len()).map(|_| self.numbered(random.word())).collect();
            let size = self.size().pow(degree as u32);
            // At each factor it is 1 for about half of the draws: the trace to F_2, or the quadratic character.
            let sign = if self.has_characteristic_two() {
                let next = |sum: Poly<Self>, _| self.poly_add(&self.mul_mod(&sum, &sum, &product), &draw);
                (1..size.significant_bits()).fold(Vec::new(), next)
            } else {
                self.power_mod(&draw, &(size >> 1), &product)
            };
            let squares = self.gcd(&product, &self.poly_sub(&sign, &[self.one()]))?;
            let parts = [self.quotient(&product, &squares), squares];
            pending.extend(parts.into_iter().filter(|part| part.len() > 1).map(|part| (degree, part)));
        }
        Ok(factors)
    }

    /// The monic factor of `a` made of all its irreducible factors that divide `of`, with their multiplicities.
    fn part_dividing(&self, a: &[Self::Element], of: &[Self::Element]) -> Step<Poly<Self>> {
        let (mut part, mut rest) = (vec![self.one()], a.to_vec());
        let mut common = self.gcd(a, of)?;
        while common.len() > 1 {
            part = self.poly_mul(&part, &common);
            rest = self.quotient(&rest, &common);
            common = self.gcd(&rest, &common)?;
        }
        Ok(part)
    }

    /// How often a monic irreducible polynomial divides `a`.
    fn multiplicity(&self, a: &[Self::Element], factor: &[Self::Element]) -> Step<usize> {
        Ok((self.part_dividing(a, factor)?.len() - 1) / (factor.len() - 1))
    }

    /// For each degree up to `most` in which `a` has irreducible factors: the degree, and their product.
    fn distinct_degree_radicals(&self, a: &[Self::Element], most: usize) -> Step<Vec<(usize, Poly<Self>)>> {
        let (mut rest, mut frobenius, mut radicals) =
            (self.monic(&self.trimmed(a.to_vec()))?, self.monomial(1), Vec::new());
        for degree in 1..=most {
            if rest.len() <= degree {
                break;
            }
            watch::poll()?;
            frobenius = self.power_mod(&frobenius, &self.size(), &rest);
            let radical = self.gcd(&rest, &self.poly_sub(&frobenius, &self.monomial(1)))?;
            if radical.len() > 1 {
                rest = self.quotient(&rest, &self.part_dividing(&rest, &radical)?);
                radicals.push((degree, radical));
            }
        }
        Ok(radicals)
    }

    /// The monic squarefree polynomial with the roots of `a`.
    fn radical(&self, a: &[Self::Element]) -> Step<Poly<Self>> {
        Ok(self
            .distinct_degree_radicals(a, a.len())?
            .iter()
            .fold(vec![self.one()], |product, (_, part)| self.poly_mul(&product, part)))
    }

    /// The product of the irreducible factors that divide `a` at least so often, which is twice or more.
    fn crowded_part(&self, a: &[Self::Element], multiplicity: usize) -> Step<Poly<Self>> {
        let (mut roots, mut rest) = (self.radical(&self.gcd(a, &self.derivative(a))?)?, a.to_vec());
        for _ in 1..multiplicity {
            rest = self.quotient(&rest, &roots);
            roots = self.gcd(&roots, &rest)?;
        }
        Ok(roots)
    }

    /// In odd characteristic: whether a polynomial of even degree is a constant times a square.
    fn is_square_up_to_scale(&self, a: &[Self::Element]) -> Step<bool> {
        let from_top = crate::algebra::reversed(&self.monic(a)?);
        let root = self.series_sqrt(&from_top, &self.one(), a.len().div_ceil(2))?;
        Ok(self.poly_mul(&root, &root) == from_top)
    }

    /// The roots of `a` in the field itself.
    fn roots(&self, a: &[Self::Element]) -> Step<Vec<Self::Element>> {
        let Some((_, linear)) = self.distinct_degree_radicals(a, 1)?.pop() else { return Ok(Vec::new()) };
        Ok(self.irreducible_factors(&linear)?.iter().map(|factor| self.neg(&factor[0])).collect())
    }

    /// The monic polynomials of a degree, in some order.
    fn monic_polynomials(&self, degree: usize) -> impl Iterator<Item = Poly<Self>> {
        let q = self.size().to_u64().unwrap_or(u64::MAX);
        (0..q.saturating_pow(degree as u32)).map(move |index| {
            let digits = std::iter::successors(Some(index), |rest| Some(rest / q)).take(degree);
            digits.map(|digit| self.numbered(digit)).chain([self.one()]).collect()
        })
    }
}
