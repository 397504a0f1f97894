"""The FMUs as a host meets them."""

import ctypes
import hashlib
import locale
import os
import struct
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from hypothesis import given
from hypothesis import strategies as st

import crowdsway
from fmi_host import KINDS, Host, built, unpacked
from support import FIG3, FIG8, LAWS, NORTH, busy, in_place, python

every_kind = pytest.mark.parametrize("kind", KINDS)
BUSY = busy(NORTH)


def drive(host, steps, step=0.05):
    """Outputs under a varying input on the first port."""
    source, sink = (
        ("acceleration", "force") if "seed" in host.variables else ("force", "acceleration")
    )
    suffix = "" if source in host.variables else "_1"
    return [
        host.step(step, **{source + suffix: 0.1 * np.sin(3 * host.time)})[sink + suffix]
        for _ in range(steps)
    ]


@every_kind
@pytest.mark.parametrize("case", [FIG3, NORTH, BUSY], ids=["loaded", "plain", "busy"])
def test_fmpy_finds_nothing_wrong_and_every_real_has_a_unit(kind, case):
    for model in ("crowd", "bridge"):
        path = built(case, kind)[f"{model}.fmu"]
        assert validate_fmu(str(path)) == []
        reals = [v for v in unpacked(path)[1].modelVariables if not v.type.startswith("Int")]
        assert all(v.unit and v.description for v in reals)
        assert case.name.encode() in zipfile.ZipFile(path).read("documentation/index.html").replace(
            b"&#39;", b"'"
        )


@every_kind
def test_only_the_bridges_acceleration_depends_on_an_input(kind):
    def needs(model):
        outputs = unpacked(built(NORTH, kind)[f"{model}.fmu"])[1].outputs
        return {
            o.variable.name: names
            for o in outputs
            if (names := [v.name for v in o.dependencies if v.causality == "input"])
        }

    assert (needs("crowd"), needs("bridge")) == ({}, {"acceleration": ["force"]})


def test_all_kinds_have_the_same_variables():
    def table(kind):
        variables = unpacked(built(BUSY, kind)["crowd.fmu"])[1].modelVariables
        return [
            (v.name, v.valueReference, v.causality, v.start, v.unit)
            for v in variables
            if v.name != "time"
        ]

    assert table("native 2") == table("native 3") == table("python")


@every_kind
@pytest.mark.parametrize("model", ["crowd", "bridge"])
@pytest.mark.parametrize("case", [BUSY, in_place(BUSY)], ids=["moving", "in place"])
def test_rollback_serialization_and_reset_are_exact(kind, model, case):
    with Host(case, kind, model).start() as host, Host(case, kind, model) as other:
        opening = drive(host, 15)
        handle, data, time = host.call("getFMUstate"), host.serialized(), host.time
        expected = drive(host, 200)
        host.call("setFMUstate", handle)
        other.restore(data)
        host.time = other.time = time
        assert drive(host, 200) == drive(other, 200) == expected
        host.fmu.reset()
        assert drive(host.start(), 15) == opening


@every_kind
def test_a_state_handle_can_be_reused_on_every_step(kind):
    with Host(NORTH, kind).start() as host, Host(NORTH, kind).start() as plain:
        handle = host.call("getFMUstate")
        for _ in range(50):
            host.save_again(handle)
            host.fmu.doStep(host.time, 0.3)
            host.call("setFMUstate", handle)
            assert drive(host, 1) == drive(plain, 1)


@every_kind
def test_outputs_follow_parameters_set_during_initialization(kind):
    with Host(NORTH, kind).enter() as host, Host(NORTH, kind).start(seed=5, mass=140.0) as plain:
        first = host["force"]
        assert host.set(mass=140.0)["force"] == pytest.approx(2 * first)
        host.set(seed=5).fmu.exitInitializationMode()
        assert drive(host, 5) == drive(plain, 5)


@every_kind
def test_get_after_set_without_a_step(kind):
    with Host(NORTH, kind, "bridge").start() as bridge:
        for force in (113000.0, -226000.0):
            assert (bridge.set(force=force)["force"], bridge["displacement"]) == (force, 0)
            assert bridge["acceleration"] == pytest.approx(force / 113000)


@every_kind
def test_fixed_parameters_may_be_written_again_unchanged(kind):
    with Host(NORTH, kind).start() as host, Host(NORTH, kind).start() as plain:
        assert drive(host, 5) == drive(plain, 5)
        assert drive(host.set(mass=70.0, seed=1, walkers=200), 5) == drive(plain, 5)


