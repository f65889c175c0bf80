//! The local height at a bad place, as a sum over the affinoids of a covering. See docs/proofs/bad-primes.md.

use super::climbed::Climbed;
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials};
use crate::coleman::chords::{LocalTerm, start_terms};
use crate::coleman::{Covering, CutDivisor, Passage, Patch, holomorphic_excess, require_partition};
use crate::curve::Divisor;
use crate::fields::{InputPrecision, LocalField, Place, Product, redraw};
use crate::height::Choices;
use crate::kernel::Big;
use crate::runtime::{Result, Step, threads};
use rug::Integer;

/// A patch, with the part of each divisor that it has climbed.
struct ClimbedPatch<'a, K: LocalField> {
    patch: &'a Patch<'a, K>,
    cuts: Vec<CutDivisor<'a, K>>,
    climbed: Vec<Climbed<K>>,
}

/// The heights of the given pairs of aligned divisors, before any trace.
pub fn covered_pairings<P: Place>(
    covering: &Covering<P>,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
    input: InputPrecision,
) -> Result<Vec<P::Exported>> {
    let (curve, avoid) = (covering.curve, Divisor::abscissas(divisors));
    let loss = pairs.iter().map(|&(i, j)| covering.loss(i) + covering.loss(j)).fold(0, i64::max);
    redraw(choices.digits, covering.guard(), input, |attempt| {
        let attempt = attempt.deeper(loss);
        let space = curve.fixed_workspace(covering.working(attempt), &avoid)?;
        let (k, patches) = (&space.k, covering.patches(attempt, space.clone(), &avoid)?);
        let shares = patches.iter().map(|patch| ClimbedPatch::new(patch, divisors, pairs)).collect::<Step<Vec<_>>>()?;
        let (c, log_p) = (curve.subspace::<Big>(&space, &choices.subspace, attempt.target)?, k.embed(&choices.log_p)?);
        let mut outer = Vec::new();
        for (index, divisor) in divisors.iter().enumerate() {
            require_partition(divisor, shares.iter().map(|share| &share.cuts[index]))?;
            let mut minus_eta = Vec::new();
            for share in shares.iter().filter(|_| pairs.iter().any(|&(i, _)| i == index)) {
                minus_eta = k.poly_add(&minus_eta, &share.outer_minus_eta(index, &c)?);
            }
            outer.push(minus_eta);
        }
        let heights = threads::map("pairings", pairs.len(), |index| {
            let (i, j) = pairs[index];
            let part =
                |share: &ClimbedPatch<_>| share.height_times_16((i, j), &shares[0].cuts[i].terms, &outer[i], &log_p);
            k.over(&shares.iter().try_fold(k.zero(), |sum, share| Step::Ok(k.add(&sum, &part(share)?)))?, 16)
        })?;
        Ok(k.export_all(&heights, choices.digits))
    })
}

impl<'a, K: LocalField> ClimbedPatch<'a, K> {
    fn new(patch: &'a Patch<'a, K>, divisors: &'a [Divisor], pairs: &[(usize, usize)]) -> Step<Self> {
        let cuts = divisors.iter().map(|divisor| patch.cut(divisor)).collect::<Step<Vec<_>>>()?;
        let poles: Vec<_> = cuts.iter().map(|cut| &cut.terms[..]).collect();
        let climb = |index: usize| Climbed::new(&patch.setup, cuts[index].inside(), &poles, pairs, index);
        Ok(ClimbedPatch { patch, climbed: threads::map("ladders", cuts.len(), climb)?, cuts })
    }

    /// Its part of −4η on the outer model, for the subspace with the matrix c there.
    fn outer_minus_eta(&self, index: usize, c: &[Poly<K>]) -> Step<Poly<K>> {
        let (k, Climbed { holomorphic, second_kind, .. }) = (&self.patch.setup.space.k, &self.climbed[index]);
        let second_kind = self.patch.outer_second_kind(self.cuts[index].inside(), [holomorphic, second_kind])?;
        Ok(k.poly_add(&second_kind, &k.combination(&self.patch.outer_holomorphic(holomorphic), c)))
    }

    /// Over its part of divisor j. The terms of divisor i, and its −4η, are given on the outer model.
    fn height_times_16(
        &self,
        (i, j): (usize, usize),
        outer_poles: &[LocalTerm<K>],
        minus_eta: &[Element<K>],
        log_p: &Element<K>,
    ) -> Step<Element<K>> {
        let (setup, poles, terms, climbed) =
            (&self.patch.setup, &self.cuts[i], self.cuts[j].inside(), &self.climbed[j]);
        let (k, g, mut minus_eta) = (&setup.space.k, minus_eta.len(), minus_eta.to_vec());
        if terms.is_empty() {
            return Ok(k.zero());
        }
        let mut near = start_terms(k, Some(&setup.space.model_map), poles.inside(), terms, climbed.starts())?;
        near.absorb(k, &start_terms(k, None, poles.outside(), terms, climbed.starts())?, &1.into());
        if let Some(Passage { inwards, .. }) = &self.patch.passage {
            let excess = k.scaled(&holomorphic_excess(k, inwards, outer_poles, g, false)?, &k.integer(4));
            minus_eta = k.poly_add(&inwards.holomorphic(k, &minus_eta, g), &excess);
            // The function Π u^n is 1 at the infinity of its model. So the two differ by the outer one's value at ours.
            let halves: Integer = terms.iter().map(|moved| moved.term.halves.clone() * moved.piece.degree()).sum();
            for LocalTerm { term, piece } in outer_poles {
                let lead = &inwards.form(k, &piece.u, piece.degree())[piece.degree()];
                near.absorb(k, &Product::ratio(k, lead, &k.one())?, &(halves.clone() * &term.halves * 2));
            }
        }
        climbed.height_times_16(setup, &poles.terms, near, &minus_eta, log_p)
    }
}
