"""A bridge's state matrix with the walkers' own states condensed out.

In each of the bridge's free motions, the walkers' states follow from the deck's. So their force is
a matrix times the bridge's state, and that matrix solves a Riccati equation. Under a light crowd a
few substitutions solve it, and leave an eigenvalue problem of a third of the size or less.
"""

import numpy as np

from crowdsway.arrays import Complexes, Floats
from crowdsway.theory.rational import Rational

SETTLED = 1e-5
"""Of the walkers' force. The last substitution has changed it by less."""
SLOWEST = 0.3
"""Each change must be under this share of the one before."""
SMALL_GAIN = 0.5


def condensed(own: Floats, pulls: Floats, contact: Floats, fit: Rational) -> Floats | None:
    """A matrix with the bridge's roots under the crowd; None if the crowd is too heavy for that.

    `own` is the state matrix with the fit's constant term in it. The velocities times `contact`
    drive the walkers' states, and `pulls` turns their force into the bridge's acceleration.
    The roots that are left out, which are the walkers' own, all decay.
    """
    size, (poles, residues) = len(contact), fit.fractions
    matrix, force, before = own.copy(), np.zeros((contact.shape[1], 2 * size)), np.inf
    s = poles[:, None, None]
    while True:
        springs, dashpots = matrix[size:, :size], matrix[size:, size:]
        dynamic = springs.T / s + dashpots.T - s * np.eye(size)
        parts = residues[:, None, None] * np.linalg.solve(dynamic, contact[None]).mT
        found = np.hstack([(parts / s).sum(axis=0).real @ springs, parts.sum(axis=0).real])
        change, force = np.abs(found - force).max(), found
        if not change < SLOWEST * before:
            return None
        matrix[size:], before = own[size:] - pulls @ force, change
        if change <= SETTLED * np.abs(force).max():
            return matrix if _loop_gain(poles, parts @ pulls) < SMALL_GAIN else None


def _loop_gain(poles: Complexes, residues: Complexes) -> float:
    """Of the loop that moves the walkers' roots from their poles. Under 1, none reaches the axis.

    A sum of partial fractions peaks on the axis beside its poles.
    """
    s, flat = 1j * np.append(0, poles.imag)[:, None], residues.reshape(poles.size, -1)
    loop = (1 / (s - poles) @ flat + 1 / (s - poles.conj()) @ flat.conj()) / 2
    return float(np.abs(loop).reshape(-1, residues.shape[-1]).sum(axis=1).max())
