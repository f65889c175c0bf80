//! Raising the working precision until a result has the digits asked for.
//!
//! Nothing here bears on correctness: the balls say how many digits an attempt proved. There are two policies.
//! [`refine`] serves a computation that makes no random choice, on any input. [`redraw`] serves the ladder, which makes
//! them.

use crate::fields::{GlobalElement, INFINITE, Number, Padic};
use crate::runtime::{Error, Result, Step, Stop, refuse, watch};

#[derive(Clone, Copy)]
pub struct Attempt {
    /// The digits to which series are summed.
    pub target: i64,
    /// The digits that the arithmetic carries.
    pub working: i64,
    /// The seed of its random choices.
    pub index: u64,
    /// Whether to take the longer way that no torsion class can spoil.
    pub cautious: bool,
}

impl Attempt {
    fn first(target: i64, guard: i64) -> Self {
        Attempt { target, working: target + guard, index: 0, cautious: false }
    }

    /// The same attempt, for a result that will lose so many digits.
    pub fn deeper(self, loss: i64) -> Self {
        Attempt { target: self.target + loss, working: self.working + loss, ..self }
    }

    /// Whether it may rely on a guess about the input. After three failures that may be the cause.
    pub fn trusts_guesses(self) -> bool {
        self.index < 3
    }

    /// A guess of some spare digits, which each of the first failures raises by half. The first failure leaves the guard
    /// as it is, so the attempt after it alone also gets the `interim` digits.
    pub fn widened(self, spare: i64, interim: i64) -> i64 {
        spare * (2 + self.index.min(3) as i64) / 2 + if self.index == 1 { interim } else { 0 }
    }

    fn guard(self) -> i64 {
        self.working - self.target
    }

    /// The next attempt, whose series are longer, and whose guard is wider, by so many digits.
    fn raised(self, series: i64, guard: i64) -> Self {
        Attempt { target: self.target + series, working: self.working + series + guard, index: self.index + 1, ..self }
    }

    fn with_new_draws(self) -> Self {
        self.raised(0, 0)
    }

    /// After a ball was too wide to go on with.
    fn with_guard_doubled(self, series: i64) -> Self {
        self.raised(series, self.guard() + 4)
    }

    /// After a ladder fell short. A large shortfall comes from rounding far more often than from a series.
    fn making_up(self, missing: i64) -> Self {
        self.raised(missing.min(4 << self.index.min(20)), missing + self.guard() / 4 + 1)
    }

    /// Every other attempt is cautious, and after a failure three in four are.
    fn with_caution(self, has_failed: bool) -> Self {
        let period = if has_failed { 4 } else { 2 };
        Attempt { cautious: !self.index.is_multiple_of(period), ..self }
    }

    /// After a result on the given input fell short. On inexact input a rise is neither so small that it hides a gain,
    /// nor so large that it wastes time.
    fn probing(self, missing: i64, input: InputPrecision) -> Self {
        let rise = if input.is_exact() { missing } else { (missing + 2).clamp(self.working / 4, self.working) };
        self.raised(rise, rise / 2 + 1)
    }
}

/// A result whose precision can be told.
pub trait Digits {
    /// That of each number in it.
    fn precisions(&self) -> Vec<i64>;

    fn digits(&self) -> i64 {
        self.precisions().into_iter().min().unwrap_or(INFINITE)
    }
}

impl Digits for Padic {
    fn precisions(&self) -> Vec<i64> {
        vec![self.precision()]
    }
}

impl<T: Digits> Digits for Vec<T> {
    fn precisions(&self) -> Vec<i64> {
        self.iter().flat_map(T::precisions).collect()
    }
}

/// Exact input succeeds in a few; the guard digits double with each failure, and the memory cap ends that first.
const ATTEMPTS: u64 = 48;

