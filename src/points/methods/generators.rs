//! Independent classes on each quotient, as many in all as the rank: from the user's, and then from a search.

use super::problem::Problem;
use crate::curve::Equation;
use crate::jacobian::classes::{Cover, OddClass, RationalPoint};
use crate::jacobian::finite::reductions::FiniteJacobians;
use crate::jacobian::search;
use crate::runtime::{Result, Step};

/// The primes ℓ at which independence is tried before it is given up. A class may be a multiple by the first few.
const ATTEMPTS: usize = 6;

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

/// The stage after which one missing class is no longer searched for, if cases can do without it.
const STAGE_OF_CASES: u32 = 2;

/// What is known of the rank of each quotient.
pub enum Ranks {
    /// Each basis has finite index.
    All,
    /// That of this quotient has.
    One(usize),
    /// One class is missing, so one of the two bases has finite index. Each is shorter than its genus.
    Either,
}

/// None while the search must go on.
fn settled(bases: &[QuotientBasis], covers: &[Cover], problem: &Problem, stage: u32) -> Result<Option<Ranks>> {
    let counts = Vec::from_iter(bases.iter().map(|basis| basis.generators.len()));
    let is_short = |i: usize| counts[i] < covers[i].target.genus();
    let mut is_whole = [false; 2];
    for (i, rank) in problem.quotient_ranks.iter().enumerate() {
        is_whole[i] = rank.map_or(Ok(false), |rank| search::is_enough(counts[i], rank))?;
    }
    let (count, alone) = (counts.iter().sum(), (0..2).find(|&i| is_whole[i] && is_short(i)));
    Ok(match problem.rank {
        Some(rank) if search::is_enough(count, rank)? => Some(Ranks::All),
        _ if is_whole == [true; 2] => Some(Ranks::All),
        _ if alone.is_some() => alone.map(Ranks::One),
        Some(rank) if rank == count + 1 && covers.len() == 2 && (0..2).all(is_short) && problem.p.is_none() => {
            (stage >= STAGE_OF_CASES.min(search::stages(problem.search, problem.effort) - 1)).then_some(Ranks::Either)
        }
        _ => None,
    })
}

/// A basis for each of the quotients, whose Jacobians have the curve's as their product up to isogeny. `found` are the
/// classes of the first stage on the curve. Later stages search the quotients alone, where classes are smaller.
pub fn bases(covers: &[Cover], found: &[OddClass], problem: &Problem) -> Result<(Vec<QuotientBasis>, Ranks)> {
    let empty =
        |cover: &Cover| Ok(QuotientBasis { generators: Vec::new(), reductions: FiniteJacobians::new(&cover.target)? });
    let mut bases = covers.iter().map(empty).collect::<Result<Vec<_>>>()?;
    let rank = problem.rank.unwrap_or_else(|| problem.quotient_ranks.iter().flatten().sum());
    let stages = search::stages(problem.search, problem.effort);
    for stage in 0..stages {
        let is_thorough = stage + 1 == stages || stage == 0 && !problem.generators.is_empty();
        for (index, cover) in covers.iter().enumerate() {
            let mut candidates = bases[index].generators.clone();
            candidates.extend(found.iter().map(|class| cover.push(class)).collect::<Step<Vec<_>>>()?);
            if stage > 0 || covers.len() > 1 {
                let model = search::model(&cover.target)?;
                candidates.extend(
                    searched(model.equation(), problem, stage)?
                        .1
                        .iter()
                        .map(|class| model.back.push(class))
                        .collect::<Step<Vec<_>>>()?,
                );
            }
            for attempt in 0..if is_thorough { ATTEMPTS } else { 2 } {
                let chosen = bases[index].reductions.independent(&candidates, rank + 1, attempt)?;
                if chosen.len() > bases[index].generators.len() {
                    bases[index].generators = chosen.into_iter().map(|index| candidates[index].clone()).collect();
                }
                // The first stage sees both quotients, so that a rank that is too small shows.
                if (stage > 0 || index + 1 == covers.len())
                    && let Some(ranks) = settled(&bases, covers, problem, stage)?
                {
                    return Ok((bases, ranks));
                }
            }
        }
    }
    Err(search::too_few(bases.iter().map(|basis| basis.generators.len()).sum(), rank))
}
