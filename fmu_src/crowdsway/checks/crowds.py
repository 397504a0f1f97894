"""From densities to people."""

import math
from decimal import ROUND_DOWN, Context, Decimal

from crowdsway.case.schema import Case
from crowdsway.case.shapes import Stretch
from crowdsway.results.records import Cause, Limit

HEADROOM = 1.5
"""The search goes this far past the design crowd."""


def area_of(case: Case, stretch: Stretch | None = None) -> float:
    """The walkway's area in m², on a stretch or else on the case's own."""
    return case.bridge.area(stretch or case.stretch)


def people(case: Case, density: float, stretch: Stretch | None = None) -> int:
    """The most people within a density. The design crowd is rounded to the nearest instead."""
    count = density * area_of(case, stretch)
    return (
        max(1, round(count)) if density == case.assess.design_density else math.floor(count + 1e-9)
    )


def highest_density(case: Case) -> float:
    """Where the search for a limit ends."""
    settings = case.assess
    required = (one.density for one in settings.crowds)
    return max(HEADROOM * settings.design_density, case.crowd.density or 0.0, *required)


def rounded_down(value: float, figures: int = 4) -> float:
    """To some significant figures."""
    return float(Context(figures, ROUND_DOWN).plus(Decimal(f"{value:.12g}")))


def limit_at(
    case: Case, density: float, source: str, cause: Cause, mode: int, stretch: Stretch
) -> Limit:
    """A limit with the people that it means. It is not rounded to below a crowd that it meets."""
    design = case.assess.design_density
    asked = [design, *(one.density for one in case.assess.crowds)]
    density = max([rounded_down(density), *(one for one in asked if one <= density)])
    return Limit(
        density=density,
        walkers=people(case, density),
        source=source,
        cause=cause,
        mode=mode,
        stretch=stretch,
        stretch_walkers=people(case, density, stretch),
        required=design,
    )
