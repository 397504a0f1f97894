"""Other Python processes that take a share of a job, since Python's threads would only take turns.

A task is a call whose function, arguments and result can be pickled, and whose result depends on
nothing else. Whoever needs a result that no helper has started on makes the call itself. So a
helper that is slow to start, or that dies, costs time and changes nothing.

The standard library's pools would import the user's script again, and so run one that lacks a
`__main__` guard twice. Nor can they give back a task that is waiting.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

from crowdsway import parallel

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_HELPERS = 7
"""Each takes about 150 MiB."""
FIRST_NEEDED = "crowdsway.checks.walker_checks"
"""A helper takes no task before it has imported this."""
PATIENCE = 0.2
"""s. On Windows, Ctrl-C cannot end a wait that has no limit."""
TURN = 2e-4
"""s that a thread may hold the interpreter. By default a helper would wait 5 ms for each task."""


class Task(Generic[Result]):
    """Call it for the result."""

    def __init__(self, call: Callable[[], Result]) -> None:
        self.call, self.ended = call, threading.Event()
        self.results: list[Result] = []
        self._taken = threading.Lock()

    def take(self) -> bool:
        """Whether the caller is the first to ask for it, and so the one to do it."""
        return self._taken.acquire(blocking=False)

    def do(self) -> None:
        """Here and now, by whoever has taken it."""
        try:
            self.results.append(self.call())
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
            self.results.append(self.call())
        return self.results[0]


class _Team:
    """Helpers take the main thread's tasks first. The rest fill the time when it has none."""

    def __init__(self, size: int) -> None:
        self.queue: deque[Task[Any]] = deque()
        self.changed, self.is_open = threading.Condition(), True
        self.processes: list[subprocess.Popen[bytes]] = []
        self.lanes: list[threading.Thread] = []
        command = [sys.executable, "-P", "-m", __name__]
        settings = os.environ | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)}
        pipes: Any = {
            "stdin": subprocess.PIPE,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.DEVNULL,
        }
        for _ in range(size):
            with suppress(OSError):
                self.processes.append(process := subprocess.Popen(command, env=settings, **pipes))
                threading.Thread(target=self._feed, args=(process,), daemon=True).start()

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
        for process in self.processes:
            process.kill()
            process.wait()
        for lane in self.lanes:
            lane.join()

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError), process.stdin, process.stdout:
            pickle.load(process.stdout)
            while task := self.next():
                try:
                    pickle.dump(pickle.dumps(task.call), process.stdin)
                    process.stdin.flush()
                    task.results += pickle.loads(pickle.load(process.stdout))
                finally:
                    task.ended.set()


_team: ContextVar[_Team | None] = ContextVar("team", default=None)


_lane_of: ContextVar[_Team | None] = ContextVar("lane_of", default=None)


@contextmanager
def helpers(cores: int | None) -> Iterator[None]:
    """Within this, tasks are shared among so many cores, or all."""
    size = min((cores or parallel.cores()) - 1, MOST_HELPERS)
    # Inside another program, `sys.executable` is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if _team.get() or size < 1 or not is_python:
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
    task = Task(partial(work, *arguments))
    if team := _team.get():
        team.add([task])
    return task


def shared(
    work: Callable[[Item], Result], items: Iterable[Item], brief: bool = False
) -> Iterator[Result]:
    """Yield `work(item)` in order. What is left when the caller stops is not done.

    Tasks so `brief` that they hardly repay the sending go only to a helper that is idle.
    """
    tasks, is_lane = [Task(partial(work, item)) for item in items], bool(_lane_of.get())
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


def _serve() -> None:
    """Until the job ends, which closes the pipe."""
    tasks, results = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    gc.set_threshold(parallel.RARE_COLLECTION)
    import_module(FIRST_NEEDED)
    answer = b""
    with parallel.small_matrices():
        while True:
            pickle.dump(answer, results)
            results.flush()
            call = pickle.load(tasks)
            try:
                answer = pickle.dumps([pickle.loads(call)()])
            except Exception:
                answer = pickle.dumps([])


if __name__ == "__main__":
    _serve()
