"""The FE model's deck nodes, and how a walker between them shares their motion and force.

Along the deck each node has a hat. Across it the deck is straight from one line of nodes to the
next, and goes on straight to the edges, so a walker's force keeps its moment about the middle.
"""

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import surface
from crowdsway.case.bridge import Bridge
from crowdsway.case.grid import Grid
from crowdsway.case.ports import Ports
from crowdsway.case.shapes import Stretch


def points(bridge: Bridge, ports: Ports) -> tuple[Floats, Floats]:
    """Each node's position and offset, in the order of the ports: line by line."""
    offsets = ports.line_offsets
    return np.tile(ports.along(bridge.span), len(offsets)), offsets.ravel()


def hats(bridge: Bridge, ports: Ports, stretch: Stretch) -> tuple[Grid, Floats]:
    """A grid on a stretch, and each node's shape on it."""
    positions = ports.along(bridge.span)
    stations = surface.within(np.append(positions, surface.width_stations(bridge)), stretch)
    # An end of the deck without a node is a support: the outermost hat falls to zero there.
    knots = np.union1d(positions, [0.0, bridge.span])
    along = np.array([np.interp(stations, knots, knots == node) for node in positions])
    lines, widths = _lines_at(bridge, ports, stations), bridge.width_at(stations)
    offsets = lines
    if len(lines) > 1:
        offsets = np.vstack([-widths, lines[1:-1], widths]).clip(-widths / 2, widths / 2)
    shapes = _across(lines, offsets)[:, None] * along[:, None]
    return Grid(stations, offsets, widths), shapes.reshape(-1, *offsets.shape)


def missed_across(bridge: Bridge, ports: Ports) -> Floats:
    """For each mode, the share of its vertical mean square that the lines of nodes do not carry."""
    stations = surface.stations(bridge, (0.0, bridge.span), ["vertical"])
    offsets, widths = surface.lanes(bridge, "vertical", stations)
    lines = _lines_at(bridge, ports, stations)
    own, at_lines = (surface.motion(bridge, "vertical", stations, y) for y in (offsets, lines))
    carried = np.einsum("mls,lks->mks", at_lines, _across(lines, offsets))
    missed, whole = (
        np.trapezoid((part**2 * widths).sum(axis=1), stations) for part in (own - carried, own)
    )
    return missed / np.where(whole > 0, whole, 1)


def _lines_at(bridge: Bridge, ports: Ports, stations: Floats) -> Floats:
    positions = ports.along(bridge.span)
    return np.array([np.interp(stations, positions, line) for line in ports.line_offsets])


def _across(lines: Floats, offsets: Floats) -> Floats:
    """Each line's share of points at `offsets`, with shape (lines, points across, stations)."""
    if len(lines) == 1:
        return np.ones((1, *offsets.shape))
    before = (lines[1:-1, None] <= offsets).sum(axis=0)
    near, far = (np.take_along_axis(lines, before + side, axis=0) for side in (0, 1))
    share, line = (offsets - near) / (far - near), np.arange(len(lines))[:, None, None]
    return (line == before) * (1 - share) + (line == before + 1) * share
