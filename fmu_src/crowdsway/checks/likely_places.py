"""For a first look: the few places on which a crowd of any size is likely to do the most."""

from collections.abc import Sequence

import numpy as np

from crowdsway.arrays import Integers
from crowdsway.checks.trials import CrowdLoad, Trials, judged
from crowdsway.guides.guide import Criteria, GuideCheck

FEW = 24
"""With no more places than this, all are kept."""
LIKE_SIZE = 1.25
"""Of areas within this ratio, the crowd's mass is taken to change none more than another."""


def on_likely_places(
    load: CrowdLoad, checks: Sequence[GuideCheck], density: float, criteria: Criteria
) -> CrowdLoad:
    """Each mode keeps its worst places at one density, with the deck empty and loaded.

    Only the worst of each size is loaded. A place is the worst by one of the checks, or if the
    frequency played no part: another crowd's mass may bring that one into range. Where that mass
    mixes modes, no place can be told from the others beforehand, and all are kept.
    """
    if len(load.places) <= FEW or _mixes_modes(load, density):
        return load

    def worst(trials: Trials, kinds: Integers) -> set[int]:
        scores = [judged(one, trials, criteria)[1] for one in checks if one.load == load.direction]
        kept = {*trials["place"][trials["moving"]].tolist()}
        for score in (*scores, *trials["response"].T * np.sqrt(trials["area"])):
            order = np.lexsort((-score, kinds))
            best = order[np.unique(kinds[order], return_index=True)[1]]
            kept |= {*trials["place"][best[score[best] > 0]].tolist()}
        return kept

    empty = load.trials(load.everywhere([density]), False)
    sizes = (np.log(empty["area"].max() / empty["area"]) / np.log(LIKE_SIZE)).astype(int)
    some = np.array(sorted(worst(empty, sizes * load.structure.modes + empty["mode"])))
    loaded = load.trials(load.everywhere([density], some), True)
    kept = sorted(worst(empty, empty["mode"]) | worst(loaded, loaded["mode"]))
    return load.only(np.array(kept), criteria)


def _mixes_modes(load: CrowdLoad, density: float) -> bool:
    """Whether a crowd's mass can bring two modes that it may excite to one frequency."""
    structure, walkway = load.structure, load.walkway
    added = load.person * density * walkway.mass_ratio(walkway.whole[0], structure.masses)
    hertz = np.sort(structure.hertz[walkway.moves[load.direction]])
    return bool(np.any((hertz[1:] ** 2 < (1 + added) * hertz[:-1] ** 2)[hertz[:-1] < load.highest]))
