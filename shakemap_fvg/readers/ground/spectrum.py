"""A response spectrum on rock."""

from pathlib import Path

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.tables.table import Column, Table, read_table

PERIOD = Column(
    "period_s",
    ("period", "periodo", "t"),
    units=("s", "sec"),
    limits=(0, 20),
    meaning="the period in seconds (0 for PGA)",
)


ROCK_SA = Column(
    "rock_sa_g",
    ("rock_sa", "sa", "psa", "se", "accelerazione"),
    units=("g",),
    limits=(1e-9, 10),
    meaning="spectral acceleration in g",
)


def read_spectrum(path: Path) -> tuple[Table, Floats, Floats]:
    """The table, and its periods and accelerations in the file's order."""
    table = read_table(path, (PERIOD, ROCK_SA))
    periods_s, rock_g = (table.numbers(column, required=True) for column in (PERIOD, ROCK_SA))
    for index, period_s in enumerate(periods_s):
        if period_s in periods_s[:index]:
            raise table.error(index, PERIOD, f"{period_s:g} s comes twice. Keep one row for it.")
        if 0 < period_s < 0.001:
            raise table.error(index, PERIOD, f"{period_s:g} s is too short. Write 0 for PGA.")
    if not 4 <= len(table) <= 2000:
        raise InputError(f"it has {len(table)} periods. Give a spectrum of 4 to 2000.", path)
    return table, periods_s, rock_g
