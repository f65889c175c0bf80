//! Independent classes on each quotient, as many in all as the rank: from the user's, and then from a search.

use super::problem::Problem;
use crate::curve::Equation;
use crate::jacobian::classes::{Cover, OddClass, RationalPoint};
use crate::jacobian::finite::reductions::FiniteJacobians;
use crate::jacobian::model::OtherModel;
use crate::jacobian::search;

use crate::runtime::{Result, Step, refuse};
use std::sync::Arc;

/// The primes ℓ at which independence is tried before it is given up. A class may be a multiple by the first few.
const ATTEMPTS: usize = 6;

pub fn require_independent(equation: &Arc<Equation>, classes: &[OddClass]) -> Result<()> {
    let (mut reductions, mut best) = (FiniteJacobians::new(equation)?, Vec::new());
    for attempt in 0..ATTEMPTS {
        best = std::cmp::max_by_key(best, reductions.independent(classes, classes.len(), attempt)?, Vec::len);
        if best.len() == classes.len() {
            return Ok(());
        }
    }
    let index = (0..).find(|index| !best.contains(index)).unwrap_or(0);
    refuse!(
        Invalid,
        "the generators are dependent, by their reductions: generator {} has finite order modulo those before it; give \
         only independent classes of infinite order, or set the option rank",
        index + 1
    )
}

/// The points and the classes that one stage of the search finds on a model over Z.
pub fn searched(equation: &Equation, problem: &Problem, stage: u32) -> Result<(Vec<RationalPoint>, Vec<OddClass>)> {
    let search::Found { points, pairs } = search::stage(equation, problem.search, stage)?;
    let classes = points.iter().map(|point| point.class(equation.genus())).filter(|class| !class.0.is_empty());
    let classes = classes
        .take(search::CANDIDATES)
        .chain(pairs.into_iter().map(|pair| OddClass(vec![(pair, 1.into())])))
        .collect();
    Ok((points, classes))
}

pub struct QuotientBasis {
    pub generators: Vec<OddClass>,
    pub reductions: FiniteJacobians,
}

/// A basis for each of the quotients, whose Jacobians have the curve's as their product up to isogeny. `found` are the
/// classes of the first stage on the curve.
pub fn bases(curve: &Equation, covers: &[Cover], found: &[OddClass], problem: &Problem) -> Result<Vec<QuotientBasis>> {
    let empty =
        |cover: &Cover| Ok(QuotientBasis { generators: Vec::new(), reductions: FiniteJacobians::new(&cover.target)? });
    let (mut bases, rank) = (covers.iter().map(empty).collect::<Result<Vec<_>>>()?, problem.rank);
    let (mut count, stages) = (0, search::stages(problem.search, problem.effort));
    for stage in 0..stages {
        let on_curve = if stage == 0 { found.to_vec() } else { searched(curve, problem, stage)?.1 };
        let mut candidates = Vec::new();
        for (cover, basis) in covers.iter().zip(&bases) {
            let mut own = basis.generators.clone();
            own.extend(on_curve.iter().map(|class| cover.push(class)).collect::<Step<Vec<_>>>()?);
            if covers.len() > 1 {
                let small = OtherModel::small(&cover.target, None)?;
                let classes = searched(small.equation(), problem, stage)?.1;
                own.extend(classes.iter().map(|class| small.back.push(class)).collect::<Step<Vec<_>>>()?);
            }
            candidates.push(own);
        }
        let is_thorough = stage + 1 == stages || stage == 0 && !problem.generators.is_empty();
        for attempt in 0..if is_thorough { ATTEMPTS } else { 2 } {
            for (basis, candidates) in bases.iter_mut().zip(&candidates) {
                let chosen = basis.reductions.independent(candidates, rank + 1, attempt)?;
                if chosen.len() > basis.generators.len() {
                    basis.generators = chosen.into_iter().map(|index| candidates[index].clone()).collect();
                }
            }
            count = bases.iter().map(|basis| basis.generators.len()).sum();
            if search::is_enough(count, rank)? {
                return Ok(bases);
            }
        }
    }
    Err(search::too_few(count, rank))
}
