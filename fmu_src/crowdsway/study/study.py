"""The runs of a whole assessment: those that test its limits, and those that only inform."""

import numpy as np

from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_models import DAMPER, PACED, informing_models
from crowdsway.parallel import Progress
from crowdsway.results.records import ModelResult, Point
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.limit_runs import ModelRuns
from crowdsway.study.lock_in import informing_model
from crowdsway.verdict.assessment import Assessment

COUNTED_SIZES = 8


def tested_models(found: Assessment, ensemble: Ensemble, progress: Progress) -> list[ModelResult]:
    """Every walker model, with foot placement run at its limit and at the occupancy.

    At the usual pace the design crowd is always run, to show what would happen.
    """
    if not (walkers := found.walkers):
        return []
    linear, design = walkers.results, found.case.assess.design_density
    models = [model for model, _ in linear]
    progress(0.15)

    def occupancy() -> float | None:
        """Of sway. There is nothing to run at a limit that comes of another motion."""
        limits = (one for one in found.limits(models) if one.title == one.source)
        return next((limit.density for limit in limits), None)

    def stability() -> float:
        return limit.density if (limit := found.stability(models)) else design

    running = {
        index: ModelRuns(walkers, model.name, ensemble)
        for index, (model, limits) in enumerate(linear)
        if limits and model.name in walkers.to_run()
    }
    for done, (index, runs) in enumerate(running.items(), 1):
        limit = models[index].limit
        if not models[index].name.endswith(PACED):
            runs.faulty(design)
        models[index] = runs.lowered(models[index], min(limit.density if limit else design, design))
        progress(0.15 + 0.5 * done / len(running))
    confirmed = None
    while (lowest := occupancy()) != confirmed and lowest:
        confirmed = lowest
        for index, runs in running.items():
            if models[index].decides:
                models[index] = runs.lowered(models[index], occupancy() or lowest)
    lowest, confirmed = min(lowest or design, design), None
    while (stable := stability()) != confirmed and stable:
        confirmed = stable
        for index, runs in running.items():
            if models[index].decides:
                models[index] = runs.steadied(models[index], stability())
    for index, (model, limits) in enumerate(linear):
        if index in running:
            models[index] = running[index].summarised(models[index])
        elif limits and model.name == DAMPER:
            ladder = np.geomspace(max(lowest, 1e-3) / 2, found.top, COUNTED_SIZES).round(6)
            points = [
                ensemble.counted_point(d, limits) for d in np.union1d(ladder, design).tolist()
            ]
            models[index] = model.model_copy(update={"points": points})
    progress(0.85)
    informing = informing_models(found.case)
    return models + [informing_model(model, walkers, ensemble, lowest) for model in informing]


def runs_agree(ensemble: Ensemble, found: Assessment, every: bool) -> bool:
    """Whether the design crowd passes the runs that could fail; at the usual pace, `every` run."""
    design = found.case.assess.design_density
    return all(
        runs.accepts(design, every and not name.endswith(PACED))
        for name, runs in _runs(found.walkers, ensemble).items()
    )


def confirmation(ensemble: Ensemble, walkers: WalkerChecks) -> dict[str, Point]:
    """The statistics under the design crowd of each deciding model that has had all its runs."""
    design, damper = walkers.case.assess.design_density, walkers.deciding[DAMPER]
    points = {DAMPER: ensemble.counted_point(design, damper)} if damper.stages else {}
    each = _runs(walkers, ensemble).items()
    return points | {name: runs.point(design) for name, runs in each if runs.all_done(design)}


def _runs(walkers: WalkerChecks | None, ensemble: Ensemble) -> dict[str, ModelRuns]:
    if not walkers:
        return {}
    names = (name for name in walkers.to_run() if walkers.deciding[name].stages)
    return {name: ModelRuns(walkers, name, ensemble) for name in names}
