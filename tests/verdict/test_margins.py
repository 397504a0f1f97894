"""How far a pass is from being lost, held to the whole check on shifted bridges."""

import os

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import crowdsway
from beams import beams
from by_hand import UK, asked, at_density, span
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.curves import shift_curves
from crowdsway.verdict.inputs import prepared
from decks import decks

EXAMPLES = int(os.environ.get("MARGIN_EXAMPLES", 3))


def scaled(case, key, factor):
    modes = [one | {key: factor * one[key]} for one in case.to_dict()["bridge"]["modes"]]
    return case.replace(bridge={"modes": modes})


def passes(case, key, change):
    return crowdsway.check(scaled(case, key, 1 + change), margins=False).passed


def just_passing(case):
    """With the modal masses, and any dampers', raised in steps until it passes."""
    for _ in range(12):
        if crowdsway.check(case, margins=False).passed:
            return case
        dampers = [one | {"mass": 1.6 * one["mass"]} for one in case.to_dict()["bridge"]["dampers"]]
        case = scaled(case, "modal_mass", 1.6).replace(bridge={"dampers": dampers})
    return assume(False)


def assert_margins_are_true(case, points):
    found = crowdsway.check(case)
    within = 0.97 * abs(found.frequency_margin) if found.frequency_margin else 0.15
    assert all(passes(case, "frequency", x) for x in np.linspace(-within, within, points))
    for key, margin in (
        ("frequency", found.frequency_margin),
        ("damping_ratio", found.damping_margin),
    ):
        assert not (margin and passes(case, key, 1.01 * margin))
    assert passes(case, "damping_ratio", 0.97 * (found.damping_margin or -0.95))
    return found


@settings(max_examples=EXAMPLES)
@given(decks(), st.sampled_from(["HiVoSS", "Sétra", UK]))
@pytest.mark.slow
def test_on_decks_a_shift_just_under_the_margin_passes_and_one_just_over_fails(drawn, basis):
    situations = asked((0.2, "maximum"), (0.8, "medium"))
    case = drawn[0].replace(
        assess={"basis": basis, "situations": situations, "design_density": None}
    )
    assert_margins_are_true(just_passing(case), 2 * min(EXAMPLES // 3, 6))


@pytest.mark.slow
@settings(max_examples=4 * EXAMPLES)
@given(beams(most_spans=3), st.sampled_from([None, "AASHTO", "HiVoSS"]))
def test_the_same_on_beams_that_the_walker_models_limit(case, basis):
    assert_margins_are_true(just_passing(case.replace(assess={"basis": basis})), 10)


def test_the_margin_is_where_the_slope_of_psi_meets_the_limit():
    found = crowdsway.check(span("vertical", 2.45, 40e3, 0.01, basis="HiVoSS", design_density=0.5))
    plateau = 280 * 10.8 * (0.01 * 60) ** 0.5 * (2 / np.pi) / (2 * 0.01 * 42_100)
    crowded = 2.45 * (40_000 / 42_100) ** 0.5
    assert found.frequency_margin == pytest.approx((2.3 - 0.2 / plateau) / crowded - 1, rel=0.015)
    assert not any("margin" in line for line in found.advice)


def test_the_verdict_turns_at_the_damping_that_the_formula_gives():
    found = crowdsway.check(span("vertical", 1.9, 75e3, 0.01, basis="Sétra", design_density=0.5))
    used = at_density("Sétra", "vertical", 1.9, 75e3, 0.01, 120, 0.5)
    assert found.damping_margin == pytest.approx(used**2 - 1, abs=0.001)
    assert (found.frequency_margin, found.advice[0][:31]) == (
        None,
        "The damping margin is under 5 %",
    )


def test_a_mode_just_above_the_range_of_the_walker_models_is_warned_of():
    case = span("lateral", 1.36, 60e3, 0.004, basis="AASHTO", design_density=0.35)
    found = assert_margins_are_true(case, 2)
    assert -0.05 < found.frequency_margin < 0
    assert found.advice[0].startswith("The frequency margin is under 5 %")


def test_a_fail_and_a_first_look_have_no_margin():
    case = span("vertical", 2.45, 40e3, 0.01, basis="HiVoSS", design_density=0.5)
    for found in (
        crowdsway.check(case, scatter=False),
        crowdsway.check(case.with_mode(1, frequency=2.0)),
    ):
        assert (found.frequency_margin, found.damping_margin) == (None, None)


def test_the_curve_is_what_a_check_gives_at_each_shift():
    case = span("vertical", 5.2, 9e3, 0.005, basis="Sétra", situations=asked((0.8, "medium")))
    (curve,) = shift_curves(Assessment(prepared(case)))()
    for shift, figure in list(zip(curve.shifts, curve.accelerations, strict=True))[::12]:
        (crowd,) = crowdsway.check(scaled(case, "frequency", 1 + shift), scatter=False).situations
        assert figure == pytest.approx(crowd.vertical, rel=1e-3)
    assert curve.accelerations[0] > 2 * curve.accelerations[-1]
