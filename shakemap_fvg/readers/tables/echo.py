"""A table given back with results beside it."""

from collections.abc import Mapping

import pandas as pd

from shakemap_fvg.readers.tables.table import Column, Table


def beside_input(
    table: Table, understood: Mapping[Column, object], results: Mapping[str, object]
) -> pd.DataFrame:
    """The input's columns in their order, those understood in standard form, then the results."""
    known = {table.positions[c.name]: (c.name, v) for c, v in understood.items() if c in table}
    others = iter(table.others(list(understood)).items())
    columns = dict(
        known[at] if at in known else next(others)
        for at, header in enumerate(table.headers)
        if header or any(table.cells[at])
    )
    return pd.DataFrame({k: v for k, v in columns.items() if k not in results} | dict(results))
