//! Small functions of integers.

use crate::runtime::watch;
use rug::ops::RemRounding;
use rug::{Integer, Rational};

/// The floor of log_p n, and 0 for n < 1: the largest valuation of any of 1, …, n.
pub fn floor_log(p: u64, n: i64) -> i64 {
    if n < 1 { 0 } else { i64::from((n as u64).ilog(p)) }
}

/// The valuation of a nonzero integer at `base`.
pub fn valuation(n: &Integer, base: &Integer) -> i64 {
    match (n.to_i64(), base.to_u64()) {
        (Some(n), Some(base @ 2..)) if n != 0 => split_small(n.unsigned_abs(), base).1,
        _ if n.is_divisible(base) => i64::from(n.clone().remove_factor(base).1),
        _ => 0,
    }
}

/// A positive n as its part prime to p, and its valuation.
pub fn split_small(mut n: u64, p: u64) -> (u64, i64) {
    let mut valuation = 0;
    while n.is_multiple_of(p) {
        (n, valuation) = (n / p, valuation + 1);
    }
    (n, valuation)
}

/// n modulo a word, in [0, modulus).
pub fn remainder(n: &Integer, modulus: u64) -> u64 {
    u32::try_from(modulus)
        .map_or_else(|_| Integer::from(n.rem_euc(modulus)).to_u64_wrapping(), |short| n.mod_u(short).into())
}

/// The residue of least absolute value.
pub fn nearest_to_zero(n: Integer, modulus: &Integer) -> Integer {
    let n = n.rem_euc(modulus);
    let below = Integer::from(&n - modulus);
    if below.cmp_abs(&n).is_lt() { below } else { n }
}

/// The same for a in [0, n), with n < 2^63.
pub fn nearest_word(a: u64, n: u64) -> i64 {
    if a > n / 2 { a as i64 - n as i64 } else { a as i64 }
}

pub fn product_mod(a: u64, b: u64, n: u64) -> u64 {
    a.checked_mul(b).map_or_else(|| (u128::from(a) * u128::from(b) % u128::from(n)) as u64, |product| product % n)
}

/// For n > 1.
pub fn power_mod(a: u64, exponent: u64, n: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
        let square = product_mod(power, power, n);
        if exponent >> bit & 1 == 1 { product_mod(square, a, n) } else { square }
    })
}

/// The inverse of a modulo n < 2^63, in [0, n).
pub fn inverse_mod(a: u64, n: u64) -> Option<u64> {
    let (mut r, mut s, mut x, mut y) = (n, a, 0i64, 1i64);
    while s != 0 {
        (r, s, x, y) = (s, r % s, y, x - (r / s) as i64 * y);
    }
    (r == 1).then(|| if x < 0 { x + n as i64 } else { x } as u64)
}

/// By GMP's Baillie–PSW test, which is exact below 2^64. That cannot be cancelled, so a long number first takes Fermat's.
pub fn is_prime(n: &Integer) -> bool {
    const LONG_BITS: u32 = 4096;
    let product = |a: &Integer, b: &Integer| {
        watch::checkpoint();
        Integer::from(a * b) % n
    };
    let is_composite = n.significant_bits() > LONG_BITS && power_by(&3.into(), n, product) != Some(3.into());
    *n > 1 && !is_composite && n.is_probably_prime(25) != rug::integer::IsPrime::No
}

/// a^|n| by repeated squaring; `None` stands for the empty product.
pub fn power_by<T: Clone>(a: &T, n: &Integer, mul: impl Fn(&T, &T) -> T) -> Option<T> {
    let size = n.as_abs();
    let bits = (0..size.significant_bits().checked_sub(1)?).rev();
    Some(bits.fold(a.clone(), |power, bit| {
        let square = mul(&power, &power);
        if size.get_bit(bit) { mul(&square, a) } else { square }
    }))
}

/// The rational root of that order which has the sign of r.
pub fn exact_root(r: &Rational, order: u32) -> Option<Rational> {
    if *r < 0 && order.is_multiple_of(2) {
        return None;
    }
    let root = |n: &Integer| Some(n.clone().root_rem(Integer::new(), order)).filter(|(_, rest)| rest.is_zero());
    Some((root(r.numer())?.0, root(r.denom())?.0).into())
}
