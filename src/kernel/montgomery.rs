//! Residues of a fixed number of machine words, in Montgomery's form.
//!
//! The radix is 2^(64(L+1)), a word more than the modulus needs, so that one reduction serves a sum of
//! up to 2^64 products. At one word that would double the cost of a product, so there the radix is 2^64 and a
//! sum keeps its upper word reduced. Powers of 2 need no radix, and are reduced by a mask.

use super::{Ring, digits_in_words, inverse_mod};
use crate::runtime::{Step, Stop};
use rug::Integer;
use rug::integer::Order;
use rug::ops::{Pow, RemRounding};

/// Room for 2L + 1 words at the widest L. The compiler drops the words that a narrower L leaves alone.
const WIDE: usize = 14;
/// A wider product costs far more than a call, and a copy at each use would lengthen the build.
const INLINED_WORDS: usize = 3;

pub struct Montgomery<const L: usize> {
    base: Integer,
    modulus: Integer,
    prime: u64,
    words: [u64; L],
    /// -1/modulus and 1/prime, modulo 2^64.
    minus_modulus_inverse: u64,
    prime_inverse: u64,
    radix_squared: [u64; L],
    powers: Vec<[u64; L]>,
    /// For a small prime: the inverses modulo p, by the remainder of the stored form.
    first_inverses: Vec<Option<[u64; L]>>,
}

fn word_inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
}

#[inline(always)]
fn add_words<const L: usize>(a: &[u64; L], b: &[u64; L]) -> [u64; L] {
    let mut carry = false;
    std::array::from_fn(|i| {
        let word;
        (word, carry) = a[i].carrying_add(b[i], carry);
        word
    })
}

#[inline(always)]
fn sub_words<const L: usize>(a: &[u64; L], b: &[u64; L]) -> [u64; L] {
    let mut borrow = false;
    std::array::from_fn(|i| {
        let word;
        (word, borrow) = a[i].borrowing_sub(b[i], borrow);
        word
    })
}

fn to_words<const L: usize>(n: &Integer) -> [u64; L] {
    let mut words = [0; L];
    n.write_digits(&mut words, Order::Lsf);
    words
}

impl<const L: usize> Montgomery<L> {
    const RADIX_WORDS: usize = if L == 1 { 1 } else { L + 1 };

    #[inline]
    fn remainder(&self, a: &[u64; L]) -> u64 {
        let step =
            |rest: u64, &word: &u64| ((u128::from(rest) << 64 | u128::from(word)) % u128::from(self.prime)) as u64;
        a[..L - 1].iter().rev().fold(a[L - 1] % self.prime, step)
    }

    fn first_inverse(&self, remainder: u64) -> Option<[u64; L]> {
        inverse_mod(remainder, self.prime).map(|n| self.mul(&self.small(n as i64), &self.radix_squared))
    }

    #[inline(always)]
    fn product(&self, a: &[u64; L], b: &[u64; L]) -> [u64; L] {
        let mut sum = [0; WIDE];
        self.add_product(&mut sum, a, b);
        self.reduced(sum)
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut [u64; WIDE], a: &[u64; L], b: &[u64; L]) {
        let mut overflow = false;
        for i in 0..L {
            let mut carry = 0;
            for j in 0..L {
                (sum[i + j], carry) = a[i].carrying_mul_add(b[j], sum[i + j], carry);
            }
            (sum[i + L], overflow) = sum[i + L].carrying_add(carry, overflow);
        }
        if L == 1 {
            sum[1] = sum[1].min(sum[1].wrapping_sub(self.words[0]));
        } else {
            sum[2 * L] = sum[2 * L].wrapping_add(u64::from(overflow));
        }
    }

    /// For a sum below radix·M, (sum + qM)/radix < 2M, so one subtraction is enough.
    #[inline(always)]
    fn reduced(&self, mut sum: [u64; WIDE]) -> [u64; L] {
        if self.prime == 2 {
            sum[L - 1] &= self.words[L - 1].wrapping_sub(1);
            return std::array::from_fn(|i| sum[i]);
        }
        let mut overflow = false;
        for i in 0..Self::RADIX_WORDS {
            let (q, mut carry) = (sum[i].wrapping_mul(self.minus_modulus_inverse), 0);
            for j in 0..L {
                (sum[i + j], carry) = q.carrying_mul_add(self.words[j], sum[i + j], carry);
            }
            (sum[i + L], overflow) = sum[i + L].carrying_add(carry, overflow);
        }
        self.sub(&std::array::from_fn(|i| sum[Self::RADIX_WORDS + i]), &self.words)
    }

