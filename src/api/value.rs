//! Values of any type, and how they print as text and as JSON.

use crate::algebra::Field;
use crate::fields::{LocalField, Number, NumberField, Numbers, Padic, Qp};
use crate::kernel::Big;
use crate::runtime::{Result, Step};
use rug::{Integer, Rational};
use serde_json::{Value as Json, json};
use std::fmt;

/// A result, or a part of one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A p-adic number.
    Padic(Padic),
    /// An exact rational, in decimal: `-2` or `3/4`.
    Rational(String),
    /// Yes or no.
    Boolean(bool),
    /// Words, or a formula.
    Text(String),
    /// A vector.
    List(Vec<Value>),
    /// A matrix, as a list of its rows.
    Matrix(Vec<Value>),
    /// Named fields. Later releases may add more.
    Record(Vec<(String, Value)>),
    /// An element of a number field or of its completions: the name of the generator, and the coefficients of its
    /// powers from the constant term up.
    Polynomial(String, Vec<Value>),
}

impl From<Padic> for Value {
    fn from(number: Padic) -> Value {
        Value::Padic(number)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}

impl Value {
    pub(super) fn rational(number: impl fmt::Display) -> Value {
        Value::Rational(number.to_string())
    }

    /// Over a field of degree above 1, an inexact number has an error in each coefficient.
    pub(super) fn number(number: &Number, field: Option<&NumberField>) -> Result<Value> {
        if let Some(field) = field.filter(|field| field.degree() > 1) {
            let mut coordinates = number.rational_coordinates();
            coordinates.resize(field.degree(), 0.into());
            let error = number.prime().map_or_else(Number::default, |p| Number::error_term(p, number.precision()));
            let coefficient = |c| Value::number(&Numbers.add(&Number::from(c), &error), None);
            let coefficients = field.in_user_basis(&coordinates).into_iter().map(coefficient).collect::<Result<_>>()?;
            return Ok(Value::Polynomial(field.variable.clone(), coefficients));
        }
        Ok(number
            .prime()
            .map_or_else(|| Ok(Value::rational(number.centre())), |p| padic(number, p).map(Value::from))?)
    }

    pub(super) fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
        Value::Record(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    /// The entries of a list, the rows of a matrix, the coefficients of a polynomial, or the values of a record's
    /// fields.
    pub fn items(&self) -> Vec<&Value> {
        match self {
            Value::List(items) | Value::Matrix(items) | Value::Polynomial(_, items) => items.iter().collect(),
            Value::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            _ => Vec::new(),
        }
    }

    /// What the command prints for it alone, where words need no quotation marks.
    pub fn text(&self) -> String {
        if let Value::Text(words) = self { words.clone() } else { self.to_string() }
    }

    /// The field of a record.
    pub fn get(&self, name: &str) -> Option<&Value> {
        let Value::Record(fields) = self else { return None };
        fields.iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }

    /// The least precision of a p-adic number in it.
    pub(super) fn precision(&self) -> Option<i64> {
        match self {
            Value::Padic(number) => Some(number.precision()),
            _ => self.items().into_iter().filter_map(Value::precision).min(),
        }
    }

    /// Whether the two are equal in the digits that both have.
    pub(super) fn agrees_with(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Padic(a), Value::Padic(b)) => a.truncated(b.precision()) == b.truncated(a.precision()),
            (Value::List(a), Value::List(b))
            | (Value::Matrix(a), Value::Matrix(b))
            | (Value::Polynomial(_, a), Value::Polynomial(_, b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.agrees_with(b))
            }
            _ => self == other,
        }
    }

    /// Units and rationals are strings, as they may be too long for a JSON reader's numbers.
    pub(super) fn json(&self) -> Json {
        match self {
            Value::Padic(n) => {
                json!({"p": n.prime(), "valuation": n.valuation(), "unit": n.unit(), "precision": n.precision(), "text": n.to_string()})
            }
            Value::Rational(text) | Value::Text(text) => json!(text),
            Value::Boolean(truth) => json!(truth),
            Value::Polynomial(variable, coefficients) => {
                let coefficients: Json = coefficients.iter().map(Value::json).collect();
                json!({"variable": variable, "coefficients": coefficients, "text": self.to_string()})
            }
            Value::List(items) | Value::Matrix(items) => items.iter().map(Value::json).collect(),
            Value::Record(fields) => {
                Json::Object(fields.iter().map(|(name, value)| (name.clone(), value.json())).collect())
            }
        }
    }

