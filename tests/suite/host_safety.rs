//! Limits, cancellation and sharing: what a long-running host relies on.

use crate::numbers::{compute, options};
use padicheight::{Curve, Error, Options};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const CURVE: &str = "x^5 - 23*x^3 + 18*x^2 + 40*x";
const DIVISORS: [&str; 2] = ["(-4, 24) - (1, 6)", "(5, 30) - (-2, 12)"];

#[test]
fn text_past_the_limits_is_refused() {
    let nested = |open: &str, close: &str| format!("{}x{}", open.repeat(100_000), close.repeat(100_000));
    for curve in [
        nested("(", ")"),
        nested("[", "]"),
        nested("2^", ""),
        nested("R!", ""),
        nested("\\frac ", ""),
        nested("O(", ")"),
        "1+".repeat(1 << 22),
        "9".repeat(1 << 20),
        "x^203 + 1".into(),
        "(x + 1)^100000".into(),
        "(x + y + z + 1)^500".into(),
        "((w - 1)*(x - 4)*(x - x*y))^55".into(),
        "(9^9999*x + 1)^200".into(),
        "x^5 + 2^1000000*2^1000000".into(),
        "x^5 + O(7^999999999999)".into(),
        "7^300000 + ".repeat(100_000) + "x^5",
        (2..3000).map(|n| format!("1/(3^9000 + {n}) + ")).collect::<String>() + "x^5",
    ] {
        let error = Curve::parse(&curve).err();
        assert!(matches!(error, Some(Error::Limit(_))), "{curve:.50}: {error:?}");
    }
    let curve = Curve::parse(CURVE).unwrap();
    for divisor in ["(1, 6) + ".repeat(5000) + "0", "2^300*((1, 6) - inf)".into(), "(x^500 + 3^500000, x^499)".into()] {
        assert!(matches!(curve.divisor(&divisor), Err(Error::Limit(_))), "{divisor:.50}");
    }
    assert!(matches!(
        compute(&curve, "integrate", &["y^9999", DIVISORS[0]], &options(&[], 11, 3)),
        Err(Error::Limit(_))
    ));
    assert!(matches!(compute(&curve, "regulator", &[DIVISORS[0]; 65], &options(&[], 11, 3)), Err(Error::Limit(_))));
}

/// Reading cannot be cancelled, so the search for a repeated factor has a limit on the size of its one long gcd.
#[test]
fn a_large_repeated_factor_is_found_within_the_limit_and_not_sought_past_it() {
    let dense: String = (0..90).map(|i| format!("({i}^40 + 3^{i})*x^{i} + ")).collect();
    let error = Curve::parse(&format!("({dense}1)*(x^9 + 5^50*x + 1)^2")).err().unwrap();
    assert!(error.to_string().contains("the curve is singular"), "{error}");
    let error = Curve::parse("(x^100 + 3^9000*x + 1)^2").err().unwrap();
    assert!(matches!(&error, Error::Limit(text) if text.contains("seem to share a root")), "{error}");
}

#[test]
fn cancelling_inside_arithmetic_is_an_ordinary_error() {
    let (curve, settings) = (Curve::parse(CURVE).unwrap(), cancelling(options(&[], 11, 5), &Arc::default()));
    assert_eq!(compute(&curve, "integrate", &["1/(x^200 + 2)^2", DIVISORS[0]], &settings), Err(Error::Cancelled));
}

#[test]
fn products_of_sizes_are_refused_before_any_work_and_the_cap_can_be_set() {
    let large = Curve::parse("x^201 + x + 1").unwrap();
    for (operation, inputs) in [
        ("frobenius", &[][..]),
        ("local", &["(0, 1) - inf", "anti(x^201 + x, -1)"]),
        ("subspace", &[]),
        ("psi", &["(0, 1) - inf"]),
    ] {
        let settings = options(&[("tangent", "x")], 4_294_967_291, 100_000);
        assert!(matches!(compute(&large, operation, inputs, &settings), Err(Error::Limit(_))), "{operation}");
    }
    let curve = Curve::parse(CURVE).unwrap();
    let reciprocity = options(&[("method", "reciprocity")], 1_000_003, 10);
    assert!(matches!(compute(&curve, "local", &DIVISORS, &reciprocity), Err(Error::Limit(_))));
    let capped = compute(&curve, "local", &DIVISORS, &options(&[("max-memory", "1")], 11, 10_000)).unwrap_err();
    assert!(capped.to_string().contains("the option max-memory"), "{capped}");
}

/// The least cap that is enough on one thread is enough on many.
#[test]
fn threads_do_not_change_what_is_refused_for_memory() {
    for (p, digits) in [(1_000_003, 5), (100_000_007, 2), (7, 3000)] {
        let is_answered = |megabytes: u64, threads: &str| {
            let settings = options(&[("max-memory", &megabytes.to_string()), ("threads", threads)], p, digits);
            match compute(&Curve::parse("x^3 - 5*x + 1").unwrap(), "frobenius", &[], &settings) {
                Err(Error::Limit(_)) => false,
                outcome => outcome.is_ok(),
            }
        };
        let least = (1..200).find(|&megabytes| is_answered(megabytes, "1")).unwrap();
        assert!(is_answered(least, "64") && (least == 1 || !is_answered(least - 1, "64")), "p = {p}, {least} MB");
    }
}

