"""Work spread over this machine's cores. numpy and GDAL release Python's lock, so threads do."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_threads(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], workers: int | None = None
) -> Iterator[Outcome]:
    """Outcomes in the order of the tasks. Few are computed ahead, so that memory stays flat.

    >>> list(in_threads(abs, [-1, -2, -3], workers=2))
    [1, 2, 3]
    """
    workers = workers or core_count()
    pool = ThreadPoolExecutor(workers)
    pending: deque[Future[Outcome]] = deque()
    try:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
