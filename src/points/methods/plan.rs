//! The choice of method, and all that it needs before a prime is chosen.

use super::generators::{QuotientBasis, bases, require_independent, searched};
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
    bad: Integer,
}

impl Plan {
    pub fn new(problem: &Problem) -> Result<Self> {
        let Problem { equation, rank, is_integral, .. } = problem;
        let (small, genus) = (OtherModel::small(equation, problem.p)?, equation.genus());
        let (curve, involutions) = (small.equation().clone(), quotients(small.equation())?);
        let given = problem.generators.iter().map(|divisor| small.forth.push(&OddClass::of(divisor)));
        let mut classes = given.collect::<Step<Vec<_>>>()?;
        require_independent(&curve, &classes)?;
        if involutions.is_empty() && *rank > genus {
            refuse!(
                Unsupported,
                "the rank {rank} is above the genus {genus}, and the curve has no second involution over Q with two quotients of \
                 positive genus; no method here applies"
            );
        } else if involutions.is_empty() && *rank == genus && !is_integral {
            return Plan::with_endomorphisms(problem, small, classes);
        }
        let (points, more) = searched(&curve, problem, 0)?;
        classes.extend(more);
        let found = points.into_iter().map(|point| point.abscissa).collect();
        if involutions.is_empty() {
            let covers = vec![Cover::undoing(&Change::identity(), curve.clone())?];
            let bases = bases(&curve, &covers, &classes, problem)?;
            return match *rank < genus {
                true => Plan::of(Chabauty::Coleman, small, covers, bases, found),
                false => Plan::for_integral_points(problem, &small, &bases[0].generators, found),
            };
        }
        let (mut quadratic, mut shortfalls) = (None, Vec::new());
        for covers in involutions {
            let bases = bases(&curve, &covers, &classes, problem)?;
            let [first, second] = [0, 1].map(|i| (bases[i].generators.len(), covers[i].target.genus()));
            if first.0 < first.1 || second.0 < second.1 {
                return Plan::of(Chabauty::Coleman, small, covers.into(), bases, found);
            } else if first.0 == first.1 && second.0 == second.1 {
                quadratic.get_or_insert((covers, bases));
            }
            shortfalls.push(format!("ranks {} and {} in genus {} and {}", first.0, second.0, first.1, second.1));
        }
        let Some((covers, bases)) = quadratic else {
            refuse!(
                Unsupported,
                "the rank {rank} is above the genus {genus}, and no quotient has a rank below its genus: they have {}; \
                 no method here applies",
                shortfalls.join(", or ")
            );
        };
        Plan::of(Chabauty::Rational, small, covers.into(), bases, found)
    }

    /// At rank g, from the user's classes on the small model.
    pub fn with_endomorphisms(problem: &Problem, small: OtherModel, mut classes: Vec<OddClass>) -> Result<Self> {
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
        let (points, more) = searched(&curve, problem, 0)?;
        classes.extend(more);
        let covers = vec![Cover::undoing(&Change::identity(), curve.clone())?];
        let (bases, found) =
            (bases(&curve, &covers, &classes, problem)?, points.into_iter().map(|point| point.abscissa).collect());
        Ok(Plan { endomorphisms: proved, ..Plan::of(Chabauty::Endomorphisms, small, covers, bases, found)? })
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
        Plan::of(Chabauty::Integral, model, covers, vec![basis], found.iter().map(|x| small.back.abscissa(x)).collect())
    }

    fn of(
        method: Chabauty,
        model: OtherModel,
        covers: Vec<Cover>,
        bases: Vec<QuotientBasis>,
        found: Vec<Abscissa>,
    ) -> Result<Self> {
        let (mut quotients, mut bad) = (Vec::new(), bad_primes(model.equation())? * 2);
        for (index, (cover, basis)) in covers.iter().zip(bases).enumerate() {
            bad *= bad_primes(&cover.target)? * cover.bad_primes()?;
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
