"""How a host is wired to the FMUs: what it sends the crowd, in which units, and how late."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from crowdsway.choices import Input, Units, check_choice
from crowdsway.errors import InputError
from crowdsway.numpy_engine.variables import Variable
from crowdsway.tables.units import FORCES, LENGTHS

LAGS = -1.0, 2.0
"""The least and the most `host_lag`, in steps."""


class Unit(NamedTuple):
    """Its name in a model description, and its size in SI units."""

    name: str
    size: float


class UnitSystem(NamedTuple):
    """The three units that cross between an FMU and its host."""

    length: Unit
    force: Unit
    time: Unit


_MM, _N, _S = Unit("mm", 1e-3), Unit("N", 1.0), Unit("s", 1.0)
SYSTEMS = {
    "si": UnitSystem(Unit("m", 1.0), _N, _S),
    "mm-t-s": UnitSystem(_MM, _N, _S),
    "mm-kg-ms": UnitSystem(_MM, Unit("kN", 1e3), Unit("ms", 1e-3)),
    "in-lbf-s": UnitSystem(Unit("in", LENGTHS["in"]), Unit("lbf", FORCES["lbf"]), _S),
}


@dataclass(frozen=True)
class Wiring:
    """The options of `build` of the same names."""

    input: Input = "acceleration"
    units: Units = "si"
    host_lag: float = 0.0

    def __post_init__(self) -> None:
        check_choice("input", self.input, Input)
        check_choice("units", self.units, Units)
        if not (isinstance(self.host_lag, int | float) and LAGS[0] <= self.host_lag <= LAGS[1]):
            raise InputError(f"host_lag: must be from -1 to 2 steps; got {self.host_lag!r}")

    @property
    def system(self) -> UnitSystem:
        """The host's units."""
        return SYSTEMS[self.units]

    def in_host_units(self, variables: list[Variable]) -> list[Variable]:
        """With inputs and outputs in the host's units. Parameters stay in SI."""
        length, force, time = self.system
        units = {
            "N": force,
            "m": length,
            "m/s": Unit(f"{length.name}/{time.name}", length.size / time.size),
            "m/s2": Unit(f"{length.name}/{time.name}2", length.size / time.size**2),
        }
        return [
            replace(v, unit=units[v.unit].name, scale=units[v.unit].size)
            if v.role in ("input", "output") and v.unit in units
            else v
            for v in variables
        ]


USUAL = Wiring()