@every_kind
def test_rounded_communication_points_and_overshooting_the_stop_time(kind):
    with Host(NORTH, kind).enter(stop=9.95) as host, Host(NORTH, kind).start() as plain:
        host.fmu.exitInitializationMode()
        time = np.float32(0)
        for _ in range(100):
            host.fmu.doStep(float(time), 0.1)
            plain.step(0.1)
            time += np.float32(0.1)
        assert host["force"] == plain["force"]


@every_kind
def test_a_jump_across_a_tiny_step_is_not_extrapolated(kind):
    with Host(NORTH, kind, "bridge").start() as bridge:
        bridge.step(0.01, force=0.0).step(1e-9, force=0.0).step(0.01, force=1000.0)
        assert abs(bridge["acceleration"]) < 3 * 1000 / 113000


@every_kind
def test_one_instance_from_threads_in_turn_and_many_instances_at_once(kind):
    with Host(NORTH, kind).start() as plain:
        expected = drive(plain, 200)
    hosts = [Host(NORTH, kind).start() for _ in range(9)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda host: drive(host, 200), hosts[1:])) == [expected] * 8
    for index in range(4):
        with ThreadPoolExecutor(1) as fresh_thread:
            assert fresh_thread.submit(drive, hosts[0], 50).result() == expected[50 * index :][:50]
    for host in hosts:
        host.fmu.freeInstance()


@every_kind
def test_two_different_builds_in_one_process_keep_their_own_code(kind):
    with Host(FIG3, kind).start() as one, Host(FIG8, kind).start() as other:
        for host, case in ((one, FIG3), (other, FIG8)):
            assert host["force"] == pytest.approx(
                crowdsway.simulate(case, duration=1).history.force[0, 0]
            )


@pytest.mark.parametrize("location", [b"file:/x", b"file:////x", b"", None])
def test_any_resource_location_and_no_callbacks(location):
    with Host(NORTH) as host:
        guid, library = host.fmu.guid.encode(), host.fmu.dll
        component = library.fmi2Instantiate(
            b"name", fmi2.fmi2CoSimulation, guid, location, None, 0, 0
        )
        assert library.fmi2DoStep(component, 0.0, 0.1, 1) == fmi2.fmi2Error
        assert (
            library.fmi2EnterInitializationMode(component)
            == library.fmi2ExitInitializationMode(component)
            == 0
        )
        library.fmi2FreeInstance(component)
        assert not library.fmi2Instantiate(
            b"name", fmi2.fmi2CoSimulation, b"{other}", location, None, 0, 0
        )
        assert not library.fmi2Instantiate(
            b"name", fmi2.fmi2ModelExchange, guid, location, None, 0, 0
        )


@every_kind
def test_a_decimal_comma_locale_changes_nothing(kind):
    with Host(NORTH, kind).start() as host:
        expected = drive(host, 20)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the de_DE.UTF-8 locale")
    try:
        with Host(NORTH, kind).start() as host:
            assert drive(host, 20) == expected
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")


def foreign_state(kind):
    with Host(FIG3, kind).start() as other:
        return other.serialized()


BAD_CALLS = {
    "NaN input": lambda host, kind: host.set(acceleration=np.nan),
    "infinite input": lambda host, kind: host.set(acceleration=np.inf),
    "unknown reference": lambda host, kind: host.call("getReal", [4_000_000]),
    "wrong type": lambda host, kind: host.call("setReal", [2], [5.0]),
    "absent type": lambda host, kind: host.call("setBoolean", [2], [True]),
    "one bad value of two": lambda host, kind: host.call("setInteger", [2, 1], [7, 2]),
    "an output": lambda host, kind: host.set(force=1.0),
    "a fixed parameter": lambda host, kind: host.set(mass=71.0),
    "negative walkers": lambda host, kind: host.set(walkers=-1),
    "two billion walkers": lambda host, kind: host.set(walkers=2_000_000_000),
    "a step of 1e30": lambda host, kind: host.fmu.doStep(host.time, 1e30),
    "a step of zero": lambda host, kind: host.fmu.doStep(host.time, 0.0),
    "a NaN step": lambda host, kind: host.fmu.doStep(host.time, np.nan),
    "a step from elsewhere": lambda host, kind: host.fmu.doStep(host.time + 1, 0.01),
    "initializing again": lambda host, kind: host.fmu.enterInitializationMode(),
    "a truncated state": lambda host, kind: host.restore(host.serialized()[:-16]),
    "a damaged state": lambda host, kind: host.restore(
        host.serialized()[:200] + b"x" + host.serialized()[201:]
    ),
    "a foreign state": lambda host, kind: host.restore(foreign_state(kind)),
}


