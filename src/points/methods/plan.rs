//! The choice of method, and all that it needs before a prime is chosen.

use super::generators::{QuotientBasis, Ranks, bases, searched};
use super::involution::quotients;
use super::problem::Problem;
use crate::algebra::{Field, reversed};
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, Number, PrimeField, primitive_part};
use crate::height::character::Character;
use crate::height::global::GlobalPairings;
use crate::jacobian::classes::{Abscissa, Cover, OddClass, binary_form};
use crate::jacobian::endomorphisms::{self, Endomorphism, Endomorphisms};
use crate::jacobian::finite::reductions::{FiniteJacobians, value_at};
use crate::jacobian::model::{OtherModel, bad_primes};
use crate::kernel::valuation;
use crate::runtime::{Result, Step, refuse};
use rug::ops::Pow;
use rug::{Integer, Rational};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Chabauty {
    Coleman,
    /// Quadratic, on two quotients.
    Rational,
    /// Quadratic, with the endomorphisms of the plan.
    Endomorphisms,
    /// Quadratic, for the points whose u is an integer.
    Integral,
}

/// A quotient y² = F(u) whose rank is at most its genus.
pub struct Quotient {
    /// It, in the coordinates u and 1/u.
    pub charts: [Arc<Equation>; 2],
    pub generators: Vec<OddClass>,
    pub reductions: FiniteJacobians,
    /// In quadratic Chabauty: the heights of the generators, and the multiple of its function in the sum.
    pub pairings: Option<GlobalPairings>,
    pub weight: i64,
}

impl Quotient {
    fn new(equation: &Arc<Equation>, basis: QuotientBasis, weight: i64) -> Result<Self> {
        let QuotientBasis { generators, reductions } = basis;
        let mut pairings = None;
        if weight != 0 {
            let divisors = generators.iter().map(OddClass::divisor).collect::<Result<Vec<_>>>()?;
            let (divisors, pairs) = (Vec::from_iter(&divisors), GlobalPairings::all_pairs(generators.len()));
            pairings = Some(GlobalPairings::new(equation, None, Character::Cyclotomic, &divisors, pairs)?);
        }
        let inverted = Equation::new(&reversed(&binary_form(equation)), &[])?;
        Ok(Quotient { charts: [equation.clone(), inverted.into()], generators, reductions, pairings, weight })
    }

    pub fn genus(&self) -> usize {
        self.charts[0].genus()
    }
}

pub struct Plan {
    pub method: Chabauty,
    /// A model over Z, with the way back to the user's.
    pub model: OtherModel,
    /// The maps onto the quotients, which share the coordinate u; or the identity alone.
    pub covers: Vec<Cover>,
    pub quotients: Vec<Quotient>,
    pub endomorphisms: Vec<Endomorphism>,
    /// The u of the points that the search found.
    pub found: Vec<Abscissa>,
    /// All of these maps and curves are good at the primes that do not divide it.
    pub bad: Integer,
}

