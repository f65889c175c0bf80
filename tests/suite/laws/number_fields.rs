//! The laws of global heights over number fields.

use crate::command::run;
use crate::laws::field_samples::*;
use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Error, Value};
use rug::Rational;

/// Class numbers 2, 3, 5 and 2, and the last has a power basis of index 6.
const IMAGINARY: [Field; 5] = [
    (&[1, 0, 1], &[2, 3, 5, 13], Some("-a")),
    (&[5, 0, 1], &[3, 5, 7, 11], Some("-a")),
    (&[6, -1, 1], &[2, 3, 13, 23], Some("1 - a")),
    (&[12, 1, 1], &[2, 3, 7], Some("-1 - a")),
    (&[135, 0, 1], &[2, 3, 17], Some("-a")),
];

/// Class numbers 2 and 3, and Dedekind's field, in which 2 divides every index.
const OTHERS: [Field; 5] = [
    (&[-10, 0, 1], &[3, 5, 7], Some("-a")),
    (&[-7, 0, 0, 1], &[3, 5, 7], None),
    (&[8, -2, 1, 1], &[2, 3, 5], None),
    (&[1, 0, -10, 0, 1], &[3, 5, 23], Some("-a")),
    (&[1, 1, 1, 1, 1], &[5, 11], Some("a^2")),
];

/// A sample, and a character for it.
fn sample(seed: u64) -> (FieldSample, &'static str) {
    let fields = if seed.is_multiple_of(3) { &OTHERS } else { &IMAGINARY };
    let mut sample = FieldSample::among(fields, seed, false);
    sample.digits = sample.digits.max(4);
    (sample, if seed % 3 == 1 { "anticyclotomic" } else { "cyclotomic" })
}

#[track_caller]
fn global(problem: &Problem, [first, second]: [&str; 2], settings: &[(&str, &str)]) -> Rational {
    let value = problem.try_run("global", &[first, second], settings);
    let value = value.unwrap_or_else(|error| panic!("{error}: {first}, {second}, {settings:?}, {problem:?}"));
    assert_eq!(padic(&value).precision(), problem.digits, "{problem:?}");
    lift(padic(&value))
}

fn usual(problem: &Problem, character: &str) -> Rational {
    global(problem, [&problem.difference(0, 1), &problem.difference(0, 3)], &[("character", character)])
}

#[test]
fn principal_divisors_have_height_zero_and_the_height_is_bilinear() {
    for (sample, character) in seeds(45).map(sample) {
        let (problem, settings) = (sample.problem(), [("character", character)]);
        let pair = |i: usize| format!("(x - {}, {})", element(&sample.roots[i]), element(&sample.ordinate(i)));
        let (zeros, first) =
            ((0..sample.roots.len()).map(pair).collect::<Vec<_>>().join(" + "), problem.difference(0, 1));
        assert_eq!(global(&problem, [&zeros, &first], &settings), 0, "{character}, {problem:?}");
        let parts = [problem.difference(0, 2), problem.difference(2, 3)]
            .map(|part| global(&problem, [&part, &first], &[settings[0], ("log-p", "2")]));
        problem.assert_equal(&parts.iter().sum(), &usual(&problem, character));
    }
}

#[test]
fn the_model_and_the_generator_do_not_matter() {
    for seed in seeds(30) {
        // Only the unit-root subspace is the same on every model.
        let ordinary =
            (0..).map(|index: u64| sample(seed + (index << 32))).find(|(sample, _)| sample.subspace == "unit-root");
        let ((sample, character), mut random) = (ordinary.unwrap(), Random(!seed));
        let (problem, large) =
            (sample.problem(), random.pick(&["1", "6", "1/35", "4294967311", "1/(4294967311*4294967357)^2"]));
        let a = format!("{large}*b + {}", random.within(5));
        let renamed = Problem { field: problem.field.replace('a', &format!("({a})")), ..problem.with_generator(&a) };
        problem.assert_equal(&usual(&renamed, character), &usual(&problem, character));
        // The entries have large norms, so the model is bad at places that are never factored.
        let entries = [0; 5].map(|_| element(&random.poly(sample.modulus.len() - 1, 3_000_000)));
        let moved = sample.moved(entries.each_ref().map(String::as_str));
        moved.assert_equal(&usual(&moved, character), &usual(&problem, character));
    }
}

