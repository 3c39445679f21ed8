"""Jobs that hold Python's lock, shared between copies of this process."""

import ctypes
from collections.abc import Callable, Sequence
from multiprocessing import get_context
from typing import Any

from shakemap_fvg.base.parallel import Outcome, can_fork, core_count, follow_parent, in_threads

MOST_PROCESSES = 4


def run_jobs(
    jobs: Sequence[Callable[[], Outcome]], on_done: Callable[[int], None], *, may_fork: bool = True
) -> list[Outcome]:
    """For jobs that write files and return little; list the slowest first.

    Without forks, threads do them.
    """
    count = min(len(jobs), core_count(), MOST_PROCESSES)
    outcomes: dict[int, Outcome] = {}
    if count < 2 or not (may_fork and can_fork()):
        for index, outcome in enumerate(in_threads(lambda job: job(), jobs, count)):
            outcomes[index] = outcome
            on_done(index + 1)
        return list(outcomes.values())
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)  # so that no copy holds what we have freed
    context = get_context("fork")
    taken = context.Value("i", 1)

    def take() -> int:
        with taken.get_lock():
            taken.value += 1
            return int(taken.value) - 1

    def work_aside(sender: Any) -> None:
        follow_parent()
        try:
            while (index := take()) < len(jobs):
                outcomes[index] = jobs[index]()
        except Exception as error:
            taken.value = len(jobs)
            sender.send(error)
        else:
            sender.send(outcomes)

    copies = []
    try:
        for _ in range(count - 1):
            receiver, sender = context.Pipe(duplex=False)
            copies.append((context.Process(target=work_aside, args=(sender,)), receiver))
            copies[-1][0].start()
            sender.close()
        index = 0
        while index < len(jobs):
            outcomes[index] = jobs[index]()
            on_done(min(index := take(), len(jobs) - 1))
        for _, receiver in copies:
            outcomes |= _outcomes_from(receiver)
        on_done(len(jobs))
        return [outcomes[index] for index in range(len(jobs))]
    finally:
        for process, _ in copies:
            if process.pid:
                process.kill()
                process.join()


def _outcomes_from(receiver: Any) -> Any:
    try:
        sent = receiver.recv()
    except EOFError:
        raise RuntimeError("a process that writes products terminated abruptly") from None
    if isinstance(sent, Exception):
        raise sent
    return sent