impl Plan {
    /// The plans of one attempt: one, or two if the rank leaves two cases that must both be proved. The first attempt takes the
    /// best method. Each later one takes one involution, and no quotient that it can do without. There are none past the last.
    pub fn cases(problem: &Problem, attempt: usize) -> Result<Vec<Self>> {
        let small = OtherModel::small(&problem.equation, problem.p)?;
        let (curve, mut involutions) = (small.equation().clone(), quotients(small.equation())?);
        let given = problem.generators.iter().map(|divisor| small.forth.push(&OddClass::of(divisor)));
        let mut classes = given.collect::<Step<Vec<_>>>()?;
        if problem.quotient_ranks != [None; 2] {
            involutions.truncate(1);
        }
        if attempt > involutions.len() {
            return Ok(Vec::new());
        } else if involutions.is_empty() {
            return Ok(vec![Plan::without_involution(problem, small, classes)?]);
        }
        let (points, more) = searched(&curve, problem, 0)?;
        classes.extend(more);
        let found = Vec::from_iter(points.into_iter().map(|point| point.abscissa));
        let plan =
            |method, covers: &[Cover; 2], bases| Plan::of(method, small.clone(), covers.to_vec(), bases, found.clone());
        let (mut quadratic, mut shortfalls) = (None, Vec::new());
        for covers in if attempt == 0 { &involutions[..] } else { &involutions[attempt - 1..attempt] } {
            let (bases, ranks) = bases(covers, &classes, problem)?;
            let [first, second] = [0, 1].map(|i| (bases[i].generators.len(), covers[i].target.genus()));
            let is_short = [first, second].map(|(rank, genus)| rank < genus);
            let alone = match ranks {
                Ranks::Either => vec![0, 1],
                Ranks::One(index) => vec![index],
                Ranks::All => Vec::from_iter(
                    (0..2).filter(|&i| is_short[i] && attempt > 0).min_by_key(|&i| bases[i].generators.len()),
                ),
            };
            let bases = bases.into_iter().enumerate();
            if !alone.is_empty() {
                return bases
                    .filter(|(i, _)| alone.contains(i))
                    .map(|basis| plan(Chabauty::Coleman, covers, vec![basis]))
                    .collect();
            } else if is_short.contains(&true) {
                return Ok(vec![plan(Chabauty::Coleman, covers, bases.collect())?]);
            } else if first.0 == first.1 && second.0 == second.1 {
                quadratic.get_or_insert((covers, bases.collect()));
            }
            shortfalls.push(format!("ranks {} and {} in genus {} and {}", first.0, second.0, first.1, second.1));
        }
        let Some((covers, bases)) = quadratic else {
            refuse!(
                Unsupported,
                "the rank is above the genus {}, and no quotient has a rank below its genus: they have {}; no method here applies",
                curve.genus(),
                shortfalls.join(", or ")
            );
        };
        Ok(vec![plan(Chabauty::Rational, covers, bases)?])
    }

    fn without_involution(problem: &Problem, small: OtherModel, classes: Vec<OddClass>) -> Result<Self> {
        const LACK: &str = "the curve has no second involution over Q with two quotients of positive genus";
        let genus = problem.equation.genus();
        match problem.rank.filter(|_| problem.quotient_ranks == [None; 2]) {
            None => refuse!(Invalid, "{LACK}; leave out the option quotient-ranks, and set the option rank to R"),
            Some(rank) if rank > genus => {
                refuse!(Unsupported, "the rank {rank} is above the genus {genus}, and {LACK}; no method here applies")
            }
            Some(rank) if rank < genus => Plan::on_curve(Chabauty::Coleman, problem, small, classes),
            Some(_) if problem.is_integral => {
                let Plan { model, quotients, found, .. } = Plan::on_curve(Chabauty::Coleman, problem, small, classes)?;
                Plan::for_integral_points(problem, &model, &quotients[0].generators, found)
            }
            Some(_) => Plan::with_endomorphisms(problem, small, classes),
        }
    }

    /// From the user's classes on the small model.
    fn on_curve(method: Chabauty, problem: &Problem, small: OtherModel, mut classes: Vec<OddClass>) -> Result<Self> {
        let (points, more) = searched(small.equation(), problem, 0)?;
        classes.extend(more);
        let covers = vec![Cover::undoing(&Change::identity(), small.equation().clone())?];
        let bases = bases(&covers, &classes, problem)?.0.into_iter().enumerate().collect();
        Plan::of(method, small, covers, bases, points.into_iter().map(|point| point.abscissa).collect())
    }

