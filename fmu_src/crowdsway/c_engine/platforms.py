"""The platforms that FMUs are built for, and where importers look for each binary."""

import platform
import struct
import sys
from collections.abc import Mapping
from dataclasses import dataclass

from crowdsway.errors import CrowdswayError


@dataclass(frozen=True)
class Platform:
    """`name` is the FMI 3 platform tuple, `target` Zig's, `fmi2_folder` FMI 2's."""

    name: str
    target: str
    suffix: str
    fmi2_folder: str


PLATFORMS = (
    Platform("x86_64-linux", "x86_64-linux-gnu.2.17", ".so", "linux64"),
    Platform("aarch64-linux", "aarch64-linux-gnu.2.17", ".so", "linux64"),
    Platform("x86_64-windows", "x86_64-windows-gnu", ".dll", "win64"),
    Platform("x86_64-darwin", "x86_64-macos.11.0", ".dylib", "darwin64"),
    Platform("aarch64-darwin", "aarch64-macos.11.0", ".dylib", "darwin64"),
)


def host_platform() -> Platform:
    """The platform of this Python."""
    machine = platform.machine().lower()
    machine = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    name = f"{machine}-{'windows' if sys.platform == 'win32' else sys.platform}"
    for known in PLATFORMS:
        if known.name == name:
            return known
    raise CrowdswayError(f"the C engine is not built for {name}")


def binary_files(libraries: Mapping[Platform, bytes], model: str, fmi: int) -> dict[str, bytes]:
    """Each library under its path inside the FMU.

    FMI 2 has one folder a system. `darwin64` takes a universal library; `linux64` takes x86-64
    if both are built, with ARM beside it under its FMI 3 name.
    """
    files: dict[str, bytes] = {}
    for where, library in libraries.items():
        path = f"binaries/{where.name}/{model}{where.suffix}"
        if fmi == 2:
            shared = f"binaries/{where.fmi2_folder}/{model}{where.suffix}"
            if shared not in files:
                path = shared
            elif where.fmi2_folder == "darwin64":
                files[shared] = _universal(files[shared], library)
        files[path] = library
    return files


def _universal(*libraries: bytes) -> bytes:
    """Mach-O libraries joined under a fat header, each on a 16 KiB boundary."""
    header, body, page = struct.pack(">II", 0xCAFEBABE, len(libraries)), b"", 1 << 14
    for library in libraries:
        body += bytes(-len(body) % page)
        cpu, subtype = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", cpu, subtype, page + len(body), len(library), 14)
        body += library
    return header.ljust(page, b"\0") + body
