"""The C interface, through ctypes."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from ctypes import POINTER, byref, c_char_p, c_int, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path

from ._types import InvalidInputError, LimitError, PadicHeightError, ParseError, PrecisionError, UnsupportedError

PADIC, RATIONAL, BOOLEAN, TEXT, LIST, MATRIX, RECORD, POLYNOMIAL = range(1, 9)
_ERRORS = {1: ParseError, 2: InvalidInputError, 3: UnsupportedError, 4: LimitError, 5: PrecisionError}
_OUT = POINTER(c_void_p)
# The callback's arguments are not needed, and C lets a callee ignore them.
_Callback = ctypes.CFUNCTYPE(c_int)
_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "version": (c_char_p, []),
    "last_error": (c_char_p, []),
    "session_new": (c_int, [_OUT]),
    "session_curve_for": (c_int, [c_void_p, c_char_p, c_void_p, _OUT]),
    "curve_genus": (c_size_t, [c_void_p]),
    "options_new": (c_int, [c_uint64, c_int64, _OUT]),
    "options_set": (c_int, [c_void_p, c_char_p, c_char_p]),
    "options_set_progress": (c_int, [c_void_p, _Callback, c_void_p]),
    "compute": (c_int, [c_void_p, c_char_p, POINTER(c_char_p), c_size_t, c_void_p, _OUT]),
    "result_kind": (c_int, [c_void_p]),
    "operation_takes": (c_int, [c_char_p, c_char_p]),
    "result_note_kind": (c_int, [c_void_p, c_size_t]),
    "result_prime": (c_uint64, [c_void_p]),
    "result_length": (c_size_t, [c_void_p]),
    "result_item": (c_void_p, [c_void_p, c_size_t]),
    "result_details": (c_void_p, [c_void_p]),
    **{f"result_{name}": (c_int64, [c_void_p]) for name in ("valuation", "precision")},
    **{f"result_{name}": (c_char_p, [c_void_p]) for name in ("text", "unit", "name", "note")},
    **{f"{name}_free": (None, [c_void_p]) for name in ("curve", "options", "result")},
}


def _load() -> ctypes.CDLL:
    name = "libpadicheight.dylib" if sys.platform == "darwin" else "libpadicheight.so"
    path = Path(os.environ.get("PADICHEIGHT_LIBDIR") or Path(__file__).parent) / name
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        remedy = "Reinstall the package with pip, or set PADICHEIGHT_LIBDIR to the folder that holds the library."
        raise ImportError(f"padicheight could not load {path}: {error}. {remedy}") from error
    for function, (result, arguments) in _SIGNATURES.items():
        bound = getattr(library, f"ph_{function}")
        bound.restype, bound.argtypes = result, arguments
    return library


lib = _load()


def check(status: int) -> None:
    if status:
        raise _ERRORS.get(status, PadicHeightError)(lib.ph_last_error().decode())


def encode(text: str) -> bytes:
    if "\0" in text:
        raise ParseError("the text holds a zero byte; remove it")
    return text.encode(errors="surrogatepass")


session = c_void_p()
check(lib.ph_session_new(byref(session)))


# Work on this thread is cancelled once it returns true.
must_stop: ContextVar[Callable[[], bool]] = ContextVar("must_stop", default=lambda: False)


def _listen(caught: list[BaseException]) -> Iterator[int]:
    """Python handles Ctrl-C when it next runs. In a plain callback that could be before any `try`, and the
    exception would be lost; a generator resumes inside one."""
    try:
        while True:
            yield int(must_stop.get()())
    except GeneratorExit:
        return
    except BaseException as error:  # noqa: BLE001
        caught.append(error)
    while True:
        yield 1


@contextmanager
def _options(settings: dict[str, str]) -> Iterator[c_void_p]:
    """Options under which Ctrl-C cancels the work, and is then raised in place of the library's error."""
    options = c_void_p()
    caught: list[BaseException] = []
    listener = _listen(caught)
    next(listener)
    callback = _Callback(listener.__next__)
    try:
        check(lib.ph_options_new(0, 0, byref(options)))
        check(lib.ph_options_set_progress(options, callback, None))
        for name, value in settings.items():
            check(lib.ph_options_set(options, encode(name), encode(value)))
        yield options
    finally:
        lib.ph_options_free(options)
        if caught:
            raise caught[0] from None


def curve(equation: str, field: str | None) -> c_void_p:
    """A handle, which the caller frees."""
    handle = c_void_p()
    with _options({} if field is None else {"field": field}) as options:
        check(lib.ph_session_curve_for(session, encode(equation), options, byref(handle)))
    return handle


def compute(curve: c_void_p, operation: str, inputs: Sequence[str], settings: dict[str, str]) -> c_void_p:
    """A result, which the caller frees."""
    result = c_void_p()
    try:
        with _options(settings) as options:
            texts = (c_char_p * len(inputs))(*map(encode, inputs))
            check(lib.ph_compute(curve, encode(operation), texts, len(inputs), options, byref(result)))
    except BaseException:
        lib.ph_result_free(result)
        raise
    return result
