"""One helper: a Python process that makes the calls that it is sent, and both ends of its pipes."""

import atexit
import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from crowdsway import parallel

FIRST_NEEDED = "crowdsway.workflows.assess"
"""A helper answers nothing before it has imported this."""
LONGEST_IDLE = 120.0
"""s. So long a helper waits for the next job, which then finds all imported."""
Call = tuple[Callable[..., Any], tuple[Any, ...]]


class HelperLostError(Exception):
    """It could not start, or it has ended."""


class Helper:
    """It ends when its pipe closes, so it cannot outlive us."""

    def __init__(self) -> None:
        # Inside another program, `sys.executable` is that program.
        if not Path(sys.executable or "").name.lower().startswith("python"):
            raise HelperLostError
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": paths},
                cwd=Path(sys.executable).parent,  # Windows cannot remove a folder that is in use.
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError as error:
            raise HelperLostError from error

    def ask(self, calls: Sequence[Call]) -> list[Any]:
        """The results of some calls, up to the first that raises an error."""
        assert self.process.stdin and self.process.stdout
        packed = pickle.dumps(calls)
        try:
            pickle.dump(packed, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise HelperLostError from error

    def end(self) -> None:
        """At once, whatever it is doing."""
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        """End it, and free its pipes. Nobody may be waiting for an answer."""
        self.end()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


_idle: dict[int, list[Helper]] = defaultdict(list)
"""By the process that started them: a fork of ours must not talk to our helpers."""


@contextmanager
def hired() -> Iterator[Helper]:
    """One that is idle, or else a new one. Afterwards it is kept for the next job."""
    idle, helper = _idle[os.getpid()], None
    with suppress(IndexError):
        while (helper := idle.pop()).process.poll() is not None:
            helper.close()
            helper = None
    helper = helper or Helper()
    try:
        yield helper
    except BaseException:
        helper.close()
        raise
    idle.append(helper)


@atexit.register
def dismiss() -> None:
    """End the idle ones."""
    idle = _idle[os.getpid()]
    while idle:
        idle.pop().close()


def _serve() -> None:
    calls, results = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    gc.set_threshold(parallel.RARE_COLLECTION)
    import_module(FIRST_NEEDED)
    with parallel.small_matrices():
        while True:
            alarm = threading.Timer(LONGEST_IDLE, os._exit, [0])
            alarm.daemon = True
            alarm.start()
            packed, answers = pickle.load(calls), []
            alarm.cancel()
            with suppress(Exception):  # Whoever gets no answer makes the call, and sees the error.
                for work, arguments in pickle.loads(packed):
                    answers.append(work(*arguments))
            pickle.dump(answers, results)
            results.flush()


if __name__ == "__main__":
    _serve()
