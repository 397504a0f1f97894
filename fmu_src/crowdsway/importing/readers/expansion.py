"""Undoing CalculiX's expansion of beams and shells into bricks.

It gives each node of a shell three new numbers in a row, and each node of a beam eight, and leaves
the original nodes out of the results. A brick with such numbers becomes a line or a face again,
through new nodes that move as the mean of those around them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from crowdsway.arrays import Floats, Integers
from crowdsway.importing.export import UNNUMBERED, Export, FeMode
from crowdsway.importing.mesh import Kind

Block = tuple[Kind, Integers]
_ENDS = [0, 3, 7, 4], [1, 2, 6, 5]
_SECTIONS = {8: _ENDS, 20: (_ENDS[0], [8, 10, 18, 16], _ENDS[1])}
_LAYERS = {
    6: ([0, 1, 2], [3, 4, 5]),
    8: ([0, 1, 2, 3], [4, 5, 6, 7]),
    15: ([0, 1, 2, 6, 7, 8], [3, 4, 5, 12, 13, 14]),
    20: ([0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 16, 17, 18, 19]),
}


@dataclass(frozen=True)
class Collapsed:
    """The original `nodes`, the four expanded nodes `around` each, and their `arms` from it."""

    nodes: Integers
    around: Integers
    arms: Floats

    def add_motion(self, mode: FeMode, export: Export) -> None:
        """The mean translation, and the rigid turn that fits the rest best."""
        moved = mode.translations.table(export.labels)[self.around]
        known = np.isfinite(moved).all(axis=(1, 2))
        moments = np.cross(self.arms, moved).sum(axis=1)
        turns = np.einsum("nij,nj->ni", self._flexibility, moments)
        mode.translations.add(self.nodes[known], moved.mean(axis=1)[known], export.sources)
        mode.rotations.add(self.nodes[known], turns[known], export.sources)

    @cached_property
    def _flexibility(self) -> Floats:
        squares = np.square(self.arms).sum(axis=(1, 2))[:, None, None] * np.eye(3)
        return np.linalg.pinv(squares - self.arms.swapaxes(1, 2) @ self.arms, 1e-6, hermitian=True)


def add_elements(blocks: list[Block], export: Export) -> Collapsed | None:
    """Add the elements, given by the file's node numbers, with any expanded ones collapsed."""
    parts = [part for kind, block in blocks for part in _parted(kind, block)]
    thin = [(kind, groups, block) for kind, groups, block in parts if groups is not None]
    groups = np.concatenate([np.zeros((0, 4), np.int64), *(g.reshape(-1, 4) for _, g, _ in thin)])
    firsts, distinct = np.unique(groups.min(axis=1), return_index=True)
    around = export.nodes(groups[distinct])
    points = export.points.table(export.labels)[around]
    centres = points.mean(axis=1)
    placed = _places(centres) if thin and np.isfinite(centres).all() else None
    # The original nodes' numbers come first, so a solid that is numbered from 1 was never expanded.
    if not placed or firsts[0] < placed[1].size / 2:
        for kind, block in blocks:
            export.mesh.add(kind, export.nodes(block))
        return None
    place, kept = placed
    complete = kept.size == firsts[0] - 1 and len(thin) == len(parts)
    names = (str(k + 1) if complete else f"{UNNUMBERED}{firsts[at]}" for k, at in enumerate(kept))
    nodes = export.nodes(names)
    export.points.add(nodes, centres[kept], export.sources)
    for kind, own, block in parts:
        if own is None:
            export.mesh.add(kind, export.nodes(block))
        else:
            export.mesh.add(kind, nodes[place[np.searchsorted(firsts, own.min(axis=2))]])
            export.hidden.append(export.nodes(block).ravel())
    return Collapsed(nodes, around[kept], (points - centres[:, None])[kept])


def _parted(kind: Kind, block: Integers) -> list[tuple[Kind, Integers | None, Integers]]:
    """A block's beams, shells and other elements; the first two with each node's four around it."""
    size, rest = block.shape[1], np.ones(len(block), bool)
    parts: list[tuple[Kind, Integers | None, Integers]] = []
    if kind == "solid" and size in _SECTIONS:
        sections = block[:, _SECTIONS[size]]
        beams = (np.ptp(sections, axis=2) == 3).all(axis=1) & (
            np.abs(np.diff(sections[:, :, 0])) >= 8
        ).all(axis=1)
        parts.append(("line", sections[beams], block[beams]))
        rest &= ~beams
    if kind == "solid" and size in _LAYERS:
        bottom, top = (block[:, side] for side in _LAYERS[size])
        shells = rest & (top - bottom == 2).all(axis=1)
        parts.append(("face", np.stack([bottom, top] * 2, axis=2)[shells], block[shells]))
        rest &= ~shells
    return [part for part in (*parts, (kind, None, block[rest])) if len(part[2])]


def _places(centres: Floats) -> tuple[Integers, Integers]:
    """Each centre's place, and a centre of each place: a joint is expanded for each member."""
    pairs = KDTree(centres).query_pairs(2e-5 * np.abs(centres).max(), output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), pairs.T), (len(centres),) * 2)
    place = connected_components(links, directed=False)[1]
    return place, np.unique(place, return_index=True)[1]
