//! The places of a number field above a large integer q, with nothing factored.
//!
//! A block is a set of places at which every element so far has had one valuation. It is used as if it were one place,
//! until an element shows a factor of q or of the polynomial of the residues. All primes of q exceed the degree, so the
//! ramification is tame.

use super::extension::residues::ResidueRing;
use super::extension::tower::Tower;
use crate::algebra::{Euclid, Field, LinearAlgebra, Polynomials, transposed};
use crate::fields::{
    Ball, Extension, FiniteField, Hensel, IntegersMod, LocalField, Number, NumberField, Numbers, Order, Qp,
};
use crate::kernel::{Big, Matrix};
use crate::runtime::{Random, Step, Stop, refuse};
use rug::Integer;
use std::sync::Arc;

/// The generators to try.
const DRAWS: usize = 12;

/// An algebraic integer whose powers are a basis of the integers above q.
struct Generator {
    element: Number,
    polynomial: Vec<Integer>,
    /// The powers of θ in its powers.
    powers_of_theta: Matrix<Number>,
}

impl Generator {
    /// None if the element lies in a subfield.
    fn new(field: &NumberField, element: Number) -> Step<Option<Self>> {
        let (k, n) = (Numbers, field.degree());
        let powers = std::iter::successors(Some(k.one()), |power| Some(k.mul(power, &element))).take(n + 1);
        let mut powers: Matrix<Number> =
            powers.map(|power| k.resized(power.coordinates().map(Number::from).collect(), n)).collect();
        let sides: Matrix<Number> = (0..n).map(|i| k.resized(k.monomial(i), n)).chain(powers.pop()).collect();
        let mut powers_of_theta = match k.solve(transposed(&powers), &sides) {
            Err(stop) if stop.is_singular() => return Ok(None),
            solved => solved?,
        };
        let lower = powers_of_theta.pop().unwrap_or_default();
        let polynomial =
            lower.iter().map(|c| c.as_integer().map(|c| -c.clone())).chain([Some(1.into())]).collect::<Option<_>>();
        Ok(Some(Generator {
            element,
            polynomial: polynomial.ok_or_else(|| Stop::fault("an order is not integral"))?,
            powers_of_theta,
        }))
    }

    fn evaluate(&self, a: &[Integer]) -> Number {
        Numbers.evaluate(&a.iter().map(Number::from).collect::<Vec<_>>(), &self.element)
    }
}

#[derive(Clone)]
pub struct Block {
    pub base: Integer,
    pub ramification_index: usize,
    /// A monic squarefree factor modulo q of the generator's polynomial, which it divides e times.
    factor: Vec<Integer>,
    generator: Arc<Generator>,
}

impl Block {
    /// The generator is θ if it passes Dedekind's criterion. Otherwise nearly every element of the maximal order does,
    /// as the primes are large.
    pub fn all_above(field: &Arc<NumberField>, base: &Integer) -> Step<Vec<Block>> {
        let (k, theta) = (IntegersMod(base.clone()), Numbers.mul(&Number::generator(field), &(&field.scale).into()));
        let (mut order, mut random) = (None, Random::new(0));
        for draw in 0..DRAWS {
            if draw == 1 {
                order = Some(Order::maximal_at(field, base.clone())?);
            }
            let mut drawn = |order: &Order| {
                order.in_powers(&(0..field.degree()).map(|_| (random.word() >> 54).into()).collect::<Vec<_>>())
            };
            let element = order.as_ref().map_or_else(|| theta.clone(), |order| Number::algebraic(field, drawn(order)));
            let Some(generator) = Generator::new(field, element)? else { continue };
            let (reduction, mut missing) = (k.reduce_all(&generator.polynomial), vec![Integer::from(1)]);
            let parts = k.squarefree_factors(&reduction)?;
            for (factor, _) in parts.iter().filter(|(_, e)| *e > 1) {
                let [whole, part] =
                    [&generator.polynomial, factor].map(|a| a.iter().map(Number::from).collect::<Vec<_>>());
                let over_base = |c: &Number| k.reduce(&(c.centre().numer().clone() / base));
                let remainder: Vec<Integer> = Numbers.remainder(&whole, &part).iter().map(over_base).collect();
                missing = k.poly_mul(&missing, &k.gcd(factor, &remainder)?);
            }
            if missing.len() == 1 {
                let generator = Arc::new(generator);
                let block = |(factor, e)| Block {
                    base: base.clone(),
                    ramification_index: e,
                    factor,
                    generator: generator.clone(),
                };
                return Ok(parts.into_iter().map(block).collect());
            }
        }
        refuse!(
            Limit,
            "the places above {base} cannot be told apart without its factors; give a reduced polynomial for the field"
        )
    }

