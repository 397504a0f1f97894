"""Ports: a walker at s feels `Σ N_k(s) a_k` and adds `N_k(s) F` to force k."""

import numpy as np

from ..arrays import Floats, Integers
from .plan import CrowdPlan


class Ports:
    """Carries motion from ports to walkers and forces back, through the plan's grid."""

    def __init__(self, plan: CrowdPlan) -> None:
        self.stations, self.shape = np.array(plan.stations), np.array(plan.band_values)
        self.count, self.lines = plan.ports, plan.lines
        self.points = self.stations.size * self.lines
        self.line_shares = np.reshape(plan.line_shares, (-1, self.lines))
        self.port = np.repeat(np.arange(self.count), plan.band_size)
        bands = zip(plan.band_start, plan.band_size, strict=True)
        self.point = np.concatenate([np.arange(start, start + size) for start, size in bands])
        self.uniform = self.count == 1 and self.shape.tolist() == [1.0] * self.points
        self.locate(np.zeros(0), np.zeros(0))

    def locate(self, position: Floats, width_share: Floats) -> None:
        """Find each walker's cell, by its first corner, and how far along and across it is."""
        cell = np.searchsorted(self.stations[1:-1], position, side="right")
        left, right = self.stations[cell], self.stations[cell + 1]
        self.corner, self.along = cell * self.lines, (position - left) / (right - left)
        if self.lines > 1:
            line = (self.line_shares[cell, 1:-1] <= width_share[:, None]).sum(axis=1)
            near, far = self.line_shares[cell, line], self.line_shares[cell, line + 1]
            self.corner, self.across = self.corner + line, (width_share - near) / (far - near)

    def spread(self, at_ports: Floats) -> Floats:
        """The value under each walker; with one uniform port, one value that serves all."""
        if self.uniform:
            return at_ports
        grid = _sums(self.point, self.shape * at_ports[self.port], self.points)
        near = self._felt(grid, self.corner)
        if self.lines == 1:
            return near
        return near + self.across * (self._felt(grid, self.corner + 1) - near)

    def collect(self, at_walkers: Floats, shape: Floats | None = None) -> Floats:
        """Each port's weighted sum over the walkers."""
        if self.uniform:
            return at_walkers.sum(keepdims=True)
        if self.lines == 1:
            grid = self._loaded(at_walkers, self.corner)
        else:
            far = at_walkers * self.across
            grid = self._loaded(at_walkers - far, self.corner) + self._loaded(far, self.corner + 1)
        weights = (self.shape if shape is None else shape) * grid[self.point]
        return _sums(self.port, weights, self.count)

    def collect_sizes(self, at_walkers: Floats) -> Floats:
        """The same with `|N|` for N."""
        if self.lines == 1:
            return self.collect(at_walkers, np.abs(self.shape))
        # A twist changes sign between two lines, so its size has to be taken under each walker.
        sizes = (np.abs(self.spread(port)) * at_walkers for port in np.eye(self.count))
        return np.array([size.sum() for size in sizes])

    def _felt(self, grid: Floats, corner: Integers) -> Floats:
        return grid[corner] + self.along * (grid[corner + self.lines] - grid[corner])

    def _loaded(self, loads: Floats, corner: Integers) -> Floats:
        ahead = loads * self.along
        behind = _sums(corner, loads - ahead, self.points)
        return behind + _sums(corner + self.lines, ahead, self.points)


def _sums(index: Integers, values: Floats, size: int) -> Floats:
    return np.bincount(index, values, size).astype(np.float64, copy=False)
