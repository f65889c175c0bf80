//! The terms of a divisor as the Cartier method sees them: on the good model, and cut into sets of conjugate discs.

use crate::algebra::{Element, Euclid, Field, Polynomials};
use crate::coleman::LocalCurve;
use crate::coleman::cartier::{CartierOperator, IntegralPoint};
use crate::curve::support::is_shared;
use crate::curve::{Divisor, Piece, Summand, Term};
use crate::fields::{FiniteField, Hensel, LocalField, Number, Numbers, PrimeField, Qp, all_exact, least_precision};
use crate::kernel::Ring;
use crate::runtime::Step;
use std::borrow::Cow;

pub struct AffineTerm<'a> {
    pub term: &'a Term,
    /// On the user's model.
    pub u: &'a [Number],
    /// On the good model.
    moved: Cow<'a, Piece>,
    /// The irreducible parts of its reduction, with no leading zeros. A symmetric term has none.
    pub discs: Vec<Piece<u64>>,
}

impl<'a> AffineTerm<'a> {
    /// None unless its x are exact, and those that odd forms see are integral and distinct modulo p.
    fn new(curve: &LocalCurve, term: &'a Term) -> Option<Self> {
        let (piece, k, change) =
            (term.summand.piece().filter(|piece| all_exact(&piece.u))?, PrimeField(curve.prime()), &curve.model.change);
        let mut own = AffineTerm { term, u: &piece.u, moved: Cow::Borrowed(piece), discs: Vec::new() };
        if piece.is_symmetric() {
            return Some(own);
        } else if !Numbers.is_zero(&change.top[0]) || !change.top[1].is_one() {
            own.moved = Cow::Owned(change.piece(&Numbers, &term.summand, curve.model.genus()).ok()?);
        } else if !change.y_scale.is_one() {
            own.moved.to_mut().v = Numbers.scaled(&piece.v, &change.y_scale);
        }
        let reduction = |a: &[Number]| a.iter().map(|c| c.mod_p(k.0)).collect::<Option<Vec<u64>>>();
        let (u, v) = (reduction(&own.moved.u)?, reduction(&own.moved.v)?);
        let factors = if piece.degree() == 1 { vec![u] } else { k.irreducible_factors(&u).ok()? };
        own.discs = factors.into_iter().map(|u| Piece { v: k.trimmed(k.reduced(v.clone(), &u)), u }).collect();
        let is_squarefree = own.discs.iter().map(Piece::degree).sum::<usize>() == piece.degree();
        (is_squarefree && !piece.v.iter().all(Number::may_be_zero)).then_some(own)
    }

    /// The affine terms of a divisor, if the method serves them all.
    pub fn all(curve: &LocalCurve, divisor: &'a Divisor) -> Option<Vec<Self>> {
        let terms = divisor.terms.iter().filter(|term| !matches!(term.summand, Summand::Infinity(None)));
        terms.map(|term| Self::new(curve, term)).collect()
    }

    /// Each disc that lies under both terms, with its ε.
    pub fn meetings<'b>(&'b self, other: &'b Self) -> impl Iterator<Item = (&'b Piece<u64>, i64)> {
        let sign = |disc: &'b Piece<u64>| {
            other.discs.iter().find(|same| same.u == disc.u).map(|same| (disc, if same.v == disc.v { 1 } else { -1 }))
        };
        self.discs.iter().filter_map(sign)
    }

    /// False if two terms share a Weierstrass disc, or may share a point without being written alike.
    pub fn is_apart(&self, other: &Self) -> bool {
        let is_plain = match self.u == other.u {
            true => is_shared(&self.term.summand, &other.term.summand),
            false if self.is_exact() && other.is_exact() || self.u.len() + other.u.len() == 4 => true,
            false if Numbers.coprime(self.u, other.u).unwrap_or(false) => true,
            false => return false,
        };
        let is_odd = !self.discs.is_empty() && !other.discs.is_empty();
        (is_plain || is_odd) && self.meetings(other).all(|(disc, sign)| sign < 0 || is_plain && !disc.is_symmetric())
    }

    fn is_exact(&self) -> bool {
        all_exact(&self.moved.v)
    }

    /// The polynomial of its points in a disc and its conjugates.
    pub fn factor<R: Ring>(&self, k: &Qp<R>, disc: &Piece<u64>) -> Step<Vec<Element<Qp<R>>>> {
        let u = k.with_exponents_zero(&k.embed_all(&self.moved.u)?);
        if self.discs.len() == 1 { Ok(u) } else { k.lift_factor(&u, &disc.u) }
    }

    /// What odd forms see of some terms, with twice the multiplicities. The digits of y that the user left out are filled in.
    pub fn integral_points<R: Ring>(terms: &[Self], operator: &CartierOperator<R>) -> Step<Vec<IntegralPoint<R>>> {
        let (expansions, k, mut points) =
            (&operator.expansions, &operator.expansions.k, Vec::with_capacity(terms.len()));
        for (index, own) in terms.iter().enumerate() {
            let is_opposite =
                |other: &&Self| other.u == own.u && other.term.summand.is_same(&own.term.summand.opposite());
            if terms[..index].iter().any(|other| is_opposite(&other)) {
                continue;
            }
            let halves = terms[index + 1..]
                .iter()
                .filter(is_opposite)
                .fold(own.term.halves.clone(), |n, other| n - &other.term.halves);
            for disc in &own.discs {
                let u = own.factor(k, disc)?;
                let mut v = k.reduced(k.embed_all(&own.moved.v)?, &u);
                if !own.is_exact() && least_precision(&v) < expansions.digits_of_weights() {
                    v = k.sharpen_sqrt(&expansions.f, &u, &v)?;
                }
                points.push(IntegralPoint::new(k, &Piece { v: k.resized(v, disc.degree()), u }, &halves)?);
            }
        }
        Ok(points)
    }
}
