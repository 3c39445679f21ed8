"""Bytes to text, for every reader: one place for encodings, size limits and unreadable files."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note, assumption, warning
from shakemap_fvg.readers.formats import refuse_known_format

MAX_FILE_MB = 500
_WINDOWS = "windows"
# No Italian word has è before a vowel, or starts with it; and none has š, ž, æ or ð.
_SLOVENE = re.compile(
    rb"(?i)[\xe8\xc8][aeiou]|(?<![a-z'])[\xe8\xc8][a-z]{3}"
    rb"|[aeour]\xe8[knjl]|[\xe6\xc6\xf0\xd0\x9a\x9e\x8a\x8e]"
)
_ITALIAN = re.compile(rb"[\xe0\xec\xf2\xf9\xc0\xcc\xd2\xd9]")  # à ì ò ù, which Windows-1250 lacks

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(path: Path, limit_mb: float = MAX_FILE_MB) -> None:
    if not path.is_file():
        problem = "this is not a file" if path.exists() else "there is no such file"
        raise InputError(f"{problem}. Check the path.", path)
    if (size_mb := path.stat().st_size / 1e6) > limit_mb:
        raise InputError(
            f"{size_mb:,.0f} MB is past the limit of {limit_mb:g} MB for this kind of file. "
            "Check that it is the right one, or split it.",
            path,
        )


def read_bytes(path: Path, limit_mb: float = MAX_FILE_MB) -> bytes:
    try:
        check_size(path, limit_mb)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its access.", path) from None


def read_text(path: Path, limit_mb: float = MAX_FILE_MB) -> str:
    return decode(read_bytes(path, limit_mb), path)


def decode(data: bytes, path: Path, declared: str | None = None) -> str:
    return decode_noting(data, path, declared)[0]


def decode_noting(data: bytes, path: Path, declared: str | None = None) -> tuple[str, list[Note]]:
    """UTF-8, UTF-16 or UTF-32 where the bytes show it, otherwise a code page of Windows."""
    for encoding in _candidate_encodings(data, declared):
        notes: list[Note] = []
        if encoding == _WINDOWS:
            encoding, notes = _code_page(data, path)
        try:
            text = _mostly_utf8(data) if encoding == "utf-8" else data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a")), notes
    refuse_known_format(path, data)
    raise InputError("this is not text in a known encoding. Save it as UTF-8.", path)


def _code_page(data: bytes, path: Path) -> tuple[str, list[Note]]:
    """The two pages share their bytes: č is è, ć is æ and đ is ð. The spelling tells them apart."""
    if not _SLOVENE.search(data):
        return "cp1252", []
    if _ITALIAN.search(data):
        return "cp1252", [warning("code_page_unsure", file=path.name)]
    return "cp1250", [assumption("code_page_1250", file=path.name)]


def _mostly_utf8(data: bytes) -> str:
    """A few Windows bytes pasted into UTF-8 must not garble all its other accents."""
    with suppress(UnicodeError):
        return data.decode()
    text = data.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(stray.findall(text)) > len(re.findall("[^\0-\x7f\udc80-\udcff]", text)):
        raise UnicodeError
    return stray.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), text)


def _candidate_encodings(data: bytes, declared: str | None) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    start = data[:400]
    if start.count(0) > len(start) / 4:  # UTF-16 with no mark: every other byte is zero
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    return "utf-8", declared or _WINDOWS