fn cancelling(mut settings: Options, calls: &Arc<AtomicUsize>) -> Options {
    let (calls, caller) = (calls.clone(), std::thread::current().id());
    settings.on_progress(move |stage, fraction| {
        assert!(!stage.is_empty() && (0.0..=1.0).contains(&fraction) && std::thread::current().id() == caller);
        calls.fetch_add(1, Relaxed) < 2
    });
    settings
}

#[test]
fn each_kind_of_long_work_can_be_cancelled_and_leaves_the_curve_usable() {
    let curve = Curve::parse(CURVE).unwrap();
    for (operation, p, digits, settings) in [
        ("local", 11, 8000, &[][..]),
        ("local", 11, 20000, &[("subspace", "algebraic")]),
        ("local", 4_294_967_291, 10, &[]),
        ("local", 4_294_967_291, 10, &[("threads", "2")]),
        ("local", 1009, 10, &[("method", "reciprocity")]),
        ("sweep", 11, 10, &[("primes", "3..900000"), ("threads", "2")]),
    ] {
        let calls = Arc::default();
        assert_eq!(
            compute(&curve, operation, &DIVISORS, &cancelling(options(settings, p, digits), &calls)),
            Err(Error::Cancelled)
        );
        assert!(calls.load(Relaxed) >= 3);
        assert_eq!(
            compute(&curve, "local", &DIVISORS, &options(&[], 11, 5)).unwrap().to_string(),
            crate::command::PAPER_HEIGHT
        );
    }
}

#[test]
fn a_divisor_serves_any_handle_of_its_curve_and_no_other() {
    let [first, second] = DIVISORS.map(|text| Curve::parse(CURVE).unwrap().divisor(text).unwrap());
    let height = |curve: &str| Curve::parse(curve).unwrap().local_height(&first, &second, &options(&[], 11, 5));
    assert_eq!(height(CURVE).unwrap().to_string(), crate::command::PAPER_HEIGHT);
    assert!(height("x^5 + 3").unwrap_err().to_string().contains("another curve"));
}

#[test]
fn a_small_stack_holds_the_deepest_text_and_every_operation() {
    let work = || {
        for (opening, closing) in [("(", ")"), ("1*(0 + ", ")"), ("R!", ""), ("\\frac{", "}{1}")] {
            let deep = |inner: &str| format!("{}{inner}{}", opening.repeat(48), closing.repeat(48));
            let curve = Curve::parse(&format!("x^5 - 23*x^3 + 18*x^2 + {}*x", deep("40"))).unwrap();
            let first = format!("(-4, {}) - (1, 6)", deep("24"));
            let height = compute(&curve, "local", &[&first, DIVISORS[1]], &options(&[("log-p", &deep("0"))], 11, 5));
            assert_eq!(height.unwrap().to_string(), crate::command::PAPER_HEIGHT);
        }
        let deepest = |inner: &str| format!("{}{inner}{}", "(".repeat(97), ")".repeat(97));
        let curve = Curve::parse(&deepest(CURVE)).unwrap();
        let settings =
            options(&[("field", &deepest("a^2 + 1")), ("subspace", &deepest("[0, 0, 1, 0; 0, 0, 0, 1]"))], 11, 3);
        compute(&curve, "integrate", &[&deepest("x"), &deepest(DIVISORS[0])], &settings).unwrap();
        padicheight::OPERATIONS.iter().for_each(|operation| _ = crate::operations::example(operation, &[]).unwrap());
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

/// The callback is not even reached: had the work begun, it would have cancelled it.
#[test]
fn a_frobenius_matrix_that_is_too_large_is_refused_before_the_ladder_runs() {
    let (curve, divisors) = (Curve::parse("x^3 - 5*x").unwrap(), ["(-1, 2) - (-1, -2)", "(5, 10) - (5, -10)"]);
    for (operation, count) in [("local", 2), ("global", 2), ("regulator", 1), ("eta", 1)] {
        for field in [&[][..], &[("field", "a^2 - 11")]] {
            let settings = cancelling(options(field, 1_000_000_009, 9000), &Arc::default());
            assert!(
                matches!(compute(&curve, operation, &divisors[..count], &settings), Err(Error::Limit(_))),
                "{operation}"
            );
        }
    }
}

#[test]
fn a_search_on_huge_coefficients_and_the_setting_up_of_a_field_can_be_cancelled() {
    let mut settings = cancelling(Options::default().with("rank", "2").unwrap(), &Arc::default());
    let curve = Curve::parse("x^6 + (3^20000 + 2)*x^2 + 1").unwrap();
    assert_eq!(compute(&curve, "points", &[], &settings), Err(Error::Cancelled));
    // Modulo every prime it has factors of degree at most 2, whose products must all be tried.
    let field = [1, -136, 6476, -141_912, 1_513_334, -7_453_176, 13_950_764, -5_596_840, 46225].iter().zip(0..);
    let field = field.map(|(c, i)| format!("({c})*3^{}*a^{}", 600 * i, 16 - 2 * i)).collect::<Vec<_>>().join(" + ");
    assert_eq!(settings.set("field", &field), Err(Error::Cancelled));
}
