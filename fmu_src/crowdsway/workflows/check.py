"""A verdict in seconds, without time stepping."""

from crowdsway.case.storage import CaseLike, as_case
from crowdsway.parallel import small_matrices
from crowdsway.results.findings import Findings
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from crowdsway.workflows.findings import findings


@small_matrices()
def check(case: CaseLike) -> Findings:
    """Check a bridge by the guides, eigenvalues and closed forms, and write nothing.

    `case` is a `Case`, a case file or a shipped name. The result has the `verdict`, the
    `occupancy_density` in persons/m², one entry in `modes` for each mode, and the guides' `checks`.
    It covers every direction in which the case has a mode that moves the deck.
    `assess` starts from the same findings, and can only lower the occupancy by its runs.

    >>> check(load_case("millennium-north").with_mode(1, damping_ratio=0.02)).verdict
    'fail'
    """
    given = as_case(case)
    found = Assessment(prepared(given))
    models = [result for result, _ in found.walkers.results()] if found.walkers else []
    return findings(given, found, models)
