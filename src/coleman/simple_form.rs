//! An odd form with simple poles, and the term that a chord carries for it.

use crate::algebra::{Element, Poly, Polynomials, Quotients};
use crate::coleman::chords::Chord;
use crate::fields::{DoubleCover, LocalField};
use crate::runtime::Step;

/// n/π·dx/y, for a monic squarefree π that is prime to f, with a branch of the logarithm.
pub struct SimpleForm<'a, K: LocalField> {
    pub cover: DoubleCover<'a, K>,
    pub numerator: Poly<K>,
    /// Its residues are y times this.
    pub residue: Poly<K>,
    pub log_p: Element<K>,
}

impl<'a, K: LocalField> SimpleForm<'a, K> {
    pub fn new(k: &'a K, f: &[Element<K>], numerator: Poly<K>, pi: &'a [Element<K>], log_p: Element<K>) -> Step<Self> {
        let cover = DoubleCover { k, a: pi, f: k.remainder(f, pi) };
        let residue = k.div_mod(&numerator, &k.poly_mul(&k.derivative(pi), &cover.f), pi)?;
        Ok(SimpleForm { cover, numerator, residue, log_p })
    }

    /// Σ residue·log F, over the poles.
    pub fn term(&self, chord: &Chord<K>) -> Step<Element<K>> {
        let DoubleCover { k, a: pi, .. } = self.cover;
        let values = (k.remainder(&chord.alpha, pi), k.remainder(&chord.beta, pi));
        self.cover.trace_of_log(&(Vec::new(), self.residue.clone()), &values, &self.log_p)
    }
}
