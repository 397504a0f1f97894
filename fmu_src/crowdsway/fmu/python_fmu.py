"""A pythonfmu FMU: pythonfmu's binaries and base class around a copy of the NumPy engine.

pythonfmu's own builder edits `sys.path` and stamps the time, so the archive is put together here.
"""

import importlib.metadata
import inspect
from pathlib import Path

from crowdsway.case.components import AnyComponent
from crowdsway.errors import InputError
from crowdsway.fmu.archive import Files, zip_bytes
from crowdsway.fmu.description import model_description, token_of
from crowdsway.fmu.documentation import documentation_files
from crowdsway.walkers.custom import GaitLaw

CARRIED = (
    "arrays.py",
    "errors.py",
    "limits.py",
    "numpy_engine/*.py",
    "walkers/*.py",
    "bridge/*.py",
)

_ENTRY = '''"""Generated from the case."""
from functools import partial

from {package}.bridge.model import BridgeModel
from {package}.bridge.plan import BridgePlan
from {package}.numpy_engine.slave import Slave, lend
from {package}.numpy_engine.variables import Variable
from {package}.walkers import GAITS
from {package}.walkers.crowd import CrowdModel
from {package}.walkers.custom import CustomGait
from {package}.walkers.plan import CrowdPlan
from {package}.walkers.probe import ProbeModel, ProbePlan
{law_import}
lend(globals())


class Exported(Slave):
    token = {token!r}
    seconds = {seconds!r}
    table = {variables!r}
    create = staticmethod(partial({model}))
'''


def python_fmu(component: AnyComponent, law: type[GaitLaw] | None = None) -> bytes:
    """The archive. `law` replaces the case's gait law, and its whole file travels along."""
    root = Path(__file__).parents[1]
    modules = {"__init__.py": b""} | {
        path.relative_to(root).as_posix(): path.read_bytes()
        for pattern in CARRIED
        for path in sorted(root.glob(pattern))
    }
    if law:
        modules["law.py"] = _source_of(law)
    token = token_of(component, law.__name__ if law else "", *modules.values())
    # FMUs in one process share `sys.modules`, so each build has names of its own.
    package = "crowdsway_" + token.strip("{}").replace("-", "")
    gait = f"CustomGait({law.__name__}())" if law else f"GAITS[{component.case.crowd.model!r}]"
    plan = repr(component.plan)
    entry = _ENTRY.format(
        package=package,
        law_import=f"from {package}.law import {law.__name__}\n" if law else "",
        token=token,
        variables=component.variables,
        seconds=component.wiring.system.time.size,
        model=f"{component.name.title()}Model, {plan}" + f", {gait}" * (component.name == "crowd"),
    )
    files: Files = {f"resources/{package}/{name}": source for name, source in modules.items()}
    files |= {
        f"resources/{package}_slave.py": entry,
        "resources/slavemodule.txt": f"{package}_slave",
        "modelDescription.xml": model_description(component, 2, token),
    }
    files |= documentation_files(component, python=True, law=law.__name__ if law else None)
    return zip_bytes(files | _pythonfmu_files(component.name))


def _source_of(law: type[GaitLaw]) -> bytes:
    try:
        if law.__qualname__ != law.__name__:
            raise TypeError("it is nested")
        return Path(inspect.getfile(law)).read_bytes()
    except (OSError, TypeError) as error:
        raise InputError(f"{law.__name__}: must be a top-level class in a file: {error}") from None


def _pythonfmu_files(model: str) -> Files:
    # Not by import: after a Python FMU has run here, that would find the copy inside it.
    files: Files = {}
    for file in importlib.metadata.files("pythonfmu") or []:
        if file.suffix == ".py" and file.parent.as_posix() == "pythonfmu":
            files[f"resources/{file.as_posix()}"] = file.read_binary()
        elif file.suffix in (".so", ".dll", ".dylib"):
            files[f"binaries/{file.parent.name}/{model}{file.suffix}"] = file.read_binary()
        elif file.name.startswith("LICENSE"):
            files["documentation/licenses/pythonfmu.txt"] = file.read_binary()
    return files
