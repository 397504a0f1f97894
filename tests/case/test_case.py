"""Case files: good, bad and doubtful."""

import json
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crowdsway
from crowdsway import Case, CaseWarning, InputError
from crowdsway.case.slips import case_warnings
from crowdsway.case.storage import case_text
from support import LAWS, NORTH, ROOT, busy

SHIPPED = {name: path.read_text() for name, path in crowdsway.shipped_cases().items()}
TEXT = SHIPPED["millennium-north"]
STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize(
    ("case", "old", "new", "message"),
    [
        (
            "millennium-north",
            "damping_ratio",
            "dampng_ratio",
            "line 12: bridge.modes[1].dampng_ratio: unknown key; did you mean 'damping_ratio'?",
        ),
        (
            "millennium-north",
            "gait_frequency",
            "gait_freq",
            "crowd.gait_freq: unknown key; did you mean 'gait_frequency'?",
        ),
        ("millennium-north", "[run]", "[runs]", "did you mean 'run'?"),
        ("millennium-north", "foot-placement", "foot_placement", "did you mean 'foot-placement'?"),
        (
            "millennium-north",
            "modal_mass = 113000.0",
            "",
            "line 9: bridge.modes[1].modal_mass: the value is missing",
        ),
        ("millennium-north", "length = 81.0", "", "bridge.length: the value is missing"),
        ("millennium-north", "113000.0", "-5.0", "modal_mass: must be above 0; got -5.0"),
        (
            "millennium-north",
            "mass = 70.0",
            "mass = -70.0",
            "line 19: crowd.mass: must be above 0; got -70",
        ),
        ("millennium-north", "mass = 70.0", "mass = nan", "crowd.mass: must be a finite number"),
        ("millennium-north", "1.03", "nan", "frequency: must be a finite number"),
        ("millennium-north", "1.03", '"1.03"', "frequency: must be a number"),
        ("millennium-north", "1.03", "1,03", "decimal point"),
        ("millennium-north", "0.0075", "1.5", "for 1.5 % write 0.015"),
        (
            "millennium-north",
            "sd = 0.08",
            "sd = 0.5",
            "crowd.gait_frequency: must be above 0; draws reach from -0.6",
        ),
        (
            "millennium-north",
            "walkers = 200",
            "walkers = 2_000_000_000",
            "crowd.walkers: the limit is 2000000",
        ),
        (
            "millennium-north",
            "walkers = 200",
            "walkers = 200\ndensity = 1",
            "either walkers or density",
        ),
        (
            "millennium-north",
            "step = 0.01",
            "step = 0.5",
            "run.step: 0.5 s is too coarse for the mode at 1.03 Hz",
        ),
        ("millennium-north", "duration = 300.0", "duration = 1e12", "limit of 100000000 steps"),
        ("millennium-north", "format = 1", "format = 2", "upgrade crowdsway"),
        (
            "millennium-north",
            "design_density = 1.5",
            "guides = { arup_c = 1 }",
            "assess.guides.arup_c: unknown key; did you mean 'arup_k'?",
        ),
        (
            "millennium-north",
            '"sine"',
            '{ file = "none.csv", column = "a" }',
            "shape: none.csv: cannot read",
        ),
        ("millennium-north", '"sine"', '{ file = "data\\shapes.csv", column = "a" }', "backslash"),
        ("millennium-north", '"sine"', '{ file = "data\\table.csv", column = "a" }', "backslash"),
        (
            "millennium-north",
            '"sine"',
            "{ positions = [0, 80], values = [1, 1] }",
            "the table runs from 0 to 80 m",
        ),
        ("paper-fig8", "p = 2.0", "p = 1.0", "crowd.p: p must exceed a"),
        ("paper-fig3", "lambda = 0.5", "", "crowd.lambda: the value is missing"),
    ],
)
def test_bad_input_names_file_key_and_cause(cli, case, old, new, message):
    Path("bad.toml").write_text(SHIPPED[case].replace(old, new))
    status, output, errors = cli("simulate", "bad.toml", "--json")
    assert (status, output) == (2, "")
    assert errors.startswith("error: bad.toml: ")
    assert message in errors


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.0075", "0.75", "damping_ratio: 0.75 means 75 % of critical"),
        ("113000.0", "113.0", "modal_mass: 113 kg makes a deck of 2.8 kg/m. Is it in tonnes"),
        ("0.0075", "0.15", "damping_ratio: 0.15 means 15 % of critical"),
        ("113000.0", "113000000.0", "makes a deck of 2,791 t/m"),
        ("walkers = 200", "density = 2.0", "2 per m² is above assess.design_density = 1.5"),
        ("step = 0.01", "step = 0.1", "run.step: 0.1 s is coarse"),
        ("walkers = 200", "walkers = 2000", "is a jam"),
    ],
)
def test_a_doubtful_value_draws_a_warning(cli, old, new, message):
    Path("odd.toml").write_text(TEXT.replace(old, new))
    status, output, errors = cli("stability", "odd.toml", "--json")
    assert (status, errors.count(message)) == (0, 1)
    assert "critical_walkers" in json.loads(output)
    with pytest.warns(CaseWarning, match=message):
        crowdsway.load_case("odd.toml")


def test_a_change_warns_of_the_slips_that_it_brings_in_and_no_others():
    with pytest.warns(CaseWarning, match="damping_ratio") as caught:
        slipped = NORTH.with_mode(1, damping_ratio=0.15)
    with pytest.warns(CaseWarning, match="crowd.density") as later:
        slipped.replace(crowd={"density": 2.0})
    assert [warning.filename for warning in (*caught, *later)] == [__file__] * 2
    assert case_warnings(slipped.with_mode(1, confirmed=True)) == []


