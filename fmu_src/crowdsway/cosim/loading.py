"""An unpacked FMU as an instance in fmpy, with its log kept in a list."""

import threading
from ctypes import byref
from pathlib import Path
from typing import Any

from fmpy import fmi2, fmi3

from crowdsway.errors import CrowdswayError

# fmpy changes the working directory while it loads a library.
_LOADING = threading.Lock()


def loaded_fmu(folder: Path, description: Any, messages: list[str]) -> Any:
    """The caller frees it."""
    name, token = description.coSimulation.modelIdentifier, description.guid
    names = {"guid": token, "modelIdentifier": name, "unzipDirectory": str(folder)}
    with _LOADING:
        try:
            if description.fmiVersion != "2.0":
                fmu = fmi3.FMU3Slave(**names)
                fmu.instantiate(
                    loggingOn=True, logMessage=lambda *call: messages.append(call[3].decode())
                )
                return fmu
            fmu = fmi2.FMU2Slave(**names)
            fmu.callbacks = fmi2.fmi2CallbackFunctions()
            fmu.callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(
                lambda *call: messages.append(call[4].decode())
            )
            # Not fmpy's `instantiate`: pythonfmu cannot read the escapes in its resource URI.
            place = "file:///" + (folder / "resources").as_posix().lstrip("/")
            identity = name.encode(), fmi2.fmi2CoSimulation, token.encode(), place.encode()
            fmu.component = fmu.fmi2Instantiate(*identity, byref(fmu.callbacks), 0, 1)
            if not fmu.component:
                raise CrowdswayError("it gave no instance")
            return fmu
        except Exception as error:  # fmpy raises plain exceptions here.
            cause = (messages or [str(error)])[-1]
            raise CrowdswayError(f"the {name} FMU does not load here: {cause}") from error
