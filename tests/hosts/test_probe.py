"""The probe measures a host, and with its advice the host finds the case's critical crowd."""

import json
import os
from itertools import product

import numpy as np
import pytest

import crowdsway
from crowdsway import InputError
from crowdsway.fmu.probe import probe_target
from fmi_host import Host
from structural_host import MOTIONS, STYLES, growth_rate, run
from support import ONE_PACE, mode, with_modes

CROWDING = 50
USUAL = "in turn, Newmark"


def deck(hertz):
    """With no margin the footfalls force nothing, and a large crowd has little noise."""
    control = "absolute" if hertz < 0.7 else "relative"
    case = with_modes(ONE_PACE, mode(hertz, CROWDING * 113_000.0, shape="uniform"))
    return case.replace(crowd={"stability_margin": 0.0, "speed": 0.0, "control": control})


def probed(case, style=USUAL, step=0.02, kind="native 2", wiring=None, **faults):
    with Host(case, kind, "probe", **wiring or {}) as host:
        time, sway = run(host, case, style, step, probe_target(case).stage_ends[-1], **faults)
    return time, sway[:, probe_target(case).mode - 1]


def critical_crowd(case, style, step, motion, host_lag):
    limit, rates = crowdsway.stability(case).critical_walkers, []
    sizes = [round(share * limit) for share in (0.95, 1.05)]
    with Host(case, input=motion) as host:
        for size in sizes:
            time, sway = run(
                host, case, style, step, 45, start=0.01, walkers=size, host_lag=host_lag
            )
            rates.append(growth_rate(time, sway[:, 0]))
    return float(np.polyval(np.polyfit(rates, sizes, 1), 0)) / limit - 1


