//! The ladder: T_k ~ R + k(E − ιE), doubled until it comes back beside R.
//!
//! Each rung is one chord, through 2T_k and the opposite of R or of T₁, and leads to T_2k or T_(2k−1). The
//! ladder only records its chords. What they carry is up to whoever reads it:
//!
//! ```text
//! ∫ over E − ιE  =  Σ terms of the start  +  (Σ 2^(n−i)·term of rung i  +  ∫ from R to T_k)/k.
//! ```

use super::rest::{RestOfLadder, exported};
use super::simple_form::SimpleForm;
use super::third_kind::third_kind_numerator;
use crate::algebra::{Element, Poly, Polynomials, Scratch};
use crate::cohomology::basis::rhos;
use crate::coleman::chords::{BallPiece, Base, Chord, EvenModel, Rounding, Start};
use crate::coleman::tiny::Tiny;
use crate::fields::{Exported, INFINITE, LocalField, Product};
use crate::runtime::{Step, watch};
use rug::Integer;
use std::sync::Arc;

pub struct Ladder<K: LocalField> {
    pub start: Start<K>,
    pub(super) flights: Vec<Flight<K>>,
    pub(super) roundings: Vec<Rounding<K>>,
    pub(super) rest: Rest<K>,
    /// 1/k.
    pub(super) share: Element<K>,
}

/// The rungs that multiply a class by one factor. The next flight takes their last piece as its T₁.
pub struct Flight<K: LocalField> {
    pub factor: Integer,
    pub rungs: Vec<Chord<K>>,
}

/// A method of the rest of a ladder.
type Query<X> = fn(&dyn RestOfLadder<X>) -> Step<Vec<X>>;

/// What gives the integrals from R to T_k.
pub(super) enum Rest<K: LocalField> {
    Tiny(Tiny<K>, Arc<Base<K>>),
    /// With the digits of its field.
    AtLowerPrecision(Box<dyn RestOfLadder<Exported<K>>>, i64),
}

/// Each integral is over the ladder's group, with twice its multiplicity.
impl<K: LocalField> Ladder<K> {
    /// From the terms of the start, and those of the rungs with the rest. `bound` gives the valuation of what a rounding
    /// changes.
    fn total(
        &self,
        k: &K,
        start: &Element<K>,
        climbed: &Element<K>,
        bound: &dyn Fn(&Rounding<K>) -> Step<i64>,
    ) -> Step<Element<K>> {
        let widened = |value, roundings: &[Rounding<K>]| {
            Step::Ok(k.add_error(
                value,
                roundings.iter().try_fold(INFINITE, |least, rounding| Step::Ok(least.min(bound(rounding)?)))?,
            ))
        };
        let integral =
            k.add(&widened(start, &self.start.roundings)?, &k.mul(&widened(climbed, &self.roundings)?, &self.share));
        Ok(k.mul(&integral, &k.big_integer(&self.start.halves)))
    }

    /// Of the forms r·dx/2y, given the sums of their terms, and the way to ask the rest of a ladder for them.
    fn polynomials(
        &self,
        k: &K,
        forms: &[Poly<K>],
        [start, rungs]: [&[Element<K>]; 2],
        ask: Query<Exported<K>>,
    ) -> Step<Poly<K>> {
        let rest = match &self.rest {
            Rest::Tiny(tiny, _) => {
                let half = k.inverse(&k.integer(2))?;
                forms.iter().map(|r| k.mul(&tiny.polynomial(k, r), &half)).collect()
            }
            Rest::AtLowerPrecision(ladder, _) => k.import_all(&ask(&**ladder)?),
        };
        let integral = |(j, (r, climbed)): (usize, (&Poly<K>, &Element<K>))| {
            self.total(k, &k.coefficient(start, j), climbed, &|rounding| Ok(rounding.form_bound(k, r)))
        };
        forms.iter().zip(&k.plus(rest, rungs)).enumerate().map(integral).collect()
    }

