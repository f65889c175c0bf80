//! The linear conditions on a chord, and the two ways to solve them.
//!
//! F = γ·u₁ + β·(y − v₁) vanishes on the single piece (u₁, v₁). It must also vanish twice on (u, v). Write
//! F = α + βy, α + βv = us + r and f − v² = uw. The conditions are then r = 0 and 2vs + βw = 0 modulo u. Unlike a
//! derivative in x, that holds at Weierstrass points and repeated roots too.

use super::model::{BallPiece, EvenModel};
use crate::algebra::{Element, HANKEL_DEGREE, Hankel, Loan, Poly, Polynomials, Quotients, Scratch, reversed};
use crate::fields::LocalField;
use crate::runtime::Step;

type Borrowed<'a, K> = Loan<'a, K>;

pub struct Tangency<'a, K: LocalField> {
    k: &'a K,
    scratch: &'a Scratch<'a, K>,
    single: &'a BallPiece<K>,
    u: &'a [Element<K>],
    twice_v: Borrowed<'a, K>,
    /// The two remainders, one after the other, for F = u₁ and for F = y − v₁.
    generators: [Borrowed<'a, K>; 2],
}

impl<'a, K: LocalField> Tangency<'a, K> {
    pub fn new(model: &'a EvenModel<K>, single: &'a BallPiece<K>, doubled: &'a BallPiece<K>) -> Self {
        let (k, scratch, u, v) = (model.k, &model.scratch, &doubled.u[..], &doubled.v[..]);
        let (e, twice_v) = (doubled.degree(), scratch.copy(v).plus(v).reduced(u));
        let remainders = |mut both: Borrowed<'a, K>, extra: &[Element<K>]| {
            k.divide_in_place(&mut both, u);
            let mut second = scratch.product(&twice_v, both.get(e..).unwrap_or_default()).plus(extra).reduced(u);
            both = both.resized(e);
            both.append(&mut second);
            both
        };
        let square = scratch.leading_product(v, v, (2 * v.len()).saturating_sub(e + 1));
        let mut w = scratch.copy(model.f.get(e..).unwrap_or_default()).minus(&square);
        k.divide_leading(&mut w, u);
        let generators = [remainders(scratch.copy(&single.u), &[]), remainders(scratch.copy(v).minus(&single.v), &w)];
        Tangency { k, scratch, single, u, twice_v, generators }
    }

    /// α and β, given how many coefficients they have, and values for those that the conditions leave free.
    pub fn solve(&self, alphas: usize, betas: usize, free: &[Element<K>]) -> Step<[Borrowed<'a, K>; 2]> {
        let gammas = alphas.saturating_sub(self.single.degree());
        if self.u.len() > HANKEL_DEGREE
            && gammas.abs_diff(betas) == 1
            && let Some(function) = self.by_hankel_system(gammas, betas, free)?
        {
            return Ok(function);
        }
        self.by_elimination(alphas, betas, free)
    }

    /// From the remainders of F, those of xF.
    fn times_x(&self, remainders: &mut [Element<K>]) {
        let (k, (r, second)) = (self.k, remainders.split_at_mut(self.u.len() - 1));
        let carried = k.step_mod(r, self.u);
        k.step_mod(second, self.u);
        second.iter_mut().zip(&*self.twice_v).for_each(|(c, v)| *c = k.add(c, &k.mul(&carried, v)));
    }

    /// Here βv₁ is reduced modulo u₁, at the expense of γ. If α is to be shorter than that remainder, there is no γ,
    /// and the terms in excess give further conditions.
    fn by_elimination(&self, alphas: usize, betas: usize, free: &[Element<K>]) -> Step<[Borrowed<'a, K>; 2]> {
        let (k, scratch, single, of_single) = (self.k, self.scratch, self.single, &self.generators[0][..]);
        let (gammas, excess) = (alphas.saturating_sub(single.degree()), single.degree().saturating_sub(alphas));
        let mut system = scratch.system(of_single.len() + excess, gammas + betas);
        let (mut column, mut shifted_v) = (scratch.copy(of_single), scratch.copy(&single.v));
        for j in 0..gammas {
            if j > 0 {
                self.times_x(&mut column);
            }
            system.set_column(j, 0, &column);
        }
        column.clone_from(&self.generators[1]);
        for j in 0..betas {
            if j > 0 {
                self.times_x(&mut column);
                let carried = k.step_mod(&mut shifted_v, &single.u);
                column.iter_mut().zip(of_single).for_each(|(c, s)| *c = k.add(c, &k.mul(&carried, s)));
            }
            system.set_column(gammas + j, 0, &column);
            system.set_column(gammas + j, column.len(), shifted_v.get(alphas..).unwrap_or_default());
        }
        system.triangulate(k, gammas + betas)?;
        let mut gamma = scratch.empty();
        system.back_substitute(k, None, free, &mut gamma);
        let beta = scratch.collect(gamma.drain(gammas..));
        let alpha = scratch.product(&single.u, &gamma).minus(&scratch.product(&beta, &single.v).reduced(&single.u));
        Ok([alpha.resized(alphas), beta])
    }

    /// In quadratic time, with the coefficients of γ and β taken in turn; none if the pieces do not suit it.
    ///
    /// The remainders of F vanish if those of x^i·F, for i < deg u, have no leading term. Those terms are the
    /// expansions at infinity of r/u and of (second + 2v·r/u)/u.
    fn by_hankel_system(&self, gammas: usize, betas: usize, free: &[Element<K>]) -> Step<Option<[Borrowed<'a, K>; 2]>> {
        let (k, e, u) = (self.k, self.u.len() - 1, reversed(self.u));
        let (length, summands) = (2 * e + free.len() / 2, if gammas > betas { [0, 1] } else { [1, 0] });
        let [leading, following] = summands.map(|generator| {
            let (r, second) = self.generators[generator].split_at(e);
            let first = k.series_div_monic(&reversed(r), &u, length);
            let carried = k.series_mul(&reversed(&self.twice_v), &first, length - 1);
            [first, k.series_div_monic(&k.poly_add(&reversed(second), &k.raised(&carried, 1)), &u, length)]
        });
        let interleaved = |(a, b): (Poly<K>, Poly<K>)| a.into_iter().zip(b).flat_map(<[_; 2]>::from).collect();
        let Some(system) = Hankel::new(k, leading.into_iter().zip(following).map(interleaved).collect(), e)? else {
            return Ok(None);
        };
        let (scratch, unknowns) = (self.scratch, system.kernel_vector(k, free)?);
        let [gamma, beta] = summands.map(|first| scratch.collect(unknowns[first..].iter().step_by(2).cloned()));
        Ok(Some([scratch.product(&self.single.u, &gamma).minus(&scratch.product(&beta, &self.single.v)), beta]))
    }
}
