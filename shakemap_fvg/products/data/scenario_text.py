"""A scenario as a commented TOML file."""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from shakemap_fvg.base.resources import DATA
from shakemap_fvg.scenario import Scenario

_KEY_LINE = re.compile(r"# (?P<key>\w+) = (?P<example>.*?)(?P<gap>\s+)(?P<help># .*)")
_COMMENT_COLUMN = 32


def scenario_toml(scenario: Scenario, path: Path) -> str:
    """The template, with the lines that this scenario sets switched on."""
    describes_the_original = {"name", "title", "title_it", "remarks", "remarks_it", "observations"}
    document = scenario.model_dump(exclude_defaults=True, exclude=describes_the_original)
    preamble, *sections = re.split(
        r"\n(?=\[)", (DATA / "scenario_template.toml").read_text("utf-8")
    )
    filled = (_filled(text, document.get(text[1 : text.index("]")], {}), path) for text in sections)
    return "\n".join([preamble, *filled])


def plain_toml(document: Mapping[str, Any], folder: Path) -> str:
    """Just these keys, with paths relative to `folder`.

    >>> print(plain_toml({"rupture": {"mw": 6.0}, "name": "a"}, Path()), end="")
    name = "a"
    <BLANKLINE>
    [rupture]
    mw = 6.0
    """
    sections = {name: keys for name, keys in document.items() if isinstance(keys, dict)}
    top = {key: value for key, value in document.items() if key not in sections}
    return "\n".join(
        f"[{name}]\n" * bool(name)
        + "".join(f"{k} = {_inline(v, folder)}\n" for k, v in keys.items())
        for name, keys in {"": top, **sections}.items()
    )


def _filled(section: str, values: dict[str, Any], path: Path) -> str:
    settings = {key: f"{key} = {_inline(value, path.parent)}" for key, value in values.items()}
    lines = []
    for line in section.splitlines():
        if (match := _KEY_LINE.fullmatch(line)) and match["key"] in settings:
            line = f"{settings.pop(match['key']):{_COMMENT_COLUMN - 1}} {match['help']}"
        lines.append(line)
    return "\n".join([*lines, *settings.values(), ""])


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
