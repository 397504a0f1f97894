"""What a host does around the loop, from how the probe's dashpot moves the deck's eigenvalue.

The host turns the dashpot's force `-c v` into `-c G v`, with `G = gain · e^{-s delay}`. The moved
eigenvalue s then solves `1 + c G s H(s) = 0`, where H is the deck's receptance.
"""

import cmath
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Complexes
from crowdsway.errors import InputError
from crowdsway.fmu.probe import ADDED_DAMPING, SHAKES, Target
from crowdsway.hosts.probing.decay import Decay, nearest_decay
from crowdsway.hosts.probing.history import History

STRONG = 8.0
"""A loop of more gain than this overwhelms the full dashpot, and is measured by the faint one."""


@dataclass(frozen=True)
class Loop:
    """`root` is the host's own eigenvalue, `delay` is in s, and `noise` is the likely error in G.

    `response` is the node's sway over what the deck's largest should be. `neighbours_miss` is how
    far any eigenvalue close by, such as a damper's, lies from where it should, if there is one.
    """

    root: complex
    gain: float
    delay: float
    noise: float
    response: float
    neighbours_miss: float | None


def measured_loop(history: History, target: Target) -> Loop:
    """Raises `InputError` if the record holds no decay to measure."""
    windows = target.stage_ends[1:].reshape(-1, 2) + target.period * np.array([1, -1])

    def decay(window: tuple[float, float], expected: complex) -> Decay | None:
        return nearest_decay(history.time, history.displacement, window, expected)

    first, last = windows[0]
    free = decay((first, last), target.pole)
    if not free:
        raise InputError(
            f"{history.source}: the node does not sway freely near the {1 / target.period:.3g} Hz "
            f"of {target.name}. Check that it moves in that mode, that the model is the "
            "case's, and the units of time and mass"
        )
    shorter = decay((first + 0.1 * (last - first), last - 0.25 * (last - first)), free.root)
    noise = abs(shorter.root / free.root - 1) / ADDED_DAMPING[-1] if shorter else 1.0
    faint, full = (decay(window, free.root) for window in windows[1:])
    loop = _loop(target, free.root, faint, 1)
    faint_noise = noise * ADDED_DAMPING[2] / ADDED_DAMPING[1]
    if not loop or abs(loop[0]) < max(STRONG, 5 * faint_noise):
        loop = _loop(target, free.root, full, 2) if faint else None
    if not loop:
        raise InputError(
            f"{history.source}: the probe's dashpot stops the sway dead or makes it run away, so "
            "the loop is far too strong. Check the units of length and force"
        )
    response = free.amplitude * abs(free.root) ** 2 / SHAKES[0]
    misses = []
    for pole in _neighbours(target) * free.root / target.pole:
        other = decay((first - target.period / 2, last), pole)
        misses.append(
            abs(other.root / pole - 1)
            if other and abs(other.root - pole) < abs(other.root - free.root)
            else 0.0
        )
    return Loop(free.root, *loop, noise, response, max(misses, default=None))


def _neighbours(target: Target) -> Complexes:
    """The other poles that have a part in the measured loop."""
    away = np.abs(target.poles / target.pole - 1)
    strong = np.abs(target.residues) > 0.02 / (2 * target.mass * target.pole.imag)
    return target.poles[strong & (away > 1e-6) & (away < 0.3)]


def _loop(
    target: Target, own: complex, moved: Decay | None, stage: int
) -> tuple[float, float] | None:
    """The gain and the delay. The case's other poles are taken to shift like the measured one."""
    if not moved:
        return None
    s, shift = moved.root, own / target.pole
    poles = target.poles * np.where(target.poles.imag > 0, shift, shift.conjugate())
    residues = target.residues * target.pole.imag / own.imag
    with np.errstate(all="ignore"):
        factor = complex(-1 / (target.dashpots[stage] * s * np.sum(residues / (s - poles))))
    if not cmath.isfinite(factor):
        return 0.0, 0.0
    sign = 1 if factor.real >= 0 else -1
    delay = -cmath.phase(sign * factor) / s.imag
    return sign * abs(factor * cmath.exp(s * delay)), delay
