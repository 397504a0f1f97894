"""Where a crowd may stand: the spans and lobes of a mode, and every run of them."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from crowdsway.arrays import Floats

STILL = 0.01
"""Deck that moves less than this share of a mode's peak counts as still."""
TAIL_LEVELS = (1e-9, 1e-3, 0.02, 0.05, 0.1, 0.2, 0.25)
LONG_TAIL = 0.6
"""A lobe's tail below a level is cut off if it is longer than this times √level of the rest.

That is about twice the tail of a clamped span, so an ordinary half wave is never cut.
"""
MOST_CUTS = 41
CLOSEST_CUTS = 0.5
"""m."""


def with_zeros(stations: Floats, shape: Floats) -> Floats:
    """The stations and the points between them at which the shape changes sign."""
    at = np.flatnonzero(shape[:-1] * shape[1:] < 0)
    zeros = stations[at] + np.diff(stations)[at] * shape[at] / (shape[at] - shape[at + 1])
    return np.union1d(stations, zeros)


def lobe_ends(stations: Floats, shape: Floats) -> list[tuple[float, float]]:
    """Each end of a lobe, with the lobe's peak. The stations must hold the shape's zeros.

    A lobe ends where the shape changes sign, dips to under half (as over a flexible pier), or
    trails off into deck that hardly moves.
    """
    size = np.abs(shape)
    ends: list[tuple[float, float]] = []
    for first, last in pairwise([0, *_dips(size), size.size - 1]):
        x, y = stations[first : last + 1], size[first : last + 1]
        peak, left, right = float(y.max()), float(x[0]), float(x[-1])
        ends += [(left, peak), (right, peak)]
        for level in TAIL_LEVELS if peak else ():
            start, end = (
                _first_above(x, y, level * peak),
                _first_above(x[::-1], y[::-1], level * peak),
            )
            long = LONG_TAIL * np.sqrt(level) * (end - start)
            if start - left > long:
                ends.append((left := start, peak))
            if right - end > long:
                ends.append((right := end, peak))
    return ends


def runs_between(ends: Sequence[tuple[float, float]], stretch: tuple[float, float]) -> Floats:
    """Every stretch from one end of a lobe to another, as rows, the shortest first.

    The last is the whole `stretch`. Where ends are too close or too many, those of the liveliest
    lobes are kept.
    """
    at, weight = np.reshape(ends, (-1, 2)).T
    votes = (np.abs(at[:, None] - at) < CLOSEST_CUTS) @ weight + weight
    cuts = list(stretch)
    for position in at[np.argsort(-votes, kind="stable")].round(6).tolist():
        if len(cuts) < MOST_CUTS and min(abs(position - cut) for cut in cuts) >= CLOSEST_CUTS:
            cuts.append(position)
    return np.array(
        sorted(combinations(sorted(cuts), 2), key=lambda run: round(run[1] - run[0], 6))
    )


def _dips(size: Floats) -> list[int]:
    """A single hump has none, and then need not wait half a second for SciPy's import."""
    slopes = np.sign(np.diff(size))
    if not (np.diff(slopes[slopes != 0]) > 0).any():
        return []
    from scipy.signal import find_peaks

    dips, about = find_peaks(-size, prominence=STILL * size.max())
    return dips[about["prominences"] >= size[dips]].tolist()


def _first_above(x: Floats, y: Floats, level: float) -> float:
    index = int(np.argmax(y > level))
    return float(
        np.interp(level, y[index - 1 : index + 1], x[index - 1 : index + 1]) if index else x[0]
    )
