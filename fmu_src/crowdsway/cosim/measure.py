"""What is read off a run: its peak, and the sway over its last tenth."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.cosim.coupling import Coupling, Settings
from crowdsway.cosim.run import Chunk, chunks

ORDER_SAMPLES = 12


@dataclass(frozen=True)
class Measures:
    """Deck values are those of the point that moves most. A stopped run has no last tenth.

    `late_square` is the mean square acceleration over the last half, summed over the ports.
    `orders` holds the order parameter by the number of steps taken, wherever it was looked at.
    """

    steps: int
    peak_acceleration: float
    onset_time: float | None
    amplitude: float
    frequency: float | None
    order_parameter: float
    fallen: int
    late_square: float
    orders: dict[int, float]


def measure(
    coupling: Coupling,
    settings: Settings,
    *,
    steps: int | None = None,
    ceiling: float = math.inf,
    onset_level: float = math.inf,
    last_tenth: bool = True,
    looks: int = 0,
    watch: Callable[[Chunk], None] | None = None,
) -> Measures:
    """Run once. `watch` sees every chunk, and the order parameter gets this many even `looks`.

    `onset_time` is when the deck's acceleration first passed `onset_level`. Leaving out the
    `last_tenth`'s measures leaves little to do in Python, so threads hardly wait for each other.
    """
    step, steps = coupling.case.run.step, steps or coupling.case.run.steps
    tail_start = steps - math.ceil(steps / 10) * last_tenth
    samples = {
        tail_start + math.ceil((steps - tail_start) * k / ORDER_SAMPLES)
        for k in range(1, ORDER_SAMPLES + 1)
    }
    times = sorted({tail_start, *samples, *(steps * k // looks for k in range(looks))} - {0})
    watched = coupling.watched
    tail = _Tail(watched.count)
    peak, onset, squares = 0.0, None, 0.0
    with coupling.start(settings) as pair:
        orders = {0: pair.order_parameter()} if looks else {}
        for chunk in chunks(coupling, pair, [tail_start, steps], ceiling, times):
            peak = watched.peak(chunk.acceleration, peak)
            if onset is None and peak > onset_level:
                onset = step * (chunk.first + watched.first_above(chunk.acceleration, onset_level))
            squares += float(
                np.square(chunk.acceleration[max(0, steps // 2 - chunk.first) :]).sum()
            )
            if chunk.first > tail_start:
                tail.take(watched.of(chunk.displacement))
            if watch:
                watch(chunk)
        orders.update(zip(times, pair.orders, strict=False))
        amplitude, cycles_a_step = tail.sway()
        frequency = cycles_a_step / step if cycles_a_step else None
        last = [orders[time] for time in sorted(samples) if time in orders]
        order, late = sum(last) / max(len(last), 1), squares / (steps + 1 - steps // 2)
        return Measures(
            chunk.end - 1, peak, onset, amplitude, frequency, order, pair.fallen(), late, orders
        )


class _Tail:
    """Range and crests of each watched point. Crests, unlike zeros, survive a static offset."""

    def __init__(self, points: int) -> None:
        self.low, self.high = np.full(points, np.inf), np.full(points, -np.inf)
        self.first, self.last = self.low.copy(), self.high.copy()
        self.crests = np.zeros(points)
        self.previous, self.seen = np.zeros((0, points)), 0

    def take(self, displacement: Floats) -> None:
        self.low = np.minimum(self.low, displacement.min(axis=0))
        self.high = np.maximum(self.high, displacement.max(axis=0))
        joined = np.concatenate([self.previous, displacement])
        rise = joined[1:] - joined[:-1]
        row, point = np.nonzero((rise[:-1] > 0) & (rise[1:] <= 0))
        before, after = rise[row, point], rise[row + 1, point]
        times = self.seen - len(self.previous) + row + before / (before - after)
        np.minimum.at(self.first, point, times)
        np.maximum.at(self.last, point, times)
        self.crests += np.bincount(point, minlength=self.crests.size)
        self.previous, self.seen = joined[-2:], self.seen + len(displacement)

    def sway(self) -> tuple[float, float]:
        """Half the range of the liveliest point, and its cycles a step (0 if under one cycle)."""
        point = int(np.argmax(self.high - self.low))
        cycles, span = self.crests[point] - 1, self.last[point] - self.first[point]
        amplitude = max(0.0, float(self.high[point] - self.low[point]) / 2)
        return amplitude, float(cycles / span) if cycles > 0 else 0.0
