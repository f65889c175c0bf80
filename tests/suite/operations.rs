//! The table of operations: their options, their typed functions, and the notes that travel with a value.

use crate::command::PAPER_HEIGHT;
use crate::numbers::options;
use padicheight::{
    Answer, Curve, Error, Input, NoteKind, OPERATIONS, OPTIONS, Operation, Options, Rational, Value, operations,
};

/// Runs the example of an operation's help, with further options.
pub fn example(operation: &Operation, further: &[(&str, &str)]) -> Result<Answer, Error> {
    let words = shlex::split(operation.example).unwrap();
    let (mut settings, mut inputs, mut rest) = (Options::default(), Vec::new(), words[2..].iter());
    while let Some(word) = rest.next() {
        match word.strip_prefix("--").or(word.strip_prefix('-')) {
            Some(name) => settings.set(name, rest.next().unwrap())?,
            None => inputs.push(Input::Text(word)),
        }
    }
    further.iter().try_for_each(|(name, value)| settings.set(name, value))?;
    Curve::parse(&words[1])?.compute(operation.name, &inputs, &settings)
}

/// Values that are not the default, and some that are.
fn values_of(option: &str) -> &'static [&'static str] {
    match option {
        "p" | "at" | "primes" => &["13"],
        "field" => &["a^2 + 2"],
        "place" => &["a"],
        "trace" => &["2", "1", "none"],
        "subspace" => &["algebraic", "unit-root"],
        "character" => &["anticyclotomic", "cyclotomic"],
        "tangent" => &["x"],
        "method" => &["ladder", "reciprocity", "fastest"],
        "generators" => &["[]"],
        "quotient-ranks" => &["0,?"],
        "max-memory" => &["500"],
        _ if OPTIONS.iter().any(|known| known.name == option && known.value.is_empty()) => &["true"],
        _ => &["3"],
    }
}

#[test]
fn every_option_that_an_operation_does_not_use_is_refused_or_named_in_a_note() {
    let mut noted = 0;
    for operation in OPERATIONS {
        let plain = example(operation, &[]).unwrap();
        assert!(plain.notes().iter().all(|note| note.kind != NoteKind::UnusedOption), "{}", operation.name);
        for option in OPTIONS.iter().filter(|option| !operation.takes(option.name)) {
            for value in values_of(option.name) {
                let (named, pair) = (format!("option {}", option.name), (operation.name, option.name, value));
                match example(operation, &[(option.name, value)]) {
                    Ok(answer) => {
                        let mut unused = answer.notes().iter().filter(|note| note.kind == NoteKind::UnusedOption);
                        assert!(unused.any(|note| note.text.contains(&named)), "{pair:?}");
                        // So the table does not call an option idle that has an effect.
                        assert_eq!(answer.to_string(), plain.to_string(), "{pair:?}");
                        noted += 1;
                    }
                    Err(error) => {
                        assert!(
                            !matches!(error, Error::Internal(_)) && error.to_string().contains(option.name),
                            "{pair:?}: {error}"
                        )
                    }
                }
            }
        }
    }
    assert!(noted > 250);
    assert!(example(&OPERATIONS[0], &[("integral", "true"), ("integral", "false")]).unwrap().notes().is_empty());
}

