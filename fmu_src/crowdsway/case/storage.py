"""Reading and writing case files, and the cases that ship with the package."""

import re
import textwrap
import tomllib
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import tomli_w

from crowdsway import limits
from crowdsway.case.bridge import SHAPE_KEYS
from crowdsway.case.fields import suggestion
from crowdsway.case.schema import Case
from crowdsway.case.slips import CaseWarning, case_warnings
from crowdsway.errors import InputError
from crowdsway.files import write_files
from crowdsway.tables.shapes import read_shape
from crowdsway.tables.text import CODE_PAGE, decode, encoding_of, read_bytes

CaseLike = Case | str | Path
"""A case, its file, or the name of a shipped one."""

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the models inside the package; a checkout keeps them at its top.
_MODELS = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parents[1] / "models"
_STARTER = Path(__file__).with_name("starter.toml")
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}){{{limits.NESTING}}}", re.MULTILINE)
_BACKSLASH = (
    "a backslash in double quotes starts an escape; write paths with / or in 'single quotes'"
)


def shipped_cases() -> dict[str, Path]:
    """The shipped cases' files, by name."""
    return dict(_shipped())


@cache
def _shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_MODELS.glob("*.toml"))}


def load_case(case: str | Path) -> Case:
    """Read a case from a path or by a shipped name. Doubtful values raise a `CaseWarning`."""
    loaded, about_the_file = read_case(case)
    for message in (*about_the_file, *case_warnings(loaded)):
        warnings.warn(message, CaseWarning, stacklevel=2)
    return loaded


def read_case(case: str | Path) -> tuple[Case, list[str]]:
    """The case, and any warnings about how its file was read."""
    path, shipped = Path(case), shipped_cases()
    if str(case) in shipped and not path.is_file():
        path = shipped[str(case)]
    elif not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(f"{case}: no such file or shipped case; {suggestion(str(case), shipped)}")
    content, notes = read_bytes(path, limits.CASE_BYTES), []
    if encoding_of(content) == CODE_PAGE:
        notes.append(f"{case}: not UTF-8, so read as Windows-1252; check accented names")
    text = decode(content, path)
    data = _parse(text, str(case))
    return Case.validated(data, str(case), text, (path, *_read_shape_files(data, path))), notes


def as_case(case: CaseLike) -> Case:
    """A case from whatever stands for one."""
    return case if isinstance(case, Case) else load_case(case)


def case_text(case: Case, shape_file: str | None = None) -> str:
    """The case as a file that needs no other, or one that finds its shapes in `shape_file`."""
    data = case.to_dict()
    for mode in data["bridge"]["modes"] if shape_file else ():
        for heading, holder, key in _shape_places(mode):
            holder[key] = {"file": shape_file, "column": heading}
    text = tomli_w.dumps(_without_empty(data))
    # tomli-w gives every number of a list its own line, which buries a case under its shapes.
    return re.sub(
        r"(?m) \[\n((?: +(?:-?[0-9][0-9.e+-]*|\[[0-9.e+,\s-]*\]),\n)+) *\]", _packed, text
    )


def basis_choice() -> str:
    """The starter case's comments on a basis and its situations, to end an `[assess]` table."""
    text = _STARTER.read_text("utf-8")
    return text[text.index("# basis") : text.index("\n# [report]")]


def shape_columns(case: Case) -> dict[str, list[float]]:
    """That file of shapes by column, for a case whose shapes are tables on the same stations."""
    modes = case.to_dict()["bridge"]["modes"]
    shapes = {name: holder[key] for mode in modes for name, holder, key in _shape_places(mode)}
    positions = next(iter(shapes.values()))["positions"]
    return {"Position (m)": positions} | {name: shape["values"] for name, shape in shapes.items()}