/// Runs the ladder with more digits and other random choices until it has `digits`. `guard` is a first guess of the
/// digits that rounding will lose.
fn redraw<T: Digits>(digits: i64, guard: i64, mut run: impl FnMut(Attempt) -> Step<T>) -> Result<T> {
    let mut attempt = Attempt::first(digits, guard);
    let mut has_failed = false;
    while attempt.index < ATTEMPTS {
        watch::poll()?;
        let outcome = run(attempt.with_caution(has_failed));
        let had_failed = has_failed;
        has_failed |= outcome.is_err();
        attempt = match outcome {
            Ok(result) if result.digits() >= digits => return Ok(result),
            Ok(result) => attempt.making_up(digits - result.digits()),
            Err(Stop::UnluckyDraw) => attempt.with_new_draws(),
            // Balls cannot tell a degenerate choice from a lack of digits, and a first failure is mostly the former.
            Err(Stop::TooFewDigits) if !had_failed => attempt.with_new_draws(),
            Err(Stop::TooFewDigits) => attempt.with_guard_doubled(1 + attempt.guard() / 64),
            Err(stop) => return Err(stop.into()),
        };
    }
    refuse!(Internal, "{digits} digits were not reached with {} guard digits", attempt.guard())
}

/// [`redraw`], for input that may be inexact and is sent up the ladder in balls. Once three attempts past the input's
/// own precision have gained nothing, the best result stands.
pub fn redraw_within<T: Digits>(
    digits: i64,
    guard: i64,
    input: InputPrecision,
    mut run: impl FnMut(Attempt) -> Step<T>,
) -> Result<T> {
    let (mut best, mut idle) = (None::<T>, 0);
    let outcome = redraw(digits, guard, |attempt| {
        if idle == 3 {
            return Err(too_coarse().into());
        }
        let outcome = run(attempt);
        let reached = outcome.as_ref().ok().map(T::digits);
        let is_enough = attempt.working > if reached.is_some() { 2 * input.finest } else { input.ample };
        idle = if reached > best.as_ref().map(T::digits) { 0 } else { idle + u32::from(is_enough) };
        let result = outcome?;
        if reached > best.as_ref().map(T::digits) {
            best = Some(result);
        }
        Ok(Reached(reached.unwrap_or(0)))
    });
    match outcome {
        Ok(_) | Err(Error::Precision(_)) => best.ok_or_else(too_coarse),
        Err(error) => Err(error),
    }
}

struct Reached(i64);

impl Digits for Reached {
    fn precisions(&self) -> Vec<i64> {
        vec![self.0]
    }
}

/// How precise the input is.
#[derive(Clone, Copy)]
pub struct InputPrecision {
    /// The finest precision of an inexact number.
    pub finest: i64,
    /// A working precision at which a failure is put down to the input. Too low a guess costs an answer, never a digit.
    ample: i64,
}

impl InputPrecision {
    pub fn of<'a>(input: impl Iterator<Item = &'a Number>) -> Self {
        let (mut finest, mut lowest, mut exact_bits, mut base) = (None, 0, 0, 2);
        for number in input {
            match number.prime() {
                None => exact_bits += number.bits(),
                Some(p) => {
                    (finest, base) = (finest.max(Some(number.precision())), p);
                    lowest = number.valuation(p).min(lowest);
                }
            }
        }
        // Beyond the digits of the inexact numbers, only those of the exact ones can cancel.
        let ample = |finest: i64| 4 * (finest.max(0) - lowest) + 2 * (exact_bits / u64::from(base.ilog2())) as i64 + 32;
        InputPrecision { finest: finest.unwrap_or(INFINITE), ample: finest.map_or(INFINITE, ample) }
    }

    /// The same, counted in powers of a uniformiser with the given ramification index.
    pub fn ramified(self, e: i64) -> Self {
        if self.is_exact() { self } else { InputPrecision { finest: e * self.finest, ample: e * self.ample } }
    }

    pub fn is_exact(self) -> bool {
        self.finest == INFINITE
    }
}

