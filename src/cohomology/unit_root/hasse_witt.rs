//! The unit-root subspace of any integral model whose Hasse–Witt matrix is invertible, at any prime.
//!
//! Its forms are those with an integral primitive on a residue disc, so U^n kills them modulo p^n (Katz). On the
//! holomorphic forms U^n is a product of Hasse–Witt matrices modulo π. So n steps fix c modulo p^n. Where the curve has
//! nodes, Tate's parameter or its normalisation give the same subspace faster.

use super::nodes::Nodal;
use super::tate;
use crate::algebra::{Echelon, Element, Field, LinearAlgebra, Poly, Polynomials};
use crate::cohomology::basis::symplectic_basis;
use crate::cohomology::frobenius::decimation::{Decimation, Truncation, Twist};
use crate::cohomology::subspace::{require_isotropic, transported};
use crate::curve::Change;
use crate::curve::equation::genus;
use crate::fields::{FiniteField, LocalField, Place, centres};
use crate::kernel::Matrix;
use crate::reduction::IntegralModel;
use crate::runtime::{Error, Result, Step, Stop, watch};
use std::fmt::Display;

pub fn no_unit_root(place: &impl Display) -> Error {
    Error::Unsupported(format!(
        "the curve is not ordinary at {place}: no model there has an invertible Hasse-Witt matrix, so it has no unit-root \
         subspace; set the option subspace to algebraic, or a matrix"
    ))
}

/// Refuses a model whose singular or branch points rule the subspace out.
pub fn require_may_be_ordinary<P: Place>(model: &IntegralModel<P>, place: &P) -> Result<()> {
    if model.fibre.may_be_ordinary(&place.residue_field())? { Ok(()) } else { Err(no_unit_root(place)) }
}

/// The matrix c of a curve with good reduction that is near the given one, or none if that is not ordinary.
pub type OfGoodCurve<'a, K> = &'a dyn Fn(&[Element<K>]) -> Step<Option<Matrix<Element<K>>>>;

/// The matrix c on the centre of the model, modulo p^digits at best.
pub fn unit_root<K: LocalField, P: Place>(
    k: &K,
    (model, place): (&IntegralModel<P>, &P),
    digits: i64,
    of_good_curve: OfGoodCurve<K>,
) -> Step<Matrix<Element<K>>> {
    require_may_be_ordinary(model, place)?;
    let twist = Twist { f: k.embed_all(&centres(&model.f))?, h: k.embed_all(&model.h)? };
    if model.genus() == 1 && !model.is_good {
        return Ok(vec![vec![tate::subspace(k, &twist.f, None)?]]);
    }
    let has_nodes = k.prime() != 2 && !model.is_good;
    let regular = if has_nodes && model.degree_drops() { regular_point(k, &twist.f)? } else { None };
    let c = match regular {
        None if has_nodes && !model.degree_drops() => by_normalisation(k, &twist.f, digits, of_good_curve)?,
        Some(t) => {
            let there = Change { top: [k.one(), t.clone()], bottom: [k.zero(), k.one()], y_scale: k.one() };
            let back = Change { top: [k.one(), k.zero()], bottom: [k.neg(&t), k.one()], y_scale: k.one() };
            let f = there.equation(k, &twist.f);
            by_normalisation(k, &f, digits, of_good_curve)?.map(|c| transported(k, &f, &c, &back)).transpose()?
        }
        None => by_decimation(k, twist, digits)?,
    };
    c.ok_or_else(|| no_unit_root(place).into())
}

/// An integer at which f is a unit, if there is one.
fn regular_point<K: LocalField>(k: &K, f: &[Element<K>]) -> Step<Option<Element<K>>> {
    let (residues, reduction) = (k.residue_field(), k.reduction(f)?);
    let mut points = (0..f.len() as u64).map(|index| residues.numbered(index));
    Ok(points.find(|x| !residues.is_zero(&residues.evaluate(&reduction, x))).map(|x| k.lift(&x)))
}

/// For a curve with nodes at an odd place, whose degree does not drop. None if its normalisation is not ordinary.
fn by_normalisation<K: LocalField>(
    k: &K,
    f: &[Element<K>],
    digits: i64,
    of_good_curve: OfGoodCurve<K>,
) -> Step<Option<Matrix<Element<K>>>> {
    let nodal = Nodal::new(k, f)?;
    let Some(c) = (if nodal.has_abelian_part() { of_good_curve(&nodal.h)? } else { Some(Vec::new()) }) else {
        return Ok(None);
    };
    relations(k, &nodal.obstructions(&c, k.ramification_index() * digits)?).map(Some)
}

