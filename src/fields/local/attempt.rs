//! Raising the working precision until a result has the digits asked for.
//!
//! Nothing here bears on correctness: the balls say how many digits an attempt proved. There is one loop, and a schedule
//! gives it each next attempt. On inexact input every schedule keeps one promise: more digits asked never give fewer.

use super::input_precision::InputPrecision;
use super::padic::Padic;
use crate::fields::global::INFINITE;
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
    /// Whether the input is inexact, so that no guard digit makes up for one that a step spends.
    pub is_frugal: bool,
}

impl Attempt {
    fn first(target: i64, guard: i64) -> Self {
        Attempt { target, working: target + guard, index: 0, cautious: false, is_frugal: false }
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
        spare * (2 + self.index.min(3) as i64) / 2 + if self.index == 1 && !self.is_frugal { interim } else { 0 }
    }

    pub fn guard(self) -> i64 {
        self.working - self.target
    }

    /// The next attempt, whose series are longer, and whose guard is wider, by so many digits.
    fn raised(self, series: i64, guard: i64) -> Self {
        Attempt { target: self.target + series, working: self.working + series + guard, index: self.index + 1, ..self }
    }
}

/// A result whose precision can be told.
pub trait Digits: Sized {
    /// That of each number in it.
    fn precisions(&self) -> Vec<i64>;

    fn digits(&self) -> i64 {
        self.precisions().into_iter().min().unwrap_or(INFINITE)
    }

    /// The better of two results of one computation.
    fn or_better(self, other: Self) -> Self {
        if other.digits() > self.digits() { other } else { self }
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

    fn or_better(self, other: Self) -> Self {
        self.into_iter().zip(other).map(|(a, b)| a.or_better(b)).collect()
    }
}

/// A result that carries no precision of its own, with the digits that it is good for.
pub struct GoodFor<T>(pub T, pub i64);

impl<T> Digits for GoodFor<T> {
    fn precisions(&self) -> Vec<i64> {
        vec![self.1]
    }
}

/// Exact input succeeds in a few; the guard digits double with each failure, and the memory cap ends that first.
const ATTEMPTS: u64 = 48;
/// For a frugal attempt, in powers of p: the fewest digits, and the guard beyond three times as many.
const FRUGAL_DIGITS: i64 = 12;
const FRUGAL_GUARD: i64 = 64;
/// The attempts that the input's own error must have cut short before the best of them stands: few if that has lost little,
/// and otherwise many, as the losses depend much on the base.
const FRUGAL_DRAWS: [u32; 2] = [4, 24];
const LITTLE_LOSS: i64 = 3;

/// What became of an attempt that did not end the work.
#[derive(Clone, Copy)]
enum Outcome {
    /// The best result so far has so many digits, and this attempt has added to some number in it, or not.
    Short {
        reached: i64,
        has_gained: bool,
    },
    TooFewDigits,
    UnluckyDraw,
}

enum Schedule {
    /// For a computation that makes no random choice. The precision of each number in its result is the least of some
    /// terms that rise with the attempt's digits and some that the input fixes. So once a rise brings no gain, none will.
    Steady,
    /// For the ladder on exact input.
    Random { has_failed: bool },
    /// For the ladder on inexact input, whose losses depend on its random choices and on its working precision. So the
    /// attempts depend on the input alone, and the digits asked for only say at which of them to stop. They double up to
    /// the `last` target, which is beyond the input's digits.
    Frugal { last: i64, draws: u32 },
}

impl Schedule {
    /// None if the input's own error is all that is left.
    fn next(&mut self, attempt: Attempt, outcome: Outcome, digits: i64, input: InputPrecision) -> Option<Attempt> {
        let guard = attempt.guard();
        let next = match (&mut *self, outcome) {
            (Schedule::Frugal { last, draws }, _) => match outcome {
                // Where only a y is inexact, it may serve for any number of digits.
                Outcome::Short { reached, .. }
                    if reached > input.finest + LITTLE_LOSS * input.e && 4 * reached > 3 * attempt.target =>
                {
                    attempt.raised(attempt.target, 3 * attempt.target)
                }
                _ if attempt.target < *last => attempt.raised(attempt.target, 3 * attempt.target),
                Outcome::TooFewDigits if attempt.working <= input.ample => attempt.raised(0, guard),
                _ => {
                    let is_near = matches!(outcome, Outcome::Short { reached, .. } if reached >= input.finest - LITTLE_LOSS * input.e);
                    *draws += 1;
                    (*draws < FRUGAL_DRAWS[usize::from(!is_near)]).then_some(attempt.raised(0, 0))?
                }
            },
            (_, Outcome::UnluckyDraw) => attempt.raised(0, 0),
            (Schedule::Steady, Outcome::TooFewDigits) if attempt.working > input.ample => return None,
            // A longer series may lose more to rounding than it gains, so here and below the guard must outgrow it.
            (Schedule::Steady, Outcome::TooFewDigits) => {
                let series = guard.min(attempt.target);
                attempt.raised(series, guard + 4 + if input.is_exact() && attempt.index > 0 { 2 * series } else { 0 })
            }
            (Schedule::Steady, Outcome::Short { reached, has_gained: false }) if input.is_exact() => {
                attempt.raised((digits - reached).min(digits.max(8)), guard + 2 * (digits - reached))
            }
            (Schedule::Steady, Outcome::Short { reached, .. }) if input.is_exact() => {
                attempt.raised(digits - reached, (digits - reached) / 2 + 1)
            }
            (Schedule::Steady, Outcome::Short { has_gained: false, .. }) => return None,
            (Schedule::Steady, Outcome::Short { reached, .. }) => {
                // Neither so small that it hides a gain, nor so large that it wastes time.
                let rise = (digits - reached + 2).clamp(attempt.working / 4, attempt.working);
                attempt.raised(rise, rise / 2 + 1)
            }
            // A large shortfall comes from rounding far more often than from a series.
            (Schedule::Random { .. }, Outcome::Short { reached, .. }) => {
                attempt.raised((digits - reached).min(4 << attempt.index.min(20)), digits - reached + guard / 4 + 1)
            }
            // Balls cannot tell a degenerate choice from a lack of digits, and a first failure is mostly the former.
            (Schedule::Random { has_failed: false }, Outcome::TooFewDigits) => attempt.raised(0, 0),
            (Schedule::Random { .. }, Outcome::TooFewDigits) => attempt.raised(1 + guard / 64, guard + 4),
        };
        // Every other attempt is cautious, and after a failure three in four are.
        let mut period = 2;
        if let Schedule::Random { has_failed } = self {
            *has_failed |= !matches!(outcome, Outcome::Short { .. });
            period = if *has_failed { 4 } else { 2 };
        }
        Some(Attempt { cautious: !next.index.is_multiple_of(period), ..next })
    }

