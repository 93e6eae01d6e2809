"""Compiles kernels/ into bnb.kernels.

BNB_BUILD chooses the flavour: release (the default), debug (bounds checks and assertions),
address (debug under ASan and UBSan) or thread (under ThreadSanitizer).
"""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

FLAGS = {
    "release": ["-O3", "-g0"],
    "debug": ["-O1", "-g"],
    "address": ["-O1", "-g", "-fno-wrapv", "-fsanitize=address,undefined", "-DBNB_SCALAR"],
    "thread": ["-O1", "-g", "-fsanitize=thread", "-DBNB_SCALAR"],
}
# GCC would unroll loops over 16 lanes before it vectorises them, and they run three times slower.
LANES = ["--param=max-completely-peel-times=4"]
WITH_LANES = "band.pyx", "path_bound.pyx"
QUIET = ["-Wno-sign-compare", "-Wno-unused"]  # a release leaves the assertions' variables unused
FLAVOUR = os.environ.get("BNB_BUILD", "release")
if FLAVOUR not in FLAGS:
    raise SystemExit(f"BNB_BUILD must be one of {', '.join(FLAGS)}, not {FLAVOUR!r}")
CHECKED = FLAVOUR in ("debug", "address")
KERNELS, BUILD, INCLUDE = Path("kernels"), Path("build", FLAVOUR), Path("build", "include")
SUPPORT = "bnb.kernels.runtime._cython"  # Cython's memoryview support, compiled once


def mirror_declarations() -> None:
    """Put the .pxd files where `cimport bnb.kernels...` looks for them."""
    for source in [*KERNELS.rglob("*.pxd"), *KERNELS.rglob("__init__.py")]:
        target = INCLUDE / "bnb" / source
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, target)
    (INCLUDE / "bnb" / "__init__.py").touch()


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [str(source)],
        include_dirs=[str(KERNELS / "runtime")],
        depends=[str(header) for header in KERNELS.rglob("*.h")],
        define_macros=[] if CHECKED else [("CYTHON_WITHOUT_ASSERTIONS", None)],
        extra_compile_args=[*FLAGS[FLAVOUR], *QUIET, *LANES * (source.name in WITH_LANES)],
        extra_link_args=[flag for flag in FLAGS[FLAVOUR] if flag.startswith("-fsanitize")],
    )


def extensions() -> list[Extension]:
    mirror_declarations()
    modules = [
        extension(".".join(("bnb", *source.with_suffix("").parts)), source)
        for source in sorted(KERNELS.rglob("*.pyx"))
    ]
    return cythonize(
        [extension(SUPPORT, KERNELS / "runtime" / "_cython.c"), *modules],
        build_dir=str(BUILD / "c"),
        include_path=[str(INCLUDE)],
        shared_utility_qualified_name=SUPPORT,
        nthreads=os.cpu_count() or 1,
        quiet=True,
        compiler_directives={
            "language_level": 3,
            "auto_pickle": False,
            "binding": False,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "cdivision": True,
            "wraparound": False,
        },
    )


if __name__ == "__main__":
    setup(
        packages=[
            *find_packages(include=["bnb", "bnb.*"]),
            *(f"bnb.{name}" for name in find_packages(include=["kernels", "kernels.*"])),
        ],
        package_dir={"bnb": "bnb", "bnb.kernels": "kernels"},
        package_data={"": ["*.pyi", "py.typed"]},
        include_package_data=False,
        ext_modules=extensions(),
        options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
    )
