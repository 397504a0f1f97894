"""The largest steady response to a harmonic load of which each patch takes the worst sign.

For a point with the influence `h` over the walkway, that is the largest `∫ |Re(h e^{-iθ})| dA` over
the phase θ. Signs, phase and point are improved in turn, from a few likely starts.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crowdsway.arrays import Complexes, Floats, Integers

CRESTS, ROUNDS = 4, 3
TURNS = np.pi / 3, -np.pi / 3
"""Further phases to start from at the highest crest, for modes that answer out of step."""


@dataclass(frozen=True)
class Loading:
    """Loads side by side: the `receptance` of each, and the `areas` that it covers of `patches`.

    `products` is `∫ φ φᵀ dA` under each.
    """

    receptance: Complexes
    patches: Floats
    areas: Floats
    products: Floats

    def likely(self, points: Floats) -> Floats:
        """A measure of the response at each point that needs no signs."""
        spread = (self.receptance @ self.products @ self.receptance.conj().mT).real
        return np.einsum("kp,tkp->tp", points, _times(spread, points)).clip(0)

    def influence(self, points: Floats, at: Integers) -> tuple[Complexes, Floats]:
        """For the points indexed in each row of `at`: `h` in modal terms, and its main phase."""
        modal = points.T[at] @ self.receptance
        return modal, np.angle((modal @ self.products * modal).sum(axis=-1)) / 2

    def largest(self, points: Floats) -> tuple[Floats, Complexes]:
        """For a load of 1 N/m²: the largest amplitude at any point, and that point's influence."""
        at = crests(self.likely(points), CRESTS)
        modal, phase = self.influence(points, np.hstack([at, *[at[:, :1]] * len(TURNS)]))
        phase[:, -len(TURNS) :] += TURNS
        each = np.arange(len(at))[:, None]
        for left in range(ROUNDS, 0, -1):
            in_phase = _times((modal * np.exp(-1j * phase)[..., None]).real, self.patches)
            forces = _times(np.copysign(self.areas[:, None], in_phase), self.patches.T)
            squares = _squared(forces @ self.receptance.mT, points)
            sizes = squares.max(axis=2)
            best = np.argsort(-sizes, axis=1, kind="stable")[:, :left]
            modal = points.T[squares.argmax(axis=2)[each, best]] @ self.receptance
            phase = np.angle((modal * forces[each, best]).sum(axis=2))
        return np.sqrt(sizes.max(axis=1)), modal[:, 0]


def crests(values: Floats, count: int) -> Integers:
    """The indices of each row's highest local peaks, the highest first."""
    peaks = values.copy()
    peaks[:, 1:] *= values[:, 1:] > values[:, :-1]
    peaks[:, :-1] *= values[:, :-1] >= values[:, 1:]
    return np.argsort(-peaks, axis=1, kind="stable")[:, :count]


def sizes(modal: Complexes, shapes: Floats) -> Floats:
    """`|modal @ shapes|`."""
    return np.sqrt(_squared(modal, shapes))


def _squared(modal: Complexes, shapes: Floats) -> Floats:
    real, imaginary = _times(modal.real, shapes), _times(modal.imag, shapes)
    return np.add(np.square(real, out=real), np.square(imaginary, out=imaginary), out=real)


def _times(stack: NDArray[np.floating], matrix: Floats) -> Floats:
    """As one product, which is several times faster than NumPy's loop over a stack."""
    return (stack.reshape(-1, len(matrix)) @ matrix).reshape(*stack.shape[:-1], matrix.shape[1])
