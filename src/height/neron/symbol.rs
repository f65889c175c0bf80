//! Néron symbols at a place, by the ladder with valuations in place of logarithms.
//!
//! A curve need have no divisor of degree g there, so this ladder has no base. The site may be several places that are
//! used as one: the ladder then stops if it can tell them apart.

use super::bounds::{Bounds, Invariants};
use super::root_free;
use super::search::Search;
use super::site::Site;
use crate::algebra::Polynomials;
use crate::coleman::chords::{ChordRule, EvenModel, LocalTerm, ModelMap, Tolerance, groups, start_terms};
use crate::curve::{Change, Divisor, Equation, Piece};
use crate::fields::{FieldPlace, LocalField, Number, Numbers, Place, Qp, until_exact, with_completion};
use crate::height::cost::{afford_symbol, root_free_discs_pay, symbol_digits};
use crate::kernel::with_ring;
use crate::reduction::IntegralModel;
use crate::runtime::{Random, Step, Stop};
use rug::Rational;

/// The symbol of each pair.
pub struct Symbols {
    pub values: Vec<Rational>,
    pub grounds: Grounds,
}

/// The most that any of some symbols rests on.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Grounds {
    ClosedForm,
    Certificate,
    /// The bound on its denominator.
    Bound,
    QuotedBound,
}

/// An exact curve at one site, on the model where its bounds are least.
pub struct LocalModel<'a> {
    equation: &'a Equation,
    site: &'a Site,
    /// The way to the ladder's model, but for its point at infinity and a power of the uniformiser in y.
    change: Change,
    y_shift: i64,
    /// Above 2, the h of that model.
    h: Option<Vec<Number>>,
    /// The best points to put at infinity.
    charts: Vec<Change>,
    pub bounds: Bounds,
}

impl<'a> LocalModel<'a> {
    /// The invariants are those of the user's model.
    pub fn new(equation: &'a Equation, invariants: &Invariants, site: &'a Site) -> Step<Self> {
        match (site, site.base().to_u32()) {
            (Site::Place(places, index), _) => Self::minimal(equation, invariants, site, &*places[*index]),
            (Site::Rational(_), Some(q)) if q == 2 || site.valuation(&invariants.discriminant)? > 0 => {
                Self::minimal(equation, invariants, site, &u64::from(q))
            }
            _ => {
                let ((bounds, content), change) = (invariants.bounds(site)?, Change::identity());
                let mut charts = Vec::new();
                // A singular point near infinity would cost many digits.
                for t in (0..2 * invariants.form.len()).filter(|_| bounds.discriminant_valuation > 0) {
                    if charts.len() < 3 && site.valuation(&Numbers.evaluate(&invariants.form, &t.into()))? == 0 {
                        charts.push(Change::new(t, 1, 1, 0));
                    }
                }
                Ok(LocalModel { equation, site, change, y_shift: -content.div_euclid(2), h: None, charts, bounds })
            }
        }
    }

    fn minimal<P: Place>(equation: &'a Equation, invariants: &Invariants, site: &'a Site, place: &P) -> Step<Self> {
        let (model, q) = (IntegralModel::minimal(equation, place)?, site.base());
        let (bounds, charts) = (invariants.bounds_on(&model, place, &q)?, model.charts(place).take(3).collect());
        Ok(LocalModel {
            equation,
            site,
            bounds,
            charts,
            change: model.change,
            y_shift: 0,
            h: (q == 2).then_some(model.h),
        })
    }

    /// The symbols of the given pairs of aligned divisors. At a shared point the tangent vector is d/dx.
    pub fn symbols(&self, divisors: &[Divisor], pairs: &[(usize, usize)]) -> Step<Symbols> {
        let odd = divisors.iter().flat_map(|divisor| &divisor.terms).filter(|term| !term.summand.is_symmetric());
        let degree = odd.map(|term| term.summand.degree()).max().unwrap_or(0);
        self.symbols_by(
            divisors,
            pairs,
            root_free_discs_pay(&self.site.base(), self.bounds.discriminant_valuation, degree),
        )
    }