    /// Of ω_0, …, ω_(g−1), whose chord terms are zero.
    pub fn holomorphic(&self, model: &EvenModel<K>) -> Step<Poly<K>> {
        let forms: Vec<_> = (0..model.genus()).map(|j| model.k.monomial(j)).collect();
        self.polynomials(model.k, &forms, [&[], &[]], |ladder| ladder.holomorphic())
    }

    /// Of ρ_0, …, ρ_(g−1).
    pub fn second_kind(&self, model: &EvenModel<K>) -> Step<Poly<K>> {
        let (k, mut start, mut climbed) = (model.k, Vec::new(), Vec::new());
        for link in &self.start.links {
            start = k.plus(start, &link.chord.second_kind_terms(model)?);
        }
        for Flight { factor, rungs } in &self.flights {
            let mut sum = Vec::new();
            for rung in rungs {
                watch::poll()?;
                let terms = rung.second_kind_terms(model)?.plus(&sum);
                sum = k.plus(sum, &terms);
            }
            climbed = k.plus(sum, &k.scaled(&climbed, &k.big_integer(factor)));
        }
        self.polynomials(k, &rhos(k, model.f), [&start, &climbed], |ladder| ladder.second_kind())
    }

    /// Of Σ n·ν_A, for the given n and A. The terms of the start are left out: see [`crate::coleman::chords::start_terms`].
    pub fn third_kind(&self, k: &K, poles: &[(&Integer, &BallPiece<K>)], log_p: &Element<K>) -> Step<Element<K>> {
        let (scratch, once) = (Scratch::new(k), Integer::from(1));
        let (mut norms, mut fractions) = (Product::one(k), Vec::new());
        for &(multiplicity, piece) in poles {
            let mut climbed = Product::one(k);
            for (index, Flight { factor, rungs }) in self.flights.iter().enumerate() {
                let mut carried = Product::one(k);
                for rung in rungs {
                    watch::poll()?;
                    carried.square(k);
                    carried.absorb(k, &rung.third_kind_term(&scratch, piece)?, &once);
                }
                // Before the first flight there is only 1, whose power would cost as much as any other.
                if index > 0 {
                    carried.absorb(k, &climbed, factor);
                }
                climbed = carried;
            }
            norms.absorb(k, &climbed, multiplicity);
            fractions.push((k.scaled(&third_kind_numerator(k, piece), &k.big_integer(multiplicity)), &piece.u));
        }
        let rest = match &self.rest {
            Rest::Tiny(tiny, base) => tiny.fractions(k, base, &fractions)?,
            Rest::AtLowerPrecision(ladder, digits) => {
                norms.shorten(k, *digits);
                let poles: Vec<_> = poles.iter().map(|&(n, piece)| (n, exported(k, piece))).collect();
                k.import(&ladder.third_kind(&poles, &k.export(log_p, INFINITE))?)
            }
        };
        self.total(k, &k.zero(), &k.add(&norms.log(k, log_p)?, &rest), &|rounding| {
            fractions.iter().try_fold(INFINITE, |least, (n, a)| Ok(least.min(rounding.fraction_bound(k, n, a)?)))
        })
    }

    /// Of a form with simple poles, given the sum of the terms of the start.
    pub fn simple_poles(&self, form: &SimpleForm<K>, start: &Element<K>) -> Step<Element<K>> {
        let (k, n, pi) = (form.k, &form.numerator, form.pi);
        let mut climbed = k.zero();
        for Flight { factor, rungs } in &self.flights {
            let sum =
                rungs.iter().try_fold(k.zero(), |sum, rung| Step::Ok(k.add(&k.times(&sum, 2), &form.term(rung)?)))?;
            climbed = k.add(&sum, &k.mul(&climbed, &k.big_integer(factor)));
        }
        let rest = match &self.rest {
            Rest::Tiny(tiny, base) => tiny.fraction(k, base, n, pi)?,
            Rest::AtLowerPrecision(ladder, _) => k.import(&ladder.simple_poles(
                &k.export_whole(n),
                &k.export_whole(pi),
                &k.export(&form.log_p, INFINITE),
            )?),
        };
        self.total(k, start, &k.add(&climbed, &rest), &|rounding| rounding.fraction_bound(k, n, pi))
    }
}
