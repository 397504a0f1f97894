"""Nodal ports on several lines across the width, from the case to the hosts."""

import csv
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crowdsway
from crowdsway import CaseWarning, InputError, LiveCrowd
from crowdsway.case import deck, nodes
from crowdsway.fmu.probe import probe_target
from crowdsway.hosts.probing.effect import share_through_ports
from crowdsway.theory.impedance import walker_damping_and_mass
from fmi_host import Host, built
from support import needs, numpy_crowd, relative_gap
from surfaces import FLARE, LENGTH, OWN, SAGGING, TWIST, WIDTH, on_lines, surface_case

TWISTING = surface_case(TWIST, walkers=100)
GIRDERS = on_lines(TWISTING, -1.0, 1.5, count=21, nodes=list(range(101, 143)), up=[0.0, 0.0, 1.0])
X, Y = nodes.points(GIRDERS.bridge, GIRDERS.ports)
PEAK = deck.peaks(TWISTING)[0]
AT_NODES = Y * np.sin(np.pi * X / LENGTH)


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


@pytest.mark.parametrize(
    ("ports", "cause"),
    [
        ({"offsets": [-1.0, 2.5]}, r"offsets\[2\]: 2.5 m is outside the walkway, whose edges at 0"),
        ({"offsets": [[-1, -2.5, -1], 1]}, r"offsets\[1\]: -2.5 m is outside .* at 20 m are 2 m"),
        ({"offsets": [1.0]}, "ports.offsets: needs two lines or more"),
        ({"offsets": []}, "ports.offsets: needs two lines or more"),
        ({"offsets": [1.0, 1.0]}, "ports.offsets: must increase"),
        ({"offsets": [[-1, 1, -1], 0]}, "ports.offsets: must increase"),
        ({"offsets": [1.0, 1.01]}, "ports.offsets: at 0 m the lines are too close together"),
        ({"offsets": [[-1, -1], 1]}, r"offsets\[1\]: needs one number, or one for each of the 3"),
        ({"offsets": ["left", 1]}, r"offsets\[1\].*must be a number"),
        ({"offsets": 2.0}, "ports.offsets: must be a list"),
        ({"count": 1001}, "ports.offsets: gives 2002 nodes; the limit is 2000"),
        ({"count": None, "kind": "modal"}, "ports.positions: give either"),
        ({"nodes": [1, 2, 3]}, "ports.nodes: .* 3 positions on each of the 2 lines"),
        ({"directions": [[0, 1, 0]] * 2}, "ports.directions: .* or for each of the 6 nodes"),
        ({"up": [0, 0, 2]}, "ports.up: must have length 1"),
    ],
)
def test_bad_lines_are_named(ports, cause):
    with pytest.raises(InputError, match=cause):
        TWISTING.replace(ports={"kind": "nodal", "count": 3, "offsets": [-1.0, 1.0]} | ports)


def test_lines_are_saved(tmp_path):
    case = on_lines(TWISTING, [-1.0, -2.0, -1.5], 1.0, count=3, up=[0.0, 1.0, 0.0])
    crowdsway.save_case(case, tmp_path / "case.toml")
    assert crowdsway.load_case(tmp_path / "case.toml").ports == case.ports


@pytest.mark.filterwarnings("always::crowdsway.CaseWarning")
def test_lines_that_lose_a_twist_or_a_bending_say_so(cli):
    with pytest.warns(CaseWarning, match="ports.offsets: one line .* misses 100% of mode 1"):
        TWISTING.replace(ports={"kind": "nodal", "count": 9})
    with pytest.warns(CaseWarning, match="ports.offsets: these lines .* of mode 2. Add lines"):
        on_lines(surface_case(TWIST, SAGGING), -2.0, 2.0)
    with warnings.catch_warnings(action="error"):
        on_lines(surface_case(TWIST, SAGGING), -2.0, -1.2, 0.5, 2.0)
    crowdsway.save_case(TWISTING.varied(ports={"count": 9}), "case.toml")
    for command in (("build", "--ports", "nodal"), ("export-loads",)):
        assert cli(*command, "case.toml", "--out", "out")[2].count("cannot carry") == 1


@settings(max_examples=15)
@given(st.sets(st.integers(-10, 10), min_size=2, max_size=5), st.integers(2, 9))
def test_nodal_forces_keep_the_walkers_sum_and_moment(tenths, count):
    *inner, last = (y / 10 for y in sorted(tenths))
    lines = *inner, np.linspace(last, 2.0, count).tolist()
    case = on_lines(surface_case(TWIST, walkers=50), *lines, count=count)
    crowd, loads = numpy_crowd(case), np.arange(50.0)
    forces, (x, y) = crowd.ports.collect(loads), nodes.points(case.bridge, case.ports)
    at = 1, crowd.walkers["position"], WIDTH * (crowd.walkers["width_share"] - 0.5)
    assert [forces.sum(), forces @ x, forces @ y] == pytest.approx([(loads * a).sum() for a in at])


def test_the_table_of_ports_and_the_bridge_have_each_node_at_its_offset():
    rows = table(built(GIRDERS)["ports.csv"])
    expected = ["22", "acceleration_22", "force_22", "0.0", "1.5", "122", "0.0", "0.0", "1.0"]
    assert list(rows[21].values()) == expected
    assert list(rows[0])[3:7] == ["position_m", "offset_m", "node", "vertical_x"]
    with Host(GIRDERS, model="bridge") as bridge:
        bridge.start(initial_displacement=PEAK)
        assert [bridge[f"displacement_{k}"] for k in range(1, 43)] == pytest.approx(AT_NODES)


