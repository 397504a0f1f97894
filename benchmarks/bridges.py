"""Moving crowds, many ports and jobs of ten times the size: python benchmarks/bridges.py"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from memory import peak_bytes
from timing import race, step_times, verdict

import crowdsway
from crowdsway.importing.conversion import convert


def long_bridge(modes: int = 10, walkers: int = 2000, duration: float = 30.0) -> crowdsway.Case:
    tables = [
        {
            "frequency": 0.5 + 1.5 * k / modes,
            "modal_mass": 2e7,
            "damping_ratio": 0.02,
            "shape": {"half_waves": 1 + k % 10},
        }
        for k in range(modes)
    ]
    return crowdsway.load_case("millennium-north").replace(
        bridge={"length": 400.0, "modes": tables},
        crowd={"walkers": walkers, "speed": 1.34},
        run={"duration": duration},
    )


def nodal(ports: int) -> crowdsway.Case:
    return long_bridge().replace(ports={"kind": "nodal", "count": ports})


def table_of(rows: int, folder: Path) -> list[Path]:
    x, folder = np.linspace(0, 100, rows), folder / str(rows)
    folder.mkdir()
    names = [f"Mode {k}" for k in range(1, 11)]
    shapes = np.column_stack([x, *(np.sin(k * np.pi * x / 100) for k in range(1, 11))])
    np.savetxt(
        folder / "shapes.csv", shapes, delimiter=",", header=",".join(["x", *names]), comments=""
    )
    (folder / "modes.csv").write_text(
        "Mode,Frequency,Mass,Damping\n" + "".join(f"{n},1.0,1e5,0.01\n" for n in names)
    )
    return sorted(folder.iterdir())


def tenfold(folder: Path) -> None:
    simulate, options = crowdsway.simulate, crowdsway.ImportOptions()
    jobs = {
        "walkers, 2,000": [partial(simulate, long_bridge(walkers=n)) for n in (2000, 20_000)],
        "duration, 300 s": [partial(simulate, long_bridge(1, 200, t)) for t in (300.0, 3000.0)],
        "modes, 10": [partial(simulate, long_bridge(n)) for n in (10, 100)],
        "ports, 200": [partial(simulate, nodal(n)) for n in (200, 2000)],
        "table rows, 2,000": [
            partial(convert, table_of(n, folder), options) for n in (2000, 20_000)
        ],
    }
    for name, (usual, large) in jobs.items():
        times = race({"usual": usual, "large": large}, 3)
        memory = peak_bytes(usual), peak_bytes(large)
        sizes = " to ".join(f"{size >> 20}" for size in memory)
        verdict(
            f"time at ten times the {name} (memory {sizes} MiB)",
            times["large"] / times["usual"],
            at_most=12,
        )


def main() -> None:
    cases = {"modal": long_bridge(), "10 nodes": nodal(10), "200 nodes": nodal(200)}
    times = step_times({name: (case, None) for name, case in cases.items()}, 200, 1500)
    verdict("2,000 moving walkers on 10 modes, times real time", 0.01 / times["modal"], 1000)
    verdict("cost of 200 nodal ports over 10", times["200 nodes"] / times["10 nodes"], at_most=2)
    with tempfile.TemporaryDirectory() as folder:
        tenfold(Path(folder))


if __name__ == "__main__":
    main()
