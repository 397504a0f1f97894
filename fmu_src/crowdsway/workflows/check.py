"""A verdict in seconds, without time stepping."""

from crowdsway.case.storage import CaseLike, as_case
from crowdsway.parallel import small_matrices
from crowdsway.results.findings import Findings
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from crowdsway.workflows.findings import findings


@small_matrices()
def check(
    case: CaseLike, *, basis: str | None = None, scatter: bool = True, margins: bool = True
) -> Findings:
    """Check a bridge by the guides, eigenvalues and closed forms, and write nothing.

    `case` is a `Case`, a case file or a shipped name, and `basis` replaces its own. The result has
    the `verdict`, one entry in `situations` for each design situation, the `stable_density` in
    persons/m², and for a pass the `frequency_margin`. It covers every direction in which the case
    has a mode that moves the deck. `assess` starts from the same findings, and its runs can only
    lower the limits.

    Without `scatter` it is a first look, for trying changes: the bridge as given, with no drawn
    bridges and no margins. `margins=False` leaves out only those, which take most of a pass's time.

    >>> check("podgorica", basis="HiVoSS", scatter=False).situations[0].comfort_reached
    'unacceptable'
    """
    given = as_case(case).on_basis(basis)
    found = Assessment(prepared(given), scatter=scatter)
    models = [result for result, _ in found.walkers.results] if found.walkers else []
    return findings(given, found, models, margins and scatter)
