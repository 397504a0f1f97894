"""A simulated crowd's vertical response, to set beside the guides'. It never decides."""

import numpy as np

from crowdsway.case.deck import normalised
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import people
from crowdsway.checks.walker_models import acting_on, with_varied_pace
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.run import chunks
from crowdsway.parallel import in_parallel
from crowdsway.results.records import VerticalResponse
from crowdsway.study.runs import run_settings

SEEDS = 5
SHARES = 0.25, 1.0
"""Of the design density."""
STEPS_A_PERIOD, HIGHEST_FELT = 50, 6.0


def simulated_response(case: Case, cores: int | None) -> list[VerticalResponse]:
    """For a prepared case; none if no vertical mode is low enough."""
    felt = [
        k - 1
        for k in case.mode_numbers("vertical")
        if case.bridge.modes[k - 1].hertz < HIGHEST_FELT
    ]
    if not felt:
        return []
    highest = max(2.0, *(case.bridge.modes[k].hertz for k in felt))
    walking, own, _ = acting_on(normalised(with_varied_pace(case.with_gait("vertical"))), felt)
    run = {"step": min(case.run.step, 1 / (STEPS_A_PERIOD * highest)), "input_timing": "predicted"}
    coupling = CompiledCoupling(walking.varied(run=run), felt=own)
    return [response_at(coupling, share * case.assess.design_density, cores) for share in SHARES]


def response_at(
    coupling: CompiledCoupling, density: float, cores: int | None = None
) -> VerticalResponse:
    """At the deck's liveliest point, over the case's duration."""
    case, watched = coupling.case, coupling.watched
    walkers = people(case, density)
    (settings,) = run_settings(case, walkers)

    def one_run(seed: int) -> tuple[float, float]:
        peak, squares = 0.0, np.zeros(watched.count)
        with coupling.start(settings | {"seed": seed}) as pair:
            for chunk in chunks(coupling, pair, [case.run.steps]):
                peak = watched.peak(chunk.acceleration, peak)
                squares += watched.squares(chunk.acceleration)
        return peak, float(squares.max()) / case.run.steps

    peaks, squares = np.transpose(
        list(in_parallel(one_run, case.crowd.seeds(SEEDS), workers=cores))
    )
    return VerticalResponse(
        density=density,
        walkers=walkers,
        rms=float(np.sqrt(squares.mean())),
        median_peak=float(np.median(peaks)),
        highest_peak=float(peaks.max()),
    )
