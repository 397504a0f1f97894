"""The drawn bridges. Sample k is the same bridge and crowd for every model and crowd size."""

import numpy as np

from crowdsway.case.schema import Case
from crowdsway.theory.linear import Factors
from crowdsway.walkers import draws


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
