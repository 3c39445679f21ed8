"""A TOML file of ours: found by name, parsed as people type it, and validated."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from shakemap_fvg.base.errors import InputError, located, suggest
from shakemap_fvg.readers.formats import refuse_known_format
from shakemap_fvg.readers.scenarios.messages import explain
from shakemap_fvg.readers.scenarios.options import Changes
from shakemap_fvg.readers.text import read_text
from shakemap_fvg.scenario.scenario import FORMAT_VERSION
from shakemap_fvg.scenario.subject import Subject

MAX_SCENARIO_MB = 5
Kind = TypeVar("Kind", bound=Subject)


def find_file(source: str | Path, shipped: Mapping[str, Path], kind: str) -> Path:
    path = Path(source).expanduser()
    # A folder of the same name is more likely this scenario's output than its input.
    if str(source) in shipped and not path.is_file():
        return shipped[str(source)]
    if (with_suffix := Path(f"{path}.toml")).is_file() and not path.is_file():
        return with_suffix
    if not path.exists():
        problem = f"there is no such file or shipped {kind}."
        raise InputError(f"{problem} {suggest(str(source), shipped)}", source)
    return path


def read_toml(path: Path) -> dict[str, Any]:
    if not (text := read_text(path, MAX_SCENARIO_MB)).strip():
        raise InputError("the file is empty. Save or fetch it again.", path)
    try:
        # Windows paths are pasted between double quotes, where TOML would read \t as a tab.
        document = tomllib.loads(_WINDOWS_PATH.sub(_forward_slashes, text).replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        if "[rupture]" not in text:
            refuse_known_format(path)
        if "[rupture]" not in text and ".toml" not in path.name.lower():
            raise InputError(
                "this is neither a scenario nor an earthquake or rupture in a format that is read "
                "here. docs/inputs.md lists those; `shakemap-fvg new NAME` writes a scenario.",
                path,
            ) from None
        where = re.search(r" \(at (line (\d+).*|end of document)\)", str(error))
        line = text.split("\n")[int(where[2]) - 1].strip() if where and where[2] else ""
        raise InputError(
            f"this is not valid TOML ({str(error).removesuffix(where[0] if where else '')}"
            f"{f': {line:.80}' if line else ''}). Write key = value, with a decimal point in "
            'numbers and straight quotes (") round text.',
            path,
            where[1] if where else None,
        ) from None
    return {"name": re.sub(r"(?i)(\.toml)?(\.txt)?$", "", path.name, count=1), **document}


_WINDOWS_PATH = re.compile(r'"[^"\n]*\\[^"\n]*\.[A-Za-z]{3,7}"')


def _forward_slashes(match: re.Match[str]) -> str:
    line_start = match.string.rfind("\n", 0, match.start()) + 1
    if re.match(r"\s*(title|remarks|name)", match.string[line_start:]):
        return match[0]
    return re.sub(r"\\(u[0-9A-Fa-f]{4})|\\\\?", lambda m: m[0] if m[1] else "/", match[0])


def validated(
    kind: type[Kind], document: dict[str, Any], path: Path | None, changes: Changes
) -> Kind:
    for (*sections, key), value in changes.items():
        home = document.setdefault(sections[0], {}) if sections else document
        if isinstance(home, dict):
            home[key] = value
    version = document.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        problem = f"format {version} is newer than this program's {FORMAT_VERSION}. Upgrade it."
        raise InputError(problem, path, "format_version")
    try:
        return kind.model_validate(
            {**document, "source_file": path}, context={"folder": path.parent if path else Path()}
        )
    except ValidationError as failure:
        error = explain(failure, kind)
    is_option = any((error.place or "").startswith(".".join(keys)) for keys in changes)
    with located("options" if is_option else path):
        raise error
