"""What the user adds to an FE export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats, plain
from crowdsway.case.materials import DAMPING, damping_of
from crowdsway.errors import InputError
from crowdsway.tables.units import unit_key


@dataclass(frozen=True)
class ImportOptions:
    """What the files do not say. Each is the option of the same name of `import-modes`.

    `damping` and `modal_mass` hold one value for all modes, or one for each mode that is kept; a
    damping ratio may be the name of a material. At most one of `deck`, `deck_nodes`, `deck_points`
    and `deck_set` names the deck, except that `deck` can pick within a `deck_set`. `deck_points`
    are in the model's own length unit; `width`, `walkway_offset` and `walkway_height` are in m.
    """

    damping: Sequence[float] = ()
    modal_mass: Sequence[float] = ()
    length_unit: str | None = None
    mass_unit: str | None = None
    deck_nodes: str | None = None
    up: str = "z"
    lateral: str | None = None
    modes: Sequence[str] = ()
    width: float | None = None
    name: str | None = None
    deck: int | None = None
    deck_points: Sequence[Sequence[float]] = ()
    deck_set: str | None = None
    walkway_height: float | None = None
    analysis: str | None = None
    vertical: bool = False
    walkway_offset: float | None = None
    no_twist: bool = False

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            value = plain(given)
            if name in ("damping", "modal_mass") and isinstance(value, int | float | str):
                value = [value]
            if name == "damping":
                value = list(map(_ratio, value))
            if name == "deck_nodes" and isinstance(value, list | tuple | range):
                value = ",".join(map(str, value))
            object.__setattr__(self, name, value)
        if bool(self.deck_nodes) + bool(self.deck_points) + bool(self.deck_set or self.deck) > 1:
            raise InputError("give only one of --deck, --deck-nodes, --deck-points and --deck-set")
        for name in ("walkway_height", "walkway_offset", "width"):
            if not abs(getattr(self, name) or 0) < 100:
                raise InputError(
                    f"--{name.replace('_', '-')}: must be in m; got {getattr(self, name)}"
                )
        if self.width is not None and self.width <= 0:
            raise InputError(f"--width: must be above 0; got {self.width}")
        if self.walkway_offset and not self.width:
            raise InputError("--walkway-offset: give the walkway's --width too")


def _ratio(damping: float | str) -> float:
    ratio = damping_of(damping) if isinstance(damping, str) else damping
    if ratio is None:
        known = ", ".join(DAMPING)
        raise InputError(
            f"--damping: must be numbers separated by commas, or one of: {known}; got {damping!r}"
        )
    return ratio


def named_unit(name: str | None, units: Mapping[str, float], option: str) -> float | None:
    """The size in SI units of the unit that an option names, if it is given."""
    if name is not None and unit_key(name) not in units:
        raise InputError(f"{option}: unknown unit {name!r}; known: {', '.join(units)}")
    return None if name is None else units[unit_key(name)]


def direction(text: str, option: str) -> Floats:
    """The unit vector of `y`, `-z` or `0,1,0`."""
    name = text.strip().lower()
    if name.lstrip("+-") in tuple("xyz"):
        return np.eye(3)["xyz".index(name[-1])] * (-1 if name[0] == "-" else 1) + 0.0
    try:
        vector = np.array(name.split(","), dtype=np.float64)
    except ValueError:
        vector = np.zeros(0)
    if vector.size != 3 or not 1e-30 < np.abs(vector).max() < 1e30:
        raise InputError(
            f"{option}: must be x, y, z, -z or three numbers such as 0,1,0; got {text!r}"
        )
    return vector / np.linalg.norm(vector)
