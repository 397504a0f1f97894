"""The paper's threshold, measured with both FMUs in fmpy."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from crowdsway.analysis.threshold import Threshold, search_case
from crowdsway.analysis.wobble import criterion, is_locked
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Engine, Input
from crowdsway.cosim.measure import measure
from crowdsway.cosim.run import couple
from crowdsway.errors import InputError
from crowdsway.parallel import Progress, no_progress, part_of
from crowdsway.theory import PaperSystem, critical_crowd, locking_crowd

SEEDS = {"native": 3, "python": 1}


@dataclass(frozen=True)
class Validation:
    """The search, the published value that it is compared with, and the theory's two sizes.

    `rest_amplitude` (m) is the deck's when the case's own crowd starts on a deck at rest.
    """

    engine: str
    found: Threshold
    published: int
    closed_form: float
    transversal: float | None
    rest_amplitude: float
    quiet_from_rest: bool
    tolerance: float = 0.05
    input: str = "acceleration"

    @property
    def critical_walkers(self) -> int | None:
        """The measured threshold."""
        return self.found.critical_walkers

    @property
    def passed(self) -> bool:
        """Whether it lies within 5 % of the published one."""
        measured = self.critical_walkers
        return (
            measured is not None
            and abs(measured - self.published) <= self.tolerance * self.published
        )

    @property
    def protocol(self) -> str:
        """How it was measured."""
        case = self.found.case
        predicted = case.run.input_timing == "predicted"
        return (
            f"Both {self.engine} FMUs in fmpy, {self.input} in, omega fixed at "
            f"{case.crowd.properties['omega'].centre:g}, deck released from "
            f"y = {case.bridge.initial_displacement:g}, {case.run.duration:g} time units at a step "
            f"of {case.run.step:.3g}{' with predicted inputs' * predicted}; bisection, median of "
            f"{len(self.found.onsets)} seed(s). "
            f"Locked: {criterion(case)}."
        )

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return {
            "critical_walkers": self.critical_walkers,
            "passed": self.passed,
            "interval": list(self.found.interval),
            "paper": self.published,
            "tolerance": self.tolerance,
            "closed_form": self.closed_form,
            "transversal_stability": self.transversal,
            "rest_amplitude": self.rest_amplitude,
            "quiet_from_rest": self.quiet_from_rest,
            "engine": self.engine,
            "input": self.input,
            "protocol": self.protocol,
        }


def validate(
    case: CaseLike = "paper-fig3",
    *,
    engine: Engine = "native",
    seeds: int | None = None,
    input: Input = "acceleration",
    progress: Progress = no_progress,
) -> Validation:
    """Build both FMUs, couple them in fmpy and search for the smallest crowd that stays locked."""
    case = as_case(case)
    if not case.reference:
        raise InputError(f"{case.source}: reference: there is no value to compare with")
    system, omega = PaperSystem.from_case(case), case.crowd.properties["omega"].centre
    coupled = partial(couple, case, engine, through_fmpy=True, input=input)
    seeds = SEEDS[engine] if seeds is None else seeds
    found = search_case(case, coupled, seeds, None, part_of(progress, 0, 0.95))
    with coupled() as coupling:
        rest = measure(coupling, {"initial_displacement": 0.0})
    return Validation(
        engine=engine,
        found=found,
        published=case.reference.walkers,
        closed_form=critical_crowd(system, omega),
        transversal=locking_crowd(system, omega),
        rest_amplitude=rest.amplitude,
        quiet_from_rest=not is_locked(case, case.walkers, rest),
        input=input,
    )
