//! The zeros at one prime, and what is known of each.

use super::known::{KnownZeros, RationalZero};
use super::series::{DiscSeries, QuotientAtPrime};
use super::strassmann::{Isolated, Truncated, isolate, square_root};
use crate::algebra::{Field, Polynomials, reversed};
use crate::fields::{Ball, HasPrecision, LocalField, Padic, Qp};
use crate::jacobian::classes::RationalPoint;
use crate::jacobian::classes::{Abscissa, binary_form};
use crate::jacobian::rational::reconstructed;
use crate::kernel::nearest_to_zero;
use crate::points::methods::plan::{Chabauty, Plan};
use crate::points::methods::values::LocalValues;
use crate::runtime::{Step, refuse, threads, watch};
use rug::ops::Pow;
use rug::{Integer, Rational};

/// Digits of the arithmetic beyond those of the integrals. Too few cost precision, never a zero.
const GUARD: i64 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Open,
    /// The one zero in the ball is the u of a point that is sought.
    Point,
    /// It is a rational u, but of no such point.
    OtherRational,
    /// It is an irrational branch point.
    BranchPoint,
    /// No fraction in the ball is small enough for a point of finite order.
    TooLarge,
    /// Its coordinates have more of p in their denominators than the index of the generators has.
    NotIntegral,
    /// By the sieve with this index.
    Sieved(usize),
}

/// A ball with at most `count` zeros of one function.
pub struct Zero {
    /// That of u modulo p, where p stands for infinity. There the ball holds 1/u.
    pub residue: u64,
    pub ball: Padic,
    pub count: usize,
    /// The quotient whose function was counted, and the label of the values away from p.
    quotient: usize,
    pub label: usize,
    /// For each quotient, the coordinates of D_P on its generators, up to sign.
    pub coordinates: Vec<Vec<Padic>>,
    pub fate: Fate,
    /// The u that it is, if it is named.
    pub name: Option<Abscissa>,
}

impl Zero {
    pub fn is_inverted(&self) -> bool {
        self.residue == self.ball.prime()
    }

    fn modulus(&self) -> Integer {
        Integer::from(self.ball.prime()).pow(self.ball.precision() as u32)
    }

    fn holds(&self, u: &Abscissa) -> bool {
        let (top, bottom) = if self.is_inverted() { (&u.z, &u.x) } else { (&u.x, &u.z) };
        (self.ball.lift().into_numer_denom().0 * bottom - top).is_divisible(&self.modulus())
    }

    /// Whether a finer ball of the same function lies in this one.
    pub fn covers(&self, finer: &Zero) -> bool {
        (self.residue, self.quotient, self.label) == (finer.residue, finer.quotient, finer.label)
            && finer.ball.truncated(self.ball.precision()) == self.ball
    }

    /// The smallest fraction and the smallest integer in the ball.
    fn guesses(&self) -> [Abscissa; 2] {
        let (centre, modulus) = (self.ball.lift().into_numer_denom().0, self.modulus());
        let as_u = |r: Rational| if self.is_inverted() { Abscissa::of_ratio(1.into(), r) } else { r.into() };
        [reconstructed(&centre, &modulus), nearest_to_zero(centre, &modulus).into()].map(as_u)
    }

    fn is_function_of(&self, method: Chabauty, known: &RationalZero) -> bool {
        if method == Chabauty::Coleman { known.is_on[self.quotient] } else { known.label == Some(self.label) }
    }
}

impl KnownZeros {
    /// Those that are sought, and lie in a ball as zeros of its function.
    pub fn points_of(&self, zero: &Zero, method: Chabauty) -> impl Iterator<Item = &RationalPoint> {
        self.by_abscissa
            .iter()
            .filter(move |(u, facts)| zero.is_function_of(method, facts) && zero.holds(u))
            .flat_map(|(_, facts)| &facts.points)
    }
}

