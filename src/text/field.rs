//! Reading a number field: the option `field`, and one that is named beside a curve.

use super::clean::Source;
use super::clean::first_argument;
use super::evaluate::Evaluator;
use super::syntax::{Kind, parse};
use crate::algebra::{Euclid, Polynomials};
use crate::fields::{Number, NumberField, Numbers, all_exact, number_field};
use crate::runtime::limits::MAX_FIELD_DEGREE;
use crate::runtime::{Result, refuse};
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

/// These have a meaning in curves, divisors and forms.
const RESERVED: &[&str] = &["x", "y", "X", "Y", "dx", "O", "inf", "oo"];

/// What Sage, Magma, Hecke and GP call to make a field from a polynomial, from a square, and from a root of unity.
const BY_POLYNOMIAL: &[&str] = &["NumberField", "number_field", "nfinit", "bnfinit"];
const BY_SQUARE: &[&str] = &["QuadraticField", "quadratic_field"];
const BY_ORDER: &[&str] = &["CyclotomicField", "cyclotomic_field"];

/// An irreducible polynomial, whose variable names the generator; or a field as a host makes it or a paper names it.
pub fn field(text: &str) -> Result<Arc<NumberField>> {
    let source = Source::new(text, "the field")?;
    named(&source)?.map_or_else(|| defined_by(&source, None, None), Ok)
}

/// The text inside the brackets of a call that is the whole text, and the name before them.
fn call(text: &str) -> Option<(&str, Range<usize>)> {
    let (name, _) = text.strip_suffix(')')?.split_once('(')?;
    Some((name.trim(), name.len() + 1..text.len() - 1))
}

/// As in `K.<b> = QuadraticField(5)`, `NumberField(x^2 + 1, 'i')` and `Q(sqrt(5))`. None if the text is no such thing.
pub(super) fn named(source: &Source) -> Result<Option<Arc<NumberField>>> {
    let text = &source.text;
    if let Some(opening) = source.find_words(&["Number", "Field", "in "]).filter(|found| found.start == 0) {
        return described(source, opening.end, text.len());
    }
    let start = text.find('=').filter(|&at| !text[..at].contains('(')).map_or(0, |at| at + 1);
    let (label, made) = (text[..start].trim_end_matches(['=', ':', ' ']), source.part(start..text.len()));
    let Some((maker, inside)) = call(&made.text) else { return Ok(None) };
    let split = inside.start + first_argument(&made.text[inside.clone()]).len();
    let argument = made.part(inside.start..split);
    let labelled = label.split_once(['<', ',']).map(|(_, name)| name.trim_matches(['>', ' ']));
    let quoted = made.text[split..inside.end].rsplit('=').next().map(|name| name.trim_matches([',', '\'', ':', ' ']));
    let name = labelled.or(quoted.filter(|name| !name.is_empty()));
    let integer = |source: &Source| Evaluator::new(source, None).integer(&parse(source)?);
    let by_square = |d: Integer, name: &str| with_generator(name, &[(-d).into(), 0.into(), 1.into()]);
    match maker {
        _ if BY_POLYNOMIAL.contains(&maker) => defined_by(&argument, name, Some("a")),
        _ if BY_SQUARE.contains(&maker) => by_square(integer(&argument)?, name.unwrap_or("a")),
        _ if BY_ORDER.contains(&maker) => cyclotomic(&integer(&argument)?, name, "zeta"),
        "Q" | "QQ" if split == inside.end => match &parse(&argument)?.kind {
            Kind::Name(name) if name == "i" => by_square((-1).into(), name),
            Kind::Call(name, square) if name == "sqrt" => {
                by_square(Evaluator::new(&argument, None).integer(&square[0])?, "a")
            }
            Kind::Name(name) => match name.strip_prefix("zeta").and_then(|n| n.trim_start_matches('_').parse().ok()) {
                Some(order) => cyclotomic(&order, Some(name), ""),
                None => return Ok(None),
            },
            _ => return Ok(None),
        },
        _ => return Ok(None),
    }
    .map(Some)
}

