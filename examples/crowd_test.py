"""A crowd test on the Millennium Bridge's north span: walkers circulate, and join in steps.

python examples/crowd_test.py OUT
"""

import sys
from pathlib import Path

import numpy as np

import crowdsway


def main(out: Path) -> None:
    staircase = [{"time": 100.0 * k, "walkers": 50 + 20 * k} for k in range(1, 9)]
    case = crowdsway.load_case("millennium-north").replace(
        crowd={"walkers": 50, "speed_follows_density": True, "schedule": staircase},
        run={"duration": 900.0},
    )
    run = crowdsway.simulate(case)
    crowdsway.save_outputs(run, plot=out / "crowd-test.png")
    history = run.history
    seen = np.argmax(np.abs(history.acceleration[:, 0]) > 0.3)
    print(f"The deck is unstable from {crowdsway.stability(case).critical_walkers:.0f} walkers.")
    print(f"It passes 0.3 m/s² with {history.walkers[seen]:.0f}, after {history.time[seen]:.0f} s.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
