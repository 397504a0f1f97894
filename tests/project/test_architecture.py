"""The shape of the package."""

import ast
import inspect
import sys
from graphlib import TopologicalSorter

import pytest

import crowdsway
from crowdsway.fmu.python_fmu import CARRIED
from support import ROOT

PACKAGE = ROOT / "fmu_src" / "crowdsway"
LAYERS = [
    {"errors", "limits", "arrays", "digests", "version"},
    {"choices", "files", "parallel", "templates"},
    {"numpy_engine", "helper_process"},
    {"walkers", "bridge", "helpers"},
    {"tables", "guides"},
    {"case"},
    {"importing", "results", "structure"},
    {"theory"},
    {"c_engine"},
    {"fmu"},
    {"cosim"},
    {"analysis"},
    {"checks", "hosts"},
    {"verdict"},
    {"study", "remedy"},
    {"report"},
    {"workflows", "paper_figures"},
    {"api"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def imports(path):
    """Every dotted name that a file imports, and whether it does so relatively."""
    package = ["crowdsway", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from (([*base, alias.name], bool(node.level)) for alias in node.names)


def test_imports_run_one_way():
    upward = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for (top, *rest), _ in imports(path):
            target = rest[0] if rest and rest[0] in RANK else "__init__"
            if top == "crowdsway" and target != own and RANK[target] >= RANK[own]:
                upward.append(f"{path.name} imports {target}")
    assert upward == []


def test_no_files_import_each_other_in_a_circle():
    def name(path):
        return ".".join(["crowdsway", *path.relative_to(PACKAGE).with_suffix("").parts])

    paths = {name(path): path for path in PACKAGE.rglob("*.py") if path.stem != "__init__"}
    needs = {
        own: {".".join(parts[:k]) for parts, _ in imports(path) for k in (-1, None)} & paths.keys()
        for own, path in paths.items()
    }
    assert "crowdsway.case.slips" in needs["crowdsway.case.schema"]
    assert len(list(TopologicalSorter(needs).static_order())) == len(paths)


def test_what_travels_in_a_python_fmu_needs_only_numpy_and_pythonfmu():
    paths = [path for pattern in CARRIED for path in PACKAGE.glob(pattern)]
    outside = {name[0] for path in paths for name, relative in imports(path) if not relative}
    assert outside - sys.stdlib_module_names == {"numpy", "pythonfmu"}


def test_no_module_that_only_unix_has_is_imported():
    used = {name[0] for path in PACKAGE.rglob("*.py") for name, _ in imports(path)}
    assert not used & {"fcntl", "grp", "posix", "pty", "pwd", "resource", "termios"}


@pytest.mark.parametrize("module", [crowdsway, crowdsway.theory], ids=["crowdsway", "theory"])
def test_the_public_api_is_documented_and_typed(module):
    for name in module.__all__:
        item = getattr(module, name)
        assert item.__doc__, name
        if inspect.isfunction(item):
            assert set(item.__annotations__) == {*inspect.signature(item).parameters, "return"}
    assert not hasattr(module, "no_such_name")
