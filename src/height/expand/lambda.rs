//! λ_p(P) = h(D_P, D_P) + 4·log 2y(P), with D_P = P − ιP and the tangent vector d/dx, as a series on a residue disc.
//!
//! On any model dλ = −4·Σ η_k(D_P)·ω_k and dη_k = −2·(ρ_k + Σ_j c_jk·ω_j). At a Weierstrass point η = 0 and
//! λ = 2·log f′(x). Under x = (aX + b)/(cX + d) and y = eY/(cX + d)^(g+1), the λ of the first model is that of the second
//! plus 4·log e − 2·log(ad − bc) − 4g·log(cX + d).

use super::disc::{Centre, Disc, chart_of};
use crate::algebra::{Element, Field, Poly, Polynomials};
use crate::cohomology::basis::rhos;
use crate::cohomology::subspace::transported;
use crate::coleman::LocalCurve;
use crate::curve::{Divisor, Piece, Summand, Term};
use crate::fields::{Completion, Digits, Exported, Hensel, LocalField, Numbers, Place, Tail, refine};
use crate::height::Choices;
use crate::height::cost::afford_series;
use crate::height::local::canonical::CanonicalForm;
use crate::height::local::local_heights;
use crate::kernel::Big;
use crate::runtime::{Result, Step};

/// λ_p is the series plus a multiple of log X(t).
pub struct Lambda<K: LocalField> {
    pub series: Vec<Exported<K>>,
    pub log_multiple: i64,
    /// The coefficient of tⁿ has valuation at least this, less 2e·⌊log_p n⌋, for n ≥ 1.
    pub bound: i64,
}

impl<K: LocalField> Digits for Lambda<K> {
    fn precisions(&self) -> Vec<i64> {
        self.series.precisions()
    }
}

/// A length past which the terms of a double integral of integral forms are O(π^digits) on the disc.
///
/// With m = ⌊n/2⌋ ≥ 1, term n has valuation at least n − 2e·⌊log_p n⌋ ≥ 2·(m − e·⌊log_p 3m⌋).
pub fn double_integral_length(k: &impl LocalField, digits: i64) -> usize {
    2 * Tail::new(k, 1, 3).first_negligible((digits + 1).div_euclid(2)) as usize
}

/// On a good model, λ_p above x: given h(D_P, D_P) in an ordinary disc, and at a Weierstrass point without it. In both cases
/// the logarithm is that of a unit.
pub fn lambda_at<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    x: &Element<K>,
    height: Option<&Element<K>>,
) -> Step<Element<K>> {
    let unit = if height.is_some() { k.times(&k.evaluate(f, x), 4) } else { k.evaluate(&k.derivative(f), x) };
    Ok(k.add(&k.times(&k.log(&unit)?, 2), height.unwrap_or(&k.zero())))
}

/// The series of dλ_p on a disc, for the subspace c, from η at one point. `form` gives the series of r·dx/y for a polynomial
/// r, and `integral` that of the primitive of a form, from its value at that point.
pub fn lambda_differential<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    (c, eta): (&[Poly<K>], &[Element<K>]),
    form: impl Fn(&[Element<K>]) -> Poly<K>,
    integral: impl Fn(&[Element<K>], &Element<K>) -> Step<Poly<K>>,
) -> Step<Poly<K>> {
    let mut sum = Vec::new();
    for (j, rho) in rhos(k, f).iter().enumerate() {
        let column: Poly<K> = c.iter().map(|row| row[j].clone()).collect();
        let (minus_eta, omega) = (integral(&form(&k.poly_add(rho, &column)), &k.neg(&eta[j]))?, form(&k.monomial(j)));
        sum = k.plus(sum, &k.series_mul(&minus_eta, &omega, omega.len()));
    }
    Ok(k.scaled(&sum, &k.integer(2)))
}

