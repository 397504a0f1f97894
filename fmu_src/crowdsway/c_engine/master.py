"""The compiled master's library, bound through ctypes, which releases the GIL for each call."""

import ctypes
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np

from crowdsway.bridge.plan import BridgePlan
from crowdsway.c_engine.compiler import SCALAR, shared_library
from crowdsway.c_engine.platforms import host_platform
from crowdsway.c_engine.sources import MASTER_UNITS
from crowdsway.errors import InputError
from crowdsway.walkers.plan import CrowdPlan

INSTRUCTION_SETS = ("baseline", "avx2", "avx512")
LANES = 16

_POINTER, _SIZE, _TEXT = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "best_isa": (ctypes.c_int, []),
    "start": (_TEXT, [*[_POINTER] * 5, ctypes.c_int]),
    "record": (None, [_POINTER] * 2),
    "advance": (_TEXT, [_POINTER, _POINTER, ctypes.c_double, ctypes.c_double, _POINTER, _POINTER]),
    "order_parameter": (ctypes.c_double, [_POINTER]),
    "phasors": (None, [_POINTER] * 3),
    "free": (None, [_POINTER]),
}


class _List(ctypes.Structure):
    _fields_ = (("at", _POINTER), ("size", _SIZE))


@cache
def master_library(scalar: bool = False) -> ctypes.CDLL:
    """The library for this machine, compiled on first use. The scalar one is for comparison."""
    path = shared_library("master", MASTER_UNITS, host_platform(), flags=SCALAR if scalar else ())
    library = ctypes.CDLL(str(path))
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, f"master_{name}")
        function.restype, function.argtypes = result, arguments
    return library


def available_instruction_sets() -> tuple[str, ...]:
    """The kernels that this processor can run, narrowest first."""
    return INSTRUCTION_SETS[: 1 + master_library().master_best_isa()]


def instruction_set_code(kernel: str | None) -> int:
    """The C engine's number for a kernel; None picks the widest."""
    available = available_instruction_sets()
    if kernel not in (None, "scalar", *available):
        raise InputError(f"kernel: this processor runs {', '.join(available)}; got {kernel!r}")
    return available.index(kernel) if kernel in available else len(available) - 1


def c_plan(plan: CrowdPlan | BridgePlan) -> ctypes.Structure:
    """A plan as the C struct of the same name. It keeps its lists alive."""
    kind: Any = type(plan)
    structure = _structure(kind)()
    structure.arrays = []
    for field in fields(plan):
        value = getattr(plan, field.name)
        if isinstance(value, tuple):
            array = np.array(value, np.int32 if field.type == tuple[int, ...] else np.float64)
            structure.arrays.append(array)
            value = _List(array.ctypes.data, array.size)
        setattr(structure, field.name, value)
    return structure


@cache
def _structure(plan: Any) -> Any:
    scalars: dict[Any, Any] = {int: ctypes.c_int32, float: ctypes.c_double}
    members = [(field.name, scalars.get(field.type, _List)) for field in fields(plan)]
    return type(plan.__name__, (ctypes.Structure,), {"_fields_": members})
