//! Hensel's lemma, with the precision of the result proved from its residual.

use super::ball::{Poly, Scalar, least_precision};
use super::{Field, Polynomials, Quotients, Ring, Scalars};
use crate::error::{Step, Stop};
use std::slice::from_ref;

/// One step towards a square root, and the valuation of 1/v that it met.
pub struct NewtonStep<R: Ring> {
    pub root: Poly<R>,
    pub inverse_valuation: i64,
    /// Whether the step was limited by its arguments' precision, so that another gains nothing.
    converged: bool,
}

impl<R: Ring> Field<R> {
    /// The monic factor of the integral polynomial `a` that reduces to `start`, which is prime to its cofactor.
    ///
    /// If u divides a modulo p^n, then the factor equals u modulo p^n, as the lift is unique at each level.
    pub fn lift_factor(&self, a: &[Scalar<R>], start: &[u64]) -> Step<Poly<R>> {
        let (mut u, mut known) = (self.lift_digits(start), 0);
        loop {
            let (cofactor, residual) = self.divide(a, &u);
            let reached = self.gauss_valuation(&residual);
            if reached <= known || reached >= least_precision(&residual) {
                let lower = self.blur_all(&u[..u.len() - 1], reached);
                return if reached < 1 { Err(Stop::Imprecise) } else { Ok([lower, vec![self.one()]].concat()) };
            }
            known = reached;
            u = self.poly_add(&u, &self.div_mod(&residual, &cofactor, &u)?).iter().map(|c| self.centre(c)).collect();
        }
    }

    /// The root beside x of the integral polynomial `a`, in Z_p[x]/u, where its derivative must be a unit.
    ///
    /// If a vanishes at θ modulo p^n, then the root equals θ modulo p^n.
    pub fn lift_root(&self, a: &[Scalar<R>], u: &[Scalar<R>]) -> Step<Poly<R>> {
        let (mut root, mut known, slope) = (self.remainder(&self.monomial(1), u), 0, self.derivative(a));
        loop {
            let at_root = |a: &[Scalar<R>]| {
                let horner = |sum: Poly<R>, c| self.reduced(self.plus(self.poly_mul(&sum, &root), from_ref(c)), u);
                a.iter().rev().fold(Vec::new(), horner)
            };
            let (residual, inverse) = (at_root(a), self.inverse_mod(&at_root(&slope), u)?);
            let reached = self.gauss_valuation(&residual);
            if reached < 1 || self.gauss_valuation(&inverse) < 0 {
                return Err(Stop::Imprecise);
            } else if reached <= known || reached >= least_precision(&residual) {
                return Ok(self.blur_all(&root, reached));
            }
            known = reached;
            root = self.minus(root, &self.mul_mod(&residual, &inverse, u)).iter().map(|c| self.centre(c)).collect();
        }
    }

    /// The least s ≥ 0 such that all roots of the monic u have valuation at least −s.
    ///
    /// With x given the valuation −s, the least valuation of a term is a ring norm modulo u.
    pub fn root_slope(&self, u: &[Scalar<R>]) -> i64 {
        let lower = u.iter().rev().zip(0..).skip(1).filter(|(c, _)| self.order(c) < 0);
        lower.map(|(c, i): (_, i64)| -self.least_valuation(c).div_euclid(i)).max().unwrap_or(0).max(0)
    }

    /// From a ball v that holds a square root of `a` modulo u, a ball that holds the same root.
    ///
    /// With w the centre of v and a = w²(1 + ε), the root is w(1 + ε/2) + O(wε²/8), once ε/4 is small. It
    /// is the root inside v, as that one is w(1 + η) with η/2 small. This holds for every u in its ball.
    pub fn newton_sqrt(&self, a: &[Scalar<R>], u: &[Scalar<R>], v: &[Scalar<R>]) -> Step<NewtonStep<R>> {
        let (slope, two) = (self.root_slope(u), i64::from(*self.ring.base() == 2));
        let weighted_precision =
            |v: &[Scalar<R>]| v.iter().zip(0..).map(|(c, i)| c.precision() - i * slope).min().unwrap_or(0);
        let centre: Poly<R> = v.iter().map(|c| self.centre(c)).collect();
        let inverse = self.inverse_mod(&centre, u)?;
        let inverse_valuation = self.weighted_valuation(&inverse, slope);
        let change = self.mul_mod(&self.remainder(&self.poly_sub(a, &self.poly_mul(&centre, &centre)), u), &inverse, u);
        let epsilon = self.weighted_valuation(&change, slope) + inverse_valuation;
        if epsilon <= 2 * two || weighted_precision(v) + inverse_valuation <= two {
            return Err(Stop::Imprecise);
        }
        let second_order = self.weighted_valuation(&change, slope) + epsilon - 3 * two;
        let root = self.poly_add(&centre, &self.scaled(&change, &self.inverse(&self.integer(2))?));
        let converged = second_order >= weighted_precision(&root) || second_order <= weighted_precision(v);
        let root = root.iter().zip(0..).map(|(c, i)| self.blur(c, second_order + i * slope)).collect();
        Ok(NewtonStep { root, inverse_valuation, converged })
    }

    /// The square root of `a` modulo u inside the ball v, to all the digits that a and u give.
    pub fn sharpen_sqrt(&self, a: &[Scalar<R>], u: &[Scalar<R>], v: &[Scalar<R>]) -> Step<Poly<R>> {
        let mut step = self.newton_sqrt(a, u, v)?;
        while !step.converged {
            step = self.newton_sqrt(a, u, &step.root)?;
        }
        Ok(step.root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::big::Big;

    fn with_roots(k: &Field<Big>, roots: &[i64]) -> Poly<Big> {
        roots.iter().fold(vec![k.one()], |product, &root| k.poly_mul(&product, &[k.integer(-root), k.one()]))
    }

    /// A ball that holds `a`, about a centre that is wrong in the first digit that it may be.
    fn off_centre(k: &Field<Big>, a: &[Scalar<Big>], known: i64) -> Poly<Big> {
        k.blur_all(&k.poly_add(a, &[k.shift(&k.one(), known)]), known)
    }

    #[test]
    fn a_lifted_root_holds_the_true_one_to_the_digits_given() {
        for (p, known) in [3i64, 5, 101].into_iter().flat_map(|p| (2..20).map(move |known| (p, known))) {
            let (k, near, roots) = (Field::<Big>::new(&p.into(), 40), [0, 1, 2], [p, 1 + 4 * p, 2 - 7 * p]);
            let root = k.lift_root(&off_centre(&k, &with_roots(&k, &roots), known), &with_roots(&k, &near)).unwrap();
            for (x, theta) in near.into_iter().zip(roots) {
                let mut gap = k.sub(&k.evaluate(&root, &k.integer(x)), &k.integer(theta));
                assert!(!k.certify_nonzero(&mut gap) && gap.precision() == known, "p = {p}, {known} digits");
            }
        }
    }

    #[test]
    fn one_step_towards_a_square_root_doubles_its_digits_and_no_more() {
        for (p, known) in [3i64, 5, 101].into_iter().flat_map(|p| (1..15).map(move |known| (p, known))) {
            let k = Field::<Big>::new(&p.into(), 40);
            let (u, v) = (with_roots(&k, &[0, 1]), with_roots(&k, &[2]));
            let root = k.newton_sqrt(&k.poly_mul(&v, &v), &u, &off_centre(&k, &v, known)).unwrap().root;
            for mut gap in k.poly_sub(&root, &v) {
                assert!(!k.certify_nonzero(&mut gap) && gap.precision() == 2 * known, "p = {p}, {known} digits");
            }
        }
    }
}
