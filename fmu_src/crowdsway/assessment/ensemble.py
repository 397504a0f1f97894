"""Seeded ensembles over the crowd and over the bridge's uncertain properties."""

import math
import statistics
from collections.abc import Sequence
from typing import Literal

import numpy as np

from crowdsway.assessment.guides import guide_numbers
from crowdsway.assessment.journal import Journal
from crowdsway.assessment.models import WalkerModel
from crowdsway.assessment.probability import share, tolerated_hits
from crowdsway.assessment.results import Point
from crowdsway.assessment.runs import Finding, Run, case_json, software
from crowdsway.assessment.workers import Workers
from crowdsway.case.schema import Case
from crowdsway.case.variables import numbered
from crowdsway.parallel import Progress
from crowdsway.theory.linear import Factors, LinearSystem
from crowdsway.theory.onset import confirmed_onset
from crowdsway.walkers import draws

INFORMING_SAMPLES = {"phase": 20, "inverted-pendulum": 3}
"""Models that do not decide the verdict get fewer samples."""


class Ensemble:
    """Sample k is the same bridge and the same crowd for every model and every crowd size."""

    def __init__(self, case: Case, journal: Journal, workers: Workers) -> None:
        self.case, self.journal, self.workers = case, journal, workers
        values, settings = guide_numbers(case), case.assess
        bounds = (*values["hivoss_comfort"], *values["setra_comfort"], settings.comfort_limit)
        self.comfort_limits = sorted(
            {*bounds, *values["en1990_normal"], *values["en1990_exceptional"]}
        )
        self.onset_level = values["hivoss_lock_in"][0]
        self.seeds = case.crowd.seeds(settings.samples)
        self.used: set[str] = set()
        # Negative indices keep these keys apart from every walker's.
        keys = draws.walker_keys(case.crowd.seed, -2 - np.arange(settings.samples), 0)
        scatter = {
            "damping_ratio": settings.damping_scatter,
            "frequency": settings.frequency_scatter,
            "modal_mass": settings.mass_scatter,
        }
        self.factors = {
            name: np.round(np.exp(size * draws.normal(keys, stream)), 9).tolist()
            for stream, (name, size) in enumerate(scatter.items())
        }

    def bridge(self, case: Case, sample: int) -> dict[str, float]:
        """A sample's modal properties. One factor of each kind serves all modes."""
        modes = case.bridge.modes
        return {
            numbered(name, index, len(modes)): given * self.factors[name][sample]
            for index, mode in enumerate(modes)
            for name, given in zip(
                self.factors, (mode.damping_ratio, mode.hertz, mode.modal_mass), strict=True
            )
        }

    def sample_limits(self, model: WalkerModel) -> list[float | None]:
        """Each sample's eigenvalue limit; empty for a model that is not linear."""
        if not model.case or not model.case.crowd.gait.linear:
            return []
        system = LinearSystem(model.case)
        drawn = (
            Factors(**{name: values[k] for name, values in self.factors.items()})
            for k in range(len(self.seeds))
        )
        onsets = (confirmed_onset(system.crowded(factors)) for factors in drawn)
        return [max(round(onset.walkers, 6), 1e-6) if onset else None for onset in onsets]

    def stable_up_to(self, known: Sequence[float | None]) -> int | None:
        """The largest crowd with an acceptable chance of instability; None if all have one."""
        ordered = sorted(limit or math.inf for limit in known)
        first = ordered[tolerated_hits(len(ordered), self.case.assess.probability)]
        return math.ceil(first) - 1 if first < math.inf else None

    def runs(self, model: WalkerModel, known: Sequence[float | None], walkers: int) -> list[Run]:
        """A model's runs at one crowd size. The equivalent damper forces nothing, so has none."""
        case = model.case
        if not case or case.crowd.model == "equivalent-damper":
            return []
        text = case_json(case.varied(crowd={"walkers": walkers}))
        count = INFORMING_SAMPLES.get(case.crowd.model)
        # With so few samples the pendulum shows its sensitivity to λ only on the bridge as given.
        drawn = case.crowd.model != "inverted-pendulum"
        return [
            Run(
                case=text,
                settings={"walkers": walkers, "seed": seed}
                | (self.bridge(case, k) if drawn else {}),
                limit=known[k] if known else None,
                onset_level=self.onset_level,
                ceiling=2 * self.comfort_limits[-1],
                software=software(),
            )
            for k, seed in enumerate(self.seeds[:count])
        ]

    def perform(self, runs: Sequence[Run], progress: Progress) -> None:
        """Do those runs that the journal lacks."""
        self.used |= {run.key for run in runs}
        missing = list(
            {run.key: run for run in runs if run.key not in self.journal.findings}.values()
        )
        for done, (run, finding) in enumerate(self.workers(missing) if missing else (), start=1):
            self.journal.add(run.key, finding)
            progress(done / len(missing))

    def findings(self, runs: Sequence[Run]) -> list[Finding]:
        """The results of runs that have been performed."""
        return [self.journal.findings[run.key] for run in runs]

    def point(self, model: WalkerModel, known: Sequence[float | None], walkers: int) -> Point:
        """The statistics at one crowd size."""
        found = self.findings(self.runs(model, known, walkers))
        flags = [one["unstable"] for one in found] or [
            walkers >= (limit or math.inf) for limit in known
        ]
        peaks = [math.inf if known and one["unstable"] else one["peak"] for one in found]
        bounded = [peak for peak in peaks if peak < math.inf]
        times = [one["onset_time"] for one in found if one["onset_time"] is not None]
        return Point(
            walkers=walkers,
            samples=len(flags),
            unstable=share(sum(flags), len(flags)),
            exceeds=[
                share(sum(p > limit for p in peaks), len(peaks))
                for limit in self.comfort_limits
                if peaks
            ],
            median_peak=statistics.median(bounded) if bounded else None,
            reached_onset=len(times),
            median_onset_time=statistics.median(times) if times else None,
        )

    def objection(self, point: Point) -> Literal["instability", "comfort"] | None:
        """Why a crowd size is not shown to be acceptable, if it is not."""
        settings = self.case.assess
        if point.unstable.high > settings.probability:
            return "instability"
        index = self.comfort_limits.index(settings.comfort_limit)
        return (
            "comfort"
            if point.exceeds and point.exceeds[index].high > settings.probability
            else None
        )
