//! The cup product by residues, the integrals of the basis from Frobenius, and Ψ by global symbols.

use super::discs::{self, Form, Points, Primitive};
use super::parts::{DiscPart, Discs};
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials, Quotients, reversed};
use crate::cohomology::frobenius::kedlaya::{Lift, Lowered, PoleExpansion, in_parts, lowering_loss, reduce};
use crate::curve::Piece;
use crate::fields::{INFINITE, LocalField};
use crate::kernel::Matrix;
use crate::runtime::{Step, Stop, watch};

/// The matrix of Res(ω_j·∫ω_i) at infinity, in odd degree d, from the series 1/y = x^(−d/2)·Σ a_n/x^n.
pub fn cup_by_residues<S: Field>(k: &S, f: &[S::Element]) -> Step<Matrix<S::Element>> {
    let (d, lead) = (f.len() - 1, k.inverse(&f[f.len() - 1])?);
    let a = k.series_div(&[k.one()], &k.series_sqrt(&k.scaled(&reversed(f), &lead), &k.one(), d)?, d)?;
    let row = |i: usize| {
        let primitive =
            a.iter().zip(0..).map(|(c, n)| k.over(c, d as i64 - 2 * (i as i64 + 1 - n))).collect::<Step<Vec<_>>>()?;
        let entry = |j: usize| {
            (i + j + 2)
                .checked_sub(d)
                .map_or_else(|| k.zero(), |n| k.mul(&k.product_coefficient(&primitive, &a, n), &lead))
        };
        Ok((0..d - 1).map(entry).collect())
    };
    (0..d - 1).map(row).collect()
}

/// What the method knows of the curve.
pub struct FrobeniusData<'a, K: LocalField> {
    pub k: &'a K,
    pub f: &'a [Element<K>],
    pub lift: Lift<'a, K>,
    pub target: i64,
    pub cup: Matrix<Element<K>>,
    /// Row i is the class of φ*ω_i.
    pub images: Matrix<Element<K>>,
    reduced: Vec<Lowered<K>>,
}

/// A part with its form ν, the integrals of the basis over it, and Ψ(ν).
pub struct IntegratedPart<K: LocalField> {
    pub part: DiscPart<K>,
    pub nu: Form<K>,
    pub integrals: Poly<K>,
    pub psi: Poly<K>,
    /// In Weierstrass discs, ν as a class and an exact form.
    pub reduced: Option<Lowered<K>>,
    /// Elsewhere, φ* of its numerator, once it is wanted.
    pub pulled_back: std::cell::OnceCell<PoleExpansion<K>>,
}

/// The valuation that the terms from the n-th on contribute to the reduction of 1/a = q·Σ r^n/f^(j(n+1)).
///
/// The prime p must be odd, and divide r. Then term n is divisible by p^n, and its poles have order at most
/// (n + 2)·`growth`. That at most doubles over two terms, so the least valuation is that of one of the first two.
fn geometric_tail_bound(p: u64, growth: i64, n: i64) -> i64 {
    assert!(p % 2 == 1 && n >= 0, "Kedlaya's reduction needs an odd prime");
    (n..n + 2).map(|n| n - lowering_loss(p, (n + 2) * growth)).min().unwrap_or(INFINITE)
}

impl<'a, K: LocalField> FrobeniusData<'a, K> {
    pub fn new(k: &'a K, f: &'a [Element<K>], lift: Lift<'a, K>, target: i64) -> Step<Self> {
        let reduced = lift.basis_images()?;
        let images = reduced.iter().map(|image| image.class.clone()).collect();
        Ok(FrobeniusData { k, f, lift, target, cup: cup_by_residues(k, f)?, images, reduced })
    }

    pub fn analyse(&self, part: DiscPart<K>) -> Step<IntegratedPart<K>> {
        let (k, Piece { u, v }) = (self.k, &part.piece);
        let nu = Form::new(k, &k.scaled(&k.mul_mod(&k.derivative(u), v, u), &k.integer(2)), u)?;
        let basis = (0..self.images.len()).map(|i| Form { numerator: k.monomial(i), denominator: vec![k.one()] });
        let (integrals, psi, reduced);
        if part.discs == Discs::NonWeierstrass {
            integrals = self.by_frobenius(&part.piece, basis)?;
            // The global symbol of ν and ω_j is the integral: ν vanishes at infinity too strongly for a residue.
            (psi, reduced) = (k.solve_one(self.cup.clone(), integrals.clone())?, None);
        } else {
            integrals = basis
                .map(|form| discs::across_weierstrass(k, self.f, &form, &part, self.target))
                .collect::<Step<_>>()?;
            let form = self.reduce_weierstrass(&nu)?;
            (psi, reduced) = (form.class.clone(), Some(form));
        }
        Ok(IntegratedPart { part, nu, integrals, psi, reduced, pulled_back: std::cell::OnceCell::new() })
    }

