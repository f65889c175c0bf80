//! The residue disc of a point, and its coordinates as power series.

use crate::algebra::{Element, Poly, Polynomials, Quotients};
use crate::coleman::LocalCurve;
use crate::coleman::ladder::workspace::Workspace;
use crate::curve::{Change, Piece, Summand};
use crate::fields::{Exported, FiniteField, Hensel, LocalField, Numbers, Place};
use crate::runtime::{Result, Step, Stop, refuse, watch};

/// The way to a good model on which the disc of the point is affine, and whether the minimal model has it at infinity.
pub fn chart_of(curve: &LocalCurve<impl Place>, point: &Summand) -> Result<(Change, bool)> {
    curve.model.require_good_and_odd(&curve.place, "expand", "choose another prime")?;
    if point.is_symmetric() && point.piece().is_none() && !curve.equation.has_odd_degree() {
        refuse!(Invalid, "expand needs one point, not the fibre at infinity");
    }
    let minimal = &curve.model.change;
    let abscissa = minimal.form(&Numbers, &point.abscissas(), 1);
    let at_infinity = curve.place.valuation(&abscissa[1])? > curve.place.valuation(&abscissa[0])?;
    Ok((if at_infinity { minimal.then(&Change::inversion()) } else { minimal.clone() }, at_infinity))
}

/// The point (x, y) on the chart's model y² = f, and the ways there from the user's model and from the ladder's.
pub struct Centre<K: LocalField> {
    pub f: Poly<K>,
    pub x: Element<K>,
    pub y: Element<K>,
    pub is_weierstrass: bool,
    pub from_user: Change<Element<K>>,
    pub from_ladder: Change<Element<K>>,
}

impl<K: LocalField> Centre<K> {
    pub fn new(
        k: &K,
        curve: &LocalCurve<impl Place>,
        space: &Workspace<K>,
        chart: &Change,
        point: &Summand,
    ) -> Step<Self> {
        let (balls, equation) = (|change: &Change| change.convert(|n| k.embed(n)), &curve.equation);
        let (from_user, from_ladder) = (balls(chart)?, balls(&space.change.inverse()?.then(chart))?);
        let piece = from_user.piece(k, &space.model_map.summand(k, point)?, equation.genus())?;
        let (f, y) = (k.embed_all(&chart.equation(&Numbers, &equation.f))?, k.coefficient(&piece.v, 0));
        let is_weierstrass = k.reduction(std::slice::from_ref(&y))?.is_empty();
        Ok(Centre { f, x: k.neg(&piece.u[0]), y, is_weierstrass, from_user, from_ladder })
    }
}

/// The coordinates on a disc, and dx/(y·dt), which is a unit there.
pub struct Disc<'a, K: LocalField> {
    pub k: &'a K,
    pub x: Poly<K>,
    pub y: Poly<K>,
    pub measure: Poly<K>,
}

impl<'a, K: LocalField> Disc<'a, K> {
    pub fn new(k: &'a K, centre: &Centre<K>, length: usize) -> Step<Self> {
        let (f, x0, y0) = (&centre.f, centre.x.clone(), centre.y.clone());
        if !centre.is_weierstrass {
            let x = vec![x0, k.one()];
            let y = k.series_sqrt(&k.series_compose(f, &x, length), &y0, length)?;
            return Ok(Disc { k, measure: k.series_div(&[k.one()], &y, length)?, x, y });
        }
        // Newton's iteration on f(x) = y² doubles the number of terms. The constant term is right already.
        let (y, derivative, mut x) = (vec![y0, k.one()], k.derivative(f), vec![x0]);
        while x.len() < length {
            watch::poll()?;
            let (known, next) = (x.len(), length.min(2 * x.len()));
            let error = k.resized(k.poly_sub(&k.poly_mul(&y, &y), &k.series_compose(f, &x, next)), next);
            x.extend(k.series_div(&error[known..], &k.series_compose(&derivative, &x, known), next - known)?);
        }
        Ok(Disc {
            k,
            measure: k.series_div(&[k.integer(2)], &k.series_compose(&derivative, &x, length), length)?,
            x,
            y,
        })
    }

    pub fn at(&self, a: &[Element<K>]) -> Poly<K> {
        self.k.series_compose(a, &self.x, self.measure.len())
    }

    /// ∫ numerator·dx/2y, for a series numerator.
    pub fn integral(&self, numerator: &[Element<K>], digits: i64) -> Step<Vec<Exported<K>>> {
        let (k, length) = (self.k, self.measure.len());
        let form = k.scaled(&k.series_mul(numerator, &self.measure, length - 1), &k.inverse(&k.integer(2))?);
        Ok(k.export_all(&k.integral(&form)?, digits))
    }

    /// Whether the piece has a point on the disc.
    pub fn meets(&self, piece: &Piece<Element<K>>, is_weierstrass: bool) -> Step<bool> {
        let (k, residues) = (self.k, self.k.residue_field());
        let u = k.primitive(&piece.u)?;
        let here = residues.part_dividing(&k.reduction(&u)?, &k.reduction(&[k.neg(&self.x[0]), k.one()])?)?;
        if here.len() == 1 || is_weierstrass || piece.is_symmetric() {
            return Ok(here.len() > 1);
        }
        let mut gap = k.norm(&k.poly_sub(&piece.v, &self.y[..1]), &k.lift_factor(&u, &here)?)?;
        if k.certify_nonzero(&mut gap) || k.known_valuation(&gap) > 0 {
            Ok(k.known_valuation(&gap) > 0)
        } else {
            Err(Stop::TooFewDigits)
        }
    }
}

/// The numerator of the user's ω_i in a chart where it is a polynomial.
pub fn basis_form<K: LocalField>(k: &K, chart: &Change<Element<K>>, i: usize, g: usize) -> Step<Poly<K>> {
    if i < g {
        return Ok(chart.holomorphic(k, &k.monomial(i), g));
    }
    Ok(k.scaled(
        &chart.holomorphic(k, &k.monomial(i), i + 1),
        &k.inverse(&k.power(&chart.bottom[0], &(i + 1 - g).into()))?,
    ))
}
