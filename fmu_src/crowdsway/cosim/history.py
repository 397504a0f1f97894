"""The time history of a run."""

from dataclasses import dataclass

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.variables import numbered
from crowdsway.cosim.coupling import Coupling
from crowdsway.cosim.run import Chunk
from crowdsway.files import csv_text


@dataclass(frozen=True)
class History:
    """SI units. Port arrays have shape (times, ports); a modal port is its mode's peak.

    The order parameter is sampled a few hundred times a run and interpolated between.
    """

    time: Floats
    displacement: Floats
    acceleration: Floats
    force: Floats
    stroke: Floats
    walkers: Floats
    order_parameter: Floats

    def __repr__(self) -> str:
        return f"<History: {self.force.shape[1]} port(s) at {self.time.size} times>"

    def to_csv(self) -> str:
        """One row a time, under the FMUs' variable names."""
        groups = {
            "time": self.time[:, None],
            "displacement": self.displacement,
            "acceleration": self.acceleration,
            "force": self.force,
            "damper_stroke": self.stroke,
            "walkers": self.walkers[:, None],
            "order_parameter": self.order_parameter[:, None],
        }
        header = [numbered(n, k, v.shape[1]) for n, v in groups.items() for k in range(v.shape[1])]
        return csv_text(header, (row.tolist() for row in np.hstack(list(groups.values()))))


class Recorder:
    """Keeps every row of a run, or every `stride`-th where all would pass the limit."""

    def __init__(self, coupling: Coupling, steps: int) -> None:
        self.coupling = coupling
        self.stride = 1 + steps * coupling.width // limits.HISTORY_VALUES
        self.rows: list[Floats] = []

    def take(self, chunk: Chunk) -> None:
        """Note one chunk."""
        self.rows.append(
            np.ascontiguousarray(chunk.rows[-chunk.first % self.stride :: self.stride])
        )

    def history(self, orders: dict[int, float]) -> History:
        """All that was noted, with the order parameter after some numbers of steps."""
        whole = Chunk(0, np.concatenate(self.rows), self.coupling.ports)
        steps = self.stride * np.arange(whole.end)
        return History(
            time=np.round(steps * self.coupling.case.run.step, 12),
            displacement=whole.displacement,
            acceleration=whole.acceleration,
            force=whole.force,
            stroke=whole.stroke,
            walkers=whole.rows[:, -1],
            order_parameter=np.interp(steps, list(orders), list(orders.values())),
        )
