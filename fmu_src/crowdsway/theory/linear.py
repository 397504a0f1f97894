"""Modes, dampers and a crowd as one linear system: `(M s² + C s + K + n s Z(s) G) q = 0`.

Z is the average walker's impedance, n the number of walkers and G the mean of `φ φᵀ` under them.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import linear_sum_assignment

from crowdsway.arrays import Complexes, Floats
from crowdsway.bridge.plan import FIRST_MODE
from crowdsway.bridge.structure import Structure, assemble
from crowdsway.case import surface
from crowdsway.case.deck import normalised, shape_products, watched_shapes
from crowdsway.case.plans import plan_and_values
from crowdsway.case.schema import Case
from crowdsway.choices import DIRECTIONS
from crowdsway.errors import NotApplicableError
from crowdsway.numpy_engine.variables import WALKERS
from crowdsway.theory.average_walker import AverageWalker, average_walker
from crowdsway.theory.condensation import condensed
from crowdsway.theory.growth import SLOWEST_GROWTH
from crowdsway.theory.rational import Rational

LIGHTLY_DAMPED = 0.1
LARGE_PART = 0.5
"""Of the kinetic energy of a motion's main mode."""
NEGLIGIBLE_MASS = 1e-4
"""Of a modal mass, for 1 person/m²."""
FEW_STATES = 35
"""Of the walkers. More are condensed out of an eigenvalue problem."""
KEPT_VALUES = 1000
"""Of G, in the bridges that a system keeps. A small one takes longer to set up than to solve."""


class Factors(NamedTuple):
    """How one bridge differs from the case's: a factor on each property of every mode."""

    frequency: float = 1.0
    modal_mass: float = 1.0
    damping_ratio: float = 1.0


AS_GIVEN = Factors()


@contextmanager
def within_precision() -> Iterator[None]:
    """Turn the arithmetic's failures into a refusal with a reason."""
    try:
        with np.errstate(divide="raise", over="raise", invalid="raise"):
            yield
    except NotApplicableError:
        raise
    except (ValueError, FloatingPointError) as error:
        raise NotApplicableError(
            "the masses, frequencies or damping ratios are too far apart for double precision"
        ) from error


