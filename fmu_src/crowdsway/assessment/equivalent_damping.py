"""What dampers are worth to a guide that knows only one damping ratio a mode.

It is the ratio of a bare mode with the same peak velocity under a harmonic force. The velocity is
that of the deck's liveliest point with all modes moving, so a damper on one of two equal spans
does nothing for the other.
"""

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import deck
from crowdsway.case.schema import Case
from crowdsway.theory.linear import LinearSystem

BAND = 0.5, 1.8
"""Around a mode's frequency, where its peaks are looked for."""
FREQUENCY_STEP, MASS_STEP = 0.003, 0.01
FAR = 0.1
HIGHEST = 6.0
"""Hz. No guide looks this high, so such a mode keeps its own damping ratio."""


class EquivalentDamping:
    """For a case whose shapes peak at 1."""

    def __init__(self, case: Case) -> None:
        self.modes, self.pinned = case.bridge.modes, bool(case.bridge.dashpots)
        hertz = [mode.hertz for mode in self.modes if mode.hertz < HIGHEST]
        self.damped = bool(hertz and (case.bridge.dampers or case.bridge.dashpots))
        self._tables: dict[int, Floats] = {}
        if not self.damped:
            return
        lowest, highest = 2 * np.pi * min(hertz) * BAND[0] ** 2, 2 * np.pi * max(hertz) * BAND[1]
        steps = np.arange(*np.round(np.log([lowest, highest]) / FREQUENCY_STEP))
        self.omega = np.exp(FREQUENCY_STEP * steps)
        structure, count = (
            LinearSystem(case).structure(),
            len(self.modes),
        )
        forces, points = np.eye(len(structure.mass), count), deck.watched_shapes(case)
        self.direct = np.zeros((self.omega.size, count), complex)
        self.liveliest = np.zeros((self.omega.size, count))
        for part in np.array_split(np.arange(self.omega.size), 1 + count // 4):
            response = structure.receptance(1e-9 + 1j * self.omega[part], forces)[:, :count]
            self.direct[part] = np.einsum("wjj->wj", response)
            self.liveliest[part] = np.abs(points.T @ response).max(axis=1)

    def __call__(self, index: int, mass: Floats) -> Floats:
        """The damping ratio of a mode whose modal mass a crowd has raised to `mass`."""
        mode = self.modes[index]
        if not self.damped or mode.hertz >= HIGHEST:
            return np.full(mass.shape, max(mode.damping_ratio, 1e-9))
        steps = np.log(mass / mode.modal_mass) / MASS_STEP
        if len(self._tables.get(index, ())) < steps.max() + 1:
            self._tables[index] = self._table(index, 2 * int(steps.max()) + 2)
        return np.interp(steps, np.arange(self._tables[index].size), self._tables[index])

    def frequency(self, index: int) -> float:
        """The mode's own, in Hz, unless dashpots pin the deck and move its peak far from there."""
        own = self.modes[index].hertz
        if not (self.damped and self.pinned and own < HIGHEST):
            return own
        hertz = self.omega / (2 * np.pi)
        inside = (hertz > BAND[0] * own) & (hertz < BAND[1] * own)
        peak = float(hertz[np.argmax(inside * hertz * self.liveliest[:, index])])
        return peak if abs(np.log(peak / own)) > FAR else own

    def _table(self, index: int, size: int) -> Floats:
        """As in the guides, the crowd adds mass to the mode and leaves its own damping ratio."""
        mode, omega = self.modes[index], self.omega
        heavier = np.exp(MASS_STEP * np.arange(size))[:, None]
        natural = 2 * np.pi * mode.hertz / np.sqrt(heavier)
        dashpot = 4 * np.pi * mode.hertz * mode.damping_ratio * (np.sqrt(heavier) - 1)
        added = mode.modal_mass * (1j * omega * dashpot - omega**2 * (heavier - 1))
        velocity = omega * self.liveliest[:, index] / np.abs(1 + added * self.direct[:, index])
        band = np.clip(natural, omega[0] / BAND[0], None) * np.array(BAND)
        inside = (omega[1:-1] > band[:, :1]) & (omega[1:-1] < band[:, 1:])
        # Near a peak 1/velocity² is a parabola, which finds a sharp peak between two frequencies.
        left, middle, right = (velocity[:, k : omega.size - 2 + k] ** -2 for k in range(3))
        bend = np.where((middle < left) & (middle <= right), left - 2 * middle + right, np.inf)
        lowest = np.maximum(middle - (right - left) ** 2 / (8 * bend), middle / 1e4)
        peak = np.where(inside, lowest, np.inf).min(axis=1) ** -0.5
        return 1 / (2 * mode.modal_mass * (natural * heavier)[:, 0] * peak)
