import shutil
import sys

import pytest
from support import ROOT, TARGET, missing, require, run


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a build")
    prefix = folder / "first-prefix"
    run("cmake", "-S", ROOT, "-B", folder, f"-DCMAKE_INSTALL_PREFIX={prefix}", env={"CARGO_TARGET_DIR": TARGET})
    run("cmake", "--build", folder)
    return folder


@pytest.fixture(scope="session")
def prefix(build, tmp_path_factory):
    """An installation that has been moved, to a path with a space."""
    run("cmake", "--install", build)
    return (build / "first-prefix").rename(tmp_path_factory.mktemp("installed") / "moved prefix")


@pytest.fixture(scope="session")
def library_folder(prefix):
    return next(prefix.glob("lib*/libpadicheight.so")).parent


@pytest.fixture(scope="session")
def command(prefix):
    return prefix / "bin" / "padicheight"


@pytest.fixture(scope="session")
def gp_file(prefix, library_folder):
    require("gp")
    if not (library_folder / "libpadicheight_gp.so").exists():
        missing("the GP binding was not built: libpari-dev is not installed")
    return prefix / "share/padicheight/padicheight.gp"


@pytest.fixture(scope="session")
def wheel(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "-w", folder, ROOT / "bindings/python", env={"CARGO_TARGET_DIR": TARGET})
    return next(folder.glob("padicheight-*.whl"))


@pytest.fixture(scope="session")
def site(wheel, tmp_path_factory):
    """A folder in which the wheel is installed."""
    folder = tmp_path_factory.mktemp("site")
    run(sys.executable, "-m", "pip", "install", "--no-index", "--target", folder, wheel)
    return folder


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """A git repository with the files as they stand, committed or not."""
    folder = tmp_path_factory.mktemp("repository") / "padicheight"
    unwanted = shutil.ignore_patterns(".*", "target", "build", "*.egg-info", "__pycache__", "corpus", TARGET.name)
    shutil.copytree(ROOT, folder, ignore=unwanted)
    run("git", "init", "-q", "-b", "main", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "Test", cwd=folder)
    return folder


def pytest_terminal_summary(terminalreporter):
    for reason in sorted({report.longrepr[2] for report in terminalreporter.stats.get("skipped", [])}):
        terminalreporter.write_sep("!", f"NOT TESTED. {reason}", red=True, bold=True)
