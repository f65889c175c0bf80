//! A request, with its inputs and options read and checked against each other.

use super::options::{Method, SubspaceChoice};
use super::{Answer, Curve, Divisor, Options};
use crate::cohomology::Subspace;
use crate::coleman::CurveAtPrime;
use crate::coleman::LocalCurve;
use crate::coleman::approximation::ExactApproximation;
use crate::curve::support::aligned;
use crate::curve::{self, Equation};
use crate::fields::GoodFor;
use crate::fields::NumberField;
use crate::fields::{GlobalElement, INFINITE, InputPrecision, Number, centres, refine};
use crate::height::Choices;
use crate::kernel::Matrix;
use crate::runtime::{Error, Result, lock, refuse};
use crate::text::{self, Reading};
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

/// One way to answer an operation.
pub(super) type Run = fn(&Request) -> Result<Answer>;

pub(super) struct Request<'a> {
    pub curve: &'a Curve,
    pub inputs: &'a [Input<'a>],
    pub options: &'a Options,
    /// What the answer will say of how the request was read.
    pub notes: Mutex<Vec<String>>,
}

impl Request<'_> {
    pub fn equation(&self) -> &Equation {
        &self.curve.0.equation
    }

    pub fn field(&self) -> Option<&Arc<NumberField>> {
        self.curve.0.names.field.as_ref()
    }

    /// The value, with its notes kept for the answer.
    pub fn noted<T>(&self, reading: Reading<T>) -> T {
        let mut notes = lock(&self.notes);
        for note in reading.notes {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        reading.value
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
            Input::Text(text) => self.noted(text::divisor(text, self.equation(), &self.curve.0.names)?),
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
        let (equation, names) = (self.equation(), &self.curve.0.names);
        match (&self.options.generators, self.inputs) {
            (Some(list), []) => Ok(self.noted(text::generators(list, equation, names)?)),
            (Some(_), _) => refuse!(Invalid, "there are inputs beside the option generators; put them all in its list"),
            (None, [Input::Text(text)]) => Ok(vec![self.noted(text::sole_generator(text, equation, names)?)]),
            (None, _) => self.divisors(),
        }
    }

    pub fn divisors(&self) -> Result<Vec<curve::Divisor>> {
        (0..self.inputs.len()).map(|index| self.divisor(index)).collect()
    }

    /// An exact curve, divisors and options beside these, for the given digits.
    pub fn exact_approximation(&self, extent: InputPrecision, digits: i64) -> Result<(Curve, Vec<Divisor>, Options)> {
        let (crystal, given) = (self.crystal()?, aligned(self.divisors()?)?);
        let exact = refine(digits, 8, extent, |attempt| {
            let space = crystal.fixed_workspace(attempt.working, &crate::curve::Divisor::abscissas(&given))?;
            let approximation = ExactApproximation::new(&crystal, &space, &given)?;
            let digits = approximation.terms.iter().flatten().map(|near| near.congruence).fold(INFINITE, i64::min);
            Ok(GoodFor(approximation.divisors, digits))
        })?;
        let equation = crystal.centre()?.equation.clone();
        let divisor = |terms| Divisor { equation: equation.clone(), terms, notes: Vec::new() };
        let mut options = Options { digits: Some(digits), ..self.options.clone() };
        options.log_p = options.log_p.centre().into();
        if let SubspaceChoice::Rows(rows) = &mut options.subspace {
            rows.iter_mut().for_each(|row| *row = centres(row));
        }
        Ok((self.curve.with_equation(equation.clone()), exact.0.into_iter().map(divisor).collect(), options))
    }

    pub fn digits(&self) -> Result<i64> {
        self.options.digits.ok_or_else(|| Error::Invalid("the precision is missing; set the option prec to N".into()))
    }

    pub fn prime(&self) -> Result<u64> {
        let p = self.options.p.ok_or_else(|| Error::Invalid("the prime is missing; set the option p to P".into()))?;
        self.check_prime("the curve", self.equation().prime).map(|()| p)
    }

    pub fn crystal(&self) -> Result<Arc<CurveAtPrime>> {
        let p = self.prime()?;
        self.curve.0.crystals.get_or_make(&p, || CurveAtPrime::new(self.curve.0.equation.clone(), p).map(Arc::new))
    }

    pub fn log_p(&self) -> Result<Number> {
        self.check_prime("the value of log p", self.options.log_p.prime()).map(|()| self.options.log_p.clone())
    }

    fn subspace_rows(&self) -> Result<Option<Matrix<Number>>> {
        Ok(match &self.options.subspace {
            SubspaceChoice::Rows(rows) => Some(rows.clone()),
            SubspaceChoice::Text(text) => Some(text::matrix(text, self.field())?),
            _ => None,
        })
    }

    pub fn choices(&self) -> Result<Choices> {
        self.choices_on_branch(self.log_p()?)
    }

    pub fn choices_on_branch(&self, log_p: Number) -> Result<Choices> {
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
