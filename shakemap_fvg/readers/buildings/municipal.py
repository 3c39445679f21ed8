"""Buildings by municipality: counts by class, or ISTAT's census sections of 2011."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note, assumption, name_some, warning
from shakemap_fvg.base.text import fold
from shakemap_fvg.impact.stock import CLASSES, Stock, crossed, from_census, shared_out
from shakemap_fvg.readers.buildings.columns import (
    ANY_CLASS,
    BUILDINGS,
    COUNT_LIMITS,
    OCCUPANTS,
    read_classes,
)
from shakemap_fvg.readers.buildings.owners import OWNER_COLUMNS, find_owners
from shakemap_fvg.readers.tables.table import Column, Table, read_table
from shakemap_fvg.region.buildings import national_counts
from shakemap_fvg.source.frame import LocalFrame


def _count(name: str, *aliases: str) -> Column:
    return Column(name, aliases, limits=COUNT_LIMITS, meaning="a count")


BY_CLASS = [
    _count(
        c,
        *(f"{word} {c}" for word in ("class", "classe", "buildings", "edifici", "share", "quota")),
    )
    for c in CLASSES
]
# Residential buildings; those of masonry, concrete and other materials; and by period.
E3, *_DETAILS = (_count(f"E{number}") for number in (3, *range(5, 17)))
BY_MATERIAL, BY_PERIOD, P1 = _DETAILS[:3], _DETAILS[3:], _count("P1")


@dataclass(frozen=True, eq=False)
class OwnStock:
    places: pd.DataFrame  # istat_code, name, province, region, population, lon, lat, is_added
    stock: Stock
    notes: Sequence[Note]


def _counts(table: Table, columns: Sequence[Column]) -> Floats:
    return np.nan_to_num(np.column_stack([table.numbers(c, required=False) for c in columns]))


def _check_census(table: Table) -> None:
    table.require(E3, *_DETAILS)
    totals = _counts(table, [E3])[:, 0]
    for columns in (BY_MATERIAL, BY_PERIOD):
        sums = _counts(table, columns).sum(1)
        for row in np.flatnonzero(np.abs(sums - totals) > 0.5)[:1].tolist():
            parts = f"{columns[0].name} to {columns[-1].name}"
            problem = f"{parts} add up to {sums[row]:g}, not {totals[row]:g}. Mend the row."
            raise table.error(row, E3, problem)


def _by_class(table: Table) -> Floats:
    """Each row's buildings, shaped (row, class)."""
    if ANY_CLASS in table:
        classes = np.eye(len(CLASSES))[read_classes(table, required=True)]
        return table.numbers(BUILDINGS, required=True)[:, None] * classes
    if not any(column in table for column in BY_CLASS):
        raise InputError(
            "it has no buildings by class. Give columns A to E; or vulnerability_class and "
            "buildings; or ISTAT's PROCOM, E3 and E5 to E16.",
            table.path,
            "header",
        )
    for header in table.unmatched().values():
        if re.fullmatch(r"(classe?)?([f-w]|[a-f]\d)", fold(header)):
            raise InputError(f"'{header}' is no class. Give A to E.", table.path, "header")
    values, totals = _counts(table, BY_CLASS), table.numbers(BUILDINGS, required=False)
    sums = values.sum(1)
    are_counts = np.abs(sums - totals) <= 0.005 * totals
    are_shares = (np.abs(sums - 1) < 0.0101) | (np.abs(sums - 100) < 1.01)
    for row in np.flatnonzero(~(np.isnan(totals) | are_counts | are_shares))[:1].tolist():
        problem = f"the classes add up to {sums[row]:g}. Make that 1, 100 or {totals[row]:g}."
        raise table.error(row, None, problem)
    for row in np.flatnonzero(np.isnan(totals) & (sums > 0) & (values < 1).all(1))[:1].tolist():
        raise table.error(row, None, "these are shares. Add a column buildings, with their number.")
    return shared_out(np.where(np.isnan(totals), sums, totals), values)


def read_municipal_stock(path: Path, near: LocalFrame) -> OwnStock:
    columns = (*OWNER_COLUMNS, ANY_CLASS, BUILDINGS, OCCUPANTS, *BY_CLASS, E3, *_DETAILS, P1)
    table = read_table(path, columns)
    if is_census := any(column in table for column in _DETAILS):
        _check_census(table)
    people = table.numbers(P1 if is_census else OCCUPANTS, required=False)
    places, owners, notes = find_owners(table, people, near, may_skip=is_census)

    def summed(values: Floats) -> Floats:
        totals = np.zeros((len(places) + 1, *values.shape[1:]))
        np.add.at(totals, owners, values)  # rows with no owner go into the last
        return totals[:-1]

    residents = places.population.to_numpy(float)
    if is_census:
        margins = (_counts(table, columns) for columns in (BY_PERIOD, BY_MATERIAL))
        stock = from_census(summed(crossed(national_counts(), *margins)), residents)
    else:
        by_row = _by_class(table)
        buildings, given = summed(by_row), summed(shared_out(people, by_row))
        is_partial = np.isnan(given[:, 0]) & (summed(np.isfinite(people) * 1.0) > 0)
        for row in np.flatnonzero(is_partial[owners] & np.isnan(people))[:1].tolist():
            problem = "the value is missing. Give it in all rows of a municipality, or in none."
            raise table.error(row, OCCUPANTS, problem)
        stock = Stock(buildings, np.where(np.isnan(given), shared_out(residents, buildings), given))
        notes += [assumption("equal_households", file=path.name)] * (
            ANY_CLASS not in table or bool(np.isnan(given).any())
        )
        if unused := [header for header in table.unmatched().values() if header]:
            notes.append(warning("keys_unread", file=path.name, keys=name_some(unused)))
    notes.append(assumption("own_stock", file=path.name, count=len(places)))
    return OwnStock(places, stock, (*table.notes, *notes))
