"""Finding the line of nodes that people walk on, and the lateral direction along it."""

import re
from dataclasses import dataclass

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats, Integers
from crowdsway.errors import InputError
from crowdsway.importing.export import Vector

AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}
SHARPEST_BEND = np.cos(np.radians(35))
LONGEST_CHAIN = 5000


@dataclass(frozen=True)
class DeckLine:
    """Nodes in walking order, their distance along the deck, and their lateral unit vectors."""

    nodes: list[str]
    distance: Floats
    lateral: Floats


def deck_line(
    nodes: dict[str, Vector], listed: str | None, up: str, lateral: str | None
) -> DeckLine:
    """The deck from `listed` nodes, or found from the geometry; lateral is level and across it."""
    vertical = _direction(up, "--up")
    labels = _listed(listed, nodes) if listed else _find(nodes, vertical)
    points = np.array([nodes[label] for label in labels])
    gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if len(labels) < 2 or gaps.min() <= 1e-6 * gaps.sum():
        raise InputError("--deck-nodes: needs two or more nodes, no two of them at the same point")
    legs = np.diff(points, axis=0)
    if (
        back := np.flatnonzero((legs[1:] * legs[:-1]).sum(axis=1) < -0.5 * gaps[1:] * gaps[:-1])
    ).size:
        raise InputError(
            f"--deck-nodes: the line turns back at node {labels[back[0] + 1]}; list them in "
            "walking order"
        )
    distance = np.concatenate([[0.0], np.cumsum(gaps)])
    if lateral:
        return DeckLine(
            labels, distance, np.tile(_direction(lateral, "--lateral"), (len(labels), 1))
        )
    across = np.cross(
        vertical, np.gradient(points, distance, axis=0, edge_order=2 if len(labels) > 2 else 1)
    )
    size = np.linalg.norm(across, axis=1, keepdims=True)
    if size.min() < 0.5:
        raise InputError(
            f"the deck line climbs steeply along {up}; give --up, --deck-nodes or --lateral"
        )
    return DeckLine(labels, distance, across / size)


def _direction(text: str, option: str) -> Floats:
    try:
        vector = np.array(AXES.get(text.lower()) or text.split(","), dtype=np.float64)
    except ValueError:
        vector = np.zeros(0)
    if vector.size != 3 or not 1e-30 < np.abs(vector).max() < 1e30:
        raise InputError(f"{option}: must be x, y, z or three numbers such as 0,1,0; got {text!r}")
    return vector / np.linalg.norm(vector)


def _listed(text: str, nodes: dict[str, Vector]) -> list[str]:
    """`1-41,50` names nodes in walking order. A range takes those of its numbers that exist."""
    labels, numbers = [], sorted(int(label) for label in nodes if label.isdecimal())
    for item in filter(None, map(str.strip, text.split(","))):
        found = [item] if item in nodes else []
        if not found and (ends := re.fullmatch("([0-9]{1,12})-([0-9]{1,12})", item)):
            first, last = int(ends[1]), int(ends[2])
            inside = [str(n) for n in numbers if min(first, last) <= n <= max(first, last)]
            found = [label for label in inside if label in nodes][:: 1 if first <= last else -1]
        if not found:
            raise InputError(
                f"--deck-nodes: {item!r} names no node with coordinates and mode shapes"
            )
        labels += found
        if len(labels) > limits.STATIONS:
            raise InputError(f"--deck-nodes: more than the limit of {limits.STATIONS}")
    return labels


def _find(nodes: dict[str, Vector], up: Floats) -> list[str]:
    labels, points = list(nodes), np.array(list(nodes.values()))
    height = points @ up
    plan = points - height[:, None] * up
    grain = 1e-4 * np.ptp(plan, axis=0).max()
    for method in (_spine, _straight_line) if grain > 1e-30 else ():
        found = method(plan - plan.mean(axis=0), height, grain)
        if found.size >= 3:
            forward = points[found[-1]] - points[found[0]]
            return [
                labels[k] for k in found[:: 1 if forward[np.argmax(np.abs(forward))] > 0 else -1]
            ]
    raise InputError(
        "cannot tell which nodes are the deck; list them in walking order with --deck-nodes"
    )


def _spine(plan: Floats, height: Floats, grain: float) -> Integers:
    """A beam model, straight or curved: its top nodes, if they make one smooth line."""
    from_top = np.argsort(-height, kind="stable")
    left = from_top[np.unique(np.round(plan[from_top] / grain), axis=0, return_index=True)[1]]
    if not 3 <= left.size <= LONGEST_CHAIN:
        return left[:0]
    chain = [left[np.argmax(np.linalg.norm(plan[left], axis=1))]]
    while (left := left[left != chain[-1]]).size:
        chain.append(left[np.argmin(np.linalg.norm(plan[left] - plan[chain[-1]], axis=1))])
    legs = np.diff(np.column_stack([plan[chain], height[chain]]), axis=0)
    legs /= np.linalg.norm(legs, axis=1, keepdims=True)
    return np.array(chain) if (legs[1:] * legs[:-1]).sum(axis=1).min() > SHARPEST_BEND else left


def _straight_line(plan: Floats, height: Floats, grain: float) -> Integers:
    """A straight level deck of shells or solids: the top full-length row nearest the middle.

    Rows far apart in height, as in a truss, leave it open which one carries the walkway.
    """
    longest_axis = np.eye(3)[np.argmax(np.ptp(plan, axis=0))]
    for axis in (longest_axis, np.linalg.eigh(plan.T @ plan)[1][:, -1]):
        along = plan @ axis
        across = plan - along[:, None] * axis
        keys = np.round(np.column_stack([height, across]) / grain)
        rows, row_of, sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
        members = np.split(np.argsort(row_of.ravel(), kind="stable"), np.cumsum(sizes)[:-1])
        full = [
            k
            for k, row in enumerate(members)
            if row.size > 4 and np.ptp(along[row]) > 0.8 * np.ptp(along)
        ]
        if full and np.ptp(rows[full, 0]) * grain < 0.02 * np.ptp(along):
            row = members[min(full, key=lambda k: (-rows[k, 0], np.linalg.norm(rows[k, 1:])))]
            return row[np.unique(np.round(along[row] / grain), return_index=True)[1]]
    return np.zeros(0, np.int64)
