//! The height h(D, P(t) − P) and the basis integrals, as power series on the residue disc of P.

pub mod disc;
pub mod fraction;
pub mod iterated;
pub mod lambda;

use super::Choices;
use super::local::canonical::CanonicalForm;
use crate::algebra::{Element, Field, Poly, Polynomials};
use crate::coleman::LocalCurve;
use crate::coleman::chords::LocalTerm;
use crate::coleman::ladder::workspace::Workspace;
use crate::curve::{Change, Divisor, Summand};
use crate::fields::{Completion, Digits, Exported, INFINITE, LocalField, Number, Numbers, Place, Tail, refine};
use crate::runtime::{Result, Step};
use disc::basis_form;
use disc::{Centre, Disc, chart_of};
use fraction::Fraction;
use rug::Rational;

/// Series in t, which runs over the maximal ideal on the disc.
pub struct DiscExpansion<K: LocalField> {
    /// From the user's model to the good model (X, Y) on which the disc is affine.
    pub chart: Change,
    /// Whether t is Y − Y(P), and not X − X(P).
    pub is_weierstrass: bool,
    pub x: Vec<Exported<K>>,
    pub y: Vec<Exported<K>>,
    pub height: Vec<Exported<K>>,
    /// Where the divisor has points on the disc, the height has a further Σ n·log w(t). These are the n and the w.
    pub logarithms: Vec<(Rational, Vec<Exported<K>>)>,
    /// Of each ω_i that has no pole on the disc.
    pub integrals: Vec<Vec<Exported<K>>>,
    /// In the height and in each integral, the coefficient of t^n has valuation at least this, less v(n).
    pub bound: i64,
}

impl<K: LocalField> Digits for DiscExpansion<K> {
    fn precisions(&self) -> Vec<i64> {
        let further = self.integrals.iter().chain(self.logarithms.iter().map(|(_, roots)| roots));
        [&self.x, &self.y, &self.height].into_iter().chain(further).flat_map(Digits::precisions).collect()
    }
}

/// Without `terms`, the series are long enough for the rest to be O(p^digits) on the whole disc.
pub fn expand<P: Place>(
    curve: &LocalCurve<P>,
    divisor: &Divisor,
    point: &Summand,
    choices: &Choices,
    terms: Option<usize>,
) -> Result<DiscExpansion<Completion<P>>> {
    let (equation, digits, g) = (&*curve.equation, choices.digits, curve.equation.genus());
    let (chart, at_infinity) = chart_of(curve, point)?;
    let divisors = std::slice::from_ref(divisor);
    let input = choices.prepare(curve, divisors, point.numbers())?;
    refine(digits, 8, input, |attempt| {
        let space = curve.fixed_workspace(attempt.working, &Divisor::abscissas(divisors))?;
        let (k, form) = (&space.k, CanonicalForm::new(curve, &space, divisor, &choices.subspace, attempt.target)?);
        // The digits of a coefficient must not depend on how many others are wanted.
        let by_schoolbook = if input.is_exact() { None } else { k.by_schoolbook() };
        let k = by_schoolbook.as_ref().unwrap_or(k);
        let centre = Centre::new(k, curve, &space, &chart, point)?;
        let Centre { f, is_weierstrass, from_user, from_ladder: to_chart, .. } = &centre;
        let fractions: Vec<Fraction<Completion<P>>> =
            form.terms.iter().map(|moved| Fraction::new(k, &moved.piece, to_chart, g)).collect();
        let eta = to_chart.holomorphic(k, &form.eta, g);
        let basis: Vec<Poly<Completion<P>>> = (0..if at_infinity { g } else { equation.f.len() - 2 })
            .map(|i| basis_form(k, from_user, i, g))
            .collect::<Step<_>>()?;
        let mut bound = basis.iter().chain([&eta]).map(|r| k.gauss_valuation(r)).min().unwrap_or(INFINITE).min(0);
        for fraction in &fractions {
            bound = bound.min(fraction.gauss_bound(k)?);
        }
        let length = terms.unwrap_or(Tail::new(k, 1, 1).first_negligible(digits - bound) as usize).max(2);
        super::cost::afford_series(k, g, length)?;

        let disc = Disc::new(k, &centre, length)?;
        let (mut height, mut logarithms) = (k.poly_neg(&disc.at(&eta)), Vec::new());
        for (LocalTerm { term, piece }, fraction) in form.terms.iter().zip(&fractions) {
            let series = if meets(&disc, &space, &chart, &term.summand, *is_weierstrass)? {
                let [roots, rest] = fraction.less_logarithm(k, &centre, piece.is_symmetric(), length)?;
                let multiple = Rational::from((&term.halves, if piece.is_symmetric() { 4 } else { 2 }));
                logarithms.push((multiple, k.export_all(&roots, digits)));
                rest
            } else {
                fraction.series(&disc, f)?
            };
            height = k.poly_add(&height, &k.scaled(&series, &k.over(&k.big_integer(&term.halves), 2)?));
        }
        let export = |series: &[Element<Completion<P>>]| k.export_all(&k.resized(series.to_vec(), length), digits);
        let integrals = basis.iter().map(|r| disc.integral(&disc.at(r), digits)).collect::<Step<_>>()?;
        Ok(DiscExpansion {
            chart: chart.clone(),
            is_weierstrass: *is_weierstrass,
            logarithms,
            x: export(&disc.x),
            y: export(&disc.y),
            height: disc.integral(&height, digits)?,
            integrals,
            bound,
        })
    })
}

/// Whether a summand of the user's has a point on the disc. Its part at the chart's infinity is cut off first.
fn meets<K: LocalField>(
    disc: &Disc<K>,
    space: &Workspace<K>,
    chart: &Change,
    summand: &Summand,
    is_weierstrass: bool,
) -> Step<bool> {
    let (k, g) = (disc.k, crate::curve::equation::genus(&space.f));
    let mut summand = summand.clone();
    if chart.may_lose_root(&summand.abscissas()) {
        let Some(piece) = summand.piece().filter(|piece| piece.degree() > 1) else { return Ok(false) };
        let root: Number = Numbers.div(&chart.top[1], &chart.bottom[1])?;
        summand =
            Summand::Affine(piece.restricted(&Numbers, Numbers.quotient(&piece.u, &[Numbers.neg(&root), 1.into()])));
    }
    disc.meets(&chart.convert(|n| k.embed(n))?.piece(k, &space.model_map.summand(k, &summand)?, g)?, is_weierstrass)
}
