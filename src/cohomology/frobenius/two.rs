//! Frobenius at a good place above 2: the matrix from decimation and Kedlaya's reduction, and the zeta function of a
//! small curve from a character sum.

use super::decimation::{Decimation, Truncation, Twist};
use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials, Quotients, transposed};
use crate::cohomology::basis::{coordinates, symplectic_basis};
use crate::cohomology::exact_forms::{Expansion, lower_degree};
use crate::curve::equation::genus;
use crate::fields::{Attempt, FiniteField, LocalField, Tail};
use crate::kernel::{Matrix, product_cost, valuation};
use crate::reduction::Fibre;
use crate::runtime::{Step, watch};
use rug::Integer;
use rug::ops::Pow;

/// In powers of 2, the valuation of the symplectic coordinates of what U leaves out modulo 2^digits.
///
/// That is a sum over j ≥ digits of 2^j times integral forms with poles of order at most 4j in Y. On a residue disc Y
/// has at most 2g + 2 zeros, so the primitive of such a form has a denominator of at most (2g + 2)(4j + e + 3) on the
/// boundary. A coordinate is a quarter of a cup product with an integral form.
fn omitted_poles_bound(genus: usize, e: i64, digits: i64) -> i64 {
    Tail::over_qp(2, 1, (2 * genus as i64 + 2) * (e + 7)).valuation(digits) - 2
}

/// The sizes for an attempt whose digits count powers of π, and the digits to work with. The reduction runs on the
/// exact centres of the images, and its balls lose digits at every step.
pub fn sizes_at_two(genus: usize, e: i64, attempt: Attempt) -> (Truncation, i64) {
    let digits = (1..).find(|&n| e * omitted_poles_bound(genus, e, n) >= attempt.target).unwrap_or(1);
    let sizes = Truncation::new(2, genus, digits);
    (sizes, attempt.working + e * (sizes.working() + (2 + attempt.index as i64) * sizes.length as i64))
}

/// The matrix of U from one twist to the next, in their symplectic bases. `short` is the field at fewer digits.
fn decimation_matrix<K: LocalField>(
    [short, k]: [&K; 2],
    from: &Twist<K>,
    to: &Twist<K>,
    sizes: Truncation,
) -> Step<Matrix<Element<K>>> {
    let moved = |from: &K, to: &K, a: &[Element<K>]| {
        a.iter().map(|c| to.import(&from.export(c, short.digits()))).collect::<Vec<_>>()
    };
    let cut = |twist: &Twist<K>| Twist { f: moved(k, short, &twist.f), h: moved(k, short, &twist.h) };
    let (source, order, e) = (cut(from), sizes.pole_order, k.ramification_index());
    let step = Decimation::new(short, &source, &cut(to), sizes)?;
    let (power, monic, one) = (short.poly_power(&source.f, order as usize), k.monic(&to.f)?, [k.one()]);
    let scale = k.inverse(&k.power(&to.f[to.f.len() - 1], &order.into()))?;
    let image = |form: &Poly<K>| {
        let numerator = step.apply(short, &short.poly_mul(form, &power))?;
        let known = (crate::fields::least_precision(&numerator) / e).clamp(1, sizes.digits);
        let exact: Poly<K> = moved(short, k, &numerator).iter().map(|c| k.mul(&k.centre(c), &scale)).collect();
        let mut expansion = Expansion::new(k, &to.f, &monic, true, &one)?.of(exact, -order);
        (0..order).try_for_each(|_| expansion.peel().map(drop))?;
        lower_degree(k, &to.f, &mut expansion.numerator)?;
        // A coefficient that is short of digits is an error with all the poles of the last term that was kept.
        let error = omitted_poles_bound(genus(&to.f), e, sizes.digits) - (sizes.digits - known);
        Ok(k.add_error_to_all(&coordinates(k, &to.f, &expansion.numerator)?, e * error))
    };
    Ok(transposed(&symplectic_basis(short, &source.f).iter().map(image).collect::<Step<Matrix<_>>>()?))
}