    #[inline(never)]
    fn wide_product(&self, a: &[u64; L], b: &[u64; L]) -> [u64; L] {
        self.product(a, b)
    }

    #[inline(never)]
    fn add_wide_product(&self, sum: &mut [u64; WIDE], a: &[u64; L], b: &[u64; L]) {
        self.add_product(sum, a, b);
    }

    #[inline(never)]
    fn reduced_wide(&self, sum: &[u64; WIDE]) -> [u64; L] {
        self.reduced(*sum)
    }

    /// a/p if p divides it: Hensel's division leaves no borrow exactly then.
    #[inline]
    fn exact_quotient(&self, a: &[u64; L]) -> Option<[u64; L]> {
        if self.prime == 2 {
            return (a[0] & 1 == 0).then(|| std::array::from_fn(|i| a[i] >> 1 | a.get(i + 1).map_or(0, |up| up << 63)));
        }
        let mut borrow = 0u64;
        let quotient = std::array::from_fn(|i| {
            let (rest, under) = a[i].overflowing_sub(borrow);
            let word = rest.wrapping_mul(self.prime_inverse);
            borrow = word.carrying_mul(self.prime, 0).1.wrapping_add(u64::from(under));
            word
        });
        (borrow == 0).then_some(quotient)
    }
}

impl<const L: usize> Ring for Montgomery<L> {
    const IS_FIXED_WIDTH: bool = true;
    type Residue = [u64; L];
    type Sum = [u64; WIDE];
    type Reciprocal = [u64; L];

    fn new(base: &Integer, _digits: i64) -> Self {
        Self::narrow(base, digits_in_words(base.to_u64_wrapping(), L))
    }

    fn narrow(base: &Integer, digits: i64) -> Self {
        let prime = base.to_u64_wrapping();
        assert!((1..=digits_in_words(prime, L)).contains(&digits), "the digits do not fit the words");
        // The mask reduces only the last word.
        let digits = if prime == 2 { digits_in_words(prime, L) } else { digits };
        let modulus = base.clone().pow(digits as u32);
        let words: [u64; L] = to_words(&modulus);
        let radix_bits = if prime == 2 { 0 } else { 64 * Self::RADIX_WORDS as u32 };
        let mut ring = Montgomery {
            radix_squared: to_words(&((Integer::from(1) << (2 * radix_bits)) % &modulus)),
            minus_modulus_inverse: word_inverse(words[0]).wrapping_neg(),
            prime_inverse: word_inverse(prime),
            powers: Vec::new(),
            first_inverses: Vec::new(),
            base: base.clone(),
            modulus,
            prime,
            words,
        };
        let step = ring.small(prime as i64);
        let powers = std::iter::successors(Some(ring.small(1)), |power| Some(ring.mul(power, &step)));
        ring.powers = powers.take(digits as usize).collect();
        ring.first_inverses = (0..prime).take_while(|_| prime < 32).map(|n| ring.first_inverse(n)).collect();
        ring
    }

    fn base(&self) -> &Integer {
        &self.base
    }

    #[inline]
    fn digits(&self) -> i64 {
        self.powers.len() as i64
    }

    fn modulus(&self) -> &Integer {
        &self.modulus
    }

    #[inline]
    fn zero(&self) -> [u64; L] {
        [0; L]
    }

    #[inline]
    fn small(&self, n: i64) -> [u64; L] {
        let size = self.mul(&std::array::from_fn(|i| if i == 0 { n.unsigned_abs() } else { 0 }), &self.radix_squared);
        if n < 0 { self.sub(&[0; L], &size) } else { size }
    }

    fn reduce(&self, n: &Integer) -> [u64; L] {
        match n.to_i64() {
            Some(n) => self.small(n),
            None => self.mul(&to_words(&n.clone().rem_euc(&self.modulus)), &self.radix_squared),
        }
    }

    fn lift(&self, a: &[u64; L]) -> Integer {
        Integer::from_digits(&self.import_product(a), Order::Lsf)
    }

    #[inline(always)]
    fn add(&self, a: &[u64; L], b: &[u64; L]) -> [u64; L] {
        self.sub(&add_words(a, b), &self.words)
    }

