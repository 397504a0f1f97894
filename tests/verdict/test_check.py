"""Verdicts and occupancies without time stepping, on bridges of many spans."""

import json
import os
import re
from math import pi, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import bridges
import crowdsway
from beams import beam, beams, brute_force_limit, matrices
from bridges import bridge, half_wave, table
from crowdsway.case.storage import case_text
from crowdsway.checks import walker_stability
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from support import NORTH, guide_rows, mode

CERTAIN = {
    **dict.fromkeys(("damping_scatter", "frequency_scatter", "mass_scatter"), 0.0),
    "samples": 2,
    "probability": 0.8,
}
FEW = {"samples": 6, "probability": 0.4}


def row(case, guide, traffic="Design crowd"):
    rows = guide_rows(case)
    own = (r for r in rows if (r.guide, r.traffic, r.with_crowd_mass) == (guide, traffic, False))
    return max(own, key=lambda r: r.utilisation or 0)


def test_two_equal_spans_fail_at_twice_the_crowd_of_one():
    found = crowdsway.check(bridges.twins(40, 2.2, 1.29))
    assert (found.verdict, found.occupancy_limit) == ("fail", 107)
    assert found.critical_walkers == pytest.approx(185, abs=0.5)
    assert found.occupancy_limit == int(found.occupancy_density * 80 * 2.2)
    assert [one.limit.stretch for one in found.modes] == [(0, 40), (40, 80)]
    assert [one.limit.stretch_walkers for one in found.modes] == [53, 53]


@pytest.mark.parametrize("case", [bridges.SPAN_ALONE, bridges.WITH_APPROACHES])
def test_still_approaches_do_not_dilute_a_guide(case):
    found, setra = crowdsway.check(case.replace(assess=FEW)), row(case, "Sétra")
    assert (found.verdict, found.governing_model, found.governing.stretch_walkers) == (
        "fail",
        "Sétra",
        93,
    )
    assert setra.result == pytest.approx(0.25, abs=0.002)
    assert setra.whole_deck_result == pytest.approx(setra.result * sqrt(40 / case.bridge.span))
    assert row(case, "Sétra", "Class II").result == pytest.approx(0.1015, abs=0.001)


@pytest.mark.parametrize("elsewhere", [1e-5, -0.004, 0.01, 0.06, 0.12])
def test_nor_do_approaches_that_hardly_move(elsewhere):
    shape = half_wave(120, 160, 280, elsewhere=elsewhere)
    found = row(bridge(280, 3, mode(1.9, 30000, 0.006, shape)), "Sétra")
    assert 0.248 < found.result < 0.25 * (1.01 + abs(elsewhere))


def test_nor_does_still_deck_between_two_lively_spans():
    def two_spans(gap):
        x = np.linspace(0, 40, 13)
        wave = np.sin(pi * x / 40).round(9)
        shape = table([*x, *(x + 40 + gap)], [*wave, *-wave])
        return row(bridge(80 + gap, 3, mode(0.9, 2e5, 0.02, shape)), "HiVoSS")

    apart, together = two_spans(80), two_spans(0.01)
    assert (apart.result, apart.walkers) == pytest.approx((together.result, 240), rel=1e-3)


@pytest.mark.slow
def test_a_high_mode_counts_where_a_dashpot_mixes_it_into_a_low_one():
    modes = mode(0.8, 1e5), mode(1.6, 1e5, shape={"half_waves": 2})
    case = bridge(80, 3, *modes, governing=[], **CERTAIN).replace(
        bridge={"dashpots": [{"position": 80 / 3, "coefficient": 2e7}]}
    )
    found, expected = (
        crowdsway.check(case),
        crowdsway.stability(case.with_gait("equivalent-damper")),
    )
    assert found.critical_walkers == pytest.approx(expected.critical_walkers)
    assert row(case, "Sétra").frequency == pytest.approx(expected.frequency, rel=0.01)
    with pytest.raises(crowdsway.InputError, match="too far apart"):
        crowdsway.check(case.replace(bridge={"dashpots": [{"position": 9.0, "coefficient": 1e30}]}))


def test_a_group_stands_together_on_the_span_that_moves():
    lively, alone = bridges.LIVELY_SPAN, bridge(40, 3, mode(1.0, 60000, 0.01))
    found, expected = (row(case, "HiVoSS", "TC1") for case in (lively, alone))
    assert (found.walkers, found.result) == pytest.approx((15, expected.result), rel=0.002)


@pytest.mark.parametrize(
    "shape",
    [lambda u: 1 - np.cos(2 * pi * u), lambda u: u * (1 - u) ** 2, lambda u: 0.5 - abs(u - 0.5)],
)
def test_a_single_half_wave_keeps_the_guides_own_figure(shape):
    x = np.linspace(0, 50, 101)
    y = shape(x / 50) / shape(x / 50).max()
    found = row(bridge(50, 2, mode(0.9, 4e4, 0.01, table(x, y))), "HiVoSS")
    literal = 35 * 1.85 * sqrt(100) * np.trapezoid(y, x) / 50 / (2 * 0.01 * 4e4)
    assert (found.result, found.whole_deck_result) == pytest.approx((literal, literal))


