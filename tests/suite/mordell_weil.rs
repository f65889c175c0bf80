//! The group J(Q), by its laws and by curves whose groups are published.

use crate::command::run;
use padicheight::operations::{self, Order};
use padicheight::{Curve, Error, Options};

fn reduced(curve: &Curve, text: &str) -> String {
    operations::reduce(curve, &curve.divisor(text).unwrap(), &Options::default()).unwrap().value().text.clone()
}

/// The index of some divisors in what they saturate to, the bound, and the generators.
fn saturated(curve: &Curve, texts: &[String]) -> (String, u64, Vec<String>) {
    let divisors = Vec::from_iter(texts.iter().map(|text| curve.divisor(text).unwrap()));
    let found = operations::generators(curve, &Vec::from_iter(&divisors), &Options::default()).unwrap().value().clone();
    (found.index.to_string(), found.saturated_below, found.generators.into_iter().map(|class| class.text).collect())
}

/// Two independent classes on each kind of model: odd degree, and even degree with rational or conjugate points at infinity.
const MODELS: [(&str, &str, &str); 7] = [
    ("[0, 1, 1, -2, 0]", "(0, 0) - inf", "(1, 0) - inf"),
    ("x^4 + x^3 - 4*x^2 + 2*x + 1", "(0, 1) - (1 : 1 : 0)", "(1, 1) - (1 : 1 : 0)"),
    ("y^2 + (x^3 + x + 1)*y = x^5 - x", "(0, 0) - (1 : 0 : 0)", "(0, -1) - (1 : 0 : 0)"),
    ("2*x^6 + x^3 - 3*x + 1", "(0, 1) - (1, 1)", "(0, 1) - (1, -1)"),
    ("x^7 - x + 1", "(0, 1) - inf", "(1, 1) - inf"),
    ("x^8 + x^3 - 2*x + 1", "(0, 1) - (1 : 1 : 0)", "(1, 1) - (1 : -1 : 0)"),
    ("2*x^8 + x^3 - 3*x + 1", "(0, 1) - (1, 1)", "(0, 1) - (1, -1)"),
];

#[test]
fn a_reduced_class_reads_back_as_itself_and_keeps_its_height() {
    for (text, a, b) in MODELS {
        let (curve, options) =
            (Curve::parse(text).unwrap(), crate::numbers::options(&[("subspace", "algebraic")], 11, 6));
        for (m, n) in [(1, 0), (0, -1), (1, -1), (2, 1), (-3, 2), (4, 3)] {
            let sum = format!("{m}*({a}) + {n}*({b})");
            let class = reduced(&curve, &sum);
            assert_eq!(reduced(&curve, &class), class);
            assert_eq!(reduced(&curve, &format!("{sum} - ({class})")), "0", "{text}: {class}");
            let [first, second, other] = [&sum, &class, a].map(|text| curve.divisor(text).unwrap());
            assert_eq!(curve.global_height(&first, &other, &options), curve.global_height(&second, &other, &options));
        }
    }
}

#[test]
fn the_index_of_a_sublattice_is_its_determinant_with_dependent_classes_beside_it() {
    for (text, a, b) in MODELS {
        let curve = Curve::parse(text).unwrap();
        let (_, bound, basis) = saturated(&curve, &[a.into(), b.into()]);
        // On X₀⁺(67), no reduction tells any class from a double: see the limits in docs/guide/generators.md.
        let proved = if text == MODELS[2].0 { 2 } else { 1000 };
        assert_eq!((bound, basis.len()), (proved, 2), "{text}");
        let class = |[m, n]: [i64; 2]| reduced(&curve, &format!("{m}*({}) + {n}*({})", basis[0], basis[1]));
        for (rows, index) in
            [(&[[2, 0], [1, 3]][..], 6), (&[[5, 1], [1, -2]], 11), (&[[4, 2], [0, 0], [6, 0], [2, 2]], 4)]
        {
            let (found, bound, _) = saturated(&curve, &Vec::from_iter(rows.iter().copied().map(class)));
            assert_eq!((found, bound), (index.to_string(), proved), "{text}: {rows:?}");
        }
    }
}

#[test]
fn nothing_is_claimed_above_the_bound_and_a_large_multiple_is_never_written_out() {
    let line = |rest: &str| run(&format!("generators --curve '[0, 0, 1, -1, 0]' {rest}")).out;
    let multiple = reduced(&Curve::parse("[0, 0, 1, -1, 0]").unwrap(), "202*(0, 0) - 202*inf");
    assert!(line(&format!("'{multiple}' --saturate 101")).ends_with("index = 2\nsaturated_below = 101"));
    assert!(line(&format!("'{multiple}' --saturate 102")).ends_with("index = 202\nsaturated_below = 102"));
    assert!(line("'10^30*(0, 0) - 10^30*inf'").contains(&format!("index = 1{}\n", "0".repeat(30))));
    assert!(run("reduce --curve '[0, 0, 1, -1, 0]' '10^30*(0, 0) - 10^30*inf'").err.contains("past the limit"));
    assert_eq!(run("order --curve '[0, 0, 1, -1, 0]' '10^30*(0, 0) - 10^30*inf'").out, "infinite");
}

