"""Each gait law's cost and memory per walker, on one core: python benchmarks/scaling.py"""

import ctypes
import tempfile
from pathlib import Path

import numpy as np
from memory import peak_bytes
from timing import race, step_times, verdict

import crowdsway
from crowdsway.c_engine.compiler import zig_cc
from crowdsway.c_engine.master import available_instruction_sets
from crowdsway.cosim.compiled_pair import CompiledCoupling

SIZES = (1000, 10_000, 100_000, 1_000_000)
VAN_DER_POL_OPERATIONS = 30
"""Multiplications, fused or not, for one walker and one substep, counted in the disassembly."""


def laws() -> dict[str, crowdsway.Case]:
    """Each law on one uniform port at one substep a step, on a deck too heavy to run away."""
    heavy = {"modal_mass": 1e12, "damping_ratio": 0.01, "shape": "uniform"}
    slow = {"modes": [heavy | {"angular_frequency": 1.0}], "loaded": False}
    people = crowdsway.load_case("millennium-north").replace(
        bridge={"modes": [heavy | {"frequency": 1.0}]}
    )
    return {
        "van-der-pol": crowdsway.load_case("paper-fig3").replace(bridge=slow),
        "inverted-pendulum": crowdsway.load_case("paper-fig8").replace(
            bridge=slow, run={"step": 0.04}
        ),
    } | {
        model: people.with_gait(model) for model in ("phase", "foot-placement", "equivalent-damper")
    }


def sized(case: crowdsway.Case, walkers: int) -> crowdsway.Case:
    return case.replace(crowd={"walkers": walkers})


def one_step(case: crowdsway.Case) -> None:
    with CompiledCoupling(case).start({}) as pair:
        pair.advance(1, np.inf)


def share_of_peak(case: crowdsway.Case) -> None:
    source = {"peak.c": Path(__file__).with_name("peak.c").read_bytes()}
    with (
        tempfile.TemporaryDirectory() as folder,
        CompiledCoupling(sized(case, 2000)).start({}) as pair,
    ):
        path = Path(folder) / "peak.so"
        path.write_bytes(zig_cc(["-O2", "-mcpu=native", "-shared", "peak.c"], path.name, source))
        spin, arguments = ctypes.CDLL(str(path)).spin, (ctypes.c_long(250_000), ctypes.c_double(1))
        times = race(
            {"peak": lambda: spin(*arguments), "kernel": lambda: pair.advance(200, np.inf)}, 1000
        )
    peak = 250_000 * 96 / times["peak"]
    kernel = 200 * 2000 * VAN_DER_POL_OPERATIONS / times["kernel"]
    print(
        f"Van der Pol kernel: {kernel / 1e9:.1f} of {peak / 1e9:.1f} billion multiplications a "
        f"second, {kernel / peak:.0%} of peak"
    )


def main() -> None:
    for name, case in laws().items():
        kernels = ("scalar", *available_instruction_sets())
        times = step_times({kernel: (sized(case, 10_000), kernel) for kernel in kernels}, 20, 300)
        print(
            f"\n{name}, ns a walker and step:",
            ", ".join(f"{k} {1e5 * t:.2f}" for k, t in times.items()),
        )
        costs = np.min(
            [
                [
                    step_times({name: (sized(case, n), None)}, 2_000_000 // n, 20)[name] / n
                    for n in SIZES
                ]
                for _ in range(3)
            ],
            axis=0,
        )
        print(
            "      from 1,000 to 1,000,000 walkers:",
            ", ".join(f"{1e9 * cost:.2f}" for cost in costs),
        )
        verdict("spread of the cost per walker", costs.max() / costs.min(), at_most=3)
        small, large = (peak_bytes(one_step, sized(case, n)) for n in (SIZES[0], SIZES[-1]))
        verdict("bytes a walker", (large - small) / (SIZES[-1] - SIZES[0]), at_most=200)
    share_of_peak(laws()["van-der-pol"])


if __name__ == "__main__":
    main()
