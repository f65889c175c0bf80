"""Coleman-Gross p-adic heights on hyperelliptic curves, with every digit proved.

>>> local_height("x^5 - 23*x^3 + 18*x^2 + 40*x", [(-4, 24), (1, 6)], [(5, 30), (-2, 12)], p=11, prec=5)
6*11^-1 + 7 + 6*11 + 2*11^2 + 4*11^4 + O(11^5)

A curve is text, a Curve, or a Sage curve or polynomial. A divisor is text, [P, Q] for P - Q, [(n, P), ...], a
Mumford pair, a Sage Jacobian element, or a point for itself less infinity. Other keywords are the command's
options, as in subspace="algebraic". With explain=True the result is (value, details).

Results are Padic, int, Fraction, list and dict; if any argument comes from Sage, they are Sage's own.
"""

from __future__ import annotations

import importlib.util
import math
import warnings
import weakref
from collections.abc import Iterable, Iterator
from typing import Any

from . import _convert, _library, _sage, _table
from ._library import lib
from ._types import (
    AssumptionWarning,
    IncompleteWarning,
    InvalidInputError,
    LimitError,
    Padic,
    PadicHeightError,
    ParseError,
    PrecisionError,
    PrecisionWarning,
    ReadingWarning,
    UnsupportedError,
)

__version__: str = lib.ph_version().decode()
__all__ = [
    "AssumptionWarning",
    "Curve",
    "IncompleteWarning",
    "InvalidInputError",
    "LimitError",
    "Padic",
    "PadicHeightError",
    "ParseError",
    "PrecisionError",
    "PrecisionWarning",
    "ReadingWarning",
    "UnsupportedError",
    "chabauty",
    "charpoly",
    "cup",
    "endomorphisms",
    "eta",
    "expand",
    "frobenius",
    "generators",
    "global_height",
    "gram",
    "integrals",
    "integrate",
    "is_ordinary",
    "iterated",
    "local_height",
    "order",
    "points",
    "psi",
    "reduce",
    "regulator",
    "subspace",
    "sweep",
    "symbol",
    "table",
    "torsion",
]


class Curve:
    """A curve that keeps its Frobenius data for as long as it lives. Without one, the last 16 curves do."""

    def __init__(self, equation: Any, field: Any = None) -> None:
        self._equation, self._field = equation, field
        field_text, self._ring = _convert.field_of(equation, field)
        self._handle = _library.curve(_convert.curve_text(equation), field_text)
        # Another thread may still be computing at exit.
        weakref.finalize(self, lib.ph_curve_free, self._handle).atexit = False

    @property
    def genus(self) -> int:
        """The genus."""
        return int(lib.ph_curve_genus(self._handle))

    def __repr__(self) -> str:
        return f"Curve({self._equation!r})" if self._field is None else f"Curve({self._equation!r}, {self._field!r})"

    def __reduce__(self) -> tuple[type[Curve], tuple[Any, Any]]:
        return Curve, (self._equation, self._field)


_WARNINGS = {2: PrecisionWarning, 3: IncompleteWarning, 4: AssumptionWarning}
_ON_GENERATORS = ("gram", "regulator", "sweep", "generators", "points", "chabauty")


