//! Lists of rational and integral points, against the published ones in tests/cases.

use crate::cases::cases;
use crate::command::{run, run_words};
use crate::laws::generate::{Random, seeds};
use crate::numbers::*;
use padicheight::{Curve, Error, Options, Value};
use rug::Rational;
use rug::ops::Pow;
use serde_json::Value as Json;
use std::collections::BTreeSet;

fn texts(list: &Json) -> BTreeSet<&str> {
    list.as_array().unwrap().iter().map(|point| point.as_str().unwrap()).collect()
}

fn json(line: &str) -> Json {
    let outcome = run(&format!("{line} --json"));
    serde_json::from_str(&outcome.out).unwrap_or_else(|_| panic!("{line}: {outcome:?}"))
}

#[test]
fn the_published_lists_come_out_and_are_proved_above_genus_1() {
    for (name, threads) in
        [("points", "1"), ("points", "3"), ("points-genus-1", "1"), ("points-endomorphisms", "2"), ("points-hard", "2")]
    {
        for (case, words) in cases(name) {
            let outcome = run_words(&[&words[..], &["--json", "--threads", threads].map(String::from)].concat(), b"");
            let answer: Json = serde_json::from_str(&outcome.out).unwrap_or_else(|_| panic!("{outcome:?}"));
            assert_eq!(texts(&answer["points"]), texts(&case["points"]), "{}", case["id"]);
            let is_complete = answer["complete"] == true;
            assert!(is_complete || name == "points-genus-1", "{}", case["id"]);
            assert_eq!(is_complete, answer["extra"].as_array().unwrap().is_empty());
            assert_eq!(is_complete, !outcome.err.contains("not proved complete"));
            match answer["assumptions"][0].as_str() {
                Some(assumption) => assert!(assumption.contains("has rank")),
                None => assert!(texts(&answer["points"]).is_empty()),
            }
        }
    }
}

/// A curve y² = f whose points are published, as (x : y : z) up to sign. Those with the given indices are independent.
struct Published {
    f: &'static [i64],
    points: &'static [[i64; 3]],
    generators: &'static [usize],
    is_integral: bool,
}

/// Gordon and Grant; Flynn, Poonen and Schaefer; Wetherell; Bianchi and Padurariu; Balakrishnan, Besser and Müller;
/// Gajović and Müller; and X₀⁺(67), by Balakrishnan, Best, Bianchi, Lawrence, Müller, Triantafillou and Vonk.
const PUBLISHED: [Published; 7] = [
    Published {
        f: &[0, 60, -112, 65, -14, 1],
        points: &[[3, 6, 1], [10, 120, 1], [1, 0, 0], [0, 0, 1], [1, 0, 1], [2, 0, 1], [5, 0, 1], [6, 0, 1]],
        generators: &[0],
        is_integral: false,
    },
    Published {
        f: &[1, 6, 5, 22, 22, 8, 1],
        points: &[[1, 1, 0], [0, 1, 1], [-3, 1, 1]],
        generators: &[2],
        is_integral: false,
    },
    Published {
        f: &[1, 0, 1, 0, 0, 0, 1],
        points: &[[0, 1, 1], [1, 1, 0], [1, 9, 2], [-1, 9, 2]],
        generators: &[0, 2],
        is_integral: false,
    },
    Published {
        f: &[-1, 0, 19, 0, -3, 0, 1],
        points: &[[1, 4, 1], [-1, 4, 1], [1, 1, 0], [1, 28, 3], [-1, 28, 3]],
        generators: &[2, 3],
        is_integral: false,
    },
    Published {
        f: &[1, 0, 0, 1, -2, 1],
        points: &[[0, 1, 1], [1, 1, 1], [2, 3, 1]],
        generators: &[1, 2],
        is_integral: true,
    },
    Published {
        f: &[9, 20, 2, -18, -7, 2, 1],
        points: &[[0, 3, 1], [1, 3, 1], [-1, 1, 1], [-2, 3, 1], [-4, 37, 1]],
        generators: &[0, 2],
        is_integral: true,
    },
    Published {
        f: &[1, -4, 2, -2, 1, 2, 1],
        points: &[[0, 1, 1], [1, 1, 0], [-1, 3, 1], [1, 1, 1], [-2, 7, 1]],
        generators: &[0, 1],
        is_integral: false,
    },
];

