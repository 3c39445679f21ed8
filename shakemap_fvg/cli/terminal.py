"""Tables go to standard output; progress and warnings to standard error."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from shakemap_fvg.base.notes import Note
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.base.text import printable

LOG_EVERY_S, DRAW_EVERY_S = 5, 0.1


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Plain columns that are never wrapped, so that they can be piped and searched."""
    lines = [headers, *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def print_notes(notes: Iterable[Note], *, assumptions: bool = False) -> None:
    for note in notes:
        if assumptions or note.kind == "warning":
            print(f"{note.kind}: {note.text()}", file=sys.stderr)


@contextmanager
def showing_progress(name: str) -> Iterator[Progress]:
    """A bar on a terminal; elsewhere a line every few seconds."""
    if not sys.stderr.isatty():
        yield _logger(name)
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    # With no thread of its own, so that the writers can fork.
    with Bar(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, drawn_s = bar.add_task(escape(name), total=None), 0.0

        def show(stage: str, done: int, total: int) -> None:
            nonlocal drawn_s
            bar.update(task, description=escape(f"{name}: {stage}"), completed=done, total=total)
            if time.monotonic() - drawn_s > DRAW_EVERY_S:
                bar.refresh()
                drawn_s = time.monotonic()

        yield show


def _logger(name: str) -> Progress:
    last_s = time.monotonic()

    def log(stage: str, done: int, total: int) -> None:
        nonlocal last_s
        if done < total and time.monotonic() - last_s > LOG_EVERY_S:
            print(f"{name}: {stage} {done / total:.0%}", file=sys.stderr, flush=True)
            last_s = time.monotonic()

    return log
