"""Nastran's rectangular, cylindrical and spherical coordinate systems."""

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats


class Systems:
    """Each is given by three points in another: the origin, one on z, one in the xz plane."""

    def __init__(self) -> None:
        self._given: dict[int, tuple[str, int, Floats]] = {}
        self._frames: dict[int, tuple[str, Floats, Floats]] = {0: ("R", np.zeros(3), np.eye(3))}

    def define(self, number: int, kind: str, within: int, points: Floats) -> None:
        """Take in a CORD2R, CORD2C or CORD2S card."""
        self._given[number] = kind, within, points

    def basic(self, number: int, point: Floats, depth: int = 0) -> Floats:
        """A point of a system, in the basic one."""
        if not number:
            return point
        kind, origin, axes = self._frame(number, depth)
        r, first, second = point[0], *np.radians(point[1:])
        if kind == "C":
            point = np.array([r * np.cos(first), r * np.sin(first), point[2]])
        elif kind == "S":
            point = r * np.array(
                [np.sin(first) * np.cos(second), np.sin(first) * np.sin(second), np.cos(first)]
            )
        return origin + point @ axes

    def axes_at(self, number: int, point: Floats) -> Floats:
        """As rows, a system's directions at a point of the basic one."""
        kind, origin, axes = self._frame(number, 0)
        x, y, z = axes @ (point - origin)
        turn, tilt = np.arctan2(y, x), np.arctan2(np.hypot(x, y), z)
        out, round_, up = np.array(
            [[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
        )
        radial, down = (
            np.sin(tilt) * out + np.cos(tilt) * up,
            np.cos(tilt) * out - np.sin(tilt) * up,
        )
        return (
            np.array({"C": [out, round_, up], "S": [radial, down, round_]}.get(kind, np.eye(3)))
            @ axes
        )

    def _frame(self, number: int, depth: int) -> tuple[str, Floats, Floats]:
        if number not in self._frames:
            if number not in self._given or depth > limits.NESTING:
                raise ValueError(f"system {number} is not defined by a CORD2R, CORD2C or CORD2S")
            kind, within, points = self._given[number]
            origin, on_z, in_xz = (self.basic(within, point, depth + 1) for point in points)
            y = np.cross(on_z - origin, in_xz - origin)
            rows = np.array([np.cross(y, on_z - origin), y, on_z - origin])
            if not np.linalg.norm(rows, axis=1).all():
                raise ValueError(f"the points of system {number} are in one line")
            self._frames[number] = kind, origin, rows / np.linalg.norm(rows, axis=1, keepdims=True)
        return self._frames[number]
