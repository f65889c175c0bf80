//! The description of an operation, and what is checked and noted around any of them.

use super::answer::NoteKind;
use super::options::{Method, Named};
use super::request::Request;
use super::{Answer, Curve, Input, OPERATIONS, OPTIONS, Options, Value};
use crate::runtime::limits::MAX_GENERATORS;
use crate::runtime::{Error, Result, refuse};
use crate::text::BaseRing;

/// The curves that an operation serves. Whether they may lie over a number field is told by its options.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curves {
    /// Over a global field.
    Global,
    /// Over a p-adic field too.
    Local,
    /// Over F_p too, as only the reduction counts.
    Reduced,
}

/// The description of an operation.
#[non_exhaustive]
pub struct Operation {
    /// Its name, as a command.
    pub name: &'static str,
    /// Its inputs, as words. `D...` stands for any number of divisors.
    pub inputs: &'static str,
    /// One line on what it computes.
    pub summary: &'static str,
    /// The options and inputs of an example, as typed in a shell.
    pub example: &'static str,
    /// The names of the fields that its result may have; none if that is one value.
    pub fields: &'static [&'static str],
    pub(super) curves: Curves,
    /// Those that bear on it, beside the options of the machine.
    pub(super) options: &'static [Named],
    /// Whether it has the paper's method too.
    pub(super) has_reciprocity: bool,
    pub(super) run: fn(&Request) -> Result<Value>,
}

impl Operation {
    /// The operation of that name.
    pub fn named(name: &str) -> Result<&'static Operation> {
        OPERATIONS.iter().find(|operation| operation.name == name).ok_or_else(|| {
            let names: Vec<&str> = OPERATIONS.iter().map(|operation| operation.name).collect();
            Error::Invalid(format!("there is no operation '{name:.40}'; choose among {}", names.join(", ")))
        })
    }

    /// Whether one of the [`OPTIONS`] bears on it. It refuses the others, or names them in a note.
    pub fn takes(&self, option: &str) -> bool {
        OPTIONS.iter().any(|known| known.name == option && self.uses(known.named))
    }

    fn uses(&self, option: Named) -> bool {
        self.options.contains(&option)
            || matches!(option, Named::Threads | Named::MaxMemory)
            || self.has_reciprocity && matches!(option, Named::Method | Named::Verify)
    }

    fn check_inputs(&self, inputs: &[Input]) -> Result<()> {
        let wanted = self.inputs.split_whitespace().count();
        if !self.inputs.ends_with("...") && inputs.len() != wanted {
            let words = if wanted == 0 { "only options" } else { self.inputs };
            refuse!(Invalid, "{} takes {wanted} inputs ({words}), not {}; put each in quotes", self.name, inputs.len());
        } else if inputs.len() > MAX_GENERATORS {
            refuse!(Limit, "{} divisors are past the limit of {MAX_GENERATORS}", inputs.len());
        }
        Ok(())
    }

    /// Refuses a curve whose stated base does not fit the request.
    fn check_base(&self, base: BaseRing, options: &Options) -> Result<()> {
        let (name, asked) = (self.name, options.p.filter(|_| self.uses(Named::P)));
        match (base, asked) {
            (BaseRing::PrimeField(p), _) if self.curves != Curves::Reduced => refuse!(
                Unsupported,
                "the curve is over another field, the finite field F_{p}, which serves only charpoly and ordinary; \
                 for {name}, give it rational or p-adic coefficients"
            ),
            (BaseRing::Padic { p, .. }, _) if self.curves == Curves::Global => {
                refuse!(Invalid, "the curve is over the {p}-adic field, and {name} needs one over Q; give that")
            }
            (BaseRing::PrimeField(p) | BaseRing::Padic { p, .. }, Some(asked)) if asked != p => {
                let field = if base == BaseRing::PrimeField(p) { "F" } else { "Q" };
                refuse!(Invalid, "the curve is over the field {field}_{p}, but p = {asked}; use one prime")
            }
            _ => Ok(()),
        }
    }

    /// An option that does not bear on the operation is refused if it asks for another answer, and is otherwise noted.
    fn check_options(&self, request: &Request) -> Result<()> {
        let (name, options) = (self.name, request.options);
        let has_trace = options.trace.as_deref().is_some_and(|tau| tau != "1" && tau != "none");
        if options.is_anticyclotomic && !self.uses(Named::Character) {
            refuse!(
                Invalid,
                "the option character serves only global heights, and not {name}; for local, set the option trace"
            );
        } else if request.field().is_none() && (options.place.is_some() || has_trace) {
            refuse!(Invalid, "a place or a trace needs a number field; set the option field to T");
        } else if request.field().is_some() && !self.uses(Named::Field) {
            refuse!(Unsupported, "{name} needs a curve over Q, not over a number field; leave out the option field");
        } else if request.field().is_some() && options.trace.is_some() && !self.uses(Named::Trace) {
            refuse!(Invalid, "the option trace serves only local, and not {name}; leave it out");
        } else if options.method == Method::Reciprocity && !self.has_reciprocity
            || options.has(Named::Verify) && !self.uses(Named::Verify)
        {
            let served =
                OPERATIONS.iter().filter(|operation| operation.has_reciprocity).map(|operation| operation.name);
            let served = served.collect::<Vec<_>>().join(", ");
            refuse!(Unsupported, "{name} has no reciprocity method; that, and the option verify, serve {served}");
        }
        for option in OPTIONS.iter().filter(|option| options.has(option.named) && !self.uses(option.named)) {
            request.note_unused(option.name, &format!("has no bearing on {name}"));
        }
        Ok(())
    }

    /// `run` is this operation's own, with its type or without.
    pub(super) fn perform<T: Clone + Into<Value>>(
        &self,
        curve: &Curve,
        inputs: &[Input],
        options: &Options,
        run: fn(&Request) -> Result<T>,
    ) -> Result<Answer<T>> {
        options.watching(|| {
            let curve = curve.base_changed(options)?;
            self.check_inputs(inputs)?;
            self.check_base(curve.0.base, options)?;
            let request = Request::new(&curve, inputs, options);
            self.check_options(&request)?;
            let value = run(&request)?;
            if let Some(asked) = options.digits.filter(|_| self.uses(Named::Prec))
                && let Some(reached) = value.clone().into().precision().filter(|&reached| reached < asked)
            {
                let note = format!(
                    "the p-adic input proves only precision {reached}, not {asked}; give it more digits for more"
                );
                request.note(NoteKind::Precision, note);
            }
            Ok(Answer::new(value, request.into_findings()))
        })
    }
}
