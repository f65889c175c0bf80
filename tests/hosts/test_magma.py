"""Magma is not free, so this tests the requests that padicheight.m sends and the replies that it reads."""

import json
import re
from fractions import Fraction

import pytest
from support import ROOT, run

SOURCE = (ROOT / "bindings/magma/padicheight.m").read_text()


def polynomial(*coefficients):
    """As the function PolynomialText writes it."""
    return " + ".join(f"({c})*z^{i}" if i else f"({c})" for i, c in enumerate(coefficients))


GENUS_2, ELLIPTIC = f"[{polynomial(0, 40, 18, -23, 0, 1)}, 0]", f"[{polynomial(0, '-5/1', 0, 1)}, 0]"
ANTI, GENERATOR = "[(-4/1 : 24/1 : 1/1), (-4 : -24 : 1)]", "((-9/4) + (1/1)*x^1, (-3/8), 1)"
CHORD = "(x^3 - 16/9*x^2 - 125/9*x - 100/9, 4/3*x + 10/3, 3) - 3*(x, 0, 1)"
GLOBAL, SLOPE = 12 * 13 + 4 * 13**2 + 10 * 13**3 + 9 * 13**4, 4 * pow(3, -1, 13**5) % 13**5
CUP = "0 0 0 1/3 0 0 1 0 0 -1 0 -23/3 -1/3 0 23/3 0"
AT_11, AT_13 = "-p 11 --prec 2", "-p 13 --prec 5"

# Each intrinsic's request, and the first numbers of its reply.
PADIC = {
    "local": (GENUS_2, AT_11, ["(-4 : 24 : 1) - (1 : 6 : 1)", "(5 : 30 : 1) - (-2 : 12 : 1)"], [Fraction(6, 11) + 73]),
    "global": (ELLIPTIC, AT_13, [GENERATOR, "(9 : -6 : 4)"], [GLOBAL]),
    "gram": (ELLIPTIC, AT_13, [GENERATOR, "(1, 0, 0)"], [GLOBAL, 0, 0, 0]),
    "regulator": (ELLIPTIC, AT_13, ["--generators", f"[ {GENERATOR} ]"], [GLOBAL]),
    "sweep": (ELLIPTIC, "--primes 11..13 --prec 5", [GENERATOR], [GLOBAL]),
    "frobenius": (ELLIPTIC, AT_13, [], [3 * 13 + 4 * 13**2 + 2 * 13**4, 0]),
    "subspace": (ELLIPTIC, AT_13, [], [0, 1]),
    "integrals": (ELLIPTIC, AT_13, [CHORD], [0, SLOPE]),
    "iterated": (f"[{polynomial(9, -2, -5, 2)}, 0]", "-p 5 --prec 3", ["(-1 : 2 : 1)", "(4 : 7 : 1)"], [75, 50]),
    "psi": (ELLIPTIC, AT_13, [CHORD], [13**5 - SLOPE, 0]),
    "integrate": (GENUS_2, AT_11, ["30/(y*(x - 5))", ANTI], [2]),
    "eta": (GENUS_2, AT_11, [ANTI], [Fraction(8, 11) + 75, Fraction(7, 11) + 1]),
    "expand": (GENUS_2, AT_11, ["--terms=2", ANTI, "(5 : 30 : 1)"], [5, 1, 30]),
}
EXACT = {
    "symbol": (ELLIPTIC, "--at 3", ["[(-1 : 2 : 1), (-1 : -2 : 1)]", "[(5 : 10 : 1), (5 : -10 : 1)]"], ["-2"]),
    "endomorphisms": (f"[{polynomial(1, 0, 1, 0, 0, 0, 1)}, 0]", "", [], list("10000001")),
    "order": (ELLIPTIC, "", ["(0 : 0 : 1)"], ["2"]),
    "charpoly": (ELLIPTIC, "-p 13", [], ["1", "4", "13"]),
    "cup": (GENUS_2, "", [], CUP.split()),
}


def ask(command, operation, curve, settings, inputs):
    """The request as the function Ask writes it, and the reply as Pipe returns it."""
    request = f"{operation} --curve '{curve}' {settings}" + "".join(f" '{word}'" for word in inputs)
    return run(command, "batch", stdin=request) + "\n"


def matches(function, reply):
    """The function Matches, with the pattern of the given function, from the handbook's Regexp and Position."""
    body = SOURCE.partition(f"function {function}(")[2]
    pattern, found = json.loads(re.search(r'Matches\((".*"), reply\)', body)[1]), []
    while match := re.search(pattern, reply):
        found.append(match.groups())
        reply = reply[reply.index(match[0]) + len(match[0]) :]
        assert reply
    return found


def is_refusal(reply):
    """Position counts from 1, and gives 0 if there is none."""
    return reply.find("error") + 1 in json.loads(re.search(r'Position\(reply, "error"\) in (\[.*?\])', SOURCE)[1])


@pytest.mark.parametrize("operation", PADIC)
def test_the_files_own_pattern_reads_the_numbers(command, operation):
    curve, settings, inputs, expected = PADIC[operation]
    reply = ask(command, operation, curve, settings + " --json", inputs)
    found = [int(unit) * Fraction(p) ** int(v) for p, v, unit, _ in matches("Expansions", reply)]
    assert not is_refusal(reply) and found[: len(expected)] == expected


