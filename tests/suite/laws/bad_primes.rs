//! Heights at primes of bad reduction, and at 2.

use crate::command::run;
use crate::laws::generate::*;
use crate::laws::local::*;
use crate::laws::toolbox::logarithmic_form;
use crate::numbers::*;
use padicheight::Curve;
use rug::Rational;

const BAD: Shape = Shape { primes: &[2, 2, 2, 3, 3, 5, 7, 13], genera: &[1, 1, 2, 2, 2, 3, 4], odd_degree: false };

fn sample(seed: u64) -> Sample {
    let sample = Sample::at_a_bad_prime(seed, BAD);
    sample.with_digits(sample.digits.min(12))
}

/// Each law, with the percentage of samples that it may skip, gets so many samples of its own.
#[track_caller]
fn require_laws(laws: &[(Law, usize)], count: u64, sample: impl Fn(u64) -> Sample) {
    for (index, &(law, percent)) in laws.iter().enumerate() {
        let own = |seed: u64| sample(laws.len() as u64 * seed + index as u64);
        require_few_skips(percent, seeds(count).map(|seed| law(&own(seed), &mut Random(!seed))));
    }
}

#[test]
fn the_laws_of_the_local_height_hold() {
    let laws: [(Law, usize); 6] = [
        (additivity, 0),
        (symmetry, 0),
        (principal_divisors, 10),
        (change_of_model, 85),
        (truncation, 0),
        (|sample, random| perturbation(sample, random).is_some(), 85),
    ];
    require_laws(&laws, 60, sample);
}

/// Over an unramified and a ramified quadratic field, the trace of the height is twice that over Q_p.
fn base_change(sample: &Sample, random: &mut Random) -> bool {
    let ([first, second], p) = (sample.divisors(), sample.p);
    let non_residue = if p == 2 { 5 } else { (2..p).find(|&n| square_root(&n.into(), p, 1).is_none()).unwrap() };
    let field = format!("a^2 - {}", random.pick(&[p, non_residue]));
    let traced = sample.pairing("local", &first, &second, &[("field", &field)]);
    sample.assert_equal(&lift(&traced), &(sample.height(&first, &second) * 2));
    true
}

#[test]
fn the_laws_hold_at_thick_nodes_and_in_deep_clusters() {
    let shape = Shape { primes: &[2, 3, 5, 13, 101], genera: &[1, 2, 2, 3], odd_degree: false };
    let laws: [(Law, usize); 7] = [
        (additivity, 0),
        (symmetry, 0),
        (principal_divisors, 10),
        (change_of_model, 65),
        (truncation, 0),
        (logarithmic_form, 20),
        (base_change, 0),
    ];
    require_laws(&laws, 20, |seed| Sample::with_deep_clusters(seed, shape));
}

/// With an inexact x, every point is climbed on the minimal model.
fn agrees_with_the_minimal_model(sample: &Sample, _: &mut Random) -> bool {
    let exact = sample.divisors().map(|divisor| divisor_text(&divisor));
    let blurred = exact.clone().map(|text| text.replacen(", ", &format!(" + O({}^900), ", sample.p), 1));
    for (operation, inputs) in [("local", 0..2), ("eta", 0..1), ("integrals", 1..2)] {
        let on = |texts: &[String]| sample.run(operation, &texts.iter().map(|text| &text[..]).collect::<Vec<_>>(), &[]);
        assert_eq!(on(&exact[inputs.clone()]), on(&blurred[inputs]), "{operation} {sample:?}");
    }
    true
}

#[test]
fn the_laws_hold_for_points_that_are_climbed_on_the_models_of_their_own_discs() {
    let shape = Shape { primes: &[2, 3, 5, 13, 101], genera: &[2, 2, 2, 3], odd_degree: false };
    let laws: [(Law, usize); 7] = [
        (additivity, 0),
        (symmetry, 0),
        (principal_divisors, 10),
        (truncation, 0),
        (logarithmic_form, 20),
        (base_change, 0),
        (agrees_with_the_minimal_model, 0),
    ];
    require_laws(&laws, 12, |seed| Sample::with_points_in_a_cluster(seed, shape));
}

