//! A coprime base: as much of a factorisation as gcds give.

use crate::runtime::{Result, watch};
use rug::Integer;
use std::sync::LazyLock;

/// Primes below this are always found. An element of a base that is not prime has only larger factors.
pub const TRIAL_BOUND: u32 = 1 << 16;

static SMALL_PRIMES: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let mut composite = vec![false; TRIAL_BOUND as usize];
    let is_new = |&n: &u32| {
        if !composite[n as usize] {
            (n * n..TRIAL_BOUND).step_by(n as usize).for_each(|multiple| composite[multiple as usize] = true);
        }
        !composite[n as usize]
    };
    (2..TRIAL_BOUND).filter(is_new).collect()
});

/// The first of the primes that divides n and is at most its square root.
fn next_small_factor(n: &Integer, mut primes: impl Iterator<Item = u32>) -> Option<u32> {
    let Some(word) = n.to_u64() else { return primes.find(|&q| n.is_divisible_u(q)) };
    primes.take_while(|&q| u64::from(q * q) <= word).find(|&q| word.is_multiple_of(q.into()))
}

/// Pairwise coprime integers above 1, such that each number added is a product of their powers.
/// Those below 2^32 are prime.
#[derive(Default)]
pub struct CoprimeBase(pub Vec<Integer>);

impl CoprimeBase {
    pub fn add(&mut self, n: &Integer) -> Result<()> {
        let (mut rest, mut primes) = (n.clone().abs(), SMALL_PRIMES.iter().copied());
        while let Some(q) = next_small_factor(&rest, &mut primes).map(Integer::from) {
            rest.remove_factor_mut(&q);
            self.insert(q)?;
        }
        self.insert(rest)
    }

    /// Splits the elements by their common factors with n, and adds no new prime.
    pub fn refine(&mut self, n: &Integer) -> Result<()> {
        let mut shared = Integer::from(1);
        for element in self.0.iter().filter(|element| element.significant_bits() > 32) {
            let mut rest = n.clone().abs();
            let mut common = rest.clone().gcd(element);
            while common > 1 && rest != 0 {
                rest.remove_factor_mut(&common);
                common = common.gcd(&rest);
            }
            if rest != 0 {
                shared *= n.clone().abs() / rest;
            }
        }
        self.insert(shared)
    }

    fn insert(&mut self, n: Integer) -> Result<()> {
        let mut pending = vec![n];
        while let Some(mut n) = pending.pop() {
            watch::poll()?;
            if n <= 1 || self.0.contains(&n) {
                continue;
            }
            while n.is_perfect_power() {
                let exact_root =
                    |k: u32| Some(n.clone().root_rem(Integer::new(), k)).filter(|(_, rest)| rest.is_zero());
                n = (2..).find_map(exact_root).map_or_else(Integer::new, |(root, _)| root);
            }
            match self.0.iter().map(|old| old.clone().gcd(&n)).enumerate().find(|(_, common)| *common > 1) {
                None => self.0.push(n),
                Some((index, common)) => {
                    let old = self.0.swap_remove(index);
                    pending.extend([old.remove_factor(&common).0, n.remove_factor(&common).0, common]);
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::valuation;
    use rug::ops::Pow;

    #[test]
    fn small_primes_and_their_powers_are_found_on_both_sides_of_a_word() {
        let primes = [2u32, 3, 65521, 4_294_967_291].map(Integer::from);
        for exponents in (0..70).flat_map(|twos| (0..5).map(move |last| [twos, 1, last, 1])) {
            let n = -primes.iter().zip(exponents).map(|(q, e)| q.clone().pow(e)).product::<Integer>();
            let mut base = CoprimeBase::default();
            (0..2).for_each(|_| base.add(&n).unwrap());
            base.0.sort();
            assert!(base.0.iter().eq(primes.iter().zip(exponents).filter(|(_, e)| *e > 0).map(|(q, _)| q)), "{n}");
            assert_eq!(primes.each_ref().map(|q| valuation(&n, q)), exponents.map(i64::from));
        }
    }
}
