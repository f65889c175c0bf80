"""The Python package, installed from its wheel. The values are Balakrishnan and Besser's, or closed forms."""

import doctest
import importlib
import pickle
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from support import CURVE, DIVISORS, HEIGHT, ROOT, SLOW_DIGITS, SLOW_PRIME, Terminal, run

D1, D2 = [(-4, 24), (1, 6)], [(5, 30), (-2, 12)]
ELLIPTIC, GENERATOR = [0, 0, 0, -5, 0], (Fraction(9, 4), Fraction(-3, 8))
GLOBAL = 12 * 13 + 4 * 13**2 + 10 * 13**3 + 9 * 13**4
CHORD = [(1, (-1, 2)), (1, (5, 10)), (1, (Fraction(-20, 9), Fraction(10, 27))), (-3, (0, 0))]


@pytest.fixture(scope="module")
def ph(site):
    sys.path.insert(0, str(site))
    return importlib.import_module("padicheight")


def test_the_local_height(ph):
    height = ph.local_height(CURVE, D1, D2, p=11, prec=5)
    assert (str(height), height.p, height.valuation, height.precision) == (HEIGHT, 11, -1, 5)
    assert height.lift() == Fraction(6, 11) + 7 + 6 * 11 + 2 * 11**2 + 4 * 11**4
    curve = pickle.loads(pickle.dumps(ph.Curve([[0, 40, 18, -23, 0, 1], []])))
    assert curve.genus == 2 and ph.local_height(curve, *DIVISORS, p=11, prec=5, verify=True) == height
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: ph.local_height(curve, D1, D2, p=11, prec=5), range(50))) == {height}


def test_global_operations(ph):
    at = {"p": 13, "prec": 5}
    assert ph.global_height(ELLIPTIC, GENERATOR, GENERATOR, **at).lift() == GLOBAL
    assert ph.regulator(ELLIPTIC, [GENERATOR], **at).lift() == GLOBAL
    assert [[h.lift() for h in row] for row in ph.gram(ELLIPTIC, [GENERATOR, (0, 0)], **at)] == [[GLOBAL, 0], [0, 0]]
    sweep = ph.sweep(ELLIPTIC, [GENERATOR], primes=(11, 13), prec=5)
    assert sweep["regulators"][0]["regulator"].lift() == GLOBAL
    assert sweep["skipped"] == [{"p": 11, "reason": "not ordinary"}]
    assert ph.symbol(ELLIPTIC, [(-1, 2), (-1, -2)], [(5, 10), (5, -10)], at=3) == -2


def test_number_fields_and_bad_primes(ph):
    curve = "x^5 + (-4*a + 1)*x^4 + (6*a - 18)*x^3 + (20*a - 30)*x^2 + (-52*a - 8)*x + (-80*a + 68)"
    pair = [("-a - 2", "10*a + 14"), (2, "-10*a + 6")], "(-2*a - 1, 26*a - 8) - (-2*a - 2, -30*a - 14)"
    at = {"field": "a^2 + 2", "p": 5, "prec": 6}
    assert str(ph.local_height(curve, *pair, **at)) == "2*5^-1 + 4 + 3*5 + 5^2 + 2*5^3 + 5^5 + O(5^6)"
    assert str(ph.local_height(curve, *pair, trace="none", **at)[0]) == "5^-1 + 2 + 4*5 + 5^3 + 3*5^5 + O(5^6)"
    torsion = ph.regulator("x^3 + 1", ["(a - 1, 3)"], field="a^2 + 3", p=7, prec=4, character="anticyclotomic")
    assert str(torsion) == "O(7^4)"
    assert ph.regulator(ELLIPTIC, [GENERATOR], field="a^2 + 3", p=13, prec=5).lift() == 2 * GLOBAL % 13**5
    tate = [0, 1, 0, -393, 2871]
    assert ph.regulator(tate, [(9, 12)], p=3, prec=8, subspace="schneider").lift() == 2 * 3**4 + 3**6 + 3**7
    with pytest.warns(ph.ReadingWarning, match="split multiplicative"):
        assert ph.sweep(tate, [(9, 12)], primes="3..3", prec=2, bad_primes=True)["skipped"] == []


