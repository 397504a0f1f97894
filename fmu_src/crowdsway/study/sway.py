"""How far a failing bridge would sway, by walkers who time their steps. It never decides."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from crowdsway.analysis.wobble import walkers_sway
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import area_of, people
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_models import RELATIVE, acting_on
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.run import chunks
from crowdsway.parallel import in_parallel
from crowdsway.results.records import Sway, SwayPoint
from crowdsway.study.runs import run_settings
from crowdsway.study.time_step import coupled_at, study_step

TIMING_SCALES = 0.305, 0.36
"""m, as in its authors' two codes."""
SIZES = 5
SLICE, FEWEST_SLICES, MOST_SLICES = 120.0, 5, 20
"""A run goes on by slices of this many seconds, until it has hardly grown over the last two."""
STILL_GROWING = 1.05
HIGHEST = 10.0
"""m/s². Sway that gets this far is taken not to level off."""
LOWEST_FED = 0.7
"""Hz. Below this the law damps a mode, and yet bridges have swayed there."""


def sway_to_expect(walkers: WalkerChecks, critical: float | None, cores: int | None) -> Sway | None:
    """From the deciding models' `critical` crowd to the design one; None if that is stable."""
    beside, design = walkers.deciding[RELATIVE], walkers.case.assess.design_density
    lowest = (critical or math.inf) / area_of(walkers.case)
    if not beside.stages or lowest >= design:
        return None
    case, felt, _ = acting_on(beside.case, beside.covered)
    case = case.with_gait("step-timing", stretch=beside.moving)
    variants = [
        case.varied(crowd={"timing_scale": scale, "pace_follows_density": paced})
        for scale, paced in product(TIMING_SCALES, (False, True))
    ]
    step = study_step(case, people(case, design), felt)
    couplings = [coupled_at(variant, step, felt) for variant in variants]
    densities = [*np.linspace(lowest, design, SIZES)[:-1].round(4).tolist(), design]
    jobs = list(product(densities, couplings))
    found = list(in_parallel(lambda job: level(job[1], people(case, job[0])), jobs, workers=cores))
    points = [
        _point(walkers.case, density, found[k * len(couplings) :][: len(couplings)])
        for k, density in enumerate(densities)
    ]
    return _remarked(points, case, [case.bridge.modes[index].hertz for index in felt])


def level(
    coupling: CompiledCoupling, walkers: int, seed: int | None = None
) -> tuple[float, float] | None:
    """The steady amplitude in m and m/s², as √2 times the rms; None if it does not level off."""
    steps, watched = round(SLICE / coupling.case.run.step), coupling.watched
    ends = [steps * (k + 1) for k in range(MOST_SLICES)]
    sums, slices = np.zeros((2, watched.count)), []
    (settings,) = run_settings(coupling.case, walkers)
    with coupling.start(settings | ({} if seed is None else {"seed": seed})) as pair:
        for chunk in chunks(coupling, pair, ends, HIGHEST):
            sums += [watched.squares(x) for x in (chunk.displacement, chunk.acceleration)]
            if chunk.end - 1 in ends:
                slices.append(np.sqrt(2 * sums.max(axis=1) / steps))
                sums[:] = 0
                before = max((one[0] for one in slices[:-2]), default=0.0)
                if len(slices) >= FEWEST_SLICES and slices[-1][0] <= STILL_GROWING * before:
                    return float(slices[-1][0]), float(slices[-1][1])
    return None


def _point(case: Case, density: float, levels: Sequence[tuple[float, float] | None]) -> SwayPoint:
    steady = [one for one in levels if one]
    bands = (
        [(min(x), max(x)) for x in zip(*steady, strict=True)]
        if len(steady) == len(levels)
        else [None, None]
    )
    return SwayPoint(
        density=density, walkers=people(case, density), amplitude=bands[0], acceleration=bands[1]
    )


def _remarked(points: list[SwayPoint], case: Case, hertz: list[float]) -> Sway:
    if all(point.amplitude and point.amplitude[1] < walkers_sway(case) for point in points):
        remark = (
            "This law finds no instability where a deciding model does, so it cannot say how far "
            "the deck would sway. That is no reassurance."
        )
        return Sway(points=[], remarks=[remark])
    remarks = []
    if unbounded := [f"{point.walkers:,}" for point in points if not point.amplitude]:
        remarks.append(
            f"With {', '.join(unbounded)} people the sway does not level off under this law, so no "
            "figure is given."
        )
    if min(hertz) < LOWEST_FED:
        remarks.append(
            f"This law damps modes below about {LOWEST_FED:g} Hz, where real bridges have swayed. "
            "Any sway in such a mode comes on top of these figures."
        )
    return Sway(points=points, remarks=remarks)
