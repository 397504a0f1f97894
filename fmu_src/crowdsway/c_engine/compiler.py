"""Compiling the engine with the `ziglang` package, so that users need no compiler of their own."""

import importlib.metadata
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from crowdsway.c_engine.cache import cache_folder, cached
from crowdsway.c_engine.platforms import Platform
from crowdsway.c_engine.sources import engine_files
from crowdsway.digests import digest
from crowdsway.errors import CrowdswayError
from crowdsway.parallel import in_parallel

FLAGS = (
    *("-std=c11", "-O2", "-g0", "-fPIC", "-fvisibility=hidden", "-fno-math-errno"),
    *("-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"),
    # Only the multiply-adds that the source fuses itself are the same on every processor.
    "-ffp-contract=off",
)
SCALAR = ("-DSCALAR", "-fno-vectorize", "-fno-slp-vectorize")


def package_folder(name: str) -> Path:
    """Where an installed package is, found without importing it."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        raise CrowdswayError(f"the package {name} is missing; install crowdsway again")
    return Path(spec.origin).parent


def fmi_headers() -> Path:
    """The folder of the FMI standard's headers, which fmpy ships."""
    return package_folder("fmpy") / "c-code"


def shared_library(
    name: str, units: Sequence[str], platform: Platform, case: str = "", flags: Sequence[str] = ()
) -> Path:
    """A cached library of engine units and, if given, a case's source.

    The engine's objects are cached on their own, so a new case costs one small file and a link.
    """
    options = ("-target", platform.target, "-mcpu=baseline", *FLAGS, *flags)
    engine = digest(engine_digest(), *options)
    library = name + platform.suffix

    def compile_unit(unit: str) -> Path:
        return cached(f"{unit}-{engine}.o", lambda: zig_cc([*options, "-c", f"{unit}.c"], "unit.o"))

    def link() -> bytes:
        objects = {
            f"{unit}.o": path.read_bytes()
            for unit, path in zip(units, in_parallel(compile_unit, units), strict=True)
        }
        files = objects | ({"case.c": case.encode()} if case else {})
        naming = [f"-Wl,-install_name,@rpath/{library}"] if platform.suffix == ".dylib" else []
        return zig_cc([*options, "-shared", "-s", *naming, *files], library, files)

    return cached(f"{name}-{digest(engine, case, *units)}{platform.suffix}", link)


def zig_cc(
    arguments: Sequence[str], output: str, files: Mapping[str, bytes] | None = None
) -> bytes:
    """Run the compiler among the engine's sources and `files`, and return what it made."""
    zig = package_folder("ziglang") / ("zig.exe" if sys.platform == "win32" else "zig")
    command = [str(zig), "cc", "-isystem", str(fmi_headers()), *arguments, "-o", output]
    with tempfile.TemporaryDirectory(prefix="crowdsway-") as temporary:
        folder = Path(temporary)
        sources = {name: text.encode() for name, text in engine_files().items()}
        for name, content in {**sources, **(files or {})}.items():
            (folder / name).write_bytes(content)
        # Zig keeps the system libraries' stubs in its cache. If that is damaged, do without it.
        for zig_cache in (cache_folder() / "zig", folder / "zig"):
            places = {
                "ZIG_GLOBAL_CACHE_DIR": str(zig_cache),
                "ZIG_LOCAL_CACHE_DIR": str(folder / "local"),
            }
            run = subprocess.run(command, cwd=folder, env=os.environ | places, capture_output=True)
            if run.returncode == 0:
                if zig_cache.parent == folder:
                    shutil.rmtree(cache_folder() / "zig", ignore_errors=True)
                return (folder / output).read_bytes()
        raise CrowdswayError(
            "the C compiler failed:\n" + run.stderr.decode(errors="replace")[:3000]
        )


@cache
def engine_digest() -> str:
    """A name for the engine's sources and the tools that compile them."""
    versions = (importlib.metadata.version(name) for name in ("ziglang", "fmpy"))
    return digest(*versions, *(part for item in engine_files().items() for part in item))
