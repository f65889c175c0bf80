//! The coefficients of s^(μ/2), for a polynomial s with a unit as constant term, from their recurrence
//!
//! ```text
//! 2n·s_0·b_n = Σ_i ((μ + 2)i − 2n)·s_i·b_(n−i).
//! ```

use crate::algebra::{Element, Poly, Polynomials};
use crate::fields::{INFINITE, LocalField, Number, least_precision, primitive_part};
use crate::kernel::{IntegerRing, Ring, Scalar, floor_log, split_small};
use crate::runtime::{Result, Step, Stop, refuse, watch};
use rug::Integer;
use rug::ops::NegAssign;
use std::ops::{Range, RangeInclusive};

pub type Visit<'a, A> = &'a mut dyn FnMut(&[<A as IntegerRing>::Integer]) -> Step<()>;

/// The powers of p lost in the coefficients up to the n-th.
///
/// s_0 must be a unit, and above 2 s must be a square modulo 4. Then s′/2 is integral, and s^(μ/2) is a unit among the
/// integral series. The computed series b solves sb′ = μ·(s′/2)·b + ε, where ε is zero to the working precision. So
/// b/s^(μ/2) − 1 is the integral of an integral multiple of ε, and up to the n-th coefficient that divides by an integer of
/// at most n.
pub fn series_loss(p: u64, n: i64) -> i64 {
    floor_log(p, n)
}

/// The s of a curve: the coefficients of a multiple of f as coprime integers, from the positive leading one down.
pub fn reversed_multiple(f: &[Number]) -> Vec<Integer> {
    let mut s = primitive_part(f).0;
    s.reverse();
    if s[0].is_negative() {
        s.iter_mut().for_each(NegAssign::neg_assign);
    }
    s
}

/// Steps between inversions and between polls, at one word a residue.
const BATCH: u64 = 512;

/// Refuses so many periods of p steps, if twice an index would not fit a word. That is years of work in any case.
pub fn require_short_indices(p: u64, periods: i64) -> Result<()> {
    if p.saturating_mul(periods as u64 + 1) >> 60 != 0 {
        refuse!(Limit, "Frobenius at p = {p} is past the limit of 2^60 terms of a series; choose a smaller prime");
    }
    Ok(())
}

/// s_0, if 2n·s_0 fits a word. The limits on genus and digits keep n below 2^25·p.
pub fn short_lead(s: &[Integer], p: u64) -> Option<u64> {
    s[0].to_u64().filter(|&lead| lead <= (1 << 36) / p)
}

pub struct Recurrence<'a, A: IntegerRing> {
    pub ring: &'a A,
    /// 2s_i and (μ + 2)i·s_i, for i from the degree down to 1; or their halves.
    doubled: Vec<A::Integer>,
    constants: Vec<A::Integer>,
    pub lead: Scalar<A>,
    /// The factor of n·b_n is the first, over the second.
    short_lead: u64,
    lead_inverse: Option<Scalar<A>>,
    /// 1 if the last coefficient of s is zero, so that the earliest place of a window has no weight; or else 0.
    pub idle: usize,
    /// Whether μ = −1, and the last coefficient that is not zero is a unit.
    pub is_self_adjoint: bool,
}

impl<'a, R: Ring> Recurrence<'a, R> {
    pub fn new(ring: &'a R, s: &[Integer], mu: i64) -> Step<Self> {
        let weighted = |weight: &dyn Fn(i64) -> i64| {
            (1..s.len()).rev().map(|i| ring.reduce(&(s[i].clone() * weight(i as i64)))).collect()
        };
        let (lead, short_lead) = (ring.reduce(&s[0]), short_lead(s, ring.base().to_u64_wrapping()));
        let lead_inverse = short_lead.is_none().then(|| ring.invert(&lead)).transpose()?;
        let (doubled, constants) = (weighted(&|_| 2), weighted(&|i| (mu + 2) * i));
        let idle = usize::from(s[s.len() - 1].is_zero());
        let is_self_adjoint = mu == -1 && !s[s.len() - 1 - idle].is_divisible(ring.base());
        Ok(Recurrence {
            ring,
            doubled,
            constants,
            lead,
            short_lead: 2 * short_lead.unwrap_or(1),
            lead_inverse,
            idle,
            is_self_adjoint,
        })
    }

    /// How many earlier coefficients have a weight.
    pub fn order(&self) -> usize {
        self.doubled.len() - self.idle
    }

    /// 2s_i, for i that much below the order.
    pub fn doubled(&self, below: usize) -> &R::Residue {
        &self.doubled[self.idle + below]
    }

    /// The weights of b_n in the equations for b_(n+1), …, b_(n+degree).
    pub fn transposed_weights(&self, n: u64) -> Vec<R::Residue> {
        let (ring, terms) = (self.ring, self.constants.iter().zip(&self.doubled).rev());
        terms.zip(n as i64 + 1..).map(|((c, s), later)| ring.sub(c, &ring.mul(s, &ring.small(later)))).collect()
    }

