"""Numbers as an engineer would write them. Rounding never makes a fail look like a pass."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

SPACE = "\u00a0"
MOST_DECIMALS = 9


def number(value: float | None, digits: int = 3) -> str:
    """Rounded, with no exponent and with thousands set apart; a dash for nothing."""
    if value is None:
        return "–"
    return f"{value:,.{min(_decimals(value, digits), 6)}f}"


def acceleration(value: float | None) -> str:
    """In m/s², to two decimals; from 10, to one."""
    return "–" if value is None else _rounded(value, 1 + (value < 10), ROUND_HALF_EVEN)


def against(demand: float, capacity: float, decimals: int = 2) -> tuple[str, str, str]:
    """Both, and the sign between them, such that what is printed compares as they do.

    A demand that would round down onto its limit is rounded up instead: 0.1005 gives 0.11 > 0.10.
    """
    fails, ways = demand > capacity, [(ROUND_HALF_EVEN, ROUND_HALF_EVEN)]
    ways += [(ROUND_CEILING, ROUND_FLOOR)] * fails
    for places in range(decimals, MOST_DECIMALS):
        for up, down in ways:
            shown = _rounded(demand, places, up), _rounded(capacity, places, down)
            left, right = (Decimal(text.replace(",", "")) for text in shown)
            if (left > right) == fails:
                return shown[0], ">" if fails else "≤", shown[1]
    return repr(demand), ">" if fails else "≤", repr(capacity)


def capacity(value: float, asked: float = 0.0) -> str:
    """A density that is carried: two figures, rounded down, but not to below one that it meets."""
    for digits in range(2, MOST_DECIMALS):
        text = _rounded(value, max(2, _decimals(value, digits)), ROUND_FLOOR)
        if not float(text.replace(",", "")) < asked <= value:
            break
    return text


def rounded_up(demand: float) -> str:
    """To two figures, or to a whole number."""
    return _rounded(demand, min(_decimals(demand, 2), 3), ROUND_CEILING)


def people(count: int) -> str:
    """A head count."""
    return "1 person" if count == 1 else f"{count:,} people"


def percent(ratio: float, digits: int = 2) -> str:
    """A ratio as a percentage."""
    return f"{float(f'{100 * ratio:.{digits}g}'):g}{SPACE}%"


def shift(margin: float) -> str:
    """A signed margin in words, never rounded up: "3.1 % lower"."""
    size = 100 * abs(margin)
    shown = _rounded(size, int(size < 10), ROUND_FLOOR) if size >= 0.1 else "less than 0.1"
    return f"{shown}{SPACE}% {'lower' if margin < 0 else 'higher'}"


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0


def _rounded(value: float, places: int, way: str) -> str:
    whole = (Decimal(f"{value:.13g}") * 10**places).to_integral_value(way)
    return f"{whole / 10**places:,.{places}f}"
