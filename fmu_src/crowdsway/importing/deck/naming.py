"""A deck that the user names, by its nodes or by a few points on it."""

import re
from bisect import bisect_left, bisect_right

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

from crowdsway import limits
from crowdsway.arrays import Floats, Integers
from crowdsway.errors import InputError
from crowdsway.importing.deck.axis import SAMPLES, Axis
from crowdsway.importing.deck.cloud import Frame
from crowdsway.importing.deck.levels import SAME_LEVEL, WIDEST_GAP
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.deck.stations import centre_line
from crowdsway.importing.model import FeModel

BESIDE = 2.5
"""m to either side of the points within which nodes belong to the deck."""


def listed_nodes(text: str, model: FeModel) -> Integers:
    """`1-41,50` names nodes in walking order. A range takes those of its numbers that exist."""
    usable = {model.labels[node]: node for node in np.flatnonzero(model.has_results).tolist()}
    digits = re.compile("[0-9]{1,18}")
    numbered = sorted(
        (int(label), node) for label, node in usable.items() if digits.fullmatch(label)
    )
    nodes: list[int] = []
    for item in filter(None, map(str.strip, text.split(","))):
        found = [usable[item]] if item in usable else []
        if not found and (ends := re.fullmatch("([0-9]{1,12})-([0-9]{1,12})", item)):
            first, last = int(ends[1]), int(ends[2])
            start = bisect_left(numbered, min(first, last), key=lambda pair: pair[0])
            end = bisect_right(numbered, max(first, last), key=lambda pair: pair[0])
            found = [node for _, node in numbered[start:end]][:: 1 if first <= last else -1]
        if not found:
            raise InputError(
                f"--deck-nodes: {item!r} names no node with coordinates and mode shapes"
            )
        nodes += found
        if len(nodes) > limits.STATIONS:
            raise InputError(f"--deck-nodes: more than the limit of {limits.STATIONS}")
    return np.array(nodes, np.int64)


def passes_through(line: DeckLine, points: Floats, frame: Frame) -> bool:
    """Whether all the points are on a line's walkway."""
    fine = np.linspace(0, line.length, 4 * SAMPLES)
    stations = frame.into(np.transpose([np.interp(fine, line.distance, x) for x in line.points.T]))
    at = frame.into(points)
    away, nearest = KDTree(stations[:, :2]).query(at[:, :2])
    level = np.abs(at[:, 2] - stations[nearest, 2]) <= SAME_LEVEL
    return bool(np.all(level & (away <= line.width * frame.scale / 2 + 1)))


def through_points(model: FeModel, frame: Frame, points: Floats) -> DeckLine:
    """The nodes along the points, from the first to the last: by straight legs or by a curve."""
    given, nodes = frame.into(points), np.flatnonzero(model.has_results & model.shown)
    chords = np.append(0, np.cumsum(np.linalg.norm(np.diff(given[:, :2], axis=0), axis=1)))
    if np.diff(chords).min() < 1e-3 * chords[-1] + 1e-9:
        raise InputError("--deck-points: two of them are at the same place in plan")
    at, lines = frame.into(model.points[nodes]), []
    for degree in {1, min(3, len(given) - 1)}:
        curve = make_interp_spline(chords, given, degree)(np.linspace(0, chords[-1], SAMPLES))
        axis = Axis(curve[:, :2])
        along, across = axis.locate(at[:, :2])
        lift = at[:, 2] - np.interp(along, axis.along, curve[:, 2])
        inside = (along > -SAME_LEVEL) & (along < axis.along[-1] + SAME_LEVEL)
        near = inside & (np.abs(across) < BESIDE) & (np.abs(lift) < SAME_LEVEL)
        if found := centre_line(model, frame, nodes[near], lift[near]):
            line = found[0]
            gap = max(line.largest_gap, axis.along[-1] / frame.scale - line.length)
            lines.append((gap / line.length, gap, line))
    if not lines:
        raise InputError(
            "--deck-points: no line of nodes runs through them; are they in the model's unit?"
        )
    share, gap, line = min(lines, key=lambda one: one[0])
    if share > WIDEST_GAP or gap > 5 * np.median(np.diff(line.distance)) + 0.03 * line.length:
        raise InputError(
            f"--deck-points: the nodes along them leave a gap of {gap:.3g} m. Give more points, "
            "from one end of the deck to the other"
        )
    return line
