//! The involutions over Q other than the hyperelliptic one, each with its two quotients.

use crate::algebra::{Field, LinearAlgebra, Polynomials};
use crate::curve::Equation;
use crate::fields::{Number, Numbers, cleared, primitive_part};
use crate::jacobian::classes::{Abscissa, Cover, binary_form};
use crate::jacobian::rational::rational_roots;
use crate::kernel::exact_root;
use crate::runtime::{Result, Step, watch};
use rug::{Integer, Rational};

/// For each pair σ, σι of such involutions, the maps onto the two quotients. They share the coordinate u.
pub fn quotients(equation: &Equation) -> Result<Vec<[Cover; 2]>> {
    let mut found = Vec::new();
    for fixed in if equation.genus() > 1 { fixed_forms(&binary_form(equation))? } else { Vec::new() } {
        let Some(([top, bottom], weights)) = invariants(&cleared(&fixed).0, equation.genus())? else { continue };
        let [first, second] = weights.map(|weight| onto_quotient(equation, &top, &bottom, weight));
        found.extend(first?.zip(second?).map(<[Cover; 2]>::from));
    }
    Ok(found)
}

/// Quadratic forms, among which is that of the fixed points of each involution of the line that pairs off the roots of f.
///
/// One that fixes infinity is the reflection in the mean of the roots. Any other is x ↦ c + d/(x − c), and then the
/// Taylor coefficients at c have f_(g+1−n) = f_(g+1+n)·dⁿ. Eliminating d with n = 1 leaves a polynomial in c.
fn fixed_forms(f: &[Number]) -> Step<Vec<Vec<Number>>> {
    let (k, degree, middle, mut forms) = (Numbers, f.len() - 1, f.len() / 2, Vec::new());
    forms.push(vec![f[degree - 1].clone(), k.times(&f[degree], degree as i64), 0.into()]);
    forms.retain(|form| !k.is_zero(&form[1]));
    let mut taylor = vec![f.to_vec()];
    for i in 1..=degree {
        taylor.push(k.scaled(&k.derivative(&taylor[i - 1]), &(1, i).into()));
    }
    let side = |a: usize, b: usize, n: usize| k.poly_mul(&taylor[a], &k.poly_power(&taylor[b], n));
    let condition = |n| k.trimmed(k.poly_sub(&side(middle - n, middle + 1, n), &side(middle + n, middle - 1, n)));
    let Some(condition) = (2..=middle).map(condition).find(|condition| !condition.is_empty()) else { return Ok(forms) };
    for c in rational_roots(&condition)? {
        watch::poll()?;
        let at = |i: usize| k.evaluate(&taylor[i], &(&c).into()).centre().to_rational();
        let Some(n) = (1..=middle).find(|&n| !at(middle + n).is_zero()) else { continue };
        let root = exact_root(&(at(middle - n) / at(middle + n)), n as u32).filter(|d| !d.is_zero());
        for d in root.into_iter().flat_map(|d| [d.clone(), -d]) {
            forms.push(vec![(c.clone().square() - d).into(), (c.clone() * -2i32).into(), 1.into()]);
        }
    }
    Ok(forms)
}

type TwoForms = [Vec<Number>; 2];

/// From the primitive form of the fixed points: the quadratic forms A and B of an invariant coordinate, and the two
/// weights M. In even genus the involution lifts over Q only if its fixed points are rational.
fn invariants(fixed: &[Number], genus: usize) -> Step<Option<(TwoForms, TwoForms)>> {
    let k = Numbers;
    if genus.is_multiple_of(2) {
        let linear = |root: Abscissa| vec![Number::from(-root.x), root.z.into()];
        let Ok([first, second]) =
            TwoForms::try_from(Abscissa::roots_of(fixed)?.into_iter().map(linear).collect::<Vec<_>>())
        else {
            return Ok(None);
        };
        return Ok(Some(([k.poly_mul(&first, &first), k.poly_mul(&second, &second)], [second, first])));
    }
    // The invariant forms are those apolar to the fixed one. These two are a basis of the integral ones.
    let apolar = primitive_part(&[k.times(&fixed[2], 2), k.neg(&fixed[1]), k.times(&fixed[0], 2)]).0;
    let (common, s, t) = apolar[0].clone().extended_gcd(apolar[1].clone(), Integer::new());
    if common.is_zero() {
        return Ok(None);
    }
    let first = [-apolar[1].clone() / &common, apolar[0].clone() / &common, Integer::new()];
    let second = [s * &apolar[2], t * &apolar[2], -common];
    Ok(Some(([first, second].map(|form| form.map(Number::from).into()), [vec![1.into()], fixed.to_vec()])))
}

/// The cover with that weight, if M²·f is a form in A and B.
fn onto_quotient(equation: &Equation, top: &[Number], bottom: &[Number], weight: Vec<Number>) -> Result<Option<Cover>> {
    let k = Numbers;
    let form = k.poly_mul(&binary_form(equation), &k.poly_mul(&weight, &weight));
    let (degree, mut nodes, mut values) = (form.len() / 2, Vec::<Number>::new(), Vec::new());
    for x in (0..).map(|x: i64| Abscissa::from(Rational::from(x))) {
        let below = Number::from(x.on(bottom));
        let Ok(u) = k.div(&x.on(top).into(), &below) else { continue };
        if nodes.len() > degree {
            break;
        } else if !nodes.contains(&u) {
            nodes.push(u);
            values.push(k.div(&x.on(&form).into(), &k.power(&below, &degree.into()))?);
        }
    }
    let powers = nodes.iter().map(|u| (0..=degree).map(|i| k.power(u, &i.into())).collect()).collect();
    let image = k.solve_one(powers, values)?;
    if k.homogeneous(&image, degree, top, bottom) != form {
        return Ok(None);
    }
    Ok(Some(Cover { target: Equation::new(&image, &[])?.into(), top: top.to_vec(), bottom: bottom.to_vec(), weight }))
}
