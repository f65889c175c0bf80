//! Where a Néron symbol is taken: at one place, or at several that have behaved as one.

use crate::algebra::Field;
use crate::fields::{Block, FieldPlace, LocalField, Number, NumberField, Numbers, Place};
use crate::runtime::{Step, Stop};
use rug::Integer;
use std::sync::Arc;

#[derive(Clone)]
pub enum Site {
    /// Over Q: a prime, or an element of a coprime base.
    Rational(Integer),
    /// A place by its index among those above a prime below 2^32.
    Place(Arc<[Arc<FieldPlace>]>, usize),
    Block(Block),
}

impl Site {
    pub fn all_above(field: Option<&Arc<NumberField>>, base: &Integer) -> Step<Vec<Site>> {
        Ok(match (field, base.to_u32()) {
            (None, _) => vec![Site::Rational(base.clone())],
            (Some(field), None) => Block::all_above(field, base)?.into_iter().map(Site::Block).collect(),
            (Some(field), Some(q)) => {
                let places: Arc<[_]> = FieldPlace::all_above(field, q.into())?.into();
                (0..places.len()).map(|index| Site::Place(places.clone(), index)).collect()
            }
        })
    }

    /// The single places above a prime.
    pub fn places_above(field: Option<&Arc<NumberField>>, prime: &Integer) -> Step<Vec<Site>> {
        let single = |site: Site| match site {
            Site::Block(block) => Step::Ok(block.places()?.into_iter().map(Site::Block).collect()),
            site => Ok(vec![site]),
        };
        Ok(Site::all_above(field, prime)?.into_iter().map(single).collect::<Step<Vec<_>>>()?.concat())
    }

    /// The rational integer under it.
    pub fn base(&self) -> Integer {
        match self {
            Site::Rational(base) | Site::Block(Block { base, .. }) => base.clone(),
            Site::Place(places, _) => places[0].prime().into(),
        }
    }

    /// Its ramification index and its residue degree.
    pub fn degrees(&self) -> (i64, usize) {
        match self {
            Site::Rational(_) => (1, 1),
            Site::Place(places, index) => (places[*index].ramification_index(), places[*index].residue_degree()),
            Site::Block(block) => (block.ramification_index as i64, block.residue_degree()),
        }
    }

    /// An element that vanishes here, and nowhere else above the base.
    pub fn name(&self) -> Step<Number> {
        match self {
            Site::Rational(base) => Ok(base.into()),
            Site::Place(places, index) => places[*index].name(places),
            Site::Block(block) => Ok(block.name()),
        }
    }

    /// Of an exact element. It stops if that tells the places of the site apart.
    pub fn valuation(&self, a: &Number) -> Step<i64> {
        match self {
            Site::Rational(_) if Numbers.is_zero(a) => Ok(crate::fields::INFINITE),
            Site::Rational(base) => {
                let of = |n: &Integer| {
                    let valuation = crate::kernel::valuation(n, base);
                    if base.significant_bits() <= 32 {
                        return Ok(valuation);
                    }
                    let common = n.clone().remove_factor(base).0.gcd(base);
                    if common == 1 { Ok(valuation) } else { Err(Stop::Factor(common)) }
                };
                Ok(of(a.centre().numer())? - of(a.centre().denom())?)
            }
            Site::Place(places, index) => places[*index].valuation(a),
            Site::Block(block) => block.valuation(a),
        }
    }

    /// Where the residue degree is 1: a rational integer that is congruent to an algebraic one.
    pub fn residue(&self, a: &Number) -> Step<Integer> {
        match self {
            Site::Rational(_) => Ok(a.centre().numer().clone()),
            Site::Place(places, index) => Ok(places[*index].reduce(a)?[0].into()),
            Site::Block(block) => {
                let k = block.completion(2 + 2 * a.bits() as i64 / i64::from(block.base.significant_bits()))?;
                k.signed_integer(&k.add_error(&k.embed(a)?, 1))
            }
        }
    }
}
