"""A verdict in seconds, without time stepping."""

from crowdsway.assessment.findings import conclude, linear_models
from crowdsway.assessment.preparing import prepared
from crowdsway.assessment.results import Findings
from crowdsway.assessment.screening import Screening
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.parallel import small_matrices


@small_matrices()
def check(case: CaseLike) -> Findings:
    """Check a bridge by the guides, eigenvalues and closed forms, and write nothing.

    `case` is a `Case`, a case file or a shipped name. The result has the `verdict`, the
    `occupancy_density` in persons/m², one entry in `modes` for each mode, and the guides' `checks`.
    `assess` starts from the same findings, and can only lower the occupancy by its runs.

    >>> check(load_case("millennium-north").with_mode(1, damping_ratio=0.02)).verdict
    'fail'
    """
    given = as_case(case)
    screening = Screening(prepared(given))
    return conclude(given, screening, [result for result, _ in linear_models(screening)])