    /// The degree over Z/q of its residues. The norm of its ideal is q to that power.
    pub fn residue_degree(&self) -> usize {
        self.factor.len() - 1
    }

    /// Its two parts, given a factor of the polynomial of its residues.
    pub fn parted(&self, factor: Vec<Integer>) -> [Block; 2] {
        [IntegersMod(self.base.clone()).quotient(&self.factor, &factor), factor]
            .map(|factor| Block { factor, ..self.clone() })
    }

    /// The single places, if q is a prime.
    pub fn places(&self) -> Step<Vec<Block>> {
        let factors = IntegersMod(self.base.clone()).irreducible_factors(&self.factor)?;
        Ok(factors.into_iter().map(|factor| Block { factor, ..self.clone() }).collect())
    }

    /// An element that vanishes on this block and on no other above q.
    pub fn name(&self) -> Number {
        if self.ramification_index * self.residue_degree() == self.generator.powers_of_theta.len() {
            return (&self.base).into();
        }
        self.generator.evaluate(&self.factor)
    }

    /// The product of its completions, at so many powers of the uniformiser, which is the factor at the generator.
    pub fn completion(&self, digits: i64) -> Step<Extension> {
        let (e, f) = (self.ramification_index, self.residue_degree());
        let k = Qp::<Big>::new(&self.base, <Extension>::ring_digits(e as i64, digits));
        let balls = |a: &[Integer]| a.iter().map(|c| k.big_integer(c)).collect::<Vec<_>>();
        let pi = balls(&self.factor);
        let modulus = k.refine_factor(&balls(&self.generator.polynomial), k.poly_power(&pi, e))?;
        let coordinates = |a: &[Ball]| {
            let digits = k.radix_digits(&k.remainder(a, &modulus), &pi, e)?;
            if crate::fields::least_precision(&digits.concat()) < k.digits() {
                return Err(Stop::fault("a block has no integral basis"));
            }
            digits[..e].concat().iter().map(|c| k.signed_integer(c)).collect::<Step<Vec<_>>>()
        };
        let monomial =
            |index: usize| coordinates(&k.raised(&k.poly_power(&pi, index / (2 * f - 1)), index % (2 * f - 1)));
        let monomials = (0..(2 * e - 1) * (2 * f - 1)).map(monomial).collect::<Step<_>>()?;
        let powers = self
            .generator
            .powers_of_theta
            .iter()
            .map(|power| coordinates(&k.embed_all(power)?))
            .collect::<Step<_>>()?;
        let residues = ResidueRing::Algebra(IntegersMod(self.base.clone()), self.factor.clone());
        Extension::new(k, e as i64, residues, &Tower { monomials, powers, basis: Vec::new() })
    }

    /// The valuation of an exact element, which is the same at all of its places or parts them.
    pub fn valuation(&self, a: &Number) -> Step<i64> {
        let mut digits = 4;
        while !Numbers.is_zero(a) {
            let k = self.completion(digits)?;
            match k.valuation(&k.embed(a)?) {
                Err(Stop::TooFewDigits) => digits *= 2,
                valuation => return valuation,
            }
        }
        Ok(crate::fields::INFINITE)
    }
}
