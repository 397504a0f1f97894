"""What a user should check after an import."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from crowdsway.arrays import Floats
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.export import FeMode
from crowdsway.importing.model import FeModel
from crowdsway.importing.options import ImportOptions, direction
from crowdsway.importing.selection import HIGHEST_FREQUENCY
from crowdsway.importing.shapes import DeckShape, lateral_shape
from crowdsway.importing.vertical import HIGHEST_VERTICAL

NOTICEABLE = 0.02
USUAL_HEIGHT = 0.5
"""m. With no `walkway_height`, the user is told if this much would change a result noticeably."""


def notes_to_check(
    found: list[FeMode],
    kept: list[int],
    shapes: list[DeckShape],
    options: ImportOptions,
    model: FeModel | None,
    line: DeckLine | None,
) -> list[str]:
    """What the user should check, of all that does not stop the import."""
    notes = []
    if not (model and line):
        assumed = (
            "A plain table gives no direction: its shapes are assumed to be lateral. If they are "
            "vertical, give --vertical"
        )
        notes += [assumed] * (not options.vertical)
    elif not options.deck_nodes:
        ends = [model.labels[node] for node in line.nodes[[0, -1]]]
        between = f" from node {ends[0]} to {ends[1]}" * all(ends)
        notes.append(
            f"Took {len(line.nodes)} stations{between} as the deck, with {options.up} up. Check it "
            "in the picture"
        )
    for k in kept if options.walkway_height is None else ():
        if model and line and line.twist(model, k, direction(options.up, "--up")) is not None:
            raised = lateral_shape(model, line, k, replace(options, walkway_height=USUAL_HEIGHT))
            change = _power(shapes[k]) / _power(raised) - 1
            if abs(change) > NOTICEABLE:
                notes.append(
                    f"{found[k].name} twists the deck: a walkway {USUAL_HEIGHT:g} m above its "
                    f"nodes would change the critical crowd by {change:+.0%}. Give --walkway-height"
                )
    for k in kept:
        lost = 1 - _power(shapes[k]) / _power(shapes[k], smooth=True)
        if lost > 1.5 * NOTICEABLE:
            notes.append(
                f"The stations are too few for {found[k].name}: its critical crowd comes out about "
                f"{lost:.0%} too high. Divide the deck more finely"
            )
    if model and (highest := found[-1].frequency or 0.0) < HIGHEST_VERTICAL:
        notes.append(
            f"The highest mode is at {highest:.3g} Hz. Make sure that no lateral mode up to "
            f"{HIGHEST_FREQUENCY:g} Hz and no vertical one up to {HIGHEST_VERTICAL:g} Hz is missing"
        )
    if options.width is None:
        notes.append("check and assess need the walkway's width: give --width, or add bridge.width")
        if model and line and not line.width and model.rotations is not None:
            notes.append("Without --width, a twist of the deck is missing from the vertical shapes")
    return notes


def _power(shape: DeckShape, smooth: bool = False) -> float:
    """`∫φ² ds` of the shape as exported: straight between its stations, or by a spline."""
    fine: Floats = np.union1d(
        shape.distance, np.linspace(shape.distance[0], shape.distance[-1], 2001)
    )
    curve = CubicSpline(shape.distance, shape.values / shape.peak)(fine) if smooth else None
    values = np.interp(fine, shape.distance, shape.values) if curve is None else curve * shape.peak
    return float(np.trapezoid(values**2, fine))
