//! Reading a curve.

use super::base::{BaseRing, StatedPrecision};
use super::clean::Source;
use super::evaluate::{Evaluator, Polynomial};
use super::prose::{CONSTRUCTORS, Setting};
use super::syntax::{Brackets, Kind, Node, coefficient_list, parse};
use super::{Reading, prose};
use crate::algebra::{Field, Polynomials};
use crate::curve::Equation;
use crate::fields::{Number, NumberField, Numbers};
use crate::kernel::is_prime;
use crate::reduction::model::lifted_from_prime_field;
use crate::runtime::limits::{MAX_DIGITS, MAX_PRIME};
use crate::runtime::{Result, refuse};
use std::sync::Arc;

/// The names that the user gave to the coordinates, and the number field with its own.
#[derive(Clone)]
pub struct Variables {
    pub x: String,
    pub y: String,
    pub field: Option<Arc<NumberField>>,
}

impl Variables {
    pub fn is_x(&self, name: &str) -> bool {
        name == self.x || name != self.y && (name == "x" || name == "X")
    }

    pub fn is_y(&self, name: &str) -> bool {
        name == self.y || name != self.x && (name == "y" || name == "Y")
    }
}

/// The entries of the vector that GP prints for an elliptic curve. The a-invariants come first.
const ELLINIT_LENGTH: usize = 16;

/// The text may name its own field, which must then be the given one, if any is given.
pub fn curve(text: &str, given: Option<&Arc<NumberField>>) -> Result<Reading<(Equation, Variables, BaseRing)>> {
    let mut source = Source::new(text, "the curve")?;
    let own = super::field::take_from(&mut source)?;
    let Setting { mut base, field, is_simplified, .. } = prose::strip(&mut source, own)?;
    let field = field.or(given.cloned());
    if given.is_some_and(|given| field.as_ref() != Some(given)) {
        refuse!(
            Invalid,
            "the curve is over another field than the option field gives, or names its generator otherwise; use one field"
        );
    }
    let tree = parse(&source)?;
    let mut reader = Reader {
        evaluator: Evaluator::new(&source, None).over(field.as_ref()),
        names: Variables { x: "x".into(), y: "y".into(), field },
    };
    reader.evaluator.moduli = Some(Vec::new());
    let (mut f, mut h) = reader.model(&tree)?;
    if let Some(field) = &reader.names.field {
        if matches!(base, BaseRing::PrimeField(_)) {
            refuse!(
                Invalid,
                "the curve is over a finite field, and the option field gives a number field; use one field"
            );
        } else if f.len().max(h.len()) < 2 {
            let name = &field.variable;
            refuse!(
                Invalid,
                "the curve has no variable but the field's '{name}', so the two clash; write the curve in x"
            );
        }
    }
    reader.evaluator.charge(h.iter(), h.iter())?;
    if is_simplified && !h.iter().all(|c| Numbers.is_zero(c)) {
        source.note("the simplified model is read as y^2 = h^2 + 4*f, so its y is 2*y + h on the curve inside".into());
        f = Numbers.poly_add(&Numbers.scaled(&f, &4.into()), &Numbers.poly_mul(&h, &h));
        h.clear();
    }
    for modulus in reader.evaluator.moduli.take().unwrap_or_default() {
        match modulus.to_u64().filter(|&p| p < MAX_PRIME && is_prime(&modulus)).map(BaseRing::PrimeField) {
            Some(field) if base == BaseRing::Rationals || base == field => base = field,
            _ => refuse!(Unsupported, "the curve is over another field or ring than one F_p; give one over Q or Q_p"),
        }
    }
    let equation = match base {
        BaseRing::Rationals => Equation::new(&f, &h)?,
        BaseRing::Padic { p, precision } => over_padics(&source, (f, h), p, precision)?,
        BaseRing::PrimeField(p) => lifted_from_prime_field(&f, &h, p)?,
    };
    Ok(source.reading((equation, reader.names, base)))
}

