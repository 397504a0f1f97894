"""The coupled pair against the monolithic equations, and engines and masters against each other."""

import json
import threading
import time

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import crowdsway
from crowdsway.analysis.threshold import search, smallest
from crowdsway.c_engine.master import available_instruction_sets
from crowdsway.case.storage import case_text
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import measure
from crowdsway.cosim.run import couple
from crowdsway.parallel import no_progress
from support import (
    ENGINES,
    FIG3,
    FIG4,
    FIG8,
    LAWS,
    NORTH,
    ONE_PACE,
    busy,
    in_place,
    mode,
    numpy_crowd,
    relative_gap,
    with_modes,
)

PORTS = {"modal": {}, "nodal": {"kind": "nodal", "positions": [2.0, 5.0, 6.5, 12.0, 20.0]}}


def rows(coupling):
    with coupling, coupling.start({}) as pair:
        return pair.advance(min(400, coupling.case.run.steps), np.inf), pair.order_parameter()


def monolithic(case, times):
    """The paper's own form: ẍ + f = -ÿ and ÿ + 2hẏ + Ω²y = -r Σ ẍ, with ÿ solved for."""
    n, start = case.walkers, numpy_crowd(case).walkers["x"]
    r = 70 / (113000 + 70 * n)

    def slope(t, s):
        x, v = s[:n], s[n:-2]
        f = 0.5 * (v * v + x * x - 1) * v + 1.097**2 * x
        deck = (r * f.sum() - 0.1 * s[-1] - 1.44 * s[-2]) / (1 - r * n)
        return np.concatenate([v, -f - deck, [s[-1], deck]])

    return solve_ivp(
        slope, (0, times[-1]), [*start, *0 * start, 1, 0], "DOP853", times, rtol=1e-10, atol=1e-12
    ).y[-2]


def coupling_error(step, timing="start"):
    case = FIG3.replace(run={"duration": 40.0, "step": step, "input_timing": timing})
    history = crowdsway.simulate(case).history
    return np.abs(history.displacement[:, 0] - monolithic(case, history.time)).max()


def test_the_coupling_error_falls_fourfold_when_the_step_halves():
    errors = np.array([coupling_error(step) for step in (0.1, 0.05, 0.025)])
    assert errors[:-1] / errors[1:] == pytest.approx([4, 4], rel=0.08)


def test_a_held_input_is_first_order_and_a_predicted_one_beats_the_default():
    assert coupling_error(0.01, "constant") / coupling_error(0.005, "constant") == pytest.approx(
        2, rel=0.1
    )
    assert coupling_error(0.1, "predicted") < coupling_error(0.1) / 4


@pytest.mark.parametrize(
    ("case", "walkers", "release", "omega", "amplitude"),
    [
        (FIG3, 165, 1.5, 1.00082, 0.19673),
        (FIG3, 200, 1.0, 0.99095, 0.22105),
        (FIG4, 200, 1.0, 0.69670, 0.12959),
    ],
)
def test_locked_orbits_through_fmpy_match_the_reference(case, walkers, release, omega, amplitude):
    with couple(case.replace(run={"step": 0.05}), through_fmpy=True) as coupling:
        found = measure(coupling, {"walkers": walkers, "initial_displacement": release})
    assert found.amplitude == pytest.approx(amplitude, rel=2e-3)
    assert 2 * np.pi * found.frequency == pytest.approx(omega, rel=1e-3)


def test_validate_measures_the_threshold_and_finds_a_resting_deck_quiet(cli):
    status, output, _ = cli("validate", "--json")
    found = json.loads(output)
    assert (status, found["passed"], found["quiet_from_rest"]) == (0, True, True)
    assert 166 <= found["critical_walkers"] <= 172
    assert found["closed_form"] == pytest.approx(163.1, abs=0.05)
    assert found["transversal_stability"] == pytest.approx(160.7, abs=0.5)


@pytest.mark.slow
def test_validate_fails_for_a_bridge_with_other_damping(cli, tmp_path):
    other = with_modes(FIG3, mode(1.2 / (2 * np.pi), damping_ratio=0.06, shape="uniform"))
    (tmp_path / "other.toml").write_text(case_text(other.replace(run={"step": 0.1})))
    status, output, _ = cli("validate", "--case", "other.toml", "--seeds", 1)
    assert status == 1
    assert "FAILED" in output


@pytest.mark.slow
def test_fig8s_threshold_through_fmpy():
    with couple(FIG8, through_fmpy=True) as coupling:
        assert 150 <= search(coupling, 1, 1000, no_progress).critical_walkers <= 165


def test_fig4s_threshold_lies_above_the_papers():
    assert 172 <= crowdsway.threshold(FIG4, seeds=3).critical_walkers <= 185


