"""One illustrative run of the design crowd."""

import numpy as np

from crowdsway.analysis.simulate import CEILING
from crowdsway.assessment.results import Envelope
from crowdsway.case.schema import Case
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import probes
from crowdsway.cosim.run import chunks

SLICES = 150


def envelope(case: Case, walkers: int) -> Envelope:
    """The peak acceleration through a run on the bridge as given, which ends if it runs away."""
    coupling = CompiledCoupling(case.replace(crowd={"walkers": walkers}))
    steps, matrix = case.run.steps, probes(coupling)
    ends = sorted({-(-steps * k // SLICES) for k in range(1, SLICES + 1)})
    peaks: dict[int, float] = {}
    with coupling.start({}) as pair:
        for chunk in chunks(coupling, pair, ends, CEILING):
            end = ends[np.searchsorted(ends, chunk.end - 1)]
            peaks[end] = max(peaks.get(end, 0.0), float(np.abs(chunk.acceleration @ matrix).max()))
    return Envelope(time=[end * case.run.step for end in peaks], acceleration=list(peaks.values()))
