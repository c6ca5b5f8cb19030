"""Parallel work, on this machine's cores or on a cluster. Results keep the order of the input."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from regind.support.cluster import Cluster, connected
from regind.support.errors import RegindError
from regind.support.progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_jobs: ContextVar[int | None] = ContextVar("jobs", default=None)
_cluster: ContextVar[Cluster | None] = ContextVar("cluster", default=None)


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Within the block use `jobs` cores (by default all), and the cluster at `scheduler`."""
    with ExitStack() as stack:
        cluster = stack.enter_context(connected(scheduler)) if scheduler else None
        stack.callback(_jobs.reset, _jobs.set(jobs))
        stack.callback(_cluster.reset, _cluster.set(cluster))
        yield


def job_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(_jobs.get() or 0, 0) or cores or 1


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    label: str | None,
    processes: bool = False,
) -> list[Result]:
    """Run independent tasks: sweeps, folds, restarts.

    A task may land on another machine, so it gets values and returns values, never paths.
    Threads suit tasks that spend their time in kernels; ask for `processes` otherwise.
    """
    results: Iterable[Result]
    if (cluster := _cluster.get()) is not None:
        results = cluster.run([_Task(function, item) for item in items])
    elif job_count() == 1 or len(items) <= 1:
        results = map(function, items)
    else:
        from joblib import Parallel, delayed

        backend = "loky" if processes else "threading"
        pool = Parallel(min(job_count(), len(items)), backend, return_as="generator")
        results = pool(delayed(_Task(function, item))() for item in items)
    try:
        return list(progress(results, label, len(items)) if label else results)
    except BrokenExecutor as error:
        cause = "a worker process died, as it does when memory runs out or compiled code crashes"
        raise RegindError(cause, "Try again with --jobs 1.") from error


def stream_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None
) -> Iterator[Result]:
    """Map a stream on local threads, reading only a few items ahead.

    `jobs` is for a caller that cannot stay within a block of `workers` while it yields.
    """
    jobs, stream = max(jobs or 0, 0) or job_count(), iter(items)
    opening = list(islice(stream, min(jobs, 2)))
    items = chain(opening, stream)
    if len(opening) < 2:  # One core, or too little work for threads to pay.
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(jobs)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 3 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def stream_mapping(
    function: Callable[[Item], Result],
) -> Iterator[Callable[[Iterable[Item]], Iterator[Result]]]:
    """Give `stream_map` with this function, or the same on the cluster if there is one."""
    if (cluster := _cluster.get()) is None:
        yield partial(stream_map, function)
    else:
        with cluster.mapping(function) as mapped:
            yield mapped


class PerThread(threading.local):
    """Each thread's own working space. A pickled copy starts empty."""

    def __reduce__(self) -> tuple[type["PerThread"], tuple[()]]:
        return PerThread, ()


def batches(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    stream = iter(items)
    while batch := list(islice(stream, size)):
        yield batch


class _Task:
    """One call, which starts no workers of its own."""

    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.function = function
        self.item = item

    def __call__(self) -> Any:
        with workers(jobs=1):
            return self.function(self.item)