    /// From the transposed weights of n, those of n − 1.
    pub fn lower(&self, weights: &mut [R::Residue]) {
        weights.iter_mut().zip(self.doubled.iter().rev()).for_each(|(weight, s)| self.ring.increase(weight, s));
    }

    /// The short part of 2n·s_0, as a unit and a valuation.
    pub fn short_part(&self, n: u64) -> (u64, i64) {
        let (rest, valuation) = split_small(n, self.ring.base().to_u64_wrapping());
        (rest * self.short_lead, valuation)
    }
}

impl<'a, A: IntegerRing> Recurrence<'a, A> {
    /// For s_0 = 1, from both kinds of weight. They are halved unless `short_lead` is 2.
    fn monic(ring: &'a A, doubled: Vec<A::Integer>, constants: Vec<A::Integer>, short_lead: u64) -> Self {
        let lead = ring.scalars().small(1);
        Recurrence { ring, doubled, constants, lead, short_lead, lead_inverse: None, idle: 0, is_self_adjoint: false }
    }

    /// The weights of b_(n−degree), …, b_(n−1) in the equation for b_n.
    pub fn weights(&self, n: &Scalar<A>) -> Vec<A::Integer> {
        let mut weights = self.constants.clone();
        weights
            .iter_mut()
            .zip(&self.doubled)
            .for_each(|(c, s)| self.ring.lower_by(c, &self.ring.scalar_multiple(s, n)));
        weights
    }

    /// Divides by 2n·s_0, given the two parts of [`Recurrence::short_part`].
    #[inline(always)]
    pub fn divide(&self, side: &mut A::Integer, reciprocal: &Reciprocal<A>, valuation: i64) -> Step<()> {
        let ring = self.ring.scalars();
        for c in A::coordinates_mut(side) {
            if valuation > 0 && ring.strip(c, valuation) < valuation {
                return Err(Stop::fault("an integral recurrence left a remainder"));
            }
            if let Some(inverse) = &self.lead_inverse {
                *c = ring.mul(c, inverse);
            }
            ring.divide(c, reciprocal);
        }
        Ok(())
    }
}

type Reciprocal<A> = <<A as IntegerRing>::Scalars as Ring>::Reciprocal;

pub struct PowerCoefficients<'a, A: IntegerRing> {
    pub recurrence: Recurrence<'a, A>,
    pub index: u64,
    /// The latest coefficients, as many as the degree, ending with that of `index`.
    pub window: Vec<A::Integer>,
    divisors: Vec<u64>,
    reciprocals: Vec<Reciprocal<A>>,
    /// Those of the first steps, if they are known.
    first_reciprocals: &'a [Reciprocal<A>],
}

/// The parts prime to p of factor·n, for n in a range.
fn unit_parts(p: u64, factor: u64, steps: RangeInclusive<u64>, out: &mut Vec<u64>) {
    let (first, last) = steps.into_inner();
    assert!(factor.checked_mul(last).is_some(), "an index of a recurrence is too long");
    out.clear();
    out.extend((first..last + 1).map(|n| factor.wrapping_mul(n)));
    for n in (first.next_multiple_of(p)..last + 1).step_by(p as usize) {
        out[(n - first) as usize] = factor * split_small(n / p, p).0;
    }
}

/// What divides by the part of 2n that is prime to p, for n from 1 to the last.
pub fn reciprocals_of_steps<R: Ring>(ring: &R, last: u64) -> Step<Vec<R::Reciprocal>> {
    let (mut divisors, mut reciprocals) = (Vec::new(), Vec::new());
    unit_parts(ring.base().to_u64_wrapping(), 2, 1..=last, &mut divisors);
    ring.reciprocals(&divisors, &mut reciprocals).map(|()| reciprocals)
}

impl<'a, R: Ring> PowerCoefficients<'a, R> {
    pub fn new(ring: &'a R, s: &[Integer], mu: i64) -> Step<Self> {
        Recurrence::new(ring, s, mu).map(Self::start)
    }
}

/// The series for an s in balls, and the precision of its coefficients up to the last. At an odd p those are integral
/// functions of s, and so keep its digits.
pub fn series_of_balls<'a, K: LocalField>(
    k: &'a K,
    s: &[Element<K>],
    mu: i64,
    last: u64,
) -> Step<(PowerCoefficients<'a, K::Integers>, i64)> {
    let (e, s) = (k.ramification_index(), k.scaled(&s[1..], &k.inverse(&s[0])?));
    let weight = |(c, i): (&Element<K>, i64)| k.over(&k.times(c, (mu + 2) * i), 2).map(|weight| k.normalised(weight));
    let constants = s.iter().zip(1..).map(weight).collect::<Step<Poly<K>>>()?;
    let (given, loss) = (least_precision(&s).min(least_precision(&constants)), e * series_loss(k.prime(), last as i64));
    let known = (e * k.integers().scalars().digits()).min(if k.prime() == 2 { given } else { INFINITE }) - loss;
    if known < loss {
        return Err(Stop::TooFewDigits);
    }
    let residues = |a: &[Element<K>]| a.iter().rev().map(|c| k.residue(c)).collect::<Step<Vec<_>>>();
    let recurrence = Recurrence::monic(k.integers(), residues(&s)?, residues(&constants)?, 1);
    Ok((PowerCoefficients::start(recurrence), known.min(given)))
}