pub struct Locus {
    pub p: u64,
    pub digits: i64,
    /// The residues of u that have points.
    pub residues: Vec<u64>,
    pub zeros: Vec<Zero>,
    /// For each residue, the series in t whose common zeros those are, each with a valuation for its tail. In quadratic Chabauty
    /// the sum of the values away from p is still to be taken off.
    pub functions: Vec<Vec<(Vec<Padic>, i64)>>,
}

impl Locus {
    pub fn new(plan: &Plan, values: &LocalValues, p: u64, digits: i64) -> Step<Self> {
        let (labels, genus) =
            (values.sets.iter().map(|(_, set)| set.len() as f64).product::<f64>(), plan.model.equation().genus());
        let (words, size) = (2.0 + digits as f64 * (p as f64).log2() / 64.0, p as f64 * (labels + genus as f64));
        watch::afford(
            "the zeros",
            size * (64.0 + 8.0 * words) * (2 + genus) as f64,
            size * (digits as f64 * words).powi(2),
        )?;
        let k = &Qp::new(&p.into(), digits + GUARD);
        let quotients = plan
            .quotients
            .iter()
            .map(|quotient| QuotientAtPrime::new(k, plan, quotient, digits))
            .collect::<Step<Vec<_>>>()?;
        let (residues, sums) = (plan.residues(p), values.sums(k, plan.endomorphisms.len().max(1))?);
        let found = threads::map("discs", residues.len(), |index| {
            let (residue, is_inverted) = (residues[index], residues[index] == p);
            let series = quotients
                .iter()
                .map(|quotient| quotient.on_disc(is_inverted, residue % p))
                .collect::<Step<Vec<_>>>()?;
            let disc = OneDisc { plan, k, residue, series };
            let (owners, functions) = disc.functions(&quotients);
            let exported =
                Vec::from_iter(functions.iter().map(|each| (k.export_all(&each.coefficients, each.error), each.error)));
            Step::Ok((disc.zeros(&owners, &functions, &sums)?, exported))
        })?;
        let (zeros, functions): (Vec<_>, _) = found.into_iter().unzip();
        Ok(Locus { p, digits, residues, zeros: zeros.into_iter().flatten().collect(), functions })
    }

    pub fn open(&self) -> impl Iterator<Item = &Zero> {
        self.zeros.iter().filter(|zero| zero.fate == Fate::Open)
    }

    /// Tries the small fractions in each ball.
    pub fn recognise(&self, plan: &Plan, values: &LocalValues, known: &mut KnownZeros) -> Step<()> {
        self.open().flat_map(Zero::guesses).try_for_each(|u| known.test(plan, values, u))
    }

    /// Names the zeros that are known. `bound` is one on the terms of u, and [`Locus::recognise`] has run.
    pub fn judge(&mut self, method: Chabauty, known: &KnownZeros, bound: Option<&Integer>) -> Step<()> {
        let mut holds_point = vec![false; self.zeros.len()];
        for (u, facts) in &known.by_abscissa {
            let (is_sought, mut is_placed) = (!facts.points.is_empty(), false);
            for (zero, holds_point) in self.zeros.iter_mut().zip(&mut holds_point) {
                if zero.is_function_of(method, facts) && zero.holds(u) {
                    is_placed |= matches!(zero.fate, Fate::Open | Fate::Point | Fate::BranchPoint);
                    *holds_point |= is_sought;
                    if zero.count <= known.annihilator.multiplicity(u) {
                        zero.fate = if is_sought { Fate::Point } else { Fate::OtherRational };
                        zero.name = Some(u.clone());
                    }
                }
            }
            if is_sought && !is_placed {
                let x = facts.points[0].abscissa.affine().map_or("infinity".into(), |x| x.to_string());
                refuse!(
                    Invalid,
                    "the rank is larger than was given: the point with x = {x:.200} is independent of the generators, \
                     by its integrals at {}; give the true rank, or as many generators",
                    self.p
                );
            }
        }
        // Two fractions whose terms are within the bound differ modulo anything above twice its square.
        for (zero, _) in
            self.zeros.iter_mut().zip(holds_point).filter(|(zero, holds)| zero.fate == Fate::Open && !holds)
        {
            if bound.is_some_and(|bound| zero.modulus() > bound.clone().square() * 2) {
                zero.fate = Fate::TooLarge;
            }
        }
        Ok(())
    }
}

