//! Sums Σ c_i·log z_i over the points of an étale algebra, without splitting it into fields.

use crate::algebra::{Element, Field, Poly, Polynomials, Quotients, reversed};
use crate::fields::{FiniteField, Hensel, LocalField, Residue, Tail, least_precision, powers_before_log};
use crate::kernel::power_by;
use crate::runtime::{Step, Stop, watch};
use rug::Integer;
use rug::ops::Pow;

/// K[x, y]/(a, y² − f), for a monic a. An element (α, β) is α + βy.
pub struct DoubleCover<'a, K: LocalField> {
    pub k: &'a K,
    pub a: &'a [Element<K>],
    pub f: Poly<K>,
}

type Pair<K> = (Poly<K>, Poly<K>);

impl<K: LocalField> DoubleCover<'_, K> {
    fn mul(&self, (a, b): &Pair<K>, (c, d): &Pair<K>) -> Pair<K> {
        let k = self.k;
        let even = k.poly_add(&k.poly_mul(a, c), &k.poly_mul(&k.mul_mod(b, d, self.a), &self.f));
        (k.remainder(&even, self.a), k.remainder(&k.poly_add(&k.poly_mul(a, d), &k.poly_mul(b, c)), self.a))
    }

    /// Σ c(P)·log z(P), over both points above each root of a.
    pub fn trace_of_log(&self, c: &Pair<K>, z: &Pair<K>, log_p: &Element<K>) -> Step<Element<K>> {
        let (k, size) = (self.k, 2 * (self.a.len() - 1));
        let trace = |element: &Pair<K>| k.times(&k.trace(&element.0, self.a), 2);
        let traces = |start: &Pair<K>, z: &Pair<K>| -> Poly<K> {
            std::iter::successors(Some(start.clone()), |power| Some(self.mul(power, z)))
                .take(size)
                .map(|e| trace(&e))
                .collect()
        };
        // A power of z has integral valuations, as the splitting by valuation needs.
        let mut characteristic = k.with_power_sums(&traces(z, z))?;
        let ramification = newton_slopes(k, &characteristic).iter().fold(Integer::from(1), |lcm, (rise, run)| {
            lcm.lcm(&(Integer::from(*run) / Integer::from(*rise).gcd(&(*run).into())))
        });
        let z = power_by(z, &ramification, |x, y| self.mul(x, y)).ok_or(Stop::TooFewDigits)?;
        if ramification > 1 {
            characteristic = k.with_power_sums(&traces(&z, &z))?;
        }
        // Σ c_i/(T − z_i) = numerator/characteristic, from its expansion Σ Tr(c·z^n)/T^(n+1).
        let numerator = reversed(&k.series_mul(&traces(c, &z), &reversed(&characteristic), size));
        k.div(
            &residues_of_log(k, &numerator, &characteristic, &k.log_uniformiser(log_p)?)?,
            &k.big_integer(&ramification),
        )
    }
}

/// The sides of the Newton polygon, as (fall, width): the roots on a side have valuation fall/width.
fn newton_slopes<K: LocalField>(k: &K, a: &[Element<K>]) -> Vec<(i64, i64)> {
    let heights: Vec<i128> = a.iter().map(|c| k.least_valuation(c).into()).collect();
    let (mut sides, mut at) = (Vec::new(), 0);
    while at + 1 < a.len() {
        let side = |to: usize| (heights[at] - heights[to], (to - at) as i128);
        let steepest = (at + 1..a.len()).map(side).max_by(|x, y| (x.0 * y.1).cmp(&(y.0 * x.1))).unwrap_or((0, 1));
        sides.push((steepest.0 as i64, steepest.1 as i64));
        at += steepest.1 as usize;
    }
    sides
}

/// The sum of the residues of log T·numerator/characteristic, whose poles have integral valuations.
fn residues_of_log<K: LocalField>(
    k: &K,
    numerator: &[Element<K>],
    characteristic: &[Element<K>],
    log_pi: &Element<K>,
) -> Step<Element<K>> {
    k.valuation(&characteristic[0])?;
    let mut total = k.zero();
    for (fall, width) in newton_slopes(k, characteristic) {
        let slope = fall / width;
        let rescale = |a: &[Element<K>]| -> Poly<K> { a.iter().zip(0..).map(|(c, i)| k.shift(c, i * slope)).collect() };
        let (top, bottom) = (rescale(numerator), rescale(characteristic));
        let primitive = k.primitive(&bottom)?;
        let residues = k.residue_field();
        let unit_roots: Vec<_> = k.reduction(&primitive)?.into_iter().skip_while(|c| residues.is_zero(c)).collect();
        if fall % width != 0 || unit_roots.len() as i64 != width + 1 {
            return Err(Stop::TooFewDigits);
        }
        let reduction = residues.monic(&unit_roots)?;
        let factor = k.lift_factor(&primitive, &reduction)?;
        let log = k.poly_add(&log_of_root(k, &factor, &reduction)?, &[k.times(log_pi, slope)]);
        let weight = k.div_mod(&top, &k.quotient(&bottom, &factor), &factor)?;
        total = k.add(&total, &k.shift(&k.residue_sum(&k.poly_mul(&weight, &log), &factor), slope));
    }
    Ok(total)
}

/// log T modulo a monic integral polynomial whose roots are units.
fn log_of_root<K: LocalField>(k: &K, modulus: &[Element<K>], reduction: &[Residue<K>]) -> Step<Poly<K>> {
    let (p, e, residues) = (k.prime(), k.ramification_index(), k.residue_field());
    let degrees = residues.distinct_degree_radicals(reduction, reduction.len())?;
    let group_order =
        degrees.iter().fold(Integer::from(1), |lcm, (degree, _)| lcm.lcm(&(residues.size().pow(*degree as u32) - 1)));
    // Each p-th power costs a digit, so their number must not grow with a working precision that the input lacks.
    let known = least_precision(modulus).min(k.digits());
    // The first power of p that reaches the degree kills the nilpotents modulo π.
    let exponent =
        group_order * Integer::from(p).pow((reduction.len() as u64).ilog(p) + 1 + powers_before_log(p, known / e));
    let z = k.poly_sub(&[k.one()], &k.power_mod(&k.monomial(1), &exponent, modulus));
    let z: Poly<K> = z.into_iter().map(|c| k.normalised(c)).collect();
    let slope = k.gauss_valuation(&z).min(k.digits());
    if slope < 1 {
        return Err(Stop::TooFewDigits);
    }
    let tail = Tail::new(k, slope, 1);
    let omitted = tail.first_negligible(known);
    let mut sum = vec![k.zero(); z.len()];
    for inverse in k.inverses_up_to(omitted - 1)?.into_iter().rev() {
        watch::poll()?;
        sum = k.mul_mod(&k.poly_add(&sum, &[inverse]), &z, modulus);
    }
    Ok(k.scaled(&k.add_error_to_all(&sum, tail.valuation(omitted)), &k.inverse(&k.big_integer(&-exponent))?))
}
