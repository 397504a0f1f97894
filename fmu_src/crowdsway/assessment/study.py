"""A whole assessment, from the case to the verdict."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from crowdsway import limits
from crowdsway.assessment import guides
from crowdsway.assessment.ensemble import Ensemble
from crowdsway.assessment.envelope import envelope
from crowdsway.assessment.journal import Journal
from crowdsway.assessment.modal import Modes
from crowdsway.assessment.models import RELATIVE, WalkerModel, walker_models
from crowdsway.assessment.probability import CONFIDENCE, fewest_samples
from crowdsway.assessment.remedy import find_remedy
from crowdsway.assessment.results import FORMAT, ModelResult, Results
from crowdsway.assessment.runs import case_json, software
from crowdsway.assessment.verdict import judge
from crowdsway.assessment.workers import open_workers
from crowdsway.case.deck import normalised
from crowdsway.case.schema import Case
from crowdsway.case.slips import STEPS_A_PERIOD, case_warnings
from crowdsway.digests import digest
from crowdsway.errors import InputError
from crowdsway.parallel import Progress, part_of
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.onset import confirmed_onset
from crowdsway.version import __version__

HEADROOM = 1.5
"""The study looks this far past the design crowd."""
FEWEST_PERIODS = 50
HIGHEST_EXCITED = 3.5
"""Hz. The step is refined, if need be, for the modes up to the gait's third harmonic."""


def study(
    given: Case,
    folder: Path,
    scheduler: str | None,
    cores: int | None,
    fresh: bool,
    progress: Progress,
) -> Results:
    """Check the guides, run the ensembles and, if the bridge fails, look for a remedy."""
    case = _prepared(given)
    modes, models = Modes(case), walker_models(case)
    design, checks = guides.design_walkers(case), guides.check_guides(modes)
    with open_workers(scheduler, cores) as workers:
        ensemble = Ensemble(
            case, Journal(folder, digest(case_json(given), software()), fresh), workers
        )
        known = [ensemble.sample_limits(model) for model in models]
        sizes = _crowd_sizes(design, [ensemble.stable_up_to(each) for each in known if each])
        runs = [
            run
            for m, each in zip(models, known, strict=True)
            for n in sizes
            for run in ensemble.runs(m, each, n)
        ]
        ensemble.perform(runs, part_of(progress, 0.02, 0.85))
        found = [
            _summary(model, each, sizes, ensemble)
            for model, each in zip(models, known, strict=True)
        ]
        verdict, reasons = judge(case, found, checks)
        remedy = (
            find_remedy(modes, ensemble, part_of(progress, 0.85, 1)) if verdict == "fail" else None
        )
    if remedy and remedy.case:
        # The new case is the user's own plus the dampers, not the one prepared for the study.
        dampers = {"dampers": remedy.case["bridge"]["dampers"]}
        remedied = given.varied(
            name=f"{given.name}, with tuned dampers", bridge=dampers, reference=None
        )
        remedy = remedy.model_copy(update={"case": remedied.to_dict()})
    limiting = [m for m in found if m.decides and m.occupancy_limit is not None]
    governing = min(limiting, key=lambda model: model.occupancy_limit or 0, default=None)
    return Results(
        format=FORMAT,
        version=__version__,
        name=given.name,
        verdict=verdict,
        passed=verdict == "pass",
        reasons=reasons,
        design_walkers=design,
        probability=case.assess.probability,
        confidence=CONFIDENCE,
        occupancy_limit=governing.occupancy_limit if governing else None,
        critical_walkers=min(
            (m.critical_walkers for m in found if m.decides and m.critical_walkers), default=None
        ),
        governing_model=governing.name if governing else None,
        searched_up_to=sizes[-1],
        comfort_limits=ensemble.comfort_limits,
        onset_level=ensemble.onset_level,
        models=found,
        envelope=envelope(next(m.case for m in models if m.name == RELATIVE and m.case), design),
        guides=guides.describe_guides(case),
        checks=checks,
        guide_values={
            k: asdict(v) | {"values": list(v.values)} for k, v in case.assess.guide_values.items()
        },
        remedy=remedy,
        warnings=[message.removeprefix(f"{given.source}: ") for message in case_warnings(given)],
        step=case.run.step,
        runs=len(ensemble.used),
        seeds=(ensemble.seeds[0], ensemble.seeds[-1]),
        case=given.to_dict(),
    )


