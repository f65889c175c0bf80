//! How a symmetric endomorphism acts on H¹_dR: by the matrix [A, B; 0, Aᵀ] in the basis ω, ρ, with B antisymmetric.

use crate::algebra::{Field, LinearAlgebra, Polynomials, reversed, transposed};
use crate::fields::{Number, Numbers};
use crate::kernel::Matrix;

/// Column j of each block belongs to the image of the j-th form.
#[derive(Clone, Debug)]
pub struct Action {
    /// A.
    pub holomorphic: Matrix<Number>,
    /// B.
    pub mixed: Matrix<Number>,
}

impl Action {
    pub fn identity(g: usize) -> Self {
        let zero = vec![vec![Number::default(); g]; g];
        Action { holomorphic: zero.clone(), mixed: zero }.plus_scalar(&1.into())
    }

    pub fn plus_scalar(mut self, scalar: &Number) -> Self {
        self.holomorphic.iter_mut().enumerate().for_each(|(i, row)| row[i] = Numbers.add(&row[i], scalar));
        self
    }

    /// A multiple of it, plus a scalar.
    pub fn combined(&self, times: i64, plus: i64) -> Self {
        let scaled = |rows: &Matrix<Number>| rows.iter().map(|row| Numbers.scaled(row, &times.into())).collect();
        Action { holomorphic: scaled(&self.holomorphic), mixed: scaled(&self.mixed) }.plus_scalar(&plus.into())
    }

    /// On the holomorphic forms.
    pub fn trace(&self) -> Number {
        self.holomorphic.iter().enumerate().fold(Number::default(), |sum, (i, row)| Numbers.add(&sum, &row[i]))
    }

    /// g times it, less its trace.
    pub fn traceless(&self) -> Self {
        self.combined(self.holomorphic.len() as i64, 0).plus_scalar(&Numbers.neg(&self.trace()))
    }

    /// The trace of its square, which is the degree in t of its correspondence. None if that is no positive integer.
    pub fn degree(&self) -> Option<usize> {
        let [entries, mirrored] = [self.holomorphic.concat(), transposed(&self.holomorphic).concat()];
        Numbers.dot(entries.iter().zip(&mirrored)).as_integer()?.to_usize().filter(|&degree| degree > 0)
    }

    /// In the coordinate 1/x, where both halves of the basis come in the other order.
    pub fn inverted(&self) -> Self {
        let turned = |rows: &Matrix<Number>| rows.iter().rev().map(|row| reversed(row)).collect();
        Action { holomorphic: turned(&self.holomorphic), mixed: turned(&self.mixed) }
    }

    /// The numerator of the image of ρ_k, given those of the ρ_j.
    pub fn image_of_rho(&self, rhos: &[Vec<Number>], k: usize) -> Vec<Number> {
        Numbers.poly_add(&Numbers.combination(&self.holomorphic[k], rhos), &transposed(&self.mixed)[k])
    }

    /// The polynomial q = −4·Σ A_jk·x^(j−k−1) over j > k, which cancels the pole at infinity of 4·Σ A_jk·Z_k·ω_j.
    pub fn polar_part(&self) -> Vec<Number> {
        let add_row = |sum, (j, row): (usize, &Vec<Number>)| Numbers.plus(sum, &reversed(&row[..j]));
        Numbers.scaled(&self.holomorphic.iter().enumerate().fold(Vec::new(), add_row), &(-4).into())
    }
}
