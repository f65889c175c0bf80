//! What Sage, Magma, Oscar and LMFDB print around the equation of a curve. Each word of it is understood, refused, or
//! named in a note.

use super::base::{BaseRing, Recognised, recognise};
use super::clean::Source;
use super::clean::first_argument;
use super::field;
use crate::fields::NumberField;
use crate::runtime::{Result, refuse};
use std::sync::Arc;

pub const CONSTRUCTORS: &[&str] =
    &["HyperellipticCurve", "hyperelliptic_curve", "EllipticCurve", "elliptic_curve", "ellinit"];

/// The longer words that may come before "defined by" and leave the curve as it is.
const DESCRIPTIONS: &[&str] = &["hyperelliptic", "elliptic", "curve", "genus", "jacobian", "sage", "julia"];

/// The links that LMFDB puts after an equation.
const LINKS: &[&str] = &["homogenize", "dehomogenize", "minimize", "simplify"];

/// What may stand around a constructor and leave the equation as it is. The second kind have a base as last argument.
const TRANSPARENT: &[&str] = &["Jacobian", "jacobian", "Curve"];
const BASE_CHANGES: &[&str] = &["BaseChange", "BaseExtend", "ChangeRing"];

/// What the words around an equation say.
pub struct Setting {
    pub base: BaseRing,
    pub field: Option<Arc<NumberField>>,
    /// Whether Magma's `SimplifiedModel` is applied to it.
    pub is_simplified: bool,
    /// The names that statements have given to rings. A number field counts only once the curve uses it.
    defined: Vec<(String, Option<Arc<NumberField>>)>,
}

impl Setting {
    fn take_field(&mut self, field: Arc<NumberField>) -> Result<()> {
        if self.field.replace(field.clone()).is_some_and(|other| other != field) {
            refuse!(Invalid, "the curve is given two number fields; keep one");
        }
        Ok(())
    }
}

/// Leaves the equation in the source. `field` is one that the text has named already.
pub fn strip(source: &mut Source, field: Option<Arc<NumberField>>) -> Result<Setting> {
    let mut setting = Setting { base: BaseRing::Rationals, field, is_simplified: false, defined: Vec::new() };
    if words(&source.text).any(|word| word.len() > 1) {
        if let Some(found) = source.find_words(&["defined", "by"]).or_else(|| source.find_words(&["with", "equation"]))
        {
            read_description(source, found.start, &mut setting)?;
            source.keep(found.end..source.text.len());
        } else if let Some(start) = CONSTRUCTORS.iter().filter_map(|name| source.text.find(&format!("{name}("))).min() {
            read_program(source, start, &mut setting)?;
        }
        if let Some(found) = LINKS.iter().filter_map(|link| source.find_words(&["(", link])).min_by_key(|at| at.start)
            && words(&source.text[found.start..]).all(|word| LINKS.contains(&word))
        {
            source.keep(0..found.start);
        }
        if let Some(found) = source.find_words(&["over "]) {
            read_base(source, &source.text[found.end..], &mut setting)?;
            source.keep(0..found.start);
        }
    }
    read_universes(source, &mut setting)?;
    source.drop_label();
    refuse_database_label(&source.text).map(|()| setting)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}

fn read_base(source: &Source, name: &str, setting: &mut Setting) -> Result<()> {
    let name = name.trim();
    if let Some(field) = field::named(&Source::new(name, "the field")?)? {
        return setting.take_field(field);
    }
    match recognise(name) {
        Recognised::Known(BaseRing::Rationals) => {}
        Recognised::Known(ring) if setting.base == BaseRing::Rationals || setting.base == ring => setting.base = ring,
        Recognised::Known(_) => refuse!(Invalid, "the curve is given two bases, one of them '{name:.80}'; keep one"),
        Recognised::Other => {
            refuse!(
                Unsupported,
                "the curve is over another field or ring, '{name:.80}'; give one over Q or Q_p, or set the option field to T"
            )
        }
        Recognised::Unknown => source.note(format!(
            "the curve is said to be over '{name:.80}', which is no field known here, and is read over Q; if that \
             is right, write 'over Q'"
        )),
    }
    Ok(())
}

