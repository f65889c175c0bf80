//! The laws of double integrals. The identity for λ_p is a third check on heights, beside the ladder and reciprocity.

use crate::laws::generate::{Random, require_few_skips, seeds};
use crate::numbers::*;
use padicheight::{Curve, Error, Value};
use rug::Rational;
use rug::ops::Pow;

type Point = [Rational; 2];
type Matrix = Vec<Vec<Rational>>;

/// A curve of good reduction through three points, which may share a disc, or lie in Weierstrass discs. Its degree may drop.
#[derive(Debug)]
struct Paths {
    f: Vec<Rational>,
    points: [Point; 3],
    p: u64,
    digits: i64,
}

impl Paths {
    fn new(seed: u64) -> Self {
        let mut random = Random(seed ^ 0x1234_5678);
        let (p, degree) = (random.pick(&[3, 3, 5, 5, 7, 13]), random.pick(&[3, 4, 5, 5, 6, 6, 7]));
        loop {
            let mut draw = |count: usize| trim(Vec::from_iter((0..count).map(|_| Rational::from(random.within(12)))));
            let (v, w, xs) = (draw(2), draw(degree - 2), draw(3));
            let f = add(&mul(&v, &v), &xs.iter().fold(w, |product, x| mul(&product, &[-x.clone(), 1.into()])));
            let is_good = |curve: Curve| compute(&curve, "charpoly", &[], &options(&[], p, 1)).is_ok();
            if xs.len() == 3 && f.len() == degree + 1 && Curve::parse(&text(&f)).is_ok_and(is_good) {
                let points = [0, 1, 2].map(|i| [xs[i].clone(), evaluate(&v, &xs[i]) * random.pick(&[1, -1])]);
                return Paths { f, points, p, digits: 1 + random.below(9) as i64 };
            }
        }
    }

    fn genus(&self) -> usize {
        (self.f.len() - 2) / 2
    }

    /// With digits to spare, as the laws multiply values that have denominators.
    fn value(
        &self,
        f: &[Rational],
        operation: &str,
        inputs: &[&str],
        settings: &[(&str, &str)],
    ) -> Result<Value, Error> {
        compute(&Curve::parse(&text(f)).unwrap(), operation, inputs, &options(settings, self.p, self.digits + 8))
    }

    fn written(&self, index: usize) -> String {
        format!("({}, {})", self.points[index][0], self.points[index][1])
    }

    /// None if a point lies in the disc at infinity of the minimal model.
    fn double(&self, from: usize, to: usize) -> Option<Matrix> {
        match self.value(&self.f, "iterated", &[&self.written(from), &self.written(to)], &[]) {
            Err(Error::Invalid(message)) if message.contains("holomorphic") => None,
            value => Some(rows(&value.unwrap_or_else(|error| panic!("{error}: {self:?}")))),
        }
    }

    fn single(&self, divisor: &str) -> Vec<Rational> {
        lifts(&self.value(&self.f, "integrals", &[divisor], &[]).unwrap())
    }

    fn assert_equal(&self, a: Rational, b: Rational, law: &str) {
        assert_congruent(&a, &b, self.p, self.digits, &(law, self));
    }
}

fn rows(matrix: &Value) -> Matrix {
    matrix.items().into_iter().map(lifts).collect()
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count * count).map(move |index| (index / count, index % count))
}

fn shuffle_and_composition(paths: &Paths) -> Option<()> {
    let (first, second, whole) = (paths.double(0, 1)?, paths.double(1, 2)?, paths.double(0, 2)?);
    let [early, late] = [0, 1].map(|i| paths.single(&format!("{} - {}", paths.written(i + 1), paths.written(i))));
    for (i, j) in pairs(first.len()) {
        paths.assert_equal(first[i][j].clone() + &first[j][i], early[i].clone() * &early[j], "shuffle");
        paths.assert_equal(
            whole[i][j].clone(),
            late[i].clone() * &early[j] + &first[i][j] + &second[i][j],
            "composition",
        );
    }
    Some(())
}

/// λ_p(Q) − λ_p(P) is 4·Σ_k ∫ Z_k(D_R)·ω_k.
fn heights(paths: &Paths) -> Option<()> {
    let anti = |i: usize| format!("{} - ({}, {})", paths.written(i), paths.points[i][0], -paths.points[i][1].clone());
    let lambda = |i: usize| -> Option<Rational> {
        let y = Some(paths.points[i][1].clone()).filter(|y| !y.is_zero())?;
        let height = paths
            .value(&paths.f, "local", &[&anti(i), &anti(i)], &[("tangent", "x"), ("subspace", "algebraic")])
            .unwrap();
        Some(lift(padic(&height)) + log(&(y * 2), paths.p, paths.digits) * 4)
    };
    let (first, last, double) = (lambda(0)?, lambda(1)?, paths.double(0, 1)?);
    let (start, path) = (paths.single(&anti(0)), paths.single(&format!("{} - {}", paths.written(1), paths.written(0))));
    let term = |(k, i): (usize, usize)| {
        let weight = paths.f.get(i + k + 2).cloned().unwrap_or_default() * (i - k);
        weight * (start[i].clone() * &path[k] + double[k][i].clone() * 2) * 4
    };
    paths.assert_equal(
        last - first,
        pairs(double.len()).filter(|&(k, i)| k < paths.genus() && i > k).map(term).sum(),
        "heights",
    );
    Some(())
}

