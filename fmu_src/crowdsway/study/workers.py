"""Where a study's runs are done: on the local cores or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from crowdsway.errors import CrowdswayError, InputError
from crowdsway.helpers import MOST_HELPERS, shared
from crowdsway.parallel import cores as all_cores
from crowdsway.parallel import in_parallel
from crowdsway.study.runs import Run, RunResult, perform

Workers = Callable[[Sequence[Run]], Iterator[tuple[Run, RunResult]]]
"""Yields each run with its result, in any order."""

CONNECT_SECONDS, FIRST_WORKER_SECONDS = 10, 60


@contextmanager
def open_workers(scheduler: str | None, cores: int | None) -> Iterator[Workers]:
    """The cluster at `scheduler` if one is given, else `cores` local cores or all of them."""
    if cores is not None and not 1 <= cores <= 4096:
        raise InputError(f"cores: must be from 1 to 4096; got {cores}")
    if scheduler is None:
        # Past the helpers' number, threads do more: a run spends most of its time in C.
        many = (cores or all_cores()) > MOST_HELPERS + 1
        each = partial(in_parallel, workers=cores) if many else shared
        yield lambda runs: zip(runs, each(perform, runs), strict=True)
        return
    try:
        import distributed
    except ImportError:
        raise CrowdswayError("--scheduler needs Dask: install the cluster extra") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {scheduler}: {error}") from None
    with _without_tracebacks(), client:
        yield lambda runs: _on_cluster(distributed, client, runs)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask's client logs a lost scheduler as pages of tracebacks. We give the cause in one line."""
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        log.setLevel(level)


def _on_cluster(
    distributed: Any, client: Any, runs: Sequence[Run]
) -> Iterator[tuple[Run, RunResult]]:
    """Dask itself redoes the runs of a worker that dies."""
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        futures = client.map(perform, runs, key=[f"crowdsway-{run.key}" for run in runs])
        waiting = {future.key: run for future, run in zip(futures, runs, strict=True)}
        for future in distributed.as_completed(futures, loop=client.loop):
            # When the scheduler is lost, every future still waiting comes back cancelled.
            if future.cancelled():
                raise CancelledError
            yield waiting[future.key], future.result()
    except Exception as error:
        if isinstance(error, CancelledError) or client.status != "running":
            raise _failure("the scheduler was lost") from error
        if isinstance(error, OSError | ImportError | distributed.KilledWorker):
            raise _failure(error) from error
        raise


def _failure(cause: object) -> CrowdswayError:
    return CrowdswayError(
        f"the cluster failed: {cause}. Finished runs are kept; run again to resume"
    )