def combinations():
    """Every style and, in turn, each deck, input and step; or all of them with EVERY_HOST=1."""
    decks, steps = (0.6, 0.8, 1.03), (0.02, 0.01)
    if os.environ.get("EVERY_HOST"):
        return list(product(STYLES, decks, MOTIONS, steps))
    return [
        pytest.param(
            style,
            decks[(k + j) % 3],
            motion,
            steps[(k + j) % 2],
            marks=[pytest.mark.slow] * (j > 0 or k % 2),
        )
        for k, style in enumerate(STYLES)
        for j, motion in enumerate(np.roll(MOTIONS, k // 2).tolist())
    ]


@pytest.mark.parametrize(("style", "hertz", "motion", "step"), combinations())
def test_with_the_probes_advice_any_host_finds_the_critical_crowd(style, hertz, motion, step):
    case = deck(hertz)
    found = crowdsway.check_host(case, probed(case, style, step, wiring={"input": motion}))
    error = critical_crowd(case, style, step, motion, found.host_lag)
    print(f"\n{style}|{hertz}|{motion}|{step}|{found.host_lag:.3f}|{found.gain:.4f}|{error:+.4f}")
    assert found.faults == []
    assert found.host_lag == pytest.approx(STYLES[style][3], abs=0.1)
    assert abs(error) < {0.01: 0.01, 0.02: 0.03}[step]


def test_the_probe_foretells_the_error_of_a_host_left_alone():
    case, style = deck(0.8), "side by side, held"
    found = crowdsway.check_host(case, probed(case, style))
    foretold = found.critical_walkers / found.case_critical_walkers - 1
    assert foretold < -0.05
    assert critical_crowd(case, style, 0.02, "acceleration", 0) == pytest.approx(foretold, abs=0.01)


@pytest.mark.parametrize(
    ("planted", "named", "measured"),
    [
        ({"scales": (1000, 1, 1)}, "length (millimetres and metres) is", {"gain": 1000}),
        ({"scales": (1, 1000, 1)}, "force (kilonewtons", {"gain": 1000}),
        ({"scales": (1, 0.001, 1)}, "force (kilonewtons", {"gain": 0.001}),
        ({"scales": (39.37, 4.448, 1)}, "inches and pounds", {"gain": 175.1}),
        ({"scales": (1, -1, 1)}, "sign is flipped", {"gain": -1}),
        ({"scales": (-1000, 1, 1)}, "sign is flipped", {"gain": -1000}),
        ({"scales": (0, 1, 1)}, "does not follow the deck", {}),
        ({"gamma": 0.6, "step": 0.01}, "numerical damping", {"damping_ratio": 0.01074}),
        ({"filter_hz": 10, "step": 0.01}, "filter", {"host_lag": 2.19}),
        ({"step": 0.05}, "too long", {}),
    ],
)
def test_a_planted_fault_is_named(planted, named, measured):
    found = crowdsway.check_host(deck(1.03), probed(deck(1.03), **planted))
    assert named in " ".join(found.faults)
    assert {key: getattr(found, key) for key in measured} == pytest.approx(measured, rel=0.02)


def test_a_history_that_cannot_be_measured_is_refused_with_the_cause():
    case = deck(1.03)
    time, sway = probed(case)
    in_milliseconds = probed(case, scales=(1e-6, 1, 1000))
    for history, cause in (
        (in_milliseconds, "wrong unit of time"),
        ((1000 * in_milliseconds[0], in_milliseconds[1]), "wrong unit of time"),
        ((time[:2000], sway[:2000]), "too short"),
        ((time[::15], sway[::15]), "too long"),
        ((time, 0 * sway), "never moves"),
        (probed(case, start=0.01), "not at rest"),
        ((2 * time, sway), "does not sway freely|moves from the start"),
    ):
        with pytest.raises(InputError, match=cause):
            crowdsway.check_host(case, history)


def test_a_table_with_few_digits_an_offset_and_a_static_stage(cli, tmp_path):
    case = deck(1.03)
    time, sway = probed(case, "side by side, held")
    time, sway = np.append(time, time[-1] + time[1:301]), np.append(np.zeros(300), sway)
    rows = [
        f"{t + 1:.2f};{1000 * y + 31:.5f}".replace(".", ",")
        for t, y in zip(time, sway, strict=True)
    ]
    (tmp_path / "u.csv").write_text("\n".join(["Time [s];U2 [mm]", *rows]), "utf-16")
    crowdsway.save_case(case, tmp_path / "case.toml")
    found = json.loads(cli("check-host", "case.toml", "u.csv", "--json")[1])
    assert found["host_lag"] == pytest.approx(0.5, abs=0.03)
    assert [found[key] for key in ("gain", "frequency", "damping_ratio")] == pytest.approx(
        [1, 1.03, 0.0075], rel=0.015
    )
    assert "host_lag to 0.5" in cli("check-host", "case.toml", "u.csv")[1]


def test_only_a_host_that_can_be_used_as_it_ran_passes_strictly(cli, tmp_path):
    case, statuses = deck(0.8), []
    crowdsway.save_case(case, tmp_path / "case.toml")
    for keys in ({"wiring": {"host_lag": 0.5}}, {}, {"scales": (1, -1, 1)}):
        rows = np.transpose(probed(case, "side by side, held", **keys))
        np.savetxt("u.csv", rows, delimiter=",", header="time,displacement", comments="")
        statuses.append(cli("check-host", "case.toml", "u.csv", "--strict")[0])
    assert statuses == [0, 1, 1]


def test_noise_that_hides_the_lag_is_named():
    time, sway = probed(deck(1.03))
    noise = 2e-4 * np.random.default_rng(1).standard_normal(sway.size)
    quiet = np.where(time > 3, noise, 0)
    assert "noisy" in " ".join(crowdsway.check_host(deck(1.03), (time, sway + quiet)).faults)


@pytest.mark.parametrize(
    ("kind", "units", "scales"),
    [("native 3", "mm-kg-ms", (1e-3, 1e3, 1e3)), ("python", "in-lbf-s", (1 / 0.0254, 4.44822, 1))],
)
def test_close_modes_with_a_damper_in_other_units_and_a_lag_already_set(kind, units, scales):
    damper = {"position": 20.0, "mass": 800.0, "frequency": 0.95, "damping_ratio": 0.06}
    case = with_modes(ONE_PACE, mode(0.95), mode(1.0, shape={"half_waves": 2}), dampers=[damper])
    wiring = {"units": units, "host_lag": 0.25}
    found = crowdsway.check_host(
        case, probed(case, "side by side, Newmark", 0.02, kind, wiring, scales=scales)
    )
    assert (found.host_lag, found.gain) == pytest.approx((0.75, 1), abs=0.04)


def test_too_few_nodal_ports_are_named():
    case = ONE_PACE.replace(ports={"kind": "nodal", "count": 5})
    history = probed(ONE_PACE)  # The probe moves the mode alike through either kind of port.
    found = crowdsway.check_host(case, history)
    assert ["ports are too few" in fault for fault in found.faults] == [True]
    assert found.critical_walkers / found.case_critical_walkers == pytest.approx(1.11, abs=0.02)


def test_a_damper_that_is_not_the_cases_is_not_taken_for_a_lag():
    damper = {"position": 40.5, "mass": 2000.0, "frequency": 1.0, "damping_ratio": 0.04}
    case, heavier = (
        ONE_PACE.replace(bridge={"dampers": [damper | {"mass": m}]}) for m in (2000.0, 2100.0)
    )
    with Host(case, model="probe") as host:
        runs = [
            run(host, own, USUAL, 0.01, probe_target(case).stage_ends[-1])
            for own in (case, heavier)
        ]
    right, wrong = (crowdsway.check_host(case, (time, sway[:, 0])).faults for time, sway in runs)
    assert (right, "Check your model's dampers" in " ".join(wrong)) == ([], True)


def test_the_probe_feels_the_deck_only_where_the_crowd_does():
    modes = mode(), mode(2.0, shape={"half_waves": 2})
    case = with_modes(ONE_PACE, *modes).replace(crowd={"stretch": [0, 27]}, ports={"count": 25})
    nodal = probe_target(case.replace(ports={"kind": "nodal"}))
    assert not nodal.pattern[9:].any()
    assert nodal.residues == pytest.approx(probe_target(case).residues, rel=0.02)
    assert crowdsway.check_host(case, probed(case, "in turn, held")).host_lag == pytest.approx(
        -0.5, abs=0.03
    )


def test_a_vertical_crowd_has_the_same_probe():
    case = crowdsway.load_case("podgorica")
    own = case.toward()
    with Host(case, model="probe", input="displacement") as host:
        end = probe_target(own).stage_ends[-1]
        time, sway = run(host, own, "side by side, held", 0.005, end)
    found = crowdsway.check_host(case, (time, sway[:, 0]))
    assert (found.host_lag, found.gain) == pytest.approx((0.5, 1), abs=0.03)
    assert found.faults == []
