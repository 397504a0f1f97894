"""One run, taken in chunks so that its memory does not grow with its length."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crowdsway.arrays import Floats
from crowdsway.case.deck import normalised
from crowdsway.case.schema import Case
from crowdsway.choices import Engine, Input, check_choice
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.coupling import Coupling, Pair
from crowdsway.cosim.scheme import NOISE, as_run
from crowdsway.parallel import stop_if_cancelled

MOST_VALUES_A_CHUNK = 65_536


def couple(
    case: Case,
    engine: Engine = "native",
    through_fmpy: bool = False,
    input: Input = "acceleration",
    walkers: int | None = None,
    forced: bool = True,
) -> Coupling:
    """Make a case ready to run, with its shapes scaled so that port motion is deck motion.

    The coupling's `case` has the step that is taken, for crowds up to `walkers` or the case's own.
    It may be longer if only free sway is wanted, and not that `forced` by the footfalls.

    The Python engine always runs as FMUs in fmpy; the C engine does so only if asked, or for
    another `input` than acceleration. Only an acceleration can be predicted by a cubic.
    """
    check_choice("engine", engine, Engine)
    case.needs_modes()
    case = normalised(case)
    if input == "acceleration":
        case = as_run(case, walkers, NOISE if forced else math.inf)
    if engine == "native" and not through_fmpy and input == "acceleration":
        return CompiledCoupling(case)
    from crowdsway.cosim.fmu_pair import FmuCoupling

    return FmuCoupling(case, engine, input)


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows. `first` is the number of steps taken before the first of them."""

    first: int
    rows: Floats
    ports: int

    @property
    def end(self) -> int:
        """The number of the row after the last."""
        return self.first + len(self.rows)

    @property
    def displacement(self) -> Floats:
        """In m, with shape (rows, ports)."""
        return self.rows[:, : self.ports]

    @property
    def acceleration(self) -> Floats:
        """In m/s², with shape (rows, ports)."""
        return self.rows[:, self.ports : 2 * self.ports]

    @property
    def force(self) -> Floats:
        """In N, with shape (rows, ports)."""
        return self.rows[:, 2 * self.ports : 3 * self.ports]

    @property
    def stroke(self) -> Floats:
        """In m, with shape (rows, dampers)."""
        return self.rows[:, 3 * self.ports : -1]


def chunks(
    coupling: Coupling,
    pair: Pair,
    pauses: list[int],
    ceiling: float = math.inf,
    looks: Sequence[int] = (),
) -> Iterator[Chunk]:
    """The starting row, then chunks that end at each of `pauses`, the last of which ends the run.

    It ends sooner if an acceleration passes `ceiling`. The pair notes its order parameter after
    each number of steps in `looks`, which rise from 1.
    """
    chunk = Chunk(0, pair.row()[None], coupling.ports)
    yield chunk
    walkers = max(100, coupling.case.most_walkers, int(chunk.rows[0, -1]))
    longest = max(1, min(coupling.work_a_chunk // walkers, MOST_VALUES_A_CHUNK // coupling.width))
    for pause in pauses:
        while chunk.end <= pause:
            stop_if_cancelled()
            done = chunk.end - 1
            steps = min(longest, pause - done)
            due = looks[bisect_right(looks, done) : bisect_right(looks, done + steps)]
            rows = pair.advance(steps, ceiling, [look - done for look in due])
            chunk = Chunk(chunk.end, rows, coupling.ports)
            yield chunk
            if ceiling < math.inf and abs(chunk.acceleration[-1]).max() > ceiling:
                return
