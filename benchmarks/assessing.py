"""Assessments against the last release: python benchmarks/assessing.py [TEN.toml THIRTY.toml]

Each is the whole command in a process of its own, on one core with one thread for the linear
algebra. The viaducts of 10 and 30 spans are the tests' unless two case files are given.
"""

import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import tomli_w
from timing import verdict

ROOT = Path(__file__).parents[1]
RELEASE = "95f523c"
MOST_MIB = 500


def viaducts(folder: Path) -> list[Path]:
    """With only the keys that the release knows."""
    sys.path.insert(0, str(ROOT / "tests"))  # Ahead of the benchmark that is also called bridges.
    from bridges import viaduct

    paths = [folder / f"viaduct-{spans}.toml" for spans in (10, 30)]
    for path, spans in zip(paths, (10, 30), strict=True):
        bridge = viaduct(spans).to_dict()["bridge"]
        tables = {
            "format": 1,
            "bridge": {key: bridge[key] for key in ("length", "width", "modes")},
            "crowd": {"model": "foot-placement", "walkers": 100},
            "assess": {"design_density": 0.5, "samples": 59},
        }
        path.write_text(tomli_w.dumps(tables))
    return paths


def started(source: Path, *arguments: object) -> int:
    """The id of a command's process."""
    settings = {"PYTHONPATH": str(source / "fmu_src"), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "crowdsway", *map(str, arguments)]
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    return os.posix_spawn(sys.executable, command, os.environ | settings, file_actions=quiet)


def cost(process: int) -> tuple[float, float]:
    """Its processor time in s and peak memory in MiB. Linux only."""
    _, status, used = os.wait4(process, 0)
    assert status == 0
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def compare(command: str, bridge: str | Path, release: Path) -> None:
    """Both run at once on the one core, so that a neighbour's work slows them alike."""
    processes = []
    for index, source in enumerate((release, ROOT)):
        options = "--out", release / f"out{index}", "--fresh", "--cores", 1
        processes.append(started(source, command, bridge, *options * (command == "assess")))
    (before, _), (now, memory) = map(cost, processes)
    name = f"{command} {Path(bridge).stem}"
    print(f"{name}: {now:.1f} s, and {before:.1f} s for the release")
    verdict(f"{name}, time over the release's", now / before, at_most=1)
    verdict(f"{name}, MiB", memory, at_most=MOST_MIB)


def main(folder: Path) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    bridges = "millennium-north", *(sys.argv[1:] or viaducts(folder))
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    for source in (folder, ROOT):  # Each compiles its engine on first use.
        cost(started(source, "simulate", "paper-fig3"))
    for bridge, command in product(bridges, ("check", "assess")):
        compare(command, bridge, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
