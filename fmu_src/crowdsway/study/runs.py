"""The single runs of a study, as plain data that can travel to another process and be stored."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import TypedDict

import numpy as np

from crowdsway.analysis.growth import growth_rate
from crowdsway.analysis.simulate import CEILING
from crowdsway.analysis.wobble import is_locked
from crowdsway.c_engine.compiler import engine_digest
from crowdsway.case.schema import Case
from crowdsway.case.variables import numbered
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import measure
from crowdsway.digests import digest
from crowdsway.errors import CrowdswayError
from crowdsway.study.time_step import coupled_at
from crowdsway.theory.growth import grows
from crowdsway.theory.linear import AS_GIVEN, Factors, carried_mass
from crowdsway.version import __version__

MOST_DOUBLINGS = 2
"""Of a free decay's length. The average crowd's eigenvalues already cover a hidden slow growth."""
CLOSE = 0.7, 1.5
"""A peak within these shares of the comfort limit is found again at the case's own step.

A long step samples the footfalls coarsely. That moves a peak by a few per cent, and that of a small
crowd by up to a fifth.
"""


class RunResult(TypedDict):
    """`unstable` means growing without bound, or, for a model that is not linear, locked.

    `late_square` is the modes' summed mean square acceleration over the last half of the run.
    """

    unstable: bool
    peak: float
    late_square: float
    onset_time: float | None


def software() -> str:
    """What a run's result depends on besides the run itself."""
    return f"{__version__} ({engine_digest()[:8]})"


@dataclass(frozen=True)
class Run:
    """One crowd on one drawn bridge, acting on the modes indexed in `felt`, at `step` s.

    `unstable` says that the average crowd's eigenvalues grow. Close below that, `average_rate`
    holds their growth rate, and this crowd's own is measured: it may tip the balance. A run
    `decides` unless its crowd is known to be too dense, and is only there to be shown.
    """

    case: str
    felt: tuple[int, ...]
    step: float
    settings: dict[str, float]
    onset_level: float
    ceiling: float
    software: str
    unstable: bool = False
    average_rate: float | None = None
    decides: bool = True

    @cached_property
    def key(self) -> str:
        """A name for this run's result."""
        rest = self.felt, self.step, self.onset_level, self.ceiling, self.unstable, self.decides
        return digest(self.case, json.dumps(self.settings), repr((rest, self.average_rate is None)))


def run_settings(
    case: Case, walkers: int, samples: Sequence[Factors] = (AS_GIVEN,)
) -> list[dict[str, float]]:
    """The FMUs' parameters for a crowd on each drawn bridge.

    An FMU's crowd acts in one direction, so its mass in the others goes into the modal masses.
    """
    modes, carried = case.bridge.modes, carried_mass(case, case.stretch)
    values = (
        np.array([(m.hertz, m.modal_mass, m.damping_ratio) for m in modes])
        * np.array(samples)[:, None]
    )
    if carried is not None:
        heavier = 1 + walkers * carried.diagonal() / values[..., 1]
        values *= heavier[..., None] ** np.array([-0.5, 1, -0.5])
    names = [numbered(name, k, len(modes)) for k in range(len(modes)) for name in Factors._fields]
    return [
        {"walkers": walkers, **dict(zip(names, one.ravel().tolist(), strict=True))}
        for one in values
    ]


def case_json(case: Case) -> str:
    """A case in the form that a `Run` carries."""
    return json.dumps(case.to_dict(), sort_keys=True)


@lru_cache(maxsize=8)
def _case(text: str) -> Case:
    return Case.validated(json.loads(text))


@lru_cache(maxsize=8)
def _coupling(case: str, felt: tuple[int, ...], step: float) -> CompiledCoupling:
    return coupled_at(_case(case), step, felt)


def perform(run: Run) -> RunResult:
    """Simulate one run."""
    if run.software != software():
        raise CrowdswayError(
            f"a worker has crowdsway {software()}, but the study needs {run.software}"
        )
    case, coupling = _case(run.case), _coupling(run.case, run.felt, run.step)
    linear, unstable = case.crowd.gait.linear, run.unstable
    if run.average_rate is not None:
        unstable = grows(growth_rate(coupling, run.settings, run.average_rate, MOST_DOUBLINGS))
    # All that is wanted of an unstable run is when it reaches the onset level.
    ceiling = (
        2 * run.onset_level if unstable else max(CEILING, run.ceiling) if linear else float("inf")
    )
    take = partial(measure, ceiling=ceiling, onset_level=run.onset_level, last_tenth=not linear)
    found = take(coupling, run.settings)
    close = CLOSE[0] < found.peak_acceleration / case.assess.comfort_limit < CLOSE[1]
    if not linear:
        unstable = is_locked(case, int(run.settings["walkers"]), found)
    elif close and run.decides and not unstable and run.step > case.run.step:
        found = take(_coupling(run.case, run.felt, case.run.step), run.settings)
    return RunResult(
        unstable=unstable,
        peak=found.peak_acceleration,
        late_square=found.late_square,
        onset_time=found.onset_time,
    )
