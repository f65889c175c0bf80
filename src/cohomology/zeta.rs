//! The characteristic polynomial of Frobenius, from the traces of its powers.

use crate::algebra::{LinearAlgebra, Poly, transposed};
use crate::fields::{FiniteField, HasPrecision, LocalField};
use crate::runtime::{Error, Step, Stop};
use rug::Integer;
use rug::ops::Pow;

/// The powers of p that fix the trace of each F^k, k ≤ g. By Weil it is an integer of size at most 2g·q^(g/2).
pub fn weil_digits(p: u64, q: &Integer, g: usize) -> i64 {
    let bound_squared = q.clone().pow(g as u32) * (16 * g * g);
    (g as u32 / 2..).find(|&n| Integer::from(p).pow(2 * n) > bound_squared).map_or(0, i64::from)
}

/// The coefficients, from the constant term up, given the 2g × 2g matrix of the q-power map to [`weil_digits`].
pub fn characteristic_polynomial<K: LocalField>(k: &K, frobenius: &[Poly<K>]) -> Step<Vec<Integer>> {
    let (q, g) = (k.residue_field().size(), frobenius.len() / 2);
    let digits = k.ramification_index() * weil_digits(k.prime(), &q, g);
    // The trace of F^(a + ib) is the inner product of F^a and the transpose of F^(ib).
    let mut baby = vec![frobenius.to_vec()];
    while baby.len() * baby.len() < g {
        baby.push(k.matrix_mul(&baby[baby.len() - 1], frobenius)?);
    }
    let stride = transposed(&baby[baby.len() - 1]);
    let mut traces: Poly<K> = baby.iter().map(|m| (0..2 * g).fold(k.zero(), |sum, i| k.add(&sum, &m[i][i]))).collect();
    let mut giant = stride.clone();
    while traces.len() < g {
        traces.extend(baby.iter().map(|m| k.dot(m.iter().flatten().zip(giant.iter().flatten()))));
        if traces.len() < g {
            giant = k.matrix_mul(&giant, &stride)?;
        }
    }
    let (mut sums, mut top_down) = (Vec::new(), vec![Integer::from(1)]);
    for (trace, n) in traces[..g].iter().zip(1u32..) {
        if trace.precision() < digits {
            return Err(Stop::fault("a trace of Frobenius has lost digits"));
        }
        sums.push(k.signed_integer(&k.add_error(trace, digits))?);
        let newton: Integer = sums.iter().zip(top_down.iter().rev()).map(|(s, a)| Integer::from(s * a)).sum();
        if !newton.is_divisible_u(n) || sums[sums.len() - 1].clone().square() > q.clone().pow(n) * (4 * g * g) {
            return Err(Error::Internal("the traces of Frobenius break Weil's bounds".into()).into());
        }
        top_down.push(-newton / n);
    }
    Ok(mirrored(&q, &top_down))
}

/// All the coefficients from the constant term up, by the functional equation from the leading g + 1.
pub fn mirrored(q: &Integer, top_down: &[Integer]) -> Vec<Integer> {
    let g = top_down.len() - 1;
    (0..g).map(|i| q.clone().pow((g - i) as u32) * &top_down[i]).chain(top_down.iter().rev().cloned()).collect()
}
