"""A grid of slip weights: rows from the top edge down, columns along strike."""

from pathlib import Path

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.motion.stochastic.parameters import SlipGrid
from shakemap_fvg.readers.numbers import parse_number
from shakemap_fvg.readers.tables.cells import Reading, readings


def read_slip(path: Path) -> SlipGrid:
    # A comma comes late, since beside any other delimiter it is a decimal mark.
    candidates = sorted(readings(path), key=lambda reading: reading.delimiter == ",")
    rows = max(
        map(_numeric_rows, candidates),
        key=lambda rows: (len(rows), any(len(r) > 1 for _, r in rows)),
    )
    if not rows:
        raise InputError("no rows of numbers. Give a grid of weights, top edge first.", path)
    weights = []
    for number, cells in rows:
        weights.append(tuple(map(_weight, cells)))
        if len(cells) != len(rows[0][1]) or min(weights[-1]) < 0:
            problem = f"every row needs {len(rows[0][1])} numbers, none of them negative."
            raise InputError(f"{problem} Mend this one.", path, f"row {number}")
    if not any(map(any, weights)):
        raise InputError("all the weights are zero. Give some slip.", path)
    return SlipGrid(tuple(weights))


def _weight(text: str) -> float:
    try:
        return parse_number(text) if not text.endswith(",") else -1
    except ValueError:
        return -1


def _numeric_rows(reading: Reading) -> list[tuple[int, list[str]]]:
    """From the first row that is mostly numbers; what stands above it is a title or a header."""
    rows: list[tuple[int, list[str]]] = []
    for number, cells in reading.rows():
        while cells and not cells[-1]:
            cells.pop()
        is_number = [_weight(cell.lstrip("-")) >= 0 for cell in cells]
        if cells and (rows or sum(is_number) > len(cells) / 2):
            rows.append((number, cells))
    return rows
