"""The figure of `validate`: residuals against distance, and on a map."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from shakemap_fvg.base.grid import Bounds, grid_covering
from shakemap_fvg.base.language import Language
from shakemap_fvg.products.common.canvas import to_mercator
from shakemap_fvg.products.printed import style
from shakemap_fvg.products.printed.base_map import BaseMap
from shakemap_fvg.shaking.fit import OUTLIER, counted
from shakemap_fvg.workflows.validate import Validation

ROW_MM, MARGIN_DEG = 68, 0.15
_COLOURS = ScalarMappable(Normalize(-2, 2), colormaps["RdBu_r"])


def draw_residuals(validation: Validation, model: str, path: Path, language: Language) -> None:
    """One row per measure."""
    fit, rupture = validation.fits[model], validation.rupture
    values, statistics = counted(fit.table), fit.statistics()
    points = np.vstack([values[["lon", "lat"]], [rupture.lon, rupture.lat]])
    bounds = Bounds(*(points.min(axis=0) - MARGIN_DEG), *(points.max(axis=0) + MARGIN_DEG))
    grid = grid_covering(bounds, 10, validation.crs)
    with style.new_page(297, 38 + ROW_MM * len(statistics), dpi=140) as page:
        page.heading(validation.scenario, language("validate.subtitle", model=model), language)
        for row, (measure, figures) in enumerate(statistics.items()):
            top_mm, residuals = 29 + ROW_MM * row, values[values.measure == measure]
            axes = page.axes(24, top_mm, 150, ROW_MM - 18)
            unit = language("validate.degrees" if measure == "MCS" else "validate.ln_units")
            axes.set(title=language("validate.title", measure=measure, **figures), ylabel=unit)
            axes.set_xlabel(f"{language(f'layer.{fit.distance}')} (km)")
            _against_distance(axes, residuals, figures["bias"], language)

            base = BaseMap(page, (184, top_mm - 4, 88, ROW_MM - 8), grid, [rupture], language)
            base.draw_ground()
            x, y = to_mercator(residuals.lon.to_numpy(), residuals.lat.to_numpy())
            _dots(base.axes, x, y, residuals)
            bar = page.figure.colorbar(
                _COLOURS, page.axes(276, top_mm, 3, ROW_MM - 18), extend="both"
            )
            bar.set_ticks([-2, -1, 0, 1, 2])
        page.text(10, page.height_mm - 8, language("validate.help"), 8, color=style.FAINT_INK)
        page.save(path)


def _dots(axes: Any, x: Any, y: Any, residuals: pd.DataFrame) -> None:
    is_outlier = (residuals.status == OUTLIER).to_numpy()
    for which, marker in ((~is_outlier, "o"), (is_outlier, "X")):
        colours = _COLOURS.to_rgba(residuals.residual.to_numpy()[which])
        axes.scatter(x[which], y[which], 18, colours, marker=marker, ec="black", lw=0.4, zorder=6)


def _against_distance(axes: Any, residuals: pd.DataFrame, bias: float, language: Language) -> None:
    sigma = residuals.sigma.mean()
    axes.axhspan(-sigma, sigma, color="#eeeeee", zorder=0)
    axes.axhline(0, color=style.INK, lw=0.6)
    axes.axhline(bias, color=style.SURFACE_COLOUR, lw=1.2, ls="--")
    _dots(axes, residuals.distance_km.to_numpy(), residuals.residual.to_numpy(), residuals)
    axes.set_xlim(left=-0.01 * residuals.distance_km.max())
    style.plain_numbers(axes, language)