def test_one_lively_span_takes_29_of_the_204_on_the_deck():
    limit = crowdsway.check(bridges.LIVELY_SPAN.replace(assess={"governing": []})).governing
    assert (limit.source, limit.walkers) == ("Equivalent damper", 204)
    assert (limit.stretch, limit.stretch_walkers) == ((120, 160), 29)


def test_a_smaller_crowd_can_fail_where_the_design_crowd_passes():
    case = bridge(40, 3, mode(0.9, 30000, 0.1), governing=["Sétra"], **CERTAIN)
    assert row(case, "Sétra").status == "pass"
    assert row(case, "Sétra", "Worst smaller crowd").status == "fail"
    by_hand = (0.1 * 2 * 30000 * sqrt(0.1) / (35 * 10.8 * 2 / pi)) ** 2 / 120
    found = crowdsway.check(case)
    assert (found.verdict, found.occupancy_density) == ("fail", pytest.approx(by_hand, rel=1e-3))


def test_no_guide_applies_to_a_crowd_on_still_deck():
    shape = table([0, 40, 60, 80], [0, 1e-4, 1, 0])
    case = bridge(80, 3, mode(1.0, 30000, 0.005, shape), **FEW)
    found = crowdsway.check(case.replace(crowd={"stretch": [0, 40]}))
    assert (found.verdict, {one.status for one in found.checks}) == ("pass", {"not applicable"})


def test_a_stiff_truss_passes_with_advice():
    found = crowdsway.check(bridges.STIFF_TRUSS)
    assert (found.verdict, found.occupancy_density, found.occupancy_limit) == ("pass", None, None)
    assert not any(model.decides for model in found.models)
    assert 15 <= found.models[1].occupancy_limit < 30
    assert "does not decide" in found.advice[0]


def test_a_mode_decides_from_the_density_that_brings_it_down_to_1_5_hz():
    case = bridge(30, 3, mode(1.6, 9000, 0.003), governing=[], **CERTAIN)
    entry = 9000 * ((1.6 / 1.5) ** 2 - 1) / (70 * 90 / 2)
    assert crowdsway.check(case).occupancy_density == pytest.approx(entry, rel=0.003)
    assert crowdsway.check(case.replace(assess={"design_density": 0.98 * entry})).passed


@pytest.mark.parametrize("dampers", [0, 1, 2])
def test_the_form_in_which_repeated_modes_are_given_changes_nothing(dampers):
    tuned = {"mass": 1500.0, "frequency": 0.89, "damping_ratio": 0.08}
    devices = [tuned | {"position": position} for position in (20.0, 60.0)[:dampers]]
    local = bridges.twins(40, 8, 0.9).replace(bridge={"dampers": devices}, assess=FEW)
    one, other = (crowdsway.check(case) for case in (local, bridges.mixed(local)))
    assert other.occupancy_density == pytest.approx(one.occupancy_density, rel=0.01)
    assert row(bridges.mixed(local), "Sétra").result == pytest.approx(
        row(local, "Sétra").result, rel=0.01
    )


def test_a_crowd_on_one_span_can_be_worse_than_on_all():
    """Its mass parts that span from the dashpot on its twin."""
    dashpot = {"position": 25.0, "coefficient": 4000.0}
    case = beam([50, 20, 20, 50], 500.0, 1.1, 0.003, dashpots=[dashpot]).replace(
        crowd={"gait_frequency": {"mean": 0.9, "sd": 1e-3}},
        assess=CERTAIN | {"comfort_limit": 1e3},
    )
    case = case.replace(bridge={"modes": case.to_dict()["bridge"]["modes"][:2]})
    walking, limit = (
        case.replace(crowd={"control": "absolute"}),
        crowdsway.check(case).models[2].limit,
    )
    whole, part = (
        brute_force_limit(walking, 2000, stretch) / (3 * (stretch[1] - stretch[0]))
        for stretch in ((0, 140), (90, 140))
    )
    assert part < 0.7 * whole
    assert 0.9 * part < limit.density <= part
    assert limit.stretch[1] == 140


@pytest.mark.parametrize("higher", [1.45, 1.7])
def test_a_damper_does_not_bring_a_high_modes_own_resonance_into_the_equivalent_dampers_reach(
    higher,
):
    """That mode is still fed as a part of the low resonances."""
    x = np.linspace(0, 60, 121)
    shapes = [bridges.table(x, np.sin(k * np.pi * x / 60)) for k in (1, 2)]
    case = bridge(60, 3, mode(1.1, 6e4, 0.01, shapes[0]), mode(higher, 6e4, 0.002, shapes[1]))
    damper = {"position": 18.0, "mass": 1500.0, "frequency": 1.12, "damping_ratio": 0.1}
    case = case.replace(bridge={"dampers": [damper]}, assess=CERTAIN)
    mass, damping, stiffness, products = matrices(case)

    def growth(walkers, highest):
        forces = np.linalg.solve(mass, np.hstack([stiffness, damping - 300 * walkers * products]))
        roots = np.linalg.eigvals(np.vstack([np.eye(3, 6, 3), -forces]))
        return roots.real[np.abs(roots.imag) < 2 * np.pi * highest].max()

    low, every = (brentq(growth, 0, 500, args=(highest,)) for highest in (1.3, 9))
    found = crowdsway.check(case).models[0]
    assert every < 0.7 * low
    assert found.critical_walkers == pytest.approx(low, rel=1e-3)
    assert found.sample_limits[0] == pytest.approx(low, rel=2e-3)