/// Some p-adic rings print their elements with no O(p^n), and only the ring's name tells how far they are known.
fn over_padics(source: &Source, (f, h): Sides, p: u64, precision: StatedPrecision) -> Result<Equation> {
    let own_prime = f.iter().chain(&h).find_map(Number::prime);
    match (own_prime, precision) {
        (Some(other), _) if other != p => {
            refuse!(
                Invalid,
                "the curve is over the {p}-adic numbers, but has a {other}-adic coefficient; use one prime"
            )
        }
        (None, StatedPrecision::Hidden(digits)) => {
            let digits = digits.min(MAX_DIGITS.into());
            let widened = |c: &Number| Numbers.add(c, &Number::error_term(p, digits + c.valuation(p).min(0)));
            return Equation::new(
                &f.iter().map(widened).collect::<Vec<_>>(),
                &h.iter().map(widened).collect::<Vec<_>>(),
            );
        }
        (None, StatedPrecision::Capped(digits)) => source.note(format!(
            "the curve's field has precision {digits}, but its coefficients show no error and are read as exact; if \
             they were rounded, add O({p}^{digits}) to each"
        )),
        _ => {}
    }
    Equation::new(&f, &h)
}

struct Reader<'a> {
    evaluator: Evaluator<'a>,
    names: Variables,
}

/// The f and h of y² + hy = f.
type Sides = (Vec<Number>, Vec<Number>);

