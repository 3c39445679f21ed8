"""Where tasks run: this machine's cores, or a Dask cluster."""

import logging
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.parallel import as_finished, process_count, process_pool
from shakemap_fvg.workflows.ensemble.tasks import Outcome, Task, run_task

CONNECT_S, WAIT_FOR_WORKERS_S = 10, 60


def run_locally(tasks: Iterable[Task], workers: int | None) -> Iterator[Outcome]:
    workers = process_count(workers)
    if workers == 1:
        return map(run_task, tasks)
    return as_finished(process_pool(workers), run_task, tasks, lambda: workers + 2)


def run_on_cluster(tasks: Iterable[Task], address: str) -> Iterator[Outcome]:
    """Dask gives the tasks of a worker that dies to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        problem = '--scheduler needs Dask. Install it: pip install ".[dask]".'
        raise InputError(problem) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with Client(address, timeout=CONNECT_S, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_S)

            def room() -> int:  # asked again and again, since workers come and go
                return 2 * max(sum(client.nthreads().values()), 1)

            yield from as_finished(client.get_executor(pure=False), run_task, tasks, room)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, ImportError, KilledWorker, CancelledError) as error:
        raise InputError(
            f"the cluster failed ({error!s:.300}). Check that `dask scheduler` runs there, with "
            "workers that have shakemap-fvg. The same command resumes.",
            address,
        ) from None