struct OneDisc<'a> {
    plan: &'a Plan,
    k: &'a Qp,
    residue: u64,
    series: Vec<DiscSeries<'a>>,
}

impl OneDisc<'_> {
    /// The functions, and the quotient to which each belongs.
    fn functions(&self, quotients: &[QuotientAtPrime]) -> (Vec<usize>, Vec<Truncated>) {
        if self.plan.method == Chabauty::Coleman {
            let forms = quotients
                .iter()
                .enumerate()
                .flat_map(|(i, quotient)| quotient.annihilator.iter().map(move |form| (i, form)));
            return forms.map(|(i, form)| (i, self.series[i].coleman_function(form))).unzip();
        }
        let (k, count) = (self.k, self.plan.endomorphisms.len().max(1));
        let mut totals = vec![Truncated { coefficients: Vec::new(), error: crate::fields::INFINITE }; count];
        for (series, quotient) in self.series.iter().zip(&self.plan.quotients) {
            for (total, part) in totals.iter_mut().zip(series.quadratic_functions()) {
                total.coefficients =
                    k.poly_add(&total.coefficients, &k.scaled(&part.coefficients, &k.integer(quotient.weight)));
                total.error = total.error.min(part.error);
            }
        }
        (vec![0; count], totals)
    }

    fn zeros(&self, owners: &[usize], functions: &[Truncated], sums: &[Vec<Ball>]) -> Step<Vec<Zero>> {
        let (k, mut zeros) = (self.k, Vec::new());
        for (label, sums) in sums.iter().enumerate() {
            let mut functions = functions.to_vec();
            functions
                .iter_mut()
                .zip(sums)
                .for_each(|(function, sum)| function.coefficients[0] = k.sub(&function.coefficients[0], sum));
            for found in isolate(k, functions)? {
                zeros.extend(self.zero(&found, owners[found.by], label)?);
            }
        }
        Ok(zeros)
    }

    /// None if no point of the curve over Q_p lies above the ball.
    fn zero(&self, found: &Isolated, quotient: usize, label: usize) -> Step<Option<Zero>> {
        let (k, p) = (self.k, self.k.prime());
        let u = k.add(&k.lift(&(self.residue % p)), &k.shift(&found.ball, 1));
        for cover in self.plan.covers.iter().filter(|_| self.plan.covers.len() > self.series.len()) {
            let form = k.embed_all(&binary_form(&cover.target))?;
            if square_root(k, &k.evaluate(&if self.residue == p { reversed(&form) } else { form }, &u))?.is_none() {
                return Ok(None);
            }
        }
        let mut coordinates = Vec::new();
        for series in &self.series {
            let Some(own) = series.coordinates(&found.ball)? else { return Ok(None) };
            coordinates.push(k.export_all(&own, k.digits()));
        }
        // The ball is no finer than the branch point, so it holds that if the two agree. A rational one is named later.
        let is_here = |alpha: &Ball| alpha.precision() >= u.precision() && !k.certify_nonzero(&mut k.sub(alpha, &u));
        let is_branch_point = self.plan.method == Chabauty::Coleman
            && found.count == 1
            && self.series[quotient].branch_point.as_ref().is_some_and(is_here);
        let (ball, fate) = (k.export(&u, k.digits()), if is_branch_point { Fate::BranchPoint } else { Fate::Open });
        Ok(Some(Zero {
            residue: self.residue,
            ball,
            count: found.count,
            quotient,
            label,
            coordinates,
            fate,
            name: None,
        }))
    }
}
