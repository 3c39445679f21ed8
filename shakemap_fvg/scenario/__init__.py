"""The validated description of a run."""

from shakemap_fvg.scenario.scenario import Scenario

__all__ = ["Scenario"]
