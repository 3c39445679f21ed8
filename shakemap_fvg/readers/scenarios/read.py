"""From a shipped name, a file or a dictionary to a validated Scenario."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from shakemap_fvg.base.errors import InputError, located, suggest
from shakemap_fvg.base.resources import shipped_scenarios, shipped_towns
from shakemap_fvg.readers.formats import refuse_known_format
from shakemap_fvg.readers.numbers import parse_number
from shakemap_fvg.readers.scenarios.messages import explain
from shakemap_fvg.readers.text import read_text
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.scenario.fields import file_in
from shakemap_fvg.scenario.scenario import FORMAT_VERSION

MAX_SCENARIO_MB = 5

Vs30Choice: TypeAlias = str | float | Path | Mapping[str, Any]


def load_scenario(
    source: str | Path | Mapping[str, Any],
    *,
    model: str | Mapping[str, float] | None = None,
    towns: str | Path | None = None,
    towns_crs: str | None = None,
    vs30: Vs30Choice | Sequence[Vs30Choice] | None = None,
    spacing_km: float | None = None,
    observations: str | Path | Sequence[str | Path] | None = None,
    intensity: str | None = None,
    correlation: str | None = None,
    fault: str | None = None,
    buildings: str | Path | None = None,
) -> Scenario:
    """Load a shipped scenario, a file, or a dictionary laid out like the TOML file.

    The keywords replace the scenario's own choices; their paths are relative to the current
    folder. Bad input raises `InputError`.

    >>> load_scenario("friuli-1976", model="asb14").rupture.mw
    6.4
    """
    if isinstance(source, Mapping):
        path, document = None, {"name": "scenario", **deepcopy(dict(source))}
    else:
        path = find_scenario(source)
        document = read_document(path, fault)
    if isinstance(rupture := document.get("rupture"), dict) and fault is not None:
        rupture["fault"] = fault
    if isinstance(rupture, dict) and "file" in rupture:
        document = _with_rupture_file(document, path)

    changes: dict[tuple[str, str], Any] = {}
    if model is not None:
        weights = _parse_weights(model)
        changes["model", "name"], changes["model", "weights"] = None if weights else model, weights
    for key, name in (("intensity", intensity), ("correlation", correlation)):
        if name is not None:
            changes["model", key] = name.lower()
    if towns is not None:
        changes["site", "towns"] = shipped_towns(towns, Path()) or _from_here(towns)
        changes["site", "towns_crs"] = None
    if towns_crs is not None:
        changes["site", "towns_crs"] = towns_crs
    if vs30 is not None:
        choices = vs30 if isinstance(vs30, list | tuple) else [vs30]
        changes["site", "vs30"] = [_vs30_layer(choice) for choice in choices]
    if buildings is not None:
        changes["impact", "buildings"] = _from_here(buildings)
    if spacing_km is not None:
        changes["grid", "spacing_km"] = spacing_km
    if observations is not None:
        files = [observations] if isinstance(observations, str | Path) else observations
        changes["observations", "files"] = list(map(_from_here, files))
        changes["observations", "condition"] = True
    for (section, key), value in changes.items():
        if isinstance(document.setdefault(section, {}), dict):
            document[section][key] = value
    return _validated(document, path, changed=[".".join(keys) for keys in changes])


def find_scenario(source: str | Path) -> Path:
    shipped = shipped_scenarios()
    path = Path(source).expanduser()
    # A folder of the same name is more likely this scenario's output than its input.
    if str(source) in shipped and not path.is_file():
        return shipped[str(source)]
    if (with_suffix := Path(f"{path}.toml")).is_file() and not path.is_file():
        return with_suffix
    if not path.exists():
        problem = "there is no such file or shipped scenario."
        raise InputError(f"{problem} {suggest(str(source), shipped)}", source)
    return path


def _with_rupture_file(document: dict[str, Any], path: Path | None) -> dict[str, Any]:
    from shakemap_fvg.readers.ruptures.document import completed

    file = document["rupture"]["file"]
    if not isinstance(file, str | Path):
        return document  # validation will say so
    with located(path, "rupture.file"):
        return completed(document, file_in(path.parent if path else Path(), file))


def read_document(path: Path, fault: str | None = None) -> dict[str, Any]:
    if path.suffix.lower() != ".toml" or path.is_dir():
        # Imported here, since these readers bring the GIS libraries with them.
        from shakemap_fvg.readers.ruptures.document import name_for
        from shakemap_fvg.readers.ruptures.read import source_format

        if source_format(path):
            return {"name": name_for(path, fault), "rupture": {"file": path.absolute()}}
        refuse_known_format(path, tables=True)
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


def _validated(document: dict[str, Any], path: Path | None, changed: list[str]) -> Scenario:
    version = document.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        problem = f"format {version} is newer than this program's {FORMAT_VERSION}. Upgrade it."
        raise InputError(problem, path, "format_version")
    try:
        return Scenario.model_validate(
            {**document, "source_file": path}, context={"folder": path.parent if path else Path()}
        )
    except ValidationError as failure:
        error = explain(failure)
    is_option = any((error.place or "").startswith(key) for key in changed)
    with located("options" if is_option else path):
        raise error


def _parse_weights(model: str | Mapping[str, float]) -> dict[str, float] | None:
    """Weights from a mapping or from 'ita18=0.6,asb14=0.4'; None for a single name."""
    if isinstance(model, Mapping):
        return dict(model)
    if "=" not in model:
        return None
    try:
        pairs = (part.split("=") for part in model.split(","))
        return {name.strip(): float(weight) for name, weight in pairs}
    except ValueError:
        problem = f"cannot read the weights '{model}'. Write them as ita18=0.6,asb14=0.4."
        raise InputError(problem, "options", "model") from None


def _from_here(path: str | Path) -> Path:
    if not (absolute := Path(path).expanduser().absolute()).exists():
        raise InputError("there is no such file. Check the path.", path)
    return absolute


def _vs30_layer(choice: Any) -> Any:
    if isinstance(choice, Mapping) and "file" in choice:
        return {**choice, "file": _from_here(choice["file"])}
    if not isinstance(choice, str | Path) or str(choice).lower() == "slope":
        return choice
    try:
        return parse_number(str(choice))
    except ValueError:
        return _from_here(choice)


def events_in(sources: Sequence[str]) -> list[str]:
    """The sources once each, with a folder of events or scenarios replaced by what it holds."""
    events: dict[object, str] = {}
    for source in sources:
        path, inner = Path(source).expanduser(), []
        if source not in shipped_scenarios() and path.is_dir():
            entries = sorted(p for p in path.iterdir() if not p.name.startswith("."))
            if not {"event.xml", "current"} & {entry.name.lower() for entry in entries}:
                inner = [str(p) for p in entries if p.is_dir() or p.suffix.lower() == ".toml"]
        for event in inner or [source]:
            events.setdefault(Path(event).resolve(), event)
    return list(events.values())
