//! A finite place of Q or of a number field. A prime of Q is the place of degree 1, with a faster completion.

use super::attempt::Digits;
use super::field::LocalField;
use super::padic::Padic;
use super::qp::Qp;
use crate::algebra::{Element, Field};
use crate::fields::finite::{FiniteField, PrimeField};
use crate::fields::global::Number;
use crate::kernel::{Big, Matrix, Ring, nearest_to_zero};
use crate::runtime::{Result, Step, Stop};
use rug::Integer;
use rug::ops::Pow;
use std::fmt::Display;

/// The completion on any number of digits.
pub type Completion<P, R = Big> = <P as Place>::Field<R>;
/// One of its balls.
pub type BallAt<P, R = Big> = <Completion<P, R> as Field>::Element;
pub type ResidueAt<P> = Element<<P as Place>::ResidueField>;

/// A linear map from the completion to a vector over Q_p, by which a result is shown.
#[derive(Clone, Copy)]
pub enum Presentation<'a> {
    /// z ↦ Tr(τz).
    Trace(&'a Number),
    /// The coefficients of the powers of a below the local degree.
    AtThisPlace,
    /// The coefficients of all powers of a, for the element of K ⊗ Q_p that is zero at the other places.
    AtAllPlaces,
}

/// Valuations and digits count powers of the uniformiser.
pub trait Place: Display + Send + Sync + Sized + 'static {
    type ResidueField: FiniteField<Element: Send + Sync>;
    type Field<R: Ring>: LocalField<Exported = Self::Exported>;
    /// An element of the completion, apart from any working precision.
    type Exported: Digits + Clone + Send + Sync;
    /// Whether the base field is Q.
    const IS_RATIONAL: bool;

    fn prime(&self) -> u64;
    fn ramification_index(&self) -> i64;
    fn residue_degree(&self) -> usize;
    fn residue_field(&self) -> Self::ResidueField;
    fn uniformiser(&self) -> Number;
    /// A lower bound on the valuation, which is exact unless the number may vanish here.
    fn valuation(&self, a: &Number) -> Step<i64>;
    /// It fails unless the number is integral, and known modulo the place.
    fn reduce(&self, a: &Number) -> Step<ResidueAt<Self>>;
    /// An exact number with that reduction.
    fn lift(&self, a: &ResidueAt<Self>) -> Number;
    fn completion<R: Ring>(&self, digits: i64) -> Step<Self::Field<R>>;
    /// An exact number in an integral ball.
    fn number_in(&self, ball: &Self::Exported) -> Step<Number>;
    /// At a place of degree 1, a number of Q_p as one of the completion.
    fn identified(number: Padic) -> Self::Exported;
    /// In a basis of the completion over Q_p.
    fn coordinates(ball: &Self::Exported) -> &[Padic];
    /// Row i is the image of the i-th element of that basis, to so many powers of p or as τ allows.
    fn matrix(&self, presentation: Presentation, digits: i64) -> Result<Matrix<Padic>>;

    fn local_degree(&self) -> usize {
        self.ramification_index() as usize * self.residue_degree()
    }
}

impl Place for u64 {
    type ResidueField = PrimeField;
    type Field<R: Ring> = Qp<R>;
    type Exported = Padic;
    const IS_RATIONAL: bool = true;

    fn prime(&self) -> u64 {
        *self
    }

    fn ramification_index(&self) -> i64 {
        1
    }

    fn residue_degree(&self) -> usize {
        1
    }

    fn residue_field(&self) -> PrimeField {
        PrimeField(*self)
    }

    fn uniformiser(&self) -> Number {
        (*self).into()
    }

    fn valuation(&self, a: &Number) -> Step<i64> {
        Ok(a.valuation(*self))
    }

    fn reduce(&self, a: &Number) -> Step<u64> {
        a.mod_p(*self).ok_or(Stop::TooFewDigits)
    }

    fn lift(&self, a: &u64) -> Number {
        (*a).into()
    }

    fn completion<R: Ring>(&self, digits: i64) -> Step<Qp<R>> {
        Ok(Qp::new(&(*self).into(), digits))
    }

    fn number_in(&self, ball: &Padic) -> Step<Number> {
        let modulus = Integer::from(*self).pow(ball.precision() as u32);
        Ok(nearest_to_zero(ball.lift().into_numer_denom().0, &modulus).into())
    }

    fn identified(number: Padic) -> Padic {
        number
    }

    fn coordinates(ball: &Padic) -> &[Padic] {
        std::slice::from_ref(ball)
    }

    fn matrix(&self, _: Presentation, digits: i64) -> Result<Matrix<Padic>> {
        Ok(vec![vec![Padic::new(*self, 1.into(), 0, digits)]])
    }
}

/// Evaluates `$body` with `$ring` naming the fastest ring for so many digits at a place of the type `$kind`. Each ring costs
/// a copy of the code, so a number field has only two; `few` asks for fewer over Q too.
macro_rules! with_completion {
    ($($few:ident)? [$kind:ty] $place:expr, $digits:expr, $ring:ident => $body:expr) => {
        if const { <$kind as $crate::fields::Place>::IS_RATIONAL } {
            $crate::kernel::with_ring!($($few)? &$place.prime().into(), $digits, $ring => $body)
        } else {
            let needed = <$crate::fields::Extension>::ring_digits($place.ramification_index(), $digits);
            let is_short = needed <= $crate::kernel::digits_in_words($place.prime(), 2);
            $crate::kernel::with_ring!(@ 2 * usize::from(is_short), $ring, $body, 2)
        }
    };
}
pub(crate) use with_completion;
