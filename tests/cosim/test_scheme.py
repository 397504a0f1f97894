"""The fast scheme: where it applies, and that it costs no accuracy."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crowdsway
from crowdsway.analysis.growth import growth_rate
from crowdsway.case.storage import shipped_cases
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import measure
from crowdsway.cosim.run import couple
from crowdsway.cosim.scheme import at_step
from crowdsway.cosim.watched import Watched
from crowdsway.theory.aliasing import longest_clean_step
from fmi_host import built, unpacked
from support import ENGINES, FIG3, FIG4, NORTH, ROOT, busy, mode, relative_gap, with_modes


def plain(case):
    return case.replace(run={"fast": False})


@pytest.mark.parametrize("case", [FIG3, FIG4], ids=["fig3", "fig4"])
def test_the_papers_orbits_come_closer_in_fewer_steps(case):
    omega, system = case.crowd.properties["omega"].centre, crowdsway.theory.PaperSystem
    exact = crowdsway.theory.locked_orbit(system.from_case(case), omega, 200).deck_amplitude
    fast, slow = crowdsway.simulate(case), crowdsway.simulate(plain(case))
    assert abs(fast.amplitude - exact) < min(abs(slow.amplitude - exact), 0.002 * exact)
    assert fast.history.time.size < slow.history.time.size / 2.9
    assert fast.history.time[[1, -1]] == pytest.approx([fast.case.run.step, case.run.duration])


@settings(max_examples=20)
@given(
    st.integers(50, 200),
    st.sampled_from(["equivalent-damper", "foot-placement"]),
    st.sampled_from([5e3, 3e4, 2e5]),
)
def test_free_sway_grows_as_at_a_fine_step_however_light_the_deck(centihertz, model, mass):
    case = with_modes(NORTH, mode(centihertz / 100, mass, 0.02)).with_gait(model)
    fast, slow, fine = (
        growth_rate(couple(one, forced=False), {})
        for one in (case, plain(case), case.replace(run={"step": 0.001}))
    )
    feeding = 200 * 200 / (4 * mass)
    assert abs(fast - fine) <= abs(slow - fine) + 0.01 * feeding


@pytest.mark.parametrize("hertz", [0.6, 1.03, 1.4, 2.7])
def test_sampled_footfalls_add_no_more_sway_than_foretold(hertz):
    """At 1.4 Hz no walker pushes, and a step of 0.04 s would add a third to the rms."""
    case = with_modes(NORTH, mode(hertz)).replace(crowd={"walkers": 60}, run={"duration": 150.0})
    step = min(longest_clean_step(case, 0.06), 0.04 / hertz)

    def square(step):
        coupling = CompiledCoupling(at_step(case, step))
        return sum(measure(coupling, {"seed": seed}).late_square for seed in range(8))

    fine = square(0.002)
    assert square(step) / fine == pytest.approx(1.02, abs=0.04)
    assert (square(0.04) / fine > 1.3) == (hertz == 1.4)


def test_shipped_starter_and_imported_cases_are_fast(tmp_path):
    (tmp_path / "shapes.csv").write_text("x,Mode 1\n0,0\n20,0.7\n40,1\n60,0.7\n80,0\n")
    (tmp_path / "modes.csv").write_text("Mode,Frequency,Mass,Damping\nMode 1,0.9,8e4,0.01\n")
    crowdsway.import_modes(sorted(tmp_path.iterdir()), tmp_path / "out")
    for path in (crowdsway.init_case(tmp_path), tmp_path / "out" / "case.toml"):
        case = crowdsway.load_case(path)
        run = couple(case).case.run
        assert (run.input_timing, run.step >= 2 * case.run.step) == ("predicted", True)
    assert all(crowdsway.load_case(name).run.fast for name in shipped_cases())


def test_a_stored_case_and_a_step_that_is_asked_for_keep_their_settings():
    stored = crowdsway.load_case(ROOT / "tests" / "stored" / "case-format-1-short-forms.toml")
    assert couple(stored).case.run == stored.run
    for run in (
        crowdsway.simulate(FIG3, step=0.05, duration=10).case.run,
        couple(FIG3.replace(run={"step": 0.05})).case.run,
    ):
        assert (run.step, run.input_timing) == (0.05, "start")
    assert FIG3.replace(run={"duration": 10.0}).run.fast


def test_people_come_and_go_on_time():
    def step(**crowd):
        return couple(NORTH.with_gait("phase", **crowd)).case.run.step

    stairs = [step(schedule=[{"time": time, "walkers": 50}]) for time in (20, 20.02, 20.37, 20.39)]
    assert (stairs, step(speed=1.3)) == ([0.04, 0.02, 0.03, 0.01], 0.01)


def test_fmus_for_other_hosts_keep_the_robust_scheme():
    for name in ("crowd.fmu", "bridge.fmu"):
        description = unpacked(built(FIG3)[name])[1]
        starts = {variable.name: variable.start for variable in description.modelVariables}
        assert (starts["input_timing"], starts.get("substep_angle", "0.15")) == ("0", "0.15")
        assert float(description.defaultExperiment.stepSize) == 0.05


@pytest.mark.parametrize("walkers", [400, 900, 2000, 10_000])
def test_a_heavy_crowd_shortens_the_step_before_the_cubic_runs_away(walkers):
    run = partial(crowdsway.simulate, FIG3, walkers=walkers, duration=30)
    fine = run(step=0.005).history

    def error(history):
        exact = np.interp(history.time, fine.time, fine.displacement[:, 0])
        return np.abs(history.displacement[:, 0] - exact).max()

    assert error(run().history) <= 1.2 * error(run(step=0.05).history)


@pytest.mark.parametrize("critical", [0.3, 1, 4, 30])
def test_a_stiff_dashpot_shortens_the_step(critical):
    """The deck then follows each footfall at once, which a cubic cannot predict."""
    dashpot = {"position": 40.5, "coefficient": critical * 4 * np.pi * 1.03 * 113000}
    run = partial(crowdsway.simulate, NORTH.replace(bridge={"dashpots": [dashpot]}), duration=40)
    fast, own = run(), run(step=0.01)
    assert fast.history.acceleration.std() == pytest.approx(
        own.history.acceleration.std(), rel=0.02
    )


def test_a_decay_that_ends_on_a_floor_is_not_read_as_growth():
    damper = {"position": 36.0, "mass": 4000.0, "frequency": 2.565, "damping_ratio": 0.1}
    case = with_modes(NORTH, mode(2.7, 4e4, 0.004), dampers=[damper]).with_gait(
        "equivalent-damper", walkers=320, speed=1.3, placement="random"
    )
    expected = crowdsway.stability(case).eigenvalues.real.max()
    coupling = CompiledCoupling(at_step(case.replace(run={"duration": 60.0}), 0.02))
    assert growth_rate(coupling, {}) == pytest.approx(expected, rel=0.15)


def test_both_engines_take_the_same_fast_steps_and_looks():
    native, numpy = (crowdsway.simulate(NORTH, duration=9, engine=one) for one in ENGINES)
    assert native.case.run.step > NORTH.run.step
    for name in ("time", "force", "order_parameter"):
        assert relative_gap(getattr(native.history, name), getattr(numpy.history, name)) < 1e-8


@given(st.integers(0, 1000))
@settings(max_examples=20)
def test_the_peak_along_the_deck_misses_no_row(seed):
    watched = Watched(busy(NORTH), range(3), 3)
    motion = np.random.default_rng(seed).standard_normal((200, 3)) * [1, 3, 0.2]
    sizes = np.abs(motion @ watched.shapes).max(axis=1)
    assert watched.peak(motion[100:], watched.peak(motion[:100])) == pytest.approx(sizes.max())
    assert watched.first_above(motion, 4.0) == np.argmax(sizes > 4.0)
    assert watched.squares(motion) == pytest.approx(np.square(motion @ watched.shapes).sum(axis=0))
