//! An ℓ-group in J(F_q) as a sum of cyclic groups, with discrete logarithms by baby and giant steps.

use super::auxiliary::Reduced;
use crate::jacobian::law::Class;
use crate::runtime::{Random, Step, Stop, watch};
use rug::Integer;
use std::collections::HashMap;

/// The most elements of order ℓ. The tables hold the square root of that many.
const MOST_ELEMENTS: f64 = 1e10;
/// A random class enlarges a proper subgroup at least half of the time.
const SPARE_DRAWS: u32 = 12;

type ReducedClass = Class<u64>;

pub struct Sylow<'a> {
    at: &'a Reduced,
    ell: u64,
    /// Each generator, and the exponent k of its order.
    pub basis: Vec<(ReducedClass, u32)>,
    /// Their multiples by ℓ^(k − 1), which are independent.
    pub bottoms: Vec<ReducedClass>,
    /// Each combination of the bottoms is a baby step less a giant step. Both come with their weights.
    baby_steps: HashMap<ReducedClass, Vec<u64>>,
    giant_steps: Vec<(ReducedClass, Vec<u64>)>,
}

/// What is left of a class once the basis has been taken off as far as it goes.
struct Remainder {
    class: ReducedClass,
    exponent: u32,
    bottom: ReducedClass,
    /// A generator of smaller order that it can replace, if its bottom is not new.
    replaces: Option<usize>,
}

impl<'a> Sylow<'a> {
    /// None if it is too large.
    pub fn generated(at: &'a Reduced, ell: u64, classes: &[ReducedClass]) -> Step<Option<Self>> {
        let (baby_steps, giant_steps) = (HashMap::new(), Vec::new());
        let mut group = Sylow { at, ell, basis: Vec::new(), bottoms: Vec::new(), baby_steps, giant_steps };
        for class in classes {
            if !group.insert(class.clone())? {
                return Ok(None);
            }
        }
        Ok(Some(group))
    }

    /// The whole ℓ-part of the group, from some of its elements. None if it is too large, or if points do not generate it.
    pub fn whole(at: &'a Reduced, ell: u64, classes: &[ReducedClass]) -> Step<Option<Self>> {
        let (exponent, mut random) = (at.order.clone().remove_factor(&ell.into()).1, Random::new(at.q));
        let Some(mut group) = Self::generated(at, ell, classes)? else { return Ok(None) };
        for _ in 0..2 * exponent + SPARE_DRAWS {
            if group.exponents().iter().sum::<u32>() == exponent {
                return Ok(Some(group));
            }
            let class = at.random_sum(at.law.genus().next_multiple_of(2), &mut random)?;
            if at.law.is_in_jacobian(&class) && !group.insert(at.part(&class, ell)?)? {
                break;
            }
        }
        Ok(None)
    }

    /// From the largest down.
    pub fn exponents(&self) -> Vec<u32> {
        let mut exponents = Vec::from_iter(self.basis.iter().map(|(_, k)| *k));
        exponents.sort_by(|a, b| b.cmp(a));
        exponents
    }

    /// All Σ w_i·step_i, with each w_i a multiple of its stride that is below its bound.
    fn steps(&self, sign: i64, ranges: impl Iterator<Item = (u64, u64)>) -> Step<Vec<(ReducedClass, Vec<u64>)>> {
        let (law, mut sums) = (&self.at.law, vec![(self.at.law.zero(), vec![0; self.bottoms.len()])]);
        for (i, (stride, bound)) in ranges.enumerate() {
            let step = law.multiple(&self.bottoms[i], sign * stride as i64)?;
            for index in 0..sums.len() * (bound.div_ceil(stride) as usize - 1) {
                watch::poll()?;
                let mut next = (law.add(&sums[index].0, &step)?, sums[index].1.clone());
                next.1[i] += stride;
                sums.push(next);
            }
        }
        Ok(sums)
    }

