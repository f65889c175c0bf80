#!/usr/bin/env python3
"""Times tables, the group J(Q), the search for points and double integrals, each beside PARI. Prints a Markdown table.

usage: benches/jobs.py     It needs PARI's package elldata, for Cremona's curves.
"""

from __future__ import annotations

import shlex

from measure import compare, dense_case, gp, pari, pari_frobenius, table, timed_run

CURVES = "L = List(); forell(e, 5000, 5060, listput(~L, e));"


def ours(words: str, text: str = "") -> float:
    """CPU seconds of one run, best of three."""
    return min(timed_run(shlex.split(words), text)[0] for _ in range(3))


def on_table(command: str, peer: str, condition: str) -> None:
    rows = "".join(gp(f'{CURVES} foreach(L, e, if({condition}, print1(e[2], ";", e[3], "|")))')).replace("|", "\n")
    own, count = ours(f"table {command} -", "ainvs;gens\n" + rows), rows.count("\n")
    loop = f"foreach(L, e, if({condition}, my(E = ellinit(e[2])); {peer}))"
    compare(f"`{command}`, a row", own / count, pari(loop, CURVES) / count)


if __name__ == "__main__":
    table("work", "ours, ms", "PARI, ms", "ratio")
    on_table("regulator -p 101 --prec 5", "ellpadicregulator(E, 101, 5, e[3])", "1")
    on_table("torsion", "elltors(E)", "1")
    on_table("generators", "ellsaturation(E, e[3], 1000)", "#e[3] == 1 && ellconvertname(e[1])[1] < 5005")
    on_table("generators", "ellsaturation(E, e[3], 1000)", "#e[3] == 2 && ellconvertname(e[1])[1] < 5030")
    # The rank is too small, so the request ends after its first search.
    SEXTIC = "x^6 + 2*x^5 + 5*x^4 + 2*x^3 - 2*x^2 + 4*x + 1"
    SEARCH = ours(f"generators --curve '{SEXTIC}' --rank 0 --search 30000")
    compare("the points to height 30000", SEARCH, pari(f"hyperellratpoints({SEXTIC}, 30000)"))
    for degree, p in [(5, 7), (6, 7), (5, 101), (5, 1009)]:
        case = dense_case(degree, p, 10)
        lines = [
            f"iterated --curve '{case.curve(n)}' -p {p} --prec 10 '({1 + n}, {case.ordinates[0]})' '({4 + n}, {case.ordinates[1]})'"
            for n in range(1 + 300 // p)
        ]
        compare(
            f"`iterated`, degree {degree}, p = {p}",
            ours("batch", "\n".join(lines)) / len(lines),
            pari_frobenius(case, p),
        )
