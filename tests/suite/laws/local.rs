//! The laws of the local height, each on one random sample. The campaign runs them all. A law returns whether it
//! applied to its sample.

use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Curve, Error};
use rug::Rational;

pub type Law = fn(&Sample, &mut Random) -> bool;

pub fn additivity(sample: &Sample, random: &mut Random) -> bool {
    let ([first, second], pieces) = (sample.divisors(), &sample.pieces);
    let n = random.pick(&[1, 2, -3, sample.p as i64, 1 << 40]);
    // The extra piece is opposite to one of the first divisor's, and its degree is made up at infinity.
    let extra = [(
        n,
        if pieces[0].v.is_empty() || norm(&pieces[0].v, &pieces[0].u).is_zero() {
            pieces[1].clone()
        } else {
            pieces[0].opposite()
        },
    )];
    let unit = [(1, extra[0].1.clone())];
    let sum = sample.height(&first, &[&second[..], &extra].concat());
    sample.assert_equal(&sum, &(sample.height(&first, &second) + sample.height(&first, &unit) * n));
    true
}

pub fn symmetry(sample: &Sample, _: &mut Random) -> bool {
    let [first, second] = sample.divisors();
    sample.assert_equal(&sample.height(&first, &second), &sample.height(&second, &first));
    let shared = [&first[..], &second].concat();
    let tangent = |a, b| sample.pairing("local", a, b, &[("tangent", "x")]);
    assert_eq!(tangent(&shared, &second), tangent(&second, &shared), "{sample:?}");
    true
}

/// With any subspace, isotropic or not, and any branch of the logarithm.
pub fn principal_divisors(sample: &Sample, random: &mut Random) -> bool {
    let ([divisor, _], (w, zeros)) = (sample.divisors(), sample.principal(random));
    let Some(value) = function_value(&w, &divisor) else { return false };
    let (g, size) = (sample.genus, sample.f.len() - 2);
    // Row j is ρ_j and a holomorphic form, which may be huge.
    let mut entry = |j: usize, i: usize| {
        let rho = sample.f.get(i + j + 2).filter(|_| i > j).map_or_else(Rational::new, |c| c.clone() * (i - j) as i64);
        (rho + power(sample.p, random.pick(&[0, 0, 1, -1, -9])) * if i < g { random.within(5) } else { 0 }).to_string()
    };
    let rows: Vec<String> = (0..g).map(|j| (0..size).map(|i| entry(j, i)).collect::<Vec<_>>().join(", ")).collect();
    let (rows, log_p) = (format!("[{}]", rows.join("; ")), random.within(3));
    let expected = log(&value, sample.p, sample.digits) + valuation(&value, sample.p) * log_p;
    // The divisor of y − w is these zeros less the fibre at infinity, whether as one pair or cut into pieces.
    for subspace in [&sample.subspace, &rows] {
        let settings = [("subspace", &subspace[..]), ("log-p", &log_p.to_string())];
        sample.assert_equal(&lift(&sample.pairing("local", &[(1, zeros.clone())], &divisor, &settings)), &expected);
        sample.assert_equal(&lift(&sample.pairing("local", &divisor, &[(1, zeros.clone())], &settings)), &expected);
    }
    let opposites: Divisor = divisor.iter().map(|(n, piece)| (*n, piece.opposite())).collect();
    if let Some(value) = function_value(&sample.v, &opposites).filter(|_| sample.f.len() > 4) {
        let pieces: Divisor = sample.pieces.iter().map(|piece| (1, piece.clone())).collect();
        sample.assert_equal(&sample.height(&opposites, &pieces), &log(&value, sample.p, sample.digits));
    }
    true
}

/// The new model also draws other base divisors. The algebraic subspace belongs to a model, so it is left out.
pub fn change_of_model(sample: &Sample, random: &mut Random) -> bool {
    if sample.subspace == "unit-root" {
        let moved = sample.randomly_moved(random);
        let ([a, b], [c, d]) = (sample.divisors(), moved.divisors());
        assert_congruent(&sample.height(&a, &b), &moved.height(&c, &d), sample.p, sample.digits, &(sample, &moved));
    }
    sample.subspace == "unit-root"
}

pub fn truncation(sample: &Sample, random: &mut Random) -> bool {
    let [first, second] = sample.divisors();
    let more = sample.with_digits(sample.digits + random.pick(&[1, 2, 5, 15, 40]));
    // A fresh curve, so that no Frobenius data is shared.
    let more = Sample { curve: Curve::parse(&text(&sample.f)).unwrap(), ..more };
    assert_eq!(
        more.pairing("local", &first, &second, &[]).truncated(sample.digits),
        sample.pairing("local", &first, &second, &[]),
        "{sample:?}"
    );
    true
}

