//! The options of a request, set by name as on the command line.

use crate::fields::{Number, NumberField};
use crate::kernel::{Matrix, is_prime};
use crate::runtime::limits::{
    DEFAULT_MEMORY, MAX_DIGITS, MAX_EFFORT, MAX_GENERATORS, MAX_PRIME, MAX_SEARCH, MAX_SWEEP_WIDTH,
    MAX_SYMBOL_PRIME_BITS, MAX_TEXT_BYTES, MAX_THREADS,
};
use crate::runtime::{Callback, Error, Result, contain, refuse, watch};
use crate::text;
use rug::Integer;
use std::sync::Arc;

const DEFAULT_EFFORT: u32 = 6;

/// The description of an option.
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name, without dashes in front.
    pub name: &'static str,
    /// What its value is called; empty for a switch, which takes `true` or `false`.
    pub value: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    pub(super) named: Named,
}

macro_rules! options {
    ($($variant:ident: $name:literal $value:literal $summary:literal,)*) => {
        /// The options, as operations name those that they use.
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum Named {
            $($variant,)*
        }

        /// Every option that [`Options::set`] takes.
        pub static OPTIONS: &[OptionInfo] =
            &[$(OptionInfo { name: $name, value: $value, summary: $summary, named: Named::$variant },)*];
    };
}

options! {
    P: "p" "P" "the prime",
    Prec: "prec" "N" "the absolute precision: results end in O(P^N)",
    Field: "field" "T" "work over the number field Q[a]/T, whose variable the curve and the inputs may use",
    Place: "place" "E" "over a field: only the place above P, or --at, where the element or ideal E vanishes (default: all)",
    Trace: "trace" "TAU" "for local over a field: the map z -> Tr(TAU*z) (default 1), or none",
    Subspace: "subspace" "W" "unit-root (default), algebraic, schneider, or a matrix whose rows span W in the x^i dx/2y",
    Character: "character" "C" "for global heights: cyclotomic (default), or anticyclotomic over an imaginary quadratic field",
    LogP: "log-p" "V" "the branch of the logarithm with log P = V (default 0)",
    Tangent: "tangent" "x" "let the divisors share points, with the tangent vector d/dx",
    Method: "method" "M" "fastest (default), ladder, or reciprocity, the paper's algorithm",
    Verify: "verify" "" "run both methods, and fail if they differ",
    Explain: "explain" "" "add the intermediate quantities, or each prime's term",
    Generators: "generators" "LIST" "all the divisors as one list, as GP, Sage, Magma or LMFDB prints it",
    At: "at" "Q" "for symbol: the prime",
    Primes: "primes" "A..B" "for sweep: a range of primes, ends included, or a list such as 5,7,13",
    BadPrimes: "bad-primes" "" "for sweep: the primes of bad reduction too",
    Holomorphic: "holomorphic" "" "for integrals and iterated: only the first g forms, which have no pole at infinity",
    Terms: "terms" "K" "for expand: the number of coefficients (default: enough for the whole disc)",
    Lambda: "lambda" "" "for expand: also the series of the local height of P(t) with itself",
    Iterated: "iterated" "" "for expand: also the series of the double integrals",
    Rank: "rank" "R" "the rank of the Jacobian, whose generators are then searched for",
    QuotientRanks: "quotient-ranks" "R1,R2" "for points and chabauty: the ranks of the two quotients, with ? for one that is not known",
    Factors: "factors" "Q,..." "for points and chabauty: primes that divide the discriminant",
    Saturate: "saturate" "B" "saturate the generators at every prime below B (default 1000)",
    Vector: "vector" "" "at a supersingular prime of an elliptic curve: the regulator as PARI's [a, b]",
    Integral: "integral" "" "for points and chabauty: only the points with integer x and y",
    Search: "search" "H" "the size of the points in the first search (default 100; 0 for none)",
    Effort: "effort" "E" "the rounds of a search or a proof before giving up, each a few times as long (default 6)",
    Coordinates: "coordinates" "" "each point as the numbers [x, y, z], not as text",
    Threads: "threads" "T" "the most threads to use (default 1)",
    MaxMemory: "max-memory" "MB" "refuse work estimated to need more memory (default 1024)",
}

