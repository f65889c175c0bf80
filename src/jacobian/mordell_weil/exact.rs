//! The group law over Q, and the way between its classes and divisors.

use crate::algebra::{Euclid, Field};
use crate::curve::{Divisor, Equation, Piece, Summand, Term};
use crate::fields::{Number, Numbers};
use crate::jacobian::law::{Class, Combination, Jacobian};
use crate::kernel::exact_root;
use crate::runtime::limits::MAX_CLASS_BITS;
use crate::runtime::{Result, Step, refuse, watch};
use rug::Integer;

/// A rough naive height: the bits of the longest coefficient.
pub fn size(coefficients: &[Number]) -> u64 {
    coefficients.iter().map(Number::bits).max().unwrap_or(0)
}

fn require_small(u: &[Number]) -> Step<()> {
    watch::poll()?;
    if size(u) > MAX_CLASS_BITS {
        refuse!(
            Limit,
            "a class has a coefficient past the limit of {MAX_CLASS_BITS} bits; give smaller multiplicities"
        );
    }
    Ok(())
}

impl Jacobian<Numbers> {
    pub fn of(equation: &Equation) -> Step<Self> {
        let lead = &equation.f[equation.f.len() - 1].centre().to_rational();
        let slope = exact_root(lead, 2).filter(|_| !equation.has_odd_degree()).map(Number::from);
        let mut law = Jacobian::new(Numbers, equation.f.clone(), slope)?;
        law.guard = require_small;
        Ok(law)
    }

    /// None for half of a fibre.
    pub fn of_summand(&self, summand: &Summand) -> Step<Option<Class>> {
        let class = match summand {
            Summand::Infinity(None) => return Ok(self.has_odd_degree().then(|| self.zero())),
            Summand::Infinity(slope) => Class { n: if slope.as_ref() == self.slope() { 1 } else { -1 }, ..self.zero() },
            Summand::Affine(piece) if piece.is_symmetric() && Numbers.gcd(&piece.u, &self.f)? != piece.u => {
                return Ok(None);
            }
            Summand::Affine(Piece { u, v }) => Class { u: u.clone(), v: v.clone(), n: 0 },
        };
        self.reduced(class).map(Some)
    }

    /// The terms of a divisor, which must have whole multiplicities.
    pub fn terms(&self, divisor: &Divisor) -> Result<Combination> {
        let (mut terms, mut at_infinity) = (Combination::new(), Integer::new());
        for Term { summand, halves } in &divisor.terms {
            match summand {
                Summand::Infinity(Some(slope)) if Some(slope) == self.slope() => at_infinity += halves,
                Summand::Infinity(Some(_)) => at_infinity -= halves,
                _ => terms.extend(self.of_summand(summand)?.map(|class| (class, halves.clone() / 2))),
            }
        }
        let is_whole = at_infinity.is_even();
        if at_infinity != 0 {
            terms.push((self.reduced(Class { n: 1, ..self.zero() })?, at_infinity / 2));
        }
        let odd_terms = terms.iter().filter(|(class, n)| !self.is_in_jacobian(class) && n.is_odd()).count();
        if !is_whole || odd_terms % 2 == 1 {
            refuse!(
                Invalid,
                "the divisor has half of each point at infinity, as a Mumford pair of odd degree has on this model, and so has no \
                 class; double it, or subtract a point, as in (x, y) - (1 : s : 0)"
            );
        }
        Ok(terms)
    }

    /// The multiplicities of the positive and the negative point at infinity in a divisor of degree 0.
    pub fn at_infinity(class: &Class) -> [i64; 2] {
        [class.n, -class.n].map(|n| (n + 1 - class.u.len() as i64) / 2)
    }

    pub fn divisor(&self, class: &Class) -> Result<Divisor> {
        let term = |summand, multiplicity: i64| Term { summand, halves: (2 * multiplicity).into() };
        let piece = Piece { u: class.u.clone(), v: class.v.clone() }.restricted(&Numbers, class.u.clone());
        let degree = piece.degree() as i64;
        let mut terms = Vec::from_iter((degree > 0).then(|| term(Summand::Affine(piece), 1)));
        match self.slope().filter(|_| class.n != 0) {
            None => terms.push(term(Summand::Infinity(None), -degree)),
            Some(slope) => {
                let points = [slope.clone(), Numbers.neg(slope)].map(|slope| Summand::Infinity(Some(slope)));
                terms.extend(points.into_iter().zip(Self::at_infinity(class)).map(|(point, n)| term(point, n)));
            }
        }
        Divisor::new(terms)
    }
}
