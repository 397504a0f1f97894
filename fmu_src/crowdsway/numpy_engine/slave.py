"""The pythonfmu adapter, which also makes up for faults in pythonfmu 0.7.0's C++ wrapper."""

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from ..arrays import Floats
from .instance import Instance, Mode, deserialize, serialize
from .model import Model, ModelError
from .variables import Variable

Result = TypeVar("Result")


def lend(*objects: object) -> None:
    """Give each object a reference for the wrapper to drop without having taken it.

    It does so to the entry module's globals on every instantiation, and to the slave, its class
    and its log queue on every exception. Left alone, either frees live objects under the host.
    """
    for item in objects:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(item))


def finalize_in_time(folder: Path) -> None:
    """Have the wrapper let go of Python at exit before its static data are destroyed.

    Left alone it does so afterwards, a second time, and so aborts a host without Python. A handler
    that is registered later runs sooner. The handle opened here keeps its code loaded until then.
    """
    for path in folder.glob("binaries/linux64/*.so") if sys.platform == "linux" else ():
        with suppress(OSError, AttributeError):
            finalize = ctypes.CDLL(str(path), os.RTLD_NOLOAD).finalizePythonInterpreter
            ctypes.CDLL(None)["__cxa_atexit"](finalize, None, None)


class Slave(Fmi2Slave):
    """A generated entry module subclasses this and fills in the class attributes."""

    token: ClassVar[str]
    seconds: ClassVar[float]
    table: ClassVar[Sequence[Variable]]
    create: ClassVar[Callable[[Floats], Model]]

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.instance = Instance(self.table, type(self).create, self.seconds)
        finalize_in_time(Path(arguments.get("resources", "")).parent)

    def _call(self, method: Callable[..., Result], *arguments: Any) -> Result:
        try:
            return method(*arguments)
        except BaseException:
            # An exception is the wrapper's only way to refuse a call; the host sees fmi2Fatal.
            lend(self, type(self), self.log_queue)
            raise

    def setup_experiment(self, start_time: float, *unused: float | None) -> None:
        self._call(self.instance.set_start_time, start_time)

    def enter_initialization_mode(self) -> None:
        self._call(self.instance.enter, Mode.INITIALIZING)

    def exit_initialization_mode(self) -> None:
        self._call(self.instance.enter, Mode.STEPPING)

    def terminate(self) -> None:
        self._call(self.instance.enter, Mode.TERMINATED)

    def do_step(self, current_time: float, step_size: float) -> bool:
        return self._call(self._step, current_time, step_size)

    def _step(self, time: float, step: float) -> bool:
        try:
            if warning := self.instance.step(time, step):
                self.log(warning, Fmi2Status.warning)
        except ModelError as error:
            self.log(str(error), Fmi2Status.error)
            return False
        return True

    def get_real(self, references: list[int]) -> list[float]:
        return self._call(self.instance.get, references)

    def get_integer(self, references: list[int]) -> list[int]:
        return [int(value) for value in self._call(self.instance.get, references, True)]

    def set_real(self, references: list[int], values: list[float]) -> None:
        self._call(self.instance.set, references, values)

    def set_integer(self, references: list[int], values: list[int]) -> None:
        self._call(self.instance.set, references, values, True)

    def _no_such_type(self, references: list[int], *values: object) -> list[object]:
        if references:
            lend(self, type(self), self.log_queue)
            raise ModelError("there is no variable of this type")
        return []

    get_boolean = set_boolean = get_string = set_string = _no_such_type

    def _get_fmu_state(self) -> Floats:
        return self._call(self.instance.snapshot)

    def _set_fmu_state(self, state: Floats) -> None:
        self._call(self.instance.restore, state)

    @classmethod
    def _fmu_state_to_bytes(cls, state: Floats) -> bytes:
        return serialize(state, cls.token)

    @classmethod
    def _fmu_state_from_bytes(cls, data: bytes) -> Floats:
        return deserialize(data, cls.token)
