"""Each gait law against a closed form or SciPy, and how a crowd is drawn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp

import crowdsway
from crowdsway.walkers import draws
from fmi_host import Host
from support import FIG3, FIG8, LAWS, NORTH, ONE_PACE, mode, numpy_crowd, relative_gap, with_modes

UNIFORM = with_modes(ONE_PACE, mode(shape="uniform"))
MACDONALD = {
    "relative": (
        [107.6, 62.6, -61.8, -166.2, -176.6, -202.6, -121.8],
        [-36.4, -42.5, -36.2, -18.3, -15.4, -0.1, 15.2],
    ),
    "absolute": (
        [-194.8, -194.6, -152.5, -86.7, -76.7, -25.5, 26.6],
        [0.5, 13.0, 24.1, 24.0, 23.5, 19.0, 9.8],
    ),
}
DECK_HERTZ = [0.5, 0.6, 0.8, 1.0, 1.03, 1.2, 1.5]


def on_rigid_ground(case, step, steps, **crowd):
    model = numpy_crowd(case.replace(crowd={"walkers": 1, **crowd}))
    rows = []
    for _ in range(steps):
        model.step(step)
        rows.append([model.force[0], *(model.walkers[name][0] for name in case.crowd.gait.state)])
    return np.transpose(rows)


def test_pendulum_cycle_has_the_closed_form_amplitude_and_period():
    _, x, _, _ = on_rigid_ground(FIG8, 0.02, 3000, omega=0.73)
    rising = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))[-2:]
    crossings = 0.02 * (rising - x[rising] / (x[rising + 1] - x[rising]))
    assert x[-500:].max() == pytest.approx(2 - 1, abs=1e-4)
    assert np.diff(crossings)[0] == pytest.approx(4 / 0.73 * np.arccosh(2), rel=1e-4)


def test_conservative_pendulum_keeps_its_energy_through_foot_switches():
    _, x, v, side = on_rigid_ground(FIG8, 0.05, 2000, omega=0.73, **{"lambda": 0.0})
    energy = v**2 - 0.73**2 * (x - 2 * side) ** 2
    assert np.count_nonzero(np.diff(side)) > 20
    assert np.ptp(energy) < 1e-6 * abs(energy[0])


def test_pendulum_on_a_moving_deck_matches_scipy_with_located_switches():
    model = numpy_crowd(
        FIG8.replace(crowd={"walkers": 1, "omega": 0.73}, run={"input_timing": "constant"})
    )
    state, side, time = [model.walkers["x"][0], 0.0], model.walkers["side"][0], 0.0

    def slope(t, s):
        u = s[0] - 2 * side
        return [s[1], 0.73**2 * u - 2.8 * (s[1] ** 2 - 0.73**2 * (u * u - 1)) * s[1] - 0.1]

    def crossing(t, s):
        return side * s[0]

    crossing.terminal, crossing.direction = True, -1
    while time < 20:
        run = solve_ivp(slope, (time, 20), state, events=crossing, rtol=1e-11, atol=1e-12)
        state, side, time = run.y[:, -1], -side, run.t[-1]
    model.input[:] = 0.1
    for _ in range(40):
        model.step(0.5)
    assert [model.walkers["x"][0], model.walkers["v"][0]] == pytest.approx(state, abs=2e-4)


def test_foot_placement_on_rigid_ground_has_macdonalds_force_harmonics():
    force = on_rigid_ground(UNIFORM, 1 / 0.9 / 500, 1000)[0]
    harmonics = np.abs(np.fft.rfft(force))[[2, 6, 10]] * 2 / force.size / (70 * 9.81)
    assert 100 * harmonics == pytest.approx([3.9, 1.6, 1.0], abs=0.06)


@pytest.mark.parametrize("control", MACDONALD)
def test_foot_placement_closed_form_gives_the_reference_damping_and_mass(control):
    found = crowdsway.theory.walker_damping_and_mass(
        ONE_PACE.replace(crowd={"control": control}), DECK_HERTZ
    )
    assert np.array(found) == pytest.approx(np.array(MACDONALD[control]), abs=0.06)


@pytest.mark.parametrize(("kind", "cases"), [("native 2", range(7)), ("python", [4])])
@pytest.mark.parametrize("control", MACDONALD)
def test_foot_placement_fmu_driven_by_a_sinusoid_gives_the_reference_damping(kind, cases, control):
    time = 0.01 * np.arange(6000)
    for index in cases:
        omega, force = 2 * np.pi * DECK_HERTZ[index], []
        with Host(UNIFORM, kind).start(walkers=100, control=int(control == "absolute")) as crowd:
            for t in time:
                force.append(crowd["force"])
                crowd.step(0.01, acceleration=0.05 * omega * np.cos(omega * t))
        weighted = np.sin(omega * time) * np.hanning(time.size)
        damping = -(weighted @ force) / (weighted @ (0.05 * np.sin(omega * time))) / 100
        assert damping == pytest.approx(MACDONALD[control][0][index], abs=3)


@pytest.mark.parametrize(
    ("walkers", "low", "high"), [(130, 0, 0.01), (200, 0.056, 0.07), (250, 0.091, 0.095)]
)
def test_phase_model_gives_the_reference_amplitudes(walkers, low, high):
    case = UNIFORM.with_gait("phase", gait_frequency={"mean": 1.03, "sd": 0.63 / (2 * np.pi)})
    runs = [
        crowdsway.simulate(case, walkers=walkers, seed=seed, duration=600) for seed in range(11)
    ]
    assert low < np.median([run.amplitude for run in runs]) < high


@pytest.mark.parametrize("law", LAWS)
def test_the_hosts_step_does_not_change_the_answer_to_a_straight_input(law):
    case, ends = with_modes(LAWS[law], mode(0.1, shape="uniform")), []
    for steps in (8, 400):
        with Host(case).start(input_timing=1, walkers=20) as crowd:
            for index in range(1, steps + 1):
                crowd.step(4 / steps, acceleration=0.1 * index / steps)
            ends.append(crowd["force"])
    assert ends[0] == pytest.approx(ends[1], rel=1e-3)


@pytest.mark.parametrize("kind", ["native 2", "python"])
@pytest.mark.parametrize(("case", "push"), [(FIG8, 1.2), (FIG3, 1e6)])
def test_fallen_walkers_are_counted_and_leave_the_sum_finite(kind, case, push):
    with Host(case, kind).start(walkers=30) as crowd:
        for _ in range(300):
            assert np.isfinite(crowd.step(0.05, acceleration=push)["force"])
        assert (crowd["fallen"], crowd["force"], crowd["order_parameter"]) == (30, 0, 0)
        crowd.set(walkers=31).step(0.05, acceleration=0.0).step(0.05)
        assert crowd["fallen"] in (30, 31)


def test_those_who_stay_upright_are_not_affected_by_those_who_fall():
    case = FIG8.replace(crowd={"lambda": 0.3}, run={"duration": 30.0})
    native, numpy = (crowdsway.simulate(case, engine=engine) for engine in ("native", "python"))
    assert 0 < native.fallen == numpy.fallen < case.walkers
    assert relative_gap(native.history.force, numpy.history.force) < 1e-8


def test_draws_follow_their_distributions():
    spreads = {"mass": {"mean": 75, "sd": 15}, "leg_length": {"min": 1.0, "max": 1.3}}
    walkers = numpy_crowd(NORTH.replace(crowd={"walkers": 20_000, **spreads})).walkers
    assert stats.kstest(walkers["mass"], stats.truncnorm(-3, 3, 75, 15).cdf).pvalue > 0.01
    assert stats.kstest(walkers["leg_length"], stats.uniform(1.0, 0.3).cdf).pvalue > 0.01
    assert abs(np.corrcoef(walkers["mass"], walkers["gait_frequency"])[0, 1]) < 0.03


@given(
    st.integers(0, 2**31 - 1),
    st.lists(st.integers(0, 2_000_000), min_size=2, max_size=20, unique=True),
)
def test_a_walker_depends_on_the_seed_and_its_own_index_alone(seed, indices):
    together = draws.normal(draws.walker_keys(seed, np.array(indices), 0), 3)
    alone = draws.normal(draws.walker_keys(seed, np.array(indices[-1:]), 0), 3)
    assert together[-1] == alone[0]
    assert len(set(together)) == len(indices)
