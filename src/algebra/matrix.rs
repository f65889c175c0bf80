//! Matrices, as vectors of rows, and linear systems.

use super::{Echelon, Field, Polynomials};
use crate::kernel::Matrix;
use crate::runtime::{Step, watch};

pub fn transposed<T: Clone>(a: &[Vec<T>]) -> Matrix<T> {
    (0..a.first().map_or(0, Vec::len)).map(|j| a.iter().map(|row| row[j].clone()).collect()).collect()
}

pub trait LinearAlgebra: Field + Sized {
    fn matrix_mul(&self, a: &[Vec<Self::Element>], b: &[Vec<Self::Element>]) -> Step<Matrix<Self::Element>> {
        let columns = transposed(b);
        let mut product = Vec::with_capacity(a.len());
        for row in a {
            watch::poll()?;
            product.push(self.apply(&columns, row));
        }
        Ok(product)
    }

    fn apply(&self, a: &[Vec<Self::Element>], vector: &[Self::Element]) -> Vec<Self::Element> {
        a.iter().map(|row| self.dot(row.iter().zip(vector))).collect()
    }

    /// Σ weight·row.
    fn combination(&self, weights: &[Self::Element], rows: &[Vec<Self::Element>]) -> Vec<Self::Element> {
        weights.iter().zip(rows).fold(Vec::new(), |sum, (weight, row)| self.plus(sum, &self.scaled(row, weight)))
    }

    /// The solution of ax = 0 that has the given values at the columns without a pivot. The rows must be independent.
    fn kernel_vector(&self, a: Matrix<Self::Element>, free: &[Self::Element]) -> Step<Vec<Self::Element>> {
        let (width, mut form, mut x) = (a.len() + free.len(), Echelon::new(a), Vec::new());
        form.triangulate(self, width)?;
        form.back_substitute(self, None, free, &mut x);
        Ok(x)
    }

    /// The x with ax = b, for each of the right sides b. The matrix is square.
    fn solve(&self, a: Matrix<Self::Element>, sides: &[Vec<Self::Element>]) -> Step<Matrix<Self::Element>> {
        let (n, mut form) = (a.len(), Echelon::default());
        let rows = a
            .into_iter()
            .enumerate()
            .map(|(i, row)| row.into_iter().chain(sides.iter().map(move |side| side[i].clone())));
        form.reset(n, n + sides.len(), rows.flatten());
        form.triangulate(self, n)?;
        let solution = |side: usize| {
            watch::poll()?;
            let mut x = Vec::new();
            form.back_substitute(self, Some(n + side), &[], &mut x);
            Ok(x)
        };
        (0..sides.len()).map(solution).collect()
    }

    fn solve_one(&self, a: Matrix<Self::Element>, side: Vec<Self::Element>) -> Step<Vec<Self::Element>> {
        Ok(self.solve(a, &[side])?.swap_remove(0))
    }

    /// The nonzero rows of the reduced echelon form, each with the place of its leading 1. An entry that may be zero counts as
    /// zero, so their number is a lower bound on the rank.
    fn echelon_rows(&self, mut rows: Matrix<Self::Element>) -> Step<Vec<(usize, Vec<Self::Element>)>> {
        let mut done: Vec<(usize, Vec<Self::Element>)> = Vec::new();
        for column in 0..rows.first().map_or(0, Vec::len) {
            watch::poll()?;
            let certain = Vec::from_iter((0..rows.len()).filter(|&i| self.certify_nonzero(&mut rows[i][column])));
            let Some(best) = certain.into_iter().min_by_key(|&i| self.known_valuation(&rows[i][column])) else {
                continue;
            };
            let row = rows.swap_remove(best);
            let pivot = self.scaled(&row, &self.inverse(&row[column])?);
            for other in
                rows.iter_mut().chain(done.iter_mut().map(|(_, row)| row)).filter(|row| !self.is_zero(&row[column]))
            {
                *other = self.poly_sub(other, &self.scaled(&pivot, &other[column]));
            }
            done.push((column, pivot));
        }
        Ok(done)
    }

    fn inverse_matrix(&self, a: Matrix<Self::Element>) -> Step<Matrix<Self::Element>> {
        let entry = |i: usize, j: usize| if i == j { self.one() } else { self.zero() };
        let identity: Matrix<_> = (0..a.len()).map(|i| (0..a.len()).map(|j| entry(i, j)).collect()).collect();
        let mut inverse = transposed(&self.solve(a, &identity)?);
        // A product with an entry keeps more digits if its valuation is known.
        inverse.iter_mut().flatten().for_each(|c| _ = self.certify_nonzero(c));
        Ok(inverse)
    }

    fn determinant(&self, a: Matrix<Self::Element>) -> Step<Self::Element> {
        Echelon::new(a).determinant(self)
    }
}

impl<S: Field> LinearAlgebra for S {}
