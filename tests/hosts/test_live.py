"""Live coupling from Python: on its own, in OpenSees and in Kratos."""

import re

import numpy as np
import pytest

import crowdsway
from crowdsway import CrowdswayError, InputError, LiveCrowd
from crowdsway.fmu.probe import probe_target
from fmi_host import KINDS, built
from structural_host import growth_rate
from support import NORTH, ROOT, needs, python

NODAL = NORTH.replace(ports={"kind": "nodal", "count": 3})


@pytest.mark.parametrize("kind", KINDS)
def test_a_step_that_is_rolled_back_leaves_no_trace(kind):
    fmu, lateral = built(NODAL, kind)["crowd.fmu"], [(0, 1, 0), (0.6, 0.8, 0), (1, 0, 0)]
    with LiveCrowd(fmu, lateral) as plain, LiveCrowd(fmu, lateral) as cut:
        for k in range(20):
            motion = np.full((3, 3), 0.1 * np.sin(k))
            cut.step(-motion, 0.04)
            cut.roll_back()
            loads = cut.step(motion, 0.01)
            assert (loads == plain.step(motion, 0.01)).all()
        assert loads[1] == pytest.approx(loads[1, 0] * np.array([1, 4 / 3, 0]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (((0, 2),), "not a unit vector"),
        (((0, np.nan),), "not a unit vector"),
        (([(0, 1)] * 2,), "each of the 3 ports"),
        (((0, 1), {"walker": 5}), "no 'walker'"),
        (((0, 1), {"walkers": 1.5}), "whole number"),
        (((0, 1), {"host_lag": 3}), "host_lag = 3 is outside"),
    ],
)
def test_wrong_directions_and_parameters_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        LiveCrowd(built(NODAL)["crowd.fmu"], *arguments)


def test_an_fmus_warning_reaches_the_caller():
    with LiveCrowd(built(NODAL)["crowd.fmu"], [1]) as crowd, pytest.warns(match="unit of time"):
        crowd.step(np.zeros((3, 1)), 10.0)


@pytest.mark.slow
def test_two_spans_in_kratos_match_stability(tmp_path):
    needs("KratosMultiphysics")
    output = python(ROOT / "examples" / "kratos_deck.py", tmp_path).stdout
    found, limit = map(float, re.findall(r"Critical crowd \w+ \w+: ([\d.]+)", output))
    assert found == pytest.approx(limit, rel=0.03)


X = np.arange(0, 141.0, 5)


def three_spans(ops):
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node, x in enumerate(X.tolist()):
        ops.node(node, x, 0.0)
        ops.fix(node, 1, int(x in (0, 35, 95, 140)), 0)
        ops.mass(node, 0.0, 15_000.0, 0.0)
    for node in range(X.size - 1):
        ops.element("elasticBeamColumn", node, node, node + 1, 1.0, 9e9, 1.0, 1)
    omega = np.sqrt(ops.eigen(3))
    shapes = np.array([[ops.nodeEigenvector(n, k, 2) for n in range(X.size)] for k in (1, 2, 3)])
    ops.rayleigh(0.0, 0.0, 2 * 0.007 / omega[0], 0.0)
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormUnbalance", 1e-3, 5)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return omega, shapes


def sway_with_cut_backs(ops, fmu, duration, speed=0.0, **parameters):
    """Every hundredth increment is made to fail, and is taken again in two halves."""
    shape, step, sway = three_spans(ops)[1][0], 0.01, [0.0]
    for node, value in enumerate((speed * shape / np.abs(shape).max()).tolist()):
        ops.setNodeVel(node, 2, value, "-commit")
    with crowdsway.OpenSeesCrowd(fmu, range(X.size), (0, 1), parameters) as crowd:
        for index in range(round(duration / step)):
            if index % 100 == 50 and sway[-1]:
                ops.test("NormUnbalance", 1e-300, 1)
                with pytest.raises(CrowdswayError, match="did not converge"):
                    crowd.step(step)
                ops.test("NormUnbalance", 1e-3, 5)
                crowd.step(step / 2), crowd.step(step / 2)
            else:
                crowd.step(step)
            sway.append(ops.nodeDisp(13, 2))
        assert crowd.time == pytest.approx(ops.getTime())
    return step * np.arange(len(sway)), np.array(sway)


@pytest.mark.slow
def test_three_spans_in_opensees_with_cut_backs_match_stability(tmp_path):
    needs("openseespy")
    import openseespy.opensees as ops

    omega, shapes = three_spans(ops)
    case = crowdsway.import_arrays(
        np.outer(X, [1, 0, 0]),
        shapes[:, :, None] * [0, 1, 0],
        omega / (2 * np.pi),
        modal_masses=15_000 * np.square(shapes).sum(axis=1),
        damping=0.007 * omega / omega[0],
        modes=["1", "2", "3"],
    ).case.replace(crowd={"gait_frequency": 0.9, "speed": 1.3}, ports={"kind": "nodal"})
    files = crowdsway.build(case, tmp_path, input="displacement", probe=True)
    history = sway_with_cut_backs(ops, files["probe.fmu"], probe_target(case).stage_ends[-1])
    host = crowdsway.check_host(case, history)
    limit = crowdsway.stability(
        case.with_mode(1, damping_ratio=host.damping_ratio)
    ).critical_walkers
    sizes, settings = (
        [round(k * limit) for k in (0.85, 1.15)],
        {"stability_margin": 0, "host_lag": host.host_lag},
    )
    rates = [
        growth_rate(*sway_with_cut_backs(ops, files["crowd.fmu"], 60, 0.01, walkers=n, **settings))
        for n in sizes
    ]
    assert np.interp(0, rates, sizes) == pytest.approx(limit, rel=0.03)
    with pytest.raises(InputError, match="only 2 dimensions"):
        crowdsway.OpenSeesCrowd(files["crowd.fmu"], range(X.size), (0, 0, 1))
