"""One interface to an FMU of either FMI version in fmpy, by variable name."""

import atexit
import ctypes
import shutil
import tempfile
from functools import cache
from pathlib import Path

import fmpy
from fmpy import fmi2, fmi3

import crowdsway
from crowdsway.study.runs import case_json

KINDS = {"native 2": ("native", 2), "native 3": ("native", 3), "python": ("python", 2)}
_FOLDER = Path(tempfile.mkdtemp(prefix="crowdsway-tests-"))
atexit.register(shutil.rmtree, _FOLDER, ignore_errors=True)
_BUILT = {}


def built(case, kind="native 2", platforms="host", **wiring):
    """The case's files, built once for all tests."""
    key = case_json(case), kind, platforms, *sorted(wiring.items())
    if key not in _BUILT:
        engine, fmi = KINDS[kind]
        _BUILT[key] = crowdsway.build(
            case, _FOLDER / str(len(_BUILT)), engine=engine, fmi=fmi, platforms=platforms, **wiring
        )
    return _BUILT[key]


@cache
def unpacked(path):
    return Path(fmpy.extract(path, path.with_suffix(""))), fmpy.read_model_description(path)


class Host:
    def __init__(self, case, kind="native 2", model="crowd", **wiring):
        wiring |= {"probe": True} if model == "probe" else {}
        folder, description = unpacked(built(case, kind, **wiring)[f"{model}.fmu"])
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.three, self.log, self.time = kind == "native 3", [], 0.0
        names = {"guid": description.guid, "modelIdentifier": model, "unzipDirectory": str(folder)}
        if self.three:
            self.fmu = fmi3.FMU3Slave(**names)
            self.fmu.instantiate(
                loggingOn=True, logMessage=lambda *call: self.log.append(call[3].decode())
            )
        else:
            callbacks = fmi2.fmi2CallbackFunctions()
            callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(
                lambda *call: self.log.append(call[4].decode())
            )
            self.fmu = fmi2.FMU2Slave(**names)
            self.fmu.instantiate(callbacks=callbacks, loggingOn=True)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.fmu.freeInstance()

    def call(self, name, *arguments):
        """Call a function by its FMI 2 name."""
        if self.three:
            name = (
                name.replace("Real", "Float64")
                .replace("Integer", "Int32")
                .replace("FMUstate", "FMUState")
            )
            name = name.replace("deSerialize", "deserialize")
        return getattr(self.fmu, name)(*arguments)

    def _access(self, verb, name, *value):
        variable = self.variables[name]
        kind = "Integer" if variable.type.startswith("Int") else "Real"
        return self.call(verb + kind, [variable.valueReference], *value)

    def __getitem__(self, name):
        return self._access("get", name)[0]

    def set(self, **values):
        for name, value in values.items():
            self._access("set", name, [value])
        return self

    def enter(self, stop=None):
        self.time = 0.0
        if self.three:
            self.fmu.enterInitializationMode(startTime=0.0, stopTime=stop)
        else:
            self.fmu.setupExperiment(startTime=0.0, stopTime=stop)
            self.fmu.enterInitializationMode()
        return self

    def start(self, **values):
        self.set(**values).enter().fmu.exitInitializationMode()
        return self

    def step(self, step, **inputs):
        self.set(**inputs).fmu.doStep(self.time, step)
        self.time += step
        return self

    def serialized(self):
        handle = self.call("getFMUstate")
        data = self.call("serializeFMUstate", handle)
        self.call("freeFMUstate", handle)
        return data

    def restore(self, data):
        handle = self.call("deSerializeFMUstate", data)
        try:
            self.call("setFMUstate", handle)
        finally:
            self.call("freeFMUstate", handle)

    def save_again(self, handle):
        """Take a state into a handle that already holds one."""
        take = self.fmu.fmi3GetFMUState if self.three else self.fmu.fmi2GetFMUstate
        take(self.fmu.component, ctypes.byref(handle))
