"""Zip files: zipped folders, KMZ and workbooks, within limits."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from shakemap_fvg.base.errors import InputError

MAX_UNPACKED_MB = 2000
MAX_MEMBERS = 10_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    OverflowError,
)


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Refuses one that unpacks to far more than any real table or layer."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size_mb = sum(member.file_size for member in members) / 1e6
            if size_mb > MAX_UNPACKED_MB or len(members) > MAX_MEMBERS:
                raise InputError(
                    f"it unpacks to {size_mb:,.0f} MB in {len(members):,} files, past the limit of "
                    f"{MAX_UNPACKED_MB:,} MB or {MAX_MEMBERS:,} files. Split it.",
                    path,
                )
            if any(member.flag_bits & 1 for member in members):
                raise InputError("it is locked with a password. Unzip it first.", path)
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, OSError, ValueError) as error:
        problem = f"this is not a readable zip file or workbook ({error}). Save or fetch it again."
        raise InputError(problem, path) from None


def members_ending(archive: zipfile.ZipFile, *suffixes: str) -> list[str]:
    """Without what macOS adds."""
    return [
        name
        for name in archive.namelist()
        if name.lower().endswith(suffixes)
        and not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
    ]


def only_member(archive: zipfile.ZipFile, names: list[str], limit_mb: float, path: Path) -> bytes:
    if len(names) != 1:
        found = f"{len(names)} files that could be meant ({', '.join(names):.300})"
        raise InputError(
            f"it holds {found if names else 'no table or layer'}. Unzip it, and give one.", path
        )
    if archive.getinfo(names[0]).file_size > limit_mb * 1e6:
        raise InputError(f"{names[0]} is past the limit of {limit_mb:g} MB. Split it.", path)
    return archive.read(names[0])
