"""The figures of `compare`: each model's curve, on panels."""

from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from shakemap_fvg.base.language import Language
from shakemap_fvg.base.text import one_line
from shakemap_fvg.products.common.palette import SERIES_COLOURS
from shakemap_fvg.products.printed.style import FAINT_INK, new_page, plain_numbers
from shakemap_fvg.workflows.compare import Comparison

_MARKERS = "os^Dv"
_PANELS_PER_ROW, _MODELS_PER_ROW, _ROW_MM = 3, 3, 78


def draw_panels(
    comparison: Comparison,
    panels: list[tuple[str, str, pd.DataFrame]],
    x_axis: tuple[str, str],
    path: Path,
    language: Language,
) -> None:
    styles: dict[str, dict[str, Any]] = {
        name: {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1.4}
        for name, colour, marker in zip(
            comparison.citations, cycle(SERIES_COLOURS), cycle(_MARKERS)
        )
    }
    rows = -(-len(panels) // _PANELS_PER_ROW)
    legend_mm = 5 * -(-len(styles) // _MODELS_PER_ROW)
    with new_page(297, 46 + legend_mm + rows * _ROW_MM, dpi=160) as page:
        page.heading(comparison.scenario, language(f"compare.{path.stem}"), language)
        labels = (language.format("{}: {:cited}", *pair) for pair in comparison.citations.items())
        handles = [
            Line2D([], [], label=one_line(label), **style)
            for label, style in zip(labels, styles.values(), strict=True)
        ]
        corner = {"bbox_to_anchor": (9, 21), "bbox_transform": page.overlay.transData}
        page.overlay.legend(handles=handles, ncols=_MODELS_PER_ROW, loc="upper left", **corner)
        for index, (title, y_label, table) in enumerate(panels):
            row, column = divmod(index, _PANELS_PER_ROW)
            axes = page.axes(24 + 94 * column, 31 + legend_mm + _ROW_MM * row, 75, 60)
            for name, curve in table.groupby("model"):
                _curve(axes, curve[x_axis[0]].to_numpy(), curve, styles[name])
            axes.set(title=title, xscale="log", yscale="log", xlabel=x_axis[1], ylabel=y_label)
            axes.margins(x=0)
            plain_numbers(axes, language)
        explanation = language("compare.help", vs30=comparison.vs30, azimuth=comparison.azimuth)
        page.paragraph(10, page.height_mm - 13, 277, explanation, 8, color=FAINT_INK)
        page.save(path)


def _curve(axes: Any, x: Any, curve: pd.DataFrame, style: dict[str, Any]) -> None:
    median, spread = curve["median"].to_numpy(), np.exp(curve.sigma_ln.to_numpy())
    axes.fill_between(x, median / spread, median * spread, color=style["color"], alpha=0.1, lw=0)
    axes.plot(x, median, linestyle=(0, (3, 2)), markevery=0.15, **style)
    axes.plot(x, np.where(curve.in_range, median, np.nan), **style | {"marker": ""})
