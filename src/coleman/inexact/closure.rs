//! The closure of an effective divisor in the smooth model over Z_p, as a point of a Grassmannian.
//!
//! Mumford's coordinates degenerate where points meet modulo p or reach infinity, and these do not. Let Λ be the
//! lattice of the functions α + βy with deg α ≤ n and deg β ≤ n − g − 1, where n ≥ g + deg A. The closure of A is cut
//! out by the functions in Λ that vanish on A, so it is determined by the lattice of linear forms on Λ that kill those.

use crate::algebra::{Echelon, Element, Poly, Polynomials, Quotients, transposed};
use crate::coleman::chords::BallPiece;
use crate::fields::LocalField;
use crate::kernel::Matrix;
use crate::runtime::{Step, Stop};

pub struct Closure<K: LocalField> {
    /// A basis of the linear forms. Each is integral, and has a 1 in a column where the later ones have 0.
    rows: Vec<(usize, Poly<K>)>,
    /// The coefficients of α, which come before those of β.
    alphas: usize,
}

impl<K: LocalField> Closure<K> {
    /// `most` bounds the degrees of all the pieces that will be compared.
    pub fn new(k: &K, piece: &BallPiece<K>, genus: usize, most: usize) -> Step<Self> {
        let multiples = |a: &[Element<K>], count: usize| {
            let next = |multiple: &Poly<K>| {
                let mut next = multiple.clone();
                k.step_mod(&mut next, &piece.u);
                Some(next)
            };
            std::iter::successors(Some(k.remainder(a, &piece.u)), next).take(count).collect::<Matrix<_>>()
        };
        let alphas = genus + most + 1;
        let columns = [multiples(&[k.one()], alphas), multiples(&piece.v, most)].concat();
        Ok(Closure { rows: saturated(k, transposed(&columns))?.0, alphas })
    }

    /// The other's linear forms, less their part in the span of these.
    fn reduced(&self, k: &K, other: &Closure<K>) -> Matrix<Element<K>> {
        let reduce = |(_, row): &(usize, Poly<K>)| {
            let step = |row: Poly<K>, (column, own): &(usize, Poly<K>)| {
                let multiple = k.scaled(own, &row[*column]);
                k.minus(row, &multiple)
            };
            self.rows.iter().fold(row.clone(), step)
        };
        other.rows.iter().map(reduce).collect()
    }

    /// An n such that the two closures, of one degree, are equal modulo p^n; and whether they differ for certain
    /// modulo a higher power.
    pub fn congruence(&self, k: &K, other: &Closure<K>) -> (i64, bool) {
        let mut gaps = self.reduced(k, other).concat();
        let least = k.gauss_valuation(&gaps);
        (least, !gaps.iter_mut().any(|gap| !k.certify_nonzero(gap) && k.known_valuation(gap) == least))
    }

    /// The least n such that p^n kills the ring of the intersection of the two closures.
    ///
    /// That ring is the cokernel of the map from Λ to the sum of the two rings, so n is its last elementary divisor.
    pub fn intersection_exponent(&self, k: &K, other: &Closure<K>) -> Step<i64> {
        Ok(saturated(k, self.reduced(k, other))?.1)
    }

    /// The α and β of an exact function that vanishes on the closure to the precision of that, made from given
    /// integers. Those of its coefficients that the conditions fix are then moved by multiples of p^`precision`.
    pub fn function(&self, k: &K, precision: i64, mut draw: impl FnMut() -> i64) -> [Poly<K>; 2] {
        let mut function: Poly<K> = self.rows[0].1.iter().map(|_| k.integer(draw())).collect();
        for (column, row) in self.rows.iter().rev() {
            let solved = k.sub(&function[*column], &k.dot(row.iter().zip(&function)));
            function[*column] = k.add(&k.centre(&solved), &k.shift(&k.integer(draw()), precision));
        }
        let beta = function.split_off(self.alphas);
        [function, beta]
    }
}

type EchelonBasis<K> = Vec<(usize, Poly<K>)>;

/// A basis of the integral vectors in the span of independent rows, and the valuation of the last pivot.
fn saturated<K: LocalField>(k: &K, rows: Matrix<Element<K>>) -> Step<(EchelonBasis<K>, i64)> {
    let (width, mut form) = (rows[0].len(), Echelon::new(rows));
    form.triangulate(k, width)?;
    let (basis, last_pivot) = form.pivot_rows(k);
    // An entry that is not known to be as small as its pivot leaves the lattice open.
    if basis.iter().any(|(_, row)| k.gauss_valuation(row) < 0) {
        return Err(Stop::TooFewDigits);
    }
    Ok((basis, k.valuation(&last_pivot)?))
}
