"""Each way to install runs the paper's example, outside the checkout."""

import sys

from consumer import build_consumer, unpacked
from support import CURVE, DIVISORS, HEIGHT, PAPER, ROOT, TARGET, run

# Each of these compiles the library afresh. What they test is the packaging, so they skip optimisation.
QUICK = {"CARGO_PROFILE_RELEASE_OPT_LEVEL": 0, "CARGO_TARGET_DIR": TARGET / "unoptimised"}


def test_cpack(build, tmp_path):
    run("cpack", "-B", tmp_path, cwd=build)
    prefix = unpacked(next(tmp_path.glob("*.tar.gz")), tmp_path)
    assert run(prefix / "bin/padicheight", *PAPER) == HEIGHT
    programs = build_consumer(tmp_path / "consumer", f"-DCMAKE_PREFIX_PATH={prefix}", "example")
    assert run(programs / "example").splitlines()[0] == HEIGHT


def test_cargo_never_builds_under_a_path_with_a_space(tmp_path):
    """GMP's configure script would refuse it."""
    chosen = [run(ROOT / "scripts/target-dir", f"/a b/{n}", env={"XDG_CACHE_HOME": tmp_path}) for n in (1, 1, 2)]
    assert chosen[0] == chosen[1] != chosen[2] and chosen[0].startswith(str(tmp_path)) and " " not in chosen[0]
    assert run(ROOT / "scripts/target-dir", "/a/b") == "/a/b"


def test_fetch_content(repository, tmp_path):
    programs = build_consumer(tmp_path, f"-DPADICHEIGHT_URL={repository.as_uri()}", "example", env=QUICK)
    assert run(programs / "example").splitlines()[0] == HEIGHT


def test_cargo_install_from_git(repository, tmp_path):
    settings = ["--locked", "--root", tmp_path, "--git", repository.as_uri()]
    run("cargo", "install", *settings, "padicheight", cwd=tmp_path, env=QUICK)
    assert run(tmp_path / "bin/padicheight", *PAPER) == HEIGHT


def test_cargo_install_from_a_package(repository, tmp_path):
    run("cargo", "package", "--locked", "--no-verify", "--target-dir", tmp_path, cwd=repository)
    source = unpacked(next(tmp_path.glob("package/*.crate")), tmp_path)
    run("cargo", "install", "--locked", "--root", tmp_path, "--path", source, cwd=tmp_path, env=QUICK)
    assert run(tmp_path / "bin/padicheight", *PAPER) == HEIGHT


def test_pip_install_from_git(repository, tmp_path):
    address = f"git+{repository.as_uri()}#subdirectory=bindings/python"
    run(sys.executable, "-m", "pip", "install", "--target", tmp_path, address, env=QUICK)
    program = f"import padicheight; print(padicheight.local_height({CURVE!r}, *{DIVISORS}, p=11, prec=5))"
    assert run(sys.executable, "-c", program, cwd=tmp_path) == HEIGHT