#[derive(Clone, Default)]
pub(super) enum SubspaceChoice {
    /// The unit-root subspace, where the user has not asked for it.
    #[default]
    Default,
    UnitRoot,
    Algebraic,
    Schneider,
    Rows(Matrix<Number>),
    /// A matrix with a variable, which is read once the field is known.
    Text(Arc<str>),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Method {
    /// The ladder, or the Cartier operator where that serves and is faster.
    #[default]
    Fastest,
    Ladder,
    Reciprocity,
}

#[derive(Clone)]
pub(super) enum Primes {
    Between(u64, u64),
    Listed(Arc<[u64]>),
}

impl Primes {
    fn read(value: &str) -> Result<Primes> {
        let bounded = |text: &str, least, most| within("primes", text.trim(), least, most);
        if let Some((low, high)) = value.split_once("..") {
            let low = bounded(low, 0, MAX_PRIME - 1)?;
            return Ok(Primes::Between(low, bounded(high, low, (low + MAX_SWEEP_WIDTH).min(MAX_PRIME - 1))?));
        }
        // In brackets, two numbers could be the ends of a range.
        if !value.starts_with(|c: char| c.is_ascii_digit()) || value.len() as u64 > 2 * MAX_SWEEP_WIDTH {
            refuse!(Invalid, "the option primes needs a range, as in 3..100, or a list, as in 5,7,13");
        }
        let prime = |text: &str| match bounded(text, 0, MAX_PRIME - 1)? {
            p if is_prime(&p.into()) => Ok(p),
            n => refuse!(Invalid, "{n} in the option primes is not a prime; write a range as 3..100"),
        };
        value.split(',').map(prime).collect::<Result<_>>().map(Primes::Listed)
    }

    pub fn list(&self) -> Vec<u64> {
        match self {
            Primes::Between(low, high) => (*low..=*high).filter(|&p| is_prime(&p.into())).collect(),
            Primes::Listed(primes) => primes.to_vec(),
        }
    }
}

/// The prime, the precision, and every other choice. An operation refuses those that do not bear on it, or names them
/// in a note.
#[derive(Clone, Default)]
pub struct Options {
    /// A bit for each option that has been set, unless it was switched off.
    given: u64,
    pub(super) p: Option<u64>,
    pub(super) digits: Option<i64>,
    pub(super) field: Option<Arc<NumberField>>,
    /// These two are read once the field is known.
    pub(super) place: Option<Arc<str>>,
    pub(super) trace: Option<Arc<str>>,
    pub(super) is_anticyclotomic: bool,
    pub(super) subspace: SubspaceChoice,
    pub(super) log_p: Number,
    pub(super) tangent: bool,
    pub(super) method: Method,
    pub(super) at: Option<Integer>,
    pub(super) primes: Option<Primes>,
    /// It is read once the curve is known.
    pub(super) generators: Option<Arc<str>>,
    pub(super) terms: Option<usize>,
    pub(super) rank: Option<usize>,
    search: Option<i64>,
    effort: Option<u32>,
    pub(super) saturate: Option<u64>,
    pub(super) quotient_ranks: [Option<usize>; 2],
    pub(super) factors: Arc<[Integer]>,
    threads: Option<usize>,
    memory: Option<u64>,
    progress: Option<Callback>,
}

fn integer(name: &str, value: &str) -> Result<Integer> {
    if let Ok(small) = value.parse::<u64>() {
        return Ok(small.into());
    }
    let integer = text::number(value, "the option's value")?.as_integer().cloned();
    integer.ok_or_else(|| Error::Invalid(format!("the option {name} needs an integer")))
}

fn prime(name: &str, value: &str) -> Result<Integer> {
    match integer(name, value)? {
        q if q.significant_bits() > MAX_SYMBOL_PRIME_BITS => {
            refuse!(Limit, "the option {name} is past its limit of {MAX_SYMBOL_PRIME_BITS} bits")
        }
        q if !is_prime(&q) => refuse!(Invalid, "{q} is not a prime; give the option {name} a prime"),
        q => Ok(q),
    }
}

/// Of a list, with brackets or without.
fn entries(list: &str) -> impl Iterator<Item = &str> {
    let inside = list.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(list);
    inside.split(',').map(str::trim).filter(move |_| !inside.trim().is_empty())
}

fn has_variable_in_brackets(text: &str) -> bool {
    text.split_once('[').is_some_and(|(_, entries)| entries.contains(|c: char| c.is_alphabetic() && c != 'O'))
}

fn within(name: &str, value: &str, least: u64, most: u64) -> Result<u64> {
    match integer(name, value)? {
        n if n > most => refuse!(Limit, "the option {name} is past its limit of {most}"),
        n if n < least => refuse!(Invalid, "the option {name} must be at least {least}"),
        n => Ok(n.to_u64_wrapping()),
    }
}

fn switch(name: &str, value: &str) -> Result<bool> {
    match value {
        "" | "true" | "True" | "1" => Ok(true),
        "false" | "False" | "0" => Ok(false),
        _ => refuse!(Invalid, "the option {name} is a switch; give it true or false"),
    }
}

impl Options {
    /// Options with a prime and an absolute precision.
    pub fn new(p: u64, precision: u32) -> Result<Options> {
        Options::default().with("p", &p.to_string())?.with("prec", &precision.to_string())
    }

