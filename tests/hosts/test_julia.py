"""The Julia package, in a real Julia, after Pkg.develop on an installation that has been moved."""

import os
import shutil
from pathlib import Path

import pytest
from support import (
    CURVE,
    DIVISORS,
    HEIGHT,
    ROOT,
    SLOW_DIGITS,
    SLOW_PRIME,
    TARGET,
    Terminal,
    host,
    require,
    run,
    transcript,
)

JULIA = [host("julia"), "--startup-file=no"]
if JULIA[0] == "julia":
    # See require_debian_julia in scripts/tools.sh.
    JULIA = ["env", f"LD_LIBRARY_PATH={TARGET / 'libunwind'}", *JULIA]
ARGUMENTS = f'"{DIVISORS[0]}", "{DIVISORS[1]}"'


@pytest.fixture(scope="module")
def package(prefix):
    require(host("julia"))
    return prefix / "share/padicheight/julia"


@pytest.fixture(scope="module")
def env(package, tmp_path_factory):
    depot = tmp_path_factory.mktemp("depot")
    # With a registry of its own, Pkg downloads none.
    (depot / "registries/Empty").mkdir(parents=True)
    registry = 'name = "Empty"\nuuid = "5f3e0f0a-7c1d-4b52-9d0e-3a6b1c2d4e5f"\nrepo = ""\n[packages]\n'
    (depot / "registries/Empty/Registry.toml").write_text(registry)
    # The empty entry keeps Julia's own depot, in which Pkg is compiled already.
    settings = {"JULIA_DEPOT_PATH": f"{depot}:", "JULIA_PKG_OFFLINE": "true", "JULIA_PKG_SERVER": ""}
    run(*JULIA, "-e", "import Pkg; Pkg.develop(path=ARGS[1])", package, env=settings, cwd=depot)
    return settings


def test_the_packages_own_tests(package, env):
    assert "errors and warnings" in run(*JULIA, package / "test/runtests.jl", env=env)


@pytest.mark.parametrize("packages", ["Hecke, PadicHeight", "PadicHeight, Hecke"])
def test_heckes_objects(package, env, tmp_path_factory, packages):
    """With PADICHEIGHT_HECKE set, as by `scripts/test --hecke`, on the real package from Julia's registry."""
    project, is_real = tmp_path_factory.getbasetemp() / "with-hecke", bool(os.environ.get("PADICHEIGHT_HECKE"))
    hecke = 'Pkg.add("Hecke")' if is_real else f'Pkg.develop(path="{ROOT / "tests/hosts/Hecke"}")'
    julia, settings = [*JULIA, f"--project={project}"], {} if is_real else env
    if not project.exists():
        run(*julia, "-e", f"import Pkg; {hecke}; Pkg.develop(path=ARGS[1])", package, env=settings)
    if run(*JULIA, "-e", 'print(VERSION < v"1.9")') == "true":
        pytest.skip("a Julia before 1.9 has no package extensions")
    printed = run(*julia, "-e", f"using {packages}; include(ARGS[1])", ROOT / "tests/hosts/hecke.jl", env=settings)
    assert "results in Nemo's rings" in printed


def test_the_manuals_examples(env):
    commands, shown = transcript("reference/julia.md", "julia-repl", "julia> ")
    lines = [line if line.endswith(";") or line.startswith("using") else f"println(({line};))" for line in commands]
    assert run(*JULIA, "-e", "\n".join(lines), env=env).splitlines() == shown


def test_a_curve_that_is_precompiled_into_a_package_works(env, tmp_path):
    (tmp_path / "Holder.jl").write_text(
        f'module Holder\nusing PadicHeight\nconst C = PadicHeight.Curve("{CURVE}")\nend'
    )
    program = f"using Holder, PadicHeight; print(local_height(Holder.C, {ARGUMENTS}; p=11, prec=5))"
    assert run(*JULIA, "-e", program, env={**env, "JULIA_LOAD_PATH": f":{tmp_path}"}) == HEIGHT
    assert list(Path(env["JULIA_DEPOT_PATH"].rstrip(":")).glob("compiled/*/Holder*"))


def test_a_missing_library_is_explained(package, library_folder, tmp_path):
    stray = shutil.copytree(package, tmp_path / "julia")
    program = (
        f'include("{stray}/src/PadicHeight.jl"); print(PadicHeight.local_height("{CURVE}", {ARGUMENTS}; p=11, prec=5))'
    )
    message = run(*JULIA, "-e", program, status=1, both=True)
    assert "libpadicheight.so" in message and "PADICHEIGHT_LIBDIR" in message
    assert run(*JULIA, "-e", program, env={"PADICHEIGHT_LIBDIR": library_folder}) == HEIGHT


@pytest.mark.parametrize(
    "work",
    [
        f"height({SLOW_PRIME}, {SLOW_DIGITS})",
        # This is cancelled inside arithmetic, by unwinding.
        f'PadicHeight.integrate(curve, "1/(x^200 + 2)^2", "{DIVISORS[0]}"; p=11, prec=3000)',
    ],
    ids=["height", "arithmetic"],
)
def test_ctrl_c_leaves_julia_usable(env, work):
    program = f"""
        using PadicHeight
        Base.exit_on_sigint(false)
        curve = PadicHeight.Curve("{CURVE}")
        height(p, digits=5) = local_height(curve, {ARGUMENTS}; p=p, prec=digits)
        println(height(11), " started")
        try
            {work}
        catch error
            println(typeof(error), " ", height(11))
        end"""
    with Terminal(*JULIA, "-e", program, env=env) as terminal:
        terminal.expect("started")
        terminal.interrupt(f"InterruptException {HEIGHT}")
