"""Each remedy is put into the bridge, which is then assessed afresh."""

import os
from math import pi, sqrt

import numpy as np
import pytest
from crowdsway.assessment.directions import combined_remedy
from hypothesis import assume, given, settings
from scipy.optimize import approx_fprime

import bridges
import crowdsway
from beams import beams
from bridges import bridge
from crowdsway.checks.strokes import duties
from crowdsway.parallel import no_progress, small_matrices
from crowdsway.remedy.search import find_remedy
from crowdsway.remedy.tuning import Tuner, damper_positions
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.journal import Journal
from crowdsway.study.workers import open_workers
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.inputs import prepared
from support import NORTH, mode, with_modes

QUICK = {"run": {"duration": 100.0, "step": 0.02}, "assess": {"samples": 6, "probability": 0.4}}


@pytest.fixture(scope="module")
def remedy_of(tmp_path_factory):
    def find(case):
        ready, journal = prepared(case), Journal(tmp_path_factory.mktemp("runs"), "", True)
        with small_matrices(), open_workers(None, None) as workers:
            ensemble = Ensemble(ready, journal, workers)
            return combined_remedy(case, [find_remedy(Screening(ready), ensemble, no_progress)])

    return find


def with_needs(case, remedy, share=1.0):
    for need in remedy.needs:
        if need.needed > need.present:
            case = case.with_mode(need.mode, damping_ratio=share * need.needed, confirmed=True)
    return case


@pytest.mark.slow
@settings(max_examples=int(os.environ.get("REMEDY_EXAMPLES", 4)))
@given(beams(most_spans=int(os.environ.get("MOST_SPANS", 4))))
def test_each_remedy_passes_and_a_tenth_less_damping_does_not(remedy_of, tmp_path_factory, case):
    case = case.replace(**QUICK).replace(assess={"design_density": 0.4})
    assume(crowdsway.check(case).verdict == "fail")

    def verdict(changed):
        return crowdsway.assess(changed, tmp_path_factory.mktemp("again")).verdict

    remedy = remedy_of(case)
    assume(remedy.needs_confirmed)
    assert verdict(with_needs(case, remedy)) == "pass"
    less = with_needs(case, remedy, 0.9)
    assert crowdsway.check(less).verdict == "fail" or verdict(less) == "fail"
    assert remedy.confirmed or max(need.needed for need in remedy.needs) > 0.1
    if remedy.confirmed:
        assert verdict(crowdsway.Case.from_dict(remedy.case)) == "pass"


@pytest.mark.slow
def test_the_needed_damping_allows_for_scatter_and_for_smaller_crowds(remedy_of):
    case = bridge(60, 3, mode(1.0, 60000, 0.047)).replace(run=QUICK["run"])
    (need,) = remedy_of(case.replace(assess={"governing": []})).needs
    assert (need.needed, need.reason) == (pytest.approx(0.062, abs=0.002), "Equivalent damper")
    just_under_one = (35 * 10.8 * sqrt(180) * 2 / pi / (2 * 60000 * 0.1)) ** 2
    assert just_under_one <= remedy_of(case).needs[0].needed < 1.025 * just_under_one


@pytest.mark.parametrize(
    ("case", "middles", "mass"),
    [
        (bridges.FOUR_SPANS, [27, 153], 1000),
        pytest.param(bridges.viaduct(10), None, 2000, marks=pytest.mark.slow),
    ],
    ids=["four spans", "viaduct"],
)
@pytest.mark.slow
def test_close_modes_get_dampers_no_heavier_than_a_known_set(remedy_of, case, middles, mass):
    case = case.replace(**QUICK)
    middles = middles or case.bridge.modes[0].shape.positions[3::6]
    known = [
        {"position": x, "mass": mass, "frequency": 1.02, "damping_ratio": 0.1} for x in middles
    ]
    assert crowdsway.check(case.replace(bridge={"dampers": known})).passed
    remedy = remedy_of(case)
    assert sum(damper.mass for damper in remedy.dampers) < mass * len(known)
    assert crowdsway.check(crowdsway.Case.from_dict(remedy.case)).passed
    assert crowdsway.check(with_needs(case, remedy)).passed
    assert not crowdsway.check(with_needs(case, remedy, 0.9)).passed


