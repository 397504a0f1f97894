"""Decks that twist, lean and widen: by hand, by brute force, and written down in other ways."""

import os
import re
from math import pi, sqrt

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.signal import find_peaks

import crowdsway
from bridges import half_wave, mixed, table
from crowdsway.analysis.growth import growth_rate
from crowdsway.cosim.run import couple
from crowdsway.report import wording
from crowdsway.structure.lobes import STILL, _dips
from crowdsway.theory import walker_damping_and_mass
from decks import INVARIANTS, KEYS, brute_force, deck, decks, drawn_deck, own, tuned
from support import guide_rows, shared_data

EXAMPLES = int(os.environ.get("DECK_EXAMPLES", 12))
BENDING = own(1.9, 150e3, 0.006, vertical_shape="sine")
TWIST = own(2.0, 300e3, 0.006, twist_shape="sine")


def worst(case, title, traffic=None, loaded=None):
    rows = (
        row
        for row in guide_rows(case)
        if row.title == title
        and (row.traffic == traffic if traffic else row.design)
        and loaded in (None, row.with_crowd_mass)
    )
    return max(rows, key=lambda row: row.result or 0)


def dense(case):
    return worst(case, "HiVoSS, vertical", "TC4", False).result


@settings(max_examples=EXAMPLES)
@given(decks())
def test_the_response_is_that_of_brute_force(drawn):
    case, ends = drawn
    rows = [r for r in guide_rows(case) if (r.guide, r.traffic) == ("HiVoSS", "Design crowd")]
    for load in (way for way in KEYS if case.mode_numbers(way)):
        for loaded in (False, True):
            for way, least in brute_force(case, ends, load, loaded).items():
                found = max(
                    (
                        row.result or 0
                        for row in rows
                        if (row.direction, row.load_direction or row.direction) == (way, load)
                        and row.with_crowd_mass == loaded
                    ),
                    default=0,
                )
                assert found >= 0.98 * least - 1e-4
                if found > 1.05 * least + 1e-4:
                    assert found <= 1.05 * brute_force(case, ends, load, loaded, True)[way] + 1e-4


def utilisations(case):
    found = {}
    for row in guide_rows(case):
        if row.design and row.utilisation:
            found[row.title] = max(found.get(row.title, 0), row.utilisation)
    return {title: used for title, used in found.items() if used > 0.02}


