//! A [`RestOfLadder`]: a ladder that owns its field.

use super::ascent::Ascent;
use super::flights::Ladder;
use super::missing_factors::MissingFactors;
use super::rest::{FootOfRest, RestOfLadder, imported};
use super::simple_form::SimpleForm;
use crate::algebra::Poly;
use crate::coleman::chords::{Base, ChordRule, EvenModel, Start, Tolerance};
use crate::coleman::tiny::TinyMethod;
use crate::curve::Piece;
use crate::fields::{Exported, INFINITE, LocalField};
use crate::runtime::Step;
use rug::Integer;
use std::sync::Arc;

pub struct LowPrecisionLadder<K: LocalField> {
    k: K,
    f: Poly<K>,
    ladder: Ladder<K>,
}

impl<K: LocalField> LowPrecisionLadder<K> {
    pub fn boxed(k: K, given: FootOfRest<Exported<K>>) -> Step<Box<dyn RestOfLadder<Exported<K>>>> {
        let (f, base) =
            (k.import_all(&given.f), Arc::new(Base::on(&k, imported(&k, &given.base), given.is_separable)?));
        let denominators: Vec<_> = given.denominators.iter().map(|a| k.import_all(a)).collect();
        let rule = ChordRule::on_base(EvenModel::new(&k, &f), &base.piece, Tolerance::above(&k, given.digits));
        let method =
            TinyMethod::new(&rule.model, &base, &denominators.iter().collect::<Vec<_>>(), given.digits, false)?;
        // T stands for T₁, with no chord before it.
        let (piece, mut roundings) = (imported(&k, &given.piece), Vec::new());
        let end = rule.tolerance.apply(&rule.model, piece, &mut roundings)?;
        let start = Start { halves: 1.into(), links: Vec::new(), roundings, end };
        let ascent = Ascent {
            rule: &rule,
            base: &base,
            multiplier: given.multiplier.clone(),
            digits: given.digits,
            is_frugal: false,
        };
        let ladder = ascent.to_base(start, method, Some(MissingFactors::new(None, 0)))?;
        drop(rule);
        Ok(Box::new(LowPrecisionLadder { k, f, ladder }))
    }

    fn model(&self) -> EvenModel<'_, K> {
        EvenModel::new(&self.k, &self.f)
    }
}

impl<K: LocalField> RestOfLadder<Exported<K>> for LowPrecisionLadder<K> {
    fn holomorphic(&self) -> Step<Vec<Exported<K>>> {
        Ok(self.k.export_whole(&self.ladder.holomorphic(&self.model())?))
    }

    fn second_kind(&self) -> Step<Vec<Exported<K>>> {
        Ok(self.k.export_whole(&self.ladder.second_kind(&self.model())?))
    }

    fn third_kind(&self, poles: &[(&Integer, Piece<Exported<K>>)], log_p: &Exported<K>) -> Step<Exported<K>> {
        let (k, pieces) = (&self.k, poles.iter().map(|(_, piece)| imported(&self.k, piece)).collect::<Vec<_>>());
        let poles: Vec<_> = poles.iter().zip(&pieces).map(|((halves, _), piece)| (*halves, piece)).collect();
        Ok(k.export(&self.ladder.third_kind(k, &poles, &k.import(log_p))?, INFINITE))
    }

    fn simple_poles(&self, numerator: &[Exported<K>], pi: &[Exported<K>], log_p: &Exported<K>) -> Step<Exported<K>> {
        let (k, pi) = (&self.k, self.k.import_all(pi));
        let form = SimpleForm::new(k, &self.f, k.import_all(numerator), &pi, k.import(log_p))?;
        Ok(k.export(&self.ladder.simple_poles(&form, &k.zero())?, INFINITE))
    }
}
