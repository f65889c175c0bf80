"""A user's CMake project outside the checkout: tests/c, and the manual's programs."""

import shutil
import tarfile

from support import ROOT, examples, run


def unpacked(archive, folder):
    with tarfile.open(archive) as contents:
        run("tar", "-xf", archive, "-C", folder)
        return folder / contents.getnames()[0].split("/")[0]


def build_consumer(folder, setting, *targets, env=None):
    source = shutil.copytree(ROOT / "tests/c", folder / "source")
    (source / "example.c").write_text(examples("reference/c.md", "c")[0])
    (source / "example.cpp").write_text(examples("reference/cpp.md", "cpp")[0])
    run("cmake", "-S", source, "-B", folder, setting, env=env)
    run("cmake", "--build", folder, "--target", *targets, env=env)
    return folder
