//! Measured costs of the Cartier method beside the ladder's. No result depends on them.

use crate::algebra::{Field, LinearAlgebra, Polynomials};
use crate::cohomology::frobenius::Parameters;
use crate::curve::equation::genus;
use crate::fields::PrimeField;
use crate::runtime::{Step, watch};

/// A curve keeps its series, so they may take no more than this, nor over a quarter of the memory allowed.
const MOST_BYTES: f64 = 48e6;
/// For four points in low genus, the two methods are level where p times the digits is this times the genus. The ladder
/// needs the digits of Frobenius only for the unit-root subspace.
const LEVEL: f64 = 140.0;
const LEVEL_FOR_UNIT_ROOT: f64 = 360.0;

const LARGEST_TESTED_PRIME: u64 = 23;

/// A guess of the digits that a height loses to the inverse of U − 1.
pub fn loss(anomaly: i64) -> i64 {
    3 * anomaly
}

/// A guess of the anomaly, for y² = f over F_p, which spares an attempt. Modulo p, #J(F_p) is the determinant of 1 less
/// the matrix of Cartier and Manin. At a larger prime it is so seldom zero that the test does not pay.
pub fn likely_anomaly(p: u64, f: &[u64]) -> Step<i64> {
    if p > LARGEST_TESTED_PRIME {
        return Ok(0);
    }
    let (k, g) = (PrimeField(p), genus(f));
    let power = k.poly_power(f, p as usize / 2);
    let coefficient = |i: usize, j: usize| (i * p as usize).checked_sub(j).map_or(0, |n| k.coefficient(&power, n));
    let row = |i: usize| (1..=g).map(|j| k.sub(&u64::from(i == j), &coefficient(i, j))).collect();
    Ok(i64::from(k.determinant((1..=g).map(row).collect())? == 0))
}

/// Whether it is the faster way to the heights of divisors with so many points, and so many pairs of points. In the
/// first number a point counts for the square of its degree.
pub fn pays(parameters: &Parameters, [points, pairs]: [usize; 2], is_unit_root: bool) -> bool {
    let (p, d, digits) = (parameters.p as f64, parameters.degree as f64, parameters.vanishing as f64);
    let (g, residue_bytes) = (((d - 1.0) / 2.0).floor(), parameters.working as f64 * p.log2() / 8.0 + 16.0);
    let bytes = (d * digits * (p + d) + 10.0 * d * d + 2.0 * points as f64 * p * digits) * residue_bytes;
    // The sums over the roots of unity take time p².
    let work = p * digits * (1.0 + p / (7.0 * d * (d + 8.0))) * (24 + 2 * points + pairs) as f64 / 36.0;
    let level = if is_unit_root { LEVEL_FOR_UNIT_ROOT } else { LEVEL } * g * (g / 6.0).max(1.0);
    work <= level && bytes <= MOST_BYTES.min(watch::memory_cap() as f64 / 4.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By PARI, y² = x³ + x + c has 4, 4, 4, 9 and 9 points over F_5 for c = 0, 2, 3, 1 and 4, and y² = x³ + 3x + 2 has 5.
    #[test]
    fn the_guess_tells_whether_p_divides_the_number_of_points() {
        assert!((0..5).all(|c| likely_anomaly(5, &[c, 1, 0, 1]).unwrap() == 0));
        assert_eq!(likely_anomaly(5, &[2, 3, 0, 1]).unwrap(), 1);
    }
}