def test_dampers_and_dashpots_keep_to_the_positions_that_the_case_names(remedy_of):
    places = {
        "damper_positions": [5, [55, 62]],
        "dashpot_positions": [10, 71],
        "design_density": 0.5,
    }
    case = NORTH.replace(**QUICK).replace(assess=places)
    remedy = remedy_of(case)
    (damper,), (first, second), (need,) = remedy.dampers, remedy.dashpots, remedy.needs
    assert (damper.position, first.position, second.position) == (55, 10, 71)
    assert sqrt(damper.stiffness / damper.mass) == pytest.approx(2 * pi * damper.frequency)
    critical = 2 * sqrt(damper.stiffness * damper.mass)
    assert damper.coefficient == pytest.approx(damper.damping_ratio * critical)
    added = 2 * first.coefficient * np.sin(pi * 10 / 81) ** 2 / (4 * pi * 1.03 * 113000)
    assert 0.6 * need.needed < need.present + added < need.needed
    assert first.force == pytest.approx(first.coefficient * 2 * pi * first.stroke, rel=0.1)
    for tables in (remedy.case, remedy.dashpot_case):
        assert crowdsway.check(crowdsway.Case.from_dict(tables)).passed
    softer = [{"position": x, "coefficient": 0.9 * first.coefficient} for x in (10, 71)]
    assert not crowdsway.check(case.replace(bridge={"dashpots": softer})).passed


def test_a_bridge_past_helping_gets_no_remedy(remedy_of):
    light = with_modes(NORTH, mode(0.9, 6000.0)).replace(**QUICK)
    remedy = remedy_of(light.replace(assess={"dashpot_positions": [0]}))
    assert (remedy.needs_confirmed, remedy.case, remedy.dashpot_case) == (False, None, None)
    assert remedy.needs[0].needed > 0.5


def test_the_stroke_is_that_under_the_guides_load():
    """On this span the second harmonic of Sétra's crowd moves the damper more than walkers do."""
    damper = {"position": 20.0, "mass": 120.0, "frequency": 1.89, "damping_ratio": 0.045}
    screening = Screening(prepared(bridges.SPAN_ALONE.replace(bridge={"dampers": [damper]})))
    (duty,) = duties(screening)
    s, own, deck = 2j * pi * np.linspace(1.6, 2.1, 4001), 2 * pi * 1.89, 2 * pi * 1.9
    spring, masses = own**2 + 2 * 0.045 * own * s, np.array([[30000], [30000 + 120 * 70 / 2]])
    bare = masses * s**2 + 30000 * (0.012 * deck * s + deck**2)
    motion = 7 * 1.85 * sqrt(120) * 2 / pi / (bare + 120 * s**2 * spring / (s**2 + spring))
    stroke = motion * s**2 / (s**2 + spring)
    assert (duty.load, duty.stroke) == ("Sétra", pytest.approx(abs(stroke).max(), rel=0.02))
    assert duty.force == pytest.approx(120 * abs(stroke * spring).max(), rel=0.02)


def test_one_damper_is_den_hartogs_when_nothing_is_uncertain():
    certain = {"damping_scatter": 0.0, "frequency_scatter": 0.0, "design_density": 1e-3}
    case = with_modes(NORTH, mode(damping_ratio=1e-6)).replace(assess=certain)
    (damper,) = Tuner(case, {0: 0.05}).dampers(0.02 * 113000)
    assert damper.frequency == pytest.approx(1.03 / 1.02, rel=0.01)
    assert damper.damping_ratio == pytest.approx(sqrt(3 * 0.02 / 8), rel=0.05)


def test_the_tuners_gradient_is_its_finite_difference():
    tuner = Tuner(bridges.FOUR_SPANS, {0: 0.03, 1: 0.02})
    expected = approx_fprime(tuner.start, lambda x: tuner._gain(x, 1500.0)[0], 1e-7)
    assert tuner._gain(tuner.start, 1500.0)[1] == pytest.approx(expected, abs=1e-3)


def test_two_equal_spans_get_a_damper_each():
    local = bridges.twins(40, 3, 0.9)
    for case in (local, bridges.mixed(local)):
        assert sorted(damper_positions(case, [0, 1])) == [20, 60]
