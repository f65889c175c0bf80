//! The clusters of the roots of f: those that are congruent modulo π, and the discs that hold them.

use crate::algebra::{Element, Poly, Polynomials, reversed};
use crate::fields::{FiniteField, Hensel, LocalField, Residue};
use crate::runtime::Step;

/// Two or more roots that are congruent modulo π, with their conjugates.
pub struct Cluster<K: LocalField> {
    /// The minimal polynomial of their reduction.
    centre: Vec<Residue<K>>,
    pub size: usize,
    /// If so, everything about it is in the coordinate 1/x.
    pub is_at_infinity: bool,
}

/// v(x − centre) ≥ depth.
pub struct ClosedDisc<K: LocalField> {
    pub centre: Element<K>,
    pub depth: i64,
}

impl<K: LocalField> Cluster<K> {
    /// Those of a primitive binary form.
    pub fn all(k: &K, f: &[Element<K>]) -> Step<Vec<Self>> {
        let (residues, reduction) = (k.residue_field(), k.reduction(f)?);
        let mut clusters = Vec::new();
        for centre in residues.irreducible_factors(&residues.crowded_part(&reduction, 2)?)? {
            clusters.push(Cluster { size: residues.multiplicity(&reduction, &centre)?, centre, is_at_infinity: false });
        }
        let size = f.len() - reduction.len();
        clusters.extend((size > 1).then(|| Cluster { centre: residues.monomial(1), size, is_at_infinity: true }));
        Ok(clusters)
    }

    pub fn conjugates(&self) -> usize {
        self.centre.len() - 1
    }

    /// Whether it can hold a component of positive genus.
    pub fn may_hide_component(&self) -> bool {
        self.size > 2
    }

    fn view(&self, form: &[Element<K>]) -> Poly<K> {
        if self.is_at_infinity { reversed(form) } else { form.to_vec() }
    }

    /// Whether a primitive form has a root in its residue discs.
    pub fn meets(&self, k: &K, form: &[Element<K>]) -> Step<bool> {
        let residues = k.residue_field();
        Ok(residues.trimmed(residues.remainder(&k.reduction(&self.view(form))?, &self.centre)).is_empty())
    }

    /// The monic factor of such a form that has those roots.
    pub fn factor(&self, k: &K, form: &[Element<K>]) -> Step<Poly<K>> {
        let form = self.view(form);
        k.lift_factor(&form, &k.residue_field().part_dividing(&k.reduction(&form)?, &self.centre)?)
    }

    /// The largest rational disc in it, if it is rational.
    pub fn residue_disc(&self, k: &K) -> Option<ClosedDisc<K>> {
        (self.conjugates() == 1).then(|| ClosedDisc { centre: k.neg(&k.lift(&self.centre[0])), depth: 1 })
    }

    /// A disc that is proved to hold the roots of some such factors, about the mean of those of the first. There is none
    /// if the cluster is not rational, or if no depth is gained.
    pub fn enclosing_disc(&self, k: &K, factors: &[Poly<K>]) -> Step<Option<ClosedDisc<K>>> {
        let Some(ClosedDisc { centre: near, .. }) = self.residue_disc(k) else { return Ok(None) };
        let count = factors[0].len() - 1;
        let mean = k.over(&factors[0][count - 1], -(count as i64))?;
        // Where p divides their number, the mean of the roots can lie outside their disc.
        let centre = if k.least_valuation(&k.sub(&mean, &near)) > 0 { k.centre(&mean) } else { near };
        let depth = factors.iter().map(|factor| nearness(k, factor, &centre)).min().unwrap_or(0);
        Ok((depth > 0).then_some(ClosedDisc { centre, depth }))
    }
}

/// A whole number that v(x − centre) reaches at each root of a monic polynomial; the greatest, if the balls tell.
pub fn nearness<K: LocalField>(k: &K, factor: &[Element<K>], centre: &Element<K>) -> i64 {
    let moved = k.series_compose(factor, &[centre.clone(), k.one()], factor.len());
    moved.iter().rev().zip(0..).skip(1).map(|(c, i)| k.least_valuation(c) / i).min().unwrap_or(0)
}

impl<K: LocalField> ClosedDisc<K> {
    /// A monic polynomial, in the coordinate that makes it the unit disc.
    pub fn zoomed(&self, k: &K, factor: &[Element<K>]) -> Poly<K> {
        let moved = k.series_compose(factor, &[self.centre.clone(), k.one()], factor.len());
        let scaled = |(c, i): (Element<K>, i64)| k.shift(&k.normalised(c), -self.depth * i);
        moved.into_iter().zip((0..factor.len() as i64).rev()).map(scaled).collect()
    }
}
