//! The symmetric endomorphisms of the Jacobian over Q: guessed from Frobenius, and proved by a correspondence.
//! docs/proofs/endomorphisms.md has the proofs.

mod action;
mod candidates;
mod correspondence;
mod guess;
mod laurent;
mod normalisation;

use crate::algebra::{Field, LinearAlgebra};
use crate::curve::Equation;
use crate::fields::Numbers;
use crate::runtime::Result;
use std::sync::Arc;

pub use action::Action;

pub use normalisation::{Endomorphism, Sample};

/// The most degree in t of a correspondence, for each unit of effort.
const DEGREE_FOR_EFFORT: usize = 60;

pub struct Endomorphisms {
    /// Independent of each other, and of the scalars.
    pub proved: Vec<Endomorphism>,
    /// Whether those span all the symmetric ones, with the scalars.
    pub is_complete: bool,
}

/// The least multiple of a candidate that is proved, with the scalar added that makes it smallest. A correspondence that is
/// degenerate, as that of an automorphism is, is mended by another scalar.
fn proved(equation: &Arc<Equation>, candidate: &Action, effort: u32) -> Result<Option<Endomorphism>> {
    let g = equation.genus() as i64;
    'multiples: for multiple in 1.. {
        let mean = (candidate.combined(2 * multiple, g % 2).trace().centre().to_rational() / (-2 * g)).round();
        for step in [0, 1, -1, 2, -2, 3] {
            let half = candidate.combined(multiple, 0).plus_scalar(&Numbers.add(&(&mean).into(), &step.into()));
            let Some(degree) =
                half.combined(2, g % 2).degree().filter(|&degree| degree <= DEGREE_FOR_EFFORT * effort as usize)
            else {
                if step == 0 { break 'multiples } else { continue }
            };
            match guess::correspondence(equation, &half, degree)? {
                guess::Guess::Proved(correspondence) => match Endomorphism::new(correspondence)? {
                    Some(endomorphism) => return Ok(Some(endomorphism)),
                    None => continue,
                },
                guess::Guess::Degenerate => continue,
                guess::Guess::Transcendental => continue 'multiples,
            }
        }
    }
    Ok(None)
}

/// On a small model over Z.
pub fn symmetric(equation: &Arc<Equation>, effort: u32) -> Result<Endomorphisms> {
    let (candidates, bound) = candidates::from_frobenius(equation)?;
    let (mut span, mut found) = (vec![Action::identity(equation.genus()).holomorphic.concat()], Vec::new());
    for candidate in candidates {
        let wider = [&span[..], &[candidate.holomorphic.concat()]].concat();
        if Numbers.echelon_rows(wider.clone())?.len() == wider.len()
            && let Some(endomorphism) = proved(equation, &candidate, effort)?
        {
            found.push(endomorphism);
            span = wider;
        }
    }
    Ok(Endomorphisms { is_complete: span.len() == bound, proved: found })
}

#[cfg(test)]
mod tests {
    use super::correspondence::Correspondence;
    use super::*;
    use crate::fields::Number;

    fn numbers<const N: usize>(a: [i64; N]) -> Vec<Number> {
        a.map(Number::from).into()
    }

    /// On X₀⁺(67) the reference in GP has A = [0, 1; 1, 1] and B = 0, and this R for twice that.
    #[test]
    fn a_true_matrix_gets_the_references_function_and_one_that_is_no_endomorphism_is_rejected() {
        use crate::algebra::Polynomials;
        let equation = Arc::new(Equation::new(&numbers([1, -4, 2, -2, 1, 2, 1]), &[]).unwrap());
        let action = |a: [[i64; 2]; 2], b: i64| Action {
            holomorphic: a.map(numbers).into(),
            mixed: [[0, b], [-b, 0]].map(numbers).into(),
        };
        let guessed =
            |half: &Action| guess::correspondence(&equation, half, half.combined(2, 0).degree().unwrap()).unwrap();
        let guess::Guess::Proved(correspondence) = guessed(&action([[0, 1], [1, 1]], 0)) else { panic!() };
        let quartic = Numbers.monic(&Numbers.poly_mul(&numbers([-1, 1]), &numbers([2, -7, 11, -6, 3]))).unwrap();
        assert_eq!(
            Endomorphism::new(correspondence.clone()).unwrap().unwrap().factors,
            [(quartic, -2), (numbers([-1, -1, 1]), 2)]
        );

        assert!(matches!(guessed(&action([[0, 1], [1, 2]], 0)), guess::Guess::Transcendental));
        let with = |a, b| Correspondence::checked(&equation, correspondence.polynomial.clone(), action(a, b)).unwrap();
        assert!(with([[0, 2], [2, 2]], 0).is_some() && with([[0, 2], [2, 4]], 0).is_none());
        assert!(Endomorphism::new(with([[0, 2], [2, 2]], 1).unwrap()).unwrap().is_none());
    }
}
