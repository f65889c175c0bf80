//! Kedlaya's algorithm as he gave it, with the exact forms kept. The paper's integrals need those.

use crate::algebra::{Element, Poly, Polynomials, Quotients};
use crate::cohomology::exact_forms::lower_degree;
use crate::fields::{FiniteField, INFINITE, LocalField};
use crate::kernel::floor_log;
use crate::runtime::{Step, threads, watch};

/// The digits lost in reducing an integral form with poles of order at most n at the Weierstrass points and
/// at infinity. Each of the two reductions integrates a principal part (Kedlaya's Lemmas 2 and 3).
pub fn lowering_loss(p: u64, n: i64) -> i64 {
    2 * floor_log(p, n)
}

/// The form Σ_j parts[j]·dx/(2y·f^j). Each part but the first has degree below that of f.
pub type PoleExpansion<K> = Vec<Poly<K>>;

/// class·dx/2y + d(y·Σ_j primitive[j]/f^j), with an error of valuation at least `precision` in each.
pub struct Lowered<K: LocalField> {
    pub class: Poly<K>,
    pub primitive: PoleExpansion<K>,
    pub precision: i64,
}

/// The form numerator·dx/(2y·f^order) in parts.
pub fn in_parts<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    numerator: &[Element<K>],
    f_power: usize,
) -> Step<PoleExpansion<K>> {
    from_digits(k, f, k.radix_digits(numerator, &k.monic(f)?, f_power)?, k.one())
}

/// The parts, times a scale, from the digits to the base f/lead and what is left above them.
fn from_digits<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    mut parts: PoleExpansion<K>,
    mut scale: Element<K>,
) -> Step<PoleExpansion<K>> {
    let lead_inverse = k.inverse(&f[f.len() - 1])?;
    for part in &mut parts {
        *part = k.scaled(part, &scale);
        scale = k.mul(&scale, &lead_inverse);
    }
    parts.reverse();
    Ok(parts)
}

/// Reduces a form whose omitted terms add an error of the given valuation to the result.
pub fn reduce<K: LocalField>(k: &K, f: &[Element<K>], mut parts: PoleExpansion<K>, precision: i64) -> Step<Lowered<K>> {
    let (monic, derivative, lead_inverse) = (k.monic(f)?, k.derivative(f), k.inverse(&f[f.len() - 1])?);
    let (derivative_inverse, mut primitive) = (k.inverse_mod(&derivative, &monic)?, vec![Vec::new(); parts.len()]);
    for j in (1..parts.len()).rev() {
        watch::poll()?;
        // With part = uf + vf′, the form is (u + 2v′/(2j − 1))·dx/(2y·f^(j−1)) − d(yv/((2j − 1)f^j)).
        let v = k.mul_mod(&parts[j], &derivative_inverse, &monic);
        let u = k.scaled(&k.quotient(&k.poly_sub(&parts[j], &k.poly_mul(&v, &derivative)), &monic), &lead_inverse);
        primitive[j] = k.scaled(&v, &k.inverse(&k.integer(1 - 2 * j as i64))?);
        parts[j - 1] =
            k.poly_add(&parts[j - 1], &k.poly_sub(&u, &k.scaled(&k.derivative(&primitive[j]), &k.integer(2))));
    }
    let mut class = parts.swap_remove(0);
    primitive[0] = lower_degree(k, f, &mut class)?;
    Ok(Lowered { class: k.add_error_to_all(&class, precision), primitive, precision })
}

/// The lift φ of Frobenius with φ(x) = x^q, over an unramified field, through its series 1/φ(y) =
/// numerator/(y·f^order).
pub struct Lift<'a, K: LocalField> {
    k: &'a K,
    f: &'a [Element<K>],
    /// As [`spaced_digits`].
    numerator: Poly<K>,
    f_power: usize,
    /// A bound on what the omitted terms add to a class, a primitive or a residue.
    pub precision: i64,
}

/// The valuation that the terms from the n-th on contribute, once multiplied by dφ(x) and reduced.
///
/// The prime p must be odd, and n ≥ 1. Term n is divisible by p^(n+1), and its poles have order at most q(2n + 1) at
/// the Weierstrass points and q·deg f at infinity. Over two terms that order grows by a factor of at most 3, so the
/// loss grows by at most 2, and the least valuation is that of one of the first two terms.
pub fn omitted_terms_bound((p, q): (u64, u64), degree: i64, n: i64) -> i64 {
    assert!(p % 2 == 1 && n >= 1, "Kedlaya's series needs an odd prime and its first term");
    (n..n + 2).map(|n| n + 1 - lowering_loss(p, q as i64 * (2 * n + 1).max(degree))).min().unwrap_or(INFINITE)
}

