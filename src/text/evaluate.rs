//! The value of an expression as a polynomial in up to three variables, within the limits on size.

use super::clean::Source;
use super::expression::{AMBIGUOUS_QUOTIENT, Algebra};
use super::syntax::{Brackets, Kind, Node, Operator, coefficient_list};
use crate::algebra::{Field, Polynomials};
use crate::fields::{Number, NumberField, Numbers};
use crate::kernel::{exact_root, is_prime};
use crate::runtime::limits::{MAX_DEGREE, MAX_NUMBER_BITS, MAX_PRIME};
use crate::runtime::{Error, Result, refuse};
use rug::Integer;
use std::sync::Arc;

pub type Exponents = [usize; 3];

/// Its terms are in the order of their exponents, and no coefficient is exactly zero.
#[derive(Clone, Default, PartialEq)]
pub struct Polynomial(Vec<(Exponents, Number)>);

impl Polynomial {
    pub fn constant(value: Number) -> Self {
        Polynomial(if Numbers.is_zero(&value) { Vec::new() } else { vec![([0; 3], value)] })
    }

    fn place(&self, exponents: &Exponents) -> std::result::Result<usize, usize> {
        self.0.binary_search_by(|(own, _)| own.cmp(exponents))
    }

    fn change_term(&mut self, place: usize, change: impl FnOnce(&mut Number)) {
        change(&mut self.0[place].1);
        if Numbers.is_zero(&self.0[place].1) {
            self.0.remove(place);
        }
    }

    pub fn add_term(&mut self, exponents: Exponents, value: Number) {
        match self.place(&exponents) {
            Ok(place) => self.change_term(place, |c| c.increase(value)),
            Err(_) if Numbers.is_zero(&value) => {}
            Err(place) => self.0.insert(place, (exponents, value)),
        }
    }

    pub fn add(&mut self, other: Polynomial, negative: bool) {
        other.0.into_iter().for_each(|(exponents, c)| self.add_term(exponents, if negative { c.negated() } else { c }));
    }

    pub fn exponents(&self) -> impl Iterator<Item = &Exponents> {
        self.0.iter().map(|(exponents, _)| exponents)
    }

    fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.0.iter().map(|(_, c)| c)
    }

    pub fn into_constant(mut self) -> Option<Number> {
        self.is_constant().then(|| self.0.pop().map(|(_, c)| c).unwrap_or_default())
    }

    pub fn is_constant(&self) -> bool {
        self.exponents().all(|exponents| *exponents == [0; 3])
    }

    pub fn degree(&self, variable: usize) -> usize {
        self.exponents().map(|exponents| exponents[variable]).max().unwrap_or(0)
    }

    /// The coefficient of y^power, as a polynomial in x, with any other variable set to 1.
    pub fn coefficients(&self, x: Option<usize>, y: Option<usize>, power: usize) -> Vec<Number> {
        let mut dense: Vec<Number> = Vec::new();
        for (exponents, c) in self.0.iter().filter(|(exponents, _)| y.map_or(0, |y| exponents[y]) == power) {
            let i = x.map_or(0, |x| exponents[x]);
            dense.resize(dense.len().max(i + 1), Number::default());
            dense[i] = if Numbers.is_zero(&dense[i]) { c.clone() } else { Numbers.add(&dense[i], c) };
        }
        dense
    }
}

/// About half a second of arithmetic, in units of a few nanoseconds.
const BUDGET: u64 = 150_000_000;

/// No input has more, as y appears to at most the second power.
const MAX_TERMS: usize = 3 * (MAX_DEGREE + 1);

pub struct Evaluator<'a> {
    pub source: &'a Source<'a>,
    /// The variables met so far, and where.
    pub variables: Vec<(String, usize)>,
    prime: Option<u64>,
    /// The moduli of GP's Mod(a, n) met so far, where those are allowed.
    pub moduli: Option<Vec<Integer>>,
    /// Its generator is a number, and no variable.
    field: Option<Arc<NumberField>>,
    spent: u64,
}

impl<'a> Evaluator<'a> {
    /// `prime` is that of the p-adic numbers read before, if any.
    pub fn new(source: &'a Source<'a>, prime: Option<u64>) -> Self {
        Evaluator { source, variables: Vec::new(), prime, moduli: None, field: None, spent: 0 }
    }

    pub fn over(self, field: Option<&Arc<NumberField>>) -> Self {
        Evaluator { field: field.cloned(), ..self }
    }

