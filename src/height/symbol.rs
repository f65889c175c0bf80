//! Néron symbols at a prime q, by the ladder with valuations in place of logarithms.
//!
//! A curve need have no divisor of degree g over Q_q, so this ladder has no base. Its pieces have degree 2g + 2,
//! where every class has generic representatives, and its chords are drawn at random. The prime may be an
//! element of a coprime base: the ladder then stops if it meets a factor.

use super::symbol_bounds::{Bounds, Invariants};
use crate::arith::ring::{product_cost, with_ring};
use crate::arith::{Field, Numbers, Polynomials, Quotients, Random, Ring, Scalars, valuation};
use crate::coleman::BallPiece;
use crate::coleman::chord::Model;
use crate::coleman::settle::{Slip, Tolerance};
use crate::coleman::start::{Moved, Mover, Route, Start, contact, groups};
use crate::curve::reduction::least_discriminant;
use crate::curve::{Change, Divisor, Equation, Piece};
use crate::error::{Error, Result, Step, Stop};
use rug::{Integer, Rational};

/// The digits double with each, and the memory cap ends that first.
const ATTEMPTS: u64 = 24;

/// A curve over Q at one prime, on the model where its bounds are least.
pub struct LocalModel<'a> {
    equation: &'a Equation,
    base: &'a Integer,
    change: Change,
    /// The valuation of its discriminant.
    badness: i64,
    pub bounds: Bounds,
}

impl<'a> LocalModel<'a> {
    /// The invariants are those of the user's model.
    pub fn new(equation: &'a Equation, invariants: &Invariants, base: &'a Integer) -> Result<Self> {
        let better = match base.to_u32().filter(|&q| invariants.discriminant.is_divisible_u(q)) {
            Some(q) => least_discriminant(&equation.f, q.into())?,
            None => None,
        };
        let own = better.as_ref().map(|(_, f)| Invariants::new(f)).transpose()?;
        let (mut change, invariants) =
            (better.map_or_else(Change::identity, |(change, _)| change), own.as_ref().unwrap_or(invariants));
        let content = valuation(invariants.content.numer(), base) - valuation(invariants.content.denom(), base);
        change.y_scale = rug::ops::Pow::pow(Rational::from(base), -content.div_euclid(2) as i32).into();
        let badness = valuation(&invariants.discriminant, base);
        Ok(LocalModel { equation, base, change, badness, bounds: invariants.bounds(base) })
    }

    /// The symbols of the given pairs of aligned divisors. At a shared point the tangent vector is d/dx.
    pub fn symbols(&self, divisors: &[Divisor], pairs: &[(usize, usize)]) -> Step<Vec<Rational>> {
        let LocalModel { equation, base, bounds, .. } = self;
        let (f, g) = (Numbers.resized(equation.f.clone(), 2 * equation.genus() + 3), equation.genus() as f64);
        let keeps_all = |change: &Change| {
            !divisors.iter().flat_map(Divisor::polynomials).chain([&f[..]]).any(|u| change.may_lose_root(u))
        };
        let mut changes = (0..).map(|t| self.change.then(&Change::new(t, 1, 1, 0)));
        let change = changes.find(keeps_all).ok_or(Stop::Imprecise)?;
        let degeneracy = (24.0 + 12.0 * g) / f64::from(base.significant_bits());
        let mut digits = 6 + degeneracy as i64 + 2 * self.badness.min(20);
        for seed in 0..ATTEMPTS {
            let bits = digits as f64 * f64::from(base.significant_bits());
            let rungs = f64::from(2 * bounds.denominator.significant_bits() + 8);
            let bytes = 60.0 * (g + 1.0).powi(2) * (bits / 8.0 + 64.0);
            crate::watch::afford("the Néron symbol", bytes, rungs * 60.0 * (g + 1.0).powi(3) * product_cost(bits))?;
            let outcome = with_ring!(base, digits, R => {
                attempt(&Field::<R>::new(base, digits), equation, &change, bounds, divisors, pairs, seed)
            });
            match outcome {
                Err(Stop::Imprecise) => digits *= 2,
                outcome => return outcome,
            }
        }
        Err(Error::Internal(format!("the symbol at {base} did not reach its precision")).into())
    }
}

