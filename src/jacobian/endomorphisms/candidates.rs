//! The matrices [A, B; 0, Aᵀ] that commute with Frobenius. They bound the symmetric endomorphisms, and the small rational ones
//! are the candidates.

use super::action::Action;
use crate::algebra::{Field, LinearAlgebra, Polynomials};
use crate::cohomology::Crystal;
use crate::curve::Equation;
use crate::fields::{Ball, LocalField, Number, Qp, least_precision};
use crate::jacobian::finite::reductions::primes_from;
use crate::jacobian::model::bad_primes;
use crate::jacobian::rational::short_fraction;
use crate::kernel::{Big, Matrix, reduced_basis};
use crate::runtime::{Random, Result, Step, watch};
use rug::Integer;
use rug::ops::Pow;
use std::sync::Arc;

/// The primes among which the one with the fewest solutions is taken, and the bits to which those are counted.
const PRIMES: usize = 8;
const COUNTING_BITS: f64 = 50.0;

/// The entries of B above its diagonal, and then those of A. For each, its places in the whole matrix with their signs.
fn unknowns(g: usize) -> Vec<[(usize, usize, i64); 2]> {
    let pairs = || (0..g * g).map(|index| (index / g, index % g));
    let mixed = pairs().filter(|(i, j)| i < j).map(|(i, j)| [(i, g + j, 1), (j, g + i, -1)]);
    mixed.chain(pairs().map(|(i, j)| [(i, j, 1), (g + j, g + i, 1)])).collect()
}

/// A basis of solutions, as far as the digits tell. There are no more than these.
fn solutions(crystal: &Crystal, bits: f64) -> Step<(Qp, Matrix<Ball>)> {
    let (p, g) = (crystal.prime(), crystal.model.genus());
    let digits = (bits / (p as f64).log2()) as i64 + 2;
    let (k, unknowns) = (Qp::<Big>::new(&p.into(), digits), unknowns(g));
    let entries = (4 * g * g * unknowns.len()) as f64;
    watch::afford("the endomorphisms", entries * (64.0 + bits / 8.0), entries * unknowns.len() as f64 * (50.0 + bits))?;
    let frobenius = crystal.frobenius::<Big>(&k, digits)?;
    let mut rows = vec![vec![k.zero(); unknowns.len()]; 4 * g * g];
    for (column, &(i, j, sign)) in
        unknowns.iter().enumerate().flat_map(|(column, places)| places.iter().map(move |place| (column, place)))
    {
        for (other, of_other) in frobenius.iter().enumerate().take(2 * g) {
            for (row, term) in [
                (i * 2 * g + other, k.times(&frobenius[j][other], sign)),
                (other * 2 * g + j, k.times(&of_other[i], -sign)),
            ] {
                rows[row][column] = k.add(&rows[row][column], &term);
            }
        }
    }
    let echelon = k.echelon_rows(rows)?;
    let solution = |free: usize| {
        let mut vector = k.resized(k.monomial(free), unknowns.len());
        echelon.iter().for_each(|(pivot, row)| vector[*pivot] = k.neg(&row[free]));
        vector
    };
    let basis =
        (0..unknowns.len()).filter(|&free| echelon.iter().all(|(pivot, _)| *pivot != free)).map(solution).collect();
    Ok((k, basis))
}

/// The solutions whose A is integral and small. Each is known by its weights on the basis, which are some entries of A; and
/// some combinations of all the entries must be small too.
fn small_solutions(k: &Qp, basis: &[Vec<Ball>], g: usize) -> Step<Vec<Action>> {
    let (first, count, mut random) = (g * (g - 1) / 2, basis.len(), Random::new(0));
    let all = basis.concat();
    let scale = -k.gauss_valuation(&all).min(0);
    let digits = least_precision(&all).min(k.digits()) + scale;
    let modulus = Integer::from(k.prime()).pow(digits.max(1) as u32);
    let entry = |i: usize| {
        Vec::from_iter(
            (0..g * g).map(|j| k.integer(if g <= 3 { i64::from(i == j) } else { random.below(3) as i64 - 1 })),
        )
    };
    let forms = Vec::from_iter((0..if g <= 3 { g * g } else { 2 * count + 2 }).map(entry));
    let residue = |a: &Ball| k.signed_integer(&k.add_error(&k.shift(a, scale), digits));
    let unit =
        |i: usize, size: &Integer| Vec::from_iter((0..count + forms.len()).map(|j| size.clone() * u32::from(i == j)));
    let mut rows =
        Vec::from_iter((0..count + forms.len()).map(|i| unit(i, &if i < count { 1.into() } else { modulus.clone() })));
    for (row, solution) in rows.iter_mut().zip(basis) {
        row.splice(count.., k.apply(&forms, &solution[first..]).iter().map(residue).collect::<Step<Vec<_>>>()?);
    }
    let power = Integer::from(k.prime()).pow(scale as u32);
    let mut actions = Vec::new();
    for short in reduced_basis(rows)? {
        let entries = k.combination(&Vec::from_iter(short[..count].iter().map(|n| k.big_integer(n))), basis);
        let fractions = entries
            .iter()
            .map(|entry| Ok(short_fraction(&residue(entry)?, &modulus).map(|r| Number::from(r / &power))));
        let is_short = short.iter().all(|n| 8 * n.significant_bits() < modulus.significant_bits());
        if let Some(entries) = fractions.collect::<Step<Option<Vec<_>>>>()?.filter(|_| is_short) {
            let mut action = Action::identity(g);
            action.holomorphic = entries[first..].chunks(g).map(<[_]>::to_vec).collect();
            for ([(i, j, _), _], entry) in unknowns(g).into_iter().zip(&entries[..first]) {
                (action.mixed[i][j - g], action.mixed[j - g][i]) = (entry.clone(), entry.clone().negated());
            }
            actions.push(action);
        }
    }
    Ok(actions)
}

/// The candidates, the smallest first, and a bound on the dimension.
pub fn from_frobenius(equation: &Arc<Equation>) -> Result<(Vec<Action>, usize)> {
    let (g, f) = (equation.genus(), &equation.f);
    let excluded = bad_primes(equation)? * f[f.len() - 1].centre().numer();
    let mut best: Option<(usize, Crystal)> = None;
    for p in primes_from(3).filter(|&p| !excluded.is_divisible(&p.into())).take(if g > 1 { PRIMES } else { 0 }) {
        let crystal = Crystal::new(equation.clone(), p)?;
        let dimension = solutions(&crystal, COUNTING_BITS)?.1.len();
        best = best.filter(|(least, _)| *least <= dimension).or(Some((dimension, crystal)));
        if dimension == 1 {
            break;
        }
    }
    let Some((dimension, crystal)) = best.filter(|(dimension, _)| *dimension > 1) else { return Ok((Vec::new(), 1)) };
    let size = f.iter().map(Number::bits).max().unwrap_or(0) as f64;
    let (k, basis) = solutions(&crystal, 100.0 + 30.0 * dimension as f64 + 8.0 * size)?;
    Ok((small_solutions(&k, &basis, g)?, dimension.min(basis.len())))
}
