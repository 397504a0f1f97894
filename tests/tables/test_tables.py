"""Tables as people save them, and whatever else a reader may be handed."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exports
from crowdsway import ImportOptions, InputError
from crowdsway.importing.conversion import convert
from crowdsway.tables.numbers import to_number
from crowdsway.tables.shapes import read_shape

CLEAN = "X,Mode 1,Mode 2\n0,0,0.1\n11.25,0.29,0.42\n22.5,-0.55,0.68\n1250,0.0077,0.87\n"
HEADER, *ROWS = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Brücke über 180 m²\n" + CLEAN).encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "decimal commas": SEMICOLONS,
    "thousands": SEMICOLONS.replace("1250", "1.250"),
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "title and units": "\n".join(["Shapes, rev. 2.1", "", HEADER, "[m],[-],[-]", *ROWS]),
    "blank rows": "\n\n".join([HEADER, *ROWS, ",,"]),
    "repeated heading": "\n".join([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "letter case": CLEAN.upper(),
    "Fortran": CLEAN.replace("0.0077", "7.7D-03").replace("0.29", ".29d0"),
    "unsorted": "\n".join([HEADER, *ROWS[::-1]]),
    "aligned": CLEAN.replace(",", "    "),
    "row counter": "\n".join([f",{HEADER}", *(f"{k},{row}" for k, row in enumerate(ROWS))]),
    "millimetres": "X [mm],Mode 1\n0,0\n11250,0.29\n22500,-0.55\n1250000,0.0077\n",
    "typographic minus": CLEAN.replace("-", "−"),
}


def shape_in(tmp_path, content):
    path = tmp_path / "shapes.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return np.array(read_shape(path, "Mode 1"))


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, way):
    assert shape_in(tmp_path, SAVED[way]).tolist() == [
        [0, 11.25, 22.5, 1250],
        [0, 0.29, -0.55, 0.0077],
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("X;Mode 1\n0;0\n1,250;1\n", r"row 3, column 'X': '1,250' is ambiguous"),
        ("X;Mode 1\n0;0.5\n1,25;1\n", "decimal mark"),
        (CLEAN.replace(".", ","), "cells under 3 headings"),
        (CLEAN.replace("0.29", ""), "row 3, column 'Mode 1': the value is missing"),
        (CLEAN.replace("0.29", "NaN"), "'NaN' is not a number"),
        (CLEAN.replace("11.25,0.29,0.42", "x,n/a,n/a"), "row 3"),
        (CLEAN + "22.5,0.1,0.68\n", "row 6: position 22.5 appears twice"),
        (CLEAN.replace("Mode 2", "mode 1"), "two columns"),
        (CLEAN.replace("Mode 1", "Mode 7"), "no column is called 'Mode 1'"),
        (CLEAN.replace("X", "X (furlong)"), "unknown unit"),
        ("\n".join(ROWS), "no table found"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old or encrypted workbook"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_what_is_ambiguous_or_wrong_gets_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"shapes.csv: .*{cause}"):
        shape_in(tmp_path, content)


@given(
    st.floats(allow_nan=False, allow_infinity=False), st.sampled_from("eEdD"), st.sampled_from(".,")
)
def test_any_number_reads_back_exactly(value, exponent, mark):
    assert to_number(repr(value).replace("e", exponent).replace(".", mark), mark) == value


SEEDS = {
    "sap.csv": "\n".join(map(exports.csv, exports.sap().values())),
    "midas.csv": "\n".join(map(exports.csv, exports.midas().values())),
    "plain.csv": "\n".join(map(exports.csv, exports.plain().values())),
    "model.frd": exports.frd(),
    "model.uff": exports.uff(),
}
SPLINTERS = [
    *(
        text.encode()
        for text in (
            '"',
            ";",
            ",",
            "\n",
            "\t",
            " ",
            "-",
            "0",
            "1e308",
            "1e-320",
            "e999",
            "nan",
            "%",
            "²",
            "٣",
            "(",
            "#",
            "Mode",
            " -3\n",
            "\0",
        )
    ),
    b"\xff",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
@given(st.randoms(use_true_random=False).map(lambda r: r.getrandbits(64)))
def test_a_mangled_export_gives_a_case_or_an_input_error(tmp_path, name, seed):
    random, content = np.random.default_rng(seed), bytearray(SEEDS[name].encode())
    for _ in range(random.integers(1, 6)):
        at = random.integers(len(content) + 1)
        content[at : at + random.choice([0, 1, 3, 12, 200])] = SPLINTERS[
            random.integers(len(SPLINTERS))
        ]
    (tmp_path / name).write_bytes(content)
    with suppress(InputError):
        case = convert([tmp_path / name], ImportOptions([0.01], [1.0], "m", "kg")).case
        assert all(mode.felt.peak == 1 for mode in case.bridge.modes)
