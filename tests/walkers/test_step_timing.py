"""Walkers who time their steps, and a pace that follows the crowd's density."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crowdsway
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.study.sway import level
from crowdsway.theory import walker_damping_and_mass
from crowdsway.theory.stability import stability_limit
from crowdsway.walkers.population import pace_at
from support import NORTH, ONE_PACE, mode, numpy_crowd, with_modes

TIMING = NORTH.with_gait("step-timing")
PACED = NORTH.replace(crowd={"pace_follows_density": True})


def damping_by_events(paces, hertz, amplitude, duration, scale=0.36, absolute=0):
    """From footfall to footfall in closed form, with the force's work by Gauss's rule."""
    w, b, omega, usual = np.sqrt(9.81 / 1.2), 0.0157, 2 * np.pi * hertz, 0.5 / paces
    d, forced = b / (1 - np.tanh(w * usual / 2)), -amplitude * omega**2 / (omega**2 + w * w)
    time, side = -2 * usual * np.random.default_rng(1).random(paces.size), 1.0
    z, v, stance, work = -d, w * (d - b), usual, 0.0
    points, weights = np.polynomial.legendre.leggauss(8)
    while time.min() < duration:
        start, since = time, np.append((points + 1) / 2, 1)[:, None] * stance
        c, s = z - forced * np.sin(omega * start), (v - forced * omega * np.cos(omega * start)) / w
        t = start + since
        path = c * np.cosh(w * since) + s * np.sinh(w * since) + forced * np.sin(omega * t)
        window = np.sin(np.pi * t.clip(0, duration) / duration) ** 2
        work += (
            weights @ (70 * w * w * path * np.cos(omega * t) * window)[:-1] * stance / 2
        ).mean()
        time, side = t[-1], -side
        v = w * (c * np.sinh(w * stance) + s * np.cosh(w * stance)) + forced * omega * np.cos(
            omega * time
        )
        z = -(v + absolute * amplitude * omega * np.cos(omega * time)) / w - side * b
        stance = usual * (1 + np.maximum(-0.5, (d * d - z * z) / (4 * scale**2)))
    return work / (amplitude * omega * duration / 4)


def damping_on_a_driven_deck(case, hertz, amplitude, walkers, duration):
    deck = with_modes(case, mode(hertz, 1e15, 0.0, "uniform"), initial_displacement=amplitude)
    history = crowdsway.simulate(deck, walkers=walkers, duration=duration).history
    omega = 2 * np.pi * hertz
    velocity = -amplitude * omega * np.sin(omega * history.time)
    weighted = velocity * np.hanning(velocity.size)
    return -(history.force[:, 0] @ weighted) / (velocity @ weighted) / walkers


@pytest.mark.parametrize(
    ("hertz", "amplitude"),
    [(1.03, 0.002), (1.03, 0.02), (1.03, 0.075), (0.75, 0.04), (0.52, 0.075)],
)
def test_damping_on_a_driven_deck_matches_an_integration_by_events(hertz, amplitude):
    found = damping_on_a_driven_deck(ONE_PACE.with_gait("step-timing"), hertz, amplitude, 300, 100)
    assert found == pytest.approx(
        damping_by_events(np.full(300, 0.9), hertz, amplitude, 100), abs=10
    )


@pytest.mark.parametrize(
    ("hertz", "control"), [(0.85, "relative"), (1.0, "relative"), (0.9, "absolute")]
)
@pytest.mark.slow
def test_the_small_amplitude_impedance_holds_the_effect_of_timing(hertz, control):
    case = TIMING.replace(
        crowd={"gait_frequency": {"min": 0.7, "max": 1.1}, "timing_scale": 0.15, "control": control}
    )
    paces, absolute = np.repeat(np.linspace(0.7, 1.1, 250), 16), control == "absolute"

    def by_events(scale):
        """Opposite shakes of one crowd cancel its footfalls' own work."""
        return np.mean(
            [damping_by_events(paces, hertz, a, 40, scale, absolute) for a in (1e-5, -1e-5)]
        )

    added = (
        walker_damping_and_mass(case, hertz)[0]
        - walker_damping_and_mass(case.with_gait("foot-placement"), hertz)[0]
    )
    assert abs(added) > 10
    assert added == pytest.approx(by_events(0.15) - by_events(1e9), rel=0.15)


CENTRE = with_modes(TIMING, mode(0.95, 146_000.0, 0.007, {"half_waves": 2}), length=144.0)


