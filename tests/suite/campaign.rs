//! The campaign against the digits: every law, at the hard places. This is a slice; see docs/testing.md.

use crate::generate::{Random, Sample, Shape, seeds};
use crate::local_laws::*;
use std::panic::RefUnwindSafe;

const HARD: Shape = Shape {
    primes: &[3, 3, 3, 5, 5, 7, 11, 29],
    genera: &[1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5],
    odd_degree: false,
};
const HIGH_GENUS: Shape = Shape { genera: &[6, 7, 8], ..HARD };
/// In these a piece of the ladder is much wider than the point that is added to it.
const WIDE_PIECES: [u64; 4] = [1434, 4338, 6506, 7310];

/// Those of the seeds whose law fails.
fn failures(seeds: impl Iterator<Item = u64>, sample: impl Fn(u64) -> Sample + RefUnwindSafe) -> Vec<u64> {
    let case = |seed: u64| {
        let (sample, random) = (sample(seed), &mut Random(seed));
        // Half of the cases start from a model with huge or tiny valuations.
        let sample = if random.below(2) == 0 && seed % 7 != 2 { sample.randomly_moved(random) } else { sample };
        match seed % 7 {
            0 => additivity(&sample, random),
            1 => symmetry(&sample, random),
            2 => principal_divisors(&sample, random),
            3 => change_of_model(&sample, random),
            4 => truncation(&sample, random),
            5 if sample.genus < 4 && two_methods(&sample.with_digits(sample.digits.min(5)), random) => {}
            5 => symmetry(&sample, random),
            _ => drop(perturbation(&sample, random)),
        }
    };
    seeds.filter(|&seed| std::panic::catch_unwind(|| case(seed)).is_err()).collect()
}

#[test]
fn laws_hold_at_the_hard_places() {
    let sample = |seed: u64| Sample::new(seed + (1 << 32), if seed.is_multiple_of(50) { HIGH_GENUS } else { HARD });
    assert_eq!(failures(seeds(1400).chain(WIDE_PIECES), sample), [0u64; 0], "these seeds failed");
}

/// There tiny integrals go by bit bursts.
#[test]
fn laws_hold_at_hundreds_of_digits() {
    let shape = Shape { genera: &[1, 1, 2, 2, 3], ..HARD };
    let sample = |seed: u64| Sample::new(seed + (1 << 33), shape).with_digits(200 + (seed % 11 * 50) as i64);
    assert_eq!(failures(seeds(42), sample), [0u64; 0], "these seeds failed");
}