@pytest.mark.parametrize("operation", EXACT)
def test_the_files_own_pattern_reads_exact_replies(command, operation):
    curve, settings, inputs, expected = EXACT[operation]
    assert [
        "".join(groups) for groups in matches("Exact", ask(command, operation, curve, settings, inputs))
    ] == expected


def test_elements_over_a_number_field_come_as_equal_runs_of_coefficients(command):
    over = f"{ELLIPTIC.replace('z', 'x')} over Number Field in a with defining polynomial (1) + (0)*a^1 + (1)*a^2"
    points = "[((0 + (-1)*a^0 + (0)*a^1) : (0 + (2)*a^0) : 1), (-1 : -2 : 1)]"
    own, extended = (ask(command, "integrals", curve, "-p 7 --prec 3 --json", [points]) for curve in (ELLIPTIC, over))
    assert len(matches("AtPrime", extended)) == 2
    assert matches("Expansions", extended)[::2] == matches("Expansions", own)


def test_an_elliptic_curve_its_points_and_a_prime_ideal_are_read_as_they_are_written(command):
    curve = "[0/1, 0/1, 0/1, -5/1, 0/1]"
    reply = ask(command, "gram", curve, AT_13 + " --json", ["(9/4 : -3/8 : 1)", "inf"])
    assert [int(unit) * 13 ** int(v) for _, v, unit, _ in matches("Expansions", reply)] == [GLOBAL, 0, 0, 0]
    over = f"{curve} over Number Field in a with defining polynomial (1) + (0)*a^1 + (1)*a^2"
    ideal = "[(0 + (13/1)*a^0 + (0/1)*a^1), (0 + (5/1)*a^0 + (1/1)*a^1)]"
    assert ask(command, "charpoly", over, "-p 13", ["--place", ideal]) == "[1, 4, 13]\n"


def test_a_regulator_over_a_number_field_is_one_number(command):
    reply = ask(command, "regulator", ELLIPTIC, "-p 13 --prec 2 --json", ["--field", "a^2 + 2", GENERATOR])
    assert not matches("AtPrime", reply) and matches("Expansions", reply) == [("13", "1", "11", "2")]


@pytest.mark.parametrize(("operation", "settings"), [("points", ""), ("chabauty", "-p 3 --prec 5")])
def test_points_come_as_triples_before_the_verdict(command, operation, settings):
    """The curve 11a3 has rank 0 and five points."""
    curve = f"[{polynomial(0, 0, -1, 1)}, {polynomial(1)}]"
    reply = ask(command, operation, curve, settings + " --coordinates --json", ["--rank", "0"])
    numbers = [int(groups[0]) for groups in matches("Exact", reply[: reply.index("complete") + 1])]
    assert numbers == [1, 0, 0, 0, -1, 1, 0, 0, 1, 1, -1, 1, 1, 0, 1] and '"complete":true' in reply


def test_the_rows_of_an_expansion_come_before_its_tail_bound(command):
    reply = ask(command, "expand", GENUS_2, AT_11 + " --json", ["--terms=3", "--lambda", ANTI, "(-4 : 24 : 1)"])
    further = reply[reply.index("tail_bound") :].count("valuation")
    assert further > 3 and len(matches("Expansions", reply)) - further == 3 * 7


def test_ordinary_is_told_by_its_first_letter(command):
    assert [ask(command, "ordinary", ELLIPTIC, f"-p {p}", [])[0] for p in (11, 13)] == ["f", "t"]


def test_a_refusal_is_recognised_in_both_formats(command):
    assert all(is_refusal(ask(command, "ordinary", GENUS_2, "-p 5" + flag, [])) for flag in ("", " --json"))


def test_each_request_is_covered_and_the_command_is_fixed():
    requests = set(re.findall(r'(?:Ask|Expansions|AtPrime|FindPoints)\("(\w+)"', SOURCE))
    assert requests == {*PADIC, *EXACT, "ordinary", "points", "chabauty", "reduce", "torsion", "generators"}
    assert re.findall(r"(?:Pipe|System|POpen|eval|Split)\b[^,\n]*", SOURCE) == ['Pipe("padicheight batch"']


def test_the_replies_on_the_group_have_the_shape_that_the_file_cuts(command):
    assert ask(command, "reduce", ELLIPTIC, "", ["2*(-1 : 2 : 1) - 2*inf"]) == "(9/4, -3/8) - inf\n"
    assert matches("Exact", ask(command, "order", ELLIPTIC, "", ["(-1 : 2 : 1)"])) == []
    reply = ask(command, "torsion", ELLIPTIC, "--json", [])
    assert matches("Exact", reply[: reply.index("text") + 1]) == [("2", "")] and "note" not in reply
    reply = ask(command, "generators", ELLIPTIC, "", [GENERATOR])
    assert len(re.findall('"([^"]*)"', reply)) == 1
    assert matches("Exact", reply[reply.index("index") :]) == [("2", ""), ("1000", "")]