def _shape_places(mode: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each shape's heading in that file, and the table and key that hold it."""
    for key in (*SHAPE_KEYS.values(), "twist_shape"):
        if key in mode:
            yield f"{mode['name']} {key.removesuffix('shape')[:-1]}".rstrip(), mode, key
    for line in mode.get("vertical_lines", ()):
        side = "left" if line["offset"] > 0 else "right"
        yield (
            f"{mode['name']} vertical {abs(line['offset']):g} m {side}".replace(
                " 0 m right", " middle"
            ),
            line,
            "shape",
        )


def save_case(case: Case, path: str | Path) -> None:
    """Write a case, though never over a file that it was read from."""
    write_files({Path(path): case_text(case)}, case.inputs)


def init_case(path: str | Path = "case.toml") -> Path:
    """Write a commented starter case, unless the file exists."""
    target = Path(path) / "case.toml" if Path(path).is_dir() else Path(path)
    if target.exists():
        raise InputError(f"{target}: the file exists and will not be overwritten")
    write_files({target: _STARTER.read_bytes()})
    return target


def _packed(numbers: re.Match[str]) -> str:
    items = re.sub(r",? \]", "]", " ".join(numbers[1].split()).replace("[ ", "["))
    return (
        " ["
        + textwrap.fill(items.rstrip(","), 84, subsequent_indent="    ", break_on_hyphens=False)
        + "]"
    )


def _without_empty(table: dict[str, Any]) -> dict[str, Any]:
    kept = {k: _without_empty(v) if isinstance(v, dict) else v for k, v in table.items()}
    return {key: value for key, value in kept.items() if value not in ([], {}, "")}


def _parse(text: str, source: str) -> dict[str, Any]:
    too_deep = InputError(f"{source}: nested deeper than the limit of {limits.NESTING} levels")
    # A long dotted key costs tomllib time and memory with the square of its length.
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{source}: not valid TOML: {error}{_hint(text, str(error))}") from None
    level: list[Any] = [data]
    for _ in range(limits.NESTING + 1):
        tables = (item.values() if isinstance(item, dict) else item for item in level)
        level = [inner for table in tables for inner in table if isinstance(inner, dict | list)]
    if level:
        raise too_deep
    return data


def _hint(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    for pattern, hint in (
        (r"\\", _BACKSLASH),
        (r"[“”„‘’]", "use straight quotes"),
        (r"=\s*-?\d+,\d", "write numbers with a decimal point and no thousands separator"),
        (r"[\u00a0\u2212]", "the line holds a non-breaking space or a typographic minus"),
    ):
        if re.search(pattern, line):
            return f"; {hint}"
    return ""


def _read_shape_files(data: dict[str, Any], path: Path) -> list[Path]:
    """Replace each `{ file, column }` shape by its table, and list the files read."""
    bridge = data.get("bridge")
    modes = bridge.get("modes") if isinstance(bridge, dict) else None
    read = []
    for number, mode in enumerate(modes[: limits.MODES] if isinstance(modes, list) else [], 1):
        for key, shape in _shapes_in(mode) if isinstance(mode, dict) else ():
            if not isinstance(shape, dict) or not {"file", "column"} <= shape.keys():
                continue
            try:
                name = str(shape.pop("file"))
                if not name.isprintable():
                    raise InputError(f"file {name!r}: {_BACKSLASH}")
                read.append(path.parent / name.replace("\\", "/"))
                positions, values = read_shape(read[-1], str(shape.pop("column")))
            except InputError as error:
                raise InputError(f"{path}: bridge.modes[{number}].{key}: {error}") from None
            shape.update(positions=positions.tolist(), values=values.tolist())
    return read


def _shapes_in(mode: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    yield from ((key, mode.get(key)) for key in (*SHAPE_KEYS.values(), "twist_shape"))
    lines = mode.get("vertical_lines")
    for number, line in enumerate(lines[: limits.LINES] if isinstance(lines, list) else [], 1):
        if isinstance(line, dict):
            yield f"vertical_lines[{number}].shape", line.get("shape")
