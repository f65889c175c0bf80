//! A small ℓ-group inside J(F_q) as a sum of cyclic groups, and Smith's form modulo a power of ℓ.

use super::cantor::{Mumford, SmallJacobian};
use crate::kernel::{Matrix, inverse_mod, split_small};
use std::collections::HashMap;

/// For a matrix modulo a power of ℓ below 2^32: its Smith invariants, and the columns of the change of basis on the
/// right. An invariant that is zero counts as the modulus.
pub fn smith(ell: u64, modulus: u64, mut rows: Matrix<u64>, width: usize) -> (Vec<u64>, Matrix<u64>) {
    let mut columns: Matrix<u64> = (0..width).map(|j| (0..width).map(|i| u64::from(i == j)).collect()).collect();
    let (mut invariants, less) = (vec![modulus; width], |a: u64, b: u64, c: u64| (a + (modulus - b) * c) % modulus);
    loop {
        let entries = rows.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &c)| (c, i, j)));
        let Some((pivot, i, j)) = entries.filter(|entry| entry.0 != 0).min_by_key(|entry| split_small(entry.0, ell).1)
        else {
            return (invariants, columns);
        };
        let (unit, pivot_row, pivot_column) = (split_small(pivot, ell).0, rows.swap_remove(i), columns[j].clone());
        invariants[j] = pivot / unit;
        let (power, inverse) = (invariants[j], inverse_mod(unit, modulus).unwrap_or(0));
        let ratio = |c: u64| c / power * inverse % modulus;
        for row in &mut rows {
            let times = ratio(row[j]);
            row.iter_mut().zip(&pivot_row).for_each(|(a, &b)| *a = less(*a, times, b));
        }
        for other in (0..width).filter(|&other| other != j) {
            let times = ratio(pivot_row[other]);
            columns[other].iter_mut().zip(&pivot_column).for_each(|(a, &b)| *a = less(*a, times, b));
        }
    }
}

pub struct Subgroup {
    /// Each element, by a number whose digits in the radices are its weights on the generators that were needed.
    numbers: HashMap<Mumford, u64>,
    radices: Vec<u64>,
    /// The orders of its cyclic summands, and the map onto each from those weights.
    pub orders: Vec<u64>,
    characters: Matrix<u64>,
}

fn digits(number: u64, radices: &[u64]) -> impl Iterator<Item = u64> {
    radices.iter().scan(number, |rest, radix| Some(std::mem::replace(rest, *rest / radix) % radix))
}

impl Subgroup {
    /// The group that some elements of ℓ-power order generate, unless it has more than `limit` elements.
    pub fn generated(
        jacobian: &SmallJacobian,
        ell: u64,
        generators: impl Iterator<Item = Mumford>,
        limit: u64,
    ) -> Option<Self> {
        Self::listed(jacobian, ell, generators, limit, u64::MAX)
    }

    /// The same for a group of known order, if the elements generate it. No more of them are drawn than it needs.
    pub fn whole(
        jacobian: &SmallJacobian,
        ell: u64,
        generators: impl Iterator<Item = Mumford>,
        order: u64,
    ) -> Option<Self> {
        Self::listed(jacobian, ell, generators, order, order).filter(|group| group.numbers.len() as u64 == order)
    }

    fn listed(
        jacobian: &SmallJacobian,
        ell: u64,
        generators: impl Iterator<Item = Mumford>,
        limit: u64,
        enough: u64,
    ) -> Option<Self> {
        let (mut elements, mut numbers) = (vec![Mumford::zero()], HashMap::from([(Mumford::zero(), 0)]));
        let (mut radices, mut relations) = (Vec::new(), Vec::new());
        for generator in generators {
            let (size, mut multiple) = (elements.len(), generator.clone());
            while !numbers.contains_key(&multiple) {
                if (elements.len() + size) as u64 > limit {
                    return None;
                }
                for index in 0..size {
                    elements.push(jacobian.add(&elements[index], &multiple));
                    numbers.insert(elements[elements.len() - 1].clone(), elements.len() as u64 - 1);
                }
                multiple = jacobian.add(&multiple, &generator);
            }
            if elements.len() > size {
                relations.push(numbers[&multiple]);
                radices.push((elements.len() / size) as u64);
            }
            if elements.len() as u64 == enough {
                break;
            }
        }
        let modulus = elements.len() as u64;
        let relation = |(i, &number): (usize, &u64)| {
            let mut row: Vec<u64> = digits(number, &radices).collect();
            row[i] = modulus - radices[i];
            row
        };
        let (orders, characters) =
            smith(ell, modulus, relations.iter().enumerate().map(relation).collect(), radices.len());
        let (orders, characters) = orders.into_iter().zip(characters).filter(|(order, _)| *order > 1).unzip();
        Some(Subgroup { numbers, radices, orders, characters })
    }

    /// The coordinates of an element in the cyclic summands; none if it is outside the group.
    pub fn log(&self, element: &Mumford) -> Option<Vec<u64>> {
        let number = *self.numbers.get(element)?;
        let value = |(character, order): (&Vec<u64>, &u64)| {
            digits(number, &self.radices).zip(character).map(|(digit, weight)| digit * weight).sum::<u64>() % order
        };
        Some(self.characters.iter().zip(&self.orders).map(value).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// y² = x³ − x over F_31 is supersingular with all its 2-torsion, so its group is Z/2 ⊕ Z/16.
    #[test]
    fn logarithms_are_an_isomorphism_onto_the_known_group() {
        let j = SmallJacobian::new(31, &[0, 30, 0, 1], None);
        let pairs =
            (0..31u64).flat_map(|x| (0..31).map(move |y| (x, y))).filter(|(x, y)| (y * y + x) % 31 == x * x * x % 31);
        let points: Vec<Mumford> = pairs.map(|(x, y)| j.class(&[(31 - x) % 31, 1], &[y])).collect();
        assert!(Subgroup::generated(&j, 2, points.iter().cloned(), 31).is_none());
        let group = Subgroup::generated(&j, 2, points.iter().cloned(), 32).unwrap();
        assert_eq!((group.orders.iter().min(), group.orders.iter().max()), (Some(&2), Some(&16)));
        for (a, b) in points.iter().flat_map(|a| points.iter().map(move |b| (a, b))) {
            let [x, y, sum] = [a, b, &j.add(a, b)].map(|point| group.log(point).unwrap());
            assert!((0..2).all(|i| (x[i] + y[i]) % group.orders[i] == sum[i]) && (x == y) == (a == b));
        }
    }
}