/// The text before `end`, as in "Hyperelliptic Curve over Rational Field".
fn read_description(source: &Source, end: usize, setting: &mut Setting) -> Result<()> {
    let over = source.find_words(&["over "]).filter(|found| found.end <= end);
    let description = &source.text[..over.as_ref().map_or(end, |found| found.start)];
    let is_foreign = |word: &str| word.len() > 3 && !DESCRIPTIONS.contains(&word.to_ascii_lowercase().as_str());
    if words(description).any(is_foreign) {
        if words(description).any(|word| word.eq_ignore_ascii_case("field")) {
            return read_base(source, description, setting);
        }
        source.note(format!("'{:.80}' is not understood, and only the equation after it is read", description.trim()));
    }
    over.map_or(Ok(()), |found| read_base(source, &source.text[found.end..end], setting))
}

/// Statements, one of which calls a constructor at `start`.
fn read_program(source: &mut Source, start: usize, setting: &mut Setting) -> Result<()> {
    let end = source.text[start..].find(';').map_or(source.text.len(), |length| start + length);
    let (mut before, mut wrappers) = (source.text[..start].trim_end(), Vec::new());
    while let Some(call) = before.strip_suffix('(') {
        let rest = call.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        wrappers.push(call[rest.len()..].to_owned());
        before = rest.trim_end();
    }
    // The last words before the constructor name the curve, and any map that comes with it.
    let before = before.strip_suffix('=').map_or(before, |label| {
        label.trim_end_matches([':', ' ']).trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "_%".contains(c))
    });

    for statement in before.split(';').chain(source.text[end..].split(';')) {
        read_statement(source, statement, setting)?;
    }
    source.keep(start..end);
    unwrap(source, &wrappers, setting)?;
    read_universes(source, setting)?;
    // As in EllipticCurve(GF(7), [1, 2]), and Polynomial(Rationals(), [1, 2]).
    let calls = source.text.match_indices("Polynomial(").map(|(at, name)| at + name.len());
    let elliptic = source.text.find('(').filter(|_| source.text.starts_with(['E', 'e'])).map(|at| at + 1);
    for opening in Vec::from_iter(calls.chain(elliptic)) {
        let first = first_argument(&source.text[opening..]);
        let (length, is_defined) = (first.len(), setting.defined.iter().any(|(name, _)| name == first.trim()));
        let names_ring = match recognise(first) {
            Recognised::Known(_) => !first.trim().eq_ignore_ascii_case("z"),
            _ => is_defined || first.contains("Field(") || first.contains("GF("),
        };
        if names_ring && source.text[opening + length..].starts_with(',') {
            read_ring(source, first, setting)?;
            source.blank(opening..opening + length + 1);
        }
    }
    for (name, field) in setting.defined.clone() {
        let Some(field) = field else { continue };
        let is_used = |word: &str| word == name || word == field.variable;
        if source.text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(is_used) {
            setting.take_field(field)?;
        } else if setting.field.as_ref() != Some(&field) {
            source.note(format!("the curve does not use the field {name}, and is not read over it"));
        }
        // Sage's K([1, 2]) is then read as Magma's K![1, 2] is, and GP's ellinit(v, K) as ellinit(v).
        let is_whole = |&(at, _): &(usize, &str)| !source.text[..at].ends_with(|c: char| c.is_ascii_alphanumeric());
        let calls = Vec::from_iter(source.text.match_indices(&format!("{name}([")).filter(is_whole).map(|(at, _)| at));
        calls.into_iter().for_each(|at| source.blank(at..at + name.len()));
        let last = source.text.rfind(',').filter(|&at| source.text[at + 1..].trim_matches([' ', ')']) == name);
        if let Some(at) = last.filter(|_| source.text.starts_with("ellinit")) {
            source.blank(at..source.text.len() - 1);
        }
    }
    Ok(())
}

