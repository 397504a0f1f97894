"""What FE exports say, gathered from one or more files. Readers add to it and guess nothing."""

from dataclasses import dataclass, field
from typing import Any

from crowdsway.arrays import Floats
from crowdsway.errors import InputError

Vector = tuple[float, float, float]


@dataclass(eq=False)
class FeMode:
    """One mode. None, or an empty table, means that no file says.

    `mass` is for the shape as exported, in units of `mass_unit` kg. The shape is either
    `translations` by node, or `along_deck`: positions and lateral values.
    """

    name: str
    frequency: float | None = None
    mass: float | None = None
    mass_unit: float | None = None
    damping_ratio: float | None = None
    translations: dict[str, Vector] = field(default_factory=dict)
    along_deck: tuple[Floats, Floats] | None = None


@dataclass(eq=False)
class Export:
    """Lengths are in units of `length_unit` m, frequencies in Hz; dampers are in SI units."""

    sources: str
    nodes: dict[str, Vector] = field(default_factory=dict)
    modes: dict[str, FeMode] = field(default_factory=dict)
    dampers: list[dict[str, Any]] = field(default_factory=list)
    length_unit: float | None = None
    notes: list[str] = field(default_factory=list)

    def mode(self, label: str) -> FeMode:
        """The mode with this label, added if new. `3`, `Mode 3` and `mode_3` are the same."""
        key = "".join(filter(str.isalnum, label.casefold())).removeprefix("mode").lstrip("0") or "0"
        return self.modes.setdefault(key, FeMode(f"Mode {key}" if key.isdecimal() else label))

    def state_length_unit(self, unit: float | None, source: str) -> None:
        """Note the unit of a file's coordinates."""
        if unit and self.length_unit not in (None, unit):
            raise InputError(
                f"{source}: its length unit differs from that of the other coordinates"
            )
        self.length_unit = unit or self.length_unit

    def state_frequency(self, mode: FeMode, frequency: float, source: str) -> None:
        """Note a mode's frequency, which several tables may repeat."""
        if mode.frequency is None:
            mode.frequency = frequency
        elif abs(mode.frequency - frequency) > 1e-2 * abs(frequency):
            raise InputError(
                f"{source}: {mode.name} has two frequencies, {mode.frequency:g} and "
                f"{frequency:g} Hz; export one modal analysis"
            )


def add_vector(table: dict[str, Vector], node: str, vector: Vector, where: str) -> None:
    """Add a node's entry, unless it has a different one already."""
    if table.setdefault(node, vector) != vector:
        raise InputError(f"{where}: node {node} appears twice with different values")
