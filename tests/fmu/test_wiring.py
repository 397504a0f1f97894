"""The kinds of input, the host's units and lag, the warning, and what the standards ask for."""

import zipfile

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from hypothesis import given, settings
from hypothesis import strategies as st

import crowdsway
from fmi_host import KINDS, Host, built, unpacked
from structural_host import MOTIONS
from support import NORTH, ROOT, mode, relative_gap, with_modes

every_kind = pytest.mark.parametrize("kind", KINDS)
EVEN = with_modes(NORTH, mode(shape="uniform"))
DASHPOT = EVEN.with_gait("equivalent-damper").replace(crowd={"walkers": 1})


def wave(motion, time, hertz=1.0, acceleration=0.1):
    omega, order = 2 * np.pi * hertz, MOTIONS.index(motion)
    return (acceleration * (1j * omega) ** (order - 2) * np.exp(1j * omega * time)).real


def forces(host, motion, steps, values):
    return np.array(
        [host.step(h, **{motion: x})["force"] for h, x in zip(steps, values, strict=True)]
    )


@pytest.mark.parametrize("motion", MOTIONS)
@settings(max_examples=12)
@given(lag=st.floats(-1, 2), timing=st.integers(0, 3), hertz=st.floats(0.5, 1.3))
def test_host_lag_leads_the_force_by_that_many_steps(motion, lag, timing, hertz):
    step, time = 0.01, 0.01 * np.arange(300)
    belongs_to = time + step * [0, 1, 0.5, 0][timing]
    with Host(DASHPOT, input=motion).start(host_lag=lag, input_timing=timing) as host:
        found = forces(host, motion, [step] * 300, wave(motion, belongs_to, hertz))
    expected = 300 * wave("velocity", time + (1 + lag) * step, hertz)
    assert np.ptp((found - expected)[10:]) < 0.015 * np.ptp(expected)


@pytest.mark.parametrize("motion", MOTIONS)
def test_a_lag_of_one_step_is_one_step_however_uneven_the_steps(motion):
    steps = np.random.default_rng(1).uniform(0.002, 0.018, 3000)
    ends, phases = np.cumsum(steps), []
    for lag in (0, 1):
        with Host(DASHPOT, input=motion).start(host_lag=lag) as host:
            found = forces(host, motion, steps, wave(motion, ends - steps))
        phases.append(np.angle(np.exp(-2j * np.pi * ends) @ (found * steps * np.hanning(3000))))
    assert np.diff(phases) / (2 * np.pi) == pytest.approx(steps @ steps / steps.sum(), rel=0.1)


@pytest.mark.parametrize("model", ["crowd", "probe"])
@pytest.mark.parametrize("motion", MOTIONS)
def test_both_engines_agree_on_uneven_steps_and_roll_back(model, motion):
    steps = np.random.default_rng(1).choice([0.02, 0.013, 0.001], 400, p=[0.6, 0.3, 0.1])
    values, found = wave(motion, np.cumsum(steps) - steps), []
    for kind in ("native 2", "python"):
        with Host(EVEN, kind, model, input=motion).start(host_lag=0.7, input_timing=0) as host:
            forces(host, motion, steps[:200], values[:200])
            state, time = host.serialized(), host.time
            found.append(forces(host, motion, steps[200:], values[200:]))
            host.restore(state)
            host.time = time
            assert (forces(host, motion, steps[200:], values[200:]) == found[-1]).all()
    assert relative_gap(*found) < 1e-8


def response(motion, extra, case=EVEN):
    """The force that a deck's sway, with `extra` added, draws from the crowd."""
    time = 0.01 * np.arange(1500)
    with Host(case, input=motion).start(stability_margin=0.0) as host:
        return forces(host, motion, [0.01] * 1500, wave(motion, time, 1.03, 0.02) + extra(time))[
            500:
        ]


def test_with_displacement_neither_an_offset_nor_ringing_matters():
    def change(motion, extra):
        return relative_gap(response(motion, extra), response(motion, lambda time: 0))

    assert change("displacement", lambda time: 0.3) < 1e-8
    assert change("displacement", lambda time: wave("displacement", time, 101)) < 0.005
    assert change("acceleration", lambda time: wave("acceleration", time, 101)) > 1


