"""Assessments against the first release: python benchmarks/assessing.py [TEN.toml THIRTY.toml]

Each is the whole command in a process of its own, on one core with one thread for the linear
algebra. The viaducts of 10 and 30 spans are the tests' unless two case files are given.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import tomli_w
from timing import verdict

ROOT = Path(__file__).parents[1]
RELEASE, ROUNDS = "b202ba8", 2


def viaducts(folder: Path) -> list[Path]:
    """With only the keys that the first release knows."""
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


def main(folder: Path) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    ten, thirty = sys.argv[1:] or viaducts(folder)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    for source in (folder, ROOT):  # Each compiles its engine on first use.
        cost(source, "simulate", "paper-fig3")
    study = "--out", folder / "out", "--fresh", "--cores", 1
    jobs = {
        "released north": (folder, "assess", "millennium-north", *study),
        "north": (ROOT, "assess", "millennium-north", *study),
        "released ten": (folder, "assess", ten, *study),
        "ten": (ROOT, "assess", ten, *study),
        "check ten": (ROOT, "check", ten),
        "thirty": (ROOT, "assess", thirty, *study),
        "check thirty": (ROOT, "check", thirty),
        "check north": (ROOT, "check", "millennium-north"),
    }
    rounds = [{name: cost(*job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    best = {name: min(one[name] for one in rounds) for name in jobs}
    for name, (seconds, memory) in best.items():
        print(f"{name:16}{seconds:7.1f} s{memory:6.0f} MiB")
    time = {name: seconds for name, (seconds, _) in best.items()}
    verdict("north span, times the release's speed", time["released north"] / time["north"], 5)
    verdict("ten spans, times the release's speed", time["released ten"] / time["ten"], 8)
    verdict("thirty spans over ten", time["thirty"] / time["ten"], at_most=9)
    verdict("MiB for thirty spans", best["thirty"][1], at_most=500)
    verdict("assess over check, ten spans", time["ten"] / time["check ten"], 5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
