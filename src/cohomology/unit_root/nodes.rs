//! The cohomology of a curve with nodes at an odd place, read on its normalisation. docs/proofs/bad-primes.md has the proofs.
//!
//! Write f = h·(s² + r), where s has the nodes as its roots modulo π, and π divides r. Away from the nodes y is
//! z·s·√(1 + r/s²) with z² = h, so each form is one on that good curve, with poles above s. It lies in the unit-root
//! subspace if it has no residue there, and its class lies in the unit-root subspace of z² = h.

use super::cost::afford_nodes;
use crate::algebra::{Element, Euclid, LinearAlgebra, Poly, Polynomials, reversed};
use crate::cohomology::basis::{coordinates, symplectic_basis};
use crate::cohomology::exact_forms::{Expansion, lower_degree};
use crate::curve::equation::genus;
use crate::fields::{Hensel, LocalField, Tail};
use crate::kernel::Matrix;
use crate::runtime::{Step, watch};

pub struct Nodal<'a, K: LocalField> {
    k: &'a K,
    f: &'a [Element<K>],
    pub h: Poly<K>,
    s: Poly<K>,
    r: Poly<K>,
}

/// The valuations of the classes of the terms r^j/s^(2j+1) of 1/y, times an integral numerator of degree below deg f − 1.
///
/// For j ≥ 1 such a form has no more than a simple pole at infinity beyond those of the basis. Above s it has poles of
/// order 2j + 1 and integral expansions, so the polar parts of its primitive have denominators of at most 2j.
fn node_tail_bound<K: LocalField>(k: &K, r: &[Element<K>]) -> Tail {
    Tail::new(k, k.gauss_valuation(r).min(k.digits()), 2)
}

impl<'a, K: LocalField> Nodal<'a, K> {
    /// f is integral and has a unit as its leading coefficient. Its reduction has a double root, and no triple one.
    pub fn new(k: &'a K, f: &'a [Element<K>]) -> Step<Self> {
        let (residues, reduction) = (k.residue_field(), k.reduction(f)?);
        let nodes = residues.gcd(&reduction, &residues.derivative(&reduction))?;
        let twins = k.lift_factor(f, &residues.poly_mul(&nodes, &nodes))?;
        let s = reversed(&k.series_sqrt(&reversed(&twins), &k.one(), nodes.len())?);
        let r = k.poly_sub(&twins, &k.poly_mul(&s, &s)).into_iter().take(s.len() - 1).map(|c| k.normalised(c));
        Ok(Nodal { k, f, h: k.quotient(f, &twins), r: r.collect(), s })
    }

    /// Whether the normalisation has positive genus.
    pub fn has_abelian_part(&self) -> bool {
        self.h.len() > 3
    }

    /// Entry m is the coefficient of 1/s^m in the first terms of 1/√(s² + r), in the base s.
    fn inverse_root(&self, terms: usize) -> Step<Matrix<Element<K>>> {
        let (k, mut sum) = (self.k, vec![Vec::new(); 2 * terms]);
        let mut term = vec![vec![k.one()]];
        for j in 0..terms {
            watch::report("the nodes", j, terms)?;
            let factor = k.scaled(&self.r, &k.over(&k.integer(-2 * j as i64 - 1), 2 * j as i64 + 2)?);
            let mut carry = Vec::new();
            for (digit, total) in term.iter_mut().zip(sum[..2 * j + 2].iter_mut().rev()) {
                *total = k.plus(std::mem::take(total), digit);
                (carry, *digit) = k.divide(&k.plus(k.poly_mul(digit, &factor), &carry), &self.s);
            }
            term.extend((!carry.is_empty()).then_some(carry));
        }
        Ok(sum)
    }

    /// For each ω_j and ρ_j, a vector that is zero just on the unit-root subspace, to so many digits. `c` is that
    /// subspace on z² = h.
    pub fn obstructions(&self, c: &[Poly<K>], digits: i64) -> Step<Matrix<Element<K>>> {
        let (k, tail) = (self.k, node_tail_bound(self.k, &self.r));
        let omitted = tail.first_negligible(digits);
        afford_nodes(genus(self.f), self.s.len() - 1, omitted, k.bits())?;
        let (series, one, error) = (self.inverse_root(omitted as usize)?, [k.one()], tail.valuation(omitted));
        let mut poles = Expansion::new(k, &self.h, &self.s, false, &one)?;
        let obstruction = |form: &Poly<K>| {
            (poles.numerator, poles.pi_power) = (Vec::new(), 1 - series.len() as i64);
            for digit in series[2..].iter().rev() {
                poles.numerator = k.poly_add(&poles.numerator, &k.poly_mul(form, digit));
                poles.peel()?;
            }
            let (mut polynomial, residues) =
                k.divide(&k.poly_add(&poles.numerator, &k.poly_mul(form, &series[1])), &self.s);
            if !self.has_abelian_part() {
                return Ok(k.add_error_to_all(&residues, error));
            }
            lower_degree(k, &self.h, &mut polynomial)?;
            let (class, g) = (coordinates(k, &self.h, &k.add_error_to_all(&polynomial, error))?, c.len());
            let holomorphic = k.poly_sub(&class[..g], &k.combination(&class[g..2 * g], c));
            Ok([k.add_error_to_all(&residues, error), holomorphic].concat())
        };
        symplectic_basis(k, self.f)[..2 * genus(self.f)].iter().map(obstruction).collect()
    }
}
