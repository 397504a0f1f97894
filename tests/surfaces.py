"""Decks that twist, bend across and widen."""

from support import NORTH

LENGTH, WIDTH = 40.0, 4.0
FLARE = {"positions": [0.0, 10.0, 40.0], "values": [2.0, 6.0, 3.0]}
OWN = {"frequency": 2.0, "modal_mass": 5e4, "damping_ratio": 0.01}
TWIST = {"twist_shape": "sine"}
LEANING = {"vertical_shape": {"half_waves": 2}, "twist_shape": "sine", "frequency": 2.3}
SAGGING = {
    "frequency": 2.6,
    "vertical_lines": [
        {"offset": y, "shape": {"positions": [0.0, 15.0, LENGTH], "values": [0.0, peak, 0.0]}}
        for y, peak in ((-3.0, -0.5), (-1.2, 1.0), (0.5, 0.8), (3.0, -1.0))
    ],
}


def surface_case(*modes, width=WIDTH, model="vertical", bridge=None, **crowd):
    tables = {"length": LENGTH, "width": width, "modes": [OWN | one for one in modes]}
    case = NORTH.varied(bridge=tables | (bridge or {}), run={"step": 0.004, "duration": 2.0})
    return case.with_gait(model, **crowd)


def on_lines(case, *offsets, count=41, **ports):
    return case.replace(ports={"kind": "nodal", "count": count, "offsets": offsets, **ports})
