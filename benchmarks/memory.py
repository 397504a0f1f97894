"""A job's peak memory, in a process of its own. Linux only."""

import multiprocessing
import re
from collections.abc import Callable
from pathlib import Path


def _measured(job: Callable[..., object], *arguments: object) -> int:
    job(*arguments)
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def peak_bytes(job: Callable[..., object], *arguments: object) -> int:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measured, (job, *arguments))
