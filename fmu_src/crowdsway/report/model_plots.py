"""Pictures of an FE model with its walking line, in which a mistake shows at a glance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from crowdsway.arrays import Floats
from crowdsway.importing.conversion import Conversion
from crowdsway.importing.deck.finding import DeckQuestionError
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.model import FeModel
from crowdsway.report.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from crowdsway.report.plots import draw_shapes

MOST_DRAWN = 30_000
ARROWS = 9
COLOURS = RED, BLUE, GREEN, ORANGE, PURPLE, "black", "#b5508c", "#1ba3a3"
TURN, TILT = np.radians([-40, 25])


def import_plot(found: Conversion, up: Floats) -> Figure:
    """The model in plan, elevation and perspective, above the kept modes' shapes."""
    assert found.model and found.line
    figure = Figure((9.5, 8.2), layout="constrained")
    views, shapes = figure.subfigures(2, squeeze=False, height_ratios=[5.6, 2.6])[:, 0]
    ports = found.case.ports
    lateral = np.broadcast_to(ports.directions, (len(ports.positions), 3))
    along = [np.interp(found.line.distance, ports.positions, part) for part in lateral.T]
    _views(views, found.model, up, [("Walking line", found.line)], np.transpose(along))
    draw_shapes(shapes, shapes.subplots(), found.case)
    return figure


def candidates_plot(question: DeckQuestionError) -> Figure:
    """The model with each line that may be its deck, under the option that picks it."""
    figure = Figure((9.5, 5.8), layout="constrained")
    lines = [(f"--deck {k}", one.line) for k, one in enumerate(question.candidates, 1)]
    _views(figure, question.model, question.up, lines, None)
    return figure


def _views(
    figure: Any,
    model: FeModel,
    up: Floats,
    lines: Sequence[tuple[str, DeckLine]],
    lateral: Floats | None,
) -> None:
    points = model.points[model.shown & np.isfinite(model.points[:, 0])]
    origin, axes, size = _upright(points, up, lines[0][1] if lines else None)
    grid = figure.subplot_mosaic(
        [["Plan"], ["Elevation"], ["Perspective"]], height_ratios=[1, 1, 1.9]
    )
    faces = np.concatenate([model.mesh.faces(), model.mesh.skin()[0]])
    sides = np.stack([faces, np.roll(faces, 1, axis=1)], axis=2).reshape(-1, 2)
    edges = np.concatenate([_some(model.mesh.lines()), _some(sides)])
    for name, view in grid.items():

        def seen(places: Floats, name: str = name) -> Floats:
            return _projected((places - origin) @ axes.T, name, size)

        view.add_collection(
            LineCollection(list(seen(model.points[edges])), colors=GREY, linewidths=0.4)
        )
        view.plot(
            *seen(_some(points)).T, ".", color=GREY, markersize=3 if len(points) < 600 else 0.7
        )
        for (label, line), colour in zip(lines, COLOURS, strict=False):
            view.plot(*seen(line.points).T, ".-", color=colour, linewidth=1.8, label=label)
        if lateral is not None and name != "Elevation":
            line = lines[0][1]
            at = np.searchsorted(line.distance, np.linspace(0, line.length, ARROWS)).clip(
                max=len(lateral) - 1
            )
            tails, tips = seen(line.points[at]), seen(line.points[at] + 0.05 * size * lateral[at])
            style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.003, "zorder": 3}
            view.quiver(*tails.T, *(tips - tails).T, color=BLUE, **style)
            view.plot(*tips.T, " ")
        view.set_title(name + ", m" * (name != "Perspective"))
        view.set_aspect("equal", adjustable="datalim")
        view.grid(False)
    grid["Perspective"].set_axis_off()
    if lateral is not None:
        grid["Plan"].plot([], [], ">-", color=BLUE, label="Lateral direction")
    if lines:
        figure.legend(*grid["Plan"].get_legend_handles_labels(), loc="outside upper right", ncols=4)


def _upright(points: Floats, up: Floats, line: DeckLine | None) -> tuple[Floats, Floats, float]:
    """An origin, axes with the bridge along the first, and the model's size."""
    level = points - points.mean(axis=0)
    level -= np.outer(level @ up, up)
    along = line.points[-1] - line.points[0] if line else np.linalg.eigh(level.T @ level)[1][:, -1]
    along = along - (along @ up) * up
    along = along / np.linalg.norm(along) if along.any() else np.roll(up, 1)
    start = line.points[0] if line else points[np.argmin(points @ along)]
    size = float(np.ptp(points, axis=0).max()) or 1.0
    return start - (start @ up) * up, np.array([along, np.cross(up, along), up]), size


def _projected(points: Floats, view: str, size: float) -> Floats:
    x, y, z = np.moveaxis(points, -1, 0)
    if view != "Perspective":
        return np.stack([x, y if view == "Plan" else z], axis=-1)
    right, deep = x * np.cos(TURN) + y * np.sin(TURN), y * np.cos(TURN) - x * np.sin(TURN)
    high = z * np.cos(TILT) + deep * np.sin(TILT)
    return np.stack([right, high], axis=-1) / (1 + deep / (3 * size))[..., None]


def _some(rows: Any) -> Any:
    return rows[:: 1 + len(rows) // MOST_DRAWN]
