//! Long products of polynomials: by number-theoretic transforms where the processor has vector
//! instructions for them, and by Kronecker's substitution into GMP everywhere.

use super::stack::{Images, Spectra, Stack};
use crate::kernel::cost::product_by_transforms_pays;
use crate::kernel::{FIXED_WORDS, Ring, has_transforms};
use crate::runtime::{Cache, watch};
use rug::Integer;
use rug::integer::Order;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

fn pack<R: Ring>(ring: &R, a: &[R::Residue], slot: usize) -> Integer {
    watch::checkpoint();
    let mut words = vec![0; a.len() * slot];
    a.iter().zip(words.chunks_mut(slot)).for_each(|(c, out)| ring.export(c, out));
    Integer::from_digits(&words, Order::Lsf)
}

fn unpack<R: Ring>(ring: &R, product: &Integer, slot: usize, range: Range<usize>) -> Vec<R::Residue> {
    watch::checkpoint();
    let mut words = product.to_digits(Order::Lsf);
    words.resize(words.len().max(range.end * slot), 0);
    range.map(|i| ring.import_product(&words[i * slot..][..slot])).collect()
}

/// The bits of a sum of `terms` products of residues.
fn product_bits<R: Ring>(ring: &R, terms: usize) -> usize {
    2 * ring.modulus().significant_bits() as usize + terms.ilog2() as usize + 1
}

fn slot_words<R: Ring>(ring: &R, terms: usize) -> usize {
    product_bits(ring, terms).div_ceil(64).max(ring.words())
}

/// GMP cannot be interrupted, so a product that would take it a second is cut into smaller ones.
fn product_in_steps(a: &Integer, b: &Integer, most_bits: u32) -> Integer {
    watch::checkpoint();
    let (long, short) = if a > b { (a, b) } else { (b, a) };
    let half = long.significant_bits() / 2;
    if 2 * half <= most_bits {
        return (a * b).into();
    }
    let [high, low] = [Integer::from(long >> half), long.keep_bits_ref(half).into()];
    (product_in_steps(&high, short, most_bits) << half) + product_in_steps(&low, short, most_bits)
}

/// The whole product of two polynomials.
pub fn polynomial_product<R: Ring>(ring: &R, a: &[R::Residue], b: &[R::Residue]) -> Vec<R::Residue> {
    let length = a.len() + b.len() - 1;
    if !R::IS_FIXED_WIDTH || !product_by_transforms_pays(ring.words(), [a.len(), b.len()]) {
        return kronecker_product(ring, a, b);
    }
    let (convolver, mut product) = (Convolver::new(ring, length.next_power_of_two()), Vec::new());
    let [a, b] = [convolver.prepare(a, false), convolver.prepare(b, true)];
    convolver.middle_product(&a, &b, 0..length, &mut product, &mut Images::default());
    product
}

fn kronecker_product<R: Ring>(ring: &R, a: &[R::Residue], b: &[R::Residue]) -> Vec<R::Residue> {
    let slot = slot_words(ring, a.len().min(b.len()));
    unpack(ring, &product_in_steps(&pack(ring, a, slot), &pack(ring, b, slot), 1 << 25), slot, 0..a.len() + b.len() - 1)
}

/// A polynomial made ready to be multiplied many times.
pub enum Prepared {
    Packed(Integer),
    Spectra(Spectra),
}

/// Middle products: the coefficients of a product that are not disturbed by wrapping around at `size`.
pub struct Convolver<'a, R: Ring> {
    ring: &'a R,
    size: usize,
    /// None on the portable path.
    stack: Option<Arc<Stack>>,
    /// With P the product of the primes q: each P/q, and −P, in the ring.
    cofactors: Vec<u64>,
    minus_product: Vec<u64>,
}

/// A sum over this many primes of a word times a residue fits 128 bits.
const MAX_PRIMES: usize = 1 << 9;

/// The plans of short transforms cost as much as their use, so they are kept.
fn stack(size: usize, bits: u32) -> Arc<Stack> {
    const KEPT_BITS: usize = 1 << 18;
    static KEPT: LazyLock<Cache<(usize, u32), Arc<Stack>>> = LazyLock::new(Cache::default);
    let make = || Ok::<_, Infallible>(Arc::new(Stack::new(size, bits)));
    let Ok(stack) = if size * bits as usize <= KEPT_BITS { KEPT.get_or_make(&(size, bits), make) } else { make() };
    stack
}

impl<'a, R: Ring> Convolver<'a, R> {
    /// `size` is a power of two.
    pub fn new(ring: &'a R, size: usize) -> Self {
        if has_transforms(ring.words()) { Self::by_transforms(ring, size) } else { Self::portable(ring, size) }
    }

    fn portable(ring: &'a R, size: usize) -> Self {
        Convolver { ring, size, stack: None, cofactors: Vec::new(), minus_product: Vec::new() }
    }

    fn by_transforms(ring: &'a R, size: usize) -> Self {
        let stack = stack(size, product_bits(ring, size) as u32);
        assert!(stack.cofactors.len() <= MAX_PRIMES, "the ring is too wide for transforms");
        let words_of = |n: &Integer| {
            let mut words = vec![0; ring.words()];
            Integer::from(n % ring.modulus()).write_digits(&mut words, Order::Lsf);
            words
        };
        let minus_product = words_of(&(ring.modulus() - Integer::from(&stack.product % ring.modulus())));
        let cofactors = stack.cofactors.iter().flat_map(words_of).collect();
        Convolver { ring, size, stack: Some(stack), cofactors, minus_product }
    }

