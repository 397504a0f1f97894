"""How findings are put into words, alike in the report and on the command line."""

import math

from crowdsway.assessment.results import ModelResult, Point, Results, Share, TunedDamper

STYLES = {
    "pass": "pass",
    "fail": "fail",
    "assess": "unsure",
    "cannot tell": "unsure",
    "not applicable": "soft",
}


def number(value: float | None, digits: int = 3) -> str:
    """Rounded, with no exponent and with thousands set apart; a dash for nothing."""
    if value is None:
        return "–"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{min(decimals, 6)}f}"


def percent(ratio: float, digits: int = 2) -> str:
    """A ratio as a percentage."""
    return f"{float(f'{100 * ratio:.{digits}g}'):g}\u00a0%"


def interval(share: Share) -> str:
    """A probability's interval in whole per cent, rounded outwards."""
    return f"{math.floor(100 * share.low)}–{math.ceil(100 * share.high)}"


def headline(results: Results) -> str:
    """The verdict in one sentence."""
    crowd = f"the design crowd of {results.design_walkers:,} walkers"
    return {
        "pass": f"Passes: no deciding model and no guide objects to {crowd}.",
        "fail": f"Fails: the bridge is not shown to be safe against lateral sway under {crowd}.",
        "cannot tell": f"Cannot tell: nothing objects to {crowd}, but this case is in doubt.",
    }[results.verdict]


def occupancy(results: Results) -> str:
    """The occupancy limit with its probability."""
    risk = f"a chance below {percent(results.probability)} of instability or discomfort"
    if results.occupancy_limit is None:
        return f"No onset up to {results.searched_up_to:,} walkers, the most examined, at {risk}."
    return f"Occupancy limit by the walker models: {results.occupancy_limit:,} walkers, for {risk}."


def onset(model: ModelResult, results: Results) -> str:
    """A model's critical crowd on the bridge as given."""
    if not model.applicable:
        return "Does not apply"
    if model.critical_walkers is None or model.critical_walkers > results.searched_up_to:
        return f"No onset up to {results.searched_up_to:,}"
    if model.quiet_walkers is None:
        return f"{model.critical_walkers:,.0f}"
    if not model.quiet_walkers:
        return f"{model.critical_walkers:,.0f} or fewer"
    return f"{model.quiet_walkers + 1:,} to {model.critical_walkers:,.0f}"


def dampers(tuned: list[TunedDamper]) -> str:
    """Tuned dampers in one phrase."""
    return "; and ".join(
        f"{number(one.mass)} kg at {one.position:.1f} m, tuned to {one.frequency:.3f} Hz "
        f"with {percent(one.damping_ratio)} damping"
        for one in tuned
    )


def by_size(model: ModelResult) -> list[tuple[str, Point]]:
    """A model's ensembles, each under its crowd size."""
    return [(f"{point.walkers:,}", point) for point in model.points]