def test_points(ph):
    """The lists are Wetherell's and Cremona's, and Bianchi's code finds eight other zeros."""
    answer, half = ph.points("x^6 + x^2 + 1", rank=2), Fraction(1, 2)
    affine = {(x, sign * y) for x, y in [(0, 1), (half, Fraction(9, 8)), (-half, Fraction(9, 8))] for sign in (1, -1)}
    assert answer["complete"] and set(answer["points"]) == affine | {(1, 1, 0), (1, -1, 0)}
    assert ph.points("x^6 + x^2 + 1", [[(0, 1), (0, -1)], [(half, Fraction(9, 8)), (1, 1, 0)]]) == answer
    with pytest.warns(ph.IncompleteWarning):
        assert (507525709, 11433453531221) in ph.points([1, 0, 1, -118, 584], [(13, 29)], integral=True)["points"]
    extra = ph.chabauty("x^6 - 3*x^4 + 19*x^2 - 1", p=5, prec=4, rank=2)["extra"]
    assert [x.precision for x, _ in extra] == [4] * 8


def test_generators_and_primes_are_taken_as_given(ph, recwarn):
    at = {"p": 13, "prec": 5}
    for generators in ["[[9/4, -3/8]]", iter([GENERATOR]), [[GENERATOR, (0, 0)]], GENERATOR]:
        assert ph.regulator(ELLIPTIC, generators, **at).lift() == GLOBAL
    assert ph.regulator(ELLIPTIC, generators=[GENERATOR], **at).lift() == GLOBAL

    def swept(primes):
        return [row["p"] for row in ph.sweep(ELLIPTIC, [GENERATOR], primes=primes, prec=1)["regulators"]]

    assert (swept([13, 29, 37]), swept({29, 13}), swept(range(13, 29))) == ([13, 29, 37], [13, 29], [13, 17])
    assert not recwarn
    with pytest.warns(ph.ReadingWarning, match="range"):
        assert swept([13, 29]) == [13, 17, 29]
    with pytest.warns(ph.ReadingWarning, match="'a'"):
        ph.psi(CURVE, "(a - 1, 6)", p=11, prec=2)
    with pytest.raises(ph.UnsupportedError, match="set the option subspace to algebraic"):
        ph.regulator(ELLIPTIC, [GENERATOR], p=7, prec=5)


def test_the_wheel_says_which_glibc_it_needs(wheel, site):
    needed = re.findall(r"GLIBC_2\.(\d+)", run("readelf", "--version-info", site / "padicheight/libpadicheight.so"))
    assert f"-py3-none-manylinux_2_{max(map(int, needed))}_" in wheel.name


def test_the_toolbox(ph):
    at, slope = {"p": 13, "prec": 5}, 4 * pow(3, -1, 13**5) % 13**5
    assert ph.charpoly(ELLIPTIC, p=13) == [1, 4, 13]
    assert (ph.is_ordinary(ELLIPTIC, p=11), ph.is_ordinary(ELLIPTIC, p=13)) == (False, True)
    assert ph.frobenius(ELLIPTIC, **at)[0][0].lift() == 3 * 13 + 4 * 13**2 + 2 * 13**4
    assert [entry.lift() for entry in ph.subspace(ELLIPTIC, **at)[0]] == [0, 1]
    assert [entry.lift() for entry in ph.integrals(ELLIPTIC, CHORD, **at)] == [0, slope]
    assert [entry.lift() for entry in ph.psi(ELLIPTIC, CHORD, **at)] == [13**5 - slope, 0]
    assert ph.cup(CURVE)[2][3] == Fraction(-23, 3)
    assert ph.integrate(CURVE, "30/(y*(x - 5))", "anti(x + 4, 24)", p=11, prec=5).lift() == 2 + 11**3 + 10 * 11**4
    assert str(ph.eta(CURVE, "anti(x + 4, 24)", p=11, prec=2)[0]) == "8*11^-1 + 9 + 6*11 + O(11^2)"
    assert ph.expand(CURVE, D1, (5, 30), p=11, prec=5)["Y"][0].lift() == 30


def test_results_go_back_in_and_long_ones_come_out(ph):
    rows = ph.subspace(CURVE, p=11, prec=12)
    assert str(ph.local_height(CURVE, D1, D2, p=11, prec=5, subspace=rows)) == HEIGHT
    assert ph.integrate(CURVE, "1", D2, p=11, prec=5).lift() == 7
    assert ph.cup([[0, 0, 0, 10**5000], [1]])[0][1] == Fraction(1, 10**5000)