    /// The same, by discs with no root where they are to be tried and serve, and otherwise by the ladder.
    pub(super) fn symbols_by(
        &self,
        divisors: &[Divisor],
        pairs: &[(usize, usize)],
        tries_discs: bool,
    ) -> Step<Symbols> {
        let (LocalModel { equation, site, bounds, .. }, base) = (self, &self.site.base());
        let (f, g) = (Numbers.resized(equation.f.clone(), 2 * equation.genus() + 3), equation.genus());
        let keeps_all = |chart: &Change| {
            let change = self.change.then(chart);
            !divisors.iter().flat_map(Divisor::polynomials).chain([&f[..]]).any(|u| change.may_lose_root(u))
        };
        let mut charts = self.charts.iter().cloned().chain((0..).map(|t| Change::new(t, 1, 1, 0)));
        let chart = charts.find(keeps_all).ok_or_else(|| Stop::fault("the models have run out"))?;
        let (change, h) = (self.change.then(&chart), self.h.as_ref().map(|h| chart.form(&Numbers, h, g + 1)));
        let ((e, degree), model) = (site.degrees(), (&change, h.as_deref()));
        until_exact(symbol_digits(base, site.degrees(), g, bounds.discriminant_valuation), |attempt| {
            let (digits, way) = (attempt.working, (attempt.index, tries_discs && base.is_odd()));
            afford_symbol(base, digits / e, e as usize * degree, g)?;
            match site {
                Site::Rational(_) => {
                    with_ring!(few base, digits, R => self.attempt(&Qp::<R>::new(base, digits), model, divisors, pairs, way))
                }
                Site::Place(places, index) => with_completion!([FieldPlace] places[*index], digits, R => {
                    self.attempt(&places[*index].completion::<R>(digits)?, model, divisors, pairs, way)
                }),
                Site::Block(block) => self.attempt(&block.completion(digits)?, model, divisors, pairs, way),
            }
        })
    }

    fn attempt<K: LocalField>(
        &self,
        k: &K,
        (change, h): (&Change, Option<&[Number]>),
        divisors: &[Divisor],
        pairs: &[(usize, usize)],
        (seed, tries_discs): (u64, bool),
    ) -> Step<Symbols> {
        let (mut change, bounds) = (change.convert(|n| k.embed(n))?, &self.bounds);
        change.y_scale = k.shift(&change.y_scale, self.y_shift);
        let model_map = ModelMap { user_f: k.embed_all(&self.equation.f)?, change };
        let (f, nothing) = (model_map.change.equation(k, &model_map.user_f), Piece { u: vec![k.one()], v: Vec::new() });
        let rule = ChordRule {
            model: EvenModel::new(k, &f),
            base: &nothing,
            degree: Some(f.len() - 1),
            patience: 0,
            detour: None,
            tolerance: Tolerance { slack: k.digits() / 4 },
        };
        let mut moved = Vec::with_capacity(divisors.len());
        for divisor in divisors {
            let terms =
                divisor.terms.iter().map(|term| Ok(LocalTerm { term, piece: model_map.piece(k, &term.summand)? }));
            moved.push(terms.collect::<Step<Vec<_>>>()?);
        }
        match if tries_discs { root_free::symbols(k, (&f, &model_map.change), &moved, pairs) } else { Ok(None) } {
            Ok(Some(values)) => return Ok(Symbols { values, grounds: Grounds::ClosedForm }),
            Err(stop) if !stop.is_singular() => return Err(stop),
            _ => {}
        }
        let h = h.map(|h| k.embed_all(h)).transpose()?;
        let mut search =
            Search { rule: &rule, h: h.as_deref(), bounds, seed, random: Random::new(seed), uses_bound: false };
        let mut height_times_16 = vec![Rational::new(); pairs.len()];
        for (j, divisor) in moved.iter().enumerate() {
            let wanted: Vec<usize> = (0..pairs.len()).filter(|&index| pairs[index].1 == j).collect();
            if wanted.is_empty() {
                continue;
            }
            let start = |group| rule.start(divisor, group, &mut search.random);
            let starts = groups(divisor).into_iter().map(start).collect::<Step<Vec<_>>>()?;
            let mut poles: Vec<(usize, &LocalTerm<K>)> = Vec::new();
            for &index in &wanted {
                let first = &moved[pairs[index].0];
                height_times_16[index] += start_terms(k, Some(&model_map), first, divisor, starts.iter())?.valuation;
                poles.extend(first.iter().filter(|pole| !pole.piece.is_symmetric()).map(|pole| (index, pole)));
            }
            let pieces: Vec<_> = poles.iter().map(|(_, pole)| &pole.piece).collect();
            for start in &starts {
                let size =
                    start.links.iter().filter_map(|link| link.term).map(|index| divisor[index].piece.degree()).sum();
                for ((index, pole), symbol) in poles.iter().zip(search.symbols(start, size, &pieces)?) {
                    height_times_16[*index] += symbol * &pole.term.halves * &start.halves / 2;
                }
            }
        }
        Ok(Symbols {
            values: height_times_16.into_iter().map(|total| total / 16).collect(),
            grounds: match search.uses_bound {
                true if bounds.is_quoted => Grounds::QuotedBound,
                true => Grounds::Bound,
                false => Grounds::Certificate,
            },
        })
    }
}
