//! A finite place of a number field: its completion at any precision, and the way back to the user's basis.

use super::residues::ResidueRing;
use super::tower::{Tower, unramified_polynomial};
use crate::algebra::{Element, Field, LinearAlgebra, Polynomials, transposed};
use crate::fields::{
    Coordinates, Extension, GaloisField, GlobalElement, GlobalField, HasPrecision, InputPrecision, LocalField, Number,
    NumberField, Numbers, Order, Padic, PrimeIdeal, Qp, refine,
};
use crate::kernel::{Big, Matrix, Ring, product_cost};
use crate::runtime::limits::MAX_PRIME_OF_PLACE;
use crate::runtime::{Cache, Result, Step, Stop, refuse, watch};
use rug::ops::Pow;
use rug::{Complete, Integer, Rational};
use std::sync::Arc;

pub struct Place {
    pub field: Arc<NumberField>,
    order: Arc<Order>,
    prime: PrimeIdeal,
    /// By their digits.
    towers: Cache<i64, Arc<Tower>>,
    /// For valuations and reductions of the input.
    completions: Cache<i64, Arc<Extension>>,
}

/// A linear map from the completion to a vector over Q_p, by which a result is shown.
#[derive(Clone, Copy)]
pub enum Presentation<'a> {
    /// z ↦ Tr(τz).
    Trace(&'a Number),
    /// The coefficients of the powers of a below the local degree.
    AtThisPlace,
    /// The coefficients of all powers of a, for the element of K ⊗ Q_p that is zero at the other places.
    AtAllPlaces,
}

impl Place {
    pub fn all_above(field: &Arc<NumberField>, p: u64) -> Step<Vec<Arc<Place>>> {
        if p >= MAX_PRIME_OF_PLACE {
            refuse!(
                Limit,
                "p = {p} needs an extension of Q_p here, and is past the limit of 2^32 for those; choose a smaller prime"
            );
        }
        let order = Arc::new(Order::maximal_at(field, p.into())?);
        let place = |prime| {
            let (towers, completions) = Default::default();
            Arc::new(Place { field: field.clone(), order: order.clone(), prime, towers, completions })
        };
        Ok(order.primes()?.into_iter().map(place).collect())
    }

    pub fn prime(&self) -> u64 {
        self.order.p()
    }

    pub fn ramification_index(&self) -> i64 {
        self.prime.ramification_index as i64
    }

    pub fn residue_degree(&self) -> usize {
        self.prime.residue_field.degree()
    }

    pub fn local_degree(&self) -> usize {
        self.prime.ramification_index * self.residue_degree()
    }

    /// Exact modulo at least so many powers of p.
    fn tower(&self, digits: i64) -> Step<Arc<Tower>> {
        let digits = (digits + 63) / 64 * 64;
        let (n, bits) = (self.field.degree() as f64, digits as f64 * (self.prime() as f64).log2());
        watch::afford("the field", 16.0 * n * n * (bits / 8.0 + 64.0), 40.0 * n.powi(4) * product_cost(bits))?;
        self.towers.get_or_make(&digits, || Tower::new(&self.order, &self.prime, digits).map(Arc::new))
    }

    /// The completion, at a working precision of so many powers of π.
    pub fn completion<R: Ring>(&self, digits: i64) -> Step<Extension<R>> {
        let base = Qp::<R>::new(&self.prime().into(), Extension::<R>::ring_digits(self.ramification_index(), digits));
        let tower = self.tower(base.digits())?;
        Extension::new(base, self.ramification_index(), ResidueRing::Field(self.prime.residue_field.clone()), &tower)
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

    /// Row i is the image of the i-th element of the tower's basis, to so many powers of p or as τ allows.
    pub fn matrix(&self, presentation: Presentation, digits: i64) -> Result<Matrix<Padic>> {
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
            Ok(rows.iter().map(|row| base.export_all(row, digits)).collect())
        })
    }

    /// An element that vanishes at this place and at no other above p: the polynomial of the residue of θ if that is
    /// such.
    pub fn name(&self, all: &[Arc<Place>]) -> Step<Number> {
        let theta = Numbers.mul(&Number::generator(&self.field), &(&self.field.scale).into());
        let residues = &self.prime.residue_field;
        let modulus: Vec<Number> = unramified_polynomial(residues).into_iter().map(Number::from).collect();
        let root = Numbers.reduce(&theta, self)?;
        let linear = root[1..].iter().all(|&c| c == 0).then(|| Numbers.sub(&theta, &root[0].into()));
        for candidate in [self.prime().into(), linear.unwrap_or_else(|| Numbers.evaluate(&modulus, &theta))] {
            let fits = |place: &Arc<Place>| {
                Step::Ok((Numbers.valuation(&candidate, &**place)? > 0) == std::ptr::eq(&**place, self))
            };
            if !all.iter().map(fits).collect::<Step<Vec<_>>>()?.contains(&false) {
                return Ok(candidate);
            }
        }
        Ok(Numbers.sub(&1.into(), &self.number(&self.prime.idempotent)))
    }

    /// An exact number in an integral ball.
    pub fn number_in(&self, ball: &Coordinates) -> Step<Number> {
        let digits = ball.precision.div_euclid(self.ramification_index()) + 1;
        let (tower, modulus) = (self.tower(digits)?, Integer::from(self.prime()).pow(digits as u32));
        let mut vector = vec![Integer::new(); self.field.degree()];
        for (coordinate, element) in ball.coordinates.iter().zip(&tower.basis) {
            let weight = coordinate.lift().into_numer_denom().0;
            vector.iter_mut().zip(element).for_each(|(sum, c)| *sum = (&*sum + &weight * c).complete() % &modulus);
        }
        Ok(self.number(&vector))
    }

    fn number(&self, vector: &[Integer]) -> Number {
        Number::algebraic(&self.field, self.order.in_powers(vector))
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a place of degree {} above {}", self.local_degree(), self.prime())
    }
}

impl GlobalField<Place> for Numbers {
    type ResidueField = GaloisField;

    fn residue_field(&self, place: &Place) -> GaloisField {
        place.prime.residue_field.clone()
    }

    fn uniformiser(&self, place: &Place) -> Number {
        place.number(&place.prime.uniformiser)
    }

    fn valuation(&self, a: &Number, place: &Place) -> Step<i64> {
        let (k, ball) = place.embedded(a, |valuation, precision| valuation < precision)?;
        Ok(k.known_valuation(&ball))
    }

    fn reduce(&self, a: &Number, place: &Place) -> Step<Element<GaloisField>> {
        let (k, ball) = place.embedded(a, |_, precision| precision > 0)?;
        k.reduce(&ball)
    }

    fn lift(&self, a: &Element<GaloisField>, place: &Place) -> Number {
        let digits: Vec<Number> = Numbers.trimmed(a.iter().map(|&digit| digit.into()).collect());
        Numbers.evaluate(&digits, &place.number(&place.prime.generator))
    }
}

/// Evaluates `$body` with `$ring` naming the ring for a completion at so many powers of π. There are only two, as each
/// costs a copy of the ladder.
macro_rules! with_completion_ring {
    ($place:expr, $digits:expr, $ring:ident => $body:expr) => {{
        let needed = <$crate::fields::Extension>::ring_digits($place.ramification_index(), $digits);
        if needed <= $crate::kernel::digits_in_words($place.prime(), 2) {
            type $ring = $crate::kernel::Montgomery<2>;
            $body
        } else {
            type $ring = $crate::kernel::Big;
            $body
        }
    }};
}
pub(crate) use with_completion_ring;
