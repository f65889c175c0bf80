#!/usr/bin/env python3
"""Times kinds of input that could be slow, each beside a plain twin. Prints a Markdown table.

usage: benches/twins.py     It needs PARI's package elldata, for Cremona's curves.
"""

from __future__ import annotations

from collections.abc import Callable

from measure import batch, compare, gp, ours, pari, table

CURVES = 100


def best(lines: list[str]) -> float:
    return min(batch(lines).cpu for _ in range(3))


def local_heights(genus: int, degree: int, count: int) -> float:
    """On random curves that are good at 11, between so many pieces of one degree: two with their opposites, or four points."""
    piece = 'Str("(", U[i], ", ", v, ")")'
    sides = f'[Str({piece}, " - (", U[i], ", -(", v, "))") | i <- [1, 2]]' if count == 2 else "P"
    program = f"""n = 0; r(d) = Pol(concat(1, vector(d, i, random(99))));
    {{while(n < {CURVES}, U = vector({count}, i, r({degree})); v = r({genus});
      f = v^2 + vecprod(U) * r({2 * genus + 1 - count * degree}); if(poldisc(f) * poldisc(vecprod(U)) % 11, n++;
      P = [{piece} | i <- [1 .. {count}]]; P = [Str(P[i], " - ", P[#P + 1 - i]) | i <- [1, 2]]; D = {sides};
      print("local -p 11 --prec 10 --subspace algebraic --curve '", f, "' '", D[1], "' '", D[2], "'")))}}"""
    return best(gp(program))


def elliptic(digits: int) -> None:
    setup = (
        "L = List(); forell(e, 5000, 5200, if(#e[3] == 1 && ellconvertname(e[1])[1] % 5"
        " && ellap(ellinit(e[2]), 5) % 5, listput(~L, e)));"
    )
    lines = gp(
        f"""{setup} foreach(L, e, print("regulator -p 5 --prec {digits} --curve '", e[2], "' --generators '", e[3], "'"))"""
    )
    peer = pari(f"foreach(L, e, ellpadicregulator(ellinit(e[2]), 5, {digits}, e[3]))", setup) / len(lines)
    compare(f"a regulator in genus 1 to O(5^{digits}), and `ellpadicregulator`", best(lines), peer)


def at_a_million(options: str) -> Callable[[int], str]:
    curve = "x^5 + {}*(x - 1)*(x - 4)*(x - 9)*(x - 16)"
    return lambda k: (
        f"local {options} --curve '{curve.format(k)}' -p 1000033 --prec 4 '(1, 1) - (4, 32)' '(9, 243) - (16, 1024)'"
    )


def symbol(rest: str, piece: str, options: str = "") -> float:
    q = 2**61 - 1
    divisor = piece.format(q=q)
    return ours(
        lambda k: f"symbol {options} --curve '{k}*{rest} + {q * q}' --at {q} --tangent x '{divisor}' '{divisor}'"
    ).cpu


if __name__ == "__main__":
    table("work, and its twin", "ms", "the twin, ms", "ratio")
    for genus, degree in [(2, 2), (3, 2), (4, 2), (3, 3), (4, 4), (17, 17)]:
        work = f"Mumford pairs of degree {degree} in genus {genus}, and rational points"
        compare(work, local_heights(genus, degree, 2), local_heights(genus, 1, 4))
    elliptic(1)
    elliptic(2)
    compare(
        "a prime near 10^6 that splits in Q(i), and Q",
        *(ours(at_a_million(text)).cpu for text in ("--field 'a^2 + 1'", "")),
    )
    NODE = symbol("x^11 + x^2", "(0, {q})")
    compare("a symbol at a cusp in genus 5, and at a node", symbol("x^11", "(0, {q})"), NODE)
    compare(
        "at two conjugate cusps over Q(i)",
        symbol("(x^2 - a - 2)^5*(x + 2)", "(x^2 - a - 2, {q})", "--field 'a^2 + 1'"),
        NODE,
    )
