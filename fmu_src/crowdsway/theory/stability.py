"""The crowd size at which a case loses stability, without time stepping."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from crowdsway.arrays import Complexes, Floats
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.case.variables import numbered
from crowdsway.errors import NotApplicableError
from crowdsway.files import csv_text
from crowdsway.parallel import small_matrices
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.locked_orbit import locked_orbit, locking_crowd, transversal_exponents
from crowdsway.theory.onset import confirmed_onset
from crowdsway.theory.paper_system import PaperSystem
from crowdsway.theory.timing_impedance import NARROWEST
from crowdsway.walkers.population import JAM_DENSITY

EIGENVALUES = "complex eigenvalues of modes, dampers and crowd"
TRANSVERSAL = "transversal exponent of the locked orbit"
POINTS = 25


@dataclass(frozen=True)
class Stability:
    """`critical_walkers` is None if no crowd is unstable.

    `frequency` is in Hz and `mode` counts from 1.
    `curve` has a row for each of `walkers`: every eigenvalue's damping ratio, or the transversal
    exponent (1/s). `eigenvalues` are those with the case's own crowd.
    """

    case: Case
    method: str
    critical_walkers: float | None
    mode: int | None
    frequency: float | None
    walkers: Floats = field(repr=False)
    curve: Floats = field(repr=False)
    eigenvalues: Complexes = field(repr=False)

    @property
    def beyond_capacity(self) -> bool:
        """Whether the critical crowd could not fit on the deck."""
        return bool(self.case.area and (self.critical_walkers or 0) > JAM_DENSITY * self.case.area)

    @property
    def quantity(self) -> str:
        """What `curve` holds."""
        return "damping_ratio" if self.method == EIGENVALUES else "transversal_exponent"

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return {
            "critical_walkers": self.critical_walkers,
            "mode": self.mode,
            "frequency": self.frequency,
            "method": self.method,
            "beyond_capacity": self.beyond_capacity,
            "walkers": self.case.most_walkers,
            "eigenvalues": [
                {
                    "frequency": s.imag / (2 * np.pi),
                    "damping_ratio": -s.real / abs(s),
                    "growth_rate": s.real,
                }
                for s in self.eigenvalues.tolist()
            ],
            "curve": {"walkers": self.walkers.tolist(), self.quantity: self.curve.tolist()},
        }

    def to_csv(self) -> str:
        """The curve."""
        count = self.curve.shape[1]
        header = ["walkers", *(numbered(self.quantity, k, count) for k in range(count))]
        return csv_text(header, np.column_stack([self.walkers, self.curve]).tolist())


@small_matrices()
def stability(case: CaseLike) -> Stability:
    """The limit from eigenvalues or, for identical Van der Pol walkers, their locked orbit."""
    given = as_case(case)
    case = given.toward()
    case.needs_modes()
    try:
        found = _locked(case) if case.crowd.model == "van-der-pol" else _linear(case)
    except NotApplicableError as error:
        raise NotApplicableError(
            f"{case.source}: crowd.model: stability cannot tell: {error}. "
            "Find the onset by simulation, with threshold"
        ) from None
    return replace(found, case=given, mode=found.mode and given.mode_numbers()[found.mode - 1])


def stability_limit(case: Case) -> float | None:
    """The limit alone, to set beside a measured onset; None also where the theory cannot tell."""
    with suppress(NotApplicableError):
        if case.crowd.model == "van-der-pol":
            return locking_crowd(*_identical(case))
        onset = confirmed_onset(LinearSystem(case).crowded())
        return onset.walkers if onset else None
    return None


def _identical(case: Case) -> tuple[PaperSystem, float]:
    omega = case.crowd.properties["omega"]
    if omega.spread:
        raise NotApplicableError("walkers who differ in omega have no common orbit")
    return PaperSystem.from_case(case), omega.centre


def _sizes(case: Case, critical: float | None) -> Floats:
    top = 1.5 * critical if critical else max(2 * case.most_walkers, 100)
    return np.linspace(0, max(top, case.most_walkers, 1), POINTS)


def _linear(case: Case) -> Stability:
    if case.crowd.model == "step-timing":
        gait = case.crowd.properties["gait_frequency"]
        away = min(abs(mode.hertz - gait.centre) for mode in case.bridge.modes)
        if gait.spread < NARROWEST and (away < 4 * NARROWEST or case.crowd.pace_follows_density):
            raise NotApplicableError(
                "walkers of one pace near a mode fall into step below any linear limit"
            )
    bridge = LinearSystem(case).crowded()
    onset = confirmed_onset(bridge)
    critical, mode, frequency = (
        (onset.walkers, onset.mode, onset.frequency) if onset else (None,) * 3
    )
    sizes = _sizes(case, critical)
    roots = np.array([bridge.eigenvalues(size) for size in sizes])
    own = bridge.eigenvalues(case.most_walkers)
    return Stability(
        case, EIGENVALUES, critical, mode, frequency, sizes, -roots.real / np.abs(roots), own
    )


def _locked(case: Case) -> Stability:
    system, omega = _identical(case)
    critical = locking_crowd(system, omega)
    sizes = _sizes(case, critical)[1:]
    curve = transversal_exponents(system, omega, sizes)[:, None]
    at_limit = locked_orbit(system, omega, critical) if critical else None
    frequency = at_limit.angular_frequency / (2 * np.pi) if at_limit else None
    mode, none = 1 if critical else None, np.zeros(0, np.complex128)
    return Stability(case, TRANSVERSAL, critical, mode, frequency, sizes, curve, none)
