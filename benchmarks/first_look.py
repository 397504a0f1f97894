"""A first look against the last release's check: python benchmarks/first_look.py [CASE...]

Both run in a process that is already warm, and take turns on one core. Each call has a slightly
different damping, as when an engineer tries changes. The cases may have only the release's keys.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import tomli_w
from release import ROOT, environment, unpack_release

import crowdsway

ROUNDS = 6
BASES = "HiVoSS", "UK National Annex"


def serve() -> None:
    """Time a check for each line that comes in: a case, and for a first look a basis."""
    warnings.simplefilter("ignore")
    for count, line in enumerate(sys.stdin):
        path, _, basis = line.strip().partition("|")
        case = crowdsway.load_case(path)
        ratio = case.bridge.modes[0].damping_ratio * (1 + count / 1000)
        case, keys = case.with_mode(1, damping_ratio=ratio), {}
        if basis:
            keys = {"basis": basis, "scatter": False}
        start = time.perf_counter()
        crowdsway.check(case, **keys)
        print(time.perf_counter() - start, flush=True)


def cases(folder: Path) -> list[Path]:
    """Three spans with three lateral and three vertical modes, and the tests' viaduct of 10."""
    from assessing import viaducts

    ten = viaducts(folder)[0]
    from beams import beam

    bridge, bouncing = (
        beam([30, 45, 30], 2600.0, hertz).to_dict()["bridge"] for hertz in (0.93, 1.9)
    )
    for mode in bouncing["modes"]:
        mode["vertical_shape"] = mode.pop("shape")
    bridge["modes"] += bouncing["modes"]
    tables = {key: bridge[key] for key in ("length", "width", "modes")}
    six, crowd = folder / "six-modes.toml", {"model": "foot-placement", "walkers": 100}
    six.write_text(tomli_w.dumps({"format": 1, "bridge": tables, "crowd": crowd}))
    return [six, ten]


def main(folder: Path) -> None:
    from timing import verdict

    unpack_release(folder)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, __file__, "--serve"]
    old, new = (subprocess.Popen(command, env=environment(one), **pipes) for one in (folder, ROOT))

    def timed(process: subprocess.Popen, line: str) -> float:
        print(line, file=process.stdin, flush=True)
        return float(process.stdout.readline())

    with old, new:
        for path in map(Path, sys.argv[1:] or cases(folder)):
            jobs = [(old, str(path)), *((new, f"{path}|{basis}") for basis in BASES)]
            rounds = [[timed(*job) for job in jobs] for _ in range(ROUNDS)]
            before, *now = map(min, zip(*rounds, strict=True))
            for basis, seconds in zip(BASES, now, strict=True):
                title = f"{path.stem} by {basis}, {before:.2f} s over {seconds:.3f} s"
                verdict(title, before / seconds, at_least=15)


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
