"""All modes, devices and the crowd's mass in one set of matrices, and the resonances of those."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crowdsway.arrays import Complexes, Floats, Integers, Mask
from crowdsway.bridge.structure import assemble
from crowdsway.case.plans import plan_and_values
from crowdsway.case.schema import Case
from crowdsway.choices import Direction
from crowdsway.structure.receptance import sizes
from crowdsway.structure.walkway import walkway_of

LEAST_DAMPING = 1e-9
TIE_BREAK = 1e-8
"""Of a modal mass. Any mixture of repeated modes is a mode, so a trace of mass picks one set."""
ROUNDING = 1e-4
NOTABLE = 0.2
"""A mode has a part in a resonance from this share of the deck's kinetic energy."""
MERGED = 3.0
"""A damper's two resonances can peak between them if closer than this times their damping ratio."""


@dataclass(frozen=True)
class Resonances:
    """Those of some `mass` and `damping` matrices: one entry each, with its matrices' `state`.

    `vectors` holds the modes' amplitudes, and then the tuned dampers'. `shares` splits the deck's
    kinetic energy among the modes, and `parts` marks the modes that each resonance counts for.
    An entry that lies `between` two of a damper is the less damped one, at their mean.
    """

    mass: Floats
    damping: Floats
    state: Integers
    omega: Floats
    ratio: Floats
    vectors: Complexes
    shares: Floats
    parts: Mask
    between: Mask

    def parts_among(self, modes: Mask) -> Mask:
        """`parts`, where each resonance also counts for its largest among some modes."""
        shares = self.shares * modes * (self.ratio < 1)[:, None]
        return self.parts | (shares > 0) & (shares == shares.max(axis=1, keepdims=True))

    @property
    def hertz(self) -> Floats:
        """Rounded, so that the tie-break cannot take a mode across the end of a guide's range."""
        return np.round(self.omega / (2 * np.pi), 6)


