"""Residuals against distance, magnitude and Vs30, over all the events."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shakemap_fvg.base.language import Language
from shakemap_fvg.products.printed import style
from shakemap_fvg.shaking.fit import counted, statistics_of
from shakemap_fvg.workflows.validate import Scoreboard

ROW_MM, LIMIT, FEWEST_IN_BIN = 52, 4, 5
BINS = {
    "distance_km": (0, 10, 20, 40, 60, 80, 100, 130, 160, 200, 300, np.inf),
    "mw": tuple(np.arange(1.95, 10, 0.5)),
    "vs30": (0, 240, 300, 360, 490, 620, 760, np.inf),
}


def draw_trends(board: Scoreboard, model: str, path: Path, language: Language) -> None:
    """One row per measure."""
    values = counted(board.residuals[board.residuals.model == model])
    statistics = statistics_of(values)
    distance = next(e.fits[model].distance for e in board.events.values() if model in e.fits)
    labels = f"{language(f'layer.{distance}')} (km)", "Mw", "Vs30 (m/s)"
    with style.new_page(297, 36 + ROW_MM * len(statistics), dpi=140) as page:
        page.text(10, 7, language("validate.subtitle", model=model), 16, weight="bold")
        page.text(10, 15.5, language("validate.events", count=values.event.nunique()), 9)
        for row, (measure, figures) in enumerate(statistics.items()):
            top_mm, rows = 29 + ROW_MM * row, values[values.measure == measure]
            title = language("validate.title", measure=measure, **figures)
            page.text(24, top_mm - 5, f"{title}; {language('validate.within', **figures)}", 9)
            for column, (key, label) in enumerate(zip(BINS, labels, strict=True)):
                axes = page.axes(24 + 90 * column, top_mm, 82, ROW_MM - 17)
                _panel(axes, rows, key)
                axes.set(xlabel=label, ylim=(-LIMIT, LIMIT))
                if not column:
                    axes.set_ylabel(
                        language(f"validate.{'degrees' if measure == 'MCS' else 'ln_units'}")
                    )
                style.plain_numbers(axes, language)
        page.text(
            10, page.height_mm - 8, language("validate.trends_help"), 8, color=style.FAINT_INK
        )
        page.save(path)


def _panel(axes: Any, rows: pd.DataFrame, key: str) -> None:
    sigma, opacity = rows.sigma.mean(), float(np.clip(12 / np.sqrt(len(rows)), 0.1, 0.8))
    axes.axhspan(-sigma, sigma, color="#eeeeee", zorder=0)
    axes.axhline(0, color=style.INK, lw=0.6)
    held = rows.residual.clip(-0.98 * LIMIT, 0.98 * LIMIT)
    axes.plot(rows[key], held, ".", color=style.ROCK_COLOUR, ms=3.5, mew=0, alpha=opacity)
    bins = rows.groupby(np.digitize(rows[key], BINS[key])).agg(
        x=(key, "mean"), mean=("residual", "mean"), sd=("residual", "std"), n=("residual", "size")
    )
    bins = bins[bins.n >= FEWEST_IN_BIN]
    axes.errorbar(bins.x, bins["mean"], bins.sd, fmt="o-", color=style.SURFACE_COLOUR, ms=3.5, lw=1)
