"""The rows of a text file or a workbook, as text, before any header is looked for."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note
from shakemap_fvg.readers.formats import refuse_known_format
from shakemap_fvg.readers.tables import archives
from shakemap_fvg.readers.tables.sheet_extent import check_extent
from shakemap_fvg.readers.text import MAX_FILE_MB, decode_noting, read_bytes

MAX_ROWS = 2_000_000
DELIMITERS = ",;\t| "
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Rows: TypeAlias = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Reading:
    """One way to see rows in a file: a sheet of a workbook, or text split at one delimiter."""

    rows: Callable[[], Rows]
    sheet: str | None = None
    delimiter: str | None = None
    notes: Sequence[Note] = ()


def readings(path: Path) -> list[Reading]:
    data = read_bytes(path)
    if data.startswith(b"PK") and path.suffix.lower() == ".zip":
        with archives.opened(path) as archive:
            names = archives.members_ending(archive, ".csv", ".tsv")
            data = archives.only_member(archive, names, MAX_FILE_MB, path)
    elif data.startswith(_WORKBOOK_SIGNATURES):
        return _sheets(path, data)
    text, notes = decode_noting(data, path)
    check_row_count(text.count("\n") - 1, path)
    # Excel's own way to name the separator is no row.
    text = re.sub(r'\A"?sep=.?"?(?=\n)', "", text)
    return [Reading(partial(_split, text, m, path), delimiter=m, notes=notes) for m in DELIMITERS]


def check_row_count(count: int, path: Path) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{count:,} rows are past the limit of {MAX_ROWS:,}. Split it.", path)


def cell_text(value: object) -> str:
    """
    >>> [cell_text(value) for value in (30043.0, 0.5, None, " Udine ")]
    ['30043', '0.5', '', 'Udine']
    """
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value)).strip()


def _split(text: str, delimiter: str, path: Path) -> Rows:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and any(cell.count(delimiter) > 1 for cell in row):
                _check_quotes_close(text, line, reader.line_num, delimiter)
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            'a quotation mark (") opens a cell and never closes it. Close or remove it.',
            path,
            f"row {line}",
        ) from None


def _check_quotes_close(text: str, first: int, last: int, delimiter: str) -> None:
    """Tell a cell of several lines from many rows that a stray quote has swallowed."""
    lines = [line + "\n" for line in text.split("\n", last)[first - 1 : last]]
    list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))


def _sheets(path: Path, data: bytes) -> list[Reading]:
    from python_calamine import CalamineError, CalamineWorkbook

    if data.startswith(b"PK"):
        with archives.opened(path) as archive:
            check_extent(archive, path)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
        check_row_count(max((sheet.height for sheet in sheets), default=0), path)
        tables = {sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets}
    except BaseException as error:
        # A panic in its Rust code is no Exception.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        refuse_known_format(path)
        raise InputError(
            f"this is not a readable workbook ({error}). Save it as XLSX, ODS or CSV.", path
        ) from None
    if not tables:
        raise InputError("the workbook has no sheets. Save it again.", path)
    return [Reading(partial(_as_text, rows), sheet=name) for name, rows in tables.items()]


def _as_text(rows: Sequence[Sequence[object]]) -> Rows:
    for number, row in enumerate(rows, start=1):
        yield number, [cell_text(value) for value in row]
