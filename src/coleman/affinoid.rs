//! An affinoid of the line, and which roots of a binary form lie in it.

use crate::algebra::{Element, Poly, Polynomials};
use crate::fields::{FiniteField, Hensel, LocalField, Number};
use crate::reduction::ComponentGroup;
use crate::runtime::Step;

/// The line of an integral model less some residue discs, with what is known of the points of a request in it.
#[derive(Default)]
pub struct Affinoid {
    /// A primitive binary form with one root in each of those discs. It is empty or constant if there are none.
    pub holes: Vec<Number>,
    /// From the minimal model, in the tree of discs.
    pub distance: i64,
    /// The digits that an integral loses on its way between the two models.
    pub loss: i64,
    /// The indices of the divisors that have a point here.
    pub divisors: Vec<usize>,
    /// How near their x come to each other or to a simple root of f, as the valuation of a resultant.
    pub crowding: i64,
    /// What their multiples can reach beyond the smooth points, and whether that may take in a hidden component.
    pub group: Option<ComponentGroup>,
    pub may_enter: bool,
}

impl Affinoid {
    pub fn has_holes(&self) -> bool {
        self.holes.len() > 1
    }
}

/// The reductions of two monic factors of a primitive form, which have its finite roots inside and outside.
fn finite_roots<K: LocalField>(k: &K, form: &[Element<K>], holes: &[Element<K>]) -> Step<[Poly<K::ResidueField>; 2]> {
    let (residues, reduction) = (k.residue_field(), k.reduction(form)?);
    let outside = residues.part_dividing(&reduction, &k.reduction(holes)?)?;
    Ok([residues.monic(&residues.quotient(&reduction, &outside))?, outside])
}

fn has_root_near_infinity<K: LocalField>(k: &K, form: &[Element<K>]) -> Step<bool> {
    Ok(k.reduction(&form[form.len() - 1..])?.is_empty())
}

/// For a primitive form.
pub fn has_root_inside<K: LocalField>(k: &K, form: &[Element<K>], holes: &[Element<K>]) -> Step<bool> {
    Ok(finite_roots(k, form, holes)?[0].len() > 1
        || has_root_near_infinity(k, form)? && !has_root_near_infinity(k, holes)?)
}

/// The monic factors of a monic polynomial that have its roots inside and outside.
pub fn cut<K: LocalField>(k: &K, u: &[Element<K>], holes: &[Element<K>]) -> Step<[Poly<K>; 2]> {
    let (form, is_infinity_inside) = (k.primitive(u)?, !has_root_near_infinity(k, holes)?);
    // Hensel's lemma gives the side that is away from infinity.
    let mut factors = match &finite_roots(k, &form, holes)?[usize::from(is_infinity_inside)] {
        none if none.len() == 1 => [vec![k.one()], u.to_vec()],
        all if all.len() == u.len() => [u.to_vec(), vec![k.one()]],
        start => k.lift_factor(&form, start).map(|factor| [factor.clone(), k.quotient(u, &factor)])?,
    };
    factors.rotate_left(usize::from(is_infinity_inside));
    Ok(factors)
}
