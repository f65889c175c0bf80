//! Exact arithmetic over Q: real and rational roots, and a fraction from its digits.

use crate::algebra::{Euclid, Field, Polynomials};
use crate::fields::{FiniteField, IntegersMod, Number, Numbers, primitive_part};
use crate::kernel::nearest_to_zero;
use crate::runtime::{Step, watch};
use rug::ops::RemRounding;
use rug::{Integer, Rational};

/// The fraction with this residue whose two terms are below √(modulus/2), if there is one. Otherwise any fraction.
pub fn reconstructed(residue: &Integer, modulus: &Integer) -> Rational {
    let bound = Integer::from(modulus >> 1).sqrt();
    let (mut last, mut next) =
        ((modulus.clone(), Integer::new()), (residue.clone().rem_euc(modulus), Integer::from(1)));
    while next.0 > bound {
        let (quotient, remainder) = last.0.div_rem(next.0.clone());
        let cofactor = last.1 - quotient * &next.1;
        last = std::mem::replace(&mut next, (remainder, cofactor));
    }
    next.into()
}

/// That fraction, if its terms leave enough bits of the modulus unused that chance is unlikely.
pub fn short_fraction(residue: &Integer, modulus: &Integer) -> Option<Rational> {
    const SPARE_BITS: u32 = 16;
    let fraction = reconstructed(residue, modulus);
    (fraction.numer().significant_bits() + fraction.denom().significant_bits() + SPARE_BITS
        < modulus.significant_bits())
    .then_some(fraction)
}

/// Residues modulo a product of primes that grows.
pub struct Remainders {
    pub residues: Vec<Integer>,
    pub modulus: Integer,
}

impl Remainders {
    pub fn new(count: usize) -> Self {
        Remainders { residues: vec![Integer::new(); count], modulus: 1.into() }
    }

    pub fn extend(&mut self, prime: u64, residues: &[u64]) {
        let step = self.modulus.clone().invert(&prime.into()).unwrap_or_default() * &self.modulus;
        self.modulus *= prime;
        for (known, &new) in self.residues.iter_mut().zip(residues) {
            *known = ((new - known.clone()) * &step + &*known).rem_euc(&self.modulus);
        }
    }
}

/// By Sturm's theorem: the signs of his chain change as often at both ends of the line just if there is none.
pub fn has_real_root(f: &[Number]) -> Step<bool> {
    let (k, mut chain) = (Numbers, vec![f.to_vec(), Numbers.derivative(f)]);
    while chain[chain.len() - 1].len() > 1 {
        watch::poll()?;
        let rest = k.trimmed(k.remainder(&chain[chain.len() - 2], &k.monic(&chain[chain.len() - 1])?));
        let size = rest.last().map_or(Ok(k.one()), |lead| k.inverse(&lead.centre().to_rational().abs().into()))?;
        chain.push(k.scaled(&rest, &k.neg(&size)));
    }
    let changes = |is_left: bool| {
        let signs = Vec::from_iter(
            chain.iter().filter_map(|a| Some(a.last()?.centre().is_negative() ^ (is_left && a.len() % 2 == 0))),
        );
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    Ok(changes(true) != changes(false))
}

/// The rational roots of a nonzero polynomial.
///
/// The leading coefficient times such a root is an integer, and by Cauchy's bound at most twice the largest coefficient.
/// So it is read from the roots modulo a large power of a prime at which they are simple.
pub fn rational_roots(f: &[Number]) -> Step<Vec<Rational>> {
    let f = Numbers.trimmed(f.to_vec());
    let f = Numbers.quotient(&f, &Numbers.gcd(&f, &Numbers.derivative(&f))?);
    if f.len() < 2 {
        return Ok(Vec::new());
    }
    let (integral, mut prime) = (primitive_part(&f).0, IntegersMod(2.into()));
    let (lead, bound) =
        (&integral[f.len() - 1], integral.iter().map(|c| c.clone().abs() * 4).max().unwrap_or_default());
    let simple = loop {
        prime.0.next_prime_mut();
        let reduced = prime.reduce_all(&integral);
        if !lead.is_divisible(&prime.0) && prime.coprime(&reduced, &prime.derivative(&reduced))? {
            break prime.roots(&reduced)?;
        }
    };
    let mut roots = Vec::new();
    for mut root in simple {
        let mut k = prime.clone();
        while k.0 <= bound {
            watch::poll()?;
            k.0.square_mut();
            let a = k.reduce_all(&integral);
            root = k.sub(&root, &k.div(&k.evaluate(&a, &root), &k.evaluate(&k.derivative(&a), &root))?);
        }
        let candidate = Rational::from((nearest_to_zero(root * lead, &k.0), lead));
        roots.extend(Numbers.is_zero(&Numbers.evaluate(&f, &(&candidate).into())).then_some(candidate));
    }
    Ok(roots)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_roots_that_were_put_in_come_out(roots in prop::collection::vec((-900i64..900, 1i64..900), 0..5)) {
            let linear = |f: Vec<Number>, &(a, b): &(i64, i64)| Numbers.poly_mul(&f, &[(-a).into(), b.into()]);
            let mut found = rational_roots(&roots.iter().fold([-2, 0, 1].map(Number::from).into(), linear)).unwrap();
            let mut roots: Vec<Rational> = roots.into_iter().map(Rational::from).collect();
            roots.sort();
            roots.dedup();
            found.sort();
            prop_assert_eq!(found, roots);
        }

        #[test]
        fn a_fraction_comes_back_from_its_residue(a in -700i64..700, b in 1i64..700) {
            let modulus = Integer::from(1_000_003);
            let residue = Integer::from(b).invert(&modulus).unwrap() * a;
            prop_assert_eq!(reconstructed(&residue, &modulus), Rational::from((a, b)));
        }
    }
}