/// (x : y : z) with z = 1, or else x = 1.
fn normalised([x, y, z]: [Rational; 3]) -> [Rational; 3] {
    let scale = if z.is_zero() { x.clone() } else { z.clone() };
    [x / &scale, y / scale.clone().pow(3), z / scale]
}

/// With no search, each point must outlast the sieve and be read from its digits.
#[test]
fn every_point_is_recovered_with_no_search_from_multiples_of_the_generators_on_any_model() {
    let mut proved = Vec::new();
    for (seed, curve) in seeds(8).flat_map(|seed| PUBLISHED.iter().map(move |curve| (seed, curve))) {
        let mut random = Random(seed ^ curve.f[2] as u64);
        let [a, b, c, d, e] = loop {
            let [a, b, c, d, e] = [0; 5].map(|_| random.within(7));
            match (seed, curve.is_integral) {
                (0, _) => break [1, 0, 0, 1, 1],
                (_, true) => break [random.pick(&[1, -1]), 1000 * b, 0, 1, 1],
                _ if a * d != b * c && e != 0 => break [a, b, c, d, e],
                _ => {}
            }
        };
        let poly = |a: &[i64]| trim(a.iter().map(|&c| c.into()).collect());
        let f = scale(&substitute(&poly(curve.f), 6, &poly(&[b, a]), &poly(&[d, c])), e * e);
        let moved = |&[x, y, z]: &[i64; 3], sign: i64| {
            normalised([d * x - b * z, sign * y * e * (a * d - b * c).pow(3), a * z - c * x].map(Rational::from))
        };
        let class = |&index: &usize| {
            let [point, opposite] =
                [1, -1].map(|sign| moved(&curve.points[index], sign)).map(|[x, y, z]| format!("({x} : {y} : {z})"));
            let n = if seed < 2 { 1 } else { random.pick(&[1, 2, 3, 4, 5, 6, 7, 9, 15]) };
            format!("{n}*{point} - {n}*{opposite}")
        };
        let generators: Vec<String> = curve.generators.iter().map(class).collect();
        let settings = [("search", "0"), ("coordinates", "true"), ("integral", &curve.is_integral.to_string())];
        let (inputs, context) = (Vec::from_iter(generators.iter().map(String::as_str)), (text(&f), &generators));
        let answer = compute(&Curve::parse(&text(&f)).unwrap(), "points", &inputs, &options(&settings, 3, 1));
        let answer = answer.unwrap_or_else(|error| panic!("{error}: {context:?}"));
        let triple = |point: &Value| std::array::from_fn(|i| point.items()[i].to_string().parse::<Rational>().unwrap());
        let found: BTreeSet<[Rational; 3]> = answer.get("points").unwrap().items().into_iter().map(triple).collect();
        let expected = curve.points.iter().flat_map(|point| [1, -1].map(|sign| moved(point, sign)));
        assert_eq!(found, expected.collect(), "{context:?}");
        proved.push(answer.get("complete") == Some(&Value::Boolean(true)));
    }
    crate::laws::generate::require_few_skips(10, proved);
}

/// The sieve must keep the zero of a point that the first digits are too few to show.
#[test]
fn a_large_point_outlasts_the_sieve_and_is_then_read_from_more_digits() {
    // The rank of y² = x⁵ − 2x⁴ + x³ + 1 is 2, and a shift of x makes its integral points as large as one likes.
    let (n, settings) = (power(10, 25) + 7i32, "--integral --search 0");
    let shifted = |x: i32| n.clone() + x;
    let curve =
        format!("--curve '(x - {n})^5 - 2*(x - {n})^4 + (x - {n})^3 + 1' '({}, 1)' '({}, 3)'", shifted(1), shifted(2));
    let (early, late) =
        (json(&format!("points {curve} {settings} --effort 1")), json(&format!("points {curve} {settings}")));
    assert!(early["complete"] == false && texts(&early["points"]).is_empty() && early["note"].is_string());
    let expected = [(0, 1), (0, -1), (1, 1), (1, -1), (2, 3), (2, -3)].map(|(x, y)| format!("({}, {y})", shifted(x)));
    assert!(late["complete"] == true && texts(&late["points"]) == expected.iter().map(String::as_str).collect());
}

