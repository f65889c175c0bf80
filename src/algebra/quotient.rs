//! The algebra of polynomials modulo a monic u, which need not be a field.

use super::{Field, HANKEL_DEGREE, Hankel, Polynomials, Scratch, reversed};
use crate::kernel::{Matrix, power_by};
use crate::runtime::Step;
use rug::Integer;

pub trait Quotients: Field + Sized {
    fn mul_mod(&self, a: &[Self::Element], b: &[Self::Element], u: &[Self::Element]) -> Vec<Self::Element> {
        self.reduced(self.poly_mul(a, b), u)
    }

    fn power_mod(&self, a: &[Self::Element], n: &Integer, u: &[Self::Element]) -> Vec<Self::Element> {
        let power = power_by(&self.remainder(a, u), n, |x, y| self.mul_mod(x, y, u));
        power.unwrap_or_else(|| self.remainder(&[self.one()], u))
    }

    /// Replaces a reduced a by xa modulo u, and returns the multiple of u that was taken off.
    #[inline]
    fn step_mod(&self, a: &mut [Self::Element], u: &[Self::Element]) -> Self::Element {
        let Some(top) = a.last().cloned() else { return self.zero() };
        for i in (1..a.len()).rev() {
            a[i] = self.sub(&a[i - 1], &self.mul(&top, &u[i]));
        }
        a[0] = self.neg(&self.mul(&top, &u[0]));
        top
    }

    /// Row j holds x^j·a modulo u.
    fn multiples(&self, a: &[Self::Element], u: &[Self::Element]) -> Matrix<Self::Element> {
        let mut rows = Vec::with_capacity(u.len() - 1);
        Scratch::new(self).each_multiple(a, u, |_, row| rows.push(row.to_vec()));
        rows
    }

    /// a/b modulo u.
    fn div_mod(&self, a: &[Self::Element], b: &[Self::Element], u: &[Self::Element]) -> Step<Vec<Self::Element>> {
        Scratch::new(self).div_mod(a, b, u)
    }

    /// The matrix of the residues of x^(i+j)·a·dx/u, where that is the cheaper way to multiplication by a.
    /// The two differ by the matrix for a = 1, which is triangular about its antidiagonal of ones.
    fn hankel(&self, a: &[Self::Element], u: &[Self::Element]) -> Step<Option<Hankel<Self::Element>>> {
        let degree = u.len() - 1;
        if degree < HANKEL_DEGREE {
            return Ok(None);
        }
        let residues = self.series_div_monic(&reversed(&self.remainder(a, u)), &reversed(u), 2 * degree);
        Hankel::new(self, vec![residues], degree)
    }

    fn inverse_mod(&self, b: &[Self::Element], u: &[Self::Element]) -> Step<Vec<Self::Element>> {
        self.div_mod(&[self.one()], b, u)
    }

    /// The product of a over the roots of u.
    fn norm(&self, a: &[Self::Element], u: &[Self::Element]) -> Step<Self::Element> {
        Scratch::new(self).norm(a, u)
    }

    /// The sum of the residues of a·dx/u at the roots of u.
    fn residue_sum(&self, a: &[Self::Element], u: &[Self::Element]) -> Self::Element {
        self.remainder(a, u).pop().unwrap_or_else(|| self.zero())
    }

    /// The sum of a over the roots of u.
    fn trace(&self, a: &[Self::Element], u: &[Self::Element]) -> Self::Element {
        self.residue_sum(&self.poly_mul(a, &self.derivative(u)), u)
    }

    /// The traces of a, a², …, a^count.
    fn power_sums(&self, a: &[Self::Element], u: &[Self::Element], count: usize) -> Vec<Self::Element> {
        let mut multiple = self.derivative(u);
        let next = |_| {
            multiple = self.mul_mod(&multiple, a, u);
            self.residue_sum(&multiple, u)
        };
        (0..count).map(next).collect()
    }

    /// The monic polynomial whose n roots have the power sums s_1, …, s_n, by Newton's identities.
    fn with_power_sums(&self, sums: &[Self::Element]) -> Step<Vec<Self::Element>> {
        let mut top_down = vec![self.one()];
        for n in 1..=sums.len() as i64 {
            top_down.push(self.over(&self.dot(sums.iter().zip(top_down.iter().rev())), -n)?);
        }
        top_down.reverse();
        Ok(top_down)
    }
}

