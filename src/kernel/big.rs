//! Residues of any size, on GMP.
//!
//! A residue is any integer smaller than the modulus in absolute value. Small integers of either sign
//! so stay small, and a product with one takes linear time.

use super::word_divisor::WordDivisor;
use super::{Ring, inverse_mod};
use crate::runtime::{Step, Stop, watch};
use rug::integer::Order;
use rug::ops::{Pow, RemRounding};
use rug::{Assign, Complete, Integer};
use std::slice;
use std::sync::OnceLock;

pub struct Big {
    base: Integer,
    modulus: Integer,
    digits: i64,
    is_binary: bool,
    /// Powers of the base, from the modulus down. The square of each is a multiple of the one before.
    roots: OnceLock<Vec<Integer>>,
    /// The powers of the base that fit a word and have a power of 2 as their exponent, the largest first.
    short_powers: OnceLock<Vec<(Integer, i64)>>,
}

/// A valuation of more than so many words is left to GMP, whose search for it is not quadratic.
const STRIPPED_WORDS: usize = 32;

/// From so many words, Newton's iteration inverts faster than Euclid's algorithm.
const NEWTON_WORDS: usize = 8;

/// Modulo the first of the moduli, each of which divides the square of the next.
fn inverse_by_newton(a: &Integer, moduli: &[Integer]) -> Option<Integer> {
    let [modulus, root, ..] = moduli else { return a.invert_ref(moduli.first()?).map(Integer::from) };
    let inverse = inverse_by_newton(&(a % root).complete(), &moduli[1..])?;
    let error = (1 - (a * &inverse).complete()) % modulus;
    Some((error * &inverse + inverse) % modulus)
}

impl Big {
    fn roots(&self) -> &[Integer] {
        self.roots.get_or_init(|| {
            let is_long = |digits: u32| digits > 1 && digits * self.base.significant_bits() > 128;
            let halves = std::iter::successors(Some(self.digits as u32), |&n| is_long(n).then(|| n.div_ceil(2)));
            halves.map(|digits| self.base.clone().pow(digits)).collect()
        })
    }

    fn short_powers(&self) -> &[(Integer, i64)] {
        self.short_powers.get_or_init(|| {
            let squared =
                |(power, n): &(Integer, i64)| (power.significant_bits() <= 32).then(|| (power.clone().square(), 2 * n));
            let mut powers: Vec<_> = std::iter::successors(Some((self.base.clone(), 1)), squared).collect();
            powers.reverse();
            powers
        })
    }

    /// Divides a nonzero integer by the base while it can, and returns how often.
    fn remove_base(&self, a: &mut Integer) -> i64 {
        let mut removed = 0;
        for (power, exponent) in if self.is_binary { &[] } else { self.short_powers() } {
            for _ in 0..STRIPPED_WORDS {
                if !a.is_divisible(power) {
                    break;
                }
                a.div_exact_mut(power);
                removed += exponent;
            }
            if removed >= exponent * STRIPPED_WORDS as i64 && a.is_divisible(power) {
                break;
            }
        }
        removed + if a.is_divisible(&self.base) { i64::from(a.remove_factor_mut(&self.base)) } else { 0 }
    }

    fn shrink(&self, mut n: Integer) -> Integer {
        self.shrink_in_place(&mut n);
        n
    }

    fn shrink_in_place(&self, n: &mut Integer) {
        if n.cmp_abs(&self.modulus).is_ge() {
            if self.modulus.as_limbs().len() > 8 {
                watch::checkpoint();
            }
            if self.is_binary { n.keep_bits_mut(self.digits as u32) } else { *n %= &self.modulus }
        }
    }
}

impl Ring for Big {
    const IS_FIXED_WIDTH: bool = false;
    type Residue = Integer;
    type Sum = Integer;
    /// The divisor n, and -1/modulus modulo n.
    type Reciprocal = (WordDivisor, u64);

    fn new(base: &Integer, digits: i64) -> Self {
        let (modulus, (roots, short_powers)) = (base.clone().pow(digits as u32), Default::default());
        Big { base: base.clone(), modulus, digits, is_binary: *base == 2, roots, short_powers }
    }

    fn base(&self) -> &Integer {
        &self.base
    }

    fn digits(&self) -> i64 {
        self.digits
    }

    fn modulus(&self) -> &Integer {
        &self.modulus
    }

    fn zero(&self) -> Integer {
        Integer::new()
    }

    fn small(&self, n: i64) -> Integer {
        self.shrink(n.into())
    }

    fn reduce(&self, n: &Integer) -> Integer {
        Integer::from(n % &self.modulus)
    }

    fn lift(&self, a: &Integer) -> Integer {
        a.clone().rem_euc(&self.modulus)
    }

    fn add(&self, a: &Integer, b: &Integer) -> Integer {
        self.shrink((a + b).into())
    }

    fn sub(&self, a: &Integer, b: &Integer) -> Integer {
        self.shrink((a - b).into())
    }

