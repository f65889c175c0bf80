//! The Coleman integral of any meromorphic form over a divisor, by the ladder.

use super::odd_forms::{odd_integrals, weighted_logarithm};
use crate::algebra::{Element, Field, Poly, Polynomials, Quotients};
use crate::cohomology::basis::coordinates;
use crate::coleman::chords::LocalTerm;
use crate::coleman::hermite::{LoweredPart, PoleFactor, Poles, SimplePoles};
use crate::coleman::ladder::workspace::Workspace;
use crate::coleman::local_curve::LocalCurve;
use crate::curve::function::Function;
use crate::curve::{Divisor, Piece, Summand, Term};
use crate::fields::BallAt;
use crate::fields::{Completion, LocalField, Number, Numbers, Place, refine};
use crate::runtime::{Result, Step, refuse};

/// The integral of each function·dx.
pub fn integrate<P: Place>(
    curve: &LocalCurve<P>,
    forms: &[Function],
    divisor: &Divisor,
    log_p: &Number,
    digits: i64,
) -> Result<Vec<P::Exported>> {
    let equation = &*curve.equation;
    // Each form cuts the divisor further, and then all of them must lie under the last cut.
    let cut = forms
        .iter()
        .try_fold(divisor.clone(), |divisor, form| Poles::new(equation, form, &divisor).map(|poles| poles.divisor))?;
    let poles = forms.iter().map(|form| Poles::new(equation, form, &cut)).collect::<Result<Vec<_>>>()?;
    let infinity = Summand::Infinity(None).abscissas();
    let avoid: Vec<_> = poles.iter().flat_map(Poles::polynomials).chain([&infinity[..]]).map(Into::into).collect();
    let input = forms.iter().flat_map(Function::numbers).chain(divisor.numbers()).chain([log_p]);
    refine(digits, 6, curve.input_precision(input), |attempt| {
        let space = curve.fixed_workspace(attempt.working, &avoid)?;
        let (k, exact_f) = (&space.k, space.change.equation(&Numbers, &equation.f));
        let reduced = poles.iter().map(|poles| poles.reduce(equation, &space.change)).collect::<Step<Vec<_>>>()?;
        let integrator =
            Integrator { space: &space, k, exact_f, divisor: space.moved(&cut, true)?, log_p: k.embed(log_p)? };
        // The elementary parts come first, as it is they that find a pole on the divisor.
        let elementary = reduced.iter().map(|(pole_factors, parts)| integrator.elementary_part(pole_factors, parts));
        let elementary = elementary.collect::<Step<Poly<Completion<P>>>>()?;
        let simple: Vec<SimplePoles> =
            reduced.iter().flat_map(|(pole_factors, [_, odd])| simple_poles(pole_factors, odd)).collect();
        let odd = odd_integrals(curve, &space, &cut, &simple, log_p, attempt.target)?;
        let (basis, mut third_kind) = ([odd.holomorphic, odd.second_kind].concat(), odd.third_kind.iter());
        let integral = |((pole_factors, [_, odd]), elementary): (&(Vec<PoleFactor>, [LoweredPart; 2]), BallAt<P>)| {
            // The form has no pole at this model's infinity, so the even polynomial and the weight of ω_g are zero.
            let weights = k.embed_all(&coordinates(&Numbers, &integrator.exact_f, &odd.polynomial)?)?;
            let own = third_kind.by_ref().take(simple_poles(pole_factors, odd).count());
            let times_4 = own.fold(k.add(&elementary, &k.dot(weights.iter().zip(&basis))), |sum, c| k.add(&sum, c));
            Ok(k.export(&k.over(&times_4, 4)?, digits))
        };
        reduced.iter().zip(elementary).map(integral).collect()
    })
}

fn simple_poles<'a>(pole_factors: &'a [PoleFactor], odd: &'a LoweredPart) -> impl Iterator<Item = SimplePoles<'a>> {
    pole_factors
        .iter()
        .zip(&odd.simple)
        .filter(|(_, n)| !n.is_empty())
        .map(|(pole, numerator)| SimplePoles { pole, numerator })
}

struct Integrator<'a, K: LocalField> {
    space: &'a Workspace<K>,
    k: &'a K,
    exact_f: Vec<Number>,
    divisor: Vec<LocalTerm<'a, K>>,
    log_p: Element<K>,
}

