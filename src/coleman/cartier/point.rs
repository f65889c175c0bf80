//! What the Cartier method needs of a point and its conjugates: fractions over Z_p, and tiny integrals with their traces taken.

use super::conjugates::Conjugates;
use super::disc::{BranchSeries, Paths};
use super::operator::CartierOperator;
use crate::algebra::{Element, Poly};
use crate::cohomology::frobenius::{Expansions, PolarPart};
use crate::curve::Piece;
use crate::fields::{LocalField, Qp, TowerRing, least_precision};
use crate::kernel::{IntegerRing, Ring};
use crate::runtime::Step;
use rug::Integer;
use smallvec::{SmallVec, smallvec};

/// An integral point of the good model over an unramified field, with its conjugates and their multiplicity.
pub struct IntegralPoint<R: Ring> {
    piece: Piece<R::Residue>,
    known: i64,
    multiplicity: R::Residue,
    /// The ring of its x, unless that is Z_p.
    ring: Option<TowerRing<R>>,
}

/// Paths in a disc and its conjugates, for a point less its opposite, with its multiplicity. Each integral is p^shift times too large.
pub trait TinyIntegral<R: Ring> {
    /// Those of the x^j·dx/y, for j < deg f − 1.
    fn moments(&self) -> Poly<Qp<R>>;
    /// That of fraction·dx/y, without its logarithm.
    fn fraction(&self, route: Route, fraction: &PolarPart<R>) -> Step<Element<Qp<R>>>;
    /// Whether a pole lies under the disc.
    fn holds(&self, fraction: &PolarPart<R>) -> bool;
}

#[derive(Clone, Copy)]
pub enum Route {
    /// From a regular point to the image under φ of a conjugate; and otherwise from the opposite point.
    Own,
    /// From a regular point of a second divisor to the others with its image.
    Trace,
}

pub struct PointData<'a, R: Ring> {
    pub tiny: Box<dyn TinyIntegral<R> + 'a>,
    /// That of ν_A.
    pub pole: PolarPart<R>,
    /// Outside the Weierstrass discs: that of ν_φA.
    pub image: Option<PolarPart<R>>,
    /// There, for a second divisor: the one that evaluates a function at φA.
    pub evaluation: Option<PolarPart<R>>,
}

struct InDisc<'a, A: IntegerRing> {
    expansions: &'a Expansions<A::Scalars>,
    disc: BranchSeries<'a, A>,
    /// By their route.
    paths: SmallVec<[Paths<A>; 2]>,
    /// It takes an integral of r·G·dt to one of r·dx/y.
    factor: A::Integer,
    known: i64,
}

impl<A: IntegerRing> InDisc<'_, A> {
    fn enclosed(&self, integral: &A::Integer, paths: &Paths<A>, known: i64) -> Element<Qp<A::Scalars>> {
        let (expansions, points) = (self.expansions, &self.disc.points);
        let known = known.min(self.known).min(expansions.known).min(paths.tail + expansions.shift);
        expansions.k.enclose(points.trace(&points.ring.product(integral, &self.factor)), known)
    }
}

impl<A: IntegerRing> TinyIntegral<A::Scalars> for InDisc<'_, A> {
    fn moments(&self) -> Poly<Qp<A::Scalars>> {
        let path = &self.paths[Route::Own as usize];
        self.disc.moments(path).iter().map(|moment| self.enclosed(moment, path, self.known)).collect()
    }

    fn fraction(&self, route: Route, fraction: &PolarPart<A::Scalars>) -> Step<Element<Qp<A::Scalars>>> {
        let paths = &self.paths[route as usize];
        Ok(self.enclosed(&self.disc.fraction(paths, fraction)?, paths, fraction.known))
    }

    fn holds(&self, fraction: &PolarPart<A::Scalars>) -> bool {
        self.disc.holds(fraction)
    }
}

impl<R: Ring> IntegralPoint<R> {
    /// The u of the piece must be irreducible modulo p, and v reduced.
    pub fn new(k: &Qp<R>, piece: &Piece<Element<Qp<R>>>, multiplicity: &Integer) -> Step<Self> {
        let known = least_precision(&piece.u).min(least_precision(&piece.v));
        let residues = piece.convert(|c| k.residue(c))?;
        let ring = |reduction: Vec<u64>| TowerRing::unramified(k, &residues.u, &reduction);
        let ring = (piece.degree() > 1).then(|| k.reduction(&piece.u).map(ring)).transpose()?;
        Ok(IntegralPoint { piece: residues, known, multiplicity: k.ring.reduce(multiplicity), ring })
    }

    /// Only a second divisor of a pairing is integrated over.
    pub fn data<'a>(&'a self, operator: &'a CartierOperator<R>, is_second: bool) -> Step<PointData<'a, R>> {
        match &self.ring {
            None => self.data_in(&operator.expansions.k.ring, operator, is_second),
            Some(ring) => self.data_in(ring, operator, is_second),
        }
    }

    fn data_in<'a, A: IntegerRing<Scalars = R>>(
        &'a self,
        ring: &'a A,
        operator: &'a CartierOperator<R>,
        is_second: bool,
    ) -> Step<PointData<'a, R>> {
        let (expansions, [path_cut, trace_cut], points) =
            (&operator.expansions, operator.cuts, Conjugates::new(ring, &self.piece.u));
        let (y, counted) =
            (points.with_coordinates(&self.piece.v), |a: &A::Integer| ring.scalar_multiple(a, &self.multiplicity));
        let pole = points.fraction((&points.x, points.u), counted(&y), self.known);
        if !points.is_unit(&y) {
            let (disc, path, (factor, known)) = BranchSeries::weierstrass(expansions, points, &y)?;
            let tiny = InDisc {
                expansions,
                disc,
                paths: smallvec![path],
                factor: counted(&factor),
                known: known.min(self.known),
            };
            return Ok(PointData { tiny: Box::new(tiny), pole, image: None, evaluation: None });
        }
        let terms = path_cut.terms.max(expansions.digits_of_weights() as usize);
        let disc = BranchSeries::about(expansions, points, if is_second { terms.max(trace_cut.terms) } else { terms })?;
        let (points, inverse) = (&disc.points, ring.unit_inverse(&y)?);
        let images = points.of_images(&expansions.k)?;
        let image = points.root_of(&images)?;
        let delta = ring.difference(image.clone(), &points.x);
        let (value, known) = disc.value(&delta, 1);
        let (image_inverse, known) = (ring.product(&value, &inverse), known.min(self.known).min(expansions.known));
        let at_image = |weight: &A::Integer| points.fraction((&image, &images), counted(weight), known);
        let evaluation = is_second.then(|| at_image(&expansions.weight_of_value(ring, &image_inverse)));
        let image = Some(at_image(&ring.unit_inverse(&image_inverse)?));
        let mut paths: SmallVec<_> = smallvec![Paths::along(expansions, ring, &delta, path_cut)];
        if is_second {
            paths.push(operator.trace.stretched(ring, &points.x));
        }
        let factor = counted(&ring.sum(inverse.clone(), &inverse));
        Ok(PointData {
            tiny: Box::new(InDisc { expansions, disc, paths, factor, known: self.known }),
            pole,
            image,
            evaluation,
        })
    }
}
