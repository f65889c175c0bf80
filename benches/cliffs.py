#!/usr/bin/env python3
"""Draws requests of every kind at random, and lists those that are slowest beside a simple model of their cost.

usage: benches/cliffs.py [COUNT [SEED]]
"""

from __future__ import annotations

import math
import random
import shlex
import statistics
import sys

from measure import timed_run

PATIENCE = 30
# The start of the process, in the units of the model.
START = 4
PRIMES = [2, 3, 5, 7, 11, 13, 101, 1009]
FIELDS = [("", 1)] * 6 + [("a^2 + 1", 2), ("a^2 - 5", 2), ("a^3 - 2", 3)]
OPERATIONS = (
    ["local"] * 4 + ["global"] * 3 + ["symbol"] * 2 + ["integrals", "iterated", "subspace", "charpoly", "order"]
)


def request(draw: random.Random) -> tuple[list[str], float]:
    """Its words, and its cost in the model. The curve is v^2 + u1*u2*w, and its coefficients may share a prime."""
    operation, (field, n) = draw.choice(OPERATIONS), draw.choice(FIELDS)
    p, digits, degree = (
        draw.choice(PRIMES),
        draw.choice([2, 5, 10, 10, 30]),
        draw.choice([3, 3, 4, 5, 5, 6, 6, 7, 8, 9]),
    )
    if operation in ("iterated", "order"):
        field, n = "", 1
    bad, depth = draw.choice([p, 2, 3, 65537, 2**61 - 1]), draw.choice([0, 0, 1, 2, 3])

    def polynomial(length: int, is_monic: bool) -> str:
        def number() -> str:
            irrational = f" + {draw.randint(-3, 3)}*a" if field else ""
            unit, power = f"({draw.randint(-9, 9)}{irrational})", draw.randint(0, depth)
            return f"{unit}*{bad}^{power}" if power else unit

        return "(" + " + ".join([f"{number()}*x^{i}" for i in range(length)] + [f"x^{length}"] * is_monic) + ")"

    genus = (degree - 1) // 2
    sizes = [1 if operation == "iterated" else draw.randint(1, genus) for _ in range(2)]
    us, v = [polynomial(size, True) for size in sizes], polynomial((degree + 1) // 2, False)
    words = [operation, "--curve", f"{v}^2 + {us[0]}*{us[1]}*{polynomial(degree - sum(sizes), True)}"]
    words += ["--field", field] * bool(field)
    divisors = [f"({u}, {v}) - ({u}, -{v})" for u in us]
    if operation == "iterated":
        divisors = [
            f"({x}, {v.replace('x', x)})" for x in (f"(-{u.replace('x^0', '1').replace('x^1', '0')})" for u in us)
        ]
    if operation == "global" and draw.random() < 0.5:
        divisors[1] = divisors[0]
    cost = genus**2 * n**2
    if operation == "symbol":
        return [*words, "--at", str(bad), *divisors], cost
    if operation == "order":
        return [*words, divisors[0]], cost
    words += ["-p", str(p)] + ["--prec", str(digits)] * (operation != "charpoly")
    if operation in ("local", "global") and draw.random() < 0.5:
        words += ["--subspace", "algebraic"]
    words += divisors[: {"integrals": 1, "subspace": 0, "charpoly": 0}.get(operation, 2)]
    growth = p / 10 if operation == "iterated" else math.sqrt(p) / 10
    return words, cost * (1 + (digits / 10) ** 2) * (1 + growth)


def seconds(words: list[str]) -> tuple[float, bool]:
    """The CPU time, and whether it was refused."""
    time, status = timed_run(words, patience=PATIENCE)
    if status not in (0, 2):
        fault = f"status {status}" if status else f"no answer in {PATIENCE} s"
        sys.exit(f"{fault}: {shlex.join(words)}")
    return time, status == 2


if __name__ == "__main__":
    COUNT, SEED = [*map(int, sys.argv[1:]), *[1000, 0][len(sys.argv) - 1 :]]
    DRAWN = [request(random.Random(SEED + index)) for index in range(COUNT)]
    TIMED = [(*seconds(words), cost, words) for words, cost in DRAWN]
    ANSWERED = [(time / (START + cost), time, words) for time, is_refused, cost, words in TIMED if not is_refused]
    UNIT, TIMES = statistics.median(row[0] for row in ANSWERED), sorted(row[1] for row in ANSWERED)
    for ratio, time, words in sorted(ANSWERED, reverse=True)[:20]:
        print(f"{ratio / UNIT:8.0f} times the model {1000 * time:8.0f} ms  {shlex.join(words)}")
    SHARES = ", ".join(f"{share}% within {1000 * TIMES[len(TIMES) * share // 100]:.1f} ms" for share in (50, 90, 99))
    print(f"{len(TIMES)} of {COUNT} answered: {SHARES}")
