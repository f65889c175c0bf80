//! One quotient at a good odd prime, and on each residue disc the series of L(D_P) and λ_p(P), where D_P = P − ιP.

use super::strassmann::{Truncated, square_root};
use crate::algebra::{Field, LinearAlgebra, Poly, Polynomials, transposed};
use crate::cohomology::Subspace;
use crate::cohomology::basis::rhos;
use crate::cohomology::frobenius::windows::windows;
use crate::coleman::LocalCurve;
use crate::curve::{Piece, Summand};
use crate::fields::{Ball, Hensel, LocalField, Number, Qp, double_integral_tail};
use crate::height::Choices;
use crate::height::expand::lambda::{lambda_at, lambda_differential};
use crate::height::global::Summary;
use crate::height::local::local_heights;
use crate::height::local::one_ladder::one_ladder;
use crate::jacobian::classes::{Abscissa, OddClass};
use crate::jacobian::endomorphisms::{Action, Endomorphism, Sample};
use crate::kernel::Matrix;
use crate::points::methods::plan::{Plan, Quotient};
use crate::points::methods::values::{first_samples, sum_of_logarithms};
use crate::runtime::{Step, Stop};
use rug::{Integer, Rational};
use std::sync::Arc;

pub struct QuotientAtPrime<'a> {
    k: &'a Qp,
    /// The same field, with digits to spare.
    fine: Qp,
    digits: i64,
    /// In the coordinates u and 1/u. The algebraic subspace is the same in both.
    charts: [Arc<LocalCurve>; 2],
    /// Linear forms in L: the coordinates on the generators, and those that kill them.
    coordinates: Matrix<Ball>,
    pub annihilator: Matrix<Ball>,
    /// For each function of quadratic Chabauty: the global height as a quadratic form in L.
    heights: Vec<Matrix<Ball>>,
    plan: &'a Plan,
    /// 1/1, 1/2, …, to twice the length of the series.
    inverses: Poly<Qp>,
}

/// Series in s = u − (the centre), where L = κ·(the integrals). On a disc with a branch point α that is the centre, and
/// κ² = s/f′(α). Elsewhere κ = 1.
pub struct DiscSeries<'a> {
    quotient: &'a QuotientAtPrime<'a>,
    pub branch_point: Option<Ball>,
    /// s, in terms of the t with u = residue + p·t.
    s: [Ball; 2],
    kappa_squared: Poly<Qp>,
    integrals: Matrix<Ball>,
    /// λ_p, or the μ_p of each endomorphism.
    local_heights: Matrix<Ball>,
    /// A valuation, at most 0, for the constants of integration and the forms.
    floor: i64,
}

impl<'a> QuotientAtPrime<'a> {
    pub fn new(k: &'a Qp, plan: &'a Plan, quotient: &Quotient, digits: i64) -> Step<Self> {
        let [direct, inverted] = quotient.charts.clone().map(|chart| LocalCurve::new(chart, k.prime()));
        let (charts, g) = ([direct?, inverted?], quotient.genus());
        let choices = algebraic(&charts[0], digits);
        let imported = |numbers: Vec<_>| numbers.iter().map(|n| k.import(n)).collect::<Poly<Qp>>();
        let integrals = |class: &OddClass| Ok(imported(one_ladder(&charts[0], &class.divisor()?, &choices, false)?));
        let (coordinates, annihilator) =
            dual_forms(k, &quotient.generators.iter().map(integrals).collect::<Step<Vec<_>>>()?, g)?;
        let mut heights = Vec::new();
        if let Some(pairings) = &quotient.pairings {
            let gram = imported(pairings.at(&charts[..1], &choices, Summary::Heights)?);
            let gram: Matrix<Ball> = gram.chunks(g).map(<[_]>::to_vec).collect();
            let height = k.matrix_mul(&transposed(&coordinates), &k.matrix_mul(&gram, &coordinates)?)?;
            let twisted = |each: &Endomorphism| {
                k.matrix_mul(&height, &transposed(&embedded(k, &each.correspondence.action.traceless())?[0]))
            };
            heights = plan.endomorphisms.iter().map(twisted).collect::<Step<_>>()?;
            heights.extend(plan.endomorphisms.is_empty().then_some(height));
        }
        let length = (digits..).find(|&n| double_integral_tail(k.prime(), n) >= digits).unwrap_or(digits);
        let fine = Qp::new(k.residue_characteristic(), 2 * digits + 8);
        Ok(QuotientAtPrime {
            k,
            fine,
            digits,
            charts,
            coordinates,
            annihilator,
            heights,
            plan,
            inverses: k.inverses_up_to(2 * length)?,
        })
    }

