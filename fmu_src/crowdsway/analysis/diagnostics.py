"""How far walkers are in step with each other and with the deck."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.signal import hilbert

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Engine
from crowdsway.cosim.coupling import Coupling, Settings
from crowdsway.cosim.run import chunks, couple
from crowdsway.errors import InputError, NotApplicableError

SAMPLES_A_PERIOD = 16
MOST_PERIODS = 200


@dataclass(frozen=True)
class Observation:
    """Single walkers through time. `sway` and `phase` (rad) have shape (times, walkers).

    `sway` is in m for the paper's walkers, and of size 1 for the others. `deck` (m) is the
    liveliest port's displacement.
    """

    time: Floats
    deck: Floats
    sway: Floats
    phase: Floats

    def __repr__(self) -> str:
        return f"<Observation: {self.sway.shape[1]} walkers at {self.time.size} times>"


@dataclass(frozen=True)
class Diagnostics:
    """Means over an observation. Periods are in s.

    `phase_mismatch` is the paper's ΔΦ: the mean distance between two walkers' phases, in cycles,
    so 0 in step and 0.25 at random. A slip is a whole cycle gained or lost on the deck, and a
    locked walker's phase stays within half a cycle of one lag behind the deck's.
    """

    order_parameter: float
    phase_mismatch: float
    walker_period: float
    deck_period: float | None
    period_ratio: float | None
    phase_slips: int
    locked_share: float

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return {item.name: getattr(self, item.name) for item in fields(self)}


def observe(
    case: CaseLike, *, window: float | None = None, engine: Engine = "native"
) -> Observation:
    """Run a case and watch each walker for its last `window` seconds.

    By default that is the last tenth, up to 200 periods. Walkers who fall or are absent for part
    of the window are left out, and a moving walker's place passes to the next who enters.
    """
    with couple(as_case(case).toward(), engine) as coupling:
        return watch_walkers(coupling, {}, window)


def watch_walkers(
    coupling: Coupling, settings: Settings, window: float | None = None
) -> Observation:
    """`observe` on a coupling that is already open."""
    case, period = coupling.case, _shortest_period(coupling.case)
    run = case.run
    window = window or min(run.duration / 10, MOST_PERIODS * period)
    stride = max(1, int(period / SAMPLES_A_PERIOD / run.step))
    pauses = range(run.steps, max(0, run.steps - math.ceil(window / run.step)) - 1, -stride)[::-1]
    if len(pauses) * settings.get("walkers", case.most_walkers) > limits.HISTORY_VALUES:
        raise InputError(
            f"window: more than the limit of {limits.HISTORY_VALUES} values; shorten it"
        )
    deck, phasors = [], []
    with coupling.start(settings) as pair:
        for chunk in chunks(coupling, pair, list(pauses)):
            if chunk.end - 1 in pauses:
                deck.append(chunk.displacement[-1].copy())
                phasors.append(pair.phasors())
    count = min(len(sway) for sway, _ in phasors)
    points = np.array([sway[:count] + 1j * lead[:count] for sway, lead in phasors])
    points = points[:, np.all(points != 0, axis=0)]
    ports = np.array(deck)
    liveliest = ports[:, np.argmax(np.ptp(ports, axis=0))]
    return Observation(
        np.array(pauses) * run.step, liveliest, points.real, np.unwrap(np.angle(points), axis=0)
    )


def diagnose(seen: Observation) -> Diagnostics:
    """The paper's measures of synchrony."""
    if not seen.phase.shape[1]:
        raise NotApplicableError("no walker has a gait to diagnose")
    if len(seen.time) < 2 * SAMPLES_A_PERIOD:
        raise NotApplicableError("the window is too short: it needs a few periods")
    # The analytic signal is spoilt near both ends.
    inner = slice(len(seen.time) // 10, -(len(seen.time) // 10))
    time, phase = seen.time[inner], seen.phase[inner]
    deck = np.unwrap(np.angle(hilbert(seen.deck - seen.deck.mean())))[inner]
    walker_period = 2 * math.pi / float(np.polyfit(time, phase.mean(axis=1), 1)[0])
    deck_period = 2 * math.pi / float(np.polyfit(time, deck, 1)[0]) if np.ptp(seen.deck) else None
    lag = (phase - deck[:, None]) / (2 * math.pi)
    return Diagnostics(
        order_parameter=float(np.abs(np.exp(1j * seen.phase).mean(axis=1)).mean()),
        phase_mismatch=float(
            np.mean([_mismatch(row) for row in seen.phase[:: 1 + len(seen.time) // 50]])
        ),
        walker_period=walker_period,
        deck_period=deck_period,
        period_ratio=deck_period and deck_period / walker_period,
        phase_slips=_slips(lag),
        locked_share=float(np.mean(np.ptp(lag, axis=0) < 0.5)),
    )


def _mismatch(phase: Floats) -> float:
    """The mean distance around the circle over all pairs, in cycles, without forming the pairs."""
    turns, count = np.sort(phase / (2 * math.pi) % 1), phase.size
    total = np.concatenate([[0], np.cumsum(turns)])
    index, near = np.arange(1, count + 1), np.searchsorted(turns, turns + 0.5)
    ahead = total[near] - total[index] - (near - index) * turns
    behind = (count - near) * (1 + turns) - (total[-1] - total[near])
    return max(0.0, float((ahead + behind).sum())) / max(1, count * (count - 1) // 2)


def _slips(lag: Floats) -> int:
    anchor, slips = lag[0].copy(), 0
    for row in lag:
        whole = np.trunc(row - anchor)
        anchor += whole
        slips += int(np.abs(whole).sum())
    return slips


def _shortest_period(case: Case) -> float:
    walker = case.crowd.properties
    hertz = [mode.hertz for mode in case.bridge.modes]
    if "gait_frequency" in walker:
        hertz.append(walker["gait_frequency"].bounds[1])
    elif "omega" in walker:
        hertz.append(walker["omega"].bounds[1] / (2 * math.pi))
    return 1 / max(hertz)