#[test]
fn conjugation_keeps_the_cyclotomic_height_and_changes_the_sign_of_the_anticyclotomic() {
    let nonzero = seeds(45).map(sample).filter_map(|(sample, character)| {
        let problem = sample.problem();
        let (own, conjugate) =
            (usual(&problem, character), usual(&problem.with_generator(sample.automorphism?), character));
        problem.assert_equal(&(own.clone() * if character == "cyclotomic" { 1 } else { -1 }), &conjugate);
        Some(!own.is_zero())
    });
    require_few_skips(20, nonzero);
}

/// The last three fields are ramified at a large prime or composite, or have one in their index.
#[test]
fn data_over_q_has_the_degree_times_its_height() {
    let fields = [
        ("a^2 + 5", 2),
        ("a^3 + a^2 - 2*a + 8", 3),
        ("a^4 - 10*a^2 + 1", 4),
        ("a^2 - Q", 2),
        ("a^3 - Q^2", 3),
        ("(a^2 + 1)^2 - 3*Q^2", 4),
    ];
    for seed in seeds(24) {
        let ((field, degree), q) =
            (fields[seed as usize % 6], ["4294967311", "(4294967311*1000000000039)"][seed as usize / 6 % 2]);
        let sample =
            Sample::new(seed, Shape { primes: &[5, 7, 11], genera: &[1, 2], odd_degree: false }).with_digits(4);
        // A scale of x by Q makes every point meet the others above Q.
        let scale: Rational = q.trim_matches(['(', ')']).split('*').map(|n| n.parse::<Rational>().unwrap()).product();
        let sample = sample.moved(&[0.into(), scale.recip()], &[1.into()], &1.into()).unwrap();
        let [first, _] = sample.divisors();
        let own = lift(&sample.pairing("global", &first, &first, &[]));
        let extended = sample.pairing("global", &first, &first, &[("field", &field.replace('Q', q))]);
        sample.assert_equal(&lift(&extended), &(own * degree));
    }
}

/// y² = x³ + 1 has points of order 2 and 6 over Q(√−3), and y² + y = x³ − x² one of order 5.
#[test]
fn torsion_has_height_zero() {
    for character in ["cyclotomic", "anticyclotomic"] {
        for (curve, point) in [("x^3 + 1", "(a - 1, 3)"), ("x^3 + 1", "((1 + a)/2, 0)"), ("[0, -1, 1, 0, 0]", "(0, 0)")]
        {
            let outcome = run(&format!(
                "regulator --field 'a^2 + 3' --curve '{curve}' -p 7 --prec 6 --character {character} '{point}'"
            ));
            assert_eq!(outcome.out, "O(7^6)", "{outcome:?}");
        }
    }
}

/// The class numbers are in the tens of thousands.
#[test]
fn the_anticyclotomic_height_obeys_its_laws_at_a_large_discriminant() {
    for field in ["a^2 + a + 2500000013", "a^2 + 9999999967", "a^2 + 1234567890123"] {
        let height = |first: &str| {
            let curve = "x^3 + (a + 3)*x^2 - (a + 4)*x + (a + 2)^2";
            run(&format!(
                "global --field '{field}' --curve '{curve}' -p 7 --prec 5 --subspace algebraic --character anticyclotomic '{first}' '(0, a + 2)'"
            ))
        };
        // The line y = a + 2 meets the curve at x = 0, 1 and −a − 4.
        assert_eq!(height("(0, a + 2) + (1, a + 2) + (-a - 4, a + 2) - 3*inf").out, "O(7^5)", "{field}");
        assert!(!height("(1, a + 2)").out.starts_with('O'), "{field}");
    }
}

