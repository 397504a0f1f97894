"""Made-up bridges that have misled an assessment, and changes that must change nothing."""

import numpy as np

from beams import beam
from support import NORTH, mode


def bridge(length, width, *modes, **assess):
    return NORTH.replace(
        name="Made-up bridge",
        bridge={"length": length, "width": width, "modes": list(modes)},
        crowd={"walkers": 10},
        assess={"design_density": 1.0, "samples": 59} | assess,
        reference=None,
    )


def half_wave(first, last, length, cells=24, elsewhere=0.0):
    """A sine on one span of a deck that is otherwise still, or nearly so."""
    x = np.union1d(np.linspace(first, last, cells + 1), [0, length])
    inside = (x > first) & (x < last)
    return table(x, np.where(inside, np.sin(np.pi * (x - first) / (last - first)), elsewhere))


def table(positions, values):
    return {"positions": list(positions), "values": list(values)}


def twins(span, width, hertz):
    shapes = (half_wave(start, start + span, 2 * span, 12) for start in (0, span))
    return bridge(2 * span, width, *(mode(hertz, shape=shape) for shape in shapes))


def mixed(case):
    """The same two equal spans, given as a symmetric and an antisymmetric mode."""
    x = np.union1d(*(one.shape.positions for one in case.bridge.modes))
    left, right = (np.interp(x, one.shape.positions, one.shape.values) for one in case.bridge.modes)
    own = case.bridge.modes[0]
    both = (table(x, left + sign * right) for sign in (1, -1))
    modes = [mode(own.frequency, 2 * own.modal_mass, own.damping_ratio, shape) for shape in both]
    return case.replace(bridge={"modes": modes})


def viaduct(spans, **bridge):
    lengths = np.random.default_rng(spans).uniform(41, 49, spans).round(1).tolist()
    return beam(lengths, 2600.0, 0.93, **bridge).replace(assess={"design_density": 0.5})


SPAN_ALONE = bridge(40, 3, mode(1.9, 30000, 0.006))
WITH_APPROACHES = bridge(280, 3, mode(1.9, 30000, 0.006, half_wave(120, 160, 280)))
LIVELY_SPAN = bridge(280, 3, mode(1.0, 60000, 0.01, half_wave(120, 160, 280)))
STIFF_TRUSS = bridge(30, 3, mode(3.0, 15000, 0.004))
FOUR_SPANS = beam([60, 30, 30, 60], 4000.0, 1.025).replace(
    assess={"design_density": 0.5, "samples": 59, "probability": 0.05}
)


def reshaped(case, length, place, value=lambda values: values):
    """The case with its tables and devices moved by `place`, and still deck up to the ends."""
    tables = case.to_dict()["bridge"]
    for one in tables["modes"]:
        x, y = place(np.array(one["shape"]["positions"])), value(np.array(one["shape"]["values"]))
        everywhere = np.union1d(x, [0, length])
        one["shape"] = table(everywhere, np.interp(everywhere, np.sort(x), y[np.argsort(x)], 0, 0))
    for device in (*tables["dampers"], *tables["dashpots"]):
        device["position"] = place(device["position"])
    return case.replace(bridge=tables | {"length": length})


def mirrored(case):
    return reshaped(case, case.bridge.span, lambda x: case.bridge.span - x)


def with_still_deck(case):
    return reshaped(case, case.bridge.span + 250, lambda x: x + 70)


def reordered(case):
    return case.replace(bridge={"modes": case.to_dict()["bridge"]["modes"][::-1]})


def rescaled(case):
    """As in other units: shapes in mm, and of the other sign."""
    case = reshaped(case, case.bridge.span, lambda x: x, lambda values: -1000 * values)
    modes = [m | {"modal_mass": 1e6 * m["modal_mass"]} for m in case.to_dict()["bridge"]["modes"]]
    return case.replace(bridge={"modes": modes})


def with_a_mode_out_of_reach(case):
    extra = mode(9.0, case.bridge.modes[0].modal_mass, 0.01, {"half_waves": 3})
    return case.replace(bridge={"modes": [*case.to_dict()["bridge"]["modes"], extra]})


INVARIANTS = mirrored, with_still_deck, reordered, rescaled, with_a_mode_out_of_reach
