"""How far a workbook's sheets reach. They are read dense, so a stray cell can cost gigabytes."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from shakemap_fvg.base.errors import InputError

ALWAYS_FINE_CELLS, MOST_EMPTY_PER_FILLED, MAX_CELLS = 5_000_000, 20, 50_000_000
_XLSX_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>(?!</)"""
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?/?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,9})"')


def check_extent(archive: zipfile.ZipFile, path: Path) -> None:
    for name in archive.namelist():
        if name == "content.xml":
            _check(_ods_cells(archive, name), path)
        elif re.fullmatch(r"(?i)xl/worksheets/[^/]+\.xml", name):
            _check(_xlsx_cells(archive, name), path)


def _check(cells: Iterator[tuple[int, int]], path: Path) -> None:
    lowest = rightmost = (0, 0)
    for filled, cell in enumerate(cells, start=1):
        if cell[0] <= lowest[0] and cell[1] <= rightmost[1]:
            continue
        lowest, rightmost = max(lowest, cell), cell if cell[1] > rightmost[1] else rightmost
        allowed = min(max(ALWAYS_FINE_CELLS, MOST_EMPTY_PER_FILLED * filled), MAX_CELLS)
        if lowest[0] * rightmost[1] > allowed:
            area = lowest[0] * rightmost[1]
            corners = " and ".join(dict.fromkeys(map(_address, (lowest, rightmost))))
            raise InputError(
                f"a sheet reaches to cell {corners}, which makes {area:,} cells. "
                "Delete what lies far from the table, or save the table as CSV.",
                path,
            )


def _address(cell: tuple[int, int]) -> str:
    """
    >>> _address((7, 78))
    'BZ7'
    """
    letters, column = "", cell[1]
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{cell[0]}"


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Cut between tags."""
    with archive.open(name) as file:
        rest = b""
        while data := file.read(1 << 22):
            whole, mark, rest = (rest[-(1 << 16) :] + data).rpartition(b"<")
            rest = mark + rest
            yield whole + rest[:2]
        yield rest


def _xlsx_cells(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[int, int]]:
    numbers: dict[bytes, int] = {}
    for chunk in _chunks(archive, name):
        for letters, row in _XLSX_CELL.findall(chunk):
            if letters not in numbers:
                numbers[letters] = sum((c - 64) * 26**n for n, c in enumerate(letters[::-1]))
            yield int(row), numbers[letters]


def _ods_cells(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[int, int]]:
    row = column = 0
    for chunk in _chunks(archive, name):
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value-type" in attributes:
                    yield row, column
