"""Runs of a foot-placement crowd, set against its eigenvalues and its closed form."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crowdsway.case.shapes import Stretch
from crowdsway.checks.crowds import area_of, limit_at, people, rounded_down
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_limits import FAR_BELOW
from crowdsway.helpers import later
from crowdsway.results.records import Cause, CrossCheck, Limit, ModelResult, Point
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.runs import Run

NEAR_LIMIT = 0.7
"""From this share of the average crowd's limit, a drawn crowd's own free decay is measured.

A crowd of over `LARGE_CROWD` on each lively span is nearer the average, by the root of its size.
Above the model's limit that could change nothing, and the average crowd speaks for it.
"""
LARGE_CROWD, ALWAYS_RUN = 100, 6
SURPRISE = 1.4
"""A run may pass its closed form by this factor, or by more if those not run are further below."""
STEP_DOWN = 0.96
SETTLED = 3.0
"""A run's last half is steady if it lasts this many time constants of its slowest free motion."""
FEWEST_SETTLED = 5
STANDARD_ERRORS, MODEL_ERROR = 3.0, 0.05
"""Runs and closed form agree within this many standard errors, plus this share."""


class ModelRuns:
    """One model's runs, with the crowd where its eigenvalues found it worst."""

    def __init__(self, walkers: WalkerChecks, name: str, ensemble: Ensemble) -> None:
        self.walkers, self.name, limits = walkers, name, walkers.limits_of(name)
        self.limits, self.ensemble, self.case = limits, ensemble, limits.case
        self.stretch = limits.onsets[limits.weakest[limits.tolerated]][1]
        self.densities: set[float] = set()
        self._runs: dict[float, list[Run]] = {}

    def applies(self, density: float) -> bool:
        """Whether there is anybody to run at this density, and any mode for them to act on."""
        crowd = people(self.case, density, self.stretch)
        return crowd > 0 and self.limits.acts_at(density)

    def all_done(self, density: float) -> bool:
        """Whether every sample has been run at this density."""
        return (
            self.applies(density) and {run.key for run in self._at(density)} <= self.ensemble.used
        )

    def point(self, density: float) -> Point:
        """The statistics of all samples."""
        self.densities.add(density)
        return self.ensemble.point(density, self.ensemble.perform(self._at(density)))

    def faulty(self, density: float, samples: list[int] | None = None) -> dict[int, str]:
        """What is wrong with some of the samples, or with all."""
        if not self.applies(density):
            return {}
        runs = self._at(density)
        if samples is None:
            samples = list(range(len(runs)))
            self.densities.add(density)
        most = self.case.assess.comfort_limit if self.limits.comfort_decides else math.inf
        results = zip(samples, self.ensemble.perform([runs[k] for k in samples]), strict=True)
        return {
            sample: "instability" if run["unstable"] else "comfort"
            for sample, run in results
            if run["unstable"] or run["peak"] > most
        }

    def unstable(self, density: float, samples: list[int] | None = None) -> dict[int, str]:
        """The same for instability alone, which only a sample near its limit need be run for."""
        runs = self._at(density) if self.applies(density) else []
        near = [k for k, run in enumerate(runs) if run.unstable or run.average_rate is not None]
        faults = self.faulty(density, near if samples is None else samples)
        return {sample: fault for sample, fault in faults.items() if fault == "instability"}

    def accepts(self, density: float, every: bool = False) -> bool:
        """Whether the chance of instability or discomfort is low enough at a density that passes.

        Of a large crowd, the weakest samples are run first, with all that the closed form brings
        anywhere near a limit. If it has foretold their peaks, the others cannot fail,
        and are run only if `every` one is asked for.
        """
        limits, comfort = self.limits, self.case.assess.comfort_limit
        if not (limits.comfort_decides or every):
            return len(self.unstable(density)) <= limits.tolerated
        large = people(self.case, density, self.stretch) >= LARGE_CROWD
        if self.applies(density) and large and not every:
            foretold, near = limits.discomforts, self._near_limit(density)
            likely = [
                sample
                for rank, sample in enumerate(sorted(foretold, key=lambda k: -foretold[k]))
                if rank < ALWAYS_RUN
                or foretold[sample] > FAR_BELOW
                or density > near * limits.onsets[sample][0]
            ]
            results = self.ensemble.perform([self._at(density)[sample] for sample in likely])
            rest = max((foretold[k] for k in foretold.keys() - likely), default=0.0)
            surprise = SURPRISE * FAR_BELOW / max(rest, 1e-9)
            allowed = (comfort * min(1, surprise * foretold[sample]) for sample in likely)
            pairs = zip(results, allowed, strict=True)
            if likely and all(not run["unstable"] and run["peak"] <= most for run, most in pairs):
                return True
        return len(self.faulty(density)) <= limits.tolerated

    def lowered(self, model: ModelResult, density: float) -> ModelResult:
        """If the runs object at `density`, the result with a limit at which they do not."""
        if not (limit := self._accepted(density, self.faulty)):
            return model
        stable = model.stable if self.limits.comfort_decides else limit
        return model.limited_to(limit).model_copy(
            update={"lowered_by_runs": True, "stable": stable}
        )

    def steadied(self, model: ModelResult, density: float) -> ModelResult:
        """The same for its limit of stability."""
        if not (stable := self._accepted(density, self.unstable)):
            return model
        if not model.limit or stable.density < model.limit.density:
            model = model.limited_to(stable).model_copy(update={"lowered_by_runs": True})
        return model.model_copy(update={"stable": stable})

    def summarised(self, model: ModelResult) -> ModelResult:
        """The result with the statistics of every density at which all samples were run."""
        by_size = {people(self.case, density): density for density in sorted(self.densities)}
        checks = filter(None, map(self._cross_check, by_size.values()))
        found = {"points": list(map(self.point, by_size.values())), "cross_checks": list(checks)}
        return model.model_copy(update=found)

    def _accepted(self, density: float, faulty: Callable[..., dict[int, str]]) -> Limit | None:
        """Down in steps, and at each situation's crowd. None if the first density is accepted."""
        limits, settings, objections = self.limits, self.case.assess, None
        asked = [settings.design_density, *(one.density for one in settings.crowds)]
        faults = faulty(density)
        while len(faults) > limits.tolerated:
            objections = faults, density
            density = max([rounded_down(STEP_DOWN * density), *(x for x in asked if x < density)])
            # Those that failed are the likeliest to fail again, so they go first.
            faults = faulty(density, list(faults))
            faults = faults if len(faults) > limits.tolerated else faulty(density)
        if not objections:
            return None
        faults, failed = objections
        sample = next(iter(faults))
        comfort = Counter(faults.values())["comfort"] > len(faults) / 2
        index = limits.liveliest_mode(limits.samples[sample], min(density, 0.9 * failed), failed)
        place = index + 1, limits.stretches.core(index)
        cause: Cause = "comfort" if comfort else "instability"
        return limit_at(self.case, density, limits.model.name, cause, *place)

    def _near_limit(self, density: float) -> float:
        lobes = self.limits.stretches.lobes
        spans = np.clip([lobes[index].span for index in self.limits.covered], *self.stretch)
        fewest = density * min(
            area_of(self.case, (a, b)) if a < b else 0 for a, b in spans.tolist()
        )
        return 1 - (1 - NEAR_LIMIT) * math.sqrt(LARGE_CROWD / max(fewest, LARGE_CROWD))

    def _at(self, density: float) -> list[Run]:
        if density not in self._runs:
            limits = self.limits
            system = limits.system(limits.stage_at(density))
            felt, near = system.felt.tolist(), self._near_limit(density)
            runs = self.ensemble.runs(system.case, felt, density, self.stretch, limits.samples)
            for sample, (onset, _) in enumerate(limits.onsets):
                if density >= onset:
                    runs[sample] = replace(runs[sample], unstable=True)
                    continue
                if density > limits.density or not limits.comfort_decides:
                    runs[sample] = replace(runs[sample], decides=False)
                if near * onset < density <= limits.stable_density:
                    bridge, walkers = limits.crowded(limits.samples[sample], density, self.stretch)
                    runs[sample] = replace(runs[sample], average_rate=bridge.growth_rate(walkers))
            self._runs[density] = runs
        return self._runs[density]

    def _cross_check(self, density: float) -> CrossCheck | None:
        limits, runs = self.limits, self.ensemble.perform(self._at(density))
        exact = people(self.case, density, self.stretch) / area_of(self.case, self.stretch)
        if limits.stage_at(exact) != limits.stage_at(density):
            return None
        stable = [sample for sample, run in enumerate(runs) if not run["unstable"]]
        squares = later(_settled_squares, self.walkers, self.name, exact, self.stretch, stable)
        pairs = [(runs[sample]["late_square"], square) for sample, square in squares().items()]
        if len(pairs) < FEWEST_SETTLED or not all(expected for _, expected in pairs):
            return None
        measured, expected = np.transpose(pairs)
        ratios = measured / expected
        ratio = math.sqrt(ratios.mean())
        error = float(ratios.std(ddof=1)) / math.sqrt(ratios.size) / (2 * max(ratio, 1e-9))
        return CrossCheck(
            density=density,
            runs=ratios.size,
            closed_form=math.sqrt(expected.mean()),
            ratio=ratio,
            error=error,
            agrees=abs(ratio - 1) <= STANDARD_ERRORS * error + MODEL_ERROR,
        )


def _settled_squares(
    walkers: WalkerChecks, name: str, density: float, stretch: Stretch, samples: list[int]
) -> dict[int, float]:
    """The closed form's mean square, for each sample on which a run lasts long enough to settle."""
    limits, found = walkers.limits_of(name), {}
    felt = limits.system(limits.stage_at(density)).felt
    for sample in samples:
        response = limits.response(limits.samples[sample], density, stretch)
        if response and response.decay_rate * limits.case.run.duration >= SETTLED:
            found[sample] = float(response.moments[2].diagonal()[felt].sum())
    return found
