"""A three-span glulam footbridge in CalculiX, and its modes.

    python examples/calculix_model.py OUT

Writes OUT/bridge.inp and runs `ccx` on it, which gives OUT/bridge.frd. Units: N, m, kg.
"""

import subprocess
import sys
from itertools import product
from pathlib import Path

SUPPORTS = (0.0, 30.0, 75.0, 105.0)
ELEMENT, WIDTH, DEPTH = 2.5, 1.0, 1.4
SLICES = round(SUPPORTS[-1] / ELEMENT)


def node(along: int, across: int, up: int) -> int:
    return 1 + along + 100 * (across + 3 * up)


def model() -> str:
    """The girder as solid elements; its density includes the deck that it carries."""
    lines = ["*NODE, NSET=ALL"]
    for i, j, k in product(range(SLICES + 1), range(3), range(2)):
        lines.append(f"{node(i, j, k)},{i * ELEMENT},{(j - 1) * WIDTH / 2},{k * DEPTH}")
    lines.append("*ELEMENT, TYPE=C3D8I, ELSET=GIRDER")
    for number, (i, j) in enumerate(product(range(SLICES), range(2)), start=1):
        corners = [
            node(i + a, j + b, k) for k in range(2) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))
        ]
        lines.append(",".join(map(str, [number, *corners])))
    lines += ["*BOUNDARY", f"{node(0, 1, 0)},1,1"]
    for position, j in product(SUPPORTS, range(3)):
        lines.append(f"{node(round(position / ELEMENT), j, 0)},2,3")
    lines += ["*MATERIAL, NAME=GLULAM", "*ELASTIC", "1.2e10,0.3", "*DENSITY", "1100."]
    lines.append("*SOLID SECTION, ELSET=GIRDER, MATERIAL=GLULAM")
    return "\n".join(lines) + "\n"


FREQUENCY_STEP = "*STEP\n*FREQUENCY, STORAGE=YES\n8\n*NODE FILE\nU\n*END STEP\n"


def solve(folder: Path, name: str, deck: str) -> Path:
    """Run CalculiX on an input deck and return its .frd."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.inp").write_text(deck)
    run = subprocess.run(["ccx", name], cwd=folder, capture_output=True, text=True)
    if run.returncode or "*ERROR" in run.stdout:
        sys.exit(f"CalculiX failed:\n{run.stdout[-2000:]}")
    return folder / f"{name}.frd"


if __name__ == "__main__":
    print("Wrote", solve(Path(sys.argv[1]), "bridge", model() + FREQUENCY_STEP))
