"""The order of a released table's columns: later ones come after all that it first had."""

from typing import Any

FIRST_LATER_COLUMN = "mcs_high"


def with_first_columns(frame: Any, **columns: Any) -> Any:
    """A DataFrame with columns that belong to format 1's first release, put before later ones."""
    names = list(frame)
    later = names[names.index(FIRST_LATER_COLUMN) :] if FIRST_LATER_COLUMN in names else []
    frame, later = frame.assign(**columns), [name for name in later if name not in columns]
    later = [FIRST_LATER_COLUMN] * (FIRST_LATER_COLUMN in columns) + later
    return frame[[*(name for name in frame if name not in later), *later]]
