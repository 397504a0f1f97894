"""The native FMUs in other importers, in a C host, on other platforms and under sanitizers."""

import os
import re
import struct
import sys
import sysconfig
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import crowdsway
from crowdsway.c_engine.compiler import fmi_headers, zig_cc
from crowdsway.c_engine.platforms import PLATFORMS
from fmi_host import built, unpacked
from support import FIG3, LAWS, NORTH, busy, in_place, needs, python, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the test hosts are run on Linux")
HOSTS = Path(__file__).with_name("hosts")
LINUX, ARM, WINDOWS = PLATFORMS[:3]
# With the same options, Zig reuses the Windows runtime that it built for the FMUs.
AS_THE_ENGINE = ("-mcpu=baseline", "-O2", "-g0", "-fPIC", "-s")
STRICT = ("-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-ffp-contract=off")
SANITIZED = (
    "-O1",
    "-g",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
)


@pytest.fixture(scope="module")
def host_program(tmp_path_factory):
    @cache
    def compiled(name, fmi, platform=LINUX, sanitized=False):
        path = tmp_path_factory.mktemp("host") / f"{name}.exe"
        if sanitized:
            run(
                "gcc",
                *SANITIZED,
                f"-DFMI={fmi}",
                "-I",
                fmi_headers(),
                HOSTS / f"{name}.c",
                "-o",
                path,
                "-ldl",
            )
        else:
            files = {file.name: file.read_bytes() for file in HOSTS.glob("*.[ch]")}
            path.write_bytes(
                zig_cc(
                    ["-target", platform.target, *AS_THE_ENGINE, f"-DFMI={fmi}", f"{name}.c"],
                    path.name,
                    files,
                )
            )
            path.chmod(0o755)
        return path

    return compiled


def library(fmu, platform=LINUX):
    folder, description = unpacked(fmu)
    places = (
        folder / "binaries" / name / (fmu.stem + platform.suffix)
        for name in (platform.name, platform.fmi2_folder)
    )
    return next(place for place in places if place.exists()), description.guid


def sanitized_library(fmu):
    """Built by GCC from the sources that the FMU carries, as strict C11."""
    folder, description = unpacked(fmu)
    sources = sorted((folder / "sources").glob("*.c"))
    run(
        "gcc",
        *STRICT,
        *SANITIZED,
        "-shared",
        "-DFMI2_OVERRIDE_FUNCTION_PREFIX",
        "-DFMI3_OVERRIDE_FUNCTION_PREFIX",
        "-fPIC",
        "-I",
        fmi_headers(),
        *sources,
        "-o",
        folder / "sanitized.so",
        "-lm",
    )
    return folder / "sanitized.so", description.guid


def coupling_arguments(case, files, find, cycles=1, steps=None):
    arguments = []
    for model in ("crowd", "bridge"):
        inputs = [
            v.valueReference
            for v in unpacked(files[f"{model}.fmu"])[1].modelVariables
            if v.causality == "input"
        ]
        arguments += [*find(files[f"{model}.fmu"]), inputs[0]]
    return [*arguments, len(inputs), steps or case.run.steps, case.run.step, cycles]


def check_amplitude(walkers, amplitude):
    if walkers == 150:
        assert amplitude < 0.01
    else:
        orbit = crowdsway.theory.locked_orbit(
            crowdsway.theory.PaperSystem.from_case(FIG3), 1.097, walkers
        )
        assert amplitude == pytest.approx(orbit.deck_amplitude, rel=3e-3)


@pytest.mark.parametrize("walkers", [150, 185])
@pytest.mark.parametrize(
    ("host", "fmi"),
    [
        ("fmpy ssp", 2),
        ("ecos", 2),
        ("ecos", 3),
        ("ecos ssp", 2),
        ("ecos ssp", 3),
        ("libcosim", 2),
        ("libcosim ssp", 2),
    ],
)
def test_other_importers_find_150_quiet_and_185_locked(host, fmi, walkers):
    needs({"f": "fmpy", "e": "ecospy", "l": "libcosimpy"}[host[0]])
    folder = built(FIG3.replace(crowd={"walkers": walkers}), f"native {fmi}")["crowd.fmu"].parent
    output = python(HOSTS / "importers.py", host, folder, FIG3.run.step, FIG3.run.steps).stdout
    check_amplitude(walkers, float(re.search(r"amplitude (\S+)", output)[1]))


@pytest.mark.parametrize("walkers", [150, 185])
@pytest.mark.parametrize("fmi", [2, 3])
def test_a_c_host_without_python_finds_150_quiet_and_185_locked(host_program, fmi, walkers):
    case = FIG3.replace(crowd={"walkers": walkers})
    output = run(
        host_program("couple", fmi),
        *coupling_arguments(case, built(case, f"native {fmi}"), library),
        env={},
    ).stdout
    check_amplitude(walkers, float(output.split()[0]))