    pub fn is_generator(&self, name: &str) -> bool {
        self.field.as_ref().is_some_and(|field| field.variable == name)
    }

    pub fn error(&self, node: &Node, problem: &str) -> Error {
        self.source.error(node.position, problem)
    }

    /// Pays in advance for all products of one list of numbers by another.
    pub fn charge<'n>(
        &mut self,
        a: impl Iterator<Item = &'n Number>,
        b: impl Iterator<Item = &'n Number>,
    ) -> Result<()> {
        let (a, b) = (size(a), size(b));
        let bits = a.1 + b.1;
        // Fractions cost gcds, and inexact numbers valuations.
        let each =
            60 + bits / 16 * (1 + a.1.min(b.1).isqrt() / 64) * if a.2 || b.2 { 8 + bits.isqrt() / 32 } else { 1 };
        self.spent = self.spent.saturating_add((a.0 * b.0).saturating_mul(each));
        if bits > MAX_NUMBER_BITS {
            refuse!(Limit, "{} has a number past the limit of {MAX_NUMBER_BITS} bits", self.source.subject);
        }
        if self.spent > BUDGET {
            refuse!(
                Limit,
                "{} is past the limit on the work of expanding it; write it out more simply",
                self.source.subject
            );
        }
        Ok(())
    }

    /// Pays for a long division by u, or a power of its coefficients, in the given number of steps.
    pub fn charge_division(&mut self, u: &[Number], steps: u64) -> Result<()> {
        let (count, bits, _) = size(u.iter());
        self.spent = self.spent.saturating_add((count * steps).saturating_mul(bits * steps / 4));
        self.charge(std::iter::empty(), std::iter::empty())
    }

    pub fn check_degree(&self, degree: usize) -> Result<()> {
        if degree > MAX_DEGREE {
            refuse!(Limit, "{} has a degree past the limit of {MAX_DEGREE}", self.source.subject);
        }
        Ok(())
    }

    fn check_terms(&self, polynomial: &Polynomial) -> Result<()> {
        if polynomial.0.len() > MAX_TERMS {
            refuse!(Limit, "{} expands past the limit of {MAX_TERMS} terms; check its variables", self.source.subject);
        }
        Ok(())
    }

    pub fn constant(&mut self, node: &Node) -> Result<Number> {
        if let Kind::Integer(n) = &node.kind {
            return Ok(n.into());
        }
        self.polynomial(node)?.into_constant().ok_or_else(|| self.error(node, "expected a number here, not a variable"))
    }

    pub fn integer(&mut self, node: &Node) -> Result<Integer> {
        if let Kind::Integer(n) = &node.kind {
            return Ok(n.clone());
        }
        self.constant(node)?.as_integer().cloned().ok_or_else(|| self.error(node, "expected an integer here"))
    }

    /// The coefficients of a polynomial from its constant term up, if it is given as a list.
    pub fn listed(&mut self, node: &Node) -> Result<Option<Vec<Number>>> {
        let Some((items, descending)) = coefficient_list(node) else { return Ok(None) };
        self.check_degree(items.len().saturating_sub(1))?;
        let mut coefficients = items.iter().map(|item| self.constant(item)).collect::<Result<Vec<_>>>()?;
        if descending {
            coefficients.reverse();
        }
        Ok(Some(coefficients))
    }

    /// The left side less the right. Further sides must equal the second.
    pub fn difference(&mut self, sides: &[Node]) -> Result<Polynomial> {
        let (mut left, right) = (self.polynomial(&sides[0])?, self.polynomial(&sides[1])?);
        for side in &sides[2..] {
            if self.polynomial(side)? != right {
                return Err(self.error(side, "this side differs from the one before it; keep one of them"));
            }
        }
        left.add(right, true);
        Ok(left)
    }

    pub fn polynomial(&mut self, node: &Node) -> Result<Polynomial> {
        self.value(node)
    }

    fn variable(&mut self, name: &str, node: &Node) -> Result<Polynomial> {
        let index = self.variables.iter().position(|(known, _)| known == name).unwrap_or(self.variables.len());
        if index == self.variables.len() {
            self.variables.push((name.into(), node.position));
        }
        if index >= 3 {
            return Err(self.stray_variable(index));
        }
        Ok(Polynomial(vec![(std::array::from_fn(|i| usize::from(i == index)), 1.into())]))
    }

    /// The error for a variable too many. A name such as x5 is the likelier culprit, if there is one.
    pub fn stray_variable(&self, index: usize) -> Error {
        match self.variables.iter().find(|(name, _)| name.contains(|c: char| c.is_ascii_digit())) {
            Some((name, position)) => self.source.error(
                *position,
                &format!("'{name}' is ambiguous: an exponent may have lost its ^ in copying; write it as in x^5"),
            ),
            None => self.source.error(
                self.variables[index].1,
                &format!("the variable '{}' is not expected here; give it a value", self.variables[index].0),
            ),
        }
    }

    /// In a quadratic field, the irrational root of a rational in which the generator has a positive coefficient.
    fn square_root(&self, square: &Number) -> Option<Number> {
        let field = self.field.as_ref().filter(|_| square.is_exact() && square.field().is_none())?;
        let [c, b, _] = &field.polynomial[..] else { return None };
        let ratio = exact_root(&(square.centre().to_rational() / (b.clone().square() - c.clone() * 4u32)), 2)?;
        Some(Number::algebraic(field, vec![ratio.clone() * b, ratio * 2u32]))
    }

    fn error_term(&mut self, argument: &Node) -> Result<Number> {
        let (base, power) = match &argument.kind {
            Kind::Power(base, exponent) => (self.integer(base)?, self.integer(exponent)?),
            _ => (self.integer(argument)?, 1.into()),
        };
        let root = |n: u32| {
            let root = if n == 1 { base.to_u64() } else { exact_root(&(&base).into(), n)?.numer().to_u64() }?;
            (root < MAX_PRIME && (self.prime == Some(root) || is_prime(&root.into()))).then_some((root, n))
        };
        let Some((p, n)) = (1..=64).take_while(|_| base > 1 && base.significant_bits() <= 256).find_map(root) else {
            return Err(self.error(argument, "O(...) needs a power of a prime below the limit of 2^63, as in O(11^5); an exponent may have lost its ^"));
        };
        let fits = |digits: &i64| digits.unsigned_abs() * u64::from(p.ilog2() + 1) <= 4 * MAX_NUMBER_BITS;
        let Some(digits) = power.to_i32().map(|power| i64::from(power) * i64::from(n)).filter(fits) else {
            refuse!(Limit, "{} has an error term past the limit on the size of numbers", self.source.subject);
        };
        match self.prime.replace(p) {
            Some(other) if other != p => refuse!(
                Invalid,
                "{} has a {p}-adic number, beside {other}-adic ones; use one prime",
                self.source.subject
            ),
            _ => Ok(Number::error_term(p, digits)),
        }
    }
}

