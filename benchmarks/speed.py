"""The C engine against SciPy and Numba on one core: python benchmarks/speed.py

The job is Fig. 3 with 165 walkers for 2,000 time units. The deck is released from 1.5, from where
that crowd locks, so the final amplitude has a known value. Each contender gets the coarsest
setting from which it and all finer ones come within 0.5 % of it.

Then `simulate` runs the shipped Fig. 3 as it stands, against SciPy on the same 200 walkers.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import rivals
from timing import race, verdict

import crowdsway
from crowdsway.cosim.compiled_pair import CompiledCoupling

STEPS = [0.05 * 1.1**k for k in range(28)]
TOLERANCES = [10 ** (-k / 2) for k in range(10, 1, -1)]
CASE = crowdsway.load_case("paper-fig3").replace(
    bridge={"initial_displacement": rivals.RELEASE}, crowd={"walkers": rivals.WALKERS}
)
Job = Callable[[], float]


def ours(timing: str, step: float) -> Job:
    run = {"step": step, "input_timing": timing, "substep_angle": 0.75}
    coupling = CompiledCoupling(CASE.varied(run=run))

    def job() -> float:
        with coupling.start({}) as pair:
            return amplitude(pair.advance(coupling.case.run.steps, np.inf)[:, 0], 0.1)

    return job


def amplitude(path: np.ndarray, tail: float) -> float:
    return np.ptp(path[-round(tail * path.size) :]) / 2


def rival(solver: Callable[..., np.ndarray], tail: float, *arguments: object) -> Job:
    with CompiledCoupling(CASE).start({}) as pair:
        start = pair.phasors()[0].copy()

    return lambda: amplitude(solver(start, *arguments), tail)


def coarsest(
    make: Callable[[float], Job], settings: Sequence[float], exact: float
) -> tuple[float, Job]:
    best = None
    for setting in settings:
        job = make(setting)
        if not abs(job() / exact - 1) <= 0.005:
            break
        best = setting, job
    assert best, "even the finest setting misses"
    return best


def main() -> None:
    system = crowdsway.theory.PaperSystem.from_case(CASE)
    exact = crowdsway.theory.locked_orbit(system, 1.097, rivals.WALKERS).deck_amplitude
    entries = {
        "SciPy RK45": (partial(rival, rivals.scipy_monolithic, 1, "RK45"), TOLERANCES),
        "SciPy DOP853": (partial(rival, rivals.scipy_monolithic, 1, "DOP853"), TOLERANCES),
        "Numba RK4": (partial(rival, rivals.numba_monolithic, 0.1), STEPS),
        "Numba RK4, fastmath": (partial(rival, rivals.numba_monolithic_fastmath, 0.1), STEPS),
    }
    for timing in ("start", "predicted"):
        entries[f"crowdsway, {timing}"] = partial(ours, timing), STEPS
        fused = partial(rivals.numba_fused, predicted=timing == "predicted")
        entries[f"Numba fused, {timing}"] = partial(rival, fused, 0.1), STEPS
    chosen = {name: coarsest(*entry, exact) for name, entry in entries.items()}
    times = race({name: job for name, (_, job) in chosen.items() if "SciPy" in name}, 7)
    times |= race({name: job for name, (_, job) in chosen.items() if "SciPy" not in name}, 300)
    for name, (setting, job) in chosen.items():
        print(
            f"{name:24} at {setting:<8.3g}{1000 * times[name]:9.2f} ms   error "
            f"{job() / exact - 1:+.2%}"
        )
    for timing in ("predicted", "start"):
        own = times[f"crowdsway, {timing}"]
        print(f"\nWith input_timing = {timing}, times faster than")
        scipy = min(times["SciPy RK45"], times["SciPy DOP853"])
        print(f"      SciPy's better method: {scipy / own:.3g}")
        print(f"      Numba RK4: {times['Numba RK4'] / own:.3g}")
        for name in ("Numba RK4, fastmath", f"Numba fused, {timing}"):
            if timing == "predicted":
                verdict(name, times[name] / own, 1.2)
            else:
                print(f"      {name}: {times[name] / own:.3g}")


def as_shipped() -> None:
    case = crowdsway.load_case("paper-fig3")
    system = crowdsway.theory.PaperSystem.from_case(case)
    exact = crowdsway.theory.locked_orbit(system, 1.097, case.walkers).deck_amplitude
    with CompiledCoupling(case).start({}) as pair:
        start = pair.phasors()[0].copy()
    release = case.bridge.initial_displacement
    jobs = {
        "simulate": lambda: crowdsway.simulate(case).amplitude,
        "simulate from the file": lambda: crowdsway.simulate("paper-fig3").amplitude,
        "SciPy": lambda: amplitude(rivals.scipy_monolithic(start, "DOP853", 1e-4, release), 1),
    }
    rounds = [
        race({name: job}, 1 if name == "SciPy" else 30)
        for _ in range(9)
        for name, job in jobs.items()
    ]
    times = {name: min(one.get(name, np.inf) for one in rounds) for name in jobs}
    print()
    for name, job in jobs.items():
        print(f"{name:24}{1000 * times[name]:9.2f} ms   error {job() / exact - 1:+.3%}")
    for name in list(jobs)[:2]:
        verdict(f"{name}, times faster than DOP853", times["SciPy"] / times[name], 100)
    verdict("its error in amplitude, %", 100 * abs(jobs["simulate"]() / exact - 1), at_most=0.2)


if __name__ == "__main__":
    main()
    as_shipped()
