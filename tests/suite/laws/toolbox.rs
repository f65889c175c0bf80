//! The toolbox against closed forms, point counts, the other method and the local height.

use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Curve, Error, Value};
use rug::Rational;

pub const SHAPE: Shape = Shape { genera: &[1, 2, 2, 3], ..SMALL };

pub fn samples(count: u64, shape: Shape) -> impl Iterator<Item = (Sample, Random)> {
    seeds(count).map(move |seed| {
        let (sample, mut random) = (Sample::new(seed, shape), Random(!seed));
        let sample = sample.with_digits(sample.digits.clamp(3, 8));
        (if seed % 3 == 0 && !shape.odd_degree { sample.randomly_moved(&mut random) } else { sample }, random)
    })
}

/// The points over F_p[t]/(modulus), by running through the field.
fn count_points(f: &[i64], p: i64, modulus: &[i64]) -> i64 {
    let n = modulus.len();
    let times = |a: &[i64], b: &[i64]| {
        b.iter().rev().fold(vec![0; n], |c, digit| {
            (0..n)
                .map(|i| (if i > 0 { c[i - 1] } else { 0 } - c[n - 1] * modulus[i] + digit * a[i]).rem_euclid(p))
                .collect::<Vec<_>>()
        })
    };
    let field: Vec<Vec<i64>> =
        (0..p.pow(n as u32)).map(|index| (0..n as u32).map(|i| index / p.pow(i) % p).collect()).collect();
    let squares: Vec<Vec<i64>> = field.iter().map(|y| times(y, y)).collect();
    let value = |f: &[i64], x: &[i64]| {
        f.iter().rev().fold(vec![0; n], |value, c| {
            times(&value, x)
                .iter()
                .enumerate()
                .map(|(i, digit)| (digit + if i == 0 { *c } else { 0 }).rem_euclid(p))
                .collect()
        })
    };
    let above = |value: Vec<i64>| squares.iter().filter(|&square| *square == value).count() as i64;
    field.iter().map(|x| above(value(f, x))).sum::<i64>()
        + if f.len().is_multiple_of(2) { 1 } else { above(value(&f[f.len() - 1..], &field[0])) }
}

#[test]
fn the_characteristic_polynomial_matches_point_counts() {
    // Irreducible monic polynomials of degree 1, 2 and 3, without their leading terms.
    let fields: [(i64, [&[i64]; 3]); 3] =
        [(3, [&[0], &[1, 0], &[1, 2, 0]]), (5, [&[0], &[2, 0], &[1, 1, 0]]), (7, [&[0], &[1, 0], &[2, 0, 0]])];
    let mut checked = 0;
    for seed in seeds(300) {
        let mut random = Random(seed);
        let ((p, moduli), length) = (random.pick(&fields), 4 + random.below(5) as usize);
        let f: Vec<i64> =
            (0..length).map(|i| if i + 1 < length { random.within(50) } else { random.pick(&[1, 2, -1, p]) }).collect();
        let rationals: Poly = f.iter().map(|&c| c.into()).collect();
        let discriminant =
            norm(&derivative(&rationals), &monic(&rationals)) * power(f[length - 1].unsigned_abs(), length as i64 - 3);
        if valuation(&discriminant, p as u64) != 0 || length % 2 == 0 && f[length - 1] == p {
            continue;
        }
        let charpoly =
            compute(&Curve::parse(&text(&rationals)).unwrap(), "charpoly", &[], &options(&[], p as u64, 1)).unwrap();
        let a: Vec<i64> = charpoly.items().iter().map(|c| c.to_string().parse().unwrap()).collect();
        let mut sums: Vec<i64> = Vec::new();
        for n in 1..=(length - 2) / 2 {
            sums.push(-(n as i64) * a[n] - (1..n).map(|i| a[i] * sums[n - 1 - i]).sum::<i64>());
            assert_eq!(p.pow(n as u32) + 1 - sums[n - 1], count_points(&f, p, moduli[n - 1]), "p = {p}, {f:?}");
        }
        checked += 1;
    }
    assert!(checked > 100);
}