@settings(max_examples=EXAMPLES // 3)
@given(decks())
@example(drawn_deck(6410))  # Each of two equal modes has the other's worst stretch once mixed.
@pytest.mark.slow
def test_the_answer_belongs_to_the_bridge_and_not_to_how_it_is_written(drawn):
    expected = utilisations(drawn[0])
    for name, change in INVARIANTS.items():
        found = utilisations(change(drawn[0]))
        for title in expected.keys() | found.keys():
            pair = found.get(title, 0.02), expected.get(title, 0.02)
            assert pair[0] == pytest.approx(pair[1], rel=0.01, abs=2e-3), (name, title)


@pytest.mark.parametrize("angle", [0.3, 0.78, 1.2])
def test_the_span_for_a_group_or_a_weight_is_the_same_however_equal_modes_are_mixed(angle):
    x = np.arange(61.0)
    spans = [table(x, np.sin(pi * np.clip(at, 0, 1)).round(12)) for at in (x / 18, (x - 18) / 42)]
    case = deck(60, 3, *(own(2.0, 2e4 + 1e3 * k, 0.01, vertical_shape=spans[k]) for k in (0, 1)))
    assert utilisations(INVARIANTS["mixed"](case, angle)) == pytest.approx(utilisations(case), 1e-3)


def test_a_crowd_stands_on_the_lobes_of_the_response_and_not_of_a_mode():
    """Two equal modes, of one and of two half waves, answer as one with a lobe of two thirds."""
    modes = (own(1.9, 6e4, 0.01, vertical_shape={"half_waves": k}) for k in (1, 2))
    x = (np.arange(3000) + 0.5) / 50
    shapes, expected = np.sin(pi * np.outer([1, 2], x) / 60), 0.0
    for influence in shapes[:, ::15].T @ shapes:
        for crowded in (influence > 0, influence < 0, influence != 0):
            if crowded.any():
                force = 280 * 1.85 * sqrt(3 * crowded.sum() / 50)
                expected = max(expected, force * abs(influence[crowded]).mean() / (0.02 * 6e4))
    assert dense(deck(60, 3, *modes)) == pytest.approx(expected, rel=0.02)


def test_the_vertical_load_moves_a_leaning_mode_sideways_too():
    both = own(1.9, 150e3, 0.02, shape="sine", vertical_shape="sine")
    case = deck(60, 3, both, design_density=0.5)
    found = crowdsway.check(case)
    assert (found.verdict, found.governing_model) == ("fail", "EN 1990")
    for title in ("EN 1990, vertical", "EN 1990, lateral under the vertical load"):
        assert worst(case, title).result == pytest.approx(0.43, abs=0.005)
    assert worst(case, "HiVoSS, lateral under the vertical load").limit == 0.3  # Not lock-in.
    (summary,) = found.modes
    assert (summary.directions, summary.modal_mass) == (["lateral", "vertical"], 150e3)
    assert summary.peak_acceleration == found.peak_acceleration == pytest.approx(0.43, abs=0.005)


def test_one_mode_has_one_frequency_under_a_crowd():
    x = np.linspace(0, 60, 97)
    wave = np.sin(pi * x / 60)
    case = deck(60, 3, own(1.45, 12e3, 0.006, shape=table(x, 0.4 * wave), vertical_shape="sine"))
    rows = [row for row in guide_rows(case) if row.with_crowd_mass and row.traffic == "TC4"]
    expected = 1.45 * sqrt(12e3 / (12e3 + 70 * 180 * 1.16 / 2))
    assert [row.frequency for row in rows] == pytest.approx([expected] * len(rows), rel=1e-3)
    assert worst(case, "HiVoSS", "TC4", True).status == "fail"


def test_walkers_weigh_on_a_leaning_mode_while_they_feed_it():
    """Their damping and lateral mass are those at the frequency that their weight brings about."""
    x = np.linspace(0, 60, 97)
    leaning = own(1.2, 3e4, 0.02, shape=table(x, 0.5 * np.sin(pi * x / 60)), vertical_shape="sine")
    case = deck(60, 3, leaning, governing=[])
    walkers = crowdsway.check(case).models[1].critical_walkers
    hertz, mass = 1.2, case.crowd.properties["mass"].centre
    for _ in range(30):
        damping, sideways = walker_damping_and_mass(case, hertz)
        hertz = 1.2 * sqrt(3e4 / (3e4 + walkers * (mass + sideways / 4) / 2))
    assert -walkers * damping / 8 == pytest.approx(2 * 0.02 * 2 * pi * 1.2 * 3e4, rel=0.01)
    assert abs(crowdsway.stability(case).critical_walkers / walkers - 1) > 0.05


def test_a_vertical_damper_steadies_a_leaning_mode_against_sway():
    leaning = own(1.0, 1e5, 0.005, shape="sine", vertical_shape="sine")
    found = [
        crowdsway.check(deck(60, 3, leaning, dampers=[tuned(30, 2000, 0.98, 0.09, 0, way)]))
        for way in ("lateral", "vertical")
    ]
    sizes = [one.models[0].critical_walkers for one in found]
    assert sizes[0] == pytest.approx(sizes[1]) and sizes[0] > 5 * 8 * pi * 0.005 * 1e5 / 300


def test_two_equal_spans_fail_alike_as_local_and_as_global_modes():
    shapes = (half_wave(start, start + 20, 40, 8) for start in (0, 20))
    local = deck(40, 2.5, *(own(5.5, 3200, 0.01, shape=one) for one in shapes), design_density=0.5)
    for case in (local, mixed(local)):
        modes = case.to_dict()["bridge"]["modes"]
        case = case.replace(
            bridge={"modes": [m | {"vertical_shape": m.pop("shape"), "shape": None} for m in modes]}
        )
        assert worst(case, "UK National Annex, vertical").result == pytest.approx(1.342, rel=0.002)
        assert crowdsway.check(case).verdict == "fail"


def test_a_stated_uk_class_brings_its_own_crowd():
    span = own(1.9, 9e4, 0.006, vertical_shape="sine")
    case = deck(60, 4, span, design_density=0.2, governing=["UK National Annex"])
    assert crowdsway.check(case).passed
    found = crowdsway.check(case.replace(assess={"bridge_class": "D"}))
    assert (found.verdict, found.peak_acceleration) == ("fail", pytest.approx(1.199, abs=0.001))
    assert "under the crowd of the UK annex's class D" in wording.headline(found)
    assert "Class D asks for 1.5 per m²" in found.reasons[0]


@pytest.mark.parametrize("key", ["shape", "vertical_shape", "twist_shape", "longitudinal_shape"])
@pytest.mark.parametrize(("mass", "damping"), [(900, 0.95), (9e5, 0.01)])
def test_input_that_looks_too_good_is_no_pass_in_any_direction(key, mass, damping):
    hertz = 6.0 if key in ("vertical_shape", "twist_shape") else 2.9
    case = deck(16, 2, own(hertz, mass, damping, **{key: "sine"}))
    found = crowdsway.check(case.replace(assess={"design_density": 0.4}))
    assert (found.verdict, "too good" in found.reasons[0]) == ("cannot tell", True)


def test_motion_along_the_deck_that_no_governing_guide_covers_is_no_pass():
    case = deck(60, 3, own(1.9, 2e5, 0.005, longitudinal_shape="uniform"), governing=["Sétra"])
    assert crowdsway.check(case).verdict == "cannot tell"
    assert crowdsway.check(case.with_mode(1, frequency=3.0)).passed


def test_a_verdict_for_part_of_the_deck_says_so_first():
    span = own(2.0, 4e4, 0.01, vertical_shape="sine")
    case = deck(40, 3, span, design_density=0.5).replace(crowd={"stretch": [0, 10]})
    assert worst(case, "HiVoSS, vertical").whole_deck_result == pytest.approx(1.86, abs=0.01)
    headline = wording.headline(crowdsway.check(case))
    assert headline.startswith("For part of the deck only, between 0 and 10 m of 40 m")


@pytest.mark.parametrize(
    ("dampers", "expected"),
    [([], 2.59), ([(0, 8000)], 2.59), ([(2, 8000)], 2.49), ([(2, 4000), (-2, 4000)], 0.18)],
)
def test_a_damper_helps_a_twisting_deck_only_where_it_meets_both_modes(dampers, expected):
    each = [tuned(25, mass, 1.85, 0.15, offset) for offset, mass in dampers]
    assert dense(deck(50, 4, BENDING, TWIST, dampers=each)) == pytest.approx(expected, abs=0.006)


def test_a_pure_twist_has_half_the_response_of_its_edge_but_a_group_walks_on_that():
    twist, edge = deck(50, 4, TWIST), deck(50, 4, own(2.0, 75e3, 0.006, vertical_shape="sine"))
    assert dense(twist) == pytest.approx(dense(edge) / 2)
    groups = [worst(case, "UK joggers, vertical").result for case in (twist, edge)]
    assert groups[0] == pytest.approx(groups[1], rel=1e-3)
    assert crowdsway.check(twist).modes[0].modal_mass == pytest.approx(75e3)


def test_a_deck_that_bends_across_is_read_and_crossed_on_its_liveliest_line():
    still = table([0, 50], [0, 0])
    lines = [{"offset": y, "shape": still if y else "sine"} for y in (-2.0, 0.0, 2.0)]
    sagging, flat = deck(50, 4, own(1.9, 150e3, 0.006, vertical_lines=lines)), deck(50, 4, BENDING)
    assert dense(sagging) == pytest.approx(dense(flat) / 2)
    groups = [worst(case, "UK joggers, vertical").result for case in (sagging, flat)]
    assert groups[0] == pytest.approx(groups[1], rel=1e-3)


def test_a_wide_middle_carries_more_of_the_crowd():
    width = table([0, 19.5, 20.5, 39.5, 40.5, 60], [3, 3, 9, 9, 3, 3])
    assert dense(deck(60, width, BENDING)) == pytest.approx(3.81, abs=0.006)


def test_a_very_fine_table_gives_what_the_sine_does():
    x = np.linspace(0, 50, 15001)
    fine = BENDING | {"vertical_shape": table(x, np.sin(3 * pi * x / 50))}
    named = BENDING | {"vertical_shape": {"half_waves": 3}}
    assert dense(deck(50, 4, fine)) == pytest.approx(dense(deck(50, 4, named)), rel=1e-3)


def test_a_mode_that_a_dashpot_overdamps_is_still_checked():
    dashpot = {"position": 25.0, "coefficient": 5e6, "direction": "vertical"}
    found = dense(deck(50, 4, BENDING, dashpots=[dashpot]))
    omega = 2 * pi * 1.9
    expected = 280 * 1.85 * sqrt(200) * 2 / pi * omega / (5e6 + 0.012 * omega * 150e3)
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_headline_names_only_what_failed_and_each_mode_has_one_name(cli, tmp_path):
    modes = [BENDING | {"name": "Mode 7"}, own(2.6, 3e5, 0.02, shape="sine") | {"name": "Mode 12"}]
    crowdsway.save_case(deck(50, 4, *modes).replace(run={"duration": 30.0}), tmp_path / "case.toml")
    printed = [cli(*words.split())[1] for words in ("check case.toml", "assess case.toml --out o")]
    for text in (*printed, (tmp_path / "o" / "report.html").read_text("utf-8").split("<pre")[0]):
        text = " ".join(text.split())
        assert "a limit on vertical vibration under" in text
        assert re.search("(in|by) Mode 7", text)
        assert not any(words in text for words in ("mode 1", "mode 2", "0.000000"))


def test_a_mode_between_hivoss_harmonics_is_pointed_out():
    case = deck(40, 3, own(2.4, 6e5, 0.01, vertical_shape="sine"), governing=["HiVoSS"])
    found = crowdsway.check(case)
    assert found.passed
    assert any("gap" in line and "4% above the first" in line for line in found.advice)


@pytest.mark.slow
def test_the_dynsys_footbridge_as_a_surface_from_its_centre_line_and_edge(tmp_path):
    """Its edge is shorter round a bend, so that is measured by its share of the way from 19.8 m."""
    folder = shared_data("dynsys-crowd")
    middle, edge = (
        np.loadtxt(folder / f"modeshapes_{name}_MS_NSS.csv", delimiter=",", skiprows=1)
        for name in ("CL", "edge")
    )
    x = middle[:, 0]
    along = np.interp(x, [0, 19.833, x[-1]], [0, 19.833, edge[-1, 0]])
    facts = np.loadtxt(folder / "modalParams.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    modes = [
        own(
            *row,
            vertical_shape=table(x, middle[:, k]),
            twist_shape=table(x, np.interp(along, edge[:, 0], edge[:, k]) - middle[:, k]),
        )
        for k, row in enumerate(facts, 1)
    ]
    case = (
        deck(x[-1], 2.0, *modes)
        .with_gait("vertical")
        .replace(run={"step": 0.002, "duration": 60.0})
    )
    quick, found = crowdsway.check(case), crowdsway.assess(case, tmp_path)
    assert (quick.verdict, found.verdict, len(found.modes)) == ("fail", "fail", 5)
    assert crowdsway.check(tmp_path / "remedy.toml").passed
    alone = deck(x[-1], 2.0, own(*facts[0], vertical_shape=table(x, middle[:, 1])))
    title = "UK National Annex, vertical"
    assert worst(case, title).result == pytest.approx(worst(alone, title).result, rel=0.05)
    released = case.replace(run={"duration": 8.0}, bridge={"initial_displacement": 0.001})
    with couple(released, through_fmpy=True) as coupling:
        rate = growth_rate(coupling, {"walkers": 40})
    expected = crowdsway.stability(released.replace(crowd={"walkers": 40})).eigenvalues.real.max()
    assert rate == pytest.approx(expected, rel=0.2)


def test_a_resonance_that_the_load_reaches_only_through_the_crowds_mass_is_tried():
    modes = (
        own(4.2, 3000, 0.005, shape="sine"),
        own(6.2, 4000, 0.005, shape="sine", vertical_shape="sine"),
    )
    case = deck(20, 3, *modes)
    traced = case.with_mode(1, vertical_shape=table([0, 10, 20], [0, 1e-9, 0]))
    title = "HiVoSS, lateral under the vertical load"
    found, expected = (worst(one, title, "TC3", True) for one in (case, traced))
    assert found.result == pytest.approx(expected.result, rel=1e-3) and found.frequency < 4.2


def test_a_direction_that_a_device_ties_to_the_load_through_two_modes_is_read():
    modes = (
        own(1.9, 1e5, 0.005, vertical_shape="sine", longitudinal_shape="uniform"),
        own(1.95, 1e5, 0.005, shape="sine", longitudinal_shape="uniform"),
    )
    dashpot = {"position": 0.0, "coefficient": 1e5, "direction": "longitudinal"}
    found = worst(
        deck(50, 4, *modes, dashpots=[dashpot]), "HiVoSS, lateral under the vertical load"
    )
    assert found.status == "fail"


def test_a_damper_that_the_deck_does_not_move_changes_nothing():
    idle = tuned(25, 8000, 2.0, 0.15)
    found = [worst(deck(50, 4, TWIST, dampers=d), "HiVoSS, vertical", "TC3") for d in ([], [idle])]
    assert found[1].result == pytest.approx(found[0].result)


def test_a_damper_in_tonnes_is_doubted_beside_a_heavy_mode_that_it_does_not_serve():
    modes = own(1.9, 4e4, 0.005, vertical_shape="sine"), own(9.0, 1.5e6, 0.01, shape="sine")
    found = crowdsway.check(deck(50, 4, *modes, dampers=[tuned(25, 1e6, 1.9, 0.1)]))
    assert found.verdict != "pass" and "too good" in found.reasons[-1]


def test_a_mode_that_is_still_under_the_crowd_counts_if_a_damper_ties_it_to_one_that_is_not():
    far = own(2.1, 2e4, 0.004, vertical_shape=half_wave(30, 60, 60))
    both = own(2.48, 4e4, 0.004, vertical_shape="sine")
    case = deck(60, 4, far, both, dampers=[tuned(45, 2000, 6.0, 0.05)])
    clear, touching = (dense(case.replace(crowd={"stretch": [0, end]})) for end in (30, 30.2))
    assert clear == pytest.approx(touching, rel=0.03) and clear > 1


@pytest.mark.parametrize("spans", [7, pytest.param(10, marks=pytest.mark.slow)])
def test_the_worst_run_of_spans_may_be_one_whose_crowd_leaves_the_mode_within_reach(spans):
    x, ends = (np.linspace(0, 30 * spans, cells * spans + 1) for cells in (12, 1))
    mode = own(2.0, 6e4, 0.01, vertical_shape=table(x, np.sin(pi * x / 30).round(12)))
    case = deck(x[-1], table([0, x[-1]], [4, 4]), mode, design_density=1.5)
    found = worst(case, "HiVoSS, vertical", "Design crowd", True)
    expected = brute_force(case, ends, "vertical", True)["vertical"]
    assert found.result == pytest.approx(expected, rel=0.02)


def test_a_sway_and_a_heave_of_one_frequency_may_be_given_as_two_leaning_modes():
    x = np.linspace(0, 80, 41)

    def leaning(angle):
        up, aside = (table(x, f(angle) * np.sin(pi * x / 80)) for f in (np.cos, np.sin))
        return own(1.9, 1e5, 0.008, vertical_shape=up, shape=aside)

    by_hand = 280 * 1.85 * sqrt(320) * (2 / pi) / (2 * 0.008 * 1e5)
    for angle in (0.3, 0.4, 0.8):
        found = worst(deck(80, 4, leaning(angle), leaning(angle + pi / 2)), "HiVoSS, vertical")
        assert (found.result, found.stretch) == (pytest.approx(by_hand, rel=0.002), (0, 80))


@given(st.lists(st.integers(0, 12), min_size=3, max_size=30))
def test_a_lobe_ends_at_the_dips_that_scipy_finds_prominent(heights):
    size = np.array(heights, float)
    least = np.maximum(STILL * size.max(), size)
    assert _dips(size) == find_peaks(-size, prominence=least)[0].tolist()
