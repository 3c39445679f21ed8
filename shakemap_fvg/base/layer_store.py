"""The rasters of a result: in memory, or in temporary files where the grid is large."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError

MOST_CELLS_IN_MEMORY = 1_000_000


class LayerStore(Mapping[str, Floats]):
    """Float32 grids by name.

    A layer on disk is mapped anew at each look-up, and leaves memory with the array. So code
    that goes through a large layer looks it up again for every block.
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.shape = shape
        self._layers: dict[str, Floats | Path] = {}
        self._folder: Path | None = None
        if shape[0] * shape[1] > MOST_CELLS_IN_MEMORY:
            self._folder = Path(tempfile.mkdtemp(prefix="shakemap-fvg-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)

    def put(self, name: str, cells: slice, values: Floats) -> None:
        """Fill a run of cells, counted row by row."""
        if name not in self._layers:
            path = self._folder / str(len(self)) if self._folder else None
            self._layers[name] = path or np.empty(self.shape, np.float32)
        layer = self._layers[name]
        if not isinstance(layer, Path):
            layer.reshape(-1)[cells] = values
            return
        try:
            with layer.open("r+b" if layer.exists() else "wb") as file:
                file.seek(4 * cells.start)
                file.write(np.ascontiguousarray(values, np.float32).data)
        except OSError as error:
            problem = f"no room for the grid ({error.strerror}). Set TMPDIR to a larger disk."
            raise InputError(problem, self._folder) from None

    def cells(self, name: str, cells: slice) -> Floats:
        return np.array(self[name].reshape(-1)[cells])

    def thinned(self, name: str, every: int, start: int = 0) -> Floats:
        """One row and one column in every so many."""
        row, column = (min(start, size - 1) for size in self.shape)
        bands = range(row, self.shape[0], 64 * every)
        return np.vstack(
            [self[name][at : at + 64 * every : every, column::every].copy() for at in bands]
        )

    def __getitem__(self, name: str) -> Floats:
        layer = self._layers[name]
        return (
            np.memmap(layer, np.float32, "r", shape=self.shape)
            if isinstance(layer, Path)
            else layer
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._layers)

    def __len__(self) -> int:
        return len(self._layers)
