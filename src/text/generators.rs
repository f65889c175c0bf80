//! Reading a list of divisors, as a host prints the generators of a group.

use super::clean::Source;
use super::curve::Variables;
use super::divisor::{divisor, is_divisor, is_stored_generator, is_weighted, table_row, whole};
use super::syntax::{Brackets, Kind, Node, parse};
use super::{Reading, lmfdb};
use crate::curve::{Divisor, Equation};
use crate::runtime::limits::MAX_GENERATORS;
use crate::runtime::{Error, Result, refuse};

const SUBJECT: &str = "the generators";

pub fn generators(text: &str, equation: &Equation, names: &Variables) -> Result<Reading<Vec<Divisor>>> {
    if let Some(table) = table(text, equation, names)? {
        return Ok(table);
    }
    let mut source = Source::new(text, SUBJECT)?;
    source.drop_label();
    strip_container(&mut source);
    let tree = parse(&source)?;
    let entries = entries(&tree, equation).unwrap_or(std::slice::from_ref(&tree));
    check_count(entries.len())?;
    let divisors = entries.iter().map(|entry| whole(&source, entry, equation, names)).collect::<Result<_>>()?;
    Ok(source.reading(divisors))
}

/// The only input of an operation on generators. It is one divisor, even if it looks like a list of them.
pub fn sole_generator(text: &str, equation: &Equation, names: &Variables) -> Result<Reading<Divisor>> {
    const REMEDY: &str = "for a list of generators, use the option generators";
    let count = || {
        let mut source = Source::new(text, SUBJECT).ok()?;
        source.drop_label();
        let tree = parse(&source).ok()?;
        entries(&tree, equation).filter(|entries| !entries.iter().all(is_weighted)).map(<[Node]>::len)
    };
    match divisor(text, equation, names) {
        Ok(mut reading) if count() == Some(2) => {
            reading.notes.push(format!("[P, Q] is read as the one divisor P - Q; {REMEDY}"));
            Ok(reading)
        }
        Err(Error::Syntax(message)) if count() > Some(1) => refuse!(Syntax, "{message}; {REMEDY}"),
        Err(Error::Invalid(message)) if count() > Some(1) => refuse!(Invalid, "{message}; {REMEDY}"),
        outcome => outcome,
    }
}

/// The entries of a list of divisors. A list of coordinates is one divisor.
fn entries<'a>(node: &'a Node, equation: &Equation) -> Option<&'a [Node]> {
    match &node.kind {
        Kind::List(Brackets::Round | Brackets::Square, items) if !is_stored_generator(node, equation) => {
            (items.is_empty() || items.iter().any(is_divisor)).then_some(items)
        }
        _ => None,
    }
}

/// Makes plain brackets of Magma's `{@ @}` and `[* *]`, and drops the type that Julia prints before a vector.
fn strip_container(source: &mut Source) {
    let length = source.text.len();
    if [("{@", "@}"), ("[*", "*]")]
        .iter()
        .any(|(a, b)| length > 3 && source.text.starts_with(a) && source.text.ends_with(b))
    {
        source.blank(1..2);
        source.blank(length - 2..length - 1);
    } else if let Some((name, _)) = source.text.split_once('[')
        && name.len() > 2
        && name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.ends_with(|c: char| c == '}' || c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "{}, .".contains(c))
    {
        source.keep(name.len()..length);
    }
}

/// The rows of LMFDB's table, one to a line, if that is what the text is.
fn table(text: &str, equation: &Equation, names: &Variables) -> Result<Option<Reading<Vec<Divisor>>>> {
    let mut table = Reading { value: Vec::new(), notes: Vec::new() };
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !lmfdb::is_heading(line));
    for (line, number) in lines.zip(1..) {
        let Ok(source) = Source::new(line, SUBJECT) else { return Ok(None) };
        let Some(row) = lmfdb::row(&source.text) else { return Ok(None) };
        check_count(number)?;
        let Reading { value, notes } = table_row(&source, &row, equation, names)?;
        table.notes.extend(notes);
        if row.is_torsion {
            table
                .notes
                .push(format!("row {number} has finite order, and is left out; give its divisor alone to keep it"));
        } else {
            table.value.push(value);
        }
    }
    Ok(Some(table).filter(|table| !table.value.is_empty() || !table.notes.is_empty()))
}

fn check_count(count: usize) -> Result<()> {
    if count > MAX_GENERATORS {
        refuse!(Limit, "{count} divisors are past the limit of {MAX_GENERATORS}");
    }
    Ok(())
}