@pytest.mark.slow
@pytest.mark.parametrize("law", [law for law in LAWS if law != "vertical"])
def test_both_engines_find_the_same_threshold(law):
    """Vertical walkers have none. The exaggerated step timing of LAWS magnifies rounding."""
    phase = with_modes(NORTH, mode(shape="uniform")).with_gait(
        "phase", gait_frequency={"mean": 1.03, "sd": 0.05}
    )
    quick = (
        {"duration": 300.0, "step": 0.1}
        if law in ("van-der-pol", "inverted-pendulum")
        else {"duration": 60.0, "step": 0.02}
    )
    case = (LAWS | {"phase": phase, "step-timing": NORTH.with_gait("step-timing")})[law].replace(
        run=quick
    )
    native, numpy = (crowdsway.threshold(case, seeds=1, engine=engine) for engine in ENGINES)
    assert native.critical_walkers is not None
    assert native.critical_walkers == numpy.critical_walkers


@pytest.mark.slow
def test_validate_passes_on_the_python_engine():
    found = crowdsway.validate(engine="python")
    assert found.passed
    assert found.critical_walkers == crowdsway.threshold(FIG3, seeds=1).critical_walkers


@pytest.mark.parametrize("ports", [None, *PORTS])
@pytest.mark.parametrize("law", LAWS)
def test_both_engines_agree_to_a_billionth(law, ports):
    case = (
        busy(LAWS[law], **PORTS[ports])
        if ports
        else LAWS[law].replace(bridge={"initial_displacement": 0.01})
    )
    (native, order), (numpy, other_order) = (rows(couple(case, engine)) for engine in ENGINES)
    for column in np.flatnonzero(np.abs(numpy).max(axis=0) > 1e-9):
        assert relative_gap(native[:, column], numpy[:, column]) < 1e-9
    assert order == pytest.approx(other_order, abs=1e-9)


@pytest.mark.parametrize("timing", ["constant", "predicted"])
def test_both_engines_agree_under_every_input_timing(timing):
    case = busy(NORTH).replace(run={"input_timing": timing})
    assert relative_gap(*(rows(couple(case, engine))[0] for engine in ENGINES)) < 1e-9


@pytest.mark.parametrize("ports", [*PORTS.values(), {"kind": "nodal", "count": 11}])
def test_both_engines_agree_on_walkers_in_place(ports):
    case = in_place(busy(LAWS["foot-placement"], **ports))
    assert relative_gap(*(rows(couple(case, engine))[0] for engine in ENGINES)) < 1e-9


@pytest.mark.parametrize("law", LAWS)
def test_every_kernel_and_both_masters_give_the_same_bits(law):
    released = LAWS[law].replace(bridge={"initial_displacement": 0.01})
    for case in (released, busy(LAWS[law]), in_place(busy(LAWS[law]))):
        with couple(case, through_fmpy=True) as harness:
            expected, order = rows(harness)
        for kernel in ("scalar", *available_instruction_sets()):
            found = rows(CompiledCoupling(harness.case, kernel))
            assert np.array_equal(found[0], expected), kernel
            assert found[1] == order


def test_the_compiled_master_lets_other_threads_run():
    with CompiledCoupling(FIG3).start({"walkers": 200_000}) as pair:
        worker, turns = threading.Thread(target=pair.advance, args=(1000, np.inf)), 0
        worker.start()
        while worker.is_alive():
            time.sleep(0.001)
            turns += 1
    assert turns > 20


def test_a_linear_model_that_grows_is_stopped_and_has_no_peak():
    run = crowdsway.simulate(ONE_PACE, walkers=400)
    assert run.unstable is True
    assert run.peak_acceleration is None
    assert run.duration < 100
    history = run.history
    early, late = (
        np.abs(history.acceleration[(history.time > t - 2) & (history.time <= t)]).max()
        for t in (run.duration - 20, run.duration)
    )
    assert np.log(late / early) / 20 == pytest.approx(run.growth_rate, rel=0.05)


def test_a_stable_linear_model_has_a_peak_and_a_negative_growth_rate():
    run = crowdsway.simulate(NORTH, walkers=60)
    assert not run.unstable
    assert run.growth_rate < 0
    assert run.peak_acceleration == np.abs(run.history.acceleration).max()


def test_the_north_spans_threshold_is_its_stability_limit():
    assert crowdsway.threshold(ONE_PACE, seeds=3).critical_walkers == pytest.approx(123, rel=0.02)


def test_no_onset_is_an_answer():
    found = crowdsway.threshold(
        with_modes(NORTH, mode(damping_ratio=0.15)), seeds=1, most_walkers=400
    )
    assert (found.critical_walkers, found.interval, found.searched_up_to) == (
        None,
        (None, None),
        400,
    )


@pytest.mark.parametrize("onset", [1, 15, 16, 17, 999, 1000, 1001])
def test_the_search_finds_the_first_size_that_holds(onset):
    assert smallest(lambda n: n >= onset, 16, 1000) == (onset if onset <= 1000 else None)
