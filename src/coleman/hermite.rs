//! Hermite's reduction of a meromorphic form, in exact arithmetic on the ladder's model.
//!
//! The form becomes an exact form, a polynomial times dx/2y, and forms with simple poles.

use crate::algebra::{Euclid, Field, Polynomials, Quotients};
use crate::cohomology::exact_forms::Expansion;
use crate::curve::function::Function;
use crate::curve::support::cut;
use crate::curve::{Change, Divisor, Equation, Piece, Summand, Term};
use crate::fields::{Number, Numbers, all_exact};
use crate::runtime::{Result, Step, refuse};

/// A squarefree factor of a denominator.
#[derive(Clone)]
pub struct PoleFactor {
    /// In the user's model, where it is a point at infinity or a symmetric piece.
    pub summand: Summand,
    /// Monic, in the ladder's model.
    pub pi: Vec<Number>,
    /// Whether it lies under Weierstrass points.
    pub ramified: bool,
}

impl PoleFactor {
    pub fn lies_under(&self, summand: &Summand) -> bool {
        summand.abscissas() == self.summand.abscissas() && all_exact(&self.summand.abscissas())
    }
}

/// The form numerator/π·dx/2y, for the π of the factor.
pub struct SimplePoles<'a> {
    pub pole: &'a PoleFactor,
    pub numerator: &'a [Number],
}

/// The even or the odd part of a form, reduced: d(Σ G/π^n) + (polynomial + Σ simple/π)·dx/2, with
/// the primitives multiplied by y, and the rest divided by y, in the odd part.
pub struct LoweredPart {
    /// For each factor of the denominator, the G for n = 1, 2, ….
    pub primitives: Vec<Vec<Vec<Number>>>,
    /// For each such factor, the numerator of its simple pole; empty if there is none.
    pub simple: Vec<Vec<Number>>,
    pub polynomial: Vec<Number>,
}

/// The denominator of a form, cut so that each factor is prime to each exact term of the divisor or lies
/// exactly under it.
pub struct Poles {
    /// Affine factors, with their multiplicities in the even and the odd part.
    factors: Vec<(Vec<Number>, bool, [usize; 2])>,
    /// The numerators of the even part over dx/2, and of the odd part over dx/2y.
    numerators: [Vec<Number>; 2],
    pub divisor: Divisor,
}

impl Poles {
    pub fn new(equation: &Equation, form: &Function, divisor: &Divisor) -> Result<Self> {
        let k = Numbers;
        if !all_exact(&form.denominator) {
            refuse!(
                Unsupported,
                "the poles of the form are not known exactly; write it over a denominator with rational coefficients"
            );
        }
        let (f, lead) = (k.monic(&equation.f)?, &equation.f[equation.f.len() - 1]);
        // The odd part is odd·f·dx/y over the denominator, so it has one power of f less.
        let powers = [form.f_power, form.f_power.saturating_sub(1)];
        let numerator = |a: &[Number], power: usize| {
            let constant = k.mul(&form.denominator[form.denominator.len() - 1], &k.power(lead, &power.into()));
            Step::Ok(k.scaled(a, &k.div(&2.into(), &constant)?))
        };
        let odd = if form.f_power == 0 { k.poly_mul(&form.odd, &equation.f) } else { form.odd.clone() };
        let numerators = [numerator(&form.even, powers[0])?, numerator(&odd, powers[1])?];
        let (mut factors, mut rest_of_f) = (Vec::new(), f);
        for (factor, n) in k.squarefree_factors(&k.monic(&form.denominator)?)? {
            let shared = if all_exact(&rest_of_f) { k.gcd(&factor, &rest_of_f)? } else { vec![k.one()] };
            rest_of_f = k.quotient(&rest_of_f, &shared);
            factors.push((k.quotient(&factor, &shared), false, [n, n]));
            factors.push((shared, true, powers.map(|power| power + n)));
        }
        factors.push((rest_of_f, true, powers));
        let mut poles = Poles { factors, numerators, divisor: divisor.clone() };
        poles.factors.retain(|(factor, _, pole_orders)| factor.len() > 1 && *pole_orders != [0, 0]);
        poles.align()?;
        Ok(poles)
    }

    fn align(&mut self) -> Step<()> {
        for (factor, ..) in self.factors.iter().filter(|(factor, ..)| all_exact(factor)) {
            let mut terms: Vec<Term> = Vec::new();
            for term in std::mem::take(&mut self.divisor.terms) {
                let u = term.summand.piece().map(|piece| &piece.u).filter(|u| all_exact(u));
                let common = u.map(|u| Numbers.gcd(u, factor)).transpose()?.unwrap_or_default();
                terms.extend(cut(term, &common));
            }
            self.divisor.terms = terms;
        }
        for u in self.divisor.polynomials().filter(|u| all_exact(u)) {
            for index in 0..self.factors.len() {
                let (factor, ramified, pole_orders) = self.factors[index].clone();
                let common = if all_exact(&factor) { Numbers.gcd(u, &factor)? } else { continue };
                if common.len() > 1 && common.len() < factor.len() {
                    self.factors[index].0 = Numbers.quotient(&factor, &common);
                    self.factors.push((common, ramified, pole_orders));
                }
            }
        }
        Ok(())
    }