impl Reader<'_> {
    /// The f and h of y² + hy = f.
    fn model(&mut self, node: &Node) -> Result<Sides> {
        match &node.kind {
            Kind::Call(name, arguments) if CONSTRUCTORS.contains(&name.as_str()) => {
                let arguments = if matches!(&arguments[0].kind, Kind::Name(name) if name == "QQ") {
                    &arguments[1..]
                } else {
                    arguments
                };
                match arguments {
                    [only] if name.contains("yper") && coefficient_list(only).is_none_or(is_f_and_h) => {
                        self.model(only)
                    }
                    [f] if name.contains("yper") => Ok((self.univariate(f)?, Vec::new())),
                    [f, h] if name.contains("yper") => Ok((self.univariate(f)?, self.univariate(h)?)),
                    [Node { kind: Kind::List(_, short), .. }] if short.len() == 2 => Ok((
                        vec![
                            self.evaluator.constant(&short[1])?,
                            self.evaluator.constant(&short[0])?,
                            0.into(),
                            1.into(),
                        ],
                        Vec::new(),
                    )),
                    [only] => self.model(only),
                    _ => {
                        Err(self.evaluator.error(node, "these arguments are not understood; give the curve's equation"))
                    }
                }
            }
            Kind::List(Brackets::Round | Brackets::Square, items) => self.list(node, items),
            Kind::Call(..) if coefficient_list(node).is_some() => Ok((self.univariate(node)?, Vec::new())),
            Kind::Equation(sides) => {
                let relation = self.evaluator.difference(sides)?;
                self.relation(node, &relation)
            }
            _ => {
                let polynomial = self.evaluator.polynomial(node)?;
                if self.evaluator.variables.len() > 1 {
                    let model = self.relation(node, &polynomial)?;
                    if !["y", "Y"].contains(&self.names.y.as_str()) {
                        let (source, y) = (self.evaluator.source, &self.names.y);
                        source.note(format!(
                            "the variable '{y}' is read as the curve's second coordinate, and the polynomial is set to \
                             0; for a coefficient from a number field, set the option field"
                        ));
                    }
                    Ok(model)
                } else {
                    Ok((self.in_one_variable(&polynomial)?, Vec::new()))
                }
            }
        }
    }

    fn list(&mut self, node: &Node, items: &[Node]) -> Result<Sides> {
        let is_ellinit = items.len() == ELLINIT_LENGTH && matches!(items[ELLINIT_LENGTH - 1].kind, Kind::List(..));
        if items.len() == 5 || is_ellinit {
            let mut a = items[..5].iter().map(|item| self.evaluator.constant(item)).collect::<Result<Vec<_>>>()?;
            if is_ellinit {
                let error = self.ellinit_error(&items[13], &items[14])?;
                a.iter_mut().for_each(|c| *c = Numbers.add(c, &error));
            }
            return Ok((vec![a[4].clone(), a[3].clone(), a[1].clone(), 1.into()], vec![a[2].clone(), a[0].clone()]));
        }
        if let [f, h] = items {
            let model = (self.univariate(f)?, self.univariate(h)?);
            if model.0.len() > 1 || model.1.len() > 1 {
                return Ok(model);
            }
        }
        let problem = "a flat list of coefficients is ambiguous in its order; write the polynomial, or [[f0, f1, ...], [h0, ...]], or five a-invariants";
        Err(self.evaluator.error(node, problem))
    }

    /// GP keeps the kind of field and its data apart from the a-invariants. Over Q_p those are only lifts.
    fn ellinit_error(&mut self, kind: &Node, data: &Node) -> Result<Number> {
        let first = |node| match node {
            &Node { kind: Kind::Call(_, ref items) | Kind::List(_, ref items), .. } => items.first(),
            _ => None,
        };
        let code = first(kind).and_then(first).map(|code| self.evaluator.integer(code)).transpose()?;
        match (code.and_then(|code| code.to_u8()), first(data)) {
            // Q, and F_p, whose elements show their modulus.
            (Some(1 | 3), _) => Ok(Number::default()),
            (Some(2), Some(error)) => self.evaluator.constant(error),
            _ => refuse!(Unsupported, "the curve is over another field; give one over Q or Q_p"),
        }
    }

    /// A polynomial, or the list of its coefficients.
    fn univariate(&mut self, node: &Node) -> Result<Vec<Number>> {
        if let Some(coefficients) = self.evaluator.listed(node)? {
            return Ok(coefficients);
        }
        let polynomial = self.evaluator.polynomial(node)?;
        self.in_one_variable(&polynomial)
    }

    fn in_one_variable(&mut self, polynomial: &Polynomial) -> Result<Vec<Number>> {
        match &self.evaluator.variables[..] {
            [] => {}
            [(name, _)] if !name.contains(|c: char| c.is_ascii_digit()) || polynomial.degree(0) != 1 => {
                self.names.x = name.clone()
            }
            many => return Err(self.evaluator.stray_variable(many.len() - 1)),
        }
        if self.names.x == "y" {
            self.names.y = "Y".into();
        }
        Ok(polynomial.coefficients(Some(0), None, 0))
    }

    /// c·y² + h·y − f = 0, in two variables, or homogeneous with z.
    fn relation(&mut self, node: &Node, relation: &Polynomial) -> Result<Sides> {
        let variables = &self.evaluator.variables;
        let named = |letter: &str| variables.iter().position(|(name, _)| name.eq_ignore_ascii_case(letter));
        let z =
            if variables.len() == 3 { Some(named("z").ok_or_else(|| self.evaluator.stray_variable(2))?) } else { None };
        let mut candidates: Vec<usize> = (0..variables.len()).filter(|&i| Some(i) != z).collect();
        candidates.sort_by_key(|&i| (relation.degree(i) != 2, Some(i) != named("y")));
        let (y, x) = match candidates[..] {
            [y, x] if relation.degree(y) == 2 => (y, x),
            _ if variables.iter().any(|(name, _)| name.contains(|c: char| c.is_ascii_digit())) => {
                return Err(self.evaluator.stray_variable(0));
            }
            _ => {
                return Err(self.evaluator.error(
                    node,
                    "the equation must have two variables and degree 2 in one, as in y^2 + h(x)*y = f(x)",
                ));
            }
        };
        if relation.degree(x) == 1 && variables[x].0.contains(|c: char| c.is_ascii_digit()) {
            return Err(self.evaluator.stray_variable(x));
        }
        if let Some(z) = z {
            let degrees = |weight: usize| {
                relation.exponents().map(move |exponents| exponents[x] + exponents[z] + weight * exponents[y])
            };
            if !(1..=crate::runtime::limits::MAX_GENUS + 1).any(|weight| degrees(weight).min() == degrees(weight).max())
            {
                return Err(self.evaluator.stray_variable(z));
            }
        }
        let [f, h, lead] = [0, 1, 2].map(|power| relation.coefficients(Some(x), Some(y), power));
        let Ok(scale) = Numbers.inverse(lead.first().filter(|_| lead.len() == 1).unwrap_or(&0.into())) else {
            return Err(self
                .evaluator
                .error(node, "the coefficient of y^2 must be a nonzero number; multiply through and rescale y"));
        };
        (self.names.x, self.names.y) = (variables[x].0.clone(), variables[y].0.clone());
        self.evaluator.charge(f.iter().chain(&h), [&scale].into_iter())?;
        Ok((Numbers.scaled(&f, &Numbers.neg(&scale)), Numbers.scaled(&h, &scale)))
    }
}

/// Two coefficients give no curve, so a list of two is [f, h].
fn is_f_and_h((items, _): (&[Node], bool)) -> bool {
    items.len() == 2
}