/// On y² = x³(x − 1)² + 1, Balakrishnan, Besser and Müller find the heights 1/2 and 2/3 at 2, for P − ∞, which is half of
/// D_P. Bianchi's code finds eight other zeros at 5.
#[test]
fn the_steps_of_the_proof_are_the_published_ones() {
    let answer = json("points --curve 'x^5 - 2*x^4 + x^3 + 1' --integral --rank 2 --explain");
    let sets = answer["details"]["local_heights"].as_array().unwrap();
    assert_eq!(sets[0], serde_json::json!({"q": "2", "values": ["2", "8/3"]}));
    assert!(sets[1..].iter().all(|set| set["values"] == serde_json::json!(["0"])));
    let answer = json("chabauty --curve 'x^6 - 3*x^4 + 19*x^2 - 1' -p 5 --prec 30 --rank 2");
    assert_eq!((answer["points"].as_array().unwrap().len(), answer["extra"].as_array().unwrap().len()), (10, 8));
    for point in answer["extra"].as_array().unwrap() {
        let number = |n: &Json| {
            n["unit"].as_str().unwrap().parse::<Rational>().unwrap() * power(5, n["valuation"].as_i64().unwrap())
        };
        let value = evaluate(&[-1, 0, 19, 0, -3, 0, 1].map(Rational::from), &number(&point[0]));
        assert_congruent(&number(&point[1]).square(), &value, 5, 30, point);
        assert!(point[0]["precision"] == 30 && point[1]["precision"] == 30);
    }
}

#[test]
fn the_balls_of_a_proof_hold_the_zeros_that_many_more_digits_give() {
    let number = |n: &Json, p| {
        n["unit"].as_str().unwrap().parse::<Rational>().unwrap() * power(p, n["valuation"].as_i64().unwrap())
    };
    let zeros = |line: String| -> Vec<(Json, Json)> {
        let answer = json(&format!("{line} --explain"));
        let on_disc = |disc: &Json| {
            Vec::from_iter(disc["zeros"].as_array().unwrap().iter().map(|zero| (disc["u"].clone(), zero.clone())))
        };
        answer["details"]["loci"][0]["discs"].as_array().unwrap().iter().flat_map(on_disc).collect()
    };
    for (curve, p) in [
        ("'x^6 + 22*x^4 - 19*x^2 + 4' --rank 2", 3),
        ("'x^6 - 3*x^4 + 19*x^2 - 1' --rank 2", 5),
        ("'x^5 - 2*x^4 + x^3 + 1' --rank 2 --integral", 3),
        ("'[0, 0, 1, -1, 0]' --rank 1 --integral", 3),
        ("'x^6 + 8*x^5 + 22*x^4 + 22*x^3 + 5*x^2 + 6*x + 1' --rank 1", 3),
    ] {
        let at = |digits: u32| zeros(format!("chabauty --curve {curve} -p {p} --prec {digits}"));
        let fine = at(70);
        for coarse in (3..42).map(at) {
            let holds = |(disc, zero): &(Json, Json), (other, wide): &(Json, Json)| {
                let gap = number(&zero["ball"], p) - number(&wide["ball"], p);
                disc == other
                    && zero["values"] == wide["values"]
                    && Some(valuation(&gap, p)) >= wide["ball"]["precision"].as_i64()
            };
            assert!(
                !fine.is_empty() && fine.iter().all(|zero| coarse.iter().any(|wide| holds(zero, wide))),
                "{curve}: {coarse:?}"
            );
        }
    }
}

/// The reductions of the curve 11a2 all have a point of order 5, and it has none. The quartic is Lind and Reichardt's.
#[test]
fn genus_1_and_rank_0_is_proved_even_where_no_reduction_can_tell() {
    for (curve, count) in
        [("[0, -1, 1, -7820, -263580]", 1), ("[0, -1, 1, -10, -20]", 5), ("2*x^4 - 34", 0), ("x^4 + 1", 4)]
    {
        let answer = json(&format!("points --curve '{curve}' --rank 0"));
        assert!(answer["complete"] == true && texts(&answer["points"]).len() == count, "{curve}: {answer}");
    }
}