def test_errors_and_warnings(ph):
    for curve, first, p, kind in [
        ("x^5 +", D1, 11, ph.ParseError),
        (CURVE + "\0 + 1", D1, 11, ph.ParseError),
        (CURVE, (1.0, 6.0), 11, ph.ParseError),
        (CURVE, (1, 1), 11, ph.InvalidInputError),
        (CURVE + " over Finite Field of size 11", D1, 11, ph.UnsupportedError),
        (CURVE, D1, 2**61 - 1, ph.LimitError),
    ]:
        with pytest.raises(kind):
            ph.local_height(curve, first, D2, p=p, prec=5)
    with pytest.warns(ph.PrecisionWarning):
        assert ph.local_height(CURVE, [("-4 + O(11^4)", "24 + O(11^4)"), (1, 6)], D2, p=11, prec=5).precision < 5


def test_the_manuals_examples(ph):
    text = (ROOT / "docs/reference/python.md").read_text().replace("```", "\n")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0))
    assert outcome.attempted > 3 and outcome.failed == 0
    assert doctest.testmod(ph) == (0, 1)


def test_a_missing_library_is_explained(site, tmp_path):
    shutil.copytree(site / "padicheight", tmp_path / "padicheight", ignore=shutil.ignore_patterns("*.so"))
    message = run(sys.executable, "-c", "import padicheight", cwd=tmp_path, status=1, both=True)
    assert str(tmp_path) in message and "PADICHEIGHT_LIBDIR" in message


def test_ctrl_c_leaves_python_usable(site):
    program = f"""if True:
        import padicheight
        curve = padicheight.Curve({CURVE!r})
        print("started")
        try:
            padicheight.local_height(curve, *{DIVISORS}, p={SLOW_PRIME}, prec={SLOW_DIGITS})
        except KeyboardInterrupt:
            print(padicheight.local_height(curve, *{DIVISORS}, p=11, prec=5))"""
    with Terminal(sys.executable, "-c", program, env={"PYTHONPATH": site}) as terminal:
        terminal.expect("started")
        assert terminal.interrupt(HEIGHT).strip() == "^C"


def test_the_group(ph):
    """On y^2 = x^3 - 5x, Cremona's generator is (-1, 2), and (0, 0) has order 2."""
    assert ph.reduce(ELLIPTIC, "2*(-1, 2) - 2*inf") == (Fraction(9, 4), Fraction(-3, 8))
    assert (ph.order(ELLIPTIC, (0, 0)), ph.order(ELLIPTIC, (-1, 2)), ph.torsion(ELLIPTIC)) == (2, float("inf"), [2])
    found = ph.generators(ELLIPTIC, [GENERATOR])
    assert found["index"] == 2 and found["generators"][0][0] in (-1, 5)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_table_yields_a_row_for_a_row(ph, threads):
    rows = [
        {"Label": "a", "ainvs": [0, 0, 0, -5, 0], "gens": [GENERATOR], "p": 13.0, "rank": float("nan")},
        {"Label": "b", "ainvs": [0, 0, 0, 0, 0], "gens": "[]"},
        {"Label": "c", "ainvs": "[0, 0, 0, -5, 0]", "rank": 1, "note": "theirs"},
        {"Label": "d", "ainvs": [0, 0, 0, -5, 0], "gens": [GENERATOR], "p": 1000033, "prec": 400},
        {"Label": "e"},
    ]
    done = list(ph.table("regulator", iter(rows), p=13, prec=5, threads=threads, row_seconds=1))
    assert [row["Label"] for row in done] == list("abcde") and done[0]["result"].lift() == GLOBAL
    assert (4 * done[2]["result"].lift() - GLOBAL) % 13**5 == 0 and done[2]["input_note"] == "theirs"
    assert "rank 1" in done[2]["note"] and (done[0]["note"], done[0]["error"]) == (None, None)
    assert "singular" in done[1]["error"] and "row_seconds" in done[3]["error"] and "curve" in done[4]["error"]
    endless = ph.table("torsion", iter(lambda: {"curve": "x^3 + 1"}, None), threads=threads)
    assert next(endless)["result"] == [6]
    endless.close()


def test_endomorphisms_and_double_integrals(ph):
    """The values are those of the references in GP."""
    assert ph.endomorphisms("y^2 + (x^3 + x + 1)*y = x^5 - x") == [[[1, 0], [0, 1]], [[0, 1], [1, 1]]]
    assert ph.iterated("2*x^3 - 5*x^2 - 2*x + 9", (-1, 2), (4, 7), p=5, prec=5)[0][1].lift() == 2 * 25 + 125 + 3 * 625
    assert ph.points("x^6 + x^2 + 1", quotient_ranks=[1, 1], factors=[31])["complete"]