impl<S: Field> Quotients for S {}

/// That algebra as a ring of coefficients. A divisor of zero has no inverse.
pub struct Modulo<'a, S: Field> {
    pub k: &'a S,
    pub u: &'a [S::Element],
}

impl<S: Field> Field for Modulo<'_, S> {
    type Element = Vec<S::Element>;

    fn integer(&self, n: i64) -> Self::Element {
        vec![self.k.integer(n)]
    }

    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.k.poly_add(a, b)
    }

    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.k.poly_sub(a, b)
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.k.mul_mod(a, b, self.u)
    }

    fn inverse(&self, a: &Self::Element) -> Step<Self::Element> {
        self.k.inverse_mod(a, self.u)
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.iter().all(|c| self.k.is_zero(c))
    }

    fn certify_nonzero(&self, a: &mut Self::Element) -> bool {
        a.iter_mut().any(|c| self.k.certify_nonzero(c))
    }
}

impl<S: Field> Scratch<'_, S> {
    /// [`Quotients::div_mod`].
    pub fn div_mod(&self, a: &[S::Element], b: &[S::Element], u: &[S::Element]) -> Step<Vec<S::Element>> {
        let (k, degree) = (self.k, u.len() - 1);
        if degree == 1 {
            return Ok(vec![k.div(&self.norm(a, u)?, &self.norm(b, u)?)?]);
        } else if degree == 2 && k.known_valuation(&u[0]).min(k.known_valuation(&u[1])) >= 0 {
            // Times the conjugate of b over its norm, for one inversion.
            let b = self.copy(b).reduced(u);
            let conjugate = [k.sub(&b[0], &k.mul(&b[1], &u[1])), k.neg(&b[1])];
            let norm = k.add(&k.mul(&b[0], &conjugate[0]), &k.mul(&k.mul(&b[1], &b[1]), &u[0]));
            return Ok(self.product(a, &conjugate).reduced(u).scaled(&k.inverse(&norm)?).keep());
        }
        let a = self.copy(a).reduced(u);
        let Some(system) = k.hankel(b, u)? else {
            let (mut system, mut quotient) = (self.system(degree, degree + 1), Vec::new());
            self.each_multiple(b, u, |j, column| system.set_column(j, 0, column));
            system.set_column(degree, 0, &a);
            system.triangulate(k, degree)?;
            system.back_substitute(k, Some(degree), &[], &mut quotient);
            return Ok(quotient);
        };
        let inverse = system.dual_vector(k)?;
        let quotient = k.mul_mod(&a, &inverse, u);
        if inverse.iter().all(|c| k.known_valuation(c) >= 0) {
            return Ok(quotient);
        }
        // A denominator costs the product its digits twice, and a correction only once.
        let guess: Vec<_> = quotient.iter().map(|c| k.centre(c)).collect();
        let mut residual = k.poly_sub(&a, &k.mul_mod(b, &guess, u));
        residual.iter_mut().for_each(|c| _ = k.certify_nonzero(c));
        Ok(k.poly_add(&guess, &k.mul_mod(&residual, &inverse, u)))
    }

    /// [`Quotients::norm`].
    pub fn norm(&self, a: &[S::Element], u: &[S::Element]) -> Step<S::Element> {
        let (k, degree) = (self.k, u.len() - 1);
        if degree == 1 {
            return Ok(k.evaluate(a, &k.neg(&u[0])));
        } else if let Some(system) = k.hankel(a, u)? {
            return Ok(k.times(&system.determinant(k)?, if degree % 4 < 2 { 1 } else { -1 }));
        }
        let mut system = self.system(degree, degree);
        self.each_multiple(a, u, |j, row| system.set_row(j, row));
        system.determinant(k)
    }

    /// Shows `visit` each j below the degree of u, with x^j·a modulo u.
    fn each_multiple(&self, a: &[S::Element], u: &[S::Element], mut visit: impl FnMut(usize, &[S::Element])) {
        let mut multiple = self.copy(a).reduced(u);
        for j in 0..u.len() - 1 {
            if j > 0 {
                self.k.step_mod(&mut multiple, u);
            }
            visit(j, &multiple);
        }
    }
}
