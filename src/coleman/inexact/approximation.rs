//! An exact curve and divisors beside p-adic input, and how near they are to all that the input may stand for.
//!
//! Integrals are computed on the exact approximation, where rounding can be made as small as is wanted. The input's
//! error is then bounded by the theorem on congruent curves in docs/proofs/inexact.md, from quantities that depend on the
//! input alone. So the ladder spends none of the input's digits.

use super::closure::Closure;
use crate::algebra::{Euclid, Field, Poly, Polynomials, Quotients, reversed};
use crate::coleman::chords::{BallPiece, ModelMap};
use crate::coleman::ladder::workspace::Workspace;
use crate::coleman::local_curve::LocalCurve;
use crate::curve::support::is_shared;
use crate::curve::{Divisor, Piece, Summand, Term};
use crate::fields::{Ball, Hensel, INFINITE, LocalField, Number, Numbers, Qp, all_exact, centres, least_precision};
use crate::runtime::{Random, Step, Stop, watch};
use std::sync::Arc;

/// A draw serves unless it has another zero on one of at most 2p + 2 residue discs, each of which it has with
/// probability 1/p, or on a conjugate one.
const DRAWS: usize = 400;

/// A summand of the input, on the ladder's model.
pub struct ApproximateSummand<'a> {
    pub summand: &'a Summand,
    pub piece: BallPiece<Qp>,
    /// None for a symmetric piece, whose closure is given by its polynomial.
    closure: Option<Closure<Qp>>,
    /// The exact summand, on the user's model. Its y may have few digits, as its x fixes the rest.
    pub exact: Summand,
    /// The closure of the exact summand equals that of the true one modulo p to this power.
    pub congruence: i64,
}

pub struct ExactApproximation<'a> {
    pub space: &'a Workspace<Qp>,
    pub curve: &'a LocalCurve,
    /// The exact curve, if that is another.
    pub centre: Option<Arc<LocalCurve>>,
    pub divisors: Vec<Divisor>,
    /// Of each term of each divisor.
    pub terms: Vec<Vec<ApproximateSummand<'a>>>,
    /// The good models of the two curves are equal modulo p to this power.
    pub curve_congruence: i64,
}

impl<'a> ExactApproximation<'a> {
    pub fn new(curve: &'a LocalCurve, space: &'a Workspace<Qp>, divisors: &'a [Divisor]) -> Step<Self> {
        let (k, centre) = (&space.k, curve.centre()?);
        let most = divisors.iter().flat_map(Divisor::polynomials).map(|u| u.len() - 1).fold(1, usize::max);
        crate::coleman::cost::afford_closures(k, most, curve.model.genus())?;
        let exact_space = centre.as_deref().unwrap_or(curve).workspace_on_chart(k.digits(), space.chart)?;
        let finder = Finder { space, exact_space: &exact_space, most, curve_congruence: curve.model.precision() };
        let mut terms: Vec<Vec<ApproximateSummand>> = Vec::new();
        for divisor in divisors {
            let mut own = Vec::new();
            for Term { summand, .. } in &divisor.terms {
                watch::poll()?;
                let twin = terms.iter().flatten().find(|earlier| is_shared(earlier.summand, summand));
                own.push(finder.approximate(summand, twin.map(|twin| &twin.exact))?);
            }
            terms.push(own);
        }
        let exact = |(divisor, own): (&Divisor, &Vec<ApproximateSummand>)| {
            let term = |(term, near): (&Term, &ApproximateSummand)| Term {
                summand: near.exact.clone(),
                halves: term.halves.clone(),
            };
            Divisor { terms: divisor.terms.iter().zip(own).map(term).collect() }
        };
        let divisors = divisors.iter().zip(&terms).map(exact).collect();
        Ok(ExactApproximation { space, curve, centre, divisors, terms, curve_congruence: finder.curve_congruence })
    }

