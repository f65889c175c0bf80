//! The sums Σ_n t_(n+k)·w_n[i], for the coefficients t of s^(μ/2), and vectors w_n that arrive with n falling.

use crate::cohomology::frobenius::series::Recurrence;
use crate::kernel::{Matrix, Ring};
use crate::runtime::Step;
use rug::Integer;
use std::collections::VecDeque;

/// Clenshaw's method: Σ t_n·w_n is the right side at n = 0 of the transposed recurrence
///
/// ```text
/// 2n·s_0·c_n = w_n + Σ_i (μi − 2n)·s_i·c_(n+i).
/// ```
///
/// A rounding error in one equation is an error in its w_n, and the t_n are integral, so no digit is lost. The
/// weight of w_m in c_n is a coefficient of t·∫z^(n−1)/(2st), so it divides by no more than m.
// Threads write to neighbouring ones, which must not share a cache line.
#[repr(align(128))]
pub struct Clenshaw<'a, R: Ring> {
    recurrence: Recurrence<'a, R>,
    /// The w_(n−k), for each k.
    pending: VecDeque<Vec<R::Residue>>,
    /// For each k and i, the latest c, from the lowest index up.
    windows: Matrix<VecDeque<R::Residue>>,
    weights: Vec<R::Residue>,
    reciprocals: Vec<R::Reciprocal>,
    one: R::Residue,
    /// The c that last left a window. The next is written over it.
    spare: R::Residue,
}

impl<'a, R: Ring> Clenshaw<'a, R> {
    /// For k below deg s − 1, and i below `width`. Each w_n must be divisible by p to the
    /// [`series_loss`](crate::cohomology::frobenius::series::series_loss) of the largest n + k.
    pub fn new(ring: &'a R, s: &[Integer], mu: i64, width: usize) -> Step<Self> {
        Ok(Clenshaw {
            recurrence: Recurrence::new(ring, s, mu)?,
            pending: vec![vec![ring.zero(); width]; s.len() - 2].into(),
            windows: vec![vec![vec![ring.zero(); s.len() - 1].into(); width]; s.len() - 2],
            weights: Vec::new(),
            reciprocals: Vec::new(),
            one: ring.small(1),
            spare: ring.zero(),
        })
    }

    /// Row k holds the sums for each i.
    pub fn finish(self) -> Matrix<R::Residue> {
        self.windows.iter().map(|row| row.iter().map(|window| window[0].clone()).collect()).collect()
    }

    /// Each n is one less than the one before, and the last is 2 − deg s. It may exchange w for a used vector.
    pub fn add(&mut self, n: i64, w: &mut Vec<R::Residue>) -> Step<()> {
        let n = (n + self.windows.len() as i64 - 1) as u64;
        let Clenshaw { recurrence, pending, windows, weights, reciprocals, one, spare } = self;
        if weights.is_empty() {
            *weights = recurrence.transposed_weights(n);
        }
        let (ring, (unit, valuation)) = (recurrence.ring, recurrence.short_part(n.max(1)));
        ring.reciprocals(&[unit], reciprocals)?;
        std::mem::swap(&mut pending[0], w);
        pending.rotate_left(1);
        for (window, w) in windows.iter_mut().flatten().zip(pending.iter().flatten()) {
            let terms = weights.iter().zip(&*window).chain([(&*one, w)]);
            if n > 0 {
                ring.dot_into(spare, terms);
                recurrence.divide(spare, &reciprocals[0], valuation)?;
            } else {
                *spare = ring.dot(terms);
            }
            window.rotate_right(1);
            std::mem::swap(&mut window[0], spare);
        }
        recurrence.lower(weights);
        Ok(())
    }
}
