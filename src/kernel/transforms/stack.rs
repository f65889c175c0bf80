//! Cyclic convolutions of one size, modulo several primes q with the product P.

use super::fourier::{Fourier, prime};
use super::lanes::{LANES, Lanes, vectorised};
use crate::kernel::{inverse_mod, nearest_word, remainder};
use crate::runtime::watch;
use rug::Integer;
use std::ops::Range;

/// The transforms of one factor, for one group of primes after another.
#[derive(Default)]
pub struct Spectra(Vec<Lanes>);

/// Coefficients x with |x| < P/4, each as Σ y_q·P/q − nP with 0 < y_q < 2q. So n is the integer nearest to Σ y_q/q, and
/// floating point finds it with a margin of ¼. The memory serves one product after another.
#[derive(Default)]
pub struct Images {
    spectrum: Vec<Lanes>,
    digits: Vec<[u64; LANES]>,
    fractions: Vec<Lanes>,
}

impl Images {
    /// For each coefficient the y_q, then zeros, and the n.
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = (&[u64], u64)> {
        let rows = self.digits.chunks_exact((self.digits.len() / self.fractions.len().max(1)).max(1));
        let wraps = |Lanes([a, b, c, d]): &Lanes| (a + b + (c + d) + 0.5) as i64 as u64;
        rows.map(<[_]>::as_flattened).zip(self.fractions.iter().map(wraps))
    }
}

struct LaneGroup {
    fourier: Fourier,
    /// The inverse of size·P/q modulo q; and q. Both are 0 in a lane that is not used.
    kernel_scales: Lanes,
    offsets: Lanes,
}

pub struct Stack {
    pub size: usize,
    pub product: Integer,
    /// The P/q.
    pub cofactors: Vec<Integer>,
    groups: Vec<LaneGroup>,
}

impl Stack {
    /// For a power of two, and coefficients of products below 2^bits in absolute value.
    pub fn new(size: usize, bits: u32) -> Self {
        let (mut primes, mut product) = (Vec::new(), Integer::from(1));
        while product.significant_bits() <= bits + 2 {
            primes.push(prime(primes.len()).0);
            product *= primes[primes.len() - 1];
        }
        let cofactors: Vec<Integer> = primes.iter().map(|&q| Integer::from(&product / q)).collect();
        let scale = |i: usize| {
            let inverse = inverse_mod(remainder(&Integer::from(&cofactors[i] * size), primes[i]), primes[i]);
            nearest_word(inverse.unwrap_or(0), primes[i]) as f64
        };
        let group = |group: usize| {
            let lanes = |entry: &dyn Fn(usize) -> f64| {
                Lanes(std::array::from_fn(|lane| {
                    Some(LANES * group + lane).filter(|&i| i < primes.len()).map_or(0.0, entry)
                }))
            };
            LaneGroup {
                fourier: Fourier::new(size, group),
                kernel_scales: lanes(&scale),
                offsets: lanes(&|i| primes[i] as f64),
            }
        };
        Stack { size, groups: (0..primes.len().div_ceil(LANES)).map(group).collect(), product, cofactors }
    }

    /// Of coefficients of `width` words each, times a sign. One factor of each product is a kernel, whose scale prepares
    /// the recombination.
    pub fn transform(&self, words: &[u64], width: usize, sign: f64, is_kernel: bool) -> Spectra {
        assert!(words.len() <= width * self.size, "a factor is longer than its transform");
        let mut spectra = vec![Lanes::default(); self.size * self.groups.len()];
        for (group, spectrum) in self.groups.iter().zip(spectra.chunks_exact_mut(self.size)) {
            if words.len() > 256 {
                watch::checkpoint();
            }
            let m = group.fourier.moduli;
            vectorised(
                #[inline(always)]
                || {
                    let mut weight =
                        Lanes::splat(sign) * if is_kernel { group.kernel_scales } else { Lanes::splat(1.0) };
                    let radix = Lanes::splat((1u64 << 32) as f64);
                    for place in 0..width {
                        let upper = m.mul(weight, radix);
                        for (sum, number) in spectrum.iter_mut().zip(words.chunks_exact(width)) {
                            let (low, high) =
                                (f64::from(number[place] as u32), f64::from((number[place] >> 32) as u32));
                            *sum = m.reduce(*sum + m.mul(Lanes::splat(low), weight) + m.mul(Lanes::splat(high), upper));
                        }
                        weight = m.mul(upper, radix);
                    }
                },
            );
            group.fourier.forward(spectrum);
        }
        Spectra(spectra)
    }

    /// Writes over `images` a range of the coefficients of the sum of some products, of which there is at least one. A
    /// product of spectra has size 1.3, and is added to a sum of size ½.
    pub fn inner_product(&self, pairs: &[[&Spectra; 2]], range: Range<usize>, images: &mut Images) {
        let Images { spectrum, digits, fractions } = images;
        spectrum.resize(self.size, Lanes::default());
        digits.resize(range.len() * self.groups.len(), [0; LANES]);
        fractions.clear();
        fractions.resize(range.len(), Lanes::default());
        for (index, group) in self.groups.iter().enumerate() {
            let m = group.fourier.moduli;
            vectorised(
                #[inline(always)]
                || {
                    for (count, [a, b]) in pairs.iter().enumerate() {
                        let factors = a.0[index * self.size..].iter().zip(&b.0[index * self.size..]);
                        for (sum, (&a, &b)) in spectrum.iter_mut().zip(factors) {
                            *sum = if count == 0 { m.mul(a, b) } else { m.reduce(*sum) + m.mul(a, b) };
                        }
                    }
                },
            );
            group.fourier.backward(spectrum);
            vectorised(
                #[inline(always)]
                || {
                    let rows = digits.chunks_exact_mut(self.groups.len()).zip(fractions.iter_mut());
                    for (&value, (row, fraction)) in spectrum[range.clone()].iter().zip(rows) {
                        let y = m.reduce(value) + group.offsets;
                        (row[index], *fraction) = (y.to_words(), *fraction + y * m.reciprocals);
                    }
                },
            );
        }
    }
}
