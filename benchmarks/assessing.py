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
MOST_ROUNDS, ENOUGH_SECONDS = 3, 30.0
"""A short job is repeated, since one burst of a neighbour's work can spoil its time."""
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


def cost(source: Path, *arguments: object) -> tuple[float, float]:
    """A command's processor time in s and peak memory in MiB. Linux only."""
    settings = {"PYTHONPATH": str(source / "fmu_src"), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "crowdsway", *map(str, arguments)]
    child = subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(child.pid, 0)
    assert status == 0, command
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def compare(name: str, release: Path, *arguments: object) -> None:
    """The release and this tree take turns. Each keeps its best time and its highest memory."""
    theirs: list[tuple[float, float]] = []
    ours: list[tuple[float, float]] = []
    while len(ours) < MOST_ROUNDS and sum(time for time, _ in theirs + ours) < ENOUGH_SECONDS:
        theirs.append(cost(release, *arguments))
        ours.append(cost(ROOT, *arguments))
    before, now = min(theirs)[0], min(ours)[0]
    print(f"{name}: {now:.1f} s, and {before:.1f} s for the release")
    verdict(f"{name}, time over the release's", now / before, at_most=1)
    verdict(f"{name}, MiB", max(memory for _, memory in ours), at_most=MOST_MIB)


def main(folder: Path) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    bridges = "millennium-north", *(sys.argv[1:] or viaducts(folder))
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    for source in (folder, ROOT):  # Each compiles its engine on first use.
        cost(source, "simulate", "paper-fig3")
    options = {"check": (), "assess": ("--out", folder / "out", "--fresh", "--cores", 1)}
    for bridge, command in product(bridges, options):
        compare(f"{command} {Path(bridge).stem}", folder, command, bridge, *options[command])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
