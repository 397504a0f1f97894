"""The deck of a model: found, picked from the candidates, or named by the user."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from crowdsway.arrays import Floats, Mask
from crowdsway.case.fields import suggestion
from crowdsway.errors import InputError
from crowdsway.importing.deck.axis import band_axis, straight_axis
from crowdsway.importing.deck.choice import walking_levels
from crowdsway.importing.deck.cloud import Frame, walkable
from crowdsway.importing.deck.levels import SAME_LEVEL, SLICE, WIDEST_GAP, Level, find_levels
from crowdsway.importing.deck.line import DeckLine, line_through
from crowdsway.importing.deck.naming import listed_nodes, passes_through, through_points
from crowdsway.importing.deck.stations import centre_line
from crowdsway.importing.deck.twins import separate_sides
from crowdsway.importing.model import FeModel
from crowdsway.importing.options import ImportOptions, direction

LONGEST_DECK = 5000.0
MOST_CANDIDATES = 8
STAIRS, CORNER = 0.8, 0.6
"""The steepest slope that people climb, and the cosine of a turn too sharp to follow."""
LIVELY = 0.25
"""A node that moves this share of a mode's peak is part of the structure that sways."""


@dataclass(frozen=True)
class Candidate:
    """A line that may be the deck, with any reason not to take it unasked."""

    line: DeckLine
    floor: bool
    flaw: str | None

    def describe(self, model: FeModel, up: Floats) -> str:
        """In a phrase."""
        line = self.line
        kind = "a floor" if self.floor else "two lines" if line.width else "one line"
        size = (
            f" {line.width:.3g} m wide"
            if self.floor
            else f" {line.width:.3g} m apart" * bool(line.width)
        )
        middle = line.points[len(line.points) // 2]
        flaw = f"; {self.flaw}" if self.flaw else ""
        return (
            f"{kind}{size}, {line.length:.4g} m long, at a height of {middle @ up:.4g} m near the "
            f"middle (node {model.labels[line.nodes[len(line.nodes) // 2]] or 'unnumbered'}){flaw}"
        )


class DeckQuestionError(InputError):
    """The model does not show which line is the deck. It carries what is needed to draw it."""

    def __init__(self, model: FeModel, up: Floats, candidates: list[Candidate]) -> None:
        self.model, self.up, self.candidates = model, up, candidates
        lines = [f"  --deck {k}: {one.describe(model, up)}" for k, one in enumerate(candidates, 1)]
        others = "name it by --deck-points, --deck-set or --deck-nodes, and check --up"
        ask = (
            f"Pick one of these, or {others}:"
            if lines
            else f"No level line runs its length: {others}"
        )
        super().__init__("\n".join([f"cannot tell which nodes are the deck. {ask}", *lines]))


def find_deck(model: FeModel, options: ImportOptions, metres: float) -> DeckLine:
    """The line that people walk on. Raises `DeckQuestionError` rather than guess."""
    up = direction(options.up, "--up")
    extent = float(np.ptp(model.points[model.has_results], axis=0).max())
    if extent > LONGEST_DECK:
        raise InputError(f"the model is {extent:.4g} m across; check --length-unit")
    if options.deck_nodes:
        return line_through(model, listed_nodes(options.deck_nodes, model), up, not options.lateral)
    frame = Frame.of(model, up)
    likely, others = _candidates(
        model, frame, _among(model, options.deck_set), bool(options.deck_set)
    )
    if options.deck_points:
        points = _points(options) * metres
        through = [one for one in likely + others if passes_through(one.line, points, frame)]
        whole = [one for one in through if not one.flaw]
        if len([one for one in likely if any(one is other for other in whole)]) > 1:
            raise DeckQuestionError(model, up, (likely + others)[:MOST_CANDIDATES])
        return whole[0].line if whole else through_points(model, frame, points)
    if len(likely) == 1 and not likely[0].flaw and options.deck is None:
        return likely[0].line
    candidates = (likely + others)[:MOST_CANDIDATES]
    if options.deck is not None and 1 <= options.deck <= len(candidates):
        return candidates[options.deck - 1].line
    raise DeckQuestionError(model, up, candidates)


def _candidates(
    model: FeModel, frame: Frame, among: Mask, named: bool
) -> tuple[list[Candidate], list[Candidate]]:
    """Those that the rules leave, and the rest."""
    cloud = walkable(model, frame, among)
    if len(cloud.points) < 3 or np.ptp(cloud.points[:, :2], axis=0).max() < 3 * SLICE:
        return [], []
    plan = cloud.points[:, :2]
    for fit in (band_axis, straight_axis):  # A pylon beside a spine of few nodes can bend a curve.
        axis = fit(plan)
        if levels := find_levels(cloud, *axis.locate(plan)):
            break
    likely = walking_levels(levels, cloud.connected)
    at = frame.into(model.points[cloud.nodes])
    along = axis.locate(at[:, :2])[0]

    def candidate(level: Level) -> list[Candidate]:
        lift = at[:, 2] - level.at(along)
        inside = (along > level.along[0] - 1.5 * SLICE) & (along < level.along[-1] + 1.5 * SLICE)
        near = inside & (np.abs(lift) < SAME_LEVEL)
        nodes, lift = cloud.nodes[near], lift[near]
        if not (found := centre_line(model, frame, nodes, lift)):
            return []
        sides = separate_sides(model, found[0], nodes)
        twins = [
            one for side in sides if (one := centre_line(model, frame, nodes[side], lift[side]))
        ]
        apart = "it sways apart from the deck beside it, so import each in turn"
        if twins:
            both = Candidate(found[0], level.floor, "it is the mean of two sides that sway apart")
            return [
                *(Candidate(one, level.floor and one.width > 0, apart) for one, _ in twins),
                both,
            ]
        return [Candidate(found[0], level.floor, _flaw(model, frame, *found, whole=not named))]

    rest = [level for level in levels if not any(level is one for one in likely)]
    first, second = (
        [candidate(level) for level in each[:MOST_CANDIDATES]] for each in (likely, rest)
    )
    if not all(first):
        first, second = [], first + second
    return list(chain(*first)), list(chain(*second))


def _flaw(model: FeModel, frame: Frame, line: DeckLine, widths: Floats, whole: bool) -> str | None:
    if line.largest_gap > WIDEST_GAP * line.length:
        return f"it has a gap of {line.largest_gap:.3g} m"
    legs = np.diff(line.points, axis=0)
    if ((legs[1:] * legs[:-1]).sum(axis=1) < 0).any():
        return "it turns sharply"
    later = np.searchsorted(line.distance, line.distance + 2 * line.width + 4, "right") - 1
    if line.width and (line.left * line.left[later]).sum(axis=1).min() < CORNER:
        return "it cuts a sharp corner, and may come out short"
    narrow, wide = np.quantile(widths, [0.15, 0.8])
    if wide > 2 * narrow + 2 and wide > 6:
        return f"its width varies from {narrow:.2g} to {wide:.2g} m, as if --up were wrong"
    if not whole:
        return None
    placed = model.shown & np.isfinite(model.points[:, 0])
    if model.mesh.blocks:  # A node without results or elements only gives a beam its direction.
        placed &= model.has_results | np.isin(np.arange(placed.size), model.mesh.used())
    lively = placed & ((model.motion > LIVELY) | ~model.has_results)
    at = frame.into(model.points[lively])
    stations = frame.into(line.points)
    away, nearest = KDTree(stations[:, :2]).query(at[:, :2])
    clear = np.median(widths) / 2 + max(3.0, 0.05 * line.length * frame.scale, line.largest_gap)
    climb = np.abs(at[:, 2] - stations[nearest, 2])
    beside = (away > clear) & (climb < 0.5 + 0.12 * away)
    # Past an end, a single node may be a coarse span, and a steep line may be stairs.
    onward = (away > clear) & np.isin(nearest, [0, len(stations) - 1]) & (climb < STAIRS * away)
    if onward.any():
        more = away[onward].max() / frame.scale
        lacking = ", where nodes lack results" * (not model.has_results[lively][onward].all())
        return f"the structure goes on past its end for {more:.3g} m more{lacking}"
    if beside.sum() > 2:
        more = away[beside].max() / frame.scale
        return f"the structure goes on at about its level for {more:.3g} m more"
    return None


def _among(model: FeModel, name: str | None) -> Mask:
    if name is None:
        return model.shown
    if name.upper() not in model.sets:
        known = [known.lower() for known in model.sets]
        hint = suggestion(name, known)[:300] if known else "the files hold no groups or sets"
        raise InputError(f"--deck-set: there is no {name!r}; {hint}")
    return np.isin(np.arange(len(model.labels)), model.sets[name.upper()])


def _points(options: ImportOptions) -> Floats:
    sizes = {len(point) for point in options.deck_points}
    if len(options.deck_points) < 2 or sizes != {3} or not np.abs(options.deck_points).max() < 1e30:
        raise InputError("--deck-points: give two or more points of three coordinates each")
    return np.array(options.deck_points, dtype=np.float64)
