//! The functionals of the ω_i themselves, by raising the power of f in the test forms one step at a time.
//!
//! With f made monic, write λ(N) for the coefficient of 1/x in N·f^(μ/2)·G, where G = −½∫ω without its logarithm, and
//! ρ(N) for that in N·f^(μ/2). One step takes λ(N) to λ(Nf), and ρ likewise. The degree of Nf is lowered by exact forms
//! d(E·f^(μ/2+1)), on which ρ is 0, and λ is −½·ρ(Ef/x) times the coefficient of dx/x in ω. In odd degree ρ is 0.

use crate::algebra::{Field, Poly};
use crate::cohomology::frobenius::kedlaya::lowering_loss;
use crate::cohomology::frobenius::series::PowerCoefficients;
use crate::fields::{LocalField, Qp};
use crate::kernel::{Big, Matrix, Ring, Run, Steps, Transfer};
use crate::runtime::Step;
use rug::Integer;
use rug::ops::Pow;

/// The source is ρ(x^k) for −1 ≤ k < d − 1. The feeds are the columns of the map on λ, and last what ρ adds to λ.
struct Raising<'a> {
    /// A multiple of f, with its coefficients reversed.
    s: &'a [Integer],
}

impl Raising<'_> {
    /// N = remainder + 2·d(E·f^(μ/2+1))/(f^(μ/2)·dx) for the given N, whose coefficients allow the divisions.
    /// Returns the remainder and E.
    fn lowered(&self, mut n: Vec<Integer>, mu: i64) -> (Vec<Integer>, Vec<Integer>) {
        let (d, mut exact) = (self.s.len() - 1, vec![Integer::new(); self.s.len() - 1]);
        for j in (0..n.len() + 1 - d).rev() {
            let weight = |i: usize| Integer::from(&self.s[d - i] * (2 * j as i64 + (mu + 2) * i as i64));
            exact[j] = n.pop().unwrap_or_default().div_exact(&weight(d));
            (usize::from(j == 0)..d).for_each(|i| n[j + i - 1] -= &exact[j] * weight(i));
        }
        (n, exact)
    }
}

impl Steps for Raising<'_> {
    fn step(&self, index: usize) -> Transfer {
        let (d, mu, lead) = (self.s.len() - 1, 2 * index as i64 - 1, &self.s[0]);
        let divisors: Integer = (0..d as i64).map(|j| Integer::from(lead * (2 * j + (mu + 2) * d as i64))).product();
        let f: Vec<Integer> = self.s.iter().rev().map(|c| Integer::from(c * &divisors)).collect();
        let raised = |k: usize| self.lowered([vec![Integer::new(); k], f.clone()].concat(), mu);
        let (carry, exact): (Matrix<Integer>, Matrix<Integer>) = (0..d - 1).map(raised).unzip();
        let denominator = Integer::from(&divisors * lead);
        if d % 2 == 1 {
            return Transfer { source: Vec::new(), carry, feeds: vec![vec![Vec::new(); d - 1]; d], denominator };
        }
        let rows = std::iter::once((f[0].clone(), self.lowered(f[1..].to_vec(), mu).0));
        let rows = rows.chain(carry.iter().map(|row| (Integer::new(), row.clone())));
        let source: Matrix<Integer> = rows.map(|(pole, rest)| [vec![pole], rest].concat()).collect();
        // ρ(Ef/x) is read after the step, so it has the denominator twice.
        let constant_term = |e: &Vec<Integer>| {
            let entry = |j: usize| -Integer::from(Integer::dot(e.iter().zip(source.iter().map(|row| &row[j])))) * lead;
            (0..d).map(entry).collect()
        };
        let mut feeds = vec![vec![vec![Integer::new(); d]; d - 1]; d - 1];
        feeds.push(exact.iter().map(constant_term).collect());
        let twice = |a: &Matrix<Integer>| {
            a.iter().map(|row| row.iter().map(|c| Integer::from(c * &denominator)).collect()).collect()
        };
        Transfer { source: twice(&source), carry: twice(&carry), feeds, denominator: denominator.clone().square() }
    }
}

pub struct Raised<R: Ring> {
    /// Row k holds λ(x^k) for each ω_i.
    pub rows: Vec<Poly<Qp<R>>>,
    /// The ρ(x^k), in even degree.
    pub own: Poly<Qp<R>>,
}

/// From the rows for μ = −1 and the coefficients of dx/x in the ω_i, those for μ = 2·`steps` − 1.
///
/// Nothing is lost but [`lowering_loss`] for an error in λ or ρ, however many steps follow it: their product lowers
/// the degree once to find E, and once more to evaluate ρ(Ef/x). Each time integrates a principal part at infinity.
pub fn raise<R: Ring>(
    k: &Qp<R>,
    s: &[Integer],
    (rows, residues): (&[Poly<Qp<R>>], &Poly<Qp<R>>),
    steps: i64,
) -> Step<Raised<R>> {
    let (d, p) = (s.len() - 1, k.prime());
    let loss = lowering_loss(p, d as i64 * (2 * steps + 1));
    let scale = Integer::from(p).pow(loss as u32);
    let wide = Big::new(k.ring.base(), k.digits() + 2 * loss);
    let mut start = Vec::new();
    if d % 2 == 0 {
        let mut series = PowerCoefficients::new(&wide, s, -1)?;
        series.advance(d as u64 / 2 - 1, |_, _| Ok(()))?;
        start = series.window.into_iter().map(|c| c * &scale).collect();
    }
    let column = |j: usize| (0..d - 1).map(|i| if i == j { scale.clone() } else { Integer::new() }).collect();
    let mut run = Run::new(k.ring.base(), wide.digits(), start, (0..d).map(column).collect());
    run.advance("Frobenius", &Raising { s }, steps as usize, true)?;
    let (own, columns) = run.finish()?;
    let ball = |c: &Integer| k.add_error(&k.shift(&k.big_integer(c), -loss), k.digits());
    let row = |index: usize| {
        let weights: Poly<Qp<R>> = columns.iter().map(|column| ball(&column[index])).collect();
        let entry = |i: usize| k.dot(weights.iter().zip(rows.iter().chain([residues]).map(|row| &row[i])));
        (0..d - 1).map(entry).collect()
    };
    Ok(Raised { rows: (0..d - 1).map(row).collect(), own: own.iter().skip(1).map(ball).collect() })
}
