//! Primes past a half word. The values are PARI's `ellap`, `ellpadicheight` and `ellpadicregulator`.

use crate::command::run;
use crate::laws::generate::*;
use crate::numbers::*;

const LARGEST: u64 = (1 << 63) - 25;

#[test]
fn heights_and_traces_are_paris() {
    let (cm, tate) = ("--curve 'x^3 - 5*x'", format!("--curve 'x^3 + x^2 + {LARGEST}*(x - 3)' --subspace schneider"));
    for (line, p, expected) in [
        ("charpoly --curve '[0, 0, 1, -1, 0]'".into(), 4_294_967_311, "[1, 58844, P]"),
        (format!("charpoly {cm}"), 1_000_000_000_061, "[1, -1058410, P]"),
        (
            format!("regulator {cm} '(9/4, -3/8)' --prec 4"),
            4_294_967_357,
            "1734673243*P + 2984850798*P^2 + 3927825083*P^3 + O(P^4)",
        ),
        (format!("regulator {cm} '(9/4, -3/8)' --prec 2"), 1_000_000_000_061, "218017061438*P + O(P^2)"),
        (
            format!("regulator {tate} '(3, 6)' --prec 3"),
            LARGEST,
            "7205806821330239374*P + 1198086719903898802*P^2 + O(P^3)",
        ),
    ] {
        assert_eq!(run(&format!("{line} -p {p}")).out, expected.replace('P', &p.to_string()), "{line}");
    }
}

#[test]
fn the_local_height_of_a_principal_divisor_is_a_logarithm() {
    let (primes, genera) = (&[4_294_967_311, 1_000_000_000_039, (1 << 61) - 1, LARGEST], &[1]);
    let checked = seeds(12).map(|seed| {
        let mut sample = Sample::new(seed, Shape { primes: &[101], genera, odd_degree: false }).with_digits(3);
        (sample.p, sample.subspace) = (primes[seed as usize % 4], "algebraic".into());
        let ((w, piece), [divisor, _]) = (sample.principal(&mut Random(seed)), sample.divisors());
        let Some(value) =
            function_value(&w, &divisor).filter(|_| divisor.iter().all(|(_, other)| other.is_coprime_to(&piece)))
        else {
            return false;
        };
        sample.assert_equal(&sample.height(&[(1, piece)], &divisor), &log(&value, sample.p, 3));
        true
    });
    require_few_skips(30, checked);
}

#[test]
fn what_is_too_large_is_refused_at_once() {
    for (line, words) in [
        ("charpoly --curve 'x^5 + 1'", "past the limit"),
        ("frobenius --curve 'x^3 + 1' --prec 1", "past the limit"),
        ("regulator --curve 'x^3 + 2' '(-1, 1)' --prec 9", "past the limit"),
        ("charpoly --curve 'x^3 + 1' --field 'a^2 + 1'", "limit of 2^32"),
        ("frobenius --curve 'x^3 + 1' --prec 1 --method reciprocity", "limit"),
    ] {
        let outcome = run(&format!("{line} -p {LARGEST}"));
        assert!(outcome.status == 2 && outcome.err.contains(words), "{line}: {outcome:?}");
    }
    assert!(run("charpoly --curve 'x^3 + 1' -p 9223372036854775837").err.contains("past its limit"));
}
