//! Lattice reduction in integers, after Lenstra, Lenstra and Lovász, in de Weger's form with no fractions.

use super::Matrix;
use crate::runtime::{Result, watch};
use rug::Integer;

/// For independent rows: the determinants of the Gram matrices of the first ones, and those times the Gram–Schmidt weights.
fn gram_schmidt(rows: &[Vec<Integer>]) -> (Vec<Integer>, Matrix<Integer>) {
    let (mut d, mut weights) = (vec![Integer::from(1)], Matrix::<Integer>::new());
    for (i, row) in rows.iter().enumerate() {
        weights.push(Vec::new());
        for j in 0..=i {
            let product: Integer = row.iter().zip(&rows[j]).map(|(a, b)| Integer::from(a * b)).sum();
            let weight = (0..j).fold(product, |sum, l| (sum * &d[l + 1] - &weights[i][l] * &weights[j][l]) / &d[l]);
            if j < i { weights[i].push(weight) } else { d.push(weight) }
        }
    }
    (d, weights)
}

/// A reduced basis of the lattice that some independent rows span.
pub fn reduced_basis(mut rows: Matrix<Integer>) -> Result<Matrix<Integer>> {
    let ((mut d, mut weights), mut i) = (gram_schmidt(&rows), 1);
    while i < rows.len() {
        watch::poll()?;
        for j in (0..i).rev() {
            let times = weights[i][j].clone().div_rem_round(d[j + 1].clone()).0;
            let (row, lower) = (rows[j].clone(), [&weights[j][..], &d[j + 1..j + 2]].concat());
            rows[i].iter_mut().zip(row).chain(weights[i].iter_mut().zip(lower)).for_each(|(a, b)| *a -= b * &times);
        }
        let weight = weights[i][i - 1].clone();
        let swapped = (weight.clone().square() + &d[i - 1] * &d[i + 1]) / &d[i];
        if swapped.clone() * 100 >= d[i].clone() * 99 {
            i += 1;
            continue;
        }
        rows.swap(i - 1, i);
        weights.swap(i - 1, i);
        weights[i - 1].pop();
        weights[i].push(weight.clone());
        for later in &mut weights[i + 1..] {
            let old = later[i].clone();
            later[i] = (d[i + 1].clone() * &later[i - 1] - &weight * &old) / &d[i];
            later[i - 1] = (old * &swapped + &weight * &later[i]) / &d[i + 1];
        }
        (d[i], i) = (swapped, (i - 1).max(1));
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_volume_stays_and_a_planted_relation_comes_first(large in prop::array::uniform3(1u64 << 50..1 << 60), small in prop::array::uniform3(1..9i64)) {
            let last: Integer = large.iter().zip(small).map(|(&a, b)| Integer::from(a) * b).sum();
            let numbers = large.map(Integer::from).into_iter().chain([last]);
            let rows = Vec::from_iter(numbers.enumerate().map(|(i, n)| (0..4).map(|j| Integer::from(i == j)).chain([n]).collect::<Vec<_>>()));
            let reduced = reduced_basis(rows.clone()).unwrap();
            prop_assert_eq!(gram_schmidt(&reduced).0.pop(), gram_schmidt(&rows).0.pop());
            prop_assert!(reduced[0].iter().all(|c| c.clone().abs() < 60));
        }
    }
}