#[test]
fn both_methods_give_the_same_toolbox() {
    for (sample, mut random) in samples(40, Shape { odd_degree: true, ..SHAPE }) {
        let shift = [random.within(9).into(), power(sample.p, random.pick(&[0, 2, -2]))];
        let sample = sample.moved(&shift, &[1.into()], &power(sample.p, random.pick(&[0, 1, -3]))).unwrap();
        let divisor = divisor_text(&sample.divisors()[0]);
        for (operation, inputs) in [
            ("frobenius", &[][..]),
            ("cup", &[]),
            ("integrals", &[&divisor[..]]),
            ("psi", &[&divisor]),
            ("eta", &[&divisor]),
        ] {
            assert_eq!(
                sample.run(operation, inputs, &[]),
                sample.run(operation, inputs, &[("method", "reciprocity")]),
                "{operation} {sample:?}"
            );
        }
    }
}

/// The poles of d(y − w)/(y − w) are irrational, and may lie in any disc, or opposite to the divisor.
pub fn logarithmic_form(sample: &Sample, random: &mut Random) -> bool {
    let [divisor, _] = sample.divisors();
    let w = if sample.seed.is_multiple_of(2) { scale(&sample.v, -1) } else { random.poly(sample.genus + 1, 9) };
    let Some(value) = function_value(&w, &divisor) else { return false };
    let form = format!("(({})/(2*y) - ({}))/(y - ({}))", text(&derivative(&sample.f)), text(&derivative(&w)), text(&w));
    let integral = sample.run("integrate", &[&form, &divisor_text(&divisor)], &[("log-p", "2")]);
    sample.assert_equal(
        &lift(padic(&integral)),
        &(log(&value, sample.p, sample.digits) + 2 * valuation(&value, sample.p)),
    );
    true
}

#[test]
fn logarithmic_forms_integrate_to_logarithms() {
    let samples = samples(60, Shape { genera: &[1, 2], ..SMALL });
    require_few_skips(10, samples.map(|(sample, mut random)| logarithmic_form(&sample, &mut random)));
}

/// d((y − v)·r/a^n) has poles of high order. If a lies under the divisor and n = 1, they are at the opposite points.
#[test]
fn exact_forms_integrate_to_values() {
    let checked = samples(60, SHAPE).map(|(sample, mut random)| {
        let (f, v, pieces) = (&sample.f, &sample.v, &sample.pieces);
        let (a, n) = if sample.seed % 2 == 0 {
            (pieces[0].u.clone(), 1)
        } else {
            (if sample.seed % 4 == 1 { f.clone() } else { pieces[3].u.clone() }, 2)
        };
        let [f1, v0, v1, a0, a1] = [&derivative(f), v, &derivative(v), &a, &derivative(&a)].map(|c| text(c));
        let c = random.within(9);
        let form =
            format!("((({f1})/(2*y) - ({v1}))*(x + {c}) + (y - ({v0}))*(1 - {n}*(x + {c})*({a1})/({a0})))/({a0})^{n}");
        // At its own points, (y − v)/a is (f − v²)/(2v·a).
        let value = |piece: &Piece, is_opposite: bool| {
            let (top, bottom) = if is_opposite {
                (scale(v, -2), if n == 1 { a.clone() } else { mul(&a, &a) })
            } else if piece.u == a {
                (divide(&sub(f, &mul(v, v)), &a).0, scale(v, 2))
            } else {
                (Vec::new(), a.clone())
            };
            let value = mul(&mul(&top, &[c.into(), 1.into()]), &inverse_mod(&bottom, &piece.u)?);
            Some(
                divide(&mul(&value, &derivative(&piece.u)), &piece.u)
                    .1
                    .get(piece.u.len() - 2)
                    .cloned()
                    .unwrap_or_default(),
            )
        };
        let divisor = difference(&pieces[0], &pieces[1].opposite());
        let Some((first, second)) = value(&pieces[0], false).zip(value(&pieces[1], true)) else { return false };
        let integral = sample.run("integrate", &[&form, &divisor_text(&divisor)], &[]);
        sample.assert_equal(&lift(padic(&integral)), &(first * divisor[0].0 + second * divisor[1].0));
        true
    });
    require_few_skips(10, checked);
}

