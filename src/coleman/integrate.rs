//! The Coleman integral of any meromorphic form over a divisor, by the ladder.

use super::forms::{Part, Poles, Site};
use super::frame::{Frame, Outlook};
use super::ladder::Ladder;
use super::start::{Link, Moved};
use crate::arith::algebra_log::DoubleCover;
use crate::arith::attempt::refine;
use crate::arith::ball::{Poly, Scalar};
use crate::arith::big::Big;
use crate::arith::number::all_exact;
use crate::arith::{Field, Number, Numbers, Padic, Polynomials, Quotients, Scalars};
use crate::cohomology::Crystal;
use crate::cohomology::basis::coordinates;
use crate::curve::function::Function;
use crate::curve::{Divisor, Piece, Term};
use crate::error::{Result, Step, refuse};

type Ball = Scalar<Big>;

/// The integral of each function·dx.
pub fn integrate(
    crystal: &Crystal,
    forms: &[Function],
    divisor: &Divisor,
    log_p: &Number,
    digits: i64,
) -> Result<Vec<Padic>> {
    let equation = &*crystal.equation;
    // Each form cuts the divisor further, and then all of them must lie under the last cut.
    let cut = forms
        .iter()
        .try_fold(divisor.clone(), |divisor, form| Poles::new(equation, form, &divisor).map(|poles| poles.divisor))?;
    let poles = forms.iter().map(|form| Poles::new(equation, form, &cut)).collect::<Result<Vec<_>>>()?;
    let avoid: Vec<_> = poles.iter().flat_map(Poles::polynomials).map(Into::into).collect();
    let outlook = Outlook::new(crystal, digits, None)?;
    let input = forms.iter().flat_map(Function::numbers).chain(&equation.f).chain(divisor.numbers()).chain([log_p]);
    refine(digits, outlook.guard + 4, input, |attempt| {
        let frame = Frame::<Big>::new(crystal, &outlook, attempt, &avoid)?;
        let k = &frame.space.k;
        let reduced =
            poles.iter().map(|poles| poles.reduce(equation, &frame.space.change)).collect::<Step<Vec<_>>>()?;
        let exact_f = frame.space.change.equation(&Numbers, &equation.f);
        let moved = frame.moved(&cut)?;
        let mut denominators = Vec::new();
        for (sites, [_, odd]) in &reduced {
            denominators.extend(
                sites.iter().zip(&odd.simple).filter(|(_, n)| !n.is_empty()).map(|(site, _)| k.numbers(&site.pi)),
            );
        }
        let ladders = frame.ladders(&moved, denominators.into_iter().collect::<Step<Vec<_>>>()?.iter())?;
        let basis = [frame.sum(&ladders, Ladder::holomorphic)?, frame.sum(&ladders, Ladder::second_kind)?].concat();
        let integrator =
            Integrator { frame: &frame, k, exact_f, divisor: &moved, ladders, basis, log_p: k.number(log_p)? };
        reduced.iter().map(|(sites, parts)| Ok(k.export(&integrator.integral(sites, parts)?, digits))).collect()
    })
}

struct Integrator<'a> {
    frame: &'a Frame<'a, Big>,
    k: &'a Field<Big>,
    exact_f: Vec<Number>,
    divisor: &'a [Moved<'a, Big>],
    ladders: Vec<Ladder<Big>>,
    /// Four times the integrals of the ω_j and the ρ_j.
    basis: Poly<Big>,
    log_p: Ball,
}

fn lies_above(term: &Term, site: &Site) -> bool {
    term.place.abscissas() == site.place.abscissas() && all_exact(&site.place.abscissas())
}