/// Runs a computation at rising precision, until it has `digits` or the input's own error is all that is left.
///
/// The precision of each number in the result is the least of some terms that rise with the attempt's digits and some
/// that the input fixes. So once a rise brings no gain, none will, and the digits returned are the lesser of those
/// asked for and a number that depends on the input alone.
pub fn refine<T: Digits>(
    digits: i64,
    guard: i64,
    input: InputPrecision,
    mut run: impl FnMut(Attempt) -> Step<T>,
) -> Result<T> {
    let progress = |result: &T| result.precisions().into_iter().map(|reached| reached.min(digits)).sum::<i64>();
    let mut attempt = Attempt::first(digits.min(input.finest.max(0) + guard), guard);
    let mut best = None::<T>;
    while attempt.index < ATTEMPTS {
        watch::poll()?;
        let is_beyond_input = attempt.working > input.finest;
        attempt = match run(attempt) {
            Ok(result) if result.digits() >= digits => return Ok(result),
            Ok(result) => {
                if let Some(best) = best.take_if(|best| !input.is_exact() && progress(&result) <= progress(best)) {
                    return Ok(best);
                }
                attempt.probing(digits - best.insert(result).digits(), input)
            }
            Err(Stop::TooFewDigits) if attempt.working > input.ample => return best.ok_or_else(too_coarse),
            Err(Stop::TooFewDigits) => attempt.with_guard_doubled(attempt.guard()),
            Err(Stop::Refused(Error::Limit(limit))) if is_beyond_input && attempt.index > 0 => {
                return best
                    .ok_or_else(|| Error::Precision(format!("{}. Trying further met a limit: {limit}", too_coarse())));
            }
            Err(stop) => return Err(stop.into()),
        };
    }
    refuse!(Internal, "{digits} digits were not reached with {} guard digits", attempt.guard())
}

fn too_coarse() -> Error {
    Error::Precision(
        "the p-adic input is too coarse to prove any digit: within its error, the divisors may share a point or meet a \
         pole; give it more digits"
            .into(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Attempts on 5-digit input that give `digits` of the 9 asked for, or fail, and are refused past `most` digits.
    fn within_a_limit(digits: Option<i64>, most: i64) -> Result<Padic> {
        refine(9, 3, InputPrecision::of([Number::error_term(7, 5)].iter()), |attempt| {
            if attempt.working > most {
                refuse!(Limit, "too large");
            }
            digits.map(|digits| Padic::new(7, 1.into(), 0, digits)).ok_or(Stop::TooFewDigits)
        })
    }

    #[test]
    fn only_a_lack_of_digits_raises_them_and_a_fault_is_not_retried() {
        let workings = |stop: fn() -> Stop| {
            let mut workings = Vec::new();
            let outcome = redraw::<Padic>(5, 3, |attempt| {
                workings.push(attempt.working);
                Err(if workings.len() < 4 { stop() } else { Error::Cancelled.into() })
            });
            (workings, outcome.unwrap_err())
        };
        assert_eq!(workings(|| Stop::UnluckyDraw), (vec![8; 4], Error::Cancelled));
        assert_eq!(workings(|| Stop::TooFewDigits), (vec![8, 8, 16, 31], Error::Cancelled));
        assert!(matches!(workings(|| Stop::DivisionByZero), (tried, Error::Internal(_)) if tried.len() == 1));
    }

    #[test]
    fn hopeless_input_is_given_up_at_a_small_working_precision() {
        assert!(matches!(within_a_limit(None, 100), Err(Error::Precision(text)) if !text.contains("too large")));
    }

    #[test]
    fn a_limit_met_in_trying_beyond_coarse_input_hides_neither_the_cause_nor_the_digits_found() {
        assert!(matches!(within_a_limit(None, 20), Err(Error::Precision(text)) if text.contains("too large")));
        assert_eq!(within_a_limit(Some(4), 11).map(|best| best.precision()), Ok(4));
        assert!(matches!(within_a_limit(Some(4), 10), Err(Error::Limit(_))));
    }

    #[test]
    fn one_number_that_the_input_limits_does_not_hold_back_the_others() {
        let run = |attempt: Attempt| Ok([4, attempt.target - 20].map(|n| Padic::new(7, 0.into(), n, n)).to_vec());
        let result = refine(30, 3, InputPrecision::of([Number::error_term(7, 5)].iter()), run).unwrap();
        assert!(result[0].precision() == 4 && result[1].precision() >= 30);
    }
}