/// The values are Balakrishnan and Besser's, and PARI's.
#[test]
fn the_typed_functions_give_typed_values() {
    let (curve, at_11) = (Curve::parse("x^5 - 23*x^3 + 18*x^2 + 40*x").unwrap(), options(&[], 11, 5));
    let [a, b, anti] =
        ["(-4, 24) - (1, 6)", "(5, 30) - (-2, 12)", "anti(x + 4, 24)"].map(|text| curve.divisor(text).unwrap());
    assert_eq!(operations::local(&curve, &a, &b, &at_11).unwrap().value().padic().unwrap().to_string(), PAPER_HEIGHT);
    assert_eq!(operations::charpoly(&curve, &at_11).unwrap().value(), &[1, 4, 6, 44, 121]);
    assert!(operations::ordinary(&curve, &at_11).unwrap().value());
    assert_eq!(operations::cup(&curve, &at_11).unwrap().value().0[2][3], Value::Rational("-23/3".into()));
    let integral = operations::integrate(&curve, "30/(y*(x - 5))", &anti, &at_11).unwrap();
    assert_eq!(integral.value().to_string(), "2 + 11^3 + 10*11^4 + O(11^5)");
    assert!(operations::eta(&curve, &anti, &at_11).unwrap().value()[0].to_string().starts_with("8*11^-1 + 9 + 6*11"));
    assert_eq!(
        operations::expand(&curve, &a, "(5, 30)", &at_11).unwrap().value().y[0].to_string(),
        "8 + 2*11 + O(11^5)"
    );

    let (curve, at_13) = (Curve::parse("x^3 - 5*x").unwrap(), options(&[], 13, 5));
    let [point, a, b] =
        ["(9/4, -3/8)", "(-1, 2) - (-1, -2)", "(5, 10) - (5, -10)"].map(|text| curve.divisor(text).unwrap());
    let height = operations::global(&curve, &point, &point, &at_13).unwrap().value().clone();
    assert_eq!(height.to_string(), "12*13 + 4*13^2 + 10*13^3 + 9*13^4 + O(13^5)");
    assert_eq!(operations::regulator(&curve, &[&point], &at_13).unwrap().value().padic(), Some(&height));
    assert_eq!(operations::gram(&curve, &[&a, &point], &at_13).unwrap().value().0[1][1], height);
    let sweep = operations::sweep(&curve, &[&point], &at_13.clone().with("primes", "11..13").unwrap()).unwrap();
    assert_eq!((sweep.value().regulators[0].regulator.padic(), sweep.value().skipped[0].p), (Some(&height), 11));
    assert_eq!(*operations::symbol(&curve, &a, &b, &at_13.clone().with("at", "3").unwrap()).unwrap().value(), -2);
    assert_eq!(
        operations::frobenius(&curve, &at_13).unwrap().value().0[0][0].to_string(),
        "3*13 + 4*13^2 + 2*13^4 + O(13^5)"
    );
    assert_eq!(operations::subspace(&curve, &at_13).unwrap().value().0[0][0].to_string(), "O(13^5)");
    // It is the divisor of a function, so the holomorphic integral is zero.
    let chord = curve.divisor("(-1, 2) + (5, 10) + (-20/9, 10/27) - 3*(0, 0)").unwrap();
    assert_eq!(operations::integrals(&curve, &chord, &at_13).unwrap().value()[0].to_string(), "O(13^5)");
    assert_eq!(operations::psi(&curve, &chord, &at_13).unwrap().value()[1].to_string(), "O(13^5)");

    let (diophantus, rank) = (Curve::parse("x^6 + x^2 + 1").unwrap(), Options::default().with("rank", "2").unwrap());
    let answer = operations::points(&diophantus, &[], &rank).unwrap();
    let last = answer.value().points.last().unwrap();
    assert_eq!(
        (answer.value().points.len(), last.x.clone(), &last.y),
        (8, Some((1, 2).into()), &Rational::from((9, 8)))
    );
    assert!(answer.value().complete && answer.assumptions() == ["the Jacobian has rank 2 over Q"]);
    assert_eq!(
        operations::chabauty(&diophantus, &[], &options(&[("rank", "2")], 3, 4)).unwrap().value().points,
        answer.value().points
    );
}

#[test]
fn a_warning_travels_with_a_bare_number_and_through_a_sweep() {
    let curve = Curve::parse("[0, 1, 1, -7, 5]").unwrap();
    let point = curve.divisor("(-1, 3)").unwrap();
    let bare =
        [curve.regulator(&[&point], &options(&[], 7, 3)), curve.global_height(&point, &point, &options(&[], 7, 3))];
    assert!(
        bare.iter().all(|height| height.as_ref().unwrap().note().unwrap().contains("at 7 is split multiplicative"))
    );
    let settings = options(&[("primes", "5..13"), ("bad-primes", "true"), ("threads", "2")], 5, 3);
    let notes = operations::sweep(&curve, &[&point], &settings).unwrap().note().unwrap().to_owned();
    assert!(notes.find("at 7 is split").unwrap() < notes.find("at 13 is split").unwrap(), "{notes}");
}

/// The curve 91b1 is ordinary at 5, and split multiplicative at 7, where the value is PARI's.
#[test]
fn schneiders_height_is_the_unit_root_one_but_at_a_split_multiplicative_prime() {
    let curve = Curve::parse("[0, 1, 1, -7, 5]").unwrap();
    let point = curve.divisor("(-1, 3)").unwrap();
    let settings = options(&[("primes", "5,7"), ("bad-primes", "true"), ("subspace", "schneider")], 5, 6);
    let sweep = operations::sweep(&curve, &[&point], &settings).unwrap().value().regulators.clone();
    assert_eq!(sweep[0].regulator.padic(), Some(&curve.regulator(&[&point], &options(&[], 5, 6)).unwrap()));
    assert_eq!(sweep[1].regulator.to_string(), "2*7 + 7^2 + 5*7^3 + 6*7^4 + 2*7^5 + O(7^6)");
}

#[test]
fn what_is_assumed_is_said() {
    let curve = Curve::parse("x^5 - 23*x^3 + 18*x^2 + 40*x").unwrap();
    let coarse = curve.divisor("(-4 + O(11^9), 24 + O(11^9)) - (1, 6)").unwrap();
    let height = operations::local(&curve, &coarse, &coarse, &options(&[("tangent", "x")], 11, 3)).unwrap();
    assert_eq!(Vec::from_iter(height.notes().iter().map(|note| note.kind)), [NoteKind::Assumption]);
    // The discriminant 4·3000005³ + 27 is a prime above 2^64.
    let curve = Curve::parse("x^3 + 3000005*x + 1").unwrap();
    let point = curve.divisor("(0, 1)").unwrap();
    let answer =
        operations::points(&curve, &[&point], &options(&[("integral", "true"), ("effort", "1")], 5, 5)).unwrap();
    assert!(answer.assumptions()[1].starts_with("108000540000900000527 is prime: it is only a probable prime"));
}
