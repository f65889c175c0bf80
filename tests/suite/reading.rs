//! Text that could be taken for another question: it gets the right answer, a note, or a refusal.

use crate::command::{Outcome, PAPER, PAPER_DIVISORS, PAPER_HEIGHT, run, run_words};

const X067: &str = "y^2 + (x^3 + x + 1)*y = x^5 - x";
/// The p-adic BSD prediction for X0+(67), from Sage's overconvergent modular symbols.
const X067_REGULATOR: &str = "6*11^2 + 3*11^3 + 7*11^4 + 8*11^5 + 3*11^6 + 9*11^7 + O(11^8)";
/// Of 389a at 5, from PARI's ellpadicheightmatrix.
const RANK_TWO: &str = "5^2 + 2*5^3 + 2*5^4 + 4*5^5 + 3*5^6 + 4*5^7 + O(5^8)";

fn words(words: &[&str]) -> Outcome {
    run_words(&words.iter().map(|&word| word.into()).collect::<Vec<_>>(), b"")
}

fn regulator(curve: &str, p: &str, rest: &[&str]) -> Outcome {
    words(&[&["regulator", "--curve", curve, "-p", p, "--prec", "8"], rest].concat())
}

#[track_caller]
fn assert_quiet(outcome: &Outcome, expected: &str, context: &str) {
    assert_eq!((&outcome.out[..], &outcome.err[..]), (expected, ""), "{context}");
}

#[track_caller]
fn assert_noted(outcome: &Outcome, words: &str) {
    assert!(outcome.status == 0 && outcome.err.starts_with("note: ") && outcome.err.contains(words), "{outcome:?}");
}

#[track_caller]
fn assert_refused(outcome: &Outcome, words: &str) {
    assert!(outcome.status == 2 && outcome.out.is_empty() && outcome.err.contains(words), "{words}: {outcome:?}");
}

#[test]
fn lists_of_generators_as_each_host_prints_them() {
    for list in [
        "[[-1, 1], [0, 0]]",
        "%4 = [[-1, 1]~, [0, 0]~]",
        "((-1 : 1 : 1), (0 : -1 : 1))",
        "[ (-1 : 1 : 1),\n(0 : 0 : 1) ]",
        "{@ (-1 : 1 : 1), (0 : 0 : 1) @}",
        "[* E![-1, 1], E![0, 0] *]",
        "EllipticCurvePoint{QQFieldElem}[(-1 : 1 : 1), (0 : 0 : 1)]",
        r"\left(-1, 1\right), \left(0, 0\right)",
        "[[-1, 1, 1], [0, 0, 1]]",
        "[E(-1, 1), E([0, 0])]",
        "[E(-1, 1, 1) - E(0), [[0, 0], [0]]]",
    ] {
        assert_quiet(&regulator("[0, 1, 1, -2, 0]", "5", &["--generators", list]), RANK_TWO, list);
    }
    let one = regulator("[0, 0, 1, -1, 0]", "5", &["(0, 0) - inf"]).out;
    for list in ["[[0, 0]]", "[0, 0]", "((0 : 0 : 1),)", "(0, 0) - inf"] {
        assert_quiet(&regulator("[0, 0, 1, -1, 0]", "5", &["--generators", list]), &one, list);
    }
    assert_quiet(&regulator("[0, 0, 1, -1, 0]", "5", &["--generators", "[]"]), "1 + O(5^8)", "rank 0");
    assert_refused(&regulator(X067, "11", &["--generators", "[]", "0"]), "beside --generators");
}

#[test]
fn a_list_as_the_only_input_stays_one_divisor_and_names_the_option() {
    let difference = regulator("[0, 1, 1, -2, 0]", "5", &["(-1, 1) - (0, 0)"]);
    let listed = regulator("[0, 1, 1, -2, 0]", "5", &["[[-1, 1], [0, 0]]"]);
    assert_noted(&listed, "--generators");
    assert_quiet(&difference, &listed.out, "P - Q");
    assert!(regulator("[0, 1, 1, -2, 0]", "5", &["--json", "[[-1, 1], [0, 0]]"]).out.contains("use --generators\"}"));
    assert_quiet(&regulator("[0, 1, 1, -2, 0]", "5", &["[[1, [-1, 1]], [-1, [0, 0]]]"]), &listed.out, "a sum");
    assert_refused(&regulator("[0, 0, 1, -7, 6]", "5", &["[[1, 0], [2, 0], [0, 2]]"]), "--generators");
}

