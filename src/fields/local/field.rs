//! What is asked of a finite extension of Q_p at a working precision.

use crate::algebra::{Element, Field, Poly, Polynomials};
use crate::fields::global::Number;
use crate::fields::{Digits, FiniteField, INFINITE, Padic};
use crate::kernel::{IntegerRing, Ring};
use crate::runtime::{Random, Step, Stop};
use rug::{Integer, Rational};

/// A ball: a centre, and a proved bound on the distance from it.
pub trait HasPrecision {
    /// The n of O(π^n).
    fn precision(&self) -> i64;
}

pub fn least_precision(a: &[impl HasPrecision]) -> i64 {
    a.iter().map(HasPrecision::precision).min().unwrap_or(INFINITE)
}

/// An element of the residue field of K, one apart from any working precision, and an integer with no error.
pub type Residue<K> = Element<<K as LocalField>::ResidueField>;
pub type Exported<K> = <K as LocalField>::Exported;
pub type IntegerOf<K> = <<K as LocalField>::Integers as IntegerRing>::Integer;

/// A field with the uniformiser π. Valuations and precisions count powers of π, so v(p) is the ramification index e.
///
/// An element may be held as π^n times a multiple of π, with n as its [`Field::known_valuation`]. That keeps integral
/// computations at the speed of plain residues.
pub trait LocalField: Field<Element: HasPrecision + Send + Sync> + Send + Sync + Sized + 'static {
    type ResidueField: FiniteField;
    type Integers: IntegerRing;
    /// An element apart from any working precision.
    type Exported: Digits + Clone + Send + Sync;
    /// Whether the field is Q_p with elements so long that a short integer is a much cheaper factor.
    const HAS_SHORT_INTEGERS: bool = false;

    /// p. For a Néron symbol it may be a composite, which is treated as a prime until a step finds a factor.
    fn residue_characteristic(&self) -> &Integer;
    fn ramification_index(&self) -> i64;
    fn uniformiser(&self) -> Self::Element;
    fn residue_field(&self) -> Self::ResidueField;
    /// The relative precision of an exact element.
    fn digits(&self) -> i64;

    /// a + O(π^precision). Every error that is not rounding, such as the tail of a series, enters here.
    fn add_error(&self, a: &Self::Element, precision: i64) -> Self::Element;
    /// a·π^n.
    fn shift(&self, a: &Self::Element, n: i64) -> Self::Element;
    /// The valuation, and the unit that is left.
    fn split(&self, a: &Self::Element) -> Step<(i64, Self::Element)>;

    fn big_integer(&self, n: &Integer) -> Self::Element;
    fn embed(&self, n: &Number) -> Step<Self::Element>;
    /// The reduction modulo π of an integral ball.
    fn reduce(&self, a: &Self::Element) -> Step<Residue<Self>>;
    /// An exact element with that reduction.
    fn lift(&self, a: &Residue<Self>) -> Self::Element;
    /// The rational integer of least absolute value in an integral ball that holds one.
    fn signed_integer(&self, a: &Self::Element) -> Step<Integer>;

    /// The ball to at most the given precision.
    fn export(&self, a: &Self::Element, precision: i64) -> Self::Exported;
    fn import(&self, a: &Self::Exported) -> Self::Element;

    /// log a, on the branch with log π = 0.
    fn log(&self, a: &Self::Element) -> Step<Self::Element>;
    /// The trace to Q_p, to at most so many powers of p.
    fn absolute_trace(&self, a: &Self::Element, precision: i64) -> Padic;

    /// Its integers modulo a power of p, for recurrences whose losses are bounded by a proof and not by balls.
    fn integers(&self) -> &Self::Integers;
    /// The centre of an integral ball.
    fn residue(&self, a: &Self::Element) -> Step<IntegerOf<Self>>;
    fn enclose(&self, a: IntegerOf<Self>, precision: i64) -> Self::Element;

    /// An exact element of the unramified subfield W, which is the centre of an integral ball if that lies in W.
    fn unramified_part(&self, a: &Self::Element) -> Step<Self::Element> {
        Ok(self.centre(a))
    }

    /// The Frobenius automorphism σ of W, for balls that hold an element of W.
    fn frobenius_automorphism(&self) -> Step<impl Fn(&Self::Element) -> Self::Element> {
        Ok(Self::Element::clone)
    }

    /// log π, on the branch with the given log p. It follows from the unit p/π^e.
    fn log_uniformiser(&self, log_p: &Self::Element) -> Step<Self::Element> {
        let e = self.ramification_index();
        let unit =
            self.div(&self.big_integer(self.residue_characteristic()), &self.power(&self.uniformiser(), &e.into()))?;
        self.over(&self.sub(log_p, &self.log(&unit)?), e)
    }

    /// p, where it is the prime of the height and so fits a word.
    fn prime(&self) -> u64 {
        self.residue_characteristic().to_u64_wrapping()
    }

    /// Over Q_p.
    fn degree(&self) -> usize {
        Self::Integers::coordinates(&self.integers().constant(self.integers().scalars().zero())).len()
    }

    fn valuation_of_two(&self) -> i64 {
        if *self.residue_characteristic() == 2 { self.ramification_index() } else { 0 }
    }

    /// The same ball, whose known valuation is the best.
    #[inline]
    fn normalised(&self, mut a: Self::Element) -> Self::Element {
        self.certify_nonzero(&mut a);
        a
    }

    /// An integral ball with the known valuation 0, if arithmetic is faster so.
    fn with_exponent_zero(&self, a: Self::Element) -> Self::Element {
        a
    }

    /// Leaves a negative known valuation only where the valuation is negative. A quotient by a multiple of π can have
    /// a needless one, which each later product would pay for.
    fn normalise_exponents(&self, a: &mut [Self::Element]) {
        for c in a.iter_mut().filter(|c| self.known_valuation(c) != 0) {
            *c = self.with_exponent_zero(self.normalised(c.clone()));
        }
    }

    /// The same, for a copy.
    fn with_exponents_zero(&self, a: &[Self::Element]) -> Poly<Self> {
        let mut a = a.to_vec();
        self.normalise_exponents(&mut a);
        a
    }

    /// A lower bound on the valuation of all that the ball holds.
    fn least_valuation(&self, a: &Self::Element) -> i64 {
        self.known_valuation(&self.normalised(a.clone()))
    }

    /// The least valuation of a coefficient, with x given the valuation −`slope`.
    fn weighted_valuation(&self, a: &[Self::Element], slope: i64) -> i64 {
        a.iter().zip(0..).map(|(c, i)| self.least_valuation(c) - i * slope).min().unwrap_or(INFINITE)
    }

    fn gauss_valuation(&self, a: &[Self::Element]) -> i64 {
        self.weighted_valuation(a, 0)
    }

    fn valuation(&self, a: &Self::Element) -> Step<i64> {
        Ok(self.split(a)?.0)
    }

    /// The exact least valuation of the coefficients.
    fn content(&self, a: &[Self::Element]) -> Step<i64> {
        let least = self.gauss_valuation(a);
        let mut lowest = a.iter().filter(|c| self.least_valuation(c) == least);
        self.valuation(lowest.find(|c| c.precision() > least).ok_or(Stop::TooFewDigits)?)
    }

    /// The polynomial over the power of π that divides it.
    fn primitive(&self, a: &[Self::Element]) -> Step<Poly<Self>> {
        let content = self.content(a)?;
        Ok(a.iter().map(|c| self.shift(&self.normalised(c.clone()), -content)).collect())
    }

    /// The reduction of an integral polynomial, without leading zeros.
    fn reduction(&self, a: &[Self::Element]) -> Step<Vec<Residue<Self>>> {
        Ok(self.residue_field().trimmed(a.iter().map(|c| self.reduce(c)).collect::<Step<_>>()?))
    }

    fn lifted(&self, a: &[Residue<Self>]) -> Poly<Self> {
        a.iter().map(|c| self.lift(c)).collect()
    }

    fn add_error_to_all(&self, a: &[Self::Element], precision: i64) -> Poly<Self> {
        a.iter().map(|c| self.add_error(c, precision)).collect()
    }

    fn export_all(&self, a: &[Self::Element], precision: i64) -> Vec<Self::Exported> {
        a.iter().map(|c| self.export(c, precision)).collect()
    }

    fn export_matrix(&self, rows: &[Poly<Self>], precision: i64) -> Vec<Vec<Self::Exported>> {
        rows.iter().map(|row| self.export_all(row, precision)).collect()
    }

    /// With all the digits that they have.
    fn export_whole(&self, a: &[Self::Element]) -> Vec<Self::Exported> {
        self.export_all(a, INFINITE)
    }

    fn import_all(&self, a: &[Self::Exported]) -> Poly<Self> {
        a.iter().map(|c| self.with_exponent_zero(self.import(c))).collect()
    }

    /// An exact integer of the field, whose reduction is nearly uniform.
    fn random_integer(&self, random: &mut Random) -> Self::Element {
        self.integer((random.word() >> 24) as i64)
    }

    /// The same field with no long products, if it has any. Those give every coefficient the error of the worst.
    fn by_schoolbook(&self) -> Option<Self> {
        None
    }

    fn embed_all(&self, numbers: &[Number]) -> Step<Poly<Self>> {
        let mut balls = Vec::with_capacity(numbers.len());
        numbers.iter().try_for_each(|n| self.embed(n).map(|ball| balls.push(ball))).map(|()| balls)
    }

    fn rational(&self, r: &Rational) -> Step<Self::Element> {
        let numerator = self.big_integer(r.numer());
        if r.is_integer() { Ok(numerator) } else { self.div(&numerator, &self.big_integer(r.denom())) }
    }

    /// 1/1, …, 1/n.
    fn inverses_up_to(&self, n: i64) -> Step<Poly<Self>> {
        (1..=n).map(|n| self.inverse(&self.integer(n))).collect()
    }

    /// About how many bits an element takes.
    fn bits(&self) -> f64 {
        self.digits() as f64 * self.residue_characteristic().to_f64().log2()
    }
}
