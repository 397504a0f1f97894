"""A case's deck in the direction that its crowd pushes, as the engines and the theory need it."""

from collections.abc import Sequence

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import nodes, surface
from crowdsway.case.bridge import MOTION_KEYS, Mode
from crowdsway.case.fields import Section
from crowdsway.case.schema import Case
from crowdsway.case.shapes import Line, Shape, Stretch

FEWEST_WATCHED = 97
NEGLIGIBLE = 1e-6
"""Of a mode's largest motion. Less than this in one direction is an FE package's rounding."""


def shapes_at(case: Case, positions: Floats, offsets: Floats | float = 0.0) -> Floats:
    """The shapes' values, with shape (modes, positions)."""
    return surface.motion(case.bridge, case.crowd.pushes, positions, offsets)


def stations_in(case: Case, stretch: Stretch) -> Floats:
    """Points from end to end of a stretch between which every mode shape is straight."""
    return surface.stations(case.bridge, stretch, [case.crowd.pushes])


def peaks(case: Case) -> Floats:
    """Each mode's motion where it is largest; if it moves only other ways, the size of that."""
    own, largest = (
        surface.peaks(case.bridge, case.crowd.pushes),
        surface.largest_motion(case.bridge),
    )
    return np.where(np.abs(own) > NEGLIGIBLE * largest, own, largest)


def shape_products(case: Case, stretch: Stretch) -> Floats:
    """The mean of `φ_j φ_k` over the walkway on a stretch, with shape (modes, modes)."""
    return surface.mean_products(case.bridge, case.crowd.pushes, stretch)


def mean_square_shapes(case: Case, stretch: Stretch) -> Floats:
    """The mean of `φ²` over a stretch, for each mode."""
    return np.diag(shape_products(case, stretch))


def watched_shapes(case: Case) -> Floats:
    """The shapes at enough points to catch the deck's largest motion: (modes, points)."""
    stations = stations_in(case, (0.0, case.bridge.span))
    lines = surface.lines(case.bridge, case.crowd.pushes, stations)
    shapes = shapes_at(case, stations, lines).reshape(len(case.bridge.modes), -1)
    sizes = np.abs(shapes / peaks(case)[:, None])
    # The points are spread by how much the shapes change, so still deck takes none of them.
    change = np.cumsum(np.abs(np.diff(sizes, prepend=sizes[:, :1])).sum(axis=0))
    count = max(FEWEST_WATCHED, 8 * len(shapes)) * len(lines)
    spread = np.searchsorted(change, np.linspace(0, change[-1], count))
    chosen = np.arange(change.size) if change.size <= count else spread
    return shapes[:, np.union1d(chosen, sizes.argmax(axis=1))]


def node_positions(case: Case) -> Floats:
    """Where along the deck the FE model's nodes are, in the order of the ports."""
    return nodes.points(case.bridge, case.ports)[0]


def shapes_at_nodes(case: Case) -> Floats:
    """The shapes' values at those nodes, with shape (modes, nodes)."""
    return shapes_at(case, *nodes.points(case.bridge, case.ports))


def normalised(case: Case) -> Case:
    """The same bridge with every shape's peak at +1, so that modal motion is deck motion."""
    found = peaks(case).tolist()
    if all(abs(peak - 1) < 1e-14 for peak in found):
        return case
    modes = zip(case.bridge.modes, found, strict=True)
    return with_parts(case, modes=tuple(_divided(case, mode, peak) for mode, peak in modes))


def with_only(case: Case, indices: Sequence[int]) -> Case:
    """The same case with only some of its modes."""
    if list(indices) == list(range(len(case.bridge.modes))):
        return case
    return with_parts(case, modes=tuple(case.bridge.modes[index] for index in indices))


def with_parts(case: Case, **parts: tuple[Section, ...]) -> Case:
    """The case with other `modes`, `dampers` or `dashpots`, which the caller knows to be valid."""
    return case.model_copy(update={"bridge": case.bridge.model_copy(update=parts)})


def _divided(case: Case, mode: Mode, peak: float) -> Mode:
    if peak == 1:
        return mode

    def divided(part: Shape | tuple[Line, ...]) -> Shape | tuple[Line, ...]:
        if not isinstance(part, Shape):
            return tuple(line.model_copy(update={"shape": divided(line.shape)}) for line in part)
        positions = np.array(part.positions)
        if not part.positions:  # A named shape has no size of its own to change.
            positions = surface.stations(case.bridge, (0.0, case.bridge.span))
        values = part.at(positions, case.bridge.span) / peak
        return Shape.model_construct(
            positions=tuple(positions.tolist()), values=tuple(values.tolist())
        )

    keys = (key for keys in MOTION_KEYS.values() for key in keys)
    shapes = {key: divided(part) for key in keys if (part := getattr(mode, key))}
    return mode.model_copy(update=shapes | {"modal_mass": mode.modal_mass / peak**2})


def with_shift(case: Case, shift: float) -> Case:
    """With every mode's frequency changed by a share. Dampers keep their tuning."""
    modes = (
        mode.model_copy(update={"frequency": (1 + shift) * mode.hertz, "angular_frequency": None})
        for mode in case.bridge.modes
    )
    return with_parts(case, modes=tuple(modes)) if shift else case
