//! The laws of the local height over random number fields, at good and bad places.

use crate::laws::field_samples::*;
use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Curve, Error, Options, Value};
use rug::Rational;

fn symmetry_and_additivity(sample: &FieldSample, _: &mut Random) -> bool {
    let problem = sample.problem();
    let (first, second, height) = (problem.difference(0, 1), problem.difference(2, 3), problem.usual_height());
    problem.assert_equal(&problem.height(&second, &first), &height);
    let opposite = format!("({}, -{})", element(&sample.roots[0]), element(&sample.ordinate(0)));
    let parts = [format!("{} - {opposite}", problem.points[2]), format!("{opposite} - {}", problem.points[3])];
    problem.assert_equal(&(problem.height(&first, &parts[0]) + problem.height(&first, &parts[1])), &height);
    true
}

/// The function y − v has the value −2v at the opposite of a point, and the trace of a logarithm is that of the norm.
fn principal_divisors(sample: &FieldSample, _: &mut Random) -> bool {
    let problem = Problem { trace: "1".into(), ..sample.problem() };
    let opposite = |i: usize| format!("({}, -{})", element(&sample.roots[i]), element(&sample.ordinate(i)));
    let pair = |i: usize| format!("(x - {}, {})", element(&sample.roots[i]), element(&sample.ordinate(i)));
    let zeros = (0..sample.roots.len()).map(pair).collect::<Vec<_>>().join(" + ");
    let value = norm(&sample.ordinate(0), &sample.modulus) / norm(&sample.ordinate(1), &sample.modulus);
    let height = problem.height(&zeros, &format!("{} - {}", opposite(0), opposite(1)));
    problem.assert_equal(&height, &log(&value, sample.p, sample.digits));
    true
}

fn change_of_model(sample: &FieldSample, random: &mut Random) -> bool {
    let mut entry =
        || element(&scale(&random.poly(sample.modulus.len() - 1, 3), power(sample.p, random.pick(&[0, 0, 1, -1]))));
    let entries = [0; 5].map(|_| entry());
    let (problem, moved) = (sample.problem(), sample.moved(entries.each_ref().map(String::as_str)));
    // The change may be singular, or send a point to infinity.
    if moved.try_run("cup", &[], &[]).is_err() || moved.points.iter().any(|point| !moved.holds(point)) {
        return false;
    }
    moved.assert_equal(&moved.usual_height(), &problem.usual_height());
    true
}

/// The new polynomial is not monic, and its root is far from generating the integers.
fn change_of_generator(sample: &FieldSample, random: &mut Random) -> bool {
    let a = format!(
        "{}*b + {}",
        power(sample.p, random.pick(&[0, 1, -1, -2])) * random.pick(&[1, 2, -3]),
        random.within(5)
    );
    let problem = sample.problem();
    let moved = Problem { field: problem.field.replace('a', &format!("({a})")), ..problem.with_generator(&a) };
    moved.assert_equal(&moved.usual_height(), &problem.usual_height());
    true
}

fn galois_equivariance(sample: &FieldSample, _: &mut Random) -> bool {
    let (problem, Some(image)) = (sample.problem(), sample.automorphism) else { return false };
    problem.assert_equal(&problem.with_generator(image).usual_height(), &problem.usual_height());
    true
}

/// As an element, so that every coefficient is compared.
fn truncation(sample: &FieldSample, random: &mut Random) -> bool {
    let coefficients = |digits: i64| {
        let problem = Problem { digits, ..sample.problem() };
        let value =
            problem.try_run("local", &[&problem.difference(0, 1), &problem.difference(2, 3)], &[("trace", "none")]);
        value.unwrap().items().into_iter().map(|c| padic(c).clone()).collect::<Vec<_>>()
    };
    let (few, many) = (coefficients(sample.digits), coefficients(sample.digits + random.pick(&[1, 2, 9])));
    assert_eq!(few.len(), sample.modulus.len() - 1);
    assert_eq!(few, many.iter().map(|c| c.truncated(sample.digits)).collect::<Vec<_>>(), "{:?}", sample.problem());
    true
}

