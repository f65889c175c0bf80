//! The factors by which a class is multiplied, in the search for a multiple that is near zero.
//!
//! Write G(A, T) for the Néron symbol of A − ιA and T − ιT, and let T_k ~ R + k(T₁ − R). The valuations of the chords
//! at a piece A add up to a sum s with
//!
//! ```text
//! G(A, T₁) − G(A, R) = (2s + G(A, T_k) − G(A, R))/k.
//! ```
//!
//! So 2s/k tends to that symbol. Its denominator, which divides the order of the class in the component group, is the
//! first guess of a factor. The others come from lcm(1, 2, 3, …).

use crate::kernel::split_small;
use rug::{Integer, Rational};

/// The simplest rational that a sum s allows, and how far the symbol can be from it at most.
pub struct SymbolEstimate {
    pub value: Rational,
    pub distance: Rational,
}

impl SymbolEstimate {
    /// |G(A, T_k) − G(A, R)| is at most the given bound.
    pub fn new(sum: &Integer, multiplier: &Integer, bound: Rational) -> Self {
        let (centre, radius) = (Rational::from((sum.clone() * 2u32, multiplier)), bound / multiplier);
        SymbolEstimate { value: simplest_between(centre.clone() - &radius, centre + &radius), distance: radius * 2u32 }
    }

    /// Whether its denominator is too small to be chance.
    fn is_convincing(&self) -> bool {
        self.distance.clone() * self.value.denom() * self.value.denom() * 16u32 < 1
    }
}

pub struct TrialFactors {
    /// The factors so far make a multiple of every integer up to this.
    pub trial: u64,
}

impl TrialFactors {
    pub const START: Self = TrialFactors { trial: 1 };

    /// What the multiplier lacks of each convincing denominator, or else the next trial factor.
    pub fn following(&mut self, multiplier: &Integer, estimates: &[SymbolEstimate]) -> Integer {
        let convincing = estimates.iter().filter(|estimate| estimate.is_convincing());
        let wanted = convincing.fold(multiplier.clone(), |lcm, estimate| lcm.lcm(estimate.value.denom()));
        if wanted != *multiplier {
            return wanted / multiplier;
        }
        loop {
            self.trial += 1;
            let prime = (2..self.trial.isqrt() + 1).find(|&n| self.trial.is_multiple_of(n)).unwrap_or(self.trial);
            if split_small(self.trial, prime).0 == 1 {
                return prime.into();
            }
        }
    }
}

/// The rational of least denominator in a closed interval, by continued fractions.
fn simplest_between(mut low: Rational, mut high: Rational) -> Rational {
    let mut quotients: Vec<Rational> = Vec::new();
    while low.clone().ceil() > high {
        let floor = low.clone().floor();
        (low, high) = ((high - &floor).recip(), (low - &floor).recip());
        quotients.push(floor);
    }
    quotients.into_iter().rev().fold(low.ceil(), |tail, quotient| tail.recip() + quotient)
}
