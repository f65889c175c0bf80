//! Rational points, the classes that they and other divisors give, and maps of curves that carry both.

use super::rational::rational_roots;
use crate::algebra::{Euclid, Field, Polynomials, Quotients, reversed};
use crate::curve::{Change, Divisor, Equation, Piece, Summand, Term};
use crate::fields::{Number, Numbers, primitive_part};
use crate::kernel::exact_root;
use crate::runtime::{Result, Step};
use rug::ops::Pow;
use rug::{Integer, Rational};
use std::sync::Arc;

/// A point (x : z) of the line, in lowest terms, with z > 0 or (1 : 0).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Abscissa {
    pub x: Integer,
    pub z: Integer,
}

impl From<Rational> for Abscissa {
    fn from(x: Rational) -> Self {
        let (x, z) = x.into_numer_denom();
        Abscissa { x, z }
    }
}

impl Abscissa {
    pub fn infinity() -> Self {
        Abscissa { x: 1.into(), z: 0.into() }
    }

    pub fn of_ratio(x: Rational, z: Rational) -> Self {
        if z.is_zero() { Abscissa::infinity() } else { (x / z).into() }
    }

    pub fn affine(&self) -> Option<Rational> {
        (!self.z.is_zero()).then(|| (&self.x, &self.z).into())
    }

    /// The value of a binary form, whose length gives its degree.
    pub fn on(&self, form: &[Number]) -> Rational {
        let horner = |(value, power): (Rational, Integer), c: &Number| {
            (value * &self.x + c.centre().to_rational() * &power, power * &self.z)
        };
        form.iter().rev().fold((Rational::new(), 1.into()), horner).0
    }

    /// The rational roots of a nonzero binary form.
    pub fn roots_of(form: &[Number]) -> Step<Vec<Abscissa>> {
        let at_infinity = form.last().is_some_and(|lead| Numbers.is_zero(lead)).then(Abscissa::infinity);
        Ok(rational_roots(form)?.into_iter().map(Abscissa::from).chain(at_infinity).collect())
    }
}

/// The right side as a binary form of degree 2g + 2.
pub fn binary_form(equation: &Equation) -> Vec<Number> {
    Numbers.resized(equation.f.clone(), 2 * equation.genus() + 3)
}

/// A rational point (x : y : z) of Y² = f, where y has the weight g + 1.
#[derive(Clone, Debug, PartialEq)]
pub struct RationalPoint {
    pub abscissa: Abscissa,
    pub y: Rational,
}

impl RationalPoint {
    /// The one with y ≥ 0.
    pub fn above(equation: &Equation, abscissa: &Abscissa) -> Option<Self> {
        exact_root(&abscissa.on(&binary_form(equation)), 2).map(|y| RationalPoint { abscissa: abscissa.clone(), y })
    }

    pub fn summand(&self, genus: usize) -> Summand {
        let Some(x) = self.abscissa.affine() else {
            return Summand::Infinity((!self.y.is_zero()).then(|| (&self.y).into()));
        };
        let y = self.y.clone() / self.abscissa.z.clone().pow(genus as u32 + 1);
        Summand::Affine(Piece { u: vec![(-x).into(), 1.into()], v: Numbers.trimmed(vec![y.into()]) })
    }

    /// The class of the point less its opposite.
    pub fn class(&self, genus: usize) -> OddClass {
        OddClass(Vec::from_iter((!self.y.is_zero()).then(|| (self.summand(genus), 1.into()))))
    }
}

/// Σ n·(c − ιc), over summands c that are squarefree and not symmetric.
#[derive(Clone, Debug, Default)]
pub struct OddClass(pub Vec<(Summand, Integer)>);

impl OddClass {
    /// D − ιD, which has twice the class of D; or twice that, if a multiplicity is a half.
    pub fn of(divisor: &Divisor) -> Self {
        let mut terms: Vec<(Summand, Integer)> = Vec::new();
        for Term { summand, halves } in divisor.terms.iter().filter(|term| !term.summand.is_symmetric()) {
            match terms.iter_mut().find(|(other, _)| *other == summand.opposite()) {
                Some((_, n)) => *n -= halves,
                None => terms.push((summand.clone(), halves.clone())),
            }
        }
        terms.retain(|(_, n)| !n.is_zero());
        if terms.iter().all(|(_, n)| n.is_even()) {
            terms.iter_mut().for_each(|(_, n)| *n >>= 1);
        }
        OddClass(terms)
    }

    pub fn divisor(&self) -> Result<Divisor> {
        let both = |(summand, n): &(Summand, Integer)| {
            [(summand.clone(), 2), (summand.opposite(), -2)]
                .map(|(summand, sign)| Term { summand, halves: n.clone() * sign })
        };
        Divisor::new(self.0.iter().flat_map(both).collect())
    }
}

/// The map (x, Y) ↦ (u, w) = (A/B, M·Y/B^(g+1)) onto a curve of genus g. The binary forms A and B have degree 1 for a
/// change of model, and 2 for a quotient.
#[derive(Clone)]
pub struct Cover {
    pub target: Arc<Equation>,
    pub top: Vec<Number>,
    pub bottom: Vec<Number>,
    pub weight: Vec<Number>,
}

