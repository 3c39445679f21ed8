"""One process at a time in a folder. The system drops a lock when its process ends, however."""

import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from shakemap_fvg.base.errors import InputError

RETRY_S = 0.05


@contextmanager
def locked(folder: Path, wait_s: float) -> Iterator[None]:
    deadline_s = time.monotonic() + wait_s
    with ExitStack() as stack:
        while not _take(folder, stack):
            if time.monotonic() >= deadline_s:
                problem = "another run is at work here. Let it finish, or choose another --out."
                raise InputError(problem, folder)
            time.sleep(RETRY_S)
        yield


def _take(folder: Path, stack: ExitStack) -> bool:
    with suppress(OSError):  # Windows and some network disks cannot lock a folder itself
        return _take_folder(folder, stack)
    from filelock import FileLock, Timeout

    name = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()[:24]
    try:
        stack.enter_context(FileLock(Path(tempfile.gettempdir(), f"shakemap-fvg-{name}.lock"), 0))
    except Timeout:
        return False
    return True


def _take_folder(folder: Path, stack: ExitStack) -> bool:
    """This leaves no file behind, and holds between users."""
    if sys.platform == "win32":
        raise OSError
    import fcntl

    with ExitStack() as attempt:
        attempt.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        stack.push(attempt.pop_all())
    return True
