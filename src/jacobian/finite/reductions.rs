//! The reductions of J(Q) at small good primes, and what they prove: a bound on the torsion, and independence.

use super::cantor::{Mumford, SmallJacobian};
use super::subgroup::{Subgroup, smith};
use crate::algebra::{Field, Polynomials};
use crate::cohomology::Crystal;
use crate::curve::{Change, Equation, Summand};
use crate::fields::{FiniteField, PrimeField};
use crate::jacobian::classes::{OddClass, binary_form};
use crate::jacobian::model::bad_primes;
use crate::kernel::{Matrix, is_prime, valuation};
use crate::runtime::{Result, Stop, threads, watch};
use rug::Integer;
use std::sync::Arc;

/// Each reduction keeps a table of inverses, and those below this take 16 MB in all.
pub const REDUCTION_LIMIT: u64 = 1 << 13;

pub fn primes_from(first: u64) -> impl Iterator<Item = u64> {
    (first..).filter(|&n| is_prime(&n.into()))
}

/// J(F_q), on a model with a branch point at infinity, or with no rational point there.
///
/// A divisor c of degree d has the class σ(c) = c − ⌈d/2⌉·(a fibre), plus a fixed point if d is odd. So σ(c) + σ(ιc) is
/// zero for even d, and [`SmallJacobian::fibre`] for odd d.
pub struct FiniteJacobian {
    pub q: u64,
    pub jacobian: SmallJacobian,
    pub order: Integer,
    /// The binary form of the curve, and the affine x that was moved to infinity, if any.
    pub form: Vec<u64>,
    root: Option<u64>,
}

/// A binary form over F_q at a residue, where q stands for infinity.
pub fn value_at(q: u64, form: &[u64], residue: u64) -> u64 {
    if residue == q { form[form.len() - 1] } else { PrimeField(q).evaluate(form, &residue) }
}

fn to_infinity(root: u64) -> Change<u64> {
    Change { top: [1, root], bottom: [0, 1], y_scale: 1 }
}

impl FiniteJacobian {
    /// At a good prime; none if there is no such model.
    fn new(equation: &Arc<Equation>, q: u64) -> Result<Option<Self>> {
        let (k, form) = (PrimeField(q), Vec::from_iter(binary_form(equation).iter().filter_map(|c| c.mod_p(q))));
        let is_branched = |x: &u64| value_at(q, &form, *x) == 0;
        let is_inert =
            |x: &u64| equation.genus().is_multiple_of(2) && k.quadratic_character(&value_at(q, &form, *x)) < 0;
        let Some(x) = (0..=q).rev().find(is_branched).or_else(|| (0..=q).rev().find(is_inert)) else { return Ok(None) };
        let root = Some(x).filter(|&x| x < q);
        let moved = root.map_or_else(|| form.clone(), |root| to_infinity(root).equation(&k, &form));
        let anchor =
            (0..q).take_while(|_| !is_branched(&x)).find_map(|x| Some([x, k.square_root_of(k.evaluate(&moved, &x))?]));
        if anchor.is_none() && !is_branched(&x) {
            return Ok(None);
        }
        let order = Crystal::new(equation.clone(), q)?.jacobian_order(1)?;
        Ok(Some(FiniteJacobian { q, jacobian: SmallJacobian::new(q, &moved, anchor), order, form, root }))
    }

    fn genus(&self) -> usize {
        self.form.len() / 2 - 1
    }

    /// σ of a point. The residue q stands for infinity.
    pub fn point(&self, residue: u64, y: u64) -> Mumford {
        let k = PrimeField(self.q);
        let (x, y) = match self.root.map(|root| k.inverse(&k.sub(&(residue % self.q), &root))) {
            _ if residue == self.root.unwrap_or(self.q) => return Mumford::zero(),
            _ if residue == self.q => (0, y),
            Some(Ok(x)) => (x, (0..=self.genus()).fold(y, |y, _| k.mul(&y, &x))),
            _ => (residue, y),
        };
        self.jacobian.class(&[k.neg(&x), 1], &[y])
    }

    /// σ of a summand; none if q divides a denominator.
    pub fn summand(&self, summand: &Summand) -> Option<Mumford> {
        let k = PrimeField(self.q);
        let mut piece = match summand.convert(|n| n.mod_p(self.q).ok_or(Stop::DivisionByZero)).ok()? {
            Summand::Infinity(y) => return Some(self.point(self.q, y.unwrap_or(0))),
            Summand::Affine(piece) => piece,
        };
        if let Some(root) = self.root {
            if k.evaluate(&piece.u, &root) == 0 {
                piece.u = k.quotient(&piece.u, &[k.neg(&root), 1]);
            }
            if piece.degree() == 0 {
                return Some(Mumford::zero());
            }
            piece = to_infinity(root).piece(&k, &Summand::Affine(piece), self.genus()).ok()?;
        }
        Some(self.jacobian.class(&piece.u, &piece.v))
    }

