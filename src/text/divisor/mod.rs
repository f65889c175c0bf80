//! Reading a divisor, or one point.

mod triples;

use super::base::{BaseRing, Recognised, recognise};
use super::clean::Source;
use super::curve::Variables;
use super::evaluate::{Evaluator, Polynomial};
use super::syntax::{Brackets, INFINITY, INFINITY_MINUS, INFINITY_PLUS, Kind, Node, Operator, parse};
use super::{Reading, lmfdb};
use crate::algebra::{Field, Polynomials};
use crate::curve::support::half_degree;
use crate::curve::{Divisor, Equation, Summand, Term};
use crate::fields::{Number, Numbers};
use crate::kernel::exact_root;
use crate::runtime::limits::MAX_MULTIPLICITY_BITS;
use crate::runtime::{Error, Result, refuse};
use rug::Integer;

pub fn divisor(text: &str, equation: &Equation, names: &Variables) -> Result<Reading<Divisor>> {
    let mut source = Source::new(text, "the divisor")?;
    if let Some(row) = lmfdb::row(&source.text) {
        return table_row(&source, &row, equation, names);
    }
    strip_prose(&mut source);
    let divisor = whole(&source, &parse(&source)?, equation, names)?;
    Ok(source.reading(divisor))
}

pub fn point(text: &str, equation: &Equation, names: &Variables) -> Result<Reading<Summand>> {
    let mut source = Source::new(text, "the point")?;
    strip_prose(&mut source);
    let mut reader = Reader::new(&source, equation, names);
    reader.read(&parse(&source)?, &2.into())?;
    match &reader.terms[..] {
        [Term { summand, halves }] if *halves == 2 && summand.degree() == 1 => Ok(source.reading(summand.clone())),
        _ => refuse!(Invalid, "one point is needed here, as in (x, y), and not a divisor"),
    }
}

fn strip_prose(source: &mut Source) {
    while let Some(universe) = source.universe()
        && matches!(recognise(&source.text[universe.start..universe.end - 1]), Recognised::Known(BaseRing::Rationals))
    {
        source.blank(universe);
    }
    // Oscar prints "Point (x : y : z) of Elliptic curve …".
    if let Some(start) = source.find_words(&["Point "])
        && let Some(end) = source.find_words(&["of "]).filter(|end| start.end <= end.start)
    {
        source.keep(start.end..end.start);
    }
    source.drop_label();
}

/// The divisor that a whole input, or a whole entry of a list of generators, stands for.
pub(super) fn whole(source: &Source, node: &Node, equation: &Equation, names: &Variables) -> Result<Divisor> {
    let mut reader = Reader::new(source, equation, names);
    reader.class(node, &2.into())?;
    let Reader { mut terms, under_z, .. } = reader;
    if half_degree(&terms) != 0 {
        terms.extend(under_z);
    }
    Divisor::new(terms)
}

/// D_0 − D_∞, which the first column of the row must equal.
pub(super) fn table_row(
    source: &Source,
    row: &lmfdb::Row,
    equation: &Equation,
    names: &Variables,
) -> Result<Reading<Divisor>> {
    let (equations, column) = (source.part(row.equations.clone()), source.part(row.divisor.clone()));
    let generator = whole(&equations, &parse(&equations)?, equation, names)?;
    if !column.text.is_empty() {
        let mut reader = Reader::new(&column, equation, names);
        reader.generator = Some(&generator);
        reader.read(&parse(&column)?, &(-2).into())?;
        if !Divisor::new([reader.terms, generator.terms.clone()].concat()).is_ok_and(|gap| gap.terms.is_empty()) {
            refuse!(Invalid, "the divisor in this row is not the D_0 - D_inf of its equations; check the model");
        }
    }
    Ok(equations.reading(generator))
}

fn check_multiplicity(halves: &Integer) -> Result<()> {
    if halves.significant_bits() > MAX_MULTIPLICITY_BITS + 1 {
        refuse!(Limit, "a multiplicity is past the limit of {MAX_MULTIPLICITY_BITS} bits");
    }
    Ok(())
}

struct Reader<'a> {
    evaluator: Evaluator<'a>,
    equation: &'a Equation,
    names: &'a Variables,
    terms: Vec<Term>,
    /// The points at infinity that the factors z of homogeneous equations give. They count if the degree needs them.
    under_z: Vec<Term>,
    /// D_0 − D_∞, in a row of LMFDB's table.
    generator: Option<&'a Divisor>,
    degree: usize,
}

