"""Earthquake scenario maps for Friuli Venezia Giulia and north-eastern Italy.

The names exported here are the public interface; every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shakemap_fvg.errors import InputError
    from shakemap_fvg.pipeline import run
    from shakemap_fvg.readers.scenario_file import load_scenario
    from shakemap_fvg.result import Result
    from shakemap_fvg.scenario import Scenario

__version__ = "0.1.0"
__all__ = ["InputError", "Result", "Scenario", "load_scenario", "run"]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "InputError": "errors",
    "Result": "result",
    "Scenario": "scenario",
    "load_scenario": "readers.scenario_file",
    "run": "pipeline",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
