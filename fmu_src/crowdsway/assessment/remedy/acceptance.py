"""The least of a remedy with which the verdict's own tests are met."""

from collections.abc import Callable, Sequence
from decimal import ROUND_UP, Context, Decimal

from crowdsway.assessment.confirming import ModelRuns
from crowdsway.assessment.ensemble import Ensemble
from crowdsway.assessment.runs import case_json
from crowdsway.assessment.screening import Screening
from crowdsway.case.schema import Case

PRECISION = 1.02
LONGEST_STRIDE = 1.6
"""A dashpot that is too stiff fails again, so the search must not leap over what works."""

Test = Callable[[Case], bool]


class Acceptance:
    """Whether a changed, prepared case passes: three tests, from the cheapest."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self.tests: list[Test] = [self.quickly, self.screened, self.in_runs]
        self._latest: tuple[str, Screening] | None = None

    def screening(self, case: Case) -> Screening:
        """The case's screening, as an assessment of it would make it."""
        text = case_json(case)
        if not self._latest or self._latest[0] != text:
            self._latest = text, Screening(case)
        return self._latest[1]

    def quickly(self, case: Case) -> bool:
        """The guides and the equivalent damper, which govern most bridges."""
        return Screening(case, 1.01 * case.assess.design_density).carries_design(quickly=True)

    def screened(self, case: Case) -> bool:
        """All that `check` tests."""
        return self.screening(case).carries_design()

    def in_runs(self, case: Case) -> bool:
        """All that `assess` tests."""
        design = case.assess.design_density
        return self.screened(case) and all(
            runs.accepts(design) for runs in self.runs(case).values()
        )

    def runs(self, case: Case) -> dict[str, ModelRuns]:
        """The runs of each deciding model that has any."""
        screening = self.screening(case)
        models = {name: screening.deciding[name] for name in screening.to_run()}
        return {name: ModelRuns(one, self.ensemble) for name, one in models.items() if one.stages}


def least(
    remedied: Callable[[float], Case], tests: Sequence[Test], start: float, most: float
) -> float | None:
    """The least amount, up to `most`, whose case meets all the tests; None if there is none.

    The first test is searched both ways from `start`. Each later one can only raise the amount.
    """
    amount: float | None = min(start, most)
    for count in range(1, len(tests) + 1):

        def holds(size: float, count: int = count) -> bool:
            case = remedied(size)
            return all(test(case) for test in tests[:count])

        amount = amount and _search(holds, amount, most, downwards=count == 1)
    return amount


def _search(
    holds: Callable[[float], bool], start: float, most: float, downwards: bool
) -> float | None:
    low, high, stride = start, start, PRECISION**2
    if holds(start):
        while downwards and low > 1e-3 * start and holds(low := high / stride):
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
