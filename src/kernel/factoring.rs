//! Prime factors, by trial division, Pollard's rho and Lenstra's elliptic curves.
//!
//! The crates for the last cannot be cancelled, and a host needs that.

use super::{CoprimeBase, is_prime};
use crate::runtime::{Result, refuse, watch};
use rug::Integer;

const RHO_STEPS: u64 = 1 << 14;
/// For factors of 15, 20, 25 and 30 digits: the bound of the first stage, and the curves to expect (Zimmermann's table).
const LEVELS: [(u64, u64); 4] = [(2000, 25), (11_000, 90), (50_000, 300), (250_000, 700)];
/// The second stage goes this many times as far, in giant steps of a product of small primes.
const SECOND_STAGE: u64 = 100;
const WHEEL: u64 = 2310;

/// A proper factor of a composite, by Pollard's rho in Brent's form, within so many steps.
fn by_rho(n: &Integer, steps: u64) -> Result<Option<Integer>> {
    const BATCH: u64 = 64;
    let (mut shift, mut anchor, mut x, mut product) = (1u32, Integer::from(2), Integer::from(2), Integer::from(1));
    for step in 1..=steps {
        watch::poll()?;
        x = (x.square() + shift) % n;
        product = product * Integer::from(&x - &anchor) % n;
        if step % BATCH == 0 {
            watch::report("factoring", step as usize, steps as usize)?;
            match std::mem::replace(&mut product, 1.into()).gcd(n) {
                common if common == *n => (shift, x, anchor) = (shift + 1, 2.into(), 2.into()),
                common if common > 1 => return Ok(Some(common)),
                _ => {}
            }
        }
        if step.is_power_of_two() {
            anchor = x.clone();
        }
    }
    Ok(None)
}

/// The x of a point, as (X : Z).
type Projective = [Integer; 2];

/// Montgomery's curve modulo n, by its (A + 2)/4.
struct EllipticCurve<'a> {
    n: &'a Integer,
    constant: Integer,
}

impl EllipticCurve<'_> {
    fn sum(&self, a: &Projective, b: &Projective, difference: &Projective) -> Projective {
        let cross =
            |a: &Projective, b: &Projective| Integer::from(&a[0] - &a[1]) * Integer::from(&b[0] + &b[1]) % self.n;
        let (first, second) = (cross(a, b), cross(b, a));
        [
            Integer::from(&first + &second).square() * &difference[1] % self.n,
            (first - second).square() * &difference[0] % self.n,
        ]
    }

    fn double(&self, [x, z]: &Projective) -> Projective {
        let (plus, minus) = (Integer::from(x + z).square() % self.n, Integer::from(x - z).square() % self.n);
        let gap = Integer::from(&plus - &minus);
        [plus * &minus % self.n, (minus + &self.constant * &gap) * gap % self.n]
    }

    fn multiple(&self, point: &Projective, times: u64) -> Projective {
        let step = |[low, high]: [Projective; 2], bit: u32| match times >> bit & 1 {
            1 => [self.sum(&low, &high, point), self.double(&high)],
            _ => [self.double(&low), self.sum(&low, &high, point)],
        };
        let [low, _] = (0..times.ilog2()).rev().fold([point.clone(), self.double(point)], step);
        low
    }

    /// A number that vanishes modulo a prime if the point's order there is a prime between the bound and a multiple of it.
    fn second_stage(&self, point: &Projective, bound: u64, is_composite: &[bool]) -> Result<Integer> {
        let affine = |[x, z]: &Projective| z.clone().invert(self.n).map(|inverse| inverse * x % self.n).ok();
        let (twice, mut odd) = (self.double(point), vec![point.clone(), self.multiple(point, 3)]);
        (2..WHEEL as usize / 4 + 1).for_each(|i| odd.push(self.sum(&odd[i - 1], &twice, &odd[i - 2])));
        let is_spoke = |j: u64| [3, 5, 7, 11].iter().all(|p| !j.is_multiple_of(*p));
        let babies = Vec::from_iter(
            (1..).step_by(2).zip(&odd).filter(|(j, _)| is_spoke(*j)).filter_map(|(j, baby)| Some((j, affine(baby)?))),
        );
        let giant = self.multiple(point, WHEEL);
        let (mut steps, mut product) = ([giant.clone(), self.double(&giant)], Integer::from(1));
        for centre in (1..bound * SECOND_STAGE / WHEEL).map(|index| index * WHEEL) {
            watch::poll()?;
            let Some(x) = affine(&steps[0]) else { return Ok(steps[0][1].clone()) };
            for (_, baby) in babies
                .iter()
                .filter(|(j, _)| !is_composite[(centre + j) as usize] || !is_composite[(centre - j) as usize])
            {
                product *= Integer::from(&x - baby);
                product %= self.n;
            }
            steps = [steps[1].clone(), self.sum(&steps[1], &giant, &steps[0])];
        }
        Ok(product)
    }
}