    fn length(&self) -> usize {
        self.inverses.len() / 2
    }

    fn primitive(&self, constant: Ball, derivative: &[Ball]) -> Poly<Qp> {
        let terms = derivative.iter().zip(&self.inverses).map(|(c, inverse)| self.k.mul(c, inverse));
        std::iter::once(constant).chain(terms).take(self.length()).collect()
    }

    /// The disc of a residue, above which the curve has a point modulo p.
    pub fn on_disc(&self, is_inverted: bool, residue: u64) -> Step<DiscSeries<'_>> {
        let (k, curve, length) = (self.k, &self.charts[usize::from(is_inverted)], self.length());
        let (f, g, u) = (k.embed_all(&curve.equation.f)?, curve.equation.genus(), k.lift(&residue));
        let is_branched = k.reduce(&k.evaluate(&f, &u))? == 0;
        let linear = [k.residue_field().neg(&residue), 1];
        let centre = if is_branched { k.neg(&k.lift_factor(&f, &linear)?[0]) } else { u.clone() };
        let shift = [centre.clone(), k.one()];
        let shifted = |a: &[Ball]| k.series_compose(a, &shift, a.len());
        let unit = shifted(&f).split_off(usize::from(is_branched));
        // At the centre: L, η and h(D_P, D_P). And 1/y, as a multiple of κ/s or of 1.
        let (mut start, mut measure) = (vec![k.zero(); 2 * g + 1], windows(k, &unit, -1, (1, 1, length))?);
        if !is_branched {
            let (class, y) = self.class_above(curve, residue)?;
            let numbers =
                one_ladder(curve, &class.divisor()?, &algebraic(curve, self.digits), !self.heights.is_empty())?;
            (start, measure) = (numbers.iter().map(|n| k.import(n)).collect(), k.scaled(&measure, &k.inverse(&y)?));
        }
        let integral = |constant: Ball, form: &[Ball]| match is_branched {
            false => self.primitive(constant, form),
            true => {
                form.iter().zip(self.inverses.iter().step_by(2)).map(|(c, odd)| k.times(&k.mul(c, odd), 2)).collect()
            }
        };
        let powers = std::iter::successors(Some(measure.clone()), |last| Some(k.series_mul(last, &shift, length)));
        let forms: Matrix<Ball> = powers.take(g).collect();
        let mut integrals: Matrix<Ball> = forms.iter().zip(&start).map(|(form, l)| integral(l.clone(), form)).collect();
        let (mut local_heights, mut floor) = (Vec::new(), k.gauss_valuation(&start).min(0));
        let kappa_squared = if is_branched { vec![k.zero(), k.inverse(&unit[0])?] } else { vec![k.one()] };
        let form = |r: &[Ball]| k.series_mul(&shifted(r), &measure, length);
        let scale = &kappa_squared[kappa_squared.len() - 1];
        if !self.heights.is_empty() {
            floor = floor.min(k.gauss_valuation(&rhos(k, &f).concat()));
        }
        if !self.plan.endomorphisms.is_empty() {
            let second_kind =
                Vec::from_iter(rhos(k, &f).iter().zip(&start[g..]).map(|(rho, eta)| integral(k.neg(eta), &form(rho))));
            let (s, values) = self.endomorphisms_on_disc(is_inverted, &centre, is_branched)?;
            for (each, value) in self.plan.endomorphisms.iter().zip(values) {
                let action = each.correspondence.action.traceless();
                let action = if is_inverted { action.inverted() } else { action };
                let [a, b] = embedded(k, &action)?;
                floor = floor.min(k.gauss_valuation(&[a.concat(), b.concat()].concat()));
                // dμ = q·dx + Σ_j (2·Σ_i A_ji·Z_i − Σ_i B_ji·L_i)·x^j·dx/y.
                let term = |j: usize| {
                    let twice = k.scaled(&k.combination(&a[j], &second_kind), &k.integer(2));
                    k.series_mul(&k.minus(twice, &k.combination(&b[j], &integrals)), &forms[j], length)
                };
                let bilinear = k.scaled(&(0..g).fold(Vec::new(), |sum, j| k.plus(sum, &term(j))), scale);
                let mut series =
                    self.primitive(k.zero(), &k.plus(bilinear, &shifted(&k.embed_all(&action.polar_part())?)));
                let tail = double_integral_tail(k.prime(), length as i64) + 2 * floor;
                series[0] = k.add_error(&k.sub(&value, &k.evaluate(&series, &s)), tail);
                local_heights.push(series);
            }
        } else if !self.heights.is_empty() {
            let differential =
                lambda_differential(k, &f, (&[], &start[g..]), form, |form, at| Ok(integral(at.clone(), form)))?;
            let value = lambda_at(k, &f, &centre, (!is_branched).then_some(&start[2 * g]))?;
            local_heights.push(self.primitive(value, &k.scaled(&differential, scale)));
        }
        if is_inverted {
            integrals.reverse();
        }
        let s = [if is_branched { k.sub(&u, &centre) } else { k.zero() }, k.uniformiser()];
        Ok(DiscSeries {
            quotient: self,
            branch_point: is_branched.then_some(centre),
            s,
            kappa_squared,
            integrals,
            local_heights,
            floor,
        })
    }

    /// The s of some rational u on a disc, and each μ_p there. Beside a branch point f(u) has the valuation 2, so that the twist
    /// keeps its good reduction.
    fn endomorphisms_on_disc(&self, is_inverted: bool, centre: &Ball, is_branched: bool) -> Step<(Ball, Poly<Qp>)> {
        let (k, p) = (self.k, Integer::from(self.k.prime()));
        let step = if is_branched { p.clone().square() } else { p.clone() };
        let first = k.signed_integer(&k.add_error(centre, if is_branched { 3 } else { 1 }))?;
        let multiples =
            (0u64..).filter(|n| !is_branched || n % k.prime() != 0).map(|n| Rational::from(step.clone() * n + &first));
        let as_x = |u: Rational| if is_inverted { Abscissa::of_ratio(1.into(), u) } else { u.into() };
        let (x, samples) = first_samples(self.plan, multiples.map(as_x))?;
        let value = |Sample { twist, divisors, weights, logarithms }: Sample| {
            let curve = LocalCurve::new(twist, k.prime())?;
            let heights = local_heights(&curve, &divisors, &Sample::PAIRS, &algebraic(&curve, self.digits))?;
            let weights = weights.iter().map(|weight| k.rational(weight)).collect::<Step<Vec<_>>>()?;
            Ok(k.add(&k.dot(k.import_all(&heights).iter().zip(&weights)), &sum_of_logarithms(k, &logarithms)?))
        };
        let u = k.rational(&if is_inverted { x.recip() } else { x })?;
        Ok((k.sub(&u, centre), samples.into_iter().map(value).collect::<Step<_>>()?))
    }

    /// D_P and y(P), for a point above an integer. Its y has digits to spare, so that the ladder's are those asked for.
    fn class_above(&self, curve: &LocalCurve, u: u64) -> Step<(OddClass, Ball)> {
        let fine = &self.fine;
        let value = fine.evaluate(&fine.embed_all(&curve.equation.f)?, &fine.lift(&u));
        let y = fine.to_number(&square_root(fine, &value)?.ok_or_else(|| Stop::fault("a disc has no point"))?);
        let point = Piece { u: vec![(-(u as i64)).into(), 1.into()], v: vec![y.clone()] };
        Ok((OddClass(vec![(Summand::Affine(point), 1.into())]), self.k.embed(&y)?))
    }
}