pub fn two_methods(sample: &Sample, _: &mut Random) -> bool {
    let [first, second] = sample.divisors().map(|divisor| divisor_text(&divisor));
    match sample.try_run("local", &[&first, &second], &[("method", "reciprocity")]) {
        Err(Error::Unsupported(_)) => false,
        value => {
            assert_eq!(value, Ok(sample.run("local", &[&first, &second], &[])), "{sample:?}");
            true
        }
    }
}

/// Every coefficient is moved within a stated error. The true input is then inside, so no digit may differ from its
/// height.
pub fn perturbation(sample: &Sample, random: &mut Random) -> Option<i64> {
    let (known, blur_curve) = (sample.digits + random.pick(&[0, 2, 6, 30]), random.below(3) == 0);
    let mut blurred = |a: &[Rational], length: usize| {
        let term = |i: usize| {
            format!(
                "({} + O({}^{known}))*x^{i}",
                a.get(i).cloned().unwrap_or_default() + power(sample.p, known) * random.within(99),
                sample.p
            )
        };
        (0..length).map(term).collect::<Vec<_>>().join(" + ")
    };
    let curve = if blur_curve { Curve::parse(&blurred(&sample.f, sample.f.len())).ok()? } else { sample.curve.clone() };
    let divisors = sample.divisors();
    let texts = divisors.clone().map(|divisor| {
        let term = |(n, piece): &(i64, Piece)| {
            format!(
                "({n})*(x^{} + {}, {})",
                piece.degree(),
                blurred(&piece.u, piece.u.len() - 1),
                blurred(&piece.v, piece.u.len() - 1)
            )
        };
        divisor.iter().map(term).collect::<Vec<_>>().join(" + ")
    });
    let method =
        if sample.seed.is_multiple_of(4) && sample.genus < 3 && sample.digits < 13 { "reciprocity" } else { "ladder" };
    match (Sample { curve, ..sample.clone() }).try_run("local", &[&texts[0], &texts[1]], &[("method", method)]) {
        Err(Error::Precision(_)) => None,
        Err(Error::Unsupported(_)) if method == "reciprocity" => None,
        // Two pieces may have become the same text.
        Err(Error::Invalid(message)) if message.contains("share") => None,
        value => {
            let value = value.unwrap_or_else(|error| panic!("{error}: {texts:?} {sample:?}"));
            let reached = padic(&value).precision();
            assert_congruent(
                &lift(padic(&value)),
                &sample.height(&divisors[0], &divisors[1]),
                sample.p,
                reached,
                &(sample, &texts, method, blur_curve),
            );
            Some(sample.digits - reached)
        }
    }
}

#[track_caller]
fn check(law: Law, count: u64, percent_skipped: usize) {
    require_few_skips(percent_skipped, seeds(count).map(|seed| law(&Sample::new(seed, SMALL), &mut Random(!seed))));
}

#[test]
fn the_height_is_additive() {
    check(additivity, 200, 0);
}

#[test]
fn the_height_is_symmetric_for_isotropic_subspaces() {
    check(symmetry, 200, 0);
}

#[test]
fn principal_divisors_give_logarithms() {
    check(principal_divisors, 200, 10);
}

/// There chords, quotients and norms are solved as Hankel systems.
#[test]
fn the_laws_hold_in_high_genus() {
    let checked = seeds(12).map(|seed| {
        let sample = Sample::new(seed, Shape { primes: &[3, 5, 11], genera: &[16, 17, 18, 19], odd_degree: false });
        let law = [principal_divisors, symmetry, additivity][seed as usize % 3];
        law(&sample.with_digits(sample.digits.min(8)), &mut Random(!seed))
    });
    require_few_skips(10, checked);
}

#[test]
fn the_model_does_not_matter() {
    check(change_of_model, 300, 50);
}

#[test]
fn every_precision_is_a_truncation_of_the_next_across_all_word_sizes() {
    for (seed, primes, most) in [(1, &[3u64], 260), (2, &[7], 150), (3, &[503], 48), (4, &[65537], 26)] {
        let sample = Sample::new(seed, Shape { primes, genera: &[2], odd_degree: false });
        let [first, second] = sample.divisors();
        let reference = sample.with_digits(most + 5).pairing("local", &first, &second, &[]);
        for digits in 1..most {
            let fresh = Sample { curve: Curve::parse(&text(&sample.f)).unwrap(), ..sample.with_digits(digits) };
            assert_eq!(fresh.pairing("local", &first, &second, &[]), reference.truncated(digits), "{fresh:?}");
        }
    }
}

