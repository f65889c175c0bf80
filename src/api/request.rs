//! A request, with its inputs and options read and checked against each other.

use super::answer::{Findings, Note, NoteKind};
use super::options::{Method, Named, SubspaceChoice};
use super::value::Value;
use super::{Curve, Divisor, Options};
use crate::cohomology::Subspace;
use crate::curve::Equation;
use crate::fields::{Number, NumberField};
use crate::height::Choices;
use crate::kernel::Matrix;
use crate::runtime::{Error, Result, lock, refuse};
use crate::text::{Reading, Variables};
use crate::{curve, text};
use std::sync::{Arc, Mutex};

/// An input of an operation: text, or a divisor that has been read already.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Input<'a> {
    /// A divisor, a point or a form, as on the command line.
    Text(&'a str),
    /// A divisor on the same curve.
    Divisor(&'a Divisor),
}

impl<'a> From<&'a str> for Input<'a> {
    fn from(text: &'a str) -> Self {
        Input::Text(text)
    }
}

impl<'a> From<&'a Divisor> for Input<'a> {
    fn from(divisor: &'a Divisor) -> Self {
        Input::Divisor(divisor)
    }
}

pub(super) struct Request<'a> {
    pub curve: &'a Curve,
    pub inputs: &'a [Input<'a>],
    pub options: &'a Options,
    findings: Mutex<Findings>,
}

