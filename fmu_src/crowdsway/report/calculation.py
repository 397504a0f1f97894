"""The outline of an assessment's report, from its results and their pictures."""

from crowdsway.case.schema import Case
from crowdsway.report import wording
from crowdsway.report.outline import Blocks, Outline, numbered
from crowdsway.report.pictures import Pictures
from crowdsway.report.sections import appendices, checks, inputs, remedies, summary, walkers
from crowdsway.results.findings import Results

LONGEST_FOOTER = 80


def calculation(results: Results, pictures: Pictures) -> Outline:
    """Page one stands alone, and what only informs is in the appendices."""
    case = Case.validated(results.case)

    def blocks() -> Blocks:
        yield from summary.page_one(results, case)
        yield from inputs.inputs(results, case, pictures)
        yield from checks.situations(results, case, pictures)
        yield from checks.stability(results, case)
        yield from checks.certainty(results, pictures)
        yield from remedies.remedy(results, case)
        yield from inputs.limits(results, case)
        yield from appendices.other_checks(results, case, pictures)
        yield from appendices.guides(results)
        yield from walkers.models(results, case, pictures)
        yield from appendices.values(results, case)
        yield from appendices.case_file(results, case)

    revision = case.report.revision if case.report else None
    footer = " ".join(results.name.split())[
        :LONGEST_FOOTER
    ] + f", revision {revision!s:.20}" * bool(revision)
    title = f"{wording.sentence_case(wording.subject(results))} under a crowd: {results.name}"
    return Outline(title, footer, list(numbered(blocks())))
