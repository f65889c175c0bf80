//! Curves, divisors, and sessions that remember curves.

use super::operation::Operation;
use super::{Answer, Input, Options, operations};
use crate::coleman::LocalCurve;
use crate::curve::Equation;
use crate::fields::{FieldPlace, NumberField, Padic};
use crate::runtime::{Cache, Result, contain, refuse};
use crate::text::{BaseRing, Reading, Variables};
use crate::{curve, text};
use std::sync::Arc;

pub(super) struct Shared {
    text: String,
    pub equation: Arc<Equation>,
    pub names: Variables,
    pub base: BaseRing,
    /// On how its text was read. Every answer repeats them.
    pub notes: Vec<String>,
    pub at_primes: Cache<u64, Arc<LocalCurve>>,
    /// Over a number field: the places above each prime, and the curve at each by its index there.
    pub places: Cache<u64, Vec<Arc<FieldPlace>>>,
    pub at_places: Cache<(u64, usize), Arc<LocalCurve<FieldPlace>>>,
    base_changes: Cache<Arc<NumberField>, Curve>,
}

/// A hyperelliptic curve over Q, Q_p or a number field. It keeps its Frobenius data for the primes last used.
///
/// Clones share that data, and threads may share a curve.
#[derive(Clone)]
pub struct Curve(pub(super) Arc<Shared>);

/// A divisor of degree zero on one curve.
#[derive(Clone)]
pub struct Divisor {
    pub(super) equation: Arc<Equation>,
    pub(super) terms: curve::Divisor,
    pub(super) notes: Vec<String>,
}

impl Curve {
    /// Reads a polynomial, an equation or a list of coefficients, as `docs/reference/input.md` describes. A curve whose
    /// coefficients need a field ends in `over Number Field in a with defining polynomial T`.
    pub fn parse(text: &str) -> Result<Curve> {
        Curve::over(text, None)
    }

    fn over(text: &str, field: Option<&Arc<NumberField>>) -> Result<Curve> {
        let Reading { value: (equation, names, base), notes } =
            contain(|| text::with_room(|| text::curve(text, field)))?;
        Ok(Curve::new(text, Arc::new(equation), names, base, notes))
    }

    fn new(text: &str, equation: Arc<Equation>, names: Variables, base: BaseRing, notes: Vec<String>) -> Curve {
        let (at_primes, places, at_places, base_changes) = Default::default();
        Curve(Arc::new(Shared {
            text: text.into(),
            equation,
            names,
            base,
            notes,
            at_primes,
            places,
            at_places,
            base_changes,
        }))
    }

    /// Another curve over Q in the same coordinates.
    pub(super) fn with_equation(&self, equation: Arc<Equation>) -> Curve {
        Curve::new("", equation, self.0.names.clone(), self.0.base, Vec::new())
    }

    /// The same text, read over the field that the options give.
    pub(super) fn base_changed(&self, options: &Options) -> Result<Curve> {
        match options.field.as_ref().filter(|&field| Some(field) != self.0.names.field.as_ref()) {
            Some(field) => self.0.base_changes.get_or_make(field, || Curve::over(&self.0.text, Some(field))),
            None => Ok(self.clone()),
        }
    }

    /// The genus.
    pub fn genus(&self) -> usize {
        self.0.equation.genus()
    }

    /// Reads a divisor, such as `(-4, 24) - (1, 6)`, and checks that it lies on the curve.
    pub fn divisor(&self, text: &str) -> Result<Divisor> {
        let Reading { value: terms, notes } =
            contain(|| text::with_room(|| text::divisor(text, &self.0.equation, &self.0.names)))?;
        Ok(Divisor { terms, notes, equation: self.0.equation.clone() })
    }

    /// Runs any of the [`OPERATIONS`](super::OPERATIONS), by the name that the command gives it.
    pub fn compute(&self, operation: &str, inputs: &[Input<'_>], options: &Options) -> Result<Answer> {
        let operation = Operation::named(operation)?;
        operation.perform(self, inputs, options, operation.run)
    }

    /// [`operations::local`], as a number with its [note](Padic::note).
    pub fn local_height(&self, first: &Divisor, second: &Divisor, options: &Options) -> Result<Padic> {
        let answer = operations::local(self, first, second, options)?;
        match answer.value().padic().filter(|_| options.trace.as_deref() != Some("none")) {
            Some(height) => Ok(bare(height, &answer)),
            None => refuse!(
                Invalid,
                "with the option trace set to none the height is no p-adic number; call operations::local"
            ),
        }
    }

    /// [`operations::global`], as a number with its [note](Padic::note).
    pub fn global_height(&self, first: &Divisor, second: &Divisor, options: &Options) -> Result<Padic> {
        operations::global(self, first, second, options).map(|answer| bare(answer.value(), &answer))
    }

    /// [`operations::regulator`], as a number with its [note](Padic::note).
    pub fn regulator(&self, generators: &[&Divisor], options: &Options) -> Result<Padic> {
        let answer = operations::regulator(self, generators, options)?;
        match answer.value().padic() {
            Some(regulator) => Ok(bare(regulator, &answer)),
            None => refuse!(
                Invalid,
                "with the option vector the regulator is no p-adic number here; call operations::regulator"
            ),
        }
    }
}

fn bare<T>(number: &Padic, answer: &Answer<T>) -> Padic {
    number.clone().with_note(answer.note().map(str::to_owned))
}

/// The curves last used, by their text, so that repeating a curve reuses its Frobenius data.
#[derive(Default)]
pub struct Session(Cache<(String, Option<Arc<NumberField>>), Curve>);

impl Session {
    /// Like [`Curve::parse`], but from memory if this text was read lately.
    pub fn curve(&self, text: &str) -> Result<Curve> {
        self.curve_for(text, &Options::default())
    }

    /// The same, over the field that the options give, whose variable the text may use.
    pub fn curve_for(&self, text: &str, options: &Options) -> Result<Curve> {
        let read = || options.watching(|| Curve::over(text, options.field.as_ref()));
        self.0.get_or_make(&(text.to_owned(), options.field.clone()), read)
    }
}