impl Integrator<'_> {
    fn integral(&self, sites: &[Site], [even, odd]: &[Part; 2]) -> Step<Ball> {
        let k = self.k;
        // The form has no pole at this model's infinity, so the even polynomial and the weight of ω_g are zero.
        let weights = k.numbers(&coordinates(&Numbers, &self.exact_f, &odd.polynomial)?)?;
        let mut fourfold = k.dot(weights.iter().zip(&self.basis));
        for (index, site) in sites.iter().enumerate() {
            for moved in self.divisor {
                let value = self.exact_value(moved, site, index, even, odd)?;
                let logs = self.even_logarithms(moved, site, &even.simple[index])?;
                fourfold =
                    k.add(&fourfold, &k.mul(&k.add(&k.times(&value, 2), &logs), &k.big_integer(&moved.term.halves)));
            }
            for ladder in self.ladders.iter().filter(|_| !odd.simple[index].is_empty()) {
                fourfold = k.add(&fourfold, &self.third_kind(ladder, site, &odd.simple[index])?);
            }
        }
        k.over(&fourfold, 4)
    }

    /// The sum over a term of the primitives with poles at one site.
    fn exact_value(&self, moved: &Moved<Big>, site: &Site, index: usize, even: &Part, odd: &Part) -> Step<Ball> {
        if lies_above(moved.term, site) {
            return self.k.number(&self.value_beside_pole(moved.term, site, index, even, odd)?);
        }
        let (k, Piece { u, v }) = (self.k, &moved.piece);
        if even.primitives[index].is_empty() && odd.primitives[index].is_empty() {
            return Ok(k.zero());
        }
        let inverse = k.inverse_mod(&k.numbers(&site.pi)?, u)?;
        let horner = |digits: &[Vec<Number>]| {
            digits
                .iter()
                .rev()
                .try_fold(Vec::new(), |sum, g| Step::Ok(k.mul_mod(&k.poly_add(&sum, &k.numbers(g)?), &inverse, u)))
        };
        Ok(k.trace(&k.poly_add(&horner(&even.primitives[index])?, &k.poly_mul(&horner(&odd.primitives[index])?, v)), u))
    }

    /// The same for a term above the site, where the poles of the two parts must cancel.
    fn value_beside_pole(&self, term: &Term, site: &Site, index: usize, even: &Part, odd: &Part) -> Step<Number> {
        let (k, pi) = (Numbers, &site.pi[..]);
        let order = even.primitives[index].len().max(odd.primitives[index].len());
        let numerator = |digits: &[Vec<Number>]| {
            (0..order).fold(Vec::new(), |sum, n| k.poly_add(&k.poly_mul(&sum, pi), digits.get(n).map_or(&[], |g| g)))
        };
        let (above, beside) = (numerator(&even.primitives[index]), numerator(&odd.primitives[index]));
        let is_zero = |a: &[Number]| a.iter().all(|c| k.is_zero(c));
        if [&above, &beside, &even.simple[index], &odd.simple[index]].iter().all(|a| is_zero(a)) {
            return Ok(k.zero());
        }
        if !term.place.is_symmetric() {
            let mut y = self.frame.space.change.piece(&k, &term.place, crate::curve::equation::genus(&self.exact_f))?.v;
            let residue = k.remainder(&k.poly_add(&k.poly_mul(&even.simple[index], &y), &odd.simple[index]), pi);
            let (power, modulus) = (k.poly_power(pi, order), k.poly_power(pi, order + 1));
            for _ in 0..(order + 1).next_power_of_two().ilog2() {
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
            term.place
        )
    }

    /// Twice the sum over a term of the logarithms in ∫ n/π·dx/2. Above the site, u gives way to its derivative.
    fn even_logarithms(&self, moved: &Moved<Big>, site: &Site, n: &[Number]) -> Step<Ball> {
        if n.is_empty() {
            return Ok(self.k.zero());
        }
        let (k, pi) = (self.k, self.k.numbers(&site.pi)?);
        let u = if lies_above(moved.term, site) { k.derivative(&moved.piece.u) } else { moved.piece.u.clone() };
        self.weighted_logarithm(&pi, &k.div_mod(&k.numbers(n)?, &k.derivative(&pi), &pi)?, &u)
    }

    /// Σ c·log z over the roots of π.
    fn weighted_logarithm(&self, pi: &[Ball], c: &[Ball], z: &[Ball]) -> Step<Ball> {
        let (k, cover) = (self.k, DoubleCover { k: self.k, a: pi, f: Vec::new() });
        k.over(&cover.trace_of_log(&(c.to_vec(), Vec::new()), &(k.remainder(z, pi), Vec::new()), &self.log_p)?, 2)
    }

    /// Four times the integral of n/π·dx/2y over one group. A chord's term is Σ residue·log F, over the poles.
    fn third_kind(&self, ladder: &Ladder<Big>, site: &Site, n: &[Number]) -> Step<Ball> {
        let (k, pi) = (self.k, self.k.numbers(&site.pi)?);
        let n = k.scaled(&k.numbers(n)?, &k.inverse(&k.integer(2))?);
        let cover = DoubleCover { k, a: &pi, f: k.remainder(&self.frame.space.f, &pi) };
        let residue = (Vec::new(), k.div_mod(&n, &k.poly_mul(&k.derivative(&pi), &cover.f), &pi)?);
        let term = |chord: &super::chord::Chord<Big>| {
            cover.trace_of_log(&residue, &(k.remainder(&chord.alpha, &pi), k.remainder(&chord.beta, &pi)), &self.log_p)
        };
        let link_term = |Link { chord, term: source, cofactor }: &Link<Big>| {
            let Some(Moved { term: source, piece }) =
                source.map(|index| &self.divisor[index]).filter(|moved| lies_above(moved.term, site))
            else {
                return term(chord);
            };
            // F(P)/F(ιP) vanishes twice at P. Its leading coefficient is u′²·cofactor/F(ιP)².
            let y = if source.halves < 0 { k.poly_neg(&piece.v) } else { piece.v.clone() };
            let ratio = k.div_mod(&k.derivative(&pi), &k.poly_sub(&chord.alpha, &k.poly_mul(&chord.beta, &y)), &pi)?;
            self.weighted_logarithm(
                &pi,
                &k.mul_mod(&residue.1, &y, &pi),
                &k.poly_mul(&k.poly_mul(&ratio, &ratio), cofactor),
            )
        };
        let start =
            ladder.start.links.iter().try_fold(k.zero(), |sum, link| Step::Ok(k.add(&sum, &link_term(link)?)))?;
        let rungs =
            ladder.rungs.iter().try_fold(k.zero(), |sum, rung| Step::Ok(k.add(&k.times(&sum, 2), &term(rung)?)))?;
        let climbed = k.add(&rungs, &ladder.tiny.fraction(k, &self.frame.base, &n, &pi)?);
        ladder.total(k, &start, &climbed, |slip| slip.fraction_bound(k, &n, &pi))
    }
}
