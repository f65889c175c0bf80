#!/usr/bin/env python3
"""Times heights over extensions, at bad primes and over number fields, each beside a yardstick. Prints Markdown tables.

usage: benches/fields.py [extensions] [bad] [global] [number-fields]
"""

from __future__ import annotations

import random
import shlex
import shutil
import sys
from functools import partial

from measure import batch, gp, ours, pari, row, table

ROOTS = "(x - 1)*(x - 4)*(x - 9)*(x - 16)"


def request(operation: str, f: str, points: list[tuple[str, str]], options: str, shift: int) -> str:
    """Moved along the line, so that each request is on a new curve."""
    moved = [f"({x} + {shift}, {y})" for x, y in points]
    divisors = [" - ".join(moved[i : i + 2]) for i in range(0, len(moved), 2)]
    return shlex.join([operation, "--curve", f.replace("x", f"(x - {shift})"), *shlex.split(options), *divisors])


def milliseconds(operation: str, f: str, points: list[tuple[str, str]], options: str) -> float:
    return 1000 * ours(partial(request, operation, f, points, options)).cpu


def extensions() -> None:
    table("field, p, digits", "height, ms", "PARI's matrix over the unramified field, ms", "ratio")
    f, points = f"x^5 + (a + 1)*{ROOTS}", [(str(n**2), str(n**5)) for n in (1, 2, 3, 4)]
    for field, p, digits in [
        ("a^2 + 1", 7, 10),
        ("a^3 - 2", 7, 10),
        ("a^2 + 1", 7, 100),
        ("a^2 + 1", 503, 10),
        ("a^2 - 7", 7, 10),
    ]:
        cost = milliseconds("local", f, points, f"--field '{field}' -p {p} --prec {digits}")
        peer = 1000 * pari(f"hyperellpadicfrobenius({f}, [{field.replace('- 7', '+ 1')}, {p}], {digits})")
        row(f"{field}, {p}, {digits}", cost, peer, cost / peer)


Family = tuple[str, list[tuple[str, str]]]


def through(v: str, cofactor: str, abscissas: list[int]) -> Family:
    """y^2 = v^2 + 4*cofactor*(x - a)..., with a point above each a, on alternate branches."""
    product = "*".join(f"(x - ({x}))" for x in abscissas)
    points = [(str(x), f"{'+-+-'[i]}{v}".replace("x", f"({x})")) for i, x in enumerate(abscissas)]
    return f"({v})^2 + 4*({cofactor})*{product}", points


GOOD = through("x*(x^2 + x + 1)", "x^2 + 1", [5, 3, -1, 11])


