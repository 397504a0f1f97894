"""A design basis, its situations, and stability apart from comfort."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crowdsway
from beams import beam, beams
from by_hand import UK, VERTICAL_BOUNDS, asked, at_density, span, up_to_density
from crowdsway import InputError
from crowdsway.guides.bases import BASES
from decks import deck, decks, own, tuned
from support import NORTH

LEVELS = list(VERTICAL_BOUNDS)
SITUATIONS = st.lists(
    st.tuples(st.sampled_from([0.1, 0.2, 0.5, 0.8, 1.0, 1.5]), st.sampled_from(LEVELS)),
    min_size=1,
    max_size=3,
)
NO_SCATTER = dict.fromkeys(("damping_scatter", "frequency_scatter", "mass_scatter"), 0.0)


def check(case, **keys):
    return crowdsway.check(case, margins=False, **keys)


@settings(max_examples=30)
@given(
    st.sampled_from(["HiVoSS", "Sétra", "EN 1991-2"]),
    st.integers(110, 520),
    st.sampled_from([15e3, 60e3, 200e3]),
    st.sampled_from([0.004, 0.015, 0.05]),
    SITUATIONS,
)
def test_each_vertical_situation_is_the_guides_formula(basis, centihertz, mass, damping, pairs):
    facts = "vertical", centihertz / 100, mass, damping
    found = check(span(*facts, basis=basis, situations=asked(*pairs)))
    guide = basis.replace("EN 1991-2", "HiVoSS")
    for one, (density, comfort) in zip(found.situations, pairs, strict=True):
        expected = up_to_density(guide, *facts, 120, density)
        assert (one.density, one.comfort, one.lateral) == (density, comfort, None)
        assert one.vertical == pytest.approx(expected, rel=0.015, abs=1e-9)
        assert one.verdict == ("pass" if one.vertical <= VERTICAL_BOUNDS[comfort] else "fail")
        reached = (level for level in LEVELS if one.vertical <= VERTICAL_BOUNDS[level])
        assert one.comfort_reached == next(reached, "unacceptable")
    assert found.passed == all(one.verdict == "pass" for one in found.situations)
    assert (found.stable_density, found.bases) == (None, [])


def test_annex_gs_worked_example_just_misses_its_best_class():
    pairs = (0.5, "maximum"), (0.5, "medium")
    found = check(span("vertical", 2.0, 120e3, 0.015, basis="en1991-2", situations=asked(*pairs)))
    assert [one.vertical for one in found.situations] == pytest.approx([0.507] * 2, abs=0.002)
    assert [(one.verdict, one.traffic) for one in found.situations] == [
        ("fail", "TC3"),
        ("pass", "TC3"),
    ]
    assert found.reasons == [
        "Situation 1: 0.51 m/s² in mode 1, above the limit of 0.50 (EN 1991-2, vertical)."
    ]


@pytest.mark.parametrize("basis", ["HiVoSS", "Sétra", "EN 1991-2"])
def test_sway_is_held_to_the_lock_in_level_whatever_comfort_is_asked(basis):
    facts, guide = ("lateral", 0.9, 70e3, 0.02), basis.replace("EN 1991-2", "HiVoSS")
    found = check(span(*facts, basis=basis, situations=asked((0.2, "maximum"), (1.0, "minimum"))))
    expected = [at_density(guide, *facts, 120, density) for density in (0.2, 1.0)]
    assert [one.lateral for one in found.situations] == pytest.approx(expected, rel=0.002)
    assert expected[0] < 0.1 < expected[1] < 0.3
    assert [(one.verdict, one.stable) for one in found.situations] == [
        ("pass", True),
        ("fail", False),
    ]
    locking = (0.1 * 2 * 0.02 * 70e3 * math.pi / 2 / 35 / 10.8) ** 2 / 0.02 / 120
    assert (found.stable_density, found.stability.source) == (
        pytest.approx(locking, rel=0.003),
        basis,
    )


def test_the_uk_class_brings_its_crowd_and_its_groups_as_situations():
    podgorica = crowdsway.load_case("podgorica")
    found = check(
        podgorica.replace(assess={"basis": UK, "bridge_class": "B", "site_factors": [1.3, 1, 1, 1]})
    )
    crowd, walking, joggers = found.situations
    force = 1.8 * 280 * 0.986 * math.sqrt(1.15 * 2 * math.pi * 0.0026 * 0.4 * 234 / (2 / math.pi))
    assert crowd.vertical == pytest.approx(force * (2 / math.pi) / (2 * 0.0026 * 58e3), rel=0.005)
    assert walking.vertical == pytest.approx(0.614, rel=0.02)
    assert [
        (one.density, one.walkers, one.verdict, one.limits["vertical"]) for one in found.situations
    ] == [
        (0.4, 94, "fail", 1.3),
        (0.0, 4, "pass", 1.3),
        (0.0, 1, "pass", 1.3),
    ]
    for group in (walking, joggers):
        assert group.bare[0].result == pytest.approx(group.vertical, rel=0.01)
    rural = check(podgorica.replace(assess={"basis": UK, "bridge_class": "A"}))
    assert (rural.verdict, [one.name for one in rural.situations]) == ("pass", ["Walking group"])


def test_the_uk_limit_holds_whatever_comfort_is_asked_and_the_shortfall_is_told():
    found = check(span("vertical", 2.0, 45e3, 0.01, basis=UK, situations=asked((0.4, "maximum"))))
    crowd = found.situations[0]
    assert (0.5 < crowd.vertical < 1, crowd.verdict, crowd.comfort_reached) == (
        True,
        "pass",
        "medium",
    )
    assert "the comfort is medium, not maximum" in found.advice[0]


@pytest.mark.parametrize(
    ("hertz", "tonnes", "verdict"),
    [
        (3.01, 10, "pass"),
        (2.99, 10, "cannot tell"),
        (2.0, 40.7, "pass"),
        (2.0, 40.4, "cannot tell"),
    ],
)
def test_aashto_asks_for_a_frequency_or_a_weight(hertz, tonnes, verdict):
    """At 2 Hz, 180 exp(-0.7) kip is 40.54 t."""
    found = check(span("vertical", hertz, 500 * tonnes, 0.01, basis="AASHTO"))
    (crowd,) = found.situations
    assert (found.verdict, crowd.verdict) == (verdict, verdict)
    expected = up_to_density("HiVoSS", "vertical", hertz, 500 * tonnes, 0.01, 120, 1.0)
    assert crowd.vertical == pytest.approx(expected, rel=0.01)
    assert "so that does not decide" in found.advice[0]


@pytest.mark.parametrize("basis", BASES)
def test_the_walker_models_decide_stability_under_every_basis(basis):
    """At 1.25 Hz the guides' loads are slight, and Arup's number is 4π ζ f M / (300 · ½)."""
    case = span("lateral", 1.25, 60e3, 0.008, basis=basis, design_density=0.5, **NO_SCATTER)
    found = check(case)
    arup = 8 * math.pi * 0.008 * 1.25 * 60e3 / 300 / 120
    assert (found.verdict, found.situations[0].stable) == ("fail", False)
    assert found.models[0].stable.density == pytest.approx(arup, rel=0.002)
    assert found.stable_density <= found.models[0].stable.density
    assert check(case.with_mode(1, damping_ratio=0.03)).passed


@settings(max_examples=4)
@given(beams(most_spans=2), st.sampled_from([None, "HiVoSS", "Sétra"]))
def test_comfort_never_sets_the_stable_density(case, basis):
    case = case.replace(assess={"basis": basis, "samples": 4, "probability": 0.6})
    strict = {"comfort_limit": 0.01, "situations": asked((0.8, "maximum"))}
    lax = {"comfort_limit": 5.0, "comfort_classes": {"HiVoSS": "minimum", "Sétra": "minimum"}}
    found = [check(case.replace(assess=keys)) for keys in (strict, lax)]
    assert found[0].stable_density == found[1].stable_density
    assert (found[0].occupancy_density or 9) <= (found[0].stable_density or 9)


def test_a_comfort_class_that_replaces_lock_in_leaves_a_word_of_it():
    keys = {"governing": ["HiVoSS"], "comfort_classes": {"HiVoSS": "minimum"}}
    found = check(span("lateral", 0.9, 70e3, 0.03, **keys, comfort_limit=2.0))
    assert (found.passed, found.stable_density < 1) == (True, True)
    assert any("That is its lock-in level" in line for line in found.advice)


@settings(max_examples=4)
@given(decks(), st.sampled_from([None, "A", "C", "D"]), st.sampled_from([0.2, 0.6]))
def test_the_table_of_bases_is_what_each_basis_gives(drawn, bridge_class, density):
    case = drawn[0].replace(assess={"bridge_class": bridge_class, "design_density": density})
    found = check(case, scatter=False)
    each = {name: check(case, basis=name, scatter=False) for name in BASES}
    assert {one.basis: one.verdict for one in found.bases} == {
        k: v.verdict for k, v in each.items()
    }
    for one in (found, *each.values()):
        fails = any(situation.verdict == "fail" for situation in one.situations)
        assert fails <= (one.verdict == "fail") <= (fails or (one.stable_density or 9) < 1.5)


@settings(max_examples=5)
@given(beams(most_spans=3), st.sampled_from([None, "HiVoSS", UK]))
def test_a_first_look_is_the_whole_check_without_scatter(case, basis):
    case = case.replace(assess={"basis": basis, "samples": 2, "probability": 0.8} | NO_SCATTER)
    first, whole = check(case, scatter=False), check(case)
    assert (first.scatter, whole.scatter, first.verdict) == (False, True, whole.verdict)
    assert (first.stable_density or 9) == pytest.approx(whole.stable_density or 9, rel=0.005)
    assert [one.lateral for one in first.situations] == [one.lateral for one in whole.situations]


@pytest.mark.slow
def test_a_first_look_finds_the_crowd_whose_mass_mixes_close_modes():
    for seed in range(6):
        spans = (40 + np.random.default_rng(seed).normal(0, 1, 8)).tolist()
        modes = beam(spans, 500.0, 2.1).to_dict()["bridge"]["modes"]
        modes = [
            {"vertical_shape" if key == "shape" else key: value for key, value in mode.items()}
            for mode in modes
        ]
        case = deck(sum(spans), 3, *modes, situations=asked((0.3, "medium"), (0.99, "medium")))
        first, whole = (check(case, basis="HiVoSS", scatter=way) for way in (False, True))
        assert "first look" in first.assumptions[0]
        for one, other in zip(first.situations, whole.situations, strict=True):
            assert one.vertical == pytest.approx(other.vertical)


def test_a_class_whose_crowd_makes_the_bridge_unstable_is_never_passed():
    case = span("lateral", 0.95, 290e3, 0.01, bridge_class="D", samples=59, probability=0.05)
    found = check(case)
    assert 1 < found.stable_density < 1.5
    assert {found.verdict, *(one.verdict for one in found.situations)} == {"cannot tell"}
    assert "not stable under the 1.5 per m² of class D" in found.reasons[0]
    other = check(case, basis="HiVoSS")
    assert (other.passed, "bridge_class belongs to the UK" in other.assumptions[0]) == (True, True)


def test_a_denser_crowd_that_is_not_carried_leaves_a_doubt_whatever_the_design_density():
    case = span("vertical", 2.0, 170e3, 0.01, basis="HiVoSS", situations=asked((0.5, "medium")))
    for design in (None, 1.9):
        found = check(
            case.replace(assess={"design_density": design}).replace(crowd={"density": 2.0})
        )
        assert (found.verdict, 0.5 < found.occupancy_density < 1.9) == ("cannot tell", True)


def test_aashtos_weight_rule_is_shown_where_any_frequency_will_do():
    (crowd,) = check(span("vertical", 2.0, 60e3, 0.01), basis="AASHTO").situations
    (rule,) = (row for row in crowd.checks if row.governs)
    assert (rule.limit, rule.inputs["W, kip"]) == (0, pytest.approx(120e3 / 453.6, rel=0.01))


def test_the_bare_mode_stands_beside_a_figure_that_a_damper_has_changed():
    case = deck(40, 3, own(2.0, 30e3, 0.005, vertical_shape="sine"), basis="HiVoSS")
    (alone,) = check(case).situations
    (damped,) = check(case.replace(bridge={"dampers": [tuned(20, 900, 1.9, 0.1)]})).situations
    assert (alone.bare, damped.vertical < alone.vertical / 3) == ([], True)
    assert damped.bare[0].result == pytest.approx(
        at_density("HiVoSS", "vertical", 2, 30e3, 0.005, 120, 1), rel=0.002
    )


def test_the_densest_situation_is_the_design_density_unless_more_is_asked():
    case = span("vertical", 2.0, 1e5, 0.01, situations=asked((0.2, "maximum"), (0.7, "medium")))
    assert case.assess.design_density == 0.7
    lighter = case.replace(assess={"samples": 9}).replace(
        assess={"situations": asked((0.3, "mean"))}
    )
    assert (lighter.assess.design_density, lighter.assess.situations[0].comfort) == (0.3, "medium")
    assert [
        case.replace(assess={"design_density": x}).assess.design_density for x in (0.5, 2.0)
    ] == [0.7, 2]
    assert check(case.replace(assess={"design_density": 2.0}), basis="HiVoSS").passed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"basis": "Eurocode"},
            "basis: unknown basis 'Eurocode'; expected one of: HiVoSS, Sétra, EN",
        ),
        (
            {"basis": "HiVoSS", "governing": []},
            r"basis: give either basis \(one guide decides\) or gov",
        ),
        (
            {"situations": asked((1.0, "CL3"))},
            r"\[1\].comfort: unknown .* maximum, medium, minimum",
        ),
        ({"situations": asked((0.0, "medium"))}, r"\[1\].density: must be above 0"),
        ({"situations": asked((1.0, "medium")) * 2}, r"\[2\].name: each situation needs its own"),
        ({"situations": asked((1.0, "medium")), "comfort_classes": {"setra": "mean"}}, "in each"),
    ],
)
def test_a_wrong_basis_or_situation_is_refused_with_the_choices(keys, message):
    with pytest.raises(InputError, match=message):
        NORTH.replace(assess=keys)


def test_names_and_materials_are_taken_in_any_letter_case_and_without_accents():
    case = NORTH.replace(assess={"basis": "SETRA", "situations": asked((1.0, "Máximum"))})
    assert (case.assess.basis, case.assess.situations[0].comfort) == ("Sétra", "maximum")
    assert NORTH.with_mode(1, damping_ratio="Steel").bridge.modes[0].damping_ratio == 0.0048
    assert crowdsway.ImportOptions(damping=["concrete", 0.01]).damping == [0.008, 0.01]
    with pytest.raises(InputError, match="damping_ratio: must be a number, or one of: steel, comp"):
        NORTH.with_mode(1, damping_ratio="brass")


def test_strict_gives_status_1_for_anything_but_a_pass(cli):
    verdicts = {}
    for hertz, basis in ((2.0, "hivoss"), (2.0, "aashto"), (6.0, "hivoss")):
        crowdsway.save_case(span("vertical", hertz, 1e4, 0.01), "case.toml")
        command = "check", "case.toml", "--basis", basis, "--no-scatter"
        status, output, _ = cli(*command, "--strict", "--json")
        verdicts[json.loads(output)["verdict"]] = status
        assert (cli(*command)[0], "This is a first look" in cli(*command)[1]) == (0, True)
    assert verdicts == {"fail": 1, "cannot tell": 1, "pass": 0}
    assert cli("check", "case.toml", "--strict", "--basis", "none")[0] == 2


def test_no_reader_is_told_of_no_occupancy_for_the_sake_of_joggers(cli):
    output = cli("check", "podgorica")[1]
    assert crowdsway.check("podgorica").occupancy_density == 0
    assert ("ccupancy" in output, "Joggers" in output, "No basis is chosen" in output) == (
        False,
        True,
        True,
    )


def test_new_and_imported_cases_show_the_choice_and_work_once_it_is_made(cli, tmp_path):
    (tmp_path / "shapes.csv").write_text("x,Mode 1\n0,0\n20,1\n40,0\n")
    (tmp_path / "modes.csv").write_text("Mode,Frequency,Modal mass\nMode 1,1.0,30000\n")
    cli("init", "new.toml")
    cli("import-modes", "shapes.csv", "modes.csv", "--damping", "timber", "--out", ".")
    for name in ("new.toml", "case.toml"):
        text = (tmp_path / name).read_text("utf-8")
        assert crowdsway.load_case(name).assess.basis is None
        for start in ("basis", "[[assess", "name", "density", "comfort"):
            text = text.replace(f"\n# {start}", f"\n{start}")
        (tmp_path / name).write_text(text, "utf-8")
        chosen = crowdsway.load_case(name).assess
        assert (chosen.basis, [one.density for one in chosen.situations]) == ("HiVoSS", [0.2, 1])
