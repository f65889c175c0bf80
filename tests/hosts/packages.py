"""The archive and the wheel that scripts/package has just made, unpacked elsewhere. That script runs these tests.

qemu runs the programs on glibc 2.17 itself, for x86-64 too."""

import os
import re
import shlex
import sys
import zipfile
from pathlib import Path

import pytest
from consumer import unpacked
from support import CURVE, DIVISORS, HEIGHT, PAPER, examples, run

DIST, PROCESSOR = Path(os.environ["PADICHEIGHT_DIST"]), os.environ["PADICHEIGHT_PROCESSOR"]
EMULATOR = os.environ["PADICHEIGHT_EMULATOR"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return unpacked(next(DIST.glob(f"*-linux-{PROCESSOR}.tar.gz")), tmp_path_factory.mktemp("elsewhere"))


def test_the_command(folder):
    assert run(EMULATOR, folder / "bin/padicheight", *PAPER) == HEIGHT
    modular = ["points", "--curve", "x^6 + 2*x^5 + x^4 - 2*x^3 + 2*x^2 - 4*x + 1", "--rank", 2, "--json"]
    assert '"complete":true' in run(EMULATOR, folder / "bin/padicheight", *modular).replace(" ", "")


def test_no_file_needs_a_newer_glibc(folder):
    for path in [folder / "bin/padicheight", *folder.glob("lib/*.so*")]:
        assert max(map(int, re.findall(rb"\0GLIBC_2\.(\d+)", path.read_bytes()))) <= 17, path


def test_a_program_by_pkg_config(folder, tmp_path):
    (tmp_path / "example.c").write_text(examples("reference/c.md", "c")[0])
    flags = run("pkg-config", "--cflags", "--libs", "padicheight", env={"PKG_CONFIG_PATH": folder / "lib/pkgconfig"})
    run(os.environ["CC"], "example.c", *shlex.split(flags), f"-Wl,-rpath,{folder}/lib", cwd=tmp_path)
    assert run(EMULATOR, tmp_path / "a.out").splitlines()[0] == HEIGHT


def test_a_static_program_by_cmake(folder, tmp_path):
    (tmp_path / "example.c").write_text(examples("reference/c.md", "c")[0])
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(example C)\nfind_package(padicheight REQUIRED)\n"
        "add_executable(example example.c)\ntarget_link_libraries(example padicheight::static)\n"
    )
    run("cmake", f"-DCMAKE_PREFIX_PATH={folder}", ".", cwd=tmp_path)
    run("cmake", "--build", tmp_path)
    assert run(EMULATOR, tmp_path / "example").splitlines()[0] == HEIGHT


def test_the_bindings(folder):
    share = folder / "share/padicheight"
    assert all((share / name).exists() for name in ["padicheight.m", "julia/Project.toml", "compile-gp"])
    if PROCESSOR == "x86_64":
        call = f'hyperellpadiclocalheight({CURVE}, 11, 5, "{DIVISORS[0]}", "{DIVISORS[1]}")'
        assert run("gp", "-q", "-f", stdin=f'read("{share}/padicheight.gp");\n{call}\n', both=True) == HEIGHT


def test_the_wheel(tmp_path):
    wheel = next(DIST.glob(f"*-py3-none-manylinux_2_17_{PROCESSOR}.whl"))
    if PROCESSOR == "x86_64":
        python = [sys.executable]
        run(*python, "-m", "pip", "install", "--no-index", "--target", tmp_path, wheel)
    else:
        python = [EMULATOR, os.environ["PADICHEIGHT_PYTHON"]]
        with zipfile.ZipFile(wheel) as contents:
            contents.extractall(tmp_path)
    program = f"import padicheight; print(padicheight.local_height({CURVE!r}, *{DIVISORS}, p=11, prec=5))"
    assert run(*python, "-c", program, cwd=tmp_path) == HEIGHT
