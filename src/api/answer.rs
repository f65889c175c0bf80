//! What an operation returns: its value, and all that qualifies it.

use super::Value;
use serde_json::{Map, Value as Json, json};
use std::fmt;

/// What a note is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// A text or a default may have been meant otherwise than it was read.
    Reading,
    /// Coarse input gave fewer digits than were asked for.
    Precision,
    /// A list or a group is not proved complete.
    Incomplete,
    /// The value rests on something that was not proved.
    Assumption,
    /// An option had no bearing on the operation.
    UnusedOption,
}

/// One line for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What it is about.
    pub kind: NoteKind,
    /// Its words.
    pub text: String,
}

/// All of an answer but its value.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    pub notes: Vec<Note>,
    pub details: Vec<(String, Value)>,
    /// Only an answer that may rest on some has the list.
    pub assumptions: Option<Vec<String>>,
}

/// What an operation returns.
#[derive(Clone, Debug)]
pub struct Answer<T = Value> {
    value: T,
    findings: Findings,
    note: Option<String>,
}

impl<T> Answer<T> {
    pub(super) fn new(value: T, findings: Findings) -> Self {
        let note = findings.notes.iter().map(|note| note.text.clone()).reduce(|all, line| all + "\n" + &line);
        Answer { value, findings, note }
    }

    /// The result itself.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// The named intermediate quantities, if the option `explain` was set.
    pub fn details(&self) -> &[(String, Value)] {
        &self.findings.details
    }

    /// Whatever qualifies the value.
    pub fn notes(&self) -> &[Note] {
        &self.findings.notes
    }

    /// The same as text, one note to a line.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// What the value rests on, beyond what the manual proves.
    pub fn assumptions(&self) -> &[String] {
        self.findings.assumptions.as_deref().unwrap_or_default()
    }

    /// The same answer as [`Curve::compute`](super::Curve::compute) gives it, which prints as the command does.
    pub fn untyped(self) -> Answer
    where
        T: Into<Value>,
    {
        Answer { value: self.value.into(), findings: self.findings, note: self.note }
    }
}

impl Answer {
    /// One JSON object on one line, as `docs/reference/command.md` describes.
    pub fn to_json(&self) -> String {
        let mut object = match self.value.json() {
            Json::Object(fields) => fields,
            value => Map::from_iter([("value".into(), value), ("text".into(), json!(self.value.text()))]),
        };
        if !self.details().is_empty() {
            object.insert("details".into(), Value::Record(self.details().to_vec()).json());
        }
        if let Some(assumptions) = &self.findings.assumptions {
            object.entry("assumptions").or_insert(json!(assumptions));
        }
        if let Some(note) = &self.note {
            object.insert("note".into(), json!(note));
        }
        Json::Object(object).to_string()
    }
}

/// The value on one line, or a record with a line for each field; then a line for each detail.
impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut fields, mut separator) = (&[][..], "");
        match &self.value {
            Value::Record(own) => fields = own,
            value => {
                out.write_str(&value.text())?;
                separator = "\n";
            }
        }
        fields
            .iter()
            .chain(self.details())
            .try_for_each(|(name, value)| write!(out, "{}{name} = {value}", std::mem::replace(&mut separator, "\n")))
    }
}