#[test]
fn the_listed_terms_name_their_places_and_add_up() {
    for (sample, character) in seeds(24).map(sample) {
        let (problem, settings) = (sample.problem(), [("character", character), ("explain", "true")]);
        let (options, divisors) = (problem.options(&settings), [problem.difference(0, 1), problem.difference(2, 3)]);
        let (curve, inputs) = (
            padicheight::Session::default().curve_for(&problem.curve, &options).unwrap(),
            [&divisors[0][..], &divisors[1]],
        );
        let answer = curve.compute("global", &inputs.map(Into::into), &options).unwrap();
        let details = Value::Record(answer.details().to_vec());
        let word = |entry: &Value, name: &str| entry.get(name).unwrap().to_string().replace('"', "");
        let mut sum = lift(padic(details.get("at_p").unwrap()));
        for entry in details.get("away").unwrap().items() {
            sum += lift(padic(entry.get("term").unwrap()));
            if entry.get("is_prime") == Some(&Value::Boolean(true)) {
                let symbol =
                    problem.try_run("symbol", &inputs, &[("at", &word(entry, "q")), ("place", &word(entry, "place"))]);
                assert_eq!(symbol.as_ref().ok(), entry.get("symbol"), "{symbol:?}, {problem:?}");
            }
        }
        problem.assert_equal(&sum, &lift(padic(answer.value())));
        for entry in details.get("above_p").unwrap().items() {
            let integral = problem.try_run("local", &inputs, &[("place", &word(entry, "place")), ("trace", "none")]);
            assert_eq!(integral.as_ref().ok(), entry.get("integral"), "{problem:?}");
        }
    }
}

#[test]
fn a_sweep_over_a_field_gives_each_regulator() {
    let (sample, character) = sample(1);
    let (problem, settings) =
        (Problem { subspace: "unit-root", ..sample.problem() }, [("character", character), ("primes", "3..19")]);
    let generator = problem.difference(0, 1);
    let sweep = problem.try_run("sweep", &[&generator], &settings).unwrap();
    let [regulators, skipped] = ["regulators", "skipped"].map(|name| sweep.get(name).unwrap().items());
    assert!(regulators.len() > 1 && regulators.len() + skipped.len() == 7);
    for row in regulators {
        let problem = Problem { p: row.get("p").unwrap().to_string().parse().unwrap(), ..problem.clone() };
        assert_eq!(problem.try_run("regulator", &[&generator], &settings).as_ref().ok(), row.get("regulator"));
    }
}

#[test]
fn what_has_no_meaning_over_the_field_is_refused_with_the_cause() {
    let problem = sample(1).0.problem();
    assert!(
        matches!(problem.try_run("gram", &[], &[("place", "a")]), Err(Error::Invalid(message)) if message.contains("all places"))
    );
    for (options, cause) in [
        ("", "imaginary quadratic"),
        ("--field 'a^2 - 2'", "imaginary quadratic"),
        ("--field 'a^3 + 2'", "imaginary quadratic"),
        ("--field 'a^2 + 2^89 - 1'", "limit"),
    ] {
        let outcome = run(&format!(
            "regulator --curve 'x^3 - 5*x' -p 13 --prec 2 --character anticyclotomic '(-1, 2)' {options}"
        ));
        assert!(outcome.status == 2 && outcome.err.contains(cause), "{outcome:?}");
    }
    let outcome = run("symbol --curve 'x^3 - 5*x' --field 'a^2 + 1' --at 5 '(-1, 2) - (-1, -2)' '(5, 10) - (5, -10)'");
    assert!(outcome.status == 2 && outcome.err.contains("needs one place"), "{outcome:?}");
}
