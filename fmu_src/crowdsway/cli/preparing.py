"""A command's case, with its options applied and its outputs checked before the work starts."""

from pathlib import Path
from typing import Any

from crowdsway.analysis.simulate import adjusted
from crowdsway.case.omissions import omissions
from crowdsway.case.schema import Case
from crowdsway.case.slips import case_warnings
from crowdsway.case.storage import read_case
from crowdsway.cli.console import show_warning


def prepared(
    name: str,
    csv: Path | None = None,
    plot: Path | None = None,
    model: str | None = None,
    control: str | None = None,
    ports: str | None = None,
    basis: str | None = None,
    one_way: bool = False,
    **overrides: Any,
) -> Case:
    """Load a case and apply the options. The warnings shown are those that then remain.

    A `one_way` command sees only the crowd's direction, and also warns of what that leaves out.
    """
    case, about_the_file = read_case(name)
    case = case.on_basis(basis)
    if model and model != case.crowd.model:
        case = case.with_gait(model)
    case = case.varied(ports={"kind": ports}) if ports else case
    case = adjusted(case.varied(crowd={"control": control}) if control else case, **overrides)
    left_out = omissions(case) if one_way else []
    for message in (*about_the_file, *case_warnings(case), *left_out):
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
