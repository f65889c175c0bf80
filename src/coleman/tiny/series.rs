//! Tiny integrals as one series, which suits few digits.
//!
//! With δ = u_T − u_R, the integral of r·dx/y is minus the sum of the residues of (r/y)·log(1 + δ/u_R) at the
//! roots of u_R. That is a trace from K[x]/u_R, so R needs no rational points, and may have repeated ones.

use super::cost::TinyMethod;
use crate::algebra::{Element, Poly, Polynomials, Quotients};
use crate::coleman::chords::{BallPiece, Base, EvenModel, InverseOrdinate};
use crate::curve::Piece;
use crate::fields::{Hensel, INFINITE, LocalField, Tail, least_precision};
use crate::runtime::{Step, Stop, watch};
use std::sync::Arc;

pub struct TinySeries<K: LocalField> {
    /// −log(1 + δ/u) is p^closeness·sum/u^n.
    sum: Poly<K>,
    closeness: i64,
    inverse_y: Arc<InverseOrdinate<K>>,
    /// The residues of x^j·dx/y times that, for j ≤ 2g.
    moments: Poly<K>,
    /// The valuation of the omitted terms, for an integral r.
    tail: i64,
    /// For inexact input, on whose centres the series is then summed.
    sensitivity: Option<Sensitivity>,
}

/// How far the error of inexact input moves the integral. Balls would lose the base's loss again with each term.
///
/// The hypotheses of [`tiny_tail_bound`] still hold if f, u_R, u_T and a primitive denominator each move by the closeness c.
/// On that polydisc the integral is analytic, and is bounded by the tail from the first term on. So by Schwarz's lemma a move
/// of valuation N changes it by a number of valuation at least that bound, plus N − c.
struct Sensitivity {
    /// That bound, for an integral r.
    size: i64,
    /// The N of f, u_R and u_T.
    known: i64,
}

fn centres<K: LocalField>(k: &K, a: &[Element<K>]) -> Poly<K> {
    a.iter().map(|c| k.with_exponent_zero(k.centre(c))).collect()
}

/// The valuation of the integral of the terms δ^n/(n·u^n) with n ≥ `first`, for an integral r.
///
/// Let δ have the valuation c, and suppose that digit j of 1/y, or of 1/(ay), in the base u has a valuation of at least
/// that of digit 0 less jℓ, where the loss ℓ satisfies 0 ≤ ℓ < c. Term n meets only the digits j < n, so its residue
/// has a valuation of at least nc − v(n) − (n − 1)ℓ more than digit 0.
fn tiny_tail_bound(k: &impl LocalField, closeness: i64, loss: i64, inverse_valuation: i64, first: i64) -> i64 {
    assert!(0 <= loss && loss < closeness, "a tiny integral converges only if the closeness exceeds the loss");
    Tail::new(k, closeness - loss, 1).valuation(first) + loss + inverse_valuation
}

impl<K: LocalField> TinySeries<K> {
    pub fn new(
        model: &EvenModel<K>,
        base: &Base<K>,
        end: &BallPiece<K>,
        method: TinyMethod,
        digits: i64,
    ) -> Step<Self> {
        let (k, loss) = (model.k, method.loss);
        let closeness = base.closeness(k, end).filter(|&closeness| closeness > loss).ok_or(Stop::TooFewDigits)?;
        if !method.is_frugal {
            return Self::summed(model, base, &end.u, (closeness, loss), digits);
        }
        let [f, u, end_u] = [model.f, &base.piece.u, &end.u].map(|a| centres(k, a));
        let exact = Base::on(k, Piece { v: k.sharpen_sqrt(&f, &u, &base.piece.v)?, u }, base.is_separable)?;
        let sensitivity = Sensitivity {
            size: tiny_tail_bound(k, closeness, loss, base.inverse_valuation, 1),
            known: least_precision(model.f).min(least_precision(&base.piece.u)).min(least_precision(&end.u)),
        };
        let series = Self::summed(&EvenModel::new(k, &f), &exact, &end_u, (closeness, loss), digits)?;
        Ok(TinySeries { sensitivity: Some(sensitivity), ..series })
    }

