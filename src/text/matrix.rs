//! Reading a number or a matrix.

use super::clean::Source;
use super::evaluate::Evaluator;
use super::stack::with_room;
use super::syntax::{Kind, Node, parse};
use crate::fields::{Number, NumberField};
use crate::kernel::Matrix;
use crate::runtime::Result;
use std::sync::Arc;

pub fn number(text: &str, subject: &'static str) -> Result<Number> {
    element(text, subject, None)
}

/// An element of the given field, or of Q.
pub fn element(text: &str, subject: &'static str, field: Option<&Arc<NumberField>>) -> Result<Number> {
    with_room(|| {
        let source = Source::new(text, subject)?;
        Evaluator::new(&source, None).over(field).constant(&parse(&source)?)
    })
}

/// The generators of an ideal: one element, or a list of them as in Sage's `Fractional ideal (5, a + 2)`.
pub fn ideal(text: &str, field: Option<&Arc<NumberField>>) -> Result<Vec<Number>> {
    let source = Source::new(text.trim_start_matches("Fractional ideal"), "the place")?;
    let (tree, mut evaluator) = (parse(&source)?, Evaluator::new(&source, None).over(field));
    let generators = if let Kind::List(_, items) = &tree.kind { &items[..] } else { std::slice::from_ref(&tree) };
    generators.iter().map(|generator| evaluator.constant(generator)).collect()
}

/// GP's `[a, b; c, d]`, a list of rows, or rationals between spaces as Sage, Magma and Julia print them.
pub fn matrix(text: &str, field: Option<&Arc<NumberField>>) -> Result<Matrix<Number>> {
    const SUBJECT: &str = "the subspace";
    let respaced = with_commas(&Source::new(text, SUBJECT)?.text);
    let source = Source::new(respaced.as_deref().unwrap_or(text), SUBJECT)?;
    let (tree, mut evaluator) = (parse(&source)?, Evaluator::new(&source, None).over(field));
    let inner = if let Kind::Call(_, arguments) = &tree.kind { &arguments[arguments.len() - 1] } else { &tree };
    let entries = |node: &Node| matches!(node.kind, Kind::List(..));
    let rows = match &inner.kind {
        Kind::List(_, items) if items.iter().all(entries) => &items[..],
        _ => std::slice::from_ref(inner),
    };
    let row =
        |node: &Node| match &node.kind {
            Kind::List(_, items) => items.iter().map(|item| evaluator.constant(item)).collect(),
            _ => Err(source
                .error(node.position, "expected unit-root, algebraic, or a matrix such as [0, 0, 1, 0; 0, 0, 0, 1]")),
        };
    rows.iter().map(row).collect()
}

fn with_commas(text: &str) -> Option<String> {
    let is_rational = |word: &str| {
        word.trim_start_matches('-').split('/').all(|part| part.bytes().all(|byte| byte.is_ascii_digit()))
            && word.ends_with(|c: char| c.is_ascii_digit())
    };
    let rows: Vec<Vec<&str>> = text
        .split(['[', ']', ';'])
        .map(|row| row.split_whitespace().collect::<Vec<_>>())
        .filter(|row| !row.is_empty())
        .collect();
    (text.starts_with('[') && rows.iter().flatten().all(|word| is_rational(word)))
        .then(|| format!("[{}]", rows.iter().map(|row| row.join(",")).collect::<Vec<_>>().join(";")))
}
