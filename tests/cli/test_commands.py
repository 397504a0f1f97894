"""The command line: its outputs, and how it ends when things go wrong."""

import errno
import json
import os
import signal
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import tomli_w

import crowdsway
from crowdsway import files, limits
from crowdsway.case.storage import case_text
from fmi_host import built
from support import FIG3, NORTH, ROOT, command_line, mode, python, running

posix = pytest.mark.skipif(
    sys.platform != "linux", reason="needs Linux's signals and resource limits"
)
SHORT = ("simulate", "millennium-north", "--walkers", 50, "--duration", 5)


def test_the_main_job_on_the_north_span(cli):
    status, output, _ = cli("simulate", "millennium-north", "--plot", "run.png", "--csv", "run.csv")
    assert (status, "UNSTABLE" in output, "Peak" in output) == (0, True, False)
    assert np.genfromtxt("run.csv", delimiter=",", names=True)["walkers"][0] == 200
    status, output, _ = cli(
        "threshold", "millennium-north", "--seeds", 3, "--plot", "onset.svg", "--json"
    )
    found = json.loads(output)
    assert found["interval"][0] <= found["critical_walkers"] <= found["interval"][1]
    assert found["critical_walkers"] == pytest.approx(found["stability_limit"], rel=0.06)
    assert found["reference"]["walkers"] == 166
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("onset.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (
            (*SHORT, "--seed", 3, "--step", 0.02, "--engine", "python"),
            {"peak_acceleration", "amplitude", "frequency", "order_parameter"},
        ),
        (("simulate", "paper-fig8", "--diagnostics"), {"diagnostics"}),
        (("simulate", "millennium-north", "--walkers", 0, "--plot", "a.pdf"), {"amplitude"}),
        (
            (
                "stability",
                "millennium-north",
                "--control",
                "absolute",
                "--csv",
                "a.csv",
                "--plot",
                "a.png",
            ),
            {"critical_walkers", "mode", "curve"},
        ),
        (("build", "paper-fig3", "--out", "fmus", "--fmi", 3), {"files"}),
        (("cases",), {"cases"}),
        (("init",), {"case"}),
    ],
)
def test_json_is_one_object_and_nothing_else(cli, arguments, keys):
    status, output, errors = cli(*arguments, "--json")
    assert (status, errors) == (0, "")
    assert keys <= json.loads(output).keys()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("simulate", "millenium-north"), "did you mean 'millennium-north'?"),
        (("simulate", "none.toml"), "none.toml: cannot read"),
        ((*SHORT, "--step", "nan"), "run.step: must be a finite number"),
        ((*SHORT, "--seed", -1), "crowd.seed"),
        ((*SHORT, "--plot", "a.bmp"), ".png, .svg or .pdf"),
        ((*SHORT, "--csv", "."), "it is a folder"),
        ((*SHORT, "--model", "van-der-pol"), "crowd.omega: the value is missing"),
        (("threshold", "paper-fig3", "--seeds", 0), "seeds: must be from 1"),
        (("stability", "paper-fig8"), "cannot tell"),
        (("build", "paper-fig3", "--out", "x", "--engine", "python", "--fmi", 3), "FMI 2.0"),
        (("assess", "paper-fig3", "--out", "x"), "bridge.loaded"),
        (("assess", "millennium-north", "--out", "x", "--cores", 0), "cores: must be"),
        (("export-loads", "millennium-north", "--out", "x"), "ports.positions"),
    ],
)
def test_a_bad_command_exits_with_2_and_its_cause(cli, arguments, cause):
    status, _, errors = cli(*arguments)
    assert status == 2
    assert cause in errors


def test_an_input_is_never_overwritten(cli):
    Path("shapes.csv").write_text("x,one\n0,0\n40,1\n81,0\n")
    Path("case.toml").write_text(
        case_text(NORTH).replace('"sine"', '{ file = "shapes.csv", column = "one" }')
    )
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for arguments in (
        ("init",),
        ("simulate", "case.toml", "--csv", "./case.toml"),
        ("stability", "case.toml", "--csv", "shapes.csv"),
    ):
        status, _, errors = cli(*arguments)
        assert (status, "not be overwritten" in errors) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_disk_that_fills_up_leaves_earlier_results_whole(cli, monkeypatch):
    assert cli("build", "paper-fig3", "--out", "out")[0] == 0
    before, room = {path: path.read_bytes() for path in Path("out").iterdir()}, iter([True, True])
    built(NORTH)

    def fsync(descriptor):
        if not next(room, False):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(files, "fsync", fsync)
    status, _, errors = cli("build", "millennium-north", "--out", "out")
    assert (status, errors.strip()) == (
        2,
        f"error: {Path('out/system.ssp')}: cannot write: No space left on device",
    )
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_an_unwritable_folder_or_cache_is_named(cli, monkeypatch):
    Path("file").touch()
    status, _, errors = cli("build", "paper-fig3", "--out", "file/out")
    assert (status, "cannot write" in errors) == (2, True)
    monkeypatch.setenv("CROWDSWAY_CACHE", "file/cache")
    status, _, errors = cli("build", "paper-fig3", "--out", "out")
    assert (status, "CROWDSWAY_CACHE" in errors) == (2, True)


