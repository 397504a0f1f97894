"""Values that are valid but probably not what was meant."""

import math

from crowdsway.case.deck import mean_square_shapes
from crowdsway.case.schema import Case
from crowdsway.walkers.population import JAM_DENSITY

LIGHTEST_DECK = 60.0
"""kg/m. Even narrow aluminium and composite decks weigh more."""
HIGHEST_DAMPING = 0.2
STEPS_A_PERIOD = 30
"""At this many steps a period the extrapolated inputs are 2 % too large."""


class CaseWarning(UserWarning):
    """A case is valid but doubtful."""


def doubts(case: Case) -> list[str]:
    """One message for each doubtful value, naming its key."""
    found = []
    squares = mean_square_shapes(case, (0.0, case.bridge.span))
    for number, (mode, square) in enumerate(zip(case.bridge.modes, squares, strict=True), 1):
        key, ratio = f"bridge.modes[{number}]", mode.damping_ratio
        if ratio >= HIGHEST_DAMPING:
            found.append(
                f"{key}.damping_ratio: {ratio:g} means {100 * ratio:g} % of critical; "
                f"for {ratio:g} % write {ratio / 100:g}"
            )
        per_metre = mode.modal_mass / (square * (case.bridge.length or 30.0))
        if per_metre < LIGHTEST_DECK:
            found.append(
                f"{key}.modal_mass: {mode.modal_mass:g} kg makes a deck of {per_metre:.2g} kg/m. "
                "Is it in tonnes, or for a shape scaled otherwise?"
            )
    found += _coarse_step(case)
    largest = case.most_walkers
    if case.area and largest > JAM_DENSITY * case.area:
        found.append(
            f"crowd.walkers: {largest / case.area:.3g} per m² is a jam, in which nobody walks"
        )
    return [f"{case.source}: {doubt}" for doubt in found]


def _coarse_step(case: Case) -> list[str]:
    rates = [(mode.hertz, "mode") for mode in case.bridge.modes]
    properties = case.crowd.properties
    if "gait_frequency" in properties:
        rates.append((properties["gait_frequency"].centre, "gait"))
    elif case.crowd.model == "van-der-pol":
        rates.append((properties["omega"].centre / (2 * math.pi), "gait"))
    hertz, what = max(rates, default=(0.0, ""))
    per_period = STEPS_A_PERIOD / (2 if case.run.input_timing == "predicted" else 1)
    if hertz * case.run.step * per_period <= 1:
        return []
    return [
        f"run.step: {case.run.step:g} s is coarse for the {what} at {hertz:.3g} Hz; "
        f"{0.02 / hertz:.1g} s keeps the coupling error near 1 %"
    ]
