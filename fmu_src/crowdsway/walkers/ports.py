"""Ports: a walker at s feels `Σ N_k(s) a_k` and adds `N_k(s) F` to force k."""

import numpy as np

from ..arrays import Floats
from .plan import CrowdPlan


class Ports:
    """Carries motion from ports to walkers and forces back, through the stations."""

    def __init__(self, plan: CrowdPlan) -> None:
        self.stations, self.shape = np.array(plan.stations), np.array(plan.band_values)
        self.count = plan.ports
        self.port = np.repeat(np.arange(self.count), plan.band_size)
        bands = zip(plan.band_start, plan.band_size, strict=True)
        self.station = np.concatenate([np.arange(start, start + size) for start, size in bands])
        self.uniform = self.count == 1 and self.shape.tolist() == [1.0] * self.stations.size
        self.locate(np.zeros(0))

    def locate(self, position: Floats) -> None:
        """Find the walkers between the stations."""
        self.cell = np.searchsorted(self.stations[1:-1], position, side="right")
        left, right = self.stations[self.cell], self.stations[self.cell + 1]
        self.along = (position - left) / (right - left)

    def spread(self, at_ports: Floats) -> Floats:
        """The value under each walker; with one uniform port, one value that serves all."""
        if self.uniform:
            return at_ports
        line = np.bincount(self.station, self.shape * at_ports[self.port], self.stations.size)
        return line[self.cell] + self.along * (line[self.cell + 1] - line[self.cell])

    def collect(self, at_walkers: Floats, shape: Floats | None = None) -> Floats:
        """Each port's weighted sum over the walkers."""
        if self.uniform:
            return at_walkers.sum(keepdims=True)
        far, size = at_walkers * self.along, self.stations.size
        line = np.bincount(self.cell, at_walkers - far, size) + np.bincount(
            self.cell + 1, far, size
        )
        weights = (self.shape if shape is None else shape) * line[self.station]
        return np.bincount(self.port, weights, self.count).astype(np.float64)
