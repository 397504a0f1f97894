"""One recomputed figure."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crowdsway.files import csv_text


@dataclass(frozen=True)
class Plate:
    """`name` is the stem of its files; `tables` holds CSV text by the rest of each file's name."""

    name: str
    title: str
    caption: str
    image: bytes
    tables: dict[str, str]
    kind: str = "png"


def columns_csv(columns: Mapping[str, ArrayLike]) -> str:
    """A table from named columns, to seven digits, with an empty cell for NaN."""
    rows = np.column_stack([np.asarray(column, np.float64) for column in columns.values()]).tolist()
    return csv_text(
        list(columns), ([float(f"{x:.7g}") if x == x else None for x in row] for row in rows)
    )
