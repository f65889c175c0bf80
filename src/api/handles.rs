//! Curves, divisors, and sessions that remember curves.

use super::operation::Operation;
use super::{Answer, Input, Options, Value};
use crate::coleman::CurveAtPlace;
use crate::coleman::CurveAtPrime;
use crate::curve::{self, Equation};
use crate::fields::Padic;
use crate::fields::{NumberField, Place};
use crate::runtime::refuse;
use crate::runtime::{Cache, Error, Result, contain};
use crate::text::{self, BaseRing, Reading, Variables};
use std::sync::Arc;

pub(super) struct Shared {
    text: String,
    pub equation: Arc<Equation>,
    pub names: Variables,
    pub base: BaseRing,
    /// On how its text was read. Every answer repeats them.
    pub notes: Vec<String>,
    pub crystals: Cache<u64, Arc<CurveAtPrime>>,
    /// Over a number field: the places above each prime, and the curve at each by its index there.
    pub places: Cache<u64, Vec<Arc<Place>>>,
    pub at_places: Cache<(u64, usize), Arc<CurveAtPlace>>,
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
    /// Reads a polynomial, an equation or a list of coefficients, as `docs/input.md` describes. A curve whose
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
        let (crystals, places, at_places, base_changes) = Default::default();
        Curve(Arc::new(Shared {
            text: text.into(),
            equation,
            names,
            base,
            notes,
            crystals,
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
    fn base_changed(&self, options: &Options) -> Result<Curve> {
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
        let Reading { value: terms, notes } = contain(|| text::divisor(text, &self.0.equation, &self.0.names))?;
        Ok(Divisor { terms, notes, equation: self.0.equation.clone() })
    }

    /// Runs any of the [`OPERATIONS`](super::OPERATIONS), by the name that the command gives it.
    pub fn compute(&self, operation: &str, inputs: &[Input<'_>], options: &Options) -> Result<Answer> {
        contain(|| Operation::named(operation)?.perform(&self.base_changed(options)?, inputs, options))
    }

    /// The Coleman–Gross local height at p.
    pub fn local_height(&self, first: &Divisor, second: &Divisor, options: &Options) -> Result<Padic> {
        self.number("local", &[first, second], options)
    }

    /// The global p-adic height. The supports may meet.
    pub fn global_height(&self, first: &Divisor, second: &Divisor, options: &Options) -> Result<Padic> {
        self.number("global", &[first, second], options)
    }

    /// The determinant of the global heights.
    pub fn regulator(&self, generators: &[&Divisor], options: &Options) -> Result<Padic> {
        self.number("regulator", generators, options)
    }

    fn number(&self, operation: &str, divisors: &[&Divisor], options: &Options) -> Result<Padic> {
        let inputs: Vec<Input> = divisors.iter().map(|&divisor| divisor.into()).collect();
        if options.trace.as_deref() == Some("none") {
            refuse!(Invalid, "with the option trace set to none the height is no p-adic number; call compute");
        }
        match self.compute(operation, &inputs, options)?.value() {
            Value::Padic(number) => Ok(number.clone()),
            _ => Err(Error::Internal(format!("{operation} did not give a number"))),
        }
    }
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
        self.0.get_or_make(&(text.to_owned(), options.field.clone()), || Curve::over(text, options.field.as_ref()))
    }
}
