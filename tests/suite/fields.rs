//! Fields as a user gives them: the refusals, the forms of the output, and the limits.

use crate::command::run;

const CURVE: &str = "--curve 'x^5 + (a + 1)*(x - 1)*(x - 4)*(x - 9)*(x - 16)'";
const DIVISORS: &str = "'(1, 1) - (4, 32)' '(9, 243) - (16, 1024)'";

#[test]
fn each_refusal_names_its_cause() {
    let local = |options: &str| format!("local {CURVE} --prec 3 {DIVISORS} {options}");
    for (line, cause) in [
        (local("-p 7 --field 'a^4 + 4'"), "reducible"),
        (local("-p 7 --field '(a^2 + 1)^2'"), "reducible"),
        (local("-p 7 --field 'a^17 - 2'"), "limit of 16"),
        (local("-p 7 --field 'a^4 + 45^-57237*a^3 + 1'"), "limit of 8192 bits"),
        (local("-p 7 --field '2^600*a^16 + a + 1'"), "limit of 8192 bits"),
        (local("-p 7 --field 3"), "field"),
        (local("-p 7 --field 'x^2 + 1'"), "x"),
        (local("-p 13 --field 'a^2 + 1' --place 'a + 1'"), "none of the 2 places"),
        (local("-p 13 --field 'a^2 + 1' --place 13"), "2 of the 2 places"),
        (format!("charpoly {CURVE} -p 13 --field 'a^2 + 1'"), "needs one place"),
        (format!("frobenius {CURVE} -p 7 --prec 2 --field 'a^2 - 7'"), "ramified"),
        ("charpoly --curve 'x^3 + 1' -p 7 --place 7".into(), "needs a number field"),
    ] {
        let outcome = run(&line);
        assert!(outcome.status == 2 && outcome.out.is_empty() && outcome.err.contains(cause), "{line}: {outcome:?}");
    }
}

#[test]
fn json_gives_the_coefficients_of_an_element() {
    let line = format!("local {CURVE} -p 7 --prec 3 {DIVISORS} --field 'a^2 + 1'");
    let [element, trace] = ["--trace none", ""]
        .map(|trace| serde_json::from_str::<serde_json::Value>(&run(&format!("{line} {trace} --json")).out).unwrap());
    let halved = run(&format!("{line} --trace 1/2")).out;
    assert_eq!((&element["variable"], &element["coefficients"][0]["text"]), (&"a".into(), &halved.into()));
    assert_eq!(trace["precision"], 3);
}

/// A split prime has two copies of Q_p, in which a is a 13-adic square root of −1.
#[test]
fn a_place_of_degree_one_gives_the_value_over_q_p() {
    let root = "(5 + 5*13 + 13^2 + 5*13^4 + 5*13^5 + 13^6 + O(13^8))";
    let here = run(&format!("local {CURVE} -p 13 --prec 4 {DIVISORS} --field 'a^2 + 1' --place 'a - 5'"));
    let embedded = run(&format!("local {} -p 13 --prec 4 {DIVISORS}", CURVE.replace('a', root)));
    assert_eq!((here.status, &here.out), (0, &embedded.out), "{here:?} {embedded:?}");
}

#[test]
fn the_largest_degree_is_served_whether_ramified_or_not() {
    let line = "local --curve 'x^3 - 5*x' -p 13 --prec 2 '(-1, 2) - (-1, -2)' '(5, 10) - (5, -10)'";
    for field in ["a^16 - 13", "a^16 - 2"] {
        assert_eq!(run(&format!("{line} --field '{field}' --trace 1/16")).out, run(line).out, "{field}");
    }
}

#[test]
fn series_on_a_disc_are_those_over_q_p() {
    let line = "expand --json --curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 3 --terms 14 --lambda '(-4, 24) - (5, 30)' '(5, 30)'";
    let json = |line: &str| serde_json::from_str::<serde_json::Value>(&run(line).out).unwrap();
    for field in ["a^2 + 1", "a^3 - 11"] {
        let (own, extended) = (json(line), json(&format!("{line} --field '{field}'")));
        for (name, n) in (0..14).flat_map(|n| [("height", n), ("lambda", n)]) {
            assert_eq!(own[name][n]["text"].as_str().unwrap(), extended[name][n]["coefficients"][0]["text"]);
        }
    }
}

/// At a thin node above a ramified 3, each further term of the series loses more digits to rounding than it brings.
#[test]
fn a_subspace_whose_series_loses_digits_quickly_is_reached_and_refines_a_shorter_one() {
    let at = |digits: u32| {
        let curve = "((8 - a)*x^2 + (2*a - 5)*x - 6*a - 6)^2 + (x^2 + (3*a - 6)*x + 4*a - 8)*(x + 3*a + 4)*(x^3 + (2 - a)*x^2 - (4*a + 2)*x - 4*a - 6)";
        let outcome = run(&format!("subspace --curve '{curve}' --field 'a^3 - 2' -p 3 --prec {digits}"));
        assert!(outcome.status == 0 && outcome.out.contains(&format!("O(3^{digits})")), "{outcome:?}");
        Vec::from_iter(outcome.out.split(&format!("O(3^{digits})")).map(str::to_owned))
    };
    let (short, long) = (at(12), at(30));
    assert!(short.len() == long.len() && short.iter().zip(&long).all(|(short, long)| long.starts_with(short)));
}
