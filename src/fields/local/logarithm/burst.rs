//! Integrals of a solution of q·h′ + r·h = 0 between two nearby points of the algebra A = Z_p[x]/u, by bit bursts.
//!
//! The path stops at ever longer truncations of its end. A leg from a point of c digits to one of 3c needs N/c terms,
//! whose recurrence has weights of O(c) digits if q, r and u are short. So each of the log N legs is one [`Run`].

use crate::algebra::{Element, Poly, Polynomials, Quotients};
use crate::fields::local::cost::RATIO;
use crate::fields::{BurstSizes, LocalField, ShortIntegers, Tail, least_precision};
use crate::kernel::{Matrix, Run, Steps, Transfer, floor_log};
use crate::runtime::{Step, Stop, watch};
use rug::Integer;

/// q·h′ + r·h = 0, with q integral and of higher degree than r.
pub struct DifferentialEquation<'a, K: LocalField> {
    pub k: &'a K,
    pub u: &'a [Element<K>],
    pub q: Poly<K>,
    pub r: Poly<K>,
    /// At each point θ of the path, the n-th Taylor coefficients of h/h(θ) and of its inverse, and those of
    /// q/q(θ) and of its inverse, have valuation at least −n·`loss`.
    pub loss: i64,
}

/// The digits lost in the first n terms of a leg, over Z_p, where q and h are units of the ring of power series.
///
/// The computed series solves the equation up to an error ε, which comes from rounding and from the weights. So its
/// ratio to h is 1 + ∫ε/(qh). That integral divides by an integer up to n, and so does the integral of each moment.
fn burst_loss(p: u64, n: i64) -> i64 {
    2 * floor_log(p, n)
}

/// The Taylor coefficients c of h(θ + tδ)/h(θ) obey (m + 1)·q_0·c_(m+1) = −Σ_i ((m − i)·q_(i+1) + r_i)·c_(m−i).
/// Step m adds c_(m−j)/(m + 1) to the j-th moment, and c_m to the value at t = 1.
struct Leg {
    /// Each coefficient is the matrix by which it multiplies A.
    q: Vec<Matrix<Integer>>,
    r: Vec<Matrix<Integer>>,
    moments: usize,
}

impl Steps for Leg {
    fn step(&self, m: usize) -> Transfer {
        let (g, span) = (self.q[0].len(), self.r.len());
        let carry: Matrix<Integer> =
            self.q[0].iter().map(|row| row.iter().map(|c| Integer::from(c * (m + 1))).collect()).collect();
        let placed = |block: &Matrix<Integer>, place: usize| -> Matrix<Integer> {
            let entry = |row: &[Integer], j: usize| if j / g == place { row[j % g].clone() } else { Integer::new() };
            block.iter().map(|row| (0..span * g).map(|j| entry(row, j)).collect()).collect()
        };
        let weight = |a: usize, i: usize, b: usize| {
            Integer::from(&self.q[i + 1][a][b] * (i as i64 - m as i64)) - &self.r[i][a][b]
        };
        let newest = (0..g).map(|a| (0..span * g).map(|j| weight(a, j / g, j % g)).collect());
        Transfer {
            source: newest.chain((0..span - 1).flat_map(|i| placed(&carry, i))).collect(),
            feeds: (0..self.moments).map(|j| placed(&self.q[0], j)).chain([placed(&carry, 0)]).collect(),
            carry,
            denominator: (m + 1).into(),
        }
    }
}

