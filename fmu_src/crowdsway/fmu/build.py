"""Building a case's FMUs."""

import warnings
from pathlib import Path
from typing import Literal

from crowdsway.arrays import plain
from crowdsway.c_engine.platforms import PLATFORMS, host_platform
from crowdsway.case.components import AnyComponent, bridge_component, crowd_component
from crowdsway.case.omissions import omissions
from crowdsway.case.schema import Case
from crowdsway.case.slips import CaseWarning
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.case.wiring import Wiring
from crowdsway.choices import Engine, Input, Platforms, Units, check_choice
from crowdsway.errors import InputError
from crowdsway.files import csv_text, write_files
from crowdsway.fmu.documentation import port_table
from crowdsway.fmu.native_fmu import native_fmu
from crowdsway.fmu.probe import probe_component
from crowdsway.fmu.python_fmu import python_fmu
from crowdsway.fmu.ssp import system_package
from crowdsway.parallel import Progress, no_progress, part_of
from crowdsway.walkers.custom import CustomGait, GaitLaw


def build(
    case: CaseLike,
    out: str | Path,
    *,
    engine: Engine = "native",
    fmi: int = 2,
    platforms: Platforms = "host",
    input: Input = "acceleration",
    units: Units = "si",
    host_lag: float = 0.0,
    probe: bool = False,
    progress: Progress = no_progress,
) -> dict[str, Path]:
    """Write `crowd.fmu` and `ports.csv`, and `bridge.fmu` and `system.ssp` if there are modes.

    `input` is the deck's motion that the crowd takes. `units` are those of inputs, outputs and
    time in all the FMUs; parameters stay in SI. `host_lag` is that parameter's start value, in
    steps. With `probe`, `probe.fmu` is written too, for `check_host`.

    Returns the files by name. The same case gives the same bytes. The crowd acts in one direction:
    a `CaseWarning` says what mass to add to the model in the others, if that matters, and which
    dampers `bridge.fmu` leaves out.

    >>> build("millennium-north", "fmus", input="displacement", units="mm-t-s")  # doctest: +SKIP
    """
    given, fmi = as_case(case), plain(fmi)
    case = given.toward()
    wiring = Wiring(input, units, plain(host_lag))
    check_choice("engine", engine, Engine)
    check_choice("fmi", fmi, Literal[2, 3])
    check_choice("platforms", platforms, Platforms)
    if engine == "python" and (fmi, platforms) != (2, "host"):
        raise InputError("engine: Python FMUs are FMI 2.0, for the platforms that pythonfmu ships")
    for message in omissions(given):
        warnings.warn(message, CaseWarning, stacklevel=2)
    components: list[AnyComponent] = [crowd_component(case, wiring=wiring)]
    components += [bridge_component(case, wiring=wiring)] if case.bridge.modes else []
    components += [probe_component(case, wiring)] if probe else []
    fmus: dict[str, bytes] = {}
    for index, component in enumerate(components):
        if engine == "python":
            fmus[component.name] = python_fmu(component)
        else:
            targets = PLATFORMS if platforms == "all" else [host_platform()]
            share = part_of(progress, index / len(components), (index + 1) / len(components))
            fmus[component.name] = native_fmu(component, fmi, targets, share)
    files = {f"{name}.fmu": content for name, content in fmus.items()}
    if case.bridge.modes:
        fmus.pop("probe", None)
        files["system.ssp"] = system_package(components[:2], fmus, ssp=fmi - 1)
        if fmi == 3:  # Some importers take FMI 3, yet only in SSP 1.0.
            files["system-ssp1.ssp"] = system_package(components[:2], fmus, ssp=1)
    return _write(case, Path(out), files, input)


def export_gait(law: type[GaitLaw], case: CaseLike, out: str | Path) -> dict[str, Path]:
    """Write a Python `crowd.fmu` in which `law` replaces the case's gait law.

    The case gives the ports, the count, the mass and the movement. Returns the files by name.
    """
    case = as_case(case).toward("lateral")
    names = set(getattr(law, "properties", ()))
    if not {"omega", "sway"} <= names or not callable(getattr(law, "f", None)):
        raise InputError(f"{law.__name__}: needs a method f and the properties omega and sway")
    # The case's own law must not lend its values to properties of the same name.
    plain = case.with_gait("equivalent-damper", damping=None)
    component = crowd_component(plain, CustomGait(law()))
    taken = [variable.name for variable in component.variables]
    if clashes := [name for name in taken if taken.count(name) > 1 or name in ("x", "v")]:
        raise InputError(f"{law.__name__}: the property name {clashes[0]!r} is taken")
    return _write(case, Path(out), {"crowd.fmu": python_fmu(component, law)})


def _write(
    case: Case, folder: Path, files: dict[str, bytes], input: Input = "acceleration"
) -> dict[str, Path]:
    contents = files | {"ports.csv": csv_text(*port_table(case, input)).encode()}
    write_files({folder / name: content for name, content in contents.items()}, case.inputs)
    return {name: folder / name for name in contents}
