"""Losses in words and round numbers. Every product says them this way."""

import math
from typing import Any

import pandas as pd

from shakemap_fvg.base.language import Language
from shakemap_fvg.impact.consequences import occupancy_note
from shakemap_fvg.impact.pager import PAGER_DEATHS, SIGMA_LN
from shakemap_fvg.shaking.impact import ALL_AREAS
from shakemap_fvg.workflows.run.result import RunResult

LIGHT_BELOW_MCS = 6.5
HEADLINE = ("collapsed", "unusable", "homeless", "injured", "deaths")


def rough(count: float, language: Language) -> str:
    """Two digits at most, since no more are known.

    >>> [rough(count, Language()) for count in (1693, 46.4, 3.3, 0.4, 0.001, math.nan)]
    ['1,700', '46', '3', '< 1', '0', '–']
    """
    if not count >= 0.95:
        return "–" if math.isnan(count) else "< 1" if count >= 0.05 else "0"
    return language.number(round(float(f"{count:.2g}")), ",d")


def span(row: pd.Series, language: Language, *, in_words: bool = False) -> str:
    low, high = rough(row.p16 if row.p16 >= 0.95 else 0, language), rough(row.p84, language)
    if low == high or row.p84 < 0.95:
        return high
    return language("impact.span", low=low, high=high) if in_words else f"{low}–{high}"


def of_area(result: RunResult, area: str = ALL_AREAS) -> pd.DataFrame:
    """By quantity."""
    return result.impact[result.impact.area == area].set_index("quantity")


def findings(result: RunResult, language: Language) -> list[str]:
    if (total := of_area(result)).empty:
        return []
    spans = {name: span(total.loc[name], language, in_words=True) for name in HEADLINE}
    return [language("impact.sentence", **spans)]


def expected(town: Any, quantity: str, language: Language) -> str:
    """In brackets where the shaking is light, and the losses are likely to be overstated."""
    text = rough(getattr(town, quantity), language)
    return f"({text})" if town.mcs < LIGHT_BELOW_MCS else text


def occupancy(result: RunResult, language: Language) -> str:
    return occupancy_note(result.scenario.impact.occupancy).text(language.code)


def cautions(result: RunResult, language: Language) -> list[str]:
    if (total := of_area(result)).empty:
        return []
    deaths = rough(total.loc[PAGER_DEATHS, "mean"], language)
    return [
        *[language("impact.worst")] * ("worst_source" in total),
        language("impact.range_help"),
        occupancy(result, language),
        language("impact.pager", deaths=deaths, factor=math.exp(SIGMA_LN)),
        *light_shaking(result, language),
        language("impact.not_counted"),
    ]


def has_own_buildings(result: RunResult) -> bool:
    """A user's column of the same name would hold text."""
    return "mean_grade" in result.towns.select_dtypes("floating").dropna(axis=1, how="all")


def light_shaking(result: RunResult, language: Language) -> list[str]:
    """How much of the total hangs on the small chance that a distant town shakes hard."""
    places = result.municipalities
    if not (light := places.homeless[places.mcs < LIGHT_BELOW_MCS].sum()) >= 1:
        return []
    return [language("impact.light", percent=100 * light / places.homeless.sum())]
