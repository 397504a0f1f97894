"""Each remedy is put into the bridge, which is then assessed afresh."""

import os
from functools import partial
from math import pi, sqrt

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.optimize import minimize

import bridges
import crowdsway
from beams import beams
from bridges import bridge
from crowdsway.checks.strokes import duties
from crowdsway.parallel import no_progress, small_matrices
from crowdsway.remedy.damping import needed_damping
from crowdsway.remedy.search import find_remedy
from crowdsway.remedy.sites import best_sites
from crowdsway.report import remedy_wording
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.journal import Journal
from crowdsway.study.study import runs_agree
from crowdsway.study.workers import open_workers
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from crowdsway.verdict.retest import Retest
from decks import deck, drawn_deck, matrices, own, tuned
from support import NORTH, guide_rows, mode, with_modes

QUICK = {"run": {"duration": 100.0, "step": 0.02}, "assess": {"samples": 6, "probability": 0.4}}


@pytest.fixture(scope="module")
def remedy_of(tmp_path_factory):
    def find(case):
        ready, journal = prepared(case), Journal(tmp_path_factory.mktemp("runs"), "", True)
        with small_matrices(), open_workers(None, None) as workers:
            ensemble = Ensemble(ready, journal, workers)
            runs = partial(runs_agree, ensemble)
            return find_remedy(case, Assessment(ready), {}, runs, no_progress)[0]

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
    assert need.needed == pytest.approx(0.062, abs=0.002)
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