impl Cover {
    /// From the model that a change leads to, back onto the one that it starts from.
    pub fn undoing(change: &Change, target: Arc<Equation>) -> Step<Self> {
        let weight = vec![Numbers.inverse(&change.y_scale)?];
        Ok(Cover { target, top: change.top.to_vec(), bottom: change.bottom.to_vec(), weight })
    }

    pub fn abscissa(&self, of: &Abscissa) -> Abscissa {
        Abscissa::of_ratio(of.on(&self.top), of.on(&self.bottom))
    }

    pub fn point(&self, of: &RationalPoint) -> RationalPoint {
        let (image, of_x) = (self.abscissa(&of.abscissa), &of.abscissa);
        let scale = if image.z.is_zero() { of_x.on(&self.top) } else { of_x.on(&self.bottom) / &image.z };
        let y = of_x.on(&self.weight) * &of.y / scale.pow(self.target.genus() as u32 + 1);
        RationalPoint { abscissa: image, y }
    }

    /// The rational abscissas with this image.
    pub fn fibre(&self, u: &Abscissa) -> Step<Vec<Abscissa>> {
        let k = Numbers;
        Abscissa::roots_of(&k.poly_sub(&k.scaled(&self.top, &(&u.z).into()), &k.scaled(&self.bottom, &(&u.x).into())))
    }

    /// An integer that is prime to each prime modulo which the map keeps its degree.
    pub fn bad_primes(&self) -> Step<Integer> {
        let contents = [&self.top, &self.bottom, &self.weight].map(|form| primitive_part(form).1);
        let resultant = Numbers.resultant(&self.top, &self.bottom)?;
        Ok(contents.iter().chain([&resultant.centre().to_rational()]).map(|r| r.numer().clone() * r.denom()).product())
    }

    pub fn push(&self, class: &OddClass) -> Step<OddClass> {
        let mut terms = Vec::new();
        for (summand, n) in &class.0 {
            let image = match summand {
                Summand::Affine(piece) => self.push_piece(piece)?,
                Summand::Infinity(slope) => {
                    let y = slope.as_ref().map(|s| s.centre().to_rational()).unwrap_or_default();
                    self.point(&RationalPoint { abscissa: Abscissa::infinity(), y }).class(self.target.genus())
                }
            };
            terms.extend(image.0.into_iter().map(|(summand, m)| (summand, m * n)));
        }
        Ok(OddClass(terms))
    }

    /// The image is read from the residues of Σ w/(t − u), over the points of the piece. In that sum opposite images
    /// cancel, and equal ones give twice their w.
    fn push_piece(&self, piece: &Piece) -> Step<OddClass> {
        let (k, g, mut terms) = (Numbers, self.target.genus(), Vec::new());
        let ordinate = |over: &[Number], modulus: &[Number]| {
            k.div_mod(&k.poly_mul(&self.weight, &piece.v), &k.power_mod(over, &(g + 1).into(), modulus), modulus)
        };
        let poles = k.gcd(&piece.u, &self.bottom)?;
        if poles.len() > 1
            && let Some(point) = RationalPoint::above(&self.target, &Abscissa::infinity()).filter(|at| !at.y.is_zero())
        {
            let count = k.trace(&ordinate(&self.top, &poles)?, &poles).centre().to_rational() / &point.y;
            terms.extend(point.class(g).0.into_iter().map(|(summand, _)| (summand, count.numer().clone())));
        }
        let rest = k.quotient(&piece.u, &poles);
        if rest.len() > 1 {
            let (u, w) = (k.div_mod(&self.top, &self.bottom, &rest)?, ordinate(&self.bottom, &rest)?);
            let sums = |first: &[Number]| {
                let powers = std::iter::successors(Some(first.to_vec()), |last| Some(k.mul_mod(last, &u, &rest)));
                powers.take(rest.len() - 1).map(|power| k.trace(&power, &rest)).collect::<Vec<_>>()
            };
            let denominator = k.with_power_sums(&sums(&u))?;
            let numerator = reversed(&k.series_mul(&reversed(&denominator), &sums(&w), rest.len() - 1));
            let common = k.gcd(&numerator, &denominator)?;
            let [numerator, denominator] = [numerator, denominator].map(|a| k.quotient(&a, &common));
            for n in [1, 2].into_iter().filter(|_| denominator.len() > 1) {
                let v = k.div_mod(&numerator, &k.scaled(&k.derivative(&denominator), &n.into()), &denominator)?;
                let u = k.gcd(&denominator, &k.poly_sub(&k.poly_mul(&v, &v), &self.target.f))?;
                if u.len() > 1 {
                    terms.push((Summand::Affine(Piece { v: k.remainder(&v, &u), u }), n.into()));
                }
            }
        }
        terms.retain(|(_, n): &(_, Integer)| !n.is_zero());
        Ok(OddClass(terms))
    }
}