    /// The summands of one divisor that are not symmetric. Only those bear on the integral of an odd form.
    pub fn odd_terms(&self, index: usize) -> impl Iterator<Item = &ApproximateSummand<'a>> {
        self.terms[index].iter().filter(|near| near.closure.is_some())
    }

    /// The valuation of the resultant of the primitive forms proportional to two polynomials, of which the second is
    /// monic. p to that power kills the intersection of the fibres above their roots.
    pub fn resultant(&self, a: &[Ball], u: &[Ball]) -> Step<i64> {
        let k = &self.space.k;
        let (m, n) = (a.len() as i64 - 1, u.len() as i64 - 1);
        Ok(k.valuation(&k.norm(a, u)?)? - n * k.content(a)? - m * k.content(u)?)
    }

    /// The same for the discriminant of a monic polynomial.
    pub fn discriminant(&self, u: &[Ball]) -> Step<i64> {
        let k = &self.space.k;
        Ok(k.valuation(&k.norm(&k.derivative(u), u)?)? - (2 * u.len() as i64 - 4) * k.content(u)?)
    }

    /// An n such that p^n kills the intersection of two closures. For a summand and itself, with the tangent vector
    /// d/dx, what may fail to be a unit is the differences of its points, and dx/dz for an integral parameter z. That
    /// has its zeros at the Weierstrass points and its poles at infinity.
    pub fn intersection_exponent(&self, a: &ApproximateSummand, b: &ApproximateSummand) -> Step<i64> {
        let (k, u) = (&self.space.k, &a.piece.u);
        if is_shared(a.summand, b.summand) {
            let ramified = if a.closure.is_some() { self.resultant(&self.space.f, u)? } else { 0 };
            let infinite =
                if a.summand.piece().is_some() { self.resultant(&self.space.model_map.change.bottom, u)? } else { 0 };
            return Ok(self.discriminant(u)?.max(ramified).max(infinite));
        }
        match (self.resultant(&b.piece.u, u), &a.closure, &b.closure) {
            (Ok(0), ..) => Ok(0),
            (_, Some(first), Some(second)) => first.intersection_exponent(k, second),
            (resultant, ..) => resultant,
        }
    }
}

struct Finder<'a> {
    space: &'a Workspace<Qp>,
    /// The same model of the exact curve.
    exact_space: &'a Workspace<Qp>,
    most: usize,
    curve_congruence: i64,
}

