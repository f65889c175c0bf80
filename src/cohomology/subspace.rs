//! The complement W of the holomorphic forms, as the matrix c with W = span(ρ_j + Σ_k c_jk ω_k).

use super::basis::coordinates;
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials, transposed};
use crate::curve::equation::genus;
use crate::curve::{Change, Equation};
use crate::fields::{FiniteField, LocalField, Number, Numbers};
use crate::kernel::{Matrix, valuation};
use crate::runtime::{Error, Result, Step, refuse};

#[derive(Clone, Debug, PartialEq)]
pub enum Subspace {
    UnitRoot,
    /// The matrix c, in the user's model.
    Given(Matrix<Number>),
    /// Of a Tate curve, for the given log p.
    Schneider(Number),
}

impl Subspace {
    pub fn algebraic(equation: &Equation) -> Self {
        Subspace::Given(vec![vec![Number::default(); equation.genus()]; equation.genus()])
    }

    /// The span of rows in the basis ω_i.
    pub fn spanned_by(equation: &Equation, rows: &[Vec<Number>]) -> Result<Self> {
        let (g, size) = (equation.genus(), equation.f.len() - 2);
        if rows.len() != g || rows.iter().any(|row| row.len() != size) {
            refuse!(
                Invalid,
                "a complement of the holomorphic forms needs {g} rows of {size} entries, one for each x^i dx/2y"
            );
        }
        let rows = rows.iter().map(|row| coordinates(&Numbers, &equation.f, row)).collect::<Step<Matrix<_>>>()?;
        if let Some(index) = rows.iter().position(|row| !row[2 * g..].iter().all(Number::may_be_zero)) {
            refuse!(
                Invalid,
                "row {} of the subspace has residues at infinity; give forms of the second kind",
                index + 1
            );
        }
        match matrix_of_span(&Numbers, &rows) {
            Err(stop) if stop.is_singular() => refuse!(
                Invalid,
                "the rows do not span a complement of the holomorphic forms; their last {g} columns must be independent"
            ),
            c => Ok(Subspace::Given(c?)),
        }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        let rows = if let Subspace::Given(c) = self { &c[..] } else { &[] };
        rows.iter().flatten().chain(if let Subspace::Schneider(log_p) = self { Some(log_p) } else { None })
    }
}

/// The matrix c of the span of g rows in the symplectic basis.
fn matrix_of_span<S: Field>(k: &S, rows: &[Vec<S::Element>]) -> Step<Matrix<S::Element>> {
    let g = rows.len();
    let along_rho = rows.iter().map(|row| row[g..2 * g].to_vec()).collect();
    Ok(transposed(&k.solve(along_rho, &transposed(rows)[..g])?))
}

/// The unit-root subspace at an ordinary prime, from Frobenius in the symplectic basis.
///
/// The q-power Frobenius is [qA, B; qC, D] with D invertible, so it acts on integral c as a contraction by q. Its n-th
/// power therefore takes the span of the ρ_j to within q^n of the fixed point.
pub fn unit_root<K: LocalField>(k: &K, frobenius: &[Poly<K>], digits: i64) -> Step<Matrix<Element<K>>> {
    let (g, mut power) = (frobenius.len() / 2, frobenius.to_vec());
    let mut contractions = k.ramification_index() * valuation(&k.residue_field().size(), k.residue_characteristic());
    while contractions < digits {
        (power, contractions) = (k.matrix_mul(&power, &power)?, 2 * contractions);
    }
    let c: Matrix<_> =
        matrix_of_span(k, &transposed(&power)[g..])?.iter().map(|row| k.add_error_to_all(row, contractions)).collect();
    require_isotropic(k, c)
}

/// A free check of a unit-root subspace.
pub fn require_isotropic<K: LocalField>(k: &K, c: Matrix<Element<K>>) -> Step<Matrix<Element<K>>> {
    if (0..c.len()).any(|i| (0..i).any(|j| k.certify_nonzero(&mut k.sub(&c[i][j], &c[j][i])))) {
        return Err(Error::Internal("the unit-root subspace is not isotropic".into()).into());
    }
    Ok(c)
}

/// The matrix c of the image of a subspace under a map, in symplectic bases.
pub fn image<S: Field>(k: &S, map: &[Poly<S>], c: &[Poly<S>]) -> Step<Matrix<S::Element>> {
    let row = |(j, c): (usize, &Poly<S>)| k.apply(map, &[&c[..], &k.monomial(j)].concat());
    matrix_of_span(k, &c.iter().enumerate().map(row).collect::<Vec<_>>())
}

/// Klein's polar form Σ x^i z^i (2f_2i + f_(2i+1)(x + z)), as a matrix of coefficients.
fn polar<S: Field>(k: &S, f: &[S::Element]) -> Matrix<S::Element> {
    let entry = |i: usize, j: usize| k.times(&k.coefficient(f, i + j), [2, 1].get(i.abs_diff(j)).copied().unwrap_or(0));
    (0..genus(f) + 2).map(|i| (0..genus(f) + 2).map(|j| entry(i, j)).collect()).collect()
}

/// The matrix c of the same subspace in another model.
///
/// The subspace belongs to the bidifferential (polar + (x − z)²·c(x, z))·dx·dz/(4yw(x − z)²), which does not
/// depend on the model. So its numerator moves as a form of degree g + 1 in each variable.
pub fn transported<S: Field>(
    k: &S,
    f: &[S::Element],
    c: &[Vec<S::Element>],
    change: &Change<S::Element>,
) -> Step<Matrix<S::Element>> {
    let g = genus(f);
    let at = |c: &[Vec<S::Element>], i: usize, j: usize| {
        c.get(i).and_then(|row| row.get(j)).cloned().unwrap_or_else(|| k.zero())
    };
    // Of (x − z)²·c, the terms of x^i z^j that come from the rows before i.
    let earlier = |c: &[Vec<S::Element>], i: usize, j: usize| {
        k.sub(&at(c, i.wrapping_sub(2), j), &k.times(&at(c, i.wrapping_sub(1), j.wrapping_sub(1)), 2))
    };
    let mut numerator = polar(k, f);
    for (i, row) in numerator.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry = k.add(entry, &k.add(&earlier(c, i, j), &at(c, i, j.wrapping_sub(2))));
        }
    }
    let powers: Matrix<_> =
        (0..g + 2).map(|i| k.scaled(&change.form(k, &k.monomial(i), g + 1), &change.y_scale)).collect();
    let moved = k.matrix_mul(&transposed(&powers), &k.matrix_mul(&numerator, &powers)?)?;
    let (polar, mut result) = (polar(k, &change.equation(k, f)), Vec::with_capacity(g));
    for i in 0..g {
        let row = (2..g + 2).map(|j| k.sub(&k.sub(&moved[i][j], &polar[i][j]), &earlier(&result, i, j))).collect();
        result.push(row);
    }
    Ok(result)
}

pub fn not_ordinary(place: &impl std::fmt::Display) -> Error {
    Error::Unsupported(format!(
        "the curve is not ordinary at {place}, so it has no unit-root subspace; set the option subspace to algebraic, or a matrix"
    ))
}