    pub fn polynomials(&self) -> impl Iterator<Item = &[Number]> {
        self.factors.iter().map(|(factor, ..)| &factor[..]).chain(self.divisor.polynomials())
    }

    /// The factors of the denominator, and the even and odd parts reduced, on the model that the change leads to.
    pub fn reduce(&self, equation: &Equation, change: &Change) -> Step<(Vec<PoleFactor>, [LoweredPart; 2])> {
        let (k, g) = (Numbers, equation.genus());
        let mut pole_factors: Vec<PoleFactor> = Vec::new();
        let affine = self
            .factors
            .iter()
            .map(|(u, ramified, _)| (Summand::Affine(Piece { u: u.clone(), v: Vec::new() }), *ramified));
        for (summand, ramified) in affine.chain([(Summand::Infinity(None), equation.has_odd_degree())]) {
            pole_factors.push(PoleFactor { pi: change.piece(&k, &summand, g)?.u, summand, ramified });
        }
        let f = change.equation(&k, &equation.f);
        let part = |parity: usize| {
            let (numerator, mut pole_orders) = self.moved_part(change, g, parity)?;
            if parity == 0 {
                reduce_part(&[k.one()], &pole_factors, false, numerator, &mut pole_orders)
            } else {
                reduce_part(&f, &pole_factors, true, numerator, &mut pole_orders)
            }
        };
        let parts = [part(0)?, part(1)?];
        Ok((pole_factors, parts))
    }

    /// The numerator over monic denominators, and the order at each factor, the user's infinity last.
    fn moved_part(&self, change: &Change, g: usize, parity: usize) -> Step<(Vec<Number>, Vec<usize>)> {
        let (k, numerator) = (Numbers, &self.numerators[parity]);
        let Some(degree) = numerator.len().checked_sub(1) else {
            return Ok((Vec::new(), vec![0; self.factors.len() + 1]));
        };
        let mut pole_orders: Vec<usize> = self.factors.iter().map(|(.., pole_orders)| pole_orders[parity]).collect();
        let mut scale = change.determinant(&k);
        // dx brings (cX + d)^−2, and 1/y brings (cX + d)^(g+1).
        let mut excess = -(degree as i64) - 2 + (parity * (g + 1)) as i64;
        for ((factor, ..), &pole_order) in self.factors.iter().zip(&pole_orders) {
            let moved = change.form(&k, factor, factor.len() - 1);
            scale = k.div(&scale, &k.power(&moved[factor.len() - 1], &pole_order.into()))?;
            excess += (pole_order * (factor.len() - 1)) as i64;
        }
        pole_orders.push((-excess).max(0) as usize);
        scale = k.div(
            &k.mul(&scale, &k.power(&change.y_scale, &parity.into())),
            &k.power(&change.bottom[1], &(-excess).max(0).into()),
        )?;
        Ok((
            k.poly_mul(
                &k.scaled(&change.form(&k, numerator, degree), &scale),
                &k.poly_power(&change.bottom, excess.max(0) as usize),
            ),
            pole_orders,
        ))
    }
}

/// The even part is the case f = 1.
fn reduce_part(
    f: &[Number],
    pole_factors: &[PoleFactor],
    is_odd: bool,
    mut numerator: Vec<Number>,
    pole_orders: &mut [usize],
) -> Step<LoweredPart> {
    let k = Numbers;
    let others = |pole_orders: &[usize], skip: usize| {
        let powers = pole_factors.iter().zip(pole_orders).enumerate().filter(|(index, _)| *index != skip);
        powers.fold(vec![k.one()], |product, (_, (pole, &pole_order))| {
            k.poly_mul(&product, &k.poly_power(&pole.pi, pole_order))
        })
    };
    let mut primitives = vec![Vec::new(); pole_factors.len()];
    for (index, pole) in pole_factors.iter().enumerate() {
        let ramified = is_odd && pole.ramified;
        let least = usize::from(!ramified);
        if pole_orders[index] > least {
            let denominator = others(pole_orders, index);
            let mut expansion =
                Expansion::new(&k, f, &pole.pi, ramified, &denominator)?.of(numerator, -(pole_orders[index] as i64));
            primitives[index] = (least..pole_orders[index]).map(|_| expansion.peel()).collect::<Step<_>>()?;
            primitives[index].reverse();
            (numerator, pole_orders[index]) = (expansion.numerator, least);
        }
    }
    let simple = |(index, pole): (usize, &PoleFactor)| {
        let n = if pole_orders[index] == 0 {
            Vec::new()
        } else {
            k.div_mod(&numerator, &others(pole_orders, index), &pole.pi)?
        };
        Ok(k.trimmed(n))
    };
    let simple = pole_factors.iter().enumerate().map(simple).collect::<Step<_>>()?;
    Ok(LoweredPart { primitives, simple, polynomial: k.quotient(&numerator, &others(pole_orders, pole_factors.len())) })
}
