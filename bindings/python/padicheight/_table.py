"""One function on every row of a table."""

from __future__ import annotations

import contextlib
import contextvars
import inspect
import re
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from . import _library
from ._types import InvalidInputError, PadicHeightError, UnsupportedError

_ALIASES = {
    **dict.fromkeys(["ainvs", "a-invariants", "eqn", "equation"], "curve"),
    **dict.fromkeys(["gens", "mw-gens"], "generators"),
    "mw-rank": "rank",
    "prime": "p",
    "precision": "prec",
}
# The rows that each thread may be ahead.
_BACKLOG = 16
_notes: contextvars.ContextVar[list[str]] = contextvars.ContextVar("notes")


def report(note: str, kind: type[Warning]) -> None:
    """A note goes to its row, and outside a table is a warning."""
    if (notes := _notes.get(None)) is not None:
        notes.append(note)
    else:
        warnings.warn(note, kind, stacklevel=4)


def _records(rows: Any) -> Iterator[Any]:
    """Those of pandas and of Polars, one at a time."""
    if hasattr(rows, "itertuples"):
        return (dict(zip(rows.columns, cells)) for cells in rows.itertuples(index=False, name=None))
    return (row for row in (rows.iter_rows(named=True) if hasattr(rows, "iter_rows") else rows))


def _cell(value: Any) -> Any:
    """None for an empty one. A data frame makes floats of a column of integers that has a gap."""
    if hasattr(value, "tolist") and hasattr(value, "dtype"):
        value = value.tolist()
    if isinstance(value, float):
        return None if value != value else int(value) if value.is_integer() and abs(value) < 2**53 else value  # noqa: PLR0124
    return None if type(value).__name__ == "NAType" or (isinstance(value, str) and not value.strip()) else value


class Table:
    def __init__(self, function: Callable[..., Any], operation: str, defaults: dict[str, Any], seconds: float) -> None:
        self.function, self.operation, self.defaults, self.seconds = function, operation, defaults, seconds
        parameters = inspect.signature(function).parameters.values()
        self.inputs = [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD][1:]
        self.has_ended = threading.Event()

    def keyword(self, column: Any) -> str | None:
        """What a column gives to the function, if anything."""
        name = "-".join(re.findall(r"[^\s_*-]+", str(column).lower()))
        name = _ALIASES.get(name, name)
        for number, own in enumerate(self.inputs, 1):
            if name in (f"input{number}", {"P": "", "Q": "", "divisors": "generators"}.get(own, own.lower())):
                return own
        takes = _library.lib.ph_operation_takes(self.operation.encode(), _library.encode(name))
        return name.replace("-", "_") if name == "curve" or takes else None

    def arguments(self, row: Mapping[Any, Any], notes: list[str]) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for column, value in row.items():
            if (name := self.keyword(column)) is not None and (value := _cell(value)) is not None:
                if name in given:
                    raise InvalidInputError(f"two columns give the {name}; rename the one that is only to be copied")
                given[name] = value
        if "rank" not in given and self.keyword("rank") and _cell(row.get("analytic_rank")) is not None:
            given["rank"] = _cell(row["analytic_rank"])
            notes.append("the rank is assumed to be the analytic rank")
        arguments = {("C" if name == "curve" else name): value for name, value in {**self.defaults, **given}.items()}
        try:
            inspect.signature(self.function).bind(**arguments)
        except TypeError as error:
            message = str(error).replace("'C'", "'curve'")
            raise InvalidInputError(f"{message}; give it as a column or a keyword") from None
        return arguments

    def value(self, arguments: dict[str, Any], notes: list[str]) -> Any:
        """A table of regulators is one for p-adic BSD. So where the default has a note, Schneider's height is tried."""
        before = list(notes)
        value = self.function(**arguments)
        if notes != before and self.operation in ("regulator", "sweep") and "subspace" not in arguments:
            _notes.set(others := before)
            with contextlib.suppress(UnsupportedError, InvalidInputError):
                other = self.function(**arguments, subspace="schneider")
                if others != notes:
                    notes[:] = [*others, "at a split multiplicative prime this is Schneider's regulator, as in Sage"]
                    return other
        return value

    def one(self, row: Any) -> dict[Any, Any]:
        notes: list[str] = []
        deadline = time.monotonic() + (self.seconds or float("inf"))
        _notes.set(notes)
        _library.must_stop.set(lambda: time.monotonic() > deadline or self.has_ended.is_set())
        own: dict[str, Any] = {}
        error = None
        try:
            if not isinstance(row, Mapping):
                raise InvalidInputError("the row is no mapping; give a dict for each row, or a data frame")
            value = self.value(self.arguments(row, notes), notes)
            own = value if isinstance(value, dict) else {"result": value}
        except PadicHeightError as refusal:
            error = f"it took over {self.seconds} s; raise row_seconds" if time.monotonic() > deadline else str(refusal)
        own = {**own, "note": "; ".join(notes) or None, "error": error}
        cells = row.items() if isinstance(row, Mapping) else []
        return {**{(f"input_{name}" if name in own else name): value for name, value in cells}, **own}

    def run(self, rows: Any, threads: int) -> Iterator[dict[Any, Any]]:
        if threads <= 1:
            yield from (contextvars.copy_context().run(self.one, row) for row in _records(rows))
            return
        pending: deque[Future[dict[Any, Any]]] = deque()
        pool = ThreadPoolExecutor(threads)
        try:
            for row in _records(rows):
                pending.append(pool.submit(self.one, row))
                if len(pending) > _BACKLOG * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            self.has_ended.set()
            pool.shutdown(cancel_futures=True)
