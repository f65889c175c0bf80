#!/usr/bin/env python3
"""Counts the global heights on random curves that rest on an assumption, as a symbol at 2 found no certificate.

usage: scripts/certificates.py [COUNT] [--lines]

Each curve is y^2 + h*y = f of genus 1 to 4 with small coefficients, through two rational points. With --lines it prints
the requests, as `batch` reads them.
"""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

COMMAND = os.environ.get("PADICHEIGHT", str(Path(__file__).resolve().parents[1] / "target/release/padicheight"))


def request(seed: int) -> str:
    draw, genus = random.Random(seed), 1 + seed % 4

    def polynomial(degree: int, size: int) -> str:
        return "(" + " + ".join(f"({draw.randint(-size, size)})*x^{i}" for i in range(degree + 1)) + ")"

    h, v, (a, b) = polynomial(genus + 1, seed // 4 % 2), polynomial(1, 9), draw.sample(range(-6, 7), 2)
    f = f"{v}^2 + {h}*{v} + (x - ({a}))*(x - ({b}))*{polynomial(2 * genus - draw.randrange(2), 9)}"
    divisor = " - ".join(f"({x}, {v.replace('x', f'({x})')})" for x in (a, b))
    return f"global --json --curve 'y^2 + {h}*y = {f}' -p 1009 --prec 2 --subspace algebraic '{divisor}' '{divisor}'"


def outcome(reply: str) -> str:
    answer = json.loads(reply)
    if "error" in answer:
        return "no curve" if "singular" in answer["error"] or "genus 0" in answer["error"] else str(answer["error"])
    return "an assumption" if answer["assumptions"] else "no assumption"


def outcomes(count: int) -> list[str]:
    """Those of the first so many seeds that give a curve."""
    found: list[str] = []
    first = 0
    while missing := count - len(found):
        lines = "\n".join(map(request, range(first, first + missing)))
        replies = subprocess.run([COMMAND, "batch"], input=lines, capture_output=True, text=True, check=True).stdout
        found += (kind for kind in map(outcome, replies.splitlines()) if kind != "no curve")
        first += missing
    return found


if __name__ == "__main__":
    COUNT = int(next((word for word in sys.argv[1:] if word.isdigit()), 10_000))
    if "--lines" in sys.argv:
        print("\n".join(map(request, range(COUNT))))
    else:
        for kind, number in Counter(outcomes(COUNT)).most_common():
            print(f"{number}: {kind}")
