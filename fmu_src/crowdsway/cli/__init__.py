"""The command line. Commands import their work when they run, so that `--help` is quick."""

import gc
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from crowdsway.cli import analysis, documents, exchange, importing
from crowdsway.cli.console import show_warning
from crowdsway.errors import CrowdswayError
from crowdsway.parallel import RARE_COLLECTION
from crowdsway.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    analysis.validate,
    exchange.cases,
    exchange.init,
    importing.import_modes,
    analysis.stability,
    analysis.simulate,
    analysis.threshold,
    documents.check,
    documents.assess,
    exchange.build,
    exchange.check_host,
    exchange.export_loads,
    documents.paper,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"crowdsway {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Will a crowd make this footbridge sway?

    Exit status: 0 done, 1 no pass (validate, or --strict), 2 bad input, 130 interrupted.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit with its status."""
    gc.set_threshold(RARE_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            app(args=arguments, prog_name="crowdsway")
    except SystemExit as done:
        if done.code == 130:
            print("Interrupted. No output was left half-written.", file=sys.stderr)
        raise
    except (CrowdswayError, OSError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2)
