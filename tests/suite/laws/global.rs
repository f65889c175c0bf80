//! The laws of Néron symbols and global heights, on random curves.

use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Curve, Value};
use rug::Rational;

const SHAPE: Shape = Shape { primes: &[3, 5, 7, 11], genera: &[1, 1, 2, 2, 2, 3], odd_degree: false };

fn samples(count: u64, shape: Shape) -> impl Iterator<Item = (Sample, Random)> {
    seeds(count)
        .map(move |seed| (Sample::new(seed, shape), Random(!seed)))
        .map(|(sample, random)| (sample.with_digits(sample.digits.clamp(4, 10)), random))
}

fn global(sample: &Sample, a: &[(i64, Piece)], b: &[(i64, Piece)]) -> Rational {
    lift(&sample.pairing("global", a, b, &[]))
}

#[test]
fn principal_divisors_have_height_zero() {
    for (sample, mut random) in samples(60, SHAPE) {
        let (principal, other) = ([(1, sample.principal(&mut random).1)], [(1, sample.pieces[0].clone())]);
        for second in [&principal, &other] {
            assert_eq!(global(&sample, &principal, second), 0, "{sample:?}");
        }
    }
}

#[test]
fn symbols_of_principal_divisors_are_valuations() {
    let checked = samples(60, SHAPE).map(|(sample, mut random)| {
        let ([divisor, _], (w, zeros)) = (sample.divisors(), sample.principal(&mut random));
        let Some(value) = function_value(&w, &divisor) else { return false };
        for q in [2, 3, 5] {
            let symbol = sample.run("symbol", &[&divisor_text(&divisor), &zeros.text()], &[("at", &q.to_string())]);
            assert_eq!(symbol, Value::Rational(valuation(&value, q).to_string()), "q = {q}, {sample:?}");
        }
        true
    });
    require_few_skips(10, checked);
}

/// Cantor's algorithm for n times a piece that is prime to f, in odd degree.
fn reduced_multiple(sample: &Sample, piece: &Piece, n: i64) -> Option<Piece> {
    let (f, mut v) = (&sample.f, piece.v.clone());
    let mut u = (0..n).fold(vec![1.into()], |power, _| mul(&power, &piece.u));
    for _ in 0..3 {
        v = divide(&scale(&add(&v, &mul(f, &inverse_mod(&v, &u)?)), (1, 2)), &u).1;
    }
    while u.len() > sample.genus + 1 {
        u = monic(&divide(&sub(f, &mul(&v, &v)), &u).0);
        v = divide(&scale(&v, -1), &u).1;
    }
    (u.len() > 1).then_some(Piece { u, v })
}

#[test]
fn reduced_multiples_scale_the_height() {
    let mut checked = 0;
    for (sample, mut random) in samples(60, Shape { odd_degree: true, ..SHAPE }) {
        let (piece, n) = (&sample.pieces[1], random.pick(&[2, 3, 4, 5]));
        let Some(multiple) = reduced_multiple(&sample, piece, n) else { continue };
        let divisor = [(1, piece.clone())];
        sample.assert_equal(&global(&sample, &[(1, multiple)], &divisor), &(global(&sample, &divisor, &divisor) * n));
        checked += 1;
    }
    assert!(checked > 30);
}

#[test]
fn the_model_changes_no_height_and_no_symbol() {
    require_few_skips(55, samples(60, SHAPE).map(|(sample, _)| sample.subspace == "unit-root"));
    for (sample, mut random) in samples(60, SHAPE).filter(|(sample, _)| sample.subspace == "unit-root") {
        let results = |sample: &Sample| {
            let [a, b] = sample.divisors().map(|divisor| divisor_text(&divisor));
            (sample.run("gram", &[&a, &b], &[]), ["2", "3", "7"].map(|q| sample.run("symbol", &[&a, &b], &[("at", q)])))
        };
        let moved = sample.randomly_moved(&mut random);
        assert_eq!(results(&sample), results(&moved), "{sample:?} {moved:?}");
    }
}

