"""The paper's closed forms against reference values, integration and the FMUs."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import crowdsway
from crowdsway import NotApplicableError, Observation, theory
from crowdsway.cosim.measure import measure
from crowdsway.cosim.run import couple
from support import FIG3, FIG4, NORTH, mode, with_modes

SYSTEM = theory.PaperSystem.from_case(FIG3)


@pytest.mark.parametrize(
    ("walkers", "expected"),
    [(165, (1.09563, 0.95337, 0.19593)), (300, (1.15701, 0.91981, 0.31947))],
)
def test_the_frequency_one_orbit_has_the_corrected_sign(walkers, expected):
    orbit = theory.frequency_one_orbit(SYSTEM, walkers)
    assert (orbit.omega, orbit.walker_amplitude, orbit.deck_amplitude) == pytest.approx(
        expected, abs=1e-5
    )


@given(
    st.floats(1.1, 1.5) | st.floats(0.6, 0.9),
    st.floats(0.01, 0.08),
    st.floats(1, 3),
    st.integers(10, 250),
)
def test_the_orbit_meets_both_amplitude_balances_and_the_phase_balance(
    omega_deck, decay, strength, walkers
):
    system = theory.PaperSystem(omega_deck, decay, strength)
    orbit = theory.frequency_one_orbit(system, walkers)
    b, a = orbit.walker_amplitude, orbit.deck_amplitude
    assert (
        theory.walker_balance(system, orbit.omega, b),
        theory.deck_balance(system, walkers, b),
    ) == pytest.approx((a, a))
    assert theory.phase_balance(system, orbit.omega, b) == pytest.approx((orbit.phase,) * 2)
    assert theory.critical_crowd(system, orbit.omega) <= walkers


@pytest.mark.slow
def test_closed_forms_match_the_fmus_over_a_seeded_range_of_stable_orbits():
    random, checked, quiet = np.random.default_rng(2017), 0, 0
    case = FIG3.replace(run={"duration": 2500.0, "step": 0.025})
    with couple(case, through_fmpy=True) as coupling:
        while checked < 5:
            omega_deck, decay, strength, walkers = random.uniform(
                [1.1, 0.02, 0.3, 150], [1.35, 0.08, 1.0, 400]
            )
            system, walkers = theory.PaperSystem(omega_deck, decay, strength), round(walkers)
            orbit = theory.frequency_one_orbit(system, walkers)
            exact = theory.locked_orbit(system, orbit.omega, walkers)
            if max(exact.transversal_exponent, exact.longitudinal_exponent) > -2e-3:
                continue
            deck = {
                "frequency": omega_deck / (2 * np.pi),
                "damping_ratio": decay / omega_deck,
                "initial_displacement": 2.0,
            }
            found = measure(
                coupling, deck | {"walkers": walkers, "omega": orbit.omega, "lambda": strength}
            )
            if (
                found.order_parameter < 0.05
            ):  # The quiet state is stable too, and this run found it.
                quiet += 1
                assert quiet < 5
                continue
            assert (found.amplitude, 2 * np.pi * found.frequency) == pytest.approx(
                (orbit.deck_amplitude, 1), rel=2e-3
            )
            checked += 1


@pytest.mark.parametrize(
    ("case", "walkers", "expected", "exponent"),
    [
        (FIG3, 165, (1.00082, 0.95229, 0.19673), -5.25e-4),
        (FIG3, 200, (0.99095, 0.95675, 0.22105), -4.92e-3),
        (FIG4, 200, (0.69670, 1.24589, 0.12959), -1.46e-3),
    ],
)
def test_locked_orbits_match_the_reference(case, walkers, expected, exponent):
    orbit = theory.locked_orbit(
        theory.PaperSystem.from_case(case), case.crowd.properties["omega"].centre, walkers
    )
    assert (orbit.angular_frequency, orbit.walker_amplitude, orbit.deck_amplitude) == pytest.approx(
        expected, abs=1e-5
    )
    assert orbit.transversal_exponent == pytest.approx(exponent, rel=2e-3)
    assert orbit.stable


def test_the_locked_orbit_of_an_unloaded_bridge_matches_simulation():
    case = FIG3.replace(bridge={"loaded": False}, crowd={"walkers": 300})
    orbit = None
    for walkers in (100, 200, 300):
        orbit = theory.locked_orbit(theory.PaperSystem.from_case(case), 1.097, walkers, orbit)
    assert crowdsway.simulate(case).amplitude == pytest.approx(orbit.deck_amplitude, rel=2e-3)


@pytest.mark.parametrize(("case", "walkers"), [(FIG3, 160.7), (FIG4, 142.3)])
def test_stability_gives_the_size_at_which_the_exponent_changes_sign(case, walkers):
    assert crowdsway.stability(case).critical_walkers == pytest.approx(walkers, abs=0.1)


def test_a_synthesised_orbit_returns_to_its_start():
    omegas = np.random.default_rng(1).uniform(1.09, 1.12, 150)
    orbit = theory.synthesise(SYSTEM, omegas, 0.2)
    deck, r = orbit.system, 70 / (113000 + 150 * 70)

    def slope(t, s):
        x, v = s[:150], s[150:300]
        f = 0.5 * (v * v + x * x - 1) * v + omegas**2 * x
        a = (r * f.sum() - 2 * deck.deck_decay * s[-1] - deck.deck_frequency**2 * s[-2]) / (
            1 - 150 * r
        )
        return np.concatenate([v, -f - a, [s[-1], a]])

    start = np.concatenate([orbit.walkers.real, -orbit.walkers.imag, [0.2, 0]])
    end = solve_ivp(slope, (0, 2 * np.pi), start, "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    assert np.abs(end - start).max() < 1e-9
    assert theory.no_locking_bound(deck, omegas.min(), omegas.max()) <= 150


def test_the_printed_bound_fails_for_slow_walkers_and_the_tight_one_holds():
    omegas = np.array([0.6, *np.full(99, 0.9)])
    deck = theory.synthesise(SYSTEM, omegas, 0.185).system
    assert theory.no_locking_bound(deck, 0.6, 0.9) <= omegas.size < theory.printed_bound(deck, 0.6)
    assert theory.no_locking_bound(SYSTEM, 0.9, 1.1) == 0
    assert theory.no_locking_bound(SYSTEM, 1.097, 1.2) == theory.printed_bound(SYSTEM, 1.097)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (
            lambda: theory.frequency_rule(replace(SYSTEM, deck_frequency=1.0), 165),
            "singular at Ω = 1",
        ),
        (
            lambda: theory.frequency_one_orbit(replace(SYSTEM, strength=0.01), 165),
            "no real amplitude",
        ),
        (
            lambda: theory.frequency_rule(theory.PaperSystem(0.98, 0.01, 0.5), 500),
            "no real frequency",
        ),
        (lambda: theory.critical_crowd(SYSTEM, 3.0), "no crowd is large enough"),
        (lambda: theory.synthesise(SYSTEM, [1.1], 2.0), "absorb energy"),
        (lambda: theory.PaperSystem.from_case(NORTH), "Van der Pol"),
        (lambda: theory.frequency_rule(replace(SYSTEM, loaded=False), 165), "loaded bridge"),
    ],
)
def test_a_formula_that_does_not_apply_says_why(call, reason):
    with pytest.raises(NotApplicableError, match=reason):
        call()


def test_diagnostics_of_a_made_up_crowd():
    time = np.arange(0, 200, 0.05)
    rates = np.array([1.0, 1.0, 1.0, 1.25])
    phase = time[:, None] * rates + [0, 0, 0.3, 0]
    found = crowdsway.diagnose(Observation(time, np.sin(time), np.cos(phase), phase))
    assert (found.locked_share, found.phase_slips) == (0.75, int(0.25 * 160 / (2 * np.pi)))
    assert (found.deck_period, found.period_ratio) == pytest.approx(
        (2 * np.pi, rates.mean()), rel=1e-3
    )


@given(st.lists(st.floats(-20, 20), min_size=2, max_size=12))
def test_the_phase_mismatch_is_the_mean_over_all_pairs(offsets):
    time = np.arange(0, 40, 0.2)
    phase = time[:, None] + offsets
    gaps = np.abs(np.angle(np.exp(1j * np.subtract.outer(offsets, offsets)))) / (2 * np.pi)
    found = crowdsway.diagnose(Observation(time, np.sin(time), np.cos(phase), phase))
    assert found.phase_mismatch == pytest.approx(
        gaps.sum() / (len(offsets) * (len(offsets) - 1)), abs=1e-9
    )


def test_diagnostics_tell_a_locked_crowd_from_a_quiet_one():
    quiet, locked = (
        crowdsway.diagnose(crowdsway.observe(FIG3.replace(crowd={"walkers": n})))
        for n in (150, 200)
    )
    assert (locked.locked_share, locked.phase_slips) == (1, 0)
    assert (locked.order_parameter, locked.period_ratio) == pytest.approx((1, 1), abs=1e-3)
    assert quiet.phase_mismatch == pytest.approx(0.25, abs=0.01)
    assert quiet.order_parameter < 0.05


def test_both_engines_show_the_same_walkers():
    case = with_modes(NORTH, mode()).replace(crowd={"walkers": 9}, run={"duration": 4.0})
    native, numpy = (
        crowdsway.observe(case, window=3, engine=engine) for engine in ("native", "python")
    )
    assert native.phase == pytest.approx(numpy.phase, abs=1e-9)


def test_fig4s_bump_is_a_slow_transient():
    early, late = (
        crowdsway.simulate(FIG4, walkers=25, duration=t).amplitude for t in (2000, 50_000)
    )
    assert early > 0.02 > 100 * late
