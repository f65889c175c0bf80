//! The base divisor R: a piece over the integers of the field, drawn from a seed. Its degree is g if the reduction
//! shows such a piece. On a double line it is g or g + 1, whichever is even, and otherwise 2g + 2.

use super::model::{BallPiece, EvenModel};
use crate::algebra::{Element, Euclid, Poly, Polynomials, Quotients, reversed};
use crate::curve::Piece;
use crate::fields::{FiniteField, Hensel, LocalField, ShortIntegers};
use crate::runtime::{Cache, Random, Step, Stop, watch};
use std::sync::Arc;

pub struct Base<K: LocalField> {
    pub piece: BallPiece<K>,
    /// 1/v modulo u.
    pub inverse: Poly<K>,
    /// Its valuation, which is 0 unless R meets a Weierstrass disc.
    pub inverse_valuation: i64,
    /// That of 2.
    two: i64,
    /// Whether u has no repeated root modulo p.
    pub is_separable: bool,
    expansions: Cache<usize, Arc<InverseOrdinate<K>>>,
}

/// The branch of 1/y along R, to some order n.
pub struct InverseOrdinate<K: LocalField> {
    /// u^n, and 1/y modulo it.
    pub power: Poly<K>,
    pub root: Poly<K>,
    /// The sums of the residues at R of x^j·dx/(u^n·y), for j ≤ (n + 2)g.
    pub moments: Poly<K>,
}

/// Draws before settling for rational points, which divisors meet more often, then for points that share a disc,
/// and then for Weierstrass discs.
const DRAWS_FOR_NO_POINTS: u64 = 12;
const DRAWS_FOR_NO_REPEATS: u64 = 30;
const DRAWS_FOR_NO_WEIERSTRASS: u64 = 60;
const DRAWS: u64 = 240;
/// Over a larger field, a curve of genus 1 has an affine point that is no Weierstrass point.
const POINTLESS_SIZE: u64 = 11;
/// At many digits u is cut to about this many bits, which makes products with it cheap and leaves it generic.
const SHORT_BITS: u32 = 10;
/// The digits to which u is lifted before that, which are mostly enough.
const SHORT_LIFT_DIGITS: i64 = 30;

/// A factor of degree g, prime to its cofactor, of v² − f modulo p.
fn factor_of_degree<F: FiniteField>(
    k: &F,
    norm: &[F::Element],
    f: &[F::Element],
    g: usize,
    draw: u64,
) -> Step<Option<Poly<F>>> {
    let mut by_degree: Vec<Option<Poly<F>>> = vec![None; g + 1];
    by_degree[0] = Some(vec![k.one()]);
    for (degree, radical) in k.distinct_degree_radicals(norm, g)? {
        let has_needless_points = draw < DRAWS_FOR_NO_POINTS && degree == 1 && g > 1;
        if has_needless_points || (draw < DRAWS_FOR_NO_WEIERSTRASS && !k.coprime(&radical, f)?) {
            continue;
        }
        let part = k.part_dividing(norm, &radical)?;
        if draw < DRAWS_FOR_NO_REPEATS && part.len() > radical.len() {
            continue;
        }
        for total in (part.len() - 1..=g).rev() {
            if by_degree[total].is_none() {
                by_degree[total] = by_degree[total + 1 - part.len()].as_ref().map(|smaller| k.poly_mul(smaller, &part));
            }
        }
    }
    Ok(by_degree.swap_remove(g))
}

impl<K: LocalField> Base<K> {
    /// Any v is the y-coordinate of the divisor of v² − f, so it is enough to find a factor of that.
    /// Above 2, f is h² modulo 4.
    pub fn draw(model: &EvenModel<K>, h: &[Element<K>], seed: u64) -> Step<Self> {
        let (k, g, mut random) = (model.k, model.genus(), Random::new(seed));
        let (residues, f) = (k.residue_field(), k.reduction(model.f)?);
        let exact_norm = |v: &[Element<K>]| k.poly_sub(&k.poly_mul(v, v), model.f);
        let is_regular = |index| residues.quadratic_character(&residues.evaluate(&f, &residues.numbered(index))) == 1;
        let size = residues.size().to_u64().filter(|&size| g == 1 && size % 2 == 1 && size <= POINTLESS_SIZE);
        let needs_weierstrass = f.is_empty() || size.is_some_and(|size| !(0..size).any(is_regular));
        for draw in if needs_weierstrass { DRAWS_FOR_NO_WEIERSTRASS } else { 0 }..DRAWS {
            let mut v: Poly<K> = (0..g + 2 + draw as usize / 100).map(|_| k.random_integer(&mut random)).collect();
            let norm = if k.prime() == 2 {
                v = k.poly_add(h, &k.poly_add(&v, &v));
                k.reduction(&k.primitive(&exact_norm(&v))?)?
            } else {
                let reduction = k.reduction(&v)?;
                residues.trimmed(residues.poly_sub(&residues.poly_mul(&reduction, &reduction), &f))
            };
            if norm.is_empty() {
                continue;
            }
            let is_square = f.is_empty() && (k.prime() != 2 || residues.trimmed(residues.derivative(&norm)).is_empty());
            let degree = if is_square { g + g % 2 } else { g };
            let Some(factor) = factor_of_degree(&residues, &norm, &f, degree, draw)? else { continue };
            let is_separable = residues.coprime(&factor, &residues.derivative(&factor))?;
            let norm = k.primitive(&exact_norm(&v))?;
            let lifted = |norm: &[Element<K>]| {
                let u = k.lift_factor(norm, &factor)?;
                Base::on(k, Piece { v: k.remainder(&v, &u), u }, is_separable)
            };
            if K::HAS_SHORT_INTEGERS {
                match lifted(&k.add_error_to_all(&norm, SHORT_LIFT_DIGITS + seed as i64))
                    .and_then(|base| base.shortened(model, seed))
                {
                    Err(Stop::TooFewDigits) => {}
                    short => return short,
                }
            }
            return lifted(&norm);
        }
        Base::on(k, model.principal_piece(&mut random)?.1, false)
    }