def test_one_mode_changes_by_number_or_name():
    case = busy(NORTH).with_mode(np.int64(2), name="sway")
    changed = case.with_mode("sway", angular_frequency=4 * np.pi).bridge.modes
    assert (changed[1].hertz, changed[::2]) == (2, case.bridge.modes[::2])
    with pytest.raises(InputError, match=r"0 is not the number \(1 to 3\)"):
        case.with_mode(0, damping_ratio=0.01)


def test_numpy_values_work_as_pythons_do():
    def changed(whole, real, array):
        shape = {"positions": array([0, 40.5, 81]), "values": array([0, 1, 0])}
        return NORTH.with_mode(1, damping_ratio=real(0.01), shape=shape).replace(
            crowd={"walkers": whole(30), "mass": real(70), "stretch": array([0, 60])},
            assess={"samples": whole(70)},
            run={"duration": whole(40)},
        )

    case = changed(np.int32, np.float32, np.array)
    assert case == changed(int, float, list)
    run = crowdsway.simulate(case, walkers=np.int64(9), seed=np.uint8(3), step=np.float32(0.02))
    found = crowdsway.threshold(case, seeds=np.int64(1), most_walkers=np.int16(20))
    assert json.loads(json.dumps([run.to_dict(), found.to_dict()]))[1]["searched_up_to"] == 20
    assert crowdsway.ImportOptions(damping=np.array([0.01, 0.02])).damping == [0.01, 0.02]
    for result in (case, run, run.history, found, crowdsway.stability(case)):
        assert len(repr(result)) < 400


@pytest.mark.filterwarnings("error")
def test_the_shipped_and_the_starter_cases_draw_no_warning(tmp_path):
    cases = [*crowdsway.shipped_cases(), crowdsway.init_case(tmp_path)]
    assert all(crowdsway.load_case(case).walkers for case in cases)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_case_saved_by_notepad_opens(tmp_path, encoding):
    (tmp_path / "modes é").mkdir()
    (tmp_path / "modes é" / "table.csv").write_text("x,one\n0,0\n40,1\n81,0\n")
    text = TEXT.replace('"sine"', "{ file = 'modes é\\table.csv', column = 'one' }").replace(
        "north span", "Inês"
    )
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    case = crowdsway.load_case(tmp_path / "case.toml")
    assert (case.name, case.bridge.modes[0].shape.values) == ("Millennium Bridge, Inês", (0, 1, 0))


@pytest.mark.parametrize("law", LAWS)
def test_a_written_case_reads_back_whole(law):
    directions = [[0.0, 1.0, 0.0], [-0.6, 0.8, 0.0]]
    case = busy(LAWS[law], positions=[0, 1e-3], nodes=[1, "a"], directions=directions).replace(
        name='a "b" [\n    1,\n]'
    )
    assert Case.from_dict(tomllib.loads(case_text(case))).to_dict() == case.to_dict()


def test_a_density_gives_the_count_on_the_crowded_stretch():
    assert NORTH.replace(crowd={"density": 0.5, "stretch": [10, 40]}).walkers == 60


ANYTHING = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["mean", "sd", "min", "time", "file", "x"]), inner)
    ),
    max_leaves=4,
)


@given(st.data())
def test_any_value_under_any_key_gives_a_case_or_an_input_error(data):
    tables = table = busy(NORTH).to_dict()
    while True:
        key = data.draw(
            st.sampled_from(list(table) if isinstance(table, dict) else range(len(table)))
        )
        if not (
            table[key] and isinstance(table[key], dict | list) and data.draw(st.integers(0, 5))
        ):
            break
        table = table[key]
    table[key] = data.draw(ANYTHING)
    with suppress(InputError):
        assert Case.from_dict(tables).walkers >= 0


def holds(whole, part):
    """Whether everything in `part` is in `whole`, which may have gained keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("path", sorted(STORED.glob("case-*.toml")), ids=lambda path: path.name)
def test_every_stored_case_format_opens_whole(path):
    case = crowdsway.load_case(path)
    assert holds(case.to_dict(), tomllib.loads(path.read_text("utf-8")))
    assert crowdsway.simulate(case, duration=2).amplitude > 0


def test_every_stored_results_format_opens_whole():
    paths = sorted(STORED.glob("results-*.json"))
    assert paths
    for path in paths:
        results = crowdsway.load_results(path)
        assert holds(results.model_dump(mode="json"), json.loads(path.read_text("utf-8")))
        assert Case.from_dict(results.remedy.case).bridge.dampers
        area = Case.from_dict(results.case).area
        assert results.occupancy_density * area == pytest.approx(results.occupancy_limit, abs=1)
        assert results.stable_density >= results.occupancy_density > 0


def test_old_results_are_not_stable_past_a_lock_in_that_a_comfort_class_replaced(tmp_path):
    stored = json.loads((STORED / "results-format-2.json").read_text("utf-8"))
    row = next(one for one in stored["checks"] if one["guide"] == "HiVoSS" and one["design"])
    row |= {"result": 0.7, "limit": 0.8, "density": 0.49, "governs": True}
    (tmp_path / "results.json").write_text(json.dumps(stored))
    assert crowdsway.load_results(tmp_path / "results.json").stable_density == pytest.approx(0.01)
