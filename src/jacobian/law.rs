//! The group law over any exact field of odd characteristic, in any genus and on any model y² = f.
//!
//! The group is that of all divisor classes modulo the fibres of x. In even degree the Jacobian is its part of even degree.

use crate::algebra::{Element, Euclid, Poly, Polynomials, reversed};
use crate::curve::Change;
use crate::curve::equation::genus;
use crate::runtime::{Step, watch};
use rug::Integer;

/// The Mumford pair (u, v), and |n| times the point at infinity with the sign of n. It holds no fibre.
///
/// A reduced one is unique in its class, unless its degree is g + 1 and the points at infinity are conjugate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class<T = crate::fields::Number> {
    pub u: Vec<T>,
    /// With no leading zero.
    pub v: Vec<T>,
    pub n: i64,
}

/// Classes with multiplicities, which have not been added up.
pub type Combination<T = crate::fields::Number> = Vec<(Class<T>, Integer)>;

impl<T> Class<T> {
    pub fn degree(&self) -> usize {
        self.u.len() - 1 + self.n.unsigned_abs() as usize
    }

    pub fn is_zero(&self) -> bool {
        self.degree() == 0
    }

    pub fn convert<U>(&self, convert: impl Fn(&T) -> U) -> Class<U> {
        Class { u: self.u.iter().map(&convert).collect(), v: self.v.iter().map(&convert).collect(), n: self.n }
    }
}

pub struct Jacobian<K: Euclid> {
    pub k: K,
    pub f: Poly<K>,
    /// If the points at infinity are rational and distinct: the polynomial part of y at the positive one.
    root: Option<Poly<K>>,
    /// It sees the coefficients of each sum, and may refuse them as too large.
    pub guard: fn(&[Element<K>]) -> Step<()>,
}

impl<K: Euclid<Element: PartialEq>> Jacobian<K> {
    /// `slope` is a square root of the leading coefficient, if the degree is even and there is one.
    pub fn new(k: K, f: Poly<K>, slope: Option<Element<K>>) -> Step<Self> {
        let root = slope.map(|slope| k.series_sqrt(&reversed(&f), &slope, genus(&f) + 2)).transpose()?;
        Ok(Jacobian { root: root.map(|root| reversed(&root)), k, f, guard: |_| Ok(()) })
    }

    pub fn genus(&self) -> usize {
        genus(&self.f)
    }

    pub fn has_odd_degree(&self) -> bool {
        self.f.len().is_multiple_of(2)
    }

    pub fn slope(&self) -> Option<&Element<K>> {
        self.root.as_ref()?.last()
    }

    pub fn is_in_jacobian(&self, a: &Class<Element<K>>) -> bool {
        self.has_odd_degree() || a.degree().is_multiple_of(2)
    }

    pub fn zero(&self) -> Class<Element<K>> {
        Class { u: vec![self.k.one()], v: Vec::new(), n: 0 }
    }

    pub fn negated(&self, a: &Class<Element<K>>) -> Step<Class<Element<K>>> {
        self.reduced(Class { u: a.u.clone(), v: self.k.poly_neg(&a.v), n: -a.n })
    }

    /// The w that is v modulo u, and as near as can be to y at the point at infinity with this sign.
    fn towards_infinity(&self, a: &Class<Element<K>>, sign: i64) -> Poly<K> {
        let (k, Some(root)) = (&self.k, self.root.as_ref().filter(|_| sign != 0)) else { return a.v.clone() };
        let root = k.scaled(root, &k.integer(sign));
        k.poly_sub(&root, &k.remainder(&k.poly_sub(&root, &a.v), &a.u))
    }

