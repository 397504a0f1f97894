"""What commands share: options, the progress bar and printing."""

import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from crowdsway.choices import Engine, Input

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or the name of a shipped case.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
EngineOption = Annotated[Engine, typer.Option(help="The C engine, or NumPy inside pythonfmu.")]
InputOption = Annotated[Input, typer.Option(help="The motion of the deck that the crowd takes.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 for anything but a pass.")]
Csv = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a table.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a plot: .png, .svg or .pdf.")
]
Walkers = Annotated[int | None, typer.Option(help="Replace the case's crowd size and schedule.")]


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    """Print a warning without Python's file and line."""
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:3], TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)


def report(as_json: bool, data: Mapping[str, Any], *lines: str) -> None:
    """Print a command's result, as JSON or as lines of text."""
    if as_json:
        from crowdsway.files import json_text

        print(json_text(data), end="")
        return
    for line in lines:
        print(
            line
            if "\n" in line or "  " in line
            else textwrap.fill(line, 100, break_on_hyphens=False, break_long_words=False)
        )


def exit_unless(passed: bool) -> None:
    """Status 1 is kept for a result that is no pass."""
    if not passed:
        raise typer.Exit(1)


def table(rows: Sequence[Sequence[object]]) -> str:
    """Rows in aligned, indented columns."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  "
        + "   ".join(
            str(cell).ljust(width) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in rows
    )