def _prepared(case: Case) -> Case:
    """The case as the study runs it: from rest, on modal ports, with a steady crowd."""
    case.needs_modes()
    settings, lowest = case.assess, min(mode.hertz for mode in case.bridge.modes)
    needed, shortest = fewest_samples(settings.probability), FEWEST_PERIODS / lowest
    for wrong, message in (
        (case.bridge.loaded, "bridge.loaded: an assessment needs a real, empty bridge in SI units"),
        (not case.bridge.length, "bridge.length: the value is missing; an assessment needs it"),
        (not case.bridge.width, "bridge.width: the value is missing; an assessment needs it"),
        (
            settings.samples < needed,
            f"assess.samples: a probability of {settings.probability:g} needs at least {needed}",
        ),
        (
            case.run.duration < shortest,
            f"run.duration: sway needs time to build up; use {math.ceil(shortest)} s or more",
        ),
        (
            HEADROOM * guides.design_walkers(case) > limits.WALKERS,
            f"assess.design_density: past the limit of {limits.WALKERS} walkers",
        ),
    ):
        if wrong:
            raise InputError(f"{case.source}: {message}")
    reached = [mode.hertz for mode in case.bridge.modes if mode.hertz < HIGHEST_EXCITED]
    step = min(case.run.step, 1 / (STEPS_A_PERIOD * max([1.0, *reached])))
    # The user's text plays no part in a run, so it stays out of what travels to a cluster.
    return normalised(case).varied(
        name="study",
        description="",
        run={"step": step},
        reference=None,
        bridge={"initial_displacement": 0.0},
        crowd={"walkers": 0, "schedule": None},
        ports={
            "kind": "modal",
            "positions": None,
            "count": None,
            "nodes": None,
            "directions": None,
        },
    )


def _crowd_sizes(design: int, stable: Sequence[int | None]) -> list[int]:
    """Sizes that close in on the lowest limit from below, then reach past the design crowd."""
    top = math.ceil(HEADROOM * design)
    lowest = min((limit for limit in stable if limit is not None and limit < top), default=design)
    lowest = max(lowest, 1)
    if lowest < design:
        sizes = [0.5 * lowest, 0.75 * lowest, *np.geomspace(lowest, design, 7)]
    else:
        sizes = [*(design * np.array([0.15, 0.3, 0.5, 0.75, 1])), lowest]
    return sorted({max(1, round(float(size))) for size in sizes} | {top})


def _summary(
    model: WalkerModel, known: list[float | None], sizes: list[int], ensemble: Ensemble
) -> ModelResult:
    about: dict[str, Any] = {"name": model.name, "decides": model.decides, "basis": model.basis}
    if not model.case:
        return ModelResult(**about, applicable=False)
    points = [ensemble.point(model, known, size) for size in sizes]
    about |= {"applicable": True, "points": points, "sample_limits": known}
    before = dict(zip(sizes, [0, *sizes], strict=False))
    if model.case.crowd.model == "inverted-pendulum":
        locked = next((point.walkers for point in points if point.unstable.probability > 0.5), None)
        return ModelResult(
            **about, critical_walkers=locked, quiet_walkers=before[locked] if locked else None
        )
    onset = confirmed_onset(LinearSystem(model.case).crowded())
    if onset:
        about |= {"critical_walkers": onset.walkers, "mode": model.modes[onset.mode - 1]}
    if model.decides:
        stable = ensemble.stable_up_to(known)
        bounds = [(stable, "instability")] if stable is not None and stable < sizes[-1] else []
        # Runs bound it too, to within the spacing of the sizes; without runs the limit is exact.
        bounds += [
            (before[p.walkers], why) for p in points if p.exceeds and (why := ensemble.objection(p))
        ]
        if bounds:
            about["occupancy_limit"], about["limited_by"] = min(bounds)
    return ModelResult(**about)
