"""C and C++, against an installation that has been moved."""

import re
import shutil

import pytest
from consumer import build_consumer
from support import HEIGHT, PAPER, ROOT, TARGET, examples, require, run


@pytest.fixture(scope="module")
def programs(prefix, tmp_path_factory):
    return build_consumer(tmp_path_factory.mktemp("consumer"), f"-DCMAKE_PREFIX_PATH={prefix}", "all")


def test_the_installed_command(command):
    assert run(command, *PAPER) == HEIGHT


@pytest.mark.parametrize("name", ["example", "example_static", "example_cpp"])
def test_the_manuals_programs(programs, name):
    assert run(programs / name).splitlines()[0] == HEIGHT


@pytest.mark.parametrize("name", ["operations", "safety", "handles"])
def test_programs_pass_and_the_library_prints_nothing(programs, name):
    assert run(programs / name, both=True) == ""


@pytest.mark.parametrize("name", ["operations", "safety", "handles"])
def test_valgrind_finds_no_leak_and_no_invalid_access(programs, name):
    require("valgrind")
    flags = ["--error-exitcode=1", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect,possible"]
    assert "ERROR SUMMARY: 0 errors" in run("valgrind", "--fair-sched=yes", *flags, programs / name, both=True)


def test_the_manuals_recipe_for_pkg_config(prefix, programs, tmp_path):
    (tmp_path / ".local").symlink_to(prefix)
    shutil.copy(programs / "source/example.c", tmp_path / "program.c")
    run("sh", "-ec", examples("reference/c.md", "sh")[0], cwd=tmp_path, env={"HOME": tmp_path})
    assert run(tmp_path / "a.out").splitlines()[0] == HEIGHT


@pytest.mark.parametrize(("linker", "objcopy"), [("ld.lld", "objcopy"), ("ld.lld", "llvm-objcopy")])
def test_llvms_tools_hide_the_symbols_too(programs, tmp_path, linker, objcopy):
    require(linker)
    require(objcopy)
    archive = tmp_path / "libpadicheight.a"
    settings = {"INPUT": TARGET / "release/libpadicheight.a", "OUTPUT": archive, "LINKER": linker, "OBJCOPY": objcopy}
    settings |= {"COMPILER": "cc", "AR": "ar", "HEADER": ROOT / "include/padicheight.h"}
    run("cmake", *(f"-D{name}={value}" for name, value in settings.items()), "-P", ROOT / "cmake/HideSymbols.cmake")
    names = re.findall(r"^\w+ \w (.*)$", run("nm", "--defined-only", "--extern-only", archive), re.MULTILINE)
    assert names and all(name.startswith("ph_") for name in names)
    run("cc", programs / "source/example.c", f"-I{ROOT}/include", archive, "-lpthread", "-ldl", "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out").splitlines()[0] == HEIGHT


@pytest.mark.parametrize(("name", "flag"), [("libpadicheight.so", "--dynamic"), ("libpadicheight.a", "--extern-only")])
def test_the_exported_symbols_are_exactly_the_released_ones(library_folder, name, flag):
    listing = run("nm", "--defined-only", flag, library_folder / name)
    released = re.findall(r"[ *](ph_\w+)\(", (ROOT / "tests/c/abi.txt").read_text())
    assert sorted(re.findall(r"^\w+ \w (.*)$", listing, re.MULTILINE)) == sorted(released)


def test_the_soname_is_versioned(library_folder):
    assert "[libpadicheight.so.1]" in run("readelf", "--dynamic", library_folder / "libpadicheight.so")
