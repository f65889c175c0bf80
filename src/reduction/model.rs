//! The best integral model at a place: the one with good reduction, or else one with the least discriminant.

use super::fibre::Fibre;
use crate::algebra::{Field, Polynomials};
use crate::curve::equation::genus;
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, INFINITE, Number, Numbers, Place, PrimeField, ResidueAt};
use crate::runtime::{Error, Result, refuse, watch};

/// Y² = f, for a normal integral model. At an odd place that is the model. Above 2 it is y² + hy = (f − h²)/4, with
/// Y = 2y + h.
pub struct IntegralModel<P: Place = u64> {
    /// From the user's model. It is affine, so f keeps its degree.
    pub change: Change,
    pub f: Vec<Number>,
    /// It is exact, and empty at an odd place.
    pub h: Vec<Number>,
    pub fibre: Fibre<ResidueAt<P>>,
    pub is_good: bool,
    /// The half powers of π that were taken out of y to reach the fibre.
    depth: i64,
    is_above_two: bool,
}

impl<P: Place> IntegralModel<P> {
    /// Each disc of P¹ has its normal model. A step into a residue disc lowers the discriminant exactly when it takes
    /// more than g + 1 half powers of π out of y, and a model that no step improves is minimal (Liu).
    pub fn minimal(equation: &Equation, p: &P) -> Result<Self> {
        let mut model = Self::normal(&equation.f, Change::identity(), p)?;
        while let Some(better) = model.improved(p)? {
            model = better;
        }
        Ok(model)
    }

    fn improved(&self, p: &P) -> Result<Option<Self>> {
        if self.is_good {
            return Ok(None);
        }
        let (k, g) = (p.residue_field(), self.genus() as i64);
        // At an odd place, more than half of the roots must lie in the disc.
        let (locus, may_go_outwards) = match self.is_above_two {
            true => (self.fibre.singular_locus(&k)?, self.fibre.is_singular_at_infinity(&k)?),
            false => (k.crowded_part(&self.fibre.f, self.genus() + 2)?, self.fibre.f.len() <= self.genus() + 1),
        };
        let inwards = k.roots(&locus)?.into_iter().map(|root| (Self::into_disc(&root, p), 0));
        let outwards = (Change::new(Numbers.inverse(&p.uniformiser())?, 0, 0, 1), 2 * g + 2);
        for (step, gain) in inwards.chain(may_go_outwards.then_some(outwards)) {
            let moved = self.moved(&step, p)?;
            if gain + moved.depth - i64::from(self.fibre.is_double) > g + 1 {
                return Ok(Some(moved));
            }
        }
        Ok(None)
    }

    /// The step into the residue disc of a point.
    pub fn into_disc(x: &ResidueAt<P>, p: &P) -> Change {
        Change::new(p.uniformiser(), p.lift(x), 0, 1)
    }

    /// The normal model in another coordinate.
    pub fn moved(&self, step: &Change, p: &P) -> Result<Self> {
        Self::normal(&Numbers.trimmed(step.equation(&Numbers, &self.f)), self.change.then(step), p)
    }

    /// The normal model of Y² = f with the same x. Above 2, y is shifted and divided by π for as long as the fibre is a
    /// double line along which the model is singular.
    fn normal(f: &[Number], mut change: Change, p: &P) -> Result<Self> {
        watch::poll()?;
        let k = p.residue_field();
        let power = |n: i64| {
            let pi = p.uniformiser();
            Result::Ok(Numbers.power(&if n < 0 { Numbers.inverse(&pi)? } else { pi }, &n.into()))
        };
        let shifted =
            |a: &[Number], n: i64| Result::Ok(if n == 0 { a.to_vec() } else { Numbers.scaled(a, &power(n)?) });
        let content = |a: &[Number]| a.iter().try_fold(INFINITE, |least, c| p.valuation(c).map(|v| least.min(v)));
        let reduction = |a: &[Number]| match a.iter().map(|c| p.reduce(c).ok()).collect::<Option<_>>() {
            Some(reduction) => Result::Ok(k.trimmed(reduction)),
            None => {
                refuse!(Precision, "the curve's coefficients do not fix its reduction at {p}; give them more digits")
            }
        };
        let least = content(f)?;
        let (mut halves, mut is_double) = (least.div_euclid(2), least % 2 != 0);
        let (mut h, mut rest, is_above_two) = (Vec::new(), shifted(f, -2 * halves)?, k.has_characteristic_two());
        while is_above_two && !is_double && reduction(&h)?.is_empty() {
            let square = reduction(&rest)?;
            if !k.trimmed(k.derivative(&square)).is_empty() {
                break;
            }
            let w: Vec<Number> = square.iter().step_by(2).map(|c| p.lift(&k.square_root(c))).collect();
            rest = Numbers.poly_sub(&rest, &Numbers.poly_mul(&w, &Numbers.poly_add(&w, &h)));
            h = Numbers.poly_add(&h, &Numbers.poly_add(&w, &w));
            is_double = content(&rest)? < 2;
            if !is_double {
                (h, rest, halves) = (shifted(&h, -1)?, shifted(&rest, -2)?, halves + 1);
            }
        }
        let fibre = Fibre {
            genus: genus(f),
            h: reduction(&h)?,
            f: reduction(&shifted(&rest, -i64::from(is_double))?)?,
            is_double,
        };
        let (mut scale, mut depth) = (power(-halves)?, 2 * halves + i64::from(is_double));
        if is_above_two {
            (scale, depth) = (Numbers.times(&scale, 2), depth - 2 * p.valuation(&2.into())?);
            rest = Numbers.scaled(f, &Numbers.mul(&scale, &scale));
        }
        change.y_scale = Numbers.mul(&change.y_scale, &scale);
        Ok(IntegralModel { change, f: rest, h, is_good: fibre.is_smooth(&k)?, fibre, depth, is_above_two })
    }