pub fn terms_needed(prime_and_power: (u64, u64), degree: i64, digits: i64) -> i64 {
    (digits.max(1)..).find(|&n| omitted_terms_bound(prime_and_power, degree, n) >= digits).unwrap_or(digits)
}

/// q, which the estimate of the work has found to be small.
pub fn residue_size(k: &impl LocalField) -> usize {
    k.residue_field().size().to_usize_wrapping()
}

/// All digits of a in a monic base, far enough apart that a product of two such holds the products of digits.
fn spaced_digits<K: LocalField>(k: &K, base: &[Element<K>], a: &[Element<K>]) -> Step<Poly<K>> {
    let (degree, a) = (base.len() - 1, a.iter().map(|c| k.with_exponent_zero(c.clone())).collect::<Vec<_>>());
    let digits = k.radix_digits(&a, base, a.len().saturating_sub(1) / degree)?;
    Ok(digits.into_iter().flat_map(|digit| k.resized(digit, 2 * degree - 1)).collect())
}

/// Σ c_n·Δ^n·(f^q)^(m−1−n) over m terms, Δ^m and (f^q)^m.
type RadixBlock<K> = (Poly<K>, Poly<K>, Poly<K>);

impl<'a, K: LocalField> Lift<'a, K> {
    /// 1/φ(y) = y^(−q)·Σ_n binomial(−½, n)·(Δ/f^q)^n, with Δ = f(x^q) − f^q divisible by p.
    pub fn new(k: &'a K, f: &'a [Element<K>], digits: i64) -> Step<Self> {
        assert!(k.ramification_index() == 1, "the q-th power map lifts only over an unramified field");
        let (q, degree) = (residue_size(k), f.len() as i64 - 1);
        let terms = terms_needed((k.prime(), q as u64), degree, digits);
        let power = k.poly_power(f, q);
        let gap = k.poly_sub(&k.inflated(f, q), &power);
        let binomial = |n: u32| {
            let central = rug::Integer::from(rug::Integer::binomial_u(2 * n, n));
            k.rational(&rug::Rational::from((
                if n.is_multiple_of(2) { central } else { -central },
                rug::Integer::from(1) << (2 * n),
            )))
        };
        // Adjacent blocks merge by binary splitting.
        let mut blocks = (0..terms as u32)
            .map(|n| Ok((vec![binomial(n)?], gap.clone(), power.clone())))
            .collect::<Step<Vec<_>>>()?;
        while blocks.len() > 1 {
            let last = blocks.len() == 2;
            let merge = |pair: &[RadixBlock<K>]| {
                watch::poll()?;
                let [low, high] = pair else { return Ok(pair[0].clone()) };
                let sum = k.poly_add(&k.poly_mul(&low.0, &high.2), &k.poly_mul(&low.1, &high.0));
                Ok(if last {
                    (sum, Vec::new(), Vec::new())
                } else {
                    (sum, k.poly_mul(&low.1, &high.1), k.poly_mul(&low.2, &high.2))
                })
            };
            blocks = blocks.chunks(2).map(merge).collect::<Step<_>>()?;
        }
        let (numerator, f_power) =
            (spaced_digits(k, &k.monic(f)?, &blocks.swap_remove(0).0)?, q * (terms as usize - 1) + q / 2);
        Ok(Lift { k, f, numerator, f_power, precision: omitted_terms_bound((k.prime(), q as u64), degree, terms) })
    }

    /// φ*(r·dx/2y) in parts, for a polynomial r.
    pub fn pull_back(&self, r: &[Element<K>]) -> Step<PoleExpansion<K>> {
        let (k, q) = (self.k, residue_size(self.k));
        let (monic, slot) = (k.monic(self.f)?, 2 * self.f.len() - 3);
        let product = k.poly_mul(&spaced_digits(k, &monic, &k.raised(&k.inflated(r, q), q - 1))?, &self.numerator);
        let (mut blocks, mut carry, mut digits) = (product.chunks(slot), Vec::new(), Vec::new());
        for _ in 0..self.f_power {
            watch::poll()?;
            let (high, low) = k.divide(&k.poly_add(blocks.next().unwrap_or_default(), &carry), &monic);
            digits.push(low);
            carry = high;
        }
        let mut above = Vec::new();
        for block in blocks.rev() {
            watch::poll()?;
            above = k.poly_add(&k.poly_mul(&above, &monic), block);
        }
        digits.push(k.trimmed(k.poly_add(&above, &carry)));
        from_digits(k, self.f, digits, k.integer(q as i64))
    }

    /// φ*ω_i, reduced, for each i.
    pub fn basis_images(&self) -> Step<Vec<Lowered<K>>> {
        let image = |i| reduce(self.k, self.f, self.pull_back(&self.k.monomial(i))?, self.precision);
        threads::map("Frobenius", self.f.len() - 2, image)
    }
}
