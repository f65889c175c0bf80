//! The chord: a function F = α + βy through given pieces, and the rest of its zeros.
//!
//! Write J(T) for half the integral of an odd form from the opposite of T to T. A chord through `single`, and
//! twice through `doubled`, gives J(single) + 2J(doubled) − J(rest) = an elementary term. Nothing here assumes
//! good reduction or an odd prime.

use super::model::{BallPiece, EvenModel};
use super::tangency::Tangency;
use crate::algebra::{Element, Loan, Poly, Polynomials, Scratch};
use crate::curve::Piece;
use crate::fields::{Hensel, LocalField, Product};
use crate::runtime::{Random, Step, Stop, watch};

/// A draw misses both points at infinity about (1 − 1/p)² of the time. A special class may need a higher degree.
const DRAWS_A_DEGREE: usize = 4;
const FINITE_DRAWS: usize = 20;

pub struct Chord<K: LocalField> {
    pub alpha: Poly<K>,
    pub beta: Poly<K>,
    /// The opposite of the other zeros.
    pub rest: BallPiece<K>,
    /// The leading terms of α² − β²f.
    norm: Poly<K>,
}

/// All of a chord but the v of its other zeros: α, β, the norm, and u.
type Draft<'a, K> = [Loan<'a, K>; 4];

/// The pieces of a chord depend on random choices, so an exact degeneracy is a matter of luck.
fn as_unlucky(stop: Stop) -> Stop {
    if matches!(stop, Stop::DivisionByZero) { Stop::UnluckyDraw } else { stop }
}

impl<K: LocalField> EvenModel<'_, K> {
    /// The chord whose other zeros number `degree`. That is g, and then it is unique, or more, and then it is drawn at
    /// random.
    pub fn chord(
        &self,
        single: &BallPiece<K>,
        doubled: &BallPiece<K>,
        degree: usize,
        random: &mut Random,
    ) -> Step<Chord<K>> {
        self.with_ordinates(self.draft(single, doubled, degree, random)?)
    }

    /// The chord that leads to a piece beside the target, if the class is near enough to the target's for there to be
    /// one. Of the conditions for leading to the target itself, it meets those with the best pivots.
    pub fn chord_towards(
        &self,
        single: &BallPiece<K>,
        doubled: &BallPiece<K>,
        target: &BallPiece<K>,
    ) -> Step<Chord<K>> {
        let (k, degree, freedom) = (self.k, target.degree(), target.degree() - self.genus() + 1);
        let tangency = Tangency::new(self, single, doubled);
        let (mut rows, opposite) = (Vec::new(), k.poly_neg(&target.v));
        let is_single =
            |(a, b): (&[Element<K>], &[Element<K>])| !k.poly_sub(a, b).iter_mut().any(|c| k.certify_nonzero(c));
        for index in (0..freedom).filter(|_| freedom > 1) {
            let free = k.resized(k.monomial(index), freedom);
            let [alpha, beta] = self.function(&tangency, [single, doubled], degree, &free)?;
            let (s, mut conditions) = k.divide(&k.poly_add(&alpha, &k.poly_mul(&beta, &opposite)), &target.u);
            if [(&single.u[..], &target.u[..]), (&single.v[..], &opposite[..])].into_iter().all(is_single) {
                // The function vanishes there already, and must do so twice, as in `tangency`.
                let w = k.quotient(&k.poly_sub(self.f, &k.poly_mul(&opposite, &opposite)), &target.u);
                let twice = k.poly_mul(&k.poly_add(&opposite, &opposite), &s);
                conditions = k.remainder(&k.poly_add(&twice, &k.poly_mul(&beta, &w)), &target.u);
            }
            rows.push([conditions, free].concat());
        }
        while rows.len() > 1 {
            let places = (0..rows.len()).flat_map(|i| (0..degree).map(move |j| (i, j)));
            let (i, j) = places.min_by_key(|&(i, j)| k.least_valuation(&rows[i][j])).unwrap_or_default();
            let pivot_row = rows.swap_remove(i);
            let unit_row = k.scaled(&pivot_row, &k.inverse(&pivot_row[j]).map_err(as_unlucky)?);
            rows.iter_mut().for_each(|row| *row = k.poly_sub(row, &k.scaled(&unit_row, &row[j])));
        }
        let free = rows.pop().map_or_else(|| vec![k.one()], |row| row[degree..].iter().map(|c| k.centre(c)).collect());
        self.with_ordinates(self.zeros(
            self.function(&tangency, [single, doubled], degree, &free)?,
            [single, doubled],
            degree,
        )?)
    }

    /// A chord whose other zeros have integral x: g of them if those do, and otherwise g + 2, g + 4 and so on.
    ///
    /// Near infinity a piece would cost about 7g digits. Two more zeros add a fibre to its class, which
    /// changes no integral of an odd form.
    ///
    /// It gives up after so many draws have degenerated.
    pub fn finite_chord(
        &self,
        single: &BallPiece<K>,
        doubled: &BallPiece<K>,
        mut patience: usize,
        random: &mut Random,
    ) -> Step<Chord<K>> {
        let g = self.genus();
        for degree in (0..=FINITE_DRAWS).map(|draw| g + 2 * draw.div_ceil(DRAWS_A_DEGREE)) {
            match self.draft(single, doubled, degree, random) {
                Ok(draft) if self.k.root_slope(&draft[3]) == 0 => return self.with_ordinates(draft),
                Ok(_) => {}
                Err(Stop::TooFewDigits | Stop::UnluckyDraw) if patience > 0 => patience -= 1,
                Err(stop) => return Err(stop),
            }
        }
        self.chord(single, doubled, g, random)
    }

    fn draft<'s>(
        &'s self,
        single: &'s BallPiece<K>,
        doubled: &'s BallPiece<K>,
        degree: usize,
        random: &mut Random,
    ) -> Step<Draft<'s, K>> {
        let (k, scratch, g) = (self.k, &self.scratch, self.genus());
        let draw = |_| if degree == g { k.one() } else { k.integer((random.word() >> 2) as i64) };
        let free = scratch.collect((0..=degree - g).map(draw));
        let function = self.function(&Tangency::new(self, single, doubled), [single, doubled], degree, &free)?;
        self.zeros(function, [single, doubled], degree)
    }

    /// α and β, for so many other zeros.
    fn function<'s>(
        &self,
        tangency: &Tangency<'s, K>,
        [single, doubled]: [&BallPiece<K>; 2],
        degree: usize,
        free: &[Element<K>],
    ) -> Step<[Loan<'s, K>; 2]> {
        watch::poll()?;
        let poles = (single.degree() + degree) / 2 + doubled.degree();
        tangency.solve(poles + 1, poles - self.genus(), free).map_err(as_unlucky)
    }

    fn zeros<'s>(
        &'s self,
        [alpha, beta]: [Loan<'s, K>; 2],
        [single, doubled]: [&BallPiece<K>; 2],
        degree: usize,
    ) -> Step<Draft<'s, K>> {
        let (k, scratch) = (self.k, &self.scratch);

        // The other zeros are a quotient of α² − β²f, so only the leading terms count.
        let top = |a: &[Element<K>], b: &[Element<K>]| scratch.leading_product(a, b, degree + 1);
        let norm = top(&alpha, &alpha).minus(&top(&top(&beta, &beta), self.f));
        let mut u = scratch.copy(&norm);
        k.divide_leading(&mut u, &top(&top(&doubled.u, &doubled.u), &single.u));
        let scale = k.inverse(&u[degree]).map_err(as_unlucky)?;
        u.pop();
        u = u.scaled(&scale);
        u.push(k.one());
        k.normalise_exponents(&mut u);
        Ok([alpha, beta, norm, u])
    }

    fn with_ordinates(&self, [alpha, beta, norm, u]: Draft<K>) -> Step<Chord<K>> {
        let mut v = self.scratch.div_mod(&alpha, &beta, &u).map_err(as_unlucky)?;
        self.k.normalise_exponents(&mut v);
        Ok(Chord { alpha: alpha.keep(), beta: beta.keep(), rest: Piece { u: u.keep(), v }, norm: norm.keep() })
    }
}

