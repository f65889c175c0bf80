//! A finite place of a number field: its completion at any precision, and the way back to the user's basis.

use super::extension::residues::ResidueRing;
use super::extension::tower::{Tower, unramified_polynomial};
use super::place::{Place, Presentation};
use crate::algebra::{Element, Field, LinearAlgebra, Polynomials, transposed};
use crate::fields::{
    Coordinates, Extension, GaloisField, HasPrecision, InputPrecision, LocalField, Number, NumberField, Numbers, Order,
    Padic, PrimeIdeal, Qp, refine,
};
use crate::kernel::{Big, Matrix, Ring, product_cost};
use crate::runtime::limits::MAX_PRIME_OF_PLACE;
use crate::runtime::{Cache, Result, Step, Stop, refuse, watch};
use rug::ops::Pow;
use rug::{Complete, Integer, Rational};
use std::sync::Arc;

pub struct FieldPlace {
    pub field: Arc<NumberField>,
    order: Arc<Order>,
    prime: PrimeIdeal,
    /// By their digits.
    towers: Cache<i64, Arc<Tower>>,
    /// For valuations and reductions of the input.
    completions: Cache<i64, Arc<Extension>>,
}

impl FieldPlace {
    pub fn all_above(field: &Arc<NumberField>, p: u64) -> Step<Vec<Arc<FieldPlace>>> {
        if p >= MAX_PRIME_OF_PLACE {
            refuse!(
                Limit,
                "p = {p} needs an extension of Q_p here, and is past the limit of 2^32 for those; choose a smaller prime"
            );
        }
        let order = Arc::new(Order::maximal_at(field, p.into())?);
        let place = |prime| {
            let (towers, completions) = Default::default();
            Arc::new(FieldPlace { field: field.clone(), order: order.clone(), prime, towers, completions })
        };
        Ok(order.primes()?.into_iter().map(place).collect())
    }

    /// Exact modulo at least so many powers of p.
    fn tower(&self, digits: i64) -> Step<Arc<Tower>> {
        let digits = (digits + 63) / 64 * 64;
        let (n, bits) = (self.field.degree() as f64, digits as f64 * (self.prime() as f64).log2());
        watch::afford("the field", 16.0 * n * n * (bits / 8.0 + 64.0), 40.0 * n.powi(4) * product_cost(bits))?;
        self.towers.get_or_make(&digits, || Tower::new(&self.order, &self.prime, digits).map(Arc::new))
    }

    /// A number in the completion, to a precision at which `is_enough` holds or its own error is all that is left.
    fn embedded(&self, a: &Number, is_enough: impl Fn(i64, i64) -> bool) -> Step<(Arc<Extension>, Element<Extension>)> {
        let e = self.ramification_index();
        for digits in (2..).map(|doublings| e << doublings) {
            let k = self.completions.get_or_make(&digits, || self.completion(digits).map(Arc::new))?;
            let ball = k.normalised(k.embed(a)?);
            if is_enough(k.known_valuation(&ball), ball.precision())
                || ball.precision() >= e * a.precision()
                || k.is_zero(&ball)
            {
                return Ok((k, ball));
            }
        }
        Err(Stop::fault("the doublings have run out"))
    }

    /// An element that vanishes at this place and at no other above p: the polynomial of the residue of θ if that is
    /// such.
    pub fn name(&self, all: &[Arc<FieldPlace>]) -> Step<Number> {
        let theta = Numbers.mul(&Number::generator(&self.field), &(&self.field.scale).into());
        let residues = &self.prime.residue_field;
        let modulus: Vec<Number> = unramified_polynomial(residues).into_iter().map(Number::from).collect();
        let root = self.reduce(&theta)?;
        let linear = root[1..].iter().all(|&c| c == 0).then(|| Numbers.sub(&theta, &root[0].into()));
        for candidate in [self.prime().into(), linear.unwrap_or_else(|| Numbers.evaluate(&modulus, &theta))] {
            let fits =
                |place: &Arc<FieldPlace>| Step::Ok((place.valuation(&candidate)? > 0) == std::ptr::eq(&**place, self));
            if !all.iter().map(fits).collect::<Step<Vec<_>>>()?.contains(&false) {
                return Ok(candidate);
            }
        }
        Ok(Numbers.sub(&1.into(), &self.number(&self.prime.idempotent)))
    }

    fn number(&self, vector: &[Integer]) -> Number {
        Number::algebraic(&self.field, self.order.in_powers(vector))
    }
}