def reductions(p: int, size: int) -> dict[str, Family]:
    """Curves of genus 2 whose discriminant has about that valuation at an odd p."""
    v, cusp, depth = "x*(x^2 + x + 1)", "x^2*(x + 2)", size // 12 * 2
    # With this term, the points in the cusp are near no Weierstrass point.
    generic, cofactor = f"({cusp} + 3*{p}^{3 * depth // 2})", f"x^2 + {p}^{2 * depth}*(x + 1)"
    return {
        "node, points away": through(v, f"x^2 + {p}^{size}", [5, 3, -1, 11]),
        "point at its edge": through(v, f"x^2 + {p}^{size - 1}", [p, 3, -1, 11]),
        "point deep in it": through(v, f"x^2 + {p}^{size - size // 3}", [p ** (size // 3), 3, -1, 11]),
        "two lines": through("(x^3 + x + 1)", f"{p}^{size // 3}*(x^2 + 7)", [5, 3, -2, 11]),
        "cusp, points away": through(cusp, f"x^3 + {p}^{size // 2}*(x + 1)", [7, 5, -1, 11]),
        "point halfway in": through(
            f"x*(x^2 + 2*x + {p}^{depth // 4 + 1})", cofactor, [4 * p ** (depth // 2), 5, -1, 11]
        ),
        "point at its end": through(generic, cofactor, [3 * p**depth, 5, -1, 11]),
    }


def degenerate(p: int, seed: int, valuations: list[int]) -> Family:
    """A random curve of genus 2, whose coefficients and points have some of those valuations."""
    draw = random.Random(seed)

    def number() -> int:
        return draw.choice([-1, 1]) * draw.randint(1, 9) * int(p ** draw.choice(valuations))

    v, cofactor = (" + ".join(f"({number()})*x^{i}" for i in range(length)) for length in (4, 3))
    abscissas: list[int] = []
    while len(set(abscissas)) < 4:
        abscissas = [number() for _ in range(4)]
    return through(f"({v})", cofactor, abscissas)


def deeply_degenerate(p: int, count: int) -> list[Family]:
    """Such curves with no content but a 4, whose discriminant has a valuation from 100 to 200."""
    sizes = [random.Random(-seed).choices(range(3, 50), k=2) for seed in range(20 * count)]
    curves = [degenerate(p, seed, [0, 0, 0, 0, 1, 2, a, b, b, 2 * b]) for seed, (a, b) in enumerate(sizes)]
    test = f"v = valuation(poldisc(f), {p}); print(100 <= v && v <= 200 && valuation(content(f) / 4, {p}) <= 0)"
    answers = gp("\n".join(f"f = {f}; {test}" for f, _ in curves))
    return [curve for curve, answer in zip(curves, answers) if answer == "1"][:count]


def bad() -> None:
    table("genus 2 at 10 digits: p, v(disc), subspace", "good curve, ms", *reductions(3, 12))
    for p in (2, 13, 1000003):
        for size, subspace in [(3, "algebraic"), (23, "algebraic"), (199, "algebraic"), (23, "unit-root")]:
            options = f"-p {p} --prec 10 --subspace {subspace}"
            good = milliseconds("local", *GOOD, options)
            # A cusp has no unit-root subspace, and needs a valuation of 12 to hold a point.
            has_cusps = subspace == "algebraic" and size >= 12
            cells = (
                milliseconds("local", *family, options) / good if has_cusps or index < 4 else ""
                for index, family in enumerate(reductions(p, size).values())
            )
            row(f"{p}, {size}, {subspace}", good, *cells)
    table("p", "good curve, ms", "by the ladder", "valuations up to 5", "v(disc) from 100 to 200")
    for p in (2, 3, 13, 101, 1000003):
        options = f"-p {p} --prec 10 --subspace algebraic"
        good, climbed = (milliseconds("local", *GOOD, options + method) for method in ("", " --method ladder"))
        shallow = [degenerate(p, seed, [0, 0, 0, 1, 1, 2, 3, 5]) for seed in range(300 if p < 1000 else 50)]
        sets = (shallow, deeply_degenerate(p, 100 if p < 1000 else 20))
        batches = ([request("local", *curve, options, 0) for curve in curves] for curves in sets)
        row(str(p), good, climbed / good, *(1000 * min(batch(lines).cpu for _ in range(3)) / good for lines in batches))


def global_heights() -> None:
    """Every point reduces to a singular point at 2, 3 and 5."""
    table("genus, at p = 101 and 10 digits", "local height, ms", "global over local", "regulator of rank 4, ms")
    points = [("0", "360"), ("1", "360"), ("2", "360"), ("-1", "-360")]
    for genus in (2, 3, 4, 6):
        f = "x*" + "*".join(f"(x^2 - {k * k})" for k in range(1, genus + 1)) + " + 360^2"
        local, whole = (milliseconds(operation, f, points, "-p 101 --prec 10") for operation in ("local", "global"))
        generators = [point for x in ("1", "-1", "2", "-2") for point in [(x, "360"), ("0", "-360")]]
        row(str(genus), local, whole / local, milliseconds("regulator", f, generators, "-p 101 --prec 10"))


def number_fields() -> None:
    table("genus 2 at 10 digits: field, p, character", "terms at p, ms", "global over those")
    points = [("1", "a + 2"), ("a", "a + 2"), ("-a - 1", "a + 2"), ("2*a + 3", "-a - 2")]
    f = "(a + 2)^2 + (x - 1)*(x - a)*(x + a + 1)*(x - 2*a - 3)*(x + 2)"
    for field, p, character in [
        ("a^2 - 2", 11, "cyclotomic"),
        ("a^2 + 1", 13, "cyclotomic"),
        ("a^2 + 23", 13, "anticyclotomic"),
        ("a^2 + 9999999967", 13, "anticyclotomic"),
    ]:
        options = f"--field '{field}' -p {p} --prec 10"
        local = milliseconds("local", f, points, options)
        row(
            f"{field}, {p}, {character}",
            local,
            milliseconds("global", f, points, f"{options} --character {character}") / local,
        )
    table("an elliptic curve over Q(i)", "global height, ms")
    x, y, slope = "(10^11 + 3 + 10^10*a)", "(10^25 + 13*a)", "(10^33*a + 10^32 + 49)"
    f = f"{y}^2 + (x - {x})*(x^2 + {slope})"
    cost = milliseconds(
        "global", f, [(x, y), (x, f"-{y}")] * 2, "--field 'a^2 + 1' -p 13 --prec 10 --subspace algebraic"
    )
    row("the norm of its discriminant has over 200 digits", cost)


if __name__ == "__main__":
    SECTIONS = {"extensions": extensions, "bad": bad, "global": global_heights, "number-fields": number_fields}
    if not set(sys.argv[1:]) <= set(SECTIONS) or not shutil.which("gp"):
        sys.exit(f"{__doc__}\nIt needs gp, from the package pari-gp, and a release build.")
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
