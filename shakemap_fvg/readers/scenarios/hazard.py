"""From a shipped name, a file or a dictionary to a validated HazardStudy."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.resources import shipped_sources, shipped_studies
from shakemap_fvg.readers.numbers import parse_number
from shakemap_fvg.readers.scenarios.documents import find_file, read_toml, validated
from shakemap_fvg.readers.scenarios.options import (
    Vs30Choice,
    from_here,
    parse_weights,
    place_changes,
)
from shakemap_fvg.scenario.hazard import DEFAULT_NAME, HazardStudy


def load_study(
    study: str | Path | Mapping[str, Any] | None = None,
    *,
    sources: str | Path | Sequence[str | Path] | None = None,
    ruptures: str | None = None,
    model: str | Sequence[str] | Mapping[str, float] | None = None,
    imts: str | Sequence[str] | None = None,
    return_periods: str | float | Sequence[float] | None = None,
    truncation: float | None = None,
    towns: str | Path | None = None,
    towns_crs: str | None = None,
    vs30: Vs30Choice | Sequence[Vs30Choice] | None = None,
    spacing_km: float | None = None,
    code_grid: str | Path | None = None,
    scenario_measure: str | None = None,
) -> HazardStudy:
    """The keywords replace the study's own choices, as those of `load_scenario` do."""
    path, document = None, {"name": DEFAULT_NAME}
    if isinstance(study, Mapping):
        document |= deepcopy(dict(study))
    elif study is not None:
        path = find_file(study, shipped_studies(), "study")
        if ".toml" not in path.name.lower() or path.is_dir():
            raise InputError("this is no TOML file. Name a source model with --sources.", path)
        document = read_toml(path)

    changes = place_changes(towns, towns_crs, vs30, spacing_km)
    if sources is not None:
        files = [sources] if isinstance(sources, str | Path) else sources
        changes["sources",] = [
            {"file": [shipped_sources(f, Path()) or from_here(f) for f in files]}
        ]
    branches: Any = changes.get(("sources",), document.get("sources", [{}]))
    if ruptures is not None and isinstance(branches, list):
        own = {"ruptures": ruptures.lower()}
        changes["sources",] = [one | own if isinstance(one, dict) else one for one in branches]
    if model is not None:
        changes["models",] = _models(model)
    if imts is not None:
        changes["imts",] = _listed(imts)
    if return_periods is not None:
        changes["return_periods_years",] = list(map(_years, _listed(return_periods)))
    if truncation is not None:
        changes["truncation",] = truncation
    if scenario_measure is not None:
        changes["scenario_measure",] = scenario_measure
    if code_grid is not None:
        changes["code_grid",] = from_here(code_grid)
    return validated(HazardStudy, document, path, changes)


def _listed(given: Any) -> list[Any]:
    """
    >>> _listed("PGA, SA(0,3);SA(1.0)"), _listed(475)
    (['PGA', 'SA(0,3)', 'SA(1.0)'], [475])
    """
    if isinstance(given, str):
        return [part.strip() for part in re.split(r"[,;](?![^(]*\))", given) if part.strip()]
    return [given] if isinstance(given, int | float) else list(given)


def _years(given: Any) -> float:
    try:
        return parse_number(str(given))
    except ValueError:
        problem = f"cannot read '{given}'. List return periods in years, as in 475,2475."
        raise InputError(problem, "options", "return_periods_years") from None


def _models(given: str | Sequence[str] | Mapping[str, float]) -> list[dict[str, Any]]:
    if isinstance(given, str | Mapping) and (weights := parse_weights(given)):
        return [{"name": name, "weight": weight} for name, weight in weights.items()]
    return [{"name": name} for name in dict.fromkeys(_listed(given))]
