"""From an FE model's modes to a case, with its shapes and a picture to check them by."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from crowdsway.case.storage import basis_choice, case_text, shape_columns
from crowdsway.errors import InputError
from crowdsway.files import csv_text, write_files
from crowdsway.importing.conversion import Conversion, convert, convert_export
from crowdsway.importing.deck.finding import DeckQuestionError
from crowdsway.importing.from_arrays import Label, array_export
from crowdsway.importing.options import ImportOptions, direction
from crowdsway.report.figures import image_bytes, styled
from crowdsway.report.model_plots import candidates_plot, import_plot
from crowdsway.report.plots import shapes_plot

SHAPES, CANDIDATES = "case-shapes.csv", "deck-candidates.png"


def import_modes(
    files: Sequence[str | Path] | str | Path, out: str | Path, options: ImportOptions | None = None
) -> Conversion:
    """Read FE exports and write `case.toml`, `case-shapes.csv` and `case-shapes.png` in `out`.

    `files` are those of one analysis, and `options` what they do not say. If more than one line
    could be the deck, the `InputError` lists them, and `deck-candidates.png` in `out` draws them.

    >>> options = ImportOptions(damping=[0.005], length_unit="m", mass_unit="kg", width=3.0)
    >>> case = import_modes("bridge.frd", "out", options).case  # doctest: +SKIP
    """
    paths = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    if not paths:
        raise InputError("files: give at least one")
    given = options or ImportOptions()
    return _written(lambda: convert(paths, given), Path(out), given, paths)


def import_arrays(
    nodes: ArrayLike,
    shapes: ArrayLike,
    frequencies: ArrayLike,
    options: ImportOptions | None = None,
    *,
    modal_masses: ArrayLike | None = None,
    labels: Sequence[Label] | None = None,
    elements: Iterable[Sequence[Label]] = (),
    sets: Mapping[str, Sequence[Label]] | None = None,
    out: str | Path | None = None,
    **keys: Any,
) -> Conversion:
    """Make a case from nodes, shapes and frequencies held in arrays.

    `nodes` has shape (nodes, 3), and `shapes` (modes, nodes, 3), or 6 with the rotations, in the
    global axes. `frequencies` are in Hz. `modal_masses` go with the shapes as given: one for each
    mode, or 1 if they are mass-normalised. Units are m and kg unless the options say otherwise.

    `labels` are the nodes' numbers in the model; without them they count from 0. `elements` lists
    each element's labels, which helps to find the deck, and `sets` names groups for `deck_set`.
    Any other keyword is a field of `ImportOptions`. With `out`, the files of `import_modes` are
    written there.

    >>> x = np.linspace(0, 80, 41)
    >>> nodes, sway = np.outer(x, [1, 0, 0]), np.outer(np.sin(np.pi * x / 80), [0, 1, 0])
    >>> import_arrays(nodes, [sway], [0.9], modal_masses=80e3, damping=0.005).case.bridge.length
    80.0
    """
    if unknown := keys.keys() - vars(ImportOptions()).keys():
        raise InputError(f"import_arrays: unknown keyword {min(unknown)!r}")
    given = replace(options or ImportOptions(), **keys)
    given = replace(given, length_unit=given.length_unit or "m", mass_unit=given.mass_unit or "kg")
    export = array_export(nodes, shapes, frequencies, modal_masses, labels, elements, sets or {})
    if out is None:
        return convert_export(export, given, "Imported bridge")
    return _written(lambda: convert_export(export, given, "Imported bridge"), Path(out), given, [])


def _written(
    conversion: Callable[[], Conversion], out: Path, options: ImportOptions, inputs: list[Path]
) -> Conversion:
    try:
        found = conversion()
    except DeckQuestionError as question:
        with styled():
            write_files({out / CANDIDATES: image_bytes(candidates_plot(question))}, inputs)
        question.args = (f"{question}\n{out / CANDIDATES} draws the model and these lines.",)
        raise
    columns, up = shape_columns(found.case), direction(options.up, "--up")
    with styled():
        plot = image_bytes(import_plot(found, up) if found.line else shapes_plot(found.case))
    contents: dict[str, bytes | str] = {
        "case.toml": case_text(found.case, SHAPES) + basis_choice(),
        SHAPES: csv_text(list(columns), zip(*columns.values(), strict=True)),
        "case-shapes.png": plot,
    }
    write_files({out / name: content for name, content in contents.items()}, found.case.inputs)
    return found
