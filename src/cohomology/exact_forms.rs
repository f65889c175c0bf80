//! Removing exact forms. A form is numerator·dx/2y, and a primitive is y times a rational function of x.

use crate::algebra::{Field, Polynomials, Quotients};
use crate::runtime::{Step, watch};

/// The numerator of d(yG), which is 2fG′ + f′G.
fn differential<S: Field>(k: &S, f: &[S::Element], derivative: &[S::Element], g: &[S::Element]) -> Vec<S::Element> {
    k.poly_add(&k.poly_mul(f, &k.scaled(&k.derivative(g), &k.integer(2))), &k.poly_mul(derivative, g))
}

/// Lowers the degree of a numerator below deg f − 1. Returns the polynomial G of the primitive yG.
pub fn lower_degree<S: Field>(k: &S, f: &[S::Element], numerator: &mut Vec<S::Element>) -> Step<Vec<S::Element>> {
    let d = f.len() - 1;
    let (mut primitive, lead_inverse) = (Vec::new(), k.inverse(&f[d])?);
    while numerator.len() >= d {
        watch::poll()?;
        // d(y·x^m) has the numerator Σ (2m + i) f_i x^(m+i−1).
        let m = numerator.len() - d;
        let c = k.over(&k.mul(&numerator[m + d - 1], &lead_inverse), (2 * m + d) as i64)?;
        numerator.pop();
        for i in usize::from(m == 0)..d {
            numerator[m + i - 1] = k.sub(&numerator[m + i - 1], &k.mul(&c, &k.times(&f[i], (2 * m + i) as i64)));
        }
        primitive.push(c);
    }
    numerator.resize_with(d - 1, || k.zero());
    primitive.reverse();
    Ok(primitive)
}

/// Integrates numerator·π^order/denominator·dx/2y one power of π at a time.
///
/// π is monic, squarefree, prime to the denominator, and either prime to f or a factor of it.
pub struct Expansion<'a, S: Field> {
    k: &'a S,
    f: &'a [S::Element],
    derivative: Vec<S::Element>,
    pi: &'a [S::Element],
    ramified: bool,
    /// fπ′, over π if that divides f.
    leading: Vec<S::Element>,
    denominator: &'a [S::Element],
    inverse: Vec<S::Element>,
    pub numerator: Vec<S::Element>,
    pub pi_power: i64,
}

impl<'a, S: Field> Expansion<'a, S> {
    pub fn new(
        k: &'a S,
        f: &'a [S::Element],
        pi: &'a [S::Element],
        ramified: bool,
        denominator: &'a [S::Element],
    ) -> Step<Self> {
        let leading = k.poly_mul(&if ramified { k.quotient(f, pi) } else { f.to_vec() }, &k.derivative(pi));
        let inverse = k.inverse_mod(&k.poly_mul(&leading, denominator), pi)?;
        Ok(Expansion {
            k,
            f,
            derivative: k.derivative(f),
            pi,
            ramified,
            leading,
            denominator,
            inverse,
            numerator: Vec::new(),
            pi_power: 0,
        })
    }

    pub fn of(self, numerator: Vec<S::Element>, pi_power: i64) -> Self {
        Expansion { numerator, pi_power, ..self }
    }

    /// The power of π in the next term of the primitive. Away from f it must not be zero: that term is a logarithm.
    pub fn next_power(&self) -> i64 {
        self.pi_power + i64::from(!self.ramified)
    }

    /// Takes off d(y·G·π^n), with n the next power, so that the order rises by one. Returns G.
    pub fn peel(&mut self) -> Step<Vec<S::Element>> {
        watch::poll()?;
        let (k, n) = (self.k, self.next_power());
        let scale = k.inverse(&k.integer(2 * n + i64::from(self.ramified)))?;
        let g = k.scaled(&k.mul_mod(&k.remainder(&self.numerator, self.pi), &self.inverse, self.pi), &scale);
        let mut exact = differential(k, self.f, &self.derivative, &g);
        if !self.ramified {
            exact = k.poly_mul(&exact, self.pi);
        }
        exact = k.poly_add(&exact, &k.poly_mul(&self.leading, &k.scaled(&g, &k.integer(2 * n))));
        self.numerator = k.quotient(&k.poly_sub(&self.numerator, &k.poly_mul(&exact, self.denominator)), self.pi);
        self.pi_power += 1;
        Ok(g)
    }
}
