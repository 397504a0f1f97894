"""The runs of spans on which a crowd makes one drawn bridge unstable.

Forty lobes make 820 runs, so where there are many an estimate picks those that get eigenvalues.
"""

from itertools import pairwise

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.shapes import Stretch
from crowdsway.checks.crowds import area_of
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.structure.lobes import runs_between
from crowdsway.theory.estimate import MARGIN, Estimate
from crowdsway.theory.linear import Factors

FEW_RUNS = 15
"""As many as five spans have. Of more, this many get eigenvalues in the search for the worst."""


def worst_run(model: StagedModel, factors: Factors, density: float) -> Stretch | None:
    """The run on which sway grows fastest at this density, if it grows on any."""
    runs = _runs(model, factors, density)
    if len(runs) > FEW_RUNS:
        estimates = _estimates(model, factors, density, runs)
        runs = [runs[index] for index in np.sort(np.argsort(-estimates, kind="stable")[:FEW_RUNS])]
    growth = [model.growth(factors, density, run) for run in runs]
    return runs[int(np.argmax(growth))] if any(growth) else None


def shortest_run(model: StagedModel, factors: Factors, density: float) -> Stretch | None:
    """The shortest run on which sway grows at this density, if it grows on any."""
    runs = _runs(model, factors, density)
    if len(runs) > FEW_RUNS:
        likely = _estimates(model, factors, density, runs, MARGIN) > 0
        runs = [runs[index] for index in np.flatnonzero(likely)]
    return next((run for run in runs if model.growth(factors, density, run)), None)


def _runs(model: StagedModel, factors: Factors, density: float) -> list[Stretch]:
    """The shortest first. There are none if the whole crowd feeds too little to matter."""
    if not model.acts_at(density):
        return []
    bridge, walkers = model.crowded(factors, density)
    if walkers <= bridge.surely_stable:
        return []
    ends = [end for index in model.covered for end in model.stretches.lobes[index].ends]
    return [(first, last) for first, last in runs_between(ends, model.case.stretch).tolist()]


def _estimates(
    model: StagedModel, factors: Factors, density: float, runs: list[Stretch], margin: float = 0.0
) -> Floats:
    system, cuts = model.system(model.stage_at(density)), np.unique(runs)
    lobes = [area_of(model.case, lobe) * system.products(lobe) for lobe in pairwise(cuts.tolist())]
    so_far = density * np.cumsum([0 * lobes[0], *lobes], axis=0)
    ends = np.searchsorted(cuts, runs)
    return Estimate(model.crowded(factors, density)[0]).growth(density, so_far, ends, margin)
