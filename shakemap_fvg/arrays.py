"""Array types and the one unit constant that every layer shares."""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

G_CM_S2 = 980.665
LN10 = math.log(10)


def blocks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` items, `size` at a time."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def bilinear(field: Floats, row: Floats, column: Floats) -> Floats:
    """The last two axes of `field` at fractional indices, which are held within its edges.

    >>> bilinear(np.array([[0.0, 1], [2, 3]]), np.array([0.5, 9]), np.array([0.5, 0]))
    array([1.5, 2. ])
    """
    row, column = row.clip(0, field.shape[-2] - 1), column.clip(0, field.shape[-1] - 1)
    i = np.minimum(row.astype(int), field.shape[-2] - 2)
    j = np.minimum(column.astype(int), field.shape[-1] - 2)
    upper, lower = (
        field[..., at, j] * (j + 1 - column) + field[..., at, j + 1] * (column - j)
        for at in (i, i + 1)
    )
    values: Floats = upper + (row - i) * (lower - upper)
    return values