    /// Cantor's reduction. Each step takes the other zeros of a function y − w, and their opposites.
    ///
    /// A class whose degree has not the parity of g is a pencil of degree g + 1. Its member through the positive point at
    /// infinity is taken, if that is rational.
    pub fn reduced(&self, mut a: Class<Element<K>>) -> Step<Class<Element<K>>> {
        let (k, g) = (&self.k, self.genus());
        let target = i64::from(self.root.is_some() && (a.degree() + g) % 2 == 1);
        a.v = k.trimmed(k.reduced(a.v, &a.u));
        while a.u.len() - 1 + a.n.abs_diff(target) as usize > g + usize::from(!self.has_odd_degree()) {
            watch::poll()?;
            let sign = if a.n > target { 1 } else { -1 };
            let w = k.trimmed(self.towards_infinity(&a, sign));
            let norm = k.trimmed(k.poly_sub(&self.f, &k.poly_mul(&w, &w)));
            if self.root.is_some() && a.u.len() <= g + 2 {
                // The function has a pole of order g + 1 at the other point, and the rest of its poles at this one.
                a.n -= sign * (2 * g as i64 + 3 - norm.len() as i64);
            } else if let Some(slope) = self.slope().filter(|_| w.len() == g + 2) {
                let sign = i64::from(w[g + 1] == *slope) - i64::from(w[g + 1] == k.neg(slope));
                a.n -= sign * (2 * g as i64 + 3 - norm.len() as i64);
            }
            a.u = k.monic(&k.quotient(&norm, &a.u))?;
            a.v = k.trimmed(k.reduced(k.poly_neg(&w), &a.u));
        }
        Ok(a)
    }

    /// The monic gcd d of a and a monic b, and an s with sa = d modulo b.
    fn gcd(&self, a: &[Element<K>], b: &[Element<K>]) -> Step<(Poly<K>, Poly<K>)> {
        let k = &self.k;
        let (mut last, mut next) = ((b.to_vec(), Vec::new()), (k.trimmed(k.remainder(a, b)), vec![k.one()]));
        while let Some(lead) = next.0.last() {
            let scale = k.inverse(lead)?;
            next = (k.scaled(&next.0, &scale), k.scaled(&next.1, &scale));
            let (quotient, remainder) = k.divide(&last.0, &next.0);
            let cofactor = k.minus(last.1, &k.poly_mul(&quotient, &next.1));
            last = std::mem::replace(&mut next, (k.trimmed(remainder), cofactor));
        }
        Ok(last)
    }

    /// 1/a modulo a monic u. Over Z/p^n it fails unless every remainder has a unit as leading coefficient.
    pub fn inverse_mod(&self, a: &[Element<K>], u: &[Element<K>]) -> Step<Poly<K>> {
        let (common, inverse) = self.gcd(a, u)?;
        if common.len() == 1 { Ok(inverse) } else { Err(crate::runtime::Stop::DivisionByZero) }
    }

    /// On a cubic, for two affine points.
    fn chord(&self, a: &Class<Element<K>>, b: &Class<Element<K>>) -> Step<Class<Element<K>>> {
        let (k, f) = (&self.k, &self.f);
        let (x, y, other_y) = (k.neg(&a.u[0]), k.coefficient(&a.v, 0), k.coefficient(&b.v, 0));
        let (rise, run) = match a.u[0] == b.u[0] {
            true => (k.evaluate(&k.derivative(f), &x), k.add(&y, &other_y)),
            false => (k.sub(&y, &other_y), k.sub(&b.u[0], &a.u[0])),
        };
        if k.is_zero(&run) {
            return Ok(self.zero());
        }
        let slope = k.div(&rise, &run)?;
        let third = k.add(&k.div(&k.sub(&k.mul(&slope, &slope), &f[2]), &f[3])?, &k.add(&a.u[0], &b.u[0]));
        let v = k.trimmed(vec![k.sub(&k.mul(&slope, &k.sub(&x, &third)), &y)]);
        Ok(Class { u: vec![k.neg(&third), k.one()], v, n: 0 })
    }