    fn write_items(
        &self,
        out: &mut fmt::Formatter<'_>,
        separator: &str,
        write: impl Fn(&Value, &mut fmt::Formatter<'_>) -> fmt::Result,
    ) -> fmt::Result {
        self.items().into_iter().enumerate().try_for_each(|(index, item)| {
            out.write_str(if index > 0 { separator } else { "" }).and_then(|()| write(item, out))
        })
    }
}

/// GP's syntax, on one line. A record prints as the vector of its values.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries =
            |list: &Value, out: &mut fmt::Formatter<'_>| list.write_items(out, ", ", |item, out| item.fmt(out));
        match self {
            Value::Padic(number) => number.fmt(out),
            Value::Rational(text) => out.write_str(text),
            Value::Boolean(truth) => truth.fmt(out),
            Value::Polynomial(variable, coefficients) => write_polynomial(out, variable, coefficients),
            Value::Text(text) => write!(out, "{}", json!(text)),
            Value::Matrix(rows) if rows.is_empty() => out.write_str("[;]"),
            // GP would read one row in plain brackets as a vector.
            Value::Matrix(rows) if rows.len() == 1 => write!(out, "Mat({})", rows[0]),
            Value::Matrix(_) => {
                out.write_str("[").and_then(|()| self.write_items(out, "; ", entries)).and_then(|()| out.write_str("]"))
            }
            Value::List(_) | Value::Record(_) => {
                out.write_str("[").and_then(|()| entries(self, out)).and_then(|()| out.write_str("]"))
            }
        }
    }
}

/// A rational with an error at p.
pub(super) fn padic(number: &Number, p: u64) -> Step<Padic> {
    let k = Qp::<Big>::new(&p.into(), (number.precision() - number.valuation(p)).max(1));
    Ok(k.export(&k.embed(number)?, number.precision()))
}

/// As GP does: exact zeros are left out, and a p-adic coefficient with a nonzero digit stands in brackets.
fn write_polynomial(out: &mut fmt::Formatter<'_>, variable: &str, coefficients: &[Value]) -> fmt::Result {
    let term = |(i, c): (usize, &Value)| {
        let c = match c {
            Value::Padic(number) if !number.unit_integer().is_zero() => format!("({number})"),
            other => other.to_string(),
        };
        let power = if i > 1 { format!("{variable}^{i}") } else { variable.into() };
        match c.as_str() {
            "0" => None,
            _ if i == 0 => Some(c),
            "1" | "-1" => Some(c.replace('1', &power)),
            _ => Some(format!("{c}*{power}")),
        }
    };
    let terms: Vec<String> = coefficients.iter().enumerate().rev().filter_map(term).collect();
    out.write_str(&if terms.is_empty() { "0".into() } else { terms.join(" + ").replace(" + -", " - ") })
}

/// With rational coefficients.
pub(super) fn polynomial_text(variable: &str, coefficients: &[Number]) -> String {
    Value::Polynomial(variable.into(), coefficients.iter().map(|c| Value::rational(c.centre())).collect()).to_string()
}

/// A matrix, by its rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows<T>(pub Vec<Vec<T>>);

impl<T> Rows<T> {
    pub(super) fn of_length(entries: Vec<T>, length: usize) -> Self {
        let mut entries = entries.into_iter().peekable();
        Rows(std::iter::from_fn(|| entries.peek().is_some().then(|| entries.by_ref().take(length).collect())).collect())
    }
}

impl<T: Into<Value>> From<Rows<T>> for Value {
    fn from(rows: Rows<T>) -> Value {
        Value::Matrix(rows.0.into_iter().map(Into::into).collect())
    }
}

/// An element of K ⊗ Q_p, or of one completion of the base field K.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LocalNumber {
    /// Over Q, at a place of degree 1, and after a trace.
    Padic(Padic),
    /// The name of the generator of K, and the coefficients of its powers from the constant term up.
    Polynomial(String, Vec<Padic>),
}

impl LocalNumber {
    /// The number, if it lies in Q_p.
    pub fn padic(&self) -> Option<&Padic> {
        if let LocalNumber::Padic(number) = self { Some(number) } else { None }
    }
}

impl From<LocalNumber> for Value {
    fn from(number: LocalNumber) -> Value {
        match number {
            LocalNumber::Padic(number) => number.into(),
            LocalNumber::Polynomial(name, items) => {
                Value::Polynomial(name, items.into_iter().map(Into::into).collect())
            }
        }
    }
}

impl fmt::Display for LocalNumber {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::from(self.clone()).fmt(out)
    }
}

macro_rules! values {
    ($($kind:ty => $make:expr),*) => {$(
        impl From<$kind> for Value {
            fn from(value: $kind) -> Value {
                $make(value)
            }
        }
    )*};
}

values!(Rational => Value::rational, Integer => Value::rational, u64 => Value::rational, bool => Value::Boolean, String => Value::Text);

/// The result of an operation.
pub(super) trait Fields {
    /// Those of a record.
    const NAMES: &'static [&'static str] = &[];
}

/// Declares a result with named fields, and its value. A field may be shown by another name, and one marked `optional` is an
/// `Option` that is left out where it is `None`.
macro_rules! record {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $field:ident $(as $shown:literal)?: $kind:ty $(=> $optional:ident)?,)* }) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])* pub $field: $kind,)*
        }

        impl $crate::api::value::Fields for $name {
            const NAMES: &'static [&'static str] = &[$([$($shown,)? stringify!($field)][0]),*];
        }

        impl From<$name> for Value {
            fn from(record: $name) -> Value {
                let fields = [$(record!(@ $($optional)? record.$field).map(|value| ([$($shown,)? stringify!($field)][0].into(), value.into()))),*];
                Value::Record(fields.into_iter().flatten().collect())
            }
        }
    };
    (@ optional $value:expr) => { $value };
    (@ $value:expr) => { Some($value) };
}
pub(super) use record;
