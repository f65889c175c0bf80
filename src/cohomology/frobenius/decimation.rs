//! The operator U, which keeps every p-th coefficient, as a map of polynomials. It needs no smooth reduction, no odd p
//! and no automorphism of the field. docs/proofs/bad-primes.md has the proofs.
//!
//! Let Y² = F′ be a twist of Y² = F, and Φ = F′(x^p). Then U takes P·dx/F^(K+½) to P′·dx/F′^(K+½), where P′ holds every
//! p-th coefficient of P·M, and M = (Φ/F)^(K+½) is a polynomial modulo a power of p.

use super::cost::afford_decimation;
use super::windows::windows;
use crate::algebra::{Element, Euclid, Field, Poly, Polynomials, Quotients};
use crate::curve::equation::genus;
use crate::fields::{FiniteField, Hensel, LocalField};
use crate::kernel::floor_log;
use crate::runtime::{Step, Stop, watch};

/// The least K for which M is a polynomial modulo p^digits.
///
/// For odd p, Φ = F^p + pE, so term j of the binomial series of M has the factor p^j·F^((p−1)(K+½) − pj). For p = 2, M
/// is h^(2K+1) times a series Σ 2^j·P_j/h^(4j) with integral P_j.
fn pole_order_bound(p: u64, digits: i64) -> i64 {
    assert!(digits >= 1, "the bound on the order of poles is for one digit or more");
    if p == 2 { 2 * (digits - 1) } else { digits - 1 + (digits as u64 - 1).div_ceil(p - 1) as i64 }
}

/// The sizes for U modulo p^digits.
#[derive(Clone, Copy)]
pub struct Truncation {
    pub p: u64,
    pub digits: i64,
    /// K.
    pub pole_order: i64,
    /// The coefficients of a numerator P.
    pub length: usize,
}

impl Truncation {
    pub fn new(p: u64, genus: usize, digits: i64) -> Self {
        let pole_order = pole_order_bound(p, digits);
        Truncation { p, digits, pole_order, length: (2 * genus + 2) * pole_order as usize + 2 * genus + 1 }
    }

    /// The powers of p to work with.
    pub fn working(&self) -> i64 {
        self.digits
            + 2 * floor_log(self.p, (self.p as i64).saturating_mul(self.length as i64))
            + 4 * i64::from(self.p == 2)
    }

    /// Of each p coefficients of M, only the last so many meet a numerator.
    fn window(&self) -> usize {
        self.length.min(self.p as usize)
    }
}

/// An integral model, as in [`crate::reduction::IntegralModel`].
pub struct Twist<K: LocalField> {
    pub f: Poly<K>,
    pub h: Poly<K>,
}

impl<K: LocalField> Twist<K> {
    /// The right side of the integral equation.
    fn right_side(&self, k: &K) -> Step<Poly<K>> {
        match k.prime() {
            2 => Ok(k.scaled(&k.poly_sub(&self.f, &k.poly_mul(&self.h, &self.h)), &k.inverse(&k.integer(4))?)),
            _ => Ok(self.f.clone()),
        }
    }

    /// The model whose coefficients are the p-th powers of these. Any that is congruent to it modulo p serves as well.
    pub fn next(&self, k: &K) -> Step<Self> {
        let powers = |a: &[Element<K>]| a.iter().map(|c| k.power(c, k.residue_characteristic())).collect::<Vec<_>>();
        let (h, f) = (powers(&self.h), powers(&self.right_side(k)?));
        let f = if k.prime() == 2 { k.poly_add(&k.scaled(&f, &k.integer(4)), &k.poly_mul(&h, &h)) } else { f };
        Ok(Twist { f, h })
    }

    pub fn is_congruent_to(&self, k: &K, other: &Self) -> Step<bool> {
        let gaps = [k.poly_sub(&self.h, &other.h), k.poly_sub(&self.right_side(k)?, &other.right_side(k)?)];
        Ok(k.gauss_valuation(&gaps.concat()) >= k.ramification_index())
    }

