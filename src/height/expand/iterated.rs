//! The double integrals from a point, as series on its residue disc.

use super::disc::{Centre, Disc, basis_form, chart_of};
use super::lambda::double_integral_length;
use crate::algebra::Field;
use crate::algebra::Polynomials;
use crate::coleman::LocalCurve;
use crate::curve::Summand;
use crate::fields::{Digits, LocalField, Place, refine};
use crate::height::cost::afford_series;
use crate::runtime::{Result, Step};

/// The series of each pair of forms that have no pole on the disc, row by row.
pub struct DoubleSeries<T> {
    pub series: Vec<Vec<T>>,
    /// The coefficient of tⁿ has valuation at least this, less 2e·⌊log_p n⌋: twice the least valuation of a form, as each of the
    /// two integrations divides by at most n.
    pub bound: i64,
}

impl<T: Digits> Digits for DoubleSeries<T> {
    fn precisions(&self) -> Vec<i64> {
        self.series.precisions()
    }
}

/// Without `terms`, the series are long enough for the rest to be O(π^digits) on the whole disc.
pub fn double_series<P: Place>(
    curve: &LocalCurve<P>,
    point: &Summand,
    digits: i64,
    terms: Option<usize>,
) -> Result<DoubleSeries<P::Exported>> {
    let ((chart, at_infinity), g) = (chart_of(curve, point)?, curve.equation.genus());
    let count = if at_infinity { g } else { curve.equation.f.len() - 2 };
    refine(digits, 8, curve.input_precision(point.numbers()), |attempt| {
        let space = curve.fixed_workspace(attempt.working, &[])?;
        let (k, centre) = (&space.k, Centre::new(&space.k, curve, &space, &chart, point)?);
        let basis = (0..count).map(|i| basis_form(k, &centre.from_user, i, g)).collect::<Step<Vec<_>>>()?;
        let bound = 2 * k.gauss_valuation(&basis.concat()).min(0);
        let length = terms.unwrap_or(double_integral_length(k, digits - bound)).max(2);
        afford_series(k, count * count, length)?;
        let (disc, half) = (Disc::new(k, &centre, length)?, k.inverse(&k.integer(2))?);
        let forms = Vec::from_iter(
            basis.iter().map(|r| k.scaled(&k.series_mul(&disc.at(r), &disc.measure, length - 1), &half)),
        );
        let inner = forms.iter().map(|form| k.integral(form)).collect::<Step<Vec<_>>>()?;
        let pairs = forms.iter().flat_map(|form| inner.iter().map(move |inner| (form, inner)));
        let series =
            pairs.map(|(form, inner)| Ok(k.export_all(&k.integral(&k.series_mul(form, inner, length - 1))?, digits)));
        Ok(DoubleSeries { series: series.collect::<Step<_>>()?, bound })
    })
}
