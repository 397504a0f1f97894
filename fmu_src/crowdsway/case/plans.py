"""A case compiled for the engines: everything that is worked out once, ahead of time."""

from collections.abc import Sequence

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.bridge.plan import FIRST_MODE, WALKER_MASS, BridgePlan
from crowdsway.case import deck, nodes, surface
from crowdsway.case.grid import Grid
from crowdsway.case.schema import FEWEST_STEPS_A_PERIOD, Case
from crowdsway.numpy_engine.variables import WALKERS
from crowdsway.walkers import GAITS
from crowdsway.walkers.deck_motion import INPUTS
from crowdsway.walkers.gait import Gait
from crowdsway.walkers.plan import CrowdPlan

_DIRECTIONS = {"forward": 1, "backward": -1, "both": 0}


def crowd_plan(case: Case, gait: Gait | None = None, input: str = INPUTS[0]) -> CrowdPlan:
    """The crowd's ports, stretch and schedule. `gait` stands in for the case's own law."""
    crowd, gait = case.crowd, gait or case.crowd.gait
    grid, on_grid = port_shapes(case)
    shapes = on_grid.swapaxes(1, 2).reshape(len(on_grid), -1)
    # A hat is zero along most of the deck; modes all keep the whole stretch.
    bands = [np.flatnonzero((shape != 0) | (case.ports.kind == "modal")) for shape in shapes]
    edges = [(int(band[0]), int(band[-1]) + 1) if band.size else (0, 1) for band in bands]
    values = [shape[first:end] for shape, (first, end) in zip(shapes, edges, strict=True)]
    lowest = min((mode.hertz for mode in case.bridge.modes), default=1.0)
    return CrowdPlan(
        law=list(GAITS).index(crowd.model),
        nodal=int(case.ports.kind == "nodal"),
        stations=_flat(grid.stations_by_area()),
        band_start=tuple(first for first, _ in edges),
        band_size=tuple(end - first for first, end in edges),
        band_values=_flat(np.concatenate(values)),
        flat_spread=tuple(int(crowd.spread_of(item).flat) for item in gait.properties),
        least=tuple(item.minimum for item in gait.properties),
        most=tuple(item.maximum for item in gait.properties),
        direction=_DIRECTIONS[crowd.direction],
        random_placement=int(crowd.placement == "random"),
        crowded_area=(case.area or 0.0) if crowd.speed_follows_density else 0.0,
        schedule_times=tuple(stage.time for stage in crowd.schedule),
        schedule_walkers=tuple(stage.walkers for stage in crowd.schedule),
        input=INPUTS.index(input),
        peaks=_flat(np.abs(shapes).max(axis=1)),
        longest_step=1.001 * max(1 / (FEWEST_STEPS_A_PERIOD * lowest), case.run.step),
        paced_area=(case.area or 0.0) if crowd.pace_follows_density else 0.0,
        lines=len(grid.offsets),
        line_shares=_flat(grid.line_shares()),
    )


def port_shapes(case: Case) -> tuple[Grid, Floats]:
    """A grid on the crowded stretch, and each port's shape on it."""
    bridge = case.bridge
    if case.ports.kind == "nodal":
        return nodes.hats(bridge, case.ports, case.stretch)
    stations = deck.stations_in(case, case.stretch)
    offsets = surface.lines(bridge, case.crowd.pushes, stations)
    grid = Grid(stations, offsets, bridge.width_at(stations))
    return grid, deck.shapes_at(case, stations, offsets)


def bridge_plan(case: Case, felt: Sequence[int] | None = None) -> BridgePlan:
    """The bridge's shapes at its ports, dampers and dashpots. Only `felt` modes move the ports."""
    case.needs_modes()
    bridge = case.bridge
    at_ports = np.eye(len(bridge.modes))[:, slice(None) if felt is None else list(felt)]
    if case.ports.kind == "nodal":
        at_ports = np.where(at_ports.any(axis=1, keepdims=True), deck.shapes_at_nodes(case), 0.0)
    share = deck.mean_square_shapes(case, case.stretch) if bridge.loaded else 0 * at_ports[:, 0]
    return BridgePlan(
        ports=at_ports.shape[1],
        dampers=len(bridge.dampers),
        dashpots=len(bridge.dashpots),
        peaks=_flat(deck.peaks(case)),
        crowd_share=tuple(float(f"{abs(value):.12g}") for value in share),
        at_ports=_flat(at_ports),
        at_dampers=_flat(surface.at_devices(bridge, bridge.dampers)),
        at_dashpots=_flat(surface.at_devices(bridge, bridge.dashpots)),
    )


def plan_and_values(case: Case) -> tuple[BridgePlan, Floats]:
    """What `assemble` needs, without the cost of naming and describing an FMU's variables."""
    plan, bridge = bridge_plan(case), case.bridge
    values = np.zeros(plan.first_input)
    values[FIRST_MODE : plan.first_dashpot].reshape(-1, 4)[:, :3] = [
        *((one.hertz, one.modal_mass, one.damping_ratio) for one in bridge.modes),
        *((one.frequency, one.mass, one.damping_ratio) for one in bridge.dampers),
    ]
    values[plan.first_dashpot :] = [one.coefficient for one in bridge.dashpots]
    if bridge.loaded:
        values[[WALKERS, WALKER_MASS]] = case.walkers, case.crowd.properties["mass"].centre
    return plan, values


def _flat(values: Floats) -> tuple[float, ...]:
    return tuple(values.ravel().tolist())
