"""The single runs of a study, as plain data that can travel to another process and be stored."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypedDict

from crowdsway.analysis.growth import growth_rate
from crowdsway.analysis.simulate import CEILING
from crowdsway.analysis.wobble import is_locked
from crowdsway.case.schema import Case
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import measure
from crowdsway.digests import digest
from crowdsway.errors import CrowdswayError
from crowdsway.native.compiler import engine_digest
from crowdsway.version import __version__


class Finding(TypedDict):
    """`unstable` means growing without bound, or, for a model that is not linear, locked."""

    unstable: bool
    peak: float
    stroke: list[float]
    onset_time: float | None


def software() -> str:
    """What a run's result depends on besides the run itself."""
    return f"{__version__} ({engine_digest()[:8]})"


@dataclass(frozen=True)
class Run:
    """One crowd on one drawn bridge. `limit` is that bridge's eigenvalue limit, if there is one."""

    case: str
    settings: dict[str, float]
    limit: float | None
    onset_level: float
    ceiling: float
    software: str

    @cached_property
    def key(self) -> str:
        """A name for this run's result."""
        return digest(self.case, json.dumps(self.settings), repr((self.onset_level, self.ceiling)))


def case_json(case: Case) -> str:
    """A case in the form that a `Run` carries."""
    return json.dumps(case.to_dict(), sort_keys=True)


@lru_cache(maxsize=32)
def _coupling(case: str) -> CompiledCoupling:
    data: dict[str, Any] = json.loads(case)
    return CompiledCoupling(Case.validated(data))


def perform(run: Run) -> Finding:
    """Simulate one run."""
    if run.software != software():
        raise CrowdswayError(
            f"a worker has crowdsway {software()}, but the study needs {run.software}"
        )
    coupling, walkers = _coupling(run.case), int(run.settings["walkers"])
    linear = coupling.case.crowd.gait.linear
    unstable = linear and run.limit is not None and walkers >= run.limit
    if linear and run.limit is not None and not unstable and walkers > 0.7 * run.limit:
        # The limit is the average crowd's. Near it, this particular crowd may tip the balance.
        unstable = growth_rate(coupling, run.settings) > 0
    # All that is wanted of an unstable run is when it reaches the onset level.
    ceiling = (
        2 * run.onset_level if unstable else max(CEILING, run.ceiling) if linear else float("inf")
    )
    found = measure(
        coupling, run.settings, ceiling=ceiling, onset_level=run.onset_level, last_tenth=not linear
    )
    if not linear:
        unstable = is_locked(coupling.case, walkers, found)
    return Finding(
        unstable=unstable,
        peak=found.peak_acceleration,
        stroke=found.peak_strokes,
        onset_time=found.onset_time,
    )
