//! A divisor that has been climbed, and what a height reads from its ladders.

use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials};
use crate::coleman::chords::{LocalTerm, Start};
use crate::coleman::ladder::flights::Ladder;
use crate::coleman::ladder::setup::LadderSetup;
use crate::fields::{LocalField, Product};
use crate::runtime::Step;

/// A divisor's ladders, and four times its integrals of the ω_j and, where they are needed, of the ρ_j.
pub(super) struct Climbed<K: LocalField> {
    ladders: Vec<Ladder<K>>,
    pub holomorphic: Poly<K>,
    pub second_kind: Poly<K>,
}

impl<K: LocalField> Climbed<K> {
    /// Some terms of the divisor with the given index, fit for its pairs with the divisors.
    pub fn new<'d>(
        setup: &LadderSetup<K>,
        terms: &[LocalTerm<K>],
        divisors: &[impl AsRef<[LocalTerm<'d, K>]>],
        pairs: &[(usize, usize)],
        index: usize,
    ) -> Step<Self> {
        let poles = pairs.iter().filter(|pair| pair.1 == index).flat_map(|pair| divisors[pair.0].as_ref());
        let denominators = poles.filter(|pole| !pole.piece.is_symmetric()).map(|pole| &pole.piece.u);
        let (k, ladders) = (&setup.space.k, setup.ladders(terms, &denominators.collect::<Vec<_>>())?);
        let needs_eta = pairs.iter().any(|&(i, _)| i == index);
        let second_kind = if needs_eta { setup.sum(&ladders, Ladder::second_kind)? } else { Vec::new() };
        // Their valuations spare digits of the subspace.
        let holomorphic = setup.sum(&ladders, Ladder::holomorphic)?.into_iter().map(|c| k.normalised(c)).collect();
        Ok(Climbed { holomorphic, second_kind, ladders })
    }

    /// −4η on the ladder's model, for the subspace with the matrix c.
    pub fn minus_eta(&self, k: &K, c: &[Poly<K>]) -> Poly<K> {
        k.poly_add(&self.second_kind, &k.combination(&self.holomorphic, c))
    }

    pub fn starts(&self) -> impl Iterator<Item = &Start<K>> + Clone {
        self.ladders.iter().map(|ladder| &ladder.start)
    }

    /// With the divisor of the poles, given its −4η and the [terms](crate::coleman::chords::start_terms) of the starts.
    pub fn height_times_16(
        &self,
        setup: &LadderSetup<K>,
        poles: &[LocalTerm<K>],
        mut near: Product<K>,
        minus_eta: &[Element<K>],
        log_p: &Element<K>,
    ) -> Step<Element<K>> {
        let k = &setup.space.k;
        near.shorten(k, setup.useful_digits());
        let mut total = k.add(&near.log(k, log_p)?, &k.dot(minus_eta.iter().zip(&self.holomorphic)));
        let odd = poles.iter().filter(|pole| !pole.piece.is_symmetric());
        let odd: Vec<_> = odd.map(|pole| (&pole.term.halves, &pole.piece)).collect();
        for ladder in &self.ladders {
            total = k.add(&total, &ladder.third_kind(k, &odd, log_p)?);
        }
        Ok(total)
    }
}
