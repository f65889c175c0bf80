//! The search for pairs of conjugate points.

use crate::algebra::{Field, Polynomials, Quotients};
use crate::curve::{Equation, Piece, Summand};
use crate::fields::{Number, Numbers};
use crate::jacobian::classes::binary_form;
use crate::kernel::{Matrix, exact_root};
use crate::runtime::{Result, Step, threads, watch};
use rug::Integer;

/// A candidate is tested exactly only if it passes modulo these.
const MODULI: [usize; 16] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59];

/// The form modulo one of them.
struct Filter {
    modulus: usize,
    form: Vec<usize>,
    /// Bit n is set if n is a square.
    squares: u64,
}

impl Filter {
    /// A small search does not repay the larger ones.
    fn all(equation: &Equation, candidates: i64) -> Vec<Filter> {
        let form = binary_form(equation);
        let one = |&modulus: &usize| Filter {
            modulus,
            form: form.iter().map(|c| c.centre().numer().mod_u(modulus as u32) as usize).collect(),
            squares: (0..modulus).fold(0, |bits, n| bits | 1 << (n * n % modulus)),
        };
        MODULI.iter().take(candidates.max(1).ilog2() as usize).map(one).collect()
    }

    fn is_square(&self, n: usize) -> bool {
        self.squares >> (n % self.modulus) & 1 == 1
    }

    /// The pattern of bits, repeated, of the n for which n/scale passes. All pass if the scale is zero.
    fn pattern(&self, scale: usize, passes: impl Fn(usize) -> bool) -> u128 {
        let (m, scale) = (self.modulus, scale % self.modulus);
        let once = (0..m).fold(0, |bits, ratio| bits | u128::from(passes(ratio)) << (ratio * scale % m));
        if scale == 0 { u128::MAX } else { (0..128).step_by(m).fold(0, |bits, shift| bits | once << shift) }
    }
}

/// The n of at most that size whose bit is set in each pattern. They are tried 64 at a time.
fn survivors(patterns: impl Iterator<Item = (usize, u128)>, height: i64) -> Vec<i64> {
    let mut words = vec![u64::MAX; height as usize / 32 + 1];
    for (modulus, pattern) in patterns {
        let (mut offset, step) = ((-height).rem_euclid(modulus as i64) as usize, 64 % modulus);
        for word in &mut words {
            *word &= (pattern >> offset) as u64;
            offset = (offset + step).min((offset + step).wrapping_sub(modulus));
        }
    }
    let bits = |(index, word): (i64, u64)| {
        (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * index + bit - height)
    };
    (0..).zip(words).filter(|&(_, word)| word != 0).flat_map(bits).filter(|&n| n <= height).collect()
}

fn are_coprime(numbers: &[i64]) -> bool {
    numbers.iter().fold(Integer::new(), |common, &n| common.gcd(&n.into())) == 1
}

/// The pairs of conjugate points above the roots of ax² + bx + c, with terms of at most that size.
pub fn conjugate_pairs(equation: &Equation, height: i64) -> Result<Vec<Summand>> {
    // At a root of x² + bx + c the form is some rx + s, whose norm must be a square.
    let table = |filter: &Filter| -> Matrix<bool> {
        let m = filter.modulus;
        let passes = |b: usize, c: usize| {
            let (r, s) =
                filter.form.iter().rev().fold((0, 0), |(r, s), next| ((s + (m - b) * r) % m, (next + (m - c) * r) % m));
            filter.is_square((s + (m - b) * r) * s + c * r * r)
        };
        (0..m).map(|b| (0..m).map(|c| passes(b, c)).collect()).collect()
    };
    let (form, filters) = (binary_form(equation), Filter::all(equation, 4 * height.pow(3)));
    let tables: Vec<_> = filters.iter().map(table).collect();
    let with_lead = |a: i64| {
        let by_b = |(filter, table): (&Filter, &Matrix<bool>)| {
            let mut patterns = vec![u128::MAX; filter.modulus];
            for (ratio, row) in table.iter().enumerate() {
                patterns[ratio * a as usize % filter.modulus] = filter.pattern(a as usize, |c| row[c]);
            }
            patterns
        };
        let (patterns, mut found): (Matrix<u128>, _) = (filters.iter().zip(&tables).map(by_b).collect(), Vec::new());
        for b in -height..=height {
            watch::poll()?;
            for c in
                survivors(patterns.iter().map(|row| (row.len(), row[b.rem_euclid(row.len() as i64) as usize])), height)
            {
                let is_irreducible = || !Integer::from(b * b - 4 * a * c).is_perfect_square();
                if has_square_norm(&form, [a, b, c]) && is_irreducible() && are_coprime(&[a, b, c]) {
                    let (u, size) = (vec![Number::from((c, a)), (b, a).into(), 1.into()], a.max(b.abs()).max(c.abs()));
                    found.extend(square_root(&equation.f, &u)?.map(|v| (size, Summand::Affine(Piece { u, v }))));
                }
            }
        }
        Step::Ok(found)
    };
    let mut found = threads::map("search", height as usize, |a| with_lead(a as i64 + 1))?.concat();
    found.sort_by_key(|(size, _)| *size);
    Ok(found.into_iter().map(|(_, summand)| summand).collect())
}

/// The same test over Z, where a power of a times the form is rx + s.
fn has_square_norm(form: &[Number], [a, b, c]: [i64; 3]) -> bool {
    let horner = |(r, s, power): (Integer, Integer, Integer), next: &Number| {
        (s * a - r.clone() * b, next.centre().numer() * power.clone() - r * c, power * a)
    };
    let (r, s, _) = form.iter().rev().fold((0.into(), 0.into(), 1.into()), horner);
    (((s.clone() * a - r.clone() * b) * s + r.square() * c) * a).is_perfect_square()
}

/// An irrational square root β of f modulo an irreducible quadratic u, or a rational one that is not zero.
///
/// With n the norm of β, its trace t has t² = Tr f + 2n, and tβ = f + n. If t = 0, then β is a multiple of u′.
fn square_root(f: &[Number], u: &[Number]) -> Step<Option<Vec<Number>>> {
    let (k, f) = (Numbers, Numbers.remainder(f, u));
    let root = |a: &Number| a.centre().lend(|a| exact_root(a, 2)).filter(|root| !root.is_zero()).map(Number::from);
    let Some(norm) = root(&k.norm(&f, u)?) else { return Ok(None) };
    for norm in [k.neg(&norm), norm] {
        if let Some(trace) = root(&k.add(&k.trace(&f, u), &k.times(&norm, 2))) {
            return Ok(Some(k.scaled(&k.poly_add(&f, &[norm]), &k.inverse(&trace)?)));
        }
    }
    let slope = k.derivative(u);
    let ratio = k.div(&f[0], &k.mul_mod(&slope, &slope, u)[0])?;
    Ok(root(&ratio).filter(|_| k.is_zero(&f[1])).map(|scale| k.scaled(&slope, &scale)))
}
