"""One illustrative run of the design crowd."""

import numpy as np

from crowdsway.analysis.simulate import CEILING
from crowdsway.checks.crowds import people
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_models import RELATIVE, acting_on
from crowdsway.cosim.run import chunks
from crowdsway.results.records import Envelope
from crowdsway.study.runs import run_settings
from crowdsway.study.time_step import coupled_at, study_step

SLICES = 150


def envelope(walkers: WalkerChecks) -> Envelope:
    """The peak acceleration through a run on the bridge as given, which ends if it runs away."""
    model = walkers.deciding[RELATIVE]
    walking, felt, _ = acting_on(model.case, model.swaying)
    crowd = people(walking, walking.assess.design_density)
    step = study_step(walking, crowd, felt)
    coupling = coupled_at(walking.varied(crowd={"walkers": crowd}), step, felt)
    step, steps = coupling.case.run.step, coupling.case.run.steps
    ends = sorted({-(-steps * k // SLICES) for k in range(1, SLICES + 1)})
    peaks: dict[int, float] = {}
    with coupling.start(*run_settings(walking, crowd)) as pair:
        for chunk in chunks(coupling, pair, ends, CEILING):
            end = ends[np.searchsorted(ends, chunk.end - 1)]
            peaks[end] = coupling.watched.peak(chunk.acceleration, peaks.get(end, 0.0))
    return Envelope(time=[end * step for end in peaks], acceleration=list(peaks.values()))
