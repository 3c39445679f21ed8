"""How long work reports on itself without printing."""

from collections.abc import Callable
from typing import TypeAlias

# Called with the stage's name, the steps done and the steps in all.
Progress: TypeAlias = Callable[[str, int, int], None]


def silent(stage: str, done: int, total: int) -> None:
    pass


def within(progress: Progress, stage: str, part: slice, total: int) -> Callable[[float], None]:
    """For work on one part of the steps, which knows only the share of it that is done."""
    return lambda share: progress(stage, int(part.start + share * (part.stop - part.start)), total)