pub(super) fn is_divisor(node: &Node) -> bool {
    match &node.kind {
        Kind::List(..) => true,
        Kind::Name(name) => INFINITY.contains(&name.as_str()) || name.contains("inf") || name == "D_0",
        Kind::Call(name, _) => name == "anti",
        Kind::Sum(terms) => terms.iter().any(|(_, term)| is_divisor(term)),
        Kind::Product(factors) => factors.iter().any(|(_, factor)| is_divisor(factor)) || call(factors).is_some(),
        Kind::Integer(_) | Kind::Power(..) | Kind::Equation(_) => false,
    }
}

/// Whether it is the [n, P] of a sum Σ n·P.
pub(super) fn is_weighted(node: &Node) -> bool {
    matches!(&node.kind, Kind::List(_, pair) if pair.len() == 2 && !is_divisor(&pair[0]) && is_divisor(&pair[1]))
}

/// The last two factors, if they are Sage's call of a curve or a Jacobian, as in E(1/4, -5/8): whether it is of a
/// Jacobian, and its argument. A name in lower case is more likely an integer whose value is missing.
fn call(factors: &[(Operator, Node)]) -> Option<(bool, &Node)> {
    let [.., (_, Node { kind: Kind::Name(name), .. }), (Operator::Beside, argument)] = factors else { return None };
    let is_zero = matches!(&argument.kind, Kind::Integer(n) if *n == 0);
    (name.starts_with(['C', 'E', 'H', 'J', 'X']) && (is_zero || is_divisor(argument)))
        .then_some((name.starts_with('J'), argument))
}

/// The coefficients of u and v as LMFDB's downloads hold a generator, each a numerator and a denominator.
fn stored_generator(node: &Node, genus: usize) -> Option<[&[Node]; 2]> {
    let Kind::List(Brackets::Square, lists) = &node.kind else { return None };
    let is_fraction =
        |item: &Node| matches!(&item.kind, Kind::List(_, pair) if pair.len() == 2 && !pair.iter().any(is_divisor));
    match &lists[..] {
        [Node { kind: Kind::List(_, u), .. }, Node { kind: Kind::List(_, v), .. }] => {
            (v.len() == genus + 2 && !u.is_empty() && u.iter().chain(v).all(is_fraction)).then_some([u, v])
        }
        _ => None,
    }
}

/// Whether a list is one divisor, although its entries are lists.
pub(super) fn is_stored_generator(node: &Node, equation: &Equation) -> bool {
    stored_generator(node, equation.genus()).is_some()
}

impl<'a> Reader<'a> {
    fn new(source: &'a Source<'a>, equation: &'a Equation, names: &'a Variables) -> Self {
        let evaluator = Evaluator::new(source, equation.prime).over(names.field.as_ref());
        Reader { evaluator, equation, names, terms: Vec::new(), under_z: Vec::new(), generator: None, degree: 0 }
    }

    /// Like [`Reader::read`], where a class of degree 0 is wanted. That gives a meaning to a lone point, to Sage's
    /// zero (1, 0), and to LMFDB's equations of D_0.
    fn class(&mut self, node: &Node, halves: &Integer) -> Result<()> {
        let (first, source) = (self.terms.len(), self.evaluator.source);
        if let Kind::List(Brackets::Round, items) = &node.kind
            && let [Node { kind: Kind::Integer(u), .. }, Node { kind: Kind::Integer(v), .. }] = &items[..]
            && *u == 1
            && *v == 0
        {
            if Summand::affine(self.equation, vec![(-1).into(), 1.into()], Vec::new())?.is_none() {
                source.note("(1, 0) is not on the curve, and is read as Sage's zero; write 0 for that".into());
                return Ok(());
            } else if self.equation.has_odd_degree() {
                source.note("(1, 0) is read as that point less infinity; for Sage's zero, write 0".into());
            }
        }
        self.read(node, halves)?;
        let is_sum = match &node.kind {
            Kind::Sum(terms) => terms.len() > 1 || terms[0].0,
            Kind::Product(factors) => factors.len() != 2 || call(factors).is_none(),
            _ => false,
        };
        if let Kind::List(_, items) = &node.kind
            && matches!(&items[..], [Node { kind: Kind::Equation(_), .. }, _])
        {
            self.terms.append(&mut self.under_z);
            let degree = half_degree(&self.terms[first..]);
            if self.equation.has_odd_degree() || (degree.clone() / halves).is_even() {
                return self.push(Summand::Infinity(None), -degree);
            }
        } else if let [point] = &self.terms[first..]
            && !is_sum
            && point.halves == *halves
            && point.summand.degree() == 1
            && self.equation.has_odd_degree()
        {
            return self.push(Summand::Infinity(None), -halves.clone());
        }
        Ok(())
    }

