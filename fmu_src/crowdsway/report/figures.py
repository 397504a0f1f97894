"""One look for every plot, and plots as bytes."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import matplotlib.ticker
from cycler import cycler
from matplotlib.figure import Figure

BLUE = "#1f5c8b"
ORANGE = "#d9822b"
GREEN = "#2a8a5f"
RED = "#b0302a"
PURPLE = "#7a5195"
GREY = "#77828c"
FORMATS = ("png", "svg", "pdf")
WALKERS, ACCELERATION = "Walkers on the deck", "Deck acceleration, m/s²"

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, GREY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "font.size": 9,
    "grid.color": "#e4e8ec",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "svg.hashsalt": "crowdsway",
    # A dollar sign in a user's title is a dollar sign.
    "text.parse_math": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw and render inside this. It leaves the caller's Matplotlib settings as they were."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.2, **sharing: Any
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes."""
    figure = Figure((7.6, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def mark(
    axes: Any, walkers: float | None, label: str, colour: str = GREY, style: str = "--"
) -> None:
    """A labelled vertical line at a crowd size, if there is one."""
    if walkers is not None:
        axes.axvline(walkers, color=colour, linestyle=style, linewidth=1.1, label=label)


def log_ticks(axis: Any, multiples: tuple[int, ...] = (1, 2, 5)) -> None:
    """Plain numbers on a logarithmic axis."""
    axis.set_major_locator(matplotlib.ticker.LogLocator(subs=multiples))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(matplotlib.ticker.NullFormatter())


def image_bytes(figure: Figure, kind: str = "png", dpi: int = 150) -> bytes:
    """The figure in a file format, with no date in it."""
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    if engine := figure.get_layout_engine():
        # Left to itself, saving lays the figure out twice, which is most of a report's time.
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def data_uri(image: bytes, kind: str) -> str:
    """An image that a page can carry inside itself."""
    media = "svg+xml" if kind == "svg" else kind
    return f"data:image/{media};base64,{base64.b64encode(image).decode()}"