/// The q-power map in the symplectic basis. The coefficients must be exact and unramified, and the degree must not
/// drop.
pub fn frobenius_at_two<K: LocalField>(
    fields: [&K; 2],
    model: Twist<K>,
    sizes: Truncation,
) -> Step<Matrix<Element<K>>> {
    let (k, size) = (fields[1], model.f.len() - 2);
    let (q, mut twists) = (k.residue_field().size(), vec![model]);
    let (degree, length) = (valuation(&q, &2.into()) as usize, sizes.length as f64);
    let work = (degree.pow(3) * size) as f64 * 4.0 * length * length * product_cost(k.bits() / degree as f64);
    watch::afford("the Frobenius matrix", 16.0 * length * (k.bits() / 8.0 + 64.0), work)?;
    for i in 1..degree {
        twists.push(twists[i - 1].next(k)?);
    }
    let identity = |c: &Element<K>| {
        (0..size).map(|i| k.resized(k.raised(std::slice::from_ref(c), i), size)).collect::<Matrix<_>>()
    };
    let mut product = identity(&k.one());
    for i in 0..degree {
        product = k.matrix_mul(&decimation_matrix(fields, &twists[i], &twists[(i + 1) % degree], sizes)?, &product)?;
    }
    Ok(transposed(&k.solve(product, &identity(&k.big_integer(&q)))?))
}

/// The characteristic polynomial of Frobenius from its constant term up, unless that needs more than so many terms.
///
/// The L-function is the sum of χ(w)·T^(deg w) over the monic w, with χ the character of the trace of f/h² modulo w,
/// times the factor at infinity. The fibre must be its own [`Fibre::normalisation`].
pub fn by_character_sum<F: FiniteField>(k: &F, fibre: &Fibre<F::Element>, most: u32) -> Step<Option<Vec<Integer>>> {
    let (q, g, square) = (k.size(), fibre.genus, k.poly_mul(&fibre.h, &fibre.h));
    if q.clone().pow(g as u32) > most {
        return Ok(None);
    }
    let at_infinity = k.div(&k.coefficient(&fibre.f, 2 * g + 2), &k.coefficient(&square, 2 * g + 2));
    let (at_infinity, mut top_down) = (at_infinity.map_or(0, |a| k.additive_character(&a)), vec![Integer::from(1)]);
    for degree in 1..=g {
        let mut sum = top_down[degree - 1].clone() * at_infinity;
        for w in k.monic_polynomials(degree) {
            watch::poll()?;
            match k.div_mod(&fibre.f, &square, &w) {
                Err(stop) if stop.is_singular() => {}
                quotient => sum += k.additive_character(&k.trace(&quotient?, &w)),
            }
        }
        top_down.push(sum);
    }
    Ok(Some(crate::cohomology::zeta::mirrored(&q, &top_down)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::cohomology::crystal::Crystal;
    use crate::cohomology::zeta::characteristic_polynomial;
    use crate::curve::Equation;
    use crate::fields::{Number, PrimeField, Qp};
    use crate::kernel::Big;
    use crate::runtime::Random;

    /// The matrix at few digits must also be the truncation of that at many.
    #[test]
    fn frobenius_at_two_has_the_zeta_function_of_the_character_sum() {
        let (mut random, mut compared, k) = (Random::new(0), 0, Qp::<Big>::new(&2.into(), 30));
        while compared < 24 {
            let (g, is_odd) = (1 + compared % 3, compared / 3 % 2);
            let mut draw =
                |length: usize| (0..length).map(|_| Number::from(random.below(41) as i64 - 20)).collect::<Vec<_>>();
            let Ok(equation) = Equation::new(&draw(2 * g + 3 - is_odd), &draw(g + 2 - is_odd)) else { continue };
            let crystal = Crystal::new(equation.into(), 2).unwrap();
            if !crystal.model.is_good || crystal.model.degree_drops() || crystal.model.genus() != g {
                continue;
            }
            let [few, many] = [1 + compared as i64 % 4, 18].map(|digits| crystal.frobenius(&k, digits).unwrap());
            assert!(!k.poly_sub(&few.concat(), &many.concat()).iter_mut().any(|gap| k.certify_nonzero(gap)));
            let of_curve: Matrix<_> = many[..2 * g].iter().map(|row| row[..2 * g].to_vec()).collect();
            let fibre = crystal.model.fibre.normalisation(&PrimeField(2)).unwrap().unwrap();
            assert_eq!(
                characteristic_polynomial(&k, &of_curve).ok(),
                by_character_sum(&PrimeField(2), &fibre, 99).unwrap()
            );
            compared += 1;
        }
    }
}
