"""One run of a case."""

from dataclasses import dataclass, field, fields
from typing import Any

from crowdsway.analysis.growth import growth_rate, unscheduled
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Engine
from crowdsway.cosim.coupling import Coupling
from crowdsway.cosim.history import History, Recorder
from crowdsway.cosim.measure import measure
from crowdsway.cosim.run import Chunk, couple
from crowdsway.parallel import Progress, no_progress
from crowdsway.theory.growth import grows

CEILING = 5.0
"""m/s². An unstable run ends here: at half of gravity nobody keeps walking."""
LOOKS = 400


@dataclass(frozen=True)
class Simulation:
    """SI units, at the deck's liveliest point.

    `amplitude`, `frequency` and `order_parameter` cover the run's last tenth. A linear model has a
    `growth_rate` (1/s). If that is positive the run is `unstable` and has no `peak_acceleration`,
    and `amplitude` says only where it was when it ended. `case.run` has the step that was taken.
    """

    case: Case = field(repr=False)
    history: History = field(repr=False)
    walkers: int
    seed: int
    duration: float
    unstable: bool
    growth_rate: float | None
    peak_acceleration: float | None
    amplitude: float
    frequency: float | None
    order_parameter: float
    fallen: int

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.repr}


def adjusted(
    case: CaseLike,
    walkers: int | None = None,
    seed: int | None = None,
    duration: float | None = None,
    step: float | None = None,
) -> Case:
    """A case with the usual overrides. `walkers` replaces any schedule."""
    crowd: dict[str, Any] = {} if walkers is None else {"walkers": walkers, "schedule": None}
    crowd |= {} if seed is None else {"seed": seed}
    run = {
        key: value for key, value in (("duration", duration), ("step", step)) if value is not None
    }
    return as_case(case).varied(crowd=crowd, run=run) if crowd or run else as_case(case)


def simulate(
    case: CaseLike,
    *,
    walkers: int | None = None,
    seed: int | None = None,
    duration: float | None = None,
    step: float | None = None,
    engine: Engine = "native",
    progress: Progress = no_progress,
) -> Simulation:
    """Run a case once. A linear model that grows without bound is stopped and marked unstable.

    `case` is a `Case`, a case file or a shipped name. `walkers`, `seed`, `duration` (s) and `step`
    (s) replace the case's; a `step` is taken as given, whatever `run.fast` says. The result has
    the deck's `amplitude` (m), its `peak_acceleration` (m/s²) and the whole `history`.

    >>> round(simulate("paper-fig3").amplitude, 2)
    0.22
    """
    case = adjusted(case, walkers, seed, duration, step).toward()
    with couple(case, engine) as coupling:
        case = case.model_copy(update={"run": coupling.case.run})
        rate = _growth(coupling, engine) if case.crowd.gait.linear else None
        unstable = rate is not None and grows(rate)
        steps = steps_to_ceiling(coupling) if unstable else case.run.steps
        recorder = Recorder(coupling, steps)

        def watch(chunk: Chunk) -> None:
            recorder.take(chunk)
            progress((chunk.end - 1) / steps)

        found = measure(coupling, {}, steps=steps, looks=LOOKS, watch=watch)
    return Simulation(
        case=case,
        history=recorder.history(found.orders),
        walkers=case.most_walkers,
        seed=case.crowd.seed,
        duration=round(steps * case.run.step, 12),
        unstable=unstable,
        growth_rate=rate,
        peak_acceleration=None if unstable else found.peak_acceleration,
        amplitude=found.amplitude,
        frequency=found.frequency,
        order_parameter=found.order_parameter,
        fallen=found.fallen,
    )


def steps_to_ceiling(coupling: Coupling) -> int:
    """How long an unstable run may last. A large release raises the ceiling with it."""
    with coupling.start({}) as pair:
        start = Chunk(0, pair.row()[None], coupling.ports)
    ceiling = max(CEILING, 10 * float(abs(start.acceleration).max()))
    return measure(coupling, {}, ceiling=ceiling).steps


def _growth(coupling: Coupling, engine: Engine) -> float:
    if not coupling.case.crowd.schedule:
        return growth_rate(coupling, {})
    with couple(unscheduled(coupling.case), engine) as fullest:
        return growth_rate(fullest, {})
