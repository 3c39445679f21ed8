"""Files' fingerprints, for manifests and checkpoints."""

import hashlib
from pathlib import Path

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