@dataclass(frozen=True)
class CrowdedBridge:
    """One bridge with walkers in one place, for any number of them.

    The first `modes` coordinates are the modes, and `products` is G. A loaded bridge is
    `with_one_walker` stiffer and better damped for each walker. The crowd stands on `area` m².
    Each walker is also the mass `carried`, where the deck moves across the walkers' own direction.
    Growth counts only in motions up to the angular frequency `highest`.
    """

    empty: Structure
    with_one_walker: Structure | None
    products: Floats
    modes: int
    walker: AverageWalker
    area: float = 1.0
    carried: Floats | None = None
    highest: float = np.inf

    def walker_of(self, walkers: float) -> AverageWalker:
        """The average walker in a crowd of this size."""
        return self.walker.at(walkers / self.area)

    def structure(self, walkers: float) -> Structure:
        """The bridge's own matrices under this crowd."""
        empty, one = self.empty, self.with_one_walker
        if self.carried is not None:
            empty = replace(empty, mass=empty.mass + walkers * self.carried)
        if one is None:
            return empty
        return replace(
            empty,
            damping=empty.damping + walkers * (one.damping - empty.damping),
            stiffness=empty.stiffness + walkers * (one.stiffness - empty.stiffness),
        )

    @cached_property
    def contact(self) -> Floats:
        """R in `G = R Rᵀ`, with a column for each independent motion that the crowd feels."""
        strengths, vectors = np.linalg.eigh(self.products)
        felt = strengths > max(1e-14, 1e-9 * strengths[-1])
        return vectors[:, felt] * np.sqrt(strengths[felt])

    @cached_property
    def weight(self) -> float:
        """The largest share that one walker's mass adds to a modal mass."""
        added = self.products * self.walker.mass + (0 if self.carried is None else self.carried)
        return float((added.diagonal() / self.empty.mass.diagonal()).max())

    @cached_property
    def surely_stable(self) -> float:
        """A crowd that cannot feed any motion as much power as the damping takes from it."""
        feeding = self.walker.strongest_feeding * self.products
        if not feeding.any():
            return np.inf
        damping = self.empty.damping
        damping = damping + 2 * SLOWEST_GROWTH * self.empty.mass + 1e-13 * np.diag(np.diag(damping))
        return 1 / float(eigh(feeding, damping, eigvals_only=True)[-1])

    def growth_rate(self, walkers: float) -> float:
        """The largest real part (1/s) of all eigenvalues that count."""
        roots = self.roots(walkers)
        return float(roots.real[roots.imag <= self.highest].max(initial=-self.highest))

    def roots(self, walkers: float) -> Complexes:
        """Without their conjugates. The walkers' own may be left out if they all decay."""
        return self._solve(walkers, self._small_matrix)[0]

    def eigenvalues(self, walkers: float) -> Complexes:
        """One for each mode and damper, by frequency; of an overdamped pair, the slower."""
        roots, fit = self._solve(walkers, self._matrix)
        own = natural_roots(self.structure(walkers))
        poles = np.linalg.eigvals(fit.a)
        origins = np.concatenate([own, np.repeat(poles[poles.imag >= 0], self.contact.shape[1])])
        cost = np.abs(roots[:, None] - origins)
        # Every mode and damper gets a root, and a growing root is never left to the walkers.
        cost[:, : own.size] -= cost.max() * (2 + 2 * (roots.real > 0))[:, None]
        rows, columns = linear_sum_assignment(cost)
        chosen = roots[rows[columns < own.size]]
        return chosen[np.lexsort((-chosen.real, chosen.imag))]

    def damping_used(self, walkers: float) -> tuple[Complexes, Floats]:
        """Each free motion's root, and the share of its damping that the crowd takes away.

        Past 1 it is unstable. The share stands in a row, under each mode that has a large part.
        """
        walker, size = self.walker_of(walkers), len(self.products)
        with within_precision():
            roots, vectors = np.linalg.eig(self._small_matrix(walkers, walker.near))
            if self._needs_wide(walker, roots[roots.imag >= 0]):
                roots, vectors = np.linalg.eig(self._small_matrix(walkers, walker.wide))
        counted = (roots.imag >= 0) & (roots.imag <= self.highest)
        roots, motions = roots[counted] + 0j, vectors[:size, counted].T
        energy = np.abs(motions) ** 2 * self.empty.mass.diagonal()
        loss = (motions.conj() @ self.empty.damping * motions).real.sum(axis=1)
        loss += 2 * SLOWEST_GROWTH * energy.sum(axis=1) + 1e-300
        used = 1 + 2 * (roots.real - SLOWEST_GROWTH) * energy.sum(axis=1) / loss
        of_deck = energy[:, : self.modes]
        return roots, used[:, None] * (of_deck > LARGE_PART * of_deck.max(axis=1, keepdims=True))

    def _solve(
        self, walkers: float, matrix: Callable[[float, Rational], Floats]
    ) -> tuple[Complexes, Rational]:
        walker = self.walker_of(walkers)
        for fit in (walker.near, None):
            roots = _resolved_roots(matrix(walkers, fit or walker.wide))
            roots = roots[roots.imag >= 0]
            if fit and not self._needs_wide(walker, roots):
                return roots, fit
        return roots, walker.wide

    def _needs_wide(self, walker: AverageWalker, roots: Complexes) -> bool:
        lively = roots.imag[roots.real > -LIGHTLY_DAMPED * roots.imag].astype(float)
        fit = walker.near
        return bool(fit.c.size) and not walker.is_near(lively).all() and fit is not walker.wide

    def _small_matrix(self, walkers: float, fit: Rational) -> Floats:
        if self.contact.shape[1] * fit.c.size > FEW_STATES:
            matrix = condensed(*self._coupling(walkers, fit), self.contact, fit)
            if matrix is not None:
                return matrix
        return self._matrix(walkers, fit)

    def _matrix(self, walkers: float, fit: Rational) -> Floats:
        """The state is displacements, velocities, then the walkers' states for each felt motion."""
        (own, pulls), (size, motions) = self._coupling(walkers, fit), self.contact.shape
        matrix = np.zeros((2 * size + motions * fit.c.size,) * 2)
        matrix[: 2 * size, : 2 * size] = own
        matrix[size : 2 * size, 2 * size :] = _kron(-fit.c[None], pulls)
        matrix[2 * size :, size : 2 * size] = _kron(fit.b[:, None], self.contact.T)
        matrix[2 * size :, 2 * size :] = _kron(fit.a, np.eye(motions))
        return matrix

    def _coupling(self, walkers: float, fit: Rational) -> tuple[Floats, Floats]:
        """The state matrix with the fit's constant term, and what the crowd's force accelerates."""
        fixed, size = self.with_one_walker is None and self.carried is None, len(self.products)
        own, inverse = self._uncrowded if fixed else _first_order(self.structure(walkers))
        own = own.copy()
        own[size:, size:] -= walkers * fit.d * inverse @ self.products
        return own, walkers * inverse @ self.contact

    @cached_property
    def _uncrowded(self) -> tuple[Floats, Floats]:
        return _first_order(self.empty)


def _first_order(structure: Structure) -> tuple[Floats, Floats]:
    return structure.state_matrix(), np.linalg.inv(structure.mass).astype(float, copy=False)


