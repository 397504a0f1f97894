"""What a crowd in one direction leaves out, and what the modes that remain are called."""

import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crowdsway
from crowdsway import CaseWarning, InputError
from crowdsway.case.omissions import missing_mass, omissions
from crowdsway.fmu.probe import probe_target
from surfaces import LENGTH, OWN, TWIST, WIDTH, surface_case

UPRIGHT = {"vertical_shape": {"half_waves": 2}}
LEANING = {"shape": "sine", "vertical_shape": "sine", "frequency": 1.0}
TUNED = {"position": 20.0, "mass": 500.0, "frequency": 1.0, "damping_ratio": 0.1}


def lateral(*modes, walkers=80, **keys):
    return surface_case(*modes, model="equivalent-damper", walkers=walkers, mass=75.0, **keys)


def shift(mean_square, walkers=80):
    return (1 + walkers * 75.0 * mean_square / OWN["modal_mass"]) ** -0.5 - 1


def test_build_says_what_mass_to_add(cli):
    case = lateral(UPRIGHT, LEANING | {"frequency": 0.9}).varied(bridge={"width": 5.0})
    advice = "vertical mass of 80 of them .* mode 2 by 2.9 %.* add 6000 kg \\(30 kg/m²\\)"
    with pytest.warns(CaseWarning, match=advice):
        assert all(isinstance(path, Path) for path in crowdsway.build(case, "fmus").values())
    crowdsway.save_case(case, "case.toml")
    _, printed, errors = cli("build", "case.toml", "--out", "fmus")
    assert ("add 6000 kg" in " ".join(printed.split()), errors) == (True, "")
    found = json.loads(cli("build", "case.toml", "--out", "fmus", "--json")[1])["mass_to_add"]
    assert found == {
        "directions": ["vertical"],
        "mass": 6000.0,
        "mass_per_m2": 30.0,
        "stretch": [0.0, LENGTH],
        "mode": 2,
        "mode_name": "mode 2",
        "frequency_shift": pytest.approx(shift(0.5), rel=1e-3),
    }


@pytest.mark.parametrize(
    ("case", "directions", "mean_square"),
    [
        (lateral({"shape": "sine"} | TWIST), ["vertical"], WIDTH**2 / 24),
        (lateral(LEANING | {"longitudinal_shape": "uniform"}), ["vertical", "longitudinal"], 1.5),
        (lateral(LEANING, stretch=[10.0, 30.0]), ["vertical"], 0.5 + 1 / np.pi),
        (surface_case(LEANING, walkers=80, mass=75.0), ["lateral"], 0.5),
    ],
)
def test_the_shift_is_that_of_the_crowds_modal_mass(case, directions, mean_square):
    found = missing_mass(case)
    assert found.directions == directions
    assert found.frequency_shift == pytest.approx(shift(mean_square), rel=1e-3)


@pytest.mark.parametrize(
    "case",
    [
        lateral(LEANING, walkers=26),
        lateral(
            {"shape": "sine"}, UPRIGHT, bridge={"dampers": [TUNED | {"direction": "vertical"}]}
        ),
        lateral(LEANING, bridge={"dampers": [TUNED], "loaded": True}),
        lateral(LEANING).varied(bridge={"modes": []}, ports={"kind": "nodal", "count": 3}),
    ],
)
def test_nothing_is_said_of_what_does_not_matter_to_the_crowd(case, tmp_path):
    with warnings.catch_warnings(action="error", category=CaseWarning):
        crowdsway.build(case, tmp_path, engine="python")


def test_the_advice_starts_at_one_per_cent():
    assert shift(0.5, 28) < -0.01 < shift(0.5, 26)
    assert missing_mass(lateral(LEANING, walkers=28))


@given(st.floats(0.1, 1.4), st.floats(0.1, 10), st.booleans())
def test_it_is_all_one_how_repeated_modes_are_mixed_and_scaled(angle, scale, swaying):
    """One mode only sways. The other rises, and perhaps sways in a way of its own."""
    x = np.linspace(0, LENGTH, 3)
    sway = np.array([np.ones(3), swaying * (x / 20 - 1)])
    rise = np.array([np.zeros(3), np.ones(3)])
    mix = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    modes = [
        {
            key: {"positions": x.tolist(), "values": (size * row @ part).tolist()}
            for key, part in (("shape", sway), ("vertical_shape", rise))
        }
        | {"modal_mass": size**2 * OWN["modal_mass"]}
        for row, size in zip(mix, (1.0, scale), strict=True)
    ]
    found = missing_mass(lateral(*modes))
    assert found.frequency_shift == pytest.approx(shift(1.0)) if swaying else found is None


@pytest.mark.parametrize(
    "command", ["simulate", "stability", "threshold --seeds 1", "export-loads --out loads"]
)
def test_each_command_on_one_direction_warns_of_the_others(cli, command):
    devices = {
        "dampers": [TUNED, TUNED | {"direction": "vertical"}],
        "dashpots": [{"position": 0.0, "coefficient": 1e3, "direction": "vertical"}],
    }
    case = lateral(UPRIGHT, LEANING, bridge=devices).varied(ports={"count": 9}, run={"step": 0.01})
    crowdsway.save_case(case, "case.toml")
    status, _, errors = cli(*command.split(), "case.toml")
    assert (status, errors.count("warning:")) == (0, len(omissions(case))) == (0, 2)
    assert "add 6000 kg" in errors
    assert "dampers[2]: it is vertical, so it is left out" in errors
    assert "acts on mode 2." in errors


@pytest.mark.parametrize(("name", "called"), [(None, "mode 2"), ("7", "mode 7"), ("Sway", "Sway")])
def test_a_mode_keeps_its_name_when_those_of_other_directions_are_dropped(cli, name, called):
    case = lateral(UPRIGHT, {"shape": "sine", "frequency": 1.0, "name": name}, {"shape": "uniform"})
    crowdsway.save_case(case := case.with_mode(3, damping_ratio=0.05), "case.toml")
    assert f"; {called} goes first" in cli("stability", "case.toml")[1]
    files = crowdsway.build(case, "fmus", engine="python")
    first, second = (row.split(",") for row in files["ports.csv"].read_text().splitlines()[1:])
    assert (first[3], first[-1], second[-1]) == (name or "2", called, "mode 3")
    page = zipfile.ZipFile(files["bridge.fmu"]).read("documentation/index.html").decode()
    assert f"<code>_1</code></td><td>{called}<" in page
    time = np.arange(0, probe_target(case.toward()).stage_ends[-1], 0.01)
    with pytest.raises(InputError, match=f"Hz of {called}\\."):
        crowdsway.check_host(case, (time, np.sin(20 * time) * (time > 1.5)))