/// The points are moved within a stated error, and every other time the curve is.
fn perturbation(sample: &FieldSample, random: &mut Random) -> bool {
    let (problem, known) =
        (sample.problem(), sample.digits + random.pick(&[8, 20, 40]) * if sample.p == 2 { 3 } else { 1 });
    let blurs_curve = random.below(2) == 0;
    let mut error = || {
        format!("{}*{}^{known} + O({}^{known})", element(&random.poly(sample.modulus.len() - 1, 9)), sample.p, sample.p)
    };
    let mut point = |i: usize| {
        format!("({} + {}, {} + {})", element(&sample.roots[i]), error(), element(&sample.ordinate(i)), error())
    };
    let points = (0..4).map(&mut point).collect();
    let curve =
        if blurs_curve { format!("{} + ({})*x + {}", problem.curve, error(), error()) } else { problem.curve.clone() };
    let blurred = Problem { points, curve, ..problem.clone() };
    let run = |digits: i64| {
        let settings = [("trace", &problem.trace[..]), ("prec", &digits.to_string())];
        blurred.try_run("local", &[&blurred.difference(0, 1), &blurred.difference(2, 3)], &settings)
    };
    let proved =
        [sample.digits, sample.digits + 9].map(|digits| run(digits).ok().map(|value| padic(&value).precision()));
    assert!(proved.is_sorted(), "{proved:?}: {blurred:?}");
    match run(sample.digits) {
        Err(Error::Precision(_)) => false,
        value => {
            let value = value.unwrap_or_else(|error| panic!("{error}: {blurred:?}"));
            assert_congruent(
                &lift(padic(&value)),
                &problem.usual_height(),
                sample.p,
                padic(&value).precision(),
                &blurred,
            );
            true
        }
    }
}

type FieldLaw = fn(&FieldSample, &mut Random) -> bool;

type Hypothesis = fn(&FieldSample) -> bool;

/// Each law, what it asks of a sample, and how many in a hundred of those it may skip.
const LAWS: [(FieldLaw, Hypothesis, usize); 7] = [
    (symmetry_and_additivity, |_| true, 0),
    (principal_divisors, |_| true, 0),
    (change_of_model, |sample| sample.subspace == "unit-root", 15),
    (change_of_generator, |_| true, 0),
    (galois_equivariance, |sample| sample.automorphism.is_some(), 0),
    (truncation, |_| true, 0),
    (perturbation, |_| true, 25),
];

fn check_laws(count: u64, is_good: bool) {
    for (index, (law, hypothesis, percent)) in LAWS.into_iter().enumerate() {
        let sample = |seed: u64| {
            FieldSample::such_that(hypothesis, |seed| FieldSample::new(seed, is_good), seed * 7 + index as u64)
        };
        require_few_skips(percent, seeds(count).map(|seed| law(&sample(seed), &mut Random(!seed))));
    }
}

#[test]
fn the_laws_hold_over_fields_at_good_odd_places() {
    check_laws(40, true);
}

#[test]
fn the_laws_hold_over_fields_at_any_place() {
    check_laws(30, false);
}

