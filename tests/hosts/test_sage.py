"""The Python package inside Sage. This runs only on request: scripts/test --sage."""

import os
import shutil

from support import ROOT, host, require, run, transcript


def sage(site, folder, program):
    require(host("sage"))
    (folder / "program.sage").write_text(f"import sys; sys.path.insert(0, {str(site)!r})\n{program}")
    # Sage has a Python of its own, which the tests' environment must not hide.
    path = f"{os.path.dirname(shutil.which(host('sage')))}:/usr/local/bin:/usr/bin:/bin"
    return run("sage", folder / "program.sage", env={"PATH": path})


def test_sages_own_objects(site, tmp_path):
    assert sage(site, tmp_path, (ROOT / "tests/hosts/binding.sage").read_text()) == "done"


def test_the_manuals_examples(site, tmp_path):
    commands, shown = transcript("reference/python.md", "sage", "sage: ")
    program = "\n".join(line if " = " in line or line.startswith("import") else f"print({line})" for line in commands)
    assert sage(site, tmp_path, program).splitlines() == shown