/// On y² = x^(2g+1) + 1 the point (0, 1) has order 2g + 1. On y² = x^(2g+2) + 1 the points at infinity differ by order g + 1.
#[test]
fn orders_and_torsion_in_any_genus() {
    let none = Options::default();
    for g in 1..6u32 {
        for (degree, class, order) in
            [(2 * g + 1, "(0, 1) - inf", 2 * g + 1), (2 * g + 2, "(1 : 1 : 0) - (1 : -1 : 0)", g + 1)]
        {
            let curve = Curve::parse(&format!("x^{degree} + 1")).unwrap();
            let found = operations::order(&curve, &curve.divisor(class).unwrap(), &none).unwrap();
            assert_eq!(found.value(), &Order::Finite(order.into()));
            assert!(operations::torsion(&curve, &none).unwrap().value()[0].is_divisible_u(order), "{degree}");
        }
    }
    // X₀(30) has the torsion [24, 4, 2] (Bruin and Najman).
    assert_eq!(run("torsion --curve 'y^2 + (-x^4 - x^3 - x^2)*y = 3*x^7 + 19*x^6 + 60*x^5 + 110*x^4 + 121*x^3 + 79*x^2 + 28*x + 4'").out, "[24, 4, 2]");
    // 11a2 is isogenous to a curve with 5-torsion, which no reduction can tell apart from it.
    let alone = run("torsion --curve '[0, -1, 1, -7820, -263580]'");
    assert_eq!((alone.out.as_str(), alone.err.as_str()), ("[]", ""));
    let bounded = run("torsion --curve '[[-6, 11, -19, 14, -9, 1], [1]]'");
    assert!(bounded.out == "[5]" && bounded.err.contains("injects into [15]"), "{bounded:?}");
}

#[test]
fn each_refusal_names_its_cause() {
    for (line, cause) in [
        ("generators --curve '[0, 1, 1, -2, 0]'", "no rank"),
        ("generators --curve '[0, 1, 1, -2, 0]' --rank 1", "too many"),
        ("generators --curve '[0, 0, 1, -1, 0]' --rank 2 --effort 1", "too few"),
        ("order --curve 'x^6 + 3' '(x - 1, 2)'", "half"),
        ("torsion --curve 'x^3 + 1 + O(7^5)'", "over Q"),
        ("torsion --curve 'x^3 + 1' --field 'a^2 + 3'", "over Q"),
        ("regulator --curve 'x^5 + 3' -p 7 --prec 2 --vector", "elliptic"),
    ] {
        let outcome = run(line);
        assert!(outcome.status == 2 && outcome.err.contains(cause), "{line}: {outcome:?}");
    }
    let (curve, options) =
        (Curve::parse("[0, 0, 1, -1, 0]").unwrap(), crate::numbers::options(&[("vector", "true")], 17, 3));
    assert!(matches!(curve.regulator(&[], &options), Err(Error::Invalid(_))));
}

/// The quartic and the scaled cubic are 37a again, which is supersingular at 2, 3, 17 and 19.
#[test]
fn the_vector_does_not_depend_on_the_model_and_a_sweep_skips_no_good_prime() {
    let sweep = |curve: &str| run(&format!("sweep --vector --rank 1 --primes 2..20 --prec 5 --curve '{curve}'")).out;
    let minimal = sweep("[0, 0, 1, -1, 0]");
    assert!(minimal.ends_with("skipped = []") && minimal.contains("[17, ["), "{minimal}");
    for model in ["x^4 - 4*x^3 + 4*x", "x^3 - 16*51^4*x + 16*51^6", "(3*x + 1)^4 - 4*x*(3*x + 1)^3 + 4*x^3*(3*x + 1)"] {
        assert_eq!(sweep(model), minimal, "{model}");
    }
}

/// The first value is PARI's. On y² + xy = x³ + q the reduction is split, and the two subspaces differ by 1/log q times a unit.
#[test]
fn a_tate_curve_is_known_as_one_however_deep_its_parameter() {
    let regulator = run("regulator --curve '[1, 0, 0, -5, 1]' -p 2 --prec 6 '(0, 1)' --subspace schneider");
    assert_eq!(regulator.out, "2 + 2^2 + 2^3 + 2^4 + O(2^6)");
    for (p, depth) in [(2, 3), (2, 200), (3, 20), (5, 40), (11, 300)] {
        let [schneider, unit_root] = ["schneider", "unit-root"].map(|name| {
            run(&format!("subspace --curve 'y^2 + x*y = x^3 + 7*{p}^{depth}' -p {p} --prec 6 --subspace {name}"))
        });
        assert!(schneider.status == 0 && unit_root.status == 0 && schneider.out != unit_root.out, "{p}: {schneider:?}");
    }
}
