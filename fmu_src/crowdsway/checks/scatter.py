"""The drawn bridges. Sample k is the same bridge and crowd for every model and crowd size."""

import math
from collections.abc import Mapping, Sequence
from heapq import nsmallest

import numpy as np

from crowdsway.case.schema import Case
from crowdsway.theory.linear import Factors
from crowdsway.walkers import draws

NEIGHBOURS = 7
EXTREMES = 3
"""So many drawn bridges at each end in frequency, and twice as many weak ones, stand for all."""


def drawn_bridges(case: Case) -> list[Factors]:
    """Log-normal factors on the modal properties. One factor of each kind serves all modes."""
    settings = case.assess
    # Negative indices keep these keys apart from every walker's.
    keys = draws.walker_keys(case.crowd.seed, -2 - np.arange(settings.samples), 0)
    scatters = settings.damping_scatter, settings.frequency_scatter, settings.mass_scatter
    damping, frequency, mass = (
        np.round(np.exp(size * draws.normal(keys, stream)), 9).tolist()
        for stream, size in enumerate(scatters)
    )
    return list(map(Factors, frequency, mass, damping))


def extremes(samples: Sequence[Factors], tolerated: int) -> list[int]:
    """The samples that are likely to fail first, if so many failures are tolerated."""
    count = tolerated + EXTREMES
    by_frequency = sorted(range(len(samples)), key=lambda k: samples[k].frequency)
    by_strength = sorted(by_frequency, key=lambda k: math.prod(samples[k]))
    return list({*by_frequency[:count], *by_frequency[-count:], *by_strength[: 2 * count]})


def guessed(samples: Sequence[Factors], known: Mapping[int, float], sample: int) -> float:
    """A sample's limit from those `known` for its neighbours; infinity if there are too few.

    A limit is nearly a power of damping and of mass, so neighbours are those nearest in frequency.
    """
    own = samples[sample]
    near = nsmallest(NEIGHBOURS, known, key=lambda k: abs(samples[k].frequency - own.frequency))
    if len(near) < NEIGHBOURS or not all(known[k] for k in near):
        return math.inf
    terms = np.column_stack([np.ones(NEIGHBOURS), np.log([samples[k] for k in near]) - np.log(own)])
    logarithm = np.linalg.lstsq(terms, np.log([known[k] for k in near]))[0][0]
    return math.exp(min(logarithm, 50.0))
