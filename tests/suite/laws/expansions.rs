//! The series on a residue disc, against the local height at other points of the disc.

use crate::laws::generate::*;
use crate::laws::toolbox::{SHAPE, samples};
use crate::numbers::*;
use padicheight::{Curve, Value};
use rug::Rational;

fn sum_at(series: &Value, t: &Rational) -> Rational {
    evaluate(&lifts(series), t)
}

/// A rational point of the sample, of any kind.
fn centre(sample: &Sample) -> Option<String> {
    let piece = if sample.seed.is_multiple_of(4) { sample.pieces[0].opposite() } else { sample.pieces[1].clone() };
    match sample.seed % 5 {
        0 if sample.f.len().is_multiple_of(2) => Some("inf".into()),
        0 if sample.f[sample.f.len() - 1] == 1 => Some("(1 : -1 : 0)".into()),
        _ if piece.degree() > 1 => None,
        _ => Some(format!("({}, {})", -piece.u[0].clone(), evaluate(&piece.v, &0.into()))),
    }
}

/// The user's x and y at a value of the parameter, read from the chart's own words: x = aX + b or a/X + b.
fn coordinates(series: &Value, t: &Rational, genus: usize) -> [Rational; 2] {
    let Some(Value::Text(chart)) = series.get("chart") else { panic!("no chart") };
    let (x_text, y_text) = chart["x = ".len()..].split_once(", y = ").unwrap();
    let number = |text: &str| match text.trim_matches([' ', '+', '*', '/', '(', ')']) {
        "" => None,
        text => Some(text.parse::<Rational>().unwrap()),
    };
    let ((scale, shift), y_scale) = (x_text.split_once('X').unwrap(), y_text.split_once('Y').unwrap().0);
    let [mut x, mut y] = ["X", "Y"].map(|name| sum_at(series.get(name).unwrap(), t));
    if y_text.contains("/X") {
        x.recip_mut();
        y *= rug::ops::Pow::pow(x.clone(), genus as u32 + 1);
    }
    let one = || Rational::from(1);
    [x * number(scale).unwrap_or_else(one) + number(shift).unwrap_or_default(), y * number(y_scale).unwrap_or_else(one)]
}

fn point_text([x, y]: &[Rational; 2], sign: i32, sample: &Sample) -> String {
    let ball = |r: Rational| format!("{r} + O({}^{})", sample.p, valuation(&r, sample.p).min(40) + sample.digits + 30);
    format!("({}, {})", ball(x.clone()), ball(y.clone() * sign))
}

/// The height between two values of the parameter, with its logarithms.
fn height_between(series: &Value, [t, from]: [&Rational; 2], sample: &Sample) -> Rational {
    let logarithm = |term: &Value| {
        let (n, w) = (term.get("multiple").unwrap().to_string().parse::<Rational>().unwrap(), term.get("of").unwrap());
        n * log(&(sum_at(w, t) / sum_at(w, from)), sample.p, sample.digits + 5)
    };
    let logarithms: Rational = series.get("logarithms").iter().flat_map(|all| all.items()).map(logarithm).sum();
    logarithms + sum_at(series.get("height").unwrap(), t) - sum_at(series.get("height").unwrap(), from)
}

#[test]
fn expansions_give_the_height_and_the_integrals_all_over_the_disc() {
    let mut kinds = std::collections::BTreeSet::new();
    let checked = samples(300, SHAPE).filter(|(sample, _)| sample.seed % 3 != 0).map(|(sample, mut random)| {
        let Some(point) = centre(&sample) else { return false };
        let (p, mut divisor) = (sample.p, sample.divisors()[0].clone());
        match sample.seed % 7 {
            1 => divisor.truncate(1),
            2 => divisor.extend(difference(&sample.pieces[1], &sample.pieces[3])),
            3 => divisor.extend([(3, sample.pieces[1].clone()), (3, sample.pieces[1].opposite())]),
            _ => {}
        }
        let (divisor, precise) = (divisor_text(&divisor), sample.with_digits(sample.digits + 60));
        let series = precise.run("expand", &[&divisor, &point], &[]);
        let field = |name| series.get(name).unwrap();
        let [t, from] = [random.pick(&[1, 2, -1, 4]), 5].map(|n| Rational::from((p as i64 * n, 17)));
        let [end, start] = [&t, &from].map(|t| point_text(&coordinates(&series, t, sample.genus), 1, &sample));
        let height = lift(padic(&sample.run("local", &[&divisor, &format!("{end} - {start}")], &[])));
        sample.assert_equal(&height_between(&series, [&t, &from], &sample), &height);
        let is_inverted = field("integrals").items().len() < sample.f.len() - 2;
        let path = format!("{end} - {point}");
        let integrals = lifts(&sample.run("integrals", &[&path], &[("holomorphic", &is_inverted.to_string())]));
        assert_eq!(integrals.len(), field("integrals").items().len());
        for (series, integral) in field("integrals").items().into_iter().zip(&integrals) {
            sample.assert_equal(&sum_at(series, &t), integral);
        }
        let bound: i64 = field("tail_bound").to_string().parse().unwrap();
        assert!(
            lifts(field("height")).iter().zip(0..).skip(1).all(|(c, n)| valuation(&(c.clone() * n), p) >= bound),
            "{sample:?}"
        );
        // The default length must be enough for the digits asked for.
        let short = sample.run("expand", &[&divisor, &point], &[]);
        sample.assert_equal(&sum_at(short.get("height").unwrap(), &t), &sum_at(field("height"), &t));
        kinds.insert((is_inverted, field("parameter").to_string(), series.get("logarithms").is_some()));
        true
    });
    require_few_skips(60, checked);
    assert_eq!(kinds.len(), 8, "{kinds:?}");
}