impl std::fmt::Display for FieldPlace {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a place of degree {} above {}", self.local_degree(), self.prime())
    }
}

impl Place for FieldPlace {
    type Field<R: Ring> = Extension<R>;
    type Exported = Coordinates;
    type ResidueField = GaloisField;
    const IS_RATIONAL: bool = false;

    fn prime(&self) -> u64 {
        self.order.p()
    }

    fn ramification_index(&self) -> i64 {
        self.prime.ramification_index as i64
    }

    fn residue_degree(&self) -> usize {
        self.prime.residue_field.degree()
    }

    fn completion<R: Ring>(&self, digits: i64) -> Step<Extension<R>> {
        let base = Qp::<R>::new(&self.prime().into(), Extension::<R>::ring_digits(self.ramification_index(), digits));
        let tower = self.tower(base.digits())?;
        Extension::new(base, self.ramification_index(), ResidueRing::Field(self.prime.residue_field.clone()), &tower)
    }

    fn number_in(&self, ball: &Coordinates) -> Step<Number> {
        let digits = ball.precision.div_euclid(self.ramification_index()) + 1;
        let (tower, modulus) = (self.tower(digits)?, Integer::from(self.prime()).pow(digits as u32));
        let mut vector = vec![Integer::new(); self.field.degree()];
        for (coordinate, element) in ball.coordinates.iter().zip(&tower.basis) {
            let weight = coordinate.lift().into_numer_denom().0;
            vector.iter_mut().zip(element).for_each(|(sum, c)| *sum = (&*sum + &weight * c).complete() % &modulus);
        }
        Ok(self.number(&vector))
    }

    fn coordinates(ball: &Coordinates) -> &[Padic] {
        &ball.coordinates
    }

    fn matrix(&self, presentation: Presentation, digits: i64) -> Result<Matrix<Padic>> {
        let tau = if let Presentation::Trace(tau) = presentation { Some(tau) } else { None };
        refine(digits, 2, InputPrecision::of(tau.into_iter()), |attempt| {
            let k = self.completion::<Big>(self.ramification_index() * attempt.working)?;
            let (base, basis) = (&k.ring.base, k.basis());
            let rows = match presentation {
                Presentation::Trace(tau) => {
                    let tau = k.embed(tau)?;
                    return Ok(basis.iter().map(|b| vec![k.absolute_trace(&k.mul(b, &tau), digits)]).collect());
                }
                Presentation::AtThisPlace => {
                    let a = k.embed(&Number::generator(&self.field))?;
                    let powers = std::iter::successors(Some(k.one()), |power| Some(k.mul(power, &a)));
                    let powers: Matrix<_> = powers.take(basis.len()).map(|power| k.coordinates(&power)).collect();
                    base.solve(transposed(&powers), &basis.iter().map(|b| k.coordinates(b)).collect::<Vec<_>>())?
                }
                Presentation::AtAllPlaces => {
                    let in_user_basis = |row: &Vec<Rational>| {
                        self.field.in_user_basis(row).iter().map(|c| base.rational(c)).collect::<Step<Vec<_>>>()
                    };
                    let of_order = self.order.basis.iter().map(in_user_basis).collect::<Step<Matrix<_>>>()?;
                    let ball = |c: &Integer| base.add_error(&base.big_integer(c), base.digits());
                    let image = |b: &Vec<Integer>| base.combination(&b.iter().map(ball).collect::<Vec<_>>(), &of_order);
                    self.tower(base.digits())?.basis.iter().map(image).collect()
                }
            };
            Ok(base.export_matrix(&rows, digits))
        })
    }

    fn identified(number: Padic) -> Coordinates {
        Coordinates { precision: number.precision(), coordinates: vec![number] }
    }

    fn residue_field(&self) -> GaloisField {
        self.prime.residue_field.clone()
    }

    fn uniformiser(&self) -> Number {
        self.number(&self.prime.uniformiser)
    }

    fn valuation(&self, a: &Number) -> Step<i64> {
        let (k, ball) = self.embedded(a, |valuation, precision| valuation < precision)?;
        Ok(k.known_valuation(&ball))
    }

    fn reduce(&self, a: &Number) -> Step<Element<GaloisField>> {
        let (k, ball) = self.embedded(a, |_, precision| precision > 0)?;
        k.reduce(&ball)
    }

    fn lift(&self, a: &Element<GaloisField>) -> Number {
        let digits: Vec<Number> = Numbers.trimmed(a.iter().map(|&digit| digit.into()).collect());
        Numbers.evaluate(&digits, &self.number(&self.prime.generator))
    }
}
