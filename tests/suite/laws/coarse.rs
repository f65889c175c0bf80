//! p-adic input: its digits are right, never fall when more are asked for or given, and are nearly all that it has.

use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Curve, Error, Padic, Value};
use rug::Rational;

const SHAPE: Shape = Shape { primes: &[3, 3, 5, 7, 11, 13], genera: &[1, 1, 2, 2, 3], odd_degree: false };

/// Which numbers are inexact.
#[derive(Clone, Copy, Debug)]
struct Blur {
    curve: bool,
    abscissas: bool,
    ordinates: bool,
    known: i64,
}

/// A request whose numbers are moved within their stated error, so that the sample's own are among those allowed.
struct Blurred<'a> {
    sample: &'a Sample,
    blur: Blur,
    random: Random,
}

impl Blurred<'_> {
    fn polynomial(&mut self, a: &[Rational], length: usize, is_inexact: bool) -> String {
        let (p, known) = (self.sample.p, self.blur.known);
        let term = |i: usize| {
            let centre = a.get(i).cloned().unwrap_or_default() + power(p, known) * self.random.within(99);
            format!("({centre} + O({p}^{known}))*x^{i}")
        };
        if is_inexact {
            (0..length).map(term).collect::<Vec<_>>().join(" + ")
        } else {
            text(&trim(a[..a.len().min(length)].to_vec()))
        }
    }

    fn piece(&mut self, piece: &Piece) -> (String, String) {
        let degree = piece.u.len() - 1;
        let u = format!("x^{degree} + {}", self.polynomial(&piece.u, degree, self.blur.abscissas));
        (u, self.polynomial(&piece.v, degree, self.blur.ordinates))
    }

    fn divisor(&mut self, divisor: &[(i64, Piece)]) -> String {
        let term = |(n, piece): &(i64, Piece)| {
            let (u, v) = self.piece(piece);
            format!("({n})*({u}, {v})")
        };
        divisor.iter().map(term).collect::<Vec<_>>().join(" + ")
    }

    fn run(mut self, operation: &str, digits: i64) -> Result<Value, Error> {
        let (sample, [first, second]) = (self.sample, self.sample.divisors());
        let curve = Curve::parse(&self.polynomial(&sample.f, sample.f.len(), self.blur.curve))?;
        let (a, b) = (self.divisor(&first), self.divisor(&second));
        let (poles, both) = (&second[0].1, format!("{a} + {b}"));
        let form = format!("(x^{} + 1)/(y*({})) + 1/(x - 1000)^2", sample.genus + 1, text(&poles.u));
        let (u, v) = self.piece(poles);
        let point = format!("(x - ({u}), {v})").replace("*x^0", "");
        let (operation, inputs, settings): (_, Vec<&str>, &[_]) = match operation {
            "local" => ("local", vec![&a, &b], &[]),
            "tangent" => ("local", vec![&both, &b], &[("tangent", "x"), ("log-p", "2")]),
            "reciprocity" => ("local", vec![&a, &b], &[("method", "reciprocity")]),
            "integrate" => ("integrate", vec![&form, &a], &[("log-p", "1")]),
            "expand" if poles.degree() > 1 => return Err(Error::Unsupported("no point".into())),
            "expand" => ("expand", vec![&a, &point], &[("terms", "30")]),
            "frobenius" | "subspace" => (operation, vec![], &[]),
            _ => (operation, vec![&a], &[]),
        };
        Sample { curve, ..sample.with_digits(digits) }.try_run(operation, &inputs, settings)
    }
}

fn numbers(value: &Value) -> Vec<Padic> {
    match value {
        Value::Padic(number) => vec![number.clone()],
        _ => value.items().into_iter().flat_map(numbers).collect(),
    }
}

