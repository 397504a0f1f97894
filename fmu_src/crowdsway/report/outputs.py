"""A result's CSV table and plot."""

from pathlib import Path

from crowdsway.analysis.simulate import Simulation
from crowdsway.analysis.threshold import Threshold
from crowdsway.case.schema import Case
from crowdsway.errors import InputError
from crowdsway.files import check_targets, write_files
from crowdsway.report import plots
from crowdsway.report.figures import FORMATS, image_bytes, styled
from crowdsway.theory.stability import Stability


def check_outputs(case: Case, csv: Path | None, plot: Path | None) -> None:
    """Refuse, before any work is done, outputs that could not be written."""
    if plot and plot.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"{plot}: a plot's name must end in .png, .svg or .pdf")
    if csv and plot and csv.resolve() == plot.resolve():
        raise InputError(f"{plot}: the table and the plot need different names")
    check_targets(filter(None, (csv, plot)), case.inputs)


def save_outputs(
    result: Simulation | Threshold | Stability,
    *,
    csv: str | Path | None = None,
    plot: str | Path | None = None,
) -> None:
    """Write a result's table, its plot (.png, .svg or .pdf), or both."""
    table, picture = (Path(path) if path else None for path in (csv, plot))
    check_outputs(result.case, table, picture)
    files: dict[Path, bytes | str] = {}
    if table:
        files[table] = (result.history if isinstance(result, Simulation) else result).to_csv()
    if picture:
        with styled():
            if isinstance(result, Simulation):
                figure = plots.simulation_plot(result)
            elif isinstance(result, Threshold):
                figure = plots.threshold_plot(result)
            else:
                figure = plots.stability_plot(result)
            files[picture] = image_bytes(figure, picture.suffix.lower()[1:])
    write_files(files, result.case.inputs)
