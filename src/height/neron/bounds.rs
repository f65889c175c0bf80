//! The two bounds that turn the ladder's limit at a prime q into an exact rational. docs/proofs/symbols.md proves them.

use super::site::Site;
use crate::algebra::{Euclid, Field, Polynomials};
use crate::curve::Change;
use crate::curve::equation::genus;
use crate::fields::{FiniteField, INFINITE, Number, Numbers, Place, cleared};
use crate::kernel::{TRIAL_BOUND, is_prime};
use crate::reduction::{Fibre, IntegralModel};
use crate::runtime::{Result, Step};
use rug::ops::Pow;
use rug::{Integer, Rational};

/// The numbers that decide the reduction of an exact curve at every place.
pub struct Invariants {
    /// The integral form of degree 2g + 2 that is f over a rational content. Over Q it is primitive.
    pub form: Vec<Number>,
    pub content: Rational,
    pub discriminant: Number,
    /// A multiple of each odd prime under a place at which the form is not primitive, or is a constant times a square.
    pub split_primes: Integer,
    genus: usize,
}

pub struct Bounds {
    /// Of the primitive form.
    pub discriminant_valuation: i64,
    /// Whether the Gauss point may have two preimages on the curve.
    pub may_split: bool,
    /// How far, at most, it is from a point of the Berkovich line with one.
    pub depth: Rational,
    /// No symbol has a larger denominator.
    pub denominator: Integer,
    /// Whether that rests on [`QUOTED_BOUND`].
    pub is_quoted: bool,
}

/// The published result that [`semistable_degree`] quotes and the manual does not prove.
pub const QUOTED_BOUND: &str =
    "denominators: at q = 2, the ramification needed for semistable reduction divides Minkowski's bound M(2g)";

/// The least valuation of a coefficient.
fn content_at<P: Place>(a: &[Number], place: &P) -> Step<i64> {
    a.iter().try_fold(INFINITE, |least, c| Ok(least.min(place.valuation(c)?)))
}

impl Invariants {
    pub fn new(f: &[Number]) -> Result<Self> {
        let (k, genus) = (Numbers, genus(f));
        let (form, content) = cleared(&k.resized(f.to_vec(), 2 * genus + 3));
        let f = k.trimmed(form.clone());
        let (resultant, lead) = (k.resultant(&f, &k.derivative(&f))?, &f[f.len() - 1]);
        let discriminant = if f.len() < form.len() { k.mul(&resultant, lead) } else { k.div(&resultant, lead)? };
        let numerator = |a: &Number| Step::Ok(a.norm()?.into_numer_denom().0);
        // The remainder of the square root, cleared of denominators, vanishes on every square form.
        let mut split_primes = numerator(&discriminant)?;
        for form in [form.clone(), crate::algebra::reversed(&form)] {
            if !k.is_zero(&form[0]) {
                let common = |gcd: Integer, c: &Number| Step::Ok(gcd.gcd(&numerator(c)?));
                split_primes.gcd_mut(
                    &(square_root_remainder(&form)?.iter().try_fold(Integer::new(), common)? * numerator(&form[0])?),
                );
            } else {
                split_primes.gcd_mut(&numerator(&form[1])?);
            }
        }
        Ok(Invariants { form, content, discriminant, split_primes, genus })
    }

    /// The bounds on the user's model at an odd site, and the valuation of the content of f there. Over Q a composite
    /// must have been refined by the discriminant and the content.
    pub fn bounds(&self, site: &Site) -> Step<(Bounds, i64)> {
        let (base, own) = (site.base(), self.form.iter().try_fold(INFINITE, |least, c| self.least(site, least, c))?);
        let content = own + site.valuation(&(&self.content).into())?;
        let discriminant = site.valuation(&self.discriminant)? - (4 * self.genus as i64 + 2) * own;
        let may_split = discriminant > 0 && self.split_primes.clone().gcd(&base) > 1;
        Ok((self.with(&base, discriminant, may_split, discriminant == 0 && content % 2 == 0), content))
    }

    /// The form is primitive away from the split primes.
    fn least(&self, site: &Site, least: i64, c: &Number) -> Step<i64> {
        let is_primitive =
            least == 0 || matches!(site, Site::Rational(_)) || self.split_primes.clone().gcd(&site.base()) == 1;
        Ok(if is_primitive { 0 } else { least.min(site.valuation(c)?) })
    }

