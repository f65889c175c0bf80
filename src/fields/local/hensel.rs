//! Hensel's lemma, with the precision of the result proved from its residual.

use crate::algebra::{Poly, Polynomials, Quotients};
use crate::fields::{HasPrecision, LocalField, Residue, least_precision};
use crate::runtime::{Step, Stop};
use std::slice::from_ref;

/// One step towards a square root.
pub struct NewtonStep<K: LocalField> {
    root: Poly<K>,
    /// Whether the step was limited by its arguments' precision, so that another gains nothing.
    converged: bool,
}

pub trait Hensel: LocalField {
    /// The monic factor of the integral polynomial `a` that reduces to `start`, which is prime to its cofactor.
    ///
    /// If a monic u reduces to `start` and divides a modulo π^n, with n ≥ 1, then the factor equals u modulo π^n. For
    /// Hensel's lemma over O/π^n says that the lift is unique there.
    fn lift_factor(&self, a: &[Self::Element], start: &[Residue<Self>]) -> Step<Poly<Self>> {
        self.refine_factor(a, self.lifted(start))
    }

    /// The same, from a lift of the reduction.
    fn refine_factor(&self, a: &[Self::Element], mut u: Poly<Self>) -> Step<Poly<Self>> {
        let mut known = 0;
        loop {
            let (cofactor, residual) = self.divide(a, &u);
            let reached = self.gauss_valuation(&residual);
            if reached <= known || reached >= least_precision(&residual) {
                let lower = self.add_error_to_all(&u[..u.len() - 1], reached);
                return if reached < 1 { Err(Stop::TooFewDigits) } else { Ok([lower, vec![self.one()]].concat()) };
            }
            known = reached;
            u = self.poly_add(&u, &self.div_mod(&residual, &cofactor, &u)?).iter().map(|c| self.centre(c)).collect();
        }
    }

    /// The root beside x of the integral polynomial `a`, in O[x]/u, where its derivative must be a unit.
    ///
    /// If a vanishes at θ modulo π^n, with n ≥ 1, then the root equals θ modulo π^n. For a(θ) is the difference of the
    /// two, times a unit.
    fn lift_root(&self, a: &[Self::Element], u: &[Self::Element]) -> Step<Poly<Self>> {
        let (mut root, mut known, derivative) = (self.remainder(&self.monomial(1), u), 0, self.derivative(a));
        loop {
            let at_root = |a: &[Self::Element]| {
                let horner = |sum: Poly<Self>, c| self.reduced(self.plus(self.poly_mul(&sum, &root), from_ref(c)), u);
                a.iter().rev().fold(Vec::new(), horner)
            };
            let (residual, inverse) = (at_root(a), self.inverse_mod(&at_root(&derivative), u)?);
            let reached = self.gauss_valuation(&residual);
            if reached < 1 || self.gauss_valuation(&inverse) < 0 {
                return Err(Stop::TooFewDigits);
            } else if reached <= known || reached >= least_precision(&residual) {
                return Ok(self.add_error_to_all(&root, reached));
            }
            known = reached;
            root = self.minus(root, &self.mul_mod(&residual, &inverse, u)).iter().map(|c| self.centre(c)).collect();
        }
    }

    /// The least s ≥ 0 such that all roots of the monic u have valuation at least −s.
    ///
    /// With x given the valuation −s, the least valuation of a term is a ring norm modulo u.
    fn root_slope(&self, u: &[Self::Element]) -> i64 {
        let lower = u.iter().rev().zip(0..).skip(1).filter(|(c, _)| self.known_valuation(c) < 0);
        lower.map(|(c, i): (_, i64)| -self.least_valuation(c).div_euclid(i)).max().unwrap_or(0).max(0)
    }

