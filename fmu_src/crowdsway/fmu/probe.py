"""The probe's protocol for a case: which mode it shakes, how hard and for how long.

After one quiet period come three rounds, each a shake and then a free decay: with no dashpot, with
a faint one that measures a loop far too strong, and with the full one.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Complexes, Floats
from crowdsway.case import deck
from crowdsway.case.components import Component, crowd_component
from crowdsway.case.plans import port_shapes
from crowdsway.case.schema import Case
from crowdsway.case.wiring import Wiring
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.theory.crossing import lowest_crossing
from crowdsway.theory.linear import LinearSystem
from crowdsway.walkers.probe import ProbePlan

QUIET, SHAKE, DECAY = 1, 4, 16
"""In periods."""
SHAKES = 0.06, 0.12, 0.24
"""m/s² that each round adds. Each exceeds those before together, so they cannot cancel it."""
ADDED_DAMPING = 0.0, 1.5e-5, 0.015


@dataclass(frozen=True)
class Target:
    """The case's deck as the probe meets it: its receptance is `Σ residues / (s - poles)`.

    `pole` is that of the sway to be shaken, with `mass` in kg. It is mainly of `mode` (from 1),
    which a person knows by `name`.
    """

    mode: int
    name: str
    pattern: Floats
    poles: Complexes
    residues: Complexes
    pole: complex
    mass: float

    @property
    def period(self) -> float:
        """In s, rounded so that an eigenvalue's last bits do not reach the FMU."""
        return _rounded(2 * np.pi / abs(self.pole))

    @property
    def dashpots(self) -> list[float]:
        """Each round's, in N s/m."""
        return [_rounded(2 * added * abs(self.pole) * self.mass) for added in ADDED_DAMPING]

    @property
    def stage_ends(self) -> Floats:
        """In s: of the quiet, then of each shake and each decay."""
        return self.period * np.cumsum([QUIET, *[SHAKE, DECAY] * len(SHAKES)])


def probe_target(case: Case) -> Target:
    """The mode that the case's crowd upsets first, or else the one that the least damping holds."""
    if not case.bridge.modes:
        raise InputError(
            f"{case.source}: bridge.modes: the probe needs the FE model's {case.crowd.pushes} "
            "modes, to shake one and to compare with. Bring them in with import-modes"
        )
    unit = deck.normalised(case)
    mode = _weakest(unit)
    pattern, on_modes = _pattern(case, unit, mode)
    structure = LinearSystem(unit).structure(walkers=case.walkers)
    size = len(structure.mass)
    felt = np.pad(on_modes, (0, size - on_modes.size))
    poles, vectors = np.linalg.eig(structure.state_matrix())
    pushed = np.linalg.solve(vectors, np.append(0 * felt, felt / np.diag(structure.mass)))
    residues = felt @ vectors[:size] * pushed
    heights = np.abs(residues) / (0.01 * np.abs(poles) - poles.real) * (poles.imag > 0)
    if not heights.any():
        raise InputError(f"{case.source}: bridge.modes: the probe needs a mode that can swing")
    k = int(heights.argmax())
    mass = 1 / (2 * abs(residues[k]) * poles[k].imag)
    name = case.mode_name(mode + 1)
    return Target(mode + 1, name, pattern, poles, residues, complex(poles[k]), _rounded(mass))


def probe_component(case: Case, wiring: Wiring) -> Component[ProbePlan]:
    """The probe has the crowd's very variables, so that it takes the crowd's place as it is."""
    crowd, target = crowd_component(case, wiring=wiring), probe_target(case)
    forces = [_rounded(2 * shake * target.mass / (np.pi * SHAKE)) for shake in SHAKES]
    plan = ProbePlan(
        input=crowd.plan.input,
        first_input=crowd.plan.first_input,
        pattern=tuple(_rounded(w) if abs(w) > 1e-12 else 0.0 for w in target.pattern),
        peaks=crowd.plan.peaks,
        stage_ends=tuple(target.stage_ends.tolist()),
        stage_forces=(0.0, *(part for force in forces for part in (force, 0.0))),
        stage_dashpots=(0.0, *(part for dashpot in target.dashpots for part in (0.0, dashpot))),
        period=target.period,
        most_force=0.1 * target.mass,
        longest_step=crowd.plan.longest_step,
    )
    return Component("probe", case, plan, crowd.variables, wiring)


def _weakest(case: Case) -> int:
    with suppress(NotApplicableError):
        if onset := lowest_crossing(LinearSystem(case).crowded()):
            return onset.mode - 1
    felt = deck.mean_square_shapes(case, case.stretch) + 1e-12
    held = [(m.damping_ratio + 1e-6) * m.hertz * m.modal_mass for m in case.bridge.modes]
    return int(np.argmin(held / felt))


def _pattern(case: Case, unit: Case, mode: int) -> tuple[Floats, Floats]:
    """Weights on the ports, and those that they put on the modes.

    They move this mode alone, if they can. But a crowd on part of the deck feels the host only
    there, and then so must the probe.
    """
    partial = case.stretch != (0.0, case.bridge.span)
    if case.ports.kind == "modal":
        pattern = np.eye(len(case.bridge.modes))[mode]
        pattern = deck.shape_products(unit, case.stretch)[mode] if partial else pattern
        shapes = np.diag(1 / deck.peaks(case))
        pattern = pattern / shapes.diagonal()
    else:
        shapes, (grid, hats) = deck.shapes_at_nodes(unit), port_shapes(case)
        stations, hats = grid.stations, grid.in_lanes(hats).reshape(len(hats), -1)
        lengths = np.diff(
            np.concatenate([stations[:1], (stations[1:] + stations[:-1]) / 2, stations[-1:]])
        )
        areas = (lengths * (grid.lane_widths / grid.widths.max())).ravel()
        weighted = (shapes @ hats * areas) @ hats.T
        alone = np.linalg.pinv(weighted @ shapes.T, 1e-3, hermitian=True)[mode] @ weighted
        pattern = weighted[mode] if partial else alone
    if not shapes[mode] @ pattern > 1e-9:
        raise InputError(
            f"{case.source}: ports: the crowd feels nothing of {case.mode_name(mode + 1)}"
        )
    pattern = pattern / (shapes[mode] @ pattern)
    return pattern, shapes @ pattern


def _rounded(value: float) -> float:
    return float(f"{value:.8g}")