impl<'a> Request<'a> {
    pub fn new(curve: &'a Curve, inputs: &'a [Input<'a>], options: &'a Options) -> Self {
        let request = Request { curve, inputs, options, findings: Mutex::default() };
        request.noted(Reading { value: (), notes: curve.0.notes.clone() });
        request
    }

    pub fn into_findings(self) -> Findings {
        std::mem::take(&mut lock(&self.findings))
    }

    pub fn note(&self, kind: NoteKind, text: impl Into<String>) {
        let (note, notes) =
            (Note { kind, text: text.into().replace(['\n', '\r'], " ") }, &mut lock(&self.findings).notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn note_unused(&self, option: &str, reason: &str) {
        self.note(NoteKind::UnusedOption, format!("the option {option} {reason}, and is not used"));
    }

    /// What the value rests on. Unless the value itself lists them, each is a note too.
    pub fn assume(&self, assumptions: impl IntoIterator<Item = impl Into<String>>, is_listed: bool) {
        let assumptions = Vec::from_iter(assumptions.into_iter().map(Into::into));
        for assumption in assumptions.iter().filter(|_| !is_listed) {
            self.note(NoteKind::Assumption, format!("assumed, and not proved here: {assumption}"));
        }
        lock(&self.findings).assumptions.get_or_insert_default().extend(assumptions);
    }

    /// Adds details, if the option `explain` asks for them.
    pub fn explain<N: Into<String>>(&self, details: impl FnOnce() -> Result<Vec<(N, Value)>>) -> Result<()> {
        if self.options.has(Named::Explain) {
            let details = details()?;
            lock(&self.findings).details.extend(details.into_iter().map(|(name, value)| (name.into(), value)));
        }
        Ok(())
    }

    pub fn equation(&self) -> &Equation {
        &self.curve.0.equation
    }

    pub fn field(&self) -> Option<&Arc<NumberField>> {
        self.curve.0.names.field.as_ref()
    }

    /// The value, with its notes kept for the answer.
    pub fn noted<T>(&self, reading: Reading<T>) -> T {
        reading.notes.into_iter().for_each(|note| self.note(NoteKind::Reading, note));
        reading.value
    }

    /// Reads a text on the curve, and keeps its notes.
    pub fn read<T: Send>(
        &self,
        text: &str,
        reader: fn(&str, &Equation, &Variables) -> Result<Reading<T>>,
    ) -> Result<T> {
        Ok(self.noted(text::with_room(|| reader(text, self.equation(), &self.curve.0.names))?))
    }

    pub fn element(&self, text: &str, subject: &'static str) -> Result<Number> {
        let element = text::element(text, subject, self.field())?;
        self.check_prime(subject, element.prime()).map(|()| element)
    }

    pub fn text(&self, index: usize) -> Result<&str> {
        match self.inputs[index] {
            Input::Text(text) => Ok(text),
            Input::Divisor(_) => refuse!(Invalid, "input {} must be text, not a divisor", index + 1),
        }
    }

    /// Refuses p-adic numbers for another prime than the request's.
    pub fn check_prime(&self, subject: &str, prime: Option<u64>) -> Result<()> {
        match prime.zip(self.options.p) {
            Some((other, p)) if other != p => {
                refuse!(Invalid, "{subject} has a {other}-adic number, but p = {p}; use one prime")
            }
            _ => Ok(()),
        }
    }

    pub fn divisor(&self, index: usize) -> Result<curve::Divisor> {
        let divisor = match self.inputs[index] {
            Input::Text(text) => self.read(text, text::divisor)?,
            Input::Divisor(divisor) if *divisor.equation == *self.equation() && self.holds(&divisor.terms) => {
                self.noted(Reading { value: divisor.terms.clone(), notes: divisor.notes.clone() })
            }
            Input::Divisor(_) => {
                refuse!(Invalid, "divisor {} was made for another curve; read it again on this one", index + 1)
            }
        };
        self.check_prime("the divisor", divisor.prime()).map(|()| divisor)
    }

    /// Whether its numbers lie in the field of the request.
    fn holds(&self, divisor: &curve::Divisor) -> bool {
        divisor.numbers().filter_map(Number::field).all(|field| Some(field) == self.field())
    }

    /// The inputs, or the list in the option `generators`.
    pub fn generators(&self) -> Result<Vec<curve::Divisor>> {
        match (&self.options.generators, self.inputs) {
            (Some(list), []) => self.read(list, text::generators),
            (Some(_), _) => refuse!(Invalid, "there are inputs beside the option generators; put them all in its list"),
            (None, [Input::Text(text)]) => Ok(vec![self.read(text, text::sole_generator)?]),
            (None, _) => self.divisors(),
        }
    }

    pub fn divisors(&self) -> Result<Vec<curve::Divisor>> {
        (0..self.inputs.len()).map(|index| self.divisor(index)).collect()
    }

    pub fn digits(&self) -> Result<i64> {
        self.options.digits.ok_or_else(|| Error::Invalid("the precision is missing; set the option prec to N".into()))
    }

    pub fn prime(&self) -> Result<u64> {
        let p = self.options.p.ok_or_else(|| Error::Invalid("the prime is missing; set the option p to P".into()))?;
        self.check_prime("the curve", self.equation().prime).map(|()| p)
    }

    pub fn log_p(&self) -> Result<Number> {
        self.check_prime("the value of log p", self.options.log_p.prime()).map(|()| self.options.log_p.clone())
    }

    pub fn subspace_rows(&self) -> Result<Option<Matrix<Number>>> {
        Ok(match &self.options.subspace {
            SubspaceChoice::Rows(rows) => Some(rows.clone()),
            SubspaceChoice::Text(text) => Some(text::with_room(|| text::matrix(text, self.field()))?),
            _ => None,
        })
    }

    pub fn choices(&self, log_p: Number) -> Result<Choices> {
        let subspace = match (&self.options.subspace, self.subspace_rows()?) {
            (_, Some(rows)) => {
                self.check_prime("the subspace", rows.iter().flatten().find_map(Number::prime))?;
                Subspace::spanned_by(self.equation(), &rows)?
            }
            (SubspaceChoice::Algebraic, _) => Subspace::algebraic(self.equation()),
            (SubspaceChoice::Schneider, _) => Subspace::Schneider(log_p.clone()),
            _ => Subspace::UnitRoot,
        };
        Ok(Choices { digits: self.digits()?, subspace, log_p, needs_ladder: self.options.method == Method::Ladder })
    }
}
