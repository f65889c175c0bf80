//! The grammar that all input shares: arithmetic, brackets, lists and equations.

use super::clean::Source;
use super::stack;
use crate::runtime::limits::{MAX_NESTING, MAX_NUMBER_BITS};
use crate::runtime::{Error, Result, refuse};
use rug::Integer;

pub struct Node {
    pub position: usize,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Times,
    Over,
    /// Multiplication with no sign.
    Beside,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Brackets {
    Round,
    Square,
    /// Of either shape, with colons inside.
    Projective,
    /// Sage's (u, v : n).
    Balanced,
}

pub enum Kind {
    Integer(Integer),
    Name(String),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(bool, Node)>),
    Product(Vec<(Operator, Node)>),
    Power(Box<Node>, Box<Node>),
    /// Round brackets around one item are only grouping, and make no list.
    List(Brackets, Vec<Node>),
    Call(String, Vec<Node>),
    Equation(Vec<Node>),
}

pub const INFINITY: &[&str] = &["inf", "Inf", "oo", "infinity", "Infinity", "infty", "O", "P_inf"];
/// What any spelling of the two points at infinity becomes.
pub const INFINITY_PLUS: &str = "inf_+";
pub const INFINITY_MINUS: &str = "inf_-";

/// The names that take arguments. Any other name before a bracket is a factor.
const FUNCTIONS: &[&str] = &[
    "O",
    "anti",
    "Mod",
    "Vecsmall",
    "Mat",
    "matrix",
    "Matrix",
    "Pol",
    "Polrev",
    "Polynomial",
    "R",
    "ellinit",
    "EllipticCurve",
    "elliptic_curve",
    "HyperellipticCurve",
    "hyperelliptic_curve",
];

struct Parser<'a> {
    source: &'a Source<'a>,
    bytes: &'a [u8],
    at: usize,
    depth: usize,
}

pub fn parse(source: &Source) -> Result<Node> {
    let mut parser = Parser { source, bytes: source.text.as_bytes(), at: 0, depth: 0 };
    let mut items = parser.items(b',')?;
    if parser.peek().is_some() {
        return Err(parser.unexpected("the end"));
    }
    Ok(if items.len() == 1 {
        items.swap_remove(0)
    } else {
        Node { position: 0, kind: Kind::List(Brackets::Round, items) }
    })
}

/// With room for a few more.
fn starting_with<T>(first: T) -> Vec<T> {
    let mut items = Vec::with_capacity(4);
    items.push(first);
    items
}

