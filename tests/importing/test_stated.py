"""Masses, axes and rotations as a file states them, and what must stop an import."""

import numpy as np
import pytest

import crowdsway
import exports
from crowdsway import ImportOptions, InputError
from crowdsway.importing.conversion import convert
from exports import HERTZ, NODES, check_bridge


def imported(folder, tables, **options):
    return convert(exports.write(folder, tables), ImportOptions(damping=0.005, **options))


def table(title, keys, units, rows):
    return {title: [[f"TABLE:  {title}"], keys.split(), units.split(), *rows]}


def modal_rows(tables):
    return [row for row in tables["Joint Displacements"][3:] if row[1] == "MODAL"]


def participation(mass):
    rows = [["MODAL", "Mode", k, round(1 / f, 6), mass] for k, f in enumerate(HERTZ, 1)]
    keys, units = "OutputCase StepType StepNum Period ModalMass", "Text Text Unitless Sec KN-m-s2"
    return table("Modal Participation Factors", keys, units, rows)


@pytest.mark.parametrize(("unit", "factor", "mass"), [("m", 3, 9), ("mm", 1000, 1)])
def test_the_modal_mass_column_and_the_displacements_unit_count(tmp_path, unit, factor, mass):
    tables = exports.sap() | participation(mass)
    tables["Joint Displacements"][2][5:8] = [unit] * 3
    for row in modal_rows(tables):
        row[5:8] = [factor * value for value in row[5:8]]
    check_bridge(imported(tmp_path, tables).case)


def test_a_joints_local_axes_count_and_other_tables_do_not(tmp_path):
    keys, units = "Joint AngleA AngleB AngleC", "Text Degrees Degrees Degrees"
    tables = exports.sap() | table("Frame Loads", "Frame X Y Z", "Text m m m", [[1, 9, 9, 9]])
    tables |= table("Joint Local Axes Assignments 1 - Typical", keys, units, [[119, 90, 0, 0]])
    for row in modal_rows(tables):
        if row[0] == 119:
            row[5:7] = row[6], -row[5]
    check_bridge(imported(tmp_path, tables, mass_unit="t").case)


def test_a_second_analysis_is_asked_about(tmp_path):
    tables = exports.sap()
    periods = tables["Modal Periods And Frequencies"]
    periods += [["WET", *row[1:]] for row in periods[3:]]
    tables["Joint Displacements"] += [
        [row[0], "WET", *row[2:5], *(x / 2 for x in row[5:])] for row in modal_rows(tables)
    ]
    with pytest.raises(InputError, match="--analysis"):
        imported(tmp_path, tables, mass_unit="t")
    check_bridge(imported(tmp_path, tables, mass_unit="t", analysis="modal").case)


def test_nodes_without_coordinates_stop_the_import(tmp_path):
    tables = exports.sap()
    del tables["Joint Coordinates"][5:9]
    with pytest.raises(InputError, match="coordinates"):
        imported(tmp_path, tables, mass_unit="t")


@pytest.mark.parametrize("unit", ["kip-s2/ft", "kip-s2/in"])
def test_a_mass_unit_that_contradicts_the_total_mass_is_refused(tmp_path, unit):
    rows = [[node, 80 / 13, 80 / 13, 80 / 13] for node in NODES]
    masses = table("Assembled Joint Masses", "Joint U1 U2 U3", "Text KN-s2/m KN-s2/m KN-s2/m", rows)
    check_bridge(imported(tmp_path, exports.sap() | masses, mass_unit="t").case)
    with pytest.raises(InputError, match="mass"):
        imported(tmp_path, exports.sap() | masses, mass_unit=unit)


def test_a_plain_tables_direction_is_an_assumption(cli, tmp_path):
    _, output, _ = cli("import-modes", *exports.write(tmp_path, exports.plain()), "--out", "out")
    assert ("assum" in output, "100 %" in output) == (True, False)


def twisting(**options):
    """A spine whose top moves 0.5 m further to the left for each metre of height."""
    wave = np.sin(np.pi * exports.STATIONS / 60)[:, None]
    shape = wave * [0, 1, 0, -0.5, 0, 0]
    told = {"damping": 0.005, "length_unit": "m", "mass_unit": "kg", **options}
    return crowdsway.import_arrays(exports.geometry()[0], shape, [0.9], modal_masses=9e4, **told)


@pytest.mark.parametrize(("height", "mass"), [(0, 90_000), (1, 40_000), (-1, 360_000)])
def test_a_twist_moves_the_walkway(height, mass):
    assert twisting(walkway_height=height).case.bridge.modes[0].modal_mass == pytest.approx(mass)


def test_a_twisting_spine_says_what_the_walkways_height_would_change():
    assert any("by -36%. Give --walkway-height" in note for note in twisting().notes)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"nodes": np.zeros((13, 2))}, "nodes: must have shape"),
        ({"shapes": np.zeros((13, 3, 3))}, "shapes: must have shape"),
        ({"frequencies": [1, np.nan, 2]}, "frequencies: must be"),
        ({"labels": [1] * 13}, "labels: must be 13 different"),
        ({"elements": [[0, 99]]}, "no node 99"),
        ({"modal_masses": None}, "modal.mass"),
    ],
)
def test_wrong_arrays_are_named(change, cause):
    arrays = {"nodes": exports.geometry()[0], "shapes": exports.shapes(), "frequencies": HERTZ}
    told = arrays | {"modal_masses": 1, "damping": 0.005, "length_unit": "m", "mass_unit": "kg"}
    check_bridge(crowdsway.import_arrays(**told).case)
    with pytest.raises(InputError, match=cause):
        crowdsway.import_arrays(**told | change)


def test_a_row_of_units_neither_hides_nor_overrules_a_headings_own(tmp_path):
    tables = exports.plain()
    tables["modes"].insert(1, ["-", "Hz", "-", "%"])
    check_bridge(imported(tmp_path, tables).case)
    tables["modes"][1][2] = "kg"
    with pytest.raises(InputError, match="unknown unit 't or kg'"):
        imported(tmp_path, tables)