fn attempt<R: Ring>(
    k: &Field<R>,
    equation: &Equation,
    change: &Change,
    bounds: &Bounds,
    divisors: &[Divisor],
    pairs: &[(usize, usize)],
    seed: u64,
) -> Step<Vec<Rational>> {
    let mover = Mover { user_f: k.numbers(&equation.f)?, change: change.convert(|n| k.number(n))? };
    let (f, nothing) = (mover.change.equation(k, &mover.user_f), Piece { u: vec![k.one()], v: Vec::new() });
    let route = Route {
        model: Model::new(k, &f),
        base: &nothing,
        degree: Some(f.len() - 1),
        detour: None,
        tolerance: Tolerance { slack: k.digits() / 4 },
    };
    let mut moved = Vec::with_capacity(divisors.len());
    for divisor in divisors {
        let terms = divisor.terms.iter().map(|term| Ok(Moved { term, piece: mover.piece(k, &term.place)? }));
        moved.push(terms.collect::<Step<Vec<_>>>()?);
    }
    let (mut random, mut sixteenfold) = (Random::new(seed), vec![Rational::new(); pairs.len()]);
    for (j, divisor) in moved.iter().enumerate() {
        let wanted: Vec<usize> = (0..pairs.len()).filter(|&index| pairs[index].1 == j).collect();
        if wanted.is_empty() {
            continue;
        }
        let starts = groups(divisor)
            .into_iter()
            .map(|group| route.start(divisor, group, &mut random))
            .collect::<Step<Vec<_>>>()?;
        let mut poles: Vec<(usize, &Moved<R>)> = Vec::new();
        for &index in &wanted {
            let first = &moved[pairs[index].0];
            sixteenfold[index] += contact(k, &mover, first, divisor, starts.iter())?.order;
            poles.extend(first.iter().filter(|pole| !pole.piece.is_symmetric()).map(|pole| (index, pole)));
        }
        for start in &starts {
            let limits = limits(
                &route,
                start,
                &poles.iter().map(|(_, pole)| &pole.piece).collect::<Vec<_>>(),
                bounds,
                &mut random,
            )?;
            for ((index, pole), limit) in poles.iter().zip(limits) {
                sixteenfold[*index] += limit * &pole.term.halves * &start.halves / 2;
            }
        }
    }
    Ok(sixteenfold.into_iter().map(|total| total / 16).collect())
}

/// A bound on the size of the symbol of A − ιA and T − ιT, from how near their points are to each other.
fn remainder_bound<R: Ring>(k: &Field<R>, a: &BallPiece<R>, t: &BallPiece<R>, bounds: &Bounds) -> Step<Rational> {
    let (m, n) = (a.degree() as i64, t.degree() as i64);
    let overlap = k.valuation(&k.norm(&t.u, &a.u)?)? - n * k.content(&a.u)? - m * k.content(&t.u)?;
    Ok((bounds.depth.clone() * (m * n) + overlap) * 2)
}

/// For each piece A, the symbol of A − ιA and T₁ − ιT₁. After n doublings it is known to within a bound over 2^n.
fn limits<R: Ring>(
    route: &Route<R>,
    start: &Start<R>,
    poles: &[&BallPiece<R>],
    bounds: &Bounds,
    random: &mut Random,
) -> Step<Vec<Rational>> {
    let k = route.model.k;
    let stays_clear = |slips: &[Slip<R>], pole: &BallPiece<R>| {
        slips.iter().try_for_each(|slip| slip.fraction_bound(k, &[], &pole.u).map(drop))
    };
    poles.iter().try_for_each(|pole| stays_clear(&start.slips, pole))?;
    let (mut piece, mut sums, mut found) =
        (start.end.clone(), vec![Integer::new(); poles.len()], vec![None; poles.len()]);
    let separation = Rational::from((1, bounds.denominator.clone().square() * 2));
    for doublings in 0u32.. {
        for (index, pole) in poles.iter().enumerate() {
            if found[index].is_some() {
                continue;
            }
            let (centre, radius) = (
                (Rational::from(&sums[index]) * 2u32) >> doublings,
                remainder_bound(k, pole, &piece, bounds)? >> doublings,
            );
            if radius < separation {
                let symbol = simplest_between(centre.clone() - &radius, centre + &radius);
                if *symbol.denom() > bounds.denominator {
                    return Err(Error::Internal(format!(
                        "the symbol at {} breaks the bound on its denominator",
                        k.ring.base()
                    ))
                    .into());
                }
                found[index] = Some(symbol);
            }
        }
        if found.iter().all(Option::is_some) {
            break;
        }
        let (chord, mut slips) = (route.chord(route.base, &piece, random)?, Vec::new());
        piece = route.tolerance.apply(&route.model, chord.rest.clone(), &mut slips)?;
        for (index, pole) in poles.iter().enumerate().filter(|(index, _)| found[*index].is_none()) {
            stays_clear(&slips, pole)?;
            sums[index] <<= 1;
            sums[index] += chord.third_kind_term(&route.model.scratch, pole)?.order;
        }
    }
    Ok(found.into_iter().flatten().collect())
}

/// The rational of least denominator in a closed interval, by continued fractions.
fn simplest_between(mut low: Rational, mut high: Rational) -> Rational {
    let mut quotients: Vec<Rational> = Vec::new();
    while low.clone().ceil() > high {
        let floor = low.clone().floor();
        (low, high) = ((high - &floor).recip(), (low - &floor).recip());
        quotients.push(floor);
    }
    quotients.into_iter().rev().fold(low.ceil(), |tail, quotient| tail.recip() + quotient)
}