/// The series on the disc of a point.
pub fn lambda<P: Place>(
    curve: &LocalCurve<P>,
    point: &Summand,
    choices: &Choices,
    terms: Option<usize>,
) -> Result<Lambda<Completion<P>>> {
    let (chart, g) = (chart_of(curve, point)?.0, curve.equation.genus());
    let both = [(point.clone(), 2), (point.opposite(), -2)].map(|(summand, n)| Term { summand, halves: n.into() });
    let class = Divisor::new(if point.is_symmetric() { Vec::new() } else { both.into() })?;
    let divisors = [class.clone(), class];
    refine(choices.digits, 8, choices.prepare(curve, &divisors, point.numbers())?, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &Divisor::abscissas(&divisors))?;
        let (k, centre) = (&space.k, Centre::new(&space.k, curve, &space, &chart, point)?);
        let Centre { f, from_user, from_ladder, .. } = &centre;
        let c =
            transported(k, &space.f, &curve.subspace::<Big>(&space, &choices.subspace, attempt.target)?, from_ladder)?;
        let log_uniformiser = k.log_uniformiser(&k.embed(&choices.log_p)?)?;
        let log = |a: &_, n: i64| Step::Ok(k.times(&k.add(&k.log(a)?, &k.times(&log_uniformiser, k.valuation(a)?)), n));
        // The values of η and λ on the chart, at the t where they are known.
        let (start, eta, value) = if centre.is_weierstrass {
            let root = k.neg(&k.lift_factor(f, &k.reduction(&[k.neg(&centre.x), k.one()])?)?[0]);
            (k.neg(&centre.y), vec![k.zero(); g], lambda_at(k, f, &root, None)?)
        } else {
            let form = CanonicalForm::new(curve, &space, &divisors[0], &choices.subspace, attempt.target)?;
            let here = Piece { u: vec![k.neg(&centre.x), k.one()], v: Vec::new() };
            let tangent = log(&from_user.derivative_norm(k, &here, point.piece().is_none())?, 2)?;
            let own = local_heights(curve, &divisors, &[(0, 1)], &choices.with_digits(attempt.target))?;
            let height = k.add(&k.import(&own[0]), &tangent);
            (k.zero(), form.eta_on(k, from_ladder, false)?, lambda_at(k, f, &centre.x, Some(&height))?)
        };
        // From a Weierstrass point, η at P is itself an integral.
        let to_centre = if centre.is_weierstrass { Tail::new(k, 1, 1).valuation(1).min(0) } else { 0 };
        let bound = k.gauss_valuation(&[c.concat(), eta.clone()].concat()).min(0) + to_centre;
        let length = terms.unwrap_or(double_integral_length(k, choices.digits - bound)).max(2);
        let long =
            if centre.is_weierstrass { length.max(double_integral_length(k, attempt.target - bound)) } else { length };
        afford_series(k, g, long)?;
        let disc = Disc::new(k, &centre, long)?;
        let integral = |form: &[_], value: &Element<Completion<P>>| {
            let mut series = k.integral(&form[..form.len().min(long - 1)])?;
            series[0] = match centre.is_weierstrass {
                true => k.add_error(&k.sub(value, &k.evaluate(&series, &start)), attempt.target),
                false => value.clone(),
            };
            Ok(series)
        };
        let form = |r: &[_]| k.series_mul(&disc.at(r), &disc.measure, long - 1);
        let mut series = k.resized(integral(&lambda_differential(k, f, (&c, &eta), form, integral)?, &value)?, length);

        let inverted = usize::from(Numbers.is_zero(&chart.bottom[0]));
        for (a, n) in
            [(&from_user.y_scale, -4), (&from_user.determinant(k), -2), (&from_user.bottom[inverted], -4 * g as i64)]
        {
            series[0] = k.add(&series[0], &log(a, n)?);
        }
        Ok(Lambda { series: k.export_all(&series, choices.digits), log_multiple: -4 * (g * inverted) as i64, bound })
    })
}