def carried_mass(case: Case, stretch: tuple[float, float]) -> Floats | None:
    """The mass matrix of one walker in the directions that the gait law does not cover, if any.

    An equivalent damper stands for a walker's damping alone, and so has no mass in any direction.
    """
    others = [one for one in DIRECTIONS if one != case.crowd.pushes and case.mode_numbers(one)]
    if not others or case.crowd.model == "equivalent-damper":
        return None
    products = np.sum([surface.mean_products(case.bridge, one, stretch) for one in others], axis=0)
    found, masses = (
        case.crowd.properties["mass"].centre * products,
        [m.modal_mass for m in case.bridge.modes],
    )
    return (
        found
        if (found.diagonal() / masses).max() * case.bridge.area(stretch) > NEGLIGIBLE_MASS
        else None
    )


class LinearSystem:
    """A case made ready for many eigenvalue problems, with its shapes scaled to peak at 1.

    The walkers feel and push the modes indexed in `felt`, by default all. The others stay in the
    structure, since dampers act through them too. On the `whole` structure, unlike in an FMU, the
    walkers' mass also counts in the other directions.
    """

    def __init__(self, case: Case, felt: Sequence[int] | None = None, whole: bool = False) -> None:
        self.case, self.whole = normalised(case), whole
        self.plan, self.values = plan_and_values(self.case)
        self.felt = np.arange(self.plan.modes) if felt is None else np.array(felt)
        self._products: dict[tuple[float, float], Floats] = {}
        self._carried: dict[tuple[float, float], Floats | None] = {}
        self._crowded: dict[tuple[Factors, tuple[float, float]], CrowdedBridge] = {}

    @cached_property
    def walker(self) -> AverageWalker:
        """Made only when a crowd is asked for, so the structure serves under any gait law."""
        hertz = [self.case.bridge.modes[index].hertz for index in self.felt]
        natural = 2 * np.pi * np.array(hertz)
        if self.plan.dampers:
            natural = np.append(natural, np.abs(natural_roots(self.structure())))
        within = natural.clip(min(hertz) * np.pi, max(hertz) * 4 * np.pi) == natural
        return average_walker(self.case.crowd, natural[within])

    @cached_property
    def watched(self) -> Floats:
        """The felt modes' shapes at points along the deck, and zeros for the others."""
        shapes = watched_shapes(self.case)
        return shapes * np.isin(np.arange(len(shapes)), self.felt)[:, None]

    def structure(self, factors: Factors = AS_GIVEN, walkers: float = 0.0) -> Structure:
        """The bridge's matrices. `walkers` matters only to a loaded bridge."""
        values = self.values.copy()
        values[FIRST_MODE : self.plan.first_damper].reshape(-1, 4)[:, :3] *= factors
        values[WALKERS] = walkers
        return assemble(self.plan, values)

    def products(self, stretch: tuple[float, float]) -> Floats:
        """G for a crowd on a stretch, with zeros for dampers and for modes that are not felt."""
        if stretch not in self._products:
            size, felt = self.plan.modes + self.plan.dampers, np.ix_(self.felt, self.felt)
            products = np.zeros((size, size))
            products[felt] = shape_products(self.case, stretch)[felt]
            self._products[stretch] = products
        return self._products[stretch]

    def crowded(
        self, factors: Factors = AS_GIVEN, stretch: tuple[float, float] | None = None
    ) -> CrowdedBridge:
        """One bridge with the crowd on `stretch`, by default the case's."""
        stretch = stretch or self.case.stretch
        if known := self._crowded.get((factors, stretch)):
            return known
        if stretch not in self._carried:
            found = carried_mass(self.case, stretch) if self.whole else None
            self._carried[stretch] = (
                None if found is None else np.pad(found, (0, self.plan.dampers))
            )
        bridge = CrowdedBridge(
            self.structure(factors),
            self.structure(factors, 1.0) if self.case.bridge.loaded else None,
            self.products(stretch),
            self.plan.modes,
            self.walker,
            self.case.bridge.area(stretch),
            self._carried[stretch],
        )
        if (len(self._crowded) + 1) * bridge.products.size <= KEPT_VALUES:
            self._crowded[factors, stretch] = bridge
        return bridge


def natural_roots(structure: Structure) -> Complexes:
    """One root of each pair; of an overdamped pair, the less stable."""
    roots = _resolved_roots(structure.state_matrix())
    upper = roots[roots.imag > 0]
    real = np.sort(roots[roots.imag == 0])[::-1][: len(structure.mass) - upper.size]
    return np.concatenate([real, upper[np.argsort(upper.imag)]])


def _kron(a: Floats, b: Floats) -> Floats:
    """`np.kron` of two matrices, which at these sizes spends most of its time on checks."""
    return (a[:, None, :, None] * b[:, None]).reshape(len(a) * len(b), a.shape[1] * b.shape[1])


def _resolved_roots(matrix: Floats) -> Complexes:
    with within_precision():
        roots = np.linalg.eigvals(matrix).astype(np.complex128)
        if not roots.all() or 1e-15 * np.abs(roots).max() > SLOWEST_GROWTH:
            raise FloatingPointError("a root is lost in rounding")
    return roots