/// The point (r, 0) of y² + xy = (x − r)(x² + s) lies at the node. The values are PARI's formal logarithm of a multiple of
/// it, over the multiplier.
#[test]
fn the_logarithm_of_a_point_at_a_thick_node_is_paris() {
    for (p, a, b, expected) in [
        (5, 1, 198, "4*5^2 + 4*5^3 + 5^4 + 3*5^5 + O(5^6)"),
        (13, 47, 110, "2*13^2 + 5*13^3 + 3*13^4 + O(13^6)"),
        (3, 2, 79, "3^-3 + 3^-2 + 2*3^-1 + 3 + 3^2 + 2*3^3 + 3^4 + 3^5 + O(3^6)"),
        (2, 5, 66, "2^2 + 2^3 + O(2^6)"),
    ] {
        let (r, s) = (format!("7*{p}^{a}"), format!("11*{p}^{b}"));
        let line = format!("integrals --curve '[1, -{r}, 0, {s}, -{r}*{s}]' -p {p} --prec 6 --holomorphic '({r}, 0)'");
        assert_eq!(run(&line).out, format!("[{expected}]"));
    }
}

#[test]
fn the_global_height_is_a_pairing_of_classes_and_ignores_the_branch() {
    for seed in seeds(50) {
        let (sample, mut random) = (sample(seed), Random(!seed));
        let ([first, second], principal) = (sample.divisors(), [(1, sample.principal(&mut random).1)]);
        assert_eq!(lift(&sample.pairing("global", &principal, &first, &[])), 0, "{sample:?}");
        let height = sample.pairing("global", &first, &second, &[]);
        assert_eq!(height, sample.pairing("global", &second, &first, &[("log-p", "5")]), "{sample:?}");
        // The local height has the symbol at p as its coefficient of log p, which the global one takes off again.
        let texts = [&first, &second].map(|divisor| divisor_text(divisor));
        let symbol = sample.run("symbol", &[&texts[0], &texts[1]], &[("at", &sample.p.to_string())]);
        let slope = lift(&sample.pairing("local", &first, &second, &[("log-p", "1")])) - sample.height(&first, &second);
        sample.assert_equal(&slope, &symbol.to_string().parse().unwrap());
    }
}

/// y² = v² + c·u·u′·…, with factors of degree 2, and no point over Q_p or any extension of odd degree.
#[test]
fn a_curve_with_no_divisor_of_odd_degree_obeys_the_laws() {
    let mut checked = Vec::new();
    for seed in seeds(400) {
        let (mut random, p) = (Random(seed), [3, 5, 7][seed as usize % 3]);
        let quadratic = |random: &mut Random| [random.poly(2, 9), vec![1.into()]].concat();
        let (u, v) = (quadratic(&mut random), random.poly(3, 9));
        // f is p times a form with no root modulo p, and its zeros of y − v are u and its cofactor.
        let f = add(&scale(&mul(&v, &v), p * p), &scale(&mul(&u, &quadratic(&mut random)), p));
        let has_root = (0..p).any(|x| valuation(&evaluate(&f, &x.into()), p) > 1);
        let (v, Ok(curve)) = (scale(&v, p), Curve::parse(&text(&f))) else { continue };
        let other = monic(&divide(&sub(&f, &mul(&v, &v)), &u).0);
        let pieces = [u, other].map(|u| Piece { v: divide(&v, &u).1, u }).to_vec();
        if has_root || !pieces[0].is_coprime_to(&pieces[1]) || checked.len() == 20 {
            continue;
        }
        let sample = Sample { seed, p, digits: 6, genus: 1, f, v, pieces, curve, subspace: "algebraic".into() };
        let (divisor, (w, zeros)) = (difference(&sample.pieces[0], &sample.pieces[1]), sample.principal(&mut random));
        let value = function_value(&w, &divisor);
        checked.push(value.is_some());
        if let Some(value) = value {
            sample.assert_equal(&sample.height(&[(1, zeros)], &divisor), &log(&value, p, 6));
        }
    }
    assert_eq!(checked.len(), 20);
    require_few_skips(20, checked);
}

