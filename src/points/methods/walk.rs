//! The walk down the residue discs of the line over Q_q, which cuts the points of a curve into finitely many parts. Each part
//! reduces to one component of a regular model, or to two opposite ones, or lies in a disc of the curve.

use crate::algebra::{Euclid, Polynomials};
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, IntegersMod, Number, Numbers};
use crate::jacobian::classes::{Abscissa, binary_form};
use crate::runtime::{Step, watch};
use rug::Integer;
use rug::ops::Pow;

/// The x of some points over Q_q that lie in one part.
pub struct PartOfCurve {
    disc: Change,
    first: Integer,
    step: Integer,
}

impl PartOfCurve {
    /// Without end, so that any finite set can be avoided.
    pub fn abscissas(&self) -> impl Iterator<Item = Abscissa> {
        std::iter::successors(Some(self.first.clone()), |x| Some(x.clone() + &self.step)).map(|x| {
            let [x, z] = [&self.disc.top, &self.disc.bottom]
                .map(|form| Numbers.evaluate(form, &(&x).into()).centre().to_rational());
            Abscissa::of_ratio(x, z)
        })
    }
}

pub struct Walk<'a> {
    q: &'a Integer,
    form: Vec<Number>,
}

/// What a disc X ∈ Z_q holds: the residue of a point that stands for all those outside the smaller discs, and the
/// residues of those discs.
type Contents = (Option<Integer>, Vec<Integer>);

impl<'a> Walk<'a> {
    /// On a model over Z.
    pub fn new(equation: &Equation, q: &'a Integer) -> Self {
        Walk { q, form: binary_form(equation) }
    }

    fn valuation(&self, c: &Integer) -> i64 {
        if c.is_zero() { crate::fields::INFINITE } else { crate::kernel::valuation(c, self.q) }
    }

    fn on_disc(&self, disc: &Change) -> Vec<Integer> {
        disc.form(&Numbers, &self.form, self.form.len() - 1).iter().map(|c| c.centre().numer().clone()).collect()
    }

    /// All parts that have a point, or only those with integral x. It stops at `most`.
    pub fn parts(&self, is_integral: bool, most: usize) -> Step<Vec<PartOfCurve>> {
        let (mut pending, mut parts) = (vec![Change::identity()], Vec::new());
        pending.extend((!is_integral).then(|| Change::new(0, 1, self.q, 0)));
        while let Some(disc) = pending.pop().filter(|_| parts.len() < most) {
            watch::poll()?;
            let f = self.on_disc(&disc);
            let (sample, smaller) = if *self.q == 2 { self.at_two(&f) } else { self.at_odd_prime(&f)? };
            pending.extend(smaller.into_iter().map(|residue| disc.then(&Change::new(self.q, residue, 0, 1))));
            // Steps of 64q keep the class of f modulo squares.
            parts.extend(sample.map(|first| PartOfCurve { disc, first, step: self.q.clone() * 64 }));
        }
        Ok(parts)
    }

    /// A disc around an x, above which the curve is made of discs: f is a constant or a linear factor there, times a square.
    pub fn around(&self, x: &Abscissa) -> PartOfCurve {
        let (mut disc, step) =
            (Change::new(u32::from(x.z != 0), &x.x, u32::from(x.z == 0), &x.z), Change::new(self.q, 0, 0, 1));
        loop {
            disc = disc.then(&step);
            let valuations = Vec::from_iter(self.on_disc(&disc).iter().map(|c| self.valuation(c)));
            let lowest = usize::from(valuations[0] == crate::fields::INFINITE);
            if valuations[lowest + 1..].iter().all(|&v| v > valuations[lowest] + self.valuation(&4.into())) {
                return PartOfCurve { disc, first: 0.into(), step: 1.into() };
            }
        }
    }

    /// With an even power of q in f, the points off the multiple roots reduce to one summand, or to two opposite
    /// ones. With an odd power, all points lie near roots.
    fn at_odd_prime(&self, f: &[Integer]) -> Step<Contents> {
        let (k, content) = (IntegersMod(self.q.clone()), f.iter().map(|c| self.valuation(c)).min().unwrap_or(0));
        let power = self.q.clone().pow(content as u32);
        let f = k.trimmed(f.iter().map(|c| k.reduce(&(c.clone() / &power))).collect());
        let is_never_square =
            f.len() % 2 == 1 && k.quadratic_character(&f[f.len() - 1]) < 0 && k.is_square_up_to_scale(&f)?;
        let mut residues =
            (0u64..).map(Integer::from).take_while(|x| x < self.q && content % 2 == 0 && !is_never_square);
        let sample = residues.find(|x| k.quadratic_character(&k.evaluate(&f, x)) > 0);
        let smaller = if sample.is_some() { k.gcd(&f, &k.derivative(&f))? } else { f };
        Ok((sample, k.roots(&smaller)?))
    }

    /// The curve above the disc is made of discs once f is a constant, or a linear factor, times 1 + 8·(a polynomial).
    /// In the second case one of any 32 integers in a row gives a square with at most one 2 more than the slope.
    fn at_two(&self, f: &[Integer]) -> Contents {
        let valuations: Vec<i64> = f.iter().map(|c| self.valuation(c)).collect();
        let leads =
            |i: usize| valuations[0] >= valuations[i] && valuations[i + 1..].iter().all(|&v| v > valuations[i] + 2);
        let Some(degree) = (0..2).find(|&i| leads(i)) else { return (None, vec![0.into(), 1.into()]) };
        let gives_square = |x: &Integer| {
            let (unit, twos) = f.iter().rev().fold(Integer::new(), |value, c| value * x + c).remove_factor(self.q);
            twos % 2 == 0 && i64::from(twos) <= valuations[degree] + 1 && unit.mod_u(8) == 1
        };
        ((0..1 + 31 * degree).map(Integer::from).find(gives_square), Vec::new())
    }
}