@pytest.mark.slow
def test_dampers_and_dashpots_keep_to_the_positions_that_the_case_names(remedy_of):
    places = {
        "damper_positions": [5, [55, 62]],
        "dashpot_positions": [10, 71],
        "design_density": 0.5,
        "split_dampers": False,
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


@pytest.mark.slow
def test_a_bridge_past_helping_gets_no_remedy(remedy_of):
    light = with_modes(NORTH, mode(0.9, 6000.0)).replace(**QUICK)
    remedy = remedy_of(light.replace(assess={"dashpot_positions": [0]}))
    assert (remedy.needs_confirmed, remedy.case, remedy.dashpot_case) == (False, None, None)
    assert remedy.needs[0].needed == 0.2
    assert [(one.remedy, one.cause, one.mode) for one in remedy.obstacles] == [
        ("damping", "too little", 1),
        ("dampers", "too little", 1),
        ("dashpots", "out of reach", 1),
    ]


def test_the_stroke_is_that_under_the_guides_load():
    """On this span the second harmonic of Sétra's crowd moves the damper more than walkers do."""
    damper = {"position": 20.0, "mass": 120.0, "frequency": 1.89, "damping_ratio": 0.045}
    found = Assessment(prepared(bridges.SPAN_ALONE.replace(bridge={"dampers": [damper]})))
    (duty,) = duties(found.guides, found.walkers)
    s, tuning, natural = 2j * pi * np.linspace(1.6, 2.1, 4001), 2 * pi * 1.89, 2 * pi * 1.9
    spring, masses = tuning**2 + 2 * 0.045 * tuning * s, np.array([[30000], [30000 + 120 * 70 / 2]])
    bare = masses * s**2 + 0.012 * natural * np.sqrt(30000 * masses) * s + 30000 * natural**2
    motion = 7 * 1.85 * sqrt(120) * 2 / pi / (bare + 120 * s**2 * spring / (s**2 + spring))
    stroke = motion * s**2 / (s**2 + spring)
    assert (duty["load"], duty["stroke"]) == ("Sétra", pytest.approx(abs(stroke).max(), rel=0.02))
    assert duty["force"] == pytest.approx(120 * abs(stroke * spring).max(), rel=0.02)


def twin_spans(*hertz, **more):
    x = np.arange(61.0)
    shapes = np.abs(np.sin(pi * x / 30)), np.sin(pi * x / 30)
    modes = (
        own(f, 8e4, 0.005, vertical_shape=bridges.table(x, shape))
        for f, shape in zip(hertz, shapes, strict=True)
    )
    return deck(60, 3, *modes, governing=["HiVoSS"], **more)


def test_each_dampers_stroke_is_for_a_crowd_on_its_own_span():
    case = twin_spans(1.95, 1.95, dampers=[tuned(x, 700, 1.9, 0.08) for x in (15, 45)])
    span = own(1.95, 4e4, 0.005, vertical_shape="sine")
    alone = deck(30, 3, span, dampers=case.bridge.dampers[:1], governing=["HiVoSS"])
    both, (one,) = (duties(Assessment(prepared(c)).guides, None) for c in (case, alone))
    assert both[0]["stroke"] == pytest.approx(both[1]["stroke"], rel=1e-3)
    assert 1 <= both[0]["stroke"] / one["stroke"] < 1.25


def test_a_stroke_is_under_the_load_of_the_resonance_that_moves_the_damper_most():
    """The deck moves most at 1.40 Hz, where ψ is 0.34. At 1.55 Hz it is twice that."""
    dampers = [tuned(25, 150, 1.4, 0.04), tuned(25, 100, 1.53, 0.04)]
    x = np.arange(51.0)
    span = own(1.45, 3e4, 0.005, vertical_shape=bridges.table(x, np.sin(pi * x / 50)))
    case = deck(50, 4, span, dampers=dampers, governing=["HiVoSS"])
    mass, damping, stiffness = matrices(case, np.zeros((1, 1)))
    system = np.linalg.solve(mass, np.hstack([stiffness, damping]))
    omega = np.abs(np.linalg.eigvals(np.vstack([np.eye(3, 6, 3), -system]))).max()
    force = 280 * (omega / 2 / pi - 1.25) / 0.45 * 1.85 * sqrt(200) * 2 / pi
    motion = np.linalg.solve(stiffness + 1j * omega * damping - omega**2 * mass, [force, 0, 0])
    stroke = duties(Assessment(prepared(case)).guides, None)[1]["stroke"]
    assert 1 <= stroke / abs(motion[2] - motion[0]) < 1.3


@pytest.mark.slow
def test_a_close_mode_does_not_drive_up_the_damping_that_another_needs(remedy_of):
    case = twin_spans(1.93, 1.99, split_dampers=False)
    remedy = remedy_of(case)
    enough = with_needs(case, remedy)
    assert crowdsway.check(enough).passed
    for need in remedy.needs:
        less = enough.with_mode(need.mode, damping_ratio=0.9 * need.needed)
        assert not crowdsway.check(less).passed


def test_more_damping_is_found_where_only_the_runs_object():
    case = prepared(NORTH.with_mode(1, damping_ratio=0.1).replace(**QUICK))
    found = needed_damping(
        Retest(Assessment(case)), lambda tried: tried.bridge.modes[0].damping_ratio > 0.13
    )
    assert found == (pytest.approx([0.1315], abs=0.0016), True)


@pytest.mark.slow
def test_every_tuning_error_within_the_tolerance_passes_with_no_scatter(remedy_of):
    """Past a failing half per cent below, this pair passes again from 3 to 5 % below."""
    case = deck(60, 3, own(0.55, 8e4, 0.005, shape="sine"), design_density=0.5)
    case = case.replace(run=QUICK["run"], assess={"samples": 14, "probability": 0.2})
    remedy = remedy_of(case)
    low, high = remedy.dampers[0].tolerance
    bare = {f"{what}_scatter": 0.0 for what in ("damping", "frequency", "mass")}

    def passes(error):
        dampers = remedy.case["bridge"]["dampers"]
        dampers = [one | {"frequency": (1 + error) * one["frequency"]} for one in dampers]
        quick = bare | {"samples": 2, "probability": 0.8}
        return crowdsway.check(case.replace(bridge={"dampers": dampers}, assess=quick)).passed

    found = list(map(passes, np.arange(low - 0.005, high + 0.006, 0.005)))
    assert found == [False, *[True] * (len(found) - 2), False]


def test_one_damper_is_den_hartogs_where_only_the_peak_counts(remedy_of):
    """From 1 person/m² a guide's load has no damping in it. Here the crowd has no mass either."""
    told = {"hivoss_equivalent": [1e-3, 1.85], "person_mass": 1e-3}
    span = own(1.9, 1e5, 1e-5, vertical_shape="sine")
    case = deck(50, 4, span, governing=["HiVoSS"], guides=told, split_dampers=False)
    (damper,) = remedy_of(case).dampers
    static = 280 * 1.85 * sqrt(200) * 2 / pi / 1e5
    assert damper.mass_ratio == pytest.approx(2 * static**2, rel=0.1)
    assert damper.frequency == pytest.approx(1.9, rel=0.005)
    assert damper.damping_ratio == pytest.approx(sqrt(3 * damper.mass_ratio / 8), rel=0.2)


def test_two_equal_spans_get_a_damper_each():
    local = bridges.twins(40, 3, 0.9)
    for case in (local, bridges.mixed(local)):
        assert sorted(site.position for site in best_sites(case, [0, 1], [(0, 80)])[0]) == [20, 60]


def verdict_with(remedy):
    return crowdsway.check(crowdsway.Case.from_dict(remedy.case)).verdict


@pytest.mark.parametrize(("hertz", "density"), [(2.0, 0.5), (1.8, 1.0)])
@pytest.mark.slow
def test_no_damper_a_fifth_lighter_passes_however_it_is_tuned(remedy_of, hertz, density):
    case = deck(40, 3, own(hertz, 4e4, 0.004, vertical_shape="sine"), design_density=density)
    remedy = remedy_of(case.replace(assess={"governing": ["EN 1990"], "split_dampers": False}))
    (damper,) = remedy.dampers

    def worst(values):
        lighter = tuned(20.0, 0.8 * damper.mass, values[0] * hertz, np.clip(values[1], 0.04, 0.3))
        rows = guide_rows(case.replace(bridge={"dampers": [lighter]}))
        return max(row.utilisation or 0 for row in rows if row.design and row.guide == "EN 1990")

    starts = [(0.9, 0.2), (0.97, 0.08), (1.05, 0.1)]
    best = min(minimize(worst, x, method="Nelder-Mead", options={"maxfev": 25}).fun for x in starts)
    assert (verdict_with(remedy), best > 1, remedy.scattered) == ("pass", True, False)


@pytest.mark.slow
def test_no_three_dampers_a_fifth_lighter_than_a_split_one_pass(remedy_of):
    case = deck(40, 3, own(1.8, 4e4, 0.004, vertical_shape="sine"), governing=["EN 1990"])
    split, (one,) = (
        remedy_of(case.replace(assess={"split_dampers": k})).dampers for k in (None, False)
    )
    mass = sum(each.mass for each in split)

    def worst(values):
        three = [tuned(20.0, 0.8 * mass / 3, hertz, max(values[3], 0.04)) for hertz in values[:3]]
        rows = guide_rows(case.replace(bridge={"dampers": three}))
        return max(row.utilisation or 0 for row in rows if row.design and row.guide == "EN 1990")

    start = [*np.linspace(split[0].frequency, split[-1].frequency, 3), 0.05]
    assert minimize(worst, start, method="Nelder-Mead", options={"maxfev": 60}).fun > 1
    assert mass < 0.6 * one.mass


def test_a_bridge_that_dampers_help_only_slowly_is_not_given_ever_lighter_ones(remedy_of):
    """The UK's crowd brings these spans just under 5 Hz, and no damper at all is a third over."""
    x = np.linspace(0, 40, 17)
    shapes = np.abs(np.sin(pi * x / 20)), np.sin(pi * x / 20)
    modes = (own(5.5, 6400, 0.01, vertical_shape=bridges.table(x, one)) for one in shapes)
    remedy = remedy_of(deck(40, 2.5, *modes, design_density=0.5))
    assert (verdict_with(remedy), 5 < sum(one.mass for one in remedy.dampers) < 25) == (
        "pass",
        True,
    )


@pytest.mark.slow
def test_a_viaducts_dampers_are_within_a_quarter_of_the_lightest_known(remedy_of):
    case = bridges.viaduct(6).replace(run=QUICK["run"])
    case = case.replace(assess={"samples": 12, "probability": 0.25, "design_density": 0.5})
    spans = {
        22.6: [(113, 1.029), (59, 1.088)],
        155.0: [(84, 1.24), (82, 1.284)],
        201.4: [(141, 0.906), (171, 0.9623)],
    }
    known = [tuned(x, *one, 0.04, 0.0, "lateral") for x, pair in spans.items() for one in pair]
    assert crowdsway.check(case.replace(bridge={"dampers": known})).passed
    assert sum(one.mass for one in remedy_of(case).dampers) < 1.25 * 650


@pytest.mark.slow
def test_modes_just_above_a_models_reach_do_not_make_a_viaducts_dampers_heavy(remedy_of):
    case = bridges.viaduct(12).replace(run=QUICK["run"])
    case = case.replace(assess={"samples": 12, "probability": 0.25})
    rows = [
        (67.3, 284, 0.9672, 0.0564),
        (198.4, 16.7, 1.115, 0.0416),
        (286.3, 255, 1.24, 0.0505),
        (375.5, 422, 0.9286, 0.0533),
        (511.15, 415, 1.062, 0.0646),
    ]
    known = [tuned(*row, 0.0, "lateral") for row in rows]
    assert crowdsway.check(case.replace(bridge={"dampers": known})).passed
    assert sum(one.mass for one in remedy_of(case).dampers) < 1.25 * sum(row[1] for row in rows)


def test_close_modes_need_no_more_than_the_three_tonnes_known_to_pass(remedy_of):
    modes = [
        own(f, mass, 0.006, vertical_shape="sine") for f, mass in ((1.9, 150600), (2.05, 70300))
    ]
    case = deck(50, 4, *modes, design_density=0.5)
    assert crowdsway.check(case.replace(bridge={"dampers": [tuned(25, 3000, 1.95, 0.12)]})).passed
    remedy = remedy_of(case)
    assert (sum(one.mass for one in remedy.dampers) < 3000, verdict_with(remedy)) == (True, "pass")


def test_a_twist_gets_its_dampers_and_dashpots_on_the_edge(remedy_of):
    case = deck(50, 4, own(2.0, 3e5, 0.006, twist_shape="sine"), dashpot_positions=[10])
    remedy = remedy_of(case)
    devices = [*remedy.dampers, *remedy.dashpots]
    assert {(one.position, abs(one.offset), one.direction) for one in devices} == {
        (25, 2, "vertical"),
        (10, 2, "vertical"),
    }
    assert remedy.dampers[0].mass_ratio == pytest.approx(remedy.dampers[0].mass / 75000)
    for tables in (remedy.case, remedy.dashpot_case):
        assert crowdsway.check(crowdsway.Case.from_dict(tables)).passed


@pytest.mark.parametrize("hertz", [(1.9, 1.95), (1.5, 2.2)])
def test_bending_and_twist_get_a_dashpot_on_each_edge(remedy_of, hertz):
    modes = (
        own(hertz[0], 6e4, 0.006, vertical_shape="sine"),
        own(hertz[1], 24e4, 0.006, twist_shape="sine"),
    )
    remedy = remedy_of(deck(50, 4, *modes, damper_positions=[0], dashpot_positions=[10]))
    assert [one.offset for one in remedy.dashpots] == [-2, 2]
    assert crowdsway.check(crowdsway.Case.from_dict(remedy.dashpot_case)).passed


@pytest.mark.slow
def test_one_search_serves_all_three_directions(remedy_of):
    modes = [
        own(1.0, 2e5, 0.008, shape="sine"),
        own(1.8, 2e5, 0.008, vertical_shape="sine"),
        own(2.0, 4e5, 0.008, longitudinal_shape="uniform"),
    ]
    remedy = remedy_of(deck(60, 3, *modes).replace(run=QUICK["run"]))
    assert {(one.mode, one.direction) for one in remedy.dampers} == {
        (1, "lateral"),
        (2, "vertical"),
        (3, "longitudinal"),
    }
    assert verdict_with(remedy) == "pass"


@pytest.mark.slow
def test_a_stress_ribbon_gets_a_set_that_passes(remedy_of):
    each = zip(
        (0.95, 1.1, 1.5, 1.95, 2.45, 3.0, 3.6, 4.25, 4.9), (2, 1, *range(3, 10)), strict=True
    )
    modes = [own(hertz, 6e4, 0.008, vertical_shape={"half_waves": k}) for hertz, k in each]
    assert verdict_with(remedy_of(deck(80, 3, *modes))) == "pass"


@pytest.mark.slow
def test_a_light_span_is_offered_nothing_that_cannot_be_built_and_is_told_why(tmp_path):
    light = own(2.0, 3000, 0.004, vertical_shape="sine") | {"name": "Mode 7"}
    found = crowdsway.assess(deck(20, 2.5, light).replace(run={"duration": 20.0}), tmp_path)
    assert not found.remedy.needs_confirmed
    assert max(need.needed for need in found.remedy.needs) == 0.2
    assert remedy_wording.not_found(found.remedy, found)[0].endswith(
        "Mode 7 still fails with 20\u00a0%."
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "None was found" in page
    assert "More damping" not in page


@pytest.mark.slow
def test_no_damper_of_a_few_kilograms_is_offered_beside_one_that_can_do_its_work(remedy_of):
    case = drawn_deck(210)[0].replace(assess={"samples": 12, "probability": 0.25})
    remedy = remedy_of(case)
    masses = [one.mass for one in remedy.dampers]
    assert (verdict_with(remedy), min(masses) > 0.02 * sum(masses)) == ("pass", True)


@pytest.mark.slow
def test_a_remedy_with_a_margin_passes_at_every_shift_within_it(remedy_of):
    case = deck(40, 3, own(2.3, 40e3, 0.006, vertical_shape="sine"), basis="Sétra")
    bare, sure = (remedy_of(case.replace(assess={"remedy_margin": one})) for one in (None, 0.05))

    def passes(changed):
        return [
            crowdsway.check(changed.with_mode(1, frequency=2.3 * share), margins=False).passed
            for share in np.linspace(0.95, 1.05, 11)
        ]

    for remedy, wanted in ((bare, False), (sure, True)):
        assert all(passes(crowdsway.Case.from_dict(remedy.case))) == wanted
        assert all(passes(with_needs(case, remedy))) == wanted
    lower = Assessment(prepared(crowdsway.Case.from_dict(sure.case).with_mode(1, frequency=2.185)))
    for damper, duty in zip(sure.dampers, duties(lower.guides, None), strict=True):
        assert min(damper.stroke / duty["stroke"], damper.force / duty["force"]) > 0.999
