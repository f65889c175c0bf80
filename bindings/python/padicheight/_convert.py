"""From Python's and Sage's objects to text, and from results to objects. No text is evaluated."""

from __future__ import annotations

import importlib
import numbers
import re
import warnings
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from . import _library, _sage
from ._library import lib
from ._types import Padic, ParseError, ReadingWarning


def is_sage(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return any(map(is_sage, value))
    return type(value).__module__.startswith("sage.")


def text(value: Any) -> str:
    """By value. Only a kind of object that is not known here is printed, with a warning."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(text, value))}]"
    if isinstance(value, Padic):
        return f"({text(value.lift())} + O({value.p}^{value.precision}))"
    if is_sage(value):
        if (words := _sage.text(value, text)) is not None:
            return words
    elif isinstance(value, numbers.Rational):
        # Decimal has no limit on the digits of an integer, as str and int have.
        return "/".join(str(Decimal(int(part))) for part in (value.numerator, value.denominator)).removesuffix("/1")
    elif isinstance(value, (numbers.Complex, Decimal)):
        raise ParseError(f"the decimal {value} may have been rounded; give an int or a Fraction")
    note = f"a {type(value).__name__} is read from what it prints; pass str(value) if that says all of it"
    warnings.warn(note, ReadingWarning, stacklevel=2)
    return str(value)


def curve_text(value: Any) -> str:
    for part in value if isinstance(value, (list, tuple)) else [value]:
        if is_sage(part):
            _sage.check_base(part)
    return text(value)


def field_of(curve: Any, given: Any) -> tuple[str | None, Any]:
    """The text of the number field, if there is one, and Sage's own object for it."""
    if given is not None:
        ring = _sage.field_option(given)
        return text(given) if ring is None else _sage.field_text(ring, text), ring
    ring = _sage.extension_under(curve) if is_sage(curve) else None
    return None if ring is None else _sage.field_text(ring, text), ring


def field_in(values: list[Any]) -> Any:
    """The field of the first of Sage's objects that needs one, or None."""
    return next(
        (_sage.extension_under(value) for value in values if is_sage(value) and _sage.is_irrational(value)), None
    )


def warn_of_generator(ring: Any, inputs: Iterable[Any]) -> None:
    """Text keeps x and y for the curve, whatever a field of Sage's calls its generator."""
    own = None if ring is None else ring.variable_name()
    if own in ("x", "y") and any(isinstance(words, str) and re.search(rf"\b{own}\b", words) for words in inputs):
        note = f"in text, {own} is read as a coordinate of the curve; the generator of the field is called a there"
        warnings.warn(note, ReadingWarning, stacklevel=4)


def _is_coordinate(value: Any) -> bool:
    return isinstance(value, numbers.Rational) or (is_sage(value) and _sage.is_number(value))


def generator_texts(divisors: Iterable[Any]) -> list[str]:
    """The entries of a list are told apart already, so [P, Q] among them needs no note. Two numbers are one point."""
    entries = list(divisors)
    if len(entries) > 1 and all(map(_is_coordinate, entries)):
        return [text(entries)]
    return [f"[{text(entry)}]" if isinstance(entry, (list, tuple)) else text(entry) for entry in entries]


def primes_text(primes: Any) -> str:
    """A range for two ends or a `range`, and otherwise just the primes given."""
    if isinstance(primes, str):
        return primes
    if isinstance(primes, range) and primes.step == 1:
        return f"{primes.start}..{primes.stop - 1}"
    if isinstance(primes, (list, tuple)) and len(primes) == 2:
        low, high = map(text, primes)
        if not isinstance(primes, tuple):
            note = f"[{low}, {high}] is read as the range from {low} to {high}; for those two primes alone, give a set"
            warnings.warn(note, ReadingWarning, stacklevel=3)
        return f"{low}..{high}"
    return ",".join(map(text, sorted(primes) if isinstance(primes, (set, frozenset)) else primes))


def point(curve: Any, triple: list[Any] | str) -> Any:
    """A point of Sage's own curve; or else (x, y), and (1, y, z) at or near infinity. Text stays text."""
    if isinstance(triple, str):
        return triple
    if is_sage(curve) and (own := _sage.point(curve, triple)) is not None:
        return own
    return tuple(triple[:2] if triple[2] == 1 else triple)


def _integer(digits: str) -> int:
    return int(Decimal(digits))


def value_of(result: Any, in_sage: bool, ring: Any = None) -> Any:
    kind = lib.ph_result_kind(result)
    sage = importlib.import_module("sage.all") if in_sage else None
    if kind in (_library.LIST, _library.MATRIX, _library.RECORD, _library.POLYNOMIAL):
        parts = [lib.ph_result_item(result, index) for index in range(lib.ph_result_length(result))]
        items = [value_of(part, in_sage, ring) for part in parts]
        if sage and kind == _library.POLYNOMIAL:
            return _sage.element(items, lib.ph_result_name(parts[0]).decode(), ring)
        if kind == _library.RECORD:
            return {lib.ph_result_name(part).decode(): item for part, item in zip(parts, items)}
        return sage.matrix(items) if sage and kind == _library.MATRIX else items
    words: str = lib.ph_result_text(result).decode()
    if kind == _library.BOOLEAN:
        return words == "true"
    if kind == _library.RATIONAL:
        number = Fraction(*map(_integer, words.split("/")))
        if sage:
            return sage.ZZ(number.numerator) / number.denominator
        return number.numerator if number.denominator == 1 else number
    if kind != _library.PADIC:
        return words
    p, unit = lib.ph_result_prime(result), _integer(lib.ph_result_unit(result).decode())
    valuation, precision = lib.ph_result_valuation(result), lib.ph_result_precision(result)
    if sage:
        # Entries of one result mostly get the same field, and every digit fits in it.
        field = sage.Qp(p, max(20, precision - min(valuation, 0)))
        return field(sage.ZZ(unit) * sage.ZZ(p) ** valuation, absprec=precision)
    return Padic(p, valuation, unit, precision, words)
