"""Seeded runs over the crowd and over the drawn bridges, and the chances that they show."""

import math
import statistics
from collections.abc import Sequence

from crowdsway.case.schema import Case
from crowdsway.case.shapes import Stretch
from crowdsway.checks.crowds import people
from crowdsway.checks.probability import share
from crowdsway.checks.walker_limits import ModelLimits
from crowdsway.results.records import Point
from crowdsway.study.journal import Journal
from crowdsway.study.runs import Run, RunResult, case_json, run_settings, software
from crowdsway.study.time_step import study_step
from crowdsway.study.workers import Workers
from crowdsway.theory.linear import Factors


class Ensemble:
    """Runs are done once: the journal answers for those that it holds."""

    def __init__(self, case: Case, journal: Journal, workers: Workers) -> None:
        self.case, self.journal, self.workers = case, journal, workers
        values, settings = case.assess.criteria.values, case.assess
        names = "hivoss_comfort", "setra_comfort", "en1990_normal", "en1990_exceptional"
        self.comfort_limits = sorted(
            {settings.comfort_limit, *(bound for name in names for bound in values[name])}
        )
        self.onset_level = values["hivoss_lock_in"][0]
        self.seeds = case.crowd.seeds(settings.samples)
        self.used: set[str] = set()
        self.steps: set[float] = set()

    def runs(
        self,
        case: Case,
        felt: Sequence[int],
        density: float,
        stretch: Stretch,
        samples: Sequence[Factors],
    ) -> list[Run]:
        """One run for each sample, with a density of the case's walkers on a stretch."""
        crowd = people(case, density, stretch)
        case = case.varied(crowd={"walkers": 0, "stretch": stretch})
        text, step = case_json(case), study_step(case, crowd, felt)
        return [
            Run(
                case=text,
                felt=tuple(map(int, felt)),
                step=step,
                settings=settings | {"seed": seed},
                onset_level=self.onset_level,
                ceiling=2 * self.comfort_limits[-1],
                software=software(),
            )
            for seed, settings in zip(self.seeds, run_settings(case, crowd, samples), strict=False)
        ]

    def perform(self, runs: Sequence[Run]) -> list[RunResult]:
        """The runs' results, doing those that the journal lacks."""
        self.used |= {run.key for run in runs}
        self.steps |= {run.step for run in runs}
        missing = {run.key: run for run in runs if run.key not in self.journal.results}
        for run, result in self.workers(list(missing.values())) if missing else ():
            self.journal.add(run.key, result)
        return [self.journal.results[run.key] for run in runs]

    def point(self, density: float, results: Sequence[RunResult], linear: bool = True) -> Point:
        """The statistics of some runs. A linear model's unstable run has no peak."""
        peaks = [math.inf if linear and one["unstable"] else one["peak"] for one in results]
        bounded = [peak for peak in peaks if peak < math.inf]
        times = [one["onset_time"] for one in results if one["onset_time"] is not None]
        return Point(
            walkers=people(self.case, density),
            density=density,
            samples=len(results),
            unstable=share(sum(one["unstable"] for one in results), len(results)),
            exceeds=[
                share(sum(peak > limit for peak in peaks), len(peaks))
                for limit in self.comfort_limits
            ],
            median_peak=statistics.median(bounded) if bounded else None,
            reached_onset=len(times),
            median_onset_time=statistics.median(times) if times else None,
        )

    def counted_point(self, density: float, limits: ModelLimits) -> Point:
        """The statistics of a model that forces nothing, from each sample's unstable density."""
        onsets = [onset for onset, _ in limits.onsets]
        return Point(
            walkers=people(self.case, density),
            density=density,
            samples=len(onsets),
            unstable=share(sum(density >= onset for onset in onsets), len(onsets)),
            exceeds=[],
            median_peak=None,
            reached_onset=0,
            median_onset_time=None,
        )