    fn tabulate(&mut self) -> Step<()> {
        let (ell, rank) = (self.ell, self.basis.len());
        let split = |i: usize| {
            if 2 * i + 1 == rank {
                ell.isqrt() + 1
            } else if 2 * i < rank {
                ell
            } else {
                1
            }
        };
        self.baby_steps = self.steps(1, (0..rank).map(|i| (1, split(i))))?.into_iter().collect();
        self.giant_steps = self.steps(-1, (0..rank).map(|i| (split(i), ell)))?;
        Ok(())
    }

    /// The weights of an element of order ℓ on the bottoms.
    pub fn weights(&self, bottom: &ReducedClass) -> Step<Option<Vec<u64>>> {
        for (step, giant) in &self.giant_steps {
            if let Some(baby) = self.baby_steps.get(&self.at.law.add(bottom, step)?) {
                return Ok(Some(baby.iter().zip(giant).map(|(a, b)| (a + b) % self.ell).collect()));
            }
        }
        Ok(None)
    }

    /// Each round matches the bottom of the class by generators of no smaller order, which lowers its own.
    fn divide(&self, mut class: ReducedClass) -> Step<(Vec<Integer>, Option<Remainder>)> {
        let (law, mut coordinates) = (&self.at.law, vec![Integer::new(); self.basis.len()]);
        while !class.is_zero() {
            let (mut bottom, mut next, mut exponent) = (class.clone(), law.multiple(&class, self.ell)?, 1);
            while !next.is_zero() {
                (next, bottom, exponent) = (law.multiple(&next, self.ell)?, next, exponent + 1);
                if exponent > self.at.order.significant_bits() {
                    return Err(Stop::fault("the order of a group does not kill a class"));
                }
            }
            let weights = self.weights(&bottom)?;
            let used = Vec::from_iter(weights.iter().flatten().copied().enumerate().filter(|&(_, weight)| weight != 0));
            let least = used.iter().map(|&(i, _)| i).min_by_key(|&i| self.basis[i].1);
            if least.is_none_or(|i| self.basis[i].1 < exponent) {
                return Ok((coordinates, Some(Remainder { class, exponent, bottom, replaces: least })));
            }
            for (i, weight) in used {
                let times = Integer::from(Integer::u_pow_u(self.ell as u32, self.basis[i].1 - exponent)) * weight;
                coordinates[i] += &times;
                class = law.add(&class, &law.multiple(&self.basis[i].0, -times)?)?;
            }
        }
        Ok((coordinates, None))
    }

    /// False if the group grows too large.
    fn insert(&mut self, mut class: ReducedClass) -> Step<bool> {
        while let Some(rest) = self.divide(class)?.1 {
            class = self.at.law.zero();
            if let Some(index) = rest.replaces {
                self.bottoms.swap_remove(index);
                class = self.basis.swap_remove(index).0;
            }
            self.basis.push((rest.class, rest.exponent));
            self.bottoms.push(rest.bottom);
            if (self.ell as f64).powi(self.basis.len() as i32) > MOST_ELEMENTS {
                return Ok(false);
            }
            self.tabulate()?;
        }
        Ok(true)
    }

    /// The coordinates of one of its elements on the basis.
    pub fn log(&self, class: &ReducedClass) -> Step<Vec<Integer>> {
        match self.divide(class.clone())? {
            (coordinates, None) => Ok(coordinates),
            _ => Err(Stop::fault("a class lies outside the group that was proved to hold it")),
        }
    }
}

impl Reduced {
    /// The part of the order that is prime to ℓ.
    pub fn cofactor(&self, ell: u64) -> Integer {
        self.order.clone().remove_factor(&ell.into()).0
    }

    /// The multiple of a class by that, which lies in the ℓ-part.
    pub fn part(&self, class: &ReducedClass, ell: u64) -> Step<ReducedClass> {
        self.law.multiple(class, self.cofactor(ell))
    }
}
