"""Whatever an assessment leaves out, against the same with nothing left out."""

import math
import os
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import bridges
from beams import beams
from crowdsway.analysis.growth import growth_rate
from crowdsway.checks import guide_checks, worst_spans
from crowdsway.checks.walker_models import ABSOLUTE, PACED, RELATIVE
from crowdsway.parallel import small_matrices
from crowdsway.study import runs
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.journal import Journal
from crowdsway.study.limit_runs import ModelRuns
from crowdsway.study.workers import open_workers
from crowdsway.theory import response
from crowdsway.theory.average_walker import average_walker
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from support import NORTH

EXAMPLES = int(os.environ.get("SHORTCUT_EXAMPLES", 6))
MODELS = st.sampled_from([RELATIVE, ABSOLUTE, RELATIVE + PACED, ABSOLUTE + PACED])


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with small_matrices():
        yield


@pytest.fixture
def runs_of(tmp_path):
    with open_workers(None, None) as workers:

        def make(case):
            case = prepared(case)
            walkers = Assessment(case, verdict=True).walkers
            assert walkers.deciding[RELATIVE].density > 0
            ensemble = Ensemble(case, Journal(tmp_path, "", True), workers)
            return ModelRuns(walkers, RELATIVE, ensemble)

        yield make


@settings(max_examples=20)
@given(
    st.floats(0, 2),
    st.sampled_from([0.5, 0.9, 1.4, 4.0]),
    st.sampled_from(["relative", "absolute"]),
)
def test_fits_between_densities_have_the_exact_impedance(density, hertz, control):
    crowd = NORTH.replace(crowd={"pace_follows_density": True, "control": control}).crowd
    walker = average_walker(crowd, np.array([2 * np.pi * hertz])).at(density)
    s = 2j * np.pi * hertz * np.linspace(0.8, 1.25, 9)
    exact = walker.impedance(s)
    for fit, tolerance in ((walker.near, 3e-3), (walker.wide, 3e-4)):
        states = np.linalg.solve(s[:, None, None] * np.eye(fit.c.size) - fit.a, fit.b)
        assert np.abs(states @ fit.c + fit.d - exact).max() < tolerance * np.abs(exact).max()


@settings(max_examples=EXAMPLES)
@given(beams(), MODELS)
def test_guesses_and_estimates_change_no_samples_onset(case, name):
    model = Assessment(prepared(case)).walkers.deciding[name]
    assume(model.stages)
    alone = [model.unstable_from(one, model.moving, model.most) for one in model.samples]
    for found, expected, factors in zip(
        model._onsets([math.inf] * 14), alone, model.samples, strict=True
    ):
        if found < 0.99 * expected:  # The guess has met a window between two rungs.
            assert model.growth(factors, 1.002 * found, model.moving)
        else:
            assert found == pytest.approx(expected, rel=2e-3)


@settings(max_examples=EXAMPLES)
@given(beams(), MODELS)
def test_an_assessment_for_the_verdict_alone_finds_the_same_limit(case, name):
    full, short = (
        Assessment(prepared(case), only).walkers.deciding[name] for only in (False, True)
    )
    assert short.density == pytest.approx(full.density, rel=2e-3)


@settings(max_examples=EXAMPLES)
@given(beams(), MODELS)
def test_the_estimate_picks_a_run_as_bad_as_the_worst(case, name):
    model = Assessment(prepared(case)).walkers.deciding[name]
    assume(model.stages)
    whole = model.unstable_from(AS_GIVEN, model.moving, model.top)
    density = 0.995 * min(whole, model.top)
    every = worst_spans._runs(model, AS_GIVEN, density)
    assume(len(every) > worst_spans.FEW_RUNS)
    growth = {run: model.growth(AS_GIVEN, density, run) for run in every}
    picked, worst = (
        min(density, model.unstable_from(AS_GIVEN, run, density) if run else density)
        for run in (worst_spans.worst_run(model, AS_GIVEN, density), max(growth, key=growth.get))
    )
    assert picked <= 1.02 * worst


@settings(max_examples=EXAMPLES)
@given(beams(), st.sampled_from([0.5, 1.0, 1.5]))
def test_a_remedys_thinner_table_has_every_crowd_that_comes_near_a_limit(case, density):
    found = Assessment(prepared(case.replace(assess={"design_density": density})))
    with patch.object(guide_checks, "FEW_PLACES", 1):
        thin = found.guides.worst_table("lateral", density, sure=True)
    whole = found.guides.table("lateral", found.guides.densities(density))
    worst = np.full((2, len(found.guides.loads["lateral"].places)), 0.7)
    for row, trials in zip(worst, (thin, whole), strict=True):
        used = guide_checks.utilisation(
            found.case, guide_checks.deciding(found.case, "lateral"), trials
        )
        np.maximum.at(row, trials["place"], used)
    assert worst[0] == pytest.approx(worst[1], rel=1e-4)


def test_runs_far_from_any_limit_are_left_out_unless_the_closed_form_is_wrong(runs_of, monkeypatch):
    settings = {"samples": 20, "probability": 0.15, "design_density": 0.5}
    case = NORTH.with_mode(1, damping_ratio=0.06).replace(assess=settings, run={"duration": 60.0})
    model = runs_of(case)
    assert (model.accepts(0.5), len(model.ensemble.used)) == (True, 6)
    spectrum = response.force_spectrum
    monkeypatch.setattr(response, "force_spectrum", lambda *given: spectrum(*given) / 400)
    model = runs_of(case.replace(assess={"comfort_limit": 0.02}))
    assert (model.accepts(0.5), len(model.ensemble.used)) == (False, 20)


def test_a_large_crowds_own_decay_is_left_unmeasured_only_where_it_is_sure_to_decay(runs_of):
    settings = {"samples": 20, "probability": 0.15, "design_density": 1.5}
    model = runs_of(NORTH.with_mode(1, damping_ratio=0.035).replace(assess=settings))
    limits, spared = model.limits, 0
    density = min(limits.density, 1.5)
    for run, factors, (onset, _) in zip(
        model._at(density), limits.samples, limits.onsets, strict=True
    ):
        if run.average_rate is None and 0.7 * onset < density < onset:
            bridge, walkers = limits.crowded(factors, density)
            average, spared = bridge.growth_rate(walkers), spared + 1
            own = growth_rate(runs._coupling(run.case, run.felt, run.step), run.settings)
            assert own < average / 2 < 0
    assert spared


def test_a_peak_close_to_the_comfort_limit_is_that_of_the_cases_own_step(runs_of):
    case = bridges.bridge(60, 3, bridges.mode(0.9, 6e4, 0.05)).replace(run={"duration": 60.0})

    def first(changed):
        return runs_of(changed)._at(0.5)[0]

    long = first(case)
    peak = runs.perform(long)["peak"]
    close = first(case.replace(assess={"comfort_limit": 1.05 * peak}))
    fine = runs.perform(replace(long, step=case.run.step))["peak"]
    assert long.step > 4 * case.run.step
    assert runs.perform(replace(close, decides=True))["peak"] == fine != peak
    assert peak == pytest.approx(fine, rel=0.08)
