//! The matrix of Frobenius. One entry picks among the algorithms, each of which has its file.

pub mod cost;
pub mod decimation;
pub mod dual_kedlaya;
pub mod duality;
pub mod expansions;
pub mod functionals;
pub mod giant_steps;
pub mod kedlaya;
pub mod parameters;
pub mod products;
pub mod semilinear;
pub mod series;
pub mod summation;
pub mod two;
pub mod windows;

pub use cost::{CHARACTER_SUM_TERMS, afford_decimation, afford_semilinear};
pub use expansions::{Defect, Expansions, PolarPart, TestForm};
pub use parameters::Parameters;

use super::basis::{coordinates, rhos};
use crate::algebra::{Field, LinearAlgebra, Polynomials, transposed};
use crate::curve::Change;
use crate::curve::equation::genus;
use crate::fields::{Number, Padic};
use crate::kernel::Matrix;
use crate::runtime::{Result, Step};

/// Frobenius in the symplectic basis, with images as columns, to exactly the given digits.
///
/// f must be exact and integral, with a unit as leading coefficient and no repeated root modulo p.
pub fn matrix(f: &[Number], p: u64, digits: i64) -> Result<Matrix<Padic>> {
    dual_kedlaya::frobenius(f, p, digits, None)
}

/// Refuses what [`matrix`] would, with no work.
pub fn afford_matrix(f: &[Number], p: u64, digits: i64) -> Result<()> {
    Parameters::first(p, f.len() as i64 - 1, digits).algorithm(&series::reversed_multiple(f)).map(drop)
}

/// The matrix in the basis ω_i, from that in the symplectic basis.
pub fn in_standard_basis<S: Field>(k: &S, f: &[S::Element], matrix: &[Vec<S::Element>]) -> Step<Matrix<S::Element>> {
    let basis = super::basis::symplectic_basis(k, f);
    let image = |i| Ok(k.combination(&k.apply(matrix, &coordinates(k, f, &k.monomial(i))?), &basis));
    Ok(transposed(&(0..f.len() - 2).map(image).collect::<Step<Matrix<_>>>()?))
}

/// The matrix in the basis ω_i of the user's model, from that of a model reached by an affine change.
pub fn on_user_basis<S: Field>(
    k: &S,
    matrix: &[Vec<S::Element>],
    change: &Change<S::Element>,
) -> Step<Matrix<S::Element>> {
    let basis: Matrix<_> = (0..matrix.len()).map(|i| change.holomorphic(k, &k.monomial(i), matrix.len())).collect();
    let images: Matrix<_> = basis.iter().map(|form| k.apply(matrix, form)).collect();
    Ok(transposed(&k.solve(transposed(&basis), &images)?))
}

