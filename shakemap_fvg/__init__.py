"""Earthquake scenario maps for Friuli Venezia Giulia and north-eastern Italy.

The names exported here are the public interface; every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shakemap_fvg.base.version import __version__ as __version__

if TYPE_CHECKING:
    from shakemap_fvg.api import (
        HazardResult,
        InputError,
        Result,
        Scenario,
        load_scenario,
        run,
        run_hazard,
    )

__all__ = ["HazardResult", "InputError", "Result", "Scenario", "load_scenario", "run", "run_hazard"]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.api"), name)
