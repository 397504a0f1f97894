"""The crowd model: deck acceleration in, summed contact force out."""

from bisect import bisect_right

import numpy as np

from .. import limits
from ..arrays import Floats
from ..numpy_engine.model import Model, ModelError, count_substeps
from ..numpy_engine.variables import INPUT_TIMING, WALKERS
from .deck_motion import DeckMotion
from .gait import Deck, Gait
from .plan import FALLEN, ORDER_PARAMETER, SUBSTEP_ANGLE, WALKERS_PRESENT, CrowdPlan
from .population import Population, crowding_factor
from .ports import Ports

_COUNT, _ELAPSED = range(2)


class CrowdModel(Model):
    """The force depends on the walkers' state only, so the crowd has no direct feedthrough."""

    def __init__(self, plan: CrowdPlan, gait: Gait, values: Floats) -> None:
        self.plan, self.gait, self.values = plan, gait, values
        self.input, self.force = values[plan.first_input : plan.host_lag].reshape(2, -1)
        self.population = Population(plan, gait, values)
        rate = gait.rate(self.population.least, self.population.most)
        self.longest_substep = values[SUBSTEP_ANGLE] / max(rate, 1.0)
        self.ports = Ports(plan)
        self.motion, self.peaks = DeckMotion(plan.input, self.input), np.array(plan.peaks)
        self.velocity = self.motion.velocity
        self.counters = np.zeros(2)
        self._hold(np.zeros((len(self.population.columns), 0)))
        values[FALLEN] = 0
        due = self._entries_due()
        self._resize(plan.schedule_walkers[due - 1] if due else int(values[WALKERS]))

    def step(self, step: float) -> None:
        substeps = count_substeps(step, self.longest_substep)
        h = step / substeps
        timing, lag = int(self.values[INPUT_TIMING]), self.values[self.plan.host_lag]
        with np.errstate(all="ignore"):
            start, jerk = self.motion.line(timing, lag, self.input, step)
            for index in range(substeps):
                self._substep(Deck(start + jerk * (index * h), jerk, self.velocity), h)
                before = self._entries_due()
                self.counters[_ELAPSED] += h
                if (due := self._entries_due()) > before:
                    self._resize(self.plan.schedule_walkers[due - 1])
        if not np.isfinite(self.force).all():
            raise ModelError("the force is no longer finite: the motion has grown without bound")

    def doubt(self, step: float) -> str | None:
        return self.motion.doubt(self.input, self.peaks, step, self.plan.longest_step)

    def changed(self, reference: int) -> None:
        if reference == WALKERS:
            self._resize(int(self.values[WALKERS]))

    def refresh(self, reference: int) -> None:
        if reference == ORDER_PARAMETER:
            self.values[reference] = self._order_parameter()

    def state(self) -> list[Floats]:
        return [self.counters, *self.motion.state(), self.table]

    def prepare_for(self, state: Floats) -> None:
        if not state.size or not 0 <= state[_COUNT] <= min(limits.WALKERS, state.size):
            raise ModelError("the state has the wrong size")
        self._hold(np.zeros((len(self.population.columns), int(state[_COUNT]))))

    def restore(self, state: Floats) -> None:
        super().restore(state)
        self._hold(self.table)

    def phasors(self) -> tuple[Floats, Floats]:
        """Each walker's phasor; zero for the fallen."""
        sway, lead = self.gait.phasor(self.walkers)
        return sway * self.walkers["upright"], lead * self.walkers["upright"]

    def _hold(self, table: Floats) -> None:
        self.table = table
        self.walkers = dict(zip(self.population.columns, table, strict=True))
        self.counters[_COUNT] = self.values[WALKERS_PRESENT] = table.shape[1]
        self.ports.locate(self.walkers["position"], self.walkers["width_share"])

    def _entries_due(self) -> int:
        return bisect_right(self.plan.schedule_times, self.counters[_ELAPSED] * (1 + 1e-9))

    def _resize(self, count: int) -> None:
        self.population.repace(self.table, self.table.shape[1], count)
        newcomers = self.population.draw(count, np.arange(self.table.shape[1], count))
        self._hold(np.hstack([self.table[:, :count], newcomers]))
        still = np.zeros(self.plan.ports)
        with np.errstate(all="ignore"):
            self._substep(Deck(still, still, self.velocity), 0.0)

    def _substep(self, deck: Deck, h: float) -> None:
        if h and self.population.most["speed"]:
            self._move(h)
        force = self.gait.advance(self.walkers, Deck(*map(self.ports.spread, deck)), h)
        self.velocity[:] = deck.velocity_after(h)
        fallen, upright = self.gait.fallen(self.walkers), self.walkers["upright"]
        if fallen is not None and (fallen.any() or self.values[FALLEN]):
            self.values[FALLEN] += upright[fallen].sum()
            upright[fallen] = 0
            for column in (force, *(self.walkers[name] for name in self.gait.state)):
                column[upright == 0] = 0
        self.force[:] = self.ports.collect(force)

    def _move(self, h: float) -> None:
        """Walk along the deck. For each who leaves, a stranger enters at the other end."""
        plan, position = self.plan, self.walkers["position"]
        pace = crowding_factor(position.size / plan.crowded_area) if plan.crowded_area else 1.0
        position += self.walkers["speed"] * (pace * h)
        first, last = plan.stations[0], plan.stations[-1]
        gone = np.flatnonzero((position < first) | (position > last))
        if gone.size:
            entry = first + (position[gone] - first) % (last - first)
            generation = self.walkers["generation"][gone].astype(np.int64) + 1
            self.table[:, gone] = self.population.draw(position.size, gone, generation)
            position[gone] = entry
        self.ports.locate(position, self.walkers["width_share"])

    def _order_parameter(self) -> float:
        """`|Σ N e^{iθ}| / Σ |N|` for the mode most in step, with N = 1 for nodal ports."""
        sway, lead = self.phasors()
        size = np.hypot(sway, lead)
        present = (size > 0).astype(np.float64)
        size[size == 0] = 1
        if self.plan.nodal:
            parts = [part.sum(keepdims=True) for part in (sway / size, lead / size, present)]
        else:
            parts = [self.ports.collect(sway / size), self.ports.collect(lead / size)]
            parts.append(self.ports.collect_sizes(present))
        return float(np.max(np.hypot(parts[0], parts[1]) / np.where(parts[2] > 0, parts[2], 1)))