    pub fn genus(&self) -> usize {
        genus(&self.f)
    }

    /// The case of the paper and of Kedlaya's algorithm.
    pub fn is_good_and_odd(&self) -> bool {
        self.is_good && !self.is_above_two
    }

    /// For what has no meaning at a bad place.
    pub fn require_good(&self, p: &P) -> Result<()> {
        if !self.is_good {
            refuse!(
                Unsupported,
                "the curve has bad reduction at {p}, in every model; choose a prime of good reduction"
            );
        }
        Ok(())
    }

    /// For what is built only in that case.
    pub fn require_good_and_odd(&self, p: &P, subject: &str, remedy: &str) -> Result<()> {
        let cause = if self.is_good { "p = 2".into() } else { format!("the curve has bad reduction at {p}") };
        let refusal =
            || Error::Unsupported(format!("{subject} needs an odd prime of good reduction, but {cause}; {remedy}"));
        if self.is_good_and_odd() { Ok(()) } else { Err(refusal()) }
    }

    /// The powers of p to which the coefficients of the integral equation are known.
    pub fn precision(&self) -> i64 {
        let given = self.f.iter().map(Number::precision).min().unwrap_or(INFINITE);
        if self.is_above_two && given < INFINITE { given - 2 } else { given }
    }

    /// Whether the degree is even, and the two points at infinity meet modulo π.
    pub fn degree_drops(&self) -> bool {
        match self.is_above_two {
            true => self.f.len() % 2 == 1 && self.fibre.h.len() < self.genus() + 2,
            false => self.fibre.f.len() < self.f.len(),
        }
    }

    /// Changes of model that put a point of P¹(O) at infinity, best first and without end.
    ///
    /// The best has the fewest rational points above its reduction, so that the divisors of a ladder seldom come near.
    /// The order depends only on the reduction.
    pub fn charts<'a>(&self, p: &'a P) -> impl Iterator<Item = Change> + use<'a, P> {
        const RESIDUES_TRIED: u64 = 64;
        let k = p.residue_field();
        // The index q stands for infinity.
        let q = k.size().to_u64().unwrap_or(u64::MAX);
        let mut residues: Vec<(i64, u64)> = Vec::new();
        for t in 0..=q.min(RESIDUES_TRIED + self.f.len() as u64) {
            residues.push((self.fibre.crowding(&k, (t < q).then(|| k.numbered(t)).as_ref()), t));
            if residues.last().is_some_and(|&(rank, _)| rank == 0) && t >= 2 {
                break;
            }
        }
        residues.sort_unstable();
        (0..).map(move |index: usize| {
            let (t, n) = (residues[index % residues.len()].1, (index / residues.len()) as i64);
            let offset = |n: i64| Numbers.times(&p.uniformiser(), n);
            match t == q {
                true => Change::new(1, 0, offset(n + 1), 1),
                false => Change::new(Numbers.add(&p.lift(&k.numbered(t)), &offset(n)), 1, 1, 0),
            }
        })
    }
}

/// An equation with the given smooth reduction.
pub fn lifted<P: Place>(fibre: &Fibre<ResidueAt<P>>, p: &P) -> Result<Equation> {
    let lift = |a: &[ResidueAt<P>]| a.iter().map(|c| p.lift(c)).collect::<Vec<_>>();
    Equation::new(&lift(&fibre.f), &lift(&fibre.h))
}

/// A model over Z whose reduction is the given curve over F_p.
pub fn lifted_from_prime_field(f: &[Number], h: &[Number], p: u64) -> Result<Equation> {
    let reduce = |a: &[Number]| a.iter().map(|c| c.mod_p(p).filter(|_| c.is_exact())).collect::<Option<Vec<_>>>();
    let Some((f, h)) = reduce(f).zip(reduce(h)) else {
        refuse!(Invalid, "a coefficient is not in the field F_{p}; give integers");
    };
    let k = PrimeField(p);
    let (f, h) = match p {
        2 => (k.trimmed(f), k.trimmed(h)),
        _ => (k.trimmed(k.poly_add(&f, &k.scaled(&k.poly_mul(&h, &h), &k.over(&1, 4)?))), Vec::new()),
    };
    let genus = (f.len() / 2).saturating_sub(1).max(h.len().saturating_sub(2));
    let fibre = Fibre { genus, h, f, is_double: false };
    if genus > 0 && (fibre.branch_locus(&k).is_empty() || !fibre.is_smooth(&k)?) {
        refuse!(Invalid, "the curve is singular over F_{p}: h^2 + 4f has a repeated root; give its smooth model");
    }
    let [f, h] = [fibre.f, fibre.h].map(|a| a.into_iter().map(Number::from).collect::<Vec<_>>());
    Equation::new(&f, &h)
}
