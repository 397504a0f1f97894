"""Modes, dampers and a crowd as one linear system."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from crowdsway import limits
from crowdsway.arrays import Complexes, Floats
from crowdsway.bridge.structure import Structure, assemble
from crowdsway.case.components import bridge_component
from crowdsway.case.deck import normalised, shape_products
from crowdsway.case.schema import Case
from crowdsway.engine.variables import WALKERS, start_values
from crowdsway.errors import NotApplicableError
from crowdsway.theory.impedance import Impedance, impedance_of


@dataclass(frozen=True)
class Onset:
    """The crowd at which sway neither grows nor decays, its Hz, and its main mode (from 1)."""

    walkers: float
    frequency: float
    mode: int


@contextmanager
def _within_precision() -> Iterator[None]:
    try:
        with np.errstate(divide="raise", over="raise", invalid="raise"):
            yield
    except NotApplicableError:
        raise
    except (ValueError, FloatingPointError) as error:
        raise NotApplicableError(
            "the masses, frequencies or damping ratios are too far apart for double precision"
        ) from error


class LinearSystem:
    """`(M s² + C s + K + n s Z(s) G) q = 0`, with G the mean of `φ φᵀ` under the crowd."""

    def __init__(self, case: Case) -> None:
        case = normalised(case)
        self.bridge, self.loaded = bridge_component(case), case.bridge.loaded
        self.impedance: Impedance = impedance_of(case)
        self.modes, size = self.bridge.plan.modes, self.bridge.plan.modes + self.bridge.plan.dampers
        self.products = np.zeros((size, size))
        self.products[: self.modes, : self.modes] = shape_products(case, case.stretch)
        strengths, vectors = np.linalg.eigh(self.products)
        felt = strengths > 1e-12
        self.root = vectors[:, felt] * np.sqrt(strengths[felt])

    def structure(self, walkers: float = 0.0, changes: dict[str, float] | None = None) -> Structure:
        """The bridge's matrices, with some of the bridge FMU's parameters changed."""
        values = start_values(self.bridge.variables)
        for variable in self.bridge.variables:
            values[variable.reference] = (changes or {}).get(variable.name, variable.start)
        values[WALKERS] = walkers
        return assemble(self.bridge.plan, values)

    @_within_precision()
    def eigenvalues(self, walkers: float) -> Complexes:
        """One for each mode and damper, in order of frequency; growth rates are the real parts.

        Each is iterated until the walkers' damping and mass are those at that eigenvalue.
        """
        structure = self.structure(walkers)
        roots = _roots(structure)
        for index in range(roots.size):
            share, previous = 1.0, np.inf
            for _ in range(200):
                s = complex(
                    max(roots[index].real, -0.1 * roots[index].imag), max(roots[index].imag, 1e-6)
                )
                z = complex(self.impedance(np.array([s]))[0])
                mass, crowd = z.imag / s.imag, walkers * self.products
                loaded = replace(
                    structure,
                    mass=structure.mass + mass * crowd,
                    damping=structure.damping + (z.real - mass * s.real) * crowd,
                )
                found = _roots(loaded)
                if not z.imag:  # A plain dashpot is the same at every eigenvalue.
                    return found
                change = found[index] - roots[index]
                # Under a very heavy crowd the plain iteration overshoots.
                share *= 0.5 if abs(change) > 0.9 * previous and share > 0.05 else 1
                roots[index], previous = roots[index] + share * change, abs(change)
                if abs(change) < 1e-10 * abs(s):
                    break
        return roots

    @_within_precision()
    def onset(self, changes: dict[str, float] | None = None) -> Onset | None:
        """The smallest crowd with an eigenvalue on the imaginary axis, if there is one."""
        walkers = 0.0
        for _ in range(200):
            found = self._crossing(self.structure(walkers, changes))
            if not self.loaded or not found or abs(found.walkers - walkers) < 1e-6 * found.walkers:
                return found
            walkers = found.walkers  # A loaded bridge stiffens with the crowd.
        raise NotApplicableError("the limit does not settle on this loaded bridge")

    def _crossing(self, structure: Structure) -> Onset | None:
        """There `-1/n` is an eigenvalue of `s Z H G`, with H the receptance: find a real one."""
        if not self.root.size:
            return None
        # A trace of damping keeps the poles of an undamped bridge off the axis.
        damping = structure.damping + 1e-9 * np.sqrt(structure.mass * np.abs(structure.stiffness))

        def loop(omega: Floats) -> tuple[Complexes, Complexes]:
            s = 1j * omega[:, None, None]
            stiffness = (structure.mass * s + damping) * s + structure.stiffness
            response = np.linalg.solve(
                stiffness, np.broadcast_to(self.root, (omega.size, *self.root.shape))
            )
            return s * self.impedance(1j * omega)[:, None, None] * (
                self.root.T @ response
            ), response

        def side(omega: Floats) -> Floats:
            matrices = loop(omega)[0]
            gains = matrices[:, 0] if matrices.shape[1] == 1 else np.linalg.eigvals(matrices)
            sines = gains.imag / np.maximum(np.abs(gains), 1e-300)
            return np.prod(np.sign(sines), axis=1) * np.abs(sines).min(axis=1)

        grid = _frequencies(_roots(replace(structure, damping=damping)))
        sides = np.concatenate([side(part) for part in np.array_split(grid, 1 + len(damping) // 4)])
        found = []
        for index in np.flatnonzero((sides[:-1] * sides[1:] <= 0) & (sides[:-1] != 0)):
            omega = brentq(lambda w: side(np.array([w]))[0], *grid[index : index + 2], xtol=1e-14)
            matrix, response = loop(np.array([omega]))
            gains, vectors = np.linalg.eig(matrix[0])
            best = np.argmin(np.abs(gains.imag) / np.maximum(np.abs(gains), 1e-300))
            if gains[best].real < -1 / limits.WALKERS:
                energy = np.abs(response[0] @ vectors[:, best]) ** 2 * np.diag(structure.mass)
                mode = 1 + int(np.argmax(energy[: self.modes]))
                found.append(Onset(float(-1 / gains[best].real), omega / (2 * np.pi), mode))
        return min(found, key=lambda onset: onset.walkers, default=None)


def _roots(structure: Structure) -> Complexes:
    """One root of each pair; of an overdamped pair, the less stable."""
    roots = np.linalg.eigvals(structure.state_matrix()).astype(np.complex128)
    if not roots.all():
        raise FloatingPointError("a root is lost in rounding")
    upper = roots[roots.imag > 0]
    real = np.sort(roots[roots.imag == 0])[::-1][: len(structure.mass) - upper.size]
    return np.concatenate([real, upper[np.argsort(upper.imag)]])


def _frequencies(roots: Complexes) -> Floats:
    """A grid that is fine across every resonance and covers what lies between."""
    around = roots.imag[:, None] + roots.real[:, None] * np.tan(np.linspace(-1.5, 1.5, 16))
    sizes = np.abs(roots)
    grid = np.union1d(around, np.geomspace(sizes.min() / 4, sizes.max() * 2, 300))
    return grid[grid > 0]