/// Each cluster hides an elliptic curve with about p or p² points: one rational, two conjugate, and two of depth ½, with
/// six roots and with four. The curve is y² = v² + (u − c)·w, where u is small on the cluster, so the piece (u − c, v) lies
/// on that component.
#[test]
fn hidden_components_are_counted_at_a_large_prime() {
    const P: i64 = 1_000_003;
    let poly = |a: &[i64]| a.iter().map(|&c| Rational::from(c)).collect::<Poly>();
    for (p, factor, v, w) in [
        (
            P,
            poly(&[-2 * P * P, 1]),
            vec![power(P as u64, 3) * 5],
            mul(&[power(P as u64, 4), 0.into(), 1.into()], &poly(&[1, 1, 1])),
        ),
        (1019, poly(&[1 - 2 * 1019 * 1019, 0, 1]), vec![power(1019, 3) * 5], poly(&[1 + 1019i64.pow(4), 0, 2, 0, 1])),
        (P, poly(&[-2 * P, 0, 1]), poly(&[5 * P * P]), poly(&[P * P * P, 0, 0, 0, P])),
        (P, poly(&[-2 * P, 0, 1]), poly(&[0, 5 * P]), mul(&poly(&[P * P, 0, P]), &poly(&[1, 1, 1]))),
    ] {
        let (p, piece) = (p as u64, Piece { u: factor, v: v.clone() });
        let f = add(&mul(&v, &v), &mul(&piece.u, &w));
        let curve = Curve::parse(&text(&f)).unwrap();
        let sample =
            Sample { seed: 0, p, digits: 3, genus: 2, f, v, pieces: Vec::new(), curve, subspace: "algebraic".into() };
        let (divisor, (w, zeros)) = (difference(&piece, &piece.opposite()), sample.principal(&mut Random(1)));
        sample
            .assert_equal(&sample.height(&[(1, zeros)], &divisor), &log(&function_value(&w, &divisor).unwrap(), p, 3));
    }
}

#[test]
fn the_default_at_a_split_prime_says_that_sage_and_pari_print_schneiders_height() {
    let line = |curve: &str, rest: &str| run(&format!("regulator --curve '{curve}' --prec 4 {rest}"));
    assert!(line("[0, 1, 0, -55, -150]", "-p 5 '(-5, 5)'").err.contains("--subspace schneider"));
    assert_eq!(line("[0, 1, 0, -55, -150]", "-p 5 '(-5, 5)' --subspace unit-root").err, "");
    assert_eq!(line("[0, 1, 1, -6211, -530909]", "-p 5 '(107, 202)'").err, "");
    // At a non-split prime Schneider's height is the unit-root one.
    let non_split =
        |subspace: &str| line("[0, 1, 1, -6211, -530909]", &format!("-p 5 '(107, 202)' --subspace {subspace}"));
    assert_eq!((non_split("schneider").status, non_split("schneider").out), (0, non_split("unit-root").out));
}

#[test]
fn what_has_no_meaning_at_a_bad_prime_is_refused_with_the_cause() {
    for (line, cause) in [
        ("frobenius --curve '[0, 0, 1, -1, 0]' -p 37 --prec 2", "bad reduction at 37"),
        ("charpoly --curve 'x^3 - 5*x' -p 2", "bad reduction at 2"),
        ("ordinary --curve 'x^3 - 5*x' -p 5", "bad reduction at 5"),
        ("subspace --curve 'x^3 - 5*x' -p 5 --prec 2", "--subspace algebraic"),
        ("subspace --curve '[0, 0, 1, -1, 0]' -p 2 --prec 2", "not ordinary"),
        // One node, and a supersingular elliptic curve as the normalisation.
        ("subspace --curve '(x^3 + x)*(x - 1)^2 + 7' -p 7 --prec 2", "Hasse-Witt"),
        ("integrals --curve 'x^3 - 5*x' -p 5 --prec 2 '(-1, 2) - (-1, -2)' --verify", "odd prime of good reduction"),
        ("expand --curve 'x^3 - 5*x' -p 2 --prec 2 '(-1, 2) - (-1, -2)' '(5, 10)'", "odd prime of good reduction"),
    ] {
        let outcome = run(line);
        assert!(outcome.status == 2 && outcome.err.contains(cause), "{line}: {outcome:?}");
    }
}

#[test]
fn a_nodal_subspace_that_is_too_large_is_refused() {
    let outcome = run("subspace --curve '(x^2 + x)^2*(x + 3) + 7' -p 7 --prec 20000 --max-memory 20");
    assert!(outcome.err.contains("the unit-root subspace needs about"), "{outcome:?}");
}

#[test]
fn a_sweep_takes_bad_primes_only_when_asked() {
    let line = "sweep --curve '[0, 0, 1, -1, 0]' --primes 37..37 --prec 5 '(0, 0)'";
    let regulator = run("regulator --curve '[0, 0, 1, -1, 0]' -p 37 --prec 5 '(0, 0)'").out;
    assert_eq!(run(line).out, "regulators = []\nskipped = [[37, \"bad reduction\"]]");
    assert_eq!(run(&format!("{line} --bad-primes")).out, format!("regulators = [[37, {regulator}]]\nskipped = []"));
}
