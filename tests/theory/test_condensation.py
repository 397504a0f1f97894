"""The walkers' states condensed out, against the eigenvalues of the whole matrix."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bridges
from crowdsway.theory.condensation import condensed
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.rational import Rational


def crowded(spans, control, dampers):
    case = bridges.viaduct(spans).with_gait("foot-placement", control=control)
    tuned = {"mass": 900.0, "frequency": 0.95, "damping_ratio": 0.08}
    fitted = [tuned | {"position": 22.0 + 45 * k} for k in range(dampers)]
    return LinearSystem(case.replace(bridge={"dampers": fitted})).crowded()


@settings(max_examples=25)
@given(
    st.integers(3, 7),
    st.sampled_from(["relative", "absolute"]),
    st.integers(0, 3),
    st.floats(0.05, 6),
)
def test_condensing_keeps_every_root_of_the_bridge_and_drops_only_decaying_ones(
    spans, control, dampers, density
):
    bridge = crowded(spans, control, dampers)
    walkers, fit = density * bridge.area, bridge.walker.wide
    small = condensed(*bridge._coupling(walkers, fit), bridge.contact, fit)
    assert small is not None or density > 1
    if small is not None:
        whole = np.linalg.eigvals(bridge._matrix(walkers, fit))
        apart = np.abs(np.linalg.eigvals(small)[:, None] - whole)
        assert apart.min(axis=1).max() < 1e-5 * density
        assert (whole[apart.min(axis=0) > 1e-3].real < -0.5).all()


@pytest.mark.parametrize(("gain", "grows"), [(0.05, False), (400.0, True)])
def test_a_walkers_own_root_that_grows_is_never_dropped(gain, grows):
    own = np.array([[0.0, 1.0], [-1e4, -50.0]])
    fit = Rational(np.array([[-0.1, 6.0], [-6.0, -0.1]]), np.eye(2)[0], np.array([0.0, gain]), 0.0)
    whole = np.block([[own, np.outer([0, -1], fit.c)], [np.outer(fit.b, [0, 1]), fit.a]])
    assert (np.linalg.eigvals(whole).real.max() > 0) == grows
    assert (condensed(own, np.ones((1, 1)), np.ones((1, 1)), fit) is None) == grows