impl<K: LocalField> Chord<K> {
    /// The leading coefficient of α² − β²f.
    pub fn norm_lead(&self) -> &Element<K> {
        &self.norm[self.norm.len() - 1]
    }

    /// The product of F over a piece, and over its opposite.
    pub fn values(&self, scratch: &Scratch<K>, at: &BallPiece<K>) -> Step<(Element<K>, Element<K>)> {
        let k = scratch.k;
        if let ([root, _], [y]) = (&at.u[..], &at.v[..]) {
            let x = k.neg(root);
            let (even, odd) = (k.evaluate(&self.alpha, &x), k.mul(&k.evaluate(&self.beta, &x), y));
            return Ok((k.add(&even, &odd), k.sub(&even, &odd)));
        }
        let (even, odd) = (|| scratch.copy(&self.alpha), scratch.product(&self.beta, &at.v));
        Ok((scratch.norm(&even().plus(&odd), &at.u)?, scratch.norm(&even().minus(&odd), &at.u)?))
    }

    /// The term of the form of the third kind with poles on the piece and its opposite, before its logarithm.
    pub fn third_kind_term(&self, scratch: &Scratch<K>, poles: &BallPiece<K>) -> Step<Product<K>> {
        let (direct, opposite) = self.values(scratch, poles)?;
        Product::ratio(scratch.k, &direct, &opposite)
    }

