//! The ladder: T_k ~ R + k(E − ιE), doubled until it comes back beside R.
//!
//! Each rung is one chord, through 2T_k and the opposite of R or of T₁, and leads to T_2k or T_(2k−1). The
//! ladder only records its chords. What they carry is up to whoever reads it:
//!
//! ```text
//! ∫ over E − ιE  =  Σ terms of the start  +  (Σ 2^(n−i)·term of rung i  +  ∫ from R to T_k)/k.
//! ```

use super::BallPiece;
use super::base::Base;
use super::chord::{Chord, Model};
use super::settle::Slip;
use super::start::{Route, Start};
use super::tiny::{Plan, Tiny};
use crate::arith::ball::{INFINITE, Poly, Scalar};
use crate::arith::{Field, Polynomials, Random, Ring, Scalars};
use crate::cohomology::basis::rhos;
use crate::error::{Step, Stop};
use rug::Integer;
use rug::ops::Pow;

pub struct Ladder<R: Ring> {
    pub start: Start<R>,
    pub rungs: Vec<Chord<R>>,
    slips: Vec<Slip<R>>,
    pub tiny: Tiny<R>,
    /// 1/k.
    share: Scalar<R>,
}

/// What a climb is after.
pub struct Goal<'a> {
    /// #J(F_p).
    pub order: &'a Integer,
    pub tiny: Plan,
    pub digits: i64,
}

enum Climb<R: Ring> {
    Arrived { multiplier: Integer, end: BallPiece<R>, rungs: Vec<Chord<R>>, slips: Vec<Slip<R>> },
    Retry(Integer),
}

/// Each retry multiplies by p or finds the order of a torsion class, so few are ever needed.
const CLIMBS: usize = 8;

impl<R: Ring> Ladder<R> {
    pub fn climb(route: &Route<R>, base: &Base<R>, start: Start<R>, goal: &Goal) -> Step<Self> {
        let k = route.model.k;
        let wanted = goal.tiny.closeness;
        let mut multiplier = k.ring.base().clone().pow(wanted as u32 - 1) * goal.order;
        for _ in 0..CLIMBS {
            match climb_to(route, base, &start.end, &multiplier, wanted)? {
                Climb::Retry(other) => multiplier = other,
                Climb::Arrived { multiplier, end, rungs, slips } => {
                    let share = k.inverse(&k.big_integer(&multiplier))?;
                    let tiny = Tiny::new(&route.model, base, &end, goal.tiny, goal.digits - k.order(&share))?;
                    return Ok(Ladder { start, rungs, slips, tiny, share });
                }
            }
        }
        Err(Stop::Imprecise)
    }

    /// The integral over the group, with twice its multiplicity, from its three parts.
    /// `bound` gives the valuation of what a slip changes.
    pub fn total(
        &self,
        k: &Field<R>,
        start: &Scalar<R>,
        climbed: &Scalar<R>,
        bound: impl Fn(&Slip<R>) -> Step<i64>,
    ) -> Step<Scalar<R>> {
        let blurred = |value, slips: &[Slip<R>]| {
            Step::Ok(k.blur(value, slips.iter().try_fold(INFINITE, |least, slip| Step::Ok(least.min(bound(slip)?)))?))
        };
        let integral = k.add(&blurred(start, &self.start.slips)?, &k.mul(&blurred(climbed, &self.slips)?, &self.share));
        Ok(k.mul(&integral, &k.big_integer(&self.start.halves)))
    }

    /// Of the forms r·dx/2y, given the sums of their terms.
    fn polynomials(&self, k: &Field<R>, forms: &[Poly<R>], start: &[Scalar<R>], rungs: &[Scalar<R>]) -> Step<Poly<R>> {
        let half = k.inverse(&k.integer(2))?;
        let integral = |(j, r): (usize, &Poly<R>)| {
            let climbed = k.add(&k.coefficient(rungs, j), &k.mul(&self.tiny.polynomial(k, r), &half));
            self.total(k, &k.coefficient(start, j), &climbed, |slip| Ok(slip.polynomial_bound(k, r)))
        };
        forms.iter().enumerate().map(integral).collect()
    }

    /// Of ω_0, …, ω_(g−1), whose chord terms are zero.
    pub fn holomorphic(&self, model: &Model<R>) -> Step<Poly<R>> {
        self.polynomials(model.k, &(0..model.genus()).map(|j| model.k.monomial(j)).collect::<Vec<_>>(), &[], &[])
    }

    /// Of ρ_0, …, ρ_(g−1).
    pub fn second_kind(&self, model: &Model<R>) -> Step<Poly<R>> {
        let (k, mut start, mut rungs) = (model.k, Vec::new(), Vec::new());
        for link in &self.start.links {
            start = k.plus(start, &link.chord.second_kind_terms(model)?);
        }
        for rung in &self.rungs {
            crate::watch::poll()?;
            let terms = rung.second_kind_terms(model)?.plus(&rungs);
            rungs = k.plus(rungs, &terms);
        }
        self.polynomials(k, &rhos(k, model.f), &start, &rungs)
    }
}

fn climb_to<R: Ring>(
    route: &Route<R>,
    base: &Base<R>,
    first: &BallPiece<R>,
    multiplier: &Integer,
    wanted: i64,
) -> Step<Climb<R>> {
    let (k, mut random) = (route.model.k, Random::new(1));
    let (back, back_and_one) = (base.piece.opposite(k), first.opposite(k));
    let mut rungs = Vec::with_capacity(multiplier.significant_bits() as usize);
    let (mut piece, mut reached, mut slips) = (first.clone(), Integer::from(1), Vec::new());
    // From k − 1, a step to 2k − 1 appends the bit 0, and a step to 2k the bit 1.
    let bits = Integer::from(multiplier - 1);
    let mut remaining = (0..bits.significant_bits()).rev();
    loop {
        let closeness = base.closeness(k, &piece).unwrap_or(0);
        if closeness >= wanted {
            return Ok(Climb::Arrived { multiplier: reached, end: piece, rungs, slips });
        }
        let Some(bit) = remaining.next().map(|index| bits.get_bit(index)) else {
            return Ok(Climb::Retry(k.ring.base().clone().pow((wanted - closeness) as u32) * multiplier));
        };
        if !bit && coincide(k, &piece, first, wanted) {
            return Ok(Climb::Retry(reached - 1));
        }
        crate::watch::report("ladder", rungs.len(), bits.significant_bits() as usize)?;
        if !rungs.is_empty() {
            piece = route.tolerance.apply(&route.model, piece, &mut slips)?;
        }
        let single = if bit { &back } else { &back_and_one };
        let chord = if rungs.len() + 1 == bits.significant_bits() as usize {
            route.model.chord(single, &piece, base.piece.degree(), &mut random)?
        } else {
            route.chord(single, &piece, &mut random)?
        };
        piece.u.clone_from(&chord.rest.u);
        piece.v.clone_from(&chord.rest.v);
        rungs.push(chord);
        reached <<= 1;
        reached -= u32::from(!bit);
    }
}

/// Whether T_k is so near T₁ that their chord would degenerate. Then k − 1 is a better multiplier.
fn coincide<R: Ring>(k: &Field<R>, a: &BallPiece<R>, b: &BallPiece<R>, wanted: i64) -> bool {
    let is_near = |(x, y): (&Scalar<R>, &Scalar<R>)| {
        let mut gap = k.sub(x, y);
        !k.certify_nonzero(&mut gap) || k.order(&gap) >= wanted + k.digits() / 4
    };
    a.degree() == b.degree() && a.u.iter().zip(&b.u).chain(a.v.iter().zip(&b.v)).all(is_near)
}