#[test]
fn generators_as_lmfdb_shows_and_stores_them() {
    let table = "Generator\tD_0\tHeight\tOrder\n\
                 (0 : 0 : 1) - (1 : 0 : 0)\tz x\t=\t0,\ty\t=\t-z^3 + z^3 - x^3\t0.0480\t∞\n\
                 (0 : -1 : 1) - (1 : 0 : 0)\tzx\t=\t0,\ty\t=\t-x^3 - z^3\t0.1\t∞";
    for list in [
        table,
        "z x = 0, y = -x^3\nz x = 0, y = -x^3 - z^3",
        "[(z x = 0, y = -x^3), (xz = 0, y = -x^3 - z^3) - D_inf]",
        "[[[[0,1],[1,1],[0,1]],[[0,1],[0,1],[0,1],[-1,1]]],[[[0,1],[1,1],[0,1]],[[-1,1],[0,1],[0,1],[-2,2]]]]",
        "[(x, 0 : 0), (x, -1 : 0)]",
    ] {
        assert_quiet(&regulator(X067, "11", &["--generators", list]), X067_REGULATOR, list);
    }
    let torsion = regulator("x^5 + 1", "11", &["--generators", "(0 : 1 : 1) - (1 : 0 : 0)  z x = 0, y = z^3  0  5"]);
    assert_noted(&torsion, "finite order");
    assert_eq!(torsion.out, "1 + O(11^8)");
    // The two points with x² + x + 1 = 0 on y² = x⁶ + 3 have y = 2.
    let height = |divisor| regulator("x^6 + 3", "7", &["--subspace", "algebraic", divisor]);
    for row in [
        "D_0 - (1 : -1 : 0) - (1 : 1 : 0)\tx^2 + xz + z^2\t=\t0,\ty\t=\t2z^3",
        r"D_0 - D_\infty, where D_0: x^2 + xz + z^2 = 0, 3y = 6z^3",
        "[[[1,1],[1,1],[1,1]],[[2,1],[0,1],[0,1],[0,1]]]",
    ] {
        assert_quiet(&height(row), &height("(x^2 + x + 1, 2)").out, row);
    }
    assert_refused(&height("D_0 - 2*(1 : 1 : 0)  x^2 + xz + z^2 = 0, y = 2z^3"), "not the D_0 - D_inf");
    assert_refused(&height("D_0 - D_inf"), "whole row");
}

