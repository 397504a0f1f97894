"""All that is fixed about a crowd when its FMU is built, and where its values live."""

from dataclasses import dataclass

SEED, SUBSTEP_ANGLE, ORDER_PARAMETER, WALKERS_PRESENT, FALLEN, FIRST_PROPERTY = range(3, 9)
"""Value references. A property takes two (centre, spread); inputs, forces and the lag follow."""


@dataclass(frozen=True)
class CrowdPlan:
    """Field for field the C engine's `CrowdPlan`.

    Port shapes are straight between the points of a grid: `lines` across the walkway at each of
    the `stations`, which span the crowded stretch. The points are numbered station by station. Port
    k is zero but for `band_size[k]` points from `band_start[k]`; `band_values` holds them port by
    port. Stations are spaced by the area between them, so an even crowd is even by area.
    """

    law: int
    nodal: int
    stations: tuple[float, ...]
    band_start: tuple[int, ...]
    band_size: tuple[int, ...]
    band_values: tuple[float, ...]
    flat_spread: tuple[int, ...]
    """For each property: 1 if its spread is a half range, 0 if a standard deviation."""
    least: tuple[float, ...]
    most: tuple[float, ...]
    """For each property: the range in which every draw must lie."""
    direction: int
    """1 forward, -1 backward, 0 alternating."""
    random_placement: int
    crowded_area: float
    """In m². If not zero, speed follows density."""
    schedule_times: tuple[float, ...]
    schedule_walkers: tuple[int, ...]
    input: int
    """An index into `deck_motion.INPUTS`."""
    peaks: tuple[float, ...]
    """The deck's largest motion when each port moves by 1."""
    longest_step: float
    """In s. A longer one draws a warning."""
    paced_area: float
    """In m². If not zero, pace follows density."""
    lines: int
    """1 if it does not matter where across the walkway a walker is."""
    line_shares: tuple[float, ...]
    """For each cell between two stations, the share of its area that lies before each line."""

    @property
    def ports(self) -> int:
        """The number of ports."""
        return len(self.band_start)

    @property
    def first_input(self) -> int:
        """The value reference of the first port's input."""
        return FIRST_PROPERTY + 2 * len(self.flat_spread)

    @property
    def host_lag(self) -> int:
        """The value reference of `host_lag`."""
        return self.first_input + 2 * self.ports