    /// [`Options::set`], for chaining.
    pub fn with(mut self, name: &str, value: &str) -> Result<Options> {
        self.set(name, value).map(|()| self)
    }

    /// Sets one of the [`OPTIONS`]. An underscore in the name counts as a dash. On an error nothing changes.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let Some(option) = OPTIONS
            .iter()
            .find(|option| option.name.bytes().eq(name.bytes().map(|b| if b == b'_' { b'-' } else { b })))
        else {
            let names = OPTIONS.iter().map(|option| option.name).collect::<Vec<_>>().join(", ");
            refuse!(Invalid, "there is no option '{name:.40}'; choose among {names}");
        };
        let (value, bit) = (value.trim(), 1 << option.named as u32);
        self.read(option.named, name, value)?;
        let is_off =
            option.value.is_empty() && !switch(name, value)? || option.named == Named::Tangent && !self.tangent;
        self.given = if is_off { self.given & !bit } else { self.given | bit };
        Ok(())
    }

    /// Whether one of the [`OPTIONS`] has been set, and not switched off.
    pub fn is_set(&self, name: &str) -> bool {
        OPTIONS.iter().any(|option| option.name == name && self.has(option.named))
    }

    pub(super) fn has(&self, option: Named) -> bool {
        self.given >> option as u32 & 1 == 1
    }

    pub(super) fn search(&self) -> i64 {
        self.search.unwrap_or(crate::jacobian::search::DEFAULT_HEIGHT)
    }

    pub(super) fn effort(&self) -> u32 {
        self.effort.unwrap_or(DEFAULT_EFFORT)
    }

