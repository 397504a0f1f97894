"""A verdict in seconds, without time stepping."""

from crowdsway.assessment.directions import combined, renumbered, sides
from crowdsway.assessment.findings import conclude, linear_models
from crowdsway.assessment.vertical.checking import VerticalChecks, vertical_findings
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Direction
from crowdsway.parallel import small_matrices
from crowdsway.results.findings import Findings
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.inputs import prepared


@small_matrices()
def check(case: CaseLike) -> Findings:
    """Check a bridge by the guides, eigenvalues and closed forms, and write nothing.

    `case` is a `Case`, a case file or a shipped name. The result has the `verdict`, the
    `occupancy_density` in persons/m², one entry in `modes` for each mode, and the guides' `checks`.
    It covers lateral sway and vertical vibration, as far as the case has modes for them.
    `assess` starts from the same findings, and can only lower the occupancy by its runs.

    >>> check(load_case("millennium-north").with_mode(1, damping_ratio=0.02)).verdict
    'fail'
    """
    given = as_case(case)
    parts: dict[Direction, Findings] = {}
    for direction, side in sides(given).items():
        if direction == "lateral":
            screening = Screening(prepared(side))
            own = conclude(side, screening, [result for result, _ in linear_models(screening)])
        else:
            own = vertical_findings(side, VerticalChecks(prepared(side, for_runs=False)))
        parts[direction] = renumbered(own, given, direction)
    return combined(given, parts)