/// Its A and B.
fn embedded(k: &Qp, action: &Action) -> Step<[Matrix<Ball>; 2]> {
    let block = |rows: &Matrix<Number>| rows.iter().map(|row| k.embed_all(row)).collect::<Step<_>>();
    Ok([block(&action.holomorphic)?, block(&action.mixed)?])
}

fn algebraic(curve: &LocalCurve, digits: i64) -> Choices {
    Choices { digits, subspace: Subspace::algebraic(&curve.equation), log_p: 0.into(), needs_ladder: false }
}

/// For independent vectors of length g: the forms that give the coordinates on them, and a basis of those that kill them.
fn dual_forms(k: &Qp, vectors: &[Poly<Qp>], g: usize) -> Step<(Matrix<Ball>, Matrix<Ball>)> {
    let mut forms: Matrix<Ball> = (0..g).map(|j| k.resized(k.monomial(j), g)).collect();
    for (i, vector) in vectors.iter().enumerate() {
        let mut values = k.apply(&forms, vector);
        let certain = (i..g).filter(|&j| k.certify_nonzero(&mut values[j].clone()));
        let pivot = certain.min_by_key(|&j| k.least_valuation(&values[j])).ok_or(Stop::TooFewDigits)?;
        forms.swap(i, pivot);
        values.swap(i, pivot);
        forms[i] = k.scaled(&forms[i], &k.inverse(&values[i])?);
        for j in (0..g).filter(|&j| j != i) {
            forms[j] = k.poly_sub(&forms[j], &k.scaled(&forms[i], &values[j]));
        }
    }
    let annihilator = forms.split_off(vectors.len());
    Ok((forms, annihilator))
}