/// The precisions at each number of digits given, or none where it is refused as too coarse. All else is asserted.
fn ladder_of_inputs(sample: &Sample, operation: &str, blur: Blur, given: &[i64]) -> Option<Vec<Option<Vec<i64>>>> {
    let run = |blur, digits| Blurred { sample, blur, random: Random(sample.seed) }.run(operation, digits);
    let most = given[given.len() - 1] + 30;
    let truth = match run(Blur { curve: false, abscissas: false, ordinates: false, known: 0 }, most) {
        Err(Error::Unsupported(_)) => return None,
        Err(Error::Invalid(message)) if message.contains("diverges") || message.contains("residue disc") => {
            return None;
        }
        truth => numbers(&truth.unwrap_or_else(|error| panic!("{error}: {operation} {sample:?}"))),
    };
    let mut found: Vec<Option<Vec<i64>>> = Vec::new();
    for &known in given {
        let (blur, context) = (Blur { known, ..blur }, (operation, Blur { known, ..blur }, sample));
        let all = match run(blur, most) {
            Ok(value) => numbers(&value),
            // Two pieces may have become the same text, and the reduction may be left open.
            Err(Error::Precision(_) | Error::Invalid(_) | Error::Unsupported(_))
                if found.iter().all(Option::is_none) =>
            {
                found.push(None);
                continue;
            }
            Err(error) => panic!("{error}, after {found:?}: {context:?}"),
        };
        for (ours, truth) in all.iter().zip(&truth) {
            assert_eq!(*ours, truth.truncated(ours.precision()), "a wrong digit: {context:?}");
        }
        let precisions: Vec<i64> = all.iter().map(Padic::precision).collect();
        let least = precisions.iter().copied().min().unwrap_or(1);
        for asked in [1, least - 1, least, least + 1, known + 3].into_iter().filter(|&asked| asked > 0) {
            let fewer = numbers(&run(blur, asked.min(most)).unwrap_or_else(|error| panic!("{error}: {context:?}")));
            assert!(fewer.into_iter().eq(all.iter().map(|n| n.truncated(asked))), "{asked} asked: {context:?}");
        }
        if let Some(Some(before)) = found.last() {
            assert!(before.iter().zip(&precisions).all(|(a, b)| a <= b), "{before:?} to {precisions:?}: {context:?}");
        }
        found.push(Some(precisions));
    }
    Some(found)
}

fn blur_of(seed: u64) -> Blur {
    let [curve, abscissas, ordinates] =
        [[true; 3], [false, true, true], [true, false, false], [true, false, true], [false, false, true]]
            [seed as usize / 8 % 5];
    Blur { curve, abscissas, ordinates, known: 0 }
}

#[test]
fn more_digits_asked_for_or_given_never_give_fewer_and_none_is_wrong() {
    let is_answered = |seed: u64| {
        let operation =
            ["local", "tangent", "integrals", "integrate", "local", "eta", "psi", "other"][seed as usize % 8];
        let operation = if operation == "other" {
            ["frobenius", "subspace", "reciprocity", "expand", "expand"][seed as usize / 40 % 5]
        } else {
            operation
        };
        let sample = Sample::new(seed, Shape { odd_degree: operation == "reciprocity", ..SHAPE });
        let is_moved = seed.is_multiple_of(3) && operation != "reciprocity";
        let sample = if is_moved { sample.randomly_moved(&mut Random(seed)) } else { sample };
        let given = if is_moved { [20, 21, 22, 50, 90] } else { [3, 4, 5, 12, 45] };
        let found = ladder_of_inputs(
            &sample,
            operation,
            blur_of(seed),
            &given[..if operation == "reciprocity" { 4 } else { 5 }],
        );
        found.is_some_and(|found| found[found.len() - 1].is_some())
    };
    let outcomes: Vec<_> = seeds(200).map(|seed| (seed, std::panic::catch_unwind(|| is_answered(seed)).ok())).collect();
    assert!(outcomes.iter().all(|(_, outcome)| outcome.is_some()), "a seed failed");
    let (tried, answered) = (outcomes.len(), outcomes.iter().filter(|(_, outcome)| *outcome == Some(true)).count());
    assert!(10 * answered >= 8 * tried, "only {answered} of {tried} were answered");
}

