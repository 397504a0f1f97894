"""The smallest crowd that makes the deck wobble, found by simulation."""

import math
import statistics
from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from crowdsway import limits
from crowdsway.analysis.growth import unscheduled
from crowdsway.analysis.wobble import Trial, criterion, trial
from crowdsway.arrays import plain
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Engine
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.coupling import Coupling
from crowdsway.cosim.run import couple
from crowdsway.errors import InputError
from crowdsway.files import csv_text
from crowdsway.parallel import Progress, in_parallel, no_progress
from crowdsway.theory.stability import stability_limit
from crowdsway.walkers.population import JAM_DENSITY


@dataclass(frozen=True)
class Threshold:
    """The onset for each seed. None stands for no onset up to `searched_up_to`."""

    case: Case
    onsets: dict[int, int | None]
    searched_up_to: int
    trials: list[Trial] = field(repr=False)

    @property
    def critical_walkers(self) -> int | None:
        """The median over the seeds; of two middle values, the lower."""
        median = statistics.median_low(onset or math.inf for onset in self.onsets.values())
        return None if median == math.inf else int(median)

    @property
    def interval(self) -> tuple[int | None, int | None]:
        """The least and the greatest over the seeds."""
        ordered = sorted(self.onsets.values(), key=lambda onset: onset or math.inf)
        return ordered[0], ordered[-1]

    @cached_property
    def stability_limit(self) -> float | None:
        """The limit without time stepping, where the model has one."""
        return stability_limit(self.case)

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return {
            "critical_walkers": self.critical_walkers,
            "interval": list(self.interval),
            "seeds": list(self.onsets),
            "onsets": list(self.onsets.values()),
            "searched_up_to": self.searched_up_to,
            "criterion": criterion(self.case),
            "reference": self.case.reference and self.case.reference.model_dump(),
            "trials": [asdict(one) for one in self.trials],
        }

    def to_csv(self) -> str:
        """Every run of the search."""
        value = "growth_rate" if self.case.crowd.gait.linear else "amplitude"
        return csv_text(["seed", "walkers", "wobbles", value], map(astuple, self.trials))


def threshold(
    case: CaseLike,
    *,
    seeds: int = 5,
    most_walkers: int | None = None,
    engine: Engine = "native",
    progress: Progress = no_progress,
) -> Threshold:
    """Search for the onset with `seeds` crowds, from the case's own seed upwards.

    The search ends at `most_walkers`: by default a jammed deck or four times the case's crowd,
    and at least 1,000.
    """
    case = unscheduled(as_case(case).toward())
    coupled = partial(couple, case, engine, forced=not case.crowd.gait.linear)
    return search_case(case, coupled, seeds, most_walkers, progress)


def search_case(
    case: Case, coupled: Callable[..., Coupling], seeds: int, most: int | None, progress: Progress
) -> Threshold:
    """`coupled(walkers=n)` makes the case ready for crowds up to n.

    A heavy crowd needs a short step, so the fast scheme first looks up to twice the case's crowd.
    """
    if most is None:
        jam = math.ceil(JAM_DENSITY * (case.area or 0))
        most = min(limits.WALKERS, max(1000, 4 * case.walkers, jam))
    most, soon = _counted("most_walkers", most, limits.WALKERS), 2 * _first_tried(case)
    if case.run.fast and soon < most:
        with coupled(walkers=soon) as coupling:
            found = search(coupling, seeds, soon, progress)
        if all(found.onsets.values()):
            return replace(found, searched_up_to=most)
    with coupled(walkers=most) as coupling:
        return search(coupling, seeds, most, progress)


def _first_tried(case: Case) -> int:
    return max(case.walkers, 16)


def _counted(name: str, value: int, limit: int) -> int:
    if not 1 <= value <= limit:
        raise InputError(f"{name}: must be from 1 to the limit of {limit}; got {value}")
    return plain(value)


def search(coupling: Coupling, seeds: int, most: int, progress: Progress) -> Threshold:
    """`threshold` on a coupling that is already open."""
    case, seeds = coupling.case, _counted("seeds", seeds, limits.SEEDS)
    trials: list[Trial] = []
    expected = seeds * (2 + math.log2(_first_tried(case)))

    def onset(seed: int) -> int | None:
        def wobbles(walkers: int) -> bool:
            one = trial(coupling, walkers, seed)
            trials.append(one)
            progress(min(0.99, len(trials) / expected))
            return one.wobbles

        return smallest(wobbles, min(_first_tried(case), most), most)

    numbers = case.crowd.seeds(seeds)
    # Through fmpy every step holds the GIL, and threads would only get in each other's way.
    workers = None if isinstance(coupling, CompiledCoupling) else 1
    onsets = dict(zip(numbers, in_parallel(onset, numbers, workers=workers), strict=True))
    return Threshold(case, onsets, most, sorted(trials, key=astuple))


def smallest(holds: Callable[[int], bool], start: int, most: int) -> int | None:
    """Double from `start` until the condition holds, then bisect down to where it begins."""
    low, high = 0, start
    while not holds(high):
        if high == most:
            return None
        low, high = high, min(2 * high, most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
