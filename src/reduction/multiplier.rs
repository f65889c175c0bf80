//! What the reduction shows of the integer that takes J(K) into a pro-p group. It bears on time alone, as the ladder
//! tests its arrival and searches for any factor that is missing, such as the order in the component group.

use super::fibre::Fibre;
use super::fractional::fractional_sides;
use super::model::{IntegralModel, lifted};
use crate::algebra::{Field, Polynomials, Quotients};
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, Place, ResidueAt};
use crate::runtime::{Error, Result, Step};
use rug::Integer;
use rug::ops::Pow;

/// Up to this prime, the ladder's search finds the order of a hidden component sooner than a base change does.
pub const SEARCHED_PRIMES: u64 = 5;

pub struct VisibleOrder<T> {
    /// Common multiples of the orders of the Jacobians of the components, and of those of the tori.
    pub abelian: Integer,
    pub toric: Integer,
    /// The minimal polynomials of clusters that are not rational, and so were not entered.
    pub conjugate_clusters: Vec<Vec<T>>,
    /// For conjugate clusters of a fractional depth: the e and a such that an e-th root of aπ makes them rational.
    pub ramified_clusters: Vec<(usize, T)>,
}

impl<T> VisibleOrder<T> {
    /// The extension of the abelian part by the torus need not split.
    pub fn multiplier(self) -> Integer {
        self.abelian * self.toric
    }
}

/// For the classes of smooth points, which lie in the generalised Jacobian of the fibre: the order of the Jacobian of its
/// normalisation, times the exponent of its torus.
pub fn of_fibre<P: Place>(
    fibre: &Fibre<ResidueAt<P>>,
    place: &P,
    jacobian_order: impl Fn(Equation) -> Result<Integer>,
) -> Result<Integer> {
    let (k, mut toric) = (place.residue_field(), Integer::from(1));
    for point in k.irreducible_factors(&fibre.singular_locus(&k)?)? {
        toric.lcm_mut(&torus_order(&k, fibre, &point)?);
    }
    if fibre.is_singular_at_infinity(&k)? {
        toric.lcm_mut(&torus_order(&k, &fibre.inverted(&k), &k.monomial(1))?);
    }
    fibre.normalisation(&k)?.map_or(Ok(toric.clone()), |smooth| Ok(jacobian_order(lifted(&smooth, place)?)? * toric))
}

/// That of the torus of the singular points above a monic irreducible polynomial; in characteristic 2, a multiple. It is
/// split if the two branches are rational, and trivial if there is one.
fn torus_order<F: FiniteField>(k: &F, fibre: &Fibre<F::Element>, point: &[F::Element]) -> Step<Integer> {
    let size = k.size().pow(point.len() as u32 - 1);
    if k.has_characteristic_two() {
        return Ok(size.square() - 1);
    } else if fibre.is_double || k.multiplicity(&fibre.f, point)? % 2 == 1 {
        return Ok(1.into());
    }
    let cofactor = k.quotient(&fibre.f, &k.part_dividing(&fibre.f, point)?);
    let is_split = k.trimmed(k.power_mod(&cofactor, &(size.clone() >> 1), point)) == [k.one()];
    Ok(if is_split { size - 1 } else { size + 1 })
}

/// For every class. A cluster of three or more roots can hide further components, so each rational one is entered.
pub fn from_reduction<P: Place>(
    model: &IntegralModel<P>,
    place: &P,
    jacobian_order: impl Fn(Equation) -> Result<Integer>,
) -> Result<VisibleOrder<ResidueAt<P>>> {
    let k = place.residue_field();
    let (conjugate_clusters, ramified_clusters) = Default::default();
    let mut found = VisibleOrder { abelian: 1.into(), toric: 1.into(), conjugate_clusters, ramified_clusters };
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
            if cluster.len() > 2 {
                found.conjugate_clusters.push(cluster);
                continue;
            }
            let inner = match model.moved(&IntegralModel::<P>::into_disc(&k.neg(&cluster[0]), place), place) {
                Err(Error::Precision(_)) => continue,
                inner => inner?,
            };
            let sides = match k.has_characteristic_two() {
                true => Vec::new(),
                false => fractional_sides(&inner, k.multiplicity(&roots, &cluster)?, place).unwrap_or_default(),
            };
            for side in sides {
                if let Some(smooth) = side.component(&k)? {
                    found.abelian.lcm_mut(&jacobian_order(lifted(&smooth, place)?)?);
                }
                found.ramified_clusters.extend(side.ramified_clusters(&k)?);
            }
            pending.push((inner, false));
        }
    }
    Ok(found)
}