/// The generator is called by the given name, or else by the prefix and the order, as in Sage.
fn cyclotomic(order: &Integer, name: Option<&str>, prefix: &str) -> Result<Arc<NumberField>> {
    // No greater order has a degree within the limit.
    let Some(order) = order.to_usize().filter(|&n| (1..=MAX_FIELD_DEGREE.pow(2)).contains(&n)) else {
        refuse!(
            Limit,
            "a cyclotomic field needs a positive order, and a degree within the limit of {MAX_FIELD_DEGREE}"
        );
    };
    let less_one = |n: usize| Numbers.poly_sub(&Numbers.monomial(n), &[1.into()]);
    let mut polynomial = less_one(order);
    for divisor in (1..order).filter(|&n| order.is_multiple_of(n)) {
        polynomial = Numbers.quotient(&polynomial, &Numbers.gcd(&polynomial, &less_one(divisor))?);
    }
    with_generator(name.unwrap_or(&format!("{prefix}{order}")), &polynomial)
}

/// `spare` names the generator if the polynomial's own variable cannot.
fn defined_by(source: &Source, name: Option<&str>, spare: Option<&str>) -> Result<Arc<NumberField>> {
    let (mut evaluator, tree) = (Evaluator::new(source, None), parse(source)?);
    let polynomial = match evaluator.listed(&tree)?.filter(|_| spare.is_some()) {
        Some(coefficients) => Numbers.trimmed(coefficients),
        None => evaluator.polynomial(&tree)?.coefficients(Some(0), None, 0),
    };
    if evaluator.variables.len() > 1 {
        return Err(evaluator.stray_variable(1));
    } else if !all_exact(&polynomial) {
        refuse!(
            Invalid,
            "the polynomial of the field has a p-adic coefficient; give one over Q with the same completion"
        );
    }
    let own = evaluator.variables.first().map(|(name, _)| name.as_str());
    with_generator(name.or(own.filter(|own| spare.is_none() || !RESERVED.contains(own))).unwrap_or("a"), &polynomial)
}

fn with_generator(name: &str, polynomial: &[Number]) -> Result<Arc<NumberField>> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        refuse!(Syntax, "the generator '{name:.40}' of the field is not a name; call it a");
    } else if RESERVED.contains(&name) {
        refuse!(
            Invalid,
            "the variable '{name}' of the field clashes with a name on the curve; write the field in a or t"
        );
    }
    number_field(name, polynomial).map(Arc::new)
}

/// What follows Sage's "Number Field in", between two positions.
fn described(source: &Source, start: usize, end: usize) -> Result<Option<Arc<NumberField>>> {
    let Some(middle) = source.find_words(&["with", "defining", "polynomial"]).filter(|found| found.start >= start)
    else {
        return Ok(None);
    };
    let name = source.text[start..middle.start].trim();
    let Some(rest) = source.text.get(middle.end..end).filter(|rest| !rest.contains("over")) else { return Ok(None) };
    // Sage adds "with a = …" for an embedding into C, which has no bearing on the places above p.
    let length = rest.find(&format!(" with {name} =")).unwrap_or(rest.len());
    defined_by(&source.part(middle.end..middle.end + length), Some(name), None).map(Some)
}

/// Takes "over Number Field in a with defining polynomial T" out of the text of a curve.
pub(super) fn take_from(source: &mut Source) -> Result<Option<Arc<NumberField>>> {
    let Some(opening) = source.find_words(&["over", "Number", "Field", "in "]) else { return Ok(None) };
    let end = source.find_words(&["defined", "by"]).filter(|found| found.start >= opening.end);
    let end = end.map_or(source.text.len(), |found| found.start);
    let field = described(source, opening.end, end)?;
    if field.is_some() {
        source.blank(opening.start..end);
    }
    Ok(field)
}
