//! The words of a command. An input may start with a minus sign, so only `--name`, `-p` and `-h` are options.

use crate::wording::with_flags;
use lexopt::{Arg, Parser};
use padicheight::{Answer, Error, Input, OPTIONS, Operation, Options, Session};
use serde_json::json;
use std::ffi::OsString;

/// The name of each, what its value is called, and what it does.
pub const TABLE_OPTIONS: [(&str, &str, &str); 4] = [
    ("output", "FILE", "write the rows to FILE, which must be new"),
    ("resume", "", "go on after the rows that the output file has already"),
    ("row-seconds", "S", "give a row up after so long (default 600; 0 for never)"),
    ("shard", "I/N", "only every Nth row, from the Ith"),
];

#[derive(Clone, Default)]
pub struct Arguments {
    pub command: Option<String>,
    pub inputs: Vec<String>,
    pub options: Options,
    pub threads: usize,
    pub help: bool,
    pub version: bool,
    pub curve: Option<String>,
    /// The options of `table`, with their values.
    pub of_table: Vec<(String, String)>,
    pub json: bool,
    /// A word right after the curve that may be the rest of it.
    after_curve: Option<String>,
}

/// Whether a word starts an option. Any other is an input, even after a minus sign.
fn starts_option(word: &str) -> bool {
    let is_long = word.strip_prefix("--").is_some_and(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()));
    let is_prime =
        word.strip_prefix("-p").is_some_and(|p| p.trim_start_matches('=').bytes().all(|b| b.is_ascii_digit()));
    is_long || is_prime || word == "-h" || word == "-V"
}

/// Word processors turn two hyphens into a dash.
fn with_hyphens(word: &str) -> String {
    word.strip_prefix(['–', '—']).filter(|name| is_option(name)).map_or_else(|| word.into(), |name| format!("--{name}"))
}

enum Word {
    /// Its name and its value, which is empty for a bare switch.
    Option(String, String),
    Plain(String),
}

/// The options and plain words in their order, each of which may be faulty.
fn parse(words: &[String]) -> impl Iterator<Item = Result<Word, Error>> + use<> {
    let mut parser = Parser::from_args(words.iter().map(|word| with_hyphens(word)));
    let mut only_inputs = false;
    std::iter::from_fn(move || {
        loop {
            let mut raw = parser.try_raw_args()?;
            let plain = raw.next_if(|word| only_inputs || !word.to_str().is_some_and(starts_option));
            match plain.map(text) {
                None => return next_option(&mut parser),
                Some(word) if only_inputs => return Some(Ok(Word::Plain(word))),
                Some(word) if word == "--" => only_inputs = true,
                Some(word) => return Some(require_two_dashes(&word).map(|()| Word::Plain(word))),
            }
        }
    })
}

/// The parser is given only text.
fn text(word: OsString) -> String {
    word.into_string().unwrap_or_default()
}

fn next_option(parser: &mut Parser) -> Option<Result<Word, Error>> {
    let (name, flag) = match parser.next().ok()?? {
        Arg::Long(name) => (name.to_owned(), format!("--{name}")),
        Arg::Short('h') => ("help".into(), "-h".into()),
        Arg::Short('V') => ("version".into(), "-V".into()),
        _ => ("p".into(), "-p".into()),
    };
    let takes_value = name == "curve"
        || TABLE_OPTIONS.iter().any(|option| option.0 == name && !option.1.is_empty())
        || OPTIONS.iter().any(|option| option.name == name.replace('_', "-") && !option.value.is_empty());
    let value = if takes_value { parser.value().ok() } else { Some(parser.optional_value().unwrap_or_default()) };
    let option = value.map(|value| Word::Option(name, text(value)));
    Some(option.ok_or_else(|| Error::Invalid(format!("{flag} needs a value after it"))))
}

fn require_two_dashes(word: &str) -> Result<(), Error> {
    match word.strip_prefix('-').and_then(|rest| rest.split('=').next()).filter(|name| is_option(name)) {
        Some(name) => Err(Error::Invalid(format!("there is no option -{name}; write --{name}, with two dashes"))),
        None => Ok(()),
    }
}

