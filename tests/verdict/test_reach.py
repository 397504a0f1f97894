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


def one_of_two_spans(ratio, hertz=1.21, gap=0.03, mass=29e4, **assess):
    shapes = (one.shape.model_dump() for one in bridges.mixed(bridges.twins(60, 3, 1)).bridge.modes)
    modes = (mode(hertz + gap * k, mass, ratio, shape) for k, shape in enumerate(shapes))
    return bridge(120, 3, *modes, **assess).replace(crowd={"stretch": (0, 60)})


@pytest.mark.parametrize(("hertz", "mass", "ratio"), [(1.37, 8e4, 0.036), (1.56, 1e5, 0.012)])
def test_nearly_equal_modes_fail_like_the_one_span_on_which_the_crowd_stands(hertz, mass, ratio):
    alone = bridge(60, 3, mode(hertz, mass / 2, ratio), governing=["HiVoSS"])
    both = one_of_two_spans(ratio, hertz, 1e-4, mass, governing=["HiVoSS"])
    expected, found = crowdsway.check(alone), crowdsway.check(both)
    assert (expected.verdict, found.verdict) == ("fail", "fail")
    assert found.occupancy_density == pytest.approx(expected.occupancy_density, rel=0.02)


def told(advice):
    """The unstable bridges and the limit that the advice on the crowd's mass gives, if any."""
    found = re.search(r"fails from ([\d.]+) per .* mass, (\d+) of", " ".join(advice))
    return found and (int(found[2]), float(found[1]))


def unstable_with_mass(case, density):
    """How many drawn bridges have a growing motion up to 1.3 Hz, at this density or a lower."""
    count, densities = 0, np.linspace(0, density, 41)[1:, None, None]
    for f, m, z in drawn_bridges(case):
        modes = [
            mode(f * one.hertz, m * one.modal_mass, z * one.damping_ratio, one.shape.model_dump())
            for one in case.bridge.modes
        ]
        mass, damping, stiffness, products = matrices(case.replace(bridge={"modes": modes}))
        crowd = densities * case.bridge.area(case.stretch) * products
        forces = np.dstack([stiffness + 0 * crowd, damping - 300 * crowd])
        forces = -np.linalg.solve(mass + 70 * crowd, forces)
        motion = np.eye(*forces.shape[1:], len(mass)) + 0 * forces
        roots = np.linalg.eigvals(np.hstack([motion, forces]))
        count += bool((roots.real[np.abs(roots.imag) <= 2 * np.pi * 1.3] > 0).any())
    return count


def one_span(hertz, mass, ratio):
    return bridge(60, 3, mode(hertz, mass, ratio, bridges.half_wave(0, 60, 60)))


@pytest.mark.parametrize(
    "case",
    [one_span(1.36, 24e4, 0.007), one_span(1.4, 6e4, 0.03), one_of_two_spans(0.013)],
    ids=["by scatter", "by scatter and mass", "by gathering"],
)
@pytest.mark.slow
def test_bridges_that_are_unstable_only_with_the_crowds_mass_are_told_of(case):
    found = crowdsway.check(case)
    count, limit = told(found.advice)
    assert found.models[0].limit is None or found.models[0].limit.density > 1
    assert count == unstable_with_mass(case, 1.0)
    assert unstable_with_mass(case, limit) == 0 < unstable_with_mass(case, limit + 0.011)


@pytest.mark.parametrize(
    "case", [one_span(1.33, 24e4, 0.02), one_span(1.6, 24e4, 0.004), one_of_two_spans(0.03)]
)
@pytest.mark.slow
def test_others_get_no_such_advice(case):
    assert (told(crowdsway.check(case).advice), unstable_with_mass(case, 1.0)) == (None, 0)
