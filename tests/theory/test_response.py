"""The closed-form response below the limit, against reference values and against runs."""

import numpy as np
import pytest

from beams import beam
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import measure
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.response import steady_response
from support import NORTH, mode, with_modes


@pytest.mark.parametrize(
    ("hertz", "tonnes", "damping", "walkers", "rms"),
    [
        (1.03, 113, 0.0075, 80, 0.0186),
        (1.03, 113, 0.05, 486, 0.0151),
        (0.9, 200, 0.02, 300, 0.0193),
        (2.7, 30, 0.02, 90, 0.0217),
    ],
)
def test_one_sine_mode_gives_the_reference_values(hertz, tonnes, damping, walkers, rms):
    system = LinearSystem(with_modes(NORTH, mode(hertz, 1000 * tonnes, damping)))
    response = steady_response(system.crowded(), walkers)
    assert response.rms(system.watched).max() == pytest.approx(rms, rel=0.01)
    assert response.peak(system.watched, 300, 0.05) == pytest.approx(4.25 * rms, rel=0.04)


def test_an_unstable_crowd_has_no_steady_response():
    assert steady_response(LinearSystem(NORTH).crowded(), 126) is None


DAMPER = {"position": 20.0, "mass": 900.0, "frequency": 0.9, "damping_ratio": 0.1}
VARIED = {"mass": {"mean": 75, "sd": 15}, "gait_frequency": {"min": 0.75, "max": 1.0}}


@pytest.mark.parametrize(
    "case",
    [
        with_modes(NORTH, mode(damping_ratio=0.04)),
        beam([40, 20, 40], 1500.0, 0.88, 0.03, dampers=[DAMPER]).replace(
            crowd=VARIED | {"control": "absolute", "stretch": [0, 75]}
        ),
    ],
    ids=["one mode", "three modes and a damper"],
)
def test_runs_give_the_closed_form_within_their_sampling_error(case):
    case = case.replace(crowd={"walkers": 90}, run={"duration": 80.0})
    coupling, system = CompiledCoupling(case), LinearSystem(case)
    runs = [measure(coupling, {"seed": seed}, last_tenth=False) for seed in range(50)]
    squares = np.array([run.late_square for run in runs])
    response = steady_response(system.crowded(), 90)
    expected = response.moments[2].diagonal()[: len(case.bridge.modes)].sum()
    assert abs(squares.mean() - expected) < 3 * squares.std() / np.sqrt(50) < 0.2 * expected
    peak = response.peak(system.watched, 80, 0.1)
    assert 0.75 * peak < np.quantile([run.peak_acceleration for run in runs], 0.9) < 1.15 * peak