    /// The integral of the exact part of a reduced form, over a piece less its opposite, in non-Weierstrass discs.
    pub fn exact_part(&self, form: &Lowered<K>, piece: &Piece<Element<K>>) -> Step<Element<K>> {
        let (k, u) = (self.k, &piece.u);
        let inverse = k.inverse_mod(self.f, u)?;
        let value = form
            .primitive
            .iter()
            .rev()
            .fold(Vec::new(), |value, g| k.remainder(&k.poly_add(&k.poly_mul(&value, &inverse), g), u));
        Ok(k.add_error(&k.times(&k.trace(&k.poly_mul(&value, &piece.v), u), 2), form.precision))
    }

    /// The tiny integral from a piece in non-Weierstrass discs to its image under φ.
    pub fn to_image(&self, form: &Form<K>, piece: &Piece<Element<K>>, image: &Points<K>) -> Step<Element<K>> {
        let (k, pi) = (self.k, self.k.lifted(&discs::disc_centres(self.k, &piece.u)?));
        let mut primitive = Primitive::new(k, self.f, &pi, false, form, 0)?;
        Ok(k.sub(&primitive.sum(image, self.target)?, &primitive.sum(&Points::of(piece), self.target)?))
    }

    /// Solves (M − I)·integrals = tiny integrals − exact parts.
    fn by_frobenius(&self, piece: &Piece<Element<K>>, basis: impl Iterator<Item = Form<K>>) -> Step<Poly<K>> {
        let (k, image) = (self.k, discs::image(self.k, self.f, piece)?);
        let side = |(form, reduced): (Form<K>, _)| {
            Ok(k.sub(&k.times(&self.to_image(&form, piece, &image)?, 2), &self.exact_part(reduced, piece)?))
        };
        let rows = self.images.iter().enumerate().map(|(i, row)| k.poly_sub(row, &k.monomial(i))).collect();
        k.solve_one(rows, basis.zip(&self.reduced).map(side).collect::<Step<_>>()?)
    }

    /// Kedlaya's reduction of a form whose poles lie in Weierstrass discs. There a·q = f^j − r, with p dividing r.
    fn reduce_weierstrass(&self, form: &Form<K>) -> Step<Lowered<K>> {
        let (k, residues, a) = (self.k, self.k.residue_field(), &form.denominator);
        let (reduction, f) = (k.reduction(a)?, k.reduction(self.f)?);
        let divisor = residues.monic(&reduction)?;
        let divides =
            |&j: &usize| residues.remainder(&residues.poly_power(&f, j), &divisor).iter().all(|c| residues.is_zero(c));
        let j = (0..a.len()).find(divides).ok_or_else(|| Stop::fault("a pole is in no Weierstrass disc"))?;
        let q = residues.quotient(&residues.poly_power(&f, j), &divisor);
        let q = k.lifted(&residues.scaled(&q, &residues.inverse(&reduction[reduction.len() - 1])?));
        let step = k.poly_power(self.f, j);
        let r = k.poly_sub(&step, &k.poly_mul(a, &q));
        let (size, growth) = (k.gauss_valuation(&form.numerator), (2 * (j + a.len()) + self.f.len()) as i64);
        let terms = (1..).find(|&n| geometric_tail_bound(k.prime(), growth, n) + size >= self.target).unwrap_or(1);
        let (mut sum, mut power) = (vec![k.one()], vec![k.one()]);
        for _ in 1..terms {
            watch::poll()?;
            power = k.poly_mul(&power, &r);
            sum = k.poly_add(&k.poly_mul(&sum, &step), &power);
        }
        let parts = in_parts(k, self.f, &k.poly_mul(&k.poly_mul(&sum, &q), &form.numerator), j * terms as usize)?;
        reduce(k, self.f, parts, geometric_tail_bound(k.prime(), growth, terms) + size)
    }
}
