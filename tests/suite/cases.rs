//! The reference values in tests/cases, through the command. Each line there names its source.

use crate::command::{Outcome, run_words};
use crate::numbers::{power, valuation};
use rug::Rational;
use serde_json::Value as Json;

pub fn cases(name: &str) -> Vec<(Json, Vec<String>)> {
    let text = std::fs::read_to_string(format!("{}/tests/cases/{name}.jsonl", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let with_words = |case: Json| (case.clone(), serde_json::from_value(case["args"].clone()).unwrap());
    text.lines().map(|line| with_words(serde_json::from_str(line).unwrap())).collect()
}

/// The value, prime and precision of a series.
fn series(text: &str) -> (Rational, u64, i64) {
    let as_power = |text: &str| {
        text.split_once('^')
            .map_or_else(|| (text.parse().unwrap(), 1), |(p, n)| (p.parse().unwrap(), n.parse().unwrap()))
    };
    let (terms, order) = text.split_once("O(").unwrap();
    let term = |term: &str| term.split('*').map(as_power).map(|(p, n)| power(p, n)).product::<Rational>();
    let (p, n) = as_power(order.trim_end_matches(')'));
    (terms.split(" + ").filter(|term| !term.is_empty()).map(term).sum(), p, n)
}

/// The patterns are alternatives of words in order, with wildcards between them.
fn matches_pattern(pattern: &str, message: &str) -> bool {
    let in_order = |words: &str| {
        words
            .split(".*")
            .try_fold(message.to_lowercase(), |rest, word| rest.split_once(word).map(|(_, rest)| rest.to_owned()))
            .is_some()
    };
    pattern.replace("[\\s\\S]", ".").replace('\\', "").split('|').any(in_order)
}

fn passes(case: &Json, outcome: &Outcome) -> bool {
    if let Some(pattern) = case["refuse"].as_str() {
        return outcome.status == 2 && outcome.out.is_empty() && matches_pattern(pattern, &outcome.err);
    }
    if let Some(pattern) = case["warn"].as_str() {
        return [0, 2].contains(&outcome.status) && matches_pattern(pattern, &outcome.err);
    }
    if let Some(pattern) = case["never"].as_str() {
        return [0, 2].contains(&outcome.status) && !outcome.out.contains(pattern);
    }
    let Some(reference) = case["agrees"].as_str().filter(|_| outcome.status == 0) else {
        return outcome.status == 0 && case["expect"] == outcome.out;
    };
    let ((ours, p, n), (theirs, _, m)) = (series(&outcome.out), series(reference));
    (case["digits"][0].as_i64()..=case["digits"][1].as_i64()).contains(&Some(n))
        && valuation(&(ours - theirs), p) >= n.min(m)
}

#[test]
fn every_reference_case_passes() {
    for (case, words) in [
        "local",
        "faults",
        "refusals",
        "spellings",
        "toolbox",
        "global",
        "speed",
        "pasted",
        "extensions",
        "bad-primes",
        "clusters",
        "number-fields",
        "mordell-weil",
        "endomorphisms",
        "iterated",
    ]
    .into_iter()
    .flat_map(cases)
    {
        let outcome = run_words(&words, b"");
        assert!(passes(&case, &outcome), "{}: {outcome:?}", case["id"]);
    }
}

/// By default the Cartier method takes many of them.
#[test]
fn the_ladder_gives_every_reference_height() {
    for (case, words) in ["local", "speed", "global"].into_iter().flat_map(cases) {
        let outcome = run_words(&[&words[..], &["--method".into(), "ladder".into()]].concat(), b"");
        assert!(passes(&case, &outcome), "{}: {outcome:?}", case["id"]);
    }
}

#[test]
fn reciprocity_gives_the_local_cases_or_names_the_hypothesis_that_fails() {
    let mut answered_in_odd_degree = Vec::new();
    for (case, words) in cases("local") {
        let outcome = run_words(&[&words[..], &["--method".into(), "reciprocity".into()]].concat(), b"");
        let is_odd = padicheight::Curve::parse(&words[2])
            .unwrap()
            .compute("cup", &[], &Default::default())
            .unwrap()
            .value()
            .items()
            .len()
            .is_multiple_of(2);
        let is_refused =
            outcome.status == 2 && outcome.err.contains(if is_odd { "residue disc" } else { "odd degree" });
        assert!(is_refused || passes(&case, &outcome), "{}: {outcome:?}", case["id"]);
        assert!(is_odd || is_refused, "{}: {outcome:?}", case["id"]);
        answered_in_odd_degree.extend(is_odd.then_some(!is_refused));
    }
    crate::laws::generate::require_few_skips(35, answered_in_odd_degree);
}

#[test]
fn threads_change_no_digit() {
    for (case, words) in ["speed", "global"].into_iter().flat_map(cases) {
        assert!(
            passes(&case, &run_words(&[&words[..], &["--threads".into(), "3".into()]].concat(), b"")),
            "{}",
            case["id"]
        );
    }
}