def _run(operation: str, C: Any, inputs: Any, **options: Any) -> Any:
    if operation not in _ON_GENERATORS:
        texts = [_convert.text(value) for value in inputs]
    elif isinstance(inputs, str):
        texts, options["generators"] = [], inputs
    else:
        inputs = [inputs] if _sage.is_divisor(inputs) else list(inputs)
        texts = _convert.generator_texts(inputs)
    for name in ("p", "at"):
        if _sage.is_ideal(options.get(name)):
            options["place"], options[name] = options[name], options[name].smallest_integer()
    field, is_native = options.pop("field", None), options.pop("native", False)
    curve = C if isinstance(C, Curve) else Curve(C, field)
    if field is None and curve._field is None and curve._ring is None:
        field = _convert.field_in([*inputs, *options.values()])
    if field is not None and field is not curve._field:
        curve = Curve(curve._equation, field)
    _convert.warn_of_generator(curve._ring, [inputs] if isinstance(inputs, str) else inputs)
    if is_native and operation not in ("charpoly", "expand"):
        warnings.warn(f"the option native has no bearing on {operation}, and is not used", ReadingWarning, stacklevel=3)
        is_native = False
    elif is_native and importlib.util.find_spec("sage") is None:
        raise UnsupportedError(
            "the option native gives Sage's polynomials and series; run this in Sage, or leave it out"
        )
    in_sage = is_native or _convert.is_sage([curve._equation, curve._field, inputs, *options.values()])
    settings = {name: _convert.text(value) for name, value in options.items() if value is not None}
    result = _library.compute(curve._handle, operation, texts, settings)
    try:
        for index, note in enumerate((lib.ph_result_note(result) or b"").splitlines()):
            kind = _WARNINGS.get(lib.ph_result_note_kind(result, index), ReadingWarning)
            _table.report(note.decode(), kind)
        value, details = _convert.value_of(result, in_sage, curve._ring), lib.ph_result_details(result)
        if is_native:
            value = _sage.native(operation, value)
        if operation == "reduce":
            value = _convert.point(curve._equation, value)
        if operation == "generators":
            value["generators"] = [_convert.point(curve._equation, triple) for triple in value["generators"]]
        if operation in ("points", "chabauty"):
            value["points"] = [_convert.point(curve._equation, triple) for triple in value["points"]]
            value["extra"] = [_convert.point(None, triple) for triple in value["extra"]]
        if settings.get("explain", "false") not in ("false", "False", "0"):
            return value, _convert.value_of(details, in_sage, curve._ring) if details else {}
        return value
    finally:
        lib.ph_result_free(result)