impl Algebra for Evaluator<'_> {
    type Value = Polynomial;

    fn one(&self) -> Polynomial {
        Polynomial::constant(1.into())
    }

    fn leaf(&mut self, node: &Node) -> Result<Polynomial> {
        match &node.kind {
            Kind::Integer(n) => Ok(Polynomial::constant(n.into())),
            Kind::Name(name) => match self.field.as_ref().filter(|_| self.is_generator(name)) {
                Some(field) => Ok(Polynomial::constant(Number::generator(field))),
                None if name == "phi" && self.square_root(&5.into()).is_some() => {
                    let root = self.square_root(&5.into()).unwrap_or_default();
                    Ok(Polynomial::constant(Numbers.over(&Numbers.add(&root, &1.into()), 2)?))
                }
                None => self.variable(name, node),
            },
            // As K![1, 2] in Magma, and K([1, 2]) in Sage.
            Kind::List(Brackets::Square, items) if self.field.as_ref().is_some_and(|field| field.degree() == items.len()) => {
                let coefficients = items.iter().map(|item| self.constant(item)).collect::<Result<Vec<_>>>()?;
                let generator = self.field.as_ref().map(Number::generator).unwrap_or_default();
                Ok(Polynomial::constant(Numbers.evaluate(&coefficients, &generator)))
            }
            Kind::Call(name, arguments) if name == "sqrt" && self.field.is_some() => {
                let square = self.constant(&arguments[0])?;
                let problem = "this is no square root of a rational that generates a quadratic field; write it in the field's variable";
                self.square_root(&square).map(Polynomial::constant).ok_or_else(|| self.error(node, problem))
            }
            // GP's Mod(element, T).
            Kind::Call(name, arguments) if name == "Mod" && self.field.is_some() && arguments.len() == 2 => {
                if !self.polynomial(&arguments[1])?.0.is_empty() {
                    return Err(self.error(&arguments[1], "this modulus is not the polynomial of the field; use one field"));
                }
                self.polynomial(&arguments[0])
            }
            Kind::Call(name, arguments) if name == "O" && arguments.len() == 1 => self.error_term(&arguments[0]).map(Polynomial::constant),
            // As Julia's Polynomials prints.
            Kind::Call(name, arguments) if name == "Polynomial" && arguments.len() == 1 => self.polynomial(&arguments[0]),
            Kind::Call(name, arguments) if name == "Mod" && self.moduli.is_some() && matches!(&arguments[..], [_, Node { kind: Kind::Integer(_), .. }]) => {
                let modulus = self.integer(&arguments[1])?;
                self.moduli.get_or_insert_default().push(modulus);
                self.polynomial(&arguments[0])
            }
            Kind::Call(name, _) if name == "Mod" || name == "sqrt" => {
                Err(self.error(node, "numbers must be rational or p-adic; write a + O(p^n), give conjugate points as a Mumford pair (u, v), or set the option field"))
            }
            _ => Err(self.error(node, "expected a number or a polynomial here")),
        }
    }

    fn add(&mut self, sum: Option<Polynomial>, term: Polynomial, is_negative: bool) -> Result<Polynomial> {
        let mut sum = sum.unwrap_or_default();
        if sum.0.is_empty() && !is_negative {
            return Ok(term);
        }
        for (exponents, c) in &term.0 {
            if let Some(old) =
                sum.place(exponents).ok().map(|place| &sum.0[place].1).filter(|old| old.bits() + c.bits() > 512)
            {
                self.charge([old].into_iter(), c.coordinates().map(|c| c.denom().into()).collect::<Vec<_>>().iter())?;
            }
        }
        sum.add(term, is_negative);
        self.check_terms(&sum)?;
        Ok(sum)
    }

    fn reciprocal(&mut self, value: &Polynomial, node: &Node) -> Result<Polynomial> {
        if let Some(field) = value.numbers().find_map(Number::field) {
            self.charge_division(&value.numbers().cloned().collect::<Vec<_>>(), field.degree() as u64)?;
        }
        let number = value.clone().into_constant().ok_or_else(|| {
            self.error(node, "a polynomial is needed, so only numbers may divide; clear the denominator")
        })?;
        Numbers.inverse(&number).map(Polynomial::constant).map_err(|_| self.error(node, "this divides by zero"))
    }

    fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        self.charge(a.numbers(), b.numbers())?;
        let mut product = Polynomial(Vec::with_capacity(a.0.len() + b.0.len()));
        for ((left, x), (right, y)) in a.0.iter().flat_map(|x| b.0.iter().map(move |y| (x, y))) {
            let exponents: Exponents = std::array::from_fn(|i| left[i] + right[i]);
            self.check_degree(exponents.into_iter().max().unwrap_or(0))?;
            match product.place(&exponents) {
                Ok(place) => product.change_term(place, |c| c.increase_by_product(x, y)),
                Err(_) => product.add_term(exponents, Numbers.mul(x, y)),
            }
            self.check_terms(&product)?;
        }
        Ok(product)
    }

    fn exponent(&mut self, node: &Node) -> Result<(Integer, bool)> {
        let n = self.integer(node)?;
        if *n.as_abs() > MAX_NUMBER_BITS {
            refuse!(Limit, "{} has an exponent past the limit of {MAX_NUMBER_BITS}", self.source.subject);
        }
        Ok((n.clone().abs(), n < 0))
    }

    /// In 1/2x only one reading is a polynomial. In 1/2(3) both are numbers.
    fn continues_denominator(&mut self, factors: &[(Operator, Node)], last: &Polynomial) -> Result<bool> {
        if last.is_constant() { Err(self.error(&factors[factors.len() - 1].1, AMBIGUOUS_QUOTIENT)) } else { Ok(false) }
    }
}

/// How many there are, the bits of the largest, and whether any is a fraction or inexact.
fn size<'n>(numbers: impl Iterator<Item = &'n Number>) -> (u64, u64, bool) {
    numbers.fold((0, 0, false), |(count, bits, hard), n| {
        let modulus = n.prime().map_or(0, |p| n.precision().unsigned_abs() * u64::from(p.ilog2()) / 8);
        (count + n.coordinates().count() as u64, bits.max(n.bits()).max(modulus), hard || n.as_integer().is_none())
    })
}