impl Finder<'_> {
    /// A summand that the divisors share must get the exact summand of its `twin`.
    fn approximate<'p>(&self, summand: &'p Summand, twin: Option<&Summand>) -> Step<ApproximateSummand<'p>> {
        let k = &self.space.k;
        let piece = sharpened(self.space, summand)?;
        if summand.is_symmetric() {
            let congruence =
                if summand.prime().is_none() { INFINITE } else { least_precision(&k.primitive(&piece.u)?) };
            let exact = summand.convert(|n| Ok(Numbers.centre(n)))?;
            return Ok(ApproximateSummand { summand, piece, closure: None, exact, congruence });
        }
        let closure = self.closure(&piece)?;
        let (exact, congruence) =
            if self.is_determined(summand) && twin.is_none_or(|twin| twin.is_same(summand) || twin == summand) {
                (summand.clone(), INFINITE)
            } else if let Some(twin) = twin {
                (twin.clone(), self.congruence(&closure, twin)?.0)
            } else {
                self.exact_beside(summand, &piece, &closure)?
            };
        if congruence < 1 {
            return Err(Stop::TooFewDigits);
        }
        Ok(ApproximateSummand { summand, piece, closure: Some(closure), exact, congruence })
    }

    fn closure(&self, piece: &BallPiece<Qp>) -> Step<Closure<Qp>> {
        Closure::new(&self.space.k, piece, self.space.model().genus(), self.most)
    }

    /// Whether the curve and x are exact, and y is exact or picks one square root.
    fn is_determined(&self, summand: &Summand) -> bool {
        self.curve_congruence == INFINITE
            && all_exact(&summand.abscissas())
            && (summand.prime().is_none()
                || summand
                    .convert(|n| self.space.k.embed(n))
                    .is_ok_and(|balls| self.space.model_map.root(&self.space.k, &balls).is_ok()))
    }

    /// How near an exact summand is to the true one, and whether another could be nearer.
    fn congruence(&self, closure: &Closure<Qp>, exact: &Summand) -> Step<(i64, bool)> {
        let (reached, differs) =
            closure.congruence(&self.space.k, &self.closure(&sharpened(self.exact_space, exact)?)?);
        Ok((reached.min(self.curve_congruence), differs && reached < self.curve_congruence))
    }

    /// Keeping x serves wherever it is a good parameter. Otherwise the zeros of a function that nearly vanishes on the
    /// summand do, by Hensel's lemma, if it has no other zero nearby. Either guess is checked.
    fn exact_beside(&self, summand: &Summand, piece: &BallPiece<Qp>, closure: &Closure<Qp>) -> Step<(Summand, i64)> {
        let k = &self.space.k;
        let checked = |exact: Summand| match self.congruence(closure, &exact)? {
            (reached, false) => Ok((exact, reached)),
            _ => Err(Stop::TooFewDigits),
        };
        match self.above_centre(summand).and_then(checked) {
            Err(stop) if stop.is_singular() && summand.piece().is_some() => {}
            outcome => return outcome,
        }
        let precision = closure.congruence(k, closure).0.min(self.curve_congruence).max(1);
        let (mut random, back) = (Random::new(0), self.space.change.inverse()?.convert(|n| k.embed(n))?);
        for _ in 0..DRAWS {
            watch::poll()?;
            let function = closure.function(k, precision, || (random.word() >> 40) as i64);
            if let Some(zeros) = self.zeros_beside(&function, &piece.u)? {
                let zeros = back.piece(k, &Summand::Affine(zeros), self.space.model().genus())?;
                return checked(self.above_centre(&Summand::Affine(zeros.convert(|c| Ok(k.to_number(c)))?))?);
            }
        }
        Err(Stop::TooFewDigits)
    }

    /// The summand of the exact curve above the centre of x, on the branch of y.
    fn above_centre(&self, summand: &Summand) -> Step<Summand> {
        let (k, model_map): (_, &ModelMap<Qp>) = (&self.space.k, &self.exact_space.model_map);
        let summand = match summand {
            Summand::Affine(piece) => Summand::Affine(Piece { u: centres(&piece.u), v: piece.v.clone() }),
            Summand::Infinity(_) => summand.clone(),
        };
        let root: Vec<Number> =
            model_map.root(k, &summand.convert(|n| k.embed(n))?)?.iter().map(|c| k.to_number(c)).collect();
        Ok(match summand {
            Summand::Affine(Piece { u, .. }) => Summand::Affine(Piece { u, v: root }),
            Summand::Infinity(_) => Summand::Infinity(root.into_iter().next()),
        })
    }

    /// The zeros of α + βy on the exact curve whose x reduce to the roots of u, if they are as many as those.
    fn zeros_beside(&self, [alpha, beta]: &[Poly<Qp>; 2], u: &[Ball]) -> Step<Option<BallPiece<Qp>>> {
        let (k, residues) = (&self.space.k, self.space.k.residue_field());
        let norm = k.poly_sub(&k.poly_mul(alpha, alpha), &k.poly_mul(&k.poly_mul(beta, beta), &self.exact_space.f));
        let (reduction, finite) = (k.reduction(&norm)?, residues.monic(&k.reduction(&k.primitive(u)?)?)?);
        let infinite = u.len() - finite.len();
        let is_alone = reduction.len() >= finite.len()
            && residues.coprime(&residues.quotient(&reduction, &finite), &finite)?
            && (infinite == 0 || reduction.len() + infinite == norm.len());
        if !is_alone {
            return Ok(None);
        }
        let mut u = if finite.len() > 1 { k.lift_factor(&norm, &finite)? } else { vec![k.one()] };
        if infinite > 0 {
            u = k.poly_mul(&u, &k.monic(&reversed(&k.lift_factor(&reversed(&norm), &residues.monomial(infinite))?))?);
        }
        Ok(Some(Piece { v: k.div_mod(&k.poly_neg(alpha), beta, &u)?, u }))
    }
}

/// A summand on the ladder's model, with the digits of y that its x gives there if those are more.
fn sharpened(space: &Workspace<Qp>, summand: &Summand) -> Step<BallPiece<Qp>> {
    let (k, mut balls) = (&space.k, space.model_map.summand(&space.k, summand)?);
    if matches!(balls, Summand::Infinity(Some(_))) {
        // The summand stays at infinity, so it is known only as well as the leading coefficient tells.
        balls = Summand::Infinity(space.model_map.root(k, &balls)?.pop());
    }
    let mut piece = space.model_map.change.piece(k, &balls, space.model().genus())?;
    if !piece.is_symmetric() && summand.prime().is_some() {
        match k.sharpen_sqrt(&space.f, &piece.u, &piece.v) {
            Ok(v) if least_precision(&v) > least_precision(&piece.v) => piece.v = v,
            Err(stop) if !stop.is_singular() => return Err(stop),
            _ => {}
        }
    }
    Ok(piece)
}
