"""The stroke and force of each damper and dashpot, under the load that moves it most."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import surface
from crowdsway.case.bridge import Bridge
from crowdsway.checks.groups import Groups
from crowdsway.checks.guide_checks import FEW_PLACES, GuideChecks
from crowdsway.checks.trials import TRIAL, CrowdLoad, Trials, judged
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_limits import PROBED_SAMPLES
from crowdsway.choices import DIRECTIONS, Direction
from crowdsway.guides import GROUP_CHECKS
from crowdsway.guides.guide import ACCELERATION
from crowdsway.structure.receptance import sizes

BAND = np.geomspace(0.8, 1.25, 25)
"""Around a resonance, where a guide's load may stand. A stroke can peak where the deck does not."""
SAME_RESONANCE = 0.02
Loading = tuple[str, Floats, Floats | float]
"""A load's name, each device's stroke under it, and the angular frequency of that."""


def duties(guides: GuideChecks, walkers: WalkerChecks | None) -> list[dict[str, Any]]:
    """For the tuned dampers and then the dashpots: `stroke` (m), `force` (N) and `load`."""
    bridge = guides.case.bridge
    omega = 2 * np.pi * np.array([one.frequency for one in bridge.dampers])
    mass, ratio = np.reshape([(one.mass, one.damping_ratio) for one in bridge.dampers], (-1, 2)).T
    springs = np.pad(mass * omega**2, (0, len(bridge.dashpots)))
    dashpots = np.append(2 * ratio * mass * omega, [one.coefficient for one in bridge.dashpots])
    loads = [("none", 0 * springs, 0.0), *_under_groups(guides)]
    loads += (one for load in guides.loads.values() for one in _under_crowds(guides, load))
    loads += _under_walkers(walkers) if walkers else []
    strokes = np.array([stroke for _, stroke, _ in loads])
    forces = np.array([stroke * np.hypot(springs, dashpots * w) for _, stroke, w in loads])
    return [
        {
            "stroke": float(stroke.max()),
            "force": float(force.max()),
            "load": loads[stroke.argmax()][0],
        }
        for stroke, force in zip(strokes.T, forces.T, strict=True)
    ]


def _gauges(bridge: Bridge) -> Floats:
    """Each device's stroke from the coordinates, as a column."""
    under = surface.at_devices(bridge, bridge.dampers + bridge.dashpots)
    return np.vstack([-under, np.eye(len(bridge.dampers), under.shape[1])])


def _loads(guides: GuideChecks, direction: Direction) -> tuple[Trials, Floats, list[str]]:
    """The trials that governing guides load, the worst first, with their N/m² and their guide.

    Of the guides that share a load, the one with the tightest limit comes first.
    """
    settings, parts = guides.case.assess, []
    for check in filter(settings.loads_by, guides.checks):
        required = settings.density_for(check)
        if (
            required
            and check.quantity == ACCELERATION
            and check.load == check.direction == direction
        ):
            trials = guides.worst_table(direction, required, sure=True)
            outcome, used = judged(check, trials, guides.criteria)
            results, names = np.broadcast_arrays(outcome.result, check.name)
            parts.append([one[used > 0] for one in (trials, results, used, names)])
    if not parts:
        return np.zeros(0, TRIAL), np.zeros(0), []
    trials, results, used, names = map(np.concatenate, zip(*parts, strict=True))
    pressures = results / trials["response"][:, DIRECTIONS.index(direction)] / trials["area"]
    order = np.lexsort((-used, -results.round(9)))
    return trials[order], pressures[order], names[order].tolist()


def _under_crowds(guides: GuideChecks, load: CrowdLoad) -> Iterator[Loading]:
    """The worst crowd on each place, with every patch in the phase that moves the device most.

    Of many places, each mode keeps its worst, and its worst over each device.
    """
    structure, bridge, served = guides.structure, guides.case.bridge, set[tuple[object, ...]]()
    positions = np.array([one.position for one in bridge.dampers + bridge.dashpots])
    (trials, pressures, names), gauges = _loads(guides, load.direction), _gauges(bridge)
    keys = 2 * trials["place"] + trials["loaded"]
    for worst in np.sort(np.unique(keys, return_index=True)[1]).tolist():
        trial, place = trials[worst], load.places[keys[worst] // 2]
        over = np.flatnonzero((positions >= place.stretch[0]) & (positions <= place.stretch[1]))
        serves = {(place.mode, trial["loaded"], place.moving, k) for k in (None, *over)}
        if len(load.places) > FEW_PLACES and serves <= served:
            continue
        served |= serves
        cover = structure.walkway.cover(load.direction, place.pieces)
        state = structure.carrying(
            load.person * trial["density"] * trial["loaded"] * cover.mass[None]
        )
        hertz = np.append(trial["frequency"] * BAND, state.hertz)
        # Another resonance may move the deck less and a damper more, under a load of its own.
        own = np.flatnonzero(keys == keys[worst])
        stands = np.abs(np.log(trials["frequency"][own] / hertz[:, None])) < SAME_RESONANCE
        stands[:, 0] |= np.abs(np.log(trial["frequency"] / hertz)) <= np.log(BAND[-1])
        heaviest = own[(stands * pressures[own]).argmax(axis=1)][stands.any(axis=1)]
        omega = 2 * np.pi * hertz[stands.any(axis=1)]
        modal = gauges.T @ structure.receptance(state, np.zeros(omega.size, int), omega)
        patches = structure.walkway.patches[load.direction][:, cover.areas > 0]
        strokes = pressures[heaviest, None] * (sizes(modal, patches) @ cover.areas[cover.areas > 0])
        yield from zip([names[k] for k in heaviest], strokes, omega, strict=True)


def _under_groups(guides: GuideChecks) -> Iterator[Loading]:
    if vertical := guides.stretches.get("vertical"):
        groups = Groups(guides.case, guides.structure, vertical.spans, _gauges(guides.case.bridge))
        for group in filter(guides.case.assess.governs, GROUP_CHECKS):
            for row in (row for mode in groups.lobes for row in groups.at(mode, group)):
                if row.check.design:
                    yield group.name, row.readings, 2 * np.pi * row.check.frequency


def _under_walkers(walkers: WalkerChecks) -> Iterator[Loading]:
    case, devices = walkers.case, walkers.case.bridge.dampers + walkers.case.bridge.dashpots
    design, chance = case.assess.design_density, case.assess.probability
    for name, limits in walkers.deciding.items():
        if limits.case.crowd.model != "foot-placement" or not limits.stages:
            continue
        own = limits.system(limits.stage_at(design)).case.bridge
        present = np.array([[a == b for b in devices] for a in own.dampers + own.dashpots], float)
        gauges = _gauges(own) @ present.reshape(-1, len(devices))
        for sample in limits.weakest[: PROBED_SAMPLES + limits.tolerated][limits.tolerated :]:
            if response := limits.response(limits.samples[sample], design, limits.moving):
                peaks = [
                    response.peak(one[:, None], case.run.duration, chance, 0) for one in gauges.T
                ]
                rates = response.rms(gauges, 1) / response.rms(gauges, 0).clip(1e-300)
                yield name, np.array(peaks), rates
