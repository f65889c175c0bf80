//! The search for rational points, by the sieve of Stoll's `ratpoints`: for each denominator, rows of bits for the numerators
//! that pass modulo small primes are combined a word at a time.

use crate::curve::Equation;
use crate::jacobian::classes::{Abscissa, RationalPoint, binary_form};
use crate::jacobian::finite::reductions::primes_from;
use crate::runtime::{Result, threads, watch};
use rug::{Integer, Rational};
use std::sync::OnceLock;

/// The words of numerators that are sieved at once.
const CHUNK: usize = 256;
/// Whole chunks are combined until this share of their words is left; the other moduli look only at those.
const SURVIVING_WORDS: f64 = 0.02;
/// The one modulus that is not a prime.
const EVEN: usize = 64;

struct Modulus {
    m: usize,
    /// The form, and which residues are squares.
    form: Vec<usize>,
    is_square: Vec<bool>,
    /// For a prime, the x/z that pass.
    ratios: Vec<usize>,
    /// For each residue of z: word i has the x from 64i on. It is longer than its period by a chunk.
    rows: Vec<OnceLock<Vec<u64>>>,
}

impl Modulus {
    fn new(m: usize, form: &[Integer]) -> Self {
        let mut is_square = vec![false; m];
        (0..m).for_each(|y| is_square[y * y % m] = true);
        let form = form.iter().map(|c| c.mod_u(m as u32) as usize).collect();
        // Cloning an empty cell branches on its unwritten bytes, which valgrind reports.
        let rows = (0..m).map(|_| OnceLock::new()).collect();
        let mut modulus = Modulus { m, form, is_square, ratios: Vec::new(), rows };
        modulus.ratios = (0..m).filter(|&x| modulus.passes(x, 1)).collect();
        modulus
    }

    fn passes(&self, x: usize, z: usize) -> bool {
        let horner = |(value, power), c| ((value * x + c * power) % self.m, power * z % self.m);
        let is_primitive = if self.m == EVEN { (x | z) % 2 == 1 } else { x + z > 0 };
        is_primitive && self.is_square[self.form.iter().rev().fold((0, 1), horner).0]
    }

    fn density(&self) -> f64 {
        self.ratios.len() as f64 / self.m as f64
    }

    fn row(&self, z: usize, chunk: usize) -> &[u64] {
        let (m, z) = (self.m, z % self.m);
        self.rows[z].get_or_init(|| {
            let mut bits = vec![0u64; m / 64 + 3];
            let mut set = |x: usize| (x..m + 64).step_by(m).for_each(|x| bits[x / 64] |= 1 << (x % 64));
            match m != EVEN && z != 0 {
                true => self.ratios.iter().for_each(|ratio| set(ratio * z % m)),
                false => (0..m).filter(|&x| self.passes(x, z)).for_each(set),
            }
            let word = |x: usize| ((u128::from(bits[x / 64 + 1]) << 64 | u128::from(bits[x / 64])) >> (x % 64)) as u64;
            Vec::from_iter((0..m).map(|i| word(64 * i % m))).into_iter().cycle().take(m + chunk).collect()
        })
    }
}

/// The real roots at which a polynomial changes sign, between two bounds, in order.
fn sign_changes(f: &[f64], [low, high]: [f64; 2]) -> Vec<f64> {
    let derivative = Vec::from_iter(f.iter().zip(0..).skip(1).map(|(c, i)| c * f64::from(i)));
    let turns = if f.len() > 2 { sign_changes(&derivative, [low, high]) } else { Vec::new() };
    let is_negative = |x: f64| f.iter().rev().fold(0.0, |value, c| value * x + c) < 0.0;
    let bisect = |ends: &[f64]| {
        let halve = |[a, b]: [f64; 2], _| {
            if is_negative(a.midpoint(b)) == is_negative(a) { [a.midpoint(b), b] } else { [a, a.midpoint(b)] }
        };
        (is_negative(ends[0]) != is_negative(ends[1])).then(|| (0..64).fold([ends[0], ends[1]], halve)[0])
    };
    [vec![low], turns, vec![high]].concat().windows(2).filter_map(bisect).collect()
}

/// Intervals of x/z outside which the form is plainly negative.
fn real_intervals(form: &[Integer], height: f64) -> Vec<[f64; 2]> {
    let f = Vec::from_iter(form.iter().map(Integer::to_f64));
    let cuts = [vec![-height], sign_changes(&f, [-height, height]), vec![height]].concat();
    let is_negative = |x: f64| {
        let (value, size) =
            f.iter().rev().fold((0.0, 0.0), |(value, size): (f64, f64), c| (value * x + c, size * x.abs() + c.abs()));
        value < -1e-9 * size
    };
    cuts.windows(2).filter(|ends| !is_negative(ends[0].midpoint(ends[1]))).map(|ends| [ends[0], ends[1]]).collect()
}

/// In odd degree a denominator is a square times a squarefree divisor of the leading coefficient.
fn denominators(equation: &Equation, height: usize) -> Vec<usize> {
    if !equation.has_odd_degree() {
        return (1..=height).collect();
    }
    let lead = equation.f[equation.f.len() - 1].centre().numer();
    let divisors = (1..=lead.as_abs().to_usize().map_or(height, |lead| lead.min(height)))
        .filter(|&d| lead.is_divisible_u(d as u32));
    let mut all = Vec::from_iter(divisors.flat_map(|d| (1..=(height / d).isqrt()).map(move |s| d * s * s)));
    all.sort_unstable();
    all.dedup();
    all
}