    /// The terms of ρ_0, …, ρ_(g−1): the coefficients of (2αβ′f + αβf′ − 2α′βf) div (α² − β²f).
    pub fn second_kind_terms<'s>(&self, model: &'s EvenModel<K>) -> Step<Loan<'s, K>> {
        let (k, scratch, g) = (model.k, &model.scratch, model.genus());
        let top = |a: &[Element<K>], b: &[Element<K>]| scratch.leading_product(a, b, g + 1);
        // With θ counting a term's distance from the leading one, the numerator is 2θα·βf − α(θ(βf) + θβ·f).
        let theta = |a: &[Element<K>], factor: i64| {
            let leading = &a[a.len().saturating_sub(g + 1)..];
            scratch.collect(leading.iter().zip(1..).map(|(c, n)| k.times(c, factor * (leading.len() as i64 - n))))
        };
        let product = top(&self.beta, model.f);
        let derivatives = theta(&product, 1).plus(&top(&theta(&self.beta, 1), model.f));
        let mut terms = top(&theta(&self.alpha, 2), &product).minus(&top(&self.alpha, &derivatives));
        terms.truncate(g);
        let scale = k.inverse(self.norm_lead())?;
        k.divide_leading(&mut terms, &scratch.copy(&self.norm).scaled(&scale));
        Ok(terms.scaled(&scale))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::algebra::HANKEL_DEGREE;
    use crate::coleman::chords::base::Base;
    use crate::fields::Qp;
    use crate::kernel::{Big, Montgomery};

    /// The curves y² = x^(2g+2) + x + 3 have good reduction at 5, and two points at infinity over F_5.
    #[test]
    fn finite_chords_stay_on_the_curve_and_away_from_infinity() {
        for g in [2, 17] {
            let (k, mut random) = (Qp::<Big>::new(&5.into(), 400), Random::new(0));
            let f = k.poly_add(&k.monomial(2 * g + 2), &[k.integer(3), k.one()]);
            let model = EvenModel::new(&k, &f);
            let [single, mut piece] = [0, 1].map(|seed| Base::draw(&model, &[], seed).unwrap().piece);
            let mut widened = 0;
            for _ in 0..30 {
                piece = model.finite_chord(&single, &piece, usize::MAX, &mut random).unwrap().rest;
                let residual = k.remainder(&k.poly_sub(&k.poly_mul(&piece.v, &piece.v), &f), &piece.u);
                assert!(k.gauss_valuation(&piece.u) == 0 && k.gauss_valuation(&residual) > 100);
                widened += usize::from(piece.degree() > g);
            }
            assert!(widened > 0);
        }
    }

    #[test]
    fn a_chord_allocates_only_the_five_polynomials_that_it_keeps_and_its_terms_nothing() {
        for g in [1, 2, 3, 8, HANKEL_DEGREE - 1] {
            let (k, mut random) = (Qp::<Montgomery<2>>::new(&1009.into(), 12), Random::new(0));
            let f = k.poly_add(&k.monomial(2 * g + 2), &[k.integer(3), k.one()]);
            let model = EvenModel::new(&k, &f);
            let [single, doubled, poles] = [0, 1, 2].map(|seed| Base::draw(&model, &[], seed).unwrap().piece);
            let mut rung = || {
                let chord = model.finite_chord(&single, &doubled, usize::MAX, &mut random).unwrap();
                chord.second_kind_terms(&model).unwrap();
                chord.third_kind_term(&model.scratch, &poles).unwrap();
            };
            // The first few grow the scratch memory.
            (0..20).for_each(|_| rung());
            assert_eq!(allocation_counter::measure(rung).count_total, 5, "genus {g}");
        }
    }

    /// A wide piece and a point leave α fewer coefficients than the piece has.
    #[test]
    fn chords_pass_through_pieces_of_any_degrees() {
        let (k, mut random) = (Qp::<Big>::new(&5.into(), 400), Random::new(0));
        let f = k.poly_add(&k.monomial(6), &[k.integer(4), k.one()]);
        let (model, point) = (EvenModel::new(&k, &f), Piece { u: k.monomial(1), v: vec![k.integer(2)] });
        let [first, second] = [0, 1].map(|seed| Base::draw(&model, &[], seed).unwrap().piece);
        for (width, degree) in (2..=14).step_by(2).flat_map(|width| [(width, 2), (width, 4)]) {
            let single = model.chord(&first, &second, width, &mut random).unwrap().rest;
            let Chord { alpha, beta, rest, .. } = model.chord(&single, &point, degree, &mut random).unwrap();
            let norm = k.poly_sub(&k.poly_mul(&alpha, &alpha), &k.poly_mul(&k.poly_mul(&beta, &beta), &f));
            let zeros = k.poly_mul(&k.poly_mul(&single.u, &rest.u), &k.poly_mul(&point.u, &point.u));
            assert_eq!(rest.degree(), degree);
            assert!(k.gauss_valuation(&k.poly_sub(&k.monic(&norm).unwrap(), &zeros)) > 100, "{width} {degree}");
            for piece in [&single, &point, &rest.opposite(&k)] {
                let value = k.remainder(&k.poly_add(&alpha, &k.poly_mul(&beta, &piece.v)), &piece.u);
                assert!(k.gauss_valuation(&value) > 100, "{width} {degree}");
            }
        }
    }
}