    pub fn add(&self, a: &Class<Element<K>>, b: &Class<Element<K>>) -> Step<Class<Element<K>>> {
        let sum = match (a.is_zero(), b.is_zero()) {
            (true, _) => b.clone(),
            (_, true) => a.clone(),
            _ if self.f.len() == 4 => self.chord(a, b)?,
            _ => self.reduced(self.composed(a, b)?)?,
        };
        (self.guard)(&sum.u).map(|()| sum)
    }

    /// With d = s·u_a + t·(v_a + v_b) modulo u_b, the sum has v = v_a + (u_a/d)·(s·(v_b − v_a) + t·(f − v_a²)/u_a).
    fn composed(&self, a: &Class<Element<K>>, b: &Class<Element<K>>) -> Step<Class<Element<K>>> {
        let k = &self.k;
        let (mut common, s) = self.gcd(&a.u, &b.u)?;
        let mut step = k.poly_mul(&s, &k.poly_sub(&b.v, &a.v));
        if common.len() > 1 {
            let sum = k.poly_add(&a.v, &b.v);
            let (least, t) = self.gcd(&sum, &common)?;
            let weight = k.quotient(&k.poly_sub(&least, &k.poly_mul(&t, &sum)), &common);
            step = k.plus(k.poly_mul(&step, &weight), &k.poly_mul(&t, &self.cofactor(a)));
            common = least;
        }
        let (first, second) = (k.quotient(&a.u, &common), k.quotient(&b.u, &common));
        let v = k.plus(k.poly_mul(&first, &k.reduced(step, &second)), &a.v);
        Ok(Class { u: k.poly_mul(&first, &second), v, n: a.n + b.n })
    }

    /// (f − v²)/u.
    pub fn cofactor(&self, a: &Class<Element<K>>) -> Poly<K> {
        self.k.quotient(&self.k.poly_sub(&self.f, &self.k.poly_mul(&a.v, &a.v)), &a.u)
    }

    /// A base plus a combination. All terms are doubled together, so the partial sums of a relation stay small. Each has the
    /// base added, so a general base keeps them general.
    pub fn shifted_sum(
        &self,
        base: &Class<Element<K>>,
        terms: &[(Class<Element<K>>, Integer)],
    ) -> Step<Class<Element<K>>> {
        let signed = |(a, n): &(_, Integer)| Ok((if *n < 0 { self.negated(a)? } else { a.clone() }, n.clone().abs()));
        let (terms, opposite) = (terms.iter().map(signed).collect::<Step<Vec<_>>>()?, self.negated(base)?);
        let mut sum = base.clone();
        for bit in (0..terms.iter().map(|(_, n)| n.significant_bits()).max().unwrap_or(0)).rev() {
            sum = self.add(&self.add(&sum, &sum)?, &opposite)?;
            for (a, _) in terms.iter().filter(|(_, n)| n.get_bit(bit)) {
                sum = self.add(&sum, a)?;
            }
        }
        Ok(sum)
    }

    pub fn sum(&self, terms: &[(Class<Element<K>>, Integer)]) -> Step<Class<Element<K>>> {
        self.shifted_sum(&self.zero(), terms)
    }

    pub fn multiple(&self, a: &Class<Element<K>>, n: impl Into<Integer>) -> Step<Class<Element<K>>> {
        self.sum(&[(a.clone(), n.into())])
    }

    /// A reduced class as binary forms A and B, the second of degree g + 1: it is cut out by A = 0 and y = B.
    pub fn forms(&self, a: &Class<Element<K>>) -> [Poly<K>; 2] {
        let degree = if self.has_odd_degree() { a.degree().next_multiple_of(2) } else { a.degree() };
        [
            self.k.resized(a.u.clone(), degree + 1),
            self.k.resized(self.towards_infinity(a, a.n.signum()), self.genus() + 2),
        ]
    }

    pub fn of_forms(&self, [a, b]: [Poly<K>; 2]) -> Step<Class<Element<K>>> {
        let u = self.k.monic(&self.k.trimmed(a.clone()))?;
        let sign = self.slope().map_or(0, |slope| if b.last() == Some(slope) { 1 } else { -1 });
        self.reduced(Class { n: sign * (a.len() - u.len()) as i64, u, v: b })
    }