def test_the_ssp_meets_its_schema():
    from fmpy.ssp.ssd import read_ssd

    system = read_ssd(built(busy(NORTH))["system.ssp"], validate=True).system
    assert len(system.connections) == 6


def answers_everywhere(host_program, case, files, fmi, tmp_path_factory):
    quiet = os.environ | {
        "WINEDEBUG": "-all",
        "WINEPREFIX": str(tmp_path_factory.getbasetemp() / "wine"),
    }
    runners = (
        (LINUX, []),
        (LINUX, ["qemu-x86_64", "-cpu", "Nehalem"]),  # It has no fused multiply-add.
        (ARM, ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]),
        (WINDOWS, ["wine"]),
    )
    answers = set()
    for platform, runner in runners:
        arguments = coupling_arguments(
            case, files, lambda fmu, p=platform: library(fmu, p), steps=1000
        )
        answers.add(
            run(
                *runner, host_program("couple", fmi, platform), *arguments, env=quiet
            ).stdout.strip()
        )
    return answers


@pytest.mark.slow
@pytest.mark.xdist_group("cross")
@pytest.mark.parametrize("law", LAWS)
def test_windows_and_arm_give_the_same_bits_as_linux(host_program, law, tmp_path_factory):
    needs("wine", "qemu-aarch64")
    plain = LAWS[law].replace(bridge={"initial_displacement": 0.01})
    for case, fmi in ((busy(LAWS[law]), 2), (plain, 3)):
        wiring = {"host_lag": 0.6, "units": "mm-t-s"} if fmi == 2 else {}
        files = built(case, f"native {fmi}", "all", **wiring)
        answers = answers_everywhere(host_program, case, files, fmi, tmp_path_factory)
        assert len(answers) == 1
        assert float(answers.pop().split()[0]) > 0


@pytest.mark.slow
@pytest.mark.xdist_group("cross")
@pytest.mark.parametrize("motion", ["velocity", "displacement"])
def test_the_probe_gives_the_same_bits_on_windows_and_arm(host_program, motion, tmp_path_factory):
    needs("wine", "qemu-aarch64")
    files = built(NORTH, "native 2", "all", input=motion, probe=True)
    assert (
        len(
            answers_everywhere(
                host_program, NORTH, files | {"crowd.fmu": files["probe.fmu"]}, 2, tmp_path_factory
            )
        )
        == 1
    )


