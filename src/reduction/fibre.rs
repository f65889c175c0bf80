//! The special fibre of an integral model: a curve y² + hy = f over a finite field, which may be singular.

use crate::algebra::{Poly, Polynomials, Quotients, reversed};
use crate::fields::FiniteField;
use crate::runtime::Step;

/// The polynomials have no leading zeros, and stand for forms of the degrees g + 1 and 2g + 2. In odd characteristic h
/// is zero.
#[derive(Clone)]
pub struct Fibre<T> {
    pub genus: usize,
    pub h: Vec<T>,
    pub f: Vec<T>,
    /// Whether the fibre is the double line y² = 0. Then f is the reduction of the model's f over π.
    pub is_double: bool,
}

impl<T: Clone + PartialEq + 'static> Fibre<T> {
    /// In the coordinate 1/x.
    pub fn inverted<F: FiniteField<Element = T>>(&self, k: &F) -> Self {
        let turned = |a: &[T], degree: usize| k.trimmed(reversed(&k.resized(a.to_vec(), degree + 1)));
        Fibre { h: turned(&self.h, self.genus + 1), f: turned(&self.f, 2 * self.genus + 2), ..*self }
    }

    /// A polynomial whose roots lie under the affine singular points; of the model, if the fibre is double.
    pub fn singular_locus<F: FiniteField<Element = T>>(&self, k: &F) -> Step<Poly<F>> {
        let square = |a: Poly<F>| k.poly_mul(&a, &a);
        if self.is_double {
            k.monic(&self.f)
        } else if k.has_characteristic_two() {
            k.gcd(
                &self.h,
                &k.poly_add(&square(k.derivative(&self.f)), &k.poly_mul(&square(k.derivative(&self.h)), &self.f)),
            )
        } else {
            k.gcd(&self.f, &k.derivative(&self.f))
        }
    }

    pub fn is_singular_at_infinity<F: FiniteField<Element = T>>(&self, k: &F) -> Step<bool> {
        if !k.has_characteristic_two() {
            return Ok(self.f.len() < 2 * self.genus + 2 + usize::from(self.is_double));
        }
        Ok(k.is_zero(&self.inverted(k).singular_locus(k)?[0]))
    }

    pub fn is_smooth<F: FiniteField<Element = T>>(&self, k: &F) -> Step<bool> {
        Ok(!self.is_double && self.singular_locus(k)?.len() == 1 && !self.is_singular_at_infinity(k)?)
    }

    /// A polynomial whose roots lie under the branch points and the singular points. It is zero if the map to the line
    /// is inseparable.
    pub fn branch_locus<F: FiniteField<Element = T>>(&self, k: &F) -> Poly<F> {
        match (self.is_double, k.has_characteristic_two()) {
            (true, _) => Vec::new(),
            (_, true) => k.poly_mul(&self.h, &self.h),
            _ => self.f.clone(),
        }
    }

    /// Whether the branch locus has no triple root. The Hasse–Witt matrix is invertible only then, as any other
    /// singular point gives the Jacobian an additive part, and a wilder branch point lowers the p-rank.
    pub fn may_be_ordinary<F: FiniteField<Element = T>>(&self, k: &F) -> Step<bool> {
        let locus = self.branch_locus(k);
        Ok(locus.len() > 2 * self.genus && k.crowded_part(&locus, 3)?.len() == 1)
    }

    /// The smooth curve, if it has positive genus. Its degree is odd unless it has two points at infinity over some
    /// field.
    pub fn normalisation<F: FiniteField<Element = T>>(&self, k: &F) -> Step<Option<Self>> {
        if self.branch_locus(k).is_empty() {
            return Ok(None);
        }
        Ok(Some(self.resolved(k)?).filter(|curve| curve.genus > 0))
    }

    /// Whether it has two components over some field.
    pub fn is_two_lines<F: FiniteField<Element = T>>(&self, k: &F) -> Step<bool> {
        Ok(!self.branch_locus(k).is_empty() && self.resolved(k).map(|curve| curve.f.len().max(curve.h.len()) == 1)?)
    }

    /// For a fibre with a branch locus: an equation of the least degree with the same function field.
    fn resolved<F: FiniteField<Element = T>>(&self, k: &F) -> Step<Self> {
        let mut curve = self.clone();
        while let Some(factor) = k.irreducible_factors(&curve.singular_locus(k)?)?.pop() {
            if k.has_characteristic_two() {
                let half_size = rug::ops::Pow::pow(k.size(), factor.len() as u32 - 1) >> 1;
                curve.shift(k, &k.power_mod(&curve.f, &half_size, &factor));
            }
            (curve.h, curve.f) = (k.quotient(&curve.h, &factor), k.quotient(&curve.f, &k.poly_mul(&factor, &factor)));
        }
        while k.has_characteristic_two() && curve.f.len() > 2 * curve.h.len() && curve.f.len() % 2 == 1 {
            let degree = curve.f.len() - 1;
            curve.shift(k, &k.raised(&[k.square_root(&curve.f[degree])], degree / 2));
        }
        curve.genus = (curve.f.len() / 2).saturating_sub(1).max(curve.h.len().saturating_sub(2));
        Ok(curve)
    }

    /// In characteristic 2: y → y + w.
    fn shift<F: FiniteField<Element = T>>(&mut self, k: &F, w: &[T]) {
        self.f = k.trimmed(k.poly_add(&self.f, &k.poly_mul(w, &k.poly_add(w, &self.h))));
    }

    /// How unfit the residue disc of a point, or of infinity, is to hold no point of a ladder: 0 if it has no rational
    /// point, and most if it is singular.
    pub fn crowding<F: FiniteField<Element = T>>(&self, k: &F, x: Option<&T>) -> i64 {
        let Some(x) = x else { return self.inverted(k).crowding(k, Some(&k.zero())) };
        let vanishes = |a: &[T]| k.is_zero(&k.evaluate(a, x));
        match (self.is_double, k.has_characteristic_two()) {
            (true, _) => 3 * i64::from(vanishes(&self.f)),
            (_, true) if vanishes(&self.h) => 3,
            (_, true) => k
                .div(&k.evaluate(&self.f, x), &k.evaluate(&k.poly_mul(&self.h, &self.h), x))
                .map_or(3, |a| k.additive_character(&a) + 1),
            _ if vanishes(&self.f) && vanishes(&k.derivative(&self.f)) => 3,
            _ => k.quadratic_character(&k.evaluate(&self.f, x)) + 1,
        }
    }
}