    /// From the forms of a class on the model that a change starts from, where this is the one that it leads to.
    pub fn of_moved_forms(&self, [a, b]: [Poly<K>; 2], change: &Change<Element<K>>) -> Step<Class<Element<K>>> {
        let moved = |form: &Poly<K>| change.form(&self.k, form, form.len() - 1);
        self.of_forms([moved(&a), self.k.scaled(&moved(&b), &change.y_scale)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::cohomology::Crystal;
    use crate::fields::{FiniteField, Number, PrimeField};
    use crate::reduction::model::lifted_from_prime_field;
    use proptest::prelude::*;

    fn over_prime_field(q: u64, f: Vec<u64>) -> Jacobian<PrimeField> {
        let f = PrimeField(q).trimmed(f);
        let slope = (1..q).find(|s| f.len() % 2 == 1 && s * s % q == f[f.len() - 1]);
        Jacobian::new(PrimeField(q), f, slope).unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(1500))]
        /// Over such small fields, most sums meet a shared or an opposite point, or infinity.
        #[test]
        fn on_every_model_sums_associate_follow_a_change_and_die_by_the_order_from_frobenius(
            q in prop::sample::select(vec![3u64, 5, 7, 13]),
            (genus, mut f) in (1..5usize, prop::collection::vec(0..1u64 << 20, 11)),
            picks in prop::collection::vec(0..99usize, 12),
        ) {
            let k = PrimeField(q);
            f = k.trimmed(f[..2 * genus + 3].iter().map(|c| c % q).collect());
            prop_assume!(f.len() > 2 * genus + 1);
            let lifted = lifted_from_prime_field(&Vec::from_iter(f.iter().map(|&c| Number::from(c))), &[], q);
            let Ok(equation) = lifted else { return Err(TestCaseError::reject("singular")) };
            let order = Crystal::new(equation.into(), q).unwrap().jacobian_order(1).unwrap();
            let j = over_prime_field(q, f.clone());
            let above = |x: u64| k.roots(&[k.neg(&k.evaluate(&f, &x)), 0, 1]).unwrap().into_iter().map(move |y| (x, y));
            let mut points = Vec::from_iter((0..q).flat_map(above).map(|(x, y)| Class { u: vec![k.neg(&x), 1], v: vec![y], n: 0 }));
            points.extend([1, -1].map(|n| Class { n, ..j.zero() }).into_iter().filter(|_| j.slope().is_some()));
            prop_assume!(!points.is_empty());
            let point = |i: &usize| (j.reduced(points[i % points.len()].clone()).unwrap(), Integer::from(1));
            let sum = |picks: &[usize]| j.sum(&Vec::from_iter(picks.iter().map(point))).unwrap();
            let [a, b, c, all] = [&picks[..4], &picks[4..8], &picks[8..], &picks[..]].map(sum);
            let is_unique = genus % 2 == 0 || j.has_odd_degree() || j.slope().is_some();
            let grouped = j.add(&b, &j.add(&c, &a).unwrap()).unwrap();
            prop_assert!(j.add(&grouped, &j.negated(&all).unwrap()).unwrap().is_zero() && (grouped == all || !is_unique));
            prop_assert!(j.multiple(&a, order).unwrap().is_zero());
            let change = Change { top: [1, picks[0] as u64 % q], bottom: [0, 1], y_scale: 2 };
            let other = over_prime_field(q, change.equation(&k, &f));
            let moved = [(a, 1), (b, 1), (c, 1), (all, -1)].map(|(a, n)| (other.of_moved_forms(j.forms(&a), &change).unwrap(), n.into()));
            prop_assert!(other.sum(&moved).unwrap().is_zero() && moved[0].0.is_zero() == sum(&picks[..4]).is_zero());
        }
    }
}
