"""The buildings of a table of places: their class, or their material and year."""

import re
from functools import cache
from itertools import compress

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.notes import Note, assumption, name_some, warning
from shakemap_fvg.base.text import fold
from shakemap_fvg.impact.stock import CLASS_SHARES, CLASSES, MATERIALS, Stock, period_of
from shakemap_fvg.readers.buildings.columns import (
    BUILDINGS,
    NOT_GIVEN,
    OCCUPANTS,
    VAGUE_CLASS,
    VULNERABILITY_CLASS,
    class_index,
    read_classes,
    read_counts,
)
from shakemap_fvg.readers.tables.table import Column, Table, match_columns

MATERIAL = Column("material", ("materiale", "struttura", "tipologia strutturale", "structure"))
YEAR = Column(
    "year",
    ("year built", "construction year", "anno di costruzione", "anno costruzione", "anno",
     "epoca di costruzione", "epoca"),
)  # fmt: skip
BUILDING_COLUMNS = (VULNERABILITY_CLASS, MATERIAL, YEAR, BUILDINGS, OCCUPANTS)
# Tried in this order, so that masonry with concrete floors is masonry.
_MATERIAL_WORDS = {
    "masonry": "masonry|muratur|stone|pietr|brick|matton|lateriz|mist[ao]|mixed",
    "rc": "^(rc|ca|cap|cls)$|concrete|cement|calcestruzz",
    "other": "other|altr[oi]|steel|acciaio|wood|timber|legno",
}


@cache
def _material_index(text: str) -> int:
    found = (name for name, words in _MATERIAL_WORDS.items() if re.search(words, fold(text)))
    return next(map(MATERIALS.index, found), NOT_GIVEN)


@cache
def _year(text: str) -> float:
    """A span counts from its middle.

    >>> [_year(text) for text in ("1975", "1961-1970", "prima del 1919", "> 2005", "antico")]
    [1975.0, 1965.5, 1918.0, 2006.0, nan]
    """
    years = [int(year) for year in re.findall(r"(?<!\d)(?:1\d|20)\d\d(?!\d)", text)]
    shift = bool(re.search("(?i)>|after|dopo|post", text))
    shift_years = shift - bool(re.search("(?i)<|before|pr[ei]|ante", text))
    return sum(years) / len(years) + shift_years if years else np.nan


def _class_shares(table: Table) -> tuple[Floats, list[Note]]:
    """A material or year that is not understood is no error: older tables hold free text there."""
    classes = read_classes(table, required=False)
    shares = np.where(classes[:, None] == NOT_GIVEN, np.nan, np.eye(len(CLASSES))[classes])
    materials = np.array(list(map(_material_index, table.texts(MATERIAL))))
    years = np.array(list(map(_year, table.texts(YEAR))))
    rows = (classes == NOT_GIVEN) & (materials != NOT_GIVEN) & ~np.isnan(years)
    shares[rows] = CLASS_SHARES[materials[rows], period_of(years[rows])]
    return shares, [assumption("classes_from_age", file=table.path.name)] * bool(rows.any())


def _with_building_columns(table: Table) -> Table:
    """Matched only now, so that these common words play no part in finding the header."""
    free = table.unmatched()
    headers = [free.get(at, "") for at in range(len(table.headers))]
    found = match_columns(headers, BUILDING_COLUMNS)
    for at in match_columns(headers, [VAGUE_CLASS]).get(VAGUE_CLASS.name, ()):
        if set(map(class_index, table.cells[at])) - {None, NOT_GIVEN}:  # not "high" and "low"
            found.setdefault(VULNERABILITY_CLASS.name, [at])
    for name, positions in found.items():
        table = table.with_column(Column(name), positions[0])
    return table


def read_facilities(table: Table) -> tuple[Stock | None, list[Note]]:
    """None where the table does not say how vulnerable its buildings are."""
    file, table = table.path.name, _with_building_columns(table)
    if VULNERABILITY_CLASS not in table and not (MATERIAL in table and YEAR in table):
        is_hinted = any(VAGUE_CLASS.rank(header) is not None for header in table.headers)
        is_hinted |= MATERIAL in table or BUILDINGS in table
        return None, [warning("buildings_unclassed", file=file)] * is_hinted
    shares, notes = _class_shares(table)
    if lacking := [str(row) for row in compress(table.row_numbers, np.isnan(shares[:, 0]))]:
        notes.append(warning("rows_unclassed", file=file, rows=name_some(lacking)))
    counts, doubts = read_counts(table, (BUILDINGS, OCCUPANTS))
    (buildings, occupants), notes = counts.T, notes + doubts
    notes += [assumption("one_building", file=file)] * bool(np.isnan(buildings).any())
    notes += [assumption("no_occupants", file=file)] * bool(np.isnan(occupants).any())
    buildings = np.nan_to_num(buildings, nan=1)
    return Stock(buildings[:, None] * shares, occupants[:, None] * shares), notes