@pytest.mark.parametrize(
    ("case", "walkers", "millimetres"),
    [
        (TIMING, 166, 38.5),
        (TIMING, 486, 59),
        (CENTRE, 300, 32),
        *(
            pytest.param(*row, marks=pytest.mark.slow)
            for row in (
                (TIMING, 200, 44),
                (TIMING, 300, 51.5),
                (TIMING.replace(crowd={"timing_scale": 0.305}), 486, 49),
                (TIMING.replace(crowd={"timing_scale": 0.5}), 486, 86),
                (TIMING.replace(crowd={"gait_frequency": {"mean": 0.72, "sd": 0.08}}), 486, 90),
                (CENTRE, 800, 50),
                (CENTRE.replace(crowd={"gait_frequency": {"mean": 0.74, "sd": 0.08}}), 800, 82),
            )
        ),
    ],
)
def test_the_sway_levels_off_where_a_monolithic_integration_has_it(case, walkers, millimetres):
    found = np.median([level(CompiledCoupling(case), walkers, seed)[0] for seed in (1, 2, 3)])
    assert 1000 * found == pytest.approx(millimetres, rel=0.1)


def test_far_from_the_pace_nothing_levels_off():
    case = with_modes(TIMING, mode(0.52)).replace(crowd={"control": "absolute"})
    assert level(CompiledCoupling(case), 400) is None


def test_threshold_states_its_criterion_and_lies_above_the_small_amplitude_limit():
    found, limit = (
        crowdsway.threshold(TIMING, seeds=1),
        crowdsway.stability(TIMING).critical_walkers,
    )
    assert "exceeds 0.011" in found.to_dict()["criterion"]
    assert limit < found.critical_walkers < 1.3 * limit


@pytest.mark.parametrize(
    ("control", "published"),
    [
        ("relative", [113, 107, 1, -121, -194, -191, -121, -20, 98]),
        ("absolute", [-133, -195, -179, -120, -54, -2, 27, 32, 12]),
    ],
)
def test_macdonalds_figure_9(control, published):
    case = ONE_PACE.replace(crowd={"control": control})
    found = walker_damping_and_mass(case, [0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 1.7, 2.0])[0]
    assert found == pytest.approx(published, abs=3)


def test_the_north_spans_limit_with_the_pace_following_density():
    assert crowdsway.stability(PACED).critical_walkers == pytest.approx(151, abs=1.5)
    assert crowdsway.threshold(PACED, seeds=1).critical_walkers == pytest.approx(151, rel=0.06)


@settings(max_examples=6)
@given(
    hertz=st.floats(0.6, 1.3),
    damping=st.floats(0.003, 0.03),
    control=st.sampled_from(["relative", "absolute"]),
)
def test_a_paced_limit_is_the_first_crowd_that_is_critical_at_its_own_pace(hertz, damping, control):
    case = with_modes(PACED, mode(hertz, damping_ratio=damping)).replace(crowd={"control": control})

    def limit_at_the_pace_of(walkers):
        gait = {"mean": pace_at(walkers / case.area), "sd": 0.08}
        fixed = case.replace(crowd={"pace_follows_density": False, "gait_frequency": gait})
        return stability_limit(fixed) or np.inf

    found = stability_limit(case)
    assert not found or limit_at_the_pace_of(found) == pytest.approx(found, rel=0.02)
    assert all(limit_at_the_pace_of(n) > n for n in (found or 486) * np.array([0.3, 0.6, 0.9]))


def test_those_already_walking_slow_down_as_the_crowd_grows():
    crowd = numpy_crowd(
        PACED.replace(
            crowd={
                "walkers": 65,
                "gait_frequency": 2.0,
                "schedule": [{"time": 0.05, "walkers": 486}],
            }
        )
    )
    assert crowd.walkers["gait_frequency"] == pytest.approx(1.03, abs=0.005)
    crowd.step(0.1)
    assert crowd.walkers["gait_frequency"] == pytest.approx(np.full(486, 0.72), abs=0.005)


def test_a_slow_pace_decides_a_deck_at_0_8_hz():
    case = with_modes(NORTH, mode(0.8, damping_ratio=0.03)).replace(
        assess={"governing": [], "guides": {"arup_k": 1.0}, "samples": 59}
    )
    found = crowdsway.check(case)
    usual = next(model for model in found.models if model.name == "Foot placement, relative")
    assert found.governing_model.endswith("pace by density")
    assert found.occupancy_density < 0.8 * (usual.limit.density if usual.limit else np.inf)


def test_one_pace_near_the_decks_frequency_has_no_linear_limit():
    with pytest.raises(crowdsway.NotApplicableError, match="fall into step"):
        crowdsway.stability(with_modes(ONE_PACE, mode(0.92)).with_gait("step-timing"))
