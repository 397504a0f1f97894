"""Mode shapes along the deck. Every part of the program sees the same piecewise straight shapes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.bridge import SHAPE_KEYS
from crowdsway.case.fields import Section
from crowdsway.case.shapes import Shape

if TYPE_CHECKING:
    from crowdsway.case.schema import Case

CELLS_A_HALF_WAVE = 32
FEWEST_WATCHED = 97
FEWEST_CELLS = 96
"""Straight pieces lose `(π/cells)²/6` of a half sine's mean square: 0.02 % here, 0.16 % at 32."""


def shapes_at(case: Case, positions: Floats) -> Floats:
    """The shapes' values, with shape (modes, positions)."""
    rows = [_evaluate(mode.felt, positions, case.bridge.span) for mode in case.bridge.modes]
    return np.reshape(rows, (len(rows), positions.size))


def stations_in(case: Case, stretch: tuple[float, float]) -> Floats:
    """Points from end to end of a stretch between which every mode shape is straight."""
    shapes = [mode.felt for mode in case.bridge.modes]
    points = [np.array(shape.positions) for shape in shapes]
    if waves := max((shape.half_waves or 0 for shape in shapes), default=0):
        cells = max(FEWEST_CELLS, CELLS_A_HALF_WAVE * waves)
        points.append(np.linspace(0, case.bridge.span, cells + 1))
    return within(np.concatenate([np.zeros(0), *points]), stretch)


def within(points: Floats, stretch: tuple[float, float]) -> Floats:
    """A stretch's ends and the distinct points between them, in order."""
    first, last = stretch
    gap = 1e-9 * (last - first)
    inner = np.unique(points[(points > first + gap) & (points < last - gap)])
    return np.concatenate([[first], inner[np.diff(inner, prepend=first) > gap], [last]])


@dataclass(frozen=True)
class Shapes:
    """A case's shapes on a stretch, as the key to what depends on nothing else."""

    shapes: tuple[Shape, ...]
    span: float
    stretch: tuple[float, float]
    case: Case = field(compare=False)

    @classmethod
    def of(cls, case: Case, stretch: tuple[float, float]) -> Shapes:
        """The key of a case."""
        shapes = tuple(mode.felt for mode in case.bridge.modes)
        return cls(shapes, case.bridge.span, (stretch[0], stretch[1]), case)


def shape_products(case: Case, stretch: tuple[float, float]) -> Floats:
    """The mean of `φ_j φ_k` over a stretch, with shape (modes, modes)."""
    return _products(Shapes.of(case, stretch)).copy()


@lru_cache(maxsize=64)
def _products(key: Shapes) -> Floats:
    stations = stations_in(key.case, key.stretch)
    return mean_products(stations, shapes_at(key.case, stations))


def mean_products(stations: Floats, shapes: Floats) -> Floats:
    """The same for any rows of values that are straight between the stations."""
    weight = np.diff(stations) / (stations[-1] - stations[0])
    middle, rise = (shapes[:, 1:] + shapes[:, :-1]) / 2, np.diff(shapes)
    return (middle * weight) @ middle.T + (rise * weight) @ rise.T / 12


def mean_square_shapes(case: Case, stretch: tuple[float, float]) -> Floats:
    """The mean of `φ²` over a stretch, for each mode."""
    return np.diag(shape_products(case, stretch))


def watched_shapes(case: Case) -> Floats:
    """The shapes at enough points to catch the deck's largest motion: (modes, points)."""
    shapes = shapes_at(case, stations_in(case, (0.0, case.bridge.span)))
    sizes = np.abs(shapes) / np.abs(shapes).max(axis=1, keepdims=True)
    # The points are spread by how much the shapes change, so still deck takes none of them.
    change = np.cumsum(np.abs(np.diff(sizes, prepend=sizes[:, :1])).sum(axis=0))
    count = max(FEWEST_WATCHED, 8 * len(shapes))
    spread = np.searchsorted(change, np.linspace(0, change[-1], count))
    chosen = np.arange(change.size) if change.size <= count else spread
    return shapes[:, np.union1d(chosen, sizes.argmax(axis=1))]


def node_positions(case: Case) -> Floats:
    """Where the FE model's deck nodes are."""
    if case.ports.count:
        return np.linspace(0, case.bridge.span, case.ports.count)
    return np.array(case.ports.positions, dtype=np.float64)


def normalised(case: Case) -> Case:
    """The same bridge with every shape's peak at +1, so that modal motion is deck motion.

    The case must be `toward` one direction.
    """
    if all(mode.felt.peak == 1 for mode in case.bridge.modes):
        return case
    modes = case.to_dict()["bridge"]["modes"]
    for data, mode in zip(modes, case.bridge.modes, strict=True):
        if mode.felt.values:
            for key in data.keys() & SHAPE_KEYS.values():
                data[key]["values"] = [value / mode.felt.peak for value in mode.felt.values]
            data["modal_mass"] /= mode.felt.peak**2
    return case.varied(bridge={"modes": modes})


def with_only(case: Case, indices: Sequence[int]) -> Case:
    """The same case with only some of its modes."""
    if list(indices) == list(range(len(case.bridge.modes))):
        return case
    return with_parts(case, modes=tuple(case.bridge.modes[index] for index in indices))


def with_parts(case: Case, **parts: tuple[Section, ...]) -> Case:
    """The case with other `modes`, `dampers` or `dashpots`, which the caller knows to be valid."""
    return case.model_copy(update={"bridge": case.bridge.model_copy(update=parts)})


def _evaluate(shape: Shape, positions: Floats, span: float) -> Floats:
    if shape.half_waves is None:
        return np.interp(positions, shape.positions, shape.values)
    if shape.half_waves == 0:
        return np.ones_like(positions)
    # Rounded, so that the last bit of a platform's sine does not reach the FMU.
    return np.round(np.sin(np.pi * shape.half_waves * positions / span), 12).astype(np.float64) + 0
