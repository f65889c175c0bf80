//! The dual form of Kedlaya's algorithm over a finite extension of Q_p, ramified or not.
//!
//! Let f′ be any polynomial whose coefficients are the p-th powers of those of f modulo p. Then x → x^p lifts to a map
//! from y² = f to y² = f′, and the operator U takes forms on the first curve to forms on the second. So the expansions
//! of the ω_i are those of f, and the test forms are those of f′. See docs/proofs/frobenius.md.

use super::cost::afford_semilinear;
use super::duality::frobenius_from;
use super::functionals::both_sides_of_twist;
use super::parameters::Parameters;
use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials};
use crate::fields::{Digits, Exported, Hensel, LocalField, least_precision};
use crate::kernel::Matrix;
use crate::runtime::{Step, Stop};

/// Frobenius from the cohomology of y² = `twisted` to that of y² = f.
fn step<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    twisted: &[Element<K>],
    parameters: &Parameters,
) -> Step<Matrix<Element<K>>> {
    afford_semilinear(parameters, k.degree())?;
    let (d, sides) = (f.len() - 1, both_sides_of_twist(k, [f, twisted], parameters)?);
    // Of the two roots of the quotient of the leading coefficients a′/a, the lift picks a^((p−1)/2) modulo p.
    let start = k.add_error(&k.power(&f[d], &(parameters.p / 2).into()), k.ramification_index());
    let ratio = k.sharpen_sqrt(&[k.div(&twisted[d], &f[d])?], &k.monomial(1), &[start])?;
    frobenius_from(k, [f, twisted], sides, &ratio[0], parameters.vanishing)
}

/// Frobenius on a chain of curves, each a lift of the last one's twist, that ends in a curve over the unramified W.
pub struct Chain<T> {
    /// The maps from each curve to the one before. There are none in an unramified field.
    pub approach: Vec<Matrix<T>>,
    /// The q-power map of the last curve.
    pub period: Matrix<T>,
}

impl<T> Chain<T> {
    pub fn exported<K: LocalField<Element = T>>(&self, k: &K, digits: i64) -> Chain<Exported<K>> {
        let approach = self.approach.iter().map(|map| k.export_matrix(map, digits)).collect();
        Chain { approach, period: k.export_matrix(&self.period, digits) }
    }
}

impl<T: Digits> Digits for Chain<T> {
    fn precisions(&self) -> Vec<i64> {
        [self.approach.precisions(), self.period.precisions()].concat()
    }
}

/// f must be integral, with a unit as leading coefficient and no repeated root modulo π.
pub fn chain<K: LocalField>(k: &K, mut f: Poly<K>, parameters: &Parameters) -> Step<Chain<Element<K>>> {
    let (e, mut approach) = (k.ramification_index(), Vec::new());
    // Once p^n ≥ e, a p^n-th power is a Teichmüller representative modulo p.
    let mut is_unramified = e == 1;
    while !is_unramified {
        let powers: Poly<K> = f.iter().map(|c| k.power(c, k.residue_characteristic())).collect();
        let parts = powers.iter().map(|c| k.unramified_part(c)).collect::<Step<Vec<_>>>()?;
        if least_precision(&powers) < e {
            return Err(Stop::TooFewDigits);
        }
        is_unramified = k.gauss_valuation(&k.poly_sub(&powers, &parts)) >= e;
        let twisted = if is_unramified { parts } else { powers };
        approach.push(step(k, &f, &twisted, parameters)?);
        f = twisted;
    }
    let sigma = k.frobenius_automorphism()?;
    let mut conjugate = step(k, &f, &f.iter().map(&sigma).collect::<Vec<_>>(), parameters)?;
    let mut period = conjugate.clone();
    for _ in 1..k.degree() / e as usize {
        conjugate = conjugate.iter().map(|row| row.iter().map(&sigma).collect()).collect();
        period = k.matrix_mul(&period, &conjugate)?;
    }
    Ok(Chain { approach, period })
}
