#!/usr/bin/env python3
"""Has the checker in GP read the certificate of each case that is proved, and prints those that it rejects.

usage: scripts/check_points.py CASES.jsonl...     A case has the `args` of the command.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND = os.environ.get("PADICHEIGHT", str(ROOT / "target/release/padicheight"))


def verdict(certificate: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "proof.json").write_text(certificate)
        command = ["gp", "-q", "-f", "-s", "500M", str(ROOT / "bindings/gp/checkpoints.gp")]
        call = 'checkpoints("proof.json")\n'
        done = subprocess.run(command, input=call, cwd=folder, text=True, capture_output=True, check=False)
        return (done.stdout + done.stderr).strip()


def check(line: str) -> bool:
    case = json.loads(line)
    command = [COMMAND, *case["args"], "--explain", "--json"]
    certificate = subprocess.run(command, text=True, capture_output=True, check=True).stdout
    if json.loads(certificate)["complete"] and not (words := verdict(certificate)).startswith("accepted"):
        print(f"{case['id']}: {words[-300:]}", flush=True)
        return False
    return True


if __name__ == "__main__":
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        OUTCOMES = list(
            pool.map(check, [line for name in sys.argv[1:] for line in Path(name).read_text().splitlines()])
        )
    print(f"{OUTCOMES.count(False)} of {len(OUTCOMES)} rejected")
    sys.exit(not all(OUTCOMES))
