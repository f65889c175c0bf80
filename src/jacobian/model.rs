//! A small model over Z, on which searches find more and fewer primes are bad. No proof needs it to be the least.

use super::classes::Abscissa;
use super::classes::{Cover, binary_form};
use crate::algebra::Field;
use crate::algebra::Polynomials;
use crate::curve::{Change, Equation};
use crate::fields::{Number, Numbers};
use crate::height::neron::bounds::Invariants;
use crate::kernel::{CoprimeBase, valuation};
use crate::reduction::IntegralModel;
use crate::runtime::{Result, Step, watch};
use rug::{Integer, Rational};
use std::sync::Arc;

/// Another model of a curve, with the maps between the two.
#[derive(Clone)]
pub struct OtherModel {
    pub change: Change,
    pub forth: Cover,
    pub back: Cover,
}

impl OtherModel {
    pub fn by(change: &Change, equation: &Arc<Equation>) -> Result<Self> {
        let other = Arc::new(Equation::new(&change.equation(&Numbers, &equation.f), &[])?);
        Ok(OtherModel {
            change: change.clone(),
            forth: Cover::undoing(&change.inverse()?, other)?,
            back: Cover::undoing(change, equation.clone())?,
        })
    }

    /// Integral, minimal at the primes that trial division finds and at `p`, and then reduced.
    pub fn small(equation: &Arc<Equation>, p: Option<u64>) -> Result<Self> {
        let mut change = clearing_denominators(equation);
        let moved = |change: &Change| Equation::new(&change.equation(&Numbers, &equation.f), &[]);
        let (bad, mut base) = (bad_primes(&moved(&change)?)?, CoprimeBase::default());
        base.add(&bad)?;
        let repeated = base.0.iter().filter(|q| valuation(&bad, q) > 1).filter_map(Integer::to_u32);
        for q in repeated.map(u64::from).chain(p) {
            change = change.then(&IntegralModel::minimal(&moved(&change)?, &q)?.change);
        }
        Self::by(&change.then(&reducing(binary_form(&moved(&change)?))?), equation)
    }

    pub fn equation(&self) -> &Arc<Equation> {
        &self.forth.target
    }
}

pub fn clearing_denominators(equation: &Equation) -> Change {
    let denominator = equation.f.iter().fold(Integer::from(1), |lcm, c| lcm.lcm(c.centre().denom()));
    Change { y_scale: denominator.into(), ..Change::identity() }
}

/// An integer that is prime to just those odd primes at which this model is integral and smooth.
pub fn bad_primes(equation: &Equation) -> Result<Integer> {
    let Invariants { content, discriminant, .. } = Invariants::new(&equation.f)?;
    Ok(discriminant.centre().numer().clone().abs() * content.numer() * content.denom())
}

/// The change over Z that takes a point of the line to infinity, and the mean of the other roots to near zero.
pub fn moving_to_infinity(equation: &Equation, point: &Abscissa) -> Change {
    let (_, d, b) = point.x.clone().extended_gcd(point.z.clone(), Integer::new());
    let change = Change::new(&point.x, -b, &point.z, d);
    let f = Numbers.trimmed(change.equation(&Numbers, &equation.f));
    let mean = f[f.len() - 2].centre().to_rational() / f[f.len() - 1].centre().to_rational() / (1 - f.len() as i64);
    change.then(&Change::new(1, mean.round(), 0, 1))
}

/// The square of Bombieri's norm, which is convex on the upper half plane.
fn size(form: &[Number]) -> Rational {
    let degree = Integer::from(form.len() - 1);
    form.iter().zip(0..).map(|(c, i)| c.centre().to_rational().square() / degree.clone().binomial(i)).sum()
}

/// Shifts of x and of 1/x, by steps that double for as long as the form shrinks.
fn reducing(mut form: Vec<Number>) -> Step<Change> {
    let (mut change, mut least, mut idle) = (Change::identity(), size(&form), 0);
    for (is_inverted, sign) in [(false, 1), (false, -1), (true, 1), (true, -1)].into_iter().cycle() {
        let mut by = Number::from(sign);
        idle += 1;
        loop {
            watch::poll()?;
            let step = if is_inverted { Change::new(1, 0, by.clone(), 1) } else { Change::new(1, by.clone(), 0, 1) };
            let moved = step.form(&Numbers, &form, form.len() - 1);
            if size(&moved) >= least {
                break;
            }
            (least, form, change, by, idle) = (size(&moved), moved, change.then(&step), Numbers.times(&by, 2), 0);
        }
        if idle == 4 {
            break;
        }
    }
    Ok(change)
}
