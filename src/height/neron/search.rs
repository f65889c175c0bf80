//! The search that makes the symbol G(A, T₁) of A − ιA and T₁ − ιT₁ exact. It multiplies the class of T₁ until the
//! symbol of the multiple has a certificate, or until the bounds leave one rational.

use super::bounds::Bounds;
use super::certificate::{VanishingFunctions, beside_principal};
use crate::algebra::{Element, Poly};
use crate::coleman::chords::{BallPiece, ChordRule, Multiples, Rounding, Start, SymbolEstimate, TrialFactors};
use crate::fields::LocalField;
use crate::height::cost::{certificate_draws, search_rungs};
use crate::runtime::{Random, Step, refuse};
use rug::Rational;

/// A bound on |G(A, T)|, given the valuation of the resultant of their primitive forms.
///
/// Each pair of points adds at most twice the sum of the depth and of the valuation of their chordal distance on P¹.
/// Those valuations add up to that of the resultant. docs/proofs/symbols.md has the proof.
fn remainder_bound(degrees: usize, overlap: i64, bounds: &Bounds) -> Rational {
    (bounds.depth.clone() * degrees + overlap) * 2
}

/// What the searches of one attempt share.
pub struct Search<'a, K: LocalField> {
    pub rule: &'a ChordRule<'a, K>,
    pub h: Option<&'a [Element<K>]>,
    pub bounds: &'a Bounds,
    pub seed: u64,
    pub random: Random,
    pub uses_bound: bool,
}

impl<'a, K: LocalField> Search<'a, K> {
    /// G(A, T₁) for each piece A. `size` is the degree of the divisor that the start has merged.
    pub fn symbols(&mut self, start: &Start<K>, size: usize, poles: &[&'a BallPiece<K>]) -> Step<Vec<Rational>> {
        let (model, k, bounds) = (&self.rule.model, self.rule.model.k, self.bounds);
        let (q, g) = (k.residue_characteristic(), model.genus());
        poles.iter().try_for_each(|pole| Rounding::require_clear(k, &start.roundings, pole))?;
        let mut multiples = Multiples::new(self.rule, start.end.clone(), poles, self.random.word());
        let principal = (bounds.may_split && *q == 2).then(|| model.principal_piece(&mut self.random)).transpose()?;
        // Pieces of the least degree are the cheapest. A torsion class can leave none, so every third attempt has
        // others.
        let least = if self.seed % 3 == 2 { 2 * g + 2 } else { g + g % 2 };
        let degree = |n: Option<usize>| {
            n.map_or(0, |n| (2 * g + 4).saturating_sub(n.saturating_mul(2 * size))).clamp(least, 2 * g + 2)
        };
        let (mut symbols, effort) = (vec![Rational::new(); poles.len()], search_rungs(q, bounds.may_split));
        let mut factors = TrialFactors::START;
        loop {
            let is_searching = multiples.rungs <= effort;
            let overlaps =
                multiples.poles.iter().map(|pole| pole.as_ref().map_or(Ok(0), |(pole, _)| multiples.overlap(pole)));
            let overlaps = overlaps.collect::<Step<Vec<_>>>()?;
            let exact = if is_searching {
                self.certified(&multiples, &overlaps, principal.as_ref())?
            } else {
                vec![None; poles.len()]
            };
            let mut estimates = Vec::new();
            for (index, (exact, overlap)) in exact.into_iter().zip(overlaps).enumerate() {
                let Some((pole, sum)) = &multiples.poles[index] else { continue };
                let bound = remainder_bound(pole.degree() * multiples.piece.degree(), overlap, bounds);
                let SymbolEstimate { value, distance } = SymbolEstimate::new(sum, &multiples.multiplier, bound);
                if let Some(remainder) = exact {
                    symbols[index] = (sum.clone() * 2u32 + remainder, &multiples.multiplier).into();
                } else if !(is_searching && bounds.is_quoted)
                    && distance.clone() * value.denom() * &bounds.denominator < 1
                {
                    // Another rational with a denominator within the bound would be further from this one.
                    if *value.denom() > bounds.denominator {
                        refuse!(Internal, "the symbol at {q} breaks the bound on its denominator");
                    }
                    (symbols[index], self.uses_bound) = (value, true);
                } else {
                    estimates.push(SymbolEstimate { value, distance });
                    continue;
                }
                multiples.poles[index] = None;
            }
            if estimates.is_empty() {
                return Ok(symbols);
            }
            let mut factor =
                if is_searching { factors.following(&multiples.multiplier, &estimates) } else { 16.into() };
            // The class group of a singular point can have an additive part.
            if is_searching && *q <= 7 && factors.trial > 3 {
                factor *= q;
            }
            multiples.multiply(
                &factor,
                principal.as_ref().filter(|_| is_searching).map(|(_, zeros)| zeros),
                &degree,
            )?;
        }
    }

    /// G(A, T_k), for each piece A at which it has a certificate.
    fn certified(
        &mut self,
        multiples: &Multiples<K>,
        overlaps: &[i64],
        principal: Option<&(Poly<K>, BallPiece<K>)>,
    ) -> Step<Vec<Option<i64>>> {
        let (model, piece) = (&self.rule.model, &multiples.piece);
        let open = || multiples.poles.iter().enumerate().filter_map(|(index, pole)| Some((index, pole.as_ref()?.0)));
        let mut exact = vec![None; overlaps.len()];
        if self.bounds.may_split {
            for (principal, (index, pole)) in principal.into_iter().cycle().zip(open()) {
                exact[index] = beside_principal(model, principal, piece, pole)?;
            }
            return Ok(exact);
        }
        open().for_each(|(index, _)| exact[index] = (overlaps[index] == 0).then_some(0));
        let Some(degree) = open().filter(|(index, _)| exact[*index].is_none()).map(|(_, pole)| pole.degree()).max()
        else {
            return Ok(exact);
        };
        let functions = VanishingFunctions::new(model, self.h, piece)?;
        for _ in 0..certificate_draws(model.k.residue_characteristic(), degree) {
            let function = functions.draw(&mut self.random)?;
            for (index, pole) in open() {
                exact[index] = exact[index]
                    .map_or_else(|| functions.symbol(&function, pole, overlaps[index]), |known| Ok(Some(known)))?;
            }
            if open().all(|(index, _)| exact[index].is_some()) {
                break;
            }
        }
        Ok(exact)
    }
}