    /// For −M ≤ a − b < M. As M has a bit to spare, the top bit of the difference is its sign. A mask from the borrow
    /// would be compiled to a branch, which the processor cannot predict.
    #[inline(always)]
    fn sub(&self, a: &[u64; L], b: &[u64; L]) -> [u64; L] {
        let difference = sub_words(a, b);
        let mask = (difference[L - 1].cast_signed() >> 63).cast_unsigned();
        add_words(&difference, &self.words.map(|word| word & mask))
    }

    #[inline(always)]
    fn mul(&self, a: &[u64; L], b: &[u64; L]) -> [u64; L] {
        if L < INLINED_WORDS { self.product(a, b) } else { self.wide_product(a, b) }
    }

    #[inline(always)]
    fn empty_sum(&self) -> [u64; WIDE] {
        [0; WIDE]
    }

    #[inline(always)]
    fn accumulate(&self, sum: &mut [u64; WIDE], a: &[u64; L], b: &[u64; L]) {
        if L <= INLINED_WORDS { self.add_product(sum, a, b) } else { self.add_wide_product(sum, a, b) }
    }

    #[inline(always)]
    fn finish(&self, sum: [u64; WIDE]) -> [u64; L] {
        if L <= INLINED_WORDS { self.reduced(sum) } else { self.reduced_wide(&sum) }
    }

    /// Newton's iteration from the inverse modulo p: x(1 + e)(1 + e²)…, with e = 1 - ax.
    fn invert(&self, a: &[u64; L]) -> Step<[u64; L]> {
        let remainder = self.remainder(a);
        let tabled = self.first_inverses.get(remainder as usize).copied();
        let mut x = tabled.unwrap_or_else(|| self.first_inverse(remainder)).ok_or(Stop::DivisionByZero)?;
        let one = self.powers[0];
        let mut error = self.sub(&one, &self.mul(a, &x));
        for _ in 1..self.powers.len().next_power_of_two().ilog2() {
            x = self.mul(&x, &self.add(&one, &error));
            error = self.mul(&error, &error);
        }
        Ok(self.mul(&x, &self.add(&one, &error)))
    }

    fn reciprocals(&self, divisors: &[u64], out: &mut Vec<[u64; L]>) -> Step<()> {
        // Taken as a stored form, n is the residue n/radix. The inverse of that, times 1/radix, is 1/n.
        let stored = |n: u64| std::array::from_fn(|i| if i == 0 { n } else { 0 });
        // Two running products, of the even and of the odd places, do not wait for each other.
        let (mut product, mut other) = (self.powers[0], self.powers[0]);
        out.resize(divisors.len(), [0; L]);
        for (before, &n) in out.iter_mut().zip(divisors) {
            (*before, product, other) = (product, other, self.mul(&product, &stored(n)));
        }
        let both = self.mul(&self.invert(&self.mul(&product, &other))?, &stored(1));
        let (mut rest, mut other) = (self.mul(&both, &product), self.mul(&both, &other));
        for (inverse, &n) in out.iter_mut().zip(divisors).rev() {
            (*inverse, rest, other) = (self.mul(inverse, &rest), other, self.mul(&rest, &stored(n)));
        }
        Ok(())
    }

    #[inline(always)]
    fn divide(&self, a: &mut [u64; L], by: &[u64; L]) {
        *a = self.mul(a, by);
    }

    #[inline]
    fn shift_up(&self, a: &[u64; L], k: i64) -> [u64; L] {
        self.mul(a, &self.powers[k as usize])
    }

    /// The radix is a unit, so the stored form divides by p as the residue does.
    #[inline]
    fn strip(&self, a: &mut [u64; L], most: i64) -> i64 {
        let mut removed = 0;
        while removed < most
            && let Some(quotient) = self.exact_quotient(a)
        {
            *a = quotient;
            removed += 1;
        }
        removed
    }

    #[inline]
    fn export(&self, a: &[u64; L], out: &mut [u64]) {
        out[..L].copy_from_slice(a);
    }

    #[inline(always)]
    fn import_product(&self, words: &[u64]) -> [u64; L] {
        let mut sum = std::array::from_fn(|i| if i <= 2 * L { words.get(i).copied().unwrap_or(0) } else { 0 });
        if L == 1 && (sum[2] != 0 || sum[1] >= self.words[0]) {
            sum[1] = ((u128::from(sum[2]) << 64 | u128::from(sum[1])) % u128::from(self.words[0])) as u64;
        }
        self.finish(sum)
    }

    #[inline(always)]
    fn words(&self) -> usize {
        L
    }
}