impl DiscSeries<'_> {
    /// A series in s as one in t, if its terms are double integrals times numbers of the given valuation.
    fn in_t(&self, series: &[Ball], valuation: i64) -> Truncated {
        let (k, length) = (self.quotient.k, self.quotient.length());
        let coefficients = match self.branch_point {
            Some(_) => k.series_compose(series, &self.s, series.len()),
            None => series.iter().zip(0..).map(|(c, n)| k.shift(c, n)).collect(),
        };
        Truncated { coefficients, error: double_integral_tail(k.prime(), length as i64) + valuation }
    }

    /// A series with the zeros of a linear form in L.
    pub fn coleman_function(&self, form: &[Ball]) -> Truncated {
        let k = self.quotient.k;
        let series = k.series_mul(&k.combination(form, &self.integrals), &self.kappa_squared, self.quotient.length());
        self.in_t(&series, self.floor + k.gauss_valuation(form))
    }

    /// λ_p(P) − h(D_P, D_P), or each μ_p(P) − h(D_P, γ·D_P), where the global height is read from L.
    pub fn quadratic_functions(&self) -> Vec<Truncated> {
        let (k, length) = (self.quotient.k, self.quotient.length());
        let term = |(row, l): (&Poly<Qp>, &Poly<Qp>)| k.series_mul(&k.combination(row, &self.integrals), l, length);
        let function = |(height, local): (&Matrix<Ball>, &Poly<Qp>)| {
            let form = height.iter().zip(&self.integrals).fold(Vec::new(), |sum, pair| k.plus(sum, &term(pair)));
            let series = k.poly_sub(local, &k.series_mul(&form, &self.kappa_squared, length));
            self.in_t(&series, 2 * self.floor + k.gauss_valuation(&height.concat()).min(0))
        };
        self.quotient.heights.iter().zip(&self.local_heights).map(function).collect()
    }

    /// The coordinates of D_P on the generators, up to sign; none if no point over Q_p lies above t.
    pub fn coordinates(&self, t: &Ball) -> Step<Option<Poly<Qp>>> {
        let (k, length) = (self.quotient.k, self.quotient.length() as i64);
        let (s, error) = (k.evaluate(&self.s, t), double_integral_tail(k.prime(), length) + self.floor);
        let Some(kappa) = square_root(k, &k.evaluate(&self.kappa_squared, &s))? else { return Ok(None) };
        let value = |l: &Poly<Qp>| k.mul(&k.add_error(&k.evaluate(l, &s), error), &kappa);
        Ok(Some(k.apply(&self.quotient.coordinates, &self.integrals.iter().map(value).collect::<Vec<_>>())))
    }
}
