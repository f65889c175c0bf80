//! What is asked of the field of the input.

use crate::algebra::{Element, Euclid, Field};
use crate::fields::FiniteField;
use crate::runtime::Step;
use std::fmt::{Debug, Display};

/// The valuation and the precision of an exact zero.
pub const INFINITE: i64 = 1 << 58;

/// A finite extension of Q, seen at its finite places, which have the type P. Its arithmetic needs no working
/// precision.
pub trait GlobalField<P>: Euclid {
    type ResidueField: FiniteField;

    fn residue_field(&self, place: &P) -> Self::ResidueField;
    /// An element of valuation 1.
    fn uniformiser(&self, place: &P) -> Self::Element;
    /// A lower bound on the valuation, which is exact unless the element may be zero.
    fn valuation(&self, a: &Self::Element, place: &P) -> Step<i64>;
    /// It fails unless the element is integral, and known modulo the place.
    fn reduce(&self, a: &Self::Element, place: &P) -> Step<Element<Self::ResidueField>>;
    /// An exact element with that reduction.
    fn lift(&self, a: &Element<Self::ResidueField>, place: &P) -> Self::Element;
}

pub type ResidueAt<G, P> = Element<<G as GlobalField<P>>::ResidueField>;

/// An element of a global field, exact or with an error above one prime. It carries all that its arithmetic needs, as a
/// `t_POLMOD` does in PARI, so curves and divisors need not carry their field.
pub trait GlobalElement:
    Clone + Debug + Default + Display + PartialEq + From<i32> + From<(i32, i32)> + Send + Sync + 'static
{
    type Field: Euclid<Element = Self>;
    const FIELD: Self::Field;

    /// The rational prime under its error, if it has one.
    fn prime(&self) -> Option<u64>;
    /// The valuation of its error.
    fn precision(&self) -> i64;
    /// Whether zero is among the numbers that it stands for: at all the places above its prime at once.
    fn may_be_zero(&self) -> bool;
    /// Whether one of those numbers is zero at some place. Only if not is it proved nonzero in each completion.
    fn may_vanish(&self) -> bool;
    /// Whether it is exactly 1.
    fn is_one(&self) -> bool;

    fn is_exact(&self) -> bool {
        self.prime().is_none()
    }
}

pub fn all_exact<N: GlobalElement>(numbers: &[N]) -> bool {
    numbers.iter().all(N::is_exact)
}

pub fn centres<N: GlobalElement>(numbers: &[N]) -> Vec<N> {
    numbers.iter().map(|n| N::FIELD.centre(n)).collect()
}
