"""Array types and the one unit constant that every layer shares."""

import math
from collections.abc import Iterator, Sequence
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


def spread_seaward(values: Floats, cells: int = 3) -> Floats:
    """Copy values into the empty cells next to them, so that areas can be cut at the true coast."""
    padded, width = np.pad(values, 1, constant_values=np.nan), values.shape[1] + 2
    flat, empty = padded.ravel(), np.flatnonzero(np.pad(np.isnan(values), 1))
    for _ in range(cells):
        found = flat[empty - width]
        for step in (width, -1, 1):
            found = np.where(np.isnan(found), flat[empty + step], found)
        flat[empty], empty = found, empty[np.isnan(found)]
    return padded[1:-1, 1:-1]


def interpolation_matrix(at: Floats, nodes: Floats) -> Floats:
    """Shaped (node, at): `values @ matrix` is linear between the nodes, and held beyond them."""
    return np.array([np.interp(at, nodes, row) for row in np.eye(len(nodes))])


def broken_line(x: Floats, slopes: Sequence[float], hinges: Sequence[float]) -> Floats:
    """Through the origin, with the next slope from each hinge on.

    >>> broken_line(np.array([1.0, 5]), (1, 10), (4,))
    array([ 1., 14.])
    """
    y: Floats = slopes[0] * x
    for hinge, change in zip(hinges, np.diff(slopes).tolist(), strict=True):
        y += change * np.maximum(x - hinge, 0)
    return y


def normal_cdf(z: Floats) -> Floats:
    # Importing scipy for this would cost more time than a million calls.
    scaled = (-z / math.sqrt(2)).ravel().tolist()
    return np.array([math.erfc(value) / 2 for value in scaled]).reshape(z.shape)
