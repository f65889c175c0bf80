//! The model on which chords are drawn, and the way to it from the user's.

use crate::algebra::{Element, Poly, Polynomials, Scratch};
use crate::curve::equation::genus;
use crate::curve::{Change, Piece, Summand, Term};
use crate::fields::{Hensel, INFINITE, LocalField, Number, least_precision};
use crate::runtime::{Random, Step, watch};

/// A piece whose coefficients are balls.
pub type BallPiece<K> = Piece<Element<K>>;

/// y² = f, with f of degree 2g + 2.
pub struct EvenModel<'a, K: LocalField> {
    pub k: &'a K,
    pub f: &'a [Element<K>],
    pub scratch: Scratch<'a, K>,
}

impl<'a, K: LocalField> EvenModel<'a, K> {
    pub fn new(k: &'a K, f: &'a [Element<K>]) -> Self {
        EvenModel { k, f, scratch: Scratch::new(k) }
    }

    pub fn genus(&self) -> usize {
        genus(self.f)
    }

    /// A random integral w, and the zeros of y − w as an integral piece. Every curve has such, of degree 2g + 2.
    pub fn principal_piece(&self, random: &mut Random) -> Step<(Poly<K>, BallPiece<K>)> {
        let k = self.k;
        loop {
            watch::poll()?;
            let w: Poly<K> = (0..self.genus() + 2).map(|_| k.random_integer(random)).collect();
            let norm = k.poly_sub(&k.poly_mul(&w, &w), self.f);
            if !k.reduction(&norm[norm.len() - 1..])?.is_empty() {
                return Ok((w.clone(), Piece { u: k.monic(&norm)?, v: k.resized(w, norm.len() - 1) }));
            }
        }
    }
}

/// A term of a divisor, in the model of the ladder.
pub struct LocalTerm<'a, K: LocalField> {
    pub term: &'a Term,
    pub piece: BallPiece<K>,
}

impl<K: LocalField> Clone for LocalTerm<'_, K> {
    fn clone(&self) -> Self {
        LocalTerm { term: self.term, piece: self.piece.clone() }
    }
}

/// The way from the user's model to the ladder's.
pub struct ModelMap<K: LocalField> {
    pub user_f: Poly<K>,
    pub change: Change<Element<K>>,
}

impl<K: LocalField> ModelMap<K> {
    /// The square root on the branch of a summand's y, to the digits that its x and the curve give.
    pub fn root(&self, k: &K, summand: &Summand<Element<K>>) -> Step<Poly<K>> {
        match summand {
            Summand::Affine(piece) => k.sharpen_sqrt(&self.user_f, &piece.u, &piece.v),
            Summand::Infinity(slope) => {
                k.sharpen_sqrt(&self.user_f[self.user_f.len() - 1..], &k.monomial(1), slope.as_slice())
            }
        }
    }

    /// A summand in the user's model. Where x is the more precise, the digits of y that the user left out are filled
    /// in.
    pub fn summand(&self, k: &K, summand: &Summand) -> Step<Summand<Element<K>>> {
        let mut balls = summand.convert(|n| k.embed(n))?;
        let given = summand.ordinates().iter().map(Number::precision).min().unwrap_or(INFINITE);
        if given == INFINITE {
            return Ok(balls);
        }
        match (self.root(k, &balls), &mut balls) {
            (Ok(v), Summand::Affine(piece)) if least_precision(&v) > least_precision(&piece.v) => piece.v = v,
            (Ok(mut v), Summand::Infinity(slope)) if least_precision(&v) > given => *slope = v.pop(),
            (Err(stop), _) if !stop.is_singular() => return Err(stop),
            _ => {}
        }
        Ok(balls)
    }

    pub fn piece(&self, k: &K, summand: &Summand) -> Step<BallPiece<K>> {
        self.change.piece(k, &self.summand(k, summand)?, genus(&self.user_f))
    }
}