/// A random change of p^n in the input changes some digit soon after the last one printed.
#[test]
fn little_is_lost_beyond_what_the_problem_loses() {
    let (known, mut surplus) = (30, Vec::new());
    for seed in seeds(100) {
        let sample = Sample::new(seed, Shape { primes: &[7, 11, 13], ..SHAPE }).with_digits(known + 10);
        let blur = Blur { curve: true, abscissas: true, ordinates: true, known };
        let printed = Blurred { sample: &sample, blur, random: Random(seed) }.run("local", sample.digits);
        // Moving each u, and f with them, keeps the pieces on the curve.
        let product = |pieces: &[Piece]| pieces.iter().fold(vec![1.into()], |product, piece| mul(&product, &piece.u));
        let lead = divide(&sub(&sample.f, &mul(&sample.v, &sample.v)), &product(&sample.pieces)).0;
        let height = |sample: &Sample| sample.height(&sample.divisors()[0], &sample.divisors()[1]);
        let change = |attempt: u64| {
            let mut random = Random(seed << 8 | attempt);
            let moved = |piece: &Piece| {
                let u = add(&piece.u, &scale(&random.poly(piece.u.len() - 1, 99), power(sample.p, known)));
                Piece { v: divide(&sample.v, &u).1, u }
            };
            let pieces: Vec<Piece> = sample.pieces.iter().map(moved).collect();
            let f = add(&mul(&sample.v, &sample.v), &mul(&lead, &product(&pieces)));
            let other = Sample { curve: Curve::parse(&text(&f)).unwrap(), f, pieces, ..sample.clone() };
            valuation(&(height(&other) - height(&sample)), sample.p).min(sample.digits)
        };
        let printed = printed.map_or(0, |value| padic(&value).precision());
        surplus.push((0..3).map(change).min().unwrap() - printed);
    }
    surplus.sort_unstable();
    assert!(surplus[0] >= 0 && surplus[surplus.len() / 2] == 0 && surplus[surplus.len() * 9 / 10] <= 2, "{surplus:?}");
}

/// The point is a root of f, known to 20 digits with a y known to be small. So its y says nothing of its branch.
#[test]
fn a_point_that_may_be_a_weierstrass_point_keeps_the_digits_of_its_y() {
    let (curve, other) = (Curve::parse("x^5 - 23*x^3 + 18*x^2 + 40*x").unwrap(), "(5, 30) - (-2, 12)");
    let height = |point: &str| compute(&curve, "local", &[&format!("{point} - (1, 6)"), other], &options(&[], 11, 30));
    let (exact, coarse) = (height("(2, 0)").unwrap(), height("(2 + O(11^20), O(11^9))").unwrap());
    // 11 divides #J(F_11) = 176 once.
    assert_eq!(*padic(&coarse), padic(&exact).truncated(8));
}

/// PARI's ellpadicheight gives the height with the unit-root subspace, which is spanned by ω_1 here.
#[test]
fn a_coarse_subspace_limits_a_global_height_and_no_more() {
    let curve = Curve::parse("x^3 - 5*x").unwrap();
    for (known, asked) in [(1, 5), (2, 5), (2, 60), (3, 4), (3, 5), (9, 5)] {
        let settings = options(&[("subspace", &format!("[O(13^{known}), 1]"))], 13, asked);
        let regulator = compute(&curve, "regulator", &["(9/4, -3/8)"], &settings).unwrap();
        assert_eq!(padic(&regulator).precision(), asked.min(known + 2));
        let pari = Rational::from(12 * 13 + 4 * 169 + 10 * 2197 + 9 * 28561);
        assert_congruent(&lift(padic(&regulator)), &pari, 13, asked.min(known + 2), &(known, asked));
    }
}

#[test]
fn at_bad_primes_and_at_two_more_digits_asked_never_give_fewer_and_none_is_wrong() {
    let answered = seeds(60).map(|seed| {
        let sample =
            Sample::at_a_bad_prime(seed, Shape { primes: &[2, 2, 3, 5, 13], genera: &[1, 1, 2], odd_degree: false });
        let operation = ["local", "integrals", "local", "eta", "integrate"][seed as usize % 5];
        let run = |blur, digits| Blurred { sample: &sample, blur, random: Random(seed) }.run(operation, digits);
        let truth = numbers(&run(Blur { curve: false, abscissas: false, ordinates: false, known: 0 }, 70).unwrap());
        let proved =
            [3, 12, 30, 50, 70].map(|digits| match run(Blur { known: 50, ..blur_of(8 * (seed / 5)) }, digits) {
                Err(Error::Precision(_)) => None,
                value => {
                    let ours = numbers(&value.unwrap_or_else(|error| panic!("{error}: {operation} {sample:?}")));
                    assert!(
                        ours.iter().zip(&truth).all(|(a, b)| *a == b.truncated(a.precision())),
                        "{operation} {sample:?}"
                    );
                    ours.iter().map(Padic::precision).min()
                }
            });
        assert!(proved.is_sorted() && proved[0].is_some() == proved[4].is_some(), "{proved:?}: {operation} {sample:?}");
        proved[0].is_some()
    });
    require_few_skips(10, answered);
}