    /// From a ball v that holds a square root of `a` modulo u, a ball that holds the same root.
    ///
    /// Let w be the centre of v, let a = w²(1 + ε), and let the root inside v be w(1 + η). The step fails unless ε/4
    /// and η/2 have positive valuation. Then the binomial series converges to the only square root of 1 + ε that is so
    /// near to 1, and the root is w(1 + ε/2) + O(wε²/8). This holds for every u in its ball. If v holds no root, the
    /// result still holds one.
    fn newton_sqrt(&self, a: &[Self::Element], u: &[Self::Element], v: &[Self::Element]) -> Step<NewtonStep<Self>> {
        let (slope, two) = (self.root_slope(u), self.valuation_of_two());
        let weighted_precision =
            |v: &[Self::Element]| v.iter().zip(0..).map(|(c, i)| c.precision() - i * slope).min().unwrap_or(0);
        let centre: Poly<Self> = v.iter().map(|c| self.centre(c)).collect();
        // The centre of a ball that holds zero is an exact zero.
        let inverse =
            self.inverse_mod(&centre, u).map_err(|stop| if stop.is_singular() { Stop::TooFewDigits } else { stop })?;
        let inverse_valuation = self.weighted_valuation(&inverse, slope);
        let mut residual = self.remainder(&self.poly_sub(a, &self.poly_mul(&centre, &centre)), u);
        // The product must know that the residual is small, or a denominator costs its digits twice.
        residual.iter_mut().filter(|_| inverse_valuation < 0).for_each(|c| _ = self.certify_nonzero(c));
        let change = self.mul_mod(&residual, &inverse, u);
        let epsilon = self.weighted_valuation(&change, slope) + inverse_valuation;
        if epsilon <= 2 * two || weighted_precision(v) + inverse_valuation <= two {
            return Err(Stop::TooFewDigits);
        }
        let second_order = self.weighted_valuation(&change, slope) + epsilon - 3 * two;
        let root = self.poly_add(&centre, &self.scaled(&change, &self.inverse(&self.integer(2))?));
        let converged = second_order >= weighted_precision(&root) || second_order <= weighted_precision(v);
        let root = root.iter().zip(0..).map(|(c, i)| self.add_error(c, second_order + i * slope)).collect();
        Ok(NewtonStep { root, converged })
    }

    /// The square root of `a` modulo u inside the ball v, to all the digits that a and u give.
    fn sharpen_sqrt(&self, a: &[Self::Element], u: &[Self::Element], v: &[Self::Element]) -> Step<Poly<Self>> {
        let mut step = self.newton_sqrt(a, u, v)?;
        while !step.converged {
            step = self.newton_sqrt(a, u, &step.root)?;
        }
        Ok(step.root)
    }
}

impl<K: LocalField> Hensel for K {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::fields::{Ball, Qp};
    use crate::kernel::Big;

    fn with_roots(k: &Qp, roots: &[i64]) -> Poly<Qp> {
        roots.iter().fold(vec![k.one()], |product, &root| k.poly_mul(&product, &[k.integer(-root), k.one()]))
    }

    /// A ball that holds `a`, about a centre that is wrong in the first digit that it may be.
    fn off_centre(k: &Qp, a: &[Ball], known: i64) -> Poly<Qp> {
        k.add_error_to_all(&k.poly_add(a, &[k.shift(&k.one(), known)]), known)
    }

    #[test]
    fn a_lifted_root_holds_the_true_one_to_the_digits_given() {
        for (p, known) in [3i64, 5, 101].into_iter().flat_map(|p| (2..20).map(move |known| (p, known))) {
            let (k, near, roots) = (Qp::<Big>::new(&p.into(), 40), [0, 1, 2], [p, 1 + 4 * p, 2 - 7 * p]);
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
            let k = Qp::<Big>::new(&p.into(), 40);
            let (u, v) = (with_roots(&k, &[0, 1]), with_roots(&k, &[2]));
            let root = k.newton_sqrt(&k.poly_mul(&v, &v), &u, &off_centre(&k, &v, known)).unwrap().root;
            for mut gap in k.poly_sub(&root, &v) {
                assert!(!k.certify_nonzero(&mut gap) && gap.precision() == 2 * known, "p = {p}, {known} digits");
            }
        }
    }
}
