//! The group J(F_q) for a small odd q, by Cantor's algorithm on a model of odd degree; or in even genus, on one with no
//! rational point at infinity, where classes are pairs of even degree less fibres of x.
//!
//! The sieve spends its time here, so polynomials are words on the stack and not those of [`crate::algebra`].

use rug::Integer;
use smallvec::{SmallVec, smallvec};

/// Below this, a product of two residues and a third fit 32 bits.
pub const PRIME_LIMIT: u64 = 1 << 15;

/// A polynomial with no leading zero.
type Words = SmallVec<[u32; 8]>;

/// A reduced Mumford pair, which is unique in its class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mumford {
    u: Words,
    v: Words,
}

impl Mumford {
    pub fn zero() -> Self {
        Mumford { u: smallvec![1], v: Words::new() }
    }
}

pub struct SmallJacobian {
    q: u32,
    /// ⌈2^64/q⌉, for the remainder of Lemire, Kaser and Kurz.
    reciprocal: u64,
    inverses: Vec<u32>,
    f: Words,
    /// In even degree, a point that is added to each pair of odd degree.
    anchor: Option<Mumford>,
}

fn trimmed(mut a: Words) -> Words {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

fn words(a: &[u64]) -> Words {
    trimmed(a.iter().map(|&c| c as u32).collect())
}

impl SmallJacobian {
    /// Of y² = f, for a squarefree f. In even degree its leading coefficient is no square, and a point (x, y) is given.
    pub fn new(q: u64, f: &[u64], anchor: Option<[u64; 2]>) -> Self {
        let is_fit = if anchor.is_some() { words(f).len() % 4 == 3 } else { words(f).len().is_multiple_of(2) };
        assert!(q < PRIME_LIMIT && is_fit, "Cantor's algorithm needs a small q, and odd degree or even genus");
        let anchor = anchor.map(|[x, y]| Mumford { u: words(&[(q - x) % q, 1]), v: words(&[y]) });
        let (q, mut inverses) = (q as u32, vec![0, 1]);
        for n in 2..q {
            inverses.push((q - q / n) * inverses[(q % n) as usize] % q);
        }
        SmallJacobian { q, reciprocal: u64::MAX / u64::from(q) + 1, inverses, f: words(f), anchor }
    }

    #[inline(always)]
    fn residue(&self, n: u32) -> u32 {
        ((u128::from(self.reciprocal.wrapping_mul(n.into())) * u128::from(self.q)) >> 64) as u32
    }

    /// a + sign·b·c, where the sign is 1 or q − 1.
    fn with_product(&self, a: &[u32], sign: u32, b: &[u32], c: &[u32]) -> Words {
        let mut sum = Words::from_slice(a);
        if !b.is_empty() && !c.is_empty() {
            sum.resize(a.len().max(b.len() + c.len() - 1), 0);
            for (i, &b) in b.iter().enumerate() {
                let b = self.residue(b * sign);
                sum[i..].iter_mut().zip(c).for_each(|(sum, &c)| *sum = self.residue(*sum + b * c));
            }
        }
        trimmed(sum)
    }

    fn product(&self, a: &[u32], b: &[u32]) -> Words {
        self.with_product(&[], 1, a, b)
    }

    fn less_product(&self, a: &[u32], b: &[u32], c: &[u32]) -> Words {
        self.with_product(a, self.q - 1, b, c)
    }

    fn scaled(&self, mut a: Words, by: u32) -> Words {
        a.iter_mut().for_each(|c| *c = self.residue(*c * by));
        a
    }

    fn over_lead(&self, a: &[u32]) -> u32 {
        self.inverses[a[a.len() - 1] as usize]
    }

    /// The quotient and the remainder.
    fn divide(&self, mut a: Words, b: &[u32]) -> (Words, Words) {
        let (degree, scale, all) = (b.len() - 1, self.over_lead(b), &mut a[..]);
        for top in (degree..all.len()).rev() {
            all[top] = self.residue(all[top] * scale);
            let minus = self.q - all[top];
            all[top - degree..top].iter_mut().zip(b).for_each(|(a, &b)| *a = self.residue(*a + minus * b));
        }
        let quotient = Words::from_slice(all.get(degree..).unwrap_or_default());
        a.truncate(degree);
        (quotient, trimmed(a))
    }

    /// The monic gcd d of a and a nonzero b, and an s with sa = d modulo b.
    fn gcd(&self, a: Words, b: &[u32]) -> (Words, Words) {
        let (mut last, mut next) = ((Words::from_slice(b), Words::new()), (self.divide(a, b).1, smallvec![1]));
        while next.0.len() > 1 {
            let (quotient, remainder) = self.divide(last.0, &next.0);
            let cofactor = self.less_product(&last.1, &quotient, &next.1);
            last = std::mem::replace(&mut next, (remainder, cofactor));
        }
        let (gcd, cofactor) = if next.0.is_empty() { last } else { next };
        let scale = self.over_lead(&gcd);
        (self.scaled(gcd, scale), self.scaled(cofactor, scale))
    }

    fn reduced(&self, mut u: Words, mut v: Words) -> Mumford {
        while 2 * u.len() > self.f.len() {
            u = self.divide(self.less_product(&self.f, &v, &v), &u).0;
            v = self.scaled(self.divide(v, &u).1, self.q - 1);
        }
        let scale = self.over_lead(&u);
        Mumford { v: self.divide(v, &u).1, u: self.scaled(u, scale) }
    }

    /// The class of a Mumford pair of any degree, with the anchor if that is odd, less infinity.
    pub fn class(&self, u: &[u64], v: &[u64]) -> Mumford {
        match self.anchor.as_ref().filter(|_| u.len().is_multiple_of(2)) {
            Some(anchor) => self.add(&Mumford { v: self.divide(words(v), &words(u)).1, u: words(u) }, anchor),
            None => self.reduced(words(u), words(v)),
        }
    }

    /// The sum of the classes of a point and of its opposite: twice the anchor.
    pub fn fibre(&self) -> Mumford {
        self.anchor.as_ref().map_or_else(Mumford::zero, |anchor| self.add(anchor, anchor))
    }

    pub fn negated(&self, a: &Mumford) -> Mumford {
        Mumford { u: a.u.clone(), v: self.scaled(a.v.clone(), self.q - 1) }
    }

    /// In genus 1, for two points that are not zero.
    fn chord(&self, a: &Mumford, b: &Mumford) -> Mumford {
        let (q, f, r) = (self.q, &self.f, |n| self.residue(n));
        let [(x, y), (other_x, other_y)] = [a, b].map(|point| (q - point.u[0], point.v.first().copied().unwrap_or(0)));
        let (rise, run) = match x == other_x {
            true => (r(r(r(3 * f[3] * x) + 2 * f[2]) * x + f[1]), r(y + other_y)),
            false => (r(y + q - other_y), r(x + q - other_x)),
        };
        if run == 0 {
            return Mumford::zero();
        }
        let slope = r(rise * self.inverses[run as usize]);
        let third = r(r(slope * slope + q - f[2]) * self.inverses[f[3] as usize] + 2 * q - x - other_x);
        Mumford { u: smallvec![r(q - third), 1], v: trimmed(smallvec![r(slope * r(x + q - third) + q - y)]) }
    }

    pub fn add(&self, a: &Mumford, b: &Mumford) -> Mumford {
        if a.u.len() == 1 || b.u.len() == 1 {
            return if a.u.len() == 1 { b.clone() } else { a.clone() };
        } else if self.f.len() == 4 {
            return self.chord(a, b);
        }
        // With d = s·u_a + t·(v_a + v_b) modulo u_b, the sum is v_a + (u_a/d)·(s·(v_b − v_a) + t·(f − v_a²)/u_a).
        let (mut common, s) = self.gcd(a.u.clone(), &b.u);
        let mut step = self.product(&s, &self.less_product(&b.v, &a.v, &[1]));
        let (mut first, mut second) = (a.u.clone(), b.u.clone());
        if common.len() > 1 {
            let sum = self.with_product(&a.v, 1, &b.v, &[1]);
            let (least, t) = self.gcd(sum.clone(), &common);
            let cofactor = self.divide(self.less_product(&self.f, &a.v, &a.v), &a.u).0;
            if !step.is_empty() {
                step = self.product(&step, &self.divide(self.less_product(&least, &t, &sum), &common).0);
            }
            (step, common) = (self.with_product(&step, 1, &t, &cofactor), least);
        }
        if common.len() > 1 {
            (first, second) = (self.divide(first, &common).0, self.divide(second, &common).0);
        }
        let v = self.with_product(&a.v, 1, &first, &self.divide(step, &second).1);
        self.reduced(self.product(&first, &second), v)
    }

    pub fn multiple(&self, a: &Mumford, n: &Integer) -> Mumford {
        let size = n.as_abs();
        let step = |sum: Mumford, bit: u32| {
            let doubled = self.add(&sum, &sum);
            if size.get_bit(bit) { self.add(&doubled, a) } else { doubled }
        };
        let multiple = (0..size.significant_bits()).rev().fold(Mumford::zero(), step);
        if *n < 0 { self.negated(&multiple) } else { multiple }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Polynomials;
    use crate::cohomology::Crystal;
    use crate::fields::{Number, PrimeField};
    use crate::reduction::model::lifted_from_prime_field;
    use proptest::prelude::*;

    proptest! {
        /// Over such small fields, most sums meet a shared or an opposite point.
        #[test]
        fn sums_associate_and_the_order_from_frobenius_kills_them(
            q in prop::sample::select(vec![3u64, 5, 7, 13, 32749]),
            (genus, mut f) in (1..5usize, prop::collection::vec(0..1u64 << 20, 10)),
            picks in prop::collection::vec(0..99usize, 12),
        ) {
            f = f[..2 * genus + 2].iter().map(|c| c % q).collect();
            f[2 * genus + 1] = f[2 * genus + 1].max(1);
            let lifted = lifted_from_prime_field(&f.iter().map(|&c| Number::from(c)).collect::<Vec<_>>(), &[], q);
            let Ok(equation) = lifted else { return Err(TestCaseError::reject("singular")) };
            let (j, order) = (SmallJacobian::new(q, &f, None), Crystal::new(equation.into(), q).unwrap().jacobian_order(1).unwrap());
            let above = |x: u64| {
                let (j, value) = (&j, PrimeField(q).evaluate(&f, &x));
                (0..q).filter(move |y| y * y % q == value).map(move |y| j.class(&[(q - x) % q, 1], &[y]))
            };
            let points: Vec<Mumford> = (0..q.min(13)).flat_map(above).chain([Mumford::zero()]).collect();
            let sum = |picks: &[usize]| picks.iter().fold(Mumford::zero(), |sum, i| j.add(&sum, &points[i % points.len()]));
            let (a, b, c) = (sum(&picks[..4]), sum(&picks[4..8]), sum(&picks[8..]));
            prop_assert_eq!(j.add(&j.add(&a, &b), &c), sum(&picks));
            prop_assert_eq!(j.add(&b, &j.add(&c, &a)), sum(&picks));
            prop_assert_eq!(j.multiple(&a, &(order - 1)), j.negated(&a));
        }
    }
}
