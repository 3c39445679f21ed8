"""Options that replace a file's own choices, as changes to its keys."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.resources import shipped_towns
from shakemap_fvg.readers.numbers import parse_number

Vs30Choice: TypeAlias = str | float | Path | Mapping[str, Any]
Changes: TypeAlias = dict[tuple[str, ...], Any]  # by section, if there is one, and key


def place_changes(
    towns: str | Path | None,
    towns_crs: str | None,
    vs30: Vs30Choice | Sequence[Vs30Choice] | None,
    spacing_km: float | None,
) -> Changes:
    changes: Changes = {}
    if towns is not None:
        changes["site", "towns"] = shipped_towns(towns, Path()) or from_here(towns)
        changes["site", "towns_crs"] = None
    if towns_crs is not None:
        changes["site", "towns_crs"] = towns_crs
    if vs30 is not None:
        choices = vs30 if isinstance(vs30, list | tuple) else [vs30]
        changes["site", "vs30"] = [_vs30_layer(choice) for choice in choices]
    if spacing_km is not None:
        changes["grid", "spacing_km"] = spacing_km
    return changes


def parse_weights(model: str | Mapping[str, float]) -> dict[str, float] | None:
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


def from_here(path: str | Path) -> Path:
    if not (absolute := Path(path).expanduser().absolute()).exists():
        raise InputError("there is no such file. Check the path.", path)
    return absolute


def _vs30_layer(choice: Any) -> Any:
    if isinstance(choice, Mapping) and "file" in choice:
        return {**choice, "file": from_here(choice["file"])}
    if not isinstance(choice, str | Path) or str(choice).lower() == "slope":
        return choice
    try:
        return parse_number(str(choice))
    except ValueError:
        return from_here(choice)
