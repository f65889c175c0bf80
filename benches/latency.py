#!/usr/bin/env python3
"""How long the library can go without hearing Ctrl-C, and how long it takes to refuse.

usage: benches/latency.py [SECONDS]   Each large request is cancelled after that long; 10 by default.
"""

from __future__ import annotations

import ctypes
import sys
import time
from ctypes import byref, c_char_p, c_int, c_size_t, c_void_p

from measure import ROOT, row, table

LIBRARY = ctypes.CDLL(str(ROOT / "target/release/libpadicheight.so"))
LIBRARY.ph_last_error.restype = c_char_p
PAIR = ["(0, 1) - inf", "(1, 1) - (1, -1)"]
LARGE = 4294967291


def curve(genus: int) -> str:
    return f"x^{2 * genus + 1} + 3*x^2 - 4*x + 1"


def listen(operation: str, equation: str, inputs: list[str], seconds: float, **settings: object) -> tuple[float, str]:
    """The longest silence, from the reading of the curve to the end, and how it ended."""
    times = [time.perf_counter()]

    def hear() -> int:
        times.append(time.perf_counter())
        return int(times[-1] - times[0] > seconds)

    handle, options, result, callback = c_void_p(), c_void_p(), c_void_p(), ctypes.CFUNCTYPE(c_int)(hear)
    LIBRARY.ph_options_new(c_size_t(0), c_size_t(0), byref(options))
    LIBRARY.ph_options_set_progress(options, callback, None)
    for name, value in {"subspace": "algebraic", **settings}.items():
        LIBRARY.ph_options_set(options, name.encode(), str(value).encode())
    texts, count = (c_char_p * len(inputs))(*(text.encode() for text in inputs)), c_size_t(len(inputs))
    failed = LIBRARY.ph_curve_new(equation.encode(), byref(handle))
    failed = failed or LIBRARY.ph_compute(handle, operation.encode(), texts, count, options, byref(result))
    LIBRARY.ph_result_text(result)
    hear()
    for free, freed in [("result", result), ("options", options), ("curve", handle)]:
        getattr(LIBRARY, f"ph_{free}_free")(freed)
    ending = LIBRARY.ph_last_error().decode()[:50] if failed else "answered"
    return max(later - earlier for earlier, later in zip(times, times[1:])), ending


REQUESTS: list[tuple[str, int, list[str], dict[str, object]]] = [
    ("local", 2, PAIR, {"p": LARGE, "prec": 10}),
    ("local", 2, PAIR, {"p": 11, "prec": 100000}),
    ("local", 2, PAIR, {"p": 11, "prec": 10000}),
    ("local", 2, PAIR, {"p": 1000003, "prec": 20000}),
    ("local", 2, PAIR, {"p": 11, "prec": 30000, "subspace": "unit-root"}),
    ("local", 2, PAIR, {"p": 1000003, "prec": 300, "subspace": "unit-root"}),
    ("local", 2, PAIR, {"p": 1000003, "prec": 450, "subspace": "unit-root"}),
    ("local", 100, PAIR, {"p": 11, "prec": 5}),
    ("local", 20, PAIR, {"p": 11, "prec": 3000}),
    ("local", 10, PAIR, {"p": 10000019, "prec": 10}),
    ("local", 100, PAIR, {"p": LARGE, "prec": 100000}),
    ("local", 2, PAIR, {"p": 1009, "prec": 10, "method": "reciprocity"}),
    ("local", 2, PAIR, {"p": 11, "prec": 300, "method": "reciprocity"}),
    ("global", 12, PAIR, {"p": 11, "prec": 5}),
    ("global", 100, PAIR, {"p": 11, "prec": 5}),
    ("symbol", 100, PAIR, {"at": 2}),
    ("cup", 100, [], {}),
    ("cup", 100, [], {"method": "reciprocity"}),
    ("frobenius", 50, [], {"p": 11, "prec": 100}),
    ("integrate", 2, ["1/(x^100 + 2)^2", PAIR[1]], {"p": 11, "prec": 5}),
    ("integrate", 2, ["y/(x - 3)^500", PAIR[1]], {"p": 11, "prec": 5}),
    ("integrals", 50, PAIR[1:], {"p": 11, "prec": 5}),
    ("expand", 2, [PAIR[0], "(1, 1)"], {"p": 11, "prec": 2000}),
    ("expand", 2, [PAIR[1], "inf"], {"p": 11, "prec": 2000}),
    ("local", 1, PAIR, {"p": 1000000009, "prec": 9000, "subspace": "unit-root"}),
    ("global", 2, PAIR, {"p": 11, "prec": 5, "field": "a^16 + 7^2900*a + 3"}),
    ("sweep", 2, PAIR, {"primes": "4294000000..4294967295", "prec": 5}),
]

if __name__ == "__main__":
    table("operation", "genus", "options", "longest silence, s", "ending")
    for operation, genus, inputs, settings in REQUESTS:
        seconds = float(sys.argv[1]) if sys.argv[1:] else 10
        described = ", ".join(f"{name} {value}" for name, value in settings.items())
        row(operation, str(genus), described, *listen(operation, curve(genus), inputs, seconds, **settings))
    for digits in (300, 3000, 30000):
        silence = listen("points", f"x^6 + 7^{digits}*x^2 + 1", [], seconds, rank=2)
        row("points", "2", f"a coefficient 7^{digits}", *silence)
