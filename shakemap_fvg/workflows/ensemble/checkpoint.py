"""Finished tasks on disk. They let an ensemble resume, and keep its members out of memory."""

import json
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Integers
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.workflows.ensemble.tasks import Outcome

INPUTS = "inputs.json"
_HEADER = np.dtype([("shape", "<i8", 3), ("peak_strain", "<f8"), ("converged", "<i8")])


@dataclass(frozen=True)
class Checkpoint:
    folder: Path

    def open(self, inputs: Mapping[str, Any], *, restart: bool) -> None:
        """Start, or go on from an earlier start with the very same inputs."""
        if restart:
            self._empty()
        record, text = self.folder / INPUTS, json.dumps(inputs, indent=1)
        if not record.exists():
            if self.folder.exists() and any(self.folder.glob("[!.]*")):
                problem = "this folder is in the way of the ensemble's checkpoint. Move it."
                raise InputError(problem, self.folder)
            self.folder.mkdir(parents=True, exist_ok=True)
            self._write(INPUTS, text.encode())
            return
        try:
            before = dict(json.loads(record.read_bytes()))
        except (ValueError, TypeError):
            before = {}
        if changed := [key for key, value in json.loads(text).items() if before.get(key) != value]:
            raise InputError(
                f"an unfinished ensemble is here, and its inputs differ in: {', '.join(changed)}. "
                "Go back to them to resume it, or discard it with --restart.",
                self.folder,
            )

    def _write(self, name: str, *parts: Any) -> None:
        draft = self.folder / f".{name}.partial"
        with draft.open("wb") as file:
            file.writelines(parts)
        draft.replace(self.folder / name)

    def check_room(self, needed_bytes: int) -> None:
        needed_bytes -= sum(path.stat().st_size for path in self.folder.glob("*.task"))
        if needed_bytes > (free_bytes := shutil.disk_usage(self.folder).free):
            raise InputError(
                f"the members need {needed_bytes / 1e9:.1f} GB here while they run, and "
                f"{free_bytes / 1e9:.1f} GB are free. Use fewer, a coarser grid, or another --out.",
                self.folder,
            )

    def _header(self, key: str) -> Any:
        return np.fromfile(self.folder / f"{key}.task", _HEADER, count=1)[0]

    def has(self, key: str) -> bool:
        """Whole, that is: a power cut can leave a file short."""
        path = self.folder / f"{key}.task"
        if not path.exists() or (size := path.stat().st_size - _HEADER.itemsize) < 0:
            return False
        return bool(size == 2 * self._header(key)["shape"].prod() > 0)

    def save(self, outcome: Outcome) -> None:
        header = np.array([(outcome.steps.shape, outcome.peak_strain, outcome.converged)], _HEADER)
        self._write(
            f"{outcome.key}.task", header.tobytes(), outcome.steps.astype("<i2", copy=False).data
        )

    def column_state(self, keys: Sequence[str]) -> tuple[float, bool]:
        """The largest strain in any soil column, and whether all converged."""
        headers = np.array([self._header(key) for key in keys], _HEADER)
        return float(headers["peak_strain"].max(initial=0)), bool(headers["converged"].all())

    def read(self, keys: Sequence[str], layer: int, places: slice) -> Integers:
        """One layer at a run of places, for the members of all the tasks: (place, member)."""
        parts = []
        for key in keys:
            with (self.folder / f"{key}.task").open("rb", buffering=0) as file:
                _, count, members = np.frombuffer(file.read(24), "<i8").tolist()
                file.seek(_HEADER.itemsize + 2 * members * (layer * count + places.start))
                data = file.read(2 * members * (places.stop - places.start))
            parts.append(np.frombuffer(data, "<i2").reshape(-1, members))
        return np.hstack(parts)

    def _empty(self) -> None:
        for pattern in ("*.task", ".*.partial", INPUTS) if (self.folder / INPUTS).exists() else ():
            for path in self.folder.glob(pattern):
                path.unlink()

    def remove(self) -> None:
        self._empty()
        if not any(self.folder.iterdir()):
            self.folder.rmdir()