#[test]
fn the_base_of_a_curve_is_accepted_refused_or_named() {
    let charpoly = |curve: &str| words(&["charpoly", "-p", "7", "--curve", curve]);
    // From PARI's hyperellcharpoly.
    let expected = "[1, 3, 7, 21, 49]";
    for base in [
        "Q",
        "ℚ",
        r"\mathbb{Q}",
        "the rationals",
        "Integer Ring",
        "Q_7",
        "Qp(7)",
        "7-adic field",
        "Field of 7-adic numbers",
        "7-adic Field with floating precision 6",
        "7-adic ring mod 7^6",
        "GF(7)",
        "F_7",
        r"\mathbb{F}_{7}",
        "𝔽₇",
        "Finite field of size 7",
        "prime field of characteristic 7",
    ] {
        assert_quiet(&charpoly(&format!("y^2 = x^5 + x + 3 over {base}")), expected, base);
    }
    for curve in [
        "Mod(1, 7)*x^5 + Mod(1, 7)*x + Mod(3, 7)",
        "y^2 = 7*x^6 + x^5 + x + 3 over GF(7)",
        "K := GF(7); R<x> := PolynomialRing(K); C := HyperellipticCurve(x^5 + x + 10);",
        "R.<x> = GF(7)[]\nC = HyperellipticCurve(x^5 + x + 3)",
    ] {
        assert_quiet(&charpoly(curve), expected, curve);
    }
    assert_quiet(&charpoly("EllipticCurve(GF(7), [1, 3])"), "[1, -2, 7]", "a field as an argument");
    for base in [
        "F_49",
        "GF(7^2)",
        "Q[sqrt(5)]",
        "Q_49",
        "Cyclotomic Field of order 3 and degree 2",
        "Algebraic Field",
        "R",
        "Z/15Z",
        "7-adic Unramified Extension Field in a",
        "Finite Field in a of size 7^2",
    ] {
        assert_refused(&charpoly(&format!("y^2 = x^5 + x + 3 over {base}")), base);
        assert_refused(&charpoly(&format!("Hyperelliptic Curve over {base} defined by y^2 = x^5 + x + 3")), base);
    }
    for (curve, cause) in [
        ("x^5 + x + 3 over GF(5)", "F_5, but p = 7"),
        ("x^5 + x + 3 over Q_5", "Q_5, but p = 7"),
        ("x^3 + 7^6 over F_7", "singular"),
        ("Mod(1, 49)*x^5 + 3", "another field"),
        ("R<x> := PolynomialRing(CyclotomicField(3)); C := HyperellipticCurve(x^5 + x + 3);", "has 2 above 7"),
    ] {
        assert_refused(&charpoly(curve), cause);
    }
    // Over F_49, by PARI's hyperellcharpoly.
    for curve in
        ["y^2 = x^5 + x + 3 over Q(i)", "K.<a> = NumberField(t^2 + 1); R.<x> = K[]; HyperellipticCurve(x^5 + x + 3)"]
    {
        assert_quiet(&charpoly(curve), "[1, 5, 21, 245, 2401]", curve);
    }
    for (curve, words) in [
        ("y^2 = x^5 + x + 3 over K", "'K'"),
        ("C := HyperellipticCurve(x^5 + x + 3); C := QuadraticTwist(C, -1);", "QuadraticTwist"),
        ("Twist of the curve defined by y^2 = x^5 + x + 3", "Twist"),
        ("x^5 + x + 3 - a^2", "'a'"),
        ("x^5 + x + 3 over 7-adic Field with capped relative precision 6", "read as exact"),
    ] {
        assert_noted(&charpoly(curve), words);
    }
}

#[test]
fn a_base_that_hides_its_precision_still_limits_the_digits() {
    let curve = "Hyperelliptic Curve over 11-adic Field with floating precision 6 defined by y^2 = x^5 + \
                 (10 + 8*11 + 10*11^2 + 10*11^3 + 10*11^4 + 10*11^5)*x^3 + (7 + 11)*x^2 + (7 + 3*11)*x";
    let outcome = run(&format!("local --curve '{curve}' -p 11 --prec 9 {PAPER_DIVISORS}"));
    assert_noted(&outcome, "only precision 4");
    assert_eq!(outcome.out, "6*11^-1 + 7 + 6*11 + 2*11^2 + O(11^4)");
}

#[test]
fn a_foreign_variable_and_sages_zero_are_named() {
    let global =
        |curve: &str, divisor: &str| run(&format!("global --curve '{curve}' -p 11 --prec 4 '{divisor}' '{divisor}'"));
    assert_noted(&global("x^5 + 1", "(a, 1)"), "'a'");
    assert_noted(&global("x^5 + 1", "(x, 1 + a)"), "'a'");
    assert_refused(&global("x^5 + 1", "(a, 2)"), "algebraic number");
    assert_noted(&global("x^5 + 1", "(1, 0)"), "Sage's zero");
    // On 37a it is twice the generator.
    let (point, twice) = (global("[0, 0, 1, -1, 0]", "(1, 0)"), global("[0, 0, 1, -1, 0]", "2*((0, 0) - inf)"));
    assert_noted(&point, "that point less infinity");
    assert_quiet(&twice, &point.out, "2P");
    assert_refused(&global("x^6 + 3", "(1, 2)"), "degree 1");
    assert_refused(&global("[0, 0, 1, -1, 0]", "n(0, 0)"), "not a variable");
}

