//! What the name of a column means to a command.

use super::rows::Row;
use padicheight::{Error, OPTIONS, Operation};

const ALIASES: [(&str, &[&str]); 5] = [
    ("curve", &["ainvs", "a-invariants", "eqn", "equation", "weierstrass-coefficients", "weierstrass-equation"]),
    ("generators", &["gens", "mw-gens"]),
    ("rank", &["mw-rank"]),
    ("p", &["prime"]),
    ("prec", &["precision"]),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Copied,
    Curve,
    Option(&'static str),
    /// It serves as the rank if no other column does.
    AnalyticRank,
    Input(usize),
}

pub struct Columns {
    pub operation: &'static Operation,
    /// Whether the command line gives a curve for all rows.
    pub has_curve: bool,
}

/// In lower case, with a dash between words.
pub fn plain_name(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || "_-*".contains(c)).filter(|word| !word.is_empty());
    Vec::from_iter(words).join("-").to_lowercase()
}

/// A spreadsheet may have made 5.0 of a small integer.
pub fn without_zero_fraction(cell: &str) -> &str {
    let is_small = |whole: &str| (1..15).contains(&whole.len()) && whole.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim()
        .split_once('.')
        .filter(|(whole, zeros)| is_small(whole) && zeros.bytes().all(|byte| byte == b'0'))
        .map_or(cell, |parts| parts.0)
}

impl Columns {
    /// An option that does not bear on the command is copied.
    pub fn role(&self, name: &str) -> Role {
        let name = plain_name(name);
        let name =
            ALIASES.iter().find(|(_, others)| others.contains(&name.as_str())).map_or(name.as_str(), |alias| alias.0);
        let is_input = |&(index, word): &(usize, &str)| {
            !word.ends_with("...")
                && (name == format!("input{}", index + 1)
                    || name.eq_ignore_ascii_case(word) && word != "P" && word != "Q")
        };
        let input = self.operation.inputs.split_whitespace().enumerate().find(is_input);
        match (OPTIONS.iter().find(|option| option.name == name && self.operation.takes(name)), input) {
            _ if name == "curve" => Role::Curve,
            _ if name == "analytic-rank" && self.operation.takes("rank") => Role::AnalyticRank,
            (Some(option), _) => Role::Option(option.name),
            (None, input) => input.map_or(Role::Copied, |(index, _)| Role::Input(index)),
        }
    }

    /// For a header. Two columns may not mean one thing.
    pub fn roles_of<'a>(&self, names: impl Iterator<Item = &'a str>) -> Result<Vec<Role>, Error> {
        let names = Vec::from_iter(names);
        let mut roles = Vec::from_iter(names.iter().map(|name| self.role(name)));
        for (index, role) in roles.iter().enumerate().filter(|(_, role)| **role != Role::Copied) {
            if let Some(first) = roles[..index].iter().position(|other| other == role) {
                return Err(Error::Invalid(format!(
                    "the columns '{:.40}' and '{:.40}' mean the same; rename the one that is only to be copied",
                    names[first], names[index]
                )));
            }
        }
        if roles.contains(&Role::Option("rank")) {
            roles.iter_mut().filter(|role| **role == Role::AnalyticRank).for_each(|role| *role = Role::Copied);
        }
        Ok(roles)
    }

    pub fn roles(&self, row: &Row) -> Result<Vec<Role>, Error> {
        self.roles_of(row.cells.iter().map(|cell| cell.name.as_str()))
    }

    /// How well some cells would serve as a header: 0 if not at all.
    pub fn score(&self, names: &[String]) -> usize {
        let roles = Vec::from_iter(names.iter().map(|name| self.role(name)).filter(|role| *role != Role::Copied));
        if self.has_curve && !roles.is_empty() || roles.contains(&Role::Curve) {
            roles.len() * 1000 + names.len()
        } else {
            0
        }
    }
}