impl<'a, A: IntegerRing> PowerCoefficients<'a, A> {
    fn start(recurrence: Recurrence<'a, A>) -> Self {
        let constant = |c: i64| recurrence.ring.constant(recurrence.ring.scalars().small(c));
        let mut window = vec![constant(0); recurrence.doubled.len()];
        window[recurrence.doubled.len() - 1] = constant(1);
        PowerCoefficients {
            recurrence,
            index: 0,
            window,
            divisors: Vec::new(),
            reciprocals: Vec::new(),
            first_reciprocals: &[],
        }
    }

    /// For an s that is not short, given some [`reciprocals_of_steps`].
    pub fn of_residues(ring: &'a A, s: &[A::Integer], mu: i64, first_reciprocals: &'a [Reciprocal<A>]) -> Step<Self> {
        let scale = ring.unit_inverse(&s[0])?;
        let monic: Vec<_> = s[1..].iter().rev().map(|c| ring.product(c, &scale)).collect();
        let times = |(c, i): (_, i64)| ring.scalar_multiple(c, &ring.scalars().small((mu + 2) * i));
        let constants = monic.iter().zip((1..s.len() as i64).rev()).map(times).collect();
        let recurrence = Recurrence::monic(ring, monic.iter().map(|c| ring.sum(c.clone(), c)).collect(), constants, 2);
        Ok(PowerCoefficients { first_reciprocals, ..Self::start(recurrence) })
    }

    /// Steps on to the given index, and appends each new coefficient to a list.
    pub fn list(&mut self, to: u64, list: &mut Vec<A::Integer>) -> Step<()> {
        self.advance(to, |_, window| {
            list.push(window[window.len() - 1].clone());
            Ok(())
        })
    }

    /// From the start, all the coefficients up to the last.
    pub fn all(mut self, last: u64) -> Step<Vec<A::Integer>> {
        let mut list = Vec::with_capacity(last as usize + 1);
        list.extend(self.window.last().cloned());
        self.list(last, &mut list).map(|()| list)
    }

    /// Steps on to the given index, and shows each new window to `visit`.
    pub fn advance(&mut self, to: u64, mut visit: impl FnMut(u64, &[A::Integer]) -> Step<()>) -> Step<()> {
        let (recurrence, integers) = (&self.recurrence, self.recurrence.ring);
        let ring = integers.scalars();
        let (degree, p) = (self.window.len(), ring.base().to_u64_wrapping());
        let mut weights = match self.index {
            0 => recurrence.constants.clone(),
            index => recurrence.weights(&ring.small(index as i64)),
        };
        let batch = to.saturating_sub(self.index).min(1 + BATCH / (1 + ring.words() as u64 / 8));
        // A batch is written after the window, over the coefficients of the batch before.
        self.window.resize(degree + batch as usize, integers.constant(ring.zero()));
        while self.index < to {
            watch::poll()?;
            let (first, last) = (self.index + 1, to.min(self.index + batch));
            let reciprocals = match self.first_reciprocals.get(self.index as usize..last as usize) {
                Some(known) => known,
                None => {
                    unit_parts(p, recurrence.short_lead, first..=last, &mut self.divisors);
                    ring.reciprocals(&self.divisors, &mut self.reciprocals)?;
                    &self.reciprocals
                }
            };
            let (mut next_multiple, doubled) = (first.next_multiple_of(p), &recurrence.doubled[..degree]);
            let (weights, window) = (&mut weights[..degree], &mut self.window[..]);
            for (place, (n, reciprocal)) in (first..last + 1).zip(reciprocals).enumerate() {
                let (earlier, later) = window[place..].split_at_mut(degree);
                let terms = weights.iter_mut().zip(doubled).zip(&*earlier).map(|((weight, s), b)| {
                    integers.lower_by(weight, s);
                    (&*weight, b)
                });
                integers.sum_into(&mut later[0], terms);
                let mut valuation = 0;
                if n == next_multiple {
                    (next_multiple, valuation) = (n + p, split_small(n, p).1);
                }
                recurrence.divide(&mut later[0], reciprocal, valuation)?;
                visit(n, &window[place + 1..][..degree])?;
            }
            (0..degree).for_each(|i| window.swap(i, i + reciprocals.len()));
            self.index = last;
        }
        self.window.truncate(degree);
        Ok(())
    }

    /// Shows `visit` the windows that end at first + k·stride, for k in a range that follows the last one.
    pub fn sample(&mut self, (first, stride): (u64, u64), periods: Range<usize>, visit: Visit<A>) -> Step<()> {
        let mut next = first + stride * periods.start as u64;
        if next == 0 {
            visit(&self.window)?;
            next = stride;
        }
        self.advance(first + stride * (periods.end as u64 - 1), |n, window| {
            if n < next {
                return Ok(());
            }
            next += stride;
            visit(window)
        })
    }
}