#[test]
fn forms_with_their_differential() {
    let integrate = |form: &str| run(&format!("integrate {PAPER} '{form}' '(5, 30) - (-2, 12)'"));
    for form in
        ["x dx/2y", "xdx/2y", "x*dx/(2y)", r"\frac{x\,dx}{2y}", "(x - 1) dx/2y + dx/2y", "x(x - 1) dx/2(x - 1)y"]
    {
        assert_quiet(&integrate(form), &integrate("x/(2*y)").out, form);
    }
    assert_noted(&integrate("x + dx"), "dx is not a factor");
    assert_noted(&run("integrate --curve [0,0,1,-1,0] -p 5 --prec 3 dx/2y '(2, 2) - (2, -3)'"), "2*y + h(x)");
}

#[test]
fn slips_at_the_command_line_get_their_own_hint() {
    assert_refused(&run(&format!("local {PAPER} -prec 5 {PAPER_DIVISORS}")), "write --prec");
    for curve in ["x^5 - 23*x^3 + 18*x^2 + 40*x", "x^3+1 -5*x", "[0, 0, 1, -1, 0]", "y^2 = x^3 + 1"] {
        assert_refused(&run(&format!("regulator --curve {curve} -p 11 --prec 5")), "whole curve in quotes");
    }
    assert_refused(&run("cup --curve x^3+1 --json=no"), "true or false");
    assert_quiet(&run(&format!("local {PAPER} {PAPER_DIVISORS} --json=false")), PAPER_HEIGHT, "--json=false");
    let help = run("help charpoly").out;
    assert!(help.contains("-p P") && !help.contains("--prec") && !help.contains("--generators"), "{help}");
    assert!(run("help regulator").out.contains("--generators"));
}

#[test]
fn a_sweep_takes_a_list_of_primes_as_a_list() {
    let sweep = |primes: &str| run(&format!("sweep --curve [0,0,1,-1,0] --prec 3 --primes '{primes}' (0,0)"));
    assert!(sweep("13, 5,17").out.starts_with("regulators = [[13, ") && !sweep("13, 5,17").out.contains("[7, "));
    assert_refused(&sweep("5,15"), "15 in --primes is not a prime");
    assert_refused(&sweep("[5, 13]"), "5,7,13");
}

#[test]
fn an_error_in_a_batch_has_its_line_and_the_format_asked_for() {
    let lines = b"# a comment\ncup\ncup --fast --json\ncup --json=false\n";
    let plain = "error: line 2: the curve is missing";
    let printed = run_words(&["batch".into()], lines).out;
    let kinds: Vec<bool> = printed.lines().map(|line| line.starts_with('{')).collect();
    assert!(printed.starts_with(plain) && kinds == [false, true, false], "{printed}");
    let printed = run_words(&["batch".into(), "--json".into()], lines).out;
    let first: serde_json::Value = serde_json::from_str(printed.lines().next().unwrap()).unwrap();
    assert!(first["line"] == 2 && first["error"].as_str().unwrap().starts_with("the curve is missing"));
    assert!(printed.lines().last().unwrap().starts_with("error: line 4: "));
}

