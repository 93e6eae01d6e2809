"""Compiles kernels/ into bnb.kernels.

BNB_BUILD chooses the flavour: release (the default), debug (bounds checks and assertions),
address (debug under ASan and UBSan) or thread (under ThreadSanitizer).
BNB_KERNELS=later leaves them out, for an editable install that `build_ext --inplace` completes.
"""

import gc
import itertools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.modified import newer_group

FLAGS = {
    "release": ["-O3", "-g0"],
    "debug": ["-O1", "-g"],
    "address": ["-O1", "-g", "-fno-wrapv", "-fsanitize=address,undefined", "-DBNB_SCALAR"],
    "thread": ["-O1", "-g", "-fsanitize=thread", "-DBNB_SCALAR"],
}
# GCC would unroll loops over 16 lanes before it vectorises them, and they run three times slower.
LANES = ["--param=max-completely-peel-times=4"]
WITH_LANES = "band", "path_bound"
QUIET = ["-Wno-sign-compare", "-Wno-unused"]  # a release leaves the assertions' variables unused
FLAVOUR = os.environ.get("BNB_BUILD", "release")
if FLAVOUR not in FLAGS:
    raise SystemExit(f"BNB_BUILD must be one of {', '.join(FLAGS)}, not {FLAVOUR!r}")
CHECKED = FLAVOUR in ("debug", "address")
KERNELS, BUILD, INCLUDE = Path("kernels"), Path("build", FLAVOUR), Path("build", "include")
SUPPORT = "bnb.kernels.runtime._cython"  # Cython's memoryview support, compiled once

VECTORISED = re.compile(r"^static (?:CYTHON_INLINE )?bnb_vectorised (\w+)(\(.*\)) \{$", re.M)
# From here on, a generated file has only its initialisation and Cython's helpers for Python
# objects. Optimising those would take a third of the whole build.
HELPERS = "/* #### Code section: module_exttypes ### */\n"
LIGHTLY = '#if defined(__GNUC__) && !defined(__clang__)\n#pragma GCC optimize("Og")\n#endif\n'


class BuildKernels(build_ext):
    """Says how far it has got, and builds in place only what has changed."""

    def run(self) -> None:
        if self.inplace:  # pip would give it a new folder each time
            self.build_lib = self.build_temp = str(BUILD / sys.implementation.cache_tag)
        self.begun = itertools.count(1)
        super().run()

    def build_extension(self, module: Extension) -> None:
        (source,), built = map(Path, module.sources), Path(self.get_ext_fullpath(module.name))
        if (text := source.read_text("utf-8")) != (edited := edit(text)):
            source.write_text(edited, "utf-8")
        progress = f"[{next(self.begun)}/{len(self.extensions)}] Compiling {module.name}\n"
        if newer_group([source, *module.depends], built):
            print(progress, end="", flush=True)  # in one write, as threads print at once
        if self.compiler.compiler_type != "msvc":  # whose own flags for a release will do
            module.extra_compile_args = [*FLAGS[FLAVOUR], *QUIET]
            if source.stem in WITH_LANES and is_gcc(self.compiler.compiler_so):
                module.extra_compile_args += LANES
        super().build_extension(module)


def is_gcc(command: list[str]) -> bool:
    """On macOS, `gcc` is clang."""
    version = subprocess.run([*command, "--version"], capture_output=True, text=True, check=False)
    return "Free Software Foundation" in version.stdout


def edit(text: str) -> str:
    """Generated C, with the two things that Cython cannot say. A second edit changes nothing."""

    def in_two_versions(definition: re.Match[str]) -> str:  # see native.h
        name, parameters = definition.groups()
        arguments = ", ".join(re.findall(r"(\w+)[,)]", parameters))
        return f"BNB_VECTORISED({name}, {parameters}, ({arguments})) {{"

    if FLAVOUR == "release" and LIGHTLY not in text:
        text = text.replace(HELPERS, HELPERS + LIGHTLY)
    return VECTORISED.sub(in_two_versions, text)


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
        extra_link_args=[flag for flag in FLAGS[FLAVOUR] if flag.startswith("-fsanitize")],
    )


def extensions() -> list[Extension]:
    mirror_declarations()
    gc.disable()  # it would take a quarter of Cython's time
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
            "embedsignature": True,  # for stubtest to compare
            "embedsignature.format": "clinic",
            "emit_code_comments": FLAVOUR != "release",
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
        ext_modules=[] if os.environ.get("BNB_KERNELS") == "later" else extensions(),
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
    )