    /// Σ n·σ(c), and the sum of the n whose c has odd degree.
    fn sum(&self, class: &OddClass) -> Option<(Mumford, Integer)> {
        class.0.iter().try_fold((Mumford::zero(), Integer::new()), |(sum, odd), (summand, n)| {
            let multiple = self.jacobian.multiple(&self.summand(summand)?, &(n.clone() % &self.order));
            Some((self.jacobian.add(&sum, &multiple), odd + n.clone() * (summand.degree() % 2)))
        })
    }

    fn less_fibres(&self, class: &Mumford, count: Integer) -> Mumford {
        self.jacobian.add(class, &self.jacobian.multiple(&self.jacobian.fibre(), &(-count % &self.order)))
    }

    pub fn class(&self, class: &OddClass) -> Option<Mumford> {
        self.sum(class).map(|(sum, odd)| self.less_fibres(&self.jacobian.add(&sum, &sum), odd))
    }

    /// The rational class Σ n·c, less a rational point if its degree is odd, and less fibres of x.
    pub fn half(&self, class: &OddClass, base: &Summand) -> Option<Mumford> {
        let ((sum, odd), base) = (self.sum(class)?, self.jacobian.negated(&self.summand(base)?));
        Some(self.less_fibres(&if odd.is_odd() { self.jacobian.add(&sum, &base) } else { sum }, odd >> 1))
    }

    /// That of ℓ in the order.
    pub fn exponent(&self, ell: u64) -> u32 {
        if self.order.is_divisible_u(ell as u32) { valuation(&self.order, &ell.into()) as u32 } else { 0 }
    }

    /// The multiple of a class by the part of the order that is prime to ℓ.
    pub fn part(&self, class: &Mumford, ell: u64) -> Mumford {
        self.jacobian.multiple(class, &self.order.clone().remove_factor(&ell.into()).0)
    }

    /// The whole ℓ-part of the group, if it is within the limit and a few points generate it.
    pub fn sylow(&self, ell: u64, limit: u64) -> Option<Subgroup> {
        let (k, exponent) = (PrimeField(self.q), self.exponent(ell));
        let order = ell.checked_pow(exponent).filter(|&order| order <= limit)?;
        let above = |x: u64| Some(self.part(&self.point(x, k.square_root_of(k.evaluate(&self.form, &x))?), ell));
        Subgroup::whole(&self.jacobian, ell, (0..self.q).filter_map(above).take(exponent as usize + 6), order)
    }

    /// The values of the classes under the maps to Z/ℓ from the ℓ-group that they generate here.
    fn characters(&self, ell: u64, classes: &[OddClass]) -> Matrix<Option<u64>> {
        const LIST_LIMIT: u64 = 1 << 12;
        let parts: Vec<_> = classes.iter().map(|class| Some(self.part(&self.class(class)?, ell))).collect();
        let generators = parts.iter().flatten().cloned();
        let Some(group) = Subgroup::generated(&self.jacobian, ell, generators, LIST_LIMIT) else { return Vec::new() };
        let logs: Vec<_> = parts.iter().map(|part| group.log(part.as_ref()?)).collect();
        (0..group.orders.len()).map(|i| logs.iter().map(|log| Some(log.as_ref()?[i] % ell)).collect()).collect()
    }
}

pub struct FiniteJacobians {
    equation: Arc<Equation>,
    bad: Integer,
    /// Those at the primes below `bound`.
    pub list: Vec<FiniteJacobian>,
    bound: u64,
    /// A multiple of the order of the torsion of J(Q), which injects at each odd good prime; or 0.
    pub torsion: Integer,
}

impl FiniteJacobians {
    pub fn new(equation: &Arc<Equation>) -> Result<Self> {
        let (bad, torsion) = (bad_primes(equation)?, Integer::new());
        Ok(FiniteJacobians { equation: equation.clone(), bad, list: Vec::new(), bound: 3, torsion })
    }

    /// Adds the primes below a bound. False if the limit leaves none to add.
    pub fn extend(&mut self, bound: u64) -> Result<bool> {
        let (first, bound) = (self.bound, bound.clamp(self.bound, REDUCTION_LIMIT));
        let primes: Vec<u64> =
            primes_from(first).take_while(|&q| q < bound).filter(|&q| !self.bad.is_divisible_u(q as u32)).collect();
        let more =
            threads::map("reductions", primes.len(), |index| FiniteJacobian::new(&self.equation, primes[index]))?;
        for reduction in more.into_iter().flatten() {
            self.torsion.gcd_mut(&reduction.order);
            self.list.push(reduction);
        }
        self.bound = bound;
        Ok(first < bound)
    }

