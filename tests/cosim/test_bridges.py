"""Modes, dampers, ports and moving crowds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, signal

import crowdsway
from crowdsway.importing.conversion import convert
from fmi_host import Host, built
from support import (
    ENGINES,
    LAWS,
    NORTH,
    ONE_PACE,
    busy,
    infinity,
    mode,
    numpy_crowd,
    relative_gap,
    with_modes,
)

DASHPOTS = NORTH.with_gait("equivalent-damper")
KINDS = ["native 2", "python"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_bridge_with_a_damper_matches_scipy_at_uneven_steps(kind):
    damper = {"position": 27.0, "mass": 3000.0, "frequency": 0.98, "damping_ratio": 0.1}
    phi, w, wd = np.sin(np.pi / 3), 2 * np.pi * 1.03, 2 * np.pi * 0.98
    link = np.array([[phi * phi, -phi], [-phi, 1]]) * 3000
    mass = np.diag([113000.0, 3000.0])
    stiffness = np.diag([113000 * w * w, 0]) + link * wd**2
    damping = np.diag([2 * 0.0075 * w * 113000, 0]) + link * 0.2 * wd
    a = np.block(
        [
            [np.zeros((2, 2)), np.eye(2)],
            [-np.linalg.solve(mass, stiffness), -np.linalg.solve(mass, damping)],
        ]
    )
    system = (
        a,
        [[0], [0], [1 / 113000], [0]],
        [[1, 0, 0, 0], a[2], [-phi, 1, 0, 0]],
        [[0], [1 / 113000], [0]],
    )
    time = np.linspace(0, 6, 7)
    expected = signal.lsim(system, 500 * time, time, [0.01, 0.01 * phi, 0, 0])[1][-1]
    with Host(NORTH.replace(bridge={"dampers": [damper]}), kind, "bridge") as bridge:
        bridge.start(input_timing=1, initial_displacement=0.01)
        for step in (0.001, 0.499, 2.0, 0.25, 3.25):
            bridge.step(step, force=500 * (bridge.time + step))
        found = [bridge[name] for name in ("displacement", "acceleration", "damper_stroke")]
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_dashpot_couples_the_modes_as_in_scipy_and_a_host_can_set_it(kind):
    modes = mode(), mode(1.2, 9e4, shape={"half_waves": 2})
    case = with_modes(NORTH, *modes, dashpots=[{"position": 27.0, "coefficient": 1.0}])
    phi, w = np.sin(np.pi / 3 * np.array([1, 2])), 2 * np.pi * np.array([1.03, 1.2])
    damping = np.diag(2 * 0.0075 * w) + 2e5 * np.outer(phi / [113000, 9e4], phi)
    a = np.block([[np.zeros((2, 2)), np.eye(2)], [-np.diag(w * w), -damping]])
    with Host(case, kind, "bridge") as bridge:
        bridge.start(dashpot_coefficient=2e5, initial_displacement_1=0.01).step(3.0)
        found = [bridge["displacement_1"], bridge["displacement_2"]]
    assert found == pytest.approx(0.01 * linalg.expm(3 * a)[:2, 0], rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_loaded_bridge_stiffens_with_its_crowd(kind):
    with Host(NORTH.replace(bridge={"loaded": True}), kind, "bridge").start(
        initial_displacement=1.0
    ) as bridge:
        for walkers in (200, 900):
            expected = -((2 * np.pi * 1.03) ** 2) * (1 + walkers * 70 * 0.5 / 113000)
            assert bridge.set(walkers=walkers)["acceleration"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("control", "limit"), [("relative", 123), ("absolute", 270)])
def test_the_north_spans_limits_and_growth_rates(control, limit):
    case = ONE_PACE.replace(crowd={"control": control})
    assert crowdsway.stability(case).critical_walkers == pytest.approx(limit, rel=0.005)
    for walkers in (limit // 2, 2 * limit):
        root = crowdsway.stability(case.replace(crowd={"walkers": walkers})).eigenvalues[0]
        assert crowdsway.simulate(case, walkers=walkers).growth_rate == pytest.approx(
            root.real, rel=0.03
        )


def test_the_dashpot_limit_is_arups_formula():
    assert crowdsway.stability(DASHPOTS).critical_walkers == pytest.approx(
        8 * np.pi * 0.0075 * 1.03 * 113000 / 300, rel=3e-4
    )


def test_a_crowd_on_the_middle_third_is_critical_sooner():
    mean_square = 0.5 + 3 * np.sqrt(3) / (4 * np.pi)
    found = crowdsway.stability(DASHPOTS.replace(crowd={"stretch": [27, 54]})).critical_walkers
    assert found == pytest.approx(4 * np.pi * 0.0075 * 1.03 * 113000 / 300 / mean_square, rel=3e-4)


def test_the_phase_models_limit_is_strogatzs():
    spread = {"mean": 1.03, "sd": 0.63 / (2 * np.pi)}
    case = with_modes(NORTH, mode(shape="uniform")).with_gait("phase", gait_frequency=spread)
    assert crowdsway.stability(case).critical_walkers == pytest.approx(149, abs=0.5)


def test_the_population_average_matches_a_large_simulated_crowd():
    spreads = {
        "mass": {"mean": 75, "sd": 15},
        "leg_length": {"min": 1.0, "max": 1.3},
        "walkers": 10_000,
    }
    case = with_modes(NORTH, mode(0.8, 2e6)).replace(crowd=spreads, run={"duration": 50.0})
    root = crowdsway.stability(case).eigenvalues[0]
    assert crowdsway.simulate(case).growth_rate == pytest.approx(root.real, rel=0.05)


@settings(max_examples=15)
@given(
    st.floats(0.5, 1.4),
    st.floats(1.01, 1.5),
    st.floats(0.002, 0.03),
    st.sampled_from(["relative", "absolute"]),
)
def test_the_limit_is_where_the_first_eigenvalue_crosses(hertz, apart, ratio, control):
    modes = mode(hertz, damping_ratio=ratio), mode(hertz * apart, 6e4, shape={"half_waves": 2})
    found = crowdsway.stability(
        with_modes(NORTH, *modes).replace(crowd={"control": control, "stretch": [0, 60]})
    )
    below = found.walkers < 0.999 * (found.critical_walkers or np.inf)
    assert np.all(found.curve[below] > 0)
    if found.critical_walkers and found.critical_walkers < 1500:
        assert found.curve[17].min() < 0


@pytest.mark.parametrize("engine", ["native", pytest.param("python", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("dampers", "limit"), [(True, 2020), (False, 333)])
def test_the_infinity_footbridge(dampers, limit, engine):
    case = convert(infinity(), crowdsway.ImportOptions(width=4.0)).case.with_gait(
        "equivalent-damper"
    )
    case = case.replace(
        bridge={"initial_displacement": 0.001} | ({} if dampers else {"dampers": []})
    )
    assert crowdsway.stability(case).critical_walkers == pytest.approx(limit, rel=0.002)
    quick = {"engine": engine, "duration": 150.0, "step": 0.02} if engine == "python" else {}
    below, above = (crowdsway.simulate(case, walkers=round(k * limit), **quick) for k in (0.9, 1.1))
    assert below.growth_rate < 0 < above.growth_rate
    assert below.amplitude < 0.001


@pytest.mark.parametrize("scale", [1e-3, -7.0])
def test_rescaling_a_shape_with_its_modal_mass_changes_nothing(scale):
    def bridge(k):
        shape = {"positions": [0, 20, 50, 81], "values": [0, 0.8 * k, -0.3 * k, 0]}
        damper = {"position": 20.0, "mass": 200.0, "frequency": 1.0, "damping_ratio": 0.1}
        return with_modes(
            NORTH,
            mode(1.0, 4e4 * k * k, shape=shape),
            mode(),
            initial_displacement=0.002,
            dampers=[damper],
        )

    one, other = (
        crowdsway.simulate(bridge(k), walkers=50, duration=20).to_dict() for k in (1, scale)
    )
    assert other == pytest.approx(one, rel=1e-9)
    limits = [crowdsway.stability(bridge(k)).critical_walkers for k in (1, scale)]
    assert limits[1] == pytest.approx(limits[0], rel=1e-9)
    strokes = []
    for k in (1, scale):  # The FMUs keep the shapes as given.
        with Host(bridge(k)).start() as crowd, Host(bridge(k), model="bridge").start() as deck:
            for _ in range(100):
                deck.set(force_1=crowd["force_1"], force_2=crowd["force_2"])
                crowd.step(
                    0.01,
                    acceleration_1=deck["acceleration_1"],
                    acceleration_2=deck["acceleration_2"],
                )
                deck.step(0.01)
            strokes.append(deck["damper_stroke"])
    assert strokes[1] == pytest.approx(strokes[0], rel=1e-9)


def test_many_nodal_ports_give_the_modal_answer():
    modal = NORTH.replace(crowd={"walkers": 80, "speed": 1.3}, run={"duration": 30.0})
    nodal = modal.replace(ports={"kind": "nodal", "count": 97})
    midspan = crowdsway.simulate(nodal).history.acceleration[:, 48]
    assert relative_gap(midspan, crowdsway.simulate(modal).history.acceleration[:, 0]) < 1e-9


def test_a_nodal_crowd_needs_no_bridge_and_lists_its_ports():
    ports = {
        "kind": "nodal",
        "positions": [0, 30, 81],
        "nodes": [7, 8, "=9"],
        "directions": [[0, 1, 0]],
    }
    files = built(NORTH.replace(bridge={"modes": []}, ports=ports))
    assert set(files) == {"crowd.fmu", "ports.csv"}
    assert (
        files["ports.csv"].read_text().splitlines()[3]
        == "3,acceleration_3,force_3,81.0,'=9,0.0,1.0,0.0"
    )


@given(st.lists(st.integers(1, 80), min_size=1, max_size=8, unique=True))
def test_nodal_forces_keep_the_crowds_total_force_and_moment(inner):
    nodes = np.array([0, *sorted(inner), 81], dtype=float)
    crowd = numpy_crowd(NORTH.replace(ports={"kind": "nodal", "positions": nodes.tolist()}))
    each = -70 * 9.81 / 1.2 * crowd.walkers["z"]
    assert crowd.force.sum() == pytest.approx(each.sum())
    assert crowd.force @ nodes == pytest.approx(each @ crowd.walkers["position"])


def test_walkers_go_both_ways_at_weidmanns_speed_and_strangers_replace_those_who_leave():
    crowd = numpy_crowd(
        NORTH.replace(crowd={"density": 1.5, "speed_follows_density": True, "stretch": [10, 30]})
    )
    before = {name: column.copy() for name, column in crowd.walkers.items()}
    for _ in range(10):
        crowd.step(0.5)
    speed = 1.34 * (1 - np.exp(-1.913 * (1 / 1.5 - 1 / 5.4)))
    walked = before["position"] + 5 * speed * np.where(np.arange(120) % 2, -1, 1)
    left = (walked < 10) | (walked > 30)
    assert crowd.walkers["position"] == pytest.approx(10 + (walked - 10) % 20)
    assert 0 < left.sum() < 120
    assert np.array_equal(crowd.walkers["gait_frequency"] != before["gait_frequency"], left)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_schedule_sets_the_count_at_its_times(engine):
    history = crowdsway.simulate(busy(LAWS["phase"]), engine=engine).history
    assert np.array_equal(
        history.walkers, np.select([history.time < 1, history.time < 2.5], [37, 61], 20)
    )


@pytest.mark.parametrize("kind", KINDS)
def test_changing_the_count_leaves_the_other_walkers_undisturbed(kind):
    moving = NORTH.replace(crowd={"speed": 1.3})
    with (
        Host(moving, kind).start(walkers=21) as steady,
        Host(moving, kind).start(walkers=21) as changing,
    ):
        for walkers in (21, 500, 40, 21):
            changing.set(walkers=walkers)
            assert (changing["force"] == steady["force"]) == (walkers == 21)
            for crowd in (steady, changing):
                crowd.step(0.7, acceleration=0.001 * walkers)
        assert changing["force"] == steady["force"]


def test_walkers_in_step_on_opposite_lobes_count_as_in_step():
    case = with_modes(NORTH, mode(shape={"half_waves": 2})).with_gait(
        "phase", gait_frequency={"mean": 1.03, "sd": 0.03}
    )
    assert crowdsway.simulate(case, walkers=400).order_parameter > 0.9


def test_stability_says_when_it_cannot_tell():
    with pytest.raises(crowdsway.NotApplicableError, match="double precision"):
        damper = {"position": 40.0, "mass": 2000.0, "frequency": 1.0, "damping_ratio": 1e30}
        crowdsway.stability(NORTH.replace(bridge={"dampers": [damper]}))
    with pytest.raises(crowdsway.NotApplicableError, match=r"cannot tell.*threshold"):
        crowdsway.stability("paper-fig8")
