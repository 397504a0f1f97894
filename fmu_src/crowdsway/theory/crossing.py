"""The search over frequency for the smallest crowd at which sway neither grows nor decays.

At such a crossing `-1/n` is an eigenvalue of `Z Y`, where `Y = s Rᵀ H R` is the deck's mobility
under the crowd and H the receptance. A passive deck keeps every eigenvalue of Y in the right half
plane, so their angles, once sorted, are continuous in frequency. Each is followed on its own:
repeated modes then cross side by side and cannot hide each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from crowdsway import limits
from crowdsway.arrays import Complexes, Floats
from crowdsway.bridge.structure import Structure
from crowdsway.errors import NotApplicableError
from crowdsway.theory.growth import SLOWEST_GROWTH
from crowdsway.theory.linear import CrowdedBridge, natural_roots

GAIN_BETWEEN_POINTS = 3.0
"""On our grid, the gain between two points stays below this many times the larger at the two."""


@dataclass(frozen=True)
class Onset:
    """The crowd at which sway neither grows nor decays, its Hz, and its main mode (from 1)."""

    walkers: float
    frequency: float
    mode: int


def lowest_crossing(bridge: CrowdedBridge, hints: Sequence[complex] = ()) -> Onset | None:
    """The crossing with the smallest crowd. The search looks closely around any `hints` (roots)."""
    if not bridge.contact.size:
        return None
    walkers = 0.0
    for _ in range(200):
        found = _crossing(bridge, bridge.structure(walkers), hints)
        settled = not found or abs(found.walkers - walkers) < 1e-6 * found.walkers
        if bridge.with_one_walker is None or not found or settled:
            return found
        walkers = found.walkers  # A loaded bridge stiffens with the crowd.
    raise NotApplicableError("the limit does not settle on this loaded bridge")


def _crossing(
    bridge: CrowdedBridge, structure: Structure, hints: Sequence[complex]
) -> Onset | None:
    contact = bridge.contact

    def loop(omega: Floats) -> tuple[Complexes, Complexes, Complexes]:
        s = SLOWEST_GROWTH + 1j * omega
        response = structure.receptance(s, contact)
        return bridge.walker.impedance(s), s[:, None, None] * (contact.T @ response), response

    def branches(omega: Floats) -> tuple[Floats, Floats]:
        """The sorted angles of `-Z Y`, which are zero at a crossing, and the largest gain."""
        z, mobility, _ = loop(omega)
        own = np.linalg.eigvals(mobility)
        angles = np.sort(np.arctan2(own.imag, np.abs(own.real)), axis=1) + np.angle(-z)[:, None]
        return angles, np.abs(z) * np.abs(own).max(axis=1)

    grid = _frequencies(np.append(natural_roots(structure), hints), bridge.walker.landmarks)
    grid = np.unique(grid.clip(max=bridge.highest))
    feeds = bridge.walker.impedance(SLOWEST_GROWTH + 1j * grid).real < 0
    searched = feeds[:-1] | feeds[1:]
    wanted = np.flatnonzero(np.append(searched, False) | np.append(False, searched))
    angles, gains = np.zeros((grid.size, contact.shape[1])), np.zeros(grid.size)
    for part in np.array_split(wanted, 1 + wanted.size // 128) if wanted.size else ():
        angles[part], gains[part] = branches(grid[part])
    changes = (angles[:-1] * angles[1:] <= 0) & searched[:, None]
    strongest = GAIN_BETWEEN_POINTS * np.maximum(gains[:-1], gains[1:])
    best = Onset(limits.WALKERS, 0.0, 0)
    for index, branch in sorted(np.argwhere(changes).tolist(), key=lambda at: -strongest[at[0]]):
        if strongest[index] * best.walkers < 1:
            break
        omega = brentq(
            lambda w, k: branches(np.array([w]))[0][0, k],
            *grid[index : index + 2],
            args=(branch,),
            xtol=1e-14,
        )
        z, mobility, response = loop(np.array([omega]))
        own, vectors = np.linalg.eig(mobility[0])
        # Repeated modes can cross at the very same frequency, so every branch is looked at.
        loops = -z[0] * own
        real = np.where(np.abs(loops.imag) < 1e-3 * loops.real, loops.real, 0.0)
        which = int(np.argmax(real))
        if real[which] * best.walkers > 1:
            energy = np.abs(response[0] @ vectors[:, which]) ** 2 * np.diag(structure.mass)
            mode = 1 + int(np.argmax(energy[: bridge.modes]))
            best = Onset(float(1 / real[which]), omega / (2 * np.pi), mode)
    return best if best.mode else None


def _frequencies(roots: Complexes, landmarks: Floats) -> Floats:
    """A grid that is fine across every resonance and covers what lies between."""
    widths = np.abs(roots.real) + SLOWEST_GROWTH
    around = roots.imag[:, None] + widths[:, None] * np.tan(np.linspace(-1.5, 1.5, 16))
    flanks = roots.imag[:, None] * (1 + np.outer([-1, 1], [1e-4, 1e-3, 4e-3]).ravel())
    sizes = np.abs(roots)
    between = np.geomspace(min(sizes.min() / 4, 1.0), max(sizes.max() * 2, 20.0), 400)
    grid = np.unique(np.concatenate([around.ravel(), flanks.ravel(), between, landmarks]))
    return grid[grid > 0]
