"""The fmpy harness: both FMUs built, unpacked and stepped through FMI 2.0, as any host would."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from crowdsway.arrays import Floats
from crowdsway.case.components import AnyComponent
from crowdsway.case.schema import Case
from crowdsway.choices import Engine, Input
from crowdsway.cosim.coupling import Coupling, Pair, Settings
from crowdsway.cosim.loading import loaded_fmu
from crowdsway.errors import NotApplicableError
from crowdsway.fmu.build import build
from crowdsway.numpy_engine.instance import Instance, deserialize
from crowdsway.numpy_engine.model import ModelError
from crowdsway.walkers.crowd import CrowdModel
from crowdsway.walkers.plan import FALLEN, ORDER_PARAMETER, WALKERS_PRESENT


class FmuCoupling(Coupling):
    """Runs the FMUs that `build` writes for an engine."""

    work_a_chunk = 300_000

    def __init__(self, case: Case, engine: Engine, input: Input = "acceleration") -> None:
        super().__init__(case, input=input)
        self.engine = engine
        self.folder = tempfile.TemporaryDirectory(prefix="crowdsway-", ignore_cleanup_errors=True)
        files = build(case, self.folder.name, engine=engine, input=input)
        self.unpacked = {
            name: fmpy.extract(files[f"{name}.fmu"], Path(self.folder.name) / name)
            for name in ("crowd", "bridge")
        }
        self.descriptions = {
            name: fmpy.read_model_description(folder) for name, folder in self.unpacked.items()
        }

    def close(self) -> None:
        self.folder.cleanup()

    @contextmanager
    def start(self, settings: Settings) -> Iterator[Pair]:
        messages: list[str] = []
        with ExitStack() as stack:
            try:
                crowd, bridge = (
                    self._instantiate(part, settings, messages, stack) for part in self.parts
                )
                pair = _FmuPair(self, crowd, bridge)
                pair.exchange()
                crowd.exitInitializationMode()
                bridge.exitInitializationMode()
                yield pair
            except FMICallException as error:
                raise ModelError(f"{self.case.source}: {(messages or [str(error)])[-1]}") from error

    def _instantiate(
        self, component: AnyComponent, settings: Settings, messages: list[str], stack: ExitStack
    ) -> Any:
        name = component.name
        fmu = loaded_fmu(Path(self.unpacked[name]), self.descriptions[name], messages)
        stack.callback(fmu.freeInstance)
        fmu.setupExperiment(startTime=0.0)
        for variable, value in self.changes(component, settings):
            if variable.integer:
                fmu.setInteger([variable.reference], [int(value)])
            else:
                fmu.setReal([variable.reference], [value])
        fmu.enterInitializationMode()
        return fmu


class _Reals:
    """Some real variables of one FMU, read into and written from a slice of the row."""

    def __init__(self, fmu: Any, references: Sequence[int], values: Floats) -> None:
        keys = (fmi2.fmi2ValueReference * len(references))(*references)
        arguments = fmu.component, keys, len(references), np.ctypeslib.as_ctypes(values)
        self.get = partial(fmu.fmi2GetReal, *arguments)
        self.set = partial(fmu.fmi2SetReal, *arguments)


class _FmuPair(Pair):
    def __init__(self, coupling: FmuCoupling, crowd: Any, bridge: Any) -> None:
        super().__init__()
        self.coupling, self.crowd, self.bridge, self.steps = coupling, crowd, bridge, 0
        ports, plan = coupling.ports, coupling.bridge.plan
        at_crowd = (coupling.crowd.plan.first_input + np.arange(2 * ports).reshape(2, -1)).tolist()
        at_bridge = (plan.first_input + np.arange(4 * ports).reshape(4, -1)).tolist()
        strokes = range(plan.first_damper + 3, plan.first_dashpot, 4)
        self.latest = np.zeros(coupling.width)
        self.acceleration = self.latest[ports : 2 * ports]
        kind = coupling.crowd.plan.input
        sent = np.zeros(ports) if kind else self.acceleration
        self.crowd_in = _Reals(crowd, at_crowd[0], sent)
        self.other_motion = _Reals(bridge, at_bridge[1 + kind], sent) if kind else None
        self.crowd_out = _Reals(crowd, at_crowd[1], self.latest[2 * ports : 3 * ports])
        self.bridge_in = _Reals(bridge, at_bridge[0], self.latest[2 * ports : 3 * ports])
        self.bridge_out = _Reals(bridge, at_bridge[3] + at_bridge[1], self.latest[: 2 * ports])
        self.strokes = _Reals(bridge, strokes, self.latest[3 * ports : -1]) if strokes else None

    def exchange(self) -> None:
        self.crowd_out.get()
        self.bridge_in.set()
        self.bridge_out.get()
        if self.other_motion:
            self.other_motion.get()
        self.crowd_in.set()
        if self.strokes:
            self.strokes.get()
        if not self.steps or self.coupling.case.crowd.schedule:
            self.latest[-1] = self.crowd.getInteger([WALKERS_PRESENT])[0]

    def row(self) -> Floats:
        return self.latest.copy()

    def advance(self, steps: int, ceiling: float, looks: Sequence[int] = ()) -> Floats:
        looked_at = set(looks)
        step, rows = self.coupling.case.run.step, np.empty((steps, self.coupling.width))
        for index in range(steps):
            self.bridge.doStep(self.steps * step, step)
            self.crowd.doStep(self.steps * step, step)
            self.steps += 1
            self.exchange()
            rows[index] = self.latest
            if index + 1 in looked_at:
                self.orders.append(self.order_parameter())
            if ceiling < np.inf and np.abs(self.acceleration).max() > ceiling:
                return rows[: index + 1]
        return rows

    def order_parameter(self) -> float:
        return self.crowd.getReal([ORDER_PARAMETER])[0]

    def fallen(self) -> int:
        return self.crowd.getInteger([FALLEN])[0]

    def phasors(self) -> tuple[Floats, Floats]:
        """Single walkers are no FMU variables, so they are read from the serialized state."""
        coupling = self.coupling
        if coupling.engine != "python":
            raise NotApplicableError("single native walkers are seen through the compiled master")
        handle = self.crowd.getFMUstate()
        token = coupling.descriptions["crowd"].guid
        snapshot = deserialize(self.crowd.serializeFMUstate(handle), token)
        self.crowd.freeFMUstate(handle)
        plan, gait = coupling.crowd.plan, coupling.case.crowd.gait
        copy = Instance(coupling.crowd.variables, lambda values: CrowdModel(plan, gait, values))
        copy.restore(snapshot)
        assert isinstance(copy.model, CrowdModel)
        return copy.model.phasors()
