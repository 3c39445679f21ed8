"""index.html, which links the scenarios of one run."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from shakemap_fvg.base.errors import InputError, writing_to
from shakemap_fvg.base.language import Language
from shakemap_fvg.products.common import summary
from shakemap_fvg.products.web.templates import render
from shakemap_fvg.workflows.run.result import RunResult

LINKED = ("map.html", "report.pdf", "map.png", "municipalities.csv", "towns.csv")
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
        [summary.source_sentence(result, language), *summary.findings(result, language)],
        summary.cautions(result, language),
        {name: quote(f"{scenario.name}/{name}") for name in LINKED if name in written},
    )


def check_free(folder: Path) -> None:
    path = folder / "index.html"
    with writing_to(folder):
        if path.exists() and _OUR_MARK not in path.read_bytes():
            problem = "this file is not from an earlier run, and would be overwritten."
            raise InputError(f"{problem} Move it, or choose another folder with --out.", path)


def write(entries: list[Entry], folder: Path, language: Language) -> Path:
    check_free(folder)
    cautions = list(dict.fromkeys(text for entry in entries for text in entry.cautions))
    with writing_to(folder):
        draft = folder / ".index.html.partial"
        draft.write_text(
            render("index.html", language, entries=entries, cautions=cautions), "utf-8"
        )
        return draft.replace(folder / "index.html")