/// On Suyama's curves, whose orders 12 divides.
fn by_curves(n: &Integer, bound: u64, count: u64) -> Result<Option<Integer>> {
    let mut is_composite = vec![false; (bound * SECOND_STAGE + WHEEL) as usize];
    for p in 2..=is_composite.len().isqrt() {
        watch::poll()?;
        if !is_composite[p] {
            is_composite.iter_mut().step_by(p).skip(p).for_each(|entry| *entry = true);
        }
    }
    let proper = |a: &Integer| Some(a.clone().gcd(n)).filter(|common| *common > 1 && common < n);
    for index in 0..count {
        watch::report("factoring", index as usize, count as usize)?;
        let (u, v) = (Integer::from(bound + index).square() - 5u32, Integer::from(4 * (bound + index)));
        let mut point = [&u, &v].map(|a| a.clone().square() * a);
        let Ok(inverse) = (point[0].clone() * &v * 16u32).invert(n) else { continue };
        let gap = v.clone() - &u;
        let curve = EllipticCurve { n, constant: gap.clone().square() * gap * (u * 3u32 + v) * inverse % n };
        for p in (2..=bound).filter(|&p| !is_composite[p as usize]) {
            watch::poll()?;
            point = curve.multiple(&point, p.pow(bound.ilog(p)));
        }
        if let Some(factor) = proper(&point[1]).map_or_else(
            || curve.second_stage(&point, bound, &is_composite).map(|a| proper(&a)),
            |factor| Ok(Some(factor)),
        )? {
            return Ok(Some(factor));
        }
    }
    Ok(None)
}

/// Each unit of effort allows twice the work. The default finds most factors of 22 digits.
fn proper_factor(n: &Integer, effort: u32) -> Result<Option<Integer>> {
    let mut found = by_rho(n, RHO_STEPS)?;
    let mut budget = (100_000 << effort) / n.significant_digits::<u64>().div_ceil(4).pow(2) as u64;
    for (bound, count) in LEVELS {
        let count = (2 * count).min(budget / bound);
        budget -= count * bound;
        if found.is_none() && count > 0 {
            found = by_curves(n, bound, count)?;
        }
    }
    Ok(found)
}

/// The primes that divide any of some nonzero integers, in order. `known` are factors that need not be found.
pub fn prime_factors(numbers: &[Integer], known: &[Integer], effort: u32) -> Result<Vec<Integer>> {
    let mut base = CoprimeBase::default();
    numbers.iter().try_for_each(|n| base.add(n))?;
    known.iter().filter(|&q| numbers.iter().any(|n| n.is_divisible(q))).try_for_each(|q| base.add(q))?;
    while let Some(composite) = base.0.iter().find(|n| !is_prime(n)) {
        let Some(factor) = proper_factor(composite, effort)? else {
            refuse!(
                Limit,
                "the proof needs the primes of the discriminant, and its factor {:.200} has not split; set the option factors to \
                 its primes, or raise the option effort",
                composite.to_string()
            );
        };
        base.refine(&factor)?;
    }
    base.0.sort();
    Ok(base.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_past_the_reach_of_rho_is_found_or_given_or_else_the_number_is_refused() {
        let prime = |digits: u32| Integer::from(Integer::u_pow_u(10, digits)).next_prime();
        let n = [prime(9).square() * prime(16) * prime(30) * 12];
        assert_eq!(prime_factors(&n, &[], 6).unwrap(), [2.into(), 3.into(), prime(9), prime(16), prime(30)]);
        let n = [prime(30) * prime(31)];
        assert!(prime_factors(&n, &[], 0).is_err());
        assert_eq!(prime_factors(&n, &[prime(31), prime(5)], 0).unwrap(), [prime(30), prime(31)]);
    }
}
