//! The two ways to know the symbol G(A, T) of A − ιA and T − ιT exactly. docs/proofs/symbols.md proves them.

use crate::algebra::{Echelon, Element, Poly, Polynomials, Quotients};
use crate::coleman::chords::{BallPiece, EvenModel, Rounding, round};
use crate::curve::Piece;
use crate::fields::LocalField;
use crate::runtime::{Random, Step};

/// G(A, T), for the zeros T of α + βy: twice the valuation of its value at A over that at ιA. Then the valuation of the
/// product of the two values.
fn principal_symbol<K: LocalField>(k: &K, [alpha, beta]: [&[Element<K>]; 2], pole: &BallPiece<K>) -> Step<(i64, i64)> {
    let odd = k.poly_mul(&k.remainder(beta, &pole.u), &pole.v);
    let even = k.remainder(alpha, &pole.u);
    let value = |a: Poly<K>| k.valuation(&k.norm(&a, &pole.u)?);
    let (direct, opposite) = (value(k.poly_add(&even, &odd))?, value(k.poly_sub(&even, &odd))?);
    Ok((2 * (direct - opposite), direct + opposite))
}

/// The integral functions that vanish on a piece T.
///
/// Where the cover does not split at the Gauss point, points in different residue discs have the symbol 0. So if one of
/// these functions has no other zero on the discs of A, then G(A, T) is the symbol of its divisor. There is one if the
/// closure of T is a Cartier divisor on those discs.
pub struct VanishingFunctions<'a, K: LocalField> {
    model: &'a EvenModel<'a, K>,
    piece: &'a BallPiece<K>,
    /// The conditions on α + βz, where z is y, or (y − h)/2 above 2.
    conditions: Echelon<Element<K>>,
    h: Option<&'a [Element<K>]>,
}

impl<'a, K: LocalField> VanishingFunctions<'a, K> {
    pub fn new(model: &'a EvenModel<'a, K>, h: Option<&'a [Element<K>]>, piece: &'a BallPiece<K>) -> Step<Self> {
        let (k, degree) = (model.k, piece.degree());
        let z = match h {
            Some(h) => k.scaled(&k.poly_sub(&piece.v, h), &k.inverse(&k.integer(2))?),
            None => piece.v.clone(),
        };
        let multiples = |a: &[Element<K>], count: usize| {
            let next = |multiple: &Poly<K>| Some(k.remainder(&k.raised(multiple, 1), &piece.u));
            std::iter::successors(Some(k.remainder(a, &piece.u)), next).take(count).collect::<Vec<_>>()
        };
        let columns = [multiples(&[k.one()], model.genus() + degree + 1), multiples(&z, degree)].concat();
        let mut conditions = Echelon::new(crate::algebra::transposed(&columns));
        conditions.triangulate(k, columns.len())?;
        Ok(VanishingFunctions { model, piece, conditions, h })
    }

    /// The α and β of a random one, as α + βy.
    pub fn draw(&self, random: &mut Random) -> Step<[Poly<K>; 2]> {
        let (k, alphas, mut alpha) = (self.model.k, self.model.genus() + self.piece.degree() + 1, Vec::new());
        let free: Poly<K> = (0..alphas).map(|_| k.random_integer(random)).collect();
        self.conditions.back_substitute(k, None, &free, &mut alpha);
        let beta = alpha.split_off(alphas);
        let Some(h) = self.h else { return Ok([alpha, beta]) };
        let beta = k.scaled(&beta, &k.inverse(&k.integer(2))?);
        Ok([k.poly_sub(&alpha, &k.poly_mul(&beta, h)), beta])
    }

    /// G(A, T), if the other zeros of the function miss the discs of A. `overlap` is the valuation of the resultant of
    /// the primitive forms under A and T. That of A and the other zeros is what the norm α² − β²f adds to it.
    pub fn symbol(&self, [alpha, beta]: &[Poly<K>; 2], pole: &BallPiece<K>, overlap: i64) -> Step<Option<i64>> {
        let (k, degree) = (self.model.k, 2 * (self.model.genus() + self.piece.degree()) as i64);
        let (symbol, product) = match principal_symbol(k, [alpha, beta], pole) {
            Err(stop) if stop.is_singular() => return Ok(None),
            values => values?,
        };
        if product - degree * k.content(&pole.u)? != overlap {
            return Ok(None);
        }
        let norm = k.poly_sub(&k.poly_mul(alpha, alpha), &k.poly_mul(&k.poly_mul(beta, beta), self.model.f));
        Ok((k.gauss_valuation(&norm) >= 0).then_some(symbol))
    }
}

/// G(A, T), if T is so near the zeros R of y − w that an analytic family, clear of A, holds them both. The symbol does
/// not change along that.
pub fn beside_principal<K: LocalField>(
    model: &EvenModel<K>,
    (w, zeros): &(Poly<K>, BallPiece<K>),
    piece: &BallPiece<K>,
    pole: &BallPiece<K>,
) -> Step<Option<i64>> {
    let k = model.k;
    if piece.degree() != zeros.degree() || k.gauss_valuation(&k.poly_sub(&piece.u, &zeros.u)) < 1 {
        return Ok(None);
    }
    let hull = |a: &[Element<K>], b: &[Element<K>]| k.add_error_to_all(a, k.gauss_valuation(&k.poly_sub(a, b)));
    let degree = zeros.degree();
    let both = Piece {
        u: [hull(&zeros.u[..degree], &piece.u[..degree]), vec![k.one()]].concat(),
        v: hull(&zeros.v, &piece.v),
    };
    match round(k, model.f, &both).and_then(|(_, family)| Rounding::require_clear(k, &[family], pole)) {
        Err(stop) if stop.is_singular() => Ok(None),
        outcome => outcome.and_then(|()| Ok(Some(principal_symbol(k, [&k.poly_neg(w), &[k.one()]], pole)?.0))),
    }
}
