//! The campaign against the digits: every law, at the hard places. This is a slice; see docs/contributing.md.

use crate::laws::generate::{Random, Sample, Shape, require_few_skips, seeds};
use crate::laws::local::*;
use std::panic::RefUnwindSafe;

const HARD: Shape = Shape {
    primes: &[3, 3, 3, 5, 5, 7, 11, 29],
    genera: &[1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5],
    odd_degree: false,
};
const HIGH_GENUS: Shape = Shape { genera: &[6, 7, 8], ..HARD };
/// In these a piece of the ladder is much wider than the point that is added to it.
const WIDE_PIECES: [u64; 4] = [1434, 4338, 6506, 7310];

/// Each law, and how many in a hundred of its samples it may skip.
const LAWS: [(Law, usize); 7] = [
    (additivity, 0),
    (symmetry, 0),
    (principal_divisors, 10),
    (change_of_model, 55),
    (truncation, 0),
    (both_methods, 75),
    (|sample, random| perturbation(sample, random).is_some(), 45),
];

/// The paper's method refuses most hard samples, so it gets one of odd degree, and the hard one serves another law.
fn both_methods(sample: &Sample, random: &mut Random) -> bool {
    let odd = Sample::new(sample.seed, Shape { genera: &[1, 1, 2, 2, 3], odd_degree: true, ..HARD });
    symmetry(sample, random) && two_methods(&odd.with_digits(odd.digits.min(5)), random)
}

/// Runs one law on each seed, and returns for each law whether its samples were checked.
fn run(seeds: impl Iterator<Item = u64>, sample: impl Fn(u64) -> Sample + RefUnwindSafe) -> [Vec<bool>; 7] {
    let case = |seed: u64| {
        let (sample, random) = (sample(seed), &mut Random(seed));
        // Half of the cases start from a model with huge or tiny valuations.
        let sample = if random.below(2) == 0 && seed % 7 != 2 { sample.randomly_moved(random) } else { sample };
        LAWS[seed as usize % 7].0(&sample, random)
    };
    let (mut checked, mut failed) = (<[Vec<bool>; 7]>::default(), Vec::new());
    for seed in seeds {
        match std::panic::catch_unwind(|| case(seed)) {
            Ok(is_checked) => checked[seed as usize % 7].push(is_checked),
            Err(_) => failed.push(seed),
        }
    }
    assert_eq!(failed, [0u64; 0], "these seeds failed");
    checked
}

#[test]
fn laws_hold_at_the_hard_places() {
    let sample = |seed: u64| Sample::new(seed + (1 << 32), if seed.is_multiple_of(50) { HIGH_GENUS } else { HARD });
    for (checked, (_, percent)) in run(seeds(1400).chain(WIDE_PIECES), sample).into_iter().zip(LAWS) {
        require_few_skips(percent, checked);
    }
}

/// There tiny integrals go by bit bursts.
#[test]
fn laws_hold_at_hundreds_of_digits() {
    let shape = Shape { genera: &[1, 1, 2, 2, 3], ..HARD };
    let sample = |seed: u64| Sample::new(seed + (1 << 33), shape).with_digits(200 + (seed % 11 * 50) as i64);
    require_few_skips(35, run(seeds(42), sample).concat());
}
