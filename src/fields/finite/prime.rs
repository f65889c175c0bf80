//! F_p, for p < 2^63.

use crate::algebra::{Euclid, Field};
use crate::fields::FiniteField;
use crate::kernel::{inverse_mod, product_mod};
use crate::runtime::{Step, Stop};

pub struct PrimeField(pub u64);

impl Field for PrimeField {
    type Element = u64;

    fn integer(&self, n: i64) -> u64 {
        n.rem_euclid(self.0 as i64) as u64
    }

    fn zero(&self) -> u64 {
        0
    }

    fn add(&self, a: &u64, b: &u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    fn sub(&self, a: &u64, b: &u64) -> u64 {
        self.add(a, &(self.0 - b))
    }

    fn mul(&self, a: &u64, b: &u64) -> u64 {
        product_mod(*a, *b, self.0)
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a u64, &'a u64)> + Clone) -> u64 {
        let sum: u128 = pairs.map(|(a, b)| u128::from(a.checked_mul(*b).unwrap_or_else(|| self.mul(a, b)))).sum();
        u64::try_from(sum).map_or_else(|_| (sum % u128::from(self.0)) as u64, |short| short % self.0)
    }

    fn inverse(&self, a: &u64) -> Step<u64> {
        inverse_mod(*a, self.0).ok_or(Stop::DivisionByZero)
    }

    fn is_zero(&self, a: &u64) -> bool {
        *a == 0
    }

    fn certify_nonzero(&self, a: &mut u64) -> bool {
        *a != 0
    }
}

impl Euclid for PrimeField {}

impl FiniteField for PrimeField {
    fn size(&self) -> rug::Integer {
        self.0.into()
    }

    fn numbered(&self, index: u64) -> u64 {
        index % self.0
    }

    fn quadratic_character(&self, a: &u64) -> i64 {
        rug::Integer::from(*a).legendre(&self.0.into()).into()
    }
}

impl PrimeField {
    /// For odd p, by Cipolla's method: a power of t + √(t² − a), where that root is not in the field.
    pub fn square_root_of(&self, a: u64) -> Option<u64> {
        if self.quadratic_character(&a) <= 0 {
            return (a == 0).then_some(0);
        }
        let mut shifts = (0..self.0).map(|t| (t, self.sub(&self.mul(&t, &t), &a)));
        let (t, square) = shifts.find(|(_, square)| self.quadratic_character(square) < 0)?;
        let product = |x: &[u64; 2], y: &[u64; 2]| {
            let (even, odd) = ([y[0], self.mul(&y[1], &square)], [y[1], y[0]]);
            [even, odd].map(|y| self.dot(x.iter().zip(&y)))
        };
        crate::kernel::power_by(&[t, 1], &self.0.div_ceil(2).into(), product).map(|root| root[0].min(self.0 - root[0]))
    }
}
