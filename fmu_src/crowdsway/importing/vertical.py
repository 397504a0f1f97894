"""A mode's vertical motion along the walkway, and the modes that are kept for it."""

import math
from collections.abc import Sequence

import numpy as np

from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.export import FeMode
from crowdsway.importing.model import FeModel
from crowdsway.importing.options import ImportOptions, direction
from crowdsway.importing.selection import LEAST_LATERAL_SHARE, RIGID_BODY_FREQUENCY
from crowdsway.importing.shapes import DeckShape

HIGHEST_VERTICAL = 5.0


def vertical_shape(model: FeModel, line: DeckLine, mode: int, options: ImportOptions) -> DeckShape:
    """Along the edge that moves more. The width is `options.width`, or else the deck's own."""
    up, motion = direction(options.up, "--up"), line.motion(model, mode)
    middle, twist = motion @ up, line.twist(model, mode, up)
    rise = 0.0 if twist is None else twist * (options.width or line.width) / 2
    edges = np.array([middle + rise, middle - rise])
    squares = np.trapezoid(edges**2, line.distance)
    level = np.trapezoid((motion**2).sum(axis=1) - middle**2, line.distance)
    whole = squares.max() + max(level, 0.0)
    share = float(squares.max() / whole) if 0 < whole < math.inf else 0.0
    # Whoever names the vertical as lateral has it there already.
    if options.lateral and abs(direction(options.lateral, "--lateral") @ up) > 0.5:
        share = 0.0
    return DeckShape(line.distance, edges[squares.argmax()], None, share)


def vertical_modes(
    modes: Sequence[FeMode], shapes: Sequence[DeckShape], named: Sequence[int]
) -> list[int]:
    """Those that move the walkway up and down: of the `named`, else up to 5 Hz, else the lowest."""
    hertz = [mode.frequency or 0.0 for mode in modes]
    moving = [
        k
        for k in named or range(len(modes))
        if shapes[k].share >= LEAST_LATERAL_SHARE / 2 and hertz[k] > RIGID_BODY_FREQUENCY
    ]
    return moving if named else [k for k in moving if hertz[k] <= HIGHEST_VERTICAL] or moving[:1]