def local_height(C: Any, D1: Any, D2: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The Coleman-Gross local height at p."""
    return _run("local", C, [D1, D2], p=p, prec=prec, **options)


def global_height(C: Any, D1: Any, D2: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The global p-adic height. The supports may meet."""
    return _run("global", C, [D1, D2], p=p, prec=prec, **options)


def gram(C: Any, divisors: Iterable[Any] = (), *, p: int, prec: int, **options: Any) -> Any:
    """The matrix of global heights."""
    return _run("gram", C, divisors, p=p, prec=prec, **options)


def regulator(C: Any, divisors: Iterable[Any] = (), *, p: int, prec: int, **options: Any) -> Any:
    """The determinant of the global heights."""
    return _run("regulator", C, divisors, p=p, prec=prec, **options)


def sweep(C: Any, divisors: Iterable[Any] = (), *, primes: Any, prec: int, **options: Any) -> Any:
    """The regulators at the good ordinary primes among `primes`, and the primes skipped.

    `primes` is the two ends of a range, a `range`, or any other collection of primes.
    """
    return _run("sweep", C, divisors, primes=_convert.primes_text(primes), prec=prec, **options)


def symbol(C: Any, D1: Any, D2: Any, *, at: int, **options: Any) -> Any:
    """The Neron symbol at a prime, a rational number."""
    return _run("symbol", C, [D1, D2], at=at, **options)


def frobenius(C: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The matrix whose column j is the image of x^j dx/2y."""
    return _run("frobenius", C, [], p=p, prec=prec, **options)


def charpoly(C: Any, *, p: int, **options: Any) -> Any:
    """The characteristic polynomial of Frobenius, as its coefficients from the leading one down."""
    return _run("charpoly", C, [], p=p, **options)


def is_ordinary(C: Any, *, p: int, **options: Any) -> Any:
    """Whether the curve is ordinary at p."""
    return _run("ordinary", C, [], p=p, **options)


def cup(C: Any, **options: Any) -> Any:
    """The exact matrix of the cup product on the x^i dx/2y."""
    return _run("cup", C, [], **options)


def subspace(C: Any, *, p: int, prec: int, **options: Any) -> Any:
    """A matrix whose rows span the subspace W."""
    return _run("subspace", C, [], p=p, prec=prec, **options)


def integrals(C: Any, D: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The Coleman integrals of the x^i dx/2y over D."""
    return _run("integrals", C, [D], p=p, prec=prec, **options)


def integrate(C: Any, form: Any, D: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The Coleman integral of form*dx over D, for a rational function of x and y."""
    return _run("integrate", C, [form, D], p=p, prec=prec, **options)


def psi(C: Any, D: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The class Psi(nu_D), in the basis x^i dx/2y."""
    return _run("psi", C, [D], p=p, prec=prec, **options)


def eta(C: Any, D: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The eta with canonical form nu_D - sum of eta_i x^i dx/2y."""
    return _run("eta", C, [D], p=p, prec=prec, **options)


def expand(C: Any, D: Any, P: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The series of h(D, P(t) - P) and of the basis integrals on the residue disc of P."""
    return _run("expand", C, [D, P], p=p, prec=prec, **options)


def reduce(C: Any, D: Any, **options: Any) -> Any:
    """The class of D in its reduced form: a point for itself less infinity, or else text."""
    return _run("reduce", C, [D], coordinates=True, **options)


def order(C: Any, D: Any, **options: Any) -> Any:
    """The order of the class of D, which may be math.inf."""
    n = _run("order", C, [D], **options)
    return math.inf if isinstance(n, str) else n


def torsion(C: Any, **options: Any) -> Any:
    """The invariant factors of the torsion of the Jacobian over Q, the largest first."""
    return _run("torsion", C, [], **options)


def generators(C: Any, divisors: Iterable[Any] = (), *, rank: int | None = None, **options: Any) -> Any:
    """Independent, saturated generators from the divisors, or from a search if only the rank is given."""
    return _run("generators", C, divisors, rank=rank, coordinates=True, **options)


def endomorphisms(C: Any, **options: Any) -> Any:
    """A basis of the symmetric endomorphisms of the Jacobian over Q, as matrices on the holomorphic forms."""
    return _run("endomorphisms", C, [], **options)


def iterated(C: Any, P: Any, Q: Any, *, p: int, prec: int, **options: Any) -> Any:
    """The matrix of double Coleman integrals from P to Q. Entry (i, j) has the j-th form inside."""
    return _run("iterated", C, [P, Q], p=p, prec=prec, **options)


def table(
    command: str, rows: Any, *, threads: int = 1, row_seconds: float = 600, **defaults: Any
) -> Iterator[dict[Any, Any]]:
    """Runs one of the functions here on each row, and yields a row for each, in order.

    The rows are mappings, or a data frame. A column that is named as an option is that option, and the keywords are
    defaults. Each row comes back whole, with `result` or the command's own fields, `note` and `error`.
    """
    name = {"local": "local_height", "global": "global_height", "ordinary": "is_ordinary"}.get(command, command)
    if name not in __all__ or not name.islower() or name == "table":
        raise InvalidInputError(f"there is no command '{command}'; choose one such as regulator or torsion")
    operation = {"local_height": "local", "global_height": "global", "is_ordinary": "ordinary"}.get(name, name)
    return _table.Table(globals()[name], operation, defaults, row_seconds).run(rows, threads)


def points(C: Any, divisors: Iterable[Any] = (), *, rank: int | None = None, **options: Any) -> Any:
    """The rational points, or with integral=True the integral ones, and whether the list is proved complete.

    Give generators of a subgroup of finite index in the Jacobian, or its rank.
    """
    return _run("points", C, divisors, rank=rank, coordinates=True, **options)


def chabauty(
    C: Any, divisors: Iterable[Any] = (), *, p: int, prec: int, rank: int | None = None, **options: Any
) -> Any:
    """The points and the other zeros of Chabauty's method at p, before any sieve."""
    return _run("chabauty", C, divisors, p=p, prec=prec, rank=rank, coordinates=True, **options)
