"""A stretch of walkway as a grid, between whose points the ports' shapes are straight."""

from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import surface

SMALLEST_CELL = 1e-12
"""Of the whole area, so that two stations stay apart however narrow the deck is between them."""


@dataclass(frozen=True)
class Grid:
    """`offsets` run from edge to edge, with shape (lines, stations); one line stands for the width.

    Values on the grid have shape (rows, lines, stations). All lengths are in m.
    """

    stations: Floats
    offsets: Floats
    widths: Floats

    def stations_by_area(self) -> Floats:
        """Where the stations would be if the same area were laid out at one width."""
        if not np.ptp(self.widths):
            return self.stations
        areas = np.diff(self.stations) * (self.widths[1:] + self.widths[:-1])
        so_far = np.append(0, np.cumsum(areas.clip(SMALLEST_CELL * areas.sum())))
        return np.interp(so_far, so_far[[0, -1]], self.stations[[0, -1]])

    def line_shares(self) -> Floats:
        """The share of each cell's area that lies before each line: (cells, lines)."""
        before = (self.offsets + self.widths / 2).T
        return (before[1:] + before[:-1]) / (self.widths[1:] + self.widths[:-1])[:, None]

    @property
    def lane_widths(self) -> Floats:
        """The width that each lane of `in_lanes` stands for: (lanes, stations)."""
        if len(self.offsets) == 1:
            return self.widths[None]
        return np.repeat(np.diff(self.offsets, axis=0) / 2, 2, axis=0)

    def in_lanes(self, values: Floats) -> Floats:
        """From values on the lines to those in lanes, over which products sum exactly."""
        if len(self.offsets) == 1:
            return values
        return surface.at_gauss_points(values.swapaxes(-1, -2)).swapaxes(-1, -2)

    def mean_product(self, one: Floats, other: Floats) -> Floats:
        """The mean over the area, row by row."""
        first, second = (surface.at_gauss_points(self.in_lanes(part)) for part in (one, other))
        areas = surface.patch_areas(self.stations, self.lane_widths)
        return np.einsum("...lp,...lp,lp->...", first, second, areas / areas.sum())
