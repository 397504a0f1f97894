"""The parts of a model that are level enough to walk on, as points in plan and height."""

from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats, Integers, Mask
from crowdsway.importing.model import FeModel

STEEPEST = 0.4
SPACING = 0.4
"""m between the points that stand for an element."""
SMALLEST_BRIDGE = 8.0
"""m. A smaller model is a test piece. It is scaled up, so that the same tolerances serve."""
MOST_SAMPLES = 3_000_000
STILL = 1e-6


@dataclass(frozen=True)
class Frame:
    """From a model's coordinates to two level ones and the height, in m unless `scale` is not 1."""

    origin: Floats
    axes: Floats
    scale: float

    @classmethod
    def of(cls, model: FeModel, up: Floats) -> "Frame":
        """The frame in which `up` is the third axis."""
        points = model.points[model.has_results]
        first = np.eye(3)[np.argmin(np.abs(up))]
        first = first - (first @ up) * up
        first /= np.linalg.norm(first)
        axes = np.array([first, np.cross(up, first), up])
        extent = float(np.ptp(points @ axes[:2].T, axis=0).max())
        scale = 30 / extent if 0 < extent < SMALLEST_BRIDGE else 1.0
        return cls(points.mean(axis=0), axes, scale)

    def into(self, points: Floats) -> Floats:
        """From the model's coordinates."""
        return (points - self.origin) @ self.axes.T * self.scale

    def out_of(self, points: Floats) -> Floats:
        """Back to the model's coordinates."""
        return points / self.scale @ self.axes + self.origin


@dataclass(frozen=True)
class Cloud:
    """Points in a `Frame`, some `on_surface` of shells or solids, and some `still` in every mode.

    `nodes` are those that a deck may run through. With `connected`, the points follow elements,
    so a gap between them is a gap in the structure.
    """

    points: Floats
    on_surface: Mask
    still: Mask
    nodes: Integers
    connected: bool


def walkable(model: FeModel, frame: Frame, among: Mask) -> Cloud:
    """From the elements where the file has them for `among` these nodes, else from the nodes."""
    at, among = frame.into(model.points), among & model.has_results
    mesh = model.mesh.renumbered(np.where(among, np.arange(among.size), -1))
    attached = np.zeros(among.size, bool)
    attached[mesh.used()] = True
    moving = among & (model.motion > STILL)
    loose = moving & ~attached
    # With results for part of the model only, most of its elements are cut.
    if loose.sum() >= 0.5 * moving.sum():
        count = int(among.sum())
        return Cloud(at[among], np.zeros(count, bool), ~moving[among], np.flatnonzero(among), False)
    lines = at[mesh.lines()]
    legs = lines[:, 1] - lines[:, 0]
    lines = lines[np.abs(legs[:, 2]) < STEEPEST * np.linalg.norm(legs[:, :2], axis=1)]
    skin, owners = mesh.skin()
    tops = at[skin].mean(axis=1) - at[mesh.solids()[owners]].mean(axis=1)
    normals = _normals(at[skin])
    tops_up = (normals * tops).sum(axis=1) * normals[:, 2] > 0
    faces = at[np.concatenate([mesh.faces(), skin[tops_up]])]
    normals = _normals(faces)
    faces = faces[np.linalg.norm(normals[:, :2], axis=1) < STEEPEST * np.abs(normals[:, 2])]
    middles = (faces + np.roll(faces, 1, axis=1)) / 2
    edges = np.stack([faces, np.roll(faces, 1, axis=1)], axis=2).reshape(-1, 2, 3)
    surface = _sampled(np.concatenate([edges, middles[:, ::2], middles[:, 1::2]]))
    points = np.concatenate([surface, _sampled(lines), at[loose]])
    on_surface = np.arange(len(points)) < len(surface)
    nodes = np.flatnonzero(attached | loose)
    return Cloud(points, on_surface, np.zeros(len(points), bool), nodes, not loose.any())


def _normals(faces: Floats) -> Floats:
    return np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])


def _sampled(segments: Floats) -> Floats:
    """Points along each pair of ends, with the ends."""
    lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    counts = 1 + np.ceil(lengths / max(SPACING, lengths.sum() / MOST_SAMPLES)).astype(int).clip(1)
    which = np.repeat(np.arange(len(segments)), counts)
    share = (np.arange(which.size) - (np.cumsum(counts) - counts)[which]) / (counts[which] - 1)
    return segments[which, 0] + share[:, None] * (segments[which, 1] - segments[which, 0])
