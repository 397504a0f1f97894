"""The phase model and the pendulum, which can neither pass nor fail a bridge."""

from bisect import bisect_left

import numpy as np

from crowdsway.case.slips import STEPS_A_PERIOD
from crowdsway.checks.crowds import people
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_models import RELATIVE, WalkerModel, acting_on
from crowdsway.errors import NotApplicableError
from crowdsway.results.records import ModelResult, Point
from crowdsway.study.ensemble import Ensemble
from crowdsway.theory.linear import AS_GIVEN, Factors, LinearSystem
from crowdsway.theory.onset import confirmed_onset

PHASE_SAMPLES, PENDULUM_SEEDS, PENDULUM_SIZES = 20, 3, 7
SUBSTEP_ANGLE = 0.75
"""rad, the widest allowed. All that is asked of these models is whether they lock."""


def informing_model(
    model: WalkerModel, walkers: WalkerChecks, ensemble: Ensemble, lowest: float
) -> ModelResult:
    """A model on the modes for which others decide or, if there are none, on all.

    It is tried from about the `lowest` density.
    """
    work = _phase if model.case.crowd.model == "phase" else _pendulum
    blank = ModelResult(name=model.name, decides=False, applicable=True, basis=model.basis)
    return work(blank, _Setting(model, walkers, ensemble), lowest)


class _Setting:
    """An informing model's crowd, where foot placement's stands."""

    def __init__(self, model: WalkerModel, walkers: WalkerChecks, ensemble: Ensemble) -> None:
        beside = walkers.deciding[RELATIVE]
        case, self.felt, self.kept = acting_on(model.case, beside.covered or beside.swaying)
        highest = max(1.0, *(case.bridge.modes[index].hertz for index in self.felt))
        step = max(case.run.step, 1 / (STEPS_A_PERIOD * highest))
        self.case = case.varied(run={"step": step, "substep_angle": SUBSTEP_ANGLE})
        self.stretch, self.samples = beside.moving, beside.samples
        self.ensemble, self.top = ensemble, walkers.top

    def distinct(self, densities: list[float]) -> list[float]:
        """One density for each crowd size above zero."""
        by_size = {people(self.case, density, self.stretch): density for density in densities}
        return [density for size, density in by_size.items() if size]

    def point(self, density: float, samples: list[Factors]) -> Point:
        """The statistics of one run on each of these bridges."""
        runs = self.ensemble.runs(self.case, self.felt, density, self.stretch, samples)
        return self.ensemble.point(density, self.ensemble.perform(runs), linear=False)


def _phase(result: ModelResult, setting: _Setting, lowest: float) -> ModelResult:
    densities = setting.distinct([lowest, setting.case.assess.design_density])
    points = [setting.point(density, setting.samples[:PHASE_SAMPLES]) for density in densities]
    result = result.model_copy(update={"points": points})
    try:
        onset = confirmed_onset(LinearSystem(setting.case, setting.felt, whole=True).crowded())
    except NotApplicableError as error:
        return result.model_copy(update={"cannot_tell": str(error)})
    if not onset:
        return result
    index = setting.kept[onset.mode - 1]
    return result.model_copy(update={"critical_walkers": onset.walkers, "mode": index + 1})


def _pendulum(result: ModelResult, setting: _Setting, lowest: float) -> ModelResult:
    """With so few seeds, it shows its sensitivity to λ only on the bridge as given."""
    ladder = setting.distinct(
        np.geomspace(lowest / 2, setting.top, PENDULUM_SIZES).round(6).tolist()
    )
    points: dict[float, Point] = {}

    def locks(density: float) -> bool:
        points[density] = setting.point(density, [AS_GIVEN] * PENDULUM_SEEDS)
        return points[density].unstable.probability > 0.5

    first = bisect_left(ladder, True, key=locks)
    result = result.model_copy(update={"points": [points[density] for density in sorted(points)]})
    if first == len(ladder):
        return result
    quiet = points[ladder[first - 1]].walkers if first else 0
    locked = float(points[ladder[first]].walkers)
    return result.model_copy(update={"critical_walkers": locked, "quiet_walkers": quiet})
