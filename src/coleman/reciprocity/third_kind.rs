//! Integrals of the third kind, in each of the paper's cases.

use super::discs::{self, Form, Points, Primitive};
use super::parts::Discs;
use super::symbols::{FrobeniusData, IntegratedPart};
use crate::algebra::{Element, LinearAlgebra, Polynomials, Quotients};
use crate::cohomology::frobenius::kedlaya::residue_size;
use crate::fields::LocalField;
use crate::runtime::{Step, watch};

/// The integral of ν(poles) over the path less its opposite. `note` hears the intermediate values.
pub fn integral<K: LocalField>(
    data: &FrobeniusData<K>,
    poles: &IntegratedPart<K>,
    path: &IntegratedPart<K>,
    note: &mut impl FnMut(&str, &[Element<K>]),
) -> Step<Element<K>> {
    let k = data.k;
    if path.part.discs != Discs::NonWeierstrass {
        return discs::across_weierstrass(k, data.f, &poles.nu, &path.part, data.target);
    }
    if let Some(reduced) = &poles.reduced {
        return Ok(
            k.add(&k.dot(reduced.class.iter().zip(&path.integrals)), &data.exact_part(reduced, &path.part.piece)?)
        );
    }
    // Coleman's reciprocity for α = φ*ν − qν and the form β of the path: ∫α = Ψ(α) ∪ Ψ(β) + Σ Res(α∫β).
    let q = residue_size(k) as i64;
    let psi_alpha = k.poly_sub(&k.combination(&poles.psi, &data.images), &k.scaled(&poles.psi, &k.integer(q)));
    let cup = k.dot(psi_alpha.iter().zip(&k.apply(&data.cup, &path.psi)));
    let (at_poles, at_weierstrass) =
        (residues_at_poles(data, poles, &path.nu)?, residues_at_weierstrass(data, poles, &path.nu)?);
    let tiny = data.to_image(&poles.nu, &path.part.piece, &discs::image(k, data.f, &path.part.piece)?)?;
    let total = k.sub(&k.add(&cup, &k.add(&at_poles, &at_weierstrass)), &k.times(&tiny, 2));
    note("psi_alpha", &psi_alpha);
    note("residues_at_one_side", &[k.over(&at_poles, 2)?]);
    for (name, value) in
        [("cup", cup), ("residues_at_poles", at_poles), ("residues_at_weierstrass", at_weierstrass), ("tiny", tiny)]
    {
        note(name, &[value]);
    }
    k.over(&total, 1 - q)
}

/// α has the residue 1 at each point that φ takes to a pole of ν, and −q at the pole. They cancel in each
/// disc, so the sum is a tiny integral.
fn residues_at_poles<K: LocalField>(
    data: &FrobeniusData<K>,
    poles: &IntegratedPart<K>,
    beta: &Form<K>,
) -> Step<Element<K>> {
    let (k, piece) = (data.k, &poles.part.piece);
    let pi = k.lifted(&discs::disc_centres(k, &piece.u)?);
    let mut primitive = Primitive::new(k, data.f, &pi, false, beta, 0)?;
    let above = primitive.sum(&discs::preimage(k, data.f, piece)?, data.target)?;
    Ok(k.times(&k.sub(&above, &k.times(&primitive.sum(&Points::of(piece), data.target)?, residue_size(k) as i64)), 2))
}

/// The sum over the roots of f, as a trace. With φ*ν = Σ A_j/f^j·dx/(2y·a(x^q)) and ∫β = y·G, only the digit
/// j − 1 of G/a(x^q) in base f meets A_j.
fn residues_at_weierstrass<K: LocalField>(
    data: &FrobeniusData<K>,
    poles: &IntegratedPart<K>,
    beta: &Form<K>,
) -> Step<Element<K>> {
    let (k, f) = (data.k, data.f);
    let parts = match poles.pulled_back.get() {
        Some(parts) => parts,
        None => {
            let parts = data.lift.pull_back(&poles.nu.numerator)?;
            poles.pulled_back.get_or_init(|| parts)
        }
    };
    let (pi, denominator) = (k.monic(f)?, k.inflated(&poles.nu.denominator, residue_size(k)));
    let (inverse, lead_inverse) = (k.inverse_mod(&denominator, &pi)?, k.inverse(&f[f.len() - 1])?);
    let (mut carry, mut scale, mut sum) = (Vec::new(), k.one(), k.zero());
    for (part, digit) in
        parts[1..].iter().zip(Primitive::new(k, f, &pi, true, beta, 0)?.digits(parts.len() as i64 - 1)?)
    {
        watch::poll()?;
        let rest = k.poly_add(&carry, digit);
        let quotient = k.mul_mod(&k.remainder(&rest, &pi), &inverse, &pi);
        carry = k.quotient(&k.poly_sub(&rest, &k.poly_mul(&quotient, &denominator)), &pi);
        scale = k.mul(&scale, &lead_inverse);
        sum = k.add(&sum, &k.mul(&scale, &k.residue_sum(&k.poly_mul(part, &quotient), &pi)));
    }
    Ok(k.add_error(
        &sum,
        data.lift.precision + k.gauss_valuation(&poles.nu.numerator) + k.gauss_valuation(&beta.numerator),
    ))
}
