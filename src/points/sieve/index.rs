//! Bounds at one prime ℓ on the torsion of J(Q), and on the index of some generators, from the groups J(F_q).

use crate::curve::Summand;
use crate::jacobian::classes::{OddClass, RationalPoint};
use crate::jacobian::finite::cantor::Mumford;
use crate::jacobian::finite::reductions::FiniteJacobian;
use crate::jacobian::finite::subgroup::{Subgroup, smith};
use crate::kernel::{Matrix, floor_log, valuation};
use crate::points::methods::plan::{Plan, Quotient};

/// The most points of the search whose halves are tried as generators.
const SPARE_POINTS: usize = 12;

/// Generators G at ℓ. The torsion is killed by ℓ^torsion, and J(Q) modulo that and G by ℓ^index.
pub struct Lattice {
    pub quotient: usize,
    pub ell: u64,
    pub torsion: u32,
    pub index: u32,
    pub generators: Vec<OddClass>,
    /// At 2, a rational point P₀ with which classes are halved. A point P then gives P − P₀, and not D_P.
    pub base: Option<Summand>,
}

/// A whole ℓ-part of J(F_q), and the logarithms there of some classes.
struct SylowImage {
    orders: Vec<u64>,
    logs: Matrix<u64>,
}

/// The class, or with a base its half.
pub fn image(at: &FiniteJacobian, class: &OddClass, base: Option<&Summand>) -> Option<Mumford> {
    base.map_or_else(|| at.class(class), |base| at.half(class, base))
}

impl Lattice {
    /// With the quotient's own generators, unless halves are proved to have odd index. None if no bound is found.
    pub fn new(plan: &Plan, index: usize, ell: u64, reductions: &[&FiniteJacobian], list_limit: u64) -> Option<Self> {
        let Quotient { generators, reductions: all, charts, .. } = &plan.quotients[index];
        let by_orders = valuation(Some(&all.torsion).filter(|n| !n.is_zero())?, &ell.into()) as u32;
        let groups: Vec<_> = reductions.iter().filter_map(|at| Some((*at, at.sylow(ell, list_limit)?))).collect();
        let exponent =
            |group: &Subgroup| floor_log(ell, group.orders.iter().fold(1, |most, &o| most.max(o)) as i64) as u32;
        let torsion = groups.iter().map(|(_, group)| exponent(group)).fold(by_orders, u32::min);
        let most = groups.iter().map(|(_, group)| exponent(group)).fold(torsion + 1, u32::max);
        let sylows = |classes: &[OddClass], base: Option<&Summand>| -> Vec<SylowImage> {
            let one = |(at, group): &(&FiniteJacobian, Subgroup)| {
                let log = |class| group.log(&at.part(&image(at, class, base)?, ell));
                Some(SylowImage { orders: group.orders.clone(), logs: classes.iter().map(log).collect::<Option<_>>()? })
            };
            groups.iter().filter_map(one).collect()
        };
        let mut lattice =
            Lattice { quotient: index, ell, torsion, index: 0, generators: generators.clone(), base: None };
        let points = plan.found.iter().filter(|_| ell == 2).filter_map(|u| RationalPoint::above(&charts[0], u));
        let points: Vec<_> = points.take(SPARE_POINTS).collect();
        if let Some(first) = points.first() {
            let (genus, base) = (charts[0].genus(), first.summand(charts[0].genus()));
            let twice_base = OddClass(vec![(base.clone(), 2.into())]);
            let of_points = points.iter().map(|point| OddClass(vec![(point.summand(genus), 1.into())]));
            let spares: Vec<_> = of_points.chain(generators.iter().cloned()).chain([twice_base]).collect();
            let (sylows, mut chosen) = (sylows(&spares, Some(&base)), Vec::new());
            for spare in 0..spares.len() {
                chosen.push(spare);
                if chosen.len() > generators.len() || !lattice.is_bounded_by(0, &sylows, &chosen) {
                    chosen.pop();
                }
            }
            if chosen.len() == generators.len() {
                return Some(Lattice {
                    generators: chosen.iter().map(|&i| spares[i].clone()).collect(),
                    base: Some(base),
                    ..lattice
                });
            }
        }
        let (sylows, all) = (sylows(generators, None), Vec::from_iter(0..generators.len()));
        lattice.index = (0..most - torsion).find(|&index| lattice.is_bounded_by(index, &sylows, &all))?;
        Some(lattice)
    }

    /// Whether the chosen classes are proved independent, with ℓ^k killing the torsion of J(Q) modulo its own and them.
    ///
    /// If it does not, then ℓ^(k+1)·X = b·G + T for a class X, a torsion class T and a b that ℓ does not divide. So
    /// ℓ^t·b·G is a multiple by ℓ^(t+k+1) in each group. Such a b exists just if an invariant of those conditions is zero.
    fn is_bounded_by(&self, k: u32, sylows: &[SylowImage], chosen: &[usize]) -> bool {
        if sylows.is_empty() {
            return chosen.is_empty();
        }
        let (scale, modulus, mut rows) = (self.ell.pow(self.torsion), self.ell.pow(self.torsion + k + 1), Vec::new());
        for SylowImage { orders, logs } in sylows {
            for (i, &order) in orders.iter().enumerate() {
                let scale = scale * (modulus / order.min(modulus)) % modulus;
                rows.push(chosen.iter().map(|&j| logs[j][i] * scale % modulus).collect());
            }
        }
        !smith(self.ell, modulus, rows, chosen.len()).0.contains(&modulus)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::Equation;
    use crate::fields::Number;
    use crate::points::methods::problem::Problem;

    /// The torsion of X₁(13) is Z/19 and that of X₁(18) is Z/21 (Ogg); Cremona's 15a4 has Z/8.
    #[test]
    fn the_bound_on_the_torsion_is_its_exponent_on_curves_where_that_is_known() {
        let curves: [(&[i32], u64, u32); 4] = [
            (&[1, 4, 6, 2, 1, 2, 1], 19, 1),
            (&[1, 4, 10, 10, 5, 2, 1], 7, 1),
            (&[1, 4, 10, 10, 5, 2, 1], 2, 0),
            (&[-111, 142, 5, 4], 2, 3),
        ];
        for (f, ell, exponent) in curves {
            let equation = Equation::new(&Vec::from_iter(f.iter().map(|&c| Number::from(c))), &[]).unwrap().into();
            let problem = Problem {
                equation,
                generators: Vec::new(),
                rank: Some(0),
                quotient_ranks: [None; 2],
                factors: Vec::new(),
                is_integral: false,
                p: None,
                search: 10,
                effort: 1,
            };
            let mut plan = Plan::cases(&problem, 0).unwrap().swap_remove(0);
            plan.quotients[0].reductions.extend(100).unwrap();
            let lattice = Lattice::new(&plan, 0, ell, &Vec::from_iter(&plan.quotients[0].reductions.list), 1 << 12);
            assert_eq!(lattice.unwrap().torsion, exponent, "{f:?}");
        }
    }
}