/// None if the Hasse–Witt matrix is singular. The model is moved so that x = 0 is no branch point, if it can be.
pub fn by_decimation<K: LocalField>(k: &K, twist: Twist<K>, digits: i64) -> Step<Option<Matrix<Element<K>>>> {
    let g = genus(&twist.f);
    let shift = |t: Element<K>| Change { top: [t, k.one()], bottom: [k.one(), k.zero()], y_scale: k.one() };
    let inversion = || Change { top: [k.one(), k.zero()], bottom: [k.zero(), k.one()], y_scale: k.one() };
    let (there, back) = match regular_point(k, &twist.f)? {
        None if k.reduction(&twist.f)?.len() == 2 * g + 3 => (inversion(), inversion()),
        None => (shift(k.zero()), shift(k.zero())),
        Some(x) => (shift(x.clone()), shift(k.neg(&x))),
    };
    let moved = Twist { f: k.trimmed(there.equation(k, &twist.f)), h: there.form(k, &twist.h, g + 1) };
    let f = moved.f.clone();
    let Some(forms) = iterated(k, moved, Truncation::new(k.prime(), g, digits))? else { return Ok(None) };
    transported(k, &f, &relations(k, &forms)?, &back).map(Some)
}

/// The numerators of U^digits of the ω_j and the ρ_j. The twists soon repeat modulo p, and then their maps do.
fn iterated<K: LocalField>(k: &K, first: Twist<K>, sizes: Truncation) -> Step<Option<Matrix<Element<K>>>> {
    let (g, power) = (genus(&first.f), k.poly_power(&first.f, sizes.pole_order as usize));
    let mut forms: Matrix<_> =
        symplectic_basis(k, &first.f)[..2 * g].iter().map(|form| k.poly_mul(form, &power)).collect();
    let (mut twists, mut maps, mut at) = (vec![first], Vec::<(Decimation<K>, usize)>::new(), 0);
    for step in 0..sizes.digits {
        watch::report("decimation", step as usize, sizes.digits as usize)?;
        if at == maps.len() {
            let next = twists[at].next(k)?;
            let earlier = twists.iter().position(|twist| matches!(twist.is_congruent_to(k, &next), Ok(true)));
            twists.extend(earlier.is_none().then_some(next));
            let to = earlier.unwrap_or(at + 1);
            maps.push((Decimation::new(k, &twists[at], &twists[to], sizes)?, to));
        }
        forms = forms.iter().map(|form| maps[at].0.apply(k, form)).collect::<Step<_>>()?;
        at = maps[at].1;
        if step == 0 && pivots(k, &forms[..g])?.is_none() {
            return Ok(None);
        }
    }
    Ok(Some(forms.iter().map(|form| k.add_error_to_all(form, k.ramification_index() * sizes.digits)).collect()))
}

/// Columns in which integral rows have a minor that is a unit, if there are any.
fn pivots<K: LocalField>(k: &K, rows: &[Poly<K>]) -> Step<Option<Vec<usize>>> {
    let reduced = |row: &Poly<K>| row.iter().map(|c| k.reduce(c)).collect::<Step<Vec<_>>>();
    let (residues, mut form) = (k.residue_field(), Echelon::new(rows.iter().map(reduced).collect::<Step<_>>()?));
    match form.triangulate(&residues, rows[0].len()) {
        Err(stop) if stop.is_singular() => Ok(None),
        outcome => outcome.map(|()| Some(form.pivot_rows(&residues).0.into_iter().map(|(column, _)| column).collect())),
    }
}

