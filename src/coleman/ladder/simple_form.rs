//! An odd form with simple poles, and the term that a chord carries for it.

use crate::algebra::{Element, Euclid, Poly, Polynomials, Quotients};
use crate::coleman::chords::Chord;
use crate::coleman::cost::MOST_ARTANH_TERMS;
use crate::fields::{DoubleCover, FiniteField, Hensel, LocalField, Tail, least_precision};
use crate::runtime::{Step, watch};

/// n/π·dx/y, for a monic squarefree π that is prime to f, with a branch of the logarithm.
pub struct SimpleForm<'a, K: LocalField> {
    pub k: &'a K,
    pub numerator: Poly<K>,
    pub pi: &'a [Element<K>],
    pub log_p: Element<K>,
    fractions: Vec<PartialFraction<K>>,
}

/// numerator/a·dx/y, for a factor a of π.
struct PartialFraction<K: LocalField> {
    numerator: Poly<K>,
    a: Poly<K>,
    /// Modulo a.
    f: Poly<K>,
    /// Whether a is integral, and f is no unit at any of its roots.
    is_near_branch_locus: bool,
}

/// The valuations of the blocks of m terms of Σ wⁱ/(2i + 1), for an integral w whose m-th power has the given valuation.
///
/// Block j ≥ 1 is a multiple of w^(jm), and its denominators are below 2m(j + 1) ≤ 4mj.
fn artanh_tail_bound(k: &impl LocalField, valuation: i64, m: usize) -> Tail {
    Tail::new(k, valuation, 4 * m as i64)
}

impl<'a, K: LocalField> SimpleForm<'a, K> {
    /// The poles in each residue disc of a root of f get a fraction of their own.
    pub fn new(k: &'a K, f: &[Element<K>], numerator: Poly<K>, pi: &'a [Element<K>], log_p: Element<K>) -> Step<Self> {
        let (residues, mut rest, mut factors) = (k.residue_field(), pi.to_vec(), Vec::new());
        if let Ok(reduction) = k.reduction(pi) {
            for disc in residues.irreducible_factors(&residues.gcd(&reduction, &k.reduction(f)?)?)? {
                let factor = k.lift_factor(pi, &residues.part_dividing(&reduction, &disc)?)?;
                rest = k.quotient(&rest, &factor);
                factors.push((factor, true));
            }
        }
        factors.extend((rest.len() > 1).then_some((rest, false)));
        let fraction = |(a, is_near_branch_locus): (Poly<K>, bool)| {
            let numerator =
                if a.len() == pi.len() { numerator.clone() } else { k.div_mod(&numerator, &k.quotient(pi, &a), &a)? };
            Ok(PartialFraction { numerator, f: k.remainder(f, &a), a, is_near_branch_locus })
        };
        let fractions = factors.into_iter().map(fraction).collect::<Step<_>>()?;
        Ok(SimpleForm { k, numerator, pi, log_p, fractions })
    }

    /// Σ residue·log F, over the poles.
    pub fn term(&self, chord: &Chord<K>) -> Step<Element<K>> {
        let (k, mut sum) = (self.k, self.k.zero());
        for fraction @ PartialFraction { numerator, a, f, .. } in &self.fractions {
            let values = (k.remainder(&chord.alpha, a), k.remainder(&chord.beta, a));
            let term = match fraction.by_series(k, &values)? {
                Some(term) => term,
                None => {
                    let residue = (Vec::new(), k.div_mod(numerator, &k.poly_mul(&k.derivative(a), f), a)?);
                    DoubleCover { k, a, f: f.clone() }.trace_of_log(&residue, &values, &self.log_p)?
                }
            };
            sum = k.add(&sum, &term);
        }
        Ok(sum)
    }
}

impl<K: LocalField> PartialFraction<K> {
    /// The term of α + βy where y is small, if the series converges soon enough. It divides by no y.
    ///
    /// With z = β/α and w = z²f, the two poles above a root add up to 2z·Σ wⁱ/(2i + 1) times the residue of numerator/a.
    fn by_series(&self, k: &K, (alpha, beta): &(Poly<K>, Poly<K>)) -> Step<Option<Element<K>>> {
        let (a, m) = (&self.a[..], self.a.len() - 1);
        let z = match self.is_near_branch_locus.then(|| k.div_mod(beta, alpha, a)) {
            Some(Ok(z)) => z,
            Some(Err(stop)) if !stop.is_singular() => return Err(stop),
            _ => return Ok(None),
        };
        let w = k.with_exponents_zero(&k.mul_mod(&k.mul_mod(&z, &z, a), &self.f, a));
        let valuation = k.gauss_valuation(&k.power_mod(&w, &m.into(), a)).min(k.digits());
        if valuation < 1 || k.gauss_valuation(&w) < 0 {
            return Ok(None);
        }
        let tail = artanh_tail_bound(k, valuation, m);
        let blocks = tail.first_negligible(least_precision(&w).min(k.digits()));
        if blocks * m as i64 > MOST_ARTANH_TERMS {
            return Ok(None);
        }
        let mut sum = k.resized(Vec::new(), m);
        for inverse in k.inverses_up_to(2 * blocks * m as i64 - 1)?.into_iter().step_by(2).rev() {
            watch::poll()?;
            sum = k.poly_add(&k.mul_mod(&sum, &w, a), &[inverse]);
        }
        let sum = k.add_error_to_all(&sum, tail.valuation(blocks));
        Ok(Some(k.times(&k.residue_sum(&k.poly_mul(&k.mul_mod(&self.numerator, &z, a), &sum), a), 2)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::fields::{HasPrecision, Qp};
    use crate::kernel::Big;

    /// The poles are at the roots of x^m − p^n, on y² = x + p^n. The general logarithm has far more digits to work with.
    #[test]
    fn the_series_near_the_branch_locus_is_the_logarithm() {
        for (p, m, n, digits) in [3i64, 5, 2].into_iter().flat_map(|p| {
            [(1, 1), (1, 3), (2, 1), (3, 2)].into_iter().flat_map(move |(m, n)| (8..30).map(move |d| (p, m, n, d)))
        }) {
            let on = |digits| {
                let k = Qp::<Big>::new(&p.into(), digits);
                let a = k.poly_sub(&k.monomial(m), &[k.shift(&k.integer(p + 1), n)]);
                let [f, alpha, beta] =
                    [[p.pow(n as u32), 1], [1, 1], [7, 1]].map(|c| k.remainder(&c.map(|c| k.integer(c)), &a));
                (PartialFraction { numerator: k.monomial(m - 1), a, f, is_near_branch_locus: true }, (alpha, beta), k)
            };
            let (fraction, values, k) = on(digits);
            let by_series = k.export(&fraction.by_series(&k, &values).unwrap().unwrap(), digits);
            let (PartialFraction { numerator, a, f, .. }, values, k) = on(200);
            let residue = (Vec::new(), k.div_mod(&numerator, &k.poly_mul(&k.derivative(&a), &f), &a).unwrap());
            let general = DoubleCover { k: &k, a: &a, f }.trace_of_log(&residue, &values, &k.zero()).unwrap();
            let mut gap = k.sub(&general, &k.import(&by_series));
            assert!(!k.certify_nonzero(&mut gap) && gap.precision() >= digits - 4, "{p} {m} {n} {digits}");
        }
    }
}
