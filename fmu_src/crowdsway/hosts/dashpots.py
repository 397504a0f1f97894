"""A crowd as dashpots and masses at the deck's nodes, for a complex eigenvalue analysis."""

from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.plans import port_shapes
from crowdsway.case.schema import Case
from crowdsway.theory.impedance import walker_damping_and_mass
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.onset import confirmed_onset


@dataclass(frozen=True)
class LumpedCrowd:
    """At `frequency` (Hz), each walker is a `damping` (N s/m) and a `mass` (kg).

    `grounded` counts the walkers at each node. Lumped at the edges, they would resist a twist three
    times too much. `linked` puts that right: it counts those, mostly fewer than none, who act
    between each node and its neighbour on the next line.
    """

    frequency: float
    damping: float
    mass: float
    grounded: Floats
    linked: Floats


def lumped_crowd(case: Case) -> LumpedCrowd:
    """A case with nodal ports, by the area of each node, at the frequency that goes first."""
    onset = confirmed_onset(LinearSystem(case).crowded())
    frequency = onset.frequency if onset else min(mode.hertz for mode in case.bridge.modes)
    damping, mass = map(float, walker_damping_and_mass(case, frequency))
    grid, hats = port_shapes(case)
    lines = hats.reshape(-1, case.ports.per_line, *hats.shape[1:])
    grounded = grid.mean_product(hats, np.ones_like(hats[0]))
    linked = -grid.mean_product(lines[:-1], lines[1:].sum(axis=1, keepdims=True)).ravel()
    walkers = case.most_walkers
    return LumpedCrowd(frequency, damping, mass, walkers * grounded, walkers * linked)