#[test]
fn lambda_is_the_height_of_each_point_of_the_disc_with_itself() {
    let mut kinds = std::collections::BTreeSet::new();
    let checked = samples(300, SHAPE).map(|(sample, mut random)| {
        let Some(point) = centre(&sample) else { return false };
        let (p, t) = (sample.p, Rational::from((sample.p as i64 * random.pick(&[1, 2, -1, 4]), 17)));
        let precise = sample.with_digits(sample.digits + 120).run("expand", &["0", &point], &[]);
        let ([x, y], series) =
            (coordinates(&precise, &t, sample.genus), sample.run("expand", &["0", &point], &[("lambda", "true")]));
        let class = [1, -1].map(|sign| point_text(&[x.clone(), y.clone()], sign, &sample.with_digits(60))).join(" - ");
        let height = lift(padic(&sample.run("local", &[&class, &class], &[("tangent", "x")])));
        let integer = |name| series.get(name).unwrap().to_string().parse::<i64>().unwrap();
        let singular = log(&sum_at(precise.get("X").unwrap(), &t), p, sample.digits) * integer("lambda_log_X");
        let ours = sum_at(series.get("lambda").unwrap(), &t) + singular;
        sample.assert_equal(&ours, &(height + log(&(y * 2), p, sample.digits) * 4));
        for (c, n) in lifts(series.get("lambda").unwrap()).iter().zip(0u64..).skip(1) {
            assert!(valuation(c, p) >= integer("lambda_tail_bound") - 2 * i64::from(n.ilog(p)), "{sample:?}");
        }
        kinds.insert((integer("lambda_log_X") == 0, series.get("parameter").unwrap().to_string()));
        true
    });
    require_few_skips(60, checked);
    assert_eq!(kinds.len(), 4, "{kinds:?}");
}

#[test]
fn expansions_have_values_from_outside() {
    let (curve, settings) = (Curve::parse("x^5 - 23*x^3 + 18*x^2 + 40*x").unwrap(), options(&[], 11, 8));
    let expand = |divisor: &str| compute(&curve, "expand", &[divisor, "(5, 30)"], &settings).unwrap();
    let series = expand("(-4, 24) - (1, 6)");
    // From `localheight` in tests/oracle, as digits in base 11.
    for (t, digits) in [(11, [5, 6, 8, 0, 2, 2, 10, 2]), (-22, [1, 6, 10, 3, 8, 0, 3, 0])] {
        let height = evaluate(&digits.map(Rational::from), &11.into());
        assert_congruent(&sum_at(series.get("height").unwrap(), &t.into()), &height, 11, 8, &t);
    }
    // From PARI's intformal(1/(2*sqrt(f(5 + t)))).
    let integral = [(0, 1), (1, 60), (-3, 400), (79, 20250), (-5077, 2_160_000)].map(Rational::from);
    for (n, (ours, theirs)) in lifts(series.get("integrals").unwrap().items()[0]).iter().zip(&integral).enumerate() {
        assert_congruent(ours, theirs, 11, 8, &n);
    }
    // The divisor of (x + 4)/(x − 1) gives log(1 + t/9) − log(1 + t/4).
    let logarithm = lifts(expand("(-4, 24) + (-4, -24) - (1, 6) - (1, -6)").get("height").unwrap());
    assert!(logarithm.len() > 7);
    for (ours, n) in logarithm.iter().zip(0i64..).skip(1) {
        assert_congruent(ours, &((power(9, -n) - power(4, -n)) / n * if n % 2 == 1 { 1 } else { -1 }), 11, 8, &n);
    }
}