    fn summed(
        model: &EvenModel<K>,
        base: &Base<K>,
        end_u: &[Element<K>],
        (closeness, loss): (i64, i64),
        digits: i64,
    ) -> Step<Self> {
        let (k, scratch, g, u) = (model.k, &model.scratch, model.genus(), &base.piece.u);
        let omitted = Tail::new(k, closeness - loss, 1).first_negligible(digits - base.inverse_valuation).max(2);
        // With −δ in the series, the sum is minus the logarithm, which is the sign wanted.
        let delta: Poly<K> = (0..base.piece.degree())
            .map(|i| k.with_exponent_zero(k.shift(&k.normalised(k.sub(&u[i], &end_u[i])), -closeness)))
            .collect();
        let (mut power, mut sum) = (scratch.copy(&[k.one()]), scratch.empty());
        for (inverse, n) in k.inverses_up_to(omitted - 1)?.iter().zip(1..) {
            watch::poll()?;
            (power, sum) = (scratch.product(&power, &delta), scratch.product(&sum, u));
            let length = sum.len().max(power.len());
            sum = sum.resized(length);
            let weight = k.shift(inverse, (n - 1) * closeness);
            sum.iter_mut()
                .zip(&*power)
                .for_each(|(c, term)| *c = k.add(c, &k.with_exponent_zero(k.mul(term, &weight))));
        }
        let inverse_y = base.expansion(k, model.f, omitted as usize - 1)?;
        let moments =
            (0..=2 * g).map(|j| k.shift(&k.dot(sum.iter().zip(&inverse_y.moments[j..])), closeness)).collect();
        let tail = tiny_tail_bound(k, closeness, loss, base.inverse_valuation, omitted);
        Ok(TinySeries { sum: sum.keep(), closeness, inverse_y, moments, tail, sensitivity: None })
    }

    /// The valuation of what the tail and the input's error leave out, for a numerator over a primitive denominator that is
    /// known to so many digits.
    fn error(&self, k: &K, numerator: &[Element<K>], denominator: i64) -> i64 {
        let scale = k.gauss_valuation(numerator);
        let of_input = |Sensitivity { size, known }: &Sensitivity| {
            size + least_precision(numerator).min(scale + denominator.min(*known) - self.closeness)
        };
        self.sensitivity.as_ref().map_or(INFINITE, of_input).min(self.tail + scale)
    }

    pub fn polynomial(&self, k: &K, r: &[Element<K>]) -> Element<K> {
        k.add_error(&k.dot(r.iter().zip(&self.moments)), self.error(k, r, INFINITE))
    }

    pub fn fraction(&self, k: &K, base: &Base<K>, n: &[Element<K>], a: &[Element<K>]) -> Step<Element<K>> {
        let content = k.content(a)?;
        let integral = match self.sensitivity {
            Some(_) => self.sum_for_fraction(k, &centres(k, n), &centres(k, a), content)?,
            None => self.sum_for_fraction(k, n, a, content)?,
        };
        Ok(k.add_error(&integral, self.error(k, n, least_precision(a) - content) - content - base.pole_loss(k, a)?))
    }

    fn sum_for_fraction(&self, k: &K, n: &[Element<K>], a: &[Element<K>], content: i64) -> Step<Element<K>> {
        let InverseOrdinate { power, root, moments } = &*self.inverse_y;
        // The residues of a proper fraction at R are minus those at the roots of a.
        let at_poles = |top: &[Element<K>], factor: &[Element<K>]| match a {
            [constant, _] => {
                let [top, factor, bottom] = [top, factor, power].map(|c| k.evaluate(c, &k.neg(constant)));
                k.div(&k.mul(&top, &factor), &bottom)
            }
            _ => Ok(k.residue_sum(&k.div_mod(&k.poly_mul(top, factor), power, a)?, a)),
        };
        // Dividing by a is the cheaper way to such a fraction, but costs digits if a has large roots.
        let integral = if content == 0 {
            let (quotient, remainder) = k.divide(&k.poly_mul(&self.sum, n), a);
            k.sub(&k.dot(quotient.iter().zip(moments)), &at_poles(root, &remainder)?)
        } else {
            k.neg(&at_poles(&k.mul_mod(&self.sum, root, power), n)?)
        };
        Ok(k.shift(&integral, self.closeness))
    }
}
