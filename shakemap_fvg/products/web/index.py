"""index.html, which links the scenarios of one run."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from shakemap_fvg.base.errors import InputError, writing_to
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.locks import locked
from shakemap_fvg.base.text import folder_name
from shakemap_fvg.products import edits
from shakemap_fvg.products.common import impact, summary
from shakemap_fvg.products.folder import LOCK_WAIT_S
from shakemap_fvg.products.web.templates import render
from shakemap_fvg.workflows.run.result import RunResult

LINKED = ("map.html", "report.pdf", "map.png", "tables.xlsx", "municipalities.csv", "towns.csv")
_SIGNATURE = b"\n<!-- sha256 "
_OUR_MARK = b'<meta name="generator" content="shakemap-fvg">'


@dataclass(frozen=True)
class Entry:
    title: str
    status: str
    sentences: list[str]
    cautions: list[str]
    links: dict[str, str]


def entry_for(result: RunResult, files: list[Path], language: Language) -> Entry:
    scenario, written = result.scenario, {path.name for path in files}
    return Entry(
        scenario.heading(language.code),
        scenario.status,
        [
            summary.source_sentence(result, language),
            *summary.time_sentences(result, language),
            *impact.findings(result, language),
            *summary.findings(result, language),
        ],
        summary.cautions(result, language),
        {name: quote(f"{folder_name(scenario.name)}/{name}") for name in LINKED if name in written},
    )


def check_free(folder: Path) -> None:
    path = folder / "index.html"
    with writing_to(folder):
        if path.exists() and _OUR_MARK not in path.read_bytes():
            problem = "this file is not from an earlier run, and would be overwritten."
            raise InputError(f"{problem} Move it, or choose another folder with --out.", path)


def _signed(page: bytes) -> bytes:
    return page + _SIGNATURE + hashlib.sha256(page).hexdigest().encode() + b" -->\n"


def write(entries: list[Entry], folder: Path, language: Language) -> Path:
    cautions = list(dict.fromkeys(text for entry in entries for text in entry.cautions))
    page = render("index.html", language, entries=entries, cautions=cautions).encode()
    path, draft, kept = folder / "index.html", folder / ".index.html.partial", {}
    with writing_to(folder), locked(folder, LOCK_WAIT_S):
        check_free(folder)
        draft.write_bytes(_signed(page))
        earlier = path.read_bytes() if path.exists() else b""
        if _SIGNATURE in earlier and earlier != _signed(earlier.rpartition(_SIGNATURE)[0]):
            kept[path.name] = edits.name_for_edited(folder, path.name)
            path.rename(folder / kept[path.name])
        draft.replace(path)
    edits.announce(folder, kept)
    return path