    pub fn on(k: &K, piece: BallPiece<K>, is_separable: bool) -> Step<Self> {
        let inverse = k.inverse_mod(&piece.v, &piece.u)?;
        let inverse_valuation = k.gauss_valuation(&inverse).min(0);
        let two = k.valuation_of_two();
        Ok(Base { piece, inverse, inverse_valuation, two, is_separable, expansions: Cache::default() })
    }

    /// A base beside this one whose u is short. Later seeds keep more of it, in case the input is as short.
    fn shortened(self, model: &EvenModel<K>, seed: u64) -> Step<Self> {
        let (k, Piece { u, v }) = (model.k, &self.piece);
        // Newton's iteration gains digits only from beyond one and a half times the loss.
        let depth = i64::from(SHORT_BITS.div_ceil(k.prime().ilog2() + 1)) + 3 * self.ordinate_loss() / 2 + seed as i64;
        let u = k.rounded(u, depth)?;
        let v = k.sharpen_sqrt(model.f, &u, &k.add_error_to_all(v, depth))?;
        Base::on(k, Piece { u, v }, self.is_separable)
    }

    /// By Newton's iteration.
    pub fn expansion(&self, k: &K, f: &[Element<K>], n: usize) -> Step<Arc<InverseOrdinate<K>>> {
        self.expansions.get_or_make(&n, || {
            let (mut power, mut root, half) = (self.piece.u.clone(), self.inverse.clone(), k.inverse(&k.integer(2))?);
            for level in (0..n.next_power_of_two().ilog2()).rev() {
                watch::poll()?;
                power = k.poly_power(&self.piece.u, n.div_ceil(1 << level));
                let error = k.poly_sub(&[k.one()], &k.mul_mod(&k.poly_mul(&root, &root), f, &power));
                root = k.poly_add(&root, &k.mul_mod(&k.scaled(&root, &half), &error, &power));
            }
            let moments = k.series_div_monic(&reversed(&root), &reversed(&power), (n + 2) * self.piece.degree() + 1);
            Ok(Arc::new(InverseOrdinate { power, root, moments }))
        })
    }

    /// How near a piece is to R, as the valuation of u_T − u_R; none if it has another degree or branch of y.
    pub fn closeness(&self, k: &K, piece: &BallPiece<K>) -> Option<i64> {
        if piece.degree() != self.piece.degree() {
            return None;
        }
        let gap =
            |a: &[Element<K>], b: &[Element<K>]| a.iter().zip(b).map(|(x, y)| k.least_valuation(&k.sub(x, y))).min();
        let closeness = gap(&piece.u[..piece.degree()], &self.piece.u)?;
        (closeness > 0 && gap(&piece.v, &self.piece.v)? + self.inverse_valuation > self.two)
            .then_some(closeness.min(k.digits()))
    }

    /// The digits that each power of u costs in the expansion of 1/y along R.
    ///
    /// With w the inverse of v, 1/y is w·(1 + us)^(−½) for an s of valuation at least 2v(w), and the denominator of the
    /// j-th binomial coefficient divides 4^j.
    pub fn ordinate_loss(&self) -> i64 {
        2 * (self.two - self.inverse_valuation)
    }

    /// The same for 1/a, with a made primitive: the valuation of its norm.
    pub fn pole_loss(&self, k: &K, a: &[Element<K>]) -> Step<i64> {
        Ok(k.valuation(&k.norm(&self.piece.u, a)?)? - self.piece.degree() as i64 * k.content(a)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::fields::Qp;
    use crate::kernel::Big;

    /// With f = v² + x + x⁴, the coefficient of x^16 in 1/y is binomial(−½, 16)/v^33 to first order.
    #[test]
    fn the_expansion_of_the_inverse_ordinate_obeys_its_loss_and_no_smaller_one() {
        for (p, v) in [(2, 1), (2, 4), (7, 7), (11, 121)] {
            let k = Qp::<Big>::new(&p.into(), 400);
            let f = [v * v, 1, 0, 0, 1].map(|c| k.integer(c));
            let base = Base::on(&k, Piece { u: k.monomial(1), v: vec![k.integer(v)] }, true).unwrap();
            let (series, loss) = (base.expansion(&k, &f, 17).unwrap(), base.ordinate_loss());
            let spare = |j: usize| k.valuation(&series.root[j]).unwrap() - base.inverse_valuation + j as i64 * loss;
            assert!((0..17).all(|j| spare(j) >= 0) && spare(16) <= 1, "{p}, {v}");
        }
    }

    #[test]
    fn on_a_double_line_the_base_has_the_least_even_degree() {
        for (p, g) in [2, 3, 13].into_iter().flat_map(|p| (1..5).map(move |g| (p, g))) {
            let k = Qp::<Big>::new(&p.into(), 80);
            let twist = k.integer(if p == 2 { 8 } else { p });
            let f = k.scaled(&k.poly_add(&k.monomial(2 * g + 2), &[k.one(), k.one()]), &twist);
            let Piece { u, v } = Base::draw(&EvenModel::new(&k, &f), &[], 0).unwrap().piece;
            assert_eq!(u.len() - 1, g + g % 2);
            assert!(k.gauss_valuation(&k.remainder(&k.poly_sub(&k.poly_mul(&v, &v), &f), &u)) > 50);
        }
    }
}
