"""The deck of a model: found, picked from the candidates, or named by the user."""

from dataclasses import dataclass, replace

import numpy as np

from crowdsway.arrays import Floats, Mask
from crowdsway.case.fields import suggestion
from crowdsway.errors import InputError
from crowdsway.importing.deck.axis import Axis, band_axis, straight_axis
from crowdsway.importing.deck.choice import walking_levels
from crowdsway.importing.deck.cloud import Cloud, Frame, walkable
from crowdsway.importing.deck.edges import NARROW, Edges, find_edges
from crowdsway.importing.deck.flaws import flaw_in, flaw_of, goes_on, uneven_edges
from crowdsway.importing.deck.floor import floor_at
from crowdsway.importing.deck.levels import SLICE, Level, find_levels
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.deck.naming import (
    listed_nodes,
    passes_through,
    through_nodes,
    through_points,
)
from crowdsway.importing.deck.routes import Network, edges_along, is_followed_by, length_of
from crowdsway.importing.deck.twins import separate_sides
from crowdsway.importing.deck.walkway import Parapets, forwards, walkway_on
from crowdsway.importing.model import FeModel
from crowdsway.importing.options import ImportOptions, direction

LONGEST_DECK = 5000.0
MOST_CANDIDATES = 8


@dataclass(frozen=True)
class Candidate:
    """A walkway that may be the one, on a deck whose nodes are `width` m across.

    A `flaw` is a reason not to take it unasked. It may be `sound` all the same, as one of several.
    """

    line: DeckLine
    width: float
    floor: bool
    flaw: str | None
    sound: bool

    def chosen(self) -> DeckLine:
        """Its line, which carries any flaw into the case as a caveat."""
        caveat = self.flaw and f"This deck was chosen although {self.flaw}"
        return replace(self.line, caveat=self.line.caveat or caveat)

    def describe(self, model: FeModel, up: Floats) -> str:
        """In a phrase."""
        line = self.line
        kind = "a floor" if self.floor else "two lines" if self.width else "one line"
        size = f" {self.width:.3g} m {'wide' if self.floor else 'apart'}" * bool(self.width)
        first, middle, last = (
            model.labels[node] or "unnumbered" for node in line.nodes[[0, line.nodes.size // 2, -1]]
        )
        flaw = f"; {self.flaw}" if self.flaw else ""
        return (
            f"{kind}{size}, {line.length:.4g} m long from node {first} to {last}, at a height of "
            f"{line.points[len(line.points) // 2] @ up:.4g} m near the middle (node {middle}){flaw}"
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
    """The walkway. Raises `DeckQuestionError` rather than guess."""
    up = direction(options.up, "--up")
    extent = float(np.ptp(model.points[model.has_results], axis=0).max())
    if extent > LONGEST_DECK:
        raise InputError(f"the model is {extent:.4g} m across; check --length-unit")
    frame, parapets = Frame.of(model, up), Parapets(options.width, options.walkway_offset)
    if options.deck_nodes:
        return through_nodes(model, frame, listed_nodes(options.deck_nodes, model), options)
    cloud = walkable(model, frame, _among(model, options.deck_set))
    likely, others = _Search(model, frame, cloud, parapets, bool(options.deck_set)).candidates()
    candidates = (likely + others)[:MOST_CANDIDATES]
    if options.deck_points:
        points = _points(options) * metres
        whole = [
            one
            for one in likely + others
            if one.sound
            and passes_through(one.line, points, frame, one.width * frame.scale / 2 + 1)
        ]
        if len([one for one in likely if any(one is other for other in whole)]) > 1:
            raise DeckQuestionError(model, up, candidates)
        return whole[0].chosen() if whole else through_points(model, frame, cloud, points, parapets)
    if len(likely) == 1 and not likely[0].flaw and options.deck is None:
        return likely[0].line
    if options.deck is not None and 1 <= options.deck <= len(candidates):
        return candidates[options.deck - 1].chosen()
    raise DeckQuestionError(model, up, candidates)


@dataclass(frozen=True)
class _Search:
    """With `named`, the cloud is only the part of the model that the user calls the deck."""

    model: FeModel
    frame: Frame
    cloud: Cloud
    parapets: Parapets
    named: bool

    @property
    def _width(self) -> float | None:
        return self.parapets.width and self.parapets.width * self.frame.scale

    def candidates(self) -> tuple[list[Candidate], list[Candidate]]:
        """Those that the rules leave, and the rest."""
        plan = self.cloud.points[:, :2]
        if len(plan) < 3 or np.ptp(plan, axis=0).max() < 3 * SLICE:
            return [], []
        band = band_axis(plan)
        network = Network(self.cloud)
        paths = [self.cloud.at[path] for path in network.routes()]
        winds = len(paths) == 1 and not is_followed_by(paths[0], band)
        routes = self._routes(network, paths) if winds or len(paths) > 1 else []
        if len(routes) > 1:
            return [_as_a_route(one) for one in routes], []
        # A pylon beside a spine of few nodes can bend a curve.
        axis, levels = band, find_levels(self.cloud, *band.locate(plan))
        if not levels:
            axis = straight_axis(plan)
            levels = find_levels(self.cloud, *axis.locate(plan))
        likely, others = self._on_levels(levels, axis)
        plain = likely[0].line.length if len(likely) == 1 and likely[0].sound else 0.0
        if winds and routes and routes[0].sound and routes[0].line.length > 1.2 * plain:
            unsure = "it winds over itself, and without elements we cannot be sure of its ends"
            return [replace(routes[0], flaw=None if self.cloud.connected else unsure)], []
        around = 1.2 * self.frame.scale * (plain + max((one.width for one in likely), default=0))
        if (
            winds
            and self.cloud.connected
            and any(one.width for one in likely)
            and length_of(paths[0]) > around
        ):
            flaw = "it is only a part of a deck that doubles back; give --deck-nodes and --width"
            likely = [replace(one, flaw=flaw, sound=False) for one in likely]
        return likely, others + routes if plain or not winds else routes + others

    def _routes(self, network: Network, paths: list[Floats]) -> list[Candidate]:
        """Those of a deck that forks, or that winds over itself."""
        found = [
            one
            for path in paths
            if (one := edges_along(self.model, network, path, self._width, False))
            and one.axis.along[-1] > 0.85 * length_of(path) - 2 * one.usual_width
        ]
        # A guy that leads away from a floor is no way to walk.
        floors = [one for one in found if np.quantile(one.widths(), 0.05) > NARROW]
        if any(one.usual_width > NARROW for one in found):
            found = floors
        # Nor is a way to another corner of the same slab.
        found = [one for one in found if one.axis.along[-1] > 3 * one.usual_width]
        shared = [[np.isin(a.floor.nodes, b.floor.nodes).mean() for b in found] for a in found]
        found = [one for k, one in enumerate(found) if max(shared[k][:k], default=0) < 0.93]
        return [self._candidate(one, one.usual_width > NARROW) for one in found]

    def _on_levels(
        self, levels: list[Level], axis: Axis
    ) -> tuple[list[Candidate], list[Candidate]]:
        model, cloud, floors = self.model, self.cloud, []
        along, across = axis.locate(cloud.at)
        for level in levels[: 3 * MOST_CANDIDATES]:
            inside = np.abs(along - along.clip(*level.along[[0, -1]])) < 1.5 * SLICE
            lift = np.where(inside | ~cloud.loose, level.lift(along, cloud.at[:, 2]), np.inf)
            edges = None
            if rough := floor_at(model, cloud, along, across, lift, self._width):
                # The model's axis may curl at the ends, where the level's own does not.
                edges = find_edges(rough, axis)
                places = edges.axis.locate(cloud.at)
                if np.ptp(np.abs(places[1]) - np.abs(across)) > NARROW:
                    edges = find_edges(
                        floor_at(model, cloud, *places, lift, self._width) or rough, edges.axis
                    )
                own = axis.locate(edges.at(np.array([0.0, 1.0]), edges.floor.at).reshape(-1, 3))[0]
                level = level.between(own.min(), own.max())
                level = replace(level, width=max(level.width, edges.usual_width * level.floor))
            floors.append((level, edges))
        chosen = {*map(id, walking_levels([level for level, _ in floors], cloud))}
        trusted = all(edges for level, edges in floors if id(level) in chosen)
        floors.sort(key=lambda one: id(one[0]) not in chosen)
        found: dict[bool, list[Candidate]] = {True: [], False: []}
        for level, edges in floors[:MOST_CANDIDATES]:
            if edges:
                found[trusted and id(level) in chosen] += self._with_twins(edges, level.floor)
        return found[True], found[False]

    def _with_twins(self, edges: Edges, is_floor: bool) -> list[Candidate]:
        whole = self._candidate(edges, is_floor)
        sides = [edges.floor.only(side) for side in separate_sides(self.model, self.frame, edges)]
        twins = [find_edges(side, edges.axis) for side in sides if side.nodes.size > 2]
        if not twins:
            return [whole]
        apart = "it sways apart from the deck beside it, so import each in turn"
        return [
            *(replace(self._candidate(one, is_floor), flaw=apart, sound=True) for one in twins),
            replace(whole, flaw="it is the mean of two sides that sway apart", sound=False),
        ]

    def _candidate(self, edges: Edges, is_floor: bool) -> Candidate:
        line = walkway_on(self.model, self.frame, forwards(edges, self.frame), self.parapets)
        width = edges.usual_width / self.frame.scale if edges.usual_width > NARROW else 0.0
        flaws = [
            flaw_of(line, width) or flaw_in(edges, self.cloud),
            None if self.parapets.width else uneven_edges(edges),
            None if self.named else goes_on(self.model, self.frame, line, edges),
        ]
        flaw = ", and ".join(filter(None, flaws)) or None
        return Candidate(line, width, is_floor and width > 0, flaw, not flaw)


def _as_a_route(one: Candidate) -> Candidate:
    caveat = (
        "This is one route of a deck that forks. People on the other branches move the same "
        "modes, and no check counts them"
    )
    flaw = "the deck forks, so import each route in turn"
    return replace(one, line=replace(one.line, caveat=caveat), flaw=flaw, sound=True)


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