    fn run<T: Digits>(
        mut self,
        mut attempt: Attempt,
        digits: i64,
        input: InputPrecision,
        run: &mut dyn FnMut(Attempt) -> Step<T>,
    ) -> Step<T> {
        let progress = |result: &T| result.precisions().into_iter().map(|reached| reached.min(digits)).sum::<i64>();
        let mut best = None::<T>;
        while attempt.index < ATTEMPTS {
            watch::poll()?;
            let outcome = match run(attempt) {
                Ok(result) if result.digits() >= digits => return Ok(result),
                Ok(result) => {
                    let has_gained = best.as_ref().is_none_or(|best| progress(&result) > progress(best));
                    let result = match best.take() {
                        Some(best) if attempt.is_frugal => best.or_better(result),
                        Some(best) if !has_gained && !input.is_exact() => best,
                        _ => result,
                    };
                    if result.digits() >= digits {
                        return Ok(result);
                    }
                    Outcome::Short { reached: best.insert(result).digits(), has_gained }
                }
                Err(Stop::TooFewDigits) => Outcome::TooFewDigits,
                Err(Stop::UnluckyDraw) => Outcome::UnluckyDraw,
                Err(Stop::Refused(Error::Limit(limit))) if attempt.working > input.finest && attempt.index > 0 => {
                    let refusal = Error::Precision(format!("{}. Trying further met a limit: {limit}", too_coarse()));
                    return Ok(best.ok_or(refusal)?);
                }
                Err(Stop::Refused(Error::Precision(_))) if best.is_some() => Outcome::TooFewDigits,
                Err(stop) => return Err(stop),
            };
            match self.next(attempt, outcome, digits, input) {
                Some(next) => attempt = next,
                None => return Ok(best.ok_or_else(too_coarse)?),
            }
        }
        refuse!(Internal, "{digits} digits were not reached with {} guard digits", attempt.guard())
    }
}

/// Runs a computation at rising precision, until it has `digits` or the input's own error is all that is left. `guard` is
/// a first guess of the digits that rounding will lose. On inexact input the computation must make no random choice.
pub fn refine<T: Digits>(
    digits: i64,
    guard: i64,
    input: InputPrecision,
    mut run: impl FnMut(Attempt) -> Step<T>,
) -> Result<T> {
    Ok(Schedule::Steady.run(Attempt::first(digits.min(input.finest.max(0) + guard), guard), digits, input, &mut run)?)
}

/// The same on exact input, for a result that is exact once it is found. A factor that a step reveals is passed on.
pub fn until_exact<T>(working: i64, mut run: impl FnMut(Attempt) -> Step<T>) -> Step<T> {
    let mut exactly = |attempt| Ok(GoodFor(run(attempt)?, INFINITE));
    Ok(Schedule::Steady.run(Attempt::first(0, working), 0, InputPrecision::EXACT, &mut exactly)?.0)
}

/// The same for the ladder, each attempt of which makes other random choices. On inexact input, what an attempt proves must
/// not depend on `digits`, though it may be cut to those.
pub fn redraw<T: Digits>(
    digits: i64,
    guard: i64,
    input: InputPrecision,
    mut run: impl FnMut(Attempt) -> Step<T>,
) -> Result<T> {
    if input.is_exact() {
        return Ok(Schedule::Random { has_failed: false }.run(
            Attempt::first(digits, guard),
            digits,
            input,
            &mut run,
        )?);
    }
    let least = FRUGAL_DIGITS * input.e;
    let last = input.finest.max(0) + least;
    let target = (last as u64).div_ceil(1 << (last / least).ilog2()) as i64;
    let first = Attempt { is_frugal: true, ..Attempt::first(target, 3 * target + FRUGAL_GUARD * input.e) };
    Ok(Schedule::Frugal { last, draws: 0 }.run(first, digits, input, &mut run)?)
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
    use crate::fields::Number;
    use crate::runtime::Random;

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
            let outcome = redraw::<Padic>(5, 3, InputPrecision::EXACT, |attempt| {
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
    fn the_guard_outgrows_a_loss_that_is_a_multiple_of_the_length_of_a_series() {
        for rate in 1..12 {
            let run = |attempt: Attempt| {
                assert!(attempt.working < 400 * rate * rate, "at the rate {rate}");
                Ok(GoodFor((), attempt.target.min(attempt.working - rate * attempt.target)))
            };
            assert!(refine(30, 3, InputPrecision::EXACT, run).unwrap().1 >= 30);
        }
    }

    #[test]
    fn it_does_so_too_where_that_loss_leaves_no_result() {
        for rate in 1..6 {
            let run = |attempt: Attempt| {
                assert!(attempt.index < 12, "at the rate {rate}");
                (attempt.guard() > rate * attempt.target).then_some(GoodFor((), 30)).ok_or(Stop::TooFewDigits)
            };
            assert!(refine(30, 3, InputPrecision::EXACT, run).is_ok());
        }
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

    /// The digits that each attempt proves are erratic, and some attempts fail.
    #[test]
    fn more_digits_asked_never_give_fewer_whatever_the_attempts_prove() {
        for seed in 0..200 {
            let reached = |digits: i64| {
                let run = |attempt: Attempt| {
                    let luck = Random::new(seed ^ (attempt.working as u64) << 20 ^ attempt.index << 40).word() >> 8;
                    let proved = [luck % 41, luck / 41 % 41].map(|n| (n as i64).min(attempt.target).min(digits));
                    if luck.is_multiple_of(3) {
                        Err(Stop::TooFewDigits)
                    } else {
                        Ok(proved.map(|n| GoodFor((), n)).into())
                    }
                };
                let input = InputPrecision::of([Number::error_term(7, 40)].iter());
                redraw::<Vec<_>>(digits, digits, input, run).map_or(vec![-1; 2], |result| result.precisions())
            };
            let all: Vec<_> = (1..50).map(reached).collect();
            assert!(all.windows(2).all(|pair| pair[0][0] <= pair[1][0] && pair[0][1] <= pair[1][1]), "{all:?}");
        }
    }

    #[test]
    fn one_number_that_the_input_limits_does_not_hold_back_the_others() {
        let run = |attempt: Attempt| Ok([4, attempt.target - 20].map(|n| Padic::new(7, 0.into(), n, n)).to_vec());
        let result = refine(30, 3, InputPrecision::of([Number::error_term(7, 5)].iter()), run).unwrap();
        assert!(result[0].precision() == 4 && result[1].precision() >= 30);
    }
}
