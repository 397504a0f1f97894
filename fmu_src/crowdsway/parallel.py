"""Spreading work over the local cores, and telling a caller how far it has come."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

Progress = Callable[[float], None]
"""Called now and then with the finished share of a job, from 0 to 1."""

Item = TypeVar("Item")
Result = TypeVar("Result")

RARE_COLLECTION = 20_000
"""New objects. By default, looking for cycles takes a twentieth of an assessment."""

_worker = threading.local()


def no_progress(share: float) -> None:
    """The `Progress` of a caller who is not watching."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Map a sub-job's progress onto a stretch of the whole job's."""
    return lambda share: progress(start + share * (end - start))


def cores() -> int:
    """How many cores this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def small_matrices() -> Iterator[None]:
    """Keep the linear algebra to one thread, which is faster for many small problems."""
    with _libraries(len(sys.modules)).limit(limits=1, user_api="blas"):
        yield


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """Looking for them is slow, and only an import can bring another."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def stop_if_cancelled() -> None:
    """Long loops call this so that Ctrl-C, which reaches the main thread only, stops them."""
    if hasattr(_worker, "cancelled") and _worker.cancelled.is_set():
        raise CancelledError


def in_parallel(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    progress: Progress = no_progress,
    workers: int | None = None,
) -> Iterator[Result]:
    """Yield `work(item)` in order. Threads suffice, since the C engine releases the GIL."""
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(
        workers or cores(), initializer=setattr, initargs=(_worker, "cancelled", cancelled)
    )
    try:
        futures = [pool.submit(work, item) for item in items]
        for done, future in enumerate(futures, start=1):
            yield future.result()
            progress(done / len(futures))
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
