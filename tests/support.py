"""Cases and helpers that the tests share."""

import importlib.util
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import crowdsway
from crowdsway.case.components import crowd_component
from crowdsway.numpy_engine.variables import start_values
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from crowdsway.walkers.crowd import CrowdModel

ROOT = Path(__file__).parents[1]
FIG3, FIG4, FIG8, NORTH = map(
    crowdsway.load_case, ("paper-fig3", "paper-fig4", "paper-fig8", "millennium-north")
)
ONE_PACE = NORTH.replace(crowd={"gait_frequency": 0.9})
ENGINES = ("native", "python")


def mode(frequency=1.03, modal_mass=113000.0, damping_ratio=0.0075, shape="sine"):
    return {
        "frequency": frequency,
        "modal_mass": modal_mass,
        "damping_ratio": damping_ratio,
        "shape": shape,
    }


def with_modes(case, *modes, **bridge):
    """For a vertical crowd, the shapes are vertical too."""
    if case.crowd.model == "vertical":
        modes = [one | {"vertical_shape": one["shape"]} for one in modes]
    return case.replace(bridge={"modes": list(modes), **bridge})


LAWS = {
    "van-der-pol": FIG3.replace(crowd={"omega": {"mean": 1.097, "sd": 0.02}}),
    "inverted-pendulum": FIG8,
    "phase": NORTH.with_gait("phase", phase_lag={"min": -0.3, "max": 0.5}),
    "foot-placement": NORTH.replace(
        crowd={"control": "absolute", "leg_length": {"mean": 1.17, "sd": 0.09}}
    ),
    "step-timing": NORTH.with_gait(
        "step-timing", pace_follows_density=True, timing_scale={"min": 0.03, "max": 0.1}
    ),
    "vertical": with_modes(NORTH, mode() | {"vertical_shape": "sine"}).with_gait(
        "vertical", pace_follows_density=True, body_frequency={"min": 2.75, "max": 3.0}
    ),
    "equivalent-damper": NORTH.with_gait("equivalent-damper", damping={"mean": -300, "sd": 50}),
}


def busy(case, **ports):
    """A law's case with every feature on: modes, dampers, a stretch, movement and a schedule."""
    hertz = case.bridge.modes[0].hertz
    table = {"positions": [0.0, 3.0, 11.0, 20.0], "values": [0.0, -2.0, 0.7, 0.1]}
    way = {"direction": case.crowd.pushes}
    modes = (
        mode(hertz),
        mode(1.3 * hertz, shape={"half_waves": 2}),
        mode(1.6 * hertz, 4e5, shape=table),
    )
    return with_modes(case, *modes, length=20.0).replace(
        bridge={
            "length": 20.0,
            "width": 3.0,
            "loaded": False,
            "initial_displacement": 0.3 * case.bridge.initial_displacement or 0.005,
            "dampers": [
                {"position": 7.0, "mass": 2000.0, "frequency": hertz, "damping_ratio": 0.1} | way
            ],
            "dashpots": [
                {"position": 2.0, "coefficient": 9000.0} | way,
                {"position": 15.0, "coefficient": 4000.0} | way,
            ],
        },
        crowd={
            "walkers": 37,
            "stretch": [1.5, 17.0],
            "speed": {"mean": 1.34, "sd": 0.2},
            "speed_follows_density": True,
            "schedule": [{"time": 1.0, "walkers": 61}, {"time": 2.5, "walkers": 20}],
        },
        ports=ports,
        run={"duration": 400 * case.run.step},
    )


def in_place(case):
    """With walkers who stay where they are, and so keep their shapes in the C engine."""
    return case.replace(crowd={"speed": 0.0, "speed_follows_density": False})


def guide_rows(case):
    """The guides' rows alone, without the walker models' work."""
    return Assessment(prepared(case)).rows


def numpy_crowd(case):
    """The NumPy engine's crowd, outside any FMU."""
    part = crowd_component(case)
    return CrowdModel(part.plan, case.crowd.gait, start_values(part.variables))


def needs(*names):
    """Skip without these programs or modules, except in CI, where every test must run."""
    for name in names:
        if not (shutil.which(name) or ("-" not in name and importlib.util.find_spec(name))):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {name}")


def shared_data(name):
    folder = ROOT.parent / "shared" / "data" / name
    if not folder.is_dir():
        pytest.skip(f"the third-party {name} data are not beside this checkout")
    return folder


@cache
def infinity():
    """The Infinity footbridge's three files, as their authors keep them."""
    return sorted(shared_data("infinity").glob("*.csv"))


def run(*command, check=True, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert not check or done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def python(*arguments, **options):
    return run(sys.executable, *arguments, **options)


def command_line(*arguments, **options):
    return python("-m", "crowdsway", *arguments, check=False, **options)


@contextmanager
def running(*arguments, cwd):
    """A command in the background. It heeds Ctrl-C even if the tests were started ignoring it."""
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    command = [sys.executable, "-c", f"{heed}; from crowdsway.cli import main; main()", *arguments]
    with subprocess.Popen(command, cwd=cwd, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def relative_gap(found, expected):
    return np.abs(np.asarray(found) - expected).max() / np.abs(expected).max()
