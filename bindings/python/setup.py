"""Builds the library with cargo, and puts it inside the wheel."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = "libpadicheight.dylib" if sys.platform == "darwin" else "libpadicheight.so"


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        if not (ROOT / "Cargo.toml").exists():
            sys.exit(f"padicheight's Rust source is not at {ROOT}; install from a whole checkout, or from a wheel")
        for tool, remedy in [("cargo", "install Rust with rustup"), ("m4", "install the package m4")]:
            if not shutil.which(tool):
                sys.exit(f"building padicheight needs {tool}: {remedy}")
        wanted = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
        target = Path(subprocess.check_output([ROOT / "scripts/target-dir", wanted], text=True).rstrip("\n"))
        subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", target], cwd=ROOT, check=True)
        built = target / os.environ.get("CARGO_BUILD_TARGET", "") / "release" / LIBRARY
        shutil.copy(built, Path(self.build_lib) / "padicheight")


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """The library is loaded by ctypes, so the wheel depends on the platform and not on Python's version."""

    def get_tag(self) -> tuple[str, str, str]:
        platform = super().get_tag()[2]
        library = Path(self.get_finalized_command("build_py").build_lib) / "padicheight" / LIBRARY
        # It needs only the system libraries that manylinux allows, so its newest symbol of glibc gives the tag.
        minors = re.findall(rb"\0GLIBC_2\.(\d+)", library.read_bytes()) if library.exists() else []
        if platform.startswith("linux_") and minors:
            platform = f"manylinux_2_{max(17, *map(int, minors))}_{platform.removeprefix('linux_')}"
        return "py3", "none", platform


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": AnyPythonWheel})