#[test]
fn the_listed_terms_are_the_local_height_and_the_symbols_and_add_up() {
    for (sample, _) in samples(30, SHAPE) {
        let divisor = sample.pieces[0].text();
        let settings = options(&[("subspace", &sample.subspace), ("explain", "true")], sample.p, sample.digits);
        let answer = sample.curve.compute("global", &[divisor[..].into(), divisor[..].into()], &settings).unwrap();
        let details = Value::Record(answer.details().to_vec());
        assert_eq!(details.get("at_p"), Some(&sample.run("local", &[&divisor, &divisor], &[("tangent", "x")])));
        let mut sum = lift(padic(details.get("at_p").unwrap()));
        for entry in details.get("away").unwrap().items() {
            let [q, symbol] = ["q", "symbol"].map(|name| entry.get(name).unwrap().to_string());
            if entry.get("is_prime") == Some(&Value::Boolean(true)) {
                assert_eq!(
                    sample.run("symbol", &[&divisor, &divisor], &[("tangent", "x"), ("at", &q)]).to_string(),
                    symbol
                );
            }
            sum -= symbol.parse::<Rational>().unwrap() * log(&q.parse().unwrap(), sample.p, sample.digits + 8);
        }
        sample.assert_equal(&sum, &lift(padic(answer.value())));
    }
}

/// Both large primes are nodes that the point passes through, with different depths, and they are never factored.
#[test]
fn composite_moduli_give_the_sum_of_their_primes_symbols() {
    let (q, r) = (1_000_000_007u64, 998_244_353u64);
    for (m, n) in [(1, 1), (1, 2), (3, 2)] {
        let y = power(q, m) * power(r, n);
        let (curve, point) = (Curve::parse(&format!("x^3 + x^2 + ({y})^2")).unwrap(), format!("(0, {y}) - inf"));
        let settings = options(&[("subspace", "algebraic"), ("tangent", "x")], 101, 6);
        let number = |operation| lift(padic(&compute(&curve, operation, &[&point, &point], &settings).unwrap()));
        let term = |q: u64| {
            let symbol =
                compute(&curve, "symbol", &[&point, &point], &settings.clone().with("at", &q.to_string()).unwrap())
                    .unwrap();
            symbol.to_string().parse::<Rational>().unwrap() * log(&q.into(), 101, 6)
        };
        assert_congruent(&number("global"), &(number("local") - term(2) - term(q) - term(r)), 101, 6, &(m, n));
    }
}

#[test]
fn no_generators_give_one_and_torsion_gives_zero() {
    let (curve, settings) = (Curve::parse("[0, -1, 1, 0, 0]").unwrap(), options(&[], 7, 6));
    assert_eq!(curve.regulator(&[], &settings).unwrap().to_string(), "1 + O(7^6)");
    let torsion = curve.divisor("(0, 0) - inf").unwrap();
    assert_eq!(curve.global_height(&torsion, &torsion, &settings).unwrap().to_string(), "O(7^6)");
    assert_eq!(curve.regulator(&[&torsion, &torsion], &settings).unwrap().to_string(), "O(7^6)");
}

/// 37a is supersingular at 2, 3, 17 and 19 (Cremona's tables).
#[test]
fn a_sweep_gives_each_regulator_and_the_reason_for_each_gap_on_any_number_of_threads() {
    let (curve, point) = (Curve::parse("[0, 0, 1, -1, 0]").unwrap(), ["(0, 0) - inf"]);
    let sweep = |threads| {
        compute(&curve, "sweep", &point, &options(&[("primes", "2..41"), ("threads", threads)], 5, 5)).unwrap()
    };
    let result = sweep("1");
    assert_eq!(result, sweep("3"));
    let skipped = r#"[[2, "not ordinary"], [3, "not ordinary"], [17, "not ordinary"], [19, "not ordinary"], [37, "bad reduction"]]"#;
    assert_eq!(result.get("skipped").unwrap().to_string(), skipped);
    let rows = result.get("regulators").unwrap().items();
    assert_eq!(rows.len(), 8);
    for row in rows {
        let p = row.get("p").unwrap().to_string().parse().unwrap();
        assert_eq!(row.get("regulator"), Some(&compute(&curve, "regulator", &point, &options(&[], p, 5)).unwrap()));
    }
}
