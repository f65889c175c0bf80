#!/usr/bin/env python3
"""Plots the time of one height against p, digits and genus into the manual, with gnuplot, and prints the fitted exponents."""

from __future__ import annotations

import math
import statistics
import subprocess

from measure import ROOT, Case, dense_case, megabytes, ours, row, table


def study(name: str, fixed: str, cases: dict[int, Case]) -> None:
    """The exponent is fitted to the three largest sizes."""
    costs = {size: ours(case.line) for size, case in cases.items()}
    logs = [(math.log(size), math.log(cost.cpu)) for size, cost in costs.items()][-3:]
    exponent = statistics.linear_regression([size for size, _ in logs], [cpu for _, cpu in logs]).slope
    largest = max(costs)
    row(name, fixed, str(largest), costs[largest].cpu, megabytes(cases[largest].line(1)), exponent)
    data = "".join(f"{size} {cost.cpu:.3g}\n" for size, cost in costs.items())
    script = f"""set terminal svg size 480,300 background "white"; set output "{name}.svg"
        set logscale xy; set grid; unset key; set xlabel "{name}"; set ylabel "CPU seconds"; set title "{fixed}"
        plot "-" with linespoints pointtype 7\n{data}e\n"""
    subprocess.run(["gnuplot"], input=script, text=True, check=True, cwd=ROOT / "docs/reference")


if __name__ == "__main__":
    table("against", "with", "largest", "seconds there", "MB there", "exponent")
    PRIMES = (7, 31, 101, 503, 2003, 10007, 100003, 1000003, 10000019, 100000007)
    study("p", "genus 2, 10 digits", {p: dense_case(5, p, 10) for p in PRIMES})
    DIGITS = (10, 30, 100, 300, 1000, 3000, 10000, 30000)
    study("digits", "genus 2, p = 7", {n: dense_case(5, 7, n) for n in DIGITS})
    study("genus", "p = 11, 7 digits", {g: dense_case(2 * g + 1, 11, 7) for g in (2, 4, 8, 17, 30, 50, 100)})