    /// At rank g.
    pub fn with_endomorphisms(problem: &Problem, small: OtherModel, classes: Vec<OddClass>) -> Result<Self> {
        let (curve, genus) = (small.equation().clone(), problem.equation.genus());
        let Endomorphisms { proved, is_complete } = endomorphisms::symmetric(&curve, problem.effort)?;
        if proved.is_empty() {
            let lack = match is_complete {
                true => "its Jacobian is proved to have no symmetric endomorphism over Q but the scalars",
                false => {
                    "no symmetric endomorphism of its Jacobian over Q was found but the scalars, though one may exist"
                }
            };
            refuse!(
                Unsupported,
                "the rank {genus} is not below the genus {genus}, the curve has no second involution over Q with two quotients of \
                 positive genus, and {lack}; set the option integral for the integral points"
            );
        }
        Ok(Plan { endomorphisms: proved, ..Plan::on_curve(Chabauty::Endomorphisms, problem, small, classes)? })
    }

    /// The model keeps the user's x.
    fn for_integral_points(
        problem: &Problem,
        small: &OtherModel,
        generators: &[OddClass],
        found: Vec<Abscissa>,
    ) -> Result<Self> {
        let content = primitive_part(&problem.equation.f).1;
        let mut scale = Rational::from(content.denom());
        if let Some(p) = problem.p.map(Integer::from) {
            scale /= p.clone().pow(valuation(&(content.numer().clone() * content.denom()), &p) as u32 / 2);
        }
        let model = OtherModel::by(&Change { y_scale: scale.into(), ..Change::identity() }, &problem.equation)?;
        let generators =
            generators.iter().map(|class| model.forth.push(&small.back.push(class)?)).collect::<Step<_>>()?;
        let basis = QuotientBasis { generators, reductions: FiniteJacobians::new(model.equation())? };
        let covers = vec![Cover::undoing(&Change::identity(), model.equation().clone())?];
        Plan::of(
            Chabauty::Integral,
            model,
            covers,
            vec![(0, basis)],
            found.iter().map(|x| small.back.abscissa(x)).collect(),
        )
    }

    fn of(
        method: Chabauty,
        model: OtherModel,
        covers: Vec<Cover>,
        bases: Vec<(usize, QuotientBasis)>,
        found: Vec<Abscissa>,
    ) -> Result<Self> {
        let (mut quotients, mut bad) = (Vec::new(), bad_primes(model.equation())? * 2);
        for cover in &covers {
            bad *= bad_primes(&cover.target)? * cover.bad_primes()?;
        }
        for (index, basis) in bases {
            let cover = &covers[index];
            let weight = match method {
                Chabauty::Coleman => 0,
                Chabauty::Integral | Chabauty::Endomorphisms => 1,
                Chabauty::Rational => covers[1 - index].target.genus() as i64 * [1, -1][index],
            };
            if basis.generators.len() <= cover.target.genus() {
                quotients.push(Quotient::new(&cover.target, basis, weight)?);
            }
        }
        let found = found.iter().map(|x| covers[0].abscissa(x)).collect();
        Ok(Plan { method, model, covers, quotients, endomorphisms: Vec::new(), found, bad })
    }

    pub fn is_good(&self, q: u64) -> bool {
        !self.bad.is_divisible(&q.into())
    }

    /// At a good prime, the residues of u at the points that are sought, in order. The residue q stands for infinity.
    pub fn residues(&self, q: u64) -> Vec<u64> {
        let (k, cover) = (PrimeField(q), &self.covers[0]);
        let reduced = |form: &[Number]| Vec::from_iter(form.iter().filter_map(|c| c.mod_p(q)));
        let [f, top, bottom] =
            [&binary_form(self.model.equation()), &cover.top, &cover.bottom].map(|form| reduced(form));
        let with_points = (0..q + u64::from(self.method != Chabauty::Integral))
            .filter(|&x| k.quadratic_character(&value_at(q, &f, x)) >= 0);
        let mut residues: Vec<u64> =
            with_points.map(|x| k.div(&value_at(q, &top, x), &value_at(q, &bottom, x)).unwrap_or(q)).collect();
        residues.sort_unstable();
        residues.dedup();
        residues
    }
}
