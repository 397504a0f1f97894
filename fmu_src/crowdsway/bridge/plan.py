"""All that is fixed about a bridge when its FMU is built, and where its values live."""

from dataclasses import dataclass

WALKER_MASS, FIRST_MODE = 3, 4
"""Value references. Each mode takes four (frequency, mass, damping ratio, initial displacement),
then each damper (frequency, mass, damping ratio, stroke) and each dashpot one. Forces,
accelerations, velocities and displacements follow, one a port."""


@dataclass(frozen=True)
class BridgePlan:
    """Field for field the C engine's `BridgePlan`."""

    ports: int
    dampers: int
    dashpots: int
    peaks: tuple[float, ...]
    """For each mode: the shape's value where it is largest in size."""
    crowd_share: tuple[float, ...]
    """For each mode: the mean square shape under the crowd if the bridge is loaded, else 0."""
    at_ports: tuple[float, ...]
    """Mode by mode, what one unit of it moves each port."""
    at_dampers: tuple[float, ...]
    """Mode by mode, the shape at each damper."""
    at_dashpots: tuple[float, ...]
    """Mode by mode, the shape at each dashpot."""

    @property
    def modes(self) -> int:
        """The number of modes."""
        return len(self.peaks)

    @property
    def first_damper(self) -> int:
        """The value reference of the first damper's frequency."""
        return FIRST_MODE + 4 * self.modes

    @property
    def first_dashpot(self) -> int:
        """The value reference of the first dashpot's coefficient."""
        return self.first_damper + 4 * self.dampers

    @property
    def first_input(self) -> int:
        """The value reference of the first port's force."""
        return self.first_dashpot + self.dashpots