    fn push(&mut self, summand: Summand, halves: Integer) -> Result<()> {
        self.degree += summand.piece().map_or(0, |piece| piece.degree());
        self.evaluator.check_degree(self.degree.max(self.terms.len() / 2))?;
        self.terms.push(Term { summand, halves });
        Ok(())
    }

    fn invalid(&self, node: &Node, problem: &str) -> Error {
        Error::Invalid(self.evaluator.error(node, problem).to_string())
    }

    /// Adds the node's divisor, with half of `halves` as multiplicity.
    fn read(&mut self, node: &Node, halves: &Integer) -> Result<()> {
        check_multiplicity(halves)?;
        match &node.kind {
            Kind::Sum(terms) => terms.iter().try_for_each(|(negative, term)| {
                self.read(term, &if *negative { -halves.clone() } else { halves.clone() })
            }),
            Kind::Product(factors) => {
                let (mut multiple, called) = (halves.clone(), call(factors));
                let mut divisor = called.map(|(_, argument)| argument);
                for (operator, factor) in &factors[..factors.len() - if called.is_some() { 2 } else { 0 }] {
                    if *operator == Operator::Over || is_divisor(factor) && divisor.replace(factor).is_some() {
                        return Err(self.evaluator.error(
                            factor,
                            "a divisor is a sum of integer multiples of points; a + or - may be missing",
                        ));
                    } else if !is_divisor(factor) && multiple.significant_bits() <= MAX_MULTIPLICITY_BITS + 1 {
                        multiple *= self.evaluator.integer(factor)?;
                    }
                }
                match called {
                    Some((true, argument)) if multiple != 0 => self.class(argument, &multiple),
                    Some((_, argument)) => self.point_by_call(argument, &multiple),
                    None => self.read(divisor.ok_or_else(|| self.not_a_divisor(node))?, &multiple),
                }
            }
            // Zero, and Sage's (1) for the identity of a Jacobian.
            Kind::Integer(n) if *n == 0 || *n == 1 && self.evaluator.source.text[node.position..].starts_with('(') => {
                Ok(())
            }
            Kind::Name(name) if INFINITY.contains(&name.as_str()) => self.infinity(node, halves),
            Kind::Name(name) if name == INFINITY_PLUS || name == INFINITY_MINUS => {
                self.signed_infinity(node, name == INFINITY_PLUS, halves)
            }
            Kind::Name(name) if name == "D_inf" => self.push(Summand::Infinity(None), halves.clone() * 2),
            Kind::Name(name) if name == "D_0" => {
                let missing = "D_0 needs its equations; paste the whole row, as in D_0 - D_inf  x^2 + z^2 = 0, y = z^3";
                for term in &self.generator.ok_or_else(|| self.evaluator.error(node, missing))?.terms {
                    self.push(term.summand.clone(), term.halves.clone() * halves / 2)?;
                }
                self.push(Summand::Infinity(None), halves.clone() * 2)
            }
            Kind::Call(name, pair) if name == "anti" && pair.len() == 2 => {
                let summand = self.pair(node, &pair[0], &pair[1])?.0;
                self.push(summand.clone(), halves.clone())?;
                self.push(summand.opposite(), -halves.clone())
            }
            Kind::List(brackets, items) => self.list(node, *brackets, items, halves),
            _ => Err(self.not_a_divisor(node)),
        }
    }

    /// The argument of a curve in Sage: there three coordinates are projective, and 0 is the point at infinity.
    fn point_by_call(&mut self, argument: &Node, halves: &Integer) -> Result<()> {
        check_multiplicity(halves)?;
        match &argument.kind {
            Kind::Integer(_) => self.infinity(argument, halves),
            Kind::List(Brackets::Round, items) if items.len() == 3 => {
                self.projective(argument, [&items[0], &items[1], &items[2]], halves)
            }
            _ => self.read(argument, halves),
        }
    }

    fn not_a_divisor(&self, node: &Node) -> Error {
        self.evaluator
            .error(node, "expected a point (x, y), a point (x : y : z), inf, a Mumford pair (u, v) or anti(a, b)")
    }