class Structure:
    """A case's bridge. The coordinates are its `modes` and then its tuned dampers."""

    def __init__(self, case: Case) -> None:
        self.bridge, self.walkway = case.bridge, walkway_of(case.bridge)
        self.matrices, self.modes = assemble(*plan_and_values(case)), len(case.bridge.modes)
        self.masses, self.hertz, ratios = np.transpose(
            [(mode.modal_mass, mode.hertz, mode.damping_ratio) for mode in case.bridge.modes]
        )
        self._ratios, omega = np.maximum(ratios, LEAST_DAMPING), 2 * np.pi * self.hertz
        self._root_stiffness = np.sqrt(self.masses) * omega
        self._deck = np.s_[..., : self.modes, : self.modes]
        self._devices = self.matrices.damping.copy()
        self._devices[self._deck] -= np.diag(2 * ratios * omega * self.masses)
        self._dampers = self.matrices.mass.diagonal()[self.modes :]
        self._uncoupled = not (case.bridge.dampers or case.bridge.dashpots or np.ptp(ratios))

    @cached_property
    def empty(self) -> Resonances:
        """With nobody on the deck."""
        return self.carrying(np.zeros((1, self.modes, self.modes)))

    def carrying(self, crowds: Floats) -> Resonances:
        """With each of a stack of mass matrices on the deck.

        As in the guides, a crowd adds mass and leaves the modes' damping ratios as they are.
        """
        mass, damping = (
            np.tile(m, (len(crowds), 1, 1)) for m in (self.matrices.mass, self._devices)
        )
        mass[self._deck] += crowds + self._trace
        root = self._root_stiffness
        inverse_squares, turned = np.linalg.eigh(mass[self._deck] / np.outer(root, root))
        fourth_root = turned * inverse_squares[:, None] ** 0.25 @ turned.mT * root
        damping[self._deck] += 2 * fourth_root.mT * self._ratios @ fourth_root
        if self._uncoupled:
            vectors, valid = turned / root[:, None] + 0j, np.ones(inverse_squares.shape, bool)
        else:
            size = mass.shape[-1]
            forces = np.dstack([np.broadcast_to(self.matrices.stiffness, mass.shape), damping])
            motion = np.broadcast_to(np.eye(size, 2 * size, size), forces.shape)
            roots, vectors = np.linalg.eig(np.hstack([motion, -np.linalg.solve(mass, forces)]))
            kept = np.argsort(-roots.imag)[:, : (roots.imag >= 0).sum(axis=1).max()]
            vectors = np.take_along_axis(vectors[:, :size], kept[:, None], 2) + 0j
            valid = np.take_along_axis(roots.imag, kept, 1) >= 0
        return self._listed(mass, damping, vectors, valid)

    def receptance(self, found: Resonances, state: Integers, omega: Floats) -> Complexes:
        """Each coordinate's amplitude under a unit force on each mode, for pairs of these."""
        w = omega[:, None, None]
        dynamic = self.matrices.stiffness + w * (1j * found.damping[state] - w * found.mass[state])
        forces = np.eye(dynamic.shape[-1], self.modes)[None]
        return np.linalg.solve(dynamic, forces).astype(complex, copy=False)

    def at_resonances(self, found: Resonances, entries: Integers) -> Complexes:
        """The modes' part of that, at each of these entries."""
        distinct, which = np.unique(entries, return_inverse=True)
        receptance = self.receptance(found, found.state[distinct], found.omega[distinct])
        return receptance[which, : self.modes]

    def peaks(self, vectors: Complexes) -> dict[Direction, Floats]:
        """Each resonance's largest motion on the walkway, by direction; 0 for mere rounding."""
        deck, dampers = vectors[:, : self.modes], np.abs(vectors[:, self.modes :])
        found = {
            way: sizes(deck, points).max(axis=1) for way, points in self.walkway.points.items()
        }
        largest = np.column_stack([*found.values(), dampers]).max(axis=1)
        return {way: peak * (peak > ROUNDING * largest) for way, peak in found.items()}

    def _listed(self, mass: Floats, damping: Floats, vectors: Complexes, valid: Mask) -> Resonances:
        """Rayleigh's quotients are exact for a resonance, and also serve an overdamped motion."""
        inertia, loss, strain = (
            (vectors.conj() * (matrix @ vectors)).real.sum(axis=1)
            for matrix in (mass, damping, self.matrices.stiffness)
        )
        omega = np.sqrt(strain / inertia)
        ratio = np.maximum(loss / (2 * omega * inertia), LEAST_DAMPING)
        energy = np.abs(vectors.mT[..., : self.modes]) ** 2 * self.masses
        shares = energy / np.maximum(energy.sum(axis=2, keepdims=True), 1e-300)
        of_all = energy / inertia[..., None] * valid[..., None]
        # An overdamped motion is no resonance. It stands in only for a mode that is left with none.
        of_all *= np.where(ratio < 1, 1, NOTABLE / 4)[..., None]
        parts = shares >= np.minimum(NOTABLE, shares.max(axis=2, keepdims=True))
        parts = parts & (ratio < 1)[..., None] | (of_all == of_all.max(axis=1, keepdims=True))

        state, column = np.nonzero(valid)
        order = np.lexsort((omega[valid], state))
        state, column = state[order], column[order]
        w, z = omega[state, column], ratio[state, column]
        apart = np.diff(w) / w[1:] / np.minimum(z[1:], z[:-1])
        tuned = (np.abs(vectors[:, self.modes :]) ** 2 * self._dampers[:, None]).sum(axis=1)
        split = (tuned / inertia)[state, column] > NOTABLE
        low = np.flatnonzero((np.diff(state) == 0) & (apart < MERGED) & split[1:] & split[:-1])
        entries = np.append(np.arange(w.size), low + (z[low + 1] < z[low]))
        at = state[entries], column[entries]
        w, between = np.append(w, (w[low] + w[low + 1]) / 2), np.arange(entries.size) >= w.size
        return Resonances(
            mass, damping, at[0], w, ratio[at], vectors.mT[at], shares[at], parts[at], between
        )

    @cached_property
    def _trace(self) -> Floats:
        """Heavier in one direction and towards one end, so that it parts directions and spans."""
        walkway, total = self.walkway, np.zeros((self.modes, self.modes))
        slope = 1 + 0.1 * walkway.middles / self.bridge.span
        for weight, one in enumerate(walkway.directions):
            areas = walkway.areas(one, walkway.whole).reshape(-1, slope.size) * slope
            total += walkway.products(one, areas.ravel()) * np.e**-weight
        return total * TIE_BREAK / (total.diagonal() / self.masses).max()


def quadratic(vectors: Complexes, matrices: Floats) -> Floats:
    """`v* A v` for each row v, with one matrix for all or one for each."""
    return ((vectors[:, None].conj() @ matrices)[:, 0] * vectors).sum(axis=1).real