impl<K: LocalField> Integrator<'_, K> {
    /// Four times the integral of the exact part, and of the even part's simple poles.
    fn elementary_part(&self, pole_factors: &[PoleFactor], [even, odd]: &[LoweredPart; 2]) -> Step<Element<K>> {
        let (k, mut times_4) = (self.k, self.k.zero());
        for (index, pole) in pole_factors.iter().enumerate() {
            for moved in &self.divisor {
                let value = self.exact_value(moved, pole, index, even, odd)?;
                let logs = self.even_logarithms(moved, pole, &even.simple[index])?;
                times_4 =
                    k.add(&times_4, &k.mul(&k.add(&k.times(&value, 2), &logs), &k.big_integer(&moved.term.halves)));
            }
        }
        Ok(times_4)
    }

    /// The sum over a term of the primitives with poles above one factor.
    fn exact_value(
        &self,
        moved: &LocalTerm<K>,
        pole: &PoleFactor,
        index: usize,
        even: &LoweredPart,
        odd: &LoweredPart,
    ) -> Step<Element<K>> {
        if pole.lies_under(&moved.term.summand) {
            return self.k.embed(&self.value_beside_pole(moved.term, pole, index, even, odd)?);
        }
        let (k, Piece { u, v }) = (self.k, &moved.piece);
        if even.primitives[index].is_empty() && odd.primitives[index].is_empty() {
            return Ok(k.zero());
        }
        let inverse = k.inverse_mod(&k.embed_all(&pole.pi)?, u)?;
        let horner = |digits: &[Vec<Number>]| {
            digits
                .iter()
                .rev()
                .try_fold(Vec::new(), |sum, g| Step::Ok(k.mul_mod(&k.poly_add(&sum, &k.embed_all(g)?), &inverse, u)))
        };
        Ok(k.trace(&k.poly_add(&horner(&even.primitives[index])?, &k.poly_mul(&horner(&odd.primitives[index])?, v)), u))
    }

    /// The same for a term above the factor, where the poles of the two parts must cancel.
    fn value_beside_pole(
        &self,
        term: &Term,
        pole: &PoleFactor,
        index: usize,
        even: &LoweredPart,
        odd: &LoweredPart,
    ) -> Step<Number> {
        let (k, pi) = (Numbers, &pole.pi[..]);
        let pole_order = even.primitives[index].len().max(odd.primitives[index].len());
        let numerator = |digits: &[Vec<Number>]| {
            (0..pole_order)
                .fold(Vec::new(), |sum, n| k.poly_add(&k.poly_mul(&sum, pi), digits.get(n).map_or(&[], |g| g)))
        };
        let (above, beside) = (numerator(&even.primitives[index]), numerator(&odd.primitives[index]));
        let is_zero = |a: &[Number]| a.iter().all(|c| k.is_zero(c));
        if [&above, &beside, &even.simple[index], &odd.simple[index]].iter().all(|a| is_zero(a)) {
            return Ok(k.zero());
        }
        if !term.summand.is_symmetric() {
            let mut y = self.space.change.piece(&k, &term.summand, crate::curve::equation::genus(&self.exact_f))?.v;
            let residue = k.remainder(&k.poly_add(&k.poly_mul(&even.simple[index], &y), &odd.simple[index]), pi);
            let (power, modulus) = (k.poly_power(pi, pole_order), k.poly_power(pi, pole_order + 1));
            for _ in 0..(pole_order + 1).next_power_of_two().ilog2() {
                y = k.scaled(&k.poly_add(&y, &k.div_mod(&self.exact_f, &y, &modulus)?), &(1, 2).into());
            }
            let (value, principal_part) = k.divide(&k.poly_add(&above, &k.poly_mul(&beside, &y)), &power);
            if is_zero(&residue) && is_zero(&principal_part) {
                return Ok(k.trace(&value, pi));
            }
        }
        refuse!(
            Invalid,
            "the integral diverges: the form has a pole at {}, which is on the divisor; move the divisor off the pole",
            term.summand
        )
    }

    /// Twice the sum over a term of the logarithms in ∫ n/π·dx/2. Above π, u gives way to its derivative.
    fn even_logarithms(&self, moved: &LocalTerm<K>, pole: &PoleFactor, n: &[Number]) -> Step<Element<K>> {
        if n.is_empty() {
            return Ok(self.k.zero());
        }
        let (k, pi) = (self.k, self.k.embed_all(&pole.pi)?);
        let u = if pole.lies_under(&moved.term.summand) { k.derivative(&moved.piece.u) } else { moved.piece.u.clone() };
        weighted_logarithm(k, &pi, &k.div_mod(&k.embed_all(n)?, &k.derivative(&pi), &pi)?, &u, &self.log_p)
    }
}
