"""Writes the tables of a page between their markers, and the files of fitted coefficients."""

import json
import re
import textwrap
from pathlib import Path

from shakemap_fvg.base.resources import DATA

DOCS = Path(__file__).parent.parent / "docs"
COEFFICIENTS = DATA / "coefficients"


def markdown(header, rows) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def update_page(name: str, tables: dict[str, str]) -> None:
    text = (DOCS / name).read_text("utf-8")
    for marker, table in tables.items():
        pattern = rf"(<!-- {marker} -->\n).*?(<!-- end -->)"
        text, found = re.subn(pattern, rf"\g<1>{table}\n\2", text, count=1, flags=re.S)
        if not found:
            raise SystemExit(f"docs/{name} has no marker <!-- {marker} -->.")
    (DOCS / name).write_text(text, "utf-8")


def write_coefficients(name: str, about: str, values: dict, fingerprints: list[int]) -> None:
    lines = [f"# {line}" for line in textwrap.wrap(about, 98)]
    lines += [f"{key} = {json.dumps(value)}" for key, value in values.items()]
    if listed := ", ".join(map(str, sorted(fingerprints))):
        lines += [
            "# Fingerprints of the earthquakes, by which `validate` knows them.",
            "events = [",
        ]
        lines += [*(f"  {line}" for line in textwrap.wrap(listed, 98)), "]"]
    (COEFFICIENTS / f"{name}.toml").write_text("\n".join([*lines, ""]), "utf-8")
