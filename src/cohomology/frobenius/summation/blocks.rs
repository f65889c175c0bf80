//! The series and Clenshaw's sums as one exact recurrence, for binary splitting.
//!
//! The window of the series is the source. Each sum is a feed, whose state is the right sides of the next d equations
//! of the transposed recurrence. Rounding those, or the window, is the same error as in single steps.

use crate::cohomology::frobenius::cost::block_shape;
use crate::cohomology::frobenius::parameters::Parameters;
use crate::kernel::{Matrix, Run, Steps, Transfer};
use crate::runtime::{Step, watch};
use rug::Integer;
use rug::ops::Pow;

struct Periods<'a> {
    parameters: &'a Parameters,
    s: &'a [Integer],
    /// The power of p that keeps the sums integral.
    scale: Integer,
}

/// The weight of b_(n−i) in the equation for 2n·s_0·b_n.
fn weight(s: &[Integer], mu: i64, n: i64, i: usize) -> Integer {
    Integer::from(&s[i] * ((mu + 2) * i as i64 - 2 * n))
}

fn diagonal(d: usize, entry: &Integer) -> Matrix<Integer> {
    (0..d).map(|i| (0..d).map(|j| if i == j { entry.clone() } else { Integer::new() }).collect()).collect()
}

fn scaled(a: &[Integer], by: &Integer) -> Vec<Integer> {
    a.iter().map(|c| Integer::from(c * by)).collect()
}

impl Periods<'_> {
    /// From the window of s^(−½) that ends at `from` to the one that ends at `to`, and the denominator.
    fn window(&self, from: i64, to: i64) -> (Matrix<Integer>, Integer) {
        let (d, lead) = (self.s.len() - 1, &self.s[0]);
        // With the denominator applied first, each division is exact, and earlier rows stay as they are.
        let denominator: Integer = (from + 1..=to).map(|n| Integer::from(lead * (2 * n))).product();
        let mut rows = diagonal(d, &denominator);
        for n in from + 1..=to {
            watch::checkpoint_in_loop((n - from) as usize);
            let weights: Vec<Integer> = (1..=d).rev().map(|i| weight(self.s, -1, n, i)).collect();
            let divisor = Integer::from(lead * (2 * n));
            let entry = |j: usize| Integer::from(Integer::dot(weights.iter().zip(rows.iter().map(|row| &row[j]))));
            rows[0] = (0..d).map(|j| entry(j).div_exact(&divisor)).collect();
            rows.rotate_left(1);
        }
        (rows, denominator)
    }

    /// Solves the transposed equation of index n, and carries its solution into the right sides below.
    fn sides(&self, n: i64) -> (Matrix<Integer>, Integer) {
        let d = self.s.len() - 1;
        if n == 0 {
            return (diagonal(d, &1.into()), 1.into());
        }
        let denominator = Integer::from(&self.s[0] * (2 * n));
        let mut rows = diagonal(d, &denominator);
        rows.rotate_left(1);
        rows.iter_mut().zip(1..).for_each(|(row, i)| row[0] = weight(self.s, self.parameters.mu(), n, i));
        (rows, denominator)
    }
}

impl Steps for Periods<'_> {
    fn step(&self, index: usize) -> Transfer {
        let (parameters, size, p) = (self.parameters, self.s.len() - 2, self.parameters.p as i64);
        let (highest, first) = parameters.first_sample(parameters.p);
        let (exponent, end) = (highest - 2 * index as i64, first as i64 + p * index as i64);
        let (window, window_denominator) = self.window((end - p).max(0), end);
        let (sides, sides_denominator) = self.sides(parameters.test_index(exponent) + size as i64 - 1);
        let (divisor, factor) = (exponent.abs().max(1), Integer::from(&self.scale * -exponent.signum()));
        let feed = |(k, i): (usize, usize)| {
            sides.iter().map(|row| scaled(&window[1 + i], &Integer::from(&row[size - 1 - k] * &factor))).collect()
        };
        let (of_window, of_sides) = (sides_denominator * divisor, Integer::from(&window_denominator * divisor));
        Transfer {
            feeds: (0..size * size).map(|place| (place / size, place % size)).map(feed).collect(),
            source: window.iter().map(|row| scaled(row, &of_window)).collect(),
            carry: sides.iter().map(|row| scaled(row, &of_sides)).collect(),
            denominator: window_denominator * of_window,
        }
    }
}

/// The sums that [`Sums`](super::clenshaw::Sums) would give for the images under U, times p^`shift`.
pub fn sums(parameters: &Parameters, s: &[Integer], shift: i64) -> Step<Matrix<Integer>> {
    let (d, base) = (s.len() - 1, Integer::from(parameters.p));
    let periods = Periods { parameters, s, scale: Integer::from(parameters.p).pow(shift as u32) };
    let start = diagonal(d, &1.into()).swap_remove(d - 1);
    let mut run = Run::new(&base, parameters.working, start, vec![vec![Integer::new(); d]; (d - 1) * (d - 1)]);
    let threads = watch::threads_within_memory(
        block_shape(d as f64).bytes(parameters.working as f64 * (parameters.p as f64).log2()),
    );
    watch::with_threads(threads, || {
        run.advance("Frobenius", &periods, parameters.exponents(parameters.p).len(), true)
    })?;
    Ok(run.finish()?.1.chunks(d - 1).map(|row| row.iter().map(|sides| sides[0].clone()).collect()).collect())
}
