"""A gait law of your own, exported as a pythonfmu FMU and run in fmpy.

    python examples/own_gait_law.py OUT

This whole file travels inside the FMU, so at its top it imports nothing but NumPy and the
standard library.
"""

import sys
from pathlib import Path

import numpy as np


class Rayleigh:
    """A walker who is pushed along at low speed and braked at high speed.

    The law is `ẍ + f(x, ẋ) = -ÿ`. It settles on a sway of about `sway`.
    """

    properties = {  # noqa: RUF012
        "omega": (2 * np.pi * 0.9, "rad/s"),
        "sway": (0.012, "m"),
        "pull": (0.5, "1/s"),
    }

    def f(self, x: np.ndarray, v: np.ndarray, walkers: dict[str, np.ndarray]) -> np.ndarray:
        omega, top_speed = walkers["omega"], walkers["omega"] * walkers["sway"]
        return walkers["pull"] * (4 / 3 * (v / top_speed) ** 2 - 1) * v + omega**2 * x


def main(out: Path) -> None:
    import fmpy

    import crowdsway

    case = crowdsway.load_case("paper-fig3").replace(crowd={"walkers": 1}, run={"step": 0.01})
    fmu = crowdsway.export_gait(Rayleigh, case, out)["crowd.fmu"]
    result = fmpy.simulate_fmu(fmu, stop_time=20.0, output_interval=0.01)
    print(f"Wrote {fmu}. On rigid ground one walker pushes with {result['force'].max():.1f} N.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