/// The matrix in the symplectic basis, from the images of the ω_i.
pub fn in_symplectic_basis<S: Field>(k: &S, f: &[S::Element], images: &[Vec<S::Element>]) -> Step<Matrix<S::Element>> {
    let g = genus(f);
    let second_kind = rhos(k, f).into_iter().map(|rho| k.combination(&rho, images));
    let columns =
        images[..g].iter().cloned().chain(second_kind).chain((images.len() > 2 * g).then(|| images[g].clone()));
    Ok(transposed(&columns.map(|image| coordinates(k, f, &image)).collect::<Step<Matrix<_>>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Euclid;
    use crate::cohomology::frobenius::cost::{Algorithm, Summation};
    use crate::fields::{LocalField, Numbers, PrimeField, Qp};
    use crate::kernel::Big;
    use crate::runtime::{Random, watch};

    fn forced(f: &[Number], p: u64, digits: i64, giant_steps: bool, sums: Summation) -> Matrix<Padic> {
        dual_kedlaya::frobenius(f, p, digits, Some(Algorithm { giant_steps, sums })).unwrap()
    }

    fn good_curve(random: &mut Random, p: u64, degree: usize) -> Vec<Number> {
        with_constant(random, p, degree, None)
    }

    fn with_constant(random: &mut Random, p: u64, degree: usize, constant: Option<i64>) -> Vec<Number> {
        loop {
            let mut f: Vec<i64> = (0..=degree).map(|_| random.below(2001) as i64 - 1000).collect();
            f[0] = constant.unwrap_or(f[0]);
            let (k, reduction): (_, Vec<u64>) =
                (PrimeField(p), f.iter().map(|c| c.rem_euclid(p as i64) as u64).collect());
            if reduction[degree] != 0 && k.coprime(&reduction, &k.derivative(&reduction)).unwrap() {
                return f.into_iter().map(Number::from).collect();
            }
        }
    }

    #[test]
    fn kedlaya_and_the_cartier_operator_agree() {
        let mut random = Random::new(3);
        for (p, digits) in [(3, 1), (3, 2), (3, 8), (3, 13), (5, 1), (5, 12), (7, 3), (7, 24), (11, 5), (31, 3)] {
            for degree in 3..=9 {
                let f = good_curve(&mut random, p, degree);
                let k = Qp::<Big>::new(&p.into(), 5 * digits + 20 * degree as i64);
                let balls = k.embed_all(&f).unwrap();
                let lift = kedlaya::Lift::new(&k, &balls, digits + 4).unwrap();
                let images: Vec<_> = lift.basis_images().unwrap().into_iter().map(|image| image.class).collect();
                let classical = in_symplectic_basis(&k, &balls, &images).unwrap();
                let classical: Vec<_> = k.export_matrix(&classical, digits);
                for sums in [Summation::Direct, Summation::Clenshaw, Summation::Blocks] {
                    assert_eq!(forced(&f, p, digits, false, sums), classical, "p = {p}, {f:?}");
                }
            }
        }
    }

    #[test]
    fn giant_steps_agree_with_single_steps() {
        let mut random = Random::new(4);
        for (p, digits) in [(29, 9), (101, 1), (101, 12), (503, 4), (4099, 7), (20011, 3), (70001, 9)] {
            for degree in 3..=7 {
                // The constant term decides the order of the recurrence, and whether it has a mirror image.
                let f = with_constant(
                    &mut random,
                    p,
                    degree,
                    [None, Some(0), Some(p as i64)][(degree + digits as usize) % 3],
                );
                for sums in [Summation::Direct, Summation::Clenshaw] {
                    let giant = forced(&f, p, digits, true, sums);
                    assert_eq!(giant, forced(&f, p, digits, false, Summation::Direct), "p = {p}, {f:?}");
                }
            }
        }
    }

    /// These tables are long enough to be shared, and the last has several blocks for each thread.
    #[test]
    fn giant_steps_agree_with_single_steps_on_several_threads() {
        let mut random = Random::new(8);
        for (p, degree, threads) in [(300_007, 5, 3), (16_800_023, 3, 2)] {
            let f = good_curve(&mut random, p, degree);
            let giant = watch::run(None, threads, 1 << 30, || forced(&f, p, 3, true, Summation::Direct));
            assert_eq!(giant, forced(&f, p, 3, false, Summation::Direct), "p = {p}, {f:?}");
        }
    }

    /// Here the count of threads can change the algorithm, and the transforms have over a hundred primes.
    #[test]
    fn the_dispatcher_and_wide_giant_steps_agree_with_single_steps() {
        let mut random = Random::new(9);
        for (p, degree, digits) in [(1009, 3, 250), (2003, 4, 90), (2003, 7, 50)] {
            let f = good_curve(&mut random, p, degree);
            let single = forced(&f, p, digits, false, Summation::Direct);
            watch::run(None, 2, 1 << 30, || {
                assert_eq!(matrix(&f, p, digits).unwrap(), single, "p = {p}, {f:?}");
                assert_eq!(forced(&f, p, digits, true, Summation::Direct), single, "p = {p}, {f:?}");
            });
        }
    }

    #[test]
    fn blocks_multiplied_by_transforms_agree_on_any_number_of_threads() {
        let mut random = Random::new(6);
        for (p, degree, digits, threads) in [(5, 3, 2000, 1), (7, 4, 1500, 2), (3, 5, 2500, 3)] {
            let f = good_curve(&mut random, p, degree);
            let blocks = watch::run(None, threads, 1 << 30, || forced(&f, p, digits, false, Summation::Blocks));
            assert_eq!(blocks, forced(&f, p, digits, false, Summation::Direct), "p = {p}, {f:?}");
        }
    }

    /// These are long enough for the series and the sums to take turns on the threads.
    #[test]
    fn sums_shared_among_threads_agree() {
        let mut random = Random::new(7);
        for (p, degree, digits, giant_steps) in
            [(7, 5, 1200, false), (3, 6, 1500, false), (11, 20, 40, false), (67, 4, 400, true)]
        {
            let f = good_curve(&mut random, p, degree);
            let alone = forced(&f, p, digits, false, Summation::Direct);
            for (sums, threads) in [(Summation::Direct, 2), (Summation::Clenshaw, 3)] {
                let shared = watch::run(None, threads, 1 << 30, || forced(&f, p, digits, giant_steps, sums));
                assert_eq!(shared, alone, "p = {p}, {f:?}, {sums:?}");
            }
        }
    }

    #[test]
    fn all_summations_agree_whatever_the_leading_coefficient() {
        let mut random = Random::new(5);
        for (p, digits) in [(3, 81), (3, 300), (5, 200), (7, 1), (31, 90)] {
            for degree in 3..=6 {
                let mut f = good_curve(&mut random, p, degree);
                // These cross the bounds on a short divisor, of 32 and of 64 bits.
                for bits in [0u32, 20, 30, 36, 70] {
                    f[degree] = Numbers.sub(&f[degree], &Number::from((rug::Integer::from(-1) << bits) * p));
                    let direct = forced(&f, p, digits, false, Summation::Direct);
                    for sums in [Summation::Clenshaw, Summation::Blocks] {
                        assert_eq!(forced(&f, p, digits, false, sums), direct, "{p}, {f:?}, {sums:?}");
                    }
                }
            }
        }
    }
}
