"""The critical crowd against brute force, on whole families of continuous beams."""

import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bridges
import crowdsway
from beams import beam, beams, brute_force_limit, growth_rate, matrices
from crowdsway.theory import crossing, onset
from crowdsway.theory.linear import LinearSystem
from support import NORTH, mode, with_modes

WALKERS = st.sampled_from(["damper", "relative", "absolute"])


def walking(case, kind):
    if kind == "damper":
        return case.with_gait("equivalent-damper")
    return case.replace(crowd={"control": kind, "gait_frequency": 0.9})


def limit(case):
    found = onset.confirmed_onset(LinearSystem(case).crowded())
    return found and found.walkers


@settings(max_examples=int(os.environ.get("BEAM_EXAMPLES", 25)))
@given(beams(), WALKERS)
def test_the_limit_is_that_of_brute_force(case, kind):
    case, jam = walking(case, kind), 5.4 * case.area
    expected = brute_force_limit(case, jam, rung=1.3) or np.inf
    found = limit(case) or np.inf
    if found < 0.99 * min(expected, jam):  # A window of instability between two rungs.
        assert growth_rate(case, 0.99 * found) < 0 < growth_rate(case, 1.01 * found)
    else:
        assert min(found, jam) == pytest.approx(min(expected, jam), rel=0.01)


@pytest.mark.parametrize("kind", ["damper", "relative", "absolute"])
@pytest.mark.parametrize("apart", [0, 1e-7, 5e-4, 3e-3])
def test_two_equal_spans_take_twice_the_crowd_of_one(kind, apart):
    x = np.linspace(0, 162, 49)
    wave = np.abs(np.sin(np.pi * x / 81)).round(12)
    left, right = ({"positions": list(x), "values": list(wave * on)} for on in (x < 81, x > 81))
    modes = mode(shape=left), mode(1.03 * (1 + apart), shape=right)
    twins = walking(with_modes(NORTH, *modes, length=162.0), kind)
    assert limit(twins) == pytest.approx(2 * limit(walking(NORTH, kind)), rel=0.02)


@pytest.mark.parametrize("hertz", [0.7, 0.9, 1.0, 1.2])
@pytest.mark.parametrize("coefficient", [2e3, 2e4, 1e5])
def test_a_dashpot_on_one_of_two_equal_spans_leaves_the_limit_to_the_other(hertz, coefficient):
    bare = walking(bridges.mixed(bridges.twins(40, 3, hertz)), "damper")
    damped = bare.replace(bridge={"dashpots": [{"position": 20.0, "coefficient": coefficient}]})
    assert limit(damped) == pytest.approx(limit(bare))


def test_a_crossing_that_the_search_misses_is_found_from_the_eigenvalues(monkeypatch):
    case = walking(beam([60, 30, 30, 60]), "relative")
    expected, grid = limit(case), crossing._frequencies
    blind = lambda roots, marks: grid(roots, marks) if roots.size > 4 else np.array([1.0, 2.0])  # noqa: E731
    monkeypatch.setattr(crossing, "_frequencies", blind)
    assert limit(case) == pytest.approx(expected)


@pytest.mark.parametrize(
    "wrong", [None, crossing.Onset(60.0, 1.0, 1), crossing.Onset(300.0, 1.0, 1)]
)
def test_a_limit_that_the_eigenvalues_contradict_is_never_reported(monkeypatch, wrong):
    monkeypatch.setattr(onset, "lowest_crossing", lambda bridge, hints: wrong)
    with pytest.raises(crowdsway.NotApplicableError, match=r"cannot tell.*disagree"):
        crowdsway.stability(NORTH)


def test_an_undamped_bridge_is_unstable_under_the_first_walker_and_not_without():
    case = walking(with_modes(NORTH, mode(damping_ratio=0.0)), "damper")
    assert limit(case) < 0.01
    released = case.replace(bridge={"initial_displacement": 0.001})
    assert [crowdsway.simulate(released, walkers=n).unstable for n in (0, 1)] == [False, True]


@pytest.mark.parametrize("kind", ["damper", "relative"])
def test_runs_and_eigenvalues_agree_where_one_mode_of_many_grows(kind):
    damper = {"position": 25.0, "mass": 1500.0, "frequency": 0.98, "damping_ratio": 0.1}
    case = walking(beam([50, 20, 48, 20, 50], 6000.0, dampers=[damper]), kind)
    critical = limit(case)
    below, above = (
        crowdsway.simulate(case, walkers=round(share * critical), duration=1)
        for share in (0.96, 1.04)
    )
    assert (below.unstable, above.unstable) == (False, True)


def test_the_listed_eigenvalues_hold_the_one_that_grows():
    case = walking(beam([40, 12, 40], 600.0), "absolute").replace(crowd={"walkers": 400})
    roots = crowdsway.stability(case).eigenvalues
    assert roots.size == 3
    assert roots.real.max() == pytest.approx(growth_rate(case, 400, matrices(case)), rel=0.01)


@pytest.mark.parametrize("share", [0.25, 0.999, 1.001, 2.0])
def test_a_crowd_of_dampers_uses_its_share_of_the_critical_number(share):
    bridge = LinearSystem(NORTH.with_gait("equivalent-damper")).crowded()
    critical = 8 * np.pi * 0.0075 * 1.03 * 113000 / 300
    assert bridge.damping_used(share * critical)[1] == pytest.approx(np.array([[share]]), rel=2e-4)