fn is_option(name: &str) -> bool {
    ["curve", "json", "help", "version"].contains(&name)
        || TABLE_OPTIONS.iter().any(|option| option.0 == name)
        || OPTIONS.iter().any(|option| option.name == name)
}

pub fn switch(name: &str, value: &str) -> Result<bool, Error> {
    match value {
        "" | "true" | "True" | "1" => Ok(true),
        "false" | "False" | "0" => Ok(false),
        _ => Err(Error::Invalid(format!("--{name} is a switch; give it true or false"))),
    }
}

/// What the words say of `--json`, even if another of them is wrong.
pub fn json_in(words: &[String]) -> Option<bool> {
    let value = |word| match word {
        Ok(Word::Option(name, value)) if name == "json" => Some(value),
        _ => None,
    };
    switch("json", &parse(words).filter_map(value).last()?).ok()
}

/// Whether the shell may have cut an unquoted curve between these two words.
fn continues(curve: &str, word: &str) -> bool {
    let is_open = curve.matches(['(', '[']).count() > curve.matches([')', ']']).count();
    let is_term = word.starts_with(['+', '-', '=', '*']) && !word.contains([',', ':']);
    is_open || is_term || curve.ends_with(['+', '-', '=', '*', ',']) || curve.ends_with("lliptic")
}

impl Arguments {
    /// These arguments as defaults, with the words read over them.
    pub fn read(mut self, words: &[String]) -> Result<Self, Error> {
        let mut words = parse(words).peekable();
        while let Some(word) = words.next() {
            match word? {
                Word::Plain(word) if self.command.is_none() => self.command = Some(word),
                Word::Plain(word) => self.inputs.push(word),
                Word::Option(name, value) if name == "curve" => {
                    self.after_curve = match words.peek() {
                        Some(Ok(Word::Plain(next))) if continues(&value, next) => Some(next.clone()),
                        _ => None,
                    };
                    self.curve = Some(value);
                }
                Word::Option(name, value) => self.set(&name, &value)?,
            }
        }
        Ok(self)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        match name {
            "json" => self.json = switch(name, value)?,
            "help" => self.help = switch(name, value)?,
            "version" => self.version = switch(name, value)?,
            _ if TABLE_OPTIONS.iter().any(|option| option.0 == name) => self.of_table.push((name.into(), value.into())),
            _ => self.options.set(name, value)?,
        }
        if name == "threads" {
            self.threads = value.trim().parse().unwrap_or(1);
        }
        Ok(())
    }

    pub fn compute(&self, session: &Session) -> Result<Answer, Error> {
        if let Some((name, _)) = self.of_table.first() {
            return Err(Error::Invalid(format!("--{name} serves only table; leave it out")));
        }
        let command = self
            .command
            .as_deref()
            .ok_or_else(|| Error::Invalid("the command is missing; see padicheight --help".into()))?;
        let operation = Operation::named(command)?;
        let curve = self
            .curve
            .as_deref()
            .ok_or_else(|| Error::Invalid("the curve is missing; pass --curve 'x^3 - 5*x' or the like".into()))?;
        let inputs: Vec<Input> = self.inputs.iter().map(|input| input.as_str().into()).collect();
        let outcome = session
            .curve_for(curve, &self.options)
            .and_then(|curve| curve.compute(operation.name, &inputs, &self.options));
        outcome.map_err(|error| match (&self.after_curve, &error) {
            (Some(word), Error::Syntax(_) | Error::Invalid(_)) => Error::Syntax(format!(
                "the curve was read as '{curve:.40}' alone, and '{word:.40}' as an input; put the whole curve in \
                 quotes. As it stands, {error}"
            )),
            _ => error,
        })
    }

    /// The text to print, and the notes for standard error.
    pub fn answer(&self, session: &Session) -> Result<(String, Vec<String>), Error> {
        let answer = self.compute(session)?;
        let notes = answer.note().map_or_else(Vec::new, |notes| notes.lines().map(with_flags).collect());
        let text = match answer.note() {
            _ if !self.json => answer.to_string(),
            None => answer.to_json(),
            Some(note) => answer.to_json().replace(&json!(note).to_string(), &json!(notes.join("\n")).to_string()),
        };
        Ok((text, notes))
    }
}
