"""Which built-in town a name or an ISTAT code means."""

import re
from difflib import get_close_matches
from functools import cache

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import name_some
from shakemap_fvg.base.text import fold
from shakemap_fvg.region import geography

_WITH_PROVINCE = re.compile(r"(.+?)\s*\(([^()]+)\)")
_REMEDY = "Use its official name or ISTAT code, or add columns lon and lat."


@cache
def _rows_by_key() -> dict[str, list[int]]:
    """Rows of geography.towns() by ISTAT code and by name; municipalities hide other places."""
    municipal: dict[str, list[int]] = {}
    others: dict[str, list[int]] = {}
    towns = geography.towns()
    for row, (name, code) in enumerate(zip(towns["name"], towns.istat_code, strict=True)):
        keys = {fold(name), code, *map(fold, re.split("[-/]", name))} if code else {fold(name)}
        for key in filter(None, keys):
            (municipal if code else others).setdefault(key, []).append(row)
    return others | municipal


@cache
def _municipalities() -> dict[int, tuple[str, str]]:
    """The name and the province's two letters, by row of geography.towns()."""
    provinces = geography.municipalities().set_index("istat_code").province_code
    towns = geography.towns().query("istat_code != ''")
    return {row.Index: (row.name, provinces[row.istat_code]) for row in towns.itertuples()}


@cache
def _province_code(text: str) -> str | None:
    """From UD, 030, Udine or 'Provincia di Udine'; None for a province that is not built in."""
    words = {fold(word).lstrip("0") for word in re.split(r"\W+", text)}
    for row in geography.municipalities().drop_duplicates("province").itertuples():
        spellings = (row.province_code, row.istat_code[:3], *row.province.split("/"))
        if any(fold(spelling).lstrip("0") in words for spelling in spellings):
            return str(row.province_code)
    return None


def _labels(rows: list[int]) -> str:
    return name_some(["'{} ({})'".format(*_municipalities()[row]) for row in rows], most=8)


def _longer_names(name: str) -> list[int]:
    """Municipalities that people call by this first part of their name, as Gemona or San Vito."""
    words = [fold(word) for word in name.split()]
    return [
        row
        for row, (official, _) in _municipalities().items()
        if words and [fold(word) for word in official.split()[: len(words)]] == words
    ]


def _unknown(name: str) -> InputError:
    rows = _longer_names(name)
    if not rows:
        keys = [key for key, found in _rows_by_key().items() if found[0] in _municipalities()]
        nearest = [] if name.isdigit() else get_close_matches(fold(name), keys, cutoff=0.7)
        rows = [row for key in nearest for row in _rows_by_key()[key]]
    hint = f"Did you mean {_labels(rows)}? " if rows else ""
    return InputError(f"'{name}' is not a built-in municipality or ISTAT code. {hint}{_REMEDY}")


def _rows_named(name: str) -> list[int]:
    return _rows_by_key().get(name.zfill(6) if name.isdigit() else fold(name), [])


def find_town(name: str, province: str = "") -> int:
    """Its row in geography.towns(). The province may also follow the name, as in 'Sacile (PN)'."""
    if not _rows_named(name) and (both := _WITH_PROVINCE.fullmatch(name)):
        name, province = both.groups()
    rows, known = _rows_named(name), _municipalities()
    code = _province_code(province) if province else None
    if rows and rows[0] in known:
        if province and not (rows := [row for row in rows if known[row][1] == code]):
            longer = [row for row in _longer_names(name) if known[row][1] == code]
            raise InputError(
                f"'{name}' is no municipality of the province '{province}'. Did you mean "
                f"{_labels(longer + _rows_named(name))}? For a hamlet, add columns lon and lat."
            )
    elif not rows or code or (not province and _longer_names(name)):
        raise _unknown(name)  # rather than a namesake in another region
    if len(rows) > 1:
        which = f": {_labels(rows)}" if rows[0] in known else ""
        raise InputError(f"'{name}' names several places{which}. {_REMEDY}")
    return rows[0]


def names_another_municipality(name: str, row: int) -> bool:
    rows = _rows_named(name)
    return bool(rows) and rows[0] in _municipalities() and row not in rows