    /// Runs work that these options may cancel or cap.
    pub(super) fn watching<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        contain(|| {
            watch::run(self.progress.clone(), self.threads.unwrap_or(1), self.memory.unwrap_or(DEFAULT_MEMORY), work)
        })
    }

    fn read(&mut self, option: Named, name: &str, value: &str) -> Result<()> {
        match option {
            Named::P => match within(name, value, 0, MAX_PRIME - 1)? {
                p if !is_prime(&p.into()) => {
                    refuse!(Invalid, "p = {p} is not a prime; choose one that is")
                }
                p => self.p = Some(p),
            },
            Named::Prec => self.digits = Some(within(name, value, 1, MAX_DIGITS.into())? as i64),
            Named::Subspace => {
                self.subspace = match value {
                    "unit-root" | "unit_root" => SubspaceChoice::UnitRoot,
                    "algebraic" => SubspaceChoice::Algebraic,
                    "schneider" => SubspaceChoice::Schneider,
                    _ => match text::with_room(|| text::matrix(value, None)) {
                        Ok(rows) => SubspaceChoice::Rows(rows),
                        Err(Error::Syntax(_)) if has_variable_in_brackets(value) => SubspaceChoice::Text(value.into()),
                        Err(error) => return Err(error),
                    },
                }
            }
            Named::LogP => self.log_p = text::number(value, "the value of log p")?,
            Named::Tangent if value == "x" || value == "none" => self.tangent = value == "x",
            Named::Tangent => refuse!(Invalid, "the only tangent vector offered is d/dx; set the option tangent to x"),
            Named::Character if value == "cyclotomic" || value == "anticyclotomic" => {
                self.is_anticyclotomic = value != "cyclotomic"
            }
            Named::Character => {
                refuse!(Invalid, "there is no character '{value:.40}'; choose cyclotomic or anticyclotomic")
            }
            Named::Method if value == "fastest" => self.method = Method::Fastest,
            Named::Method if value == "ladder" => self.method = Method::Ladder,
            Named::Method if value == "reciprocity" => self.method = Method::Reciprocity,
            Named::Method => {
                refuse!(Invalid, "there is no method '{value:.40}'; choose fastest, ladder or reciprocity")
            }
            Named::At => self.at = Some(prime(name, value)?),
            Named::Primes => self.primes = Some(Primes::read(value)?),
            Named::Generators | Named::Place | Named::Trace if value.len() > MAX_TEXT_BYTES => {
                refuse!(Limit, "the option {name} is past its limit of {MAX_TEXT_BYTES} bytes")
            }
            Named::Generators => self.generators = Some(value.into()),
            Named::Field => self.field = Some(self.watching(|| text::with_room(|| text::field(value)))?),
            Named::Place => self.place = Some(value.into()),
            Named::Trace => self.trace = Some(value.into()),
            Named::Terms => self.terms = Some(within(name, value, 2, 10 * u64::from(MAX_DIGITS))? as usize),
            Named::Rank => self.rank = Some(within(name, value, 0, MAX_GENERATORS as u64)? as usize),
            Named::Saturate => self.saturate = Some(within(name, value, 0, crate::runtime::limits::MAX_SATURATION)?),
            Named::QuotientRanks => {
                let rank = |text| {
                    (text != "?").then(|| Ok(within(name, text, 0, MAX_GENERATORS as u64)? as usize)).transpose()
                };
                match entries(value).map(rank).collect::<Result<Vec<_>>>()?[..] {
                    [first, second] if first.or(second).is_some() => self.quotient_ranks = [first, second],
                    _ => {
                        refuse!(Invalid, "the option quotient-ranks needs two ranks, one of which may be ?, as in 0,?")
                    }
                }
            }
            Named::Factors => {
                self.factors = self.watching(|| entries(value).map(|text| prime(name, text)).collect())?
            }
            Named::Search => self.search = Some(within(name, value, 0, MAX_SEARCH)? as i64),
            Named::Effort => self.effort = Some(within(name, value, 1, MAX_EFFORT)? as u32),
            Named::Verify
            | Named::Explain
            | Named::BadPrimes
            | Named::Holomorphic
            | Named::Lambda
            | Named::Iterated
            | Named::Vector
            | Named::Integral
            | Named::Coordinates => {}
            Named::Threads => self.threads = Some(within(name, value, 1, MAX_THREADS as u64)? as usize),
            Named::MaxMemory => self.memory = Some(within(name, value, 1, 1 << 40)? << 20),
        }
        Ok(())
    }

    /// Has long work call back about twenty times a second, on the caller's thread, with the name of a stage and the
    /// fraction of it that is done. Returning `false` ends the work with [`Error::Cancelled`].
    pub fn on_progress(&mut self, callback: impl Fn(&str, f64) -> bool + Send + Sync + 'static) {
        self.progress = Some(Arc::new(callback));
    }

    pub(crate) fn clear_progress(&mut self) {
        self.progress = None;
    }
}
