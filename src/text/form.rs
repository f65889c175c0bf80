//! Reading a differential: a rational function of x and y, which stands before dx.

use super::Reading;
use super::clean::Source;
use super::curve::Variables;
use super::evaluate::Evaluator;
use super::expression::{AMBIGUOUS_QUOTIENT, Algebra};
use super::syntax::{Kind, Node, Operator, parse};
use crate::algebra::Polynomials;
use crate::curve::Equation;
use crate::curve::function::Function;
use crate::fields::{Number, Numbers};
use crate::runtime::Result;

pub fn form(text: &str, equation: &Equation, names: &Variables) -> Result<Reading<Function>> {
    let mut source = Source::new(text, "the form")?;
    source.drop_label();
    let tree = parse(&source)?;
    let mut reader =
        Reader { evaluator: Evaluator::new(&source, equation.prime).over(names.field.as_ref()), equation, names };
    let function = reader.value(&tree)?;
    if !matches!(reader.power_of_dx(&tree), Some(0 | 1)) {
        source.note("dx is not a factor of each term just once; it is read as 1, and the whole as FORM*dx".into());
    }
    Ok(source.reading(function))
}

struct Reader<'a> {
    evaluator: Evaluator<'a>,
    equation: &'a Equation,
    names: &'a Variables,
}

impl Reader<'_> {
    fn is_dx(&self, node: &Node) -> bool {
        matches!(&node.kind, Kind::Name(name) if name.strip_prefix('d').is_some_and(|x| x == "x" || x == self.names.x))
    }

    /// The degree of an expression in dx, if it is homogeneous.
    fn power_of_dx(&self, node: &Node) -> Option<i64> {
        match &node.kind {
            Kind::Sum(terms) => {
                let first = self.power_of_dx(&terms[0].1)?;
                terms[1..].iter().all(|(_, term)| self.power_of_dx(term) == Some(first)).then_some(first)
            }
            Kind::Product(factors) => factors.iter().try_fold(0, |sum, (operator, factor)| {
                Some(sum + self.power_of_dx(factor)? * if *operator == Operator::Over { -1 } else { 1 })
            }),
            Kind::Power(base, _) => self.power_of_dx(base).filter(|&power| power == 0),
            _ => Some(self.is_dx(node).into()),
        }
    }

    fn afford(&mut self, a: &Function, b: &Function) -> Result<()> {
        self.evaluator.check_degree(a.degree(self.equation).max(b.degree(self.equation)))?;
        self.evaluator.charge(a.numbers().chain(&self.equation.f), b.numbers())
    }

    fn within_limits(&self, function: Function) -> Result<Function> {
        self.evaluator.check_degree(function.degree(self.equation)).map(|()| function)
    }
}

fn constant(value: Number) -> Function {
    Function::polynomial(vec![value], Vec::new())
}

impl Algebra for Reader<'_> {
    type Value = Function;

    fn one(&self) -> Function {
        constant(1.into())
    }

    fn leaf(&mut self, node: &Node) -> Result<Function> {
        match &node.kind {
            Kind::Name(_) if self.is_dx(node) => Ok(self.one()),
            Kind::Name(name) if self.names.is_x(name) => Ok(Function::polynomial(Numbers.monomial(1), Vec::new())),
            Kind::Name(name) if self.names.is_y(name) => {
                Ok(Function::polynomial(Numbers.poly_neg(&self.equation.half_h), vec![1.into()]))
            }
            Kind::Name(name) if !self.evaluator.is_generator(name) => {
                let problem = format!("'{name}' is not a coordinate; use x and y, with ^ before exponents");
                Err(self.evaluator.error(node, &problem))
            }
            _ => self.evaluator.constant(node).map(constant),
        }
    }

    fn add(&mut self, sum: Option<Function>, term: Function, is_negative: bool) -> Result<Function> {
        let sum = sum.unwrap_or_else(|| constant(0.into()));
        self.afford(&sum, &term)?;
        self.within_limits(sum.plus(&if is_negative { term.negated() } else { term }, self.equation))
    }

    fn multiply(&mut self, a: &Function, b: &Function) -> Result<Function> {
        self.afford(a, b)?;
        self.within_limits(a.times(b, self.equation))
    }

    fn reciprocal(&mut self, value: &Function, _: &Node) -> Result<Function> {
        self.afford(value, value)?;
        self.within_limits(value.reciprocal(self.equation)?)
    }

    fn exponent(&mut self, node: &Node) -> Result<(rug::Integer, bool)> {
        self.evaluator.exponent(node)
    }

    /// In dx/2y all that follows the stroke divides, as on paper. Without the dx before it, a/bc is ambiguous.
    fn continues_denominator(&mut self, factors: &[(Operator, Node)], _: &Function) -> Result<bool> {
        let (earlier, (_, last)) = (&factors[..factors.len() - 1], &factors[factors.len() - 1]);
        if self.is_dx(last) {
            return Ok(false);
        } else if !earlier.iter().any(|(_, factor)| self.power_of_dx(factor) == Some(1)) {
            return Err(self.evaluator.error(last, AMBIGUOUS_QUOTIENT));
        }
        if !self.equation.half_h.is_empty() {
            let note = "y is read as that of your equation; for the basis form, write dx/(2*y + h(x))";
            self.evaluator.source.note(note.into());
        }
        Ok(true)
    }
}