struct Sieve {
    /// The most selective first.
    moduli: Vec<Modulus>,
    /// How many of them are applied to whole chunks.
    dense: usize,
    chunk: usize,
}

impl Sieve {
    fn new(form: &[Integer], candidates: f64, height: usize) -> Self {
        // Each modulus about halves them, and its tables must stay cheaper than the sieving.
        let primes =
            primes_from(3).take((1.3 * candidates.log2()) as usize).filter(|&p| (p as f64).powi(3) < 3.0 * candidates);
        let mut moduli = Vec::from_iter(primes.map(|p| p as usize).chain([EVEN]).map(|m| Modulus::new(m, form)));
        moduli.sort_by(|a, b| a.density().total_cmp(&b.density()));
        let left = moduli.iter().scan(64.0, |left, modulus| Some(std::mem::replace(left, *left * modulus.density())));
        Sieve {
            dense: left.take_while(|&left| left > SURVIVING_WORDS).count(),
            moduli,
            chunk: CHUNK.min(height / 32 + 2),
        }
    }

    /// Those between two bounds that pass with this denominator.
    fn numerators(&self, z: usize, [low, high]: [i64; 2], found: &mut Vec<i64>) -> Result<()> {
        let rows = Vec::from_iter(self.moduli.iter().map(|modulus| (modulus.m as i64, modulus.row(z, self.chunk))));
        let mut buffer = [0; CHUNK];
        for start in (low >> 6..=high >> 6).step_by(self.chunk) {
            watch::poll()?;
            let words = &mut buffer[..self.chunk.min(((high >> 6) - start + 1) as usize)];
            words.fill(u64::MAX);
            let from = |index: usize| {
                rows[..self.dense]
                    .get(index)
                    .map_or(&[u64::MAX; CHUNK][..], |(m, row)| &row[start.rem_euclid(*m) as usize..])
            };
            for index in (0..self.dense).step_by(4) {
                let [a, b, c, d] = [0, 1, 2, 3].map(|next| &from(index + next)[..words.len()]);
                (0..words.len()).for_each(|i| words[i] &= a[i] & b[i] & c[i] & d[i]);
            }
            for (index, &word) in (start..).zip(&*words).filter(|(_, word)| **word != 0) {
                let narrowed = |word: u64, (m, row): &(i64, &[u64])| {
                    Some(word & row[index.rem_euclid(*m) as usize]).filter(|&word| word != 0)
                };
                let word = rows[self.dense..].iter().try_fold(word, narrowed);
                let bits = std::iter::successors(word, |word| Some(word & (word - 1)).filter(|&rest| rest != 0));
                found.extend(
                    bits.map(|rest| 64 * index + i64::from(rest.trailing_zeros())).filter(|x| (low..=high).contains(x)),
                );
            }
        }
        Ok(())
    }
}

/// The points with y ≥ 0 whose x has terms of at most that size, the smallest first.
pub fn points(equation: &Equation, height: i64) -> Result<Vec<RationalPoint>> {
    if height == 0 {
        return Ok(Vec::new());
    }
    let form = Vec::from_iter(binary_form(equation).iter().map(|c| c.centre().numer().clone()));
    let (denominators, intervals) = (denominators(equation, height as usize), real_intervals(&form, height as f64));
    let sieve = Sieve::new(&form, 2.0 * height as f64 * denominators.len() as f64, height as usize);
    let with_denominator = |index: usize| {
        let (z, mut numerators) = (denominators[index], Vec::new());
        let is_possible = sieve.moduli.iter().all(|modulus| z % modulus.m != 0 || modulus.passes(1, 0));
        for ends in intervals.iter().filter(|_| is_possible) {
            let [low, high] = ends.map(|end| (end * z as f64) as i64);
            sieve.numerators(
                z,
                [low.saturating_sub(2).max(-height), high.saturating_add(2).min(height)],
                &mut numerators,
            )?;
        }
        numerators.sort_unstable();
        numerators.dedup();
        let lowest = numerators.into_iter().map(|x| Abscissa::from(Rational::from((x, z)))).filter(|x| x.z == z);
        Result::Ok(Vec::from_iter(lowest.filter_map(|x| RationalPoint::above(equation, &x))))
    };
    let mut found = threads::map("search", denominators.len(), with_denominator)?.concat();
    found.extend(RationalPoint::above(equation, &Abscissa::infinity()));
    found.sort_by_cached_key(|point| point.abscissa.x.clone().abs().max(point.abscissa.z.clone()));
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fields::Number;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(60))]
        #[test]
        fn the_sieve_finds_what_trying_every_fraction_finds(f in prop::collection::vec(-4..5i64, 4..8), height in 1..90i64) {
            let Ok(equation) = Equation::new(&Vec::from_iter(f.into_iter().map(Number::from)), &[]) else { return Ok(()) };
            let all = (1..=height).flat_map(|z| (-height..=height).map(move |x| Abscissa::from(Rational::from((x, z)))));
            let expected = all.chain([Abscissa::infinity()]).filter(|x| RationalPoint::above(&equation, x).is_some());
            let expected = Vec::from_iter(std::collections::BTreeSet::from_iter(expected));
            let mut found = Vec::from_iter(points(&equation, height).unwrap().into_iter().map(|point| point.abscissa));
            found.sort();
            prop_assert_eq!(found, expected);
        }
    }
}
