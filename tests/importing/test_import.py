"""From FE exports to a case."""

import json
import tomllib

import numpy as np
import openpyxl
import pytest

import crowdsway
import exports
from crowdsway import ImportOptions, InputError
from crowdsway.importing.conversion import convert
from exports import check_bridge
from support import infinity, shared_data

DAMPED = {"damping": [0.005]}
NORMALISED = DAMPED | {"modal_mass": [1.0], "mass_unit": "kg"}


def one_file(folder, name, text):
    (folder / name).write_text(text)
    return [folder / name]


def workbook(folder):
    book = openpyxl.Workbook()
    for name, rows in exports.sap().items():
        sheet = book.create_sheet(name[:30])
        for row in rows:
            sheet.append(row)
    book.save(folder / "model.xlsx")
    return [folder / "model.xlsx"]


SOURCES = {
    "SAP2000 files": (lambda f: exports.write(f, exports.sap()), DAMPED | {"mass_unit": "kN-s²/m"}),
    "SAP2000 in one file": (
        lambda f: one_file(f, "all.csv", "\n".join(map(exports.csv, exports.sap().values()))),
        DAMPED | {"mass_unit": "t"},
    ),
    "SAP2000 workbook": (workbook, DAMPED | {"mass_unit": "t"}),
    "Midas": (lambda f: exports.write(f, exports.midas()), NORMALISED),
    "SOFiSTiK": (lambda f: exports.write(f, exports.sofistik()), NORMALISED),
    "plain": (lambda f: exports.write(f, exports.plain()), {}),
    "CalculiX": (
        lambda f: one_file(f, "model.frd", exports.frd()),
        DAMPED | {"length_unit": "m", "mass_unit": "kg"},
    ),
    "universal": (lambda f: one_file(f, "model.UNV", exports.uff()), {}),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_format_gives_the_same_bridge(source, tmp_path):
    make, options = SOURCES[source]
    found = crowdsway.import_modes(make(tmp_path), tmp_path / "out", ImportOptions(**options))
    check_bridge(found.case)
    assert crowdsway.load_case(tmp_path / "out" / "case.toml").to_dict() == found.case.to_dict()
    if source != "plain":
        assert [(round(mode.lateral_share, 6), mode.kept) for mode in found.modes] == [
            (1, True),
            (0, True),
            (1, True),
        ]
        assert (found.case.ports.nodes, found.case.ports.directions) == (
            tuple(exports.NODES),
            ((0, 1, 0),),
        )


def test_on_a_curved_deck_lateral_is_radial(tmp_path):
    case = convert(
        exports.write(tmp_path, exports.sap(radius=40)), ImportOptions(mass_unit="t", **DAMPED)
    ).case
    check_bridge(case, 12 * 80 * np.sin(5 / 80))
    assert np.array(case.ports.directions) == pytest.approx(exports.geometry(40)[1], abs=1e-3)


def test_deck_nodes_direction_and_modes_can_be_told(tmp_path):
    told = ImportOptions(deck_nodes="137-104,101", lateral="z", modes=["2"], **NORMALISED)
    case = convert(exports.write(tmp_path, exports.midas()), told).case
    assert [(round(mode.hertz, 9), round(mode.modal_mass)) for mode in case.bridge.modes] == [
        (1.4, 50_000)
    ]
    assert case.ports.nodes == tuple(exports.NODES[::-1])


@pytest.mark.parametrize(
    ("source", "asked", "not_asked"),
    [
        ("SAP2000 files", ["--damping", "--mass-unit"], ["--length-unit", "--modal-mass"]),
        ("Midas", ["--damping", "--modal-mass", "--mass-unit"], ["--length-unit"]),
        ("CalculiX", ["--damping", "--length-unit", "--mass-unit"], ["--modal-mass"]),
    ],
)
def test_what_a_file_does_not_say_is_asked_for(cli, tmp_path, source, asked, not_asked):
    status, _, errors = cli("import-modes", *SOURCES[source][0](tmp_path), "--out", "out")
    assert status == 2
    assert [option for option in asked + not_asked if option in errors] == asked
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"deck_nodes": "101,999"}, "'999' names no node"),
        ({"deck_nodes": "101,107,104"}, "turns back at node 107"),
        ({"lateral": "sideways"}, "--lateral"),
        ({"lateral": "x"}, "no mode moves the deck laterally"),
        ({"modes": ["9"]}, "there is no Mode 9"),
        ({"modes": ["1"], "lateral": "z"}, "does not move the deck laterally"),
        ({"damping": [0.1] * 4}, "each of the 3 kept modes"),
        ({"mass_unit": "stone"}, "unknown unit 'stone'"),
    ],
)
def test_a_wrong_option_is_named(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        convert(exports.write(tmp_path, exports.midas()), ImportOptions(**NORMALISED | options))


def test_a_truss_is_not_guessed_at(tmp_path):
    points = [(x, y, z) for x in range(0, 41, 4) for y in (0, 3) for z in (0, 3)]
    tables = {
        "nodes": [["Node", "X", "Y", "Z"], *([k, *at] for k, at in enumerate(points))],
        "shapes": [
            ["Node", "Mode", "UX", "UY", "UZ"],
            *([k, 1, 0, at[0], 0] for k, at in enumerate(points)),
        ],
        "modes": [["Mode", "Frequency"], [1, 1.0]],
    }
    with pytest.raises(InputError, match="cannot tell which nodes are the deck"):
        convert(exports.write(tmp_path, tables), ImportOptions(length_unit="m", **NORMALISED))


def test_a_frd_with_three_digit_exponents_or_cut_short(tmp_path):
    options, text = ImportOptions(**SOURCES["CalculiX"][1]), exports.frd()
    check_bridge(
        convert(
            one_file(tmp_path, "a.frd", text.replace("E+0", "E+00").replace("E-0", "E-00")), options
        ).case
    )
    with pytest.raises(InputError, match="cut short"):
        convert(one_file(tmp_path, "b.frd", text[: text.rindex(" -3")]), options)


def test_the_infinity_files_are_read_as_they_stand(cli, tmp_path):
    status, output, _ = cli("import-modes", *infinity(), "--out", "out", "--json")
    assert (status, [mode["frequency"] for mode in json.loads(output)["modes"]]) == (
        0,
        [0.89, 0.99],
    )
    assert (
        len(tomllib.loads((tmp_path / "out" / "case.toml").read_text())["bridge"]["dampers"]) == 3
    )


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("2411 and 2414.uff", (10, 0.956363)),
        ("NX simulation output.uff", (176, 23383.2)),
        ("TestLab 161 164 18 15 82.uff", "no modes"),
        ("uff55_translation.uff", "no geometry"),
        ("uff55_translation_rotation.uff", "no geometry"),
    ],
)
def test_real_universal_files_are_read_or_refused_with_the_true_reason(name, outcome):
    path = shared_data("uff") / name
    if isinstance(outcome, str):
        with pytest.raises(InputError, match=outcome):
            convert([path], ImportOptions())
        return
    told = {"lateral": "z", "length_unit": "m"} if name.startswith("2411") else {"up": "y"}
    found = convert([path], ImportOptions(**NORMALISED, **told))
    assert (len(found.modes), found.modes[0].frequency) == outcome
