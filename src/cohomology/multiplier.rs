//! What the reduction shows of the integer that takes J(K) into a pro-p group. It bears on time alone, as the ladder
//! tests its arrival and searches for any factor that is missing, such as the order in the component group.

use crate::algebra::{Field, Polynomials};
use crate::curve::reduction::lifted;
use crate::curve::{Change, Equation, IntegralModel};
use crate::fields::{FiniteField, GlobalField, Number, Numbers, ResidueAt};
use crate::runtime::{Error, Result};
use rug::Integer;
use rug::ops::Pow;
use std::fmt::Display;

/// Up to this prime, the ladder's search finds the order of a hidden component sooner than a base change does.
pub const SEARCHED_PRIMES: u64 = 5;

pub struct VisibleOrder<T> {
    /// Common multiples of the orders of the Jacobians of the components, and of those of the tori.
    pub abelian: Integer,
    pub toric: Integer,
    /// The minimal polynomials of clusters that are not rational, and so were not entered.
    pub conjugate_clusters: Vec<Vec<T>>,
    /// The most roots in one cluster. Six can hide a component at a fractional depth.
    pub largest_cluster: usize,
}

impl<T> VisibleOrder<T> {
    /// The extension of the abelian part by the torus need not split.
    pub fn multiplier(self) -> Integer {
        self.abelian * self.toric
    }
}

/// A cluster of three or more roots can hide further components, so each rational one is entered.
pub fn from_reduction<P: Display>(
    model: &IntegralModel<Numbers, P>,
    place: &P,
    jacobian_order: impl Fn(Equation) -> Result<Integer>,
) -> Result<VisibleOrder<ResidueAt<Numbers, P>>>
where
    Numbers: GlobalField<P, Element = Number>,
{
    let k = Numbers.residue_field(place);
    let mut found =
        VisibleOrder { abelian: 1.into(), toric: 1.into(), conjugate_clusters: Vec::new(), largest_cluster: 0 };
    // Each model comes with whether only the disc of x = 0 is new in it.
    let mut pending =
        vec![(model.moved(&Change::identity(), place)?, false), (model.moved(&Change::inversion(), place)?, true)];
    while let Some((model, is_inverted)) = pending.pop() {
        let new_part = |locus: Vec<_>| if is_inverted { k.part_dividing(&locus, &k.monomial(1)) } else { Ok(locus) };
        if !is_inverted && let Some(smooth) = model.fibre.normalisation(&k)? {
            found.abelian.lcm_mut(&jacobian_order(lifted(&smooth, place)?)?);
        }
        for (degree, _) in k.distinct_degree_radicals(&new_part(model.fibre.singular_locus(&k)?)?, model.f.len())? {
            found.toric.lcm_mut(&(k.size().pow(2 * degree as u32) - 1));
        }
        let roots = Some(model.fibre.branch_locus(&k)).filter(|locus| !locus.is_empty());
        let roots = new_part(roots.unwrap_or_else(|| model.fibre.f.clone()))?;
        if model.is_good || model.fibre.branch_locus(&k).is_empty() && k.has_characteristic_two() {
            continue;
        }
        for cluster in k.irreducible_factors(&k.crowded_part(&roots, 3)?)? {
            found.largest_cluster =
                found.largest_cluster.max((k.part_dividing(&roots, &cluster)?.len() - 1) / (cluster.len() - 1));
            if cluster.len() > 2 {
                found.conjugate_clusters.push(cluster);
                continue;
            }
            match model.moved(&IntegralModel::<Numbers, P>::into_disc(&k.neg(&cluster[0]), place), place) {
                Err(Error::Precision(_)) => {}
                inner => pending.push((inner?, false)),
            }
        }
    }
    Ok(found)
}