fn is_list(node: &Node) -> bool {
    matches!(node.kind, Kind::List(..))
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<u8> {
        while self.bytes.get(self.at) == Some(&b' ') {
            self.at += 1;
        }
        self.bytes.get(self.at).copied()
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token.bytes().next() && self.bytes[self.at..].starts_with(token.as_bytes());
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn unexpected(&mut self, wanted: &str) -> Error {
        let found = self.peek().map_or("the end".into(), |byte| format!("'{}'", byte as char));
        self.source.error(self.at, &format!("syntax error: expected {wanted}, but found {found}"))
    }

    fn run(&mut self, is_part: impl Fn(u8) -> bool) -> &str {
        let start = self.at;
        self.at += self.bytes[start..].iter().take_while(|&&byte| is_part(byte)).count();
        &self.source.text[start..self.at]
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        if self.depth > MAX_NESTING || !stack::allows(self.depth) {
            refuse!(Limit, "{} is nested past the limit of {MAX_NESTING} levels", self.source.subject);
        }
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn items(&mut self, separator: u8) -> Result<Vec<Node>> {
        let mut items = starting_with(self.equation()?);
        while self.peek() == Some(separator) {
            self.at += 1;
            // Python and Julia print a tuple of one as (a,).
            if separator == b',' && items.len() == 1 && self.peek() == Some(b')') && is_list(&items[0]) {
                break;
            }
            items.push(self.equation()?);
        }
        Ok(items)
    }

    fn equation(&mut self) -> Result<Node> {
        let first = self.sum()?;
        if self.peek() != Some(b'=') {
            return Ok(first);
        }
        let (position, mut sides) = (first.position, vec![first]);
        while self.eat("==") || self.eat("=") {
            sides.push(self.sum()?);
        }
        Ok(Node { position, kind: Kind::Equation(sides) })
    }

    /// A run of signs, as one: Sage prints `+ -3`.
    fn signs(&mut self) -> Option<bool> {
        let mut negative = None;
        while let Some(sign @ (b'+' | b'-')) = self.peek() {
            negative = Some(negative.unwrap_or(false) ^ (sign == b'-'));
            self.at += 1;
        }
        negative
    }

    fn sum(&mut self) -> Result<Node> {
        let (negative, first) = (self.signs().unwrap_or(false), self.product()?);
        if !negative && !matches!(self.peek(), Some(b'+' | b'-')) {
            return Ok(first);
        }
        let (position, mut terms) = (first.position, starting_with((negative, first)));
        while let Some(negative) = self.signs() {
            terms.push((negative, self.product()?));
        }
        Ok(Node { position, kind: Kind::Sum(terms) })
    }

    fn product(&mut self) -> Result<Node> {
        let (first, mut factors) = (self.power()?, Vec::new());
        loop {
            factors.push(match self.peek() {
                Some(b'*') if self.eat("*") => (Operator::Times, self.signed()?),
                Some(b'/') if self.eat("//") || self.eat("/") => (Operator::Over, self.signed()?),
                Some(b'(' | b'[' | b'{' | b'a'..=b'z' | b'A'..=b'Z') => (Operator::Beside, self.power()?),
                Some(b'0'..=b'9') => {
                    let problem = "this number is ambiguous: it may be an exponent, a factor or more digits; write ^ or *, or close the gap";
                    return Err(self.source.error(self.at, problem));
                }
                _ => break,
            });
        }
        if factors.is_empty() {
            return Ok(first);
        }
        let position = first.position;
        factors.insert(0, (Operator::Times, first));
        Ok(Node { position, kind: Kind::Product(factors) })
    }

    fn signed(&mut self) -> Result<Node> {
        let (negative, node) = (self.signs(), self.power()?);
        Ok(if negative == Some(true) {
            Node { position: node.position, kind: Kind::Sum(vec![(true, node)]) }
        } else {
            node
        })
    }

    fn power(&mut self) -> Result<Node> {
        let base = self.atom()?;
        if !(self.eat("^") || self.eat("**")) {
            return Ok(base);
        }
        Ok(Node { position: base.position, kind: Kind::Power(Box::new(base), Box::new(self.nested(Self::signed)?)) })
    }

    fn atom(&mut self) -> Result<Node> {
        let next = self.peek();
        let position = self.at;
        let kind = match next {
            Some(b'0'..=b'9') => self.integer()?,
            Some(b'a'..=b'z' | b'A'..=b'Z') => self.name()?,
            Some(b'(' | b'[' | b'{' | b'<') => self.nested(Self::brackets)?,
            _ => return Err(self.unexpected("a number, a variable or a bracket")),
        };
        Ok(Node { position, kind })
    }

    fn integer(&mut self) -> Result<Kind> {
        let (subject, digits) = (self.source.subject, self.run(|byte| byte.is_ascii_digit()));
        if digits.len() as u64 * 10 > MAX_NUMBER_BITS * 3 {
            refuse!(Limit, "{subject} has a number past the limit of {MAX_NUMBER_BITS} bits");
        }
        let value = digits.parse::<u64>().map_or_else(|_| digits.parse().unwrap_or_default(), Integer::from);
        if self.bytes.get(self.at) == Some(&b'.') {
            return Err(self
                .source
                .error(self.at, "a decimal is ambiguous, as it may have been rounded; write an exact fraction"));
        }
        Ok(Kind::Integer(value))
    }

    fn name(&mut self) -> Result<Kind> {
        let start = self.at;
        let mut name = self.run(|byte| byte.is_ascii_alphanumeric() || byte == b'_').to_owned();
        // LMFDB and papers run coordinates together, as in xy, uv or xz^2.
        if name.len() > 1
            && name.bytes().all(|byte| b"xyzuvXYZ".contains(&byte))
            && name.as_bytes()[0] != name.as_bytes()[1]
        {
            name.truncate(1);
            self.at = start + 1;
        }
        // As in xdx/2y.
        if name.strip_suffix("dx").is_some_and(|factor| ["x", "y", "xy"].contains(&factor)) {
            name.truncate(1);
            self.at = start + 1;
        }
        if INFINITY.contains(&name.trim_end_matches('_'))
            && let Some(sign) = self.sign_of_infinity(name.ends_with('_'))
        {
            return Ok(Kind::Name(sign.into()));
        }
        if name.ends_with('_') && self.eat("{") {
            name.push_str(self.run(|byte| byte != b'}').trim());
            self.eat("}");
        }
        if self.eat("!") {
            // Magma's coercion, as in R![1, 2] or C![1, 6].
            return Ok(self.nested(Self::atom)?.kind);
        }
        if name == "frac" || name == "sqrt" {
            let mut argument = || match self.peek() {
                Some(digit @ b'0'..=b'9') if name == "frac" => {
                    self.at += 1;
                    Ok(Node { position: self.at - 1, kind: Kind::Integer((digit - b'0').into()) })
                }
                _ => self.nested(Self::atom),
            };
            if name == "sqrt" {
                return Ok(Kind::Call("sqrt".into(), vec![argument()?]));
            }
            return Ok(Kind::Product(vec![(Operator::Times, argument()?), (Operator::Over, argument()?)]));
        }
        if FUNCTIONS.contains(&name.as_str()) && self.eat("(") {
            let arguments = self.nested(|parser| parser.items(b','))?;
            return if self.eat(")") { Ok(Kind::Call(name, arguments)) } else { Err(self.unexpected("')'")) };
        }
        Ok(Kind::Name(name))
    }

    /// The sign below or above the name of infinity, as in inf_+ or inf^{-}.
    fn sign_of_infinity(&mut self, is_lowered: bool) -> Option<&'static str> {
        let start = self.at;
        if is_lowered || self.eat("_") || self.eat("^") {
            let closing = [("{", "}"), ("(", ")")].into_iter().find(|(opening, _)| self.eat(opening));
            let sign = [("+", INFINITY_PLUS), ("-", INFINITY_MINUS)].into_iter().find(|(sign, _)| self.eat(sign));
            if sign.is_some() && closing.is_none_or(|(_, closing)| self.eat(closing)) {
                return sign.map(|(_, name)| name);
            }
        }
        self.at = start;
        None
    }

    fn brackets(&mut self) -> Result<Kind> {
        let (position, opening) = (self.at, self.bytes[self.at]);
        self.at += 1;
        let closing = [")", "]", "}", ">"][b"([{<".iter().position(|&byte| byte == opening).unwrap_or(0)];
        let mut brackets = if opening == b'[' { Brackets::Square } else { Brackets::Round };
        let mut items = if self.peek() == Some(closing.as_bytes()[0]) { Vec::new() } else { self.items(b',')? };
        if items.len() == 1 && self.eat(":") {
            items.extend(self.items(b':')?);
            brackets = Brackets::Projective;
        } else if items.len() == 2 && self.eat(":") {
            items.push(self.equation()?);
            brackets = Brackets::Balanced;
        } else if self.peek() == Some(b';') {
            items = vec![Node { position, kind: Kind::List(brackets, items) }];
            while self.eat(";") {
                items.push(Node { position: self.at, kind: Kind::List(brackets, self.items(b',')?) });
            }
        }
        if !self.eat(closing) {
            return Err(self.unexpected(&format!("'{closing}'")));
        }
        Ok(if items.len() == 1 && brackets == Brackets::Round {
            items.swap_remove(0).kind
        } else {
            Kind::List(brackets, items)
        })
    }
}

/// The coefficients of a polynomial given as a list, and whether the leading one comes first.
pub fn coefficient_list(node: &Node) -> Option<(&[Node], bool)> {
    match &node.kind {
        Kind::List(Brackets::Square, items) => Some((items, false)),
        Kind::Call(name, arguments)
            if ["R", "Pol", "Polrev", "Polynomial"].contains(&name.as_str()) && arguments.len() == 1 =>
        {
            coefficient_list(&arguments[0]).map(|(items, _)| (items, name == "Pol"))
        }
        _ => None,
    }
}
