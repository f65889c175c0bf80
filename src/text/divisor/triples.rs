//! The terms that hosts write with three entries: projective points, and the Jacobian elements of Magma and Sage.

use super::{Reader, check_multiplicity};
use crate::algebra::{Field, Polynomials};
use crate::curve::Summand;
use crate::fields::{Number, Numbers};
use crate::runtime::Result;
use crate::text::syntax::{Kind, Node};
use rug::{Integer, Rational};

impl Reader<'_> {
    pub(super) fn projective(&mut self, node: &Node, coordinates: [&Node; 3], halves: &Integer) -> Result<()> {
        let [x, y, z] = coordinates.map(|coordinate| self.evaluator.constant(coordinate));
        let (k, x, y, z, weight) = (Numbers, x?, y?, z?, self.equation.genus() + 1);
        self.evaluator.charge_division(&[x.clone(), z.clone()], weight as u64)?;
        let summand = if !z.may_vanish() {
            let u = [k.neg(&k.div(&x, &z)?), 1.into()];
            let weighted = self.summand(node, u.to_vec(), vec![k.div(&y, &k.power(&z, &weight.into()))?])?;
            let plane = if z.is_one() { None } else { self.summand(node, u.to_vec(), vec![k.div(&y, &z)?])? };
            match (weighted, plane) {
                // As in Cremona's tables.
                (None, plane) if self.equation.f.len() == 4 => plane,
                (None, Some(_)) => return Err(self.invalid(node, "the point is not on the curve with the weights 1, g + 1, 1, though it is as a plane point; write it as (x/z, y/z)")),
                (Some(weighted), Some(plane)) if !weighted.is_same(&plane) => {
                    self.evaluator.source.note("(x : y : z) is read with the weights 1, g + 1, 1, though it is on the curve as a plane point too; for that, write (x/z, y/z)".into());
                    Some(weighted)
                }
                (weighted, _) => weighted,
            }
        } else if !k.is_zero(&z) {
            return Err(
                self.invalid(node, "z may be zero, so the point is ambiguous; write an exact 0, or more digits")
            );
        } else if !x.may_vanish() {
            Summand::at_infinity(self.equation, &k.div(&y, &k.power(&x, &weight.into()))?)
        } else if k.is_zero(&x) && !y.may_vanish() {
            return self.infinity(node, halves);
        } else {
            None
        };
        self.push(summand.ok_or_else(|| self.off_curve(node))?, halves.clone())
    }

    /// Magma's (u, v, d).
    pub(super) fn magma_triple(
        &mut self,
        node: &Node,
        u: &Node,
        v: &Node,
        degree: &Node,
        halves: &Integer,
    ) -> Result<()> {
        let (u, v, degree) = (self.in_x(u, false)?, self.in_x(v, false)?, self.evaluator.integer(degree)?);
        let ambiguous = "a triple in round brackets is read as Magma's (u, v, degree), and this one is ambiguous or not \
                         valid; write a point as (x : y : z)";
        let is_valid = |&degree: &usize| {
            let is_reduced = match u.len() {
                0 => false,
                1 => u[0].is_one(),
                _ => true,
            };
            let fits = if self.equation.has_odd_degree() { degree + 1 == u.len() } else { degree.is_multiple_of(2) };
            let slope = Numbers.coefficient(&v, self.equation.genus() + 1);
            is_reduced
                && fits
                && (u.len() - 1..=2 * crate::runtime::limits::MAX_DEGREE).contains(&degree)
                && (degree + 1 == u.len() || Summand::at_infinity(self.equation, &slope).is_some())
        };
        let degree = degree.to_usize().filter(is_valid).ok_or_else(|| self.evaluator.error(node, ambiguous))?;
        self.less_fibres(node, &u, &v, degree, halves)
    }

    /// The divisor of the given degree with u = 0 and y = v, less that degree at infinity. Where u falls short of the
    /// degree, the rest lies at the point at infinity that v's coefficient of x^(g+1) picks.
    pub(super) fn less_fibres(
        &mut self,
        node: &Node,
        u: &[Number],
        v: &[Number],
        degree: usize,
        halves: &Integer,
    ) -> Result<()> {
        if u.is_empty() || degree % 2 == 1 && !self.equation.has_odd_degree() {
            return Err(self.not_a_divisor(node));
        }
        if u.len() > 1 {
            let summand = self.mumford(node, u.to_vec(), v.to_vec())?;
            self.push(summand, halves.clone())?;
        }
        if degree >= u.len() {
            let summand = Summand::at_infinity(self.equation, &Numbers.coefficient(v, self.equation.genus() + 1));
            self.push(summand.ok_or_else(|| self.off_curve(node))?, halves.clone() * (degree + 1 - u.len()))?;
        }
        self.push(Summand::Infinity(None), -halves.clone() * degree)
    }

    pub(super) fn fractions(&mut self, pairs: &[Node]) -> Result<Vec<Number>> {
        self.evaluator.check_degree(pairs.len() - 1)?;
        let fraction = |pair: &Node| match &pair.kind {
            Kind::List(_, parts) => match (self.evaluator.integer(&parts[0])?, self.evaluator.integer(&parts[1])?) {
                (_, denominator) if denominator == 0 => Err(self.evaluator.error(pair, "this divides by zero")),
                parts => Ok(Rational::from(parts).into()),
            },
            _ => Err(self.not_a_divisor(pair)),
        };
        pairs.iter().map(fraction).collect()
    }

    /// Sage's (u, v : n), which is div(u, v) + (n − ⌈g/2⌉)·∞₊ + (g − deg u − n − ⌊g/2⌋)·∞₋ if those points are
    /// rational.
    pub(super) fn sage_triple(&mut self, node: &Node, u: &Node, v: &Node, n: &Node, halves: &Integer) -> Result<()> {
        let (u, v, n) = (self.in_x(u, false)?, self.in_x(v, true)?, self.evaluator.integer(n)?);
        let (equation, g, degree) = (self.equation, self.equation.genus(), u.len().saturating_sub(1));
        if u.is_empty() || degree == 0 && !v.is_empty() {
            return Err(self.not_a_divisor(node));
        }
        if degree > 0 {
            let summand = self.mumford(node, u, v)?;
            self.push(summand, halves.clone())?;
        }
        let at_plus = n - g.div_ceil(2);
        let at_minus = -at_plus.clone() - degree;
        check_multiplicity(&(at_plus.clone() * halves))?;
        let lead = &equation.f[equation.f.len() - 1];
        if at_plus != at_minus && !equation.has_odd_degree() {
            if !lead.is_exact() || self.names.field.is_some() {
                let problem = "over this field the text does not tell which point at infinity n counts; write the Mumford \
                               pair, and the points (1 : s : 0)";
                return Err(self.evaluator.error(node, problem));
            }
            if let Some(plus) = self.positive_infinity() {
                self.push(plus.opposite(), at_minus * halves)?;
                return self.push(plus, at_plus * halves);
            }
            let note = "the points at infinity are not rational, so (u, v : n) is read as the Mumford pair (u, v); \
                        over Q_p, add the points (1 : s : 0) that are meant";
            self.evaluator.source.note(note.into());
        }
        self.push(Summand::Infinity(None), -halves.clone() * degree)
    }
}