impl<K: LocalField> DifferentialEquation<'_, K> {
    pub fn sizes(&self, count: usize) -> BurstSizes {
        let (k, degree) = (self.k, self.u.len() - 1);
        let coefficients =
            f64::from(k.longest(&self.q)) + (self.q.len() * (degree - 1)) as f64 * f64::from(k.longest(self.u));
        let modulus = k.bits().ceil();
        BurstSizes { degree, span: self.q.len() - 1, feeds: count + 1, modulus, coefficients }
    }

    /// The integrals of x^j·h/h(from), for j below `count`, which is at most the degree of q. Series are summed to
    /// the given digits. `blocks` overrides the cost model, and then every leg is short.
    pub fn integrals(
        &self,
        (from, to): (&[Element<K>], &[Element<K>]),
        count: usize,
        digits: i64,
        blocks: Option<bool>,
    ) -> Step<Vec<Poly<K>>> {
        let (k, u, sizes, digit) = (self.k, self.u, self.sizes(count), (self.k.prime() as f64).log2());
        assert!(K::HAS_SHORT_INTEGERS, "bit bursts need coefficients in Z_p");
        let (mut here, mut value) = (k.remainder(from, u), k.remainder(&[k.one()], u));
        let block_bytes = 2.0 * sizes.shape().bytes(sizes.modulus);
        let blocks_fit = block_bytes < watch::memory_cap() as f64;
        let mut totals = vec![Vec::new(); count];
        loop {
            let near = k.gauss_valuation(&k.poly_sub(to, &here)).min(k.digits());
            let is_last = RATIO * near >= least_precision(to).min(digits)
                || blocks.is_none() && sizes.is_last(near as f64 * digit);
            let next = if is_last { to.to_vec() } else { k.rounded(to, RATIO * near)? };
            let in_blocks = blocks.unwrap_or(!is_last && blocks_fit && sizes.short_leg(near as f64 * digit).1);
            let delta = k.poly_sub(&next, &here);
            let leg = || self.leg(&here, &delta, count, digits, is_last, in_blocks);
            let mut moments = watch::with_threads(watch::threads_within_memory(block_bytes), leg)?;
            let growth = moments.pop().unwrap_or_default();
            // The moments are of t^j, and x = θ + tδ.
            let scale = k.mul_mod(&value, &delta, u);
            for total in &mut totals {
                *total = k.poly_add(total, &k.mul_mod(&scale, &moments[0], u));
                let raised =
                    |pair: &[Poly<K>]| k.reduced(k.plus(k.poly_mul(&here, &pair[0]), &k.poly_mul(&delta, &pair[1])), u);
                moments = moments.windows(2).map(raised).collect();
            }
            if is_last {
                return Ok(totals);
            }
            (here, value) = (next, k.mul_mod(&value, &growth, u));
        }
    }

    /// The coefficients of a(θ + tδ), by Horner's rule.
    fn along(&self, a: &[Element<K>], theta: &[Element<K>], delta: &[Element<K>], length: usize) -> Vec<Poly<K>> {
        let (k, mut terms) = (self.k, vec![Vec::new(); length]);
        for (done, c) in a.iter().rev().enumerate() {
            for i in (0..length.min(done + 1)).rev() {
                let below = if i > 0 { k.poly_mul(&terms[i - 1], delta) } else { vec![c.clone()] };
                terms[i] = k.reduced(k.plus(k.poly_mul(&terms[i], theta), &below), self.u);
            }
        }
        terms
    }

    /// The integrals over 0 ≤ t ≤ 1 of t^j·h(θ + tδ)/h(θ), and then that ratio at t = 1.
    fn leg(
        &self,
        theta: &[Element<K>],
        delta: &[Element<K>],
        count: usize,
        digits: i64,
        is_long: bool,
        in_blocks: bool,
    ) -> Step<Vec<Poly<K>>> {
        let (k, u, p, span) = (self.k, self.u, self.k.prime(), self.q.len() - 1);
        let slope = k.gauss_valuation(delta).min(k.digits()) - self.loss;
        if slope < 1 {
            return Err(Stop::TooFewDigits);
        }
        let q = self.along(&self.q, theta, delta, span + 1);
        let r = self.along(&self.r, theta, delta, span);
        // The equation is scaled so that q_0 is a unit. Among long weights, it may as well be 1.
        let inverse = k.inverse_mod(&q[0], u)?;
        let scale = match (is_long, k.gauss_valuation(&inverse)) {
            (true, _) => inverse,
            (false, 0) => vec![k.one()],
            (false, _) => k.rounded(&inverse, 1)?,
        };
        let mut q: Vec<Poly<K>> = q.iter().map(|c| k.mul_mod(c, &scale, u)).collect();
        let r: Vec<Poly<K>> = r.iter().map(|c| k.mul_mod(&k.poly_mul(c, delta), &scale, u)).collect();
        if is_long {
            q[0] = k.remainder(&[k.one()], u);
        }
        let working = q.iter().chain(&r).map(|c| least_precision(c)).fold(least_precision(u).min(k.digits()), i64::min);
        // Term n of a moment is divided by at most n + count ≤ n·(count + 1).
        let tail = Tail::new(k, slope, count as i64 + 1);
        let omitted = tail.first_negligible(digits);
        let steps = omitted + count as i64;
        let (headroom, known) = (floor_log(p, steps), working - burst_loss(p, steps));
        if known < 1 {
            return Err(Stop::TooFewDigits);
        }
        // The power of p in the first term keeps the moments integral, and the modulus makes up for it.
        let mut window = vec![Integer::new(); span * (u.len() - 1)];
        window[0] = rug::ops::Pow::pow(Integer::from(p), headroom as u32);
        let leg = Leg { q: self.matrices(&q)?, r: self.matrices(&r)?, moments: count };
        let zeros = vec![vec![Integer::new(); u.len() - 1]; count + 1];
        let mut run = Run::new(k.residue_characteristic(), working + headroom, window, zeros);
        run.advance("tiny integrals", &leg, steps as usize, in_blocks)?;
        // Each step also multiplied everything by q_0.
        let inverse = k.power_mod(&k.inverse_mod(&q[0], u)?, &steps.into(), u);
        let known = known.min(tail.valuation(omitted));
        let ball = |sum: &Vec<Integer>| {
            let sum: Poly<K> = sum.iter().map(|c| k.shift(&k.big_integer(c), -headroom)).collect();
            k.add_error_to_all(&k.mul_mod(&sum, &inverse, u), known)
        };
        Ok(run.finish()?.1.iter().map(ball).collect())
    }

    /// The matrices by which these multiply A.
    fn matrices(&self, elements: &[Poly<K>]) -> Step<Vec<Matrix<Integer>>> {
        let matrix = |element: &Poly<K>| {
            let columns = self.k.multiples(element, self.u);
            let row = |a: usize| columns.iter().map(|column| self.k.signed_integer(&column[a])).collect();
            (0..columns.len()).map(row).collect()
        };
        elements.iter().map(matrix).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::algebra::LinearAlgebra;
    use crate::fields::{Ball, Qp};
    use crate::kernel::Big;
    use crate::runtime::Random;

    /// With h = w^(−½), the integral I of w′·h/h(a) from a to b has (w(a) + I/2)² = w(a)·w(b). The ends and w are
    /// blurred to `known` digits about other centres, and w(a) is divisible by p^`loss`. Returns the digits of I.
    fn check(p: u64, g: usize, loss: i64, (digits, known): (i64, i64), blocks: Option<bool>, seed: u64) -> Option<i64> {
        let (k, mut random) = (Qp::<Big>::new(&p.into(), digits), Random::new(seed));
        let mut short =
            |length: usize| (0..length).map(|_| k.integer(random.below(99) as i64 - 49)).collect::<Poly<Qp>>();
        let shifted = |a: &[Ball], n: i64| a.iter().map(|c| k.shift(c, n)).collect::<Poly<Qp>>();
        let (u, from) = ([short(g), vec![k.one()]].concat(), k.remainder(&k.monomial(1), &k.monomial(g.max(2))));
        let w = k.poly_add(&k.poly_mul(&u, &short(3)), &shifted(&short(g), loss));
        let at = |x: &[Ball]| k.remainder(&k.homogeneous(&w, w.len() - 1, x, &[k.one()]), &u);
        if k.gauss_valuation(&k.inverse_mod(&at(&from), &u).ok()?) < -loss {
            return None;
        }
        let long = k.scaled(&short(g), &k.inverse(&k.power(&k.integer(p as i64 + 1), &Integer::from(digits))).unwrap());
        let to = k.remainder(&k.poly_add(&from, &shifted(&long, loss + 1)), &u);
        let mut blurred = |a: &[Ball]| k.add_error_to_all(&k.poly_add(a, &shifted(&short(a.len()), known)), known);
        let (given, end, slope) = (blurred(&w), blurred(&to), k.derivative(&w));
        let equation =
            DifferentialEquation { k: &k, u: &u, q: k.poly_add(&given, &given), r: k.derivative(&given), loss };
        let integrals = equation.integrals((&from, &end), slope.len(), digits, blocks).unwrap();
        let integral = k.combination(&slope, &integrals);
        let root = k.poly_add(&at(&from), &k.scaled(&integral, &k.inverse(&k.integer(2)).unwrap()));
        let mut gap = k.poly_sub(&k.mul_mod(&root, &root, &u), &k.mul_mod(&at(&from), &at(&to), &u));
        assert!(
            !gap.iter_mut().any(|c| k.certify_nonzero(c)),
            "p = {p}, g = {g}, loss {loss}, seed {seed}, {blocks:?}"
        );
        assert!(k.gauss_valuation(&k.poly_sub(&root, &at(&from))) > loss);
        Some(least_precision(&integral))
    }

    #[test]
    fn integrals_of_a_square_root_have_their_closed_form_and_nearly_all_digits() {
        let mut checked = 0;
        for seed in 0..360 {
            let (p, g, loss) = ([3, 5, 11, 65537][seed % 4], 1 + seed / 4 % 3, [0, 0, 1, 2][seed / 12 % 4]);
            let (digits, blocks) = ([30, 90, 250][seed / 48 % 3], [None, Some(false), Some(true)][seed % 5 % 3]);
            let known = if seed % 7 == 0 { digits * 2 / 3 } else { digits };
            if let Some(reached) = check(p, g, loss, (digits, known), blocks, seed as u64) {
                assert!(
                    reached >= known - 2 * floor_log(p, 2 * digits) - 12 * loss,
                    "seed {seed}: {reached} of {known}"
                );
                checked += 1;
            }
        }
        assert!(checked > 200);
    }

    /// These blocks are multiplied by transforms.
    #[test]
    fn long_blocks_have_it_too_on_any_number_of_threads() {
        for threads in [1, 2] {
            let reached = watch::run(None, threads, 1 << 30, || check(101, 2, 0, (1500, 1500), Some(true), 1));
            assert!(reached.unwrap() > 1490);
        }
    }
}
