"""Compile every Cython kernel. The rest of the build is in pyproject.toml."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import FileError

# Fused multiply-add rounds differently, and the same page must give the same bits on every machine.
FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
}

# Cython's memoryview code is larger than most kernels, so it is compiled once and shared.
SHARED = "halftone._cython"


class BuildBeside(build_ext):
    """Leaves a copy of each kernel beside its source, which Python prefers when it starts in this folder."""

    def run(self):
        super().run()
        with suppress(OSError, FileError):
            self.copy_extensions_to_source()


kernels = [
    Extension(".".join(source.with_suffix("").parts), [str(source)], extra_compile_args=FLAGS)
    for package in ("halftone", "render", "linefix")
    for source in sorted(Path(package).rglob("*.pyx"))
]
shared = Extension(SHARED, ["build/_cython.c"], extra_compile_args=FLAGS)

if __name__ == "__main__":  # Cython's workers may import this file
    Path("build").mkdir(exist_ok=True)
    cores = os.cpu_count() or 1
    setup(
        ext_modules=cythonize(
            [shared, *kernels],
            compiler_directives=DIRECTIVES,
            build_dir="build",
            shared_utility_qualified_name=SHARED,
            nthreads=cores,
        ),
        cmdclass={"build_ext": BuildBeside},
        options={"build_ext": {"parallel": cores}},
    )
