"""A crowd's load tried on the structure: a table with a row for each crowd and resonance."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crowdsway.arrays import Floats, Integers
from crowdsway.choices import DIRECTIONS, Direction
from crowdsway.guides import highest_checked
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Outcome, Resonance
from crowdsway.parallel import stop_if_cancelled
from crowdsway.structure.lobes import STILL
from crowdsway.structure.receptance import Loading, sizes
from crowdsway.structure.resonances import Resonances, Structure, quadratic
from crowdsway.structure.stretches import Place
from crowdsway.structure.walkway import Pieces

Trials = NDArray[Any]
TRIAL = np.dtype(
    [(name, np.int64) for name in ("place", "mode", "crowd")]
    + [(name, np.bool_) for name in ("loaded", "moving", "still", "between")]
    + [(name, np.float64) for name in ("density", "area", "share", "own_size")]
    + [
        (name, np.float64)
        for name in Resonance.__annotations__
        if name not in ("response", "mean_size")
    ]
    + [(name, np.float64, len(DIRECTIONS)) for name in ("response", "mean_size", "peak")]
)
"""Beside the fields of a `Resonance`, some of them for each direction that is read: `own_size` and
`peak` are the mean and the largest size of its own shape, and `share` the mode's part in it."""
WIDEST_SHIFT = 0.15
"""Of all frequencies. A response is also found if so much could bring it into a guide's range."""
VALUES_AT_ONCE = 150_000
ROUNDING = 1e-6
"""Of the response in another direction. Less is what is left when mixed modes cancel."""


class Crowds(NamedTuple):
    """Side by side: the index of each one's place, and its persons/m²."""

    places: Integers
    densities: Floats


def judged(check: GuideCheck, trials: Trials, criteria: Criteria) -> tuple[Outcome, Floats]:
    """A check's outcome in each trial, and its utilisation."""
    read = DIRECTIONS.index(check.direction)
    fields = {name: trials[name] for name in Resonance.__annotations__}
    resonance = Resonance(**{k: v if v.ndim == 1 else v[:, read] for k, v in fields.items()})
    crowd = Crowding(trials["density"] * trials["area"], trials["density"])
    outcome = check.evaluate(resonance, crowd, criteria)
    counts = ~trials["still"] & (trials["moving"] | check.by_span)
    return outcome, np.where(counts, check.utilisation(outcome), 0.0)


def joined(parts: Sequence[Trials]) -> Trials:
    """Unless it is told their type, NumPy compares the parts field by field."""
    return np.concatenate(parts, dtype=TRIAL)


def shifted(trials: Trials, factor: float) -> Trials:
    """Without devices, scaling every frequency changes nothing else in a trial."""
    found = trials.copy()
    found["frequency"] = (factor * trials["frequency"]).round(6)
    found["empty_frequency"] *= factor
    return found