    /// Each product takes one factor prepared as a kernel, which carries the constants of recombination.
    pub fn prepare(&self, a: &[R::Residue], is_kernel: bool) -> Prepared {
        let Some(stack) = &self.stack else {
            return Prepared::Packed(pack(self.ring, a, slot_words(self.ring, self.size)));
        };
        let width = self.ring.words();
        let mut words = vec![0; a.len() * width];
        a.iter().zip(words.chunks_mut(width)).for_each(|(c, out)| self.ring.export(c, out));
        Prepared::Spectra(stack.transform(&words, width, 1.0, is_kernel))
    }

    /// Writes over `out` the coefficients of a·kernel in `range`, which ends by `size`, and in which nothing wraps
    /// around. `images` is room to work in.
    pub fn middle_product(
        &self,
        a: &Prepared,
        kernel: &Prepared,
        range: Range<usize>,
        out: &mut Vec<R::Residue>,
        images: &mut Images,
    ) {
        match (a, kernel, &self.stack) {
            (Prepared::Packed(a), Prepared::Packed(b), None) => {
                *out = unpack(self.ring, &(a * b).into(), slot_words(self.ring, self.size), range)
            }
            (Prepared::Spectra(a), Prepared::Spectra(b), Some(stack)) => {
                stack.inner_product(&[[a, b]], range, images);
                self.recombine(images, out)
            }
            _ => unreachable!("one convolver prepares both factors"),
        }
    }

    fn recombine(&self, images: &Images, out: &mut Vec<R::Residue>) {
        // A fixed width is known when this is compiled, and then the columns stay in registers.
        let width = self.ring.words();
        let mut long = if R::IS_FIXED_WIDTH { (Vec::new(), Vec::new()) } else { (vec![0; width], vec![0; width + 1]) };
        out.clear();
        for (digits, wraps) in images.rows() {
            let mut short = ([0u128; FIXED_WORDS], [0u64; FIXED_WORDS + 1]);
            let (columns, words) = match R::IS_FIXED_WIDTH {
                true => (&mut short.0[..width], &mut short.1[..=width]),
                false => (&mut long.0[..], &mut long.1[..]),
            };
            let first = columns.iter_mut().zip(&self.minus_product[..width]);
            first.for_each(|(sum, &word)| *sum = u128::from(word).wrapping_mul(wraps.into()));
            for (&y, cofactor) in digits.iter().zip(self.cofactors.chunks_exact(width)) {
                let terms = columns.iter_mut().zip(&cofactor[..width]);
                terms.for_each(|(sum, &word)| *sum = sum.wrapping_add(u128::from(word).wrapping_mul(y.into())));
            }
            let mut carry = 0u128;
            for (word, column) in words.iter_mut().zip(&*columns) {
                carry = carry.wrapping_add(*column);
                (*word, carry) = (carry as u64, carry >> 64);
            }
            words[width] = carry as u64;
            out.push(self.ring.import_product(words));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{digits_in_words, with_ring};
    use crate::runtime::Random;

    fn paths_agree<R: Ring>(ring: &R) {
        let mut random = Random::new(2);
        let mut draw = |length: usize, largest: bool| -> Vec<R::Residue> {
            let number = |_| {
                if largest {
                    Integer::from(-1)
                } else {
                    (0..=ring.words()).fold(Integer::new(), |n, _| (n << 64) + random.word())
                }
            };
            (0..length).map(number).map(|n| ring.reduce(&n)).collect()
        };
        for (largest, size) in [(false, 4), (true, 8), (false, 128), (true, 128), (false, 256), (true, 256)] {
            let (a, kernel) = (draw(size / 2 + 1, largest), draw(size, largest));
            let lifted = |product: Vec<_>| Vec::from_iter(product.iter().map(|c| ring.lift(c)));
            let long = [&kernel[..], &a].concat();
            assert_eq!(
                lifted(polynomial_product(ring, &long, &kernel)),
                lifted(kronecker_product(ring, &long, &kernel))
            );
            let schoolbook = |n: usize| ring.lift(&ring.dot(a.iter().zip(kernel[..=n].iter().rev())));
            for convolver in [Convolver::portable(ring, size), Convolver::by_transforms(ring, size)] {
                let mut product = vec![ring.small(1)];
                convolver.middle_product(
                    &convolver.prepare(&a, false),
                    &convolver.prepare(&kernel, true),
                    size / 2..size,
                    &mut product,
                    &mut Images::default(),
                );
                assert!(product.iter().map(|c| ring.lift(c)).eq((size / 2..size).map(schoolbook)));
            }
        }
    }

    #[test]
    fn a_product_in_steps_is_the_product() {
        let (a, b) = (Integer::from(Integer::u_pow_u(3, 999)), Integer::from(Integer::u_pow_u(7, 300)));
        assert_eq!(product_in_steps(&a, &b, 100), a * b);
    }

    #[test]
    fn transforms_and_the_portable_path_equal_the_schoolbook_product() {
        let base = Integer::from(10007);
        for digits in [1, 9, 14, 19, 28, 50, 150, 400, digits_in_words(10007, crate::kernel::cost::TRANSFORM_MAX_WORDS)]
        {
            with_ring!(&base, digits, R => [R::new, R::narrow].map(|ring| paths_agree(&ring(&base, digits))));
        }
    }
}