/// With x = c + 1/X, the first point goes to infinity or into its disc, and ω_j becomes −(cX + 1)^j·X^(g−1−j)·dX/2Y.
fn change_of_model(paths: &Paths, step: u64) -> Option<()> {
    let (g, c) = (paths.genus(), paths.points[0][0].clone() + step * paths.p);
    let (top, bottom) = ([1.into(), c.clone()], [0.into(), 1.into()]);
    let moved = |[x, y]: &Point| match x.clone() - &c {
        gap if gap.is_zero() => format!("(1 : {y} : 0)"),
        gap => format!("({}, {})", gap.clone().recip(), y / gap.pow(g as u32 + 1)),
    };
    let f = trim(substitute(&paths.f, 2 * g + 2, &top, &bottom));
    let inputs = [0, 1].map(|i| moved(&paths.points[i]));
    let there = rows(
        &paths
            .value(&f, "iterated", &[&inputs[0], &inputs[1]], &[("holomorphic", "true")])
            .unwrap_or_else(|error| panic!("{error}: {paths:?}")),
    );
    let monomial = |j: usize| Vec::from_iter((0..=j).map(|i| Rational::from(i == j)));
    let forms = Vec::from_iter((0..g).map(|j| substitute(&monomial(j), g - 1, &top, &bottom)));
    let (here, weight) = (paths.double(0, 1)?, |j: usize, l: usize| forms[j].get(l).cloned().unwrap_or_default());
    for (i, j) in pairs(g) {
        paths.assert_equal(
            here[i][j].clone(),
            pairs(g).map(|(a, b)| weight(i, a) * weight(j, b) * &there[a][b]).sum(),
            "model",
        );
    }
    Some(())
}

/// The digits hold for the true point of a coarse one, and the series on a disc give the same values.
fn coarse_points_and_series(paths: &Paths) -> Option<()> {
    let (exact, [x, y], p) = (paths.double(0, 1)?, &paths.points[1], paths.p);
    let coarse = format!("({} + O({p}^4), {} + O({p}^4))", x.clone() + p.pow(4), y.clone() - p.pow(4));
    let rough = paths.value(&paths.f, "iterated", &[&paths.written(0), &coarse], &[]).ok()?;
    for (i, j) in pairs(exact.len()) {
        let entry = padic(rough.items()[i].items()[j]);
        assert_congruent(&lift(entry), &exact[i][j], p, entry.precision().min(paths.digits), paths);
    }
    let series = paths
        .value(&paths.f, "expand", &["0", &paths.written(1)], &[("iterated", "true"), ("subspace", "algebraic")])
        .unwrap();
    let at = |series: &Value| evaluate(&lifts(series), &p.into());
    let [x, y] = ["X", "Y"].map(|name| format!("{} + O({p}^{})", at(series.get(name).unwrap()), paths.digits + 6));
    (series.get("chart") == Some(&Value::Text("x = X, y = Y".into()))).then_some(())?;
    let near = paths.value(&paths.f, "iterated", &[&paths.written(1), &format!("({x}, {y})")], &[]).unwrap();
    for (i, j) in pairs(exact.len()) {
        let (sum, entry) =
            (at(series.get("iterated").unwrap().items()[i].items()[j]), padic(near.items()[i].items()[j]));
        assert_congruent(&sum, &lift(entry), p, entry.precision().min(paths.digits), paths);
    }
    Some(())
}

#[test]
fn double_integrals_obey_their_laws_at_the_hard_places() {
    let law = |seed: u64| match seed % 5 {
        0 => shuffle_and_composition(&Paths::new(seed)),
        1 | 2 => heights(&Paths::new(seed)),
        3 => change_of_model(&Paths::new(seed), seed % 2),
        _ => coarse_points_and_series(&Paths::new(seed)),
    };
    require_few_skips(20, Vec::from_iter(seeds(250).map(|seed| law(seed).is_some())));
}

#[test]
fn a_pole_a_bad_prime_and_a_field_are_refused_by_name() {
    for (rest, cause) in [
        ("-p 11 inf '(1, 6)'", "pole at infinity"),
        ("-p 5 '(5, 30)' '(1, 6)'", "bad reduction at 5"),
        ("-p 2 '(5, 30)' '(1, 6)'", "odd prime"),
        ("-p 7 --field 'a^2 + 1' '(5, 30)' '(1, 6)'", "number field"),
        ("-p 1000000007 '(5, 30)' '(1, 6)'", "memory"),
    ] {
        let outcome = crate::command::run(&format!("iterated --curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' --prec 3 {rest}"));
        assert!(outcome.status == 2 && outcome.err.contains(cause), "{rest}: {outcome:?}");
    }
}