#[test]
fn the_two_methods_agree_over_unramified_fields() {
    const UNRAMIFIED: [Field; 3] = [(&[1, 0, 1], &[3], None), (&[1, 1, 1], &[5], None), (&[-7, 0, 1], &[5], None)];
    // The degree is odd, and the points lie in ordinary discs above different x.
    let is_for_the_paper = |sample: &FieldSample| {
        let is_unit = |a: &[Rational]| !a.is_empty() && valuation(&norm(a, &sample.modulus), sample.p) == 0;
        let is_apart = |i: usize| (0..i).all(|j| is_unit(&sub(&sample.roots[i], &sample.roots[j])));
        sample.roots.len() == 5 && (0..4).all(|i| is_apart(i) && is_unit(&sample.ordinate(i)))
    };
    let compared = seeds(20)
        .map(|seed| FieldSample::such_that(is_for_the_paper, |seed| FieldSample::among(&UNRAMIFIED, seed, true), seed))
        .map(|sample| {
            let problem = Problem { digits: sample.digits.min(3), ..sample.problem() };
            let divisors = [problem.difference(0, 1), problem.difference(2, 3)];
            match problem.try_run("local", &[&divisors[0], &divisors[1]], &[("verify", "true"), ("trace", "none")]) {
                Err(Error::Unsupported(_)) => false,
                value => value.map(|_| true).unwrap_or_else(|error| panic!("{error}: {problem:?}")),
            }
        });
    require_few_skips(10, compared);
}

/// Each number of a value over a field, as its coefficients.
fn coefficients(value: &Value) -> Vec<Vec<Value>> {
    match value {
        Value::Polynomial(_, coefficients) => vec![coefficients.clone()],
        Value::List(_) | Value::Matrix(_) | Value::Record(_) => {
            value.items().into_iter().flat_map(coefficients).collect()
        }
        Value::Padic(_) => vec![vec![value.clone()]],
        _ => Vec::new(),
    }
}

#[test]
fn data_over_q_p_has_its_own_values_over_every_field() {
    for seed in seeds(60) {
        let (modulus, primes, _) = FIELDS[seed as usize % FIELDS.len()];
        let shape = Shape {
            primes: std::slice::from_ref(&primes[seed as usize / FIELDS.len() % primes.len()]),
            genera: &[1, 2],
            odd_degree: false,
        };
        let is_bad = shape.primes == [2] || seed % 5 == 0;
        let sample = if is_bad { Sample::at_a_bad_prime(seed, shape) } else { Sample::new(seed, shape) };
        let (sample, field) =
            (sample.with_digits(sample.digits.min(5)), element(&modulus.iter().map(|&c| c.into()).collect::<Poly>()));
        let [first, second] = sample.divisors().map(|divisor| divisor_text(&divisor));
        let traced = sample.run("local", &[&first, &second], &[("field", &field), ("log-p", "3")]);
        let own = sample.run("local", &[&first, &second], &[("log-p", "3")]);
        sample.assert_equal(&lift(padic(&traced)), &(lift(padic(&own)) * (modulus.len() - 1)));
        let requests: [(&str, &[&str]); 5] = [
            ("integrals", &[&first]),
            ("integrate", &["(x^2 + y)/((x^2 + 1000003)*y)", &first]),
            ("psi", &[&first]),
            ("eta", &[&first]),
            ("subspace", &[]),
        ];
        for (operation, inputs) in requests {
            let (own, extended) = (
                coefficients(&sample.run(operation, inputs, &[])),
                coefficients(&sample.run(operation, inputs, &[("field", &field)])),
            );
            assert_eq!(own.len(), extended.len());
            for (own, extended) in own.iter().zip(extended) {
                assert_eq!(own[0], extended[0], "{operation} over {field}: {sample:?}");
                assert!(extended[1..].iter().all(|c| lift(padic(c)).is_zero()), "{operation} over {field}: {sample:?}");
            }
        }
    }
}