/// Each spelling gives what the plain one after it gives.
#[test]
fn latex_fields_and_constructors_are_read_as_their_plain_spellings() {
    let (golden, sextic) = ("--field 'a^2 - a - 1' --curve '[1, a + 1, a, a, 0]'", "--curve '[x^2 + x, x^3 + 1]'");
    let root = "--field 'a^2 - 5' --curve 'x^3 + a*x + 1'";
    for (pasted, plain) in [
        (r"--field '\phi^2 - \phi - 1' --curve 'y^2+xy+\phi y=x^3+\left(\phi+1\right)x^2+\phi x'", golden),
        (r"--field '\Q(\sqrt{5})' --curve 'y^2 + xy + \phi y = x^3 + (\varphi + 1)x^2 + φx'", golden),
        (
            "--curve 'K.<a> = NumberField(R([-1, -1, 1])); E = EllipticCurve([K([1,0]),K([1,1]),K([0,1]),K([0,1]),K([0,0])])'",
            golden,
        ),
        ("--curve 'K<w> := NumberField(x^2 - x - 1); E := EllipticCurve([K | 1, K![1, 1], w, w, 0]);'", golden),
        ("--curve 'K = nfinit(t^2 - t - 1); E = ellinit([1, t + 1, t, t, 0], K)'", golden),
        ("--field 'K.<b> = QuadraticField(5)' --curve 'x^3 + b*x + 1'", root),
        ("--field 'quadratic_field(5)' --curve 'x^3 + sqrt(5)*x + 1'", root),
        ("--field \"NumberField(x^2 - 5, 'r')\" --curve 'x^3 + r*x + 1'", root),
        (r"--curve 'y^2 = x^3 + \sqrt{5}\,x + 1 over \mathbb{Q}(\sqrt5)'", root),
        ("--field 'Number Field in c with defining polynomial x^2 - 5 with c = 2.236?' --curve 'x^3 + c*x + 1'", root),
        (
            r"--field 'Q(\zeta_{5})' --curve 'x^3 + \zeta_5 x + 1'",
            "--field 'a^4 + a^3 + a^2 + a + 1' --curve 'x^3 + a*x + 1'",
        ),
        ("--field 'CyclotomicField(4)' --curve 'x^3 + zeta4*x + 1'", "--field 'Q(i)' --curve 'x^3 + i*x + 1'"),
        (
            "--curve 'HyperellipticCurve([Polynomial([Rationals() | 0, 1, 1]), Polynomial(Rationals(), [1, 0, 0, 1])])'",
            sextic,
        ),
        ("--curve 'J := Jacobian(BaseChange(HyperellipticCurve(x^2 + x, x^3 + 1), Rationals()));'", sextic),
        ("--curve 'EllipticCurve([GF(7) | 0, 0, 1, -1, 0])'", "--curve '[0, 0, 1, -1, 0]'"),
    ] {
        let [ours, theirs] = [pasted, plain].map(|words| crate::command::run(&format!("charpoly -p 7 {words}")));
        assert_eq!((ours.status, ours.out, ours.err), (0, theirs.out, String::new()), "{pasted}");
    }
    let integrals = |curve: &str, divisor: &str| {
        crate::command::run(&format!("integrals --holomorphic -p 7 --prec 5 --curve '{curve}' '{divisor}'"))
    };
    for divisor in [r"\infty_+ - \infty_-", r"\infty^{+}-\infty^{-}", "∞₊ − ∞₋", "∞⁺ - ∞⁻", "oo_{+} - inf_-"]
    {
        assert_eq!(
            integrals("4*x^6 + x^2 + 1", divisor).out,
            integrals("4*x^6 + x^2 + 1", "(1 : 2 : 0) - (1 : -2 : 0)").out,
            "{divisor}"
        );
    }
    assert!(integrals("2*x^6 + 1", "inf_+ - inf_-").err.contains("(1 : s : 0)"));
    let simplified = integrals("SimplifiedModel(HyperellipticCurve(x^2 + x, x^3 + 1))", "(0, 1) - (0, -1)");
    assert_eq!(simplified.out, integrals("x^6 + 2*x^3 + 4*x^2 + 4*x + 1", "(0, 1) - (0, -1)").out);
    assert!(simplified.status == 0 && simplified.err.contains("2*y + h"));
    assert!(
        integrals("MinimalModel(EllipticCurve([0, 0, 0, -16, 16]))", "(0, 4)").err.contains("may change the model")
    );
    assert!(
        integrals("K.<a> = QuadraticField(5); EllipticCurve([0, 0, 1, -1, 0])", "(0, 0)")
            .err
            .contains("does not use the field K")
    );
    assert_eq!(integrals("[0, 0, 1, -1, 0]", "[2:-5:8]").out, integrals("[0, 0, 1, -1, 0]", "(1/4, -5/8)").out);
    assert!(integrals("x^3 + 1", "[-2:3:-1]").err.contains("as a plane point too"));
}