/// The c with ρ_j + Σ c_jk·ω_k = 0. A minor gives it, and every other coefficient is a check.
fn relations<K: LocalField>(k: &K, forms: &[Poly<K>]) -> Step<Matrix<Element<K>>> {
    let (omegas, rhos) = forms.split_at(forms.len() / 2);
    let columns = pivots(k, omegas)?.ok_or_else(|| Stop::fault("the holomorphic forms meet the unit-root subspace"))?;
    let minor = columns.iter().map(|&i| omegas.iter().map(|form| form[i].clone()).collect()).collect();
    let sides: Matrix<_> = rhos.iter().map(|form| columns.iter().map(|&i| k.neg(&form[i])).collect()).collect();
    let c = k.solve(minor, &sides)?;
    for (rho, row) in rhos.iter().zip(&c) {
        if k.poly_add(rho, &k.combination(row, omegas)).iter_mut().any(|gap| k.certify_nonzero(gap)) {
            return Err(Stop::fault("the conditions on the unit-root subspace disagree"));
        }
    }
    require_isotropic(k, c)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cohomology::crystal::Crystal;
    use crate::curve::Equation;
    use crate::fields::Number;
    use crate::fields::Numbers;
    use crate::fields::{FieldPlace, HasPrecision, Qp, number_field};
    use crate::kernel::Big;
    use crate::runtime::Random;

    fn numbers(a: &[i64]) -> Vec<Number> {
        a.iter().map(|&c| c.into()).collect()
    }

    #[track_caller]
    fn assert_equal<K: LocalField>(k: &K, a: &Matrix<Element<K>>, b: &Matrix<Element<K>>, digits: i64) {
        for mut gap in k.poly_sub(&a.concat(), &b.concat()) {
            assert!(!k.certify_nonzero(&mut gap) && gap.precision() >= digits, "p = {}", k.prime());
        }
    }

    fn twist<K: LocalField, P: Place>(k: &K, model: &IntegralModel<P>) -> Twist<K> {
        Twist { f: k.embed_all(&model.f).unwrap(), h: k.embed_all(&model.h).unwrap() }
    }

    /// The fields are unramified, tame and wild, and Q_p itself.
    #[test]
    fn decimation_and_the_semilinear_frobenius_agree() {
        let (mut random, mut compared) = (Random::new(0), [0, 0]);
        let fields: [(&[i64], u64); 6] = [
            (&[1, 0, 1], 7),
            (&[1, 0, 1], 3),
            (&[-5, 0, 1], 5),
            (&[3, 3, 0, 1], 3),
            (&[3, 0, 3, 0, 1], 3),
            (&[0, 1], 3),
        ];
        for (index, (polynomial, p)) in fields.into_iter().cycle().take(90).enumerate() {
            let field = std::sync::Arc::new(number_field("a", &numbers(polynomial)).unwrap());
            let mut draw =
                || Number::algebraic(&field, (1..polynomial.len()).map(|_| random.below(19).into()).collect());
            let Ok(equation) = Equation::new(&(0..4 + index / 6 % 4).map(|_| draw()).collect::<Vec<_>>(), &[]) else {
                continue;
            };
            let crystal =
                Crystal::<FieldPlace>::new(equation.into(), FieldPlace::all_above(&field, p).unwrap().swap_remove(0))
                    .unwrap();
            if !crystal.model.is_good {
                continue;
            }
            let (digits, e) = (1 + index as i64 % 5, crystal.place.ramification_index());
            let k = crystal.place.completion::<Big>(e * (digits + 14)).unwrap();
            let decimated = by_decimation(&k, twist(&k, &crystal.model), digits).unwrap();
            assert_eq!(decimated.is_some(), crystal.is_ordinary(1).unwrap());
            if let Some(c) = &decimated {
                assert_equal(&k, c, &crystal.unit_root(&k, e * (digits + 3)).unwrap(), e * digits);
            }
            compared[usize::from(decimated.is_some())] += 1;
        }
        assert!(compared[0] > 3 && compared[1] > 30, "{compared:?}");
    }

    /// The first has no rational point of the line off its branch locus, and the last two take giant steps or windows.
    #[test]
    fn decimation_agrees_with_frobenius_over_q_p() {
        for (f, h, p) in [
            (&[1, 0, 0, 1, 0, 1][..], &[0, 1, 1][..], 2),
            (&[0, 1, 0, 0, 0, 1], &[1, 1, 0, 1], 2),
            (&[1, 0, 0, 1], &[0, 1], 2),
            (&[3, -1, 0, 0, 0, 1], &[], 3),
            (&[3, 1, 4, 1, 5, 9, 2], &[], 101),
            (&[3, 1, 4, 1, 5, 9, 2], &[], 100_003),
        ] {
            let crystal = Crystal::new(Equation::new(&numbers(f), &numbers(h)).unwrap().into(), p).unwrap();
            for digits in [1, 2, 5] {
                let k = Qp::<Big>::new(&p.into(), digits + 30);
                let (size, frobenius) = (2 * crystal.model.genus(), crystal.frobenius(&k, digits + 12).unwrap());
                let of_curve: Matrix<_> = frobenius[..size].iter().map(|row| row[..size].to_vec()).collect();
                let c = by_decimation(&k, twist(&k, &crystal.model), digits).unwrap().expect("the curve is ordinary");
                // The images of the subspace lie in it. At 2 the symplectic basis is not the lattice's.
                let image = crate::cohomology::subspace::image(
                    &k,
                    &of_curve,
                    &c.iter().map(|row| row.iter().map(|c| k.centre(c)).collect()).collect::<Vec<_>>(),
                );
                assert_equal(&k, &c, &image.unwrap(), digits);
            }
        }
    }

    /// Up to g + 1 nodes, which may be conjugate or lie at infinity, over Q_p and over unramified, tame and wild fields.
    #[test]
    fn decimation_and_the_normalisation_agree() {
        let (mut random, mut compared) = (Random::new(2), [0, 0]);
        let fields: [(&[i64], u64); 7] = [
            (&[0, 1], 3),
            (&[0, 1], 5),
            (&[0, 1], 7),
            (&[0, 1], 13),
            (&[1, 0, 1], 3),
            (&[-5, 0, 1], 5),
            (&[3, 3, 0, 1], 3),
        ];
        for (polynomial, p) in fields.into_iter().cycle().take(350) {
            let field = std::sync::Arc::new(number_field("a", &numbers(polynomial)).unwrap());
            let place = FieldPlace::all_above(&field, p).unwrap().swap_remove(0);
            let (degree, nodes) = (5 + random.below(4) as usize, 1 + random.below(4) as usize);
            let (digits, e) =
                (1 + random.below(if polynomial.len() == 2 { 9 } else { 3 }) as i64, place.ramification_index());
            let small = Numbers.power(&place.uniformiser(), &(1 + random.below(5) / 2).into());
            let mut draw = |length: usize| -> Vec<Number> {
                let mut number =
                    || Number::algebraic(&field, (1..polynomial.len()).map(|_| random.below(19).into()).collect());
                (0..length).map(|_| number()).collect()
            };
            let s = draw(nodes.min(degree / 2) + 1);
            let nodal = Numbers.poly_mul(&Numbers.poly_mul(&s, &s), &draw(degree + 3 - 2 * s.len()));
            let Ok(equation) =
                Equation::new(&Numbers.poly_add(&nodal, &Numbers.scaled(&draw(degree + 1), &small)), &[])
            else {
                continue;
            };
            let crystal = Crystal::<FieldPlace>::new(equation.clone().into(), place.clone()).unwrap();
            if crystal.model.is_good || require_may_be_ordinary(&crystal.model, &*place).is_err() {
                continue;
            }
            let k = place.completion::<Big>(e * (digits + 14)).unwrap();
            let decimated = by_decimation(&k, twist(&k, &crystal.model), digits).unwrap();
            compared[usize::from(decimated.is_some())] += 1;
            let Some(c) = decimated else {
                assert!(matches!(crystal.unit_root(&k, e * digits), Err(Error::Unsupported(_))));
                continue;
            };
            assert_equal(&k, &c, &crystal.unit_root(&k, e * digits).unwrap(), e * digits);
            if polynomial.len() == 2 {
                let rational: Vec<Number> = equation.f.iter().map(|c| c.centre().into()).collect();
                let (crystal, k) =
                    (Crystal::new(Equation::new(&rational, &[]).unwrap().into(), p).unwrap(), &k.ring.base);
                let c = by_decimation(k, twist(k, &crystal.model), digits).unwrap().unwrap();
                assert_equal(k, &c, &crystal.unit_root(k, digits).unwrap(), digits);
            }
        }
        assert!(compared[0] > 5 && compared[1] > 120, "{compared:?}");
    }

    #[test]
    fn decimation_and_tates_parameter_agree() {
        let (mut random, mut compared) = (Random::new(1), 0);
        for p in [2, 3, 5, 7].into_iter().cycle().take(400) {
            let mut draw =
                |length: usize| (0..length).map(|_| Number::from(random.below(41) as i64 - 20)).collect::<Vec<_>>();
            let Ok(equation) = Equation::new(&draw(5), &draw(3)) else { continue };
            let (model, k) = (IntegralModel::minimal(&equation, &p).unwrap(), Qp::<Big>::new(&p.into(), 60));
            if model.is_good || require_may_be_ordinary(&model, &p).is_err() {
                continue;
            }
            let digits = 1 + compared % 9;
            let c = by_decimation(&k, twist(&k, &model), digits).unwrap().unwrap();
            assert_equal(&k, &c, &vec![vec![tate::subspace(&k, &twist(&k, &model).f, None).unwrap()]], digits);
            compared += 1;
        }
        assert!(compared > 60);
    }
}