#[test]
fn a_conjugate_pair_of_points_has_the_height_of_its_mumford_pair() {
    let is_irreducible =
        |(_, piece): &(i64, Piece)| piece.degree() == 2 && Options::default().with("field", &element(&piece.u)).is_ok();
    for seed in seeds(30) {
        let mut samples = (0..).map(|index: u64| Sample::new(seed + (index << 32), Shape { genera: &[2, 3], ..SMALL }));
        let sample = samples.find(|sample| sample.divisors()[0].iter().any(is_irreducible)).unwrap();
        let (sample, [first, second]) = (sample.with_digits(sample.digits.min(5)), sample.divisors());
        let index = first.iter().position(is_irreducible).unwrap();
        let ((n, piece), (m, other)) = (&first[index], &first[1 - index]);
        let (field, y) = (element(&piece.u), element(&piece.v));
        let conjugate = format!("(-a - ({}))", piece.u[1]);
        let points = format!(
            "({n})*(x - a, {y}) + ({n})*(x - {conjugate}, {}) + ({m})*{}",
            y.replace('a', &conjugate),
            other.text()
        );

        let traced = sample.run("local", &[&points, &divisor_text(&second)], &[("field", &field), ("trace", "1/2")]);
        sample.assert_equal(&lift(padic(&traced)), &sample.height(&first, &second));
    }
}

#[test]
fn a_curve_that_gains_good_reduction_over_a_ramified_field_has_the_same_integrals() {
    for (f, field, p, divisor) in [
        ("x^3 + 7*x + 56", "a^6 - 7", 7, "(1, 8) - (1, -8)"),
        ("x^5 + 11*x^3 + 11*x + 77", "a^10 - 11", 11, "(1, 10) - (1, -10)"),
        ("x^3 + 5*x^2 + 10", "a^6 - 5", 5, "(1, 4) - (1, -4)"),
        ("x^3 + 3*x", "a^4 - 3", 3, "(1, 2) - (1, -2)"),
    ] {
        let (curve, over_q_p) = (Curve::parse(f).unwrap(), options(&[], p, 4));
        let extended = over_q_p.clone().with("field", field).unwrap();
        assert!(matches!(compute(&curve, "charpoly", &[], &over_q_p), Err(Error::Unsupported(_))), "{f}");
        compute(&curve, "charpoly", &[], &extended).unwrap();
        let [own, good] = [over_q_p, extended]
            .map(|options| coefficients(&compute(&curve, "integrals", &[divisor], &options).unwrap()));
        assert!(own.iter().any(|integral| !lift(padic(&integral[0])).is_zero()));
        assert_eq!(own, good.iter().map(|integral| integral[..1].to_vec()).collect::<Vec<_>>(), "{f}");
    }
}

/// Above x = 0 the two y are ±(2 + a)³, which differ by a unit at one place above 5 and by 5³ at the other.
#[test]
fn points_that_agree_at_one_place_only_are_not_taken_for_the_same() {
    let (curve, field) = ("x^3 + x + (2+a)^6", "a^2 + 1".to_owned());
    let problem = Problem {
        field,
        curve: curve.into(),
        points: Vec::new(),
        trace: "1".into(),
        p: 5,
        digits: 6,
        subspace: "algebraic",
    };
    let integral = |y: &str, place: &str| {
        let value = problem.try_run(
            "integrals",
            &[&format!("(0, 2 + 11*a) - (0, {y})")],
            &[("holomorphic", "1"), ("place", place)],
        );
        value.map(|value| padic(value.items()[0]).clone())
    };
    // Where 2 + a vanishes, −2 − 11a lies within the error too.
    let lift = integral("-2 - 11*a", "2 + a").unwrap();
    assert_eq!(lift.valuation(), 3);
    for known in 1..=3 {
        match integral(&format!("2 + 11*a + O(5^{known})"), "2 + a") {
            Ok(value) => assert!(value.precision() <= 3, "{value}"),
            Err(error) => assert!(matches!(error, Error::Precision(_)), "{error}"),
        }
    }
    assert_eq!(integral("2 + 11*a + O(5^4)", "2 + a").unwrap().to_string(), "O(5^6)");
    let lead_may_vanish = Problem { curve: "(2 + a + O(5))*x^4 + x^3 + 1".into(), ..problem.clone() };
    assert!(matches!(lead_may_vanish.try_run("cup", &[], &[]), Err(Error::Precision(_))));
}