/// h(D₁, D₂) = ∫ν − Σ η_k·∫ω_k over D₂, with ν as the manual defines it, also when D₁ holds infinity.
#[test]
fn eta_and_the_integrals_rebuild_the_height() {
    for (sample, _) in samples(50, SHAPE) {
        let (Piece { u, v }, path) = (&sample.pieces[0], divisor_text(&sample.divisors()[1]));
        let numerator = divide(&mul(&derivative(u), v), u).1;
        let mut poles = vec![(
            sample.pieces[0].text(),
            format!("(({}) + ({})/y)/(2*({}))", text(&derivative(u)), text(&numerator), text(u)),
        )];
        if sample.f.len() % 2 == 1 && sample.f[sample.f.len() - 1] == 1 {
            poles.push(("(1 : -1 : 0) - (1 : 1 : 0)".into(), format!("x^{}/y", sample.genus)));
        }
        for (divisor, nu) in poles {
            let precise = sample.with_digits(sample.digits + 90);
            let (eta, integrals) = (
                lifts(&precise.run("eta", &[&divisor], &[])),
                lifts(&precise.run("integrals", &[&path], &[("holomorphic", "true")])),
            );
            let correction: Rational = eta.into_iter().zip(integrals).map(|(a, b)| a * b).sum();
            let rebuilt = lift(padic(&sample.run("integrate", &[&nu, &path], &[]))) - correction;
            sample.assert_equal(&rebuilt, &lift(padic(&sample.run("local", &[&divisor, &path], &[]))));
        }
    }
}

#[test]
fn the_unit_root_subspace_is_stable_under_frobenius_and_gives_the_same_heights_when_passed_back() {
    // This seed's ladder needs more guard digits than its subspace has.
    let all = samples(40, SHAPE).map(|(sample, _)| sample).chain([Sample::new(482, SHAPE).with_digits(8)]);
    let checked = all.filter(|sample| sample.subspace == "unit-root" && sample.seed % 3 != 0).map(|sample| {
        let (precise, [a, b]) = (sample.with_digits(sample.digits + 30), sample.divisors());
        let basis = precise.run("subspace", &[], &[]);
        let height = |subspace: &str| sample.pairing("local", &a, &b, &[("subspace", subspace)]);
        assert_eq!(height(&basis.to_string()), height("unit-root"), "{sample:?}");
        let frobenius = match precise.try_run("frobenius", &[], &[]) {
            Err(Error::Unsupported(message)) if message.contains("infinity meet") => return false,
            frobenius => frobenius.unwrap(),
        };
        let image = |row: &Value| -> Vec<String> {
            let entry = |line: &Value| lifts(line).into_iter().zip(lifts(row)).map(|(a, b)| a * b).sum::<Rational>();
            frobenius
                .items()
                .into_iter()
                .map(|line| format!("{} + O({}^{})", entry(line), sample.p, precise.digits - 5))
                .collect()
        };
        let images: Vec<String> = basis.items().into_iter().map(|row| image(row).join(", ")).collect();
        assert_eq!(height(&format!("[{}]", images.join("; "))), height("unit-root"), "{sample:?}");
        true
    });
    require_few_skips(30, checked);
}

#[test]
fn divergent_integrals_name_their_pole() {
    let (curve, settings) = (Curve::parse("x^5 - 23*x^3 + 18*x^2 + 40*x").unwrap(), options(&[], 11, 5));
    for (operation, inputs, pole) in [
        ("integrate", &["1/((x - 5)*y)", "(5, 30) - (1, 6)"][..], "x = 5"),
        ("integrate", &["(y + 30)/(x - 5)^2", "(5, 30) - (1, 6)"], "x = 5"),
        ("integrate", &["1/y^3", "(0, 0) - (1, 6)"], "x = 0"),
        ("integrate", &["1/x", "(0, 0) - (1, 6)"], "x = 0"),
        ("integrate", &["x^2/y", "inf - (1, 6)"], "infinity"),
    ] {
        let message = compute(&curve, operation, inputs, &settings).unwrap_err().to_string();
        assert!(message.contains("diverges") && message.contains(pole), "{message}");
    }
    let even = compute(&Curve::parse("x^6 + 3").unwrap(), "integrals", &["(1, 2) - (1 : 1 : 0)"], &settings);
    assert!(even.unwrap_err().to_string().contains("diverges: x^i dx/2y has a pole at infinity"));
    // dy is regular at a Weierstrass point, and d(1/x) at infinity.
    assert_eq!(
        compute(&curve, "integrate", &["(5*x^4 - 69*x^2 + 36*x + 40)/(2*y)", "(1, 6) - (0, 0)"], &settings)
            .unwrap()
            .to_string(),
        "6 + O(11^5)"
    );
    assert_eq!(
        compute(&curve, "integrate", &["-1/x^2", "(1, 6) - inf"], &settings).unwrap().to_string(),
        "1 + O(11^5)"
    );
}
