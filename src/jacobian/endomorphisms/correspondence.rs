//! A correspondence P ↦ E_P on the curve, checked exactly. P = (t, y), and the x of E_P are the roots of U(x, t).
//!
//! Let a_j(t)·dt/2y be the image of ω_j, and M the polynomial part of U·Σ a_j/x^(j+1). The y of E_P are then −y·U_t/M. If those
//! points lie on the curve, the trace of ω_j over them is that image, so the one identity proves the matrix A too.

use super::action::Action;
use crate::algebra::{Euclid, Field, Polynomials, Quotients, transposed};
use crate::curve::{Equation, Piece};
use crate::fields::{Number, Numbers};
use crate::kernel::Matrix;
use crate::runtime::{Step, watch};
use std::sync::Arc;

/// A polynomial in x whose coefficients are polynomials in t.
type Bivariate = Matrix<Number>;

/// The integers t that are tried before E_P is taken to be degenerate for all.
const TRIALS: i64 = 40;

#[derive(Clone)]
pub struct Correspondence {
    pub equation: Arc<Equation>,
    /// U.
    pub polynomial: Bivariate,
    /// Its A is proved here.
    pub action: Action,
    /// U_t and M.
    derivative: Bivariate,
    weight: Bivariate,
}

/// E_P at one t: the pair (u, y·v), and the s with s·dt/2y = dx/2y on it.
pub struct Image {
    pub piece: Piece,
    pub speed: Vec<Number>,
}

fn product(a: &Bivariate, b: &Bivariate) -> Step<Bivariate> {
    let mut sum = vec![Vec::new(); a.len() + b.len() - 1];
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        watch::poll()?;
        sum[i + j] = Numbers.plus(std::mem::take(&mut sum[i + j]), &Numbers.poly_mul(&a[i], &b[j]));
    }
    Ok(sum)
}

/// Whether b divides a in Q[t][x].
fn divides(b: &Bivariate, mut a: Bivariate) -> Step<bool> {
    let (k, lead) = (Numbers, &b[b.len() - 1]);
    let (monic, scale) = (k.monic(lead)?, k.inverse(&lead[lead.len() - 1])?);
    for shift in (0..(a.len() + 1).saturating_sub(b.len())).rev() {
        watch::poll()?;
        let times = k.scaled(&k.quotient(&a[shift + b.len() - 1], &monic), &scale);
        a[shift..].iter_mut().zip(b).for_each(|(a, b)| *a = k.poly_sub(a, &k.poly_mul(&times, b)));
    }
    Ok(a.iter().flatten().all(|c| k.is_zero(c)))
}

impl Correspondence {
    /// None unless it is one, with that matrix A, and its general E_P has g different x.
    pub fn checked(equation: &Arc<Equation>, polynomial: Bivariate, action: Action) -> Step<Option<Self>> {
        let (k, g, f) = (Numbers, equation.genus(), &equation.f);
        let polynomial = Vec::from_iter(polynomial.into_iter().map(|c| k.trimmed(c)));
        if polynomial[g].is_empty() {
            return Ok(None);
        }
        let images = Vec::from_iter(transposed(&action.holomorphic).into_iter().rev());
        let weight = product(&polynomial, &images)?.split_off(g);
        let derivative = Vec::from_iter(polynomial.iter().map(|c| k.derivative(c)));
        let mut residual = product(&product(&weight, &weight)?, &f.iter().map(|c| vec![c.clone()]).collect())?;
        residual
            .iter_mut()
            .zip(product(&derivative, &derivative)?)
            .for_each(|(own, square)| *own = k.poly_sub(own, &k.poly_mul(&square, f)));
        let is_on_curve = divides(&polynomial, residual)?;
        let correspondence = Correspondence { equation: equation.clone(), polynomial, action, derivative, weight };
        for t in (0..TRIALS).filter(|_| is_on_curve) {
            if correspondence.at(&t.into())?.is_some() {
                return Ok(Some(correspondence));
            }
        }
        Ok(None)
    }

    /// None at the finitely many t where P is a Weierstrass point, or E_P has a point that is one, is multiple, lies at infinity,
    /// or has the x of P.
    pub fn at(&self, t: &Number) -> Step<Option<Image>> {
        let (k, f) = (Numbers, &self.equation.f);
        let [u, derivative, weight] = [&self.polynomial, &self.derivative, &self.weight]
            .map(|a| Vec::from_iter(a.iter().map(|c| k.evaluate(c, t))));
        if [&u[u.len() - 1], &k.evaluate(&u, t), &k.evaluate(f, t)].iter().any(|value| k.is_zero(value)) {
            return Ok(None);
        }
        let (slope, u) = (k.derivative(&u), k.monic(&u)?);
        if !(k.coprime(&u, &slope)? && k.coprime(&u, &weight)? && k.coprime(&u, f)?) {
            return Ok(None);
        }
        let (v, speed) = (k.poly_neg(&k.div_mod(&derivative, &weight, &u)?), k.div_mod(&weight, &slope, &u)?);
        Ok(Some(Image { piece: Piece { u, v }, speed }))
    }

    /// U(t, t), whose roots are where E_P meets P or ιP.
    pub fn diagonal(&self) -> Vec<Number> {
        Numbers
            .trimmed(self.polynomial.iter().rev().fold(Vec::new(), |sum, c| Numbers.plus(Numbers.raised(&sum, 1), c)))
    }

    /// The traces of x^j·s for j ≤ 2g, each times the (g + 1)-th power of the leading coefficient of U; and that power.
    pub fn traces(&self) -> Step<(Bivariate, Vec<Number>)> {
        let (k, g) = (Numbers, self.equation.genus());
        let (lead, mut traces) = (&self.polynomial[g], transposed(&self.action.holomorphic));
        for first in 0..=g {
            watch::poll()?;
            let next = traces[first..]
                .iter()
                .zip(&self.polynomial)
                .fold(Vec::new(), |sum, (a, c)| k.minus(sum, &k.poly_mul(a, c)));
            traces.iter_mut().for_each(|a| *a = k.poly_mul(a, lead));
            traces.push(next);
        }
        Ok((traces, k.poly_power(lead, g + 1)))
    }
}
