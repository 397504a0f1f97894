"""The least of a remedy with which a series of tests is met."""

from collections.abc import Callable, Sequence
from decimal import ROUND_UP, Context, Decimal
from functools import cache

from crowdsway.case.schema import Case

Test = Callable[[Case], bool]

PRECISION = 1.02
LONGEST_STRIDE = 1.6
"""A dashpot that is too stiff fails again, so the search must not leap over what works."""


def least(
    remedied: Callable[[float], Case],
    tests: Sequence[Test],
    start: float,
    most: float,
    downwards: bool = True,
) -> float | None:
    """The least amount, up to `most`, whose case meets all the tests; None if there is none.

    The first test is searched from `start`, if allowed also `downwards`. Each later one can only
    raise the amount, and leads the search only if its objection has not made the first object too.
    """

    def holds(count: int) -> Callable[[float], bool]:
        return lambda size: all(test(remedied(size)) for test in tests[:count])

    remedied = cache(remedied)
    amount = _search(holds(1), min(start, most), most, downwards=True) if downwards else start
    while amount:
        failed = next((k for k, test in enumerate(tests) if not test(remedied(amount))), None)
        if failed is None:
            return amount
        amount = _search(holds(failed + 1 if holds(1)(amount) else 1), amount, most)
    return None


def _search(
    holds: Callable[[float], bool], start: float, most: float, downwards: bool = False
) -> float | None:
    """Unless it may go `downwards`, the start is known to fail."""
    low, high, stride = start, start, PRECISION**2
    if downwards and holds(start):
        while low > 1e-3 * start and holds(low := high / stride):
            high, stride = low, min(stride**2, LONGEST_STRIDE)
    else:
        while not holds(high := min(low * stride, most)):
            if high == most:
                return None
            low, stride = high, min(stride**2, LONGEST_STRIDE)
    while high > PRECISION * low:
        middle = (low * high) ** 0.5
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def rounded_up(value: float) -> float:
    """To three figures."""
    return float(Context(3, ROUND_UP).plus(Decimal(f"{value:.12g}")))
