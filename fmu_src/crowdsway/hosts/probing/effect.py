"""The critical crowd that a measured host would find."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from crowdsway.case import deck
from crowdsway.case.plans import port_shapes
from crowdsway.case.schema import Case
from crowdsway.errors import NotApplicableError
from crowdsway.theory.average_walker import AverageWalker
from crowdsway.theory.crossing import lowest_crossing
from crowdsway.theory.impedance import at_own_pace
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.stability import stability_limit


def critical_in_host(
    case: Case,
    frequency_factor: float = 1.0,
    added_damping: float = 0.0,
    gain: float = 1.0,
    delay: float = 0.0,
) -> float | None:
    """With every mode and damper changed as the measured mode is. None if there is no limit."""
    tables = case.to_dict()["bridge"]
    changed = {key: tables[key] for key in ("modes", "dampers")}
    for part in (part for parts in changed.values() for part in parts):
        part["frequency" if "frequency" in part else "angular_frequency"] *= frequency_factor
        part["damping_ratio"] = min(max(part["damping_ratio"] + added_damping, 0.0), 0.99)
    with suppress(NotApplicableError):
        fine = {"step": case.run.step / 2, "duration": case.run.step}
        paced = (
            at_own_pace(case, (stability_limit(case) or 0.0) / (case.area or 1.0))
            if case.crowd.pace_follows_density
            else case
        )
        bridge = LinearSystem(paced.varied(bridge=changed, run=fine)).crowded()
        hosted = AverageWalker(bridge.walker.crowd, bridge.walker.bands)
        hosted.impedance = lambda s: gain * np.exp(-s * delay) * bridge.walker.impedance(s)
        onset = lowest_crossing(replace(bridge, walker=hosted))
        return onset.walkers if onset else None
    return None


def share_through_ports(case: Case, mode: int) -> float:
    """How much of a mode's mean square the crowd feels, with the shape straight between nodes."""
    if case.ports.kind == "modal":
        return 1.0
    grid, hats = port_shapes(case)
    straight = np.tensordot(deck.shapes_at_nodes(case)[mode - 1], hats, 1)
    felt = float(grid.mean_product(straight, straight))
    return float(felt / (deck.mean_square_shapes(case, case.stretch)[mode - 1] or felt or 1.0))
