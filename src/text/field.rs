//! Reading a number field: the option `field`, and Sage's description of one beside a curve.

use super::clean::Source;
use super::evaluate::Evaluator;
use super::syntax::parse;
use crate::fields::{NumberField, all_exact, number_field};
use crate::runtime::{Result, refuse};
use std::sync::Arc;

/// These have a meaning in curves, divisors and forms.
const RESERVED: &[&str] = &["x", "y", "X", "Y", "dx", "O", "inf", "oo"];

/// An irreducible polynomial, whose variable names the generator.
pub fn field(text: &str) -> Result<Arc<NumberField>> {
    defined_by(&Source::new(text, "the field")?, None)
}

fn defined_by(source: &Source, name: Option<&str>) -> Result<Arc<NumberField>> {
    let mut evaluator = Evaluator::new(source, None);
    let polynomial = evaluator.polynomial(&parse(source)?)?.coefficients(Some(0), None, 0);
    if evaluator.variables.len() > 1 {
        return Err(evaluator.stray_variable(1));
    } else if !all_exact(&polynomial) {
        refuse!(
            Invalid,
            "the polynomial of the field has a p-adic coefficient; give one over Q with the same completion"
        );
    }
    let name = name.or(evaluator.variables.first().map(|(name, _)| name.as_str())).unwrap_or("a");
    if RESERVED.contains(&name) {
        refuse!(
            Invalid,
            "the variable '{name}' of the field clashes with a name on the curve; write the field in a or t"
        );
    }
    number_field(name, &polynomial).map(Arc::new)
}

/// Takes "over Number Field in a with defining polynomial T" out of the text of a curve.
pub(super) fn take_from(source: &mut Source) -> Result<Option<Arc<NumberField>>> {
    let Some(opening) = source.find_words(&["over", "Number", "Field", "in "]) else { return Ok(None) };
    let after = |words: &[&str]| source.find_words(words).filter(|found| found.start >= opening.end);
    let Some(middle) = after(&["with", "defining", "polynomial"]) else { return Ok(None) };
    let end = after(&["defined", "by"]).map_or(source.text.len(), |found| found.start);
    let name = source.text[opening.end..middle.start].trim().to_owned();
    let Some(rest) = source.text.get(middle.end..end).filter(|rest| !rest.contains("over")) else { return Ok(None) };
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        refuse!(Syntax, "the generator '{name:.40}' of the field is not a name; call it a");
    }
    // Sage adds "with a = …" for an embedding into C, which has no bearing on the places above p.
    let length = rest.find(&format!(" with {name} =")).unwrap_or(rest.len());
    let field = defined_by(&source.part(middle.end..middle.end + length), Some(&name))?;
    source.blank(opening.start..end);
    Ok(Some(field))
}
