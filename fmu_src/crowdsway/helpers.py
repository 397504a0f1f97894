"""Other Python processes that take a share of a job, since Python's threads would only take turns.

A task is a call whose function, arguments and result can be pickled, and whose result depends on
nothing else. Whoever needs a result that no helper has started on makes the call itself. So a
helper that is slow to start, or that dies, costs time and changes nothing.

The standard library's pools would import the user's script again, and so run one that lacks a
`__main__` guard twice. Nor can they give back a task that is waiting.
"""

import math
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from itertools import takewhile
from typing import Any, Generic, TypeVar

from crowdsway import parallel
from crowdsway.helper_process import Helper, HelperLostError, hired

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_HELPERS = 7
"""Each takes about 150 MiB."""
PATIENCE = 0.2
"""s. On Windows, Ctrl-C cannot end a wait that has no limit."""
TRIP = 0.04
"""s of work that is sent to a helper at once, if its tasks are shorter."""
TURN = 2e-4
"""s that a thread may hold the interpreter. By default a helper would wait 5 ms for each task."""


class Task(Generic[Result]):
    """Call it for the result."""

    def __init__(self, work: Callable[..., Result], *arguments: Any) -> None:
        self.work, self.arguments, self.ended = work, arguments, threading.Event()
        self.kind: str = getattr(work, "func", work).__name__
        self.results: list[Result] = []
        self._taken = threading.Lock()

    @property
    def is_free(self) -> bool:
        """Whether nobody has taken it."""
        return not self._taken.locked()

    def take(self) -> bool:
        """Whether the caller is the first to ask for it, and so the one to do it."""
        return self._taken.acquire(blocking=False)

    def do(self) -> None:
        """Here and now, by whoever has taken it."""
        try:
            self.results.append(self.work(*self.arguments))
        finally:
            self.ended.set()

    def __call__(self) -> Result:
        if team := _lane_of.get():
            team.wait_for(self)
        elif self.take():
            self.do()
        while not self.ended.wait(PATIENCE):
            pass
        if not self.results:  # The helper failed. If the fault is the task's, it is raised here.
            self.results.append(self.work(*self.arguments))
        return self.results[0]


class _Team:
    """Helpers take the main thread's tasks first. The rest fill the time when it has none."""

    def __init__(self, size: int) -> None:
        self.queue: deque[Task[Any]] = deque()
        self.changed, self.is_open = threading.Condition(), True
        self.size, self.lanes = size, list[threading.Thread]()
        self._usual: dict[str, float] = {}
        self._busy: set[Helper] = set()
        self._feeders = [threading.Thread(target=self._feed, daemon=True) for _ in range(size)]
        for feeder in self._feeders:
            feeder.start()

    def add(self, tasks: Sequence[Task[Any]], first: bool = False) -> None:
        with self.changed:
            if first:
                self.queue.extendleft(tasks[::-1])
            else:
                self.queue.extend(tasks)
            self.changed.notify_all()

    def wait_for(self, task: Task[Any]) -> None:
        """In a lane, which leaves all work to others."""
        while not task.ended.wait(PATIENCE):
            if not self.is_open:
                raise CancelledError

    def next(self, until: threading.Event | None = None) -> Task[Any] | None:
        """A task, now taken; None once the team is closed, or something else has happened."""
        with self.changed:
            while self.is_open and not (until and until.is_set()):
                if not self.queue:
                    self.changed.wait(PATIENCE)
                elif (task := self.queue.popleft()).take():
                    return task
        return None

    def close(self) -> None:
        self.is_open = False
        self.add([])
        for helper in list(self._busy):
            helper.end()
        for thread in self._feeders + self.lanes:
            thread.join()

    def _feed(self) -> None:
        with suppress(HelperLostError), hired() as helper:
            self._ask(helper, [])
            while first := self.next():
                tasks, start = [first, *self._more_like(first)], time.perf_counter()
                self._ask(helper, tasks)
                self._usual[first.kind] = (time.perf_counter() - start) / len(tasks)

    def _ask(self, helper: Helper, tasks: list[Task[Any]]) -> None:
        self._busy.add(helper)
        try:
            calls = [(task.work, task.arguments) for task in tasks]
            for task, result in zip(tasks, helper.ask(calls) if self.is_open else [], strict=False):
                task.results.append(result)
        finally:
            self._busy.discard(helper)
            for task in tasks:
                task.ended.set()

    def _more_like(self, first: Task[Any]) -> list[Task[Any]]:
        """Short tasks travel together, up to one helper's share of those that are left."""
        with self.changed:
            alike = list(takewhile(lambda task: task.work is first.work, self.queue))
        free = [task for task in alike if task.is_free]
        most = min(
            len(free) // (self.size + 1),
            int(TRIP / self._usual.get(first.kind, math.inf)),
        )
        return [task for task in free[:most] if task.take()]


_team: ContextVar[_Team | None] = ContextVar("team", default=None)


_lane_of: ContextVar[_Team | None] = ContextVar("lane_of", default=None)


@contextmanager
def helpers(cores: int | None) -> Iterator[None]:
    """Within this, tasks are shared among so many cores, or all."""
    size = min((cores or parallel.cores()) - 1, MOST_HELPERS)
    if _team.get() or size < 1:
        yield
        return
    team, turn = _Team(size), sys.getswitchinterval()
    token = _team.set(team)
    sys.setswitchinterval(TURN)
    try:
        yield
    finally:
        _team.reset(token)
        team.close()
        sys.setswitchinterval(turn)


def later(work: Callable[..., Result], *arguments: Any) -> Task[Result]:
    """A task whose result is not needed yet."""
    task = Task(work, *arguments)
    if team := _team.get():
        team.add([task])
    return task


def shared(
    work: Callable[[Item], Result], items: Iterable[Item], brief: bool = False
) -> Iterator[Result]:
    """Yield `work(item)` in order. What is left when the caller stops is not done.

    Tasks so `brief` that they hardly repay the sending go only to a helper that is idle.
    """
    tasks, is_lane = [Task(work, item) for item in items], bool(_lane_of.get())
    if team := _team.get():
        # The main thread starts at their other end.
        team.add(tasks if is_lane else tasks[:0:-1], first=not (is_lane or brief))
    rest = iter(() if is_lane else tasks)
    try:
        for task in tasks:
            while not task.ended.is_set() and (own := next(rest, None)):
                if own.take():
                    own.do()
            yield task()
    finally:
        for task in tasks:
            task.take()


def alongside(work: Callable[[], Result]) -> Callable[[], Result]:
    """Start a lane: a thread for `work` that mostly hands out tasks. Call this for its result.

    The caller does tasks while it waits. Without helpers, it does all the work then.
    """
    if not (team := _team.get()):
        return work
    result, ended = Future[Result](), threading.Event()

    def lane() -> None:
        _team.set(team)
        _lane_of.set(team)
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)
        ended.set()
        team.add([])

    def joined() -> Result:
        while task := team.next(ended):
            task.do()
        return result.result()

    team.lanes.append(threading.Thread(target=lane, daemon=True))
    team.lanes[-1].start()
    return joined


class Remade:
    """An object that travels as its `recipe`: a function and its arguments.

    A helper makes it once, and keeps it with all that it has worked out since.
    """

    recipe: tuple[Any, ...]
    _packed = b""

    def __reduce__(self) -> tuple[Any, ...]:
        self._packed = self._packed or pickle.dumps(self.recipe)
        return _made, (self._packed,)


@lru_cache(maxsize=4)
def _made(packed: bytes) -> Any:
    make, *arguments = pickle.loads(packed)
    return make(*arguments)
