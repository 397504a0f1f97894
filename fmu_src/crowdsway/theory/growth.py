"""The one rule for growth, shared by eigenvalues, single runs, searches and assessments."""

SLOWEST_GROWTH = 1e-6
"""1/s. Slower than this, a doubling takes over a week and cannot be told from an undamped swing."""


def grows(rate: float) -> bool:
    """Whether sway with this growth rate (1/s) counts as unstable."""
    return rate > SLOWEST_GROWTH