def test_exported_forces_replay_the_run_and_push_upwards(tmp_path):
    found = crowdsway.export_loads(GIRDERS, tmp_path)
    modal = crowdsway.simulate(TWISTING).history.force[:, 0] * PEAK
    rows = table(found.files["forces.csv"])
    forces = np.column_stack([column(rows, f"force_{node}") for node in GIRDERS.ports.nodes])
    assert relative_gap(forces @ AT_NODES, modal) < 0.01
    assert "*CLOAD, AMPLITUDE=CROWD142\n142,3,1.0" in found.files["loads.inp"].read_text()
    assert "9000043,101,122\n*DASHPOT" in found.files["dashpots.inp"].read_text()
    notes = crowdsway.export_loads(GIRDERS.varied(ports={"up": None}), tmp_path).notes
    assert notes == ["No input cards: they need numbers in ports.nodes, and ports.up."]


@pytest.mark.parametrize("offsets", [(-1.0, 1.0), (-0.9, 0.1, 0.6)])
@pytest.mark.parametrize("shapes", [TWIST, {"vertical_shape": "sine"}])
def test_exported_dashpots_damp_a_widening_deck_as_the_crowd_does(tmp_path, offsets, shapes):
    case = on_lines(surface_case(shapes, width=FLARE, walkers=100), *offsets)
    files = crowdsway.export_loads(case, tmp_path).files
    grounded, links = table(files["dashpots.csv"]), table(files["links.csv"])
    shape = deck.shapes_at(case, column(grounded, "position_m"), column(grounded, "offset_m"))[0]
    one, other = (shape[column(links, key).astype(int) - 1] for key in ("node", "other_node"))
    square = deck.mean_square_shapes(case, case.stretch)[0]
    each = walker_damping_and_mass(case, OWN["frequency"])
    for key, walker in zip(("damping_N_s_per_m", "mass_kg"), each, strict=True):
        found = column(grounded, key) @ shape**2 + column(links, key) @ (one - other) ** 2
        assert found == pytest.approx(100 * square * walker, rel=0.005)


def test_the_probe_measures_a_host_through_two_lines():
    """The host is the twisting mode under Newmark's method, with the force one step late."""
    omega, step = 2 * np.pi * OWN["frequency"], 0.004
    drag, (q, v, a), history, late = 2 * OWN["damping_ratio"] * omega, (0.0,) * 3, [0.0], 0.0
    with LiveCrowd(built(GIRDERS, probe=True)["probe.fmu"], (0, 0, 1)) as probe:
        for _ in range(round(probe_target(GIRDERS.toward()).stage_ends[-1] / step)):
            loads = probe.step(np.outer(a * AT_NODES, (0, 0, 1)), step)
            force, late = late, loads[:, 2] @ AT_NODES / OWN["modal_mass"]
            q, v = q + step * v + step**2 / 4 * a, v + step / 2 * a
            a = (force - drag * v - omega**2 * q) / (1 + drag * step / 2 + (omega * step / 2) ** 2)
            q, v = q + step**2 / 4 * a, v + step / 2 * a
            history.append(1.5 * q)
    found = crowdsway.check_host(GIRDERS, (step * np.arange(len(history)), history))
    assert (found.host_lag, found.gain) == pytest.approx((1, 1), abs=0.03)
    assert found.faults == []


def test_one_line_carries_only_the_bending_of_a_mode_that_also_twists():
    case = surface_case(TWIST | {"vertical_shape": "sine"}).varied(ports={"count": 81})
    share = share_through_ports(case.varied(ports={"kind": "nodal"}), 1)
    assert share == pytest.approx(1 / (1 + WIDTH**2 / 12), rel=1e-3)


@pytest.mark.slow
def test_two_girders_in_opensees_twist_as_the_modes_do():
    """Each node is a mass on its own spring, so every shape is a mode of the one frequency."""
    needs("openseespy")
    import openseespy.opensees as ops

    ports = {"kind": "nodal", "positions": [20.0], "offsets": [-1.0, 1.0]}
    hat = {"positions": [0.0, 20.0, LENGTH], "values": [0.0, 1.0, 0.0]}
    case = surface_case({"twist_shape": hat}, {"vertical_shape": hat}, walkers=50)
    case = case.varied(ports=ports, run={"step": 0.002})
    omega, mass = 2 * np.pi * OWN["frequency"], OWN["modal_mass"] / 2
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    ops.uniaxialMaterial("Elastic", 1, mass * omega**2, 2 * OWN["damping_ratio"] * omega * mass)
    for node, y in ((1, -1.0), (2, 1.0)):
        for tag, held in ((node, 0), (node + 10, 1)):
            ops.node(tag, 20.0, y, 0.0)
            ops.fix(tag, 1, 1, held)
        ops.mass(node, 0.0, 0.0, mass)
        ops.element("zeroLength", node, node + 10, node, "-mat", 1, "-dir", 3)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient", "-noWarnings")
    with crowdsway.OpenSeesCrowd(built(case)["crowd.fmu"], [1, 2], (0, 0, 1)) as crowd:
        found = [crowd.step(0.002) for _ in range(case.run.steps)]
    assert relative_gap(found, crowdsway.simulate(case).history.acceleration[1:]) < 0.02
