"""Timing contenders side by side, and printing how they compare with a target."""

import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial

import numpy as np

from crowdsway import Case, CaseWarning
from crowdsway.cosim.compiled_pair import CompiledCoupling

# These decks and crowds are out of all proportion on purpose.
warnings.simplefilter("ignore", CaseWarning)


def race(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's best time in s. The jobs take turns, so a busy neighbour slows all alike."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def step_times(
    cases: Mapping[str, tuple[Case, str | None]], steps: int, rounds: int
) -> dict[str, float]:
    """The best time of one communication step for each case and kernel, once a run is under way."""
    with ExitStack() as stack:
        pairs = {
            name: stack.enter_context(CompiledCoupling(*one).start({}))
            for name, one in cases.items()
        }
        times = race(
            {name: partial(pair.advance, steps, np.inf) for name, pair in pairs.items()}, rounds
        )
    return {name: seconds / steps for name, seconds in times.items()}


def verdict(what: str, measured: float, at_least: float = 0.0, at_most: float = np.inf) -> None:
    """One line: the measured ratio, the target, and whether it is met."""
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}"
    print(
        f"{'met ' if at_least <= measured <= at_most else 'MISS'}  {what}: {measured:.3g} "
        f"({target})"
    )
