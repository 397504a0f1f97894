"""The compiled master: the C engine's two models stepped without FMI and without Python."""

import ctypes
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.c_engine.master import LANES, c_plan, instruction_set_code, master_library
from crowdsway.case.schema import Case
from crowdsway.cosim.coupling import Coupling, Pair, Settings
from crowdsway.numpy_engine.model import ModelError
from crowdsway.numpy_engine.variables import start_values
from crowdsway.walkers.plan import FALLEN, WALKERS_PRESENT


class CompiledCoupling(Coupling):
    """`kernel` names an instruction set, or `scalar`; by default it is the widest available."""

    work_a_chunk = 20_000_000

    def __init__(
        self, case: Case, kernel: str | None = None, felt: Sequence[int] | None = None
    ) -> None:
        super().__init__(case, felt)
        self.library = master_library(scalar=kernel == "scalar")
        self.isa = instruction_set_code(kernel)
        self.plans = c_plan(self.crowd.plan), c_plan(self.bridge.plan)
        self.defaults = start_values(self.crowd.variables), start_values(self.bridge.variables)

    @contextmanager
    def start(self, settings: Settings) -> Iterator[Pair]:
        values = [default.copy() for default in self.defaults]
        arguments: list[object] = []
        for component, plan, own in zip(self.parts, self.plans, values, strict=True):
            for variable, value in self.changes(component, settings):
                own[variable.reference] = value
            arguments += [ctypes.byref(plan), own.ctypes.data]
        pair = _CompiledPair(self, values[0])
        try:
            pair.check(self.library.master_start(pair.master, *arguments, self.isa))
            yield pair
        finally:
            self.library.master_free(pair.master)


class _CompiledPair(Pair):
    def __init__(self, coupling: CompiledCoupling, crowd_values: Floats) -> None:
        super().__init__()
        self.coupling, self.library, self.crowd_values = coupling, coupling.library, crowd_values
        self.master = (ctypes.c_void_p * 2)()

    def check(self, error: bytes | None) -> None:
        if error:
            raise ModelError(f"{self.coupling.case.source}: {error.decode()}")

    def row(self) -> Floats:
        row = np.empty(self.coupling.width)
        self.library.master_record(self.master, row.ctypes.data)
        return row

    def advance(self, steps: int, ceiling: float, looks: Sequence[int] = ()) -> Floats:
        rows, taken = np.empty((steps, self.coupling.width)), ctypes.c_size_t(steps)
        orders = (ctypes.c_double * (len(looks) + 1))(*looks)
        step = self.coupling.case.run.step
        self.check(
            self.library.master_advance(
                self.master, ctypes.byref(taken), step, ceiling, rows.ctypes.data, orders
            )
        )
        self.orders += orders[: bisect_right(looks, taken.value)]
        return rows[: taken.value]

    def order_parameter(self) -> float:
        return self.library.master_order_parameter(self.master)

    def fallen(self) -> int:
        return int(self.crowd_values[FALLEN])

    def phasors(self) -> tuple[Floats, Floats]:
        count = int(self.crowd_values[WALKERS_PRESENT])
        sway, lead = np.empty((2, count + LANES))
        self.library.master_phasors(self.master, sway.ctypes.data, lead.ctypes.data)
        return sway[:count], lead[:count]