/// A base, or the name that an earlier statement gave to one.
fn read_ring(source: &Source, ring: &str, setting: &mut Setting) -> Result<()> {
    match setting.defined.iter().find(|(name, _)| name == ring.trim()) {
        Some((_, field)) => field.clone().map_or(Ok(()), |field| setting.take_field(field)),
        None => read_base(source, ring, setting),
    }
}

/// Takes off the ends of the calls around a constructor, whose names are given from the inside out.
fn unwrap(source: &mut Source, wrappers: &[String], setting: &mut Setting) -> Result<()> {
    let inner = if wrappers.is_empty() { source.text.len() } else { first_argument(&source.text).len() };
    let mut rest = &source.text[inner..];
    for name in wrappers.iter().map(String::as_str) {
        if let Some(arguments) = rest.strip_prefix(',').filter(|_| BASE_CHANGES.contains(&name)) {
            let ring = first_argument(arguments);
            read_ring(source, ring, setting)?;
            rest = &arguments[ring.len()..];
        } else if name == "SimplifiedModel" && source.text.starts_with('H') {
            setting.is_simplified = true;
        } else if !name.is_empty() && !TRANSPARENT.contains(&name) {
            refuse!(
                Unsupported,
                "{name:.40} is not run here, and may change the model; paste the equation that it prints"
            );
        }
        let closed = rest.strip_prefix(')').map(str::trim_start);
        rest = closed.ok_or_else(|| source.error(source.text.len() - rest.len(), "syntax error: expected ')'"))?;
    }
    if !rest.is_empty() {
        return Err(source.error(source.text.len() - rest.len(), "syntax error: expected the end"));
    }
    source.keep(0..inner);
    Ok(())
}

/// Takes the universe out of each of Magma's sequences, as in [RationalField() | 0, 1].
fn read_universes(source: &mut Source, setting: &mut Setting) -> Result<()> {
    while let Some(universe) = source.universe() {
        read_ring(source, &source.text[universe.start..universe.end - 1], setting)?;
        source.blank(universe);
    }
    Ok(())
}

/// A statement may define a field, whose name is then kept, or a ring of polynomials over one.
fn read_statement(source: &Source, statement: &str, setting: &mut Setting) -> Result<()> {
    let statement = statement.trim_start_matches(['>', '?', ' ']).trim_start_matches("sage:").trim();
    let (name, value) = statement.split_once('=').unwrap_or(("", statement));
    let label = words(name).next().unwrap_or_default().to_owned();
    if let Some(field) = field::named(&Source::new(statement, "the field")?)? {
        setting.defined.push((label, Some(field)));
        return Ok(());
    }
    let of_polynomials = ["PolynomialRing(", "polynomial_ring(", "polygen("]
        .iter()
        .find_map(|call| value.split_once(call))
        .map(|(_, arguments)| first_argument(arguments))
        .or_else(|| value.split_once('[').map(|(ring, _)| ring).filter(|ring| !ring.contains('!')));
    match of_polynomials.map(str::trim).filter(|ring| !ring.is_empty()) {
        Some(ring) => read_ring(source, ring, setting)?,
        None if statement.is_empty() => {}
        None if matches!(recognise(value), Recognised::Known(_))
            || value.contains("Field(")
            || value.contains("GF(") =>
        {
            read_base(source, value, setting)?;
            setting.defined.push((label, None));
        }
        None => source.note(format!("the statement '{statement:.80}' is not run, and only the curve's own is read")),
    }
    Ok(())
}

fn refuse_database_label(text: &str) -> Result<()> {
    if text.starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
        && text.contains(|c: char| c.is_ascii_alphabetic())
    {
        refuse!(Syntax, "'{text:.40}' looks like a label, and there is no database here; paste the curve's equation");
    }
    Ok(())
}
