"""From the nodes of one level to a line of stations down its middle."""

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats, Integers, Mask
from crowdsway.importing.deck.axis import centred_axis
from crowdsway.importing.deck.cloud import STILL, Frame
from crowdsway.importing.deck.line import DeckLine, interpolating, measured, picking, unit
from crowdsway.importing.model import FeModel

NARROW = 0.3
"""m. A level narrower than this is one line of nodes."""
SMOOTH_UP_TO = 10.0
"""Hz. Higher modes may be local ones, in which a lone node does move on its own."""
OFF_LEVEL = 0.15
"""m. Among nodes this close to the level, the highest is taken."""


def centre_line(
    model: FeModel, frame: Frame, nodes: Integers, lift: Floats
) -> tuple[DeckLine, Floats] | None:
    """The line, and the level's widths along it. `lift` is each node's height over the level.

    The stations are the nodes nearest the middle. Where there are only two girders, a station lies
    between them and takes the mean of their motions.
    """
    at = frame.into(model.points[nodes])
    if len(nodes) < 3 or np.ptp(at[:, :2], axis=0).max() < 1:
        return None
    axis, widths = centred_axis(at[:, :2])
    along, across = axis.locate(at[:, :2])
    ends = frame.out_of(at[[along.argmin(), along.argmax()]] * [1, 1, 0])
    forward = ends[1] - ends[0]
    sign = 1 if forward[np.argmax(np.abs(forward).round(3))] > 0 else -1
    along, across, width = sign * along, sign * across, float(np.median(widths))
    penalty = 3 * np.maximum(0, np.abs(lift) - OFF_LEVEL) - 0.5 * lift
    count, everyone = len(model.labels), np.ones(len(nodes), bool)

    def string(target: float, among: Mask = everyone) -> Integers:
        found = _nearest(model, nodes, along, np.abs(across - target) + penalty, among)
        motion = model.translations[:, nodes[found]][model.frequencies < SMOOTH_UP_TO]
        shares = model.motion[nodes[found]]
        strays = [] if model.mesh.blocks else _past_a_support(along[found], motion, shares)
        return np.delete(found, [*_intruders(along[found], motion), *strays])

    chosen = string(0.0)
    centre = picking(nodes[chosen], count)
    if width > NARROW and np.median(np.abs(across[chosen])) > 0.05 * width:
        sides = (string(0.0, side * across > 0.05 * width) for side in (1, -1))
        left, right = sorted(sides, key=len)[::-1]
        if _covers(along[left], along[chosen]):
            chosen, centre = left, picking(nodes[left], count)
            if _covers(along[right], along[left]):
                centre = (
                    centre + interpolating(along[left], along[right], nodes[right], count)
                ) / 2
    if chosen.size < 3:
        return None
    stations, up = along[chosen], frame.axes[2]
    points = centre @ model.points
    smooth = sign * np.column_stack([axis.tangent(sign * stations), np.zeros(chosen.size)])
    smooth_left = np.cross(up, smooth @ frame.axes)
    distance, left_of = measured(points, up)
    if width > NARROW and _zigzags(unit(left_of), smooth_left):
        level = (at[:, 2] - lift)[chosen]
        points = frame.out_of(np.column_stack([axis.place(sign * stations), level]))
        distance, left_of = measured(points, up)[0], smooth_left
    rise = None
    if width > NARROW:
        edges = [string(side * width / 2, side * across > 0.25 * width) for side in (1, -1)]
        if all(_covers(along[edge], stations, 0.3) for edge in edges):
            one, other = (interpolating(stations, along[e], nodes[e], count) for e in edges)
            apart = ((one - other) @ model.points * unit(left_of)).sum(axis=1)
            rise = (one - other).multiply(1 / np.maximum(apart, 1e-9)[:, None]).tocsr()
    size = width / frame.scale if width > NARROW else 0.0
    return DeckLine(nodes[chosen], points, distance, unit(left_of), centre, rise, size), widths


def _nearest(model: FeModel, nodes: Integers, along: Floats, cost: Floats, among: Mask) -> Integers:
    """In order, the places in `nodes` of those that no other within 45° beats in cost."""
    order = np.flatnonzero(among)[np.argsort(along[among], kind="stable")]
    if not order.size:
        return order
    s, c = along[order], cost[order]
    best = np.minimum(
        np.minimum.accumulate(c - s) + s, np.minimum.accumulate((c + s)[::-1])[::-1] - s
    )
    order = order[c <= best + 1e-6]
    closest = max(np.ptp(along) / (limits.STATIONS / 2), 1e-3)
    groups = np.split(order, np.flatnonzero(np.diff(along[order]) > closest) + 1)
    if len(groups) < 3 and order.size > 100:  # Finer than we can keep.
        groups = np.split(order, np.flatnonzero(np.diff(along[order] // closest)) + 1)
    # Of nodes at one place, a spring's anchor or a damper's mass does not move with its neighbours.
    picks = [group[0] for group in groups]
    for k, group in enumerate(groups):
        if group.size > 1 and len(groups) > 1:
            beside = [picks[j] for j in (k - 1, k + 1) if 0 <= j < len(groups)]
            expected = model.translations[:, nodes[beside]].mean(axis=1, keepdims=True)
            misses = np.square(model.translations[:, nodes[group]] - expected).sum(axis=(0, 2))
            picks[k] = group[np.argmin(misses)]
    return np.array(picks)


def _intruders(along: Floats, motion: Floats) -> Integers:
    """Lone nodes that do not move with a smooth line, as where a pylon passes through the deck."""
    k = np.arange(2, along.size - 2)

    def miss(at: Integers, before: Integers, after: Integers) -> Floats:
        share = ((along[at] - along[before]) / (along[after] - along[before]))[:, None]
        between = (1 - share) * motion[:, before] + share * motion[:, after]
        return np.linalg.norm(motion[:, at] - between, axis=2)

    own, peaks = miss(k, k - 1, k + 1), np.linalg.norm(motion, axis=2).max(axis=1, initial=0)
    beside = np.maximum(miss(k - 1, k - 2, k + 1), miss(k + 1, k - 1, k + 2))
    matters = peaks[:, None] > 0.05 * peaks.max(initial=0)
    return k[(matters & (own > 0.2 * peaks[:, None]) & (own > 6 * beside)).any(axis=0)]


def _past_a_support(along: Floats, motion: Floats, shares: Floats) -> list[int]:
    """End nodes beyond the last support that belong to something else, such as a pylon.

    An overhang turns with the deck, and an approach span ends on a support. A node at which a
    mode peaks is kept whatever it is, so that no sway is lost. `shares` are of those peaks.
    """
    found = []
    for end, support, inner in ((0, 1, 2), (-1, -2, -3)) if along.size > 5 else ():
        turned = motion[:, inner] * (along[end] - along[support]) / (along[inner] - along[support])
        apart = np.linalg.norm(motion[:, end] - turned) > 0.7 * np.linalg.norm(turned)
        if apart and max(STILL, 10 * shares[support]) < shares[end] < 0.9:
            found.append(end)
    return found


def _covers(some: Floats, others: Floats, share: float = 0.6) -> bool:
    """Whether a string of nodes is about as long and as dense as another."""
    return some.size >= max(3, share * others.size) and bool(np.ptp(some) > 0.95 * np.ptp(others))


def _zigzags(left: Floats, smooth_left: Floats) -> bool:
    angles = np.arccos((left * smooth_left).sum(axis=1).clip(-1, 1))
    return bool(np.quantile(angles, 0.8) > 0.02 or angles.max() > 0.35)
