//! Rational functions of x and y on a curve.

use super::equation::Equation;
use crate::algebra::Polynomials;
use crate::fields::{Number, Numbers, all_exact};
use crate::runtime::{Result, refuse};

/// (even + odd·Y)/(denominator·f^f_power). The power of f is kept apart, as f may be inexact.
#[derive(Clone, Debug)]
pub struct Function {
    pub even: Vec<Number>,
    pub odd: Vec<Number>,
    pub denominator: Vec<Number>,
    pub f_power: usize,
}

impl Function {
    pub fn polynomial(even: Vec<Number>, odd: Vec<Number>) -> Self {
        Function { even: Numbers.trimmed(even), odd: Numbers.trimmed(odd), denominator: vec![1.into()], f_power: 0 }
    }

    /// ω_i/dx = x^i/2Y.
    pub fn basis(i: usize) -> Self {
        Function { f_power: 1, ..Function::polynomial(Vec::new(), Numbers.raised(&[(1, 2).into()], i)) }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> + Clone {
        self.even.iter().chain(&self.odd).chain(&self.denominator)
    }

    /// A bound on the degrees of its polynomials.
    pub fn degree(&self, equation: &Equation) -> usize {
        self.even.len().max(self.odd.len()).max(self.denominator.len() + self.f_power * (equation.f.len() - 1)) - 1
    }

    pub fn negated(&self) -> Self {
        Function { even: Numbers.poly_neg(&self.even), odd: Numbers.poly_neg(&self.odd), ..self.clone() }
    }

    pub fn plus(&self, other: &Self, equation: &Equation) -> Self {
        let (k, f_power) = (Numbers, self.f_power.max(other.f_power));
        let alike = self.denominator == other.denominator && all_exact(&self.denominator);
        let factor = |own: &Self, other: &Self| {
            let power = k.poly_power(&equation.f, f_power - own.f_power);
            if alike { power } else { k.poly_mul(&power, &other.denominator) }
        };
        let (left, right) = (factor(self, other), factor(other, self));
        let sum = |a: &[Number], b: &[Number]| k.trimmed(k.poly_add(&k.poly_mul(a, &left), &k.poly_mul(b, &right)));
        let denominator =
            if alike { self.denominator.clone() } else { k.poly_mul(&self.denominator, &other.denominator) };
        Function { even: sum(&self.even, &other.even), odd: sum(&self.odd, &other.odd), denominator, f_power }
    }

    pub fn times(&self, other: &Self, equation: &Equation) -> Self {
        let k = Numbers;
        let squares = k.poly_mul(&k.poly_mul(&self.odd, &other.odd), &equation.f);
        Function {
            even: k.trimmed(k.poly_add(&k.poly_mul(&self.even, &other.even), &squares)),
            odd: k.trimmed(k.poly_add(&k.poly_mul(&self.even, &other.odd), &k.poly_mul(&self.odd, &other.even))),
            denominator: k.poly_mul(&self.denominator, &other.denominator),
            f_power: self.f_power + other.f_power,
        }
    }

    pub fn reciprocal(&self, equation: &Equation) -> Result<Self> {
        let k = Numbers;
        let top = k.poly_mul(&self.denominator, &k.poly_power(&equation.f, self.f_power));
        let (even, odd, denominator, f_power) = match (self.even.is_empty(), self.odd.is_empty()) {
            (true, true) => refuse!(Invalid, "the form divides by a function that is zero on the curve"),
            (false, true) => (top, Vec::new(), self.even.clone(), 0),
            (true, false) => (Vec::new(), top, self.odd.clone(), 1),
            (false, false) => {
                let norm =
                    k.poly_sub(&k.poly_power(&self.even, 2), &k.poly_mul(&k.poly_power(&self.odd, 2), &equation.f));
                (k.poly_mul(&top, &self.even), k.poly_neg(&k.poly_mul(&top, &self.odd)), k.trimmed(norm), 0)
            }
        };
        Ok(Function { even, odd, denominator, f_power })
    }
}
