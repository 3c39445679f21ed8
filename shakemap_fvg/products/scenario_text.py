"""A scenario as a commented TOML file."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from shakemap_fvg.resources import DATA
from shakemap_fvg.scenario import Scenario

_KEY_LINE = re.compile(r"# (?P<key>\w+) = (?P<example>.*?)(?P<gap>\s+)(?P<help># .*)")
_COMMENT_COLUMN = 32


def scenario_toml(scenario: Scenario, path: Path) -> str:
    """The template, with the lines that this scenario sets switched on."""
    describes_the_original = {"name", "title", "title_it", "remarks", "remarks_it"}
    values = document = scenario.model_dump(exclude_defaults=True, exclude=describes_the_original)
    lines = []
    for line in (DATA / "scenario_template.toml").read_text("utf-8").splitlines():
        if line.startswith("["):
            values = document.get(line[1 : line.index("]")], {})
        elif (match := _KEY_LINE.fullmatch(line)) and match["key"] in values:
            setting = f"{match['key']} = {_inline(values[match['key']], path.parent)}"
            line = f"{setting:{_COMMENT_COLUMN - 1}} {match['help']}"
        lines.append(line)
    return "\n".join(lines) + "\n"


def _inline(value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        with suppress(ValueError):  # on another drive, it stays absolute
            value = Path(os.path.relpath(value, folder.resolve()))
        value = value.as_posix()
    if isinstance(value, dict):
        pairs = (f"{json.dumps(key)} = {_inline(item, folder)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(_inline(item, folder) for item in value) + "]"
    return json.dumps(value, ensure_ascii=False)
