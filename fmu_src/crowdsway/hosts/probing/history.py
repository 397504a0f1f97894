"""The history of a probe run, in SI units and on the probe's own clock."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from crowdsway.arrays import Floats
from crowdsway.case.wiring import UnitSystem
from crowdsway.errors import InputError
from crowdsway.fmu.probe import QUIET, Target
from crowdsway.tables.table import read_tables
from crowdsway.tables.units import LENGTHS, TIMES

Source = str | Path | tuple[ArrayLike, ArrayLike]
_MILLISECONDS = "If the host's time is in milliseconds, build with --units mm-kg-ms"


@dataclass(frozen=True)
class History:
    """`displacement` (m) counts from the start. `step` (s) is the mean step, weighted by time."""

    source: str
    time: Floats
    displacement: Floats
    step: float
    notes: list[str]


def read_history(given: Source, units: UnitSystem, target: Target) -> History:
    """Raises `InputError`, with the likely cause, if this cannot be a whole run of the probe."""
    source, time, displacement = _columns(given, units)
    if (back := np.flatnonzero(np.diff(time) < 0)).size:
        raise InputError(f"{source}: the time goes back after {time[back[0]]:g} s")
    last = np.diff(time, append=np.inf) > 0  # A host may print a time again as it iterates.
    time, displacement = time[last] - time[0], displacement[last] - displacement[0]
    if time.size < 3:
        raise InputError(f"{source}: the record is too short: it has {time.size} times")
    needed, notes = target.stage_ends[-1], []
    if time[-1] > 300 * needed:
        time = time / 1000
        notes.append(
            "The table's time is a thousand times the probe's, so it is read as milliseconds."
        )
    even = np.linspace(0, time[-1], time.size)
    time = even if np.abs(time - even).max() < 0.3 * even[1] else time  # Printed times are rounded.
    time = time - _idle(time, displacement, target.period)
    gaps = np.diff(time[(time > QUIET * target.period) & (time < needed)])
    step = float(gaps @ gaps / gaps.sum()) if gaps.size else float(even[1])
    if cause := _fault(time, displacement, step, target):
        raise InputError(f"{source}: {cause}")
    return History(source, time, displacement, step, notes)


def _fault(time: Floats, displacement: Floats, step: float, target: Target) -> str | None:
    period, needed, size = target.period, target.stage_ends[-1], np.abs(displacement)
    if step > period / 6:
        return (
            f"the step of {step:.3g} s is too long for sway at {1 / period:.3g} Hz; take "
            f"{period / 50:.2g} s or less. {_MILLISECONDS}"
        )
    if time[-1] < needed - period:
        return (
            f"the record is too short: it covers {time[-1]:.3g} s of the probe's {needed:.3g} s. "
            "Run to the probe's default stop time, and check the table's unit of time"
        )
    if not size.any():
        return (
            "the node never moves. Check that the probe's force is applied, that the node is free "
            "to sway, and that the host's unit of time is the one that the probe was built for"
        )
    if size[time < 0.7 * QUIET * period].max() > 0.1 * size[time < target.stage_ends[2]].max():
        return (
            "the deck moves from the start, while the probe should hold still. The probe does that "
            f"when its steps look far too long: a wrong unit of time. {_MILLISECONDS}. Otherwise "
            "the model was not at rest: let it settle under its own weight first"
        )
    return None


def _idle(time: Floats, displacement: Floats, period: float) -> float:
    """How long the table runs before the probe starts, as with a static stage first."""
    moving = time[np.argmax(np.abs(displacement) > 1e-3 * np.abs(displacement).max())]
    idle = float(moving - (QUIET + 0.8) * period)
    return idle if idle > 0.7 * period else 0.0


def _columns(given: Source, units: UnitSystem) -> tuple[str, Floats, Floats]:
    if not isinstance(given, str | Path):
        try:
            time, displacement = np.asarray_chkfinite(given, np.float64).reshape(2, -1)
            if len(given) != 2 or not time.size:
                raise ValueError
        except (ValueError, TypeError):
            raise InputError("history: give a file, or times and displacements alike") from None
        return "history", time * units.time.size, displacement * units.length.size
    table, *more = read_tables(Path(given))
    clock = table.find("time", "t", "total time", "step time")
    others = [column for column in table.columns if column != clock]
    sway = table.find("displacement") or (others[0] if len(others) == 1 else None)
    if more or not clock or not sway:
        raise InputError(f"{given}: expected one table, with the columns time and displacement")
    seconds = table.scale(clock, TIMES) or units.time.size
    metres = table.scale(sway, LENGTHS) or units.length.size
    return str(given), table.numbers(clock) * seconds, table.numbers(sway) * metres
