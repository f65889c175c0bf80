//! Tiny integrals as one series, which suits few digits.
//!
//! With δ = u_T − u_R, the integral of r·dx/y is minus the sum of the residues of (r/y)·log(1 + δ/u_R) at the
//! roots of u_R. That is a trace from Q_p[x]/u_R, so R needs no rational points, and may have repeated ones.

use crate::arith::ball::{Poly, Scalar};
use crate::arith::{Field, Polynomials, Quotients, Ring, Scalars, first_negligible_term, tail_valuation};
use crate::coleman::BallPiece;
use crate::coleman::base::{Base, Branch};
use crate::coleman::chord::Model;
use crate::error::{Step, Stop};
use std::sync::Arc;

pub struct Series<R: Ring> {
    /// −log(1 + δ/u) is p^closeness·sum/u^n.
    sum: Poly<R>,
    closeness: i64,
    branch: Arc<Branch<R>>,
    /// The residues of x^j·dx/y times that, for j ≤ 2g.
    moments: Poly<R>,
    /// The valuation of the omitted terms, for an integral r.
    tail: i64,
}

/// The valuation of the terms δ^k/(k·u^k) from the given k on, for an integral r.
///
/// Such a term meets only the first k digits of r/y in base u, and digit j of 1/y or 1/a has lost at most
/// j·`loss` more than digit 0.
fn tiny_tail_bound(p: u64, closeness: i64, loss: i64, inverse_valuation: i64, first: i64) -> i64 {
    tail_valuation(p, closeness - loss, first, 1) + loss + inverse_valuation
}

impl<R: Ring> Series<R> {
    pub fn new(model: &Model<R>, base: &Base<R>, end: &BallPiece<R>, loss: i64, digits: i64) -> Step<Self> {
        let (k, scratch, g, u) = (model.k, &model.scratch, model.genus(), &base.piece.u);
        let closeness = base.closeness(k, end).filter(|&closeness| closeness > loss).ok_or(Stop::Imprecise)?;
        let omitted = first_negligible_term(k.prime(), closeness - loss, digits - base.inverse_valuation, 1).max(2);
        // With −δ in the series, the sum is minus the logarithm, which is the sign wanted.
        let delta: Poly<R> = (0..g).map(|i| k.loose(k.shift(&k.tight(k.sub(&u[i], &end.u[i])), -closeness))).collect();
        let (mut power, mut sum) = (scratch.copy(&[k.one()]), scratch.empty());
        for (inverse, n) in k.inverses_up_to(omitted - 1)?.iter().zip(1..) {
            crate::watch::poll()?;
            (power, sum) = (scratch.product(&power, &delta), scratch.product(&sum, u));
            let length = sum.len().max(power.len());
            sum = sum.resized(length);
            let weight = k.shift(inverse, (n - 1) * closeness);
            sum.iter_mut().zip(&*power).for_each(|(c, term)| *c = k.add(c, &k.loose(k.mul(term, &weight))));
        }
        let branch = base.expansion(k, model.f, omitted as usize - 1)?;
        let moments = (0..=2 * g).map(|j| k.shift(&k.dot(sum.iter().zip(&branch.moments[j..])), closeness)).collect();
        let tail = tiny_tail_bound(k.prime(), closeness, loss, base.inverse_valuation, omitted);
        Ok(Series { sum: sum.keep(), closeness, branch, moments, tail })
    }

    pub fn polynomial(&self, k: &Field<R>, r: &[Scalar<R>]) -> Scalar<R> {
        k.blur(&k.dot(r.iter().zip(&self.moments)), self.tail + k.gauss_valuation(r))
    }

    pub fn fraction(&self, k: &Field<R>, base: &Base<R>, n: &[Scalar<R>], a: &[Scalar<R>]) -> Step<Scalar<R>> {
        let (Branch { power, root, moments }, content) = (&*self.branch, k.content(a)?);
        // The residues of a proper fraction at R are minus those at the roots of a.
        let at_poles = |top: &[Scalar<R>], factor: &[Scalar<R>]| match a {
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
        Ok(k.blur(
            &k.shift(&integral, self.closeness),
            self.tail + k.gauss_valuation(n) - content - base.pole_loss(k, a)?,
        ))
    }
}