    fn infinity(&mut self, node: &Node, halves: &Integer) -> Result<()> {
        if !self.equation.has_odd_degree() {
            let problem = "this is ambiguous, as a curve of even degree has two points at infinity; write (1 : s : 0), where y/x^(g+1) tends to s";
            return Err(self.evaluator.error(node, problem));
        }
        self.push(Summand::Infinity(None), halves.clone())
    }

    /// The point at infinity where (y + h/2)/x^(g+1) tends to a positive rational, if there is one.
    fn positive_infinity(&self) -> Option<Summand> {
        let lead = self.equation.f.last().filter(|lead| lead.is_exact() && lead.field().is_none())?;
        let root = lead.centre().lend(|lead| exact_root(lead, 2)).filter(|_| !self.equation.has_odd_degree())?;
        Some(Summand::Infinity(Some(root.into())))
    }

    fn signed_infinity(&mut self, node: &Node, is_plus: bool, halves: &Integer) -> Result<()> {
        let Some(plus) = self.positive_infinity() else {
            let problem = match self.equation.has_odd_degree() {
                true => "a curve of odd degree has one point at infinity, with no sign; write inf",
                false => {
                    "the sign tells the points at infinity apart only if the leading coefficient is the square of a \
                          rational; write (1 : s : 0), where y/x^(g+1) tends to s"
                }
            };
            return Err(self.evaluator.error(node, problem));
        };
        if self.equation.half_h.len() > self.equation.genus() + 1 {
            let note = "inf_+ is read as the point at infinity where y/x^(g+1) has the larger limit; to say which, write (1 : s : 0)";
            self.evaluator.source.note(note.into());
        }
        self.push(if is_plus { plus } else { plus.opposite() }, halves.clone())
    }

    fn list(&mut self, node: &Node, brackets: Brackets, items: &[Node], halves: &Integer) -> Result<()> {
        if let Some([u, v]) = stored_generator(node, self.equation.genus()) {
            let (form, v) = (self.fractions(u)?, self.fractions(v)?);
            return self.less_fibres(node, &Numbers.trimmed(form), &v, u.len() - 1, halves);
        }
        match (brackets, items) {
            (Brackets::Balanced, [u, v, n]) => self.sage_triple(node, u, v, n, halves),
            (Brackets::Square | Brackets::Round, _) if items.iter().all(is_weighted) => {
                items.iter().try_for_each(|item| self.read(item, halves))
            }
            (Brackets::Square | Brackets::Round, [n, divisor]) if is_weighted(node) => {
                let multiple = self.evaluator.integer(n)? * halves;
                self.read(divisor, &multiple)
            }
            // Magma's J![P, Q].
            (Brackets::Square | Brackets::Round, [p, q]) if is_divisor(p) && is_divisor(q) => {
                self.read(p, halves).and_then(|()| self.read(q, &-halves.clone()))
            }
            // The brackets of a divisor class.
            (Brackets::Square, [inner]) if is_divisor(inner) => self.read(inner, halves),
            // GP's [s], the point (1 : s : 0).
            (Brackets::Square, [slope]) => {
                let summand = Summand::at_infinity(self.equation, &self.evaluator.constant(slope)?);
                self.push(summand.ok_or_else(|| self.off_curve(node))?, halves.clone())
            }
            (Brackets::Square | Brackets::Round, [first @ Node { kind: Kind::Equation(sides), .. }, second]) => {
                self.evaluator.variables.clear();
                let degree = self.evaluator.difference(sides)?.exponents().map(|powers| powers.iter().sum()).max();
                let (u, v) = (self.in_x(first, false)?, self.in_x(second, true)?);
                if u.is_empty() || degree == Some(0) {
                    return Err(self.not_a_divisor(node));
                }
                let missing = degree.unwrap_or(0usize) + 1 - u.len();
                let slope = Numbers.coefficient(&v, self.equation.genus() + 1);
                match Summand::at_infinity(self.equation, &slope).filter(|_| missing > 0) {
                    Some(summand) => self.under_z.push(Term { summand, halves: halves.clone() * missing }),
                    None if u.len() == 1 => return Err(self.off_curve(node)),
                    None => {}
                }
                if u.len() > 1 {
                    self.mumford(node, u, v).and_then(|summand| self.push(summand, halves.clone()))
                } else {
                    Ok(())
                }
            }
            (Brackets::Square | Brackets::Round, [first, second]) => {
                let (summand, at_infinity) = self.pair(node, first, second)?;
                self.push(summand, halves.clone())?;
                if at_infinity == 0 {
                    Ok(())
                } else {
                    self.push(Summand::Infinity(None), -halves.clone() * at_infinity)
                }
            }
            (Brackets::Round, [u, v, degree]) => self.magma_triple(node, u, v, degree, halves),
            (_, [x, y, z]) => self.projective(node, [x, y, z], halves),
            _ => Err(self.not_a_divisor(node)),
        }
    }

