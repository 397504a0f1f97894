"""Writing an imported case with its shapes and their plot."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from crowdsway.case.storage import case_text
from crowdsway.errors import InputError
from crowdsway.files import csv_text, write_files
from crowdsway.importing.conversion import Conversion, ImportOptions, convert
from crowdsway.report.figures import image_bytes, styled
from crowdsway.report.plots import shapes_plot

SHAPES = "case-shapes.csv"


def import_modes(
    files: Sequence[str | Path] | str | Path, out: str | Path, options: ImportOptions | None = None
) -> Conversion:
    """Read FE exports and write `case.toml`, `case-shapes.csv` and `case-shapes.png` in `out`."""
    paths = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    if not paths:
        raise InputError("files: give at least one")
    found = convert(paths, options or ImportOptions())
    modes = found.case.bridge.modes
    columns = np.column_stack([modes[0].shape.positions, *(mode.shape.values for mode in modes)])
    with styled():
        plot = image_bytes(shapes_plot(found.case))
    contents: dict[str, bytes | str] = {
        "case.toml": case_text(found.case, SHAPES),
        SHAPES: csv_text(["Position (m)", *(str(mode.name) for mode in modes)], columns.tolist()),
        "case-shapes.png": plot,
    }
    write_files({Path(out) / name: content for name, content in contents.items()}, paths)
    return found