    fn mul(&self, a: &Integer, b: &Integer) -> Integer {
        self.shrink((a * b).into())
    }

    fn empty_sum(&self) -> Integer {
        Integer::new()
    }

    fn accumulate(&self, sum: &mut Integer, a: &Integer, b: &Integer) {
        *sum += a * b;
    }

    fn finish(&self, sum: Integer) -> Integer {
        self.shrink(sum)
    }

    fn invert(&self, a: &Integer) -> Step<Integer> {
        let moduli = if a.as_limbs().len() < NEWTON_WORDS { slice::from_ref(&self.modulus) } else { self.roots() };
        inverse_by_newton(a, moduli).ok_or_else(|| match a.gcd_ref(&self.base).complete() {
            factor if factor < self.base => Stop::Factor(factor),
            _ => Stop::DivisionByZero,
        })
    }

    fn reciprocals(&self, divisors: &[u64], out: &mut Vec<(WordDivisor, u64)>) -> Step<()> {
        out.clear();
        for &n in divisors {
            let divisor = WordDivisor::new(n, self.words());
            let inverse = inverse_mod(divisor.remainder(&self.modulus), n).ok_or(Stop::DivisionByZero)?;
            out.push((divisor, n - inverse));
        }
        Ok(())
    }

    /// Adds a multiple of the modulus that makes the division exact. Of those it guesses the one that also reduces.
    fn divide(&self, a: &mut Integer, (divisor, multiplier): &(WordDivisor, u64)) {
        let ((top, exponent), (bottom, length)) = (a.to_f64_exp(), self.modulus.to_f64_exp());
        let wraps = if exponent >= length { top / bottom * (1u64 << (exponent - length).min(60)) as f64 } else { 0.0 };
        *a += &self.modulus * divisor.nearest(divisor.product(divisor.remainder(a), *multiplier), -wraps as i64);
        divisor.divide_exactly(a);
        self.shrink_in_place(a);
    }

    fn dot_into<'a>(&self, out: &mut Integer, pairs: impl Iterator<Item = (&'a Integer, &'a Integer)>) {
        out.assign(0);
        pairs.for_each(|(a, b)| *out += a * b);
    }

    fn decrease(&self, a: &mut Integer, by: &Integer) {
        *a -= by;
        self.shrink_in_place(a);
    }

    fn increase(&self, a: &mut Integer, by: &Integer) {
        *a += by;
        self.shrink_in_place(a);
    }

    fn shift_up(&self, a: &Integer, k: i64) -> Integer {
        self.shrink(match k {
            _ if self.is_binary => (a << k as u32).into(),
            1 => (a * &self.base).into(),
            _ => self.base.clone().pow(k as u32) * a,
        })
    }

    fn strip(&self, a: &mut Integer, most: i64) -> i64 {
        if most == 0 || !a.is_divisible(&self.base) {
            return 0;
        }
        if a.is_zero() {
            return most;
        }
        // One factor is the usual case, and the search for more costs several divisions.
        a.div_exact_mut(&self.base);
        if most == 1 || !a.is_divisible(&self.base) {
            return 1;
        }
        let removed = 1 + self.remove_base(a);
        if removed > most {
            *a = self.shift_up(a, removed - most);
        }
        removed.min(most)
    }

    fn export(&self, a: &Integer, out: &mut [u64]) {
        self.lift(a).write_digits(out, Order::Lsf);
    }

    fn import_product(&self, words: &[u64]) -> Integer {
        let mut residue = self.shrink(Integer::from_digits(words, Order::Lsf));
        residue.shrink_to_fit();
        residue
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_valuation_is_stripped_on_both_sides_of_the_search_by_words() {
        for base in [2u64, 3, 35, 65537, (1 << 61) - 1].map(Integer::from) {
            let ring = Big::new(&base, 2500);
            for valuation in (0..70).chain([511, 1024, 1025, 1026, 1057, 2400]) {
                let mut a = ring.shift_up(&(-ring.base().clone() - 1), valuation);
                assert_eq!((ring.strip(&mut a, 2500), a), (valuation, -ring.base().clone() - 1));
            }
        }
    }

    #[test]
    fn long_inverses_are_inverses_and_a_composite_base_shows_its_factor() {
        for (base, digits) in [(2u64, 513), (3, 1001), (13, 433), (1_000_003, 77), (35, 300)] {
            let ring = Big::new(&base.into(), digits);
            for unit in
                [ring.modulus().clone() / 17 / base * base + 1u32, ring.modulus().clone() / -19 / base * base - 1u32]
            {
                assert_eq!(ring.lift(&ring.mul(&unit, &ring.invert(&unit).unwrap())), 1);
                assert!(matches!(ring.invert(&ring.shift_up(&unit, 1)), Err(Stop::DivisionByZero)));
                assert!(
                    base != 35 || matches!(ring.invert(&ring.mul(&unit, &7.into())), Err(Stop::Factor(n)) if n == 7)
                );
            }
        }
    }
}
