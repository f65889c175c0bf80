//! Rounding a piece: replacing a wide ball by an exact piece in it, so that the losses of a ladder do not add up.
//!
//! The true piece is joined to the exact one by the family u_t = u_0 + tδ, which is proved analytic for v(t) ≥ −v(p).
//! So a valuation does not change along it, and an integral changes by a tiny integral of known size.

use super::{BallPiece, EvenModel};
use crate::algebra::{Element, Poly, Quotients};
use crate::curve::Piece;
use crate::fields::{HasPrecision, Hensel, LocalField, least_precision};
use crate::runtime::Step;

/// The record of one replacement.
pub struct Rounding<K: LocalField> {
    /// A ball that holds every u_t.
    family: Poly<K>,
    slope: i64,
    bound: i64,
}

impl<K: LocalField> Rounding<K> {
    /// A valuation for the change in the integral of r·dx/y, for a polynomial r.
    ///
    /// The derivative of the integral in t is minus the leading coefficient of rδ/y modulo u_t. As the family is
    /// analytic for v(t) ≥ −v(p), the n-th Taylor coefficient of that is smaller than its bound by p^n, which n + 1
    /// divides in the ring of integers. So integrating from 0 to 1 loses nothing.
    pub fn polynomial_bound(&self, k: &K, r: &[Element<K>]) -> i64 {
        self.bound + k.weighted_valuation(r, self.slope)
    }

    /// The same for r = numerator/denominator. It fails if the family may meet a pole.
    ///
    /// The inverse of the denominator is its adjugate over its norm.
    pub fn fraction_bound(&self, k: &K, numerator: &[Element<K>], denominator: &[Element<K>]) -> Step<i64> {
        let adjugate = (self.family.len() as i64 - 2) * k.weighted_valuation(denominator, self.slope);
        Ok(self.polynomial_bound(k, numerator) + adjugate - k.valuation(&k.norm(&self.family, denominator)?)?)
    }

    /// Fails unless the families keep clear of the piece, so that they change no Néron symbol with it.
    pub fn require_clear(k: &K, roundings: &[Self], pole: &BallPiece<K>) -> Step<()> {
        roundings.iter().try_for_each(|rounding| rounding.fraction_bound(k, &[], &pole.u).map(drop))
    }
}

/// When to round: once a piece has lost `slack` of the digits that it could have.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub slack: i64,
}

impl Tolerance {
    /// For a result of so many digits. A third of the others may be lost at a time.
    pub fn above(k: &impl LocalField, digits: i64) -> Self {
        Tolerance { slack: (k.digits() - digits) / 3 }
    }

    /// The piece, rounded if it is due and can be.
    pub fn apply<K: LocalField>(
        self,
        model: &EvenModel<K>,
        piece: BallPiece<K>,
        roundings: &mut Vec<Rounding<K>>,
    ) -> Step<BallPiece<K>> {
        let lost =
            least_precision(model.f).min(model.k.digits()) - least_precision(&piece.u).min(least_precision(&piece.v));
        // A piece near infinity is rounded at a worse price, so it waits longer.
        if lost <= self.slack || (lost <= 2 * self.slack && model.k.root_slope(&piece.u) > 0) {
            return Ok(piece);
        }
        match round(model.k, model.f, &piece) {
            Ok((rounded, rounding)) => {
                roundings.push(rounding);
                Ok(rounded)
            }
            Err(stop) if stop.is_singular() => Ok(piece),
            Err(stop) => Err(stop),
        }
    }
}

/// An exact piece on y² = f inside the given ball, and the record of the replacement.
pub fn round<K: LocalField>(k: &K, f: &[Element<K>], piece: &BallPiece<K>) -> Step<(BallPiece<K>, Rounding<K>)> {
    let lower = &piece.u[..piece.degree()];
    let family: Poly<K> =
        lower.iter().map(|c| k.add_error(c, c.precision() - k.ramification_index())).chain([k.one()]).collect();
    let slope = k.root_slope(&family);
    let step = k.newton_sqrt(f, &family, &piece.v)?;
    let displacement = lower.iter().zip(0..).map(|(c, i)| c.precision() - i * slope).min().unwrap_or(0);
    let bound = displacement + step.inverse_valuation + (piece.degree() as i64 - 1) * slope;
    let u: Poly<K> = piece.u.iter().map(|c| k.centre(c)).collect();
    let v = k.sharpen_sqrt(f, &u, &step.root)?;
    Ok((Piece { u, v }, Rounding { family, slope, bound }))
}