/// Frobenius takes Clenshaw's sums at 1000 digits, and direct ones at 200.
#[test]
fn a_thousand_digits_are_symmetric_and_extend_fewer() {
    for seed in seeds(4) {
        let sample = Sample::new(seed, Shape { primes: &[7, 11], genera: &[1, 2], odd_degree: false });
        let [first, second] = sample.divisors();
        let (few, many) = (sample.with_digits(200).pairing("local", &first, &second, &[]), sample.with_digits(1000));
        assert_eq!(many.pairing("local", &first, &second, &[]).truncated(200), few, "{sample:?}");
        symmetry(&many, &mut Random(seed));
    }
}

#[test]
fn the_two_methods_agree() {
    let shape = Shape { primes: &[3, 5, 7, 11, 13, 17], genera: &[1, 2, 2, 3], odd_degree: true };
    let compared = seeds(200).map(|seed| {
        let sample = Sample::new(seed, shape);
        // Affine changes keep the degree odd, and give models that are not minimal.
        let sample = if seed % 5 == 0 {
            sample.moved(&[3.into(), power(sample.p, -2)], &[1.into()], &power(sample.p, 1)).unwrap()
        } else {
            sample
        };
        two_methods(&sample.with_digits(sample.digits.min(10)), &mut Random(seed))
    });
    require_few_skips(60, compared);
}

#[test]
fn perturbing_p_adic_input_changes_no_printed_digit() {
    let shortfalls: Vec<_> =
        seeds(300).map(|seed| perturbation(&Sample::new(seed, SMALL), &mut Random(!seed))).collect();
    require_few_skips(25, shortfalls.iter().map(Option::is_some));
    assert!(4 * shortfalls.iter().filter(|&&missing| missing == Some(0)).count() > shortfalls.len(), "{shortfalls:?}");
}

/// y² = v² + c·(x − a)^(2g+1) has the point (a, v(a)) − ∞ of order dividing 2g + 1, with y − v as its function.
#[test]
fn torsion_and_near_torsion_classes() {
    let mut checked = 0;
    for seed in seeds(400) {
        let mut random = Random(seed);
        let (p, g, digits) = (random.pick(&[3, 5, 7, 11]), random.pick(&[1, 2, 3]), random.pick(&[1, 4, 9]));
        let (v, order) = (random.poly(g + 1, 9), 2 * g as i64 + 1);
        let f = add(&mul(&v, &v), &[vec![Rational::new(); 2 * g + 1], vec![random.pick(&[1, -1, 2]).into()]].concat());
        let Ok(curve) = Curve::parse(&text(&f)) else { continue };
        let point = |x: Rational| {
            square_root(&evaluate(&f, &x), p, 200).map(|y| (format!("({x}, {y} + O({p}^200))"), y - evaluate(&v, &x)))
        };
        let Some(((a, top), (b, bottom))) = point(random.within(40).into()).zip(point(random.within(40).into())) else {
            continue;
        };
        let (divisor, torsion) = (format!("{a} - {b}"), format!("(0, {}) - inf", v[0]));
        let settings = options(&[("subspace", "algebraic")], p, digits);
        if valuation(&top, p).max(valuation(&bottom, p)) > 100
            || matches!(compute(&curve, "ordinary", &[], &settings), Err(Error::Unsupported(_)))
        {
            continue;
        }
        let expected = log(&(top / bottom), p, digits + 3) / order;
        let mut classes = vec![torsion];
        // Beside the torsion point, the height moves by a tiny integral.
        let depth = digits + 60;
        classes.extend(
            point(power(p, depth)).filter(|(_, gap)| valuation(gap, p) > 0).map(|(near, _)| format!("{near} - inf")),
        );
        for inputs in classes.iter().flat_map(|class| [[&class[..], &divisor], [&divisor, class]]) {
            let height =
                compute(&curve, "local", &inputs, &settings).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!(padic(&height).precision(), digits, "seed {seed}: {inputs:?}");
            assert_congruent(&lift(padic(&height)), &expected, p, digits, &seed);
            checked += 1;
        }
    }
    assert!(checked > 100);
}