    /// M modulo the n-th power of a monic polynomial that is prime to F modulo π. The root of ΦF is that of the lift of
    /// Frobenius.
    fn multiplier_modulo(&self, k: &K, next: &Self, pole_order: i64, centre: &[Element<K>], n: usize) -> Step<Poly<K>> {
        let (p, e, modulus) = (k.prime() as usize, k.ramification_index(), k.poly_power(centre, n));
        let at_power = |a: &[Element<K>], modulus: &[Element<K>]| {
            let power = k.power_mod(&k.monomial(1), &p.into(), modulus);
            let horner = |sum: Poly<K>, c| k.poly_add(&k.mul_mod(&sum, &power, modulus), std::slice::from_ref(c));
            a.iter().rev().fold(Vec::new(), horner)
        };
        let (start, known) = if p == 2 {
            let twice = k.scaled(&self.right_side(k)?, &k.integer(2));
            (k.mul_mod(&self.h, &k.poly_add(&at_power(&next.h, centre), &twice), centre), 2 * e)
        } else {
            (k.power_mod(&self.f, &p.div_ceil(2).into(), centre), e)
        };
        let (phi, times) =
            (at_power(&next.f, &modulus), |a: &[Element<K>], b: &[Element<K>]| k.mul_mod(a, b, &modulus));
        let (square, half) = (times(&phi, &self.f), k.inverse(&k.integer(2))?);
        let mut inverse =
            k.inverse_mod(&k.sharpen_sqrt(&square, centre, &k.add_error_to_all(&start, known))?, centre)?;
        // Each step of Newton's iteration doubles the power of the centre modulo which this is 1/√(ΦF). Beyond that
        // power the step is not integral at 2.
        for level in 1..=n.next_power_of_two().ilog2() {
            let part = k.poly_power(centre, n.min(1 << level));
            let product = k.mul_mod(&square, &k.mul_mod(&inverse, &inverse, &part), &part);
            let mut error = k.scaled(&k.poly_sub(&[k.one()], &product), &half);
            k.normalise_exponents(&mut error);
            inverse = k.with_exponents_zero(&k.poly_add(&inverse, &k.mul_mod(&inverse, &error, &part)));
        }
        // M = Φ^K·√(ΦF)/F^(K+1), which is (Φ/√(ΦF))^(2K+1).
        Ok(k.power_mod(&times(&phi, &inverse), &(2 * pole_order + 1).into(), &modulus))
    }
}

/// U from one twist to the next.
pub struct Decimation<K: LocalField> {
    sizes: Truncation,
    /// M is the product of a series, of which these are the windows, and of another at x^p.
    windows: Poly<K>,
    outer: Poly<K>,
}

impl<K: LocalField> Decimation<K> {
    pub fn new(k: &K, from: &Twist<K>, to: &Twist<K>, sizes: Truncation) -> Step<Self> {
        let (residues, reduction) = (k.residue_field(), k.reduction(&from.f)?);
        let Truncation { p, pole_order, length, .. } = sizes;
        afford_decimation(p, length, genus(&from.f), k.bits(), k.digits() / k.ramification_index())?;
        if !residues.is_zero(&residues.coefficient(&reduction, 0)) {
            let (mu, constant) = (2 * pole_order + 1, from.multiplier_modulo(k, to, pole_order, &k.monomial(1), 1)?);

            let outer = k.scaled(&windows(k, &to.f, mu, (1, 1, length))?, &constant[0]);
            let windows = windows(k, &from.f, -mu, (p, sizes.window(), length))?;
            return Ok(Decimation { sizes, windows, outer: k.with_exponents_zero(&outer) });
        }
        // With no series at x = 0, M is found modulo a high power of a polynomial that is prime to F.
        let mut candidates = (1..=reduction.len()).flat_map(|degree| residues.monic_polynomials(degree));
        let centre = candidates.find(|w| matches!(residues.coprime(w, &reduction), Ok(true)));
        let centre = k.lifted(&centre.ok_or_else(|| Stop::fault("a fibre to be decimated is inseparable"))?);
        let power = ((p as usize - 1) * length).div_ceil(centre.len() - 1);
        let multiplier = k.resized(from.multiplier_modulo(k, to, pole_order, &centre, power)?, p as usize * length);
        let windows = multiplier.chunks(p as usize).flat_map(|period| period[p as usize - sizes.window()..].to_vec());
        Ok(Decimation { sizes, windows: k.with_exponents_zero(&Vec::from_iter(windows)), outer: vec![k.one()] })
    }

    /// P′, which is right modulo p^digits only. The caller adds that error.
    pub fn apply(&self, k: &K, numerator: &[Element<K>]) -> Step<Poly<K>> {
        watch::poll()?;
        let (window, length) = (self.sizes.window(), self.sizes.length);
        let numerator = &k.with_exponents_zero(numerator);
        let decimated: Poly<K> = if k.is_long(length / window) {
            k.series_mul(numerator, &self.windows, window * length)
                .into_iter()
                .skip(window - 1)
                .step_by(window)
                .collect()
        } else {
            (1..=length).map(|i| k.product_coefficient(&self.windows, numerator, window * i - 1)).collect()
        };
        Ok(k.series_mul(&decimated, &self.outer, length))
    }
}
