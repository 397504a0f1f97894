"""Which modes a walker model decides for, when they lie near the end of its range."""

import os
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bridges
import crowdsway
from beams import beams, matrices
from bridges import bridge
from crowdsway.checks.reach import Reach
from crowdsway.checks.scatter import drawn_bridges
from crowdsway.structure.resonances import Structure
from support import mode


@settings(max_examples=int(os.environ.get("BEAM_EXAMPLES", 40)))
@given(beams(most_spans=6), st.floats(0.2, 1), st.floats(0.75, 1.1))
def test_a_mode_counts_once_the_crowds_mass_puts_it_in_a_motion_within_reach(case, part, place):
    case = case.replace(
        crowd={"stretch": (0, part * case.bridge.span)}, assess={"design_density": 1}
    )
    reach, count = place * case.bridge.modes[-1].hertz, len(case.bridge.modes)
    entries = np.array(Reach(case, Structure(case)).entries(reach))
    mass, damping, stiffness, products = matrices(case, case.stretch)
    for density in (0.05, 0.2, 0.5, 1.0, 1.4):
        loaded = mass + 70 * density * case.bridge.area(case.stretch) * products
        forces = -np.linalg.solve(loaded, np.hstack([stiffness, damping]))
        roots, vectors = np.linalg.eig(np.vstack([np.eye(*forces.shape, len(mass)), forces]))
        low = (np.abs(roots) < 0.995 * 2 * np.pi * reach) & (-roots.real < 0.1 * roots.imag)
        energy = np.abs(vectors[:count, low]) ** 2 * mass.diagonal()[:count, None]
        assert (entries[(energy > 0.1 * energy.sum(axis=0)).any(axis=1)] <= density).all()


@pytest.mark.parametrize(("hertz", "mass", "ratio"), [(1.37, 8e4, 0.036), (1.56, 1e5, 0.012)])
def test_nearly_equal_modes_fail_like_the_one_span_on_which_the_crowd_stands(hertz, mass, ratio):
    alone = bridge(60, 3, mode(hertz, mass / 2, ratio), governing=["HiVoSS"])
    shapes = (one.shape.model_dump() for one in bridges.mixed(bridges.twins(60, 3, 1)).bridge.modes)
    modes = [mode(hertz + 1e-4 * k, mass, ratio, shape) for k, shape in enumerate(shapes)]
    both = alone.replace(bridge={"length": 120, "modes": modes}, crowd={"stretch": (0, 60)})
    expected, found = crowdsway.check(alone), crowdsway.check(both)
    assert (expected.verdict, found.verdict) == ("fail", "fail")
    assert found.occupancy_density == pytest.approx(expected.occupancy_density, rel=0.02)


@pytest.mark.parametrize(
    ("hertz", "ratio", "told"), [(1.33, 0.004, True), (1.33, 0.02, False), (1.6, 0.004, False)]
)
def test_unstable_drawn_bridges_just_within_a_models_range_are_told_of(hertz, ratio, told):
    case = bridge(80, 3, mode(hertz, 24e4, ratio), design_density=0.42, samples=100)
    advice = crowdsway.check(case).advice
    assert any("just above the equivalent damper's range" in one for one in advice) == told


def test_that_advice_counts_the_crowds_mass_and_names_a_shift_that_fails():
    case = bridge(60, 3, mode(1.4, 6e4, 0.03), samples=100, governing=["HiVoSS"])
    results = crowdsway.check(case)
    told = next(one for one in results.advice if "just above the equivalent" in one)
    share, lower = map(int, re.findall(r"(\d+) ?%", told))
    f, m, z = np.transpose(drawn_bridges(case))
    in_range = 1.4 * f / np.sqrt(1 + 70 * 90 / (6e4 * m)) <= 1.3
    unstable = 4 * np.pi * 1.4 * f * 6e4 * m * 0.03 * z < 300 * 90
    assert (results.verdict, share) == ("pass", (in_range & unstable).sum())
    shifted = case.replace(bridge={"modes": [mode(1.4 * (1 - lower / 100), 6e4, 0.03)]})
    assert crowdsway.check(shifted).verdict == "fail"
