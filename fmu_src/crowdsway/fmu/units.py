"""Units in terms of the SI base units, as FMI and SSP declare them."""

import re
from collections import Counter

_BASE = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
_DERIVED = {"N": {"kg": 1, "m": 1, "s": -2}, "Hz": {"s": -1}, "1": {}}


def base_exponents(unit: str) -> dict[str, int] | None:
    """The exponents in a unit such as `N.s/m` or `m/s2`; None if it is not written that way."""
    exponents: Counter[str] = Counter()
    for sign, side in zip((1, -1), unit.split("/", 1), strict=False):
        for factor in side.split("."):
            match = re.fullmatch(r"([A-Za-z]+|1)([0-9]?)", factor)
            if not match or match[1] not in (*_BASE, *_DERIVED):
                return None
            for base, power in _DERIVED.get(match[1], {match[1]: 1}).items():
                exponents[base] += sign * power * int(match[2] or 1)
    return {base: exponents[base] for base in _BASE if exponents[base]}
