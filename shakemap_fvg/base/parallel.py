"""Work spread over this machine's cores."""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from itertools import islice
from multiprocessing import get_context, parent_process
from threading import Thread, active_count, current_thread, main_thread
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
MOST_WINDOWS_PROCESSES = 61  # Python refuses a larger pool there


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def can_fork() -> bool:
    """A copy starts at once and has all our data. It is safe on Linux, with no other thread."""
    return sys.platform == "linux" and active_count() == 1 and not parent_process()


def process_count(wanted: int | None) -> int:
    count = wanted or core_count()
    return min(count, MOST_WINDOWS_PROCESSES) if sys.platform == "win32" else count


def in_threads(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], workers: int | None = None
) -> Iterator[Outcome]:
    """Outcomes in the order of the tasks. Few are computed ahead, so that memory stays flat.

    Threads suit numpy and GDAL, which release Python's lock.

    >>> list(in_threads(abs, [-1, -2, -3], workers=2))
    [1, 2, 3]
    """
    workers = workers or core_count()
    if workers == 1 or parent_process() or current_thread() is not main_thread():
        return map(work, tasks)  # within a worker, the other cores are already taken
    return _in_order(ThreadPoolExecutor(workers), work, tasks, workers)


def in_processes(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], workers: int | None = None
) -> Iterator[Outcome]:
    """As `in_threads`, for work in steps too short to release the lock for long."""
    workers = process_count(workers)
    if workers == 1:
        return map(work, tasks)
    return _in_order(process_pool(workers), work, tasks, workers)


def process_pool(workers: int) -> Executor:
    context = get_context("fork" if can_fork() else "spawn")
    return ProcessPoolExecutor(workers, context, initializer=follow_parent)


def as_finished(
    pool: Executor, work: Callable[[Task], Outcome], tasks: Iterable[Task], room: Callable[[], int]
) -> Iterator[Outcome]:
    """Outcomes in any order, with at most `room()` tasks under way."""
    pending: set[Future[Outcome]] = set()
    waiting = iter(tasks)
    try:
        while True:
            pending |= {
                pool.submit(work, t) for t in islice(waiting, max(room() - len(pending), 0))
            }
            if not pending:
                return
            done, pending = wait(pending, return_when=FIRST_COMPLETED)
            while done:
                yield done.pop().result()
    finally:
        for future in pending:
            future.cancel()
        pool.shutdown(wait=False)


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=end_with_parent, daemon=True).start()


def _in_order(
    pool: Executor, work: Callable[[Task], Outcome], tasks: Iterable[Task], workers: int
) -> Iterator[Outcome]:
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
