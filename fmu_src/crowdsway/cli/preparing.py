"""A command's case, with its options applied and its outputs checked before the work starts."""

import warnings
from pathlib import Path
from typing import Any

from crowdsway.analysis.simulate import adjusted
from crowdsway.case.doubts import doubts
from crowdsway.case.schema import Case
from crowdsway.case.storage import load_case
from crowdsway.cli.console import show_warning


def prepared(
    name: str,
    csv: Path | None = None,
    plot: Path | None = None,
    model: str | None = None,
    control: str | None = None,
    **overrides: Any,
) -> Case:
    """Load a case and apply the options. The doubts shown are those that then remain."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = load_case(name)
    about_the_file = {str(warning.message) for warning in caught} - set(doubts(case))
    if model and model != case.crowd.model:
        case = case.with_gait(model)
    case = adjusted(case.replace(crowd={"control": control}) if control else case, **overrides)
    for message in (*sorted(about_the_file), *doubts(case)):
        show_warning(message)
    if csv or plot:
        from crowdsway.report.outputs import check_outputs

        check_outputs(case, csv, plot)
    return case


def save(result: Any, csv: Path | None, plot: Path | None) -> None:
    """Write the outputs that were asked for; without any, Matplotlib is never loaded."""
    if csv or plot:
        from crowdsway.report.outputs import save_outputs

        save_outputs(result, csv=csv, plot=plot)