def test_a_growing_motion_that_drifts_into_the_equivalent_dampers_reach_is_no_doubt():
    damper = {"position": 40.0, "mass": 1e4, "frequency": 1.38, "damping_ratio": 0.13}
    case = bridge(80, 3, mode(1.45, 2e5, 0.01)).replace(bridge={"dampers": [damper]}, assess=FEW)
    found = crowdsway.check(case).models[0]
    assert (found.applicable, found.cannot_tell, found.limit) == (True, None, None)


def lowest(case):
    found = Assessment(prepared(case))
    models = [result for result, _ in found.walkers.results if result.decides]
    limits = found.limits(models)
    critical = min(
        (m.critical_walkers / case.area for m in models if m.critical_walkers), default=9
    )
    return limits[0].density if limits else 9, min(critical, 9)


@settings(max_examples=int(os.environ.get("CHECK_EXAMPLES", 8)))
@given(beams(most_spans=int(os.environ.get("MOST_SPANS", 4))), st.sampled_from(bridges.INVARIANTS))
@pytest.mark.slow
def test_the_same_bridge_described_otherwise_gets_the_same_limits(case, change):
    case = case.replace(assess={"samples": 3, "probability": 0.7})
    # A stiff mode is not quite out of the reach of a damper: it softens the damper's anchor.
    anchors = (
        change is bridges.with_a_mode_out_of_reach and case.bridge.dampers + case.bridge.dashpots
    )
    assert lowest(change(case)) == pytest.approx(lowest(case), rel=0.05 if anchors else 0.006)


@settings(max_examples=5)
@given(beams(most_spans=3))
@pytest.mark.slow
def test_the_occupancy_passes_as_a_design_density_and_a_little_more_fails(case):
    case = case.replace(assess={"samples": 3, "probability": 0.7, "design_density": 2.0})
    density = lowest(case)[0]
    if density < 3:
        for share, verdict in ((0.3, "pass"), (0.995, "pass"), (1.02, "fail")):
            changed = case.replace(assess={"design_density": share * density})
            assert crowdsway.check(changed).verdict == verdict


@pytest.mark.parametrize(
    ("keys", "crowd", "verdict"),
    [
        ({"modal_mass": 113e6}, {}, "cannot tell"),
        ({"damping_ratio": 0.15}, {}, "cannot tell"),
        ({"damping_ratio": 0.15, "confirmed": True}, {}, "pass"),
        ({"frequency": 5.0, "modal_mass": 113e6}, {}, "pass"),
        ({"damping_ratio": 0.04}, {"density": 2.0}, "cannot tell"),
        ({"damping_ratio": 0.05}, {"gait_frequency": 1.8}, "cannot tell"),
        ({"frequency": 0.4, "modal_mass": 2e6, "damping_ratio": 0.05}, {}, "cannot tell"),
    ],
)
def test_input_that_looks_too_good_is_no_pass(keys, crowd, verdict):
    case = NORTH.with_mode(1, **keys).replace(crowd=crowd, assess=FEW | {"design_density": 0.4})
    assert crowdsway.check(case).verdict == verdict


def test_a_limit_that_cannot_be_confirmed_is_no_pass(monkeypatch):
    def refuse(bridge):
        raise crowdsway.NotApplicableError("the two disagree")

    case = NORTH.replace(assess=FEW | {"design_density": 0.05})
    assert crowdsway.check(case).passed
    monkeypatch.setattr(walker_stability, "confirmed_onset", refuse)
    found = crowdsway.check(case)
    assert (found.verdict, "the two disagree" in found.reasons[0]) == ("cannot tell", True)


def test_the_command_steps_no_time_and_prints_the_rows_of_the_results(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("crowdsway.cosim.coupling.Coupling.__init__", None)
    (tmp_path / "case.toml").write_text(case_text(bridges.LIVELY_SPAN.replace(assess=FEW)))
    status, output, _ = cli("check", "case.toml", "--json")
    found = json.loads(output)
    assert (status, found["verdict"], found["checks"][0]["direction"]) == (0, "fail", "lateral")
    shown = re.search(r"Stable up to (\S+) per m²", cli("check", "case.toml")[1])[1]
    assert found["stable_density"] - 0.01 < float(shown) <= found["stable_density"]
    assert len(repr(crowdsway.check("case.toml"))) < 100
