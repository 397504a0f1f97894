"""Commands of this checkout and of the last release, side by side. Linux only."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "95f523c"


def unpack_release(folder: Path) -> None:
    """Also keeps to one core from now on, so that a neighbour's work slows both alike."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def environment(source: Path) -> dict[str, str]:
    """For a process that runs the package in this folder."""
    return os.environ | {"PYTHONPATH": str(source / "fmu_src"), "OPENBLAS_NUM_THREADS": "1"}


def started(source: Path, *arguments: object) -> int:
    """The id of a command's process."""
    command = [sys.executable, "-m", "crowdsway", *map(str, arguments)]
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    return os.posix_spawn(sys.executable, command, environment(source), file_actions=quiet)


def cost(process: int) -> tuple[float, float]:
    """Its processor time in s and peak memory in MiB."""
    _, status, used = os.wait4(process, 0)
    assert status == 0
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
