"""The tables of an inversion, as CSV and as one workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.notes import Note
from shakemap_fvg.products.data.tables import write_csv
from shakemap_fvg.products.data.workbook import write_workbook


def write_tables(
    tables: Mapping[str, pd.DataFrame], notes: Sequence[Note], folder: Path, language: Language
) -> None:
    """A term that the data do not resolve has no rows, and so no file."""
    for name, table in tables.items():
        if len(table):
            write_csv(table, folder / f"{name}.csv")
    write_workbook(tables, folder, None, language, [note.text(language.code) for note in notes])