@pytest.mark.slow
def test_concurrent_builds_share_a_cold_cache_and_mend_a_damaged_one(tmp_path):
    environment = os.environ | {"CROWDSWAY_CACHE": str(tmp_path / "the cache é")}

    def build(number):
        python(
            ROOT / "build_fmu.py", "paper-fig3", "--out", tmp_path / str(number), env=environment
        )
        return (tmp_path / str(number) / "system.ssp").read_bytes()

    expected = built(FIG3)["system.ssp"].read_bytes()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(build, range(3))) == [expected] * 3
    for path in (tmp_path / "the cache é").rglob("*"):
        if path.is_file() and path.suffix in (".so", ".o", ".a"):
            path.write_bytes(path.read_bytes()[:100])
    assert build(3) == expected


@pytest.mark.parametrize("engine", ["native", "python"])
def test_the_same_case_builds_the_same_bytes_in_another_process(tmp_path, engine):
    python(ROOT / "build_fmu.py", "millennium-north", "--out", tmp_path, "--engine", engine)
    for name, path in built(NORTH, "native 2" if engine == "native" else engine).items():
        assert (tmp_path / name).read_bytes() == path.read_bytes()


@posix
@pytest.mark.parametrize("command", ["simulate", "threshold"])
def test_ctrl_c_stops_the_compiled_master(tmp_path, command):
    crowdsway.simulate(FIG3, duration=1)
    (tmp_path / "long.toml").write_text(
        case_text(FIG3.replace(crowd={"walkers": 500_000}, run={"duration": 1e6}))
    )
    with running(command, "long.toml", "--csv", "out.csv", cwd=tmp_path) as process:
        while "/master-" not in Path(f"/proc/{process.pid}/maps").read_text():
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert (process.returncode, errors.strip()) == (
        130,
        "Interrupted. No output was left half-written.",
    )
    assert os.listdir(tmp_path) == ["long.toml"]  # noqa: PTH208


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def zip_bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w", force_zip64=True) as part,
    ):
        for _ in range(65):
            part.write(bytes(1 << 24))


def far_cells(path):
    book = openpyxl.Workbook()
    for row in range(1, 2000):
        book.active.cell(row, 16000, 1)
    book.save(path)


def huge(path):
    with path.open("wb") as file:
        file.truncate(1 << 33)


def case_with(**tables):
    data = NORTH.to_dict()
    return lambda path: path.write_text(
        tomli_w.dumps(data | {k: data[k] | v for k, v in tables.items()})
    )


TOO_LARGE = {
    "bomb.xlsx": zip_bomb,
    "sparse.xlsx": far_cells,
    "huge.frd": huge,
    "cells.csv": lambda path: path.write_text("x,y\n" + "1," * limits.TABLE_CELLS),
    "huge.toml": huge,
    "lists.toml": lambda path: path.write_text("a = " + "[" * 100_000 + "]" * 100_000),
    "keys.toml": lambda path: path.write_text("a." * 500_000 + "a = 1"),
    "inline.toml": lambda path: path.write_text("b = { c = 1, " + "a." * 500_000 + "a = 1 }"),
    "modes.toml": case_with(bridge={"modes": [mode()] * (limits.MODES + 1)}),
    "ports.toml": case_with(ports={"kind": "nodal", "count": 10**9}),
    "walkers.toml": case_with(crowd={"walkers": 2 * 10**9}),
    "steps.toml": case_with(run={"duration": 1e29}),
    "substeps.toml": case_with(crowd={"model": "phase", "sensitivity": 1e20}),
}


@posix
@pytest.mark.parametrize("name", TOO_LARGE)
@pytest.mark.slow
def test_past_a_limit_the_refusal_comes_within_a_gigabyte_and_seconds(tmp_path, name):
    crowdsway.simulate(FIG3, duration=1)
    TOO_LARGE[name](tmp_path / name)
    command = (
        ("simulate", name) if name.endswith(".toml") else ("import-modes", name, "--out", "out")
    )
    done = command_line(*command, cwd=tmp_path, preexec_fn=capped)
    assert done.returncode == 2, done.stderr
    assert done.stderr.startswith(f"error: {name}")
    assert "limit" in done.stderr


@posix
@pytest.mark.slow
def test_an_fmu_asked_for_too_much_refuses_under_the_same_caps():
    built(NORTH)
    tests = ROOT / "tests" / "fmu" / "test_fmi.py"
    done = python(
        "-m",
        "pytest",
        tests,
        "-q",
        "-p",
        "no:cacheprovider",
        "-k",
        "billion or 1e30",
        preexec_fn=capped,
    )
    assert "6 passed" in done.stdout


def test_help_loads_no_heavy_library():
    loaded = python("-X", "importtime", "-m", "crowdsway", "--help").stderr
    assert "typer" in loaded
    assert not [
        name for name in ("numpy", "scipy", "pydantic", "matplotlib", "fmpy") if name in loaded
    ]
