"""Mass, damping and stiffness matrices over the modes, then the dampers' own displacements."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from ..numpy_engine.variables import WALKERS
from .plan import FIRST_MODE, WALKER_MASS, BridgePlan


@dataclass(frozen=True)
class Structure:
    """`M q̈ + C q̇ + K q = forces`. `stroke @ q` is each damper's travel relative to the deck."""

    mass: Floats
    damping: Floats
    stiffness: Floats
    stroke: Floats

    def state_matrix(self) -> Floats:
        """A in `d/dt (q, q̇) = A (q, q̇)`."""
        size = len(self.mass)
        forces = np.linalg.solve(self.mass, np.hstack([self.stiffness, self.damping]))
        return np.vstack([np.eye(size, 2 * size, size), -forces])

    def receptance(self, s: Complexes, forces: Floats) -> Complexes:
        """Displacements under `forces · e^{st}`, with shape (s, coordinates, columns of forces)."""
        each = s[:, None, None]
        stiffness = (self.mass * each + self.damping) * each + self.stiffness
        return np.linalg.solve(stiffness, np.broadcast_to(forces, (s.size, *forces.shape)))


def assemble(plan: BridgePlan, values: Floats) -> Structure:
    """The structure for the present parameter values.

    A loaded bridge keeps its empty mass, but has the stiffness and damping that give deck plus
    crowd the stated frequency and damping ratio: the paper's convention.
    """
    frequency, mass, ratio, _ = values[FIRST_MODE : plan.first_dashpot].reshape(-1, 4).T
    carried = mass.copy()
    carried[: plan.modes] += values[WALKERS] * values[WALKER_MASS] * np.array(plan.crowd_share)
    omega = 2 * np.pi * frequency
    stretch = np.eye(mass.size)
    at_dampers = np.reshape(plan.at_dampers, (plan.modes, plan.dampers))
    stretch[plan.modes :, : plan.modes] = -at_dampers.T
    grounded = np.zeros((mass.size, plan.dashpots))
    grounded[: plan.modes] = np.reshape(plan.at_dashpots, (plan.modes, plan.dashpots))
    coefficients = values[plan.first_dashpot : plan.first_input]
    return Structure(
        mass=np.diag(mass),
        damping=stretch.T * (2 * ratio * omega * carried) @ stretch
        + grounded * coefficients @ grounded.T,
        stiffness=stretch.T * (omega**2 * carried) @ stretch,
        stroke=stretch[plan.modes :],
    )
