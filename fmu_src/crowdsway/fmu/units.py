"""Units in terms of the SI base units, as FMI and SSP declare them."""

import re
from collections import Counter

from crowdsway.case.wiring import SYSTEMS

_BASE = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
_DERIVED = {"N": {"kg": 1, "m": 1, "s": -2}, "Hz": {"s": -1}, "1": {}}
_SCALED = {
    unit.name: (si.name, unit.size)
    for system in SYSTEMS.values()
    for unit, si in zip(system, SYSTEMS["si"], strict=True)
}


def base_unit(unit: str) -> dict[str, float] | None:
    """The exponents in a unit such as `N.s/m` or `mm/s2`, and its `factor` if it is not SI.

    None if it is not written that way.
    """
    exponents: Counter[str] = Counter()
    size = 1.0
    for sign, side in zip((1, -1), unit.split("/", 1), strict=False):
        for factor in side.split("."):
            match = re.fullmatch(r"([A-Za-z]+|1)([0-9]?)", factor)
            if not match or match[1] not in (*_BASE, *_DERIVED, *_SCALED):
                return None
            name, own = _SCALED.get(match[1], (match[1], 1.0))
            size *= own ** (sign * int(match[2] or 1))
            for base, power in _DERIVED.get(name, {name: 1}).items():
                exponents[base] += sign * power * int(match[2] or 1)
    found: dict[str, float] = {base: exponents[base] for base in _BASE if exponents[base]}
    return found | ({} if size == 1 else {"factor": float(f"{size:.15g}")})