@pytest.mark.parametrize(
    ("kind", "units"),
    [
        ("native 2", "mm-kg-ms"),
        ("native 2", "mm-t-s"),
        ("native 3", "in-lbf-s"),
        ("python", "mm-kg-ms"),
    ],
)
def test_other_units_are_declared_truly_and_change_no_physics(kind, units):
    for model, source, sink, size in (
        ("crowd", "acceleration", "force", 0.1),
        ("bridge", "force", "displacement", 500.0),
    ):
        path = built(EVEN, kind, units=units)[f"{model}.fmu"]
        assert validate_fmu(str(path)) == []
        description = unpacked(path)[1]
        factors = {unit.name: float(unit.baseUnit.factor) for unit in description.unitDefinitions}
        scale = {v.name: factors[v.unit] for v in description.modelVariables if v.unit}
        seconds = scale.get("time", 1.0)
        assert float(description.defaultExperiment.stepSize) * seconds == pytest.approx(
            EVEN.run.step
        )
        assert scale["force"] == pytest.approx(
            {"mm-t-s": 1, "mm-kg-ms": 1000, "in-lbf-s": 4.448222}[units]
        )
        with (
            Host(EVEN, kind, model, units=units).start() as own,
            Host(EVEN, kind, model).start() as si,
        ):
            for value in size * np.sin(0.06 * np.arange(100)):
                own.step(0.01 / seconds, **{source: value / scale[source]})
                assert own[sink] * scale[sink] == pytest.approx(
                    si.step(0.01, **{source: value})[sink]
                )
            assert own.log == []


@every_kind
@pytest.mark.parametrize(
    ("step", "acceleration", "cause"),
    [(10.0, 0.0, "too long"), (1e-5, 0.0, "far shorter"), (0.01, 50.0, "unit of length")],
)
def test_implausible_steps_and_inputs_draw_one_warning(kind, step, acceleration, cause):
    with Host(DASHPOT, kind).start() as host:
        forces(host, "acceleration", [0.01] * 5 + [step] * 120, [0.0] * 5 + [acceleration] * 120)
        assert [cause in message for message in host.log] == [True]


@every_kind
def test_a_repeated_step_is_refused_however_late(kind):
    with Host(NORTH, kind) as host:
        if host.three:
            host.fmu.enterInitializationMode(startTime=2e4)
        else:
            host.fmu.setupExperiment(startTime=2e4)
            host.fmu.enterInitializationMode()
        host.fmu.exitInitializationMode()
        host.fmu.doStep(2e4, 0.01)
        for step in (0.01, 0.005, 0.1):
            with pytest.raises(FMICallException):
                host.fmu.doStep(2e4, step)
        host.fmu.doStep(float(np.float32(2e4 + 0.01)), 0.01)


@every_kind
def test_every_fmu_has_our_licence_and_a_python_one_says_what_it_needs(kind):
    for model in ("crowd", "bridge", "probe"):
        path = built(EVEN, kind, probe=True)[f"{model}.fmu"]
        archive = zipfile.ZipFile(path)
        assert validate_fmu(str(path)) == []
        assert (ROOT / "LICENSE").read_bytes() in archive.read("documentation/licenses/license.txt")
        assert (
            (b"Python 3.11" in archive.read("documentation/index.html"))
            == ("documentation/externalDependencies.txt" in archive.namelist())
            == (kind == "python")
        )


def test_an_fmi_3_system_is_ssp_2_and_its_force_depends_on_the_walkers():
    files = built(NORTH, "native 3")
    system = zipfile.ZipFile(files["system.ssp"]).read("SystemStructure.ssd")
    assert (b'version="2.0"' in system, b"ssc:Float64" in system) == (True, True)
    force = next(o for o in unpacked(files["crowd.fmu"])[1].outputs if o.variable.name == "force")
    assert [variable.name for variable in force.dependencies] == ["walkers"]


@pytest.mark.slow
def test_validate_finds_the_same_threshold_with_each_input():
    found = [crowdsway.validate(input=motion, seeds=1).critical_walkers for motion in MOTIONS]
    assert np.ptp(found) <= 3
