"""The stroke and force of each damper and dashpot, under the load that moves it most."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.case import deck
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.walker_limits import PROBED_SAMPLES
from crowdsway.guides.guide import ACCELERATION
from crowdsway.theory.linear import LinearSystem
from crowdsway.verdict.assessment import Screening

BAND = 0.65, 1.4
"""Around a mode's frequency, where a guide's harmonic load may stand."""
Loading = tuple[str, Floats, Floats]
"""A load's name, and the stroke and force of each damper and dashpot under it."""


@dataclass(frozen=True)
class Duty:
    """Amplitudes in m and N. A tuned damper's force is that of its spring and dashpot together."""

    stroke: float
    force: float
    load: str


def duties(screening: Screening) -> list[Duty]:
    """For the case's tuned dampers and then its dashpots, under the crowds up to the design one."""
    return duties_under(screening.guides, partial(_under_walkers, screening))


def duties_under(
    guides: GuideChecks, others: Callable[[Floats, Floats, Integers], Iterator[Loading]]
) -> list[Duty]:
    """Under the guides' crowds and other loads."""
    case = guides.case
    system = LinearSystem(case)
    modes, dampers, dashpots = case.bridge.modes, case.bridge.dampers, case.bridge.dashpots
    size = len(modes) + len(dampers)
    grounded = np.zeros((size, len(dashpots)))
    grounded[: len(modes)] = deck.shapes_at(case, np.array([d.position for d in dashpots]))
    strokes = np.hstack([system.structure().stroke.T, grounded])
    inertia = np.eye(size)[:, len(modes) :] * [damper.mass for damper in dampers]
    # A tuned damper's force follows an acceleration, and a dashpot's a velocity.
    forces = np.hstack([inertia, grounded * [dashpot.coefficient for dashpot in dashpots]])
    order = np.array([2] * len(dampers) + [1] * len(dashpots))
    found = [
        *_under_guides(guides, system, strokes, forces, order),
        *others(strokes, forces, order),
        ("none", 0.0 * order, 0.0 * order),
    ]
    return [
        Duty(
            stroke=float(max(stroke[k] for _, stroke, _ in found)),
            force=float(max(force[k] for _, _, force in found)),
            load=max(found, key=lambda load: load[1][k])[0],
        )
        for k in range(order.size)
    ]


def _under_guides(
    guides: GuideChecks, system: LinearSystem, strokes: Floats, forces: Floats, order: Integers
) -> Iterator[Loading]:
    """A guide's resonant load on a mode is the one that gives its acceleration, `2 ζ M a`."""
    loads: dict[tuple[int, float], tuple[float, float, str]] = {}
    # Of the guides that share a load, the one with the tightest limit names it.
    for row in sorted(guides.rows(classes=False), key=lambda row: row.limit or 0.0):
        if row.governs and row.result and guides.checks[row.guide].quantity == ACCELERATION:
            force = 2 * row.damping_ratio * row.modal_mass * row.result
            key = row.mode - 1, row.modal_mass
            if force > (1 + 1e-9) * loads.get(key, (0.0,))[0]:
                loads[key] = force, row.frequency, row.guide
    empty = system.structure()
    for (index, modal_mass), (force, hertz, guide) in loads.items():
        mass = empty.mass.copy()
        mass[index, index] = modal_mass
        omega = 2 * np.pi * hertz * np.geomspace(*BAND, 400)
        load = force * np.eye(len(mass))[:, [index]]
        motion = replace(empty, mass=mass).receptance(1j * omega + 1e-9, load)[:, :, 0]
        felt = np.abs(motion @ forces) * omega[:, None] ** order
        yield guide, np.abs(motion @ strokes).max(axis=0), felt.max(axis=0)


def _under_walkers(
    screening: Screening, strokes: Floats, forces: Floats, order: Integers
) -> Iterator[Loading]:
    settings, duration = screening.case.assess, screening.case.run.duration
    design, chance = settings.design_density, settings.probability
    for name, limits in screening.deciding.items():
        if limits.case.crowd.model != "foot-placement" or not limits.stages:
            continue
        for sample in limits.weakest[: PROBED_SAMPLES + limits.tolerated][limits.tolerated :]:
            if response := limits.response(limits.samples[sample], design, limits.moving):
                stroke, force = (
                    [response.peak(points[:, [k]], duration, chance, n) for k, n in enumerate(each)]
                    for points, each in ((strokes, [0] * order.size), (forces, order.tolist()))
                )
                yield name, np.array(stroke), np.array(force)
