"""What the benchmarks share: curves of a given size, and the time that we and our peers take on them."""

from __future__ import annotations

import contextlib
import os
import random
import resource
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND = os.environ.get("PADICHEIGHT", str(ROOT / "target/release/padicheight"))
ABSCISSAS = (1, 4, 9, 16)


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float


@dataclass(frozen=True)
class Case:
    """y^2 = f through four rational points, with a prime and a precision."""

    f: str
    ordinates: tuple[int, ...]
    p: int
    digits: int

    def curve(self, shift: int) -> str:
        """Each shift is a new model to the library, so nothing is reused."""
        return self.f.replace("x", f"(x - {shift})")

    @cached_property
    def coefficients(self) -> list[int]:
        """From the leading one down."""
        return [int(c) for c in gp(f"foreach(Vec({self.f}), c, print(c))")]

    def line(self, shift: int, *options: str) -> str:
        points = [f"({x + shift}, {y})" for x, y in zip(ABSCISSAS, self.ordinates)]
        settings = ["--curve", self.curve(shift), "-p", str(self.p), "--prec", str(self.digits), *options]
        return shlex.join(["local", *settings, " - ".join(points[:2]), " - ".join(points[2:])])


def dense_case(degree: int, p: int, digits: int) -> Case:
    """A seeded curve v^2 + w*(x - 1)(x - 4)(x - 9)(x - 16) that is ordinary at p, with every coefficient in play."""
    draw = random.Random(degree)
    while True:
        v = [draw.randint(1, 99) for _ in range((degree + 1) // 2)]
        w = [draw.randint(1, 99) for _ in range(degree - 3)]
        v_text, w_text = (" + ".join(f"{c}*x^{i}" for i, c in enumerate(a)) for a in (v, w))
        f = f"({v_text})^2 + ({w_text})*" + "*".join(f"(x - {x})" for x in ABSCISSAS)
        asked = [COMMAND, "ordinary", "--curve", f, "-p", str(p)]
        if w[-1] % p and subprocess.run(asked, capture_output=True, check=False).stdout == b"true\n":
            return Case(f, tuple(sum(c * x**i for i, c in enumerate(v)) for x in ABSCISSAS), p, digits)


def batch(lines: list[str], *options: str) -> Cost:
    """The cost of one line, in a batch of these."""
    with tempfile.TemporaryFile("w+") as jobs, tempfile.TemporaryFile("w+") as answers:
        jobs.write("\n".join(lines))
        jobs.seek(0)
        start = time.perf_counter()
        child = subprocess.Popen([COMMAND, "batch", *options], stdin=jobs, stdout=answers, stderr=subprocess.DEVNULL)
        usage = os.wait4(child.pid, 0)[2]
        wall = time.perf_counter() - start
        answers.seek(0)
        results = answers.read().splitlines()
    if len(results) != len(lines) or any(result.startswith("error") for result in results):
        raise SystemExit(f"the benchmark failed: {lines[0][:300]}: {results[:1]}")
    return Cost((usage.ru_utime + usage.ru_stime) / len(lines), wall / len(lines))


def timed_run(words: list[str], text: str = "", patience: float | None = None) -> tuple[float, int | None]:
    """The CPU seconds of one command, and its status. One that outlasts the patience has none."""
    before, status = resource.getrusage(resource.RUSAGE_CHILDREN), None
    with contextlib.suppress(subprocess.TimeoutExpired):
        run = subprocess.run([COMMAND, *words], input=text.encode(), capture_output=True, timeout=patience, check=False)
        status = run.returncode
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, status


def megabytes(line: str) -> float:
    """Peak memory, read while the command waits for more input. The system's own total counts this process too."""
    with subprocess.Popen([COMMAND, "batch"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        print(line, file=child.stdin, flush=True)
        next(child.stdout or iter(""))
        return int(Path(f"/proc/{child.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def ours(line: Callable[[int], str], *options: str) -> Cost:
    """The best of three batches of about half a second. Work of many seconds is run once."""
    first = batch([line(1)], *options)
    if first.wall > 3:
        return first
    # In a batch of one line, quick work is mostly the start of the process.
    count = 2000 if first.wall < 0.002 else 1 + int(0.5 / first.wall)
    lines = [line(1 + index) for index in range(count)]
    return min((batch(lines, *options) for _ in range(3)), key=lambda cost: cost.wall)


def gp(program: str) -> list[str]:
    command = ["gp", "-q", "-f", "-s", "2G", "-D", "nbthreads=1"]
    return subprocess.run(command, input=program, capture_output=True, text=True, check=True).stdout.splitlines()


def pari(work: str, setup: str = "") -> float:
    """CPU seconds of a GP expression, best of three."""
    loop = f"t = getabstime(); n = 0; until(getabstime() - t > 300, {work}; n++); print((getabstime() - t) / n / 1000.)"
    return min(float(line.replace(" ", "")) for line in gp(f"{setup}\n" + f"{loop}\n" * 3))


def pari_frobenius(case: Case, p: int) -> float:
    return pari(f"hyperellpadicfrobenius(f, {p}, {case.digits})", f"f = {case.curve(1)};")


def table(*header: str) -> None:
    print()
    row(*header)
    row(*("---" for _ in header))


def row(*cells: str | float) -> None:
    texts = (cell if isinstance(cell, str) else f"{float(f'{cell:.3g}'):g}" for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def compare(work: str, own: float, peer: float) -> None:
    """A row of two times, given in seconds, and their ratio."""
    row(work, 1000 * own, 1000 * peer, own / peer)
