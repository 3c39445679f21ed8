"""Files' fingerprints, for manifests and checkpoints."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

Stamp: TypeAlias = tuple[int, int]

# Reading a global raster whole for its checksum would take longer than the run.
MAX_CHECKSUM_BYTES = 250_000_000


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe_file(path: Path) -> dict[str, object]:
    status = path.stat()
    described = {"path": str(path), "bytes": status.st_size}
    if status.st_size > MAX_CHECKSUM_BYTES:
        return described | {"sha256": None, "modified_ns": status.st_mtime_ns}
    return described | {"sha256": sha256(path)}


def stamps(paths: Iterable[Path]) -> dict[Path, Stamp]:
    """Enough to tell later, without reading them, that files have changed."""
    return {
        path: (status.st_size, status.st_mtime_ns) for path in paths for status in [path.stat()]
    }