    fn extend_until(&mut self, is_enough: impl Fn(&[FiniteJacobian]) -> bool) -> Result<()> {
        while !is_enough(&self.list) && self.extend(self.bound + self.bound / 4 + 8)? {}
        Ok(())
    }

    /// The indices of at most `most` classes that are proved independent, the earliest first. Each attempt has its own ℓ.
    ///
    /// J(Q) has no ℓ-torsion, so a relation among classes can be divided by ℓ until it is not trivial modulo ℓ. Then it
    /// shows under every map to Z/ℓ.
    pub fn independent(&mut self, classes: &[OddClass], most: usize, attempt: usize) -> Result<Vec<usize>> {
        const SPARE_CHARACTERS: usize = 6;
        if classes.iter().all(|class| class.0.is_empty()) {
            return Ok(Vec::new());
        }
        self.extend_until(|list| list.len() >= 8)?;
        let mut fit = primes_from(3).take(200).filter(|&ell| !self.torsion.is_divisible_u(ell as u32));
        let Some(ell) = fit.nth(attempt) else { return Ok(Vec::new()) };
        let (count, serves) = (most + SPARE_CHARACTERS, |at: &&FiniteJacobian| at.order.is_divisible_u(ell as u32));
        // About one prime in ℓ serves, and far fewer if ℓ is inert in a field of endomorphisms.
        self.extend_until(|list| {
            list.iter().filter(serves).count() >= count || list.len() >= 2 * count * ell as usize
        })?;
        let characters: Vec<_> =
            self.list.iter().filter(serves).take(count).flat_map(|at| at.characters(ell, classes)).collect();
        let mut chosen = Vec::new();
        for index in 0..classes.len() {
            watch::poll()?;
            chosen.push(index);
            let rows: Matrix<u64> =
                characters.iter().filter_map(|all| chosen.iter().map(|&i| all[i]).collect()).collect();
            if chosen.len() > most || smith(ell, ell, rows, chosen.len()).0.contains(&ell) {
                chosen.pop();
            }
        }
        Ok(chosen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Euclid;
    use crate::curve::Piece;
    use crate::fields::{Number, Numbers};
    use proptest::prelude::*;

    proptest! {
        /// On y² = v² + u₁u₂u₃ the three pieces (u_i, v) are cut out by y − v.
        #[test]
        fn the_divisor_of_a_function_reduces_to_zero_on_every_kind_of_model(
            (genus, lead) in (1..5usize, 1..9i64),
            numbers in prop::collection::vec(-9..9i64, 16),
        ) {
            let (k, numbers) = (Numbers, Vec::from_iter(numbers.into_iter().map(Number::from)));
            let monic = |from: usize, degree: usize| [&numbers[from..from + degree], &[1.into()]].concat();
            let (v, us) = (monic(0, genus), [monic(4, 1), monic(5, 1), monic(6, 2 * genus)]);
            let f = k.poly_add(&k.poly_mul(&v, &v), &us.iter().fold(vec![lead.into()], |f, u| k.poly_mul(&f, u)));
            let Ok(equation) = Equation::new(&f, &[]) else { return Err(TestCaseError::reject("singular")) };
            prop_assume!(us.iter().all(|u| k.coprime(u, &v).unwrap()));
            let pieces = us.map(|u| Summand::Affine(Piece { v: k.remainder(&v, &u), u }));
            let all = OddClass(pieces.clone().map(|c| (c, 1.into())).into());
            let mut reductions = FiniteJacobians::new(&equation.into()).unwrap();
            reductions.extend(60).unwrap();
            for at in &reductions.list {
                prop_assert_eq!(at.half(&all, &pieces[0]), Some(Mumford::zero()));
                // 2·(3P − P₀ − a fibre) + D_P₀ = 3·D_P.
                let [base, thrice] = [(0, 1), (1, 3)].map(|(i, n)| OddClass(vec![(pieces[i].clone(), n.into())]));
                let half = at.half(&thrice, &pieces[0]).unwrap();
                let sum = at.jacobian.add(&at.jacobian.add(&half, &half), &at.class(&base).unwrap());
                prop_assert_eq!(Some(sum), at.class(&thrice));
                prop_assert_eq!(at.jacobian.multiple(&half, &at.order), Mumford::zero());
            }
        }
    }
}