    /// A polynomial in x; with `solved`, also an expression or equation that is linear in y, solved for y.
    fn in_x(&mut self, node: &Node, solved: bool) -> Result<Vec<Number>> {
        self.evaluator.variables.clear();
        let (polynomial, is_equation): (Polynomial, _) = match &node.kind {
            Kind::Equation(sides) => (self.evaluator.difference(sides)?, true),
            _ => (self.evaluator.polynomial(node)?, false),
        };
        if !is_equation && self.evaluator.variables.is_empty() {
            return Ok(Numbers.trimmed(polynomial.into_constant().into_iter().collect()));
        }
        let (mut x, mut y) = (None, None);
        for (index, (name, _)) in self.evaluator.variables.iter().enumerate() {
            let slot = match name.as_str() {
                name if self.names.is_y(name) => Some(&mut y).filter(|_| solved),
                // LMFDB's equations are homogeneous.
                "z" if is_equation && !self.names.is_x("z") => continue,
                name => Some(&mut x).filter(|_| self.names.is_x(name) || name.len() == 1 && name != "i" && name != "I"),
            };
            if slot.is_none_or(|slot| slot.replace(index).is_some()) {
                return Err(self.evaluator.stray_variable(index));
            }
            if x == Some(index) && !self.names.is_x(name) {
                self.evaluator.source.note(format!(
                    "the variable '{name}' is read as the curve's {}, in a Mumford pair (u, v); a point over a number \
                     field is given with its conjugates, as such a pair",
                    self.names.x
                ));
            }
        }
        let constant = polynomial.coefficients(x, y, 0);
        match (y, &polynomial.coefficients(x, y, 1)[..]) {
            (None, _) if !(solved && is_equation) => Ok(constant),
            (Some(y), [c]) if polynomial.degree(y) == 1 && !c.may_vanish() => {
                Ok(Numbers.scaled(&constant, &Numbers.neg(&Numbers.inverse(c)?)))
            }
            _ => Err(self.evaluator.error(node, "expected v(x), or y - v(x)")),
        }
    }

    fn summand(&mut self, node: &Node, u: Vec<Number>, v: Vec<Number>) -> Result<Option<Summand>> {
        if u[u.len() - 1].may_vanish() {
            return Err(self.invalid(node, "the leading coefficient of u may be zero; drop it, or give it more digits"));
        }
        // The remainders modulo u grow to the size of its powers.
        let steps = (self.equation.f.len().max(2 * v.len()) + 1).saturating_sub(u.len()) as u64;
        self.evaluator.charge_division(&u, steps)?;
        Summand::affine(self.equation, u, v)
    }

    fn mumford(&mut self, node: &Node, u: Vec<Number>, v: Vec<Number>) -> Result<Summand> {
        let problem = "this is not a Mumford pair on the curve: u does not divide v^2 + h*v - f; check the signs and the \
                       model, and that no variable stands for an algebraic number";
        self.summand(node, u, v)?.ok_or_else(|| self.invalid(node, problem))
    }

    /// A point or a Mumford pair, and the degree at infinity that the notation subtracts.
    fn pair(&mut self, node: &Node, first: &Node, second: &Node) -> Result<(Summand, usize)> {
        let (mut u, v) = (self.in_x(first, false)?, self.in_x(second, true)?);
        if let degree @ 1.. = u.len().saturating_sub(1) {
            return Ok((self.mumford(node, u, v)?, degree));
        }
        if !self.evaluator.variables.is_empty() {
            return Err(self
                .evaluator
                .error(second, "a point needs numbers as coordinates, and a Mumford pair a u that is not constant"));
        }
        let summand = self.summand(node, vec![u.pop().unwrap_or_default().negated(), 1.into()], v)?;
        Ok((summand.ok_or_else(|| self.off_curve(node))?, 0))
    }

    fn off_curve(&self, node: &Node) -> Error {
        self.invalid(
            node,
            "the point is not on the curve; check its coordinates against the model, or write a p-adic y as a + O(p^n)",
        )
    }
}