@pytest.mark.slow
@pytest.mark.xdist_group("cross")
@pytest.mark.parametrize("fmi", [2, 3])
def test_the_binaries_export_all_of_fmi_and_nothing_else_and_need_system_libraries_only(fmi):
    needs("objdump", "readelf")
    fmu = built(NORTH, f"native {fmi}", "all")["crowd.fmu"]
    expected = set(
        re.findall(
            rf"FMI{fmi}_Export \w+\s+(\w+);", (fmi_headers() / f"fmi{fmi}Functions.h").read_text()
        )
    )
    for platform in (LINUX, ARM):
        listing = run("readelf", "-Wd", "--dyn-syms", library(fmu, platform)[0]).stdout
        assert set(re.findall(r"(?:GLOBAL|WEAK) +\w+ +\d+ (\w+)", listing)) == expected
        assert set(re.findall(r"Shared library: \[(.*)\]", listing)) <= {"libc.so.6", "libm.so.6"}
        assert max(int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", listing)) <= 17
    listing = run("objdump", "-p", library(fmu, WINDOWS)[0]).stdout
    assert (
        set(
            re.findall(
                r"\[ *\d+\] (\w+)$", listing.split("Name Pointer] Table")[-1].split("\n\n")[0], re.M
            )
        )
        == expected
    )
    assert all(
        re.match("api-ms-win-crt|KERNEL32", name)
        for name in re.findall(r"DLL Name: (\S+)", listing)
    )
    archive = zipfile.ZipFile(fmu)
    arm = archive.read("binaries/aarch64-darwin/crowd.dylib")
    assert struct.unpack_from("<II", arm) == (0xFEEDFACF, 0x0100000C)
    if fmi == 2:
        universal = archive.read("binaries/darwin64/crowd.dylib")
        magic, count, intel, *_, cpu, _, offset, size, _ = struct.unpack_from(">12I", universal)
        assert (magic, count, intel, cpu) == (0xCAFEBABE, 2, 0x01000007, 0x0100000C)
        assert universal[offset : offset + size] == arm


@pytest.mark.slow
@pytest.mark.parametrize(("fmi", "compiler"), [(2, "gcc"), (3, "clang")])
def test_the_carried_sources_link_statically_side_by_side(tmp_path, fmi, compiler):
    needs(compiler, "nm")
    for header in fmi_headers().glob("fmi*.h"):
        # fmpy's copy of the FMI 2 header ignores the prefix that the standard's applies.
        prefixing = "#define JOIN_(a, b) a##b\n#define JOIN(a, b) JOIN_(a, b)\n"
        prefixing += "#define fmi2FullName(name) JOIN(FMI2_FUNCTION_PREFIX, name)"
        text = header.read_text().replace("#define fmi2FullName(name) name", prefixing)
        (tmp_path / header.name).write_text(text)
    for model in ("crowd", "bridge", "probe"):
        folder = unpacked(built(NORTH, f"native {fmi}", probe=True)[f"{model}.fmu"])[0]
        (own := tmp_path / model).mkdir()
        run(compiler, *STRICT, "-fPIC", "-I", tmp_path, "-c", *folder.glob("sources/*.c"), cwd=own)
        names = re.findall(r" [TDRB] (\w+)", run("nm", *own.glob("*.o")).stdout)
        assert f"{model}_fmi{fmi}DoStep" in names
        assert [name for name in names if not name.startswith(f"{model}_")] == []
    run(
        compiler,
        "-shared",
        "-Wl,-z,defs",
        *tmp_path.glob("*/*.o"),
        "-lm",
        "-o",
        tmp_path / "all.so",
    )


def test_a_python_fmu_lets_a_host_without_python_exit(host_program):
    libpython = Path(sysconfig.get_config_var("LIBDIR"), sysconfig.get_config_var("INSTSONAME"))
    if libpython.suffix == ".a" or not libpython.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs a shared libpython")
    files = built(NORTH, "python")
    settings = {"LD_PRELOAD": str(libpython), "PYTHONPATH": str(Path(np.__file__).parents[1])}
    output = run(
        host_program("couple", 2),
        *coupling_arguments(NORTH, files, library, steps=20),
        env=settings,
    ).stdout
    assert len(output.split()) == 2


def test_the_engine_has_no_global_state(tmp_path):
    needs("gcc", "nm")
    sources = sorted((unpacked(built(NORTH)["crowd.fmu"])[0] / "sources").glob("*.c"))
    run("gcc", *STRICT, "-O1", "-fno-pic", "-I", fmi_headers(), "-c", *sources, cwd=tmp_path)
    assert not re.findall(r" [bBdDC] (\w+)", run("nm", *tmp_path.glob("*.o")).stdout)


@pytest.mark.slow
@pytest.mark.parametrize(("law", "fmi"), [*((law, 2) for law in LAWS), ("foot-placement", 3)])
def test_random_calls_and_forged_states_under_asan_ubsan_and_valgrind(host_program, law, fmi):
    needs("gcc", "valgrind")
    motion = {"phase": "velocity", "equivalent-damper": "displacement"}.get(law, "acceleration")
    case = in_place(busy(LAWS[law])) if fmi == 3 else busy(LAWS[law])
    files = built(case, f"native {fmi}", input=motion, probe=True)
    calls = int(os.environ.get("FUZZ_CALLS", 60_000))
    for model in ("crowd", "bridge", "probe") if law == "foot-placement" else ("crowd",):
        fmu = files[f"{model}.fmu"]
        size = max(v.valueReference for v in unpacked(fmu)[1].modelVariables)
        output = run(
            host_program("scramble", fmi, sanitized=True), *sanitized_library(fmu), size, calls
        ).stdout
        assert min(map(int, output.split())) > calls / 100
        checked = ("valgrind", "-q", "--error-exitcode=1", "--leak-check=full")
        run(*checked, host_program("scramble", fmi), *library(fmu), size, calls // 10)


@pytest.mark.slow
@pytest.mark.parametrize("fmi", [2, 3])
def test_two_thousand_load_run_unload_cycles_leak_nothing(host_program, fmi):
    needs("gcc")
    case = busy(NORTH)
    files = built(case, f"native {fmi}")
    many = run(
        host_program("couple", fmi, sanitized=True),
        *coupling_arguments(case, files, sanitized_library, 2000, 20),
    )
    once = run(host_program("couple", fmi), *coupling_arguments(case, files, library, 1, 20))
    assert many.stdout == once.stdout


@pytest.mark.slow
def test_a_step_allocates_nothing(host_program):
    needs("valgrind")
    case = busy(NORTH)

    def allocations(steps):
        report = run(
            "valgrind",
            host_program("couple", 2),
            *coupling_arguments(case, built(case), library, 1, steps),
        ).stderr
        return re.search(r"usage: (\S+) allocs", report)[1]

    assert allocations(1) == allocations(2000)