    /// The bounds on another model, at a place above the prime q.
    pub fn bounds_on<P: Place>(&self, model: &IntegralModel<P>, place: &P, q: &Integer) -> Step<Bounds> {
        let (g, k, valuation) = (self.genus as i64, place.residue_field(), |a: &Number| place.valuation(a));
        let taken_out =
            content_at(&model.f, place)? - valuation(&(&self.content).into())? - 2 * valuation(&model.change.y_scale)?;
        let moved =
            (2 * g + 2) * (2 * g + 1) * valuation(&model.change.determinant(&Numbers))? - (4 * g + 2) * taken_out;
        let Fibre { h, f, is_double, .. } = &model.fibre;
        let may_split = match (*q == 2, is_double) {
            _ if model.is_good => false,
            // If y² + hy = f has two components, they cross above every root of h.
            (true, false) if h.is_empty() || model.fibre.singular_locus(&k)?.len() < h.len() => false,
            (true, _) => may_split_above_two(&model.f, place)?,
            _ => f.len() % 2 == 1 && k.is_square_up_to_scale(f)?,
        };
        Ok(self.with(q, valuation(&self.discriminant)? + moved, may_split, model.is_good))
    }

    fn with(&self, base: &Integer, discriminant_valuation: i64, may_split: bool, is_good: bool) -> Bounds {
        let g = self.genus as u32;
        let depth = if may_split { Rational::from((discriminant_valuation, 2 * g + 2)) } else { Rational::new() };
        // A prime q divides the base at most this often, and the symbol at q is that multiple of ours.
        let power =
            if base.significant_bits() <= 32 { 1 } else { i64::from(base.significant_bits() / TRIAL_BOUND.ilog2()) };
        let denominator = if is_good { 1.into() } else { denominator_bound(g, base, discriminant_valuation * power) };
        Bounds {
            discriminant_valuation,
            may_split,
            depth,
            denominator: denominator * power,
            is_quoted: *base == 2 && !is_good,
        }
    }
}

/// Whether a form may be c·(s² + r) with v(r) > v(4), as it is if the cover splits at the Gauss point above 2.
///
/// Then s is near the first terms of the square root at any point where the form is a unit. Where there is none, the
/// reduction of s must still divide that of half the derivative.
pub fn may_split_above_two<P: Place>(form: &[Number], place: &P) -> Step<bool> {
    let (k, g, residues) = (Numbers, genus(form), place.residue_field());
    let (content, two) = (content_at(form, place)?, place.valuation(&2.into())?);
    let scale =
        k.power(&if content < 0 { place.uniformiser() } else { k.inverse(&place.uniformiser())? }, &content.into());
    let form = k.scaled(form, &scale);
    if content_at(&k.derivative(&form), place)? < two {
        return Ok(false);
    }
    let shifts = (0..=g as u64 + 1).map(|index| Change::new(1, place.lift(&residues.numbered(index)), 0, 1));
    for change in [Change::inversion()].into_iter().chain(shifts) {
        let moved = change.form(&k, &form, 2 * g + 2);
        if place.valuation(&moved[0])? == 0 {
            return Ok(content_at(&square_root_remainder(&moved)?, place)? > 2 * two);
        }
    }
    let reduction = |a: &[Number]| a.iter().map(|c| place.reduce(c)).collect::<Step<Vec<_>>>();
    let root = residues.trimmed(reduction(&form)?.iter().step_by(2).map(|c| residues.square_root(c)).collect());
    let halved = reduction(&k.scaled(&k.derivative(&form), &(1, 2).into()))?;
    Ok(residues.trimmed(residues.remainder(&halved, &residues.monic(&root)?)).is_empty())
}

/// A form over its constant term, less the square of the first g + 2 terms of its square root.
fn square_root_remainder(form: &[Number]) -> Step<Vec<Number>> {
    let (k, scaled) = (Numbers, Numbers.scaled(form, &Numbers.inverse(&form[0])?));
    let root = k.series_sqrt(&scaled, &k.one(), genus(form) + 2)?;
    Ok(k.poly_sub(&scaled, &k.poly_mul(&root, &root)))
}

/// A bound on the denominator of a Néron symbol, given the valuation of the form's discriminant.
///
/// It divides the exponent of the component group. Over a semistable extension of degree e, the order of that group is
/// a Gram determinant of at most g cycles.
fn denominator_bound(g: u32, q: &Integer, discriminant_valuation: i64) -> Integer {
    let e = semistable_degree(g, q);
    (e.clone() * (2 * discriminant_valuation).max(1)).pow(g) * e
}

/// A bound on the ramification needed for semistable reduction.
fn semistable_degree(g: u32, q: &Integer) -> Integer {
    let roots = 2 * g + 2;
    if *q == 2 {
        // Minkowski's bound on a finite group with a faithful rational character of degree 2g.
        let part = |l: u32| {
            Integer::from(l)
                .pow(std::iter::successors(Some(2 * g / (l - 1)), |n| Some(n / l)).take_while(|&n| n > 0).sum::<u32>())
        };
        (2..=2 * g + 1).filter(|&l| is_prime(&l.into())).map(part).product()
    } else if *q <= roots {
        // The splitting field of f, and a square root.
        Integer::from(Integer::factorial(roots)) * 2
    } else {
        // Tame inertia is cyclic, and a permutation of n roots has order at most 3^⌈n/3⌉.
        Integer::from(3).pow(roots.div_ceil(3)) * 2
    }
}
