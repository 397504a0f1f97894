"""The runs behind the paper's figures."""

from collections.abc import Callable, Sequence

import numpy as np

from crowdsway.analysis.diagnostics import diagnose, watch_walkers
from crowdsway.analysis.wobble import is_locked
from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.coupling import Settings
from crowdsway.cosim.measure import measure
from crowdsway.cosim.scheme import as_run
from crowdsway.parallel import in_parallel

SIZES = sorted({*range(2, 50, 2), *range(50, 301, 5), *range(150, 186)})


def sweep(
    case: Case, sizes: Sequence[int], extra: Callable[[int], Settings] = lambda walkers: {}
) -> dict[str, Floats]:
    """Final amplitudes after the release and from rest, and the released run's diagnostics."""
    coupling = CompiledCoupling(as_run(case, max(sizes)))

    def one(walkers: int) -> dict[str, float]:
        settings = {"walkers": walkers, **extra(walkers)}
        released = measure(coupling, settings)
        return {
            "walkers": walkers,
            "amplitude": released.amplitude,
            "locked": is_locked(case, walkers, released),
            "amplitude_from_rest": measure(
                coupling, settings | {"initial_displacement": 0}
            ).amplitude,
            **diagnose(watch_walkers(coupling, settings)).to_dict(),
        }

    rows = list(in_parallel(one, sizes))
    return {name: np.array([row[name] for row in rows], np.float64) for name in rows[0]}


def first_locked(table: dict[str, Floats], column: str = "locked") -> int:
    """The size from which every larger crowd of a sweep is locked."""
    quiet = np.flatnonzero(table[column] == 0)
    return int(table["walkers"][min(quiet[-1] + 1, len(table[column]) - 1) if quiet.size else 0])


def amplitudes(case: Case, settings: Sequence[Settings]) -> tuple[Floats, Floats]:
    """Each run's final deck amplitude, and whether it ended locked."""
    coupling = CompiledCoupling(as_run(case, max(int(one["walkers"]) for one in settings)))
    found = list(in_parallel(lambda one: measure(coupling, one), settings))
    locked = [
        is_locked(case, int(one["walkers"]), run) for one, run in zip(settings, found, strict=True)
    ]
    return np.array([run.amplitude for run in found]), np.array(locked, np.float64)