#[test]
fn redundant_generators_and_the_ranks_of_quotients_serve_and_a_local_obstruction_needs_nothing() {
    let count = |line: &str| {
        Some(json(line)).filter(|answer| answer["complete"] == true).map(|answer| texts(&answer["points"]).len())
    };
    assert_eq!(
        count("points --curve 'x^6 + x^2 + 1' '(0, 1) - (0, -1)' '3*(0, -1) - 3*(0, 1)' '(1/2, 9/8) - (0, 1)'"),
        Some(8)
    );
    assert_eq!(count("points --curve 'x^6 + x^2 + 1' --quotient-ranks 1,1"), Some(8));
    // Both quotients of X₀(22) are isogenous to X₀(11), and its rational points are its four cusps.
    let x0_22 = "points --curve 'x^6 - 4*x^4 + 20*x^3 - 40*x^2 + 48*x - 32'";
    assert_eq!(["0,?", "?,0"].map(|ranks| count(&format!("{x0_22} --quotient-ranks {ranks}"))), [Some(4); 2]);
    for (curve, place) in [("-x^6 + x - 1", "real"), ("2*(x^3 - x)^2 + 3*x^2 + 3", "2")] {
        let outcome = run(&format!("points --curve '{curve}' --explain --json"));
        let is_named = outcome
            .out
            .contains(&format!(r#""assumptions":[],"details":{{"method":"no local point","place":"{place}"#));
        assert!(is_named, "{outcome:?}");
    }
}

#[test]
fn each_refusal_names_what_failed() {
    for (line, words) in [
        ("points --curve 'x^5 + 1'", "rank of the Jacobian is missing"),
        ("points --curve 'x^5 - 2*x^4 + x^3 + 1' --rank 2", "not below the genus"),
        ("points --curve 'x^5 - 2*x^4 + x^3 + 1' --rank 3 --integral", "above the genus"),
        ("points --curve 'x^5 - 2*x^4 + x^3 + 1' --rank 1", "too many classes"),
        ("points --curve 'x^5 - 2*x^4 + x^3 + 1' '(2, 3)'", "too many classes"),
        ("points --curve 'x^5 + 1' --rank 1 --effort 2", "too few independent classes"),
        ("points --curve 'x^6 + x^2 + 1' '(0, 1) - (0, -1)' --rank 0", "1 independent generators for the rank 0"),
        ("points --curve 'x^5 - 2*x^4 + x^3 + 1' --rank 2", "proved to have no symmetric endomorphism"),
        ("points --curve 'x^6 + x^2 + 1'", "--quotient-ranks those of y^2 = "),
        ("points --curve 'x^5 + 1' --quotient-ranks 0,?", "no second involution"),
        ("points --curve 'x^6 + x^2 + 1' --rank 2 --factors 37", "does not divide"),
        ("points --curve 'x^6 + x^2 + 1' --rank 2 --factors 62", "not a prime"),
        ("points --curve 'x^6 - 7*x^4 + 14*x^2 + 1' --rank 4", "no quotient has a rank below"),
        ("points --curve 'x^5 + 1 + O(7^9)' --rank 0", "exact"),
        ("points --curve 'x^5 + 1' --rank 0 --field 'a^2 + 1'", "over Q"),
        ("chabauty --curve 'x^5 + 1' --rank 0 -p 5 --prec 3", "model is good"),
        ("chabauty --curve 'x^5 + 1' --rank 0 -p 2147483647 --prec 3", "memory"),
    ] {
        let outcome = run(line);
        assert!(outcome.status == 2 && outcome.out.is_empty() && outcome.err.contains(words), "{line}: {outcome:?}");
    }
}

#[test]
fn a_long_proof_reports_its_stages_and_can_be_cancelled() {
    let mut options = Options::default().with("rank", "2").unwrap().with("effort", "12").unwrap();
    options.on_progress(|stage, _| stage.is_empty());
    assert_eq!(Curve::parse("x^7 + 3").unwrap().compute("points", &[], &options).unwrap_err(), Error::Cancelled);
}
