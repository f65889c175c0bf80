//! The equations of the sieve.
//!
//! Fix a [`Lattice`] with generators G and the exponents t and k. A rational point has coordinates a on G. Then
//! b = ℓ^k·a lies in Z_ℓ, and ℓ^(t+k)·D_P = b·ℓ^t·G in the ℓ-part of each J(F_q).

use super::index::{Lattice, image};
use crate::jacobian::finite::cantor::Mumford;
use crate::jacobian::finite::reductions::{FiniteJacobian, value_at};
use crate::jacobian::finite::subgroup::Subgroup;
use crate::kernel::Matrix;
use crate::points::methods::plan::Plan;
use crate::runtime::{Result, watch};
use rug::Integer;
use rug::ops::Pow;

pub fn power(ell: u64, n: u32) -> Integer {
    Integer::from(ell).pow(n)
}

/// In the ℓ-part of J(F_q), of order ℓ^exponent: the subgroup that ℓ^t·G generates.
pub struct Span<'a> {
    pub at: &'a FiniteJacobian,
    pub exponent: u32,
    pub group: Subgroup,
    logs: Matrix<u64>,
    /// ℓ^(t+k) times the ℓ-parts of σ(P) + σ(ιP), and of σ(P₀) if there is a base.
    fibre: Mumford,
    offset: Option<Mumford>,
}

impl<'a> Span<'a> {
    pub fn new(at: &'a FiniteJacobian, lattice: &Lattice, list_limit: u64) -> Option<Self> {
        let Lattice { ell, torsion, index, generators, base, .. } = lattice;
        let exponent = Some(at.exponent(*ell)).filter(|&exponent| exponent > torsion + index)?;
        let part = |class: &Mumford, n: u32| at.jacobian.multiple(&at.part(class, *ell), &power(*ell, n));
        let parts = generators.iter().map(|class| Some(part(&image(at, class, base.as_ref())?, *torsion)));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        let group = Subgroup::generated(&at.jacobian, *ell, parts.iter().cloned(), list_limit)?;
        let logs = parts.iter().map(|part| group.log(part)).collect::<Option<_>>()?;
        let offset = base.as_ref().map_or(Some(None), |base| Some(Some(part(&at.summand(base)?, torsion + index))))?;
        Some(Span { at, exponent, group, logs, fibre: part(&at.jacobian.fibre(), torsion + index), offset })
    }

    /// A number for an element of the subgroup, modulo its multiples by the modulus.
    fn label(&self, modulus: u64, log: impl Fn(usize) -> u64) -> u32 {
        let radices = self.group.orders.iter().map(|&order| order.min(modulus));
        radices.enumerate().fold(0, |label, (i, radix)| label * radix + log(i) % radix) as u32
    }

    pub fn label_of_coordinates(&self, modulus: u64, b: &[u64]) -> u32 {
        self.label(modulus, |i| b.iter().zip(&self.logs).map(|(b, log)| b * log[i]).sum())
    }

    /// Those of P and ιP, from ℓ^(t+k) times the ℓ-part of σ(P). None for a point that is outside the subgroup.
    fn labels_of_point(&self, modulus: u64, half: &Mumford) -> [Option<u32>; 2] {
        let j = &self.at.jacobian;
        let less = |a: &Mumford, b: &Mumford| j.add(a, &j.negated(b));
        let opposite = less(&self.fibre, half);
        let classes = match &self.offset {
            Some(offset) => [less(half, offset), less(&opposite, offset)],
            None => [less(half, &opposite), less(&opposite, half)],
        };
        classes.map(|class| self.group.log(&class).map(|log| self.label(modulus, |i| log[i])))
    }
}

/// The equations at one ℓ for one quotient.
pub struct Congruences<'a> {
    pub lattice: Lattice,
    /// That to which b is used.
    pub modulus: u64,
    pub spans: Vec<Span<'a>>,
}

impl Congruences<'_> {
    pub fn at(&self, q: u64) -> Option<&Span<'_>> {
        self.spans.iter().find(|span| span.at.q == q)
    }
}

/// The residues of u at q that meet the equations for some b; and for each set of equations, by its index, the labels
/// of the two points above each residue.
pub struct ResidueTable {
    pub q: u64,
    pub residues: Vec<u64>,
    pub labels: Vec<(usize, Vec<[Option<u32>; 2]>)>,
}

impl ResidueTable {
    pub fn new(plan: &Plan, q: u64, all: &[Congruences]) -> Result<Self> {
        let used: Vec<_> =
            all.iter().enumerate().filter_map(|(i, each)| Some((i, &each.lattice, each.at(q)?))).collect();
        let mut roots = vec![0; q as usize];
        (1..=q / 2).for_each(|y| roots[(y * y % q) as usize] = y);
        // For each quotient, the part of the order that is not used is multiplied in once.
        let smooth = |quotient: usize| -> Integer {
            used.iter()
                .filter(|each| each.1.quotient == quotient)
                .map(|(_, at, span)| power(at.ell, span.exponent))
                .product()
        };
        let multipliers = used.iter().map(|(_, at, span)| {
            let rest = smooth(at.quotient) / power(at.ell, span.exponent) * power(at.ell, at.torsion + at.index);
            [span.at.order.clone() / smooth(at.quotient), rest]
        });
        let multipliers: Vec<[Integer; 2]> = multipliers.collect();
        let mut table =
            ResidueTable { q, residues: Vec::new(), labels: used.iter().map(|each| (each.0, Vec::new())).collect() };
        for residue in plan.residues(q) {
            watch::poll()?;
            let mut halves = [None, None];
            let labels = used.iter().zip(&multipliers).map(|((index, lattice, span), [rough, rest])| {
                let at = span.at;
                let point = || at.point(residue, roots[value_at(q, &at.form, residue) as usize]);
                let half = halves[lattice.quotient].get_or_insert_with(|| at.jacobian.multiple(&point(), rough));
                Some(span.labels_of_point(all[*index].modulus, &at.jacobian.multiple(half, rest)))
                    .filter(|both| *both != [None; 2])
            });
            if let Some(labels) = labels.collect::<Option<Vec<_>>>() {
                table.residues.push(residue);
                table.labels.iter_mut().zip(labels).for_each(|((_, column), label)| column.push(label));
            }
        }
        Ok(table)
    }
}
