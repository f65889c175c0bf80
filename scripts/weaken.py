#!/usr/bin/env python3
"""Weakens each named bound in a copy of the source, and prints the least amount at which a test fails.

usage: scripts/weaken.py [BOUND ...]

A weakened bound claims W more digits than it proves, and its series stops that much sooner. The copy is built once,
and reads the bound and W from the environment.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "target/weakened"
AMOUNTS = (1, 2, 3, 4, 6, 8, 16)
# Seconds for one test.
PATIENCE = 180
LADDER = ["the_ladder_gives", "every_reference", "principal_divisors_give", "perturbing", "every_precision"]
CARTIER = ["the_cartier_method"]
COARSE = ["little_is_lost", "more_digits_asked"]
PATHS = ["integrals_of_a_square_root", "bursts_agree", "the_path_agree", "hundreds_of_digits"]
FROBENIUS = ["kedlaya_and", "every_reference", "point_counts", "every_precision"]
PAPER = ["kedlaya_and", "paper::", "both_methods", "two_methods"]
FIELDS = ["extensions_in", "every_reference", "semilinear_frobenius_agree", "laws_hold_over_fields_at_good"]
DECIMATION = ["decimation_a", "decimation_and", "every_reference"]
SYMBOLS = ["every_reference", "symbols_of_principal", "principal_divisors_have", "reduced_multiples", "nerons"]

# For each bound: the tests that bear on it, and for each place a file, a piece of it, and what that becomes,
# with @ for the piece itself.
BOUNDS: dict[str, tuple[list[str], list[tuple[str, str, str]]]] = {
    "Tail": (LADDER, [("fields/local/tail.rs", "floor_log(self.p, self.scale * n)", "@ + W")]),
    # The same bounds where e > 1 alone, in powers of the uniformiser.
    "Tail, ramified": (FIELDS, [("fields/local/tail.rs", "self.slope * n -", "W * i64::from(self.e > 1) + @")]),
    "tiny_tail_bound, ramified": (
        FIELDS,
        [
            ("coleman/tiny/series.rs", "let tail = tiny_tail_bound", "let tail = RAMIFIED + tiny_tail_bound"),
            ("coleman/tiny/series.rs", ".first_negligible(", "@-RAMIFIED + "),
        ],
    ),
    "Rounding, ramified": (
        ["rounded_from_just"],
        [("coleman/chords/rounding.rs", "let bound = displacement", "@ + RAMIFIED")],
    ),
    "weierstrass_residue_bound, ramified": (
        FIELDS,
        [("cohomology/frobenius/duality.rs", "let omitted = ", "@RAMIFIED * k.ramification_index() + ")],
    ),
    "ordinate_loss": (
        ["the_expansion_of_the_inverse"],
        [("coleman/chords/base.rs", "2 * (self.two", "2 * ((self.two - W).max(0)")],
    ),
    "pole_order_bound": (
        DECIMATION,
        [
            (
                "cohomology/frobenius/decimation.rs",
                "= pole_order_bound(p, digits)",
                "= (pole_order_bound(p, digits) - W).max(0)",
            )
        ],
    ),
    "series_loss, at 2 and ramified": (
        ["the_loss_of_the_recurrence"],
        [("cohomology/frobenius/series.rs", "e * series_loss(", "-W + @")],
    ),
    "Sensitivity": (
        ["the_path_agree"],
        [("coleman/tiny/series.rs", "size: tiny_tail_bound", "size: W + tiny_tail_bound")],
    ),
    "artanh_tail_bound": (
        ["near_the_branch_locus"],
        [
            ("coleman/ladder/simple_form.rs", "tail.first_negligible(", "@-W + "),
            ("coleman/ladder/simple_form.rs", "tail.valuation(blocks)", "@ + W"),
        ],
    ),
    "node_tail_bound": (
        ["the_normalisation_agree"],
        [
            ("cohomology/unit_root/nodes.rs", "tail.first_negligible(digits", "@ - W"),
            ("cohomology/unit_root/nodes.rs", "tail.valuation(omitted)", "@ + W"),
        ],
    ),
    "omitted_poles_bound": (
        ["frobenius_at_two", "decimation_agrees"],
        [("cohomology/frobenius/two.rs", ".valuation(digits) - 2", "@ + W")],
    ),
    "tiny_tail_bound": (
        LADDER,
        [
            ("coleman/tiny/series.rs", "+ loss + inverse_valuation", "@ + W"),
            ("coleman/tiny/series.rs", "digits - base.inverse_valuation", "@ - W"),
        ],
    ),
    "burst_loss": (PATHS, [("fields/local/logarithm/burst.rs", "2 * floor_log(p, n)", "@ - W")]),
    "Rounding": (["rounded_from_just"], [("coleman/chords/rounding.rs", "let bound = displacement", "@ + W")]),
    "Cut of a path": (CARTIER, [("coleman/cartier/disc.rs", "digits, |m| m", "digits, |m| (m - W).max(2)")]),
    "Cut of a trace": (CARTIER, [("coleman/cartier/disc.rs", "|j| (j - 1)", "|j| (j - 1 - W).max(1)")]),
    # The value of the series at the point has the same cut, and would hide this.
    "Cut of a Weierstrass path": (
        CARTIER,
        [
            ("coleman/cartier/disc.rs", "digits, |n| n", "digits, |n| (n - W).max(1)"),
            ("coleman/cartier/disc.rs", "valuation * terms as i64", "@ + 2 * W * (valuation - 1)"),
        ],
    ),
    "weierstrass_residue_bound, with poles": (
        CARTIER,
        [
            ("cohomology/frobenius/parameters.rs", "(self.p, self.vanishing)", "@ + W"),
            (
                "height/local/by_cartier/mod.rs",
                "+ spare, sizes.guard())",
                "+ spare, (sizes.guard() - W).max(2 - sizes.target))",
            ),
        ],
    ),
    "height_error": (COARSE, [("height/local/input_error.rs", "Ok(least)", "Ok(least + W)")]),
    "input_errors": (
        COARSE,
        [("coleman/inexact/odd_errors.rs", "Ok(errors)", "Ok(errors.iter().map(|n| n + W).collect())")],
    ),
    "newton_sqrt": (["towards_a_square_root"], [("fields/local/hensel.rs", "+ epsilon - 3 * two", "@ + W")]),
    "lift_factor": (LADDER, [("fields/local/hensel.rs", "&u);\n            let reached = ", "@ W + ")]),
    "lift_root": (["a_lifted_root"], [("fields/local/hensel.rs", "u)?);\n            let reached = ", "@ W + ")]),
    "series_loss": (FROBENIUS, [("cohomology/frobenius/series.rs", "    floor_log(p, n)", "@ - W")]),
    "weierstrass_residue_bound": (
        FROBENIUS,
        [
            ("cohomology/frobenius/duality.rs", ".valuation(vanishing + 1)", "@ + W"),
            ("cohomology/frobenius/parameters.rs", "digits + margin - 1", "@ - W"),
        ],
    ),
    "raise": (
        ["kedlaya_and", "summations_agree"],
        [
            (
                "cohomology/frobenius/summation/raising.rs",
                "lowering_loss(p, d as i64 * (2 * steps + 1))",
                "(@ - W).max(0)",
            )
        ],
    ),
    "unit_root": (
        FROBENIUS,
        [
            ("cohomology/subspace.rs", "while contractions < digits", "@ - W"),
            ("cohomology/subspace.rs", "k.add_error_to_all(row, contractions", "@ + W"),
        ],
    ),
    "weil_digits": (FROBENIUS, [("cohomology/zeta.rs", ".map_or(0, i64::from)", "@.max(W + 1) - W")]),
    "lowering_loss": (PAPER, [("cohomology/frobenius/kedlaya.rs", "2 * floor_log(p, n)", "@ - W")]),
    "omitted_terms_bound": (PAPER, [("cohomology/frobenius/kedlaya.rs", "|n| n + 1", "@ + W")]),
    "geometric_tail_bound": (PAPER, [("coleman/reciprocity/symbols.rs", "(n..n + 2).map(|n| n", "@ + W")]),
    "disc_tail_bound": (
        PAPER,
        [
            ("coleman/reciprocity/discs.rs", ".valuation(first)", "@ + W"),
            ("coleman/reciprocity/discs.rs", "first_negligible(target - size", "@ - W"),
        ],
    ),
    "tail_bound": (["expansions"], [("height/expand/mod.rs", "let length = terms", "bound += W; @")]),
    "double_integral_length": (["lambda_is"], [("height/expand/lambda.rs", "(digits + 1)", "(digits + 1 - W)")]),
    "double_integral_tail": (["the_balls_of"], [("fields/local/tail.rs", "floor_log(p, 2 * n + 1)", "@ + W")]),
    "the index of a Lattice": (
        ["every_point_is"],
        [
            (
                "points/sieve/index.rs",
                "is_bounded_by(index, ",
                "is_bounded_by((index + W as u32).min(most - torsion - 1), ",
            )
        ],
    ),
    "the torsion of a Lattice": (
        ["the_bound_on_the_torsion"],
        [("points/sieve/index.rs", ".fold(by_orders, u32::min)", "@.saturating_sub(W as u32)")],
    ),
    "pole_orders": (
        ["double_integrals_obey"],
        [("coleman/iterated/exact_parts.rs", "(digits + 2 - 2 * mu)", "(digits + 2 - 2 * mu - W).max(1)")],
    ),
    "EXACT_PART_GAIN": (
        ["double_integrals_obey"],
        [
            ("coleman/iterated/exact_parts.rs", "self.digits + EXACT_PART_GAIN", "@ + W"),
            ("coleman/iterated/between.rs", "+ 1 - EXACT_PART_GAIN", "@ - W"),
        ],
    ),
    "Walk::at_two": (["the_published_lists"], [("points/methods/walk.rs", "v > valuations[i] + 2", "@ - W")]),
    # These two are not counted in digits, so they are divided by 2^W and 256^W.
    "remainder_bound": (SYMBOLS, [("height/neron/search.rs", "+ overlap) * 2", "@ / (1i64 << W)")]),
    "denominator_bound": (
        SYMBOLS,
        [
            (
                "height/neron/bounds.rs",
                "denominator: denominator * power",
                "denominator: (denominator * power >> (8 * W) as u32).max(1.into())",
            )
        ],
    ),
}
RAMIFIED = "W * i64::from(k.ramification_index() > 1)"
SWITCH = """
fn weakening(bound: &str) -> i64 {
    static CHOICE: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("WEAKEN").unwrap());
    CHOICE.rsplit_once(' ').filter(|choice| choice.0 == bound).map_or(0, |choice| choice.1.parse().unwrap())
}
"""


def build() -> list[str]:
    """The test programs of the copy."""
    for name in ["src", "tests"]:
        shutil.rmtree(COPY / name, ignore_errors=True)
        shutil.copytree(ROOT / name, COPY / name, copy_function=shutil.copy)
    for name in ["Cargo.toml", "Cargo.lock", "build.rs"]:
        shutil.copy(ROOT / name, COPY)
    for bound, (_, places) in BOUNDS.items():
        for name, old, new in places:
            source = (COPY / "src" / name).read_text()
            if source.count(old) != 1:
                sys.exit(f"{old!r} is not in {name} exactly once; update this script")
            changed = re.sub(
                r"\bW\b", f'crate::weakening("{bound}")', new.replace("@", old).replace("RAMIFIED", RAMIFIED)
            )
            (COPY / "src" / name).write_text(source.replace(old, changed))
    (COPY / "src/lib.rs").write_text((ROOT / "src/lib.rs").read_text() + SWITCH)
    cargo = ["cargo", "test", "--release", "--no-run", "--message-format=json-render-diagnostics"]
    printed = subprocess.run(cargo, cwd=COPY, stdout=subprocess.PIPE, text=True, check=True).stdout
    artifacts = [json.loads(line) for line in printed.splitlines()]
    return [each["executable"] for each in artifacts if each.get("executable") and each["profile"]["test"]]


def first_failure(programs: list[str], tests: list[str], choice: str) -> str | None:
    """A test that fails outright. The tests' own patience outlasts ours, so that no time-out passes for that."""
    env = {**os.environ, "WEAKEN": choice, "PADICHEIGHT_PATIENCE": str(2 * PATIENCE)}
    for test in tests:
        for program in programs:
            try:
                done = subprocess.run(
                    [program, test], cwd=COPY, env=env, capture_output=True, check=False, timeout=PATIENCE
                )
            except subprocess.TimeoutExpired:
                print(f"  {choice or 'unweakened'}: {test} ran out of time, which shows nothing", flush=True)
                continue
            if done.returncode:
                return test
    return None


if __name__ == "__main__":
    PROGRAMS = build()
    if first_failure(PROGRAMS, sorted({test for tests, _ in BOUNDS.values() for test in tests}), ""):
        sys.exit("the tests fail with no bound weakened")
    for bound in sys.argv[1:] or BOUNDS:
        failures = ((amount, first_failure(PROGRAMS, BOUNDS[bound][0], f"{bound} {amount}")) for amount in AMOUNTS)
        caught = next((f"caught at {amount} by {test}" for amount, test in failures if test), "never caught")
        print(f"{bound}: {caught}", flush=True)
