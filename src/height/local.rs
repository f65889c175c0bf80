//! The local height at p, by the ladder:
//!
//! ```text
//! h(D₁, D₂) = ¼·h(D₁⁺, D₂⁺) + ¼·(∫ over D₂⁻ of ν(D₁⁻) + Σ_k (Z_k(D₁⁻) + Σ_j L_j(D₁⁻)·c_jk)·L_k(D₂⁻)).
//! ```

use super::Choices;
use super::exact_neighbour::Neighbour;
use crate::arith::attempt::refine;
use crate::arith::ball::{Poly, Scalar};
use crate::arith::log::Product;
use crate::arith::scratch::Scratch;
use crate::arith::{LinearAlgebra, Number, Padic, Polynomials, Ring, Scalars};
use crate::cohomology::Crystal;
use crate::coleman::frame::{Frame, Outlook, with_frame};
use crate::coleman::ladder::Ladder;
use crate::coleman::start::{Moved, contact};
use crate::coleman::third_kind_numerator;
use crate::curve::{Divisor, Place};
use crate::error::{Result, Step};
use crate::watch;
use std::borrow::Cow;

/// The height of two aligned divisors. At a shared point the tangent vector is d/dx.
pub fn local_height(crystal: &Crystal, divisors: &[Divisor], choices: &Choices) -> Result<Padic> {
    let outlook = Outlook::new(crystal, choices.digits, Some(&choices.subspace))?;
    refine(choices.digits, outlook.guard, choices.numbers(crystal, divisors), |attempt| {
        with_frame!(crystal, &outlook, attempt, &polynomials(divisors), frame => {
            Ok(frame.space.k.export(&pairings(&frame, divisors, &[(0, 1)], choices)?[0], choices.digits))
        })
    })
}

/// The binary forms whose roots the ladder's model should keep away from its own infinity.
pub fn polynomials(divisors: &[Divisor]) -> Vec<Cow<'_, [Number]>> {
    let mut places = divisors.iter().flat_map(|divisor| &divisor.terms).map(|term| &term.place);
    let infinity = places.find(|place| matches!(place, Place::Infinity(Some(_)))).map(Place::abscissas);
    divisors.iter().flat_map(Divisor::polynomials).map(Cow::from).chain(infinity.map(Cow::from)).collect()
}

/// A divisor's ladders, and four times its integrals of the ω_j and, where they are needed, of the ρ_j.
struct Climbed<R: Ring> {
    ladders: Vec<Ladder<R>>,
    holomorphic: Poly<R>,
    second_kind: Poly<R>,
}

/// The heights of the given pairs of aligned divisors. Each divisor is climbed once.
pub fn pairings<R: Ring>(
    frame: &Frame<R>,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    choices: &Choices,
) -> Step<Poly<R>> {
    let (k, mover, model) = (&frame.space.k, &frame.space.mover, || frame.space.model());
    let moved = divisors.iter().map(|divisor| frame.moved(divisor)).collect::<Step<Vec<_>>>()?;
    let sides: Vec<Neighbour<R>> = match (&moved[..], pairs) {
        ([a, b], [(0, 1)]) if frame.attempt.index > 0 => {
            vec![Neighbour::new(&model(), a, b)?, Neighbour::new(&model(), b, a)?]
        }
        _ => moved.into_iter().map(Neighbour::unchanged).collect(),
    };
    let climb = |index: usize| {
        let poles = pairs.iter().filter(|pair| pair.1 == index).flat_map(|pair| &sides[pair.0].terms);
        let denominators = poles.filter(|pole| !pole.piece.is_symmetric()).map(|pole| &pole.piece.u);
        let ladders = frame.ladders(&sides[index].terms, denominators)?;
        let needs_eta = pairs.iter().any(|&(i, _)| i == index || sides[i].has_moved());
        let second_kind = if needs_eta { frame.sum(&ladders, Ladder::second_kind)? } else { Vec::new() };
        // Their valuations spare digits of the subspace.
        let holomorphic = frame.sum(&ladders, Ladder::holomorphic)?.into_iter().map(|c| k.tight(c)).collect();
        Step::Ok(Climbed { holomorphic, second_kind, ladders })
    };
    let climbed = watch::map("ladders", divisors.len(), climb)?;
    let least = climbed.iter().map(|divisor| k.gauss_valuation(&divisor.holomorphic)).min().unwrap_or(0).min(1);
    let (c, log_p) = (frame.subspace(&choices.subspace, frame.attempt.target - 2 * least)?, k.number(&choices.log_p)?);
    // The ladder's model is integral, so x^2g bounds the error of each of the L and Z.
    let eta_valuation = |index: usize| {
        let error = sides[index].integral_error(k, &k.monomial(2 * model().genus()));
        let [l, z] =
            [&climbed[index].holomorphic, &climbed[index].second_kind].map(|a| k.gauss_valuation(a).min(error));
        z.min(l + k.gauss_valuation(&c.concat()))
    };
    watch::map("pairings", pairs.len(), |index| {
        let (i, j) = pairs[index];
        let (poles, ladders) = (&sides[i].terms, &climbed[j].ladders);
        let minus_eta = k.poly_add(&climbed[i].second_kind, &k.combination(&climbed[i].holomorphic, &c));
        let near = contact(k, mover, poles, &sides[j].terms, ladders.iter().map(|ladder| &ladder.start))?;
        let mut sixteenfold = k.add(&near.log(k, &log_p)?, &k.dot(minus_eta.iter().zip(&climbed[j].holomorphic)));
        for ladder in ladders {
            sixteenfold = k.add(&sixteenfold, &third_kind(frame, ladder, poles, &log_p)?);
        }
        for (one, other) in [(i, j), (j, i)].into_iter().filter(|&(one, _)| sides[one].has_moved()) {
            sixteenfold = k.blur(&sixteenfold, sides[one].height_error(&model(), &sides[other], eta_valuation(other))?);
        }
        k.over(&sixteenfold, 16)
    })
}

/// What the rungs and the tiny integral add to the integral of ν(poles), with both multiplicities doubled.
fn third_kind<R: Ring>(frame: &Frame<R>, ladder: &Ladder<R>, poles: &[Moved<R>], log_p: &Scalar<R>) -> Step<Scalar<R>> {
    let (k, scratch, once) = (&frame.space.k, Scratch::new(&frame.space.k), rug::Integer::from(1));
    let (mut norms, mut fractions) = (Product::one(k), Vec::new());
    for Moved { term, piece } in poles.iter().filter(|pole| !pole.piece.is_symmetric()) {
        let mut carried = Product::one(k);
        for rung in &ladder.rungs {
            watch::poll()?;
            carried.square(k);
            carried.absorb(k, &rung.third_kind_term(&scratch, piece)?, &once);
        }
        norms.absorb(k, &carried, &term.halves);
        fractions.push((k.scaled(&third_kind_numerator(k, piece), &k.big_integer(&term.halves)), &piece.u));
    }
    let tiny = ladder.tiny.fractions(k, &frame.base, &fractions)?;
    ladder.total(k, &k.zero(), &k.add(&norms.log(k, log_p)?, &tiny), |slip| {
        fractions
            .iter()
            .try_fold(crate::arith::ball::INFINITE, |least, (n, a)| Ok(least.min(slip.fraction_bound(k, n, a)?)))
    })
}
