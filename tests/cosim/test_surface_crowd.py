"""Walkers on a deck that twists, bends across or widens."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crowdsway
from crowdsway.case import deck
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.run import couple
from fmi_host import KINDS, Host
from support import ENGINES, numpy_crowd, relative_gap
from surfaces import (
    FLARE,
    LEANING,
    LENGTH,
    OWN,
    SAGGING,
    TWIST,
    WIDTH,
    on_lines,
    surface_case,
)

MEAN_SQUARE = WIDTH**2 / 12 / 2
"""Of `y sin(πx/L)` over the walkway."""
ALIKE = {"mass": 75.0, "body_frequency": 2.85, "body_damping": 0.29}
WALKING = {"speed": {"mean": 1.4, "sd": 0.2}}


def dynamic_stiffness(s, walkers):
    """Of the twisting mode, with each body on its spring and damper."""
    own, body = 2 * np.pi * OWN["frequency"], 2 * np.pi * 2.85
    legs = body**2 + 2 * 0.29 * body * s
    empty = OWN["modal_mass"] * (s**2 + 2 * OWN["damping_ratio"] * own * s + own**2)
    return empty + walkers * MEAN_SQUARE * 75.0 * s**2 * legs / (s**2 + legs)


@pytest.mark.parametrize("engine", ENGINES)
def test_bodies_add_the_damping_and_mass_of_the_closed_form_to_a_twist(engine):
    release = {"initial_displacement": 0.001}
    case = surface_case(TWIST, bridge=release, walkers=200, load_factor=0.0, **ALIKE)
    run = crowdsway.simulate(case, duration=15.0, engine=engine)
    root = 2j * np.pi * OWN["frequency"]
    for _ in range(20):
        miss = dynamic_stiffness(root, 200)
        root -= miss * 1e-6 / (dynamic_stiffness(root + 1e-6, 200) - miss)
    assert root.real < -2 * OWN["damping_ratio"] * abs(root)
    assert run.growth_rate == pytest.approx(root.real, rel=0.03)
    assert 2 - run.frequency == pytest.approx(2 - root.imag / (2 * np.pi), rel=0.03)


def test_footfalls_shake_the_edge_of_a_twisting_deck_by_the_closed_form():
    walkers, paces = 400, {"min": 0.8, "max": 1.2}
    case = surface_case(TWIST, walkers=walkers, gait_frequency=paces, **ALIKE)
    case = case.varied(run={"step": 0.01, "duration": 100.0, "input_timing": "predicted"})

    def edge(engine, seeds, steps):
        with couple(case.toward(), engine) as coupling:
            for seed in seeds:
                with coupling.start({"seed": seed}) as pair:
                    yield pair.advance(steps, np.inf)[:, 1]

    runs = np.array(list(edge("native", range(100), 10_000)))
    assert relative_gap(list(edge("python", [0], 1500)), runs[:1, :1500]) < 1e-9
    f = np.outer([1, 2, 3, 4], np.linspace(1.6, 2.4, 2001))
    young = [[-0.3895], [0.069], [0.033], [0.013]] + [[0.41], [0.0056], [0.0064], [0.0065]] * f
    s = 2j * np.pi * f
    each = 75.0 * 9.81 * young.clip(max=0.56) * s**2 / dynamic_stiffness(s, walkers)
    rms = WIDTH / 2 * np.sqrt(walkers * MEAN_SQUARE * (abs(each) ** 2 / 2).sum(axis=0).mean())
    # One crowd is a sample that scatters by 10 %, so a hundred give the mean within 1 %.
    assert np.sqrt(np.mean(runs[:, 1000:] ** 2)) == pytest.approx(rms, rel=0.03)


def rows(coupling, steps=300):
    with coupling, coupling.start({}) as pair:
        return pair.advance(steps, np.inf), pair.order_parameter()


@pytest.mark.parametrize("ports", ["modal", "nodal"])
@pytest.mark.parametrize("crowd", [{}, WALKING | {"placement": "random"}, WALKING])
def test_both_engines_and_all_kernels_agree_on_a_surface(crowd, ports):
    stages = [{"time": 0.4, "walkers": 300}, {"time": 0.8, "walkers": 21}]
    keys = crowd | {"walkers": 37, "stretch": [1.0, 12.0], "schedule": stages}
    case = surface_case(TWIST, LEANING, SAGGING, width=FLARE, **keys)
    case = on_lines(case, -0.9, 0.2, 1.0, count=11) if ports == "nodal" else case
    case = deck.normalised(case.toward())
    native, order = rows(couple(case))
    python, python_order = rows(couple(case, "python"))
    assert relative_gap(python, native) < 1e-9
    assert python_order == pytest.approx(order)
    for kernel in ("scalar", "baseline"):
        assert (rows(CompiledCoupling(case, kernel))[0] == native).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("crowd", [{}, WALKING])
def test_a_saved_crowd_keeps_its_places_across_the_deck(kind, crowd):
    with Host(surface_case(SAGGING, walkers=30, **crowd), kind) as host:
        state = host.start().step(0.01, acceleration=0.3).serialized()
        force = host.step(0.01).step(0.01)["force"]
        host.restore(state)
        host.time = 0.01
        assert host.step(0.01).step(0.01)["force"] == force


def sampled_products(crowd):
    shapes = np.array([crowd.ports.spread(port) for port in np.eye(crowd.ports.count)])
    return shapes @ shapes.T / shapes.shape[1]


@settings(max_examples=15)
@given(st.floats(0, 15), st.floats(20, 40), st.sampled_from(["both", "forward"]))
def test_a_crowd_stays_even_by_area_as_it_walks(first, last, direction):
    keys = {"stretch": [first, last], "direction": direction, "speed": 1.4}
    case = surface_case(TWIST, LEANING, SAGGING, width=FLARE, walkers=3000, **keys)
    crowd, expected = numpy_crowd(case), deck.shape_products(case, case.stretch)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    for _ in range(3):
        assert (abs(sampled_products(crowd) - expected) / scale).max() < 0.015
        crowd._move(7.0)


def test_a_walker_crosses_a_widening_deck_in_its_length_over_the_speed():
    crowd = numpy_crowd(surface_case(TWIST, width=FLARE, walkers=50, speed=1.25))
    for _ in range(64):
        crowd._move(LENGTH / 1.25 / 64)
    assert (crowd.walkers["generation"] == 1).all()


@pytest.mark.parametrize("walkers", [10, 30])
def test_a_small_even_crowd_samples_a_twist_better_than_a_random_one(walkers):
    def scatter(placement):
        case = surface_case(TWIST, walkers=walkers, placement=placement)
        crowds = (numpy_crowd(case.varied(crowd={"seed": seed})) for seed in range(30))
        return np.std([sampled_products(crowd) / MEAN_SQUARE for crowd in crowds])

    assert scatter("even") < scatter("random") / 2


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("crowd", [{}, WALKING | {"stretch": [4.0, 30.0]}])
def test_a_lateral_crowd_on_a_widening_deck_has_the_limit_of_its_area(engine, crowd):
    ramp = {"positions": [0.0, LENGTH], "values": [1.0, 9.0]}
    sway = {"frequency": 1.0, "shape": {"positions": [0.0, LENGTH], "values": [0.0, 1.0]}}
    case = surface_case(sway, width=ramp, model="equivalent-damper", **crowd)
    x = np.linspace(*case.stretch, 1001)
    square = np.average((x / LENGTH) ** 2, weights=1 + x / 5)
    decay = OWN["damping_ratio"] * 2 * np.pi
    limit = 2 * decay * OWN["modal_mass"] / (300 * square)
    assert crowdsway.stability(case).critical_walkers == pytest.approx(limit, rel=2e-3)
    run = crowdsway.simulate(case, walkers=round(4 * limit), step=0.01, engine=engine)
    assert run.growth_rate == pytest.approx(decay * (run.walkers / limit - 1), rel=0.02)


@pytest.mark.parametrize("engine", ENGINES)
def test_walkers_in_step_with_a_twist_have_an_order_parameter_of_one(engine):
    """A lone walker is in step with every mode, wherever it stands."""
    with Host(surface_case(TWIST, walkers=1), engine.replace("native", "native 2")) as host:
        assert host.start().step(0.01)["order_parameter"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("modes", "width", "offsets"),
    [
        ((TWIST,), WIDTH, (-2.0, 2.0)),
        ((TWIST, LEANING), WIDTH, (-1.0, 0.5)),
        ((TWIST, LEANING), FLARE, (np.linspace(-0.5, -1.5, 41).tolist(), 1.0)),
        ((LEANING, SAGGING), WIDTH, (-2.0, -1.2, 0.5, 2.0)),
    ],
)
def test_nodes_on_several_lines_give_the_run_of_modal_ports(modes, width, offsets):
    case = surface_case(*modes, width=width, walkers=60, **WALKING)
    modal, nodal = (crowdsway.simulate(c, duration=10.0) for c in (case, on_lines(case, *offsets)))
    assert nodal.peak_acceleration == pytest.approx(modal.peak_acceleration, rel=0.01)
    assert nodal.amplitude == pytest.approx(modal.amplitude, rel=0.01)


def test_a_lateral_crowd_shares_its_force_between_the_lines():
    case = surface_case({"shape": "sine"}, model="foot-placement", walkers=40)
    one, two = (
        crowdsway.simulate(own).history.force
        for own in (case.replace(ports={"kind": "nodal", "count": 41}), on_lines(case, -1.0, 2.0))
    )
    assert relative_gap(two[:, :41] + two[:, 41:], one) < 1e-9


def test_the_walkers_on_lines_of_nodes_can_be_diagnosed():
    case = on_lines(surface_case(TWIST, walkers=20, gait_frequency=1.0), -1.0, 1.0, count=5)
    found = crowdsway.diagnose(crowdsway.observe(case.varied(run={"duration": 40.0})))
    assert found.period_ratio == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ["dampers", "dashpots"])
def test_a_device_damps_a_twist_from_the_edge_but_not_from_the_middle(engine, kind):
    tuned = {"mass": 300.0, "frequency": 1.95, "damping_ratio": 0.1}
    device = {"position": 20.0, "direction": "vertical"}
    device |= tuned if kind == "dampers" else {"coefficient": 5000.0}

    def sway(*offsets):
        tables = {kind: [device | {"offset": y} for y in offsets], "initial_displacement": 0.01}
        case = surface_case(TWIST, bridge=tables, walkers=0).toward()
        return rows(couple(case, engine, through_fmpy=True), 1000)[0][:, 0]

    bare, edge = sway(), sway(-2.0)
    assert relative_gap(sway(0.0), bare) < 1e-9
    assert abs(edge[-125:]).max() < abs(bare[-125:]).max() / 2
    if kind == "dashpots":
        decay = 0.01 * 4 * np.pi + 5000.0 * 2.0**2 / (2 * OWN["modal_mass"])
        assert edge[-1] == pytest.approx(0.01 * np.exp(-4 * decay), rel=0.01)


@pytest.mark.parametrize("ports", [{}, {"kind": "nodal", "count": 41, "offsets": [-2.0, 2.0]}])
def test_a_damper_of_another_direction_acts_through_modes_that_have_no_port(ports):
    damper = {"position": 20.0, "mass": 1000.0, "frequency": 2.0, "damping_ratio": 0.1}

    def peak(lateral_mass):
        other = {"shape": "sine", "frequency": 2.1, "modal_mass": lateral_mass}
        modes = other, TWIST | {"shape": "sine"}
        case = surface_case(*modes, bridge={"dampers": [damper]}, walkers=30).varied(ports=ports)
        coupling = CompiledCoupling(deck.normalised(case), felt=[1])
        assert coupling.ports == (82 if ports else 1)
        moved = rows(coupling, 2500)[0][:, coupling.ports : 2 * coupling.ports]
        return coupling.watched.peak(moved)

    assert peak(1e12) < 0.9 * peak(1e3)