class CrowdLoad:
    """A load in one direction on each of some places, at the resonances of that place's mode."""

    def __init__(
        self,
        structure: Structure,
        direction: Direction,
        places: Sequence[Place],
        criteria: Criteria,
    ) -> None:
        self.structure, self.walkway, self.direction = structure, structure.walkway, direction
        self.places, self.person = places, criteria["person_mass"]
        self.highest = highest_checked(direction, criteria) / (1 - WIDEST_SHIFT)
        self.read = self.walkway.coupled[direction]
        distinct: dict[Pieces, int] = {}
        self._stretch = np.array([distinct.setdefault(one.pieces, len(distinct)) for one in places])
        covers = [self.walkway.cover(direction, pieces) for pieces in distinct]
        self._areas, self._products, self._masses = map(np.array, zip(*covers, strict=True))
        self.areas = self._areas.sum(axis=1)[self._stretch]
        self._facts = {k: np.array([getattr(p, k) for p in places]) for k in Place._fields[1:]}

    def only(self, kept: Integers, criteria: Criteria) -> "CrowdLoad":
        """On the places with these rising indices."""
        load = CrowdLoad(self.structure, self.direction, [self.places[k] for k in kept], criteria)
        load._empty = self.trials(self.everywhere([0.0], kept), False)
        load._empty["place"] = load._empty["crowd"]
        return load

    def everywhere(self, densities: Sequence[float], among: Integers | None = None) -> Crowds:
        """Each of these densities on every place, or on those with some indices."""
        places = np.arange(len(self.places)) if among is None else among
        return Crowds(np.tile(places, len(densities)), np.repeat(densities, places.size))

    def trials(self, crowds: Crowds, loaded: bool) -> Trials:
        """With the deck empty, or `loaded` by each crowd's mass. `crowd` indexes the crowds."""
        if loaded:
            found = self._solved(crowds)
        else:
            first, last = (
                self._empty["place"].searchsorted(crowds.places, s) for s in ("left", "right")
            )
            owners = np.repeat(np.arange(first.size), last - first)
            found = self._empty[np.arange(owners.size) + (last - np.cumsum(last - first))[owners]]
            found["crowd"] = owners
        found["density"], found["loaded"] = crowds.densities[found["crowd"]], loaded
        return found

    def both_ways(self, crowds: Crowds) -> Trials:
        """Empty, and then loaded."""
        return joined([self.trials(crowds, loaded) for loaded in (False, True)])

    def alone(self, trials: Trials) -> Trials:
        """As a guide is written: each trial's mode on its own, with the crowd on all the deck."""
        found, mode, structure = trials.copy(), trials["mode"], self.structure
        areas, products, crowd = self.walkway.cover(self.direction, self.walkway.whole)
        peaks = np.zeros((structure.modes, len(DIRECTIONS)))
        for one in self.read:
            peaks[:, DIRECTIONS.index(one)] = np.abs(self.walkway.points[one]).max(axis=1)
        peak = peaks[mode, DIRECTIONS.index(self.direction)]
        mass = structure.masses[mode] + (
            self.person * trials["density"] * trials["loaded"] * crowd.diagonal()[mode]
        )
        size = (np.abs(self.walkway.patches[self.direction]) @ areas)[mode] / areas.sum()
        found["area"], found["moving"], found["mass"] = areas.sum(), True, mass / peak**2
        found["frequency"] = structure.hertz[mode] * np.sqrt(structure.masses[mode] / mass)
        found["mean_square"] = products.diagonal()[mode] / areas.sum() / peak**2
        found["mean_size"], found["own_size"] = (size / peak)[:, None], size / peak
        found["peak"] = peaks[mode] / peak[:, None]
        found["response"] = peaks[mode] * (size / (2 * trials["damping_ratio"] * mass))[:, None]
        return found

    @cached_property
    def _empty(self) -> Trials:
        return self._solved(self.everywhere([0.0]))

    def _solved(self, crowds: Crowds) -> Trials:
        """In batches, within which crowds that weigh the same on the same stretch share a state."""
        stretch, size = self._stretch[crowds.places], len(self.structure.matrices.mass)
        order = np.lexsort((stretch, crowds.densities))
        batches = 1 + order.size * (self._areas.shape[1] + size**2) // VALUES_AT_ONCE
        parts = []
        for batch in np.array_split(order, min(batches, order.size)):
            stop_if_cancelled()
            density = crowds.densities[batch]
            keys = stretch[batch] * (density > 0) + 1j * density
            _, first, state = np.unique(keys, return_index=True, return_inverse=True)
            weights = self.person * density[first, None, None] * self._masses[stretch[batch][first]]
            found = self.structure.carrying(weights) if density.any() else self.structure.empty
            modes = self._facts["mode"][crowds.places[batch]]
            parts_in = found.parts_among(self.walkway.moves[self.direction])[:, modes].T
            crowd, entry = np.nonzero((found.state == state[:, None]) & parts_in)
            keys = entry + 1j * stretch[batch][crowd]
            _, first, task = np.unique(keys, return_index=True, return_inverse=True)
            part = self._responses(found, entry[first], stretch[batch][crowd][first])[task]
            part["crowd"], part["share"] = batch[crowd], found.shares[entry, modes[crowd]]
            parts.append(part)
        trials = joined(parts)
        # Between two resonances, only a peak above both counts.
        heights, own = trials["response"][:, DIRECTIONS.index(self.direction)], ~trials["between"]
        highest = np.zeros(order.size)
        np.maximum.at(highest, trials["crowd"][own], heights[own])
        trials = trials[own | (heights > highest[trials["crowd"]])]
        trials = trials[np.lexsort((-trials["share"], trials["crowd"]))]
        trials["place"] = crowds.places[trials["crowd"]]
        for name in ("mode", "moving", "span"):
            trials[name] = self._facts[name][trials["place"]]
        # A device can bring a mode that is still under the crowd into a resonance that is not.
        trials["still"] |= self._facts["still"][trials["place"]] & (trials["own_size"] < STILL)
        trials["empty_frequency"] = self.structure.hertz[trials["mode"]]
        return trials

    def _responses(self, found: Resonances, entries: Integers, stretch: Integers) -> Trials:
        trials = self._shapes(found, entries, stretch)
        near = np.flatnonzero((trials["frequency"] <= self.highest) & ~trials["still"])
        if not near.size:
            return trials
        area, omega = trials["area"][near], found.omega[entries[near]]
        loads = Loading(
            self.structure.at_resonances(found, entries[near]),
            self.walkway.patches[self.direction],
            self._areas[stretch[near]],
            self._products[stretch[near]],
        )
        for one in self.read:
            push, influence = loads.largest(self.walkway.points[one])
            peak = sizes(influence, self.walkway.points[self.direction]).max(axis=1)
            at = near, DIRECTIONS.index(one)
            trials["response"][at] = push * omega**2 / area
            trials["mean_size"][at] = np.where(push > 0, push / area / peak.clip(1e-300), 1.0)
        trials["response"] *= trials["response"] > ROUNDING * trials["response"].max(
            1, keepdims=True
        )
        return trials

    def _shapes(self, found: Resonances, entries: Integers, stretch: Integers) -> Trials:
        """What the formulas for one mode need, of each resonance's own shape."""
        trials, walkway, count = np.zeros(entries.size, TRIAL), self.walkway, self.structure.modes
        vectors, areas = found.vectors[entries], self._areas[stretch]
        for one, peaks in self.structure.peaks(vectors).items():
            trials["peak"][:, DIRECTIONS.index(one)] = peaks
        scale = trials["peak"][:, [DIRECTIONS.index(self.direction)]]
        trials["still"], scale = scale[:, 0] == 0, np.where(scale > 0, scale, 1.0)
        trials["peak"], vectors = trials["peak"] / scale, vectors / scale
        deck, dampers = vectors[:, :count], vectors[:, count:]
        trials["frequency"], trials["between"] = found.hertz[entries], found.between[entries]
        trials["damping_ratio"] = np.minimum(found.ratio[entries], 1.0)
        trials["area"], trials["mean_size"] = areas.sum(axis=1), 1.0
        trials["own_size"] = (sizes(deck, walkway.patches[self.direction]) * areas).sum(axis=1)
        trials["own_size"] /= trials["area"]
        squares = quadratic(deck, self._products[stretch])
        trials["mean_square"] = np.maximum(squares / trials["area"], 1e-30)
        of_deck = quadratic(deck, found.mass[found.state[entries], :count, :count])
        # The sum of the two would credit a tuned damper with more than its stability limit.
        trials["mass"] = np.maximum(
            of_deck,
            np.abs(dampers) ** 2 @ self.structure.matrices.mass.diagonal()[count:],
        )
        along, over = (
            quadratic(deck, products).clip(1e-30)
            for products in (
                walkway.line_products[self.direction],
                walkway.cover(self.direction, walkway.whole).products,
            )
        )
        carried = of_deck - np.abs(deck) ** 2 @ self.structure.masses
        trials["mass_per_metre"] = np.maximum(trials["mass"] - carried, 1e-30) / along
        trials["width"] = over / along
        return trials