@every_kind
@pytest.mark.parametrize("call", BAD_CALLS)
def test_a_bad_call_is_refused_and_logged_and_changes_nothing(kind, call):
    with Host(NORTH, kind).start() as host, Host(NORTH, kind).start() as plain:
        assert drive(host, 5) == drive(plain, 5)
        before = host.serialized()
        with pytest.raises(FMICallException) as refusal:
            BAD_CALLS[call](host, kind)
        assert kind == "python" or refusal.value.status == fmi2.fmi2Error
        assert host.log
        assert host.serialized() == before
        assert drive(host, 5) == drive(plain, 5)


@every_kind
def test_calls_out_of_order_are_refused(kind):
    with Host(FIG8, kind) as host:
        for early in (
            lambda: host.fmu.doStep(0, 0.1),
            host.fmu.exitInitializationMode,
            host.fmu.terminate,
            lambda: host["force"],
        ):
            with pytest.raises(FMICallException):
                early()
        with pytest.raises(FMICallException):
            host.start(p=0.5)
        assert "p must exceed a" in host.log[-1]
        host.set(p=2.0).fmu.exitInitializationMode()
        host.step(0.1).fmu.terminate()
        assert np.isfinite(host["force"])
        with pytest.raises(FMICallException):
            host.step(0.1)


@every_kind
@pytest.mark.parametrize("law", LAWS)
def test_no_value_comes_back_non_finite_with_status_ok(kind, law):
    with Host(LAWS[law], kind).start() as host:
        for size in (1e100, -1e308, 1e308, 1e308):
            for call in (
                lambda s=size: host.step(0.01, acceleration=s)["force"],
                lambda: host["force"],
                lambda: host["order_parameter"],
            ):
                try:
                    assert np.isfinite(call())
                except FMICallException:
                    assert host.log


def test_fmi3_stays_silent_when_logging_is_off():
    with Host(NORTH, "native 3") as host:
        host.fmu.dll.fmi3SetDebugLogging(host.fmu.component, False, 0, None)
        with pytest.raises(FMICallException):
            host.fmu.doStep(0, 0.1)
        assert host.log == []


def test_a_state_handle_of_another_instance_is_refused():
    with Host(NORTH).start() as one, Host(NORTH).start() as other, pytest.raises(FMICallException):
        other.call("setFMUstate", one.call("getFMUstate"))


@given(st.data())
@pytest.mark.parametrize("model", ["crowd", "bridge"])
def test_a_forged_python_state_is_refused_or_harmless(model, data):
    with Host(BUSY, "python", model).start() as host:
        drive(host, 2)
        numbers = np.frombuffer(host.serialized()[:-32]).tolist()
        for _ in range(data.draw(st.integers(1, 3))):
            numbers[data.draw(st.integers(0, len(numbers) - 1))] = data.draw(st.floats())
        body = struct.pack(f"{len(numbers)}d", *numbers)[
            : data.draw(st.none() | st.integers(0, 900).map(lambda n: 8 * n))
        ]
        try:
            host.restore(body + hashlib.sha256(host.fmu.guid.encode() + body).digest())
            assert np.isfinite(drive(host, 3)).all()
        except FMICallException:
            assert host.log
        assert "Error(" not in "".join(host.log).replace("ModelError(", "")


def test_a_python_fmu_needs_neither_this_package_nor_pythonfmu_installed():
    script = """if True:
        import sys, fmpy
        for name in ("crowdsway", "scipy", "pydantic"):
            sys.modules[name] = None
        for _ in range(30):
            force = fmpy.simulate_fmu(sys.argv[1], stop_time=0.1)["force"]
        print(force[0], sys.modules["pythonfmu"].__file__)
    """
    force, origin = python("-c", script, built(NORTH, "python")["crowd.fmu"]).stdout.split(
        maxsplit=1
    )
    assert float(force) == pytest.approx(crowdsway.simulate(NORTH, duration=1).history.force[0, 0])
    assert "resources" in origin


def test_the_status_queries_of_fmi2():
    with Host(NORTH).start().step(0.25) as host:
        time, value = ctypes.c_double(), ctypes.c_int()
        assert (
            host.fmu.dll.fmi2GetRealStatus(
                host.fmu.component, fmi2.fmi2LastSuccessfulTime, ctypes.byref(time)
            )
            == 0
        )
        assert time.value == 0.25
        assert (
            host.fmu.dll.fmi2GetStatus(
                host.fmu.component, fmi2.fmi2DoStepStatus, ctypes.byref(value)
            )
            == fmi2.fmi2Discard
        )
